"""Warranty tables, worked by hand."""

from datetime import date

import pytest

from tests.ingest.tables import INF, Read, bad_rows, cases, refused

TABLE = "month,shipped,2024-02,2024-03\n2024-01,100,1,2\n2024-02,50,,3"
LIVES = [(0, 1, 4), (1, 2, 2), (1, INF, 47), (2, INF, 97)]


@cases(
    "table, unit, last",
    {
        "months": (TABLE, "months", "2024-03"),
        "quarters": ("period,shipped,2024 Q1,2024 Q2\n2023 Q4,100,1,2\n2024 Q1,50,,3", "quarters", "2024-06"),
        "years": ("year,shipped,Returns 2021,Returns 2022\n2020,100,1,2\n2021,50,,3", "years", "2022-12"),
        "months in service": ("month,shipped,1,2\n2024-01,100,1,2\n2024-02,50,3,", "months", "2024-03"),
        "month first": ("month,shipped,2/1/2024,3/1/2024\n1/1/2024,100,1,2\n2/1/2024,50,,3", "months", "2024-03"),
        "a spreadsheet's days": ("month,shipped,45323,45352\n45292,100,1,2\n45323,50,,3", "months", "2024-03"),
        "over a new year": ("month,shipped,Jan,Feb\nDec,100,1,2\nJan,50,,3", "months", None),
        "a column for each shipment": ("2024-01,2024-02\n100,50\n1,3\n2,", "months", "2024-03"),
    },
)
def test_the_same_returns_under_any_headings(table, unit, last):
    read = Read(table)
    assert (read.lives, read.reading.age_unit, read.in_service, read.records["entry"].max()) == (LIVES, unit, 144, 0)
    assert (read.notes.get("warranty_last"), "no_years" in read.notes) == (last and {"last": last}, last is None)
    assert ("warranty_end" in read.notes, set(read.warnings) - {"as_of"}) == (True, set())


def test_a_return_in_the_month_of_shipment_moves_shipments_to_its_middle():
    read = Read("month,shipped,2024-01,2024-02\n2024-01,100,1,2\n2024-02,50,,0")
    assert read.lives == [(0, 0.5, 1), (0.5, 1.5, 2), (0.5, INF, 50), (1.5, INF, 97)]
    assert "warranty_middle" in read.notes


@cases(
    "table, last_day, days, head_start",
    {
        "a month": ("month,shipped,2024-01,2024-02\n2024-01,9,0,2", date(2024, 1, 31), 365.25 / 12, 0),
        "a quarter": ("period,shipped,2024 Q1,2024 Q2\n2024 Q1,9,1,2", date(2024, 3, 31), 365.25 / 4, 0.5),
    },
)
def test_age_zero_is_the_end_or_the_middle_of_the_period_of_shipment(table, last_day, days, head_start):
    origin = (last_day - date(1970, 1, 1)).days / days - head_start
    assert Read(table).dataset.details["origin"].unique() == pytest.approx([origin], abs=1e-9)


def test_an_earlier_end_leaves_later_returns_and_shipments_out():
    read = Read(TABLE + "\n2024-03,20,,", as_of="2024-02-15")
    assert (read.lives, read.aside) == ([(0, 1, 1), (0, INF, 50), (1, INF, 99)], {4: "installed_later"})
    assert read.warnings["later_returns"] == {"count": 5}


def test_a_shipment_past_the_last_column_is_no_longer_watched():
    read = Read("month,shipped,1,2\n2024-01,100,1,2\n2024-05,50,3,")
    assert (read.lives, read.in_service) == (LIVES, 47)


def test_months_with_no_column_are_warned_of():
    assert "unlisted_months" in Read("month,shipped,2024-03,2024-04\n2024-01,100,1,2").warnings


@pytest.mark.parametrize(("earlier_returns", "doubted"), [(1, False), (3, False), (4, True)])
def test_the_table_that_reaches_furthest_gives_each_shipment(earlier_returns, doubted):
    read = Read([TABLE, f"month,shipped,2024-01,2024-02\n2024-01,100,0,{earlier_returns}"])
    assert (read.lives, read.aside, "fewer_returns" in read.warnings) == (LIVES, {2: "superseded"}, doubted)


def test_each_bad_shipment_is_named():
    table = TABLE + "\n2024-03,9,1,\n2024-01,2,1,2\nsoon,5,,\n2024-03,3,0,3"
    assert bad_rows(table) == {4: "before_shipped", 5: "more_returns", 6: "not_a_month"}


def test_what_a_warranty_table_cannot_take_is_refused():
    assert refused("month,shipped,2024 Q1,2024 Q2\n2024-01,100,1,2") == "mixed_periods"
    assert refused("month,shipped,Jan,Feb\nDec,100,1,2", as_of="2024-01-01") == "as_of_without_years"
    assert "neither --since nor --population" in refused(TABLE, population=200)
    assert "neither --since nor --population" in refused(TABLE, since="2024-01-01")
