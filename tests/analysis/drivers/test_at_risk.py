"""Each unit's chance of failing in the next period."""

import numpy as np
from pytest import approx
from scipy import stats

import lifelaw
from lifelaw.analysis.drivers.at_risk import _relative_rate
from lifelaw.result.common import Quantity
from lifelaw.result.drivers import Factor, Level
from tests.analysis.records import lives

UNITS = lives([10, 30, 20, 50], entry=[0, 10, 0, 0], count=[4, 1, 1, 1], site=list("abcd"), load=[1, 2, np.nan, 6])
LOAD = Factor(column="load", significant=True, per_unit=Quantity(estimate=2))


def level(name, estimate, upper, significant=True):
    return Level(
        level=name, units=1, failures=1, ratio=Quantity(estimate=estimate, upper=upper), significant=significant
    )


SITE = Factor(column="site", significant=True, levels=[level("b", 3, 9), level("c", 0, 0.5), level("d", 2, 8, False)])


def about_the_mean(rates):
    return approx(np.divide(rates, np.average(rates, weights=[40, 20, 20, 50])))


def test_levels_that_stand_out_scale_the_rate_and_one_without_failures_takes_its_upper_bound():
    assert _relative_rate(UNITS, [SITE]) == about_the_mean([1, 3, 0.5, 1])


def test_factors_multiply_and_a_missing_number_is_taken_at_the_mean():
    assert _relative_rate(UNITS, [SITE, LOAD]) == about_the_mean([2, 3 * 4, 0.5 * 8, 64])


def test_a_factor_that_does_not_matter_or_repeats_another_is_not_applied():
    for change in ({"significant": False}, {"entangled_with": ["load"]}):
        assert _relative_rate(UNITS, [LOAD, SITE.model_copy(update=change)]) == about_the_mean([2, 4, 8, 64])


def test_the_chance_is_conditional_on_the_units_age(write):
    rows = [f"f{n},{age:.1f},1" for n, age in enumerate(stats.weibull_min.ppf(np.arange(1, 20) / 20, 3, scale=100))]
    path = write("\n".join(["unit,time,failed", *rows, "young,20,0", "old,110.123,0", "middle,60,0"]))
    (group,) = lifelaw.analyze(path, laws="weibull", resamples=0, horizon=10).groups
    law = stats.weibull_min(group.fits[0].params["shape"].estimate, scale=group.fits[0].params["scale"].estimate)
    listed, ages = group.forecast.at_risk, np.array([110.123, 60, 20])
    assert (listed.unit, listed.age, listed.period) == (["old", "middle", "young"], ages.tolist(), 10)
    assert listed.chance == approx(1 - law.sf(ages + 10) / law.sf(ages), rel=5e-4)


def test_units_that_tie_are_not_listed(write):
    rows = [f"f{n},{age:.1f},1" for n, age in enumerate(stats.expon.ppf(np.arange(1, 20) / 20, scale=100))]
    one_age, one_rate = ([*rows, f"a,{age},0", "b,60,0"] for age in (60, 5))
    for lines, laws in ((one_age, "lognormal"), (one_rate, "exponential,weibull")):
        (group,) = lifelaw.analyze(write("\n".join(["unit,time,failed", *lines])), laws=laws, horizon=10).groups
        assert group.forecast.in_service == 2 and group.forecast.at_risk is None
