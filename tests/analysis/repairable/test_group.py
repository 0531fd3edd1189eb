"""A fleet's causes, requirements, cautions and options."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from lifelaw.analysis import steps
from lifelaw.analysis.repairable.group import _cautions, check_inputs, flow_of, group_of, subjects_of
from lifelaw.options import Options
from lifelaw.result.repairable import Departure
from lifelaw.support.errors import InputError
from tests.analysis.records import ends, fleet, machines

OUTAGES = [
    ("b", 0, 12, "repair", "belt"),
    *(("a", start, start + 2, "repair", "valve") for start in (20, 50, 80)),
    ("b", 30, 37, "repair", "belt"),
    ("b", 60, 61),
    ("b", 70, 75, "maintenance", "belt"),
]


def plant(**more):
    return fleet([("b", 10, 100), ("a", 10, 100)], OUTAGES, **more)


def test_causes_come_commonest_first_with_their_share_of_failures_over_that_of_parts():
    options = Options(parts=("valve=2", "belt=5", "seal=1"), confidence=0.9, yearly_cost=30, purchase_cost=200)
    model = flow_of(plant(costs=[1, 2, 3, 4, 50, 60, 70]), options)
    valve, unnamed, belt, seal = model.causes
    found = [(each.failures, each.downtime, each.cost) for each in model.causes]
    assert (found, belt.name) == ([(3, 6, 9), (1, 1, 60), (1, 7, 50), (0, 0, 0)], "belt")
    for cause, parts in ((valve, 2), (belt, 5), (seal, 1)):
        shares = [cause.failures / 4, *stats.binomtest(cause.failures, 4).proportion_ci(0.9)]
        assert ends(cause.relative_failure_ratio) == approx(np.divide(shares, parts / 8))
    assert (unnamed.relative_failure_ratio, model.operating_cost_ratio) == (None, 0.15)
    assert [unit.name for unit in model.by_unit] == ["a", "b"]
    assert model.by_unit[0].mtbf.upper == approx(84 / stats.gamma.ppf(0.05, 3))
    assert (model.flow[0].start, model.flow[-1].end) == (10, 100)
    assert [point.age for point in model.mcf] == [row.end for row in model.flow]


def test_a_doubtful_watch_meets_no_requirement_and_gets_no_law():
    options = Options(min_mtbf=1, min_availability=0.9999)
    for doubted, verdict, sets in (([], "met", 2), (["all"], "undecided", 1)):
        log = plant(doubted=doubted)
        model = flow_of(log, options)
        assert [each.verdict for each in group_of(log, model, {}, options).requirements] == [verdict, "not_met"]
        assert (len(subjects_of(log, model, options)), model.power_law is None) == (sets, bool(doubted))


def test_a_fleet_that_was_never_watched_has_only_a_warning():
    (group,) = steps.all_steps(steps.Work([fleet([("a", 5, 5)])]), Options())
    assert (group.repairable, group.exposure, group.units, len(group.warnings)) == (None, 0, 1, 1)
    assert flow_of(fleet([("a", 5, 5.5)]), Options()).operating_time == 0.5


def test_clusters_and_a_departure_are_said_in_round_figures():
    model = flow_of(machines([3]), Options())

    def said(dispersion, departure=None):
        trend = model.trend.model_copy(update={"dispersion": dispersion})
        return [each.values for each in _cautions(model.model_copy(update={"trend": trend, "departure": departure}))]

    assert (said(1.5), said(1.64), model.causes) == ([], [{"dispersion": 1.6}], [])
    latest = Departure(share=0.15, failures=30, expected=12.345)
    assert said(1, latest) == [{"percent": 15, "failures": 30, "expected": 12.3}]


def test_restoration_is_read_as_the_chance_of_being_done():
    lengths = stats.expon.ppf((np.arange(12) + 0.5) / 12, scale=3)
    log = fleet([("a", 0, 1200)], [("a", 50 + 100 * n, 50 + 100 * n + each) for n, each in enumerate(lengths)])
    options = Options(laws=("exponential",), resamples=0, restore_within=(4,), gamma=(50,), bounds="wald")
    found = steps.all_steps(steps.Work([log]), options)[0].repairable.restoration
    means = lengths.mean() * np.exp(np.array([0, -1, 1]) * stats.norm.ppf(0.975) / np.sqrt(12))
    assert [each.gamma for each in found.gamma_time] == [90, 50]
    assert ends(found.gamma_time[0]) == approx(means * np.log(10), rel=1e-4)
    assert ends(found.within[0]) == approx(-np.expm1(-4 / means[[0, 2, 1]]), rel=1e-4)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"yearly_cost": 5}, "--yearly-cost and --purchase-cost go together"),
        ({"unmaintained": "all"}, "--maintained and --unmaintained go together"),
        ({"maintained": "all", "unmaintained": "al"}, "no group 'al'"),
        ({"parts": ("valves=2",)}, "names no cause"),
    ],
)
def test_options_that_do_not_fit_the_log_are_refused(given, message):
    check_inputs([plant()], Options(parts=("valve=2", "seal=1"), yearly_cost=1, purchase_cost=2))
    with pytest.raises(InputError, match=message):
        check_inputs([plant()], Options(**given))


def test_a_further_order_for_one_failure_adds_its_cost_but_no_failure():
    log = plant(costs=[1, 2, 3, 4, 50, 60, 70])
    log.outages.loc[log.outages["start"] == 80, ["count", "observed"]] = 0, False
    valve = flow_of(log, Options()).causes[0]
    assert (valve.name, valve.failures, valve.cost, valve.relative_failure_ratio) == ("valve", 2, 9, None)
