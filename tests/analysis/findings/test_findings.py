"""What is found, in which order, and with what size."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import lifelaw
from lifelaw.analysis.findings.doubts import _RAISED_BY
from lifelaw.support.translation import catalogue
from studies.findings import Pumps
from tests.references import REFERENCE, ROOT, TEXTBOOK

WEIBULL = {"laws": ["exponential", "weibull"], "resamples": 199}


def analysed(pumps, seed=0, **options):
    log = pumps.log(np.random.default_rng(seed))
    return log, lifelaw.analyze(log, **pumps.options | options)


def kinds(result):
    return [finding.kind for finding in result.findings]


def test_a_bad_actor_comes_first_with_its_own_counts():
    log, result = analysed(Pumps(first=5, seals=0.4))
    own, first = log[log["unit"] == "P-01"], result.findings[0]
    assert (first.kind, first.subject, first.failures) == ("bad_actor", "P-01", len(own) - 1)  # two overlap
    assert first.expected == approx((len(log) - len(own)) / 19, rel=0.02)
    assert (first.cause, first.cause_failures) == ("seal", approx((own["mode"] == "seal").sum(), abs=1))
    assert first.downtime == approx((own["up"] - own["down"]).sum() / pd.Timedelta(days=1), rel=0.02)


def test_the_top_cause_has_its_share_of_the_downtime():
    log, result = analysed(Pumps(seals=0.4))
    downtime = (log["up"] - log["down"]).groupby(log["mode"]).sum()
    (finding,) = result.findings
    assert (finding.kind, finding.subject, finding.measure) == ("top_cause", "seal", "downtime")
    assert finding.share == approx(downtime["seal"] / downtime.sum(), rel=0.02)


@pytest.mark.parametrize(("ratio", "kind"), [(2.5, "worsening"), (0.3, "improving")])
def test_the_last_year_is_set_against_the_one_before(ratio, kind):
    log, result = analysed(Pumps(last_year=ratio), as_of="2024-12-31")
    finding = next(finding for finding in result.findings if finding.kind == kind)
    by_year = log["down"].dt.year.value_counts()
    assert (finding.failures, finding.expected) == (by_year[2024], approx(by_year[2023], rel=0.01))


def test_repeats_are_counted_against_chance():
    _, result = analysed(Pumps(repeated=0.2, timed=False))
    finding = next(finding for finding in result.findings if finding.kind == "repeat_failures")
    assert finding.age == 7 and finding.failures - finding.expected == approx(0.2 * 240, rel=0.35)


def test_a_machine_that_merely_fails_often_has_no_excess_of_repeats():
    counts = [analysed(Pumps(first=30, machines=5), seed)[1].groups[0].repeats for seed in range(4)]
    assert sum(own.failures for own in counts) == approx(sum(own.expected for own in counts), rel=0.25)


def test_a_missed_requirement_leads_whatever_else_is_found():
    _, result = analysed(Pumps(first=5), min_mtbf=500)
    assert kinds(result)[:2] == ["requirement", "bad_actor"]


def test_the_bathtub_has_both_its_ends_with_the_counts_of_its_table():
    result = lifelaw.analyze(TEXTBOOK / "bathtub_1000_units.csv", population=1000)
    found, table = {finding.kind: finding for finding in result.findings}, result.groups[0].life_table
    assert set(found) == {"run_in", "wear_out"}
    assert found["run_in"].failures == sum(row.failed for row in table if row.end <= found["run_in"].age)
    assert found["wear_out"].failures == sum(row.failed for row in table if row.start >= found["wear_out"].age)


def test_wear_out_in_one_mode_is_put_down_to_that_mode():
    rng = np.random.default_rng(1)
    lives = {"wear": 1300 * rng.weibull(4, 300), "shock": 1500 * rng.weibull(0.8, 300)}
    table = pd.DataFrame(lives)
    age = table.min(axis=1)
    records = pd.DataFrame({"time": age.clip(upper=900), "status": (age < 900) * 1, "mode": table.idxmin(axis=1)})
    result = lifelaw.analyze(records.assign(mode=records["mode"].where(age < 900, "")), **WEIBULL)
    assert ("wear_out", "wear") in [(finding.kind, finding.subject) for finding in result.findings]


def test_inspections_give_wear_out_with_no_counts():
    (finding,) = lifelaw.analyze(REFERENCE / "turbine_wheels.csv", **WEIBULL).findings
    # The Weibull shape of these wheels is 2.18.
    assert (finding.kind, finding.failures, finding.ratio.estimate) == ("wear_out", None, approx(2**1.18, rel=0.01))


def test_an_ageing_cohort_is_wear_out_and_no_worsening():
    rng = np.random.default_rng(2)
    life = np.ceil(1500 * rng.weibull(3, 1000))
    failed_on = pd.Timestamp("2022-01-01") + pd.to_timedelta(np.where(life < 1095, life, np.nan), "D")
    log = pd.DataFrame({"unit": range(1000), "installed": "2022-01-01", "failed_on": failed_on})
    assert set(kinds(lifelaw.analyze(log, as_of="2024-12-31", **WEIBULL))) - {"doubt"} == {"wear_out"}


def test_a_group_and_a_factor_that_fail_more_are_named():
    rng = np.random.default_rng(3)
    lot = rng.choice(["A", "B", "C"], 600)
    life = rng.exponential(np.where(lot == "B", 400, 1200))
    table = pd.DataFrame({"time": life.clip(max=500), "status": (life < 500) * 1, "lot": lot})
    by_group = lifelaw.analyze(table, by="lot", **WEIBULL).findings[0]
    by_factor = lifelaw.analyze(table, factors="lot", **WEIBULL).findings[0]
    assert (by_group.kind, by_group.subject, by_factor.kind, by_factor.level) == ("bad_group", "B", "driver", "B")
    assert all(finding.ratio.lower < 3 < finding.ratio.upper for finding in (by_group, by_factor))


def test_only_a_doubt_that_could_change_a_conclusion_is_a_finding():
    only_failures = lifelaw.analyze(pd.DataFrame({"time": [5, 90, 170, 300, 800]}), **WEIBULL)
    assert [finding.subject for finding in only_failures.findings] == ["survivors_missing"]
    undated_end = lifelaw.analyze(ROOT / "data/raw/simulated_compressors.csv", laws="exponential")
    assert undated_end.warnings and "doubt" not in kinds(undated_end)


def test_every_doubt_has_its_words_and_is_raised_by_real_warnings():
    for doubt, warnings in _RAISED_BY.items():
        assert {f"findings.doubt.{doubt}.is", *(f"reading.warning.{kind}" for kind in warnings)} <= set(catalogue("en"))
