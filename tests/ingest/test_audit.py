import pytest

from lifelaw import InputError
from lifelaw.ingest import limits
from lifelaw.ingest.audit import Audit, BadRows
from lifelaw.ingest.questions import quoted
from lifelaw.support.translation import Translator
from tests.ingest.tables import cases, proposals

SKIP = {"skip_invalid": True}


def refusal_of(audit):
    with pytest.raises(BadRows) as refused:
        audit.raise_faults()
    return refused.value


@pytest.mark.parametrize(
    ("rows", "ending"),
    [([*range(2, 41), 57], "40 times: rows 2–40, 57."), (range(2, 108, 2), "53 times: rows 2, 4, 6,")],
)
def test_like_faults_share_one_line_with_their_rows(rows, ending):
    audit = Audit(Translator("en"))
    audit.fault("a.csv", list(rows)[::-1], "negative", "time", "x" * 99)
    audit.fault("a.csv", [2], "empty", "time", "")
    first, line = str(refusal_of(audit)).splitlines()
    assert first == f"bad rows: {len(rows)}."
    assert line.startswith(f"  a.csv, row 2, column 'time', value '{'x' * 60}': negative") and ending in line
    assert line.endswith("100 … (+3).") == (len(rows) == 53)


def test_a_few_like_faults_are_each_given_with_their_value():
    audit = Audit(Translator("en"))
    audit.fault("a.csv", [2, 3, 4], "negative", "time", ["-1", "-2", "-3"])
    assert all(f"value '-{number}'" in str(refusal_of(audit)) for number in (1, 2, 3))


def test_in_a_sideways_table_a_record_is_a_column():
    audit = Audit(Translator("en"), sideways={"a.csv"})
    audit.fault("a.csv", [3], "overlap", "", "")
    assert "a.csv, column 3: this interval" in str(refusal_of(audit))


@cases(
    "table, expected",
    {
        "a bad failure": ("time,status\nx,F\n5,F", [SKIP]),
        "one of two survivors": ("time,status\nx,S\n5,S", [SKIP]),
        "every survivor": ("time,status\nx,S\n5,F", []),
        "every survivor of a log": ("unit,installed,failed_on\na,,\nb,@0,@1", []),
        "a bad date is no survivor": ("installed,failed_on\n@0,2020-13-45\n@0,@1", [SKIP]),
        "a fault of the whole table": ("start,end,failed\n0,10,1\n5,20,1", []),
    },
)
def test_skipping_is_proposed_only_where_it_is_safe(table, expected):
    assert proposals(table) == expected


def test_sound_rows_past_the_limit_are_only_counted_and_bad_ones_all_stay():
    audit = Audit(Translator("en"))
    audit.set_aside("a", [1, 2], "remark")
    audit.fault("a", [3, 4, 5, 6], "empty", "time", "")
    audit.set_aside("a", [7, 8, 9], "remark")
    audit.set_aside("a", [10, 11], "remark")
    audit.list_at_most(3)
    assert (audit.rows_set_aside()["row"].tolist(), audit.unlisted_rows) == ([1, 2, 3, 4, 5, 6, 7], 4)


def test_a_limit_itself_is_allowed():
    limits.refuse_past(5, 5, "rows", "a", "")
    with pytest.raises(InputError, match="over the limit of 5 rows"):
        limits.refuse_past(6, 5, "rows", "a", "")


@pytest.mark.parametrize(
    ("packed", "most"), [(10, 2**26), (10**6, 200 * 10**6), (5 * 10**6, 2**28), (10**8, 4 * 10**9)]
)
def test_the_more_a_file_unpacks_to_the_less_it_may_have_shrunk(packed, most):
    limits.check_unpacked(most, packed, "a")
    with pytest.raises(InputError):
        limits.check_unpacked(most + 1, packed, "a")


def test_long_lists_and_long_names_are_cut():
    assert (quoted("ab", 2), quoted("abc", 2), quoted(["x" * 99])) == ("'a', 'b'", "'a', 'b'…", f"'{'x' * 60}'")
    assert quoted("x" * 13).count("x") == 12
