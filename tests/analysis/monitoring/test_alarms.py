"""How the chance of a false alarm is shared, and what counts as a change."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from lifelaw import Lifetimes
from lifelaw.analysis.lives.sample import Sample
from lifelaw.analysis.monitoring.alarms import with_alarms
from lifelaw.analysis.monitoring.changes import State, changes_of_group, with_changes
from lifelaw.analysis.monitoring.excess import Parts
from lifelaw.analysis.monitoring.prediction import excess_by_part, predict_new_failures, predictor_of_laws
from lifelaw.analysis.repairable.group import flow_of
from lifelaw.analysis.run import analyze_dataset, split
from lifelaw.ingest import read
from lifelaw.options import Options
from lifelaw.result import Group
from lifelaw.result.common import Quantity
from lifelaw.result.drivers import Excess
from lifelaw.result.lives import Selection
from lifelaw.result.outlook import Change
from tests.analysis.lives.laws import drawn, fit
from tests.analysis.records import ends, fleet


def judged(whole, *parts, tested=7):
    """The group has 100 failures for 50 expected. A part is its p-value and its failures, for 5 expected."""
    excesses = [Excess(column="x", level="", failures=seen, expected=5, p_value=p_value) for p_value, seen in parts]
    change = Change(kind="failures", failures=100, expected=Quantity(estimate=50), p_value=whole)
    return with_alarms({"g": change}, {"g": Parts(excesses, tested)})["g"]


@pytest.mark.parametrize(
    ("whole", "part", "adjusted", "where"),
    [
        (0.013, (0.5, 30), 0.02, []),
        (0.039, (0.003, 30), 0.06, []),
        (0.9, (0.5, 30), 1, []),
        (0.9, (0.001, 10), 0.02, [True]),
        (0.013, (0.0001, 17), 0.002, []),
        (0.013, (0.0001, 18), 0.002, [True]),
    ],
)
def test_the_whole_has_65_percent_of_the_allowance_and_its_parts_share_the_rest(whole, part, adjusted, where):
    """A tenth of 100 failures is 18 or more by a mid-p chance of 0.007, and 17 or more by 0.015."""
    found = judged(whole, part)
    assert (found.p_adjusted, found.significant) == (approx(adjusted), adjusted < 0.04)
    assert ([part.significant for part in found.where], found.parts_tested) == (where, 7)


def test_once_the_whole_has_raised_the_alarm_up_to_five_suspects_are_named():
    suspects = [(0.001, 30)] * 6
    assert [part.significant for part in judged(0.01, *suspects, tested=70).where] == [False] * 5
    assert judged(0.5, *suspects, tested=70).where == judged(0.01, (0.003, 30), tested=70).where == []


def side(lifetimes, law="weibull"):
    """A group under the Weibull law with shape 2 and scale 100, known exactly."""
    totals = {name: getattr(lifetimes, name) for name in ("units", "failures", "dead_on_arrival")}
    group = Group(name="g", **totals, fits=[fit(law, 0)], selection=Selection(verdict="fits", law=law))
    return group, Sample("g", lifetimes, {}, lifetimes)


def changes(now, before):
    return {change.kind: change for change in changes_of_group(*now, *before, 0.9, np.random.default_rng(0))}


BEFORE = side(Lifetimes.from_ages([0, 20, 30], [1, 1, 0], count=[1, 4, 100]))


def test_new_failures_are_poisson_about_the_hazard_that_was_newly_lived():
    now = Lifetimes.from_ages([0, 20, 35, 40, 50], [1, 1, 1, 0, 0], count=[3, 4, 12, 88, 10], entry=[0, 0, 0, 0, 40])
    found, law = changes(side(now, "lognormal"), BEFORE), stats.poisson(12 * 0.1225 + 88 * 0.16 + 10 * 0.09 - 9)
    assert (found["new_records"].units, found["new_records"].failures, found["failures"].failures) == (12, 14, 12)
    assert ends(found["failures"].expected) == approx([law.mean(), *law.ppf([0.05, 0.95])])
    assert (found["failures"].p_value, found["failures"].approximate) == (approx(law.sf(11)), False)
    assert (found["law"].before, found["law"].after) == ("weibull", "lognormal")


@pytest.mark.parametrize(
    ("age", "count", "kinds"),
    [
        (30, [1, 4, 100], []),
        (30.1, [1, 4, 100], ["failures"]),
        (29.9, [1, 4, 100], ["not_comparable"]),
        (40, [1, 3, 101], ["not_comparable"]),
        (40, [1, 4, 99], ["not_comparable"]),
    ],
)
def test_fewer_units_failures_or_hours_are_a_correction_and_no_news(age, count, kinds):
    assert list(changes(side(Lifetimes.from_ages([0, 20, age], [1, 1, 0], count=count)), BEFORE)) == [
        "new_records",
        *kinds,
    ]


def test_a_fleet_that_was_not_watched_from_new_is_due_only_its_new_time():
    before = fleet([("a", 100, 200), ("", 150, 200, 2)], [("a", 120), ("a", 170)])
    old = Group(name="g", units=3, failures=2, repairable=flow_of(before, Options()))
    now = fleet([("a", 100, 260), ("", 150, 260, 2), ("b", 30, 50)])
    assert predict_new_failures(now, old, before, np.random.default_rng(0))[0] == approx(2 / 200 * (3 * 60 + 20))


def test_parts_are_predicted_by_each_draw_of_the_law():
    predict = predictor_of_laws(drawn("weibull", (2, 100), (1, 100)))
    expected, prediction = predict(np.array([0.0, 10, 30]), np.array([1.0, -50, 50]))
    assert (expected, prediction.at_most(7)) == approx((4, stats.poisson.cdf(7, 10)))


def state(records, **given):
    options = Options(laws=("exponential",), resamples=0, **given)
    dataset = read(records, options)
    return State(analyze_dataset(dataset, options), split(dataset, options))


def test_groups_are_matched_by_name_and_only_on_the_same_basis():
    records = pd.DataFrame({"lot": list("aabbb"), "time": [5, 9, 4, 8, 9], "failed": [1, 0, 1, 1, 0]})
    now = state(records, by="lot")
    old, new = with_changes(now, state(records[:2], by="lot")).groups
    assert (old.changes[0].kind, new.changes) == ("new_records", [Change(kind="new_group", units=3, failures=2)])
    for other in (state(records), replace(now, samples=[fleet([("a", 0, 9)])] * 2)):
        assert [group.changes for group in with_changes(now, other).groups] == [[Change(kind="not_comparable")]] * 2


def test_a_last_run_that_kept_no_dates_is_wound_back_from_todays_records():
    installed = ["2024-01-01"] * 20 + ["2024-02-01"] * 20
    failed = ["2024-02-10", "2024-03-01", *[None] * 18, "2024-03-01", *["2024-03-02"] * 4, *[None] * 15]
    records = pd.DataFrame({"unit": range(40), "installed": installed, "failed_on": failed})
    now = state(records, as_of="2024-04-01")
    before = state(records.replace("2024-03-02", None), as_of="2024-03-01")
    (old,), (sample,) = before.result.groups, before.samples
    kept, wound = (
        excess_by_part(now.samples[0], old, old_sample, before.result, [])
        for old_sample in (sample, replace(sample, histories=None))
    )
    assert (wound.tested, [(part.level, part.failures) for part in wound.excesses]) == (
        2,
        [("2024-02-01/2024-02-29", 4)],
    )
    assert wound.excesses[0].expected == approx(kept.excesses[0].expected, rel=1e-5)


def test_a_fleets_change_names_its_part_and_the_move_of_its_mtbf():
    def until(end):
        rows = [(f"m{n}", age + n, 1, "ab"[n % 2]) for n in range(4) for age in range(10, 100, 20)]
        rows += [("m1", age, 1, "b") for age in range(101, end, 2)] + [(f"m{n}", end, 0, "ab"[n % 2]) for n in range(4)]
        return state(pd.DataFrame(rows, columns=["unit", "time", "event", "site"]), repairable=True, factors=("site",))

    now, before = until(140), until(100)
    found = {change.kind: change for change in with_changes(now, before).groups[0].changes}
    assert (found["mtbf"].before, found["mtbf"].after) == (20, now.result.groups[0].headline.estimate)
    (part,) = found["failures"].where
    assert (part.column, part.level, part.failures, part.expected) == ("site", "b", 20, approx(4))
    assert (found["failures"].parts_tested, found["failures"].approximate) == (2, False)
