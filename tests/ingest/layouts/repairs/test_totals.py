"""Totals, and operating time beside a log, on cases worked on paper."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import lifelaw
from tests.ingest.tables import Read, refused

MONTHS = "unit,month,operating hours,failures,downtime hours\n"
LOG = """unit,down,up
A,2025-01-10 00:00,2025-01-10 12:00
A,2025-02-10 00:00,2025-02-11 00:00
B,2025-01-20 00:00,2025-01-20 06:00
"""


def flow(*tables, **options):
    (group,) = lifelaw.analyze(list(tables), **options).groups
    return group.repairable


def test_each_month_keeps_its_own_totals(write):
    rows = "A,2025-01,500,2,10\nA,2025-02,300,0,0\nB,2025-02,200,1,20\nB,2025-03,0,0,0\nA,2025-03,100,1,2\n"
    found = flow(write(MONTHS + rows))
    months = [(month.name, month.operating_time, month.failures, month.restoration_time) for month in found.by_period]
    assert months == [("2025-01", 500, 2, approx(10)), ("2025-02", 500, 1, approx(20)), ("2025-03", 100, 1, approx(2))]
    assert (found.mtbf.estimate, found.mttr.estimate) == approx((1100 / 4, 32 / 4))
    assert found.availability.estimate == approx(1100 / 1132)


def test_a_newer_export_corrects_a_month():
    read = Read([MONTHS + "A,2025-01,500,2,1\n", MONTHS + "A,2025-01,500,3,1\nA,2025-02,400,1,1\n"], layout="totals")
    assert (read.dataset.failures, list(read.aside.values())) == (4, ["superseded"])


def test_totals_have_no_hidden_population():
    assert refused(MONTHS + "A,2025-01,500,2,1\n", layout="totals", population=9) == "population_of_totals"


def test_totals_by_month_show_ageing_and_are_seldom_wrong_about_it():
    rng, months = np.random.default_rng(4), pd.period_range("2023-01", periods=24, freq="M").astype(str)

    def verdict(rates):
        hours = rng.uniform(300, 700, (5, 24))
        table = {"unit": np.repeat(list("ABCDE"), 24), "month": np.tile(months, 5), "operating hours": hours.ravel()}
        return flow(pd.DataFrame(table | {"failures": rng.poisson(hours * rates).ravel()})).trend.verdict

    assert verdict(np.linspace(0.0005, 0.004, 24)) == "ageing"
    # At the 5% level, four or more false trends in 15 come in 0.5% of such trials.
    assert sum(verdict(0.002) != "steady" for _ in range(15)) <= 3


def test_hours_worked_beside_a_log_are_its_operating_time(write):
    hours = "unit,month,operating hours\nA,2025-01,310\nA,2025-02,140\nB,2025-01,100\nB,2025-02,50\n"
    found = flow(write(LOG, "log.csv"), write(hours, "hours.csv"), since="2025-01-01", as_of="2025-02-28")
    assert (found.operating_time, found.mtbf.estimate, found.mttr.estimate) == approx((600, 200, 14))


def test_a_short_table_of_hours_is_not_turned_on_its_side(write):
    log = write(LOG, "log.csv")
    hours = "operating hours,month,unit\n310,2025-01,A\n140,2025-02,A\n100,2025-01,B\n50,2025-02,B\n"
    assert flow(log, write(hours, "hours.csv"), since="2025-01-01", as_of="2025-02-28").operating_time == approx(600)
    with pytest.raises(lifelaw.InputError, match="row 2, column 'operating hours'"):
        flow(log, write("unit,month,operating hours\nA,2025-01,n/a\nA,2025-02,140\nB,2025-01,100\n", "hours.csv"))


def test_meter_readings_beside_a_log_are_its_operating_time(write):
    meters = "unit,date,meter hours\nA,2025-01-01,1000\nA,2025-03-01,1450\nB,2025-01-01,20\nB,2025-03-01,170\n"
    found = flow(write(LOG, "log.csv"), write(meters, "meters.csv"))
    assert (found.operating_time, found.mtbf.estimate) == approx((600, 200))


def test_one_total_for_each_machine_beside_a_log(write):
    found = flow(write(LOG, "log.csv"), write("unit,operating hours\nA,450\nB,150\nC,300\n", "hours.csv"))
    assert (found.failures, found.operating_time) == (3, approx(900))
