"""The test of a common start, against a plain rewriting of its definition and a seeded simulation."""

from collections import defaultdict

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lifelaw.ingest.layouts.repairs.watch_doubts import _latecomers
from tests.ingest.tables import Read, day


def fleet(draw, latest_start, size):
    starts = draw.uniform(0, latest_start, size)
    rows = [
        (f"u{at}", draw.uniform(start, 1000)) for at, start in enumerate(starts) for _ in range(draw.integers(1, 9))
    ]
    return pd.DataFrame(rows, columns=["unit", "day"])


def by_definition(log):
    """The least level at which the fleet is doubted, and the chance of each unit's wait."""
    low, high = log["day"].min(), log["day"].max()
    records = sorted({(unit, int(50 * (moment - low) / (high - low))) for unit, moment in log.to_numpy()})
    periods, shares = [period for _, period in records], defaultdict(list)
    for (unit, _), rank in zip(records, stats.rankdata(periods), strict=True):
        shares[unit].append(rank / (len(records) + 1))
    first, n = np.array([(min(own), len(own)) for own in shares.values()]).T
    chance, (mean, variance) = stats.beta.sf(first, 1, n), stats.beta.stats(1, n)
    z = np.sum(np.sqrt(n - 1) * (first - mean)) / np.sqrt(np.sum((n - 1) * variance))
    p_value = min(stats.norm.sf(z), 2 * n.size * chance.min())
    rising = (np.mean(periods) / 50 - 0.5) / np.sqrt(1 / 12 / len(periods)) > 2
    level = p_value if rising else p_value / 0.02 if np.mean(first - mean) > 0.05 else np.inf
    return level, dict(zip(shares, chance, strict=True))


@pytest.mark.parametrize("seed", range(12))
def test_a_fleet_is_doubted_just_above_its_p_value(seed):
    log = fleet(np.random.default_rng(seed), latest_start=[100, 500, 900][seed % 3], size=[4, 15][seed % 2])
    if seed % 4 == 1:
        log = pd.concat([log, pd.DataFrame({"unit": "new", "day": np.linspace(800, 1000, 9)})], ignore_index=True)
    level, chance = by_definition(log)
    assert _latecomers(log["unit"], log["day"], min(0.9999 * level, 1e6)) == {}
    if level < np.inf:
        named = [unit for unit in chance if chance[unit] <= max(0.05, min(chance.values()))]
        assert _latecomers(log["unit"], log["day"], 1.0001 * level) == log.groupby("unit")["day"].min()[named].to_dict()


def test_fleets_with_a_common_start_are_seldom_doubted():
    draw = np.random.default_rng(1)
    logs = [fleet(draw, latest_start=0, size=10) for _ in range(40)]
    assert sum(bool(_latecomers(log["unit"], log["day"], 0.05)) for log in logs) <= 2


@pytest.mark.parametrize(("units", "days"), [("aab", [5, 5, 5]), ("aaa", [1, 2, 9]), ("abc", [1, 8, 9])])
def test_one_day_one_unit_or_single_records_show_nothing(units, days):
    assert _latecomers(pd.Series(list(units)), pd.Series(days), level=100) == {}


@pytest.mark.parametrize(
    ("days", "warning", "named"), [((700, 1000), "late_first", 700), ((0, 300), "early_last", 290)]
)
def test_a_machine_that_came_late_or_left_early_is_named(days, warning, named):
    rows = [f"{unit},@{moment}" for unit in "ab" for moment in range(0, 1001, 50)]
    table = "\n".join(["unit,date", *rows, *(f"c,@{moment}" for moment in range(*days, 10))])
    read = Read(table, repairable=True)
    assert {kind: read.warnings[kind] for kind in read.warnings.keys() & {"late_first", "early_last"}} == {
        warning: {"units": f"'c: {day(named)}'"}
    }
    assert read.reading.doubted_watches == ["all"]
    assert warning not in Read(table, repairable=True, watch="log").warnings


@pytest.mark.parametrize(
    ("silent", "failures", "percent", "doubted"),
    [(14, 101, None, []), (25, 101, 20, []), (25, 40, None, []), (25, 41, 20, []), (150, 7, 60, ["all"])],
)
def test_years_before_the_first_record_are_doubted_if_ten_failures_are_missing(silent, failures, percent, doubted):
    days = np.linspace(0, 100, failures).round()
    rows = "".join(f"{'ab'[at % 2]},@{moment}\n" for at, moment in enumerate(days))
    read = Read([f"unit,installed\na,@-{silent}\nb,@-{silent}", f"unit,date\n{rows}"], repairable=True)
    assert read.warnings.get("silent_years") == (percent and {"percent": percent, "date": day(0)})
    assert read.reading.doubted_watches == doubted
