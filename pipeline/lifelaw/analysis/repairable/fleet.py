"""Repairable units: when each was watched, and when it was down."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifelaw.analysis.histories import Failures, Histories, Unlogged, covered, factors_of
from lifelaw.ingest.layouts.repairs.watches import window_of
from lifelaw.lifetimes import Array, Indices, Lifetimes
from lifelaw.support.grouping import columns_of, rows_at, with_columns

_DAYS_UNTIL_RETIRED = 31
_OUTAGES = ("repair", "maintenance")
# A fleet's failures and stops are nearly as large as its log, and quick to find. Only the last few fleets keep theirs.
_of_recent_fleets = lru_cache(maxsize=4)


@dataclass(frozen=True, eq=False)
class Fleet:
    """One group of repairable machines.

    `units` has a row for each window in which a unit was watched: `unit`, `origin`, `start`, `end` and `count`.
    `outages` has the window's `position`, `kind`, `mode`, `start`, `end` (cut at the end of the window), `open`,
    `observed` (it began within the watch), `timed` (its own length is known), and perhaps `cost`. All moments are on
    one clock. A table of totals has `periods`, each with its `start`, `end`, `name` and `order`; its failures are
    spread evenly over them, so only their numbers mean anything.

    `days_per_unit` turns that clock into days since 1970, and is None when the log holds ages.
    """

    name: str
    units: pd.DataFrame
    outages: pd.DataFrame
    has_downtime: bool
    days_per_unit: float | None
    watch_in_doubt: bool = False
    unlogged: tuple[Unlogged, ...] = ()
    periods: pd.DataFrame | None = None

    @property
    def is_timeless(self) -> bool:
        """Whether it has just one total for each machine, which cannot show any change with time."""
        return self.periods is not None and len(self.periods) == len(self.units)

    @cached_property
    def logged(self) -> "Fleet":
        """The fleet, with its machines unwatched during the gaps in logging."""
        fleet = self
        for gap in self.unlogged:
            fleet = fleet._outside(gap)
        return fleet

    @property
    def logged_histories(self) -> Histories:
        return self.logged.histories

    def _outside(self, gap: Unlogged) -> "Fleet":
        """Each window that meets the gap is cut in two. Either part may be empty, so no machine leaves the service."""
        units, outages = self.units, self.outages
        cut = ((units["start"] < gap.end) & (units["end"] > gap.start)).to_numpy()
        if gap.unit is not None:
            cut = cut & (units["unit"] == gap.unit).to_numpy()
        before = units.assign(end=units["end"].mask(cut, units["start"].clip(lower=gap.start)))
        after = units[cut].assign(start=units["end"].clip(upper=gap.end)[cut])
        windows = pd.concat([before, after]).sort_index(kind="stable", ignore_index=True)
        old = outages["position"].to_numpy()
        late = cut[old] & (outages["start"] >= gap.end).to_numpy()
        stray = cut[old] & (outages["start"] > gap.start).to_numpy() & ~late
        position = old + (np.cumsum(cut) - cut)[old] + late
        outages = outages.assign(position=position, end=np.minimum(outages["end"], windows["end"].to_numpy()[position]))
        return replace(self, units=windows, outages=outages[~stray].reset_index(drop=True), unlogged=())

    @cached_property
    def machine(self) -> np.ndarray:
        """For each window, the position of its unit among the `machines`."""
        return pd.factorize(self.units["unit"])[0]

    @cached_property
    def machines(self) -> pd.DataFrame:
        """Each unit's `count`, `failures` and `length` of watch, with the `middle` and `variance` of its ages."""
        entry, exit_, _ = self.watched
        span, centre = exit_ - entry, (entry + exit_) / 2
        length = self.by_machine(span)
        share = np.divide(span, length[self.machine], out=np.ones(span.size), where=length[self.machine] > 0)
        middle = self.by_machine(share * centre)
        return self.units.drop_duplicates("unit", ignore_index=True)[["unit", "count"]].assign(
            failures=self.by_machine(np.bincount(self.failures["position"], minlength=span.size)),
            length=length,
            middle=middle,
            variance=self.by_machine(share * (span**2 / 12 + (centre - middle[self.machine]) ** 2)),
        )

    def by_machine(self, of_windows: ArrayLike) -> Array:
        """The sum of the windows' values for each machine."""
        return np.bincount(self.machine, of_windows).astype(float)

    @property
    @_of_recent_fleets
    def repairs(self) -> pd.DataFrame:
        """The outages that were not planned."""
        return self.outages[self.outages["kind"] == "repair"]

    @property
    @_of_recent_fleets
    def failures(self) -> pd.DataFrame:
        """The repairs that began within a watch, with the unit's `age`. One that began earlier is only downtime."""
        observed = self.outages[(self.outages["kind"] == "repair") & self.outages["observed"]]
        return with_columns(observed, age=observed["start"] - self.units["origin"].to_numpy()[observed["position"]])

    @cached_property
    def watched(self) -> tuple[Array, Array, Array]:
        """Each unit's ages at the start and end of its watch, and its count."""
        origin, start, end, count = self.units[["origin", "start", "end", "count"]].to_numpy().T
        return start - origin, end - origin, count

    @property
    def time_watched(self) -> float:
        entry, exit_, count = self.watched
        return float((exit_ - entry) @ count)

    @cached_property
    def histories(self) -> Histories:
        entry, exit_, count = self.watched
        row, age = self.failures["position"].to_numpy(), self.failures["age"].to_numpy()
        return Histories(
            entry=entry,
            exit=exit_,
            count=count,
            origin=self.units["origin"].to_numpy(),
            failures=Failures(row, age, age, np.ones(row.size)),
            in_service=self.in_service,
            names=self.units["unit"],
            factors=factors_of(self.units),
            days_per_unit=self.days_per_unit,
            repairable=True,
            continues=self.units.duplicated("unit").to_numpy(),
        )

    @cached_property
    def in_service(self) -> Array:
        """Each row's count, or 0 if a dated log lost sight of the unit over a month before its end.

        A unit is in service in its last window only.
        """
        count = np.where(self.units.duplicated("unit", keep="last"), 0.0, self.watched[2])
        end = self.units["end"].to_numpy()
        if self.periods is not None:
            last = self.periods.groupby("position")["order"].max().to_numpy()
            return np.where(last == last.max(), count, 0.0)
        if not self.days_per_unit:
            return count
        return np.where(end >= end.max() - _DAYS_UNTIL_RETIRED / self.days_per_unit, count, 0.0)

    @property
    @_of_recent_fleets
    def stops(self) -> pd.DataFrame:
        """The spells of downtime of any kind, with overlaps counted once."""
        position, start, end = (self.outages[name].to_numpy() for name in ("position", "start", "end"))
        reached = self.outages["end"].groupby(position).cummax().to_numpy()
        overlaps = (np.diff(position, prepend=-1) == 0) & (start < np.roll(reached, 1))
        first = np.flatnonzero(~overlaps)
        spells = {"position": position[first], "start": start[first], "end": np.maximum.reduceat(end, first)}
        return pd.DataFrame(spells, copy=False)

    @property
    def has_costs(self) -> bool:
        return "cost" in self.outages

    def costs(self, kind: str) -> pd.Series:
        """For each outage, its cost if it is of this kind, and otherwise 0."""
        cost = self.outages["cost"].fillna(0) if self.has_costs else 0.0
        return cost * (self.outages["kind"] == kind)

    def by_period_of_totals(self, rows: pd.DataFrame, values: pd.Series | float = 1.0) -> pd.Series:
        """The sum of these rows' values in each period, under its name and in order of time."""
        assert self.periods is not None
        periods = self.periods[self.periods["end"] > self.periods["start"]].sort_values("start")
        middles = rows[["position"]].assign(start=(rows["start"] + rows["end"]) / 2, value=values).sort_values("start")
        placed = pd.merge_asof(middles, periods[["position", "start", "name"]], on="start", by="position")
        names = self.periods.sort_values("order")["name"].unique()
        return placed.groupby("name")["value"].sum().reindex(names, fill_value=0).astype(float)

    def exposure(self, ages: ArrayLike) -> Array:
        """The unit-time watched up to each age."""
        entry, exit_, count = self.watched
        return covered(entry, exit_, count, ages)

    def as_process(self) -> Lifetimes:
        """The stretches between failures as left-truncated lives, whose Weibull likelihood is the power law's."""
        entry, exit_, count = self.watched
        position, age = (self.failures[column][self.failures["age"] > 0].to_numpy() for column in ("position", "age"))
        before = np.where(np.diff(position, prepend=-1) == 0, np.roll(age, 1), entry[position])
        last = entry.copy()
        np.maximum.at(last, position, age)
        failures = Lifetimes.from_ages(age, entry=np.minimum(before, np.nextafter(age, 0)))
        return Lifetimes.joined([failures, Lifetimes.from_ages(exit_, False, count=count, entry=last)])

    def gaps(self) -> Lifetimes:
        """Operating times between failures, with each unit's last one as a suspension.

        A unit's first gap counts only if it was watched from new, since otherwise its beginning is unknown.
        """
        units, failures, (entry, _, count) = self.units, self.failures, self.watched
        # Each window's failures, which are in order, and then its end.
        windows = np.arange(len(units))
        ends_at = np.searchsorted(failures["position"], windows, "right")
        position = np.insert(failures["position"].to_numpy(), ends_at, windows)
        moment = np.insert(failures["start"].to_numpy(), ends_at, units["end"])
        failed = np.insert(np.ones(len(failures), dtype=bool), ends_at, False)
        weight = np.where(failed, 1.0, count[position])
        operated, is_first = self._operated(position, moment), np.diff(position, prepend=-1) > 0
        gap = np.where(is_first, operated, np.diff(operated, prepend=0)).round(9)
        known = (gap > 0) & ~(is_first & (entry[position] != 0))
        return Lifetimes.from_ages(gap[known], failed[known], count=weight[known])

    def _operated(self, position: Indices, moment: Array) -> Array:
        """The time operated in these windows by these moments: the time watched less the downtime."""
        watched, stops = moment - self.units["start"].to_numpy()[position], self.stops
        if stops.empty:
            return watched
        own, start, end = (stops[name].to_numpy() for name in ("position", "start", "end"))
        so_far = pd.Series(end - start).groupby(own).cumsum().to_numpy()
        # Complex numbers sort by their real part first: this is the last stop begun by then, in that window or before.
        last = np.searchsorted(own + 1j * start, position + 1j * moment, "right") - 1
        down = so_far[last] - np.maximum(end[last] - moment, 0)
        return watched - np.where((last >= 0) & (own[last] == position), down, 0)

    def restorations(self) -> Lifetimes:
        """The lengths of the repairs, as lives. An unfinished one is a suspension, and one of no length is left out."""
        timed = self.failures[self.failures["timed"]]
        length = (timed["end"] - timed["start"]).round(9)
        return Lifetimes.from_ages(length[length > 0], ~timed["open"][length > 0])


def fleets_of(
    records: pd.DataFrame,
    days_per_unit: float | None,
    factors: pd.DataFrame | None = None,
    doubted: Collection[str] = (),
) -> list[Fleet]:
    """A fleet for each group of the records.

    `factors` has a row for each group and unit. The time watched is in doubt in the `doubted` groups.
    """
    records = with_columns(records, kind=records["kind"].astype("category"))
    has_downtime = bool(records["end"][records["kind"].isin(_OUTAGES)].notna().any())
    fleets = []
    for name, positions in records.groupby("group", sort=False).indices.items():
        kind = records["kind"].array[positions]
        units = rows_at(records, positions[kind == "watch"])
        if factors is not None:
            units = units.merge(factors, on=["group", "unit"], how="left")
        outages = _outages(rows_at(records, positions[kind.isin(_OUTAGES)]), units)
        periods = _periods(rows_at(records, positions[kind == "period"]), units)
        if periods is not None:
            outages["timed"] = False
        fleets.append(Fleet(str(name), units, outages, has_downtime, days_per_unit, name in doubted, periods=periods))
    return fleets


def _outages(rows: pd.DataFrame, units: pd.DataFrame) -> pd.DataFrame:
    """A repair of unknown length is given the mean length of the others, so that it does not flatter availability."""
    position = window_of(rows, units, "start", by="unit")
    first, last = units["start"].to_numpy()[position], units["end"].to_numpy()[position]
    length, is_failure = rows["end"] - rows["start"], (rows["kind"] == "repair") & (rows["count"] > 0)
    known = length[is_failure & np.isfinite(length)]
    usual_end = rows["start"] + is_failure * (known.mean() if len(known) else 0.0)
    outages = with_columns(
        columns_of(rows, ["count", "cost"]),
        mode=pd.Categorical(rows["mode"]),
        kind=rows["kind"].cat.set_categories(_OUTAGES),
        position=position,
        observed=(rows["start"] >= first) & (rows["count"] > 0),
        open=np.isinf(rows["end"]),
        timed=rows["end"].notna(),
        start=rows["start"].clip(lower=first),
        end=rows["end"].fillna(usual_end).clip(lower=first, upper=last),
    )
    steps = np.diff(position)
    # Records come in this order, and checking costs a tenth of sorting.
    if ((steps > 0) | ((steps == 0) & (np.diff(outages["start"]) >= 0))).all():
        return outages
    return rows_at(outages, np.lexsort([outages["start"], position]))


def _periods(rows: pd.DataFrame, units: pd.DataFrame) -> pd.DataFrame | None:
    if rows.empty:
        return None
    periods = rows.rename(columns={"mode": "name", "origin": "order"})
    position = pd.Index(units["unit"]).get_indexer(pd.Index(periods["unit"]))
    return periods[["name", "order", "start", "end"]].assign(position=position).sort_values(["position", "start"])
