"""Bad actors, and the ranking of machines by their own histories."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import lifelaw
from lifelaw.analysis.repairable.group import flow_of
from lifelaw.analysis.repairable.machines import own_multiples, with_bad_actors
from lifelaw.options import Options
from lifelaw.result import Group
from studies.fleets import Plant
from tests.analysis.records import fleet, machines

START = pd.Timestamp("2024-01-01")


def actors_of(*fleets):
    groups = [Group(name=log.name, units=0, failures=0, repairable=flow_of(log, Options())) for log in fleets]
    return with_bad_actors(groups, fleets, Options())[0].repairable.bad_actors


def dated(rates, seed=0, days=730):
    rng = np.random.default_rng(seed)
    unit = np.repeat(np.arange(len(rates)), rng.poisson(rates))
    moments = START + pd.to_timedelta(rng.uniform(0, days, unit.size), unit="D").round("min")
    return pd.DataFrame({"unit": [f"m{number}" for number in unit], "date": moments, "event": 1})


def analysed(log, **options):
    return lifelaw.analyze(log, repairable=True, laws="exponential", resamples=0, **options)


def test_a_bad_actor_is_held_to_the_binomial_law_and_to_the_number_of_machines():
    (actor,) = actors_of(machines([21, *[6] * 9]))
    assert (actor.unit, actor.failures, actor.expected, actor.ratio.estimate) == ("m0", 21, approx(6), approx(3.5))
    assert actor.p_adjusted == approx(10 * stats.binom.sf(20, 75, 0.1))


def test_the_machines_of_other_groups_are_allowed_for():
    suspect = machines([18, *[6] * 9])
    assert actors_of(suspect) and not actors_of(suspect, machines([3] * 200, name="other"))


def test_a_machine_that_was_watched_longer_is_no_bad_actor():
    assert not actors_of(machines([60, 6, 6, 6], [1000, 100, 100, 100]))


def test_failures_that_only_mark_a_short_watch_prove_nothing():
    watches = [("long", 0, 1000), ("brief", 500, 501)]
    assert not actors_of(fleet(watches, [("brief", 501), *(("long", age) for age in range(50, 1000, 100))]))


def test_like_machines_have_no_multiples_and_unlike_ones_are_shrunk_towards_the_fleet():
    like, unlike = machines([6] * 10), machines([30, 30, *[5] * 8])
    assert own_multiples(like, flow_of(like, Options())).tolist() == [1] * 10
    multiples = own_multiples(unlike, flow_of(unlike, Options()))
    assert 1.5 < multiples[0] < 3 and 0.5 < multiples[-1] < 0.9


def test_the_list_follows_the_true_rates_and_adds_up_to_the_forecast():
    rates = np.geomspace(3, 60, 30)
    result = analysed(dated(rates))
    forecast = result.groups[0].forecast
    true_rates = [rates[int(unit[1:])] for unit in forecast.at_risk.unit]
    assert stats.spearmanr(true_rates, forecast.at_risk.chance).statistic > 0.85
    assert sum(forecast.at_risk.failures) == approx(forecast.periods[0].failures.estimate, rel=1e-3)
    assert f"{result.groups[0].repairable.bad_actors[0].unit}: " in result.write("report").read_text("utf-8")


def test_a_machine_that_was_mended_long_ago_ranks_below_one_that_fails_now():
    mended, failing = dated([90], 1, 200).assign(unit="mended"), dated([45], 2, 130).assign(unit="failing")
    log = pd.concat([dated([20] * 12), mended, failing.assign(date=failing["date"] + pd.Timedelta(days=600))])
    assert analysed(log, watch="log").groups[0].forecast.at_risk.unit[0] == "failing"


def test_like_machines_are_not_ranked():
    rng = np.random.default_rng(0)
    fleets = [Plant(15, oldest=0, yearly=8).fleet(rng) for _ in range(60)]
    steady = flow_of(machines([6] * 10), Options())
    assert sum(np.ptp(own_multiples(log, steady)) > 0 for log in fleets) <= stats.binom.ppf(0.99, 60, 0.05)
    in_turn = pd.DataFrame({"unit": np.arange(120) % 10, "date": pd.date_range(START, periods=120, freq="5D")})
    assert analysed(in_turn.assign(event=1)).groups[0].forecast.at_risk is None


def test_a_machine_that_left_last_week_is_not_listed():
    log = dated([80, 40, 10, 10, 10], days=720)
    ends = pd.DataFrame({"unit": [f"m{number}" for number in range(5)], "event": 0})
    ends["date"] = START + pd.to_timedelta([722, 730, 730, 730, 730], unit="D")
    listed = analysed(pd.concat([log, ends])).groups[0].forecast.at_risk
    assert listed.unit[0] == "m1" and "m0" not in listed.unit


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_machine_that_was_removed_lately_leaves_no_share_of_its_own_to_the_others():
    rng = np.random.default_rng(3)
    days = {f"m{number}": np.sort(rng.uniform(0, 700, count)) for number, count in enumerate([8, 20, 40, 90, 90])}
    rows = [(unit, day) for unit, own in days.items() for day in own]
    log = pd.DataFrame(rows, columns=["machine", "failure date"])
    log["failure date"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(log["failure date"], "D")

    def listed(last_seen):
        register = pd.DataFrame({"machine": list(days), "installed": "2020-01-01", "last seen": "2021-12-31"})
        register.loc[4, "last seen"] = last_seen
        at_risk = lifelaw.analyze([log, register], repairable=True, forecast=True).groups[0].forecast.at_risk
        return dict(zip(at_risk.unit, at_risk.failures, strict=True))

    stays, removed = listed("2021-12-31"), listed("2021-12-20")
    assert "m4" not in removed and removed["m3"] == approx(stays["m3"], rel=0.1)
