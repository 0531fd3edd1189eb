"""Did the fix work?"""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import lifelaw
from lifelaw.analysis.before_after import before_after
from lifelaw.options import Options
from studies import dated
from studies.cells import share
from tests.analysis import records

START, FIXED = pd.Timestamp("2023-01-01"), "2024-01-01"
DAYS = np.arange(730)


def analysed(days, fixed_on=FIXED, **options):
    log = pd.DataFrame({"unit": np.arange(len(days)) % 2, "date": START + pd.to_timedelta(days, unit="D"), "event": 1})
    watch = {"since": "2023-01-01", "as_of": "2024-12-31 00:00:01", "watch": "log"}
    return lifelaw.analyze(log, repairable=True, laws="exponential", resamples=0, fixed_on=fixed_on, **watch, **options)


def evenly(rate):
    """Failures without any luck: one whenever the expected count passes a half."""
    return np.interp(np.arange(0.5, rate.sum()), np.append(0, np.cumsum(rate)), np.arange(rate.size + 1)).round(3)


def test_a_few_failures_are_compared_by_the_exact_binomial_bounds():
    fix = analysed([20.1, 90.5, 150.3, 200.8, 260.5, 300.2, 340.5, 500.7]).groups[0].before_after
    bounds = stats.binomtest(1, 8).proportion_ci()
    assert (fix.date, fix.failures_before, fix.failures_after, fix.verdict) == (FIXED, 7, 1, "unproven")
    odds = [part / (1 - part) for part in (1 / 8, *bounds)]
    assert [fix.ratio.estimate, fix.ratio.lower, fix.ratio.upper] == approx(odds, rel=1e-4)
    assert fix.failures_avoided.estimate == approx(6, rel=1e-4)


def test_a_fix_is_seen_through_ageing_and_drawn(tmp_path):
    result = analysed(evenly(DAYS / 365 * np.where(DAYS < 365, 1, 0.4)))
    fix = result.groups[0].before_after
    assert fix.failures_after > fix.failures_before and fix.verdict == "worked"
    assert (fix.ratio.estimate, fix.growth.slope_before) == (approx(0.4, rel=0.03), approx(2, rel=0.03))
    assert fix.failures_avoided.estimate == approx(0.6 * DAYS[365:].sum() / 365, rel=0.05)
    assert fix.growth.without_fix.value[-1] - fix.growth.failures.value[-1] == approx(
        fix.failures_avoided.estimate, 1e-3
    )
    page = result.write(tmp_path).read_text("utf-8")
    assert "Failures have fallen since the fix" in page and "Crow-AMSAA" in page


def test_run_in_is_no_fix():
    fix = analysed(evenly(8 / np.sqrt(DAYS + 0.25))).groups[0].before_after
    assert fix.failures_after < fix.failures_before / 2
    assert (fix.verdict, fix.ratio.estimate) == ("unproven", approx(1, abs=0.05))


def test_no_failure_since_the_fix_gives_a_ceiling():
    fix = analysed(evenly(0.2 * (DAYS < 365))).groups[0].before_after
    assert (fix.verdict, fix.ratio.estimate, fix.failures_avoided.estimate) == ("worked", 0, approx(73, rel=0.05))


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_a_bad_spell_before_the_date_is_named(lang, tmp_path):
    result = analysed(evenly(np.where((DAYS > 273) & (DAYS < 365), 1.2, 0.5)), lang=lang)
    fix = result.groups[0].before_after
    assert fix.verdict in ("doubted", "unproven") and fix.ratio.estimate < 0.8
    assert (fix.bad_spell.start, fix.bad_spell.ratio_without.estimate) == ("2023-10-02", approx(1, abs=0.05))
    assert {"en": "end by themselves", "ru": "проходят сами"}[lang] in result.write(tmp_path).read_text("utf-8")


@pytest.mark.parametrize(("date", "message"), [("2021-01-01", "both before and after"), ("01/02/2024", "2024-03-31")])
def test_a_date_that_cannot_serve_is_refused(date, message):
    with pytest.raises(lifelaw.InputError, match=message):
        analysed([100, 500], date)


def test_records_without_dates_are_refused():
    with pytest.raises(lifelaw.InputError, match="needs records with dates"):
        lifelaw.analyze([10, 20, 30], fixed_on="01.02.2024", laws="exponential")


def test_the_bounds_cover_among_parts_of_mixed_ages():
    counts = dated.FIXES.cell("Parts, Weibull with shape 2.5", "0.4").run(100)
    assert min(share(counts, "ratio"), share(counts, "avoided")) >= 0.93 - 3 * np.sqrt(0.07 * 0.93 / 100)


def test_a_bad_machine_that_left_widens_the_bounds():
    rng = np.random.default_rng(0)
    days = [rng.uniform(0, 365, 200), *rng.uniform(0, 730, (7, 40))]
    tables = [pd.DataFrame({"unit": number, "day": own, "event": 1}) for number, own in enumerate(days)]
    ends = pd.DataFrame({"unit": range(8), "day": [365, *[730] * 7], "event": 0})
    log = pd.concat([*tables, ends])
    log["date"] = START + pd.to_timedelta(log.pop("day"), unit="D").dt.round("min")
    result = lifelaw.analyze(log, repairable=True, laws="exponential", resamples=0, fixed_on=FIXED, since="2023-01-01")
    fix = result.groups[0].before_after
    by_counts_alone = np.sqrt(1 / fix.failures_before + 1 / fix.failures_after)
    assert np.log(fix.ratio.upper / fix.ratio.lower) > 1.5 * 2 * 1.96 * by_counts_alone


def test_the_number_of_groups_is_allowed_for():
    fleet = records.fleet([("a", 0, 730)], [("a", day) for day in evenly(np.where(DAYS < 365, 0.4, 0.24))], days=1)
    alone, one_of_many = (before_after(fleet.histories, np.datetime64(365, "D"), 1, Options(), n) for n in (1, 40))
    assert (alone.verdict, one_of_many.verdict, one_of_many.ratio) == ("worked", "unproven", alone.ratio)
