"""Sales and warranty claims, worked on paper."""

import numpy as np
import pytest

from lifelaw.ingest import processed
from tests.ingest.tables import INF, Read, bad_rows, cases, refused

SALES = "serial,sale date\na,@0\nb,@0\nc,@50\nd,@90"
CLAIMS = "serial,failed on,reported,mileage (km),cost\na,@10,@14,500,80\na,@30,@31,1700,20\nb,@70,@100,9000,\n"
# Returns at ages 1 and 2 only; the oldest shipment has reached 4.
TABLE = "month,shipped,2024-02,2024-03,2024-04,2024-05\n2024-01,100,1,2,{0},{0}\n2024-02,50,,3,1,{0}\n2024-03,9,,,1,0"


def claims_of(read, *columns):
    details = read.dataset.details
    rows = details[details["upper"] < INF].sort_values("upper")[list(columns)]
    return [tuple(None if np.isnan(value) else value for value in row) for row in rows.to_numpy()]


def test_a_life_ends_at_the_first_claim_and_later_ones_are_kept_beside_it():
    read = Read([SALES, CLAIMS])
    assert read.lives == [(10, 10, 1), (10, INF, 1), (50, INF, 1), (70, 70, 1)]
    assert claims_of(read, "upper", "repeat", "reached", "delay", "usage", "cost") == [
        (10, 0, 100, 4, 500, 80),
        (30, 1, 100, 1, 1700, 20),
        (70, 0, 100, 30, 9000, None),
    ]
    assert (read.reading.warranty.usage_unit, read.reading.age_unit, read.dataset.units) == ("km", "days", 4)


@cases(
    "tables",
    {
        "one log": "serial,sold,failed on,reported\na,@0,@10,@14\na,@0,@30,@31\nb,@0,,\nc,@50,,",
        "claims that repeat the date of sale": [
            "serial,sold\na,@0\nb,@0\nc,@50",
            "serial,sold,claim date,date received\na,@0,@10,@14\na,@0,@30,@31",
        ],
        "an export that repeats an earlier one": [
            "serial,sold\na,@0\nb,@0\nc,@50",
            "serial,failed on,reported\na,@10,@14",
            "serial,failed on,reported\na,@10,@14\na,@30,@31",
        ],
        "in Russian": [
            "Зав. №,Дата продажи\na,@0\nb,@0\nc,@50",
            "Зав. №,Дата отказа,Дата рекламации\na,@10,@14\na,@30,@31",
        ],
    },
)
def test_the_same_claims_in_any_form(tables):
    read = Read(tables, as_of="@60")
    assert read.lives == [(10, 10, 1), (10, INF, 1), (60, INF, 1)]
    assert claims_of(read, "upper", "repeat", "delay") == [(10, 0, 4), (30, 1, 1)]


def test_a_claim_filed_after_the_end_was_not_yet_known():
    read = Read([SALES, CLAIMS], as_of="@95")
    assert (95, INF, 1) in read.lives
    assert claims_of(read, "upper") == [(10,), (30,)]


def test_a_claim_is_filed_after_its_failure():
    assert bad_rows("serial,sold,failed on,reported\na,@0,@10,@9\nb,@0,,@9\nc,@0,,") == {
        2: "reported_before_failure",
        3: "reported_alone",
    }


def test_the_watch_ends_at_the_limit_and_claims_past_it_are_told_of():
    read = Read([SALES, CLAIMS], warranty=60)
    assert read.lives == [(10, 10, 1), (10, INF, 1), (50, INF, 1), (60, INF, 1)]
    assert (read.in_service, read.warnings["past_limit"]["count"]) == (2, 1)


def test_a_claim_past_the_limit_of_usage_is_not_counted():
    read = Read([SALES, CLAIMS], warranty_usage=5000)
    assert (claims_of(read, "upper"), (100, INF, 1) in read.lives) == ([(10,), (30,)], True)


def test_limits_are_in_the_unit_of_age():
    read = Read([SALES, CLAIMS], warranty=4, age_unit="weeks", delay=1)
    assert read.records["lower"].max() == 4
    assert claims_of(read, "upper", "reached", "delay") == [pytest.approx((10 / 7, 100 / 7, 4 / 7))]


def test_terms_that_cannot_be_meant_are_refused():
    assert refused([SALES, CLAIMS], warranty=2) == "mostly_past_limit"
    assert refused(TABLE.format(0), warranty_usage=100) == "no_usage"
    assert refused("unit,date\na,@1\na,@5", repairable=True, warranty=9) == "warranty_of_repairs"


def test_a_table_under_a_limit():
    read = Read(TABLE.format(0), warranty=2)
    assert read.lives == [(0, 1, 5), (1, 2, 3), (2, INF, 151)]
    assert (read.records["lower"].max(), read.in_service, read.reading.warranty.ages_from) == (2, 0, "shipment")


def test_the_limit_cuts_the_last_interval_of_units_shipped_in_mid_month():
    read = Read("month,shipped,2024-01,2024-02,2024-03\n2024-01,100,1,2,0", warranty=1)
    assert read.lives == [(0, 0.5, 1), (0.5, 1, 2), (1, INF, 97)]


def test_cells_left_blank_past_an_age_show_the_limit():
    read = Read(TABLE.format(""))
    assert (read.warnings["blank_past"]["age"], read.reading.warranty.limit) == (2, 2)
    assert read.questions["blank_past"].proposals == ({"warranty": "2"}, {"warranty": "0"})


@pytest.mark.parametrize("table", [TABLE.format(0), TABLE.format("").replace(",1,0", ",,1")])
def test_zeros_and_blanks_that_stand_for_them_show_none(table):
    read = Read(table)
    assert (read.reading.warranty, read.records["lower"].max()) == (None, 4)


def test_a_limit_of_zero_is_none():
    read = Read(TABLE.format(""), warranty=0)
    assert (read.reading.warranty.limit, read.records["lower"].max(), "blank_past" in read.warnings) == (None, 4, False)


def test_a_meter_that_every_unit_has_is_no_claims_meter():
    log = "unit,installed,failed on,mileage\na,@0,@10,500\nb,@0,,{}"
    assert Read(log.format(900)).reading.warranty is None
    assert Read(log.format("")).reading.files[0].columns["usage"] == "mileage"


def test_claims_are_stored_whole(tmp_path):
    dataset, path = Read([SALES, CLAIMS], warranty=80).dataset, tmp_path / "records.parquet"
    path.write_bytes(processed.as_parquet(dataset))
    loaded = processed.load(path)
    assert (loaded.reading, loaded.options) == (dataset.reading, {"warranty": 80})
    assert loaded.records.equals(dataset.records)
    assert loaded.details.select_dtypes(float).equals(dataset.details.select_dtypes(float).reset_index(drop=True))
