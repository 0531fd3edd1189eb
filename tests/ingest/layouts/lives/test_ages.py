"""Ages, intervals and lists of ages, worked by hand."""

import numpy as np
import pandas as pd

from lifelaw.ingest.layouts.lives.repeats import unit_hashes
from tests.ingest.tables import INF, Read, bad_rows, cases, proposals, refused

UNITS = "unit,time,status\n"


@cases(
    "table, lives, notes",
    {
        "marks of survivors": ("time\n5\n>7\n9 +", [(5, 5, 1), (7, INF, 1), (9, INF, 1)], {"marked_working"}),
        "a date marks a failure": ("time,failed_on\n5,@1\n7,working", [(5, 5, 1), (7, INF, 1)], {"status_by_date"}),
        "an inspection bounds only a failure": (
            "time,status,last inspected\n5,F,2\n7,S,9\n8,F,",
            [(2, 5, 1), (7, INF, 1), (8, 8, 1)],
            {"status"},
        ),
        "left censored": ("time,status\n5,left censored\n7,S", [(0, 5, 1), (7, INF, 1)], {"status", "left_censored"}),
        "open ends": ("lower,upper\n,4\n2,6\n7,", [(0, 4, 1), (2, 6, 1), (7, INF, 1)], set()),
        "one age in either column": (
            "lower,upper,status\n0.5,,left censored\n1,4,left censored\n5,,exact\n6,7,exact\n2,8,S\n9,,S",
            [(0, 0.5, 1), (0, 4, 1), (5, 5, 1), (6, 7, 1), (8, INF, 1), (9, INF, 1)],
            {"status", "left_censored"},
        ),
        "start and end of an interval": ("start,end,status\n1,4,interval\n5,,S", [(1, 4, 1), (5, INF, 1)], {"status"}),
        "two lists": ("Failures,Suspensions\n100,10.5\n110,", [(10.5, INF, 1), (100, 100, 1), (110, 110, 1)], set()),
    },
)
def test_rows_become_lives_with_no_warning(table, lives, notes):
    read = Read(table)
    assert (read.lives, set(read.notes), read.warnings) == (lives, notes, {})
    assert not read.records["entry"].any()


def test_a_life_without_a_lower_end_begins_at_its_entry():
    read = Read("lower,upper,entry\n,9,3\n4,,4\n0,0,0")
    assert read.columns("lower", "upper", "entry") == [(0, 0, 0), (3, 9, 3), (4, INF, 4)]


@cases(
    "table, faults",
    {
        "ages": (
            "time,status,last inspected\n5+,F,\n5,F,6\n5,interval,\n5,interval,2\n5,F,5\n6+,S,",
            {2: "marked_working", 3: "reversed", 4: "one_end"},
        ),
        "dates": ("time,failed_on\n5,@1\n6,@2\n7,soon\n8,", {4: "not_a_date"}),
        "intervals": (
            "lower,upper,count\n,,1\n5,0,1\n5,-1,1\n1,2,",
            {2: "empty", 3: "reversed", 4: "negative", 5: "empty"},
        ),
        "statuses": (
            "lower,upper,status\n3,3,interval\n3,,F\n0,,left censored\n3,3,F",
            {2: "one_end", 3: "empty", 4: "empty"},
        ),
        "entries": ("time,entry\n5,6\n0.5,0.5\n-1,2\n5,4", {2: "late_entry", 3: "late_entry", 4: "negative"}),
        "a survivor that entered later": ("time,entry\n0+,1\n5,1", {2: "late_entry"}),
    },
)
def test_each_bad_row_is_named_with_its_fault(table, faults):
    assert bad_rows(table) == faults


@cases(
    "ages, warning",
    {
        "the sum of three": ("0.1\n0.2\n0.3\n0.6", {"file": "a.csv", "row": "5"}),
        "the sum of two may be chance": ("1\n2\n3", None),
        "nearly the sum": ("100\n200\n300\n601", None),
    },
)
def test_a_last_age_that_sums_the_others_is_doubted(ages, warning):
    assert Read(f"time\n{ages}").warnings.get("sum_row") == warning


def test_start_and_end_beside_a_status_must_be_explained():
    table = "start,end,status\n1,4,F\n2,6,S"
    assert proposals(table) == [{"column": ("entry=start", "time=end")}, {"column": ("lower=start",)}]
    assert (
        Read(table, column=["lower=start"]).lives == Read(table, layout="intervals").lives == [(1, 4, 1), (6, INF, 1)]
    )


def test_another_column_of_ages_is_proposed_if_no_survivor_has_one():
    assert proposals("time,status,xx,yy\n5,F,5.5,1.5\n,S,7.5,") == [{"column": ("time=xx",)}]
    assert proposals("time,status,xx\n,F,5.5\n7,S,7.5") == [{"skip_invalid": True}]


@cases("names, age_unit", {"hours": ("hh", "hours"), "words": (["days"] * 2, "days"), "letters": ("sd", None)})
def test_a_column_headed_unit_may_hold_the_unit_of_time(names, age_unit):
    read = Read(f"{UNITS}{names[0]},5,F\n{names[1]},7,S")
    assert (read.reading.age_unit, read.dataset.units) == (age_unit, 2)


@cases(
    "tables, lives, aside",
    {
        "a copied row": ([UNITS + "a,5,F\na,5,F\nb,7,S"], [(5, 5, 1), (7, INF, 1)], {3: "duplicate"}),
        "a later age": ([UNITS + "b,2,F\na,9,S", UNITS + "a,5,S"], [(2, 2, 1), (9, INF, 1)], {2: "superseded"}),
        "a later failure": ([UNITS + "a,9,F", UNITS + "b,2,S\na,5,S"], [(2, INF, 1), (9, 9, 1)], {3: "superseded"}),
        "the same failure": ([UNITS + "a,9,F", UNITS + "b,2,S\na,9,F"], [(2, INF, 1), (9, 9, 1)], {2: "superseded"}),
        "row numbers start again": (["id,time\n1,5", "id,time\n1,7"], [(5, 5, 1), (7, 7, 1)], {}),
        "like rows under a bare id": (["id,time\n1,5\n1,5"], [(5, 5, 2)], {}),
        "units without names": ([UNITS + ",5,F\n,5,F\nb,7,S"], [(5, 5, 2), (7, INF, 1)], {}),
    },
)
def test_a_unit_counts_once_in_its_latest_state(tables, lives, aside):
    read = Read(tables)
    assert (read.lives, read.aside) == (lives, aside)


@cases(
    "tables, faults",
    {
        "in one file": ([UNITS + "a,5,S\na,7,F\nb,1,F"], {2: "twice", 3: "twice"}),
        "two ages of failure": ([UNITS + "a,5,F", UNITS + "b,1,F\na,7,F"], {2: "contradicts"}),
        "working after its failure": ([UNITS + "a,5,F", UNITS + "b,1,F\na,7,S"], {3: "contradicts"}),
    },
)
def test_states_that_cannot_both_be_true_are_bad_rows(tables, faults):
    assert bad_rows(tables) == faults


def test_a_unit_that_fails_twice_is_refused_unless_it_is_in_two_groups():
    table = "unit,time,site\na,5,x\nb,6,x\na,7,y"
    assert proposals(table) == [{"repairable": True}, {"column": ("unit=",)}]
    assert Read(table, by="site").dataset.failures == 3


def test_names_hash_alike_only_if_they_are_alike():
    names = ["", *("x" * size for size in range(1, 65)), *(f"{'x' * size}y" for size in range(64))]
    names += ["aaaaaaaabbbbbbbb", "bbbbbbbbaaaaaaaa", *map(str, range(2000))]
    hashes = unit_hashes(pd.Series(names))
    assert (hashes[0], np.unique(hashes).size) == (0, len(names))
    assert unit_hashes(pd.Series(names[::-1])).tolist() == hashes[::-1].tolist()
    assert [unit_hashes(pd.Series([name]))[0] for name in names[:20]] == hashes[:20].tolist()


def test_unlisted_units_work_until_the_end_of_the_records():
    read = Read("time,count\n5,2\n7+,1", population=10, as_of="9")
    assert (read.lives, read.notes["survivors"]) == ([(5, 5, 2), (7, INF, 1), (9, INF, 7)], {"count": 7, "age": 9})
    assert (read.in_service, read.records["entry"].max()) == (8, 0)


def test_each_group_has_the_population_of_its_column():
    table = "time,site,population\n5,x,3\n7,y,5"
    assert Read(table, by="site").lives == [(5, 5, 1), (5, INF, 2), (7, 7, 1), (7, INF, 4)]
    assert refused(table, by="site", population=9) == "one_population"


def test_a_population_or_an_end_that_the_table_belies_is_refused():
    assert bad_rows("time\n5\n6\n7\n9", population=2, skip_invalid=True) == {4: "over_population"}
    assert "cannot be below the last age in the table, 7" in refused("time\n5\n7", population=3, as_of="6")
    assert "needs --population" in refused("time\n5\n7", as_of="8")
    assert "an age of 0 or more" in refused("time\n5\n7", population=3, as_of="-1")
    assert "--since is for dated logs" in refused("time\n5\n7", since="1")
