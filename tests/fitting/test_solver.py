"""The likelihood, the solver and the search, against sums written out and SciPy's optimiser."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import lifelaw
from lifelaw import Lifetimes
from lifelaw.fitting.batches import stacked
from lifelaw.fitting.likelihood import Likelihood, Terms
from lifelaw.fitting.search import NoFit, find_maximum
from lifelaw.fitting.solver import CONVERGED, NO_MAXIMUM, maximise, positive_inverse
from lifelaw.fitting.targets import differences
from lifelaw.laws import LAWS
from lifelaw.laws.weibull import WEIBULL

LAW = stats.weibull_min(1.7, scale=40)
FREE = np.array([WEIBULL.to_free((1.7, 40.0), 25.0)])
MIXED = Lifetimes([10, 20, 0, 15, 30], [10, np.inf, 12, 35, 30], count=[2, 3, 1, 4, 1], entry=[0, 5, 0, 10, 20])


def test_every_kind_of_record_adds_its_own_term():
    expected = (
        2 * LAW.logpdf(10)
        + 3 * (LAW.logsf(20) - LAW.logsf(5))
        + LAW.logcdf(12)
        + 4 * (np.log(LAW.sf(15) - LAW.sf(35)) - LAW.logsf(10))
        + LAW.logpdf(30)
        - LAW.logsf(20)
    )
    assert Likelihood.of(WEIBULL, MIXED, 25.0).value(FREE) == approx([expected])


def test_a_long_sample_is_summed_whole_and_fitted_as_scipy_does():
    ages = LAW.rvs(40_000, np.random.default_rng(1))
    lives = Lifetimes.from_ages(ages)
    assert Likelihood.of(WEIBULL, lives, 25.0).derivatives(FREE)[0] == approx([LAW.logpdf(ages).sum()])
    found, logs = lifelaw.fit(lives, "lognormal"), np.log(ages)
    assert [*found.params.values()] == approx([logs.mean(), logs.std()], rel=1e-7)
    assert found.loglik == approx(stats.lognorm.logpdf(ages, logs.std(), scale=np.exp(logs.mean())).sum(), abs=1e-6)


def test_stacked_likelihoods_keep_their_own_values():
    short = Lifetimes([10, 20, 0], [10, np.inf, 12])
    parts = [Likelihood.of(WEIBULL, MIXED, 25.0), Likelihood.of(WEIBULL, short, 7.0)]
    free = FREE + np.array([[0, 0], [0.1, 0.2], [0.3, -0.1]])
    expected = [*parts[0].value(free[:2]), *parts[1].value(free[2:])]
    assert stacked(parts, [2, 1]).value(free) == approx(expected)
    assert stacked(parts, [2, 1]).for_samples(np.array([2, 0])).value(free[[2, 0]]) == approx(expected[::-2])


def test_merged_terms_keep_their_weight_and_nearly_their_fall():
    ages, ones = LAW.ppf((np.arange(3000) + 0.5) / 3000)[None], np.ones((1, 3000))
    for lower in (0 * ages, 0.8 * ages):
        whole = Likelihood(WEIBULL, [Terms("interval", ones, ages, lower)], 25.0)
        coarse = whole.coarsened(20)
        assert coarse.width <= 240 and coarse.terms[0].weight.sum() == 3000
        free = FREE + np.array([[0, 0], [0.3, 0]])
        assert np.diff(coarse.value(free)) == approx(np.diff(whole.value(free)), rel=0.01)


def test_the_last_step_is_credited_with_its_gain():
    likelihood = Likelihood.of(WEIBULL, MIXED, 25.0)
    peak = maximise(likelihood, FREE)
    near = maximise(likelihood, peak.free + 0.01, tolerance=0.05)
    assert near.outcome == CONVERGED and near.loglik == approx(peak.loglik, abs=3e-5)
    assert peak.loglik == approx(likelihood.value(peak.free), abs=1e-9)


def test_starts_far_apart_reach_one_peak_and_a_slope_without_end_reaches_none():
    with np.errstate(all="ignore"):
        found = maximise(Likelihood.of(WEIBULL, MIXED, 25.0), np.array([[0, 0], [9, -2], [-4, 1.5]]))
        endless = maximise(Likelihood.of(WEIBULL, Lifetimes.from_ages([25, 25, 3], [1, 1, 0]), 25.0), FREE)
    assert (found.outcome == CONVERGED).all() and np.ptp(found.free, axis=0) == approx(0, abs=1e-6)
    assert found.loglik == approx(found.loglik[0], abs=1e-9) and endless.outcome == NO_MAXIMUM


@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_a_curvature_is_inverted_and_a_saddle_turned_over(size):
    root = np.random.default_rng(size).normal(size=(4, size, size + 2))
    matrix = root @ root.mT
    inverse, peaked = positive_inverse(matrix)
    assert peaked.all() and inverse == approx(np.linalg.inv(matrix))
    inverse, peaked = positive_inverse(-matrix)
    assert not peaked.any() and inverse == approx(np.linalg.inv(matrix))


def test_central_differences_are_exact_for_a_quadratic():
    slope, bend = np.array([1.0, -2, 3]), np.array([[2.0, 1, -3], [1, 4, 0.5], [-3, 0.5, 6]])
    point = np.array([[0.3, 0.1, -0.2]])
    found = differences(lambda x: x @ slope + np.vecdot(x @ bend, x) / 2, point, np.array([[0.1, 0.01, 0.02]]))
    assert found.gradient == approx(slope + point @ bend) and found.hessian[0] == approx(bend)


@pytest.mark.parametrize(
    ("lives", "law", "reason"),
    [
        (Lifetimes.from_ages([5, 6], False), "exponential", "no_failures"),
        (Lifetimes.from_ages([5, 5, 3], [1, 1, 0]), "weibull", "one_age"),
        (Lifetimes.from_ages(np.arange(1, 12)), "weibull_mixture", "too_few"),
        (Lifetimes.from_ages(LAW.ppf(np.linspace(0.01, 0.99, 40))), "weibull_defective", "simpler"),
        (Lifetimes.from_ages(stats.gamma.ppf(np.linspace(0.01, 0.99, 40), 0.6)), "truncated_normal", "exponential"),
    ],
)
def test_a_law_with_no_maximum_says_why(lives, law, reason):
    found = find_maximum(lives, LAWS[law])
    assert isinstance(found, NoFit) and found.reason == reason


def test_a_survivor_past_the_only_failures_gives_the_shape_a_maximum():
    assert lifelaw.fit(Lifetimes.from_ages([5, 5, 8], [1, 1, 0]), "weibull").status == "ok"


@given(st.lists(st.tuples(st.sampled_from([0, 0.5, 1, 7, 1e9]), st.booleans()), min_size=1), st.integers(1, 3))
def test_plain_ages_are_merged_as_counting_them_would(rows, each):
    ages, failed = np.array(rows).T
    lives = Lifetimes.from_ages(ages, failed, count=each)
    expected = [(age, age if dead else np.inf, each * rows.count((age, dead))) for age, dead in set(rows)]
    assert list(zip(lives.lower, lives.upper, lives.count, strict=True)) == sorted(expected)


@pytest.mark.parametrize(("units", "penalty"), [(3, np.inf), (4, 16), (9, 6)])
def test_the_information_criteria_are_the_textbook_ones(units, penalty):
    found = find_maximum(Lifetimes.from_ages(np.arange(1, units + 1)), WEIBULL)
    assert (found.aicc, found.bic) == approx((penalty - 2 * found.loglik, 2 * np.log(units) - 2 * found.loglik))


@pytest.mark.parametrize("law", ["weibull_mixture", "weibull_competing", "weibull_3p", "weibull_defective"])
def test_a_search_on_merged_ages_reaches_the_peak_that_lies_beside_the_true_law(law):
    truth = {
        "weibull_mixture": (25, 70, 1.2, 100, 0.06),
        "weibull_competing": (0.6, 900, 5, 100),
        "weibull_3p": (1.8, 50, 20),
        "weibull_defective": (1.5, 40, 0.4),
    }[law]
    rng = np.random.default_rng(2)
    with np.errstate(all="ignore"):
        life, end = LAWS[law].age_at(rng.exponential(size=5000), *truth), rng.uniform(50, 400, 5000)
        found = find_maximum(Lifetimes.from_ages(np.minimum(life, end), life <= end), LAWS[law])
        start = np.array([LAWS[law].to_free(truth, found.likelihood.reference_age)], dtype=float)
        assert found.loglik == approx(maximise(found.likelihood, start).loglik[0], abs=1e-5)
