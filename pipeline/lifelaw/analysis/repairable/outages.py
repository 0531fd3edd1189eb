"""The outages to look into: the longest, and those that came soon after a repair of the same fault."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from lifelaw.analysis.lives.sample import Sample
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.ingest.cells.dates import shown_date
from lifelaw.lifetimes import Array, Indices, Mask
from lifelaw.result import Group
from lifelaw.result.findings import LongOutage, RepeatedFault, Repeats

_LISTED = 10
# The times after a repair that are tried: in days, or for a log of ages as shares of the mean gap.
_DAYS_TRIED = (1, 7, 30)
_SHARES_TRIED = (0.02, 0.1)
# A time that holds more than this share of the gaps by chance is not "soon".
_MOST_BY_CHANCE = 0.35


@dataclass(frozen=True)
class _Gaps:
    """The times from a repair to the next failure of the same `fault`, which is one cause on one machine.

    Each has the `failures` of its fault in that watch, and the time `operated` in it. `faults` gives every fault's
    machine, cause and failures.
    """

    length: Array
    failures: Indices
    operated: Array
    fault: Indices
    faults: list[tuple[str, str, int]]

    def outlasting(self, time: float) -> Array:
        """For each gap, the chance that it is longer than this, were its failures spread at random."""
        return np.maximum(1 - time / self.operated, 0) ** self.failures


def with_outages(groups: Sequence[Group], samples: Sequence[Sample | Fleet]) -> list[Group]:
    """A table of totals has no single outages to list."""
    return [
        group.model_copy(update={"longest_outages": _longest(sample), "repeats": _repeats(sample.logged)})
        if isinstance(sample, Fleet) and sample.periods is None and group.repairable
        else group
        for group, sample in zip(groups, samples, strict=True)
    ]


def _longest(fleet: Fleet) -> list[LongOutage]:
    if not fleet.has_downtime:
        return []
    failures = fleet.failures.assign(length=fleet.failures["end"] - fleet.failures["start"])
    longest = failures[failures["timed"] & (failures["length"] > 0)].nlargest(_LISTED, "length")
    return [
        LongOutage(
            unit=fleet.units["unit"].iloc[outage.position],
            start=shown_date(outage.start * fleet.days_per_unit) if fleet.days_per_unit else outage.age,
            length=outage.length,
            cause=outage.mode or None,
            open=outage.open,
            cost=outage.cost if fleet.has_costs else None,
        )
        for outage in longest.itertuples()
    ]


def _repeats(fleet: Fleet) -> Repeats | None:
    """Of the times tried, the one at which repeats stand out most; its p-value allows for that choice (Bonferroni).

    Given n failures of one cause in an operating time L, each gap between them exceeds w with the chance (1 − w/L)ⁿ.
    So a machine or a cause that merely fails often shows no excess.
    """
    gaps = _gaps(fleet)
    if gaps is None:
        return None
    # Orders of one date are often one job, and so are those a day apart. So with whole dates a repeat begins on the
    # next day, and a single day is not tried.
    half_step = fleet.histories.resolution / 2
    found = []
    for within in _times_tried(fleet, gaps):
        chance = gaps.outlasting(half_step) - gaps.outlasting(within + half_step)
        if within > 3 * half_step and 0 < chance.mean() <= _MOST_BY_CHANCE:
            repeated = (gaps.length >= half_step) & (gaps.length < within + half_step)
            found.append(_counted(gaps, repeated, chance, within))
    if not found:
        return None
    best = min(found, key=lambda result: (result.p_value, result.expected - result.failures))
    return best.model_copy(update={"p_value": min(best.p_value * len(found), 1)})


def _gaps(fleet: Fleet) -> _Gaps | None:
    """Where causes are given, failures with none are left out."""
    failures, stops = fleet.failures, fleet.stops
    position, start, end = (failures[name].to_numpy() for name in ("position", "start", "end"))
    entry, exit_, _ = fleet.watched
    operated = (exit_ - entry - np.bincount(stops["position"], stops["end"] - stops["start"], entry.size))[position]
    (cause, causes), is_named = pd.factorize(failures["mode"]), (failures["mode"] != "").to_numpy()
    series = position * len(causes) + cause
    kept = np.flatnonzero((is_named | ~is_named.any()) & (operated > 0))
    order = kept[np.argsort(series[kept], kind="stable")]
    follows = np.flatnonzero(np.diff(series[order]) == 0)
    if not follows.size:
        return None
    earlier, later = order[follows], order[follows + 1]
    fault = fleet.machine[position] * len(causes) + cause
    _, first, of_gap = np.unique(fault[later], return_index=True, return_inverse=True)
    rows = later[first]
    units = fleet.units["unit"].to_numpy()[position[rows]]
    return _Gaps(
        length=start[later] - end[earlier],
        failures=_times_each_occurs(series)[later],
        operated=operated[later],
        fault=of_gap,
        faults=list(zip(units, np.asarray(causes)[cause[rows]], _times_each_occurs(fault)[rows], strict=True)),
    )


def _times_each_occurs(values: Indices) -> Indices:
    _, inverse, counts = np.unique(values, return_inverse=True, return_counts=True)
    return counts[inverse]


def _times_tried(fleet: Fleet, gaps: _Gaps) -> list[float]:
    if fleet.days_per_unit:
        return [days / fleet.days_per_unit for days in _DAYS_TRIED]
    mean_gap = np.mean(gaps.operated / gaps.failures)
    return [float(f"{share * mean_gap:.1g}") for share in _SHARES_TRIED]


def _counted(gaps: _Gaps, repeated: Mask, chance: Array, within: float) -> Repeats:
    """The count is taken as Poisson, which errs on the side of caution."""
    repeats, expected = np.bincount(gaps.fault, repeated), np.bincount(gaps.fault, chance)
    worst = []
    for row in np.argsort(expected - repeats, kind="stable")[: min(_LISTED, np.count_nonzero(repeats > expected))]:
        unit, cause, failures = gaps.faults[row]
        counts = {"failures": failures, "repeats": round(repeats[row])}
        worst.append(RepeatedFault(unit=unit, cause=cause or None, expected=expected[row], **counts))
    count = int(repeated.sum())
    return Repeats(
        within=within,
        failures=count,
        expected=chance.sum(),
        p_value=special.gammainc(count, chance.sum()) if count else 1.0,
        by_cause=bool(gaps.faults[0][1]),
        worst=worst,
    )
