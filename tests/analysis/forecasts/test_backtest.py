"""A dated log's forecast follows what its own past supports."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import lifelaw
from lifelaw.analysis.forecasts import weighing
from lifelaw.analysis.forecasts.backtest import _scatter
from lifelaw.report.pages.analysis import page_of
from lifelaw_flows.pages.history import forecasts_figure
from lifelaw_flows.storage.manifest import Summary

START = pd.Timestamp("2020-01-01")
DAYS = np.arange(1440)


def log_of(rate, seed=0):
    rng = np.random.default_rng(seed)
    day = np.repeat(np.arange(len(rate)), rng.poisson(rate))
    moments = START + pd.to_timedelta(day + rng.random(day.size), unit="D").round("min")
    return pd.DataFrame({"unit": rng.integers(0, 20, day.size), "date": moments, "event": 1})


def analysed(log, days=DAYS.size, **options):
    as_of = START + pd.Timedelta(days=days)
    known = log[log["date"] <= as_of]
    return lifelaw.analyze(known, repairable=True, laws="exponential", resamples=0, as_of=str(as_of), **options)


def forecast_of(log, **options):
    return analysed(log, **options).groups[0].forecast


def test_a_steady_log_keeps_its_long_run_rate():
    forecast = forecast_of(log_of(np.full(DAYS.size, 1.0)))
    assert forecast.periods[0].failures.estimate == approx(30, rel=0.08)
    assert sum(past.held for past in forecast.track_record) >= 22


def test_a_rate_that_has_moved_is_followed():
    forecast = forecast_of(log_of(np.select([DAYS < 500, DAYS < 900, DAYS < 1290], [1, 3, 1.5], 5)))
    assert forecast.periods[0].failures.estimate == approx(150, rel=0.2) and forecast.blend.recent > 0.8


def test_a_season_is_foreseen():
    def rate(day):
        return 3 * np.exp(0.8 * np.sin(2 * np.pi * day / 365.25))

    forecast = forecast_of(log_of(rate(DAYS)))
    assert forecast.blend.season > 0.8
    assert forecast.periods[2].failures.estimate == approx(rate(DAYS.size + np.arange(90)).sum(), rel=0.15)


def test_each_past_forecast_knows_only_its_own_past_and_is_scored_by_the_log():
    log = log_of(np.full(600, 2.0))
    worse = pd.concat([log, log_of(np.where(np.arange(600) >= 540, 9.0, 0), seed=1)])
    calm, stormy = (forecast_of(records, days=600).track_record for records in (log, worse))
    assert [past.expected for past in calm[:-1]] == [past.expected for past in stormy[:-1]]
    assert calm[-2].held and not stormy[-2].held
    assert [past.failures for past in calm] == [log["date"].between(past.start, past.end).sum() for past in calm]


def test_parts_that_wear_out_keep_their_law():
    rng, truth = np.random.default_rng(0), stats.weibull_min(3.5, scale=900)
    installed, life = rng.integers(0, 100, 2000), truth.rvs(2000, rng)
    failed = installed + life < 600
    dates = {"installed": installed, "failed_on": np.where(failed, installed + np.ceil(life), np.nan)}
    log = pd.DataFrame({name: START + pd.to_timedelta(days, unit="D") for name, days in dates.items()})
    (group,) = lifelaw.analyze(log, as_of="2021-08-23", laws="weibull", resamples=0, forecast=True).groups
    age = 600 - installed[~failed]
    assert group.forecast.periods[2].failures.estimate == approx(
        np.sum(1 - truth.sf(age + 90) / truth.sf(age)), rel=0.15
    )


@pytest.mark.parametrize(("count", "mean", "extra"), [(0, 2.0, 0.1), (40, 25.0, 1.2)])
def test_the_score_is_the_negative_binomial_law(count, mean, extra):
    expected = stats.nbinom.logpmf(count, 1 / extra, 1 / (1 + extra * mean))
    found = weighing._log_chance(np.array(count), np.array(mean), np.array(extra))
    assert found - np.sum(np.log(np.arange(1, count + 1))) == approx(expected)


def test_the_report_and_the_history_say_how_many_held(tmp_path):
    result = analysed(log_of(np.full(400, 1.0)), days=400)
    record = result.groups[0].forecast.track_record
    held = sum(past.held for past in record)
    assert f"Past forecasts that held: {held} of {len(record)}" in result.write(tmp_path).read_text("utf-8")
    stored = Summary.model_validate_json(Summary.of(result).model_dump_json())
    assert (stored.track_record.held, stored.track_record.past) == (held, record)
    assert f"held: {held} of {len(record)}" in forecasts_figure(page_of(result), stored, "past").caption


def test_a_step_that_nobody_foresaw_decides_nothing():
    def outcome(step, means, failures):
        return weighing.Outcome(
            step, weighing.Trial(np.array(means), np.full(6, 0.05), 0.0), np.full(6, 1 / 6), failures
        )

    shock = outcome(0, [0.2, *[0.002] * 5], 24.0)
    calm = [outcome(step, [10, *[20.0] * 5], 20.0) for step in range(1, 6)]
    assert weighing.weights_of(calm[-1].trial, 6, [shock, *calm])[0] < 0.05


def test_the_scatter_of_a_count_has_the_mean_one_and_its_variance():
    scatter = _scatter(0.04, 600)
    assert (scatter.mean(), scatter.var()) == approx((1, 0.04), rel=0.01)
