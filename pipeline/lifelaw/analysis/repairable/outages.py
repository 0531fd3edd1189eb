"""The outages to look into: the longest, and those that came soon after a repair of the same fault."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from lifelaw.analysis.lives.sample import Sample
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.ingest.cells.dates import shown_date
from lifelaw.result import Group
from lifelaw.result.findings import LongOutage, RepeatedFault, Repeats

_LISTED = 10
# The times after a repair that are tried: in days, or for a log of ages as shares of the mean gap.
_DAYS_TRIED = (1, 7, 30)
_SHARES_TRIED = (0.02, 0.1)
# A time that holds more than this share of the gaps by chance is not "soon".
_MOST_BY_CHANCE = 0.35


def with_outages(groups: Sequence[Group], samples: Sequence[Sample | Fleet]) -> list[Group]:
    """A table of totals has no single outages to list."""
    return [
        group.model_copy(update={"longest_outages": _longest(sample), "repeats": _repeats(sample.logged)})
        if isinstance(sample, Fleet) and sample.periods is None and group.repairable
        else group
        for group, sample in zip(groups, samples, strict=True)
    ]


def _longest(fleet: Fleet) -> list[LongOutage]:
    failures = fleet.failures.assign(length=fleet.failures["end"] - fleet.failures["start"])
    longest = failures[failures["length"] > 0].nlargest(_LISTED, "length")
    return [
        LongOutage(
            unit=outage.unit,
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
    if gaps.empty:
        return None
    # Orders of one date are often one job, and so are those a day apart. So with whole dates a repeat begins on the
    # next day, and a single day is not tried.
    half_step = fleet.histories.resolution / 2
    found = []
    for within in _times_tried(fleet, gaps):
        shortest, longest = half_step, within + half_step
        chance = _outlasting(gaps, shortest) - _outlasting(gaps, longest)
        if within > 3 * half_step and 0 < chance.mean() <= _MOST_BY_CHANCE:
            repeated = (gaps["gap"] >= shortest) & (gaps["gap"] < longest)
            found.append(_counted(gaps.assign(repeats=repeated, expected=chance), within))
    if not found:
        return None
    best = min(found, key=lambda result: (result.p_value, result.expected - result.failures))
    return best.model_copy(update={"p_value": min(best.p_value * len(found), 1)})


def _gaps(fleet: Fleet) -> pd.DataFrame:
    """Each time from a repair to the next failure of its cause, with its `failures` and the time `operated`."""
    failures, stops = fleet.failures[["position", "unit", "mode", "start", "end"]], fleet.stops
    if (failures["mode"] != "").any():
        failures = failures[failures["mode"] != ""]
    entry, exit_, _ = fleet.watched
    operated = exit_ - entry - np.bincount(stops["position"], stops["end"] - stops["start"], entry.size)
    alike = failures.groupby(["position", "mode"], sort=False, observed=True)
    gaps = failures.assign(
        gap=failures["start"] - alike["end"].shift(),
        failures=alike["start"].transform("size"),
        operated=operated[failures["position"]],
    )
    return gaps[gaps["gap"].notna() & (gaps["operated"] > 0)]


def _times_tried(fleet: Fleet, gaps: pd.DataFrame) -> list[float]:
    if fleet.days_per_unit:
        return [days / fleet.days_per_unit for days in _DAYS_TRIED]
    mean_gap = (gaps["operated"] / gaps["failures"]).mean()
    return [float(f"{share * mean_gap:.1g}") for share in _SHARES_TRIED]


def _outlasting(gaps: pd.DataFrame, time: float) -> pd.Series:
    return (1 - time / gaps["operated"]).clip(lower=0) ** gaps["failures"]


def _counted(gaps: pd.DataFrame, within: float) -> Repeats:
    """The count is taken as Poisson, which errs on the side of caution."""
    faults = gaps.groupby(["unit", "mode"], sort=False, observed=True)
    totals = faults[["repeats", "expected"]].sum().assign(failures=faults.size() + faults["position"].nunique())
    totals = totals.assign(excess=totals["repeats"] - totals["expected"])
    worst = totals[totals["excess"] > 0].nlargest(_LISTED, "excess").reset_index()
    count, expected = int(gaps["repeats"].sum()), float(gaps["expected"].sum())
    return Repeats(
        within=within,
        failures=count,
        expected=expected,
        p_value=special.gammainc(count, expected) if count else 1.0,
        by_cause=bool((gaps["mode"] != "").any()),
        worst=[
            RepeatedFault(
                unit=row.unit, cause=row.mode or None, failures=row.failures, repeats=row.repeats, expected=row.expected
            )
            for row in worst.itertuples()
        ],
    )
