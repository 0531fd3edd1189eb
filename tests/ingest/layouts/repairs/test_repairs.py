"""Logs of events, outages and work orders, worked by hand."""

from functools import partial

import pytest

from tests.ingest import tables
from tests.ingest.tables import INF, cases, day

Read, bad_rows, refused = (partial(each, repairable=True) for each in (tables.Read, tables.bad_rows, tables.refused))
EVENTS, OUTAGES = "unit,time,event\n", "unit,down,up\n"


def counted(read):
    return {kind: values["count"] for kind, values in (read.notes | read.warnings).items() if "count" in values}


@cases(
    "table, options, watches, repairs, counts",
    {
        "a zero ends the watch": (
            EVENTS + "a,5,1\na,9,0\nb,7,0", {}, [("a", 0, 9), ("b", 0, 7)], [("a", 5)], {"never_failed": 1}
        ),
        "no ends": ("unit,time\na,5\nb,8", {}, [("a", 0, 8), ("b", 0, 8)], [("a", 5), ("b", 8)], {"no_end": 2}),
        "some ends": (
            EVENTS + "a,5,1\na,9,0\nb,7,1", {}, [("a", 0, 9), ("b", 0, 7)], [("a", 5), ("b", 7)], {"no_end_own": 1}
        ),
        "both limits": (
            "unit,time\na,1\na,5\na,12", {"since": "2", "as_of": "9"}, [("a", 2, 9)], [("a", 5)],
            {"outside_watch": 2, "outside_watch_failures": 2},
        ),
        "windows": (
            EVENTS + "a,2,start\na,3,failure\na,4,end\na,5,failure\na,6,start\na,7,failure\na,9,end", {},
            [("a", 2, 4), ("a", 6, 9)], [("a", 3), ("a", 7)],
            {"windows": 1, "outside_watch": 1, "outside_watch_failures": 1},
        ),
        "windows that touch": (
            EVENTS + "a,2,start\na,4,end\na,4,start\na,7,failure", {"as_of": "9"}, [("a", 2, 9)], [("a", 7)], {}
        ),
        "spells in a register that touch": (
            ["unit,installed,last_seen\na,@0,@4\na,@4,\nb,@3,@3", "unit,date\na,@7"], {"as_of": "@9"},
            [("a", 0, 9), ("b", 3, 3)], [("a", 7)], {"never_failed": 1},
        ),
        "a window before the records": (
            EVENTS + "a,1,start\na,2,end\na,6,start\na,7,failure\na,9,end\nb,1,start\nb,2,end", {"since": "5"},
            [("a", 6, 9), ("b", 5, 5)], [("a", 7)], {"windows": 1, "never_failed": 1},
        ),
        "a population": (
            "unit,time\na,5", {"population": 2, "as_of": "9"},
            [("", 0, 9), ("a", 0, 9)], [("a", 5)], {"never_failed": 1}
        ),
        "each from its own first record": (
            "unit,date\na,@2\na,@5\nb,@4\nb,@9", {"watch": "each"}, [("a", 2, 5), ("b", 4, 9)], [("a", 5), ("b", 9)],
            {"opens_watch": 2},
        ),
        "a register with two spells": (
            ["unit,installed,last_seen\na,@0,@4\na,@6,\nb,@1,@8", "unit,date\na,@3\na,@9"], {"as_of": "@10"},
            [("a", 0, 4), ("a", 6, 10), ("b", 1, 8)], [("a", 3), ("a", 9)], {"windows": 1, "never_failed": 1},
        ),
        "codes after which units go on": (
            EVENTS + "a,2,0\na,5,1\na,9,0", {}, [("a", 0, 9)], [("a", 5)], {"codes_are_orders": 1}
        ),
        "dated codes after which units go on": (
            "unit,date,event\na,@2,0\na,@5,1\na,@7,0", {"since": "@0", "as_of": "@9"}, [("a", 0, 9)], [("a", 5)],
            {"codes_are_orders": 2},
        ),
        "planned work ends no watch": (
            EVENTS + "a,5,failure\na,6,maintenance", {"as_of": "9"}, [("a", 0, 9)], [("a", 5)], {}
        ),
        "two events at once in two exports": (
            ["unit,time\na,5\na,5", "unit,time\na,5\na,5\na,7"], {"as_of": "9"}, [("a", 0, 9)],
            [("a", 5), ("a", 5), ("a", 7)], {"duplicate": 2},
        ),
        "counted events": (
            "unit,time,count\na,3,2\na,5,0\na,7,", {"as_of": "9"}, [("a", 0, 9)], [("a", 3), ("a", 3), ("a", 7)], {}
        ),
    },
)  # fmt: skip
def test_events_give_watches_and_repairs(table, options, watches, repairs, counts):
    read = Read(table, **options)
    assert (read.spells("watch"), read.spells("repair"), counted(read)) == (watches, repairs, counts)


@cases(
    "rows, repairs, counts",
    {
        "apart": ("a,1,2\na,4,4\nb,1,3", [("a", 1, 2), ("a", 4, 4), ("b", 1, 3)], {"zero_length": 1}),
        "overlapping": ("a,1,6\na,2,3\na,5,8", [("a", 1, 8)], {"overlapping": 2, "many_overlaps": 2}),
        "touching": ("a,1,3\na,3,5", [("a", 1, 5)], {"touching": 1}),
        "touching one of no length": (
            "a,1,1\na,1,3\na,3,3",
            [("a", 1, 1), ("a", 1, 3), ("a", 3, 3)],
            {"zero_length": 2},
        ),
        "open at the end": ("a,1,2\na,7,\nb,8,12", [("a", 1, 2), ("a", 7, INF), ("b", 8, INF)], {"open_outages": 2}),
        "ended in a later row": ("a,7,\na,7,8", [("a", 7, 8)], {"superseded": 1}),
        "copied": ("a,1,2\na,1,2", [("a", 1, 2)], {"duplicate": 1}),
        "a unit with none": ("a,1,2\nb,,", [("a", 1, 2)], {"never_failed": 1}),
    },
)
def test_outages_are_merged_or_kept_apart(rows, repairs, counts):
    read = Read(OUTAGES + rows, as_of="9")
    assert (sorted(read.spells("repair")), counted(read)) == (repairs, counts)
    assert len(read.records.query("kind == 'repair'")) == len(repairs)
    assert "forgotten_end" not in read.warnings


@cases(
    "table, options, failures",
    {
        "other causes": ("unit,down,up,cause\na,1,3,seal\na,3,5,shaft", {}, 2),
        "whole days": (OUTAGES + "a,@1,@3\na,@3,@5", {}, 2),
        "times of day": (OUTAGES + "a,@1,@3.5\na,@3.5,@5", {}, 1),
        "one moment in two rows": ("unit,down,up,note\na,1,1,x\na,1,1,y", {}, 1),
        "one day in two rows": ("unit,down,up,note\na,@1,@1,x\na,@1,@1,y\na,@4,@5,z", {}, 3),
        "each order of a day": (OUTAGES + "a,@1.25,@3\na,@1.5,@2\na,@2.5,@4", {"same_day": "each"}, 2),
    },
)
def test_whether_outages_that_meet_are_one_failure(table, options, failures):
    assert Read(table, **options).dataset.failures == failures


def test_going_down_and_coming_up_pair_off_in_turn():
    read = Read(EVENTS + "a,1,up\na,2,down\na,3,up\nb,4,down\na,5,down\nb,6,up", as_of="9")
    assert read.spells("repair") == [("a", 2, 3), ("a", 5, INF), ("b", 4, 6)]
    assert read.reading.files[0].failed_values == ["down"]


def test_planned_outages_are_no_failures():
    read = Read("unit,down,up,kind\na,1,4,planned\na,2,3,repair\nb,,,")
    assert (read.spells("maintenance"), read.spells("repair")) == ([("a", 1, 4)], [("a", 2, 3)])


@cases(
    "table, warning, expected",
    {
        "an end forgotten": (OUTAGES + "a,1,\na,4,5", "forgotten_end", True),
        "ages up and down": ("unit,time\na,5\na,2\na,7", "unordered_ages", True),
        "ages newest first": ("unit,time\na,7\na,5\na,2\nb,1", "unordered_ages", False),
        "ages in order": ("unit,time\na,2\na,2.5\na,3", "unordered_ages", False),
        "dates in no order": ("unit,date\na,@5\na,@2\na,@7", "unordered_ages", False),
        "outages in no order": (OUTAGES + "a,5,6\na,2,3\na,7,8", "unordered_ages", False),
        "times between failures": ("unit,Time between failures\na,5\na,7", "times_between", True),
        "no start": ("unit,date\na,@5\na,@7", "no_since", True),
        "a start for each unit": ("unit,installed,failed_on\na,@0,@5\na,@0,@7", "no_since", False),
    },
)
def test_a_slip_is_warned_of(table, warning, expected):
    assert (warning in Read(table).warnings) == expected


@cases(
    "table, options, faults",
    {
        "outages": (
            "unit,down,up,installed\na,,5,0\na,5,4,0\nb,1,2,3\nc,1,2,1", {},
            {2: "empty", 3: "up_before_down", 4: "before_installed"},
        ),
        "events": ("unit,failed_on,installed\na,@1,@3\nb,,@3\nc,@4,@3", {}, {2: "before_installed"}),
        "no age": ("unit,time\na,\na,4", {}, {2: "empty"}),
        "no name": ("unit,time\na,3\n,4", {}, {3: "no_unit"}),
        "opened twice": (EVENTS + "a,1,start\na,2,start\na,3,failure", {}, {3: "opened_twice"}),
        "too many units": ("unit,time\na,3\nb,4", {"population": 1}, {3: "over_population"}),
        "no group": (["unit,site\na,x", "unit,time\na,3\nb,4\na,5"], {"by": "site"}, {3: "not_in_register"}),
    },
)  # fmt: skip
def test_each_bad_row_is_named_with_its_fault(table, options, faults):
    assert bad_rows(table, **options) == faults


def test_records_cannot_begin_at_their_end():
    assert "not before the end" in refused("unit,time\na,3\na,5", since="5")


def test_the_lines_of_an_order_are_one_failure_with_their_costs_added():
    rows = "101,a,@1,$10\n101,a,@121,5\n101,a,@121,5\n101,a,@242,7\n102,a,@250,soon\n,a,@260,1"
    read = Read(f"order,unit,date,cost\n{rows}")
    assert read.spells("repair") == [("a", 1), ("a", 242), ("a", 250), ("a", 260)]
    assert read.records["cost"].dropna().tolist() == [15, 7, 0, 1]
    assert read.aside == {3: "order_line", 4: "duplicate"}
    assert read.warnings["cost_unread"] == {"file": "a.csv", "column": "cost", "count": 1, "row": "6"}


def test_an_order_is_as_the_latest_export_has_it():
    header = "order,unit,date,cost\n"
    read = Read([header + "101,a,@2,30\n102,a,@9,1", header + "101,a,@1,10"])
    assert (read.records["cost"].dropna().tolist(), read.aside) == ([30, 1], {2: "superseded"})


@pytest.mark.parametrize("order", ["order", "remark"])
def test_the_cost_of_a_row_is_shared_among_its_failures(order):
    read = Read(f"{order},unit,date,count,cost\n101,a,@2,3,30\n102,a,@9,1,4")
    assert (read.records["cost"].dropna().tolist(), "event_counts" in read.warnings) == ([10, 10, 10, 4], True)


def test_a_cost_that_reads_both_ways_is_left_out_until_the_mark_is_given():
    table = "unit;date;cost\na;@2;1.250\na;@9;2.500"
    assert Read(table).warnings["cost_decimal"] == {"column": "cost", "value": "1.250"}
    read = Read(table, decimal="comma")
    assert (read.records["cost"].sum(), "idle_decimal" in read.warnings) == (3750, False)


def test_failures_of_one_day_count_as_asked():
    table, counts = "unit,date\na,@1\na,@1\na,@2\nb,@1", {"failures": 4, "days": 3}
    assert Read(table).warnings["same_day_each"] == Read(table, same_day="each").notes["same_day_each"] == counts
    one = Read(table.replace("a,@1\n", "a,@1.5\n", 1), same_day="one")
    assert (one.dataset.failures, one.notes["same_day_one"], one.aside) == (3, counts, {2: "same_day_order"})


@pytest.mark.parametrize(("others", "warned"), [(17, True), (18, False)])
def test_with_times_of_day_only_over_a_twentieth_of_repeats_are_warned_of(others, warned):
    read = Read("unit,date\na,@0.25\na,@0.5\n" + "".join(f"a,@{number + 1}\n" for number in range(others)))
    assert ("same_day_each" in read.warnings, "same_day_each" in read.notes) == (warned, not warned)


@pytest.mark.parametrize(("moved", "varying"), [(1, []), (2, ["site"])])
def test_a_factor_may_change_in_a_fifth_of_the_machines(moved, varying):
    rows = "".join(f"u{unit},2,{'y' if unit < moved else 'x'}\nu{unit},1,x\n" for unit in range(5))
    read = Read(f"unit,time,site\n{rows}", factors=["site"])
    assert (read.reading.varying_factors, "factor_changed" in read.warnings) == (varying, not varying)
    assert read.dataset.details["factor:site"].tolist() == ["y"] * moved + ["x"] * (5 - moved)


@cases(
    "failures, planned, end",
    {
        "ten mean gaps of silence": ((0, 2, 4, 6, 8), (28, 29), 28),
        "twice the longest gap": ((*range(11), 40), (100, 101), 100),
        "too few failures to tell": ((0, 2, 4, 6), (28, 900), 900),
        "not yet come": ((0, 2), (9, 50_000), 9),
    },
)
def test_work_planned_long_after_the_last_failure_does_not_extend_the_records(failures, planned, end):
    rows = [f"a,@{number},failure" for number in failures] + [f"a,@{number},maintenance" for number in planned]
    read = Read("unit,date,event\n" + "\n".join(rows))
    assert read.spells("watch") == [("a", 0, end)]
    assert read.warnings.get("future") == (None if end == planned[-1] else {"count": 1, "date": day(end)})


def test_a_log_wholly_in_the_future_is_kept():
    assert Read("unit,date\na,@0\na,@50000\na,@50001").dataset.failures == 3
