"""Which rows are failures."""

import pytest

from tests.ingest.tables import INF, Read, bad_rows, cases, proposals, refused


def table(header, cells):
    """The ages are 11, 12 and so on."""
    return f"time,{header}\n" + "".join(f"{age},{cell}\n" for age, cell in enumerate(cells.split(","), 11))


def failures(read):
    """F or S for each row."""

    def age(life):
        lower, upper, _ = life
        return lower if upper == INF else upper

    return "".join("S" if upper == INF else "F" for _, upper, _ in sorted(read.lives, key=age))


@pytest.mark.parametrize(
    ("header", "cells", "failed_value", "expected", "warnings"),
    [
        ("status", "1,0", (), "FS", set()),
        ("censored", "1,0", (), "SF", set()),
        ("censored", "T,F", (), "SF", set()),
        ("status", "repair,planned,ok", (), "FSS", set()),
        ("mode", "seal,censored", (), "FS", set()),
        ("mode", "seal,suspension", (), "FS", {"suspension"}),
        ("status", "2,1", ("2.0",), "FS", set()),
        ("status", "x,", ("x",), "FS", set()),
        ("status", "x,y,z", ("x",), "FSS", {"status"}),
        ("status", "x,failed", ("x",), "FS", {"status"}),
        ("status", "x,y,left censored", ("x",), "FSF", set()),
        ("status", "x,y", ("x", "w"), "FS", {"idle_value"}),
        ("status", "y,y", ("x",), "SS", {"idle_value"}),
    ],
)
def test_statuses_are_read_by_their_header_or_as_given(header, cells, failed_value, expected, warnings):
    read = Read(table(header, cells), failed_value=failed_value)
    assert (failures(read), set(read.warnings)) == (expected, warnings)


def test_the_reading_of_statuses_is_told():
    read = Read(table("status", "F,s,Failed,ok"))
    assert read.notes["status"] == {"column": "status", "failed": "'f', 'failed'", "working": "'ok', 's'"}
    assert read.reading.files[0].failed_values == ["F", "Failed"]
    assert Read(table("status", "x,"), failed_value="x").notes["status"]["working"] == "—"


def test_left_given_as_a_failure_stays_a_bound():
    assert Read(table("status", "left,s"), failed_value="left").lives == [(0, 11, 1), (12, INF, 1)]


@pytest.mark.parametrize("header", ["mode", "Main cause"])
def test_causes_given_as_the_status_are_failures_where_they_are_filled_in(header):
    assert failures(Read(table(header, "seal,,shaft"), column=[f"status={header}"])) == "FSF"


def test_causes_that_are_words_of_status_are_read_as_such():
    assert failures(Read(table("Main cause", "failed,planned"), column=["status=Main cause"])) == "FS"


def test_in_a_log_of_repairs_all_but_the_end_may_be_failures():
    read = Read(table("event", "seal,shaft,end"), repairable=True)
    assert (read.dataset.failures, read.warnings["all_but_end"]["values"]) == (2, "'seal', 'shaft'")
    read = Read(table("event", "replaced,end"), repairable=True)
    assert (read.dataset.failures, read.warnings) == (1, {})
    assert bad_rows(table("event", "seal,failure"), repairable=True) == {2: "unknown_status"}


@cases(
    "text, options, faults",
    {
        "unknown and empty": (table("status", "F,S,odd,"), {}, {4: "unknown_status", 5: "empty"}),
        "empty beside other values": (table("status", "x,y,"), {"failed_value": "x"}, {4: "empty"}),
        "empty beside named survivors": (table("mode", "seal,censored,"), {}, {4: "empty"}),
        "one stray code": (table("status", "0,1,7"), {}, {4: "unknown_status"}),
        "two in a hundred": (table("status", "7,7" + ",0,1" * 49), {}, {2: "unknown_status", 3: "unknown_status"}),
        "a bound in a log": ("installed,last_seen,status\n@0,@1,left censored\n@0,@2,S", {}, {2: "bounds_not_held"}),
        "a kind": (
            "down,up,kind\n1,2,repair\n3,4,odd",
            {"repairable": True, "column": ["kind=kind"]},
            {3: "unknown_kind"},
        ),
    },
)
def test_a_status_that_does_not_say_is_a_bad_row(text, options, faults):
    assert bad_rows(text, **options) == faults


def values(*words):
    return [{"failed_value": (word,)} for word in words]


@cases(
    "text, kind, expected",
    {
        "1 under censor": (table("censor", "0,1"), "either_code", values("1", "0")),
        "1 under state": (table("state", "0,1"), "either_code", [*values("1", "0"), {"column": ("status=",)}]),
        "1 and 2": (table("status", "1,2"), "unknown_code", [*values("2", "1"), {"column": ("status=",)}]),
        "two stray codes": (table("censored", "0,1,2,2"), "unknown_code", values("0", "1", "2")),
        "counts": (table("failed", "3,2"), "unknown_code", [{"bins": "exact"}, {"bins": "end"}, *values("3", "2")]),
    },
)
def test_codes_whose_meaning_is_not_known_are_refused(text, kind, expected):
    assert (refused(text), proposals(text)) == (kind, expected)


def test_codes_need_no_meaning_where_dates_mark_the_failures():
    read = Read("installed,failed_on,censor\n@0,@5,0\n@0,,1\n@0,,2", as_of="@9")
    assert (read.lives, read.warnings, read.notes) == ([(5, 5, 1), (9, INF, 2)], {}, {})


def test_a_failed_value_must_occur_except_in_one_export_of_a_history():
    assert refused(table("status", "y,z"), failed_value="x") == "no_failed_value"
    assert refused([table("status", "x,z"), table("status", "y,z")], failed_value="x") == "no_failed_value"
    assert refused(table("status", "y,z"), failed_value="x", repairable=True) == "no_failed_value"
    assert (
        Read([table("status", "x,z"), table("status", "y,z")], failed_value="x", repairable=True).dataset.failures == 1
    )
