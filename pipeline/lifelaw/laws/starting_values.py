"""A rough picture of the records, from which every law takes its starting values."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lifelaw.lifetimes import Array, Lifetimes, nelson_aalen


class Point(NamedTuple):
    age: float
    hazard: float  # cumulative


class StartingValues:
    """Puts each interval's failures at its middle, which will do for a start though never for a fit."""

    def __init__(self, lifetimes: Lifetimes) -> None:
        self.lifetimes = lifetimes
        self.age = np.where(lifetimes.failed, (lifetimes.lower + lifetimes.upper) / 2, lifetimes.lower)
        self.failures = lifetimes.count * lifetimes.failed
        self.total = float(self.failures.sum())
        self._log_age = np.log(self.age)
        self.typical_age = math.exp(self.failures @ self._log_age / self.total)

    @cached_property
    def _exposure_terms(self) -> tuple[Array, Array]:
        late, count = self.lifetimes.entry > 0, self.lifetimes.count
        if not late.any():
            return self._log_age, count
        return np.concatenate([self._log_age, np.log(self.lifetimes.entry[late])]), np.concatenate(
            [count, -count[late]]
        )

    def log_scale(self, shape: float) -> float:
        """The best Weibull log-scale for a given shape."""
        log_age, weight = self._exposure_terms
        top = log_age.max()
        return float(top + np.log(weight @ np.exp(shape * (log_age - top)) / self.total) / shape)

    @cached_property
    def shape(self) -> float:
        """The best Weibull shape, by Newton's method on the profile likelihood."""
        log_age, weight = self._exposure_terms
        x = log_age - log_age.max()
        moments = np.array([weight, weight * x, weight * x * x])
        centre = math.log(self.typical_age) - log_age.max()
        shape = 1.0
        for _ in range(20):
            total, first, second = (moments @ np.exp(shape * x)).tolist()
            mean = first / total if total > 0 else centre
            score = 1 + shape * (centre - mean)
            curvature = max(1 + shape * shape * (second / total - mean * mean), 0.1) if total > 0 else 1
            step = min(max(score / curvature, -0.7), 2)
            shape *= 1 + step
            if abs(step) < 1e-4 or not 0.05 < shape < 1e6:
                break
        return shape

    def weibull_points(self) -> tuple[Point, Point]:
        """Two points of the best Weibull law that span the ages seen."""
        shape, log_scale = self.shape, self.log_scale(self.shape)
        late = min(float(self._log_age.max()), log_scale + 1 / shape)
        early = min(math.log(self.typical_age) - 0.5 / shape, late - 1 / shape)
        return (
            Point(math.exp(early), math.exp(shape * (early - log_scale))),
            Point(math.exp(late), math.exp(shape * (late - log_scale))),
        )

    def point(self, share: float) -> Point:
        """The empirical point by which this share of the failures had happened."""
        shares, ages, hazards = self._plotting_positions
        return Point(float(np.interp(share, shares, ages)), float(np.interp(share, shares, hazards)))

    @cached_property
    def _plotting_positions(self) -> tuple[Array, Array, Array]:
        """At each age of failure: the share of the failures so far, the age, and the cumulative hazard.

        The share and the hazard are taken half-way up their steps, and tied failures leave the risk set in turn.
        """
        ages, row = np.unique(self.age, return_inverse=True)
        failures = np.bincount(row, self.failures).astype(float)
        leaving = np.bincount(row, self.lifetimes.count)
        entering = np.bincount(
            np.searchsorted(ages, self.lifetimes.entry, "right"), self.lifetimes.count, ages.size + 1
        )
        at_risk = np.cumsum(entering[: ages.size] - leaving) + leaving
        failing = failures > 0
        ages, at_risk, failures = ages[failing], at_risk[failing], failures[failing]
        mean_at_risk = at_risk - failures / 2 + 0.5
        hazards = nelson_aalen(failures, mean_at_risk) - failures / mean_at_risk / 2
        return (np.cumsum(failures) - failures / 2) / self.total, ages, hazards
