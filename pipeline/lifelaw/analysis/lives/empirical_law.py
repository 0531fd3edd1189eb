"""The empirical curve of a set of lives as a law with draws, for calculations where no law fits."""

import numpy as np
from scipy import special

from lifelaw.laws.piecewise import Piecewise
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array, Indices
from lifelaw.result.lives import Empirical

# More pieces would let the best interval settle in any chance lull between failures.
_MOST_PIECES = 16
# A drop of P this many times the usual one is a heap.
_HEAP, _JUST_BEFORE = 5, 0.98
_FAILURES_IN_TAIL = _UNITS_IN_TAIL = 5
# Jeffreys' prior: a piece with no failure may still have a rate, that of half a failure.
_HALF = 0.5
_NO_RATE = 1e-200


def law_of_records(
    empirical: Empirical, confidence: float, rng: np.random.Generator, draws: int
) -> PlausibleLaws | None:
    """None unless the curve starts at age 0 and falls. `confidence` is that of its band.

    Each piece's rate is drawn from a gamma law, with the variance that the band gains over that piece.
    """
    age, hazard, variance = _cumulative_hazard(empirical, confidence)
    if age[0] > 0 or not hazard[-1] > 0:
        return None
    if empirical.method == "kaplan_meier":
        age, hazard, variance = _with_sharp_heaps(age, hazard, variance)
    knots = _knots(hazard, variance)
    edges, gained, spread = age[knots], np.diff(hazard[knots]), np.diff(variance[knots])
    # For d failures among n units these are d/n and d/n², which gives d. A band that does not widen vouches for one.
    failures = np.divide(gained**2, spread, out=np.ones(gained.size), where=spread > 0).clip(min=_HALF)
    per_failure = gained / failures
    quiet = _failure_free_age(age, hazard) if empirical.method == "kaplan_meier" else age[np.argmax(hazard > 0) - 1]
    if quiet > 0:
        edges, gained = np.insert(edges, 1, quiet), np.append(0, gained)
        failures, per_failure = np.append(_HALF, failures), np.append(per_failure[0], per_failure)
    drawn = rng.gamma(failures, per_failure, (draws, failures.size))
    rates = np.maximum(np.vstack([gained, drawn]) / np.diff(edges), _NO_RATE)
    return PlausibleLaws.of_rows(Piecewise(edges[:-1]), *rates.T[:, :, None])


def _cumulative_hazard(empirical: Empirical, confidence: float) -> tuple[Array, Array, Array]:
    """The ages, −ln P and its variance, as long as some units are left. The band is symmetric in ln(−ln P)."""
    curve = empirical.survival
    age, survival, upper = (np.array(values, dtype=float) for values in (curve.age, curve.value, curve.upper))
    with np.errstate(all="ignore"):
        hazard = -np.log(survival)
        deviation = hazard * np.log(hazard / -np.log(upper)) / special.ndtri((1 + confidence) / 2)
    left = survival > 0
    return age[left], hazard[left], np.where(np.isfinite(deviation), deviation, 0)[left] ** 2


def _with_sharp_heaps(age: Array, hazard: Array, variance: Array) -> tuple[Array, Array, Array]:
    """With a point just before each heap of failures at one age, so that it is not spread over the ages before it."""
    drops = -np.diff(np.exp(-hazard))
    heaps = np.flatnonzero(drops > _HEAP * np.median(drops[drops > 0])) + 1
    heaps = heaps[_JUST_BEFORE * age[heaps] > age[heaps - 1]]
    hazard, variance = (np.insert(values, heaps, values[heaps - 1]) for values in (hazard, variance))
    return np.insert(age, heaps, _JUST_BEFORE * age[heaps]), hazard, variance


def _knots(hazard: Array, variance: Array) -> Indices:
    """The positions that end the pieces: just after failures, and on both sides of a heap."""
    steps = np.diff(hazard)
    rises = np.flatnonzero(steps > 0) + 1
    ends = [piece[-1] for piece in np.array_split(rises, min(rises.size, _MOST_PIECES))]
    after_pause = rises[1:][steps[rises[1:] - 2] == 0]
    knots = np.unique([*ends, *after_pause, *(after_pause - 1)])
    # The last piece goes on beyond the curve, so it must rest neither on a few failures nor on a few survivors.
    last = rises[-1]
    end = hazard.size - 1 if steps[last - 1] > _UNITS_IN_TAIL * (variance[last] - variance[last - 1]) else last
    precise = (hazard[-1] - hazard[knots]) ** 2 > _FAILURES_IN_TAIL * (variance[-1] - variance[knots])
    return np.array([0, *knots[knots <= knots[precise].max(initial=0)], end])


def _failure_free_age(age: Array, hazard: Array) -> float:
    """The first failure's age, less the wait for the second."""
    failed_at = age[1:][np.diff(hazard) > 0]
    return float(2 * failed_at[0] - failed_at[1]) if failed_at.size > 1 else 0.0
