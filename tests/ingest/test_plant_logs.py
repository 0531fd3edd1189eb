"""Simulated logs in the shapes that plants keep them, read with no more than their owners would have to say."""

import numpy as np
import pytest
from pytest import approx

import lifelaw
from lifelaw import InputError
from lifelaw.ingest import read
from lifelaw.ingest.cells.vocabulary import DAYS_IN
from lifelaw.options import Options
from tests.ingest.tables import cases
from tests.ingest.test_cases import CASES, case, weibull


def restoration_hours(dataset):
    repairs = dataset.records[dataset.records["kind"] == "repair"]
    return (repairs["end"] - repairs["start"]).mean() * DAYS_IN[dataset.reading.age_unit or "hours"] * 24


def offers(name, **options):
    with pytest.raises(InputError) as refused:
        case(name, **options)
    (question,) = refused.value.advice
    return question.choices


def first_remedy(dataset, cause):
    (advice,) = (advice for advice in dataset.advice if advice.cause.kind.endswith(cause))
    return advice.choices[0]


@cases(
    "name, machines, failures, hours",
    {
        "outages that look like lives": ("outage_read_as_life.csv", 8, 40, 4.31),
        "a running clock": ("event_clock_as_life.csv", 8, 40, 4.31),
        "clock times in a workbook": ("date_and_clock_times.xlsx", 6, 60, 71 / 60),
        "clock times past midnight": ("date_and_clock_times.csv", 8, 40, 4.31),
        "a duration": ("downtime_as_duration.csv", 8, 40, 4.31),
        "blank ends": ("forgotten_end_swallows.csv", 6, 60, 3.38),
    },
)
def test_a_clear_log_of_outages_needs_no_option(name, machines, failures, hours):
    log = case(name)
    assert (log.repairable, log.units, log.failures) == (True, machines, failures)
    assert restoration_hours(log) == approx(hours, abs=0.01)


@pytest.mark.parametrize("name", ["calendar_week_as_age.csv", "date_in_three_columns.csv"])
def test_a_piece_of_a_date_is_no_age(name):
    log = case(name)
    assert (log.repairable, log.reading.calendar, log.failures) == (True, True, 60)


def test_a_code_is_no_age():
    log = case("status_log_code_as_age.csv")
    assert (log.repairable, log.units, log.failures) == (True, 1, 9)


def test_only_the_owner_knows_which_type_of_order_is_a_failure():
    assert [choice.options["failed_value"] for choice in offers("foreign_work_orders.csv")[:2]] == [("Z2",), ("Z1",)]
    log = case("foreign_work_orders.csv", failed_value="Z2")
    assert (log.units, log.failures) == (8, 20)
    assert np.isfinite(restoration_hours(log))


def test_no_offer_multiplies_units_by_a_covariate():
    assert {choice.units for choice in offers("covariate_as_count.csv")} == {60}
    lives = case("covariate_as_count.csv", failed_value="1")
    assert (lives.units, lives.failures) == (60, 34)


def test_costs_may_carry_a_currency():
    assert case("currency_cost.csv").records["cost"].sum() == approx(135_386, abs=0.5)


def test_names_that_repeat_in_each_hall_are_joined_on_advice():
    remedy = first_remedy(case("names_repeat_in_each_hall.csv", repairable=True), "names_repeat")
    assert (remedy.options, remedy.units) == ({"column": ("unit=hall+machine",)}, 18)


def test_machines_that_never_failed_are_missed():
    assert "--population" in " ".join(case("never_failed_units_absent.csv", repairable=True).warnings)
    result = lifelaw.analyze(
        CASES / "never_failed_units_absent.csv", population=1000, since="2025-01-01", as_of="2025-01-30"
    )
    assert result.groups[0].repairable.mtbf.estimate == approx(333, rel=0.01)


def test_a_long_silence_is_named_with_the_day_that_it_began():
    assert first_remedy(case("silent_year.csv"), "silence").options == {"as_of": "2022-12-26"}


def test_operating_time_beside_a_count_is_no_age():
    (group,) = lifelaw.analyze(CASES / "exposure_and_count.csv").groups
    assert (group.units, group.failures, group.exposure) == (15, 48, approx(35_474))


def test_monthly_totals_give_a_trend_and_a_forecast():
    (group,) = lifelaw.analyze(CASES / "monthly_totals.csv").groups
    flow = group.repairable
    assert (group.failures, group.exposure, flow.trend.verdict) == (23, approx(33_028), "steady")
    assert flow.availability.estimate == approx(0.99446, abs=5e-6)
    assert sum(period.failures for period in flow.by_period) == 23
    assert group.forecast.periods[0].failures.estimate == approx(23 / len(flow.by_period), rel=0.05)


def test_totals_of_machines_give_the_indicators_and_no_law():
    (group,) = lifelaw.analyze(CASES / "machine_totals.csv").groups
    machines = sorted(group.repairable.by_unit, key=lambda machine: machine.mtbf.estimate)
    assert group.repairable.mtbf.estimate == approx(2600)
    assert [machine.mtbf.estimate for machine in machines] == approx([2400, 2866.7], abs=0.05)
    assert [machine.utilization.estimate for machine in machines] == approx([0.939335, 0.953437], abs=1e-6)
    assert (group.fits, group.repairable.restoration, group.repairable.power_law) == ([], None, None)


def test_a_column_of_lives_for_each_group():
    dataset = case("one_column_per_group.csv")
    groups = [type(dataset)(**vars(dataset) | {"records": rows}) for _, rows in dataset.records.groupby("group")]
    expected = [[3.75, 4171], [3.44, 1614], [4.44, 680]]
    assert np.array(sorted(map(weibull, groups))) == approx(np.array(sorted(expected)), rel=3e-3)


def test_pooled_stress_levels_are_named():
    assert "lifelaw stress" in " ".join(case("stress_levels_pooled.csv").warnings)


def test_ages_that_tie_at_the_top_may_be_run_outs():
    assert "--stopped-at 4000000" in " ".join(case("runouts_unmarked.csv").warnings)
    assert case("runouts_unmarked.csv", stopped_at=4e6).failures == 21


@cases(
    "name, options, units, failures",
    {
        "commas in a comment": ("comment_header.txt", {}, 24, 21),
        "commas in the headers": ("comma_in_headers.csv", {"population": 200}, 200, 167),
        "counts under a letter": ("counts_headed_r.csv", {"population": 1000}, 1000, 342),
        "a lone column of failures": ("lone_failures_header.csv", {}, 6, 6),
    },
)
def test_tables_of_lives_with_awkward_headers(name, options, units, failures):
    lives = read(str(CASES / name), Options.parse(options))
    assert (lives.units, lives.failures) == (units, failures)


def test_restoration_times_are_worded_as_what_they_are():
    result = lifelaw.analyze(CASES / "restoration_times.csv")
    assert result.reading.ages_are == "restoration"
    assert result.groups[0].exposure / result.groups[0].failures == approx(6.2, abs=0.05)
    assert not result.warnings
