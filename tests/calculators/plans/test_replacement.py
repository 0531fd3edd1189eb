"""Planned replacement, against closed forms of the cost rate and SciPy's minimiser."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, special, stats

import lifelaw
from lifelaw import plan
from lifelaw.calculators.plans.replacement import replacement
from tests.calculators.given import answered, bounded, drawn, span


def cost_by_age(age, shape, scale, planned=2, failure=11):
    hazard = (age / scale) ** shape
    served = scale * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard)
    return (planned * np.exp(-hazard) - failure * np.expm1(-hazard)) / served


def cost_without(shape, scale):
    return 11 / (scale * special.gamma(1 + 1 / shape))


def least(cost, low, high):
    return optimize.minimize_scalar(cost, bounds=(low, high), options={"xatol": 1e-9 * low})


@pytest.mark.parametrize(
    ("shape", "scale", "planned"), [(2.2, 700, 2), (1.4, 0.03, 0.001), (9, 50, 8), (1.5, 700, 4), (30, 1e6, 0.5)]
)
def test_the_best_age_and_what_it_saves(shape, scale, planned):
    answer = plan.replace("weibull", shape=shape, scale=scale, planned_cost=planned, failure_cost=11)
    best = least(lambda age: cost_by_age(age, shape, scale, planned), scale / 1e4, scale * 20 ** (1 / shape))
    without, curve = cost_without(shape, scale), answer.curves["cost_rate"]
    assert (answer.pays, answer.best_saving, answer.warnings) == (True, None, [])
    assert answer.interval.estimate == approx(best.x, rel=1e-5)
    assert [answer.cost_rate.estimate, answer.cost_rate_without.estimate] == approx([best.fun, without])
    assert answer.saving.estimate == approx(1 - best.fun / without)
    assert curve.value == approx(cost_by_age(np.array(curve.age), shape, scale, planned), rel=2e-4)


@pytest.mark.parametrize(("policy", "worn_out", "means"), [("age", 2, 4), ("calendar", 1, 2)])
@pytest.mark.parametrize(("shape", "planned"), [(0.9, 0.01), (4, 5)])
def test_the_search_runs_from_an_interval_too_short_to_pay_to_the_end_of_life(policy, worn_out, means, shape, planned):
    life = stats.weibull_min(shape, scale=70)
    answer = plan.replace("weibull", shape=shape, scale=70, planned_cost=planned, failure_cost=11, policy=policy)
    ages, last = answer.curves["cost_rate"].age, min(worn_out * life.ppf(0.98), means * life.mean())
    assert [ages[0], ages[-1]] == approx([min(planned / 11 * life.mean(), last / 20) / 2, last], rel=1e-5)


@pytest.mark.parametrize(("saving", "pays"), [(0.0009, False), (0.0011, True)])
def test_a_saving_under_a_thousandth_does_not_pay(saving, pays):
    def saved(planned):
        return 1 - least(lambda age: cost_by_age(age, 2, 10, planned), 1, 40).fun / cost_without(2, 10)

    planned = optimize.brentq(lambda planned: saved(planned) - saving, 1, 10)
    answer = plan.replace("weibull", shape=2, scale=10, planned_cost=planned, failure_cost=11)
    assert (answer.pays, answer.saving is not None) == (pays, pays)
    assert answer.cost_rate.estimate == approx(cost_without(2, 10) * (1 - saving if pays else 1))


def test_by_calendar_every_renewal_in_the_interval_is_paid_for():
    best = least(lambda time: (2 + 11 * stats.gamma.cdf(time, 4.5 * np.arange(1, 30), scale=20).sum()) / time, 5, 90)
    answer = plan.replace("gamma", shape=4.5, scale=20, planned_cost=2, failure_cost=11, policy="calendar")
    assert [answer.interval.estimate, answer.cost_rate.estimate] == approx([best.x, best.fun], rel=1e-5)
    assert answer.saving.estimate == approx(1 - best.fun / (11 / 90), rel=1e-5)


def test_a_law_with_negative_ages_serves_only_from_zero():
    answer = plan.replace("normal", mu=100, sigma=70, planned_cost=2, failure_cost=11)
    assert answer.cost_rate_without.estimate == approx(11 / integrate.quad(stats.norm(100, 70).sf, 0, 1000)[0])


def test_each_draw_has_its_own_best_age_and_all_are_costed_at_the_advised_one():
    rows = [(2.5, 100), (2.1, 80), (3.2, 130), (2.6, 95)]
    answer = answered(replacement, drawn("weibull", rows[0], rows[1:]), 2, 11, "age")
    best = [least(lambda age, row=row: cost_by_age(age, *row), 1, 200) for row in rows]
    without = np.array([cost_without(*row) for row in rows])
    costs = np.array([cost_by_age(best[0].x, *row) for row in rows])
    assert answer.pays is True
    assert bounded(answer.interval) == approx(span([each.x for each in best]), rel=1e-3)
    assert bounded(answer.cost_rate) == approx(span(costs))
    assert bounded(answer.cost_rate_without) == approx(span(without))
    assert bounded(answer.saving) == approx(span(1 - costs / without))
    assert bounded(answer.best_saving) == approx(span(1 - [each.fun for each in best] / without), abs=5e-4)


@pytest.mark.parametrize(
    ("shapes", "pays"),
    [((2.5, 2, 3), True), ((2.5, 0.9, 3), None), ((0.9, 0.8, 1.18), False), ((0.9, 0.8, 1.2), None)],
)
def test_a_verdict_is_given_only_when_the_draws_agree(shapes, pays):
    """The best saving is just under 1% at a shape of 1.18, and 1.3% at 1.2."""
    rows = [(shape, 100) for shape in shapes]
    assert answered(replacement, drawn("weibull", rows[0], rows[1:]), 2, 11, "age").pays is pays


def test_a_draw_under_which_nothing_pays_leaves_the_interval_open_above():
    answer = answered(replacement, drawn("weibull", (2.5, 100), [(0.9, 100), (3, 100)]), 2, 11, "age")
    assert (answer.interval.upper, answer.best_saving.lower) == (None, 0)


@pytest.mark.parametrize(("oldest", "warnings"), [(57, 1), (58, 0)])
def test_a_median_life_far_past_the_records_is_warned_of(oldest, warnings):
    """The median is 86.4, which is 1.5 times 57.6."""
    law = drawn("weibull", (2.5, 100), [(2, 100), (3, 100)])
    assert len(answered(replacement, law, 2, 11, "age", oldest=oldest).warnings) == warnings


def analysed(write, ages, failed=1, **options):
    rows = [f"{age:.1f},{flag}" for age, flag in np.broadcast(ages, failed)]
    return lifelaw.analyze(write("\n".join(["time,failed", *rows])), **options)


def test_a_known_law_is_given_its_best_interval():
    worn, random = (plan.replace("weibull", shape=shape, scale=9, planned_cost=2, failure_cost=11) for shape in (2, 1))
    assert (worn.recommended, worn.recommended_saving) == (worn.interval.estimate, worn.saving)
    assert (random.recommended, random.pays) == (None, False)


def test_an_unproven_saving_still_gives_an_action():
    rows = [(2.5, 100), (2.2, 90), (3, 110), (0.95, 100)]
    answer = answered(replacement, drawn("weibull", rows[0], rows[1:]), 2, 11, "age")
    best = least(lambda age: np.mean([np.log(cost_by_age(age, *row)) for row in rows[1:]]), 1, 200)
    assert (answer.pays, answer.recommended) == (None, approx(best.x, rel=0.05))
    assert answer.recommended_saving.estimate == approx(
        1 - cost_by_age(answer.recommended, *rows[0]) / cost_without(*rows[0])
    )


def test_a_small_gain_is_not_worth_a_likely_loss():
    answer = answered(replacement, drawn("weibull", (1.3, 100), [(0.6, 100), (0.7, 100), (1.4, 100)]), 2, 11, "age")
    assert answer.interval.estimate and (answer.recommended, answer.pays) == (None, None)


@pytest.mark.parametrize("policy", ["age", "calendar"])
def test_where_no_law_fits_the_empirical_curve_gives_the_plan(write, policy):
    costs = {"planned_cost": 2, "failure_cost": 11, "policy": policy}
    result = analysed(write, stats.weibull_min.ppf((np.arange(400) + 0.5) / 400, 3, scale=1000), laws="exponential")
    answer, truth = plan.replace(result, **costs), plan.replace("weibull", shape=3, scale=1000, **costs)
    assert result.groups[0].verdict == "none_fits" and "own curve" in answer.warnings[0]
    assert (answer.pays, answer.recommended) == (True, approx(truth.recommended, rel=0.25))
    assert answer.cost_rate_without.estimate == approx(truth.cost_rate_without.estimate, rel=0.02)
    assert answer.recommended_saving.lower < truth.saving.estimate < answer.recommended_saving.upper
    rejected = plan.replace(result, law="exponential", **costs)
    assert rejected.pays is None and "prove nothing" in rejected.warnings[-1]


def test_a_curve_that_stops_early_cannot_rule_wear_out(write):
    ages = stats.weibull_min.ppf((np.arange(3000) + 0.5) / 3000, 0.5, scale=1e5)
    result = analysed(write, np.minimum(ages + 1, 2000), (ages < 1999).astype(int), laws="exponential")
    answer = plan.replace(result, planned_cost=2, failure_cost=11)
    assert (answer.recommended, answer.pays) == (None, None)


def test_with_too_few_failures_the_action_is_to_run_to_failure(write, lifelaw_command):
    analysed(write, [50, 80, 90, 90], [1, 1, 0, 0]).write("few")
    status, out, _ = lifelaw_command("plan", "replace", "few/result.json", "--planned-cost", 1, "--failure-cost", 5)
    assert status == 0 and "Replace on failure, for now" in out and "too few failures (2)" in out


def test_a_law_that_passed_its_test_by_luck_gives_way_to_the_curve(write):
    result = analysed(
        write, stats.weibull_min.ppf((np.arange(200) + 0.5) / 200, 3, scale=1000), laws="weibull,lognormal"
    )
    (group,) = result.groups
    lucky = group.model_copy(update={"selection": group.selection.model_copy(update={"law": "lognormal"})})
    assert lucky.is_outclassed and not group.is_outclassed
    answer = plan.replace(result.model_copy(update={"groups": [lucky]}), planned_cost=2, failure_cost=11)
    assert answer.pays and "own curve" in answer.warnings[0]
