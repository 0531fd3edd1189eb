"""Periods, cohorts, where an alarm's excess lies, and the units most at risk, on simulated dated logs."""

import csv

import numpy as np
import pandas as pd
from pytest import approx

import lifelaw
from lifelaw.analysis import histories
from lifelaw.analysis.monitoring.changes import with_changes
from lifelaw.ingest import processed, read
from lifelaw.options import Options
from tests.analysis.monitoring.test_changes import state

START, END = np.datetime64("2022-01-01"), np.datetime64("2024-01-01")
QUICK = {"laws": "exponential", "resamples": 0, "as_of": str(END)}


def log(units=3000, scale=4000, shape=1, seed=1):
    rng = np.random.default_rng(seed)
    installed = START + rng.integers(0, 700, units)
    failed_on = installed + np.ceil(scale * rng.weibull(shape, units)).astype(int)
    names, site = [f"P{number}" for number in range(units)], rng.choice(["north", "south"], units)
    return pd.DataFrame({"unit": names, "site": site, "installed": installed, "failed_on": failed_on})


def struck(records, among, day, share, seed=2):
    """That share of these units fails within 25 days of `day`, if it is in service then."""
    rng, day = np.random.default_rng(seed), np.datetime64(day)
    hit = among & (rng.random(len(records)) < share) & (records["installed"] < day)
    when = pd.Series(day + rng.integers(0, 25, len(records)))
    return records.assign(failed_on=records["failed_on"].mask(hit & (records["failed_on"] > when), when))


def marked(periods):
    return [period.start for period in periods if period.significant]


def test_a_period_holds_the_days_and_the_failures_that_fell_in_it():
    records = log()
    (group,) = lifelaw.analyze(records, **QUICK).groups
    first, following = pd.Timestamp("2023-03-01"), pd.Timestamp("2023-04-01")
    march = next(period for period in group.by_period if period.start == "2023-03-01")
    days = (records["failed_on"].clip(upper=following) - records["installed"].clip(lower=first)).dt.days.clip(lower=0)
    assert (march.end, march.exposure) == ("2023-03-31", approx(days.sum(), rel=1e-6))
    assert march.failures == records["failed_on"].between(first, following, "left").sum()
    assert march.expected == approx(march.exposure * group.failure_rate.estimate, rel=0.1)
    for periods in (group.by_period, group.by_cohort):
        assert sum(each.failures for each in periods) == group.failures
        assert sum(each.expected for each in periods) == approx(group.failures)
        assert sum(each.exposure for each in periods) == approx(group.exposure) and not marked(periods)


def test_wear_out_is_no_bad_period():
    (group,) = lifelaw.analyze(log(scale=900, shape=3), **QUICK).groups
    late, early = group.by_period[-2], group.by_period[8]
    assert late.failures / late.exposure > 3 * early.failures / early.exposure
    assert not marked(group.by_period) and not marked(group.by_cohort)


def test_merging_the_survivors_of_a_long_log_changes_nothing(monkeypatch):
    (whole,) = lifelaw.analyze(log(), **QUICK).groups
    monkeypatch.setattr(histories, "_ROWS_WORTH_MERGING", 0)
    (merged,) = lifelaw.analyze(log(), **QUICK).groups
    for ours, theirs in zip(merged.by_period + merged.by_cohort, whole.by_period + whole.by_cohort, strict=True):
        assert (ours.failures, ours.expected, ours.exposure) == approx(
            (theirs.failures, theirs.expected, theirs.exposure)
        )


def test_a_month_that_keeps_every_law_from_fitting_is_named_as_the_cause(lifelaw_command, write):
    records = log(1500, scale=6000)
    records = records.assign(
        installed=START + np.arange(1500) % 20,
        failed_on=records["failed_on"] - (records["installed"] - START) + pd.Timedelta(days=20),
    )
    file = write(struck(records, True, "2023-05-02", 0.08).to_csv(index=False))
    arguments = ("analyze", file, "--as-of", END, "--laws", "exponential,weibull,lognormal", "--no-report")
    (group,) = lifelaw_command.json(*arguments)["groups"]
    assert group["selection"]["law"] is None and group["fits_without_period"]
    assert [each["start"] for each in group["by_period"] if each["significant"]] == ["2023-05-01"]
    assert "The cause is the period 2023-05" in " ".join(lifelaw_command(*arguments)[1].split())


def test_a_warranty_table_names_its_bad_month_of_shipment():
    months = [f"2024-{month:02}" for month in range(1, 9)]
    rows = [
        [month, 1000, *(None if later <= row else (20 if row == 2 else 5) for later in range(1, 8))]
        for row, month in enumerate(months[:-1])
    ]
    table = pd.DataFrame(rows, columns=["month", "shipped", *months[1:]])
    (group,) = lifelaw.analyze(table, laws="exponential", resamples=0).groups
    assert marked(group.by_cohort) == ["2024-03-01"]
    assert [each.failures for each in group.by_cohort] == [35, 30, 100, 20, 15, 10, 5]


def excess(records, **options):
    now, before = (state(records, as_of=day, **options) for day in ("2024-01-01", "2023-10-01"))
    return next(change for change in with_changes(now, before).groups[0].changes if change.kind == "failures")


def test_a_batch_too_small_to_move_the_fleet_raises_the_alarm():
    records = log(6000, scale=2000)
    batch = records["installed"].between("2023-10-01", "2023-10-31")
    change = excess(struck(records, batch, "2023-11-10", 0.08))
    assert change.p_value > 0.05 and change.significant
    (part,) = change.where
    assert (part.column, part.level) == (None, "2023-10-01/2023-10-31")
    days = (np.minimum(records["failed_on"], END) - records["installed"]).dt.days
    assert part.expected == approx(days[batch].sum() / 2000, rel=0.15) and part.failures > 2 * part.expected
    assert not excess(records).significant


def test_an_alarm_names_the_level_of_a_factor():
    records = log()
    change = excess(struck(records, records["site"] == "south", "2023-11-10", 0.05), factors=("site",))
    assert change.significant and [(part.column, part.level) for part in change.where] == [("site", "south")]


def test_the_oldest_units_are_most_at_risk_under_wear_out(tmp_path):
    records = log(400, scale=900, shape=3)
    result = lifelaw.analyze(records, laws="weibull", resamples=0, as_of=str(END), horizon=30)
    listed, working = result.groups[0].forecast.at_risk, records[records["failed_on"] > END]
    ages = (END - working["installed"]).dt.days.set_axis(working["unit"])
    assert dict(zip(listed.unit, listed.age, strict=True)) == ages.to_dict() and listed.age[0] == ages.max()
    shape, scale = (each.estimate for each in result.groups[0].fit_of("weibull").params.values())
    chance = -np.expm1((ages.max() / scale) ** shape - ((ages.max() + 30) / scale) ** shape)
    assert listed.chance[0] == approx(chance, rel=0.05)
    result.write(tmp_path / "report", xlsx=True)
    with (tmp_path / "report/tables/at_risk.csv").open(encoding="utf-8-sig") as file:
        assert [row["unit"] for row in csv.DictReader(file)] == listed.unit
    sheets = pd.read_excel(tmp_path / "report/report.xlsx", None, header=None)
    assert any(set(listed.unit) <= set(sheet.to_numpy().ravel()) for sheet in sheets.values())


def test_processed_records_keep_dates_names_and_factors(write):
    options = Options(factors=("site",), as_of=str(END), forecast=True)
    file = write(processed.as_parquet(read(log(300, scale=900), options)), "records.parquet")
    asked = {"laws": "lognormal", "resamples": 0, "forecast": True}
    stored = lifelaw.analyze(file, **asked)
    raw = lifelaw.analyze(log(300, scale=900), factors="site", as_of=str(END), **asked)
    assert stored.factors == raw.factors != [] and stored.groups == raw.groups
    assert stored.groups[0].by_cohort and stored.groups[0].forecast.at_risk.unit
