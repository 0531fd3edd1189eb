"""The figures of one set of lives: from the records alone, from a law, and the cautions that go with them."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from lifelaw import Lifetimes
from lifelaw.analysis.lives import estimates, steps, summary
from lifelaw.analysis.lives.cautions import cautions
from lifelaw.analysis.lives.nonparametric import _banded, estimate
from lifelaw.analysis.lives.requirements import judge, judge_lives
from lifelaw.empirical.curve import NonparametricCurve
from lifelaw.options import Options
from lifelaw.result.common import AtAge, GammaLife, Quantity
from lifelaw.result.lives import Estimates, LawFit, Lives
from tests.analysis.lives.laws import analysed, drawn, quantiles
from tests.analysis.records import ends

OPTIONS = Options(confidence=0.9)
AGES = quantiles(stats.expon(scale=100), 20)


def banded(method, ages=(10, 20, 40, 70)):
    survival = np.array([[1, 0.8, 0.5, 0.4], [0.95, 0.6, 0.3, 0.2], [1, 0.9, 0.7, 0.6]])
    return NonparametricCurve(method, np.array(ages, dtype=float), survival, -np.log(survival))


def stopped_at(age):
    return Lifetimes.from_ages(np.minimum(AGES, age), age >= AGES)


@pytest.mark.parametrize(("method", "area"), [("kaplan_meier", 9.5 + 12 + 9), ("life_table", 6 + 6 + 6)])
def test_with_survivors_the_mean_is_at_least_the_area_under_the_band(method, area):
    assert ends(estimates._mean_from_records(banded(method), 9, 0.9)) == [None, approx(10 + area), None]


@pytest.mark.parametrize("ages", [[3, 9], [2, 5, 5, 11, 30]])
def test_a_complete_sample_has_students_bounds_on_the_log_of_its_mean(ages):
    lives = Lifetimes.from_ages(ages)
    found = estimates.from_records(lives, estimate(lives, OPTIONS).curve, OPTIONS).mean
    reach = stats.t.ppf(0.95, len(ages) - 1) * stats.sem(ages) / np.mean(ages)
    assert ends(found) == approx(np.mean(ages) * np.exp([0, -reach, reach]))


def test_lives_and_survival_are_read_off_the_band_and_bounded_beyond_it():
    curve = banded("kaplan_meier")
    lives = [ends(estimates._life_from_records(gamma, curve)) for gamma in (97, 65, 10)]
    assert lives == [[20, None, 20], [40, 20, 70], [None, 70, None]]
    points = [ends(estimates._survival_from_records(age, curve)) for age in (5, 30, 99)]
    assert points == [[None] * 3, [0.8, 0.6, 0.9], [None, None, 0.6]]


@pytest.mark.parametrize(("age", "reached"), [(1789, 1700), (0.29, 0.29), (0.0578, 0.057), (99.9, 99)])
def test_the_age_that_a_tenth_reached_is_rounded_down(age, reached):
    assert estimates._age_reached(Lifetimes.from_ages([age / 2, age, 3 * age], count=[85, 10, 5])) == reached
    assert estimates._age_reached(Lifetimes([0], [age])) == reached


@pytest.mark.parametrize(
    ("oldest", "known", "extrapolated"), [(240, True, False), (220, True, True), (60, False, False)]
)
def test_the_mean_depends_on_how_many_outlive_the_records(oldest, known, extrapolated):
    fits = [LawFit(law="exponential", status="ok", mean=Quantity(estimate=100, lower=50, upper=200))]
    found = estimates._mean_from_laws(fits, drawn("exponential", [0.01], [0.02], [0.005]), oldest, OPTIONS)
    floor = integrate.quad(stats.expon(scale=50).sf, 0, oldest)[0]
    assert ends(found) == ([100, 50, 200] if known else [None, approx(floor, rel=3e-4), None])
    assert found.extrapolated == extrapolated


def test_before_the_first_failure_those_watched_from_the_start_vouch_for_an_age():
    lives = Lifetimes.from_ages([4, 10, 20, 30, 30], [0, 0, 1, 0, 0], count=[5, 2, 1, 6, 7], entry=[0, 0, 0, 0, 3])
    early, late = estimate(lives, Options(at=(10, 25), confidence=0.9)).survival
    assert (ends(early), early.method) == (approx([1, stats.beta.ppf(0.05, 9, 1), 1]), "exact")
    stretch = np.exp(stats.norm.ppf(0.95) * np.sqrt(1 / 14 / 13) / np.log(14 / 13))
    assert ends(late) == approx((13 / 14) ** np.array([1, stretch, 1 / stretch]))


def test_a_law_gives_its_density_and_rate_and_marks_what_lies_past_the_records():
    lives = stopped_at(100)
    (fit,) = analysed(lives, "weibull", at=(149, 151), gamma=(50, 5), bounds="wald").fits
    shape, scale = (each.estimate for each in fit.params.values())
    true, ages = stats.weibull_min(shape, scale=scale), [149, 151]
    for points, values in (
        (fit.survival, true.sf(ages)),
        (fit.density, true.pdf(ages)),
        (fit.hazard, true.pdf(ages) / true.sf(ages)),
    ):
        assert [(each.estimate, each.extrapolated) for each in points] == [
            (approx(values[0]), False),
            (approx(values[1]), True),
        ]
    assert [(each.gamma, each.extrapolated) for each in fit.gamma_life] == [(90, False), (50, False), (5, True)]
    assert (fit.lambda0, fit.mean.extrapolated) == (approx(-true.logsf(1)), False)


def test_the_mean_is_extrapolated_while_most_units_outlive_the_records():
    (fit,) = analysed(Lifetimes.from_ages([90, 95, 99, 100], [1, 1, 1, 0], count=[1, 1, 1, 5]), "normal").fits
    assert (fit.mean.estimate < 150, fit.mean.extrapolated, fit.lambda0) == (True, True, None)


def test_corrected_bounds_are_for_the_laws_that_matter_unless_a_long_log_has_many_failures(monkeypatch):
    def method():
        return analysed(stopped_at(100), "exponential").fits[0].mean.method

    monkeypatch.setattr(summary, "_PARABOLIC_FAILURES", 5)
    assert method() == "corrected"
    monkeypatch.setattr(summary, "_CHEAP_ROWS", 1)
    assert method() == "wald"
    monkeypatch.setattr(summary, "_PARABOLIC_FAILURES", 50)
    assert method() == "corrected"


@pytest.mark.parametrize(("shape", "assumed"), [(None, [1]), (1, [1]), (2, [1, 2])])
def test_with_few_failures_a_constant_rate_is_assumed_beside_any_given_shape(shape, assumed):
    found = analysed(stopped_at(10), "weibull", shape=shape)
    assert ([each.shape for each in found.assumed_shapes], found.trend) == (assumed, None)


@pytest.mark.parametrize(
    ("failures", "ages", "said"), [(10, 3, 1), (9, 2, 0), (11, 4, 0), (13, 4, 1), (99, 19, 1), (99, 21, 0)]
)
def test_ties_are_mentioned_when_ten_failures_or_more_fall_on_few_ages(failures, ages, said):
    lives = Lifetimes.from_ages(1 + np.arange(failures) % ages)
    found = [each.values for each in cautions(lives, Lives(name="", units=failures, failures=failures))]
    assert found == [{"failures": failures, "ages": ages}] * said


def test_a_law_that_puts_over_a_percent_of_lives_below_age_0_is_said_to():
    for ages, said in ((AGES, 1), (AGES + 200, 0)):
        lives = Lifetimes.from_ages(ages)
        found = {each.kind: each.values for each in cautions(lives, analysed(lives, "normal"))}
        percent = round(100 * stats.norm.cdf(0, ages.mean(), ages.std()), 1)
        assert found.pop("lives.caution.negative_ages", None) == ({"percent": percent} if said else None)
        assert list(found) == ["lives.caution.untested"]


def test_a_curve_that_starts_at_any_age_above_0_is_conditional():
    lives = Lifetimes.from_ages([0.8, 0.9], entry=0.5)
    assert [each.values for each in cautions(lives, analysed(lives, "exponential"))] == [{"age": 0.5}]


@pytest.mark.parametrize(
    ("least", "verdict", "kept"), [(4, "met", [4, None]), (9, "undecided", [4, None]), (9.5, "not_met", [None, 9])]
)
def test_a_one_sided_requirement_shows_the_bound_that_decided_it(least, verdict, kept):
    found = judge("b10", Quantity(estimate=6, lower=4, upper=9, method="wald"), least, Options(one_sided=True))
    assert (found.verdict, ends(found.value)) == (verdict, [6, *kept])


def test_the_records_overrule_the_laws_only_to_fail_a_requirement():
    def figures(b10, survival):
        life, point = (
            GammaLife(gamma=90, estimate=b10, lower=b10, upper=b10),
            AtAge(age=5, estimate=survival, lower=survival, upper=survival),
        )
        return Estimates(laws=[], gamma_life=[life], survival=[point], mean=Quantity(estimate=None))

    def judged(*both):
        found = judge_lives(*both, Options(min_b10=10, min_survival=("5=0.9",)))
        return [(each.kind, each.verdict, each.value.estimate) for each in found]

    assert judged(figures(12, 0.5), figures(8, 0.6)) == [("b10", "not_met", 8), ("survival", "not_met", 0.5)]
    assert judged(None, figures(12, 0.95)) == [("b10", "undecided", None), ("survival", "undecided", None)]


def test_a_life_that_the_laws_never_reach_is_bounded_by_the_records():
    lives, never = stopped_at(20), GammaLife(gamma=50, estimate=None)
    floor = GammaLife(gamma=10, estimate=None, lower=15)
    fits = [LawFit(law="weibull_defective", status="ok", gamma_life=[never, floor])]
    laws = drawn("exponential", [0.01], [0.02], [0.005])
    found = estimates.from_laws(fits, laws, lives, estimate(lives, OPTIONS).curve, OPTIONS)
    assert [ends(each) for each in found.gamma_life] == [[None, 20, None], [None, 15, None]]
    assert (found.reached.age, ends(found.reached)) == (20, approx(np.exp([-0.2, -0.4, -0.1])))


def test_with_no_failures_only_a_single_law_of_known_shape_sets_a_one_sided_floor():
    lives = Lifetimes.from_ages([100], False, count=5)
    found = analysed(lives, "weibull", shape=2, at=(100,), confidence=0.9).estimates
    assert (found.laws, found.survival[0].lower) == (["weibull"], approx(0.05 ** (1 / 5)))
    assert (
        analysed(lives, "weibull", "normal", shape=2).estimates.laws == analysed(lives, "weibull").estimates.laws == []
    )


def test_only_plausible_laws_keep_their_draws_and_the_weibull_law_always_has_corrected_bounds(monkeypatch):
    monkeypatch.setattr(steps, "LAWS", {name: steps.LAWS[name] for name in ("weibull", "lognormal", "exponential")})
    fits = analysed(Lifetimes.from_ages(quantiles(stats.lognorm(0.5), 200))).fits
    found = {fit.law: (fit.mean.method, bool(fit.uncertainty.draws)) for fit in fits}
    assert found == {"weibull": ("corrected", False), "lognormal": ("corrected", True), "exponential": ("wald", False)}


def test_a_band_of_no_width_or_none_at_all_is_left_out():
    bands = [1, 1, 1], [0.5, np.nan, np.nan], [0.5, 0.2, np.nan]
    found = [_banded(np.array(each), banded("kaplan_meier")) for each in bands]
    assert [(each.lower, each.method) for each in found] == [(None, None), (None, None), (0.2, "greenwood")]
