"""Dated logs and registers, worked by hand. 2020 has 366 days."""

import pytest

from tests.ingest.tables import DAYS_TO_ZERO, INF, Read, bad_rows, cases, day, refused

LOG = "unit,installed,failed_on,last_seen\n"
REGISTER = "unit,installed\na,@0\nb,@10\nc,@20"


def test_ages_run_to_the_failure_the_last_sight_or_the_end():
    read = Read(LOG + "a,@0,@30,\nb,@1,,@68\nc,@3,,@69\nd,@10,,\ne,@20,@150,@60\nf,@101,@102,\ng,@100,,", as_of="@100")
    assert read.lives == [(0, INF, 1), (30, 30, 1), (66, INF, 1), (67, INF, 1), (80, INF, 1), (90, INF, 1)]
    assert read.in_service == 4  # b was last seen 32 days before the end
    assert read.notes == {"not_yet_known": {"count": 1}, "installed_later": {"count": 1}}
    assert (read.warnings, read.aside) == ({"installed_later_failures": {"count": 1}}, {7: "installed_later"})
    assert (read.dataset.details["origin"] - DAYS_TO_ZERO).tolist() == [0, 1, 3, 10, 20, 100]


def test_records_that_begin_late_give_ages_of_entry():
    read = Read(LOG + "a,@0,@9,\nb,@0,@10,\nc,@4,@30,\nd,@15,,\ne,@0,,@5\nf,@12,@12,", since="@10")
    assert read.columns("lower", "upper", "entry") == [(0.5, 0.5, 0), (10, 10, 9.5), (15, INF, 0), (26, 26, 6)]
    assert read.aside == {2: "ended_earlier", 6: "ended_earlier"}
    assert (read.notes["same_day"], read.warnings["ended_earlier_failures"]) == ({"count": 1}, {"count": 1})


def test_times_of_day_are_kept_and_a_bare_end_is_the_end_of_that_day():
    table = LOG + "a,@0.25,@1,\nb,@2.75,@2,\nc,@3.5,@3.5,\nd,@0.25,,"
    assert Read(table, as_of="@9").lives == [(0, 0, 1), (0.5, 0.5, 1), (0.75, 0.75, 1), (9.75, INF, 1)]
    assert Read(table, as_of="@9.5").lives[-1] == (9.25, INF, 1)


@cases(
    "row, age",
    {
        "the middle of a year": ("2019,2020-01-01,", 183),
        "installed before a failure in that year": ("2020,2020-01-21,", 10),
        "failed after an installation in that year": ("2020-12-12,2020,", 10),
        "failed in a later month": ("2020-01-01,2020-04,", 106),
        "failed in the month of installation": ("2020-01-02,2020-01,", 15),
        "installed in the month before": ("2020-04,2020-05-01,", 15),
    },
)
def test_a_coarse_date_is_the_middle_of_the_days_that_are_possible(row, age):
    read = Read(f"{LOG}a,{row}\nb,2015-01-01,2015-01-02,\nc,2015-01-01,2015-01-03,")
    assert (read.lives[-1], "coarse_dates" in read.warnings) == ((age, age, 1), True)


def test_a_status_says_whether_the_last_date_is_a_failure():
    read = Read("installed,last_seen,status,count\n@0,@5,F,2\n@1,@8,S,3")
    assert (read.lives, set(read.warnings)) == ([(5, 5, 2), (7, INF, 3)], {"as_of"})
    read = Read("installed,failed_on,status\n@0,@5,S\n@0,@7,F\n@0,@6,\n@0,,S\n@1,,S")
    assert (read.dataset.failures, read.warnings["working_with_date"]["count"]) == (3, 1)


@cases(
    "tables, faults",
    {
        "a log": (
            LOG + "a,@5,@4,\nb,@5,,@4\nc,,@4,\nd,@5,@5,",
            {2: "before_installed", 3: "before_installed", 4: "empty"},
        ),
        "a status": ("installed,last_seen,status\n@0,,F\n@0,,S\n@0,@1,", {2: "failed_without_date", 4: "empty"}),
        "two lives at once": (LOG + "a,@0,,\na,@5,@9,\nb,@0,@3,", {2: "twice"}),
        "a list": (
            [REGISTER, "unit,failed_on\na,@5\nb,@9\nz,@9\nc,"],
            {3: "before_installed", 4: "not_in_register", 5: "empty"},
        ),
        "a register": (
            ["unit,installed,last_seen\na,@5,@4\nb,,\nc,@0,", "unit,failed_on\nc,@5"],
            {2: "before_installed", 3: "empty"},
        ),
        "a name twice": (
            ["unit,installed,last_seen\nb,@0,@3\nb,@5,", "unit,failed_on\nb,@9"],
            {2: "twice_in_register"},
        ),
    },
)
def test_each_bad_row_is_named_with_its_fault(tables, faults):
    assert bad_rows(tables) == faults


@cases(
    "options, message",
    {
        "a population": ({"population": 9}, "--population cannot say"),
        "a start at the end": ({"since": "@5"}, "not before the end"),
        "an age for a date": ({"as_of": "12"}, "give a date"),
        "a date of two readings": ({"as_of": "01/02/2020"}, "give a date"),
    },
)
def test_options_that_do_not_fit_a_log_are_refused(options, message):
    assert message in refused(LOG + "a,@0,@5,", **options)


def test_the_order_of_dates_holds_for_the_end_too():
    read = Read(LOG + "a,@0,@5,\nb,@0,,", as_of="01/02/2020", date_order="dmy")
    assert (read.lives[-1], read.warnings) == ((31, INF, 1), {})


@cases(
    "tables, lives, counts",
    {
        "a copied row": (["a,@0,@5,\na,@0,@5,"], [(5, 5, 1)], {"duplicate": 1}),
        "a failure in the newer export": (["a,@0,@9,", "a,@0,,@4"], [(9, 9, 1)], {"superseded": 1}),
        "a failure taken back": (["a,@0,@5,", "a,@0,,@9"], [(9, INF, 1)], {"superseded": 1, "failure_withdrawn": 1}),
        "replaced on failure": (["a,@0,@5,\na,@5,,@9"], [(4, INF, 1), (5, 5, 1)], {"replaced": 1}),
        "replaced while working": (["a,@0,,@3\na,@5,@9,"], [(3, INF, 1), (4, 4, 1)], {"replaced": 1}),
        "a corrected installation": (["a,@0,,@1", "a,@2,@9,"], [(7, 7, 1)], {"superseded": 1}),
        "corrected, still failed": (["a,@0,@5,", "a,@2,@9,"], [(7, 7, 1)], {"superseded": 1}),
        "corrected, now working": (["a,@0,@5,", "a,@2,,@9"], [(7, INF, 1)], {"superseded": 1, "failure_withdrawn": 1}),
    },
)
def test_each_life_counts_once_in_its_latest_state(tables, lives, counts):
    read = Read([LOG + rows for rows in tables])
    said = {kind: values["count"] for kind, values in (read.notes | read.warnings).items() if "count" in values}
    assert (read.lives, said) == (lives, counts)


def test_a_list_of_failures_joins_its_register():
    read = Read([REGISTER, "unit,failed_on,mode\nb,@40,seal\na,@7,shaft\nb,@40,seal"])
    assert read.columns("lower", "upper", "count", "mode") == [
        (7, 7, 1, "shaft"),
        (20, INF, 1, ""),
        (30, 30, 1, "seal"),
    ]
    assert (read.aside, read.in_service) == ({4: "duplicate"}, 1)
    assert refused([REGISTER, "unit,failed_on\na,@7\na,@8"]) == "fails_again"


@pytest.mark.parametrize(
    ("newer", "missing_units", "age", "warning", "in_service"),
    [
        ("a,@0,,\n", None, 10, "missing_units", 1),
        ("a,@0,,\n", "working", 20, None, 2),
        ("", None, 20, None, 2),
        ("", "left", 10, "missing_units", 0),
    ],
)
def test_a_unit_that_a_full_export_drops_has_left(newer, missing_units, age, warning, in_service):
    read = Read([LOG + "a,@0,,\nb,@0,,\nc,@0,@10,", f"{LOG}{newer}d,@5,@20,"], missing_units=missing_units)
    assert read.dataset.details.set_index("unit")["lower"]["b"] == age
    assert (set(read.warnings) - {"as_of"}, read.in_service) == ({warning} - {None}, in_service)
    if warning:
        assert read.warnings[warning] == {"count": 2 - in_service, "dates": day(10)}


def test_an_export_that_lists_few_units_again_lists_only_news():
    older = LOG + "".join(f"u{number},@{number},,\n" for number in range(11))
    read = Read([older, LOG + "u0,@0,,\nd,@5,@20,"])
    assert (read.warnings["unlisted_units"], read.in_service) == ({"count": 10}, 11)
