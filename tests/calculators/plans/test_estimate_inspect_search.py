"""Three plans, against worked values and against simulations of what they promise."""

import itertools

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import lifelaw
from lifelaw import plan
from tests.calculators.given import bounded
from tests.references import REFERENCE


@pytest.fixture(scope="module")
def bearings():
    return lifelaw.analyze(REFERENCE / "ball_bearings.csv", laws="weibull", resamples=0)


@pytest.mark.parametrize(("error", "confidence", "failures"), [(0.2, 0.8, 27), (0.2, 0.9, 57), (0.1, 0.9, 194)])
def test_failures_for_an_exponential_mean(lifelaw_command, error, confidence, failures):
    answer = lifelaw_command.json("plan", "estimate", "--error", error, "--confidence", confidence)
    assert (answer["failures"], answer["units"]) == (failures, failures)


def test_so_many_weibull_lives_keep_the_error():
    failures = plan.estimate("weibull", shape=2, scale=1, error=0.1).failures
    scales = np.sqrt((np.random.default_rng(0).weibull(2, (20_000, failures)) ** 2).mean(axis=1))
    assert np.mean(1 / scales <= 1.1) == approx(0.9, abs=0.008)


def test_the_units_bring_those_failures_in_the_time():
    units = plan.estimate("exponential", rate=1e-3, error=0.2, test_time=500).units
    enough, one_fewer = stats.binom.sf(56, [units, units - 1], -np.expm1(-0.5))
    assert enough >= 0.9 > one_fewer


def test_a_result_gives_the_shape_with_its_doubt(bearings):
    answer = plan.estimate(bearings, error=0.1)
    assert answer.shape.estimate == approx(bearings.groups[0].chosen.params["shape"].estimate, rel=1e-4)
    assert answer.failures_if_known.lower < answer.failures < answer.failures_if_known.upper


@pytest.mark.parametrize("interval", [1e-3, 8760, 3e5, 1e7])
def test_hidden_failures_at_a_constant_rate(lifelaw_command, interval):
    spent = 2e-6 * interval
    share = spent / 2 if spent < 1e-8 else 1 + np.expm1(-spent) / spent
    assert plan.inspect("exponential", rate=2e-6, interval=interval).unavailability.estimate == approx(
        share, rel=1e-5, abs=0
    )
    answer = lifelaw_command.json("plan", "inspect", "--rate", 2e-6, "--unavailability", share)
    assert answer["interval"]["estimate"] == approx(interval, rel=1e-4)


@pytest.mark.parametrize("shape", [0.6, 3])
@pytest.mark.parametrize("share", [0.01, 0.3])
def test_hidden_failures_of_parts_that_age(shape, share):
    interval = plan.inspect("weibull", shape=shape, scale=1000, unavailability=share).interval.estimate
    lives = stats.weibull_min.ppf((np.arange(200_000) + 0.5) / 200_000, shape, scale=1000)
    assert 1 - lives.sum() / (interval * np.ceil(lives / interval)).sum() == approx(share, rel=2e-3)


def test_the_interval_carries_the_bounds_of_the_mean_life(bearings):
    interval = plan.inspect(bearings, unavailability=0.001).interval
    assert bounded(interval) == approx(0.002 * np.array(bounded(bearings.groups[0].chosen.mean)), rel=0.05)


def test_the_worked_order_of_checks(lifelaw_command):
    line = "--chance a=0.5 --chance b=0.3 --chance c=0.2 --check a=20 --check b=3 --check c=4"
    answer = lifelaw_command.json("plan", "search", *line.split())
    assert [check["cause"] for check in answer["checks"]] == ["b", "c", "a"]
    assert [answer[name]["estimate"] for name in ("mean_time", "mean_time_by_chance")] == approx([15.8, 22.3])


@pytest.mark.parametrize("seed", range(5))
def test_no_order_is_quicker(seed):
    weights, times = np.random.default_rng(seed).uniform(1, 9, (2, 5))
    answer = plan.search(dict(zip("abcde", weights, strict=True)), checks=dict(zip("abcde", times, strict=True)))
    orders = map(list, itertools.permutations(range(5)))
    assert answer.mean_time.estimate == approx(
        min(weights[order] @ times[order].cumsum() for order in orders) / weights.sum()
    )


@pytest.mark.parametrize("repairable", [False, True])
def test_causes_come_from_a_result(repairable):
    causes = ["seal"] * 10 + ["bearing"] * 6 + ["motor"] * 4
    records = pd.DataFrame(
        {"time": np.arange(1, 21) * 37 % 211, "cause": causes} | ({"unit": "a"} if repairable else {})
    )
    result = lifelaw.analyze(records, repairable=repairable, laws="exponential", resamples=0)
    answer = plan.search(result, checks={"seal": 20, "bearing": 3})
    assert answer.mean_time.estimate == approx(3 + 0.7 * 20)
    assert bounded(answer.checks[0].chance) == approx([0.3, *stats.beta.interval(0.95, 6.5, 15)], abs=0.02)
    assert "20% of the failures: motor" in answer.warnings[0]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("estimate --error 0.0001", "Over 100,000 failures"),
        ("estimate --error 0.2 --test-time 5", "need the law"),
        ("inspect --rate 1", "--unavailability or --interval"),
        ("inspect weibull_defective shape=1 scale=1 fraction=0.5 --interval 1", "no finite mean"),
        ("search --chance seal=1 --check seel=2", "Did you mean 'seal'"),
        ("search --chance seal=1 --check seal=soon", "seal=soon"),
        ("search --chance seal=1 --check seal=0", "above 0"),
        ("search --check seal=1", "a result.json, or --chance"),
    ],
)
def test_refusals(lifelaw_command, line, message):
    assert message in lifelaw_command.refusal("plan", *line.split())
