"""A small seeded slice of the studies. Limits are three standard errors of these few samples from the target."""

from collections import Counter

import numpy as np
import pytest

from studies import (
    coverage,
    drivers,
    figures,
    findings,
    fleets,
    outlook,
    plans,
    rejections,
    scenarios,
    selection,
    warranty,
)
from studies.cells import share


def margin(rate, samples):
    return 3 * np.sqrt(rate * (1 - rate) / samples)


@pytest.mark.parametrize("scheme", scenarios.SCHEMES)
def test_a_true_law_is_rejected_one_time_in_twenty(scheme):
    counts = rejections.LEVEL.cell(scheme, "weibull").run(200)
    assert share(counts, "rejected") == pytest.approx(0.05, abs=margin(0.05, 200))


@pytest.mark.parametrize(("cell", "least"), list(zip(rejections.POWER.cells, (0.38, 0.9), strict=True)))
def test_a_wrong_law_is_rejected(cell, least):
    assert share(cell.run(200), "rejected") >= least


def test_the_default_bounds_cover_on_ten_lives():
    assert 0.93 <= share(coverage.COVERAGE.cell("10 complete lives", "corrected").run(1000), "covered") <= 0.97


def test_the_first_screen_holds_the_truth_whatever_the_law():
    """Bounds that take the chosen law as right cover half of the samples of 15 lives."""
    cells = figures.FIGURES.cells
    counts = sum((cell.run(5 if cell.row.startswith("15") else 1) for cell in cells), Counter())
    for name in figures.FIGURE_NAMES:
        assert share(counts, name) >= 0.93 - margin(0.07, counts[f"{name}?"])
    assert share(counts, "wrong") <= 0.05 + margin(0.05, counts["wrong?"])


def test_plans_from_a_young_fleet_allow_for_wear_out():
    counts = plans.PLANS.cell("1.5", "Field fleet, 3% failed").run(8)
    assert counts["enough"] >= 7 and counts["does not pay"] == 0


@pytest.mark.parametrize("row", ["Steady, rates vary by a CV of 1", "Steady, 4 storms a year"])
def test_unlike_machines_and_storms_are_no_trend(row):
    counts = fleets.TRENDS.cell(row, "Trend found / MTBF covered").run(60)
    assert share(counts, "trend") <= 0.05 + margin(0.05, 60)
    assert not share(counts, "covered") < 0.92 - margin(0.08, 60)


def test_older_machines_that_fail_more_are_a_trend():
    counts = fleets.TRENDS.cells[0].run(30)
    assert counts["trend"] >= 27 and counts["covered"] >= 25


def test_unlike_machines_are_no_effect_of_maintenance():
    assert share(fleets.MAINTENANCE.cell("15", "CV 1").run(40), "effect") <= 0.05 + margin(0.05, 40)


def test_availability_holds_with_long_tailed_repairs():
    assert share(fleets.AVAILABILITY.cell("20", "lognormal, σ = 1.5").run(100), "covered") >= 0.95 - margin(0.05, 100)


def test_a_composite_is_seldom_chosen_for_a_simple_law():
    counts = selection.SELECTION.cells[2].run(25)
    assert counts["composite"] <= 2 and counts["named"] >= 20


def test_a_doubled_rate_raises_the_alarm_and_an_unchanged_one_does_not():
    counts = outlook.ALARMS.cells[1].run(20)
    assert counts["false"] <= 1 and counts["caught"] >= 18


def test_false_alarms_keep_to_their_level():
    assert outlook.false_alarms(scenarios.weibull(2, 1000), 50, 120, np.random.default_rng(0)) <= 9


def test_forecasts_cover():
    assert share(outlook.FORECAST.cells[3].run(20), "covered") >= 0.95 - margin(0.05, 20)


def test_noise_is_seldom_blamed():
    counts = drivers.FACTORS.cells[0].run(40)
    assert share(counts, "blamed") <= 0.05 + margin(0.05, 40) and share(counts, "covered") >= 0.95 - margin(0.05, 40)


def test_a_bad_month_is_named_and_a_calm_log_has_none():
    counts = drivers.PERIODS.cell("36 months", "Weibull, shape 1").run(150)
    assert share(counts, "false") <= 0.05 + margin(0.05, 150) and share(counts, "named") >= 0.85 - margin(0.15, 150)


def test_curves_that_cross_differ_and_like_ones_do_not():
    assert share(drivers.CROSSING.cell("Shapes 1 and 2", "80 units each").run(100), "differ") >= 0.9
    assert share(drivers.CROSSING.cell("Five alike", "10 units each").run(400), "differ") <= 0.05 + margin(0.05, 400)


def test_warranty_bounds_hold_under_a_limit_a_delay_and_usage():
    """Where the limit or the delay is ignored, no bound holds."""
    cases = [("Limit", "Table"), ("Delay", "Table"), ("Limit of usage", "Dated"), ("All three", "Dated")]
    counts = sum((warranty.COVERAGE.cell(*case).run(3) for case in cases), Counter())
    for name in ("P(12)", "P(24)", "to come"):
        assert share(counts, name) >= 0.95 - margin(0.05, 12)


def test_a_limit_and_a_delay_are_noticed_only_where_they_are():
    both, neither = (warranty.NOTICING.cell(row, "Table").run(6) for row in ("Limit and delay", "Neither"))
    assert both["limit"] >= 5 and both["delay"] >= 4 and neither["limit"] + neither["delay"] <= 1


def test_a_month_that_fills_up_raises_no_alarm():
    counts = warranty.ALARMS.cell("Limit and delay", "Table").run(4)
    assert counts["compared"] == 4 and counts["alarm"] <= 1


def test_a_delay_that_each_run_finds_anew_raises_no_alarm():
    assert warranty.ALARMS.cell("Limit and delay", "Table, no options").run(3)["alarm"] == 0


def test_a_bad_actor_is_found_and_repeat_failures_make_none():
    assert fleets.BAD_ACTORS.cell("One machine fails four times as often", "Named").run(20)["found"] >= 12
    counts = fleets.BAD_ACTORS.cell("One failure in three comes back within days", "Named").run(40)
    assert share(counts, "false") <= 0.05 + margin(0.05, 40)


def test_a_steady_fleet_seldom_has_a_finding():
    assert share(findings.FALSE.cells[0].run(30), "any") <= 0.05 + margin(0.05, 30)
