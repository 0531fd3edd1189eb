"""Resamples imitate how the data were observed, and their statistics are the sums that define them."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import lifelaw
from lifelaw import Lifetimes
from lifelaw.empirical.grid import Grid
from lifelaw.fitting.likelihood import Likelihood
from lifelaw.fitting.search import find_maxima, find_maximum
from lifelaw.goodness import chi_square
from lifelaw.goodness.ages import RandomCensoring, StoppedAtFailure, observed_ages
from lifelaw.goodness.censoring import cohorts_of
from lifelaw.goodness.fit_test import check_fit
from lifelaw.goodness.inspection import Inspections
from lifelaw.goodness.readings import Observed, as_recorded
from lifelaw.goodness.rounding import Rounding, conventions, find_rounding, tied_share
from lifelaw.goodness.table import GroupedTable
from lifelaw.laws import LAWS
from lifelaw.laws.distribution import Distribution
from lifelaw.laws.weibull import WEIBULL

LAW, TRUTH = stats.weibull_min(1.5, scale=2), Distribution(WEIBULL, (1.5, 2.0))


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def loglik(terms):
    return Likelihood(WEIBULL, terms, 1.0).value(np.tile(WEIBULL.to_free((1.5, 2.0), 1.0), (len(terms[0].weight), 1)))


def test_with_suspensions_the_distance_is_taken_on_the_product_limit_curve():
    lives = Lifetimes.from_ages([0.5, 1, 1.5, 2, 3], [1, 0, 1, 1, 0], count=[1, 2, 1, 1, 3])
    edges, levels = LAW.cdf([0, 0.5, 1.5, 2, 3]), 1 - np.cumprod([1, 7 / 8, 4 / 5, 3 / 4])
    pieces = [
        integrate.quad(lambda q, level=level: (level - q) ** 2 / (q * (1 - q)), start, end)[0]
        for level, start, end in zip(levels, edges, edges[1:], strict=False)
    ]
    assert observed_ages(lives).misfit(TRUTH) == approx([8 * sum(pieces)])


def test_with_late_entries_the_distance_is_taken_on_the_failures_expected_so_far():
    ages, failed, entry = np.array([1, 1.5, 2, 3, 2.5]), np.array([1, 1, 0, 1, 0], bool), np.array([0, 1.2, 0.5, 2, 0])
    expected_by = [np.sum(LAW.logsf(entry) - LAW.logsf(np.clip(age, entry, ages))) for age in (*ages[failed], np.inf)]
    shares, odd = np.array(expected_by[:-1]) / (expected_by[-1] + 0.5), np.array([1, 3, 5])
    statistic = -3 - odd @ (np.log(shares) + np.log1p(-shares[::-1])) / 3
    assert observed_ages(Lifetimes.from_ages(ages, failed, entry=entry)).misfit(TRUTH) == approx([statistic])


def test_the_failures_of_one_cell_are_spread_evenly_over_its_chance():
    cells = Lifetimes([0, 1, 2], [1, 2, 3], count=[2, 3, 1])
    first, second, third = LAW.cdf([1, 2, 3])
    spread = [first / 4, 3 * first / 4, *(first + (second - first) * np.array([1, 3, 5]) / 6), (second + third) / 2]
    assert observed_ages(cells).misfit(TRUTH) == approx(
        observed_ages(Lifetimes.from_ages(LAW.ppf(spread))).misfit(TRUTH)
    )


@pytest.mark.parametrize("truth", [TRUTH, Distribution(LAWS["gamma"], (2.5, 1.0))])
def test_a_test_stopped_at_a_failure_draws_the_first_order_statistics(truth, rng):
    (drawn,) = StoppedAtFailure(Lifetimes.from_ages([1, 2, 3, 3], [1, 1, 1, 0], count=[1, 1, 1, 6])).draw(
        truth, 4000, rng
    )
    assert truth.failure(drawn.upper).mean(axis=0) == approx([0.1, 0.2, 0.3], abs=0.006)
    assert (drawn.turnover == 6).all() and (drawn.turnover_age == drawn.upper[:, -1:]).all()
    assert (drawn.first_failure == drawn.upper.min(axis=1, keepdims=True)).all()


def test_units_fail_between_their_entry_and_the_end_of_their_watch(rng):
    lives = Lifetimes.from_ages([1.5, 2, 2], [1, 0, 0], count=[1, 29, 20], entry=[1, 1, 0])
    (drawn,) = RandomCensoring(lives, cohorts_of(lives, rng), []).draw(TRUTH, 2000, rng)
    assert drawn.failures.mean() == approx(20 * LAW.cdf(2) + 30 * (1 - LAW.sf(2) / LAW.sf(1)), rel=0.01)
    assert np.sum(drawn.real & (drawn.upper < 1)) / 2000 == approx(20 * LAW.cdf(1), rel=0.03)
    own = np.sum(drawn.real * LAW.logpdf(drawn.upper), axis=1)
    assert loglik(drawn.terms) == approx(own + (50 - drawn.failures) * LAW.logsf(2) - 30 * LAW.logsf(1))


def test_a_failed_unit_draws_its_end_from_those_that_were_watched_longer(rng):
    lives = Lifetimes.from_ages([1, 2, 3, 4], [0, 1, 0, 0], count=[500, 4000, 100, 300])
    cohorts = cohorts_of(lives, rng)
    assert cohorts.end.tolist() == [1, 3, 4] and cohorts.count == approx([500, 1100, 3300], rel=0.06)
    one_date = Lifetimes.from_ages([11, 12, 13, 5], [0, 0, 0, 1], entry=[1, 2, 3, 4])
    assert (cohorts_of(one_date, rng).end - cohorts_of(one_date, rng).entry).tolist() == [10] * 4


@pytest.mark.parametrize("late", [0, 1])
def test_many_cohorts_are_thinned_but_keep_their_units_and_their_ages(late, rng):
    entry = late * rng.uniform(0, 1, 3000)
    ends = entry + rng.uniform(0, 5, 3000)
    cohorts = cohorts_of(Lifetimes.from_ages(ends, False, entry=entry), rng)
    assert cohorts.count.sum() == 3000 and cohorts.count.size <= (300 if late else 30)
    assert cohorts.count @ cohorts.end == approx(ends.sum(), rel=0.06) and cohorts.end.max() > 4.9


@pytest.mark.parametrize("step", [0, 0.04])
def test_the_refits_merged_terms_give_nearly_the_whole_likelihood(step, rng):
    ends, life = rng.uniform(1, 4, 400), LAW.rvs(400, rng)
    ages = np.minimum(life, ends)
    lives = Lifetimes.from_ages(np.ceil(ages / step) * step if step else ages, life < ends)
    ways = conventions(find_rounding(lives), lives)[:1] if step else []
    (drawn,) = RandomCensoring(lives, cohorts_of(lives, rng), ways).draw(TRUTH, 5, rng)
    terms, middles = drawn.terms, (drawn.lower + drawn.upper) / 2 if step else drawn.upper
    whole = np.sum(drawn.real * LAW.logpdf(middles), axis=1) + drawn.turnover @ LAW.logsf(drawn.turnover_age[0])
    cells = terms[0].weight * np.log(terms[0].age - terms[0].lower) if step else np.zeros((5, 1))
    assert sum(term.age.shape[1] for term in terms) < 90
    assert loglik(terms) - cells.sum(axis=1) == approx(whole, rel=2e-3)


def test_many_suspensions_are_shared_between_knots(rng):
    ends = rng.uniform(0, 5, 500)
    survivals = observed_ages(Lifetimes.from_ages([1, *ends], np.arange(501) == 0)).terms[1]
    assert survivals.age.size < 25 and survivals.weight.sum() == approx(500)
    assert survivals.weight @ survivals.age[0] == approx([ends.sum()])


@pytest.mark.parametrize(
    ("reach", "recorded", "cells"),
    [(0.5, [10, 20], [(0, 15), (15, 25)]), (0, [20, 20], [(10, 20)] * 2), (1, [10, 10], [(0, 20)] * 2)],
)
def test_an_age_is_rounded_to_nearest_up_or_down(reach, recorded, cells):
    rounding = Rounding(10, 0, first_cell=1, reach=reach)
    assert rounding.recorded(np.array([14.0, 16.0])).tolist() == recorded
    assert list(zip(*rounding.cells(np.array(recorded, float)), strict=True)) == cells


def test_rounded_records_become_their_cells():
    lives = Lifetimes.from_ages([10, 30, 30, 40], [1, 1, 0, 1], entry=[0, 10, 10, 0])
    cells = Rounding(10, 0, 1, survivors_outlive_cell=True, stop=42).as_intervals(lives)
    rows = list(zip(cells.lower, cells.upper, cells.entry, strict=True))
    assert rows == [(0, 15, 0), (25, 35, 15), (35, 42, 0), (35, np.inf, 15)]


@pytest.mark.parametrize(
    ("more", "failed", "ways"),
    [
        (40, True, [(0.5, np.inf), (0, np.inf)]),
        (40, False, [(0.5, 40), (0.5, 45), (0, 40)]),
        (0, True, [(0.5, np.inf), (0, np.inf), (1, np.inf)]),
    ],
)
def test_only_the_conventions_that_could_give_these_ages_are_tried(more, failed, ways):
    lives = Lifetimes.from_ages([10, 20, 30, more], [True, True, True, failed], count=5)
    found = conventions(find_rounding(lives), lives)
    assert [(way.reach, way.stop) for way in found] == ways and not found[0].fine


def test_rounding_is_looked_for_only_where_ties_matter():
    assert find_rounding(Lifetimes.from_ages([1, 2, 3, 5, 8, 13, 21, 34])) is None
    assert find_rounding(Lifetimes([1, 2, 3, 4], [1, 2, 3, 9], count=9)) is None
    days = find_rounding(Lifetimes.from_ages([0.5, 1, 2, 4, 7], count=9))
    assert (days.step, days.origin, days.first_cell) == (1, 0, 0)
    assert find_rounding(Lifetimes.from_ages([6, 10, 16, 22], count=9)).step == 2
    assert tied_share(Lifetimes.from_ages([1, 2, 3], [1, 1, 0], count=[3, 1, 5])) == 0.5


def test_a_table_keeps_its_grid_its_late_entries_and_its_share_withdrawn(rng):
    # 100 start; 20 fail and 40 of the 80 left are withdrawn; 60 join at age 1.
    lives = Lifetimes([0, 1, 1, 2, 2], [1, np.inf, 2, np.inf, np.inf], [20, 40, 30, 10, 60], [0, 0, 0, 0, 1])
    table = GroupedTable(Grid.of(lives), TRUTH)
    first, second = LAW.cdf(1), 1 - LAW.sf(2) / LAW.sf(1)
    (drawn,) = table.draw(TRUTH, 3000, rng)
    assert drawn.failed.mean(axis=0) == approx([100 * first, (50 * (1 - first) + 60) * second], rel=0.01)
    chance, seen = np.array([first, second]), np.array([20, 30])
    assert table.pearson(TRUTH) == approx(np.sum((seen - 100 * chance) ** 2 / (100 * chance * (1 - chance))))
    binomial = stats.binom.logpmf(seen, 100, [seen / 100, chance]).sum(axis=1)
    assert table.observed.misfit(TRUTH) == approx([2 * (binomial[0] - binomial[1])])
    assert loglik(table.observed.terms) == approx([seen @ np.log(chance) + (100 - seen) @ np.log1p(-chance)])


def test_thin_intervals_are_pooled_and_the_first_failure_is_dated_by_its_intervals_end():
    edges = np.linspace(0, 4, 41)
    counts = np.append(np.arange(40) % 3 == 2, 17)
    table = GroupedTable(Grid.of(Lifetimes(edges, np.append(edges[1:], np.inf), counts)), TRUTH).observed
    due = np.add.reduceat(30 * np.diff(LAW.cdf(edges)), table.pools)
    assert table.pools.size == 9 and due.min() > 2 and due.max() < 4.5
    assert (table.first_failure.item(), table.failures.item()) == (approx(0.3), 13)


def test_units_inspected_once_are_measured_against_the_isotonic_estimate(rng):
    # Failed of those inspected: 0 of 2 at age 0.5, 3 of 4 at age 1, and 1 of 4 at age 2, which pool to a half.
    inspections = Inspections(Lifetimes([0.5, 0, 1, 0, 2], [np.inf, 1, np.inf, 2, np.inf], [2, 3, 1, 1, 3]))
    seen, chance = inspections.observed, LAW.cdf([0.5, 1, 2])
    assert seen.misfit(TRUTH) == approx([(np.array([0, 0.5, 0.5]) - chance) ** 2 @ [2, 4, 4]])
    assert loglik(seen.terms) == approx([[0, 3, 1] @ np.log(chance) + [2, 1, 3] @ np.log1p(-chance)])
    assert (seen.first_failure.item(), seen.failures.item()) == (1, 4)
    assert inspections.draw(TRUTH, 4000, rng)[0].failed.mean(axis=0) == approx(chance * [2, 4, 4], abs=0.04)


@pytest.mark.parametrize("lower", [0, 0.5, 1.5])
def test_the_hazard_lived_within_a_cell_has_the_moments_of_its_integral(lower):
    (term,) = Likelihood.of(WEIBULL, Lifetimes([lower], [2.5]), 1.0).terms
    mean, square = (LAW.expect(lambda t, k=k: (t / 2) ** (1.5 * k), lb=lower, ub=2.5, conditional=True) for k in (1, 2))
    assert np.ravel(chi_square.hazard_at_exit(term, TRUTH)) == approx([mean, square - mean**2])


def test_an_age_band_expects_the_hazard_that_the_units_lived_through_in_it(rng):
    entry = rng.uniform(0, 1, 200) * (rng.random(200) < 0.5)
    ages, failed = entry + LAW.rvs(200, rng), rng.random(200) < 0.8
    seen, expectation = chi_square.age_bands(
        lifelaw.fit(Lifetimes.from_ages(ages, failed, entry=entry), "weibull")._maximum
    )
    assert seen.size == 8 and np.ptp(seen) <= 1 and seen.sum() == failed.sum()
    edges = [0, *np.sort(ages[failed])[np.cumsum(seen)[:-1].astype(int) - 1], np.inf]
    lived = [np.sum(-LAW.logsf(np.clip(edge, entry, ages))) for edge in edges]
    assert expectation(TRUTH)[0] == approx(np.diff(lived))


def inspected_once(life, rng):
    age = rng.uniform(0.2, 4, life.size)
    return Lifetimes(np.where(life < age, 0, age), np.where(life < age, age, np.inf))


@pytest.mark.parametrize("observe", [inspected_once, lambda life, _: Lifetimes.from_ages(np.ceil(life * 4) / 4)])
def test_the_chi_square_of_a_true_law_averages_its_degrees_of_freedom(observe, rng):
    samples = [observe(LAW.rvs(1500, rng), rng) for _ in range(60)]
    tests = [check_fit(each, lifelaw.fit(each, "weibull")._maximum, 999, 0.05, rng) for each in samples]
    assert {test.name for test in tests} == {"chi_square"}
    assert np.mean([test.statistic / test.degrees_of_freedom for test in tests]) == approx(1, abs=0.2)


@pytest.mark.parametrize(
    ("lives", "words"),
    [
        (Lifetimes([0, 1, 2], [1, 2, np.inf], [5, 6, 7]), "saturated"),
        (Lifetimes([0, 0, 1, 2], [1, 2, np.inf, np.inf], [2, 6, 7, 3]), "saturated"),
        (Lifetimes.from_ages([1, 2, 4]), "saturated"),
        (Lifetimes([0, 1, 2, 1.5], [1.2, 3, 5, 2.5], 3), "unknown_schedule"),
    ],
)
def test_records_that_allow_no_test_say_why(lives, words, rng):
    test = check_fit(lives, lifelaw.fit(lives, "weibull")._maximum, 999, 0.05, rng)
    assert (test.p_value, test.reason) == (None, words)


def test_minutes_are_found_among_days_though_the_longest_repair_is_far_from_the_rest():
    minutes = np.append(np.random.default_rng(1).integers(1, 300, 5000), 9000)
    assert find_rounding(Lifetimes.from_ages((minutes / 1440).round(9))).step == approx(1 / 1440)


@pytest.mark.parametrize("law", ["weibull", "gamma", "weibull_3p", "weibull_mixture"])
def test_a_refit_to_fine_cells_is_the_one_that_a_whole_search_finds(law):
    rng = np.random.default_rng(4)
    lives = Lifetimes.from_ages(np.ceil(np.append(30 + 40 * rng.weibull(2, 600), 30 + 200 * rng.weibull(4, 600))))
    observed = Observed(lives)
    assert all(way.fine for way in observed.cells)
    searched = max(found.loglik for found in find_maxima(list(observed.cells.values()), LAWS[law]))
    assert as_recorded(lives, find_maximum(lives, LAWS[law])).loglik == approx(searched, abs=1e-5)
