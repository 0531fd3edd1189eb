"""The failure rate by age that a group's own records show, smooth enough that one bad month cannot bend it."""

from dataclasses import dataclass

import numpy as np

from lifelaw.analysis.histories import Histories
from lifelaw.fitting.poisson import fit_poisson
from lifelaw.lifetimes import Array, Mask

_BINS = 160
# The youngest bin ends at this share of the oldest age.
_YOUNGEST = 1e-4
# The log rate is a broken line over log age, with a bend for each of these counts of failures that is reached.
_FAILURES_FOR_BEND = (30, 80, 200, 600, 3000)
_FAILURES_FOR_SLOPE = 5


@dataclass(frozen=True)
class BaselineHazard:
    ages: Array
    cumulative: Array

    def __call__(self, ages: Array) -> Array:
        """The failures to expect of one unit by each age."""
        return np.interp(ages, self.ages, self.cumulative)


def baseline_of(histories: Histories) -> BaselineHazard:
    """The group's cumulative hazard, by Poisson regression on narrow bins of age.

    Ages at which nobody was watched take their rate from the fitted line.
    """
    edges = np.union1d(np.geomspace(_YOUNGEST, 1, _BINS // 4), np.linspace(0, 1, _BINS)) * histories.left_at.max()
    observed, exposure = histories.by_age(edges)
    total = observed.sum()
    used = exposure > 1e-12 * exposure.sum()
    rate = np.full(exposure.size, total / exposure.sum())
    if total >= _FAILURES_FOR_SLOPE and used.sum() > 1:
        rate = _fitted_rate((edges[:-1] + edges[1:]) / 2, observed, exposure, used, rate)
    return BaselineHazard(edges, np.append(0, np.cumsum(rate * np.diff(edges))))


def _fitted_rate(ages: Array, observed: Array, exposure: Array, used: Mask, constant: Array) -> Array:
    """The rate in each bin, as a linear spline of log rate on log age; `constant` if its slope has no finite value."""
    shares = np.cumsum(observed) / observed.sum()
    # Below the first failure's age there is nothing to set a slope by.
    log_age = np.log(np.maximum(ages, ages[np.argmax(observed > 0)] / 2))
    bends = int(np.searchsorted(_FAILURES_FOR_BEND, observed.sum(), "right"))
    knots = np.unique(log_age[np.searchsorted(shares, np.arange(1, bends + 1) / (bends + 1))])
    design = np.column_stack([np.ones(ages.size), log_age - log_age.mean(), np.maximum(log_age[:, None] - knots, 0)])
    start = np.append(np.log(constant[0]), np.zeros(design.shape[1] - 1))
    fit = fit_poisson(design[used], observed[used], exposure[used], start)
    if not fit.converged:
        return constant
    log_rate = design @ fit.coefficients
    return np.exp(np.minimum(log_rate, log_rate[used].max()))
