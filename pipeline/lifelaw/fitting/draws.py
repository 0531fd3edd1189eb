"""Draws of a law's parameters that follow its likelihood, by importance sampling.

The prior is the one that the corrected bounds use, so the draws' percentiles agree with those bounds. A composite's
likelihood is often a curved ridge that no ellipse covers; its draws are then moved along it by Metropolis steps.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import special

from lifelaw.fitting.fitted import Maximum
from lifelaw.fitting.profile import flat_prior
from lifelaw.lifetimes import Array

DRAWS = 240
_PROPOSALS = 1024
_PROPOSAL_DEGREES_OF_FREEDOM = 4  # tails heavier than any likelihood's, so that no weight is huge
_PROPOSAL_WIDTH = 1.15
_ROUNDS = 3
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19)
# Towards a limiting law a likelihood may level off for ever. Fading it out over this many standard errors keeps the
# draws finite, and changes a regular likelihood by about 1% at the edge of its 95% region.
_FADE = 30.0
_METROPOLIS_STEPS = 60
# So many ages of each kind stand for all the records: the fewest that leave the peak within this many standard errors.
_COLUMNS, _MOST_SLOPE = (24, 60, 160, 480), 0.3

LogDensity = Callable[[Array], Array]


def draw_parameters(maximum: Maximum, rng: np.random.Generator) -> Array:
    """A row of the law's parameters for each draw, in an order in which every k-th row is a fair sample too."""
    with np.errstate(all="ignore"):
        root = _square_root(np.linalg.inv(maximum.information).astype(float))
        log_density = _log_density(maximum, root)
        points, weights = _weighted_points(log_density, maximum.free.size)
        drawn = _resampled(points, weights)
        if _effective_size(weights) < DRAWS / 2:
            drawn = _moved(drawn, log_density, rng)
            drawn = drawn[np.argsort(drawn[:, 0])]
        params = maximum.likelihood.params(maximum.free + drawn @ root.T)
    return np.hstack(np.broadcast_arrays(*params))


def _square_root(covariance: Array) -> Array:
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 1e-12 * values[-1]))


def _log_density(maximum: Maximum, root: Array) -> LogDensity:
    """Over points measured from the maximum in standard errors."""
    law = maximum.likelihood.law
    for columns in _COLUMNS:
        coarse = maximum.likelihood.coarsened(columns)
        # Taking the coarse likelihood's slope away leaves its peak where the whole one has it.
        peak, slope, _ = coarse.derivatives(maximum.free[None])
        # A composite's steep part can fall between the coarse ages.
        if not law.composite or (np.isfinite(peak[0]) and np.abs(slope @ root).max() < _MOST_SLOPE):
            break

    def log_density(points: Array) -> Array:
        step = points @ root.T
        free = maximum.free + step
        # Nothing is likelier than the maximum, though a composite's spike may seem so.
        drop = np.minimum(coarse.value(free) - peak[0] - step @ slope[0], 0)
        fade = (law.size + 1) / 2 * np.log1p(np.vecdot(points, points) / _FADE**2)
        prior = 0.0 if law.composite else np.log(flat_prior(coarse, free))
        total = drop + prior - fade
        return np.where(law.escaped(free) | ~np.isfinite(total), -np.inf, total)

    return log_density


@cache
def _student_points(size: int) -> tuple[Array, Array]:
    """Evenly spread points of Student's law in this many dimensions, and its log density at them."""
    even = _halton(size + 1)
    stretch = np.sqrt(_PROPOSAL_DEGREES_OF_FREEDOM / special.chdtri(_PROPOSAL_DEGREES_OF_FREEDOM, even[:, -1:]))
    points = special.ndtri(even[:, :-1]) * stretch
    return points, -(_PROPOSAL_DEGREES_OF_FREEDOM + size) / 2 * np.log1p(
        np.vecdot(points, points) / _PROPOSAL_DEGREES_OF_FREEDOM
    )


def _halton(size: int) -> Array:
    """Halton's points, whose coordinates are the digits of 1, 2, 3… mirrored about the point, each in a prime base.

    Every analysis needs them, and importing `scipy.stats.qmc` would add a quarter to a small one. The tests hold them
    to SciPy's.
    """
    bases = np.array(_PRIMES[:size])
    number, place, points = np.arange(1, _PROPOSALS + 1)[:, None], 1.0 / bases, np.zeros((_PROPOSALS, size))
    while number.any():
        number, digit = np.divmod(number, bases)
        points, place = points + digit * place, place / bases
    return points


def _weighted_points(log_density: LogDensity, size: int) -> tuple[Array, Array]:
    """Each round proposes around what the last one found."""
    standard, log_proposal = _student_points(size)
    points = _PROPOSAL_WIDTH * standard
    best_points, best_weights = np.zeros((1, size)), np.ones(1)
    for _ in range(_ROUNDS):
        log_weights = log_density(points) - log_proposal
        if not np.isfinite(log_weights.max()):
            break
        weights = np.exp(log_weights - log_weights.max())
        weights /= weights.sum()
        if _effective_size(weights) > _effective_size(best_weights):
            best_points, best_weights = points, weights
        if not 3 * size < _effective_size(weights) < 0.4 * _PROPOSALS:
            break
        centre = weights @ points
        points = centre + standard @ _square_root((points - centre).T * weights @ (points - centre)).T
    return best_points, best_weights


def _effective_size(weights: Array) -> float:
    return float(1 / (weights @ weights))


def _resampled(points: Array, weights: Array) -> Array:
    """At even steps of weight along a path that snakes through the points, which spreads the draws evenly."""
    order = np.argsort(points[:, 0])
    strip = np.floor(np.cumsum(weights[order]) * np.sqrt(DRAWS))
    order = order[np.lexsort((points[order, -1] * (-1) ** strip, strip))]
    steps = (np.arange(DRAWS) + 0.5) / DRAWS
    return points[order[np.searchsorted(np.cumsum(weights[order]), steps)]]


def _moved(points: Array, log_density: LogDensity, rng: np.random.Generator) -> Array:
    """Differential-evolution Metropolis (ter Braak, 2006): a point steps by the difference between two others."""
    size = points.shape[1]
    height = log_density(points)
    for _ in range(_METROPOLIS_STEPS):
        # 2.38/√(2d) is the best length for a normal law; a ridge needs shorter ones too.
        length = 2.38 / np.sqrt(2 * size) * np.exp(rng.uniform(-2.5, 0, (DRAWS, 1)))
        difference = points[rng.permutation(DRAWS)] - points[rng.permutation(DRAWS)]
        trial = points + length * (difference + rng.normal(0, 0.2, points.shape))
        trial_height = log_density(trial)
        accepted = np.log(rng.random(DRAWS)) < trial_height - height
        points, height = np.where(accepted[:, None], trial, points), np.where(accepted, trial_height, height)
    return points
