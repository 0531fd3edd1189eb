"""The calculation by hand, against values worked apart from lifelaw."""

import numpy as np
import pandas as pd
from pytest import approx

import lifelaw
from tests.references import REFERENCE, TEXTBOOK

SIX = [16, 34, 53, 75, 93, 120]


def test_rank_regression_and_the_moments_of_a_complete_sample():
    workings = lifelaw.analyze(SIX, laws="weibull", workings=True).groups[0].workings
    assert (workings.rank_regression.shape, workings.rank_regression.scale) == approx((1.43966, 76.1096), rel=1e-5)
    assert [failure.share for failure in workings.series] == approx((np.arange(1, 7) - 0.3) / 6.4)
    assert (workings.moments.mean, workings.moments.sd) == approx((np.mean(SIX), np.std(SIX, ddof=1)))


def test_ranks_allow_for_suspensions():
    """By Johnson's increments: (6 − 1)/(1 + 3) = 1.25 after one suspension, and (6 − 2.25)/(1 + 1) after another."""
    table = pd.DataFrame({"time": [10, 20, 30, 40, 50], "status": [1, 0, 1, 0, 1]})
    workings = lifelaw.analyze(table, laws="weibull", workings=True).groups[0].workings
    assert [failure.order for failure in workings.series] == approx([1, 2.25, 4.125])
    assert workings.moments is None


def test_pearsons_test_of_the_textbook_table():
    result = lifelaw.analyze(TEXTBOOK / "bathtub_1000_units.csv", population=1000, laws="gamma", workings=True)
    test = result.groups[0].workings.chi_square
    assert (test.statistic, test.degrees_of_freedom, test.critical) == (
        approx(153.8, abs=0.05),
        28,
        approx(41.337, abs=1e-3),
    )
    assert sum(term.expected for term in test.terms) == approx(1000)


def test_with_suspensions_a_constant_rate_expects_all_the_failures():
    test = (
        lifelaw.analyze(REFERENCE / "generator_fans.csv", laws="exponential", workings=True)
        .groups[0]
        .workings.chi_square
    )
    assert test.by_exposure and sum(term.expected for term in test.terms) == approx(12)


def test_there_are_none_unless_they_are_asked_for():
    assert lifelaw.analyze(SIX, laws="weibull").groups[0].workings is None
