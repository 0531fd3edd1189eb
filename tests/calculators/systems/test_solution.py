"""Every figure of a system without repair, against its formula written out."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import lifelaw
from lifelaw.api.calculation import calculated
from lifelaw.calculators.systems.solution import sweep
from lifelaw.support.tomlfile import Entry
from tests.calculators.given import estimates

MODEL = {
    "parts": {
        "pump": {"law": "weibull", "shape": 2, "scale": 300},
        "motor": {"rate": 4e-3},
        "relay": {"survival": 0.97},
    },
    "blocks": {"pair": {"parallel": ["pump", "motor"]}, "system": {"series": ["pair", "motor", "relay"]}},
}
AGES = np.array([40, 260.0])


def survival(age, pump=1, motor=1, relay=1):
    """A part that is given as 0 never fails."""
    running = np.exp(-4e-3 * age * motor)
    return (1 - (1 - np.exp(-((age / 300) ** 2) * pump)) * (1 - running)) * running * 0.97**relay


def plain(age):
    return np.exp(-((age / 300) ** 2) - 4e-3 * age) * 0.97


def hazard(function, age):
    return np.log(function(age - 1e-4) / function(age + 1e-4)) / 2e-4


@pytest.fixture(scope="module")
def answer():
    return lifelaw.system(MODEL, at=AGES.tolist())


def test_the_values_at_each_age(answer):
    assert estimates(answer.survival) == approx(survival(AGES))
    assert estimates(answer.failure) == approx(1 - survival(AGES))
    assert estimates(answer.hazard) == approx(hazard(survival, AGES))
    assert estimates(answer.density) == approx(hazard(survival, AGES) * survival(AGES))
    assert answer.mean.estimate == approx(integrate.quad(survival, 0, np.inf)[0])
    assert (answer.rate, answer.availability, answer.warnings) == (None, None, [])


def test_gains_are_ratios_to_the_plain_system(answer):
    assert estimates(answer.survival_gain) == approx(survival(AGES) / plain(AGES))
    assert estimates(answer.failure_gain) == approx((1 - survival(AGES)) / (1 - plain(AGES)))
    assert estimates(answer.hazard_gain) == approx(hazard(survival, AGES) / hazard(plain, AGES))
    assert answer.mean_gain.estimate == approx(answer.mean.estimate / integrate.quad(plain, 0, np.inf)[0])


def test_the_curves_follow_the_formulas_until_nearly_all_have_failed(answer):
    ages = np.array(answer.curves["survival"].age)
    assert answer.curves["survival"].value == approx(survival(ages), rel=1e-4)
    assert answer.curves["plain"].value == approx(plain(ages), rel=1e-4)
    assert answer.curves["hazard"].value[1:] == approx(hazard(survival, ages[1:]), rel=1e-4)
    assert ages[0] == 0 and 0.005 < survival(ages[-1]) < 0.1


def test_importance_is_the_share_of_q_that_a_perfect_part_would_remove():
    answer = lifelaw.system(MODEL, at=[0, 150, 260])
    shares = {name: 1 - (1 - survival(150, **{name: 0})) / (1 - survival(150)) for name in ("motor", "pump", "relay")}
    assert [(each.part, each.share) for each in answer.importance] == [
        (name, approx(share)) for name, share in shares.items()
    ]
    assert answer.importance_age == 150


def test_the_importance_of_a_spare_at_a_constant_rate():
    blocks = {"bank": {"standby": "cell", "spares": 25, "need": 2}, "system": {"series": ["bank", "fuse"]}}
    answer = lifelaw.system({"parts": {"cell": {"rate": 0.1}, "fuse": {"failure": 0.05}}, "blocks": blocks}, at=110)
    bank = stats.poisson.sf(25, 22)
    whole = 1 - 0.95 * (1 - bank)
    assert {each.part: each.share for each in answer.importance} == approx(
        {"cell": 1 - 0.05 / whole, "fuse": 1 - bank / whole}
    )


def test_every_part_is_listed_by_its_weight():
    answer = lifelaw.system({"parts": {f"p{at}": {"failure": at / 1000} for at in range(1, 33)}})
    assert [each.part for each in answer.importance] == [f"p{at}" for at in range(32, 0, -1)]


def test_a_plain_series_has_no_gain_and_is_shown_at_round_ages_of_its_own():
    answer = lifelaw.system({"parts": {"a": {"rate": 3e-3}, "b": {"rate": 1e-3}}})
    assert (answer.mean_gain, answer.survival_gain, set(answer.curves)) == (None, [], {"survival", "hazard"})
    end = answer.curves["survival"].age[-1]
    assert 0.05 < np.exp(-4e-3 * end) < 0.1
    assert [each.age for each in answer.survival] == [round(0.03 * end, -1), round(0.1 * end, -1), round(0.3 * end, -2)]


def test_a_curve_reaches_the_last_age_asked():
    assert lifelaw.system({"parts": {"a": {"rate": 1}}}, at=[2, 50]).curves["survival"].age[-1] == 50


def test_redundancy_is_seen_however_small_the_chances():
    answer = lifelaw.system({"parts": {"a": {"failure": 1e-12}}, "blocks": {"system": {"parallel": ["a", "a"]}}})
    assert [(each.age, each.estimate) for each in answer.failure_gain] == [(0, approx(1e-12, rel=1e-9, abs=0))]
    assert (answer.curves, answer.mean_gain, answer.mean.estimate, answer.importance_age) == ({}, None, None, 0)


def swept(model, name, values):
    return calculated(lambda calculation: sweep(Entry(model, "model"), name, values, 70, calculation, True))


def test_a_sweep_changes_one_key_of_a_block_and_leaves_the_model_as_it_was():
    model = {"parts": {"a": {"rate": 0.02}}, "blocks": {"system": {"standby": "a", "spares": 1}}}
    for point in swept(model, "system.spares", [0, 3]):
        assert point.mean.estimate == approx(50 * (point.value + 1))
        assert (point.survival.estimate, point.availability) == (approx(stats.poisson.cdf(point.value, 1.4)), None)
    assert model["blocks"]["system"]["spares"] == 1
    with pytest.raises(lifelaw.InputError, match="no part or block 'b'"):
        swept(model, "b.rate", [1])


def test_a_sweep_over_the_crews():
    model = {"parts": {"a": {"rate": 0.02, "repair": 10}}, "blocks": {"system": {"parallel": ["a", "a"]}}}
    assert [point.availability.estimate for point in swept(model, "repair.crews", [1, 2])] == approx(
        [1.4 / 1.48, 1.4 / 1.44]
    )
