"""Time and names as plants write them. Each table holds the same two outages of one machine."""

import pytest
from pytest import approx

import lifelaw
from tests.ingest.tables import Read, bad_rows, cases, proposals, refused

# 2 January from 22:00 to 01:00, and 5 January from 06:00 to 12:00.
OUTAGES = [approx((1 + 22 / 24, 2 + 1 / 24)), approx((4.25, 4.5))]


def spells(table, **options):
    return [spell[1:] for spell in Read(table, repairable=True, **options).spells("repair")]


@cases(
    "table, options",
    {
        "clock times past midnight": ("date,start,end\n2020-01-02,22:00,01:00\n2020-01-05,06:00,12:00", {}),
        "dotted dates": ("Дата;Начало;Конец\n02.01.2020;22:00;1:00\n05.01.2020;6:00;12:00", {}),
        "two dates and two clocks": (
            "Start date,Start time,End date,End time\n"
            "2020-01-02,22:00,2020-01-03,01:00\n2020-01-05,06:00,2020-01-05,12:00",
            {},
        ),
        "clocks that are headed unlike their dates": (
            "start time,Failure start date,End time,Failure end date\n"
            "22:00,2020-01-02,01:00,2020-01-03\n06:00,2020-01-05,12:00,2020-01-05",
            {},
        ),
        "a stamp beside a duration": (
            "timestamp,Breakdown date,Duration (h)\n@2.5,2020-01-02 22:00,3\n@4.75,2020-01-05 06:00,6",
            {},
        ),
        "minutes": ("date,Downtime (min)\n2020-01-02 22:00,180\n2020-01-05 06:00,360", {}),
        "a length as a clock": ("date,Duration\n2020-01-02 22:00,3:00\n2020-01-05 06:00,6:00", {}),
        "a length in words": ("date,Duration\n2020-01-02 22:00,3 h\n2020-01-05 06:00,5 h 60 min", {}),
        "a length in French": ("date,Durée\n2020-01-02 22:00,3h00\n2020-01-05 06:00,6h00", {}),
        "pieces in an unknown language": (
            "qq,ww,ee,Start,End\n2020,1,2,22:00,01:00\n2020,1,5,06:00,12:00\n2020,1,30,,",
            {"as_of": "2020-01-20"},
        ),
        "an empty column of kinds": ("down,up,Work type\n2020-01-02 22:00,2020-01-03 01:00,\n@4.25,@4.5,", {}),
        "a unit that is given": ("date,Duration\n2020-01-02 22:00,3\n2020-01-05 06:00,6", {"duration_unit": "hours"}),
        "a date in pieces": ("year,month,day,hour,Downtime (h)\n2020,1,2,22,3\n2020,1,5,6,6", {}),
        "pieces above a row of sums": (
            "unit,year,month,day,hour,Downtime (h)\na,2020,1,2,22,3\na,2020,1,5,6,6\nTotal,,,70,28,9",
            {},
        ),
        "a spreadsheet's days": ("date,start,end\n43832,22:00,01:00\n43835,06:00,12:00", {}),
        "epoch seconds": ("start,end\n1578002400,1578013200\n1578204000,1578225600", {}),
        "headers that say nothing": (
            "qq,ww,zz\n2020-01-02,22:00,01:00\n2020-01-05,06:00,12:00",
            {"column": ["down=qq+ww", "up=qq+zz"]},
        ),
        "pieces that say nothing": (
            "qq,ww,ee,rr,zz\n2,1,2020,22:00,3\n5,1,2020,06:00,6",
            {"column": ["down=qq+ww+ee+rr", "duration=zz"], "duration_unit": "hours"},
        ),
    },
)
def test_the_same_outages_however_they_are_written(table, options):
    assert spells(table, **{"as_of": "2020-02-01", **options}) == OUTAGES


@pytest.mark.parametrize(("length", "likeliest"), [(3, "hours"), (180, "minutes"), (10800, "seconds")])
def test_a_duration_with_no_unit_is_asked_about(length, likeliest):
    table = f"date,Duration\n@1,{length}\n@9,{length + 1}"
    assert refused(table, repairable=True) == "duration_unit"
    assert proposals(table, repairable=True)[0] == {"duration_unit": likeliest}


def test_a_blank_end_is_a_failure_of_the_usual_length(write):
    rows = ["01 00:00,2025-01-01 02:00", "05 00:00,", "09 00:00,2025-01-09 06:00"]
    log = write("unit,down,up\n" + "".join(f"A,2025-01-{row}\n" for row in rows))
    flow = lifelaw.analyze(log, age_unit="hours").groups[0].repairable
    assert (flow.failures, flow.restoration_time, flow.restoration.times.failures) == (3, approx(2 + 4 + 6), 2)


def test_a_name_may_span_columns_and_a_site_may_be_one_machine():
    table = "hall,machine,date\nN,1,@0\nS,1,@1\nS,2,@2\nW,,@3"
    read = Read(table, repairable=True, column=["unit=hall+machine"])
    assert sorted(spell[0] for spell in read.spells("repair")) == ["N / 1", "S / 1", "S / 2", "W /"]


def test_half_a_name_is_none_and_so_is_n_a():
    assert bad_rows("hall,machine,date\nN,1,@0\nN,,@1", repairable=True, column=["unit=hall+machine"]) == {3: "no_unit"}
    assert bad_rows("unit,date\nA,@0\nn/a,@1", repairable=True) == {3: "no_unit"}


def test_an_orders_end_is_that_of_its_last_line():
    table = "unit,work order,down,up\nA,1001,@0,@1\nA,1001,@0.5,@3\nA,1001,@1,@2\nA,1002,@7,@8"
    assert spells(table) == [(0, 3), (7, 8)]


def test_ends_that_nobody_fills_in_leave_a_log_of_events():
    assert spells("unit,down,up\na,@0,\na,@3,\nb,@1,") == [(0,), (3,), (1,)]


def test_a_space_that_does_not_break_makes_no_second_machine():
    assert Read("unit,date\nPump 1,@0\nPump\u00a01,@3", repairable=True).dataset.units == 1


def test_a_customer_is_no_cost():
    assert "cost" not in Read("unit,date,Customer\na,@0,17\na,@3,18", repairable=True).records
