"""The spread of usage rates, from meter readings that only the claims have.

Each unit has a steady rate, lognormal over the units, and fails when its usage reaches a life that does not depend on
that rate. Heavy users then claim sooner and more, and the likelihood allows for it: a claim's term is the density of
its rate and of its life, and a survivor's is the chance of no claim within the limits. See Lawless, Hu and Cao,
Lifetime Data Analysis 1995.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lifelaw.analysis.warranty.errors import shifts_of
from lifelaw.empirical.claims import ClaimTable, Delay, ratio
from lifelaw.laws import LAWS
from lifelaw.laws.distribution import Distribution
from lifelaw.lifetimes import Array, Numbers

FEWEST_READINGS = 3
_LIFE_LAWS = ("weibull", "lognormal")
# Normal scores of the rates that are summed over. They reach further up, where the claims come from.
_SCORES = np.linspace(-5, 7, 193)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
# Weak priors, which matter only with a handful of claims: the log of the spread, and that of the life's shape.
_PRIOR_MEANS, _PRIOR_ERRORS = np.log([0.6, 1.0]), np.array([0.8, 1.2])
# A rate further than this many robust deviations from the median is taken for a typing error, and is clipped.
_WILDEST_SCORE, _FEWEST_TO_CLIP = 4, 10 * FEWEST_READINGS
_DEVIATION_PER_MAD = 1.4826
_LEAST_SPREAD = 0.05
_FINITE_DIFFERENCE_STEP = 1e-3


@dataclass(frozen=True, eq=False)
class UsageModel:
    """`free` holds the logs of the median rate and of its spread, and then the solver's coordinates of the life."""

    law: str
    free: Array
    reference_usage: float

    @property
    def median_rate(self) -> float:
        return float(np.exp(self.free[0]))

    @property
    def spread(self) -> float:
        return float(np.exp(self.free[1]))

    @cached_property
    def rates(self) -> Array:
        return self.median_rate * np.exp(self.spread * _SCORES)

    @cached_property
    def life(self) -> Distribution:
        """The life distribution, in units of usage."""
        law = LAWS[self.law]
        return Distribution(law, law.from_free(list(self.free[2:]), self.reference_usage))

    def over_rates(self, values: Array) -> Array:
        """The mean over the units of values that have a column for each of the `rates`."""
        return values @ _WEIGHTS

    def failing(self, edges: Array, limit: Numbers) -> Array:
        """The share of units that fail in each step of age, with their usage within the limit."""
        return np.diff(self.over_rates(self.life.failure(np.minimum(edges[:, None] * self.rates, limit))))

    def within(self, edges: Array, limit: float) -> Array:
        """The share of the failures in each step of age that come before the limit of usage."""
        return np.minimum(ratio(self.failing(edges, limit), self.failing(edges, np.inf)), 1)


def fit_usage(lives: pd.DataFrame, table: ClaimTable, delay: Delay, limit: float | None) -> list[UsageModel]:
    """The estimate, then copies shifted by its standard errors; none with too few readings.

    `table` counts the first claims.
    """
    claims = lives[(lives["usage"] > 0) & (lives["count"] > 0) & (lives["upper"] > 0)]
    count = claims["count"].to_numpy()
    if count.sum() < FEWEST_READINGS:
        return []
    usage = claims["usage"].to_numpy()
    log_rate = np.log(usage / ((claims["lower"] + claims["upper"]) / 2).to_numpy())
    centre = np.median(log_rate)
    spread = max(_DEVIATION_PER_MAD * np.median(np.abs(log_rate - centre)), _LEAST_SPREAD)
    if count.sum() > _FEWEST_TO_CLIP:
        log_rate = np.clip(log_rate, centre - _WILDEST_SCORE * spread, centre + _WILDEST_SCORE * spread)
    # Claims with no reading are taken to be like the others.
    count = count * table.claims.sum() / count.sum()
    watched = ratio(table.exposure(delay), table.units[:, None] * np.diff(table.edges))
    survivors = table.units - table.claims.sum(axis=1)

    def misfit(model: UsageModel) -> float:
        with np.errstate(all="ignore"):
            rate_loglik = -model.free[1] - ((log_rate - model.free[0]) / model.spread) ** 2 / 2
            life_loglik = model.life.law.log_density(usage, *model.life.params)
            claiming = np.minimum(watched @ model.failing(table.edges, limit or np.inf), 1 - 1e-12)
            prior = -(((model.free[[1, 3]] - _PRIOR_MEANS) / _PRIOR_ERRORS) ** 2).sum() / 2
            loglik = count @ (rate_loglik + life_loglik) + survivors @ np.log1p(-claiming) + prior
        return -float(loglik) if np.isfinite(loglik) else 1e300

    fits = []
    for law in _LIFE_LAWS:
        # A start at which about half the observed share has failed by the median usage of the claims.
        location = -LAWS[law].score(count.sum() / table.units.sum() / 2)  # type: ignore[attr-defined]
        start = UsageModel(law, np.array([centre, np.log(spread), location, 0.0]), float(np.median(usage)))
        fits.append(_fitted(start, misfit))
    best = min(fits, key=misfit)
    information = _curvature(lambda free: misfit(replace(best, free=free)), best.free)
    return [best, *(replace(best, free=best.free + shift) for shift in shifts_of(information))]


def _fitted(start: UsageModel, misfit: Callable[[UsageModel], float]) -> UsageModel:
    from scipy import optimize  # Importing it would add a tenth to every small analysis.

    bounds = [(value - 15, value + 15) for value in start.free]
    bounds[1], bounds[3] = (np.log(_LEAST_SPREAD), 1), (-3, 3)
    scale = max(abs(misfit(start)), 1) / 1000  # so that the first step is of a modest length
    found = optimize.minimize(
        lambda free: misfit(replace(start, free=free)) / scale, start.free, method="SLSQP", bounds=bounds, tol=1e-7
    )
    return replace(start, free=found.x)


def _curvature(function: Callable[[Array], float], point: Array) -> Array:
    """The matrix of second derivatives, by central differences."""
    steps = _FINITE_DIFFERENCE_STEP * np.eye(point.size)
    curvature = np.zeros((point.size, point.size))
    for row, column in zip(*np.triu_indices(point.size), strict=True):
        along, across = steps[row] + steps[column], steps[row] - steps[column]
        total = function(point + along) + function(point - along) - function(point + across) - function(point - across)
        curvature[row, column] = curvature[column, row] = total / (2 * _FINITE_DIFFERENCE_STEP) ** 2
    return curvature
