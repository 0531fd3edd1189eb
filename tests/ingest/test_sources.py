import pandas as pd
import pytest

from lifelaw import InputError
from lifelaw.ingest import processed, read
from lifelaw.ingest.audit import Audit
from lifelaw.ingest.formats.database import without_secrets
from lifelaw.ingest.sources import dataset_name, expand, named_once, natural_order
from lifelaw.ingest.wear import read_wear
from lifelaw.options import Options
from lifelaw.support.translation import Translator


def test_numbers_in_names_sort_by_value():
    names = ["0", "2", "10", "pump", "Pump 9", "pump 9", "pump 10", "valve"]
    assert sorted(names[5:] + names[4::-1], key=natural_order) == names


def test_a_pattern_finds_files_at_any_depth_but_a_real_name_is_no_pattern(write, tmp_path):
    files = [str(write("", name)) for name in ("a/b/9.csv", "a/b/10.csv", "[1].txt", "1.txt")]
    assert expand([f"{tmp_path}/**/*.csv", files[2], f"{tmp_path}/none*"]) == [*files[:3], f"{tmp_path}/none*"]


@pytest.mark.parametrize(("given", "message"), [([], "at least one"), (5, "not a int")])
def test_what_is_no_source_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        expand(given)


def test_namesakes_are_numbered_and_copies_left_out(write):
    files = [write("1", "x/a.csv"), write("2", "y/a.csv"), write("22", "b.csv"), write("22", "c.csv")]
    audit = Audit(Translator("en"))
    assert [(each.name, each.alone) for each in named_once(files, audit)] == [
        ("a.csv", False),
        ("a.csv (2)", False),
        ("b.csv", False),
    ]
    assert [dict(each.values) for each in audit.warnings] == [{"file": "c.csv", "original": "b.csv"}]
    assert [each.alone for each in named_once(files[2:], audit)] == [True]
    assert len(named_once(files, audit, copies_count=False)) == 4


@pytest.mark.parametrize(
    ("source", "name"),
    [("x/pumps.csv.gz", "pumps"), ("-", "stdin"), ("sqlite:///x/fleet.db", "fleet"), ("sqlite://", "data")],
)
def test_a_data_set_is_named_after_its_source(source, name):
    assert dataset_name(source) == name


@pytest.mark.parametrize(
    "rest",
    ["me:p@ss/w@rd@host:1/fleet", "host/fleet?user=me@x&password=a/b", "me:pw@host/fleet;pwd=x", "/C:\\data\\fleet"],
)
def test_only_the_kind_and_the_name_of_a_database_are_shown(rest):
    assert without_secrets(f"kind://{rest}") == "kind:fleet"


def test_processed_records_come_back_under_the_options_that_read_them(write):
    dataset = read(write("unit,time,load\na,5,1.5\nb,7+,2"), Options(factors=("load",)))
    stored = write(processed.as_parquet(dataset), "stored.parquet")
    for options in (Options(), Options(factors=("load",))):
        again = read(stored, options)
        pd.testing.assert_frame_equal(again.records, dataset.records)
        assert (again.details["factor:load"].tolist(), again.reading) == ([1.5, 2], dataset.reading)
    with pytest.raises(InputError, match="another --skip-invalid"):
        read(stored, Options(skip_invalid=True))
    with pytest.raises(InputError, match="cannot be read as processed"):
        processed.load(write("time\n5"))


def test_wear_is_read_with_the_unit_of_its_ages(write):
    rows, unit = read_wear(write("unit,Time (h),Wear (mm)\na,0,0\na,0.5,0.25\nb,9,2"), Options(encoding="utf-8"))
    assert (rows[["unit", "time", "wear"]].to_numpy().tolist(), unit) == (
        [["a", 0, 0], ["a", 0.5, 0.25], ["b", 9, 2]],
        "hours",
    )


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [("0,x\n5,\n5,1\n6,2\n7,3", {}, "bad rows: 2"), ("5,1", {"sheet": ("x",)}, "--sheet")],
)
def test_wear_that_is_no_number_and_idle_options_are_refused(write, rows, options, message):
    with pytest.raises(InputError, match=message) as refused:
        read_wear(write(f"time,wear\n{rows}"), Options(**options))
    assert not getattr(refused.value, "question", None)
