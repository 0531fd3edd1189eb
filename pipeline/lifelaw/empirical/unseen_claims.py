"""Signs that some claims are not in the records: they stop dead at one age, or the last periods fall short."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from lifelaw.empirical.claims import NO_DELAY, ClaimTable, Delay, ratio
from lifelaw.lifetimes import Array, Lifetimes

# Ages within this share of a possible limit are compared. Over so short a span no usual law's rate falls by half.
_WINDOW = 1 / 3
_NATURAL_FALL = 0.5
# Claims paid out of goodwill may go on at up to this share of the rate.
_GOODWILL = 0.15
# Every age of a claim is tried as the limit, hence the low level. `python -m studies warranty` measures both tests.
_STOP_LEVEL = 2e-4
_SHORTFALL_LEVEL, _FREE_COHORTS_LEVEL = 0.01, 0.04
_MOST_CANDIDATES = 2000
_DELAYS_TRIED = 24
_SHORTEST_DELAY, _LONGEST_DELAY = 0.15, 8  # in steps of age
_FEWEST_STEPS = 4
_FEWEST_CLAIMS = 20
_SWEEPS = 20
# Coefficients of variation of the cohorts' rates. The last leaves them all but free.
_COHORT_VARIATIONS = np.array([0.01, 0.1, 0.2, 0.4, 0.8, 5])


@dataclass(frozen=True)
class DeadStop:
    """Claims end at `age`. Just before it, their ages lay a mean `gap` apart."""

    age: float
    gap: float


@dataclass(frozen=True)
class Shortfall:
    """The mean of the exponential delay that explains the last periods, and the standard error of its logarithm."""

    delay: float
    error: float


def dead_stop(lives: Lifetimes, shortest: float) -> DeadStop | None:
    """The age, from `shortest` on, past which the rate of failures all but vanishes.

    Given the failures on both sides of an age, those past it are binomial, with odds set by the exposure.
    """
    failed = lives.failed & (lives.count > 0)
    ages = np.unique(lives.upper[failed & (lives.upper >= shortest)])
    if not ages.size:
        return None
    ages = ages[:: -max(ages.size // _MOST_CANDIDATES, 1)]
    knots = np.stack([(1 - _WINDOW) * ages, ages, (1 + _WINDOW) * ages, np.full(ages.size, lives.oldest * 2)])
    before, after, later = np.diff(_failures_by(lives, knots), axis=0)
    watched_before, watched_after, watched_later = np.diff(_exposure_by(lives, knots), axis=0)
    rate = ratio(before, watched_before)
    share = ratio(_NATURAL_FALL * watched_after, _NATURAL_FALL * watched_after + watched_before)
    p_value = special.betainc(before + 1e-9, after + 1, 1 - share)
    stops = (p_value < _STOP_LEVEL) & (after + later <= _GOODWILL * rate * (watched_after + watched_later))
    stops &= after <= _GOODWILL * rate * watched_after
    if not stops.any():
        return None
    # The likelihood of one rate before the age and another past it, over the same span for every age.
    first = knots[0, stops].min()
    inside = _failures_by(lives, ages) - _failures_by(lives, first)
    watched_inside = _exposure_by(lives, ages) - _exposure_by(lives, first)
    loglik = special.xlogy(inside, ratio(inside, watched_inside))
    loglik += special.xlogy(after + later, ratio(after + later, watched_after + watched_later))
    best = np.where(stops, loglik, -np.inf).argmax()
    gap = _WINDOW * ages[best] / before[best]
    return DeadStop(float(ages[best]), float(gap))


def _failures_by(lives: Lifetimes, ages: Array) -> Array:
    """The failures up to each age. Those within an interval are spread evenly over it."""
    exact, between = lives.lower == lives.upper, lives.failed & (lives.lower < lives.upper)
    counts = np.append(0, np.cumsum(lives.count[exact]))[np.searchsorted(lives.lower[exact], ages, side="right")]
    lower, upper = lives.lower[between], lives.upper[between]
    density = lives.count[between] / (upper - lower)
    return counts + _sum_of_ramps(upper, density, ages) - _sum_of_ramps(lower, density, ages)


def _exposure_by(lives: Lifetimes, ages: Array) -> Array:
    left_at = np.where(lives.failed, (lives.lower + lives.upper) / 2, lives.lower)
    return _sum_of_ramps(left_at, lives.count, ages) - _sum_of_ramps(lives.entry, lives.count, ages)


def _sum_of_ramps(ends: Array, weights: Array, ages: Array) -> Array:
    """Σ weight · min(age, end), for each age."""
    order = np.argsort(ends)
    ends, weights = ends[order], weights[order]
    passed = np.searchsorted(ends, ages)
    ended = np.append(0, np.cumsum(weights * ends))[passed]
    return ended + ages * (weights.sum() - np.append(0, np.cumsum(weights))[passed])


def shortfall(table: ClaimTable) -> Shortfall | None:
    """The reporting delay that the last periods show, by likelihood-ratio tests against none.

    Claims are Poisson, with a rate for each step of age and a factor for each cohort. The factors are taken as random,
    which gives the power; and then as free, so that a product that has improved does not pass for a delay.
    Both statistics are divided by the scatter between periods, which seasons raise.
    """
    step = float(np.median(np.diff(table.edges)))
    periods = table.reached.max() / step
    if periods < _FEWEST_STEPS or table.claims.sum() < _FEWEST_CLAIMS:
        return None
    means = step * np.geomspace(_SHORTEST_DELAY, min(_LONGEST_DELAY, periods / 2), _DELAYS_TRIED)
    claims = np.where(table.exposure() > 0, table.claims, 0)
    fits = [_fitted(table, claims, delay) for delay in (NO_DELAY, *map(Delay.exponential, means))]
    logliks = np.array([loglik for loglik, _ in fits])
    random, free = logliks[:, :-1].max(axis=1), logliks[:, -1]
    scatter = _scatter_of_periods(table, claims, fits[random.argmax()][1], step)
    gain, free_gain = (random[1:] - random[0]) / scatter, (free[1:] - free[0]) / scatter
    if not (_is_significant(gain, _SHORTFALL_LEVEL) and _is_significant(free_gain, _FREE_COHORTS_LEVEL)):
        return None
    weights = np.exp(gain - gain.max())
    centre = np.average(np.log(means), weights=weights)
    variance = np.average((np.log(means) - centre) ** 2, weights=weights) + np.log(means[1] / means[0]) ** 2 / 12
    return Shortfall(float(np.exp(centre)), float(np.sqrt(variance)))


def _is_significant(gains: Array, level: float) -> bool:
    """By the one-sided test: twice the greatest gain in log-likelihood is the square of a normal score."""
    return bool(2 * gains.max() > special.ndtri(level) ** 2)


def _fitted(table: ClaimTable, claims: Array, delay: Delay) -> tuple[Array, Array]:
    """The log-likelihood for each of the cohorts' variations, and the expected claims under the likeliest.

    The cohorts' gamma factors are integrated out, and the rates by age are found by proportional fitting.
    """
    exposure = table.exposure(delay)
    watched, observed = table.by_cohort(exposure), table.by_cohort(claims)
    of_ages, of_cohorts = observed.sum(axis=0), observed.sum(axis=1)
    shape = _COHORT_VARIATIONS[:, None] ** -2
    factors = np.ones((shape.size, of_cohorts.size))
    for _ in range(_SWEEPS):
        rates = ratio(of_ages, factors @ watched)
        due = rates @ watched.T
        factors = (shape + of_cohorts) / (shape + due)
    mixing = special.gammaln(shape + of_cohorts) - special.gammaln(shape)
    mixing += shape * np.log(shape) - (shape + of_cohorts) * np.log(shape + due)
    loglik = special.xlogy(of_ages, rates).sum(axis=1) + mixing.sum(axis=1)
    best = loglik.argmax()
    of_timing = special.xlogy(claims, np.maximum(exposure, 1e-300)).sum()
    return loglik + of_timing, exposure * rates[best] * factors[best, table.cohort, None]


def _scatter_of_periods(table: ClaimTable, claims: Array, expected: Array, step: float) -> float:
    """Pearson's dispersion of the claims of each calendar period, and 1 at least."""
    period = np.maximum((table.reached[:, None] - table.middles) // step, 0).astype(np.intp).ravel()
    observed, due = np.bincount(period, claims.ravel()), np.bincount(period, expected.ravel()).astype(float)
    return max(float(ratio((observed - due) ** 2, due).sum()) / max(int(np.count_nonzero(due)) - 2, 1), 1.0)
