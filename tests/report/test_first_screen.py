"""What the user reads first."""

import re

import openpyxl
import pytest

from lifelaw.report.pages.digits import supported
from lifelaw.result.common import Quantity
from tests.references import DATA, REFERENCE, ROOT

CASES = DATA / "figures"


def said(lifelaw_command, *arguments):
    status, out, err = lifelaw_command(*arguments)
    assert status == 0, err
    return " ".join(out.split())


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        ((249.3, 192.8, 312.4), (250, 190, 310)),
        ((2236.4, 2139.2, 2347.9), (2240, 2140, 2350)),
        ((0.99731, 0.9912, 0.99962), (0.997, 0.991, 0.9996)),
        ((100_012.3, 100_007.7, 100_016.9), (100_012, 100_008, 100_017)),
        ((None, 1863.2, None), (None, 1900, None)),
    ],
)
def test_only_the_digits_that_the_bounds_support(value, shown):
    short = supported(Quantity(**dict(zip(("estimate", "lower", "upper"), value, strict=True)), method="wald"))
    assert (short.estimate, short.lower, short.upper) == shown


def test_a_young_fleet_leads_with_what_is_known_and_its_plans_own_to_the_doubt(lifelaw_command, tmp_path):
    text = said(lifelaw_command, "analyze", CASES / "young_fleet.csv", "--out", "out", "--xlsx")
    assert text.index("P(150)") < text.index("B10 life") < text.index("Mean life: Not determined")
    assert "Failure rate with age: Cannot tell" in text and "Weibull shape β: 1.2 (95% bounds: 0.86 – 1.6)" in text
    assert "95% band" in (tmp_path / "out/figures/probability_plot.svg").read_text("utf-8")
    rows = list(openpyxl.load_workbook(tmp_path / "out/report.xlsx")["Figures"].values)
    assert rows[2][1:3] == ("γ-percent life", 90) and rows[2][-1].startswith("Weibull, lognormal")
    # The truth is Weibull (1.5, 1000): 187 spares, and a saving of 25%.
    stock = lifelaw_command.json("plan", "spares", "out/result.json", "--units", 200, "--period", 1000)
    assert stock["spares"] >= 187 and stock["expected_failures"]["extrapolated"]
    replace = "plan", "replace", "out/result.json", "--planned-cost", 1, "--failure-cost", 10
    answer = lifelaw_command.json(*replace)
    assert answer["pays"] is None and answer["best_saving"]["upper"] > 0.25
    assert "Cannot tell yet" in said(lifelaw_command, *replace)
    assert lifelaw_command.json(*replace[:3], "law=exponential", *replace[3:])["pays"] is False


def test_a_named_law_and_one_sided_bounds_are_said(lifelaw_command):
    text = said(lifelaw_command, "analyze", REFERENCE / "ball_bearings.csv", "--laws", "gamma", "--one-sided")
    assert "Only the gamma law was tried" in text and "one-sided 95% bound: ≥" in text


def test_no_floor_that_assumes_a_constant_rate_when_the_records_contradict_one(lifelaw_command):
    text = said(lifelaw_command, "analyze", CASES / "three_late_failures.csv", "--no-report")
    assert "contradict a constant failure rate" in text and "If the failure rate is constant" not in text


def test_every_group_is_ranked_and_drawn_by_its_yearly_rate_in_one_colour(lifelaw_command, write, tmp_path):
    rows = ["lot,unit,installed,failed_on", "calm,1,2020-01-01,", "calm,2,2020-01-01,"]
    rows += ["bad,3,2020-01-01,2021-01-01", "bad,4,2020-01-01,2021-01-01", "bad,5,2020-01-01,"]
    text = said(
        lifelaw_command, "analyze", write("\n".join(rows)), "--by", "lot", "--as-of", "2022-01-01", "--out", "out"
    )
    assert re.search(r"bad 3 2 4\.00\d 0\.5 0\.06 – 1\.8 .* calm 2 0 4\.00\d 0 0 – 0\.92", text)
    assert "do not show a difference" in text and "does not make them equal" in text
    figures = {path.name: path.read_text("utf-8") for path in (tmp_path / "out/figures").iterdir()}
    assert ">calm<" in figures["comparison_rates.svg"]
    assert "#0072b2" in figures["1-bad-survival.svg"] and "#d55e00" not in figures["1-bad-survival.svg"]


def test_an_old_fleet_is_ageing_and_opens_with_todays_mtbf(lifelaw_command):
    flags = "--repairable", "--since", "2025-01-01", "--as-of", "2025-12-31", "--no-report", "--laws", "lognormal"
    text = said(lifelaw_command, "analyze", CASES / "old_fleet.csv", *flags)
    assert "The fleet is ageing" in text and "clusters" not in text
    assert text.index("failures, today") < text.index("The same, over the whole log")


def printed(lifelaw_command, *arguments):
    return " ".join(lifelaw_command("analyze", *arguments, "--no-report")[1].split())


def test_a_short_list_of_laws_is_named_when_none_fits(lifelaw_command):
    table = ROOT / "data/raw/bathtub_1000_units.csv"
    text = printed(lifelaw_command, table, "--population", 1000, "--laws", "weibull,gamma")
    assert "Only these laws were tried, so another may fit: Weibull, gamma." in text


def test_the_forecast_and_the_law_behind_the_figures_are_on_the_first_screen(lifelaw_command):
    fans = ROOT / "data/raw/generator_fans.csv"
    text = printed(lifelaw_command, fans, "--laws", "exponential,weibull", "--horizon", 1000)
    # 58 fans work on, at 12 failures in 344,440 hours.
    assert re.search(r"next 1000 h: 2\.0", text) and "The Weibull law fits" in text
    assert "the simpler exponential law, fits too" in text


def test_bounds_millions_of_times_apart_give_no_estimate(lifelaw_command, write):
    few = write("hours,status,count\n450,failed,1\n1150,failed,1\n2000,working,18\n")
    assert "B10 life (10% have failed): Not determined" in printed(lifelaw_command, few)


def test_a_figure_with_no_cautious_side_says_that_its_bounds_are_two_sided(lifelaw_command):
    text = printed(lifelaw_command, ROOT / "data/raw/generator_fans.csv", "--laws", "weibull", "--one-sided")
    assert re.search(r"shape β: [\d.]+ \(90% bounds", text) and "one-sided 95% bound: ≥" in text
