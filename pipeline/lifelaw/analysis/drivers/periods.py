"""Failures by calendar period and by period of installation, against what the units' ages would lead one to expect."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from lifelaw.analysis.drivers.baseline import BaselineHazard, baseline_of
from lifelaw.analysis.drivers.calendar import Calendar
from lifelaw.analysis.histories import Histories
from lifelaw.analysis.lives import steps
from lifelaw.fitting.multiple import holm
from lifelaw.fitting.rates import excess_p_value
from lifelaw.goodness.selection import select
from lifelaw.laws import LAWS
from lifelaw.lifetimes import Array, Mask
from lifelaw.options import Options
from lifelaw.result import Group
from lifelaw.result.drivers import Period

_MOST_PERIODS, _MOST_COHORTS = 120, 72
# The chance of a false finding is shared between the two kinds. Fewer failures fall in a month than in a batch's life.
_SHARE_OF_PERIODS = 0.85
_MOST_ORIGINS = 4000
_FEWEST_FAILURES, _FAILURES_FOR_REFIT = 2, 20
_SLIVER = 0.1


@dataclass(frozen=True)
class _PeriodTable:
    """Observed and expected failures in each period of a calendar.

    A first or last period with no failures, and less than the share `sliver` of the largest exposure, is left out.
    """

    calendar: Calendar
    exposure: Array
    observed: Array
    expected: Array
    p_value: Array
    sliver: float = 0.0

    @property
    def rows(self) -> np.ndarray:
        """The periods that were watched. Months differ in length, so a table by age spills a sliver past each end."""
        rows = np.flatnonzero((self.exposure > 1e-9 * self.exposure.max()) | (self.observed > 0))
        sliver = (self.exposure < self.sliver * self.exposure.max()) & (self.observed == 0)
        return np.setdiff1d(rows, [row for row in rows[[0, -1]] if sliver[row]])

    @property
    def tested(self) -> np.ndarray:
        """The periods that could show an excess: none that expects all the failures, nor any if they are too few."""
        total = self.observed.sum()
        return self.rows[(self.expected[self.rows] < 0.999 * total) & (total >= _FEWEST_FAILURES)]


def with_periods(groups: Sequence[Group], histories: Sequence[Histories | None], options: Options) -> list[Group]:
    """The groups, with tables by period and by cohort for those that are dated. All their tests share one α."""
    dated = {position: own for position, own in enumerate(histories) if own and _has_dated_exposure(own)}
    periods, cohorts = {}, {}
    for position, own in dated.items():
        periods[position], cohorts[position] = _tables(own.survivors_merged(), options.alpha)
    share = _SHARE_OF_PERIODS if any(table.tested.size for table in cohorts.values()) else 1
    by_period = _judged(periods, share * options.alpha)
    by_cohort = _judged(cohorts, (1 - share) * options.alpha)
    updated = list(groups)
    for position, own in dated.items():
        group = groups[position].model_copy(update={"by_period": by_period[position], "by_cohort": by_cohort[position]})
        if group.verdict == "none_fits" and group.scheme != "grouped":
            group = group.model_copy(update={"fits_without_period": _law_without_excess(group, own, options)})
        updated[position] = group
    return updated


def _has_dated_exposure(histories: Histories) -> bool:
    return histories.dated and bool(histories.count @ (histories.left_at - histories.entry) > 0)


def _tables(histories: Histories, alpha: float) -> tuple[_PeriodTable, _PeriodTable]:
    """One group's table by calendar period, and its table by period of installation.

    Where units are of one age, a bad period bends the rate by age, and the periods far from it then seem bad too. So
    the rate by age is found again without it.
    """
    whole_dates = histories.through_last_date()
    baseline = baseline_of(whole_dates)
    table = _by_period(histories, baseline)
    marked = np.zeros(table.observed.size, dtype=bool)
    marked[table.tested] = holm(table.p_value[table.tested]) <= _SHARE_OF_PERIODS * alpha
    if marked.any():
        first, last = _worst_run(marked, table.p_value)
        others = whole_dates.outside(*table.calendar.moments[[first, last + 1]])
        if others.failures.count.sum() >= _FAILURES_FOR_REFIT:
            baseline = baseline_of(others)
            table = _by_period(histories, baseline)
    return table, _by_cohort(histories, baseline)


def _worst_run(marked: Mask, p_values: Array) -> tuple[int, int]:
    """The first and last of the marked periods in a row around the one that stands out most."""
    first = last = int(np.where(marked, p_values, np.inf).argmin())
    while first > 0 and marked[first - 1]:
        first -= 1
    while last + 1 < marked.size and marked[last + 1]:
        last += 1
    return first, last


def cohorts_of(histories: Histories) -> Calendar:
    """The calendar of the periods in which the units were installed."""
    assert histories.days_per_unit
    return Calendar.covering(
        histories.origin.min(), histories.origin.max(), histories.origin, histories.days_per_unit, _MOST_COHORTS
    )


def _by_period(histories: Histories, baseline: BaselineHazard) -> _PeriodTable:
    assert histories.days_per_unit
    opened, closed = histories.origin + histories.entry, histories.origin + histories.left_at
    failed_at = histories.failed_at
    # A watch that ends at midnight takes nothing from the day that then begins.
    last = max(closed.max() - 1e-3 / histories.days_per_unit, failed_at.max(initial=-np.inf), opened.min())
    calendar = Calendar.covering(opened.min(), last, failed_at, histories.days_per_unit, _MOST_PERIODS)
    observed = np.bincount(calendar.period_of(failed_at), histories.failures.count, calendar.size).astype(float)
    exposure = _spread_over_calendar(histories, calendar, lambda ages: ages)
    expected = _spread_over_calendar(histories.through_last_date(), calendar, baseline)
    by_interval = (histories.failures.lower < histories.failures.upper).any()
    return replace(_table(calendar, exposure, observed, expected), sliver=_SLIVER if by_interval else 0.0)


def _spread_over_calendar(histories: Histories, calendar: Calendar, measure: Callable[[Array], Array]) -> Array:
    """For a measure M of age, every period's sum of M(age on leaving it) − M(age on entering it).

    By an edge of the calendar, a unit that has left has added M(exit) − M(entry), and one still watched M(its age at
    the edge) − M(entry). Units with one origin have one age, so the work is linear in the rows.
    """
    origin, count, left_at = histories.origin, histories.count, histories.left_at
    assert histories.days_per_unit
    step = max(float(np.ptp(origin)) / _MOST_ORIGINS, 1 / histories.days_per_unit)
    slot = np.rint((origin - origin.min()) / step).astype(np.intp)
    slot = (np.cumsum(np.bincount(slot) > 0) - 1)[slot]
    slots, edges = slot.max() + 1, calendar.moments.size
    mean_origin = np.bincount(slot, origin * count) / np.maximum(np.bincount(slot, count), 1e-300)
    opened, closed = (calendar.period_of(origin + ages) + 1 for ages in (histories.entry, left_at))
    arrivals, departures = (np.bincount(slot * edges + edge, count, slots * edges) for edge in (opened, closed))
    watched = np.cumsum((arrivals - departures).reshape(slots, edges), axis=1)
    ages_at_edges = np.maximum(calendar.moments - mean_origin[:, None], 0)
    settled = np.bincount(closed, count * measure(left_at), edges)
    settled -= np.bincount(opened, count * measure(histories.entry), edges)
    return np.diff(np.cumsum(settled) + (watched * measure(ages_at_edges)).sum(axis=0)).clip(min=0)


def _by_cohort(histories: Histories, baseline: BaselineHazard) -> _PeriodTable:
    calendar, left_at = cohorts_of(histories), histories.left_at
    cohort = calendar.period_of(histories.origin)
    expected_by_unit = baseline(left_at) - baseline(histories.entry)
    exposure, observed, expected = (
        np.bincount(cohort, values, calendar.size).astype(float)
        for values in (
            histories.count * (left_at - histories.entry),
            histories.failed,
            histories.count * expected_by_unit,
        )
    )
    table = _table(calendar, exposure, observed, expected)
    if not histories.repairable:
        return table
    # Machines differ, and a cohort may be a single one: its count is negative binomial, not Poisson.
    squares = np.bincount(
        cohort, histories.count * expected_by_unit * histories.of_whole_machine(expected_by_unit), calendar.size
    )
    shape = expected**2 / np.maximum(machine_variance(histories, expected_by_unit) * squares, 1e-9 * expected + 1e-300)
    tail = special.betainc(np.maximum(observed, 1e-9), shape + 1e-300, expected / (expected + shape + 1e-300))
    return replace(table, p_value=np.maximum(table.p_value, np.where(observed > 0, tail, 1)))


def machine_variance(histories: Histories, expected: Array) -> float:
    """The squared coefficient of variation of the machines' own rates, by the method of moments."""
    failed, expected, count = map(histories.by_machine, (histories.failed, expected, histories.units))
    beyond_poisson = float(count @ (failed / count - expected) ** 2 - count @ expected)
    return max(beyond_poisson / max(float(count @ expected**2), 1e-300), 0.0)


def _table(calendar: Calendar, exposure: Array, observed: Array, expected: Array) -> _PeriodTable:
    """The table with the expected failures scaled to the observed total, and each period's binomial test."""
    total = observed.sum()
    share = expected / (expected.sum() + 1e-300)
    return _PeriodTable(calendar, exposure, observed, share * total, excess_p_value(observed, share, total))


def _judged(tables: dict[int, _PeriodTable], level: float) -> dict[int, list[Period]]:
    """The tables' rows as results. Holm's correction is over the periods of all the tables together."""
    tests = [(position, row) for position, table in tables.items() for row in table.tested.tolist()]
    adjusted = dict(zip(tests, holm([tables[position].p_value[row] for position, row in tests]), strict=True))

    def period(position: int, row: int) -> Period:
        table = tables[position]
        start, end = table.calendar.dates(row)
        return Period(
            start=start,
            end=end,
            exposure=table.exposure[row],
            failures=int(table.observed[row]),
            expected=table.expected[row],
            p_value=table.p_value[row] if (position, row) in adjusted else None,
            significant=bool(adjusted.get((position, row), 1) <= level and table.observed[row] >= _FEWEST_FAILURES),
        )

    return {position: [period(position, row) for row in table.rows.tolist()] for position, table in tables.items()}


def _law_without_excess(group: Group, histories: Histories, options: Options) -> str | None:
    """The simple law that fits when the run of periods around the one that stands out most is taken as unwatched."""
    marked = np.array([period.significant for period in group.by_period])
    if not marked.any() or not histories.days_per_unit:
        return None
    first, last = _worst_run(marked, np.array([period.p_value or 0 for period in group.by_period]))
    days = np.array([group.by_period[first].start, group.by_period[last].end], "datetime64[D]").astype(float)
    start, end = (days + np.array([-0.5, 0.5])) / histories.days_per_unit
    simple = tuple(law.name for law in steps.candidates(options) if not LAWS[law.name].composite)
    if not simple:
        return None
    subject = steps.Subject(group.name, histories.outside(start, end).exact_lifetimes(), replace(options, laws=simple))
    (tested,) = steps.tested(steps.fitted([subject]))
    selection = select(tested.lifetimes, tested.maxima, tested.tests, options.alpha)
    return selection.law if selection.tested else None
