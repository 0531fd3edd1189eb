"""The table of exposure against a plain loop, and the regression on it against closed forms."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from lifelaw.analysis.drivers.exposure import ExposureTable, IntervalFailures, band_edges, exposure_table
from lifelaw.analysis.drivers.regression import complete_exposure, regress
from tests.analysis.records import lives


def edges_of(histories, strata=0):
    return [each.tolist() for each in band_edges(histories, np.full(histories.count.size, strata))]


def test_bands_hold_even_shares_of_at_least_six_failures():
    assert edges_of(lives(np.arange(1, 12), True)) == [[]]
    assert edges_of(lives(np.arange(1, 19), True)) == [[6, 12]]
    assert edges_of(lives(np.arange(1, 121), True)) == [list(range(10, 120, 10))]
    assert edges_of(lives([1, 2, 3, 4], True, count=[7, 1, 1, 9])) == [[1]]


def test_strata_share_sixty_bands():
    found = edges_of(lives(np.tile(np.arange(1, 61), 10), True), np.repeat(range(10), 60))
    assert found == [[10, 20, 30, 40, 50]] * 10


def test_no_band_ends_inside_an_interval():
    assert edges_of(lives([0, 10, 15], True, upper=[10, 20, 30], count=6)) == [[10]]


@pytest.mark.parametrize("late", [0, 0.8])
def test_the_table_sums_each_units_time_in_each_band(late):
    rng, shape, edges = np.random.default_rng(0), 1.7, [np.array([30.0, 60]), np.array([50.0])]
    age, failed, count = rng.integers(1, 10, 80) * 10.0, rng.random(80) < 0.5, rng.integers(1, 4, 80)
    entry, upper, patterns = age * rng.uniform(0, late, 80), age + 8 * (age % 40 == 0), np.arange(80) % 4
    strata, oldest = patterns // 2, 90
    time, seen = defaultdict(float), defaultdict(float)
    for row in range(80):
        for band, (start, end) in enumerate(pairwise([0, *edges[strata[row]], oldest]), 3 * strata[row]):
            first, last = np.clip([entry[row], age[row]], start, end) / oldest
            time[patterns[row], band] += count[row] * (last**shape - first**shape)
            seen[patterns[row], band] += count[row] * failed[row] * (start < upper[row] <= end)
    table = exposure_table(lives(age, failed, upper=upper, entry=entry, count=count), strata, patterns, edges, shape)
    cells = list(zip(table.pattern, table.band, strict=True))
    assert dict(zip(cells, table.exposure, strict=True)) == approx(dict(time))
    assert dict(zip(cells, table.failures, strict=True)) == dict(seen)
    assert table.age_rank == approx(np.array([-1 / 3, 0, 1 / 3, -1 / 4, 1 / 4])[table.band])
    between, exact = failed & (upper > age), failed & (upper == age)
    assert table.intervals.length == approx(((upper / oldest) ** shape - (age / oldest) ** shape)[between])
    assert table.pattern[table.intervals.cell].tolist() == patterns[between].tolist()
    assert table.constant == approx(count[exact] @ np.log(shape * (age[exact] / oldest) ** shape))


def table_of(failures, exposure, band=0, unseen=((), (), ())):
    size, (cell, length, count) = len(failures), unseen
    within = IntervalFailures(np.array(cell, int), np.array(length, float), np.array(count, float))
    numbers = np.array([np.zeros(size), exposure, failures], dtype=float)
    return ExposureTable(np.arange(size), np.full(size, band), *numbers, within, 7.0)


def test_two_counts_give_the_ratio_of_their_rates():
    table = table_of([10, 40, 0], [200, 100, 50], band=[0, 0, 1])
    fit = regress(table, table.exposure, np.array([[0.0], [1], [1]]))
    assert [fit.coefficients.item(), fit.covariance.item()] == approx([np.log(8), 1 / 10 + 1 / 40], rel=1e-3)
    assert (fit.rate, fit.rank) == (approx([0.05, 0.4, 0], rel=1e-3), 2)
    assert fit.loglik == approx(10 * np.log(0.05) + 40 * np.log(0.4) - 50)
    alone = regress(table, table.exposure, np.zeros((3, 0)))
    assert (alone.rate, alone.rank) == (approx([1 / 6, 1 / 6, 0]), 1)


def test_a_level_without_failures_has_no_rate_and_still_counts_as_a_coefficient():
    table = table_of([10, 40, 0], [200, 100, 50])
    fit = regress(table, table.exposure, np.eye(3)[:, 1:])
    assert (fit.rate, fit.rank) == (approx([0.05, 0.4, 0], rel=1e-3), 3)
    assert np.diag(fit.covariance) == approx([0.125, np.inf], rel=1e-3)


def test_columns_that_repeat_each_other_have_no_known_coefficients():
    table = table_of([10, 40], [200, 100])
    fit = regress(table, table.exposure, np.array([[0.0, 0], [1, 1]]))
    assert (np.diag(fit.covariance).tolist(), fit.rank) == ([np.inf, np.inf], 2)


def test_failures_found_at_one_inspection_give_the_binomial_likelihood():
    """Of 100 units, 60 have failed by the age of 2."""
    found, rate = complete_exposure(table_of([60], [80], unseen=([0], [2], [60])), np.zeros((1, 0))), -np.log(0.4) / 2
    assert found.exposure == approx([60 / rate], rel=1e-4)
    assert found.loglik == approx(60 * np.log(0.6) + 40 * np.log(0.4) + 7)
    # The information on the log rate is n·(dp/d ln λ)²/pq, where exact ages would give 60.
    assert found.information_share == approx(100 * (0.4 * 2 * rate) ** 2 / 0.24 / 60, rel=1e-4)


def test_exact_failures_add_their_densities():
    found = complete_exposure(table_of([65], [90], unseen=([0], [2], [60])), np.zeros((1, 0)))
    rates = np.linspace(0.3, 0.7, 4001)
    assert found.loglik == approx(max(5 * np.log(rates) - 90 * rates + 60 * stats.expon.logcdf(2 * rates)) + 7)
    assert complete_exposure(table_of([5], [90]), np.zeros((1, 0))).information_share == 1
