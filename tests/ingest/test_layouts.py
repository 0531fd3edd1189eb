"""Each layout, worked by hand, and the refusals that name their remedy."""

import numpy as np
import pandas as pd
import pytest

from lifelaw import InputError
from lifelaw.ingest import limits, read
from lifelaw.options import Options

INF = np.inf
LOG = "unit,installed,failed_on,last_seen\n"


def lives(source, **options):
    records = read(source, Options.parse(options)).records.query("count > 0")
    return [tuple(row) for row in records[["lower", "upper", "count", "entry"]].to_numpy().tolist()]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("time\n5\n1200+\n", {}, [(5, 5, 1, 0), (1200, INF, 1, 0)]),
        ("Наработка, ч;Состояние\n1 200,5;отказ\n30;исправен\n", {}, [(30, INF, 1, 0), (1200.5, 1200.5, 1, 0)]),
        ("time,status\n5,2\n7,1\n", {"failed_value": 2}, [(5, 5, 1, 0), (7, INF, 1, 0)]),
        ('time\n"1,234"\n', {"decimal": "comma"}, [(1.234, 1.234, 1, 0)]),
        ("time\n5\n7\n", {"population": 5}, [(5, 5, 1, 0), (7, 7, 1, 0), (7, INF, 3, 0)]),
        ("a,b\n5,F\n7,S\n", {"column": ["time=a", "status=b"]}, [(5, 5, 1, 0), (7, INF, 1, 0)]),
        (
            "interval,failed\n0-100,2\n100–200,1\n>200,4\nTotal,7\n",
            {},
            [(0, 100, 2, 0), (100, 200, 1, 0), (200, INF, 4, 0)],
        ),
        ("time,failed\n50,2\n150,3\n", {"bins": "middle"}, [(0, 100, 2, 0), (100, 200, 3, 0)]),
        (
            "Number in State,Last Inspected,State F or S,State End Time\n2,0,F,10\n3,10,F,20\n5,,S,20\n",
            {},
            [(0, 10, 2, 0), (10, 20, 3, 0), (20, INF, 5, 0)],
        ),
        ("Start,End,Frequency\n*,10,2\n10,20,3\n20,*,5\n", {}, [(0, 10, 2, 0), (10, 20, 3, 0), (20, INF, 5, 0)]),
        (
            "month,shipped,2024-02,2024-03\n2024-01,100,1,2\n2024-02,50,,3\n",
            {},
            [(0, 1, 4, 0), (1, 2, 2, 0), (1, INF, 47, 0), (2, INF, 97, 0)],
        ),
        (
            LOG + "a,2024-01-01,2024-01-01,\nb,2024-01-01,,2024-01-11\nc,2024-01-21,,\nd,2024-01-01,2024-01-31,\n",
            {},
            [(0.5, 0.5, 1, 0), (10, INF, 2, 0), (30, 30, 1, 0)],
        ),
        (
            LOG + "a,2024-01-01,2024-03-01,\nb,2024-01-06,2024-01-08,\n",
            {"as_of": "2024-01-11"},
            [(2, 2, 1, 0), (10, INF, 1, 0)],
        ),
        (
            LOG + "a,2024-01-01,2024-01-21,\nb,2024-01-16,,\n",
            {"since": "2024-01-11"},
            [(5, INF, 1, 0), (20, 20, 1, 10)],
        ),
        (LOG + "a,2024-01-01,2024-01-03,\n", {"age_unit": "hours"}, [(48, 48, 1, 0)]),
        (LOG + "a,01/02/2024,03/02/2024,\n", {"date_order": "dmy"}, [(2, 2, 1, 0)]),
        (LOG + "007,45292,45302,\n7,45292,,45297\n", {}, [(5, INF, 1, 0), (10, 10, 1, 0)]),
    ],
)
def test_layouts(write, text, options, expected):
    assert lives(write(text), **options) == expected


def test_points_for_thousands_typed_as_text_are_not_taken_for_decimals():
    assert [row[0] for row in lives(pd.DataFrame({"time": ["1.200,5", "2.500", 87]}))] == [87, 1200.5, 2500]
    assert [row[0] for row in lives(pd.DataFrame({"time": ["340,25", 2.501]}))] == [2.501, 340.25]


def test_a_unit_number_that_went_through_floats_is_the_same_unit(write):
    exports = [write(LOG + "7,2024-01-01,,2024-01-31\n", "1.csv"), write(LOG + "7.0,2024-01-01,2024-02-10,\n", "2.csv")]
    assert lives(exports) == [(40, 40, 1, 0)]


def test_a_register_is_joined_with_its_failures(write):
    register = write("unit,model,installed\n01,A,2024-01-01\n02,B,2024-01-11\n", "fleet.csv")
    failures = write("unit,failed_on\n01,2024-01-21\n", "failures.csv")
    assert lives([failures, register], by="model", as_of="2024-01-31") == [(20, 20, 1, 0), (20, INF, 1, 0)]


@pytest.mark.parametrize("order", [1, -1])
def test_a_unit_in_two_exports_counts_once_in_its_latest_state(write, order):
    early = write(LOG + "a,2024-01-01,,2024-01-31\nb,2024-01-01,,2024-01-31\n", "1.csv")
    late = write(LOG + "a,2024-01-01,2024-02-10,\nb,2024-01-01,,2024-02-20\n", "2.csv")
    assert lives([early, late][::order]) == [(40, 40, 1, 0), (50, INF, 1, 0)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (LOG + "a,01/02/2024,03/04/2024,\n", {}, "--date-order dmy.*\n  --date-order mdy"),
        ("time,status\n5,1\n7,2\n", {}, "--failed-value"),
        ("unit,down,up\nK1,45672.35,45672.61\n", {"repairable": True}, "--since as an age"),
        ('time\n"1,234"\n"2,500"\n', {}, "--decimal"),
        ("alpha,beta\n5,0\n7,1\n9,1\n", {}, "'alpha', 'beta'.*\n.*\n  --column time=alpha --column status=beta"),
        ("time,failures\n5,3\n10,4\n", {}, "--bins"),
        ("start,end,failed\n0,10,1\n5,20,1\n", {}, "row 3.*overlaps"),
        ("start,end,failed\n0,10,6\n10,20,6\n", {"population": 10}, "row 3.*more units than"),
        ("unit,time,event\n1,5,1\n1,9,1\n1,12,0\n", {}, "--repairable"),
        ("time,lot\n5,a\n", {"by": "lots"}, "Did you mean 'lot'"),
        ("", {}, "is empty"),
    ],
)
def test_doubt_is_refused_with_its_remedy(write, text, options, message):
    with pytest.raises(InputError, match=message):
        lives(write(text), **options)


BAD = "lower,upper,count\n1,2,1\n-1,2,1\n5,3,1\n1,2,1.5\nx,2,1\ninf,,1\n"


def test_all_faults_are_reported_together(lifelaw_command, write):
    message = lifelaw_command.refusal("analyze", write(BAD))
    assert [row for row in range(1, 9) if f"data.csv, row {row}," in message] == [3, 4, 5, 6, 7]


def test_skipped_rows_are_counted_listed_and_announced(lifelaw_command, write, tmp_path):
    result = lifelaw_command.json("analyze", write(BAD), "--skip-invalid")
    assert [result["reading"][key] for key in ("rows_read", "rows_used", "rows_set_aside")] == [6, 1, 5]
    assert "5 of 6" in result["warnings"][0]
    assert len((tmp_path / "reports/data/set_aside.csv").read_text("utf-8-sig").splitlines()) == 6


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("time\n10\n11\n12\n13\n90000\n", "far from all"),
        (LOG + "a,2024-01-01,,2024-02-01\n" * 2, "Duplicate rows"),
        (LOG + "".join(f"{unit},2024-01-01,,2024-02-01\n" for unit in range(6)), "first day"),
        (LOG + "a,2024-01-01,2024-02-01,\n", "end on 2024-02-01"),
    ],
)
def test_traps_are_warned_of(write, text, warning):
    assert any(warning in each for each in read(write(text), Options()).warnings)


def test_too_many_groups_are_refused(write):
    with pytest.raises(InputError, match="limit of 10,000 groups"):
        lives(write("time,lot\n" + "".join(f"5,{lot}\n" for lot in range(limits.GROUPS + 1))), by="lot")


def test_check_shows_the_reading_and_writes_nothing(lifelaw_command, write, tmp_path):
    status, out, _ = lifelaw_command("check", write("Hours;State\n5;F\n7;S\n"))
    assert status == 0 and "time = Hours" in out and "failures: 1" in out
    assert not (tmp_path / "reports").exists()


def test_a_last_record_with_named_months_is_not_a_remark(write):
    log = write("unit,installed,failed_on\nA,21 Jan 2020,22 Jan 2020\n\nB,21 Jan 2020,25 Jan 2020\n")
    assert read(log, Options()).records["upper"].tolist() == [1, 4]


def lives_of(dataset):
    return dataset.records.query("count > 0")[["lower", "upper", "count"]].to_numpy().tolist()


@pytest.mark.parametrize("survivors", [(88, 79, 72), (100, 88, 79)], ids=["at the end", "at the start"])
def test_a_running_count_of_survivors_counts_each_unit_once(write, survivors):
    table = write("Interval,Failures,Survivors\n0-100,12,{}\n100-200,9,{}\n200-300,7,{}\n".format(*survivors))
    assert lives_of(read(table, Options())) == [[0, 100, 12], [100, 200, 9], [200, 300, 7], [300, INF, 72]]


def test_a_warranty_table_credits_no_life_past_its_last_column(write):
    table = write("month,shipped,1,2\n2024-01,100,1,1\n2024-02,100,1,1\n2024-03,100,1,1\n2024-04,100,1,\n")
    assert lives_of(read(table, Options())) == [[0, 1, 4], [1, 2, 3], [1, INF, 99], [2, INF, 294]]


def test_times_of_day_in_columns_of_their_own(write):
    log = write(
        "Агрегат;Дата останова;Время останова;Дата пуска;Время пуска\n"
        "К1;13.02.2025;08:00;13.02.2025;14:30\nК2;01.03.2025;22:00;02.03.2025;04:00\n"
    )
    outages = read(log, Options(repairable=True, age_unit="hours")).records.query("kind == 'repair'")
    assert (outages["end"] - outages["start"]).tolist() == pytest.approx([6.5, 6])


def test_a_log_read_by_its_hours_keeps_its_survivors(write):
    log = write("Serial,Installed,Failed on,Hours\nA,2023-01-15,2024-02-03,3100:30\nB,2023-03-01,in service,4000\n")
    assert lives_of(read(log, Options(column=("time=Hours",)))) == [[3100.5, 3100.5, 1], [4000, INF, 1]]
    assert lives_of(read(log, Options())) == [[339, INF, 1], [384, 384, 1]]


@pytest.mark.parametrize(
    ("table", "repairable", "said"),
    [
        ("time,status,Number of widgets\n100,F,2\n500,S,20\n", False, "count=Number of widgets"),
        ("interval,failures,Taken off (removed)\n0-100,12,5\n100-200,9,1\n", False, "withdrawn=Taken off"),
        (
            "unit,installed,failed_on,Scrapped by depot\nA,2023-01-15,2024-02-03,\nB,2023-03-01,,2023-06-01\n",
            False,
            "last_seen=",
        ),
        ("unit,down,up\nA,1,\nA,5,6\n", True, "row 2). Each counts as a failure"),
        ("unit,time\nA,120\nA,40\nA,300\n", True, "times between failures"),
        ("time,mode\n1,Seal\n2,seal\n", False, "letter case"),
    ],
)
def test_what_may_have_been_misread_is_warned_of(write, table, repairable, said):
    assert any(said in warning for warning in read(write(table), Options(repairable=repairable)).warnings)


def test_a_unit_that_fails_again_makes_a_dated_log_one_of_repairs(write):
    log = read(write(LOG + "a,2024-01-01,2024-02-01,\na,2024-01-01,2024-03-01,\n"), Options())
    assert (log.repairable, log.units, log.failures) == (True, 1, 2)


def test_a_flag_of_planned_stops_keeps_them_out_of_the_failures(write):
    assert read(write("unit,down,up,Planned\nA,1,2,no\nA,5,6,yes\n"), Options(repairable=True)).failures == 1
