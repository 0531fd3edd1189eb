"""Accelerated tests. On complete lognormal lives the model is ordinary least squares in logarithms."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy import inf
from pytest import approx
from scipy import optimize, stats

import lifelaw
from lifelaw import InputError
from lifelaw.api.calculation import calculated
from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.stress.levels import Request, stress_of
from lifelaw.calculators.stress.life import life_under_stress
from lifelaw.options import Options
from tests.calculators.given import bounded, estimates

BOLTZMANN = 8.617333262e-5


def solve(rows, use, model="power", law="lognormal", draws=40, **options):
    """Rows are stress, lower, upper, count and entry."""
    records = pd.DataFrame(rows, columns=["group", "lower", "upper", "count", "entry"])
    dataset = SimpleNamespace(
        name="test.csv", records=records, warnings=["as read"], reading=SimpleNamespace(age_unit="hours")
    )
    return calculated(
        lambda calculation: life_under_stress(dataset, [Request("S", model, use)], law, calculation), draws, **options
    )


def failures(ages_by_stress):
    return [(stress, age, age, 1, 0) for stress, ages in ages_by_stress.items() for age in ages]


def said(answer):
    phrases = {
        "shape": "shape differs",
        "model": "do not follow",
        "slope": "does not fall",
        "celsius": "°C",
        "caution": "cannot show",
    }
    return {name for name, phrase in phrases.items() if any(phrase in text for text in answer.warnings)}


AGES = {"20kV": [900, 1500, 2600, 1200], "30kV": [300, 410, 800], "45kV": [60, 170, 95, 130, 75], "60kV": [22, 50]}
STRESS = np.repeat([20, 30, 45, 60], [4, 3, 5, 2])
LOGS = np.log(np.concatenate([*AGES.values()]))
LINE = stats.linregress(np.log(STRESS), LOGS)
SIGMA = np.std(LOGS - LINE.intercept - LINE.slope * np.log(STRESS))


@pytest.fixture(scope="module")
def answer():
    idle = [("20kV", 50, 50, 0, 0), ("30kV", 0, 0, 1, 0), ("45kV", 9000, inf, 1, 9000)]
    return solve(failures(AGES) + idle, "12", at=[3800, 4000])


def test_the_line_and_the_law_in_use(answer):
    medians = np.exp(LINE.intercept) * np.array([12, 20, 30, 45, 60]) ** LINE.slope
    assert estimates([answer.exponent, answer.median, answer.params["sigma"]]) == approx(
        [-LINE.slope, medians[0], SIGMA], rel=1e-5
    )
    assert [(each.stress, each.units, each.failures) for each in answer.levels] == [
        (20, 4, 4),
        (30, 3, 3),
        (45, 5, 5),
        (60, 2, 2),
    ]
    assert estimates(each.median for each in answer.levels) == approx(medians[1:], rel=1e-5)
    assert estimates(each.acceleration for each in answer.levels) == approx(medians[0] / medians[1:], rel=1e-5)
    assert answer.loglik == approx(
        stats.lognorm.logpdf(np.exp(LOGS), SIGMA, scale=np.exp(LINE.intercept) * STRESS**LINE.slope).sum()
    )
    assert (answer.use, answer.activation_energy, answer.age_unit, answer.warnings[0]) == (12, None, "hours", "as read")
    assert said(answer) == {"caution"}
    assert [each.extrapolated for each in answer.survival] == [False, True]


def test_the_likelihood_ratios_compare_residual_variances(answer):
    own = np.array([np.var(np.log(ages)) for ages in AGES.values()])
    sizes = np.array([4, 3, 5, 2])
    pooled = sizes @ own / 14
    expected = [("common_shape", sizes @ np.log(pooled / own), 3), ("stress_law", 14 * np.log(SIGMA**2 / pooled), 2)]
    assert [tuple(vars(test).values()) for test in answer.tests] == [
        (name, approx(statistic, abs=1e-6), freedom, approx(stats.chi2.sf(statistic, freedom), abs=1e-6))
        for name, statistic, freedom in expected
    ]


@pytest.mark.parametrize(
    ("ages", "tests", "warned"),
    [
        ({"1": [800, 1000, 1250], "2": [20, 100, 700], "4": [9]}, ["common_shape"], "shape"),
        ({"1": [700, 1400], "2": [800, 1700], "4": [60, 130]}, ["common_shape", "stress_law"], "model"),
        ({"1": [50, 70, 90, 120], "2": [130]}, [], "slope"),
    ],
)
def test_lives_that_belie_the_model_are_warned_of(ages, tests, warned):
    answer = solve(failures(ages), "0,5")
    assert ([test.test for test in answer.tests], said(answer), answer.use) == (tests, {warned, "caution"}, 0.5)


def test_arrhenius_law_through_two_temperatures_has_students_bounds():
    answer = solve(failures({"100": [500, 700, 900, 1200], "150": [60]}), "40", "arrhenius", draws=4000, confidence=0.8)
    energy = BOLTZMANN * np.log(stats.gmean([500, 700, 900, 1200]) / 60) / (1 / 373.15 - 1 / 423.15)
    assert (answer.activation_energy.estimate, answer.exponent) == (approx(energy, rel=1e-5), None)
    assert answer.median.estimate == approx(60 * np.exp(energy / BOLTZMANN * (1 / 313.15 - 1 / 423.15)), rel=1e-4)
    assert said(answer) == {"celsius", "caution"}
    sigma = np.log([500, 700, 900, 1200]).std() * np.sqrt(4 / 5)
    error = sigma * np.sqrt(1 / 4 + 1) * BOLTZMANN / (1 / 373.15 - 1 / 423.15)
    assert (np.array(bounded(answer.activation_energy)[1:]) - energy) / error == approx(
        stats.t.interval(0.8, 3), rel=0.08
    )


@pytest.mark.parametrize(
    ("level", "use"),
    [("1e2 °C", "-40"), ("100", "-40с"), ("373.15K", "233.15"), ("373,15 К", "233,15"), ("212F", "-40")],
    ids=["C", "Russian C", "K", "Russian K", "F"],
)
def test_temperatures_in_any_unit_become_kelvins(level, use):
    calculation = Calculation(Options())
    stress = stress_of(Request("T", "arrhenius", use), [level], calculation)
    assert [stress.linear(stress.levels).item(), stress.linear(stress.use)] == approx(
        1 / (BOLTZMANN * np.array([373.15, 233.15]))
    )
    assert calculation.messages == []


@pytest.mark.parametrize("width", [0, 0.3], ids=["exact", "inspected"])
def test_counts_survivors_and_late_entry_reach_the_maximum_that_scipy_finds(width):
    failed = [("2", 300, 2, 0), ("2", 500, 3, 200), ("2", 800, 1, 0), ("5", 90, 4, 30)]
    rows = [(stress, age * (1 - width), age, count, entry) for stress, age, count, entry in failed]
    rows += [
        ("2", 900, inf, 5, 100),
        ("5", 150, inf, 2, 0),
        ("1.5", 1000, inf, 3, 0),
        ("5", 0 if width else 90, 90, 1, 0),
    ]
    stress, lower, upper, count, entry = np.array(rows, dtype=float).T

    def loss(point):
        life = stats.weibull_min(point[0], scale=np.exp(point[1]) / stress ** point[2])
        chance = np.where(lower == upper, life.pdf(lower), life.sf(lower) - life.sf(upper))
        return -count @ np.log(chance / life.sf(entry))

    best, answer = optimize.minimize(loss, [1.5, 8, 2]), solve(rows, "1", law="weibull", at=[1490, 1510])
    found = [answer.params["shape"].estimate, np.log(answer.params["scale"].estimate), answer.exponent.estimate]
    assert (found, answer.loglik) == (approx(best.x, rel=1e-4), approx(-best.fun))
    assert [(each.units, each.failures) for each in answer.levels] == [(3, 0), (11, 6), (7, 5)]
    assert [each.extrapolated for each in answer.survival] == [False, True]


@pytest.mark.parametrize(
    ("ages", "use", "model", "message"),
    [
        ({"1": [5, 6, 7], "2": [3]}, "1", "power", "needs 5 failures"),
        ({"1": [5, 6, 7, 8, 9]}, "1", "power", "at two stresses or more"),
        ({"high": [5]}, "1", "power", "'high' is not a number"),
        ({"100C": [5]}, "300K", "arrhenius", "given in c and in k"),
        (AGES, "12", "arrhenius", "not 'kv'"),
        (AGES, "0", "power", "The stress 0 is too low"),
        ({"100": [5]}, "-274", "arrhenius", "The stress -274 is too low"),
        ({"1": [8, 8, 8], "2": [3, 3]}, "1", "power", "no finite maximum"),
    ],
)
def test_a_test_that_fixes_no_model_is_refused(ages, use, model, message):
    with pytest.raises(InputError, match=message):
        solve(failures(ages), use, model)


@pytest.fixture(scope="module")
def two_stresses():
    """Life falls with the cube of the voltage, and by Arrhenius' law with 0.5 eV."""
    rng = np.random.default_rng(3)
    volts, kelvins = np.repeat([[20, 30, 30, 45, 45], [400, 400, 370, 370, 340]], 8, axis=1)
    ages = np.exp(0.5 / (BOLTZMANN * kelvins) - 3 * np.log(volts) + rng.normal(2, 0.3, 40))
    return pd.DataFrame(
        {"time": ages, "volts": volts, "temp (K)": kelvins, "serial": range(40), "rig": ["a", "b"] * 20}
    )


@pytest.mark.parametrize(("model", "scale"), [("power", np.log), ("exponential", np.positive)])
def test_two_stresses_are_a_multiple_regression(two_stresses, model, scale):
    answer = lifelaw.stress(
        two_stresses, stress=["volts", "temp (K)"], model=[model, "arrhenius"], use=[10, 300], law="lognormal"
    )
    design = np.column_stack([np.ones(40), -scale(two_stresses["volts"]), 1 / (BOLTZMANN * two_stresses["temp (K)"])])
    line = np.linalg.lstsq(design, np.log(two_stresses["time"]))[0]
    assert estimates(stress.coefficient for stress in answer.stresses) == approx(line[1:], rel=1e-4)
    assert answer.median.estimate == approx(np.exp(line @ [1, -scale(10), 1 / (BOLTZMANN * 300)]), rel=1e-3)
    assert answer.activation_energy.lower < line[2] < answer.activation_energy.upper
    assert [(level.stress, level.second_stress) for level in answer.levels][:3] == [(20, 400), (30, 370), (30, 400)]
    assert [test.degrees_of_freedom for test in answer.tests] == [4, 2]
    assert answer.lines[0].life.value[0] == approx(answer.median.estimate, rel=1e-5)
    assert not any("varies like" in text or "°C" in text or "--factors" in text for text in answer.warnings)


def test_a_stress_that_is_left_out_is_warned_of_unless_it_is_held_fixed(two_stresses):
    def unused(**reading):
        answer = lifelaw.stress(two_stresses, stress="volts", model="power", use=10, **reading)
        return [text.split("”")[0] for text in answer.warnings if "varies like" in text]

    assert unused() == ["The column “temp (K)"]
    assert unused(where="temp (K)=400") == []


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"use": 10}, "its own --model and --use"),
        ({"stress": ["volts", "volts"]}, "different columns"),
        ({"use": [10, "27C"]}, "in c and in k"),
        ({"where": "serial=0,1,2,3,16,17,18"}, "change together"),
        ({"model": ["power", "eyring"]}, "eyring"),
        ({"uses": 1}, "no key 'uses'"),
    ],
)
def test_two_stresses_that_fix_no_model_are_refused(two_stresses, given, message):
    sound = {"stress": ["volts", "temp (K)"], "model": ["power", "arrhenius"], "use": [10, 300]}
    with pytest.raises(InputError, match=message):
        lifelaw.stress(two_stresses, **sound | given)


def test_a_bend_is_found_when_each_specimen_has_its_own_stress():
    stress = np.linspace(210, 400, 16)
    cycles = 1e9 / (stress - 200) ** 2 * np.random.default_rng(0).lognormal(0, 0.2, 16)
    rows = [
        (f"{level}", min(age, 5e6), age if age < 5e6 else inf, 1, 0) for level, age in zip(stress, cycles, strict=True)
    ]
    answer = solve(rows, "205")
    assert "model" in said(answer)
    assert (answer.levels[0].run_out_at, answer.levels[-1].failed_at) == ([5e6], [approx(cycles[-1])])
