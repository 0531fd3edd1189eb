"""The smooth rate by age, against statsmodels and against laws that are known."""

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx

from lifelaw.analysis.drivers.baseline import _fitted_rate, baseline_of
from lifelaw.analysis.histories import lived_by
from tests.analysis.records import lives


def test_the_time_lived_by_each_edge():
    assert lived_by(np.array([0.0, 3, 5, 20]), np.array([5.0, 1, 9]), np.array([2.0, 1, 3])).tolist() == [0, 16, 26, 38]


def test_under_five_failures_the_rate_is_constant():
    def baseline(failures):
        return baseline_of(lives([60, 80, 100], [1, 1, 0], entry=[10, 0, 50], count=[failures - 1, 1, 5]))

    assert baseline(4)(np.array([0, 25, 100])) == approx(np.array([0, 25, 100]) * 4 / (150 + 80 + 250))
    assert baseline(5)(50) < 0.4 * baseline(5)(100)


@pytest.mark.parametrize("shape", [0.7, 2.5])
def test_a_weibull_law_is_recovered_from_units_that_entered_late(shape):
    spent = np.tile([0, 0.3], 2000)
    hazard = spent - np.log1p(-(np.arange(4000) + 0.5) / 4000)
    entry, age = 100 * np.array([spent, np.minimum(hazard, 2)]) ** (1 / shape)
    baseline, ages = baseline_of(lives(age, hazard < 2, entry=entry, count=2)), np.array([50, 80, 120])
    assert baseline(ages) == approx((ages / 100) ** shape, rel=0.02)


@pytest.mark.parametrize(("total", "bends"), [(29, 0), (30, 1), (79, 1), (80, 2), (200, 3), (600, 4), (3000, 5)])
def test_the_log_rate_is_a_poisson_regression_that_bends_at_even_shares_of_the_failures(total, bends):
    ages, watched = np.arange(1.0, 41), np.linspace(900, 100, 40)
    seen = 1.0 + np.random.default_rng(total).multinomial(total, np.full(40, 1 / 40))
    seen = seen / seen.sum() * (total + 1e-6)
    knots = np.quantile(ages, np.arange(1, bends + 1) / (bends + 1), weights=seen, method="inverted_cdf")
    design = np.column_stack([np.ones(40), np.log(ages), *(np.log(np.maximum(ages / knot, 1)) for knot in knots)])
    expected = sm.GLM(seen, design, sm.families.Poisson(), exposure=watched).fit().mu
    rate = _fitted_rate(ages, seen, watched, watched > 0, np.full(40, total / watched.sum()))
    assert rate * watched == approx(expected, rel=1e-3)


def test_the_rate_is_not_carried_past_what_the_watched_ages_show():
    """The rate is proportional to age, and nobody is watched at the last two ages."""
    ages, watched = np.arange(1.0, 8), np.array([1.0, 1, 1, 1, 1, 0, 0])
    assert _fitted_rate(ages, ages * watched, watched, watched > 0, np.full(7, 3.0)) == approx(
        ages.clip(max=5), rel=1e-3
    )


def test_the_line_is_level_below_half_the_first_failures_age():
    ages, seen = np.array([1.0, 2, 4, 8, 16]), np.array([0.0, 0, 0, 4, 9])
    expected = sm.GLM(seen, sm.add_constant(np.log([4, 4, 4, 8, 16])), sm.families.Poisson()).fit().mu
    assert _fitted_rate(ages, seen, np.ones(5), ages > 0, np.full(5, 2.6)) == approx(expected, rel=1e-3)
