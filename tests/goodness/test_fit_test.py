"""The statistics of fit against SciPy's, and the rules of resampling and of choice."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import lifelaw
from lifelaw import Lifetimes
from lifelaw.fitting.search import find_maximum
from lifelaw.goodness.censoring import scheme_of
from lifelaw.goodness.rounding import find_rounding
from lifelaw.goodness.selection import select
from lifelaw.laws import LAWS
from lifelaw.result.lives import FitTest
from tests.references import REFERENCE

AGES = 50 * np.random.default_rng(8).weibull(1.7, 35)


def test_the_statistics_of_a_complete_sample_are_the_classical_ones():
    fitted = lifelaw.fit(AGES, "weibull")
    law, test = stats.weibull_min(fitted.params["shape"], scale=fitted.params["scale"]), fitted.test()
    shares, odd = np.sort(law.cdf(AGES)), 2 * np.arange(1, 36) - 1
    assert test.statistic == approx(-35 - odd @ (np.log(shares) + np.log1p(-shares[::-1])) / 35)
    assert test.others["kolmogorov"] == approx(stats.kstest(AGES, law.cdf).statistic)
    assert test.others["cramer_von_mises"] == approx(stats.cramervonmises(AGES, law.cdf).statistic)


def test_the_p_value_agrees_with_a_direct_simulation():
    """For the normal law with both parameters fitted. Stephens' table is for another divisor of the variance."""
    samples = np.vstack([AGES, np.random.default_rng(0).normal(size=(50_000, 35))])
    shares = stats.norm.cdf(np.sort(stats.zscore(samples, axis=1)))
    statistics = -35 - (np.log(shares) + np.log1p(-shares[:, ::-1])) @ (2 * np.arange(1, 36) - 1) / 35
    p_values = [lifelaw.fit(AGES + 500, "normal").test(seed=seed).p_value for seed in range(30)]
    # Resampling stops at a set number of worse fits, so it is 1/p that is unbiased. Its mean has an error of 4%.
    assert stats.hmean(p_values) == approx(np.mean(statistics[1:] >= statistics[0]), rel=0.1)


def test_the_deviance_of_a_table_is_twice_its_log_likelihood_ratio():
    seen, edges = np.array([30, 25, 10, 12, 23]), np.array([0, 10, 20, 30, 40, np.inf])
    fitted = lifelaw.fit(Lifetimes(edges[:-1], edges[1:], seen), "exponential")
    expected, test = 100 * np.diff(stats.expon.cdf(edges, scale=fitted.mean)), fitted.test()
    assert test.statistic == approx(stats.power_divergence(seen, expected, lambda_=0).statistic)
    assert (test.others["pearson"], test.degrees_of_freedom) == (approx(stats.chisquare(seen, expected).statistic), 3)


def test_a_plainly_wrong_law_stops_early_with_a_p_value_that_its_resamples_support():
    fitted = lifelaw.fit(AGES + 500, "exponential")
    assert (fitted.test().resamples, fitted.test().p_value) == (199, 1 / 200)
    assert (fitted.test(resamples=99).resamples, fitted.test(resamples=99).p_value) == (99, 1 / 100)
    assert fitted.test(resamples=10).p_value is None


def test_a_law_that_plainly_stands_stops_at_the_tenth_exceedance():
    test = lifelaw.fit(AGES, "weibull").test()
    assert test.p_value == approx(10 / test.resamples, abs=1e-6)


@pytest.mark.parametrize(("law", "rejected"), [("weibull", False), ("lognormal", True)])
def test_many_failures_get_a_chi_square(law, rejected):
    test = lifelaw.fit(np.random.default_rng(1).weibull(2, 3000), law).test()
    assert (test.name, test.p_value < 0.01) == ("chi_square", rejected)
    assert test.p_value == approx(stats.chi2.sf(test.statistic, test.degrees_of_freedom))


@pytest.mark.parametrize(
    ("time", "failed", "entry", "scheme"),
    [
        ([1, 2, 3], [1, 1, 1], 0, "complete"),
        ([1, 2, 2], [1, 1, 0], 0, "stopped_at_failure"),
        ([1, 2, 3], [1, 1, 0], 0, "stopped_at_time"),
        ([1, 2, 3], [1, 0, 1], 0, "censored"),
        ([1, 2, 3], [1, 0, 0], 0, "censored"),
        ([1, 2, 3], [1, 1, 1], 0.5, "truncated"),
    ],
)
def test_the_scheme_of_censoring_is_named(time, failed, entry, scheme):
    assert scheme_of(Lifetimes.from_ages(time, failed, entry=entry)) == scheme


@pytest.mark.parametrize(("step", "shift"), [(10, 0), (25, 0), (10, 3)])
def test_the_step_of_rounding_is_found(step, shift):
    rounding = find_rounding(Lifetimes.from_ages(shift + step * np.ceil(AGES / step)))
    assert (rounding.step, rounding.origin) == approx((step, shift))
    assert find_rounding(Lifetimes.from_ages(AGES)) is None


@pytest.mark.parametrize("name", ["ball_bearings", "generator_fans", "automotive"])
def test_the_choice_follows_its_stated_rule(name):
    group = lifelaw.analyze(REFERENCE / f"{name}.csv", resamples=199).groups[0]
    simple = [fit for fit in group.fits if fit.status == "ok" and not fit.law.startswith("weibull_")]
    standing = [fit for fit in simple if fit.test.p_value > 0.05]
    tied = [fit for fit in standing if fit.aicc <= min(each.aicc for each in standing) + 2]
    winner = min(tied, key=lambda fit: (len(fit.params), fit.aicc))
    assert group.selection.law == winner.law
    assert set(group.selection.rivals) == {fit.law for fit in standing if fit.aicc <= winner.aicc + 4} - {winner.law}
    for fit in simple:
        size = len(fit.params)
        assert fit.aicc == approx(2 * size - 2 * fit.loglik + 2 * size * (size + 1) / (group.units - size - 1))
        assert fit.bic == approx(size * np.log(group.units) - 2 * fit.loglik)


@pytest.mark.parametrize(("failures", "verdict"), [(4, "too_few_failures"), (5, "fits")])
def test_a_choice_needs_five_failures(failures, verdict):
    assert lifelaw.analyze(AGES[:failures], resamples=99).groups[0].selection.verdict == verdict


def test_the_largest_gap_is_kolmogorovs_distance():
    group = lifelaw.analyze(AGES, laws="weibull").groups[0]
    assert group.selection.largest_gap == approx(100 * group.fits[0].test.others["kolmogorov"])


@pytest.mark.parametrize(("free_period", "chosen"), [(100, "weibull_3p"), (3, "weibull")])
def test_a_composite_displaces_a_simple_law_that_stands_only_if_it_is_clearly_better(free_period, chosen):
    lives = Lifetimes.from_ages(free_period + 50 * stats.weibull_min.ppf(np.arange(0.5, 100) / 100, 1.8))
    fits = {name: find_maximum(lives, LAWS[name]) for name in ("weibull", "weibull_3p")}
    assert fits["weibull_3p"].loglik > fits["weibull"].loglik
    standing = dict.fromkeys(fits, FitTest(name="anderson_darling", p_value=0.5))
    assert select(lives, fits, standing, 0.05).law == chosen
