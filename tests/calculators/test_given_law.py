"""The ways to give a law: typed in by any of its figures, or taken from a result."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import lifelaw
from lifelaw.calculators.drift import drift
from lifelaw.calculators.given_law import Calculation
from lifelaw.options import Options
from lifelaw.support.tomlfile import Entry
from tests.calculators.given import answered, bounded

SHAPES = {
    "exponential": {},
    "rayleigh": {},
    "weibull": {"shape": 1.7},
    "lognormal": {"sigma": 0.6},
    "gamma": {"shape": 3.2},
    "birnbaum_saunders": {"shape": 0.4},
}


@pytest.mark.parametrize("name", SHAPES)
def test_a_scale_is_found_from_the_mean_or_from_p_at_one_age(name):
    assert lifelaw.law(name, **SHAPES[name], mean=730).mean.estimate == approx(730)
    assert lifelaw.law(name, **SHAPES[name], survival=0.83, age=45, at=45).survival[0].estimate == approx(0.83)


def test_a_weibull_law_from_its_lambda0():
    assert lifelaw.law("weibull", shape=1.7, lambda0=2e-3, at=30).survival[0].estimate == approx(
        np.exp(-2e-3 * 30**1.7)
    )


@pytest.mark.parametrize("given", [{"mean": -4, "sd": 3}, {"mu": -4, "sd": 3}, {"mean": -4, "sigma": 3}])
def test_a_normal_law_takes_either_name_for_each_parameter(given):
    assert [each.estimate for each in lifelaw.law("normal", **given).params.values()] == [-4, 3]


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("weibull", {"shape": 2, "scale": 1, "mean": 1}, "one of: scale, mean, survival with age, lambda0"),
        ("gamma", {"shape": 2, "lambda0": 1}, "no key 'lambda0'"),
        ("gamma", {"shape": 2, "scale": 1, "age": 1}, "no key 'age'"),
        ("normal", {"mu": 2, "mean": 1, "sigma": 1}, "no key 'mean'"),
        ("weibull_3p", {"shape": 2, "threshold": 1, "mean": 5}, "no key 'mean'"),
        ("weibull_defective", {"shape": 2, "fraction": 0.5, "mean": 5}, "no key 'mean'"),
        ("weibull_defective", {"shape": 2, "fraction": 1.5, "scale": 5}, "between 0 and 1"),
        ("loglogistic", {"shape": 0.9, "mean": 5}, "no loglogistic law has that mean"),
    ],
)
def test_a_law_that_is_not_fixed_by_what_is_given_is_refused(name, given, message):
    with pytest.raises(lifelaw.InputError, match=message):
        lifelaw.law(name, **given)


@pytest.fixture(scope="module")
def result():
    """Simulated: even quantiles of a wear-out and of a constant rate, and a group with no failure."""
    shares = np.arange(0.5, 14) / 14
    ages = {"worn": stats.weibull_min.ppf(shares, 3, scale=100), "random": stats.expon.ppf(shares, scale=500)}
    rows = [(group, age, 1) for group, each in ages.items() for age in each] + [("sound", 50, 0)] * 3
    table = pd.DataFrame(rows, columns=["group", "time", "failed"])
    return lifelaw.analyze(table, by="group", laws=["exponential", "weibull", "lognormal"], age_unit="hours")


def group_of(result, name):
    return next(group for group in result.groups if group.name == name)


def changed(result, name, **fields):
    return result.model_copy(update={"groups": [group_of(result, name).model_copy(update=fields)]})


def take(result, constant_rate=False, calculation=None, **keys):
    calculation = calculation or Calculation(Options(), draws=40)
    return calculation.law(Entry({"result": result, **keys}, "pump"), constant_rate=constant_rate), calculation


@pytest.mark.parametrize(
    ("keys", "constant_rate", "laws", "warning", "vouched_for"),
    [
        ({"group": "worn"}, False, ["weibull", "lognormal"], "plausible", False),
        ({"group": "worn"}, True, ["weibull", "lognormal"], "plausible", False),
        ({"group": "worn", "law": "weibull"}, False, ["weibull"], "law_alone", True),
        ({"group": "worn", "law": "lognormal"}, False, ["lognormal"], "not_chosen", True),
        ({"group": "random"}, False, ["weibull"], "plausible", False),
        ({"group": "random"}, True, ["exponential"], "constant_rate", True),
    ],
)
def test_which_laws_a_result_brings_and_what_is_said_of_them(result, keys, constant_rate, laws, warning, vouched_for):
    given, calculation = take(result, constant_rate, **keys)
    assert [each.law.name for each in given.laws.drawn] == laws
    assert [message.kind for message in calculation.messages] == [f"answer.warning.{warning}"]
    assert given.vouched_for == vouched_for
    assert (calculation.age_unit, calculation.oldest) == ("hours", group_of(result, keys["group"]).oldest)


def test_the_only_law_that_was_fitted_needs_no_warning(result):
    given, calculation = take(changed(result, "worn", fits=[group_of(result, "worn").chosen]))
    assert (given.vouched_for, calculation.messages) == (True, [])


def test_parts_of_one_fit_share_its_draws_and_other_fits_do_not(result):
    first, calculation = take(result, group="worn", law="weibull")
    again, _ = take(result, calculation=calculation, group="worn", law="weibull")
    copied, _ = take(result.model_copy(), calculation=calculation, group="worn", law="weibull")
    assert (first.laws.mean() == again.laws.mean()).all()
    assert (first.laws.mean() != copied.laws.mean())[1:].any()
    assert len(calculation.messages) == 1
    take(result, calculation=calculation, group="worn")
    take(result, calculation=calculation, group="random")
    assert calculation.runs == [slice(1, 41), slice(1, 21), slice(21, 41)]
    assert calculation.oldest == group_of(result, "worn").oldest


def test_a_bound_is_the_outermost_among_the_laws():
    calculation = Calculation(Options(confidence=0.5), runs=[slice(1, 6), slice(6, 11)])
    rows = np.array([5.0, 1, 2, 3, 4, 9, 0, 6, 7, 8, 10])
    found = calculation.quantity(rows)
    assert (found.estimate, found.lower, found.upper) == (5, 2, 8)
    assert np.ravel(calculation.band(rows[:, None])).tolist() == [2, 8]


def test_with_one_law_the_bounds_are_percentiles_of_all_the_draws():
    found = Calculation(Options(confidence=0.5)).quantity([3, 1, 2, 3, 4, 9])
    assert (found.lower, found.upper, found.extrapolated) == (2, 4, False)


def test_results_in_different_units_of_age_cannot_be_mixed(result):
    def in_unit(unit):
        return result.model_copy(update={"reading": result.reading.model_copy(update={"age_unit": unit})})

    _, calculation = take(result, group="worn")
    take(in_unit(None), calculation=calculation, group="worn")
    assert calculation.age_unit == "hours"
    with pytest.raises(lifelaw.InputError, match="its ages are in days, and another result's in hours"):
        take(in_unit("days"), calculation=calculation, group="worn")


@pytest.mark.parametrize(
    ("keys", "message"),
    [({}, "several groups"), ({"group": "wron"}, "no group 'wron'"), ({"group": "sound"}, "no law was fitted")],
)
def test_a_group_must_be_named_and_have_a_law(result, keys, message):
    with pytest.raises(lifelaw.InputError, match=message):
        take(result, **keys)


def test_a_missing_law_or_file_is_refused_by_place(tmp_path):
    with pytest.raises(lifelaw.InputError, match="pump: no law is given"):
        Calculation(Options()).law(Entry({"shape": 2}, "pump"))
    with pytest.raises(lifelaw.InputError, match=r"pump: .*absent\.json"):
        take(tmp_path / "absent.json")


def test_a_model_file_finds_a_result_beside_it_and_takes_its_constant_rate_for_repair(result, write):
    write(result.to_json(), "plant/result.json")
    part = '[parts]\npump = {result = "result.json", group = "random", %s}'
    mean = group_of(result, "random").chosen.mean.estimate
    repaired = lifelaw.system(write(part % "repair = 20", "plant/model.toml"), at=10)
    assert repaired.availability.estimate == approx(mean / (mean + 20))
    assert repaired.availability.lower == approx(repaired.mean.lower / (repaired.mean.lower + 20))
    assert [each.share for each in repaired.importance] == approx([1])
    assert lifelaw.system(write(part % "quantity = 4", "plant/model.toml")).rate.estimate == approx(4 / mean)
    assert lifelaw.system(write(part % "repair = 20", "plant/model.toml"), repair=False).rate is None


def test_fitted_sudden_failures_bring_their_bounds_to_a_drift(result):
    part = {"result": result, "group": "worn", "law": "weibull"}
    steady = {
        "ages": [0, 100],
        "parameters": {"x": {"mean": 1, "sd": 0}},
        "outputs": {"y": {"formula": "x", "upper": 2}},
    }
    found = answered(drift, Entry(steady | {"sudden": part}, "model"), at=70).survival[0]
    alone = lifelaw.law(result, group="worn", law="weibull", at=70).survival[0]
    assert bounded(found) == approx(bounded(alone), rel=1e-4)


def test_a_chain_with_fitted_parts_is_limited_to_128_states(result, monkeypatch):
    monkeypatch.setattr("lifelaw.calculators.systems.simulation.JOBS", 1000)
    part = {"result": result, "group": "random", "repair": 20}
    assert lifelaw.system(
        {"parts": {"pump": part}, "blocks": {"system": {"parallel": "pump", "count": 128}}}
    ).simulation


def test_the_importance_of_a_fitted_part_is_taken_at_its_estimate(result):
    parts = {"pump": {"result": result, "group": "worn"}, "fuse": {"failure": 0.1}}
    fitted = group_of(result, "worn").chosen.params
    pump = stats.weibull_min.cdf(70, fitted["shape"].estimate, scale=fitted["scale"].estimate)
    whole = 1 - 0.9 * (1 - pump)
    assert [each.share for each in lifelaw.system({"parts": parts}, at=70).importance] == approx(
        [1 - 0.1 / whole, 1 - pump / whole]
    )
