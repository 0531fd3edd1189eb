"""Readings of units, worked by hand."""

from functools import partial

import pytest

from tests.ingest import tables
from tests.ingest.tables import INF, cases, day

Read, bad_rows, refused = (partial(each, layout="snapshots") for each in (tables.Read, tables.bad_rows, tables.refused))
DATED, BOTH = "unit,date,failed\n", "unit,date,meter,failed\n"


@cases(
    "table, options, lives, warnings",
    {
        "by dates": (
            DATED + "a,@0,0\na,@4,1\nb,@1,0\nb,@9,0\nc,@3,1", {}, [(0.5, 0.5, 0), (4, 4, 0), (8, INF, 0)],
            {"unknown_ages": {"count": 1, "date": day(0)}},
        ),
        "from installation": (
            "unit,date,installed,failed\na,@5,@0,0\na,@9,@0,1\nb,@5,@2,1\nc,@5,@1,0", {},
            [(3, 3, 2.5), (4, INF, 4), (9, 9, 5)], {},
        ),
        "from a register": (["unit,installed\na,@0", DATED + "a,@5,0\na,@9,1"], {}, [(9, 9, 5)], {}),
        "by a meter": (
            BOTH + "a,@0,10,0\na,@1,30,1\nb,@1,20,0\nb,@0,1,0\nb,@2,,0\nc,@0,0,1", {},
            [(0, 0, 0), (20, INF, 1), (30, 30, 10)], {},
        ),
        "meters that all start at one": (BOTH + "a,@0,1,0\na,@1,30,1", {}, [(30, 30, 0)], {}),
        "a meter that starts at two": (BOTH + "a,@0,2,0\na,@1,30,1", {}, [(30, 30, 2)], {}),
        "no use of the meter": (
            BOTH + "a,@0,5,0\na,@1,30,1\nb,@0,1,1\nc,@0,,1\nd,@0,,0", {}, [(30, 30, 5)],
            {"no_reading": {"count": 2, "failures": 1}, "failed_at_first_reading": {"count": 1, "failures": 1}},
        ),
        "seen after failing": (
            BOTH + "a,@0,5,0\na,@1,30,1\na,@2,2,0", {}, [(30, 30, 5)], {"seen_after_failing": {"count": 1}}
        ),
        "run to failure": (
            "unit,cycles\na,1\na,2\na,3\nb,2\nb,4\nb,9", {"as_of": "4"},
            [(3, 3, 0), (4, INF, 2)], {"ran_to_failure": {}}
        ),
        "between two days": (
            BOTH + "a,@0,5,0\na,@1,10,0\na,@2.5,20,0\na,@3,30,1\nb,@1,3,0\nb,@2,7,1", {"since": "@1", "as_of": "@2"},
            [(7, 7, 3), (20, INF, 10)], {},
        ),
        "to an hour": (BOTH + "a,@1,10,0\na,@2.25,15,0\na,@2.75,20,1", {"as_of": "@2.5"}, [(15, INF, 10)], {}),
        "a snapshot twice": (
            BOTH + "a,@0,6,0\na,@0,5,0\na,@1,30,1\nb,@0,4,0\nb,@1,8,0\nb,@1,9,0", {}, [(9, INF, 4), (30, 30, 5)],
            {"repeated_snapshots": {"count": 1}},
        ),
        "dates in the names of files": (
            {"2020-01-01.csv": "unit,failed\na,0\nb,0", "20200203.csv": "unit,failed\na,1"}, {},
            [(0, INF, 0), (33, 33, 0)], {"unknown_ages": {"count": 2, "date": day(0)}},
        ),
    },
)  # fmt: skip
def test_snapshots_become_lives(table, options, lives, warnings):
    read = Read(table, **options)
    assert (read.columns("lower", "upper", "entry"), read.warnings, read.dataset.units) == (lives, warnings, len(lives))


def test_a_failure_in_the_first_snapshot_is_counted_in_a_note():
    assert Read(DATED + "a,@0,1\nb,@0,0\nb,@2,1\nc,@1,0\nd,@1,0").notes["same_day"] == {"count": 1}


@pytest.mark.parametrize(("last", "in_service"), [(15, 2), (14, 1)])
def test_a_unit_that_missed_over_two_and_a_half_snapshots_has_left(last, in_service):
    rows = f"a,@16,0\na,@18,0\na,@20,0\nb,@{last - 2},0\nb,@{last},0\nc,@20,1"
    assert Read(DATED + rows).in_service == in_service


@cases(
    "rows, lives, moved",
    {
        "moved": ("a,@0,0,x\na,@1,0,x\na,@2,0,y\na,@5,1,y", [("y", 5)], {"count": 1}),
        "moved on the day": ("a,@0,0,x\na,@0,0,y\na,@5,1,y", [("y", 5)], {"count": 1}),
        "begun side by side": ("a,@0,0,x\na,@3,0,x\na,@0,0,y\na,@5,1,y", [("x", 3), ("y", 5)], None),
        "ended side by side": ("a,@2,0,x\na,@5,0,x\na,@0,0,y\na,@5,1,y", [("x", 3), ("y", 5)], None),
    },
)
def test_one_name_in_two_groups(rows, lives, moved):
    read = Read(f"unit,date,failed,site\n{rows}", by="site")
    assert (read.columns("group", "lower"), read.warnings.get("moved_units")) == (lives, moved)


@cases(
    "table, faults",
    {
        "below the first": (BOTH + "a,@0,10,0\na,@1,5,0\na,@2,7,1", {3: "meter_backwards"}),
        "below the highest": (BOTH + "a,@0,10,0\na,@1,50,0\na,@2,20,1", {4: "meter_backwards"}),
        "empty cells": ("unit,cycles,failed\na,1,0\na,,0\n,2,0\na,3,1", {3: "empty", 4: "empty"}),
        "no date": (DATED + "a,@0,0\na,,0\na,@3,1", {3: "empty"}),
        "too early": ("unit,date,installed,failed\na,@1,@2,0\nb,@2,@2.5,0\na,@5,@2,1", {2: "before_installed"}),
    },
)
def test_each_bad_row_is_named_with_its_fault(table, faults):
    assert bad_rows(table) == faults


@cases(
    "files",
    {
        "one file": {"2020-01-01.csv": "unit,failed\na,0\nb,1"},
        "no date": {"a.csv": "unit,failed\na,0", "b.csv": "unit,failed\na,1"},
        "no real date": {"2020-02-31.csv": "unit,failed\na,0", "2020-03-01.csv": "unit,failed\na,1"},
        "several rows of a unit": {"2020-01-01.csv": "unit,failed\na,0\na,0", "2020-01-02.csv": "unit,failed\na,1"},
    },
)
def test_a_file_name_dates_only_one_of_several_snapshots(files):
    assert refused(files) == "no_moment"


def test_the_usual_step_is_that_of_most_units_and_not_of_the_slowest():
    """Three are read daily, and one of them stops five days early. Another is read every ten days."""
    days = {"a": range(21), "b": range(21), "stopped": range(16), "slow": range(0, 21, 10)}
    rows = "".join(f"{unit},@{at},0\n" for unit, own in days.items() for at in own)
    assert Read("unit,date,failed\n" + rows).in_service == 3
