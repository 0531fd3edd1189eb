"""The failures to expect, with laws that are known so that the counts' own laws are too."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from lifelaw import Lifetimes
from lifelaw.analysis.forecasts.renewals import Renewals
from lifelaw.analysis.lives.forecast import forecast, period_ends, predictive_laws
from lifelaw.options import Options
from lifelaw.result.lives import Lives, Selection
from tests.analysis.lives.laws import drawn, fit
from tests.analysis.records import ends

KNOWN = Lives(
    name="",
    units=9,
    failures=9,
    oldest=60,
    fits=[fit("weibull", 0)],
    selection=Selection(verdict="fits", law="weibull"),
)


def test_units_of_one_age_fail_by_the_binomial_law():
    serving = Lifetimes.from_ages([50], False, count=200)
    found = forecast(KNOWN, serving, serving, Options(horizon=30, periods=2, confidence=0.9))
    for period in found.periods:
        law = stats.binom(200, 1 - np.exp(0.25 - ((50 + period.end) / 100) ** 2))
        assert [*ends(period.failures), period.spares] == approx([law.mean(), *law.ppf([0.05, 0.95, 0.9])])
    assert [(period.end, period.failures.extrapolated) for period in found.periods] == [(30, False), (60, True)]
    assert (found.in_service, found.approximate, found.renewed) == (200, False, False)


def test_the_oldest_unit_makes_a_forecast_extrapolated_and_with_none_in_service_there_is_none():
    serving = Lifetimes.from_ages([1, 2, 55], False)
    assert forecast(KNOWN, serving, serving, Options(horizon=40)).periods[0].failures.extrapolated
    assert forecast(KNOWN, serving, Lifetimes.from_ages([], False), Options()) is None


def test_periods_are_a_round_tenth_of_the_span():
    assert period_ends(1840, Options()) == [200, 400, 600]


def test_with_no_law_the_rate_is_constant_over_the_time_watched():
    lives, rng = Lives(name="", units=5, failures=2), np.random.default_rng(0)
    rates = predictive_laws(lives, Lifetimes.from_ages([0.1, 0.3], [1, 0], count=[2, 3], entry=[0, 0.1]), rng).hazard(1)
    assert rates[0] == approx(2.5 / 0.8)
    assert stats.kstest(rates[1:, 0], stats.gamma(3, scale=1 / 0.8).cdf).pvalue > 0.01
    assert predictive_laws(lives, Lifetimes.from_ages([0]), rng) is None


@pytest.mark.parametrize(("age", "period"), [(0, 15), (25, 15), (25, 60), (25, 400)])
def test_renewals_of_a_two_phase_life_are_every_second_event_of_a_poisson_process(age, period):
    """A part that has reached this age is in its second phase with the odds age/10."""
    events = np.arange(200)
    chances = np.outer(np.array([10, age]) / (10 + age), stats.poisson.pmf(events, period / 10))
    failures = np.array([events // 2, (events + 1) // 2])
    mean, square = np.sum(chances * failures), np.sum(chances * failures**2)
    found = Renewals(drawn("gamma", (2, 10)), period).moments(Lifetimes.from_ages([age], False, count=3), period)
    assert [each.item() for each in found] == [approx(3 * mean, rel=1e-3), approx(3 * (square - mean**2), rel=6e-3)]
