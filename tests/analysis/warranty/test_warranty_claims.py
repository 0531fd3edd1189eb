"""Warranty claims, against paper cases and the truth behind simulated records."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import lifelaw
from lifelaw.analysis.warranty.delay import fit_delay
from studies.warranty import ALL_THREE, BOTH, LIMIT, MONTH, Product
from tests.references import ROOT

QUICK = {"resamples": 199, "laws": ["exponential", "weibull"]}


def holds(value, truth):
    return value.lower <= truth <= value.upper


def steady_table():
    """Twelve shipments of 10,000, each returning exactly 20 a month for six months."""
    months = (np.datetime64("2024-01") + np.arange(13)).astype(str)
    returns = [[20 * (0 < column - row <= 6) for column in range(1, 13)] for row in range(12)]
    return pd.concat(
        [pd.DataFrame({"month": months[:-1], "shipped": 10_000}), pd.DataFrame(returns, columns=months[1:])], axis=1
    )


@pytest.fixture(scope="module")
def steady():
    return lifelaw.analyze(
        steady_table(), warranty=6, claim_cost=50, future_sales=10_000, periods=2, at=[3, 12], **QUICK
    )


def test_the_reserve_on_paper(steady):
    """Five shipments have 1, 2, ... 5 months left, at 20 claims a month."""
    warranty = steady.groups[0].warranty
    assert warranty.claims_per_unit.estimate == approx(120 / 10_000, rel=0.01)
    assert [period.claims.estimate for period in warranty.reserve.periods] == approx([100, 80, 60, 40, 20], rel=0.02)
    assert (warranty.reserve.claims.estimate, warranty.reserve.cost.estimate) == approx((300, 15_000), rel=0.02)
    assert warranty.unreported.upper == 0


def test_future_sales_and_a_longer_warranty_on_paper(steady):
    warranty = steady.groups[0].warranty
    assert warranty.claims_to_come.estimate == approx(300 + 2 * 120, rel=0.02)
    assert [longer.limit for longer in warranty.longer] == [9, 12]
    assert [longer.extra_cost_per_unit.estimate for longer in warranty.longer] == approx([0.3, 0.6], rel=0.03)
    assert all(longer.claims_per_unit.extrapolated for longer in warranty.longer)


def test_what_lies_past_the_limit_is_extrapolated_and_is_not_from_the_data(steady):
    (group,) = steady.groups
    assert [value.extrapolated for value in group.estimates.survival] == [False, True]
    assert group.estimates.survival[1].estimate == approx(0.976, abs=0.001)
    assert [value.estimate for value in group.survival] == [approx(0.994), None]


def test_a_table_with_no_limit_and_no_delay_has_no_warranty_figures():
    product = Product()
    table, _ = product.table(product.failures(np.random.default_rng(0)))
    assert lifelaw.analyze(table, **QUICK).groups[0].warranty is None


def test_the_delay_allows_for_the_long_ones_that_are_unseen():
    rng = np.random.default_rng(1)
    delays, longest = np.floor(rng.gamma(2, 30, 6000) + 0.5), rng.integers(0, 150, 6000).astype(float)
    seen = delays <= longest
    assert delays[seen].mean() < 48
    assert fit_delay(delays[seen], longest[seen], np.ones(seen.sum()), 1).estimate.mean == approx(60, rel=0.06)


def test_claims_that_have_happened_but_are_not_filed():
    failures = BOTH.failures(np.random.default_rng(2))
    happened = failures["unit"] // BOTH.monthly + failures["age"] <= BOTH.months
    table, _ = BOTH.table(failures)
    warranty = lifelaw.analyze(table, warranty=12, delay=BOTH.delay, **QUICK).groups[0].warranty
    assert warranty.unreported.lower > 0
    assert holds(warranty.unreported, happened.sum() - warranty.claims)


def test_usage_allows_for_heavy_users_claiming_more():
    """The median rate is 1,500 km a month, and the spread 0.5."""
    product = replace(ALL_THREE, usage_limit=60_000, failing=0.1, monthly=1000)
    tables, as_of, _ = product.log(product.failures(np.random.default_rng(3)))
    result = lifelaw.analyze(tables, as_of=as_of, warranty=365, warranty_usage=60_000, **QUICK)
    usage = result.groups[0].warranty.usage
    assert usage.rate_of_claims * MONTH > 1900
    assert (usage.median_rate.estimate * MONTH, usage.spread) == approx((1500, 0.5), rel=0.1)


def test_every_claim_of_a_unit_counts():
    """Repairs leave a unit as it was, so its mean number of claims is its cumulative hazard."""
    product = replace(LIMIT, failing=0.8, claims_again=True, monthly=200)
    tables, as_of, _ = product.log(product.failures(np.random.default_rng(4)))
    warranty = lifelaw.analyze(tables, as_of=as_of, warranty=365, **QUICK).groups[0].warranty
    assert warranty.claims_per_unit.estimate == approx(-np.log(product.survival(12)), rel=0.06)
    assert warranty.repeat_claims > 100


@pytest.mark.parametrize(("lang", "assumed"), [("en", "laid up without notice"), ("ru", "без уведомления")])
def test_the_sample_shows_its_bad_month_and_what_is_assumed(lifelaw_command, tmp_path, lang, assumed):
    files = sorted((ROOT / "data/raw/simulated_warranty").glob("*.csv"))
    terms = ["--as-of", "2026-11-30", "--warranty", 365, "--warranty-usage", 10_000, "--laws", "weibull"]
    result = lifelaw_command.json("analyze", *files, *terms, "--lang", lang, "--xlsx", "--out", tmp_path / "out")
    warranty = result["groups"][0]["warranty"]
    assert [cohort["start"] for cohort in warranty["cohorts"] if cohort["stands_out"]] == ["2025-06"]
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert assumed in page and not re.search(r"\bwarranty\.[a-z_]+\.", page)


def test_past_the_limit_the_bounds_span_a_law_that_is_only_less_likely():
    table, _ = LIMIT.table(LIMIT.failures(np.random.default_rng(5)))
    (group,) = lifelaw.analyze(table, warranty=12, at=24, laws=["weibull", "lognormal"], resamples=199).groups
    assert all(group.estimates.survival[0].lower <= fit.survival[0].lower for fit in group.fits)
    assert all(group.estimates.survival[0].upper >= fit.survival[0].upper for fit in group.fits)
