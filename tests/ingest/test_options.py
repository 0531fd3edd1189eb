"""The options that choose rows, groups, layouts and columns; none is passed over in silence."""

import numpy as np
import pytest

from lifelaw import InputError
from lifelaw.ingest import read
from lifelaw.ingest.records.buckets import read_in_buckets
from lifelaw.options import Options

LIVES = """time,status,"lot, kind",made,load
10,F,A,2024-01-13,1
20,S,B,2024-02-13,2
30,F,C,2024-03-13,10
40,F,,2024-04-13,
"""
LOG = "unit,installed,failed_on\n"


def ages(source, **options):
    return read(source, Options.parse(options)).records["lower"].tolist()


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("lot, kind=a,C", [10, 30]),
        ("lot, kind!=A", [20, 30, 40]),
        ("lot, kind=", [40]),
        ("load>=2", [20, 30]),
        (["load<10", "time>10"], [20]),
        ("made<=2024-02-13", [10, 20]),
        ("made=13.03.2024", [30]),
        ({"load": [1, 10]}, [10, 30]),
    ],
)
def test_where_selects_rows_and_accounts_for_the_others(write, where, expected):
    dataset = read(write(LIVES), Options.parse({"where": where}))
    assert dataset.records["lower"].tolist() == expected
    assert dataset.reading.rows_set_aside == 4 - len(expected)
    assert any(f"failures in them: {3 - dataset.failures}" in warning for warning in dataset.warnings)


def test_where_keeps_the_end_of_the_whole_log(write):
    log = write("model," + LOG + "A,a,2024-01-01,\nB,b,2024-01-01,2024-01-31\n")
    assert ages(log, where="model=A") == [30]


def test_where_on_a_register_leaves_out_the_failures_of_its_units(write, tmp_path):
    register = write("unit,site,installed\n1,N,2024-01-01\n2,S,2024-01-01\n", "fleet.csv")
    failures = write("unit,failed_on\n1,2024-01-11\n2,2024-01-21\n", "failures.csv")
    options = Options(where=("site=N",))
    assert read([register, failures], options).records["upper"].tolist() == [10]
    assert read_in_buckets([register, failures], options, "log", 3, tmp_path).records["upper"].tolist() == [10]


def test_by_takes_several_columns_on_the_command_line(lifelaw_command, write):
    found = lifelaw_command.json("check", write(LIVES), "--by", "lot, kind", "--by", "status")
    assert [record["group"] for record in found["records"]] == ["(blank) / F", "A / F", "B / S", "C / F"]


def test_a_role_in_one_file(write):
    files = [write("a,b\n1,200\n", "x/one.csv"), write("a,b\n300,4\n", "two.csv")]
    assert ages(files, column=["time=a", "two.csv:time=b"]) == [1, 4]
    assert ages(files, column={"x/one.csv:time": "b", "t*:time": "a"}) == [200, 300]


def test_layout_settles_the_layout(write):
    table = write("start,end,failed\n0,10,1\n10,20,0\n")
    assert read(table, Options()).units == 1
    assert read(table, Options(layout="intervals")).units == 2
    assert read(write("unit,down,up\na,1,2\n"), Options(layout="outages")).repairable


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "load"}, "write it as"),
        ({"where": "lod>1"}, "Did you mean 'load'"),
        ({"where": "load>__import__('os')"}, "compare numbers"),
        ({"where": "status>1"}, "not a number"),
        ({"where": "load=7"}, "values in --where"),
        ({"layout": "age"}, "Did you mean 'ages'"),
        ({"layout": "ages", "repairable": True}, "cannot be used with"),
        ({"column": "date.csv:time=load"}, "Did you mean 'data.csv'"),
        ({"column": "data.csv:count=lod"}, "Did you mean 'load'"),
        ({"column": ["time=load", "time=time"]}, "several columns"),
        ({"by": ["status", "lod"]}, "no column 'lod'"),
    ],
)
def test_a_wrong_option_is_refused(write, options, message):
    with pytest.raises(InputError, match=message):
        ages(write(LIVES), **options)


IDLE = {"query": "SELECT 1", "sheet": "1", "failed_value": "1", "bins": "end", "decimal": "comma", "date_order": "dmy"}


@pytest.mark.parametrize(
    ("name", "value"), [*IDLE.items(), ("where", "time>0"), ("column", "down="), ("missing_units", "left")]
)
def test_an_option_with_no_effect_is_warned_of(write, name, value):
    warnings = read(write("time\n5\n7\n"), Options.parse({name: value})).warnings
    assert any(f"--{name.replace('_', '-')}" in warning and "no effect" in warning for warning in warnings)


def test_failures_that_are_set_aside_are_warned_of(write):
    log = write(LOG + "a,2024-01-01,2024-01-05\nb,2024-01-01,2024-02-05\nc,2024-04-01,2024-04-05\n")
    warnings = " ".join(read(log, Options(since="2024-01-10", as_of="2024-03-01")).warnings)
    assert "Failures before --since, set aside: 1" in warnings and "after the records end: 1" in warnings


@pytest.mark.parametrize(
    ("newer", "options", "age"),
    [
        ("b,2024-01-01,2024-01-31\n", {}, 30),
        ("b,2024-01-01,2024-01-31\n", {"missing_units": "left"}, 10),
        ("b,2024-01-01,2024-01-31\nc,2024-01-11,\n", {}, 10),
        ("b,2024-01-01,2024-01-31\nc,2024-01-11,\n", {"missing_units": "working"}, 30),
    ],
    ids=["news", "news said to be full", "full", "full said to be news"],
)
def test_a_unit_missing_from_a_newer_export(write, tmp_path, newer, options, age):
    files = [write(LOG + newer, "2.csv"), write(LOG + "a,2024-01-01,\nb,2024-01-01,\nc,2024-01-11,\n", "1.csv")]
    records = read(files, Options(**options)).records
    assert age in records["lower"][records["upper"] == np.inf].tolist()
    assert read_in_buckets(files, Options(**options), "log", 3, tmp_path).records.equals(records)


@pytest.mark.parametrize(("condition", "ages"), [("note~SEAL", [5]), ("note!~seal", [7, 9]), ("note~a.e,ось", [9])])
def test_rows_are_selected_by_a_text_that_they_contain(write, condition, ages):
    table = write("time,note\n5,Seal leaks\n7,axe\n9,Ось\n")
    assert read(table, Options(where=(condition,))).records["upper"].tolist() == ages
