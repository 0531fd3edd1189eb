"""Where new failures exceed the prediction, with a rate that is known so that counts are Poisson."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from lifelaw.analysis.monitoring.excess import _weights, parts_of
from lifelaw.fitting.prediction import CountPrediction
from tests.analysis.records import day, lives, machines


def at_rate(rate):
    def predict(ages, weight):
        mean = rate * float(ages @ weight)
        return mean, CountPrediction(np.array([mean]))

    return predict


def lots(age, failures, units, x, origin=np.nan):
    """All leave at one age, so that each lot's exposure is its units times that age."""
    count, origin = np.append(failures, np.subtract(units, failures)), np.tile(np.full(len(x), origin), 2)
    return lives(np.full(count.size, age), np.repeat([1, 0], len(x)), count=count, origin=origin, days=1, x=[*x, *x])


def rows(parts):
    return [(part.level, part.failures, part.expected, part.p_value) for part in parts.excesses]


def clustered(count, mean, dispersion):
    return stats.nbinom.sf(count - 1, mean / (dispersion - 1), 1 / dispersion)


def test_weights_at_the_knots_sum_a_broken_line_over_the_lives():
    knots, hazard = np.array([0.0, 2, 5, 10]), np.array([0, 1, 7, 8])
    histories = lives([10, 3, 6], entry=[1, 0, 4], count=[2, 3, 5])
    assert _weights(histories, np.array([0, 1, 1]), 2, knots) @ hazard == approx([2 * 7.5, 3 * 3 + 5 * 2.2])


def test_levels_are_matched_by_name_and_listed_from_two_new_failures_on():
    before, now = lots(10, [1, 2, 1], [100, 200, 100], "bcd"), lots(30, [2, 10, 3, 6], [50, 100, 200, 100], "abcd")
    parts = parts_of(now, before, at_rate(1e-3), ["x", "unknown"])
    expected = [("b", 9, 2), ("d", 5, 2), ("a", 2, 1.5)]
    assert rows(parts) == [(x, n, approx(mean), approx(stats.poisson.sf(n - 1, mean))) for x, n, mean in expected]
    assert parts.tested == 4


def test_a_single_level_is_no_part():
    parts = parts_of(lots(30, [9], [100], "a"), lots(10, [1], [100], "a"), at_rate(1e-3), ["x"])
    assert (parts.excesses, parts.tested) == ([], 0)


def test_months_of_installation_are_parts():
    origin = day(["2024-01-10", "2024-03-05"])
    parts = parts_of(*(lots(*run, [100, 100], "aa", origin) for run in ((30, [1, 7]), (10, [1, 1]))), at_rate(1e-3), [])
    assert (rows(parts), parts.tested) == ([("2024-03-01/2024-03-31", 6, approx(2), approx(stats.poisson.sf(5, 2)))], 2)


def test_numbers_are_split_at_their_quartiles():
    values = [*np.arange(1.0, 10), np.nan]
    before, now = lots(10, [0] * 10, [100] * 10, values), lots(20, [2] * 10, [100] * 10, values)
    found = {part.level: part.failures for part in parts_of(now, before, at_rate(1e-3), ["x"]).excesses}
    assert found == {"≤ 3": 6, "3 – 5": 4, "5 – 7": 4, "> 7": 4, "": 2}


def test_a_column_that_turned_from_numbers_to_words_is_not_compared():
    numbers, words = lots(10, [1, 1], [99, 99], [1.5, 2.5]), lots(20, [5, 5], [99, 99], "ab")
    assert parts_of(words, numbers, at_rate(1e-3), ["x"]).tested == 0


@pytest.mark.parametrize(("others", "seen", "excused"), [(300, 5, True), (500, 5, False), (300, 4, False)])
def test_only_a_large_part_that_was_known_to_fail_more_is_held_to_its_own_past(others, seen, excused):
    before, now = lots(10, [seen, 0], [100, others], "ab"), lots(30, [seen + 12, 0], [100, others], "ab")
    # Twice the exposure again: at its own rate, twice its failures, with a variance of 2n + 4n.
    mean, p_value = (10, clustered(12, 10, 3)) if excused else (2, stats.poisson.sf(11, 2))
    assert rows(parts_of(now, before, at_rate(1e-3), ["x"])) == [("a", 12, approx(mean), approx(p_value))]


def test_the_scatter_between_machines_widens_a_parts_prediction():
    sites = pd.DataFrame({"x": list("aabb")})
    before, now = (
        replace(machines(*run).histories, factors=sites) for run in (([1, 9, 1, 9], 100), ([9, 21, 1, 9], 200))
    )
    # The counts' variance is 16 about a mean of 5, so that of the rates is 11/25.
    assert rows(parts_of(now, before, at_rate(0.05), ["x"])) == [
        ("a", 20, approx(10), approx(clustered(20, 10, 1 + 11 / 25 * 10 / 2)))
    ]
