"""Wear, against least squares by hand and the exact sampling laws of its estimates."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from lifelaw import InputError
from lifelaw.api.calculation import calculated
from lifelaw.calculators.wear.life import wear_life
from studies import wear as study
from studies.cells import share
from tests.calculators.given import bounded, estimates


def frame(rows):
    return pd.DataFrame(rows, columns=["unit", "time", "wear"])


def solve(rows, limit=3, start=None, path=None, **options):
    """Many draws, so that the simulated bounds can be held to the exact ones."""
    return calculated(
        lambda calculation: wear_life(frame(rows), limit, calculation, start, path), 20_000, confidence=0.8, **options
    )


def on_curves(coefficients, ages=(0.5, 40, 10)):
    return [(unit, age, b * age**0.7) for unit, b in coefficients.items() for age in ages]


def test_units_share_the_exponent_and_the_fleet_is_lognormal():
    coefficients = {"a": 0.02, "b": 0.05, "c": 0.03, "d": 0.024}
    answer = solve([("a", 0, 0), *on_curves(coefficients)], gamma=[99])
    lives = np.log(3 / np.array([*coefficients.values()])) / 0.7
    mean, error = lives.mean(), stats.sem(lives)
    assert answer.exponent.estimate == approx(0.7)
    assert answer.coefficient.estimate == approx(stats.gmean([*coefficients.values()]))
    assert {each.unit: each.life.estimate for each in answer.units} == approx(
        dict(zip("abcd", np.exp(lives), strict=True))
    )
    assert answer.life.estimate == approx(np.exp(mean))
    assert (np.log(bounded(answer.life)[1:]) - mean) / error == approx(stats.t.interval(0.8, 3), rel=0.03)
    assert np.log(estimates(answer.gamma_life)) == approx(stats.norm.isf([0.99, 0.9], mean, lives.std(ddof=1)))
    tolerance_limits = stats.nct.ppf([0.9, 0.1], 3, 2 * stats.norm.ppf(0.9))
    assert (mean - np.log(bounded(answer.gamma_life[1])[1:])) / error == approx(tolerance_limits, rel=0.03)
    curve, measured = answer.curves["wear"], answer.curves["measured"]
    assert curve.value == approx(answer.coefficient.estimate * np.array(curve.age) ** 0.7, rel=2e-5)
    assert (curve.age[0], curve.age[-1]) == (0, approx(1.15 * np.exp(mean), rel=1e-5))
    assert measured.age == [0] + [0.5] * 4 + [10] * 4 + [40] * 4
    assert answer.life.extrapolated


def test_one_units_bounds_are_students():
    ages, wear = np.array([1, 2, 4, 7, 9]), np.array([0.5, 1.1, 1.5, 3.1, 3.2])
    answer, line = (
        solve([("a", *each) for each in zip(ages, wear, strict=True)], 3.6, start=0, path="power"),
        stats.linregress(np.log(ages), np.log(wear)),
    )
    student = [0, *stats.t.interval(0.8, 3)]
    assert (np.array(bounded(answer.exponent)) - line.slope) / line.stderr == approx(student, rel=0.03, abs=1e-9)
    assert (np.log(bounded(answer.coefficient)) - line.intercept) / line.intercept_stderr == approx(
        student, rel=0.03, abs=1e-9
    )
    assert answer.life.estimate == approx(np.exp((np.log(3.6) - line.intercept) / line.slope))
    assert (answer.units, answer.gamma_life, answer.life.extrapolated) == ([], [], False)


def test_the_curve_covers_measurements_past_the_limit():
    assert solve(on_curves({"a": 1})).curves["wear"].age[-1] == 40


def test_where_the_wear_may_not_be_growing_the_life_has_no_upper_bound():
    assert solve([("a", 1, 1.0), ("a", 2, 1.6), ("a", 3, 1.1)]).life.upper is None


@pytest.mark.parametrize(
    ("coefficients", "gammas"), [({"a": 0.02, "b": 0.05}, 0), ({"a": 0.02, "b": 0.05, "c": 0.03}, 1)]
)
def test_two_units_show_a_spread_and_three_give_gamma_lives(coefficients, gammas):
    answer = solve(on_curves(coefficients, ages=(10, 40)))
    assert (len(answer.units), len(answer.gamma_life)) == (len(coefficients), gammas)
    assert answer.life.lower < 0.7 * answer.life.estimate


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (on_curves({"a": 1}, ages=(1, 2)), "three ages"),
        (on_curves({"a": 1}, ages=(2, 2, 2)), "three ages"),
        (on_curves(dict.fromkeys(map(str, range(501)), 1)), "up to 500"),
        ([("a", 1, 2.5), ("a", 2, 2), ("a", 3, 1.5)], "falls with age.*never come to 3"),
        ([("a", 1, 2), ("a", 2, 2), ("a", 3, 2)], "never come to 3"),
        (
            [(unit, age, start + age / 9) for unit, start in zip("abc", (1, 2, 4), strict=True) for age in range(5)],
            "'c' is past",
        ),
    ],
)
def test_measurements_that_fix_no_curve_are_refused(rows, message):
    with pytest.raises(InputError, match=message):
        solve(rows)


# Each reaches its limit when a unit has used its whole life.
TRUE_PATHS = [
    ("linear", lambda used: 10 - 4 * used),
    ("linear", lambda used: 1 - 3 * used),
    ("power", lambda used: 2 + 3 * used**1.8),
    ("power", lambda used: 100 - 30 * used**0.5),
    ("exponential", lambda used: 5 * 0.3**used),
    ("paris", lambda used: 0.9 / (1 - 0.4375 * used)),
    ("shifted_exponential", lambda used: np.expm1(2 * used)),
]
LIVES = {"a": 70, "b": 100, "c": 140}


@pytest.mark.parametrize(("name", "path"), TRUE_PATHS)
@pytest.mark.parametrize("first_age", [0, 10])
@pytest.mark.parametrize("scale", [1e-6, 1e4])
def test_exact_readings_give_their_path_and_lives(name, path, first_age, scale):
    rows = [(unit, age, scale * path(age / life)) for unit, life in LIVES.items() for age in range(first_age, 81, 8)]
    answer = calculated(lambda calculation: wear_life(frame(rows), scale * path(1), calculation), 40)
    assert (answer.path, answer.warnings) == (name, [])
    assert answer.start.estimate / scale == approx(path(0), abs=1e-6)
    assert [(unit.life.estimate, unit.seen) for unit in answer.units] == [
        (approx(life), life == 70) for life in LIVES.values()
    ]
    assert answer.life.estimate == approx(stats.gmean([*LIVES.values()]))
    assert name != "paris" or answer.paris_exponent.estimate == approx(4)


def test_crossings_that_were_seen_outweigh_a_wrong_path():
    lives, ages = np.array([60, 70, 75, 85, 130]), np.arange(0, 91, 9)
    rows = [(str(life), age, 3 * (age / life) ** 3) for life in lives for age in ages]
    answer = solve(rows, start=0, path="linear")
    for unit, life in zip(answer.units[:4], lives, strict=False):
        assert unit.life.lower <= life <= unit.life.upper
        assert unit.life.estimate == approx(np.interp(3, 3 * (ages / life) ** 3, ages))
    assert answer.life.estimate == approx(answer.units[2].life.estimate)
    assert "bend away" in answer.warnings[0]


def test_the_test_of_a_line_is_the_f_test_of_a_cubic():
    ages, wear = np.arange(1.0, 9), np.array([11, 19, 33, 38, 52, 55, 73, 78.0])
    wear[0] = -1  # a reading below 0 leaves only even scatter
    answer = solve([("a", *point) for point in zip(ages, wear, strict=True)], 100, start=0, path="linear")
    line, cubic = (np.linalg.lstsq(ages[:, None] ** np.arange(1, terms + 1), wear)[1].item() for terms in (1, 3))
    assert answer.test.p_value == approx(stats.f.sf((line - cubic) / 2 / (cubic / 5), 2, 5))


def test_steady_wear_after_a_run_in_is_a_line_that_starts_above_zero():
    answer = solve([("a", 0, 0), *(("a", age, 0.5 + 0.02 * age) for age in range(10, 70, 10))])
    assert (answer.path, answer.start.estimate, answer.life.estimate) == ("linear", approx(0.5), approx(125))


def test_a_unit_that_does_not_wear_counts_as_the_longest_lived():
    lives = np.exp(5 + 0.2 * stats.norm.ppf((np.arange(1, 10) - 0.375) / 9.25))
    lives[-1] = np.inf
    answer = solve([(str(at), age, 1 + 2 * age / life) for at, life in enumerate(lives) for age in (0, 20, 40)])
    assert answer.life.estimate == approx(np.exp(5))
    assert "more than 36% of the way" in answer.warnings[0]


def test_bounds_cover_under_every_path():
    counts = sum((cell.run(3) for cell in study.WEAR.cells), Counter())
    assert min(share(counts, figure) for figure in ("median", "b10", "unit")) >= 0.9


def test_a_measure_below_zero_is_read_and_a_word_is_not(lifelaw_command, write):
    table = "time,wear\n0,1\n10,0\n20,-1\n30,{}\n"
    assert lifelaw_command.json("wear", write(table.format(-2)), "--limit", -4)["life"]["estimate"] == approx(50)
    assert "row 5" in lifelaw_command.refusal("wear", write(table.format("worn")), "--limit", -4)
