import numpy as np
import pytest
from pytest import approx
from scipy import stats

from lifelaw import Lifetimes
from lifelaw.fitting.bounds import bounded
from lifelaw.fitting.draws import draw_parameters
from lifelaw.fitting.envelope import envelope, from_draws
from lifelaw.fitting.likelihood import Likelihood
from lifelaw.fitting.prediction import CountPrediction
from lifelaw.fitting.search import find_maximum
from lifelaw.fitting.targets import Target
from lifelaw.laws import LAWS
from lifelaw.laws.distribution import Distribution
from lifelaw.result.common import Quantity
from tests.references import reference_lives


def draws(lives, law):
    found = find_maximum(lives, LAWS[law])
    return found, Distribution(LAWS[law], tuple(draw_parameters(found, np.random.default_rng(0)).T))


def test_draws_of_a_rate_follow_the_gamma_law():
    _, drawn = draws(Lifetimes.from_ages([10, 20, 30, 140], [1, 1, 1, 0]), "exponential")
    assert stats.kstest(drawn.params[0], stats.gamma(3, scale=1 / 200).cdf).statistic < 0.02


def test_draws_of_a_normal_mean_follow_students_law():
    ages = np.array([96, 99, 100, 103, 104, 110.0])
    _, drawn = draws(Lifetimes.from_ages(ages), "normal")
    assert stats.kstest(drawn.params[0], stats.t(5, ages.mean(), stats.sem(ages)).cdf).statistic < 0.04


@pytest.mark.parametrize("law", ["weibull", "lognormal", "gamma"])
@pytest.mark.parametrize("name", ["generator_fans", "power_transformer", "turbine_wheels"])
def test_draws_agree_with_the_corrected_bounds(name, law):
    found, drawn = draws(reference_lives(name), law)
    (life,) = bounded(found, [Target("gamma_life", 90)], 0.8, "corrected")
    assert np.mean(drawn.gamma_life(90)[:, None] < [life.lower, life.upper], axis=0) == approx([0.1, 0.9], abs=0.035)


def test_a_coarse_likelihood_falls_as_the_whole_one_does():
    rng = np.random.default_rng(0)
    entry = rng.uniform(0, 1, 3000)
    lives = Lifetimes.from_ages(entry + rng.exponential(size=3000), rng.random(3000) < 0.5, entry=entry)
    whole = Likelihood.of(LAWS["weibull"], lives, 1.0)
    free = np.array([[0.5, 0.1], [0.7, -0.2]])
    assert whole.coarsened(24).value(free) == approx(whole.value(free), rel=2e-3)


def test_bounds_from_draws_are_the_outermost_of_the_runs():
    rows = np.concatenate([[50], np.arange(100), np.arange(100) + 30])
    value = from_draws(rows, [slice(1, 101), slice(101, 201)], 0.9)
    assert (value.estimate, value.lower, value.upper) == (50, 4, 125)


def test_an_infinite_value_under_one_law_opens_the_envelope():
    value = envelope([Quantity(estimate=5, lower=3, upper=9, method="wald"), Quantity(estimate=None)])
    assert (value.estimate, value.lower, value.upper) == (5, 3, None)


@pytest.mark.parametrize(
    ("dispersion", "law"), [(1, stats.poisson(20)), (0.6, stats.binom(50, 0.4)), (4, stats.nbinom(20 / 3, 0.25))]
)
def test_a_predicted_count_follows_its_law(dispersion, law):
    found = CountPrediction(np.array([20.0]), dispersion).interval(20, 0.9)
    assert [found.lower, found.upper] == list(law.ppf([0.05, 0.95]))


def test_a_weak_rival_raises_the_stock_and_leaves_the_lower_end():
    runs = [slice(0, 1), slice(1, 2), slice(2, 3)]
    found = CountPrediction(np.array([100.0, 10, 200]), runs=runs, support=[1, 0.01, 0.01]).interval(100, 0.9)
    assert (found.lower, found.upper) == (stats.poisson.ppf(0.05, 100), stats.poisson.ppf(0.95, 200))


@pytest.mark.parametrize("seed", range(20))
def test_the_least_covering_count_is_found_however_far_from_normal_the_mixture_is(seed):
    rng = np.random.default_rng(seed)
    means, chance = rng.lognormal(rng.uniform(-4, 4), rng.uniform(0, 2), 5), rng.choice([0.001, 0.05, 0.5, 0.999])
    at_most = stats.poisson.cdf(np.arange(20_000)[:, None], means).mean(axis=1)
    assert CountPrediction(means).covering(chance) == np.argmax(at_most >= chance)
