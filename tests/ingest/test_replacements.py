"""Replacement logs. All the tables are simulated; the Weibull values are SciPy's."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import lifelaw
from lifelaw import InputError
from lifelaw.ingest import preview, read
from lifelaw.options import Options
from tests.ingest.test_cases import CASES, weibull

LOG = "machine,part,date,reason\nA,belt,2024-01-11,failure\nA,belt,2024-01-31,planned\nB,belt,2024-01-21,failure\n"
FLEET = "machine,commissioned,site\nA,2024-01-01,north\nB,2015-01-01,south\nC,2024-02-01,south\n"
METERED = """truck,component,date,odometer (km),reason
T1,tyre,2024-01-10,1000,planned
T1,pad,2024-02-10,2500,planned
T1,tyre,2024-03-10,4000,failure
T1,tyre,2024-04-10,6000,failure
T1,,2024-05-10,9000,reading
"""


def parts(source, **options):
    return read(source, Options.parse({"layout": "replacements", **options}))


def lives(dataset):
    """Each as its age, with a plus if it did not end in a failure."""
    rows = dataset.records.loc[dataset.records.index.repeat(dataset.records["count"])]
    return [f"{row.lower:g}{'+' if np.isinf(row.upper) else ''}" for row in rows.itertuples()]


def left_out(dataset):
    return {each.kind: (each.lives, each.failures) for each in dataset.reading.lives_left_out}


@pytest.mark.parametrize(("part", "failures", "fit"), [("belt", 15, [1.928, 107.30]), ("seal", 14, [1.669, 116.62])])
def test_lives_run_from_renewal_to_renewal(part, failures, fit):
    dataset = parts(CASES / "replacements.csv", where=f"component={part}", as_of="2024-12-31")
    assert (dataset.failures, weibull(dataset)) == (failures, approx(fit, rel=1e-3))


def test_a_first_life_counts_if_the_records_reach_back_to_it(write):
    alone = parts(write(LOG), as_of="2024-02-10")
    assert (lives(alone), left_out(alone)) == (["10+", "20+", "20+"], {"unknown_start": (2, 2)})
    files = [write(LOG), write(FLEET, "fleet.csv")]
    known = parts(files, since="2024-01-01", as_of="2024-02-10", by="site")
    assert (lives(known), left_out(known)) == (["10", "10+", "20+", "9+", "20+"], {"unknown_start": (1, 1)})
    assert sorted(known.details["unit"].unique()) == ["A / belt", "B / belt", "C / belt"]
    late = parts(files, since="2024-01-25", as_of="2024-02-10")
    assert sorted(late.records["entry"]) == [0, 0, 4, 14]


@pytest.mark.parametrize(("commissioned", "counted"), [("2020-01-01", True), ("2017-01-01", False)])
def test_how_far_back_the_records_reach_is_told_from_their_first_rows(commissioned, counted):
    days = np.ceil(100 * np.random.default_rng(0).weibull(3, (20, 6))).cumsum(axis=1)
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(days.ravel(), "D")
    log = pd.DataFrame({"machine": np.repeat(range(20), 6), "date": dates, "commissioned": commissioned})
    assert parts(log).failures == (120 if counted else 100)


def test_a_list_of_failures_beside_a_list_of_all_renewals(write):
    renewals = "when,machineID,comp\n2024-01-01,1,a\n2024-01-11,1,a\n2024-01-31,1,a\n2024-01-01,1,b\n"
    failures = "when,machineID,failure\n2024-01-11 06:00,1,a\n2024-01-21 00:00,1,b\n"
    files = [write(renewals, "x.csv"), write(failures, "y.csv"), write("machineID,model,age\n1,M3,18\n", "z.csv")]
    for options in ({"by": "part,model"}, {"by": "comp,model", "column": "y.csv:part=failure"}):
        dataset = parts(files, **options)
        assert lives(dataset) == ["0+", "10.25", "19.75+", "10+", "20"]
        assert list(dataset.records["group"].unique()) == ["a / M3", "b / M3"]
        assert dataset.set_aside[["file", "row"]].to_numpy().tolist() == [["x.csv", 3]]


def test_ages_from_a_meter(write):
    dataset = parts(write(METERED), by="component")
    assert (lives(dataset), dataset.reading.age_unit) == (["6500+", "2000", "3000", "3000+"], "km")
    assert lives(parts(write(METERED), as_of="2024-03-31")) == ["0+", "1500+", "3000"]
    assert lives(parts(write(METERED), column="time=")) == ["30+", "31", "60", "90+"]
    undated = pd.read_csv(write(METERED)).drop(columns="date")
    for rows in (undated, undated[::-1]):
        assert lives(parts(rows, since=0)) == ["1000+", "2000", "2500+", "3000", "3000+", "6500+"]
    register = write("truck,odometer (km)\nT1,9500\n", "fleet.csv")
    assert "7000+" in lives(parts([write(METERED), register]))


@pytest.mark.parametrize("reading", ["400", "40000"])
def test_a_meter_that_runs_backwards_is_a_bad_row_and_joins_no_lives(write, reading):
    log = write(METERED.replace("4000", reading))
    with pytest.raises(InputError, match=r"bad rows: 1\.\n.*row 4.*runs backwards"):
        parts(log)
    dataset = parts(log, skip_invalid=True)
    assert (lives(dataset), left_out(dataset)["no_reading"]) == (["3000+", "6500+"], (2, 2))


def test_a_time_beside_dates_is_no_meter(write):
    assert lives(parts(write("unit,date,duration (h),reason\nA,2024-01-01,5,planned\nA,2024-01-09,2,failure\n"))) == [
        "0+",
        "8",
    ]


def test_like_parts_are_told_apart_by_their_positions(write):
    log = "vehicle,part,position,Start date,Finish date,cause\n1,tyre,FL,2020-01-01,2020-01-02,planned\n"
    log += "1,tyre,FR,2020-01-01,2020-01-02,planned\n1,tyre,FL,2020-01-11,2020-01-12,cut\n"
    register = "vehicle,installed,retired\n1,2020-01-01,2020-01-31\n2,2020-01-01,\n"
    dataset = parts([write(log), write(register, "fleet.csv")], failed_value="cut", as_of="2020-04-01")
    assert (lives(dataset), dataset.records["in_service"].sum()) == (["10", "20+", "30+", "91+", "91+"], 2)


def test_an_unknown_reason_is_not_taken_for_a_failure(write):
    with pytest.raises(InputError, match=r"(?s)row 3.*'rotation'.*--failed-value failure"):
        parts(write(LOG.replace("planned", "rotation")))


def test_a_factor_is_that_of_the_row_that_fitted_the_part(write):
    log = "unit,date,reason,maker\nA,2024-01-01,planned,X\nA,2024-01-09,failure,Y\nA,2024-01-30,planned,X\n"
    details = parts(write(log), factors="maker").details
    assert list(zip(details["lower"], details["factor:maker"], strict=True)) == [(8, "X"), (21, "Y"), (0, "X")]


def test_the_layout_is_named_and_can_be_previewed():
    (advice,) = preview(CASES / "replacements.csv", Options()).advice
    assert (advice.choices[0].options, advice.choices[0].failures) == ({"layout": "replacements", "by": "part"}, 29)
    seen = preview(CASES / "replacements.csv", Options().extended(advice.choices[0].options))
    assert seen.tables[0].roles == ["unit", "part", "date", "status"]


def test_the_laws_forecast_counts_the_failures_of_replacements(monkeypatch):
    monkeypatch.setattr("lifelaw.analysis.lives.group.backtest_of", lambda *histories: None)
    options = {"layout": "replacements", "where": "component=belt", "as_of": "2024-12-31", "laws": "weibull"}
    (group,) = lifelaw.analyze(CASES / "replacements.csv", horizon=200, resamples=99, **options).groups
    shape, scale = (each.estimate for each in group.fits[0].params.values())
    rng, ages = np.random.default_rng(0), np.array(group.forecast.at_risk.age)[:, None, None]
    spent = (ages / scale) ** shape + rng.exponential(size=(ages.size, 4000, 1))
    first = scale * spent ** (1 / shape) - ages
    moments = np.concatenate([first, scale * rng.weibull(shape, (ages.size, 4000, 20))], axis=2).cumsum(axis=2)
    for period in group.forecast.periods:
        counts = (moments <= period.end).sum(axis=(0, 2))
        assert period.failures.estimate == approx(counts.mean(), rel=0.015)
        assert period.spares >= np.quantile(counts, 0.95) > group.forecast.in_service
