"""Simulated repair, against the Markov chain and against the formulas of renewal and queueing theory."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, stats

import lifelaw
from lifelaw.calculators.systems import simulation

WEIBULL = {"law": "weibull", "shape": 2.5, "scale": 1000}
LIFE = stats.weibull_min(2.5, scale=1000)


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    monkeypatch.setattr(simulation, "JOBS", 20_000)


def solve(parts, system=None, blocks=(), repair=(), **options):
    """Bounds at 99.9%, so that the many comparisons here all hold."""
    model = {"parts": parts, "blocks": {**dict(blocks), "system": system} if system else {}, "repair": dict(repair)}
    return lifelaw.system(model, **{"confidence": 0.999} | options)


def holds(value, truth, width=0.25):
    return value.lower <= truth <= value.upper and value.upper - value.lower <= width * truth


RATES = {
    "a": {"rate": 1 / 300, "repair": 100},
    "b": {"rate": 1 / 500, "repair": 60},
    "c": {"rate": 1 / 400, "repair": 200},
}
BRIDGE = [["in", "a", "x"], ["in", "b", "y"], ["x", "c", "y"], ["x", "b", "out"], ["y", "a", "out"]]


@pytest.mark.parametrize(
    ("inner", "repair"),
    [
        ({"parallel": ["a", "c"]}, {}),
        ({"of": ["a", "a", "c"], "need": 2}, {"crews": 1}),
        ({"series": ["a", "c"]}, {"crews": 1, "fail_while_down": True}),
        ({"standby": "c", "need": 2, "spares": 1, "idle_load": 0.3, "switch": 0.7}, {"crews": 2}),
        ({"standby": ["pair", "c"], "idle_load": 0.5}, {"failed_at_start": ["a"]}),
        ({"network": BRIDGE}, {"crews": 2}),
    ],
    ids=["parallel", "one crew", "failing while down", "warm standby", "standby of a block", "bridge"],
)
def test_it_agrees_with_the_markov_chain(inner, repair):
    def answer(**asked):
        blocks = {"inner": inner, "pair": {"series": ["a", "b"]}}
        return solve(RATES, {"series": ["inner", "b"]}, blocks, repair | asked, at=150, mission=50)

    exact, simulated = answer(), answer(histories=400)
    assert exact.simulation is None and simulated.simulation.histories == 400
    assert holds(simulated.unavailability, exact.unavailability.estimate, 0.1)
    assert holds(simulated.readiness, exact.readiness.estimate, 0.1)
    assert holds(simulated.mean, exact.mean.estimate, 0.5)
    assert holds(simulated.survival[0], exact.survival[0].estimate, 0.8)
    assert holds(simulated.availability_at[0], exact.availability_at[0].estimate, 0.4)


def test_its_bounds_cover_the_exact_answer_as_often_as_they_say(lifelaw_command, write):
    model = write("[parts]\na = {rate = 0.01, repair = 5}\n[repair]\nhorizon = 200\nhistories = 30", "m.toml")
    truth = (1 - (1 - math.exp(-42)) / 42) / 21  # the mean of (1 − e^(−(λ+μ)t))·λ/(λ+μ) over the horizon
    bounds = [
        lifelaw_command.json("system", model, "--no-report", "--seed", seed)["unavailability"] for seed in range(60)
    ]
    assert sum(found["lower"] <= truth <= found["upper"] for found in bounds) >= 54


@pytest.mark.parametrize("repair", [50, {"law": "lognormal", "mean": 50, "sigma": 1}])
def test_two_ageing_pumps_whatever_the_law_of_repair(repair, monkeypatch):
    monkeypatch.setattr(simulation, "JOBS", 50_000)
    answer = solve({"pump": {**WEIBULL, "repair": repair}}, {"parallel": "pump", "count": 2})
    assert holds(answer.unavailability, 0.002846, 0.4)
    assert holds(answer.simulation.parts[0].failures, 2 * answer.simulation.period / 937.26, 0.02)


def test_a_stock_makes_failures_wait_as_palms_theorem_says():
    """With failures in a Poisson stream, the spares on order are a Poisson count."""
    part = {"rate": 1e-3, "repair": 1e-3, "stock": 2, "lead_time": 2}
    repair = {"fail_while_down": True, "horizon": 2000, "histories": 12}
    answer = solve({"p": part}, {"series": "p", "count": 1000}, repair=repair)
    on_order = np.arange(40)
    backorders = np.maximum(on_order - 2, 0) @ stats.poisson.pmf(on_order, 2)
    assert holds(answer.simulation.parts[0].spare_wait, 2000 * backorders, 0.3)


@pytest.mark.parametrize("stop", [0, 10])
def test_planned_replacement_follows_the_renewal_reward_theorem(stop):
    answer = solve({"p": {**WEIBULL, "repair": 50, "replace_at": 600, "replace_time": stop}})
    working, forced, planned = integrate.quad(LIFE.sf, 0, 600)[0], 50 * LIFE.cdf(600), stop * LIFE.sf(600)
    cycle, record = working + forced + planned, answer.simulation.parts[0]
    assert holds(answer.unavailability, forced / (working + forced))
    assert holds(answer.mtbf, working / LIFE.cdf(600))
    assert holds(record.replacements, answer.simulation.period * LIFE.sf(600) / cycle)
    assert holds(answer.utilization, working / cycle) if stop else answer.utilization is None


def test_twins_are_not_stopped_together_and_parts_in_series_are():
    part = {"law": "normal", "mean": 1e4, "sd": 1, "repair": 5, "replace_at": 100, "replace_time": 10}
    repair = {"horizon": 1050, "histories": 10}
    assert solve({"p": part}, {"parallel": "p", "count": 2}, repair=repair).simulation.downtime.estimate == 0
    assert solve({"p": part}, {"series": "p", "count": 2}, repair=repair).simulation.downtime.estimate == approx(90)


def test_outages_too_rare_to_count_are_reckoned_by_formula_or_bounded():
    pumps = {"pump": {**WEIBULL, "repair": 1}}, {"parallel": "pump", "count": 4}
    answer = solve(*pumps)
    assert answer.unavailability.estimate == approx(888.2638**-4, rel=1e-5, abs=0)
    assert answer.mean.estimate is None and "formula" in answer.warnings[0]
    answer = solve(*pumps, repair={"crews": 1})
    assert 0 == answer.unavailability.estimate < answer.unavailability.upper and "bounds alone" in answer.warnings[0]


def test_a_fault_tree_of_ageing_parts_under_repair():
    parts = {name: {**WEIBULL, "repair": 200} for name in "abc"}
    gates = {"ab": {"and": ["a", "b"]}, "ac": {"and": ["a", "c"]}, "top": {"or": ["ab", "ac"]}}
    answer = lifelaw.system({"parts": parts, "gates": gates, "repair": {"fail_while_down": True}}, confidence=0.999)
    down = 200 / (200 + LIFE.mean())
    assert holds(answer.unavailability, down * (1 - (1 - down) ** 2))
    assert answer.cut_sets == [["a", "b"], ["a", "c"]]


def test_fitted_laws_widen_the_bounds_by_their_own_doubt():
    lives = LIFE.ppf(np.linspace(0.03, 0.97, 20))
    result = lifelaw.analyze(lives, laws="weibull", resamples=0)
    mean = result.groups[0].chosen.mean
    found = solve({"p": {"result": result, "repair": 50}}, confidence=0.95).mtbf
    assert [found.estimate, found.lower, found.upper] == approx([mean.estimate, mean.lower, mean.upper], rel=0.07)


def test_a_log_of_outages_gives_the_law_of_repair():
    down = np.cumsum(np.random.default_rng(0).exponential(500, 40) + 100)
    log = pd.DataFrame(
        {"unit": "a", "down": down, "up": down + stats.lognorm.ppf(np.linspace(0.02, 0.98, 40), 0.5, scale=20)}
    )
    result = lifelaw.analyze(log, repairable=True, laws="lognormal", resamples=0)
    answer = solve({"p": {"rate": 0.01, "repair": {"result": result, "law": "lognormal"}}}, confidence=0.95)
    assert holds(answer.unavailability, 22.4 / 122.4, 0.4)


def test_a_sweep_of_the_stock(lifelaw_command, write):
    model = write("[parts]\np = {rate = 0.01, repair = 5, lead_time = 95}", "m.toml")
    points = lifelaw_command.json("system", model, "--no-report", "--sweep", "p.stock=0,20")["sweep"]
    assert [point["availability"]["estimate"] for point in points] == approx([0.5, 100 / 105], abs=0.01)


@pytest.mark.parametrize(
    ("part", "repair", "message"),
    [
        ({"stock": 1}, {}, "stock needs lead_time"),
        ({"replace_time": 1}, {}, "replace_time needs replace_at"),
        ({}, {"horizon": 1e9}, "the limit is 5,000,000"),
        ({}, {"horizon": 50}, "horizon must be 100 or more"),
        ({"law": "weibull_defective", "fraction": 0.5}, {}, "no finite mean"),
        ({}, {"failed_at_start": ["p", "p"]}, "no more copies"),
    ],
)
def test_what_cannot_be_simulated_is_refused(part, repair, message):
    with pytest.raises(lifelaw.InputError, match=message):
        solve({"p": {**WEIBULL, "repair": 5, **part}}, repair=repair, at=100)
