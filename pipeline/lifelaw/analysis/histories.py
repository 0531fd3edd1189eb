"""Who was watched when, and when they failed, in one form for lives and for repairable fleets."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifelaw.ingest.columns.factors import FACTOR
from lifelaw.lifetimes import Array, Indices, Lifetimes, Mask
from lifelaw.support.grouping import kinds_of_rows, one_row_of_each_kind

_ROWS_WORTH_MERGING = 100_000
_DAY_SECONDS, _WEEK_DAYS, _MONTH_DAYS = 86_400, 7, 30.4375
# Fewer distinct moments than this may lie on a coarse grid by chance.
_MOMENTS_FOR_GRID = 8


class Unlogged(NamedTuple):
    """Two moments between which a group's log, or one `unit`'s, was not kept. The `last` such gap ends the log.

    The machines were `idle` if they are still silent while others go on logging: they may have left the service.
    """

    start: float
    end: float
    last: bool
    idle: bool = False
    unit: str | None = None


@dataclass(frozen=True, eq=False)
class Failures:
    """`count` failures of the units in `row`, each at an age in (lower, upper]."""

    row: Indices
    lower: Array
    upper: Array
    count: Array

    @property
    def age(self) -> Array:
        return (self.lower + self.upper) / 2

    def select(self, kept: Mask) -> "Failures":
        return Failures(self.row[kept], self.lower[kept], self.upper[kept], self.count[kept])


@dataclass(frozen=True, eq=False, kw_only=True)
class Histories:
    """Each row is `count` units, known to have been at risk from the age `entry` to `exit`.

    `origin` is the moment of age 0, in units of age since 1970, and `days_per_unit` is set for dated records.
    A machine that was watched in several windows has a row for each, and each but the first `continues` the row above.
    """

    entry: Array
    exit: Array
    count: Array
    origin: Array
    failures: Failures
    in_service: Array
    days_per_unit: float | None
    names: pd.Series | None = None
    factors: pd.DataFrame = field(default_factory=pd.DataFrame)
    repairable: bool = False
    continues: np.ndarray | None = None

    @cached_property
    def units(self) -> Array:
        """The units of each row, with a machine that has several rows counted in its first alone."""
        return self.count if self.continues is None else self.count * ~self.continues

    def by_machine(self, values: Array) -> Array:
        """The sum of the rows' values for each machine."""
        return values if self.continues is None else np.add.reduceat(values, np.flatnonzero(~self.continues))

    def of_whole_machine(self, values: Array) -> Array:
        """For each row, the sum over its machine's rows."""
        return values if self.continues is None else self.by_machine(values)[np.cumsum(~self.continues) - 1]

    @cached_property
    def dated(self) -> bool:
        return self.days_per_unit is not None and bool(np.isfinite(self.origin).all())

    @cached_property
    def exactly_dated(self) -> bool:
        """Whether each failure has its own date, and not just an interval."""
        return self.dated and np.array_equal(self.failures.lower, self.failures.upper)

    @cached_property
    def failed(self) -> Array:
        """The failures of each row."""
        return np.bincount(self.failures.row, self.failures.count, self.count.size).astype(float)

    @cached_property
    def left_at(self) -> Array:
        """The age at which each row left the watch. A life that ended in an interval is credited with half of it."""
        if self.repairable or np.array_equal(self.failures.lower, self.failures.upper):
            return self.exit
        left_at = self.exit.copy()
        left_at[self.failures.row] = self.failures.age
        return left_at

    @cached_property
    def failed_at(self) -> Array:
        """The moment of each failure."""
        return self.origin[self.failures.row] + self.failures.age

    @cached_property
    def resolution(self) -> float:
        """The step to which the failures' moments were rounded, in units of age: a day, if they have no time of day."""
        if not (self.dated and self.days_per_unit):
            ages = np.unique(np.rint(self.failures.age * 1e6).astype(np.int64))
            return float(np.gcd.reduce(np.diff(ages))) / 1e6 if ages.size >= _MOMENTS_FOR_GRID else 0.0
        seconds = np.unique(np.rint(self.failed_at * self.days_per_unit * _DAY_SECONDS).astype(np.int64))
        # A life that ends on its first day is credited with half of it, which says nothing of the rounding.
        if not self.repairable and (seconds % (_DAY_SECONDS // 2) == 0).all():
            seconds = np.unique(seconds // _DAY_SECONDS) * _DAY_SECONDS
        return _step_in_days(seconds) / self.days_per_unit

    def by_age(self, edges: Array) -> tuple[Array, Array]:
        """The failures and the exposure in each bin of age."""
        exposure = np.diff(lived_by(edges, self.left_at, self.count) - lived_by(edges, self.entry, self.count))
        bins = np.searchsorted(edges[1:-1], self.failures.age)
        return np.bincount(bins, self.failures.count, exposure.size).astype(float), exposure

    def through_last_date(self) -> "Histories":
        """Where dates have no time of day, the histories with every watch running to the end of its last date.

        That date's failures count, though a watch as it is read ends when the date begins. A machine's failure is put
        in the middle of its date.
        """
        failures, step = self.failures, self.resolution
        if not self.exactly_dated or step * (self.days_per_unit or 0) < 1 - 1e-9:
            return self
        assert self.days_per_unit
        next_days = (self.failed_at * self.days_per_unit + 1.5).astype(int).astype("datetime64[D]")
        if (next_days == next_days.astype("datetime64[M]")).all():
            step = 1 / self.days_per_unit  # a month's last day stands for the month that it ends
        if not self.repairable:
            return replace(self, exit=self.exit + step * ((self.failed == 0) & (self.exit > self.entry)))
        middles = replace(failures, lower=failures.lower + step / 2, upper=failures.upper + step / 2)
        return replace(self, exit=self.exit + step * ((self.failed > 0) | (self.exit > self.entry)), failures=middles)

    def survivors_merged(self) -> "Histories":
        """Survivors with the same dates as one row, without names or factors. A long log is mostly such rows."""
        if self.repairable or self.count.size < _ROWS_WORTH_MERGING:
            return self
        failed, working = self.failures.row, np.flatnonzero(self.failed == 0)
        kind = kinds_of_rows([values[working] for values in (self.origin, self.entry, self.exit)])
        rows = np.concatenate([failed, working[one_row_of_each_kind(kind)]])
        count, in_service = (
            np.concatenate([values[failed], np.bincount(kind, values[working])], dtype=float)
            for values in (self.count, self.in_service)
        )
        return Histories(
            entry=self.entry[rows],
            exit=self.exit[rows],
            count=count,
            origin=self.origin[rows],
            failures=replace(self.failures, row=np.arange(failed.size)),
            in_service=in_service,
            days_per_unit=self.days_per_unit,
        )

    def until(self, moment: float) -> "Histories":
        """The histories as they stood at that moment."""
        age = moment - self.origin
        known = self.failures.upper <= age[self.failures.row]
        return replace(self, exit=np.clip(age, self.entry, self.exit), failures=self.failures.select(known))

    def outside(self, start: float, end: float) -> "Histories":
        """The histories with nobody watched between two moments: every row's watch before, then every row's after."""
        age_at_start, age_at_end, failures = start - self.origin, end - self.origin, self.failures
        early = failures.age < age_at_start[failures.row]
        late = failures.age >= age_at_end[failures.row]
        failures = replace(failures, row=failures.row + self.count.size * late)
        return Histories(
            entry=np.concatenate([self.entry, np.clip(age_at_end, self.entry, self.left_at)]),
            exit=np.concatenate([np.clip(age_at_start, self.entry, self.left_at), self.left_at]),
            count=np.tile(self.count, 2),
            origin=np.tile(self.origin, 2),
            failures=failures.select(early | late),
            in_service=np.tile(self.in_service, 2),
            days_per_unit=self.days_per_unit,
            repairable=self.repairable,
        )

    def watched_rows(self) -> "Histories":
        """Without the rows that have neither a failure nor any time watched, and without names or factors."""
        kept = (self.exit > self.entry) | (self.failed > 0)
        return Histories(
            entry=self.entry[kept],
            exit=self.exit[kept],
            count=self.count[kept],
            origin=self.origin[kept],
            failures=replace(self.failures, row=(np.cumsum(kept) - 1)[self.failures.row]),
            in_service=self.in_service[kept],
            days_per_unit=self.days_per_unit,
            repairable=self.repairable,
        )

    def exact_lifetimes(self) -> Lifetimes:
        watched = self.exit > self.entry
        return Lifetimes.from_ages(
            self.exit[watched], self.failed[watched] > 0, count=self.count[watched], entry=self.entry[watched]
        )


def covered(start: ArrayLike, end: ArrayLike, weight: ArrayLike, moments: ArrayLike) -> Array:
    """The total length of the intervals that lies before each moment."""
    edges, signs = np.append(start, end), np.append(weight, np.negative(weight))
    if not edges.size:
        return np.zeros(np.shape(moments))
    order = np.argsort(edges)
    total = np.append(0, np.cumsum(np.cumsum(signs[order])[:-1] * np.diff(edges[order])))
    return np.interp(np.asarray(moments, dtype=float), edges[order], total)


def lived_by(edges: Array, ages: Array, count: Array) -> Array:
    """Σ count · min(age, edge), at each edge."""
    slot = np.searchsorted(edges, ages)
    units, lived = (np.cumsum(np.bincount(slot, weights, edges.size + 1))[:-1] for weights in (count, count * ages))
    return lived + (count.sum() - units) * edges


def _step_in_days(seconds: Indices) -> float:
    """The grid on which these distinct moments lie: a month, a week, or at most a day."""
    if seconds.size < 2:
        return 0.0
    step = float(np.gcd.reduce(np.diff(seconds))) / _DAY_SECONDS
    if step < 1 or seconds.size < _MOMENTS_FOR_GRID:
        return min(step, 1.0)
    days = (seconds // _DAY_SECONDS).astype("datetime64[D]")
    # The same day of each month, or its last.
    if any(np.ptp(dates - dates.astype("datetime64[M]")).astype(int) == 0 for dates in (days, days + 1)):
        return _MONTH_DAYS
    return _WEEK_DAYS if step % _WEEK_DAYS == 0 else 1.0


def factors_of(units: pd.DataFrame) -> pd.DataFrame:
    """The columns of factors, under the headers that the user gave them."""
    headers = {name: name.removeprefix(FACTOR) for name in units if name.startswith(FACTOR)}
    return units[list(headers)].rename(columns=headers).reset_index(drop=True)


def histories_by_group(details: pd.DataFrame, days_per_unit: float | None) -> dict[str, Histories]:
    if (details["group"] == (first := details["group"].iloc[0])).all():
        return {str(first): _of_lives(details, days_per_unit)}
    rows = details.groupby("group", observed=True, sort=False).indices
    return {str(name): _of_lives(details.iloc[own], days_per_unit) for name, own in rows.items()}


def _of_lives(units: pd.DataFrame, days_per_unit: float | None) -> Histories:
    lower, upper, count = (units[name].to_numpy(dtype=float) for name in ("lower", "upper", "count"))
    # Those dead on arrival had no life to be at risk in.
    row = np.flatnonzero((upper < np.inf) & (upper > 0) & (count > 0))
    return Histories(
        entry=units["entry"].to_numpy(dtype=float),
        exit=lower,
        count=count,
        origin=units["origin"].to_numpy(dtype=float) if "origin" in units else np.full(count.size, np.nan),
        failures=Failures(row, lower[row], upper[row], count[row]),
        in_service=units["in_service"].to_numpy(dtype=float),
        names=units["unit"].reset_index(drop=True) if "unit" in units else None,
        factors=factors_of(units),
        days_per_unit=days_per_unit,
    )


def joined(parts: Sequence[Histories]) -> Histories:
    """Several groups' histories as one, row after row. The units' names are not kept."""
    if len(parts) == 1:
        return parts[0]

    def stacked(attribute: str) -> Array:
        return np.concatenate([attrgetter(attribute)(part) for part in parts])

    first_rows = np.cumsum([0, *(part.count.size for part in parts[:-1])])
    rows = np.concatenate([part.failures.row + first for part, first in zip(parts, first_rows, strict=True)])
    repairable = parts[0].repairable
    return Histories(
        entry=stacked("entry"),
        exit=stacked("exit"),
        count=stacked("count"),
        origin=stacked("origin"),
        failures=Failures(rows, stacked("failures.lower"), stacked("failures.upper"), stacked("failures.count")),
        in_service=stacked("in_service"),
        days_per_unit=parts[0].days_per_unit,
        factors=pd.concat([part.factors for part in parts], ignore_index=True),
        repairable=repairable,
        continues=stacked("units") < stacked("count") if repairable else None,
    )
