"""Tables of counts, worked by hand."""

from tests.ingest.tables import INF, Read, bad_rows, cases, refused

BINS = "start,end,failed\n"


def counts(*ages):
    return "time,failures\n" + "".join(f"{age},2\n" for age in ages)


def edges(read):
    return [life[:2] for life in read.lives]


def doubts(read):
    return {kind: values for kind, values in read.warnings.items() if kind != "no_survivors"}


def test_intervals_are_read_in_any_spelling():
    read = Read('interval,failed\n<10,1\n10 to 20 h,2\n"(20,30]",3\n30–40,—\n40 and over,4')
    assert (read.lives, read.reading.age_unit) == ([(0, 10, 1), (10, 20, 2), (20, 30, 3), (40, INF, 4)], "hours")
    assert (read.warnings, read.notes, read.records["entry"].max()) == ({}, {}, 0)


def test_withdrawals_leave_at_the_end_and_only_the_last_are_in_service():
    read = Read("start,end,failed,withdrawn\n0,10,2,1\n10,20,3,\n20,30,0,5")
    assert (read.lives, read.in_service) == ([(0, 10, 2), (10, 20, 3), (10, INF, 1), (30, INF, 5)], 5)
    assert Read("start,end,failed,withdrawn\n0,10,2,0\n10,,0,4").lives == [(0, 10, 2), (10, INF, 4)]


@cases(
    "bins, ages, expected",
    {
        "starts": ("start", (10, 30, 60, 100), [(10, 30), (30, 60), (60, 100), (100, 140)]),
        "ends": ("end", (10, 30), [(0, 10), (10, 30)]),
        "middles": ("middle", (25, 35, 45), [(20, 30), (30, 40), (40, 50)]),
        "no middle reaches below zero": ("middle", (2, 12), [(0, 7), (7, 17)]),
        "newest first": ("end", (200, 70, 25, 10), [(0, 10), (10, 25), (25, 70), (70, 200)]),
        "a longer last step": ("end", (10, 20, 30, 40, 90), [(0, 10), (10, 20), (20, 30), (30, 40), (40, 90)]),
        "a shorter first step": ("end", (8, 10, 20, 30, 40), [(0, 8), (8, 10), (10, 20), (20, 30), (30, 40)]),
    },
)
def test_single_ages_become_intervals(bins, ages, expected):
    read = Read(counts(*ages), bins=bins)
    assert (edges(read), doubts(read)) == (expected, {})
    assert read.notes == {"bins": {"start": expected[0][0], "end": expected[-1][1]}}


def test_exact_ages_may_repeat():
    assert Read(counts(5, 5, 9), bins="exact").lives == [(5, 5, 4), (9, 9, 2)]


@cases(
    "ages, warnings",
    {
        "one off an even row": (
            (10, 20, 33, 40, 50),
            {"odd_age": {"place": "a.csv, row 4", "age": 33, "expected": 30}},
        ),
        "a lost digit at the end": ((10, 20, 30, 4), {"odd_age": {"place": "a.csv, row 5", "age": 4, "expected": 40}}),
        "a falling row": ((50, 40, 33, 20, 10), {"odd_age": {"place": "a.csv, row 4", "age": 33, "expected": 30}}),
        "out of order": ((5, 20, 70, 40, 200), {"unordered_bins": {"place": "a.csv, row 5", "age": 40}}),
        "rounded in print": ((33.3, 66.7, 100, 133.3), {}),
    },
)
def test_an_age_that_breaks_the_row_is_doubted(ages, warnings):
    assert doubts(Read(counts(*ages), bins="end")) == warnings


def test_ages_from_two_files_need_no_order():
    assert doubts(Read([counts(30, 40), counts(10, 20)], bins="end")) == {}


def test_single_ages_that_fix_no_intervals_are_refused():
    assert refused(counts(10, 20)) == "bins"
    assert "one age does not give" in refused(counts(10), bins="end")
    assert "uneven middles" in refused(counts(10, 20, 35), bins="middle")


@cases(
    "rows, expected, gap",
    {
        "whole ages from 0": ("0,4,2\n5,9,2\n10,14,2", [(0, 5), (5, 10), (10, 15)], None),
        "whole ages from 1": ("1,10,2\n11,20,2\n21,30,2", [(0, 10), (10, 20), (20, 30)], None),
        "from 0 and then from 1": ("0,10,2\n11,20,2\n21,30,2", [(0, 10), (10, 20), (20, 30)], None),
        "one gap is no pattern": ("0,9,2\n10,19,2", [(0, 9), (10, 19)], {"start": 9, "end": 10}),
        "narrow intervals": ("10,13,2\n14,17,2\n18,21,2", [(10, 13), (14, 17), (18, 21)], {"start": 13, "end": 14}),
        "a true gap": ("0,10,2\n10,20,2\n50,60,2", [(0, 10), (10, 20), (50, 60)], {"start": 20, "end": 50}),
    },
)
def test_gaps_are_closed_only_between_whole_ages(rows, expected, gap):
    read = Read(BINS + rows)
    assert (edges(read), read.warnings.get("gap"), "closed_gaps" in read.notes) == (expected, gap, gap is None)


@cases(
    "survivors, left, warnings, notes",
    {
        "counted at each end": ((18, 15, 11), [(30, 11)], set(), {"running_survivors"}),
        "counted at each start": ((20, 18, 15), [(30, 11)], set(), {"running_survivors"}),
        "some leave on the way": ((18, 14, 10), [(10, 1), (30, 10)], {"running_survivors"}, set()),
        "no running count": ((1, 2, 3), [(10, 1), (20, 2), (30, 3)], {"survivors_leave"}, set()),
        "given only at the end": ((0, 0, 7), [(30, 7)], set(), set()),
        "given only in the middle": ((0, 7, 0), [(20, 7)], {"survivors_leave"}, set()),
    },
)
def test_a_running_count_of_survivors_counts_each_once(survivors, left, warnings, notes):
    read = Read("start,end,failed,survivors\n0,10,2,{}\n10,20,3,{}\n20,30,4,{}".format(*survivors))
    assert [(lower, count) for lower, upper, count in read.lives if upper == INF] == left
    assert (set(read.warnings), set(read.notes)) == (warnings, notes)


@cases(
    "table, faults",
    {
        "ends": (BINS + "0,0,2\n9,5,2\n9,-5,2\n9,10,2", {2: "empty_interval", 3: "empty_interval", 4: "negative"}),
        "ranges": ("interval,failed\n0-10,2\n20-10,3\nlater,2\n20-30,2", {3: "empty_interval", 4: "not_a_range"}),
        "inside an earlier one": (BINS + "0,30,2\n10,15,2\n20,25,2\n30,40,2", {3: "overlap", 4: "overlap"}),
        "twice": (BINS + "0,10,2\n0,10,3", {3: "overlap"}),
    },
)
def test_each_bad_interval_is_named(table, faults):
    assert bad_rows(table) == faults


def test_a_row_for_each_test_shares_the_population():
    table = "batch,0-10,10-20\nx,1,2\ny,3,-"
    read = Read(table, by="batch", population=9)
    assert read.lives == [(0, 10, 1), (10, 20, 2), (20, INF, 6), (0, 10, 3), (20, INF, 6)]
    assert read.warnings == {"each_population": {"count": 9}}
    assert refused(table) == "groups_in_rows"


def test_one_row_of_intervals_needs_no_groups():
    assert Read("population,0-10,10-20\n9,1,2").lives == [(0, 10, 1), (10, 20, 2), (20, INF, 6)]
    assert refused("population,0-10,20-15\n9,1,2") == "bad_interval"
