"""Gaps in logging are not good months, and dates with no time of day are not clusters."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import lifelaw
from lifelaw.empirical.silences import Gap, find_gaps

CASES = Path(__file__).parents[1] / "data" / "cases"
START = pd.Timestamp("2020-01-01")
CHEAP = {"laws": "exponential", "resamples": 0}


def gaps_of(rate, seed=0):
    return find_gaps(0, np.random.default_rng(seed).poisson(rate).astype(float), np.ones(len(rate)))


def log_of(days, machines):
    return pd.DataFrame({"unit": machines, "date": START + pd.to_timedelta(days, unit="D"), "event": 1})


def fleet_of(log, **options):
    return lifelaw.analyze(log, repairable=True, **CHEAP, **options).groups[0]


def test_a_gap_is_found_with_its_strays():
    failures = np.r_[np.ones(100), np.zeros(90), np.ones(100)]
    failures[[130, 160]] = 1
    assert find_gaps(1000, failures, np.ones(290)) == [Gap(1099, 1190, False)]


def test_days_on_which_nobody_was_watched_are_no_gap():
    days = np.r_[np.ones(100), np.zeros(90), np.ones(100)]
    assert find_gaps(0, days, days) == []


@pytest.mark.parametrize(
    "rate",
    [
        np.full(2000, 0.1),
        np.r_[np.full(400, 1.0), np.full(800, 0.05)],
        3 * np.arange(1, 2000.0) ** -0.5,
        np.tile(np.r_[np.ones(250), np.zeros(115)], 3),
    ],
    ids=["steady", "fixed", "improving", "idle each winter"],
)
def test_a_log_that_was_kept_has_no_gap(rate):
    assert sum(bool(gaps_of(rate, seed)) for seed in range(100)) <= 1


def test_a_stray_row_after_a_silent_year_is_no_improvement():
    group = fleet_of(CASES / "silent_year.csv")
    until_then = fleet_of(CASES / "silent_year.csv", as_of="2022-12-26")
    assert (group.verdict, group.silences[0].start) == ("steady", "2022-12-27")
    assert group.headline.estimate == approx(until_then.repairable.mtbf.estimate, rel=0.005)
    assert group.forecast.periods[0].failures.estimate == approx(30 * 420 / 1090, rel=0.15)
    assert max(period.start for period in group.by_period) == "2022-12-01"
    assert not group.warnings, "the reader has named this silence, with its remedy"


def test_the_user_can_say_that_the_log_was_kept():
    group = fleet_of(CASES / "silent_year.csv", watch="log")
    assert (group.verdict, group.silences) == ("improving", [])


def test_one_machine_can_fall_silent_while_the_others_log():
    days = np.arange(0, 1000, 4)
    log = pd.concat([log_of(days, "A"), log_of(np.r_[days[:100] + 1, 990], "B")])
    group = fleet_of(log, watch="each")
    assert ([silence.unit for silence in group.silences], group.verdict) == (["B"], "steady")
    assert group.repairable.mtbf_now.estimate == approx(4, rel=0.01)
    assert group.exposure == 996 + 989


def test_a_small_group_of_lives_shares_the_gap_of_the_whole_log():
    rng = np.random.default_rng(0)
    life = np.ceil(rng.exponential(4000, 6000))
    failed = (life <= 400) & ~((life > 150) & (life < 250))
    units = {"installed": START, "failed_on": (START + pd.to_timedelta(life, unit="D")).where(failed)}
    log = pd.DataFrame(units | {"model": np.where(np.arange(6000) < 200, "rare", "common")})
    for group in lifelaw.analyze(log, by="model", as_of="2021-02-04", **CHEAP).groups:
        (silence,) = group.silences
        assert "2020-05-25" < silence.start <= "2020-05-31" and "2020-09-06" <= silence.end < "2020-09-12"
        assert not {"2020-06-01", "2020-07-01"} & {period.start for period in group.by_period}
        assert not any(period.significant for period in group.by_period)


def test_failures_that_share_a_date_are_no_cluster():
    model = fleet_of(CASES / "whole_days_false_clusters.csv").repairable
    assert (model.trend.dispersion, model.mtbf.lower, model.mtbf.upper) == (
        1,
        approx(9.3, abs=0.1),
        approx(10.6, abs=0.1),
    )


@pytest.mark.parametrize("step", ["D", "W", "M"])
def test_rounded_dates_give_neither_clusters_nor_a_bad_last_period(step):
    false_findings = 0
    for seed in range(8):
        rng = np.random.default_rng(seed)
        log = log_of(rng.uniform(0, {"D": 367, "W": 705, "M": 731}[step], 2500), rng.integers(0, 20, 2500))
        group = fleet_of(log.assign(date=log["date"].dt.to_period(step).dt.start_time))
        false_findings += group.repairable.trend.dispersion > 1.5 or group.by_period[-1].significant
    assert false_findings == 0


def test_storms_are_still_clusters():
    rng = np.random.default_rng(0)
    days = np.r_[rng.integers(0, 365, 100), np.repeat(rng.integers(0, 365, 8), 15)]
    assert fleet_of(log_of(days, np.arange(220) % 30)).repairable.trend.dispersion > 4


@pytest.mark.parametrize(("spread", "gaps"), [(400, 1), (1, 0)], ids=["young units went on arriving", "all of one age"])
def test_lives_end_in_a_gap_only_if_their_ages_should_have_given_failures(spread, gaps):
    rng = np.random.default_rng(0)
    installed, life = rng.integers(0, spread, 3000), rng.integers(1, 200, 3000)
    failed = (np.arange(3000) < 600) & (installed + life < 250)
    dates = {"installed": installed, "failed_on": np.where(failed, installed + life, np.nan)}
    log = pd.DataFrame({name: START + pd.to_timedelta(days, unit="D") for name, days in dates.items()})
    assert len(lifelaw.analyze(log, as_of="2021-03-01", **CHEAP).groups[0].silences) == gaps


def test_the_screen_for_machines_passes_over_none_that_has_a_gap(monkeypatch):
    """Simulated: each machine falls silent for a while, for about as long as it takes to show."""
    rng, days, machines = np.random.default_rng(2), [], []
    for machine in range(60):
        own, start = rng.uniform(0, 1000, rng.integers(30, 300)), rng.uniform(300, 900)
        own = own[(own < start) | (own > start + rng.uniform(10, 35) * 1000 / own.size) | (rng.random(own.size) < 0.02)]
        days, machines = [*days, *own], [*machines, *[f"M{machine}"] * own.size]
    screened = fleet_of(log_of(days, machines)).silences
    monkeypatch.setattr("lifelaw.analysis.silences._may_have_gaps", lambda fleet: np.ones(len(fleet.machines), bool))
    assert screened == fleet_of(log_of(days, machines)).silences and 5 < len(screened) < 55
