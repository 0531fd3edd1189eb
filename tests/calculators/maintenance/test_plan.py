"""Plans from simulated logs, against the truth behind them and cases worked on paper."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import lifelaw
from studies.maintenance import PLANTS, Part, followed, orders_of
from tests.references import ROOT

START = pd.Timestamp("2020-01-01")


def part(name, shape, scale, present=None, group="fans"):
    return Part(group, name, "", stats.weibull_min(shape, scale=scale), 100, 600, present)


def plan_of(*parts, seed=0, **options):
    orders = orders_of(list(parts), False, np.random.default_rng(seed))
    return lifelaw.plan.maintenance(orders, cost_ratio=6, **options)


def log(*rows):
    orders = pd.DataFrame(
        rows, columns=["Machine", "Date", "Order type", "Text", "Cost", "Downtime, h"][: len(rows[0])]
    )
    return orders.assign(Date=START + pd.to_timedelta(orders["Date"], "D"))


@pytest.mark.parametrize(
    ("truth", "action", "change"),
    [
        (part("seal", 3, 400), "replace", "start"),
        (part("seal", 3, 400, present=450), "replace", "more_often"),
        (part("seal", 3, 900, present=100), "replace", "less_often"),
        (part("sensor", 1, 400), "run_to_failure", "none"),
        (part("sensor", 1, 400, present=200), "run_to_failure", "stop"),
        (part("relay", 0.6, 400), "find_cause", "none"),
        (part("relay", 0.6, 400, present=200), "find_cause", "stop"),
        (part("valve", 2, 9000), "too_few", "none"),
    ],
)
def test_the_action_and_the_true_saving(truth, action, change):
    plan = plan_of(truth)
    [found] = plan.parts
    assert (found.action, found.change, found.present_interval) == (
        action,
        change,
        truth.present and approx(truth.present, rel=0.02),
    )
    saving = truth.yearly_cost(truth.present) - truth.yearly_cost(followed(plan, [truth])[truth])
    assert plan.saving_per_year.lower <= saving <= plan.saving_per_year.upper
    if change in ("start", "more_often"):
        assert truth.yearly_cost(found.interval) < 1.03 * truth.least_cost


def test_a_routine_is_not_stopped_because_a_lognormal_law_happens_to_fit_its_few_failures():
    plans = [plan_of(part("seal", 2.5, 500, present=180), seed=seed).parts[0] for seed in range(8)]
    assert "lognormal" in {found.law for found in plans}
    assert "stop" not in {found.change for found in plans}


def test_a_slice_of_the_study():
    counts = PLANTS.cell("Half of the parts on a routine", "").run(3)
    assert counts["within 8"] == 3 and counts["covered"] >= 2 and counts["replaced"] <= 1


def test_one_job_has_all_its_orders_costs_and_upkeep_has_none():
    orders = log(
        ("A", 0, "corrective", "Seal leaking", 300, 4),
        ("A", 1, "planned", "Replace seal", 200, 1),
        ("A", 50, "planned", "Inspect seal", 999, 9),
        ("A", 200, "planned", "Replace seal", 100, 1),
        ("A", 365.25, "corrective", "Seal failed", 700, 7),
    )
    [seal] = lifelaw.plan.maintenance(orders).parts
    assert (seal.failures, seal.planned, seal.failure_cost, seal.planned_cost) == (2, 1, 600, 100)
    assert seal.cost_per_year == approx(1300)
    [priced] = lifelaw.plan.maintenance(orders, downtime_cost=10).parts
    assert (priced.failure_cost, priced.planned_cost) == (660, 110)


def test_a_failure_on_the_day_of_a_routine_change_is_the_new_parts():
    changes = [("A", day, "planned", "Change seal", 100) for day in range(0, 1001, 100)]
    [seal] = lifelaw.plan.maintenance(log(*changes, ("A", 500, "corrective", "Seal leak", 550)), cost_ratio=5).parts
    assert (seal.lives_failed, seal.planned, seal.planned_cost) == (0, 11, 150)


def test_without_costs_the_ratio_is_asked_for_and_savings_are_in_planned_changes():
    orders = log(*((name, day, "corrective", "Seal leak") for name in "AB" for day in (0, 100, 300)))
    with pytest.raises(lifelaw.InputError, match="--cost-ratio"):
        lifelaw.plan.maintenance(orders)
    plan = lifelaw.plan.maintenance(orders, cost_ratio=4)
    assert (plan.in_money, plan.parts[0].failure_cost, plan.parts[0].planned_cost) == (False, 4, 1)


def test_spares_at_a_constant_rate_are_about_poissons():
    [found] = plan_of(part("sensor", 1, 200), lead_time=60).parts
    assert found.spares == approx(stats.poisson.ppf(0.95, 28 * 60 / 200), abs=1)


def several_to_a_machine(texts):
    rng = np.random.default_rng(1)
    days = {
        (machine, text): np.cumsum(500 * rng.weibull(3, 20)) - 3000
        for machine in range(30)
        for text in enumerate(texts)
    }
    return log(
        *(
            (f"M{machine}", int(day), "corrective", text)
            for (machine, (_, text)), own in days.items()
            for day in own[(own > 0) & (own < 2200)]
        )
    )


@pytest.mark.parametrize(
    ("texts", "options", "sign"),
    [
        (["Bearing failed"] * 3, {}, "spacing"),
        (["Bearing failed", "LH bearing failed", "RH bearing failed"], {}, "positions"),
        (["Bearing failed"], {"parts": {"bearing": 2}}, "given"),
    ],
)
def test_like_parts_get_no_interval(texts, options, sign):
    [found] = lifelaw.plan.maintenance(several_to_a_machine(texts), cost_ratio=20, **options).parts
    assert (found.like_parts, found.interval, found.saving_per_year.estimate) == (sign, None, 0)


def test_positions_that_are_always_named_show_the_wear_of_each():
    plan = lifelaw.plan.maintenance(several_to_a_machine(["LH tyre worn", "RH tyre worn"]), cost_ratio=5)
    assert {(found.part, found.action) for found in plan.parts} == {
        ("tyre / left", "replace"),
        ("tyre / right", "replace"),
    }
    assert all(found.shape.lower < 3 < found.shape.upper for found in plan.parts)


def test_a_sparse_part_borrows_its_shape_and_the_page_says_so(tmp_path):
    sparse = part("seal", 3, 1700, group="mills")
    plan = plan_of(part("seal", 3, 400), sparse, out=tmp_path)
    borrower = next(found for found in plan.parts if found.group == "mills")
    assert borrower.lives_failed < 15 and (borrower.action, borrower.shape_from) == ("replace", ["fans"])
    assert "shape borrowed from fans" in (tmp_path / "report.html").read_text("utf-8")


def test_experience_lets_a_sparse_part_be_planned_but_yields_to_many_failures():
    plan = plan_of(part("seal", 3, 2000), part("sensor", 1, 300), shape=(2, 4))
    assert {found.part: found.action for found in plan.parts} == {"seal": "replace", "sensor": "run_to_failure"}
    assert any("contradict --shape" in warning for warning in plan.warnings)


def test_a_machine_whose_orders_stopped_long_ago_is_not_in_service():
    days = {"A": range(0, 2000, 50), "B": range(0, 600, 50)}
    orders = log(*((name, day, "corrective", "Seal leak") for name in days for day in days[name]))
    assert [
        lifelaw.plan.maintenance(orders, cost_ratio=4, watch=watch).parts[0].machines for watch in (None, "log")
    ] == [1, 2]


def test_ages_by_a_meter_give_the_same_plan_in_hours():
    orders = orders_of([part("seal", 3, 400, present=450)], False, np.random.default_rng(0))
    metered = orders.assign(**{"Meter, hours": 10 * (orders["Date"] - START).dt.days})
    by_days, by_hours = (lifelaw.plan.maintenance(table).parts[0] for table in (orders, metered))
    assert by_hours.interval == approx(10 * by_days.interval, rel=0.1)
    assert by_hours.saving_per_year.estimate == approx(by_days.saving_per_year.estimate, rel=0.1)


@pytest.mark.parametrize(("lang", "sheet", "action"), [("en", "Plan", "replace"), ("ru", "План", "плановая замена")])
def test_the_command_writes_a_page_and_a_workbook(lifelaw_command, tmp_path, lang, sheet, action):
    arguments = ROOT / "data/raw/simulated_plant.csv", "--failed-value", "PM01", "--lang", lang, "--lead-time", 30
    plan = lifelaw_command.json("plan", "maintenance", *arguments)
    savings = [found["saving_per_year"]["estimate"] for found in plan["parts"]]
    assert savings == sorted(savings, reverse=True) and sum(savings) == approx(plan["saving_per_year"]["estimate"])
    book = openpyxl.load_workbook(tmp_path / "reports/simulated_plant-plan/report.xlsx")
    assert (book[sheet].max_row, book[sheet]["C2"].value) == (len(savings) + 1, action)
    assert book.worksheets[-1].max_row == plan["reading"]["rows_read"] + 1


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("machine,date,status\nA,2024-01-01,failed\nA,2024-05-01,failed\n", [], "--column part="),
        ("machine,part,hours,status\nA,seal,10,failed\nA,seal,90,failed\n", [], "has no dates"),
        ("machine,part,date,status\nA,seal,2024-01-01,failed\n", ["--downtime-cost", 5], "--column duration="),
        ("machine,part,date,status\nA,seal,2024-01-01,failed\n", ["--parts", "seel=2"], "no such part"),
    ],
)
def test_refusals(lifelaw_command, write, table, options, message):
    assert message in lifelaw_command.refusal("plan", "maintenance", write(table), "--cost-ratio", 3, *options)


def test_watching_each_machine_to_its_last_order_retires_none_that_is_merely_quiet():
    assert plan_of(part("seal", 3, 400), watch="each").parts[0].machines == 28
