"""Work orders and the time for which each machine was watched. All the tables are simulated."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import lifelaw
from lifelaw import InputError
from lifelaw.ingest import read
from lifelaw.ingest.processed import as_parquet, load
from lifelaw.options import Options
from tests.references import ROOT

CASES = ROOT / "tests/data/cases"
GROWING = {"column": ["failed_on=Start", "status=Order Type"], "failed_value": "CORR"}
ORDERS = """Order,Equipment,Order type,Date,Cause,Total cost,Cost center
4001,A,PM02,2024-01-01,,10,7100
4002,A,PM01,2024-01-10,seal,100,7100
4003,A,PM01,2024-01-10,motor,900,7100
4003,A,PM01,2024-01-10,motor,50,7100
4004,B,PM01,2024-01-11,seal,200,7100
4005,B,PM01,2024-01-21,seal,300,7100
4005,B,PM01,2024-01-21,seal,300,7100
4006,A,PM02,2024-01-31,,20,7100
"""


def fleet(source, **options):
    return lifelaw.analyze(source, repairable=True, laws="exponential", resamples=99, **options)


def checked(source, **options):
    return read(source, Options.parse({"repairable": True, **options}))


def watched(dataset):
    watches = dataset.records.query("kind == 'watch'")
    return ((watches["end"] - watches["start"]) * watches["count"]).sum()


def log_of(days_of_each):
    rows = [(f"M{unit}", day) for unit, days in enumerate(days_of_each) for day in days]
    frame = pd.DataFrame(rows, columns=["unit", "date"])
    return frame.assign(date=pd.Timestamp("2020-01-01") + pd.to_timedelta(np.floor(frame["date"]), "D"))


def test_a_growing_fleet_gets_no_verdict_until_its_watch_is_settled():
    result = fleet(CASES / "growing_fleet.csv", min_mtbf=55, **GROWING)
    (group,) = result.groups
    assert (group.verdict, group.requirements[0].verdict) == ("undecided", "undecided")
    assert any("M7: 2023-04-21" in text and "--watch each" in text for text in result.warnings)
    (group,) = fleet(CASES / "growing_fleet.csv", watch="each", **GROWING).groups
    assert (group.failures, group.exposure, group.verdict) == (107, 5392, "steady")
    assert fleet(CASES / "growing_fleet.csv", watch="log", **GROWING).groups[0].verdict == "ageing"


@pytest.mark.parametrize("shape", [1, 3])
def test_a_common_start_is_not_doubted_for_ageing_or_unlike_machines(shape):
    rng = np.random.default_rng(shape)
    log = log_of(1000 * rng.random(rng.poisson(rng.gamma(2, 6))) ** (1 / shape) for _ in range(360))
    sites = log.assign(site=log["unit"].str[1:].astype(int) % 30)
    assert len(checked(sites, by="site", same_day="each").reading.doubted_watches) <= 1


def test_machines_that_left_early_and_years_before_the_log_are_doubted():
    rng = np.random.default_rng(1)
    shrinking = checked(log_of(rng.uniform(0, end, end // 30) for end in range(300, 1100, 100)))
    assert shrinking.reading.doubted_watches == ["all"]
    old = checked(log_of(rng.uniform(0, 365, 10) for _ in range(5)).assign(installed="2005-01-01"))
    assert old.reading.doubted_watches == ["all"]
    assert any(advice.option == "since" and advice.choices for advice in old.advice)


def test_orders_are_counted_once_each_and_ranked_by_cost(write):
    result = fleet(write(ORDERS), failed_value="PM01")
    model = result.groups[0].repairable
    assert (model.failures, model.operating_time, model.cost, model.maintenance_cost) == (4, 60, 1550, 30)
    assert {each.name: each.cost for each in model.by_unit} == {"A": 1050, "B": 500}
    assert {each.name: each.cost for each in model.causes} == {"seal": 600, "motor": 950}
    assert [(each.row, "duplicate" in each.reason) for each in result.reading.set_aside] == [(5, False), (8, True)]
    assert any("4 failures on 3 machine-days" in text for text in result.warnings)
    assert "The costliest causes" in result.write(write("").parent / "out").read_text("utf-8")


@pytest.mark.parametrize(("options", "failures", "time"), [({"same_day": "one"}, 3, 60), ({"watch": "each"}, 3, 40)])
def test_a_failure_that_is_not_counted_keeps_its_cost(write, options, failures, time):
    model = fleet(write(ORDERS), failed_value="PM01", **options).groups[0].repairable
    assert (model.failures, model.operating_time, model.cost) == (failures, time, 1550)
    assert sum(each.cost for each in model.causes) == sum(each.cost for each in model.by_period) == 1550


def test_exports_are_matched_by_their_order_numbers(write):
    header = ORDERS.partition("\n")[0]
    later = f"{header}\n4005,B,PM01,2024-01-22,seal,400,7100\n4007,B,PM01,2024-01-11,belt,1,7100\n"
    quiet = f"{header}\n4008,A,PM02,2024-02-05,,0,7100\n4009,A,PM03,2024-02-06,,0,7100\n"
    files = [write(ORDERS), write(later + "4010,A,PM02,2024-02-01,,0,7100\n", "b.csv"), write(quiet, "c.csv")]
    dataset = checked(files, failed_value="PM01")
    assert (dataset.failures, dataset.records["cost"].sum()) == (5, 1681)


def test_distinct_outages_of_one_day_are_no_duplicates(write):
    log = write(
        "unit,down,up,text\nA,2024-01-05,2024-01-05,hose\nA,2024-01-05,2024-01-05,lamp\n"
        "A,2024-02-01,2024-02-03,pump\nA,2024-02-01,2024-02-03,valve\nA,2024-02-01,2024-02-03,valve\n"
    )
    for same_day, failures in ((None, 3), ("each", 4), ("one", 2)):
        result = fleet(log, same_day=same_day, since="2024-01-01", as_of="2024-03-01")
        assert (result.groups[0].failures, result.groups[0].repairable.restoration_time) == (failures, 2)
        assert sum("duplicate" in each.reason for each in result.reading.set_aside) == 1


@pytest.mark.parametrize(("header", "failure", "planned"), [("Order type", 10, 20), ("failure", 1, 0), ("x", "X", "")])
def test_a_planned_order_ends_no_watch(write, header, failure, planned):
    kinds = [planned, failure, planned, failure, failure]
    rows = "".join(f"A,2024-0{month}-01,{kind}\n" for month, kind in enumerate(kinds, 1))
    dataset = checked(write(f"unit,date,{header}\n{rows}"), column=f"status={header}", failed_value=str(failure))
    assert (dataset.failures, watched(dataset)) == (3, 121)


@pytest.mark.parametrize("row", ["M1,PLAN,2150-01-01", "M1,CORR,2150-01-01", "M1,PLAN,2025-06-01"])
def test_an_order_ahead_of_the_records_does_not_move_their_end(write, row):
    log = write((CASES / "growing_fleet.csv").read_text() + row + "\n")
    dataset = checked(log, watch="each", **GROWING)
    assert (dataset.failures, watched(dataset), dataset.reading.as_of) == (107, 5392, "2023-12-31")
    assert dataset.set_aside["row"].tolist() == [152]


def test_the_last_of_several_coded_rows_still_ends_a_watch_in_ages(write):
    dataset = checked(write("unit,time,event\nA,100,0\nA,150,1\nA,200,0\nB,50,0\nB,90,0\n"))
    assert (dataset.failures, watched(dataset)) == (1, 290)


def test_orders_are_named_as_such():
    with pytest.raises(
        InputError, match=r"(?s)'Order Type' may tell failures.*--repairable --failed-value CORR .*failures: 107"
    ):
        read(CASES / "growing_fleet.csv", Options())


def test_cancelled_orders_and_unread_costs_are_named(write):
    log = "WONUM,ASSETNUM,WORKTYPE,STATUS,REPORTDATE,ACTTOTALCOST\n"
    log += "1001,P1,CM,COMP,2024-01-01,$5\n1002,P1,CM,CAN,2024-01-09,\n1003,P1,PM,CLOSE,2024-02-01,tbd\n"
    dataset = checked(write(log))
    assert (dataset.failures, dataset.records["cost"].sum()) == (2, 5)
    assert "--where 'STATUS!=can'" in " ".join(dataset.warnings) and "first in row 4" in " ".join(dataset.warnings)


def test_windows_leave_their_gaps_out(write):
    (group,) = fleet(CASES / "windows.csv").groups
    assert (group.units, group.failures, group.exposure, group.forecast.in_service) == (2, 4, 2000, 2)
    assert [(each.name, each.operating_time) for each in group.repairable.by_unit] == [("A", 1000), ("B", 1000)]
    text = (CASES / "windows.csv").read_text()
    in_gap = checked(write(text + "A,2000,Fail\n"))
    assert (in_gap.failures, in_gap.reading.rows_set_aside) == (4, 1)
    assert load(write(as_parquet(in_gap), "records.parquet")).units == 2
    with pytest.raises(InputError, match=r"row 12.*open already"):
        checked(write(text + "B,2100,Start\n"))


def test_a_register_may_give_several_spells_of_one_unit(write):
    register = "unit,installed,last_seen\nA,2024-01-01,2024-01-11\nA,2024-02-01,\nB,2024-02-10,\n"
    log = "unit,failed_on\nA,2024-01-05\nA,2024-01-20\nA,2024-02-05\n"
    dataset = checked([write(register, "fleet.csv"), write(log)], as_of="2024-02-20")
    assert (dataset.units, dataset.failures, watched(dataset)) == (2, 2, 10 + 19 + 10)


def test_a_gap_of_no_length_to_speak_of_changes_no_figure():
    rng = np.random.default_rng(5)
    whole = []
    for unit in range(14):
        ages = np.sort(rng.uniform(0, 1000, rng.poisson(rng.gamma(2, 5))))
        rows = [(0, "start"), *((age, "fail") for age in ages), (1000, "end")]
        whole += [(f"M{unit}", age, event, "XY"[unit % 2]) for age, event in rows]
    cuts = [
        (unit, *mark, site) for unit, age, _, site in whole if age == 0 for mark in [(500, "end"), (500.001, "start")]
    ]
    columns = ["unit", "time", "event", "site"]
    one, two = (fleet(pd.DataFrame(rows, columns=columns), factors="site") for rows in (whole, whole + cuts))
    first, second = one.groups[0].repairable, two.groups[0].repairable
    assert second.trend.robust.p_value == approx(first.trend.robust.p_value, rel=1e-2)
    assert second.mcf[-1].se == approx(first.mcf[-1].se, rel=1e-6)
    assert two.factors[0].p_value == approx(one.factors[0].p_value, rel=1e-2)
    assert [level.units for level in two.factors[0].levels] == [7, 7]
