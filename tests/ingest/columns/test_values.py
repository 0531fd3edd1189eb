"""Cells into numbers, dates and names; and --where."""

from functools import partial

import pytest

from tests.ingest.tables import INF, Read, bad_rows, cases, proposals, refused


@cases(
    "table, options, ages, unit",
    {
        "hours, minutes and seconds": ("time\n1250:30:36\n7", {}, [7, 1250.51], "hours"),
        "hours and minutes under hours": ("Time (h)\n1250:45", {}, [1250.75], "hours"),
        "a unit after each": ("time\n120 h\n7.5h\n9", {}, [7.5, 9, 120], "hours"),
        "a unit in the header": ("Time (days)\n1e2", {}, [100], "days"),
        "a unit in the header of plain ages": ("Time (days)\n100", {}, [100], "days"),
        "no unit from a count": ("time,Count (days)\n100,1", {}, [100], None),
        "a mark that is given": ("time;status\n1.25;F\n1,250;S", {"decimal": "point"}, [1.25, 1250], None),
        "to a smaller unit": ("Time (days)\n1.5", {"age_unit": "h"}, [36], "hours"),
        "to a larger unit": ("Time (h)\n36", {"age_unit": "days"}, [1.5], "days"),
        "to a unit not twice as small": (
            "Time (months)\n1000",
            {"age_unit": "thousand_hours"},
            [730.5],
            "thousand_hours",
        ),
        "a unit only named": ("time\n36", {"age_unit": "landings"}, [36], "landings"),
        "the same odd unit": ("Time (km)\n36", {"age_unit": "km"}, [36], "km"),
    },
)
def test_ages_are_read_with_their_unit(table, options, ages, unit):
    read = Read(table, **options)
    assert ([life[0] for life in read.lives], read.reading.age_unit) == (pytest.approx(ages, rel=1e-8), unit)
    assert set(read.warnings) <= {"no_survivors"}


@cases(
    "table, faults",
    {
        "ages": (
            "time,count\n,1\nx,1\n-0.5,1\n1e31,1\ninf,1\n#REF!,1\nErr:502,1\n12:30,1\n1e30,1\n-0,1",
            {2: "empty", 3: "not_a_number", 4: "negative", 5: "not_finite", 6: "not_finite", 7: "error_cell"}
            | {8: "error_cell", 9: "not_a_number"},
        ),
        "plain ages": (f"time\n5\n2{'0' * 30}", {3: "not_finite"}),
        "upper ends": ("lower,upper\n1,inf\n1,1e31", {3: "not_finite"}),
        "counts": (
            "time,count\n5,1.5\n5,-1\n5,1000000000001\n5,1000000000000\n5,2 h\n5,\n5,0",
            {2: "not_whole", 3: "negative", 4: "too_many", 6: "not_a_number", 7: "empty"},
        ),
        "a stray delimiter": ("time,status\n5,F,\n1,S,x\n7,S", {3: "extra_cell"}),
        "a stray delimiter after one column": ("time\n5\n6\n7\n1;2", {5: "extra_cell"}),
        "names": ("unit,time\n#N/A,5\n#7,6", {2: "error_cell"}),
        "dates": (
            "installed,failed_on\n@0,@1\nworking,\n@0,1900\n@0,working\n@0,2020-02-30",
            dict.fromkeys((3, 4, 6), "not_a_date"),
        ),
    },
)
def test_each_bad_cell_is_named_with_its_fault(table, faults):
    assert bad_rows(table) == faults


def test_a_skipped_row_is_kept_as_it_was_written():
    read = Read("time,status\n5,F\n\nx,S\n7,S", skip_invalid=True)
    assert read.dataset.set_aside[["row", "cells"]].to_numpy().tolist() == [[4, "x | S"]]
    counts = read.reading.rows_read, read.reading.rows_used, read.reading.rows_set_aside, read.reading.rows_invalid
    assert (counts, read.notes.keys(), "1 of 3" in read.dataset.warnings[0]) == ((3, 2, 1, 1), {"status"}, True)


@cases(
    "table, message",
    {
        "thousands or decimals": ("time;status\n7;F\n\n1,234;S", "row 4, column 'time', value '1,234'"),
        "among semicolons": ("time;status\n1.234;S", "row 2, column 'time', value '1.234'"),
        "the end of a range": ("interval;failed\n0-7;1\n7-1,234;1", "row 3, column 'interval', value '7-1,234'"),
        "sideways": ("time;7;1,234\nstatus;F;S", "column 3, row 'time', value '1,234'"),
        "day or month": (
            "installed,failed_on\n01/01/2020,\n01/02/2020,",
            "row 3, column 'installed', value '01/02/2020'",
        ),
    },
)
def test_a_cell_that_reads_both_ways_is_pointed_at(table, message):
    with pytest.raises(ValueError, match=message):
        Read(table)


@cases(
    "row, age, order",
    {
        "day first, by the other column": ("01/02/2020,13/02/2020", 12, "order_dmy"),
        "month first, by the other column": ("01/02/2020,01/13/2020", 11, "order_mdy"),
        "no order is needed": ("01/01/2020,02/02/2020", 32, None),
    },
)
def test_dates_follow_the_order_that_the_file_shows(row, age, order):
    read = Read(f"installed,failed_on\n{row}")
    assert (read.lives, set(read.notes)) == ([(age, age, 1)], {order} - {None})


@pytest.mark.parametrize(
    "rows", ["01/02/2020,2020-03-13,", "01/02/2020,13/02/2020,02/14/2020", "13/01/2020,14/02/2020,\n01/13/2020,,"]
)
def test_other_columns_settle_no_order_unless_they_agree_and_no_cell_denies_it(rows):
    assert proposals(f"installed,failed_on,last_seen\n{rows}") == [{"date_order": "dmy"}, {"date_order": "mdy"}]


@cases(
    "header, options, calendar",
    {
        "a date in the header": ("date", {}, True),
        "a day of failure": ("failed on", {}, True),
        "a unit in the header": ("Time (h)", {}, False),
        "a start that is an age": ("time", {"since": "0"}, False),
        "a start that is a date": ("time", {"since": "@0"}, True),
    },
)
def test_numbers_like_a_spreadsheets_days_are_dates_only_if_something_says_so(header, options, calendar):
    assert Read(f"{header}\n45000\n45100", repairable=True, **options).reading.calendar == calendar


def test_numbers_that_may_be_ages_or_days_are_refused():
    assert refused("time\n45000\n45100", repairable=True) == "age_or_date"


def test_a_column_of_times_is_added_to_its_dates():
    read = Read("Failure date,Failure time\n@1,06:00\n@2,-\n@3T00:00:00,6:00 pm", repairable=True)
    assert [start for _, start in read.spells("repair")] == [1.25, 2, 3.75]
    assert read.reading.files[0].columns == {"time": "Failure date + Failure time"}


@pytest.mark.parametrize(
    ("written", "names"),
    [(["'007", '"=""008"""'], ["007", "008"]), (["7.0", "8.0"], ["7", "8"]), (["7.0", "8.05"], ["7.0", "8.05"])],
)
def test_names_lose_the_marks_of_a_spreadsheet(written, names):
    assert Read("unit,time\n{},5\n{},7".format(*written)).dataset.details["unit"].tolist() == names


def test_groups_of_several_columns_are_every_pair_that_occurs():
    read = Read("time,aa,bb\n11,x,p\n12,x,q\n13,y,p\n14,y  y,\n15,x,p", by="aa,bb")
    assert read.columns("group", "lower") == [
        ("x / p", 11),
        ("x / p", 15),
        ("x / q", 12),
        ("y / p", 13),
        ("y y / (blank)", 14),
    ]


def test_a_cause_spread_over_columns_is_the_first_that_is_filled_in():
    read = Read("time,seal,shaft\n5,x,x\n7,-,x\n9,,", column=["mode=seal,shaft"])
    assert read.records["mode"].tolist() == ["seal", "shaft", ""]
    assert Read("time,mode\n5,n/a\n7+,seal").records["mode"].tolist() == ["", ""]


Selected = partial(Read, 'time,site,load,date\n11,x,1,@0\n12,y,2.5,@1.5\n14+,,3,@2\n19,"x,y",,@3')


@pytest.mark.parametrize(
    ("where", "ages"),
    [
        (["site=X"], [11]),
        (["site=y,x"], [11, 12]),
        (["site=x,y"], [19]),
        (["site="], [14]),
        (["site!=x"], [12, 14, 19]),
        (["load=3.0"], [14]),
        (["load>=2.5"], [12, 14]),
        (["load<2.5"], [11]),
        (["date=02/01/2020,2020-01-03"], None),
        (["date=02.01.2020,2020-01-03"], [12, 14]),
        (["date=2020-01-02,2020-01-03"], [12, 14]),
        (["date<=2020-01-02"], [11, 12]),
        (["date>2020-01-02 06:00"], [12, 14, 19]),
        (["load>1", "site!=y"], [14]),
        (["load>heavy"], None),
    ],
)
def test_where_keeps_the_rows_that_meet_every_condition(where, ages):
    if ages is None:
        with pytest.raises(ValueError, match="compare numbers with"):
            Selected(where=where)
        return
    read = Selected(where=where)
    assert ([life[0] for life in read.lives], read.reading.calendar) == (ages, False)
    assert read.warnings["unselected"] == {
        "count": 4 - len(ages),
        "failures": len({11, 12, 19} - set(ages)),
        "written": "; ".join(read.dataset.options["where"]),
    }
    assert not read.warnings.keys() & {"idle_where", "where_unmet"}


def test_a_cell_that_cannot_be_compared_is_a_bad_row():
    table = "time,load\n5,1\n7+,2\n9,heavy"
    assert bad_rows(table, where=["load>1"]) == {4: "not_a_number"}
    assert Read(table, where=["load>1"], skip_invalid=True).lives == [(7, INF, 1)]
