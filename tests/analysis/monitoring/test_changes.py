"""Changes since the last report, requirements and forecasts, against counts worked on paper."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import lifelaw
from lifelaw.analysis.monitoring.changes import State, with_changes
from lifelaw.analysis.run import analyze_dataset, split
from lifelaw.ingest import read
from lifelaw.options import Options

LIFE = stats.expon(scale=1000).ppf((np.arange(2000) + 0.5) / 2000)


def seen_until(age, life=LIFE):
    return pd.DataFrame({"time": np.minimum(life, age), "failed": life <= age})


def state(records, **given):
    options = Options(laws=("exponential",), resamples=99, **given)
    dataset = read(records, options)
    return State(analyze_dataset(dataset, options), split(dataset, options))


def changes(now, before):
    return {change.kind: change for change in with_changes(now, before).groups[0].changes}


@pytest.mark.parametrize(("factor", "alarm"), [(1, False), (2, True), (0.5, False)])
def test_failures_are_set_against_the_old_rate_times_the_new_exposure(factor, alarm):
    old, new = seen_until(200), seen_until(250, np.where(LIFE > 200, 200 + (LIFE - 200) / factor, LIFE))
    found = changes(state(new), state(old))
    rate = old["failed"].sum() / old["time"].sum()
    assert found["failures"].expected.estimate == approx(rate * (new["time"].sum() - old["time"].sum()), rel=1e-4)
    assert found["failures"].failures == new["failed"].sum() - old["failed"].sum()
    assert found["failures"].significant == alarm
    assert found["b10"].before == approx(-np.log(0.9) / rate, rel=1e-4)


def test_records_that_were_taken_away_are_not_compared():
    found = changes(state(seen_until(250)[::2]), state(seen_until(200)))
    assert "not_comparable" in found and "failures" not in found


def test_a_fleet_whose_failures_double_raises_an_alarm():
    ages = np.append(np.arange(5, 1000, 5), np.arange(1000, 1200, 2.5)) + np.random.default_rng(0).uniform(0, 2, 279)

    def until(end):
        seen = ages[ages < end]
        log = pd.DataFrame({"unit": "A", "time": [*seen, end], "event": [1] * seen.size + [0]})
        return state(log, repairable=True)

    found = changes(until(1200), until(1000))["failures"]
    assert (found.failures, found.significant) == (80, True)
    assert found.expected.estimate == approx(199 / 1000 * 200)


@pytest.mark.parametrize(("least", "verdict"), [(80, "met"), (105, "undecided"), (130, "not_met")])
def test_a_requirement_is_judged_from_the_bounds(least, verdict):
    (group,) = lifelaw.analyze(seen_until(200), laws=["exponential"], min_b10=least).groups
    assert (group.requirements[0].verdict, group.alarm) == (verdict, verdict == "not_met")


def test_the_forecast_is_wider_than_a_binomial_that_knows_the_rate():
    records = seen_until(50)
    forecast = lifelaw.analyze(records, laws=["exponential"], horizon=100, periods=2).groups[0].forecast
    working, rate = (~records["failed"]).sum(), records["failed"].sum() / records["time"].sum()
    assert forecast.in_service == working
    for period in forecast.periods:
        known = stats.binom(working, -np.expm1(-rate * period.end))
        assert period.failures.estimate == approx(known.mean(), rel=1e-4)
        assert period.failures.lower < known.ppf(0.025) < known.ppf(0.95) < period.spares < period.failures.upper


def test_the_groups_of_a_run_share_one_chance_of_a_false_alarm():
    def lots(age):
        hastened = np.where(LIFE > 200, 200 + (LIFE - 200) / 1.27, LIFE)
        return pd.concat(
            [seen_until(age, life).assign(lot=lot) for lot, life in enumerate([hastened, LIFE, LIFE, LIFE])]
        )

    found = changes(state(lots(250), by="lot"), state(lots(200), by="lot"))["failures"]
    assert found.p_value < 0.04 < found.p_adjusted == approx(4 * found.p_value) and not found.significant
    # With the rate's own doubt in it, the count is negative binomial.
    failures = seen_until(200)["failed"].sum()
    law = stats.nbinom(failures, failures / (failures + found.expected.estimate))
    assert found.p_value == approx(law.sf(found.failures - 1), rel=0.05)
