import numpy as np
import pytest
from pytest import approx

from lifelaw.analysis.forecasts.renewals import Renewals
from lifelaw.calculators.plans.renewal import at_least
from lifelaw.laws import LAWS
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Lifetimes


def weibull(shape):
    return PlausibleLaws.of_rows(LAWS["weibull"], np.array([[shape]]), np.array([[100.0]]))


@pytest.mark.parametrize("period", [1, 80, 3000])
def test_at_a_constant_rate_the_count_is_poisson_whatever_the_ages(period):
    serving = Lifetimes.from_ages([0, 50, 900], False, count=[1, 2, 3])
    mean, variance = Renewals(weibull(1), 3000).moments(serving, period)
    assert [mean.item(), variance.item()] == approx([6 * period / 100] * 2, rel=0.02)


@pytest.mark.parametrize("shape", [0.7, 2, 5])
def test_new_parts_agree_with_the_sums_of_their_lives(shape):
    more_than = at_least(weibull(shape), 350)[0]
    mean, square = more_than.sum(), more_than @ (2 * np.arange(more_than.size) + 1)
    found = Renewals(weibull(shape), 350).moments(Lifetimes.from_ages([0], False), 350)
    assert [each.item() for each in found] == approx([mean, square - mean**2], rel=0.03)
