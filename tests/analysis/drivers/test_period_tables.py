"""The tables by period and by cohort, with a rate by age that is given."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from lifelaw.analysis.drivers import periods
from lifelaw.analysis.drivers.calendar import Calendar
from lifelaw.options import Options
from lifelaw.result import Group
from tests.analysis.records import day, fleet, lives, machines

MONTHS = day(np.arange("2024-01", "2024-08", dtype="datetime64[M]"))


def mid_p(seen, share):
    law = stats.binom(sum(seen), share)
    return law.sf(seen) + law.pmf(seen) / 2


def table(seen, expected, p_value=0.5, exposure=1, sliver=0.0):
    calendar = Calendar.covering(MONTHS[0], MONTHS[len(seen) - 1], np.zeros(0), 1, 99)
    columns = (np.full(len(seen), each, dtype=float) for each in (exposure, seen, expected, p_value))
    return periods._PeriodTable(calendar, *columns, sliver)


@pytest.mark.parametrize("days", [1, 1 / 24, 7])
def test_each_month_and_cohort_is_due_the_hazard_that_was_lived_in_it(days):
    rng = np.random.default_rng(0)
    origin, entry = MONTHS[0] + rng.integers(0, 80, 50), np.append(np.zeros(25), rng.uniform(0, 20, 25))
    age, failed, count = entry + rng.uniform(1, 80, 50), rng.random(50) < 0.5, rng.integers(1, 4, 50)
    histories = lives(age / days, failed, entry=entry / days, count=count, origin=origin / days, days=days)
    found = periods._by_period(histories, np.square)
    edges = MONTHS[: found.calendar.size + 1]
    reached = np.clip(edges[:, None] - origin, entry, age)
    due, seen = np.diff(reached**2 @ count), np.histogram(origin + age, edges, weights=count * failed)[0]
    assert found.exposure * days == approx(np.diff(reached @ count), rel=1e-5)
    assert (found.observed.tolist(), found.expected) == (seen.tolist(), approx(due / due.sum() * seen.sum(), rel=1e-5))
    assert found.p_value == approx(mid_p(seen, due / due.sum()), rel=1e-4)
    found = periods._by_cohort(histories, np.square)
    time, due, seen = (
        np.histogram(origin, MONTHS[:4], weights=count * each)[0] for each in (age - entry, age**2 - entry**2, failed)
    )
    assert (found.exposure * days, found.p_value) == (approx(time), approx(mid_p(seen, due / due.sum())))


def test_a_watch_that_ends_at_midnight_opens_no_new_month():
    found = periods._by_period(lives([60 * 24], origin=MONTHS[0] * 24, days=1 / 24), np.square)
    assert found.exposure == approx([31 * 24, 29 * 24])


def test_the_variance_of_machines_rates_is_what_poisson_does_not_explain():
    assert periods.machine_variance(machines([1, 9, 1, 9]).histories, np.full(4, 5.0)) == approx((16 - 5) / 25)
    assert periods.machine_variance(machines([5, 5]).histories, np.full(2, 5.0)) == 0
    with_idle = fleet([("a", 0, 9), ("", 0, 9, 3)], [("a", age) for age in range(1, 9)]).histories
    assert periods.machine_variance(with_idle, np.full(2, 2.0)) == approx((36 + 3 * 4 - 8) / 16)


def test_a_cohort_of_unlike_machines_has_a_negative_binomial_count():
    origins, counts = MONTHS[[0, 0, 1, 1, 2]], [2, 4, 9, 15, 0]
    watches = [(f"m{n}", start, start + 100, 1, start) for n, start in enumerate(origins)]
    failures = [(f"m{n}", origins[n] + 1 + k) for n, count in enumerate(counts) for k in range(count)]
    found = periods._by_cohort(fleet(watches, failures, days=1).histories, lambda ages: 0.06 * ages)
    shape = 2 / ((np.var(counts) - 6) / 36)
    assert found.p_value[1:] == approx([stats.nbinom.sf(23, shape, shape / (shape + 12)), 1])


def test_unwatched_periods_and_slivers_at_the_ends_are_not_listed():
    exposure = [5, 100, 0, 5, 100, 5]
    assert table([0, 1, 0, 0, 1, 0], 1, exposure=exposure).rows.tolist() == [0, 1, 3, 4, 5]
    assert table([0, 1, 0, 0, 1, 0], 1, exposure=exposure, sliver=0.1).rows.tolist() == [1, 3, 4]
    assert table([1, 1, 1, 0, 1, 0], 1, exposure=exposure, sliver=0.1).rows.tolist() == [0, 1, 2, 3, 4]


def test_a_period_is_tested_only_if_it_could_show_something():
    assert table([1, 1], [1, 1]).tested.tolist() == [0, 1]
    assert table([1, 0], [0.5, 0.5]).tested.tolist() == []
    assert table([5, 0], [4.999, 0.001]).tested.tolist() == [1]


def test_all_groups_share_one_allowance_and_a_single_failure_is_never_named():
    tables = {0: table([2, 1], [1, 2], [0.01, 1e-6]), 3: table([4, 4], [4, 4], [0.03, 0.9]), 4: table([1], [1])}
    found = periods._judged(tables, 0.05)
    assert [each.significant for group in found.values() for each in group] == [True, False, False, False, False]
    assert (found[3][0].p_value, found[4][0].p_value, found[3][1].end) == (0.03, None, "2024-02-29")


@pytest.mark.parametrize(("marked", "run"), [("1011101", (2, 4)), ("1111111", (0, 6)), ("0100010", (5, 5))])
def test_the_worst_run_lies_around_the_least_p_value(marked, run):
    assert periods._worst_run(np.array(list(marked)) == "1", np.array([5, 4, 3, 1, 3, 2, 5])) == run


@pytest.mark.parametrize(("by_period", "by_cohort", "named"), [(0.021, 0.0038, [1, 0]), (0.0215, 0.0037, [0, 1])])
def test_periods_get_most_of_alpha_and_cohorts_the_rest(monkeypatch, by_period, by_cohort, named):
    tables = [table([6, 2], [4, 4], [p_value, 0.9]) for p_value in (by_period, by_cohort)]
    monkeypatch.setattr(periods, "_tables", lambda *_: tables)
    histories = [lives([5], origin=0, days=1), lives([5]), lives([5], entry=5, origin=0, days=1), None]
    dated, *others = periods.with_periods([Group(name="a", units=1, failures=0)] * 4, histories, Options())
    assert [dated.by_period[0].significant, dated.by_cohort[0].significant] == named
    assert not any(group.by_period for group in others)


def test_the_rate_by_age_is_found_again_without_the_bad_month():
    """Very many units from each of three months fail at one rate, and at five times that in April."""
    origin, when = np.array([(start, each) for start in MONTHS[:3] for each in np.arange(start + 0.5, MONTHS[-1])]).T
    count = np.where((when > MONTHS[3]) & (when < MONTHS[4]), 5, 1)
    histories = lives(
        [*when - origin, *MONTHS[-1] - MONTHS[:3]],
        [1] * when.size + [0] * 3,
        count=[*count, 1e6, 1e6, 1e6],
        origin=[*origin, *MONTHS[:3]],
        days=1,
    )
    by_period, _ = periods._tables(histories, 0.05)
    assert by_period.expected == approx(np.histogram(when, MONTHS)[0] / when.size * count.sum(), rel=0.03)


@pytest.mark.parametrize(
    ("months", "by_period", "by_cohort"), [(72, 72, 72), (73, 73, 25), (120, 120, 40), (121, 41, 41)]
)
def test_months_give_way_to_quarters_after_ten_years_and_for_cohorts_after_six(months, by_period, by_cohort):
    histories = lives([5, 5], origin=day(np.datetime64("2010-01") + np.array([0, months - 1])), days=1)
    assert (periods._by_period(histories, np.square).calendar.size, periods.cohorts_of(histories).size) == (
        by_period,
        by_cohort,
    )


def test_a_failure_at_the_last_midnight_has_its_month_and_only_intervals_spill_slivers():
    exact = periods._by_period(lives([31], True, origin=MONTHS[0], days=1), np.square)
    assert (exact.observed.tolist(), exact.rows.tolist()) == ([0, 1], [0, 1])
    for upper, rows in ((10, [0, 1]), (20, [0])):
        histories = lives([10, 33], [1, 0], upper=upper, origin=MONTHS[0], days=1)
        assert periods._by_period(histories, np.square).rows.tolist() == rows


@pytest.mark.parametrize("days", [1, 1 / 24])
def test_the_laws_are_tried_again_without_exactly_the_marked_days(monkeypatch, days):
    tried, fitted = [], periods.steps.fitted
    monkeypatch.setattr(periods.steps, "fitted", lambda subjects: tried.extend(subjects) or fitted(subjects))
    ages = np.array([30, 31, 59, 60])  # the last of January, both ends of February, and the first of March
    histories = lives(ages / days, True, origin=MONTHS[0] / days, days=days)
    marked = periods._judged({0: table([2, 9, 2], 4, [0.9, 1e-9, 0.9])}, 0.05)[0]
    group, options = Group(name="a", units=4, failures=4, by_period=marked), Options(laws=("exponential", "weibull_3p"))
    assert periods._law_without_excess(group, histories, options) is None
    (subject,) = tried
    assert (subject.lifetimes.lower[subject.lifetimes.failed] * days, subject.options.laws) == (
        approx([30, 60]),
        ("exponential",),
    )
    assert subject.lifetimes.exposure * days == approx(ages.sum() - 0.5 - 28.5 - 29)
