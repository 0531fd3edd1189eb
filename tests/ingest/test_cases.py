"""Simulated tables in the shapes of strangers' files. The Weibull values are SciPy's."""

import re

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from lifelaw import InputError
from lifelaw.ingest import read
from lifelaw.options import Options
from tests.references import ROOT

CASES = ROOT / "tests/data/cases"


def case(names, **options):
    return read([str(CASES / name) for name in names.split()], Options.parse(options))


def weibull(dataset):
    ends = np.repeat(dataset.records[["lower", "upper"]].to_numpy(), dataset.records["count"].astype(int), axis=0)
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(interval=ends), 1.5, floc=0, scale=ends[:, 0].max())
    return [shape, scale]


@pytest.mark.parametrize("options", [{}, {"failed_value": "Left"}])
@pytest.mark.parametrize(
    ("name", "expected"), [("three_late_failures.csv", [11.93, 13.20]), ("left_interval_right.csv", [1.109, 24.60])]
)
def test_sides_of_censoring_are_bounds(name, expected, options):
    assert weibull(case(name, **options)) == approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [("time,status\n5,failed\n7,left\n", "not a known status"), ("time,status\n5,interval\n7,right\n", "both ends")],
)
def test_a_side_that_cannot_be_read_is_a_bad_row(write, text, message):
    with pytest.raises(InputError, match=message):
        read(write(text), Options())


@pytest.mark.parametrize(
    ("names", "units", "failures", "expected"),
    [
        ("frequencies.csv", 2000, 21, [1.739, 36.66]),
        ("suspended_in_mode.csv", 12, 7, [1.072, 328.58]),
        ("no_header.csv", 6, 6, [3.256, 653.55]),
        ("warranty_years.csv", 3100, 53, [1.385, 36.89]),
        ("warranty_month_names.csv", 3100, 53, [1.385, 36.89]),
        ("warranty_sideways.csv", 3100, 53, [1.385, 36.89]),
        ("partial_export/*.csv", 200, 72, [1.416, 1513.1]),
    ],
)
def test_lives_are_read_with_no_option(names, units, failures, expected):
    dataset = case(names)
    assert (dataset.units, dataset.failures) == (units, failures)
    assert weibull(dataset) == approx(expected, rel=1e-3)


def repairs(since, as_of):
    return {"repairable": True, "since": since, "as_of": as_of}


@pytest.mark.parametrize(
    ("names", "options", "units", "failures"),
    [
        ("ragged_spaces.txt", {}, 20, 3),
        ("warranty_late.csv warranty_early.csv", {}, 2200, 15),
        ("warranty_early.csv warranty_late.csv", {}, 2200, 15),
        ("pump_id.csv", repairs("2024-01-01", "2024-12-31"), 4, 12),
        ("russian_claims.csv", repairs("2024-01-01", "2024-06-30"), 3, 4),
        ("item_is_no_unit.csv", repairs("2024-01-01", "2024-01-30"), 1, 8),
        ("event_counts.csv", {"repairable": True}, 2, 8),
    ],
)
def test_units_and_failures(names, options, units, failures):
    dataset = case(names, **options)
    assert (dataset.units, dataset.failures) == (units, failures)


@pytest.mark.parametrize(
    ("name", "options", "sizes"),
    [
        ("group_named_total.csv", {"by": "oil"}, {"North": 4, "South": 4, "Total": 4}),
        ("two_columns.csv", {"by": "maker,crew"}, {"X / P": 5, "X / Q": 5, "Y / P": 5, "Y / Q": 5}),
        ("two_columns.csv", {"by": ["maker", "crew"]}, {"X / P": 5, "X / Q": 5, "Y / P": 5, "Y / Q": 5}),
        ("merged_groups.xlsx", {"by": "model"}, {"100": 6, "200": 6}),
        ("groups_as_rows.csv", {"by": "Партия", "population": 500}, {"А": 500, "Б": 500, "В": 500}),
    ],
)
def test_groups(name, options, sizes):
    assert case(name, **options).records.groupby("group")["count"].sum().to_dict() == sizes


def test_each_row_is_a_grouped_table():
    records = case("groups_as_rows.csv", by="Партия", population=500).records
    assert records[records["upper"] < np.inf].groupby("group")["count"].sum().tolist() == [97, 66, 101]


def lengths(dataset, kind):
    rows = dataset.records[dataset.records["kind"] == kind]
    return (rows["end"] - rows["start"]).tolist()


def test_times_of_repaired_machines():
    assert sum(lengths(case("russian_claims.csv", **repairs("2024-01-01", "2024-06-30")), "repair")) == 12
    assert sum(lengths(case("event_counts.csv", repairable=True), "watch")) == 1000
    shifts = case("shift_split.csv", **repairs("2024-01-01", "2024-01-31"), age_unit="hours")
    assert lengths(shifts, "repair") == approx([5, 2, 2])


def test_error_cells_are_bad_rows():
    assert case("error_cells.xlsx", skip_invalid=True).set_aside["row"].tolist() == [4, 7]


def test_a_year_for_a_date_is_its_middle():
    dataset = case("year_installed.csv", as_of="2020-01-01", age_unit="years")
    assert dataset.records["lower"].tolist() == approx([31.5, 41.5, 49.6, 64.5], abs=0.06)
    assert any("mid-year" in warning for warning in dataset.warnings)


@pytest.mark.parametrize(
    ("names", "options", "said"),
    [
        ("partial_export/*.csv", {}, "missing from a newer full export: 71.*2025-06-15"),
        ("mistyped_edge.csv", {"bins": "end"}, "column 5: the age 80 breaks an otherwise even row, in which 800"),
    ],
)
def test_the_cause_is_named(names, options, said):
    assert any(re.search(said, warning) for warning in case(names, **options).warnings)


def test_survivors_with_no_age_are_never_skipped():
    with pytest.raises(InputError, match="Every unit that is still working") as refused:
        case("mileage_only_on_claims.csv", column=("time=mileage",))
    assert "--skip-invalid" not in str(refused.value)


def test_a_meter_that_only_claims_have_is_no_age():
    assert weibull(case("mileage_only_on_claims.csv")) == approx([1.079, 3202.2], rel=1e-3)
