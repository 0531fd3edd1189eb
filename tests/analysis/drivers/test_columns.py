"""Which columns are levels, which numbers, and which no factor at all."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from lifelaw.analysis.drivers.columns import column_of, determines, unfit_reason
from tests.analysis.records import lives, machines

AGES, FAILED = np.arange(1.0, 101), np.arange(100) % 5 == 0
MIXED = np.random.default_rng(0).permutation(100).astype(float)


def reason(cells, named=False, failed=FAILED, count=1, strata=0):
    size = len(cells)
    histories = lives(AGES[:size], failed[:size], count=count)
    return unfit_reason(column_of("x", pd.Series(cells)), histories, np.full(size, strata), named)


@pytest.mark.parametrize(
    "header", ["lot", "BatchNo", "номер партии", "rig #", "supplier_lot", "type of seal", "id_crew", "line (hall)"]
)
def test_whole_numbers_under_the_header_of_a_code_are_levels(header):
    column = column_of(header, pd.Series([8, np.nan, 4, 8]))
    assert (column.levels, column.codes.tolist(), column.values) == (["4", "8", ""], [1, 2, 0, 1], None)
    assert column.missing.tolist() == [False, True, False, False]


@pytest.mark.parametrize(("header", "value"), [("load", 8), ("slot", 8), ("lot", 8.5)])
def test_other_numbers_stay_numbers(header, value):
    column = column_of(header, pd.Series([value, np.nan, 4]))
    assert (column.values[0], column.levels, column.codes.size) == (value, [], 0)
    assert column.missing.tolist() == [False, True, False]


@pytest.mark.parametrize(
    "header", ["line_pressure", "rack_temp", "MachineSpeed", "pressure (line)", "number of starts", "давление, линия 2"]
)
def test_a_measurement_taken_at_a_line_or_rack_is_a_number_and_can_be_a_factor(header):
    column = column_of(header, pd.Series(3 * MIXED + 200))
    assert column.values.tolist() == (3 * MIXED + 200).tolist()
    assert unfit_reason(column, lives(AGES, FAILED), np.zeros(100, dtype=int), named=False) is None


def test_words_are_sorted_levels_and_unused_categories_are_dropped():
    for cells in (["c", "a", "c"], pd.Categorical(["c", "a", "c"], ["a", "b", "c"])):
        column = column_of("x", pd.Series(cells))
        assert (column.levels, column.codes.tolist(), column.missing.any()) == (["a", "c"], [1, 0, 1], False)
    assert column_of("x", pd.Series(pd.Categorical(["a", None]))).levels == ["a", ""]


def test_goodman_and_kruskals_tau_follows_the_cross_table():
    rng = np.random.default_rng(1)
    first = rng.integers(0, 4, 60)
    second = (first + rng.integers(0, 2, 60)) % 3
    shares = pd.crosstab(first, second, normalize=True).to_numpy()
    chance = (shares.sum(axis=0) ** 2).sum()
    assert determines(first, second) == approx(((shares.T**2 / shares.sum(axis=1)).sum() - chance) / (1 - chance))
    assert (determines(first, first // 2), determines(first, 0 * first)) == (1, 1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("cells", "if_named", "among_all"),
    [
        (["a", "b"] * 50, None, None),
        (["a"] * 100, "one_value", "one_value"),
        (["a", None] * 50, "one_value", "one_value"),
        (np.where(FAILED, MIXED, np.nan), "after_failure", "after_failure"),
        (np.where(FAILED, np.nan, MIXED), "after_failure", "after_failure"),
        (np.where(FAILED & (AGES < 20), MIXED, np.nan), "after_failure", "after_failure"),
        (np.where(FAILED, MIXED + 1, 0), None, "after_failure"),
        (np.where(FAILED & (AGES < 50), MIXED + 1, 0), None, None),
        (np.where(FAILED, 0, MIXED % 7 + 1), None, None),
        (np.where(~FAILED & (AGES < 20), MIXED + 0.5, np.nan), None, None),
        ([f"s{n % 61}" for n in range(100)], "identifier", "identifier"),
        ([f"s{n % 59}" for n in range(100)], None, None),
        (MIXED + 500, "identifier", "identifier"),
        (MIXED * 2, None, None),
        (MIXED + 0.5, None, None),
        (-(AGES**2), "restates_age", "restates_age"),
        (AGES + 0.4 * MIXED + 0.01, None, "restates_age"),
        (np.where(FAILED, MIXED, AGES) + 0.5, None, None),
        ((AGES - 1) // 10, None, None),
        ((AGES - 1) // 9.5, "restates_age", "restates_age"),
        (["young"] * 30 + ["middle"] * 30 + ["old"] * 40, None, "restates_age"),
    ],
)
def test_a_column_is_left_out_for_its_reason(cells, if_named, among_all):
    assert (reason(cells, named=True), reason(cells)) == (if_named, among_all)


def test_names_of_counted_rows_or_of_a_few_units_are_levels():
    names = [f"s{n}" for n in range(10)]
    assert [reason(names, True, count=count) for count in (2, 3)] == ["identifier", None]
    assert reason(names[:9], True) is None


def test_it_takes_five_failures_to_show_that_a_column_follows_from_failure():
    for failures, expected in ((4, None), (5, "after_failure")):
        failed = failures > MIXED
        assert reason(np.where(failed, AGES % 7, np.nan), True, failed) == expected


def test_a_column_that_the_groups_settle_adds_nothing():
    assert reason(["a", "b"] * 50, strata=np.arange(100) % 4) == "same_as_groups"


def test_a_machines_column_may_follow_its_age_and_its_failures():
    histories = machines([1] * 10 + [0] * 10, AGES[:20]).histories
    for cells in (AGES[:20] ** 2, ["old"] * 10 + ["new"] * 10):
        assert unfit_reason(column_of("x", pd.Series(cells)), histories, np.zeros(20, int), False) is None
