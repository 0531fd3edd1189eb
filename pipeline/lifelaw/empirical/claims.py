"""Claims counted by step of age, beside the units that could have made them.

With a reporting delay of distribution F, a unit's exposure at age t counts by F(its present age − t): Kalbfleisch,
Lawless and Robinson, Technometrics 1991.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from lifelaw.lifetimes import Array, Indices
from lifelaw.support.grouping import kinds_of_rows, one_row_of_each_kind

_MOST_KINDS = 3000
_ROUNDED_AGES = 200  # beyond that many kinds of unit, their ages are rounded to this many values
_LAGS = np.append(0, np.geomspace(1e-4, 1e3, 1500))  # in mean delays


@dataclass(frozen=True, eq=False)
class Delay:
    """The time from a failure to its claim, as ∫₀ˣ (1 − F) at each lag x. That tends to the mean."""

    lags: Array
    lost: Array

    @classmethod
    def of(cls, survival: Callable[[Array], Array], typical: float) -> Self:
        """From 1 − F, by the trapezoid rule over lags around a `typical` one."""
        lags = typical * _LAGS
        unfiled = survival(lags)
        return cls(lags, np.append(0, np.cumsum(np.diff(lags) * (unfiled[1:] + unfiled[:-1]) / 2)))

    @classmethod
    def exponential(cls, mean: float) -> Self:
        return cls.of(lambda lags: np.exp(-lags / mean), mean)

    @property
    def mean(self) -> float:
        return float(self.lost[-1])

    def filed(self, start: Array, end: Array, now: Array) -> Array:
        """The exposure between two ages whose claims are filed by the age `now`: ∫ F(now − t) dt."""
        end = np.clip(now, start, end)
        lost = np.interp(now - start, self.lags, self.lost) - np.interp(now - end, self.lags, self.lost)
        return np.maximum(end - start - lost, 0)


NO_DELAY = Delay(np.array([0.0, 1.0]), np.zeros(2))


@dataclass(frozen=True, eq=False, kw_only=True)
class ClaimTable:
    """Each row is a number of like `units`, whose claims count from the age `entry` to `exit`.

    They had `reached` some age when the records end, and belong to a `cohort`, numbered from 0. `claims` has a column
    for each step of age between the `edges`. `kind` gives the row of each record that the table was made of.
    """

    edges: Array
    entry: Array
    exit: Array
    reached: Array
    cohort: Indices
    units: Array
    claims: Array
    kind: Indices

    @classmethod
    def of(cls, edges: Array, watch: Array, cohort: Indices, units: Array, claims: Array, claim_age: Array) -> Self:
        """From rows of records, with like rows merged. `watch` holds their entries, exits and ages reached."""
        kind = kinds_of_rows([*watch, cohort])
        if kind.max() >= _MOST_KINDS:
            resolution = edges[-1] / _ROUNDED_AGES
            watch = np.rint(watch / resolution) * resolution
            kind = kinds_of_rows([*watch, cohort])
        members, steps = one_row_of_each_kind(kind), edges.size - 1
        step = np.clip(np.searchsorted(edges, claim_age) - 1, 0, steps - 1)
        entry, exit_, reached = watch[:, members]
        return cls(
            edges=edges,
            kind=kind,
            entry=entry,
            exit=exit_,
            reached=reached,
            cohort=cohort[members],
            units=np.bincount(kind, units).astype(float),
            claims=np.bincount(kind * steps + step, claims, members.size * steps).reshape(-1, steps).astype(float),
        )

    def extended(self, edges: Array) -> Self:
        """With further steps of age, in which nothing has been watched yet."""
        return replace(self, edges=np.append(self.edges, edges), claims=np.pad(self.claims, ((0, 0), (0, edges.size))))

    @cached_property
    def middles(self) -> Array:
        return (self.edges[:-1] + self.edges[1:]) / 2

    def exposure(self, delay: Delay = NO_DELAY, later: float = 0) -> Array:
        """Each row's unit-time in each step whose claims are filed by the end of the records, or so much `later`."""
        ages = np.clip(self.edges, self.entry[:, None], self.exit[:, None])
        return self.units[:, None] * delay.filed(ages[:, :-1], ages[:, 1:], self.reached[:, None] + later)

    def by_cohort(self, values: Array) -> Array:
        """The sums of the rows of each cohort."""
        sums = np.zeros((self.cohort.max() + 1, *values.shape[1:]))
        np.add.at(sums, self.cohort, values)
        return sums


def ratio(numerator: Array, denominator: Array) -> Array:
    """The quotient, and 0 where nothing was watched."""
    return np.divide(
        numerator, denominator, out=np.zeros(np.broadcast(numerator, denominator).shape), where=denominator > 0
    )
