"""The regression on factors, and the tests and ratios that come of it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats
from statsmodels.stats.multitest import multipletests

from lifelaw.analysis.drivers import factors as module
from lifelaw.analysis.drivers.columns import column_of
from lifelaw.analysis.drivers.design import Term
from lifelaw.analysis.drivers.factors import factors_of
from lifelaw.analysis.drivers.model import RateModel, _weibull_shape
from lifelaw.options import Options
from tests.analysis.records import ends, lives, machines

OPTIONS = Options(factors=("x",), confidence=0.9)


def model_of(histories, strata=0):
    columns = [column_of(name, cells) for name, cells in histories.factors.items()]
    return RateModel(histories, np.full(histories.count.size, strata), columns)


def one_age(failures, units, **factors):
    """All leave at one age, so that the model is a plain Poisson regression of `failures` with the exposure `units`."""
    count = np.append(failures, np.subtract(units, failures))
    failed = np.repeat([1, 0], len(failures)) * (count > 0)
    return lives(np.full(count.size, 10), failed, count=count, **{k: [*v, *v] for k, v in factors.items()})


def poisson(failures, units, *columns, scale=1.0):
    design = np.column_stack([*columns, np.ones(len(units))])
    return sm.GLM(np.array(failures), design, sm.families.Poisson(), exposure=units).fit(scale=float(scale))


def small_sample_factor(failures, units, coefficients):
    return 1 / (1 - coefficients * (0.4 / sum(failures) + 1 / sum(units)))


def exact_ratio(first, second, exposures):
    share = np.array(
        [first / (first + second), *stats.beta.ppf([0.05, 0.95], [first, first + 1], [second + 1, second])]
    )
    return share / (1 - share) / exposures


def test_the_shape_is_the_weibull_laws():
    ages = np.ceil(50 * np.random.default_rng(0).weibull(2.2, 60))
    data = stats.CensoredData.right_censored(np.minimum(ages, 60), ages > 60)
    shape = stats.weibull_min.fit(data, floc=0)[0]
    assert _weibull_shape(lives(np.minimum(ages, 60), ages <= 60)) == approx(shape, rel=0.005)
    # A life that is cut in two is the same life.
    late = np.minimum(ages, 60)
    halves = lives([*late / 2, *late], [*np.zeros(60), *(ages <= 60)], entry=[*np.zeros(60), *late / 2], count=3)
    assert _weibull_shape(halves) == approx(shape, rel=0.005)


def test_the_failures_due_add_up_to_those_seen_in_each_stratum_and_level():
    rng = np.random.default_rng(0)
    strata, hot, entry = np.arange(200) % 2, rng.random(200) < 0.5, rng.uniform(0, 30, 200)
    age = entry + 50 * rng.weibull(1.5, 200) / (1 + hot + strata)
    histories = lives(age, rng.random(200) < 0.7, entry=entry, count=rng.integers(1, 4, 200), x=np.where(hot, "h", "c"))
    model = model_of(histories, strata)
    for part, due in (
        (strata, model.expected([])),
        (strata, model.expected(model.terms)),
        (hot, model.expected(model.terms)),
    ):
        assert np.bincount(part, due) == approx(np.bincount(part, histories.failed), rel=1e-4)
    assert np.bincount(strata, model._expected_by_age_alone()) == approx(np.bincount(strata, histories.failed))
    lived = (histories.count * (age**model._shape - entry**model._shape))[::2]
    assert model._expected_by_age_alone()[::2] == approx(lived / lived.sum() * histories.failed[::2].sum())


def test_words_and_numbers_get_the_tests_and_bounds_of_a_poisson_regression():
    seen, units = [12, 20, 30, 5, 9, 14], [400, 300, 350, 200, 100, 120]
    load, site = np.array([10.0, 25, 70, 10, 40, 70]), np.repeat([0, 1], 3)
    of_site, of_load = factors_of([one_age(seen, units, site=list("aaabbb"), load=load)], [], OPTIONS)
    excess = small_sample_factor(seen, units, 2)
    full, null = poisson(seen, units, site, load, scale=excess), poisson(seen, units)
    by_site, by_load = poisson(seen, units, site), poisson(seen, units, load)
    gains = [by_load.deviance - full.deviance, by_site.deviance - full.deviance]
    p_values = stats.chi2.sf(np.divide(gains, excess), 1)
    assert [of_site.p_value, of_load.p_value] == approx(p_values, rel=1e-3)
    assert [of_site.p_adjusted, of_load.p_adjusted] == approx(multipletests(p_values, method="holm")[1], rel=1e-3)
    assert of_site.p_alone == approx(stats.chi2.sf((null.deviance - by_site.deviance) / excess, 1), rel=1e-3)
    ratios = np.exp(np.column_stack([full.params, full.conf_int(0.1)]))
    first, second = of_site.levels
    assert (ends(second.ratio), ends(of_load.per_unit)) == (approx(ratios[0], rel=1e-3), approx(ratios[1], rel=1e-4))
    assert (first.reference, ends(first.ratio), first.units, first.failures) == (True, [1, 1, 1], 1050, 62)
    assert (of_site.significant, of_load.significant, of_load.step, of_load.entangled_with) == (False, True, 30, [])
    assert not (of_load.changes_with_age or second.reference or second.significant)


def test_a_level_with_under_five_failures_gets_exact_bounds_and_either_side_can_stand_out():
    seen, units = [40, 4, 30, 6, 20], [1000, 500, 200, 800, 480]
    (factor,) = factors_of([one_age(seen, units, x=list("abcde"))], [], OPTIONS)
    excess = small_sample_factor(seen, units, 4)
    assert ends(factor.levels[1].ratio) == approx(exact_ratio(4 / excess, 40 / excess, 0.5))
    assert [level.significant for level in factor.levels] == [False, True, True, True, False]


def test_with_missing_numbers_only_the_slope_is_tested():
    seen, units, load = [10, 18, 25, 60], [300, 300, 300, 100], np.array([1, 2, 4, np.nan])
    (factor,) = factors_of([one_age(seen, units, load=load)], [], OPTIONS)
    fit = poisson(seen, units, np.nan_to_num(load), np.isnan(load), scale=small_sample_factor(seen, units, 2))
    assert (factor.p_value, factor.missing) == (approx(fit.pvalues[0], rel=1e-3), 100)


def test_columns_that_matter_only_alone_share_their_effect():
    histories = one_age([20, 3, 3, 42], [1000, 100, 100, 1000], x=list("aabb"), y=list("cdcd"))
    x, y = factors_of([histories], [], OPTIONS)
    assert (x.significant, y.significant, x.entangled_with, y.entangled_with) == (False, False, ["y"], ["x"])


@pytest.mark.parametrize("seen", [[2, 8] * 12, [5] * 23 + [16]])
def test_many_levels_are_judged_by_the_worst_and_by_their_scatter(seen):
    seen, total = np.array(seen), sum(seen)
    histories = one_age(seen, [100] * 24, x=[f"{n:02}" for n in range(24)])
    model = model_of(histories)
    model.dispersion = 1.0
    levels, p_value = module._against_the_rest(model, model.terms[0], histories.count, histories, OPTIONS)
    law, due = stats.binom(total, 1 / 24), total / 24
    worst = min(24 * (law.sf(seen.max()) + law.pmf(seen.max()) / 2), 1)
    stretch = (2 + 1 / due) / 2
    scatter = stats.chi2.sf(stats.chisquare(seen).statistic / stretch, 23 / stretch)
    assert p_value == approx(2 * min(worst, scatter))
    assert ends(levels[-1].ratio) == approx(exact_ratio(seen[-1], total - seen[-1], 1 / 23))
    assert [level.significant for level in levels] == (seen == 16).tolist()
    # Twice the failures that are each worth a half are the same evidence.
    doubled, model.dispersion = one_age(2 * seen, [100] * 24), 2.0
    again, _ = module._against_the_rest(model, model.terms[0], doubled.count, doubled, OPTIONS)
    assert [(ends(each.ratio), each.significant) for each in again] == [
        (approx(ends(each.ratio)), each.significant) for each in levels
    ]


def test_a_fleet_gets_quasi_poisson_bounds_and_an_f_test():
    seen, site = np.array([2, 12, 4, 9, 25, 6, 18, 11]), np.repeat([0, 1], 4)
    histories = replace(machines(seen).histories, factors=pd.DataFrame({"x": list("aaaabbbb")}))
    (factor,) = factors_of([histories], [], OPTIONS)
    fit, null = poisson(seen, np.ones(8), site), poisson(seen, np.ones(8))
    scatter = np.sum((seen - fit.mu) ** 2) / seen.sum() * 8 / (6 - 0.5)
    assert factor.p_value == approx(stats.f.sf((null.deviance - fit.deviance) / scatter, 1, 6), rel=1e-3)
    reach = stats.t.ppf(0.95, 6) * np.sqrt(scatter * (1 / 27 + 1 / 60))
    assert ends(factor.levels[1].ratio) == approx(60 / 27 * np.exp([0, -reach, reach]), rel=1e-3)


def test_machines_that_are_more_alike_than_chance_do_not_narrow_the_bounds():
    model = model_of(replace(machines([5, 5, 9, 9, 7, 7]).histories, factors=pd.DataFrame({"x": list("aabbcc")})))
    wider, narrower = model.fit(model.terms), model.fit([])
    assert (model.dispersion, model.p_value(wider, wider)) == (1, 1)
    assert model.p_value(wider, narrower) == approx(stats.f.sf(10 * np.log(5 / 7) + 18 * np.log(9 / 7), 2, 3), rel=1e-3)


def test_it_takes_five_failures_and_a_column_that_holds_still():
    found = [factors_of([one_age([2, n], [50, 50], x=list("ab"))], [], OPTIONS)[0] for n in (2, 3)]
    assert [each.reason is None for each in found] == [False, True]
    assert factors_of([one_age([9, 9], [50, 50], x=list("ab"))], ["x"], OPTIONS)[0].p_value is None


def test_the_groups_with_the_fewest_failures_share_a_stratum():
    strata = module._strata([lives([1], True, count=count) for count in range(1, 64)])
    assert strata.tolist() == [60, 60, *range(60, -1, -1)]


def test_one_column_accounts_for_another_by_the_share_of_its_variance():
    def share(first, second):
        terms = (Term(column_of("x", pd.Series(cells)), np.zeros(0), []) for cells in (first, second))
        return module._accounts_for(*terms, slice(None))

    words, (x, y) = np.repeat(list("abc"), 4), np.random.default_rng(0).normal(size=(2, 12)) + np.arange(12)
    assert share(x, -y) == approx(stats.pearsonr(x, y).statistic ** 2)
    explained = sm.OLS(y, pd.get_dummies(words, dtype=float)).fit().rsquared
    assert share(words, y) == approx(1 - (1 - explained) * 12 / 9)
    assert (share(words, words), share(y, words), share(np.repeat(list("abcd"), 3), words)) == (1, 0, 0)


@pytest.mark.filterwarnings("ignore::Warning:statsmodels")  # of its own fit, which is saturated
def test_one_inspection_gives_the_ratio_and_bounds_of_a_binomial_regression():
    seen, units = np.array([30, 45]), np.array([200, 150])
    histories = lives([0, 0, 10, 10], [1, 1, 0, 0], upper=10, count=[*seen, *units - seen], x=list("abab"))
    (factor,) = factors_of([histories], [], OPTIONS)
    family = sm.families.Binomial(sm.families.links.CLogLog())
    fit = sm.GLM(np.column_stack([seen, units - seen]), [[0, 1], [1, 1]], family).fit(
        scale=small_sample_factor(seen, units, 1)
    )
    assert ends(factor.levels[1].ratio) == approx(np.exp([fit.params[0], *fit.conf_int(0.1)[0]]), rel=2e-3)


def test_inspections_at_unlike_ages_give_the_weibull_regressions_shape_and_ratio():
    """The hot site is inspected earlier, so the ratio depends on the shape."""
    ages, hot = np.array([40.0, 70, 100, 20, 40, 60]), np.repeat([0, 1], 3)
    seen, site = np.rint(-1000 * np.expm1(-(4.0**hot) * (ages / 100) ** 2)), np.tile(np.where(hot, "h", "c"), 2)
    count, failed = [*seen, *1000 - seen], np.repeat([1, 0], 6)
    model = model_of(lives([*0 * ages, *ages], failed, upper=[*ages, *ages], count=count, x=site))
    assert (model._shape, np.exp(model.fit(model.terms).coefficients[0])) == approx((2, 4), rel=0.01)


def test_the_small_sample_factor_is_at_most_four():
    assert model_of(one_age([2, 2, 1], [2, 2, 1], x=list("abc"), y=[1.0, 5, 2])).dispersion == approx(4)


@pytest.mark.parametrize("changes", [False, True])
def test_a_change_with_age_is_the_interaction_with_the_band_at_a_fifth_of_alpha(changes):
    """Two sets of units are watched over separate ages, so that each band is a table of its own."""
    seen, units = [30, 30, 14, 36], [900, 800, 900, 800]
    count, failed = [*seen, *np.subtract(units, seen)], np.repeat([1, 0], 4)
    histories = lives([10, 10, 30, 30] * 2, failed, entry=[0, 0, 20, 20] * 2, count=count, x=list("ab") * 4)
    model, gain = model_of(histories), poisson(seen, units, [0, 1, 0, 1], [0, 0, 1, 1]).deviance
    p_value = stats.chi2.sf(gain / small_sample_factor(seen, units, 1), 1)
    assert model.p_of_change_with_age(model.terms[0], model.terms) == approx(p_value, rel=1e-3)
    alpha = p_value * (5.5 if changes else 4.5)
    assert factors_of([histories], [], replace(OPTIONS, alpha=alpha))[0].changes_with_age == changes


def test_a_lot_that_only_works_at_the_bad_site_is_cleared():
    seen, site = [40, 40, *[5] * 22], ["hot"] * 2 + ["cool"] * 22
    lots = [f"{n:02}" for n in range(24)]
    histories = one_age(
        [*seen, *[4] * 24], [*[100] * 24, 80, 80, *[10] * 22], lot=lots * 2, site=site + site[2:4] + ["hot"] * 22
    )
    lot, of_site = factors_of([histories], [], OPTIONS)
    assert lot.p_alone < 1e-6 < 0.99 < lot.p_value and not (lot.changes_with_age or lot.significant)
    assert (of_site.significant, of_site.entangled_with, lot.entangled_with) == (True, [], [])


@pytest.mark.parametrize(("large", "scattered"), [(9, False), (10, True)])
def test_scatter_is_tested_among_ten_levels_or_more_that_are_each_due_two_failures(large, scattered):
    seen = np.array([*([9, 1] * 5)[:large], *[1] * 15])
    due = np.append(np.full(large, seen[:large].mean()), [1] * 15)
    histories = one_age(seen, [100] * seen.size, x=[f"{n:02}" for n in range(seen.size)])
    model = model_of(histories)
    model.dispersion = 1.25
    _, p_value = module._against_the_rest(model, model.terms[0], np.tile(due, 2), histories, OPTIONS)
    assert p_value == (approx(2 * stats.chi2.sf(32 / 1.25 / 1.1, 9 / 1.1)) if scattered else 1)


def test_a_number_that_parts_failures_from_survivors_is_blamed():
    """Its coefficient has no finite value, and must not be taken for one that the table cannot see."""
    (factor,) = factors_of([one_age([0, 0, 20], [100, 100, 100], load=[1.0, 2, 3])], [], OPTIONS)
    statistic = 2 * 20 * np.log(3) / small_sample_factor([20], [300], 1)
    assert factor.p_value == approx(stats.chi2.sf(statistic, 1), rel=1e-2)
