"""The figures of the trailing months, at the end of each month and at the end of the records."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifelaw.analysis.histories import Histories, lived_by
from lifelaw.analysis.lives.sample import Sample
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.analysis.repairable.indicators import Tally, between, indicators
from lifelaw.fitting.rates import rate_of
from lifelaw.ingest.cells.vocabulary import DAYS_IN
from lifelaw.lifetimes import Array
from lifelaw.options import Options
from lifelaw.result import Group
from lifelaw.result.common import inverse_of
from lifelaw.result.findings import Rolling

# A moment at midnight may come out a hair early after a change of unit. In days.
_HAIR = 1e-6
_MOST_WINDOWS = 120
_MOST_UNLOGGED = 0.5
# Among more groups than this, each keeps only enough windows to compare the latest with the one before.
_MANY_GROUPS = 50


@dataclass(frozen=True)
class _Windows:
    """Each runs from the day `first` up to, but not including, the day `following`."""

    first: np.ndarray
    following: np.ndarray
    days_per_unit: float

    @property
    def edges(self) -> Array:
        """All their ends in order, in units of age since 1970."""
        return (np.union1d(self.first, self.following).astype(float) - _HAIR) / self.days_per_unit

    def summed(self, between_edges: Array) -> Array:
        """Each window's sum of values that are given between the `edges`."""
        running, days = np.append(0, np.cumsum(between_edges)), np.union1d(self.first, self.following)
        return running[np.searchsorted(days, self.following)] - running[np.searchsorted(days, self.first)]

    def dates(self, row: int) -> dict[str, str]:
        return {"start": str(self.first[row]), "end": str(self.following[row] - 1)}


def with_rolling(
    groups: Sequence[Group], samples: Sequence[Sample | Fleet], as_of: str | None, options: Options
) -> tuple[list[Group], list[Rolling]]:
    """The groups with their rolling figures, and those of all the groups together if there are several."""
    most = _MOST_WINDOWS if len(groups) <= _MANY_GROUPS else options.window + 2
    updated = [
        group.model_copy(update={"rolling": _rolling([group], [sample], as_of, most, options)})
        for group, sample in zip(groups, samples, strict=True)
    ]
    return updated, _rolling(groups, samples, as_of, _MOST_WINDOWS, options) if len(groups) > 1 else []


def _rolling(
    groups: Sequence[Group], samples: Sequence[Sample | Fleet], as_of: str | None, most: int, options: Options
) -> list[Rolling]:
    histories = [own for sample in samples if (own := sample.logged_histories) and own.dated and own.count.size]
    if not histories:
        return []
    ended = max(_end_of(sample, options.window) for sample in samples)
    windows = _windows(histories, ended, as_of, options.window, most)
    if windows is None:
        return []
    if fleets := [sample.logged for sample in samples if isinstance(sample, Fleet)]:
        return _of_fleets(fleets, windows, _mean_dispersion(groups), options)
    return _of_lives(histories, windows, options)


def _end_of(sample: Sample | Fleet, months: int) -> float:
    """The moment at which the records end; or at which a gap in logging began, if that is most of the last window."""
    own = sample.histories
    if not (own and own.days_per_unit and own.count.size):
        return -np.inf
    ended, length = float((own.origin + own.left_at).max()), months * DAYS_IN["months"] / own.days_per_unit
    for gap in sorted(sample.unlogged, key=lambda gap: -gap.end):
        if gap.unit is None and gap.end - max(gap.start, ended - length) > _MOST_UNLOGGED * length:
            ended = gap.start
    return ended


def _windows(
    histories: Sequence[Histories], ended: float, as_of: str | None, months: int, most: int
) -> _Windows | None:
    """Only whole ones, so None if the records are shorter. The last ends with the records, even in mid-month."""
    days_per_unit = histories[0].days_per_unit
    assert days_per_unit
    began = min(float((own.origin + own.entry).min()) for own in histories)
    first_day, last_day = np.floor(np.array([began, ended]) * days_per_unit + _HAIR).astype("datetime64[D]")
    if as_of:
        last_day = min(last_day, np.datetime64(as_of[:10]))
    month_ends = np.arange(first_day.astype("datetime64[M]") + months, last_day.astype("datetime64[M]") + 2)[-most:]
    if not month_ends.size:
        return None
    following, first = month_ends.astype("datetime64[D]"), (month_ends - months).astype("datetime64[D]")
    if following[-1] > last_day + 1:
        first[-1] = _months_before(last_day + 1, months)
        following[-1] = last_day + 1
    if first[-1] < first_day.astype("datetime64[M]"):
        return None
    return _Windows(first, following, days_per_unit)


def _months_before(day: np.datetime64, months: int) -> np.datetime64:
    month = day.astype("datetime64[M]")
    same_day = (month - months).astype("datetime64[D]") + (day - month.astype("datetime64[D]"))
    # A short month has no 31st.
    return min(same_day, (month - months + 1).astype("datetime64[D]"))


def _of_lives(histories: Sequence[Histories], windows: _Windows, options: Options) -> list[Rolling]:
    edges = windows.edges
    exposure, failures = np.zeros((2, edges.size - 1))
    for own in histories:
        lived = lived_by(edges, own.origin + own.left_at, own.count) - lived_by(
            edges, own.origin + own.entry, own.count
        )
        exposure += np.diff(lived)
        failures += np.histogram(own.failed_at, edges, weights=own.failures.count)[0]
    rows = []
    for row, (watched, failed) in enumerate(zip(windows.summed(exposure), windows.summed(failures), strict=True)):
        if watched * windows.days_per_unit > 1:
            rate = rate_of(round(failed), watched, options.two_sided_confidence)
            counts = {"exposure": watched, "failures": round(failed)}
            rows.append(Rolling(**windows.dates(row), **counts, failure_rate=rate, mtbf=inverse_of(rate)))
    return rows


def _of_fleets(fleets: Sequence[Fleet], windows: _Windows, dispersion: float, options: Options) -> list[Rolling]:
    # The first and the last step take all that lies outside the windows.
    edges, (fleet, *others) = windows.edges, fleets
    steps = [between(own, np.concatenate([edges[:1], edges, edges[-1:]]), [""] * (edges.size + 1)) for own in fleets]
    totals = {name: np.sum([vars(own)[name] for own in steps], axis=0) for name in vars(steps[0]).keys() - {"names"}}
    sums = {name: windows.summed(values[1:-1]) for name, values in totals.items()}
    tally = Tally(names=[str(row) for row in range(windows.first.size)], **sums)
    return [
        Rolling(
            **windows.dates(int(row.name)),
            exposure=row.operating_time,
            failures=row.failures,
            failure_rate=rate_of(row.failures, row.operating_time, options.two_sided_confidence, dispersion),
            mtbf=row.mtbf,
            mttr=row.mttr,
            availability=row.availability,
            downtime=row.restoration_time if fleet.has_downtime else None,
            cost=row.cost,
        )
        for row in indicators(tally, fleet, dispersion, options, others=others)
        if row.operating_time * windows.days_per_unit > 1
    ]


def _mean_dispersion(groups: Sequence[Group]) -> float:
    """The variance of the groups' total count over its mean."""
    variance = sum(group.failures * group.repairable.trend.dispersion for group in groups if group.repairable)
    return max(variance / max(sum(group.failures for group in groups), 1), 1.0)
