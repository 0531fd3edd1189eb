"""The power-law process against Crow's closed forms, and what a fleet's model expects."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from lifelaw.analysis.repairable import process
from lifelaw.analysis.repairable.group import flow_of
from lifelaw.options import Options
from lifelaw.result.repairable import Departure
from tests.analysis.records import ends, fleet

OPTIONS = Options(repairable=True, horizon=100, periods=2, confidence=0.9, bounds="wald")
AGES = 1000 * np.sqrt((np.arange(60) + 0.5) / 60)
# Three machines, of which two never fail.
SHAPE = 60 / np.log(1000 / AGES).sum()
SCALE = 1000 / 20 ** (1 / SHAPE)
TWICE_AS_MANY = {"departure": Departure(share=0.15, failures=30, expected=15)}


def with_outages(ages):
    outages = [*(("a", age, age + 1) for age in ages), ("a", 1, 7, "maintenance")]
    log = fleet([("a", 0, 1000), ("", 0, 1000, 2)], outages)
    return log, flow_of(log, OPTIONS)


@pytest.fixture(scope="module")
def ageing():
    return with_outages(AGES)


@pytest.fixture(scope="module")
def steady():
    return with_outages(np.arange(10, 1000, 20))


@pytest.mark.parametrize("dispersion", [1, 4])
def test_the_power_law_has_crows_estimates(ageing, dispersion):
    found = process.power_law(ageing[0], dispersion, OPTIONS)
    reach = stats.norm.ppf(0.95) * np.sqrt(dispersion / 60)
    assert ends(found.params["shape"]) == approx(SHAPE * np.exp([0, -reach, reach]), rel=1e-4)
    assert found.params["scale"].estimate == approx(SCALE, rel=1e-5)
    assert found.loglik == approx(np.log(SHAPE / AGES * (AGES / SCALE) ** SHAPE).sum() - 60)
    assert (found.curve.age[0], found.curve.age[-1], found.curve.value[-1]) == approx((0, 1000, 20), rel=1e-4)


def test_a_power_law_needs_two_failures_and_has_walds_bounds_under_clustering():
    one, two = (fleet([("a", 0, 9)], [("a", 2), ("a", 5)][:count]) for count in (1, 2))
    assert process.power_law(one, 1, OPTIONS) is None
    methods = [process.power_law(two, each, Options(bounds="profile")).params["shape"].method for each in (1, 2)]
    assert methods == ["profile", "wald"]


def test_under_a_trend_machines_are_due_the_rise_of_the_power_law(ageing):
    (log, model), ages = ageing, np.array([0, 400, 1000])
    due = ((ages + 100) / SCALE) ** SHAPE - (ages / SCALE) ** SHAPE
    gained = process.relative_cumulative(model, ages + 100) - process.relative_cumulative(model, ages)
    assert gained == approx(due, rel=1e-4)
    doubled = process.forecast(log, model.model_copy(update=TWICE_AS_MANY), OPTIONS).periods[0].failures
    forecast = process.forecast(log, model, OPTIONS)
    first = forecast.periods[0].failures
    assert (first.estimate, forecast.in_service, forecast.approximate) == (approx(3 * due[2], rel=1e-4), 3, False)
    assert doubled.estimate == approx(2 * first.estimate)
    assert first.lower <= stats.poisson.ppf(0.05, 3 * due[2]) < stats.poisson.ppf(0.95, 3 * due[2]) < first.upper < 26


def test_todays_mtbf_counts_only_operating_time(ageing):
    assert ageing[1].mtbf_now.estimate == approx((3000 - 66) / 3000 / (20 * SHAPE / 1000), rel=2e-4)


def test_at_a_steady_flow_machines_are_due_their_share_of_the_time_watched(steady):
    log, model = steady
    assert process.relative_cumulative(model, np.array([0, 900])) == approx([0, 900])
    assert (model.mtbf_now, model.departure) == (None, None)
    assert process.forecast(log, model.model_copy(update=TWICE_AS_MANY), OPTIONS).approximate


@pytest.mark.parametrize(("latest", "seen", "times"), [({}, 50, 0.2), (TWICE_AS_MANY, 30, 10 / 15)])
def test_clustered_failures_leave_a_wider_gamma_law_for_the_mean(steady, latest, seen, times):
    model = steady[1].model_copy(update={"trend": steady[1].trend.model_copy(update={"dispersion": 10})} | latest)
    expected, prediction = process.expected_failures(
        model, np.array([500, 200]), np.array([2, -2]), np.random.default_rng(0)
    )
    assert (expected, prediction.dispersion) == (approx(seen * times), 10)
    assert stats.kstest(prediction.means, stats.gamma(seen / 10 + 1, scale=10 * times).cdf).pvalue > 0.01


@pytest.mark.parametrize(("seen", "departs"), [(0, True), (1, False), (16, False), (18, True)])
def test_the_end_of_a_log_departs_from_the_model_at_the_one_percent_level(steady, seen, departs):
    """The model rests on 50 failures in 3,000, and the last 15% of this watch is 450 long."""
    law = stats.nbinom(51, 1 / 1.15)
    assert departs == (2 * min(law.cdf(seen), law.sf(seen - 1)) < 0.01)
    log = fleet([("a", 1000, 4000)], [("a", age) for age in [3540, *np.linspace(3560, 3990, seen)]])
    found = process.departure(log, steady[1], 0)
    assert (found and (found.failures, found.expected)) == ((seen, approx(7.5)) if departs else None)
