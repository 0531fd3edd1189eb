"""Load against strength, an operator's errors, classes, and the allocation of a requirement."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import lifelaw
from tests.calculators.given import bounded, estimates
from tests.references import REFERENCE


def normal(mean, sd):
    return {"law": "normal", "mean": mean, "sd": sd}


def failure(part, **options):
    return lifelaw.system({"parts": {"p": part}}, **options).failure[0]


@pytest.fixture(scope="module")
def fitted():
    return lifelaw.analyze(REFERENCE / "ball_bearings.csv", laws="weibull", at=[30], resamples=0)


@pytest.mark.parametrize(
    ("strength", "load", "expected"),
    [
        (normal(500, 40), normal(350, 30), stats.norm.sf(3)),
        (normal(750, 30), normal(350, 40), stats.norm.sf(8)),
        (normal(750, 40), normal(350, 30), stats.norm.sf(8)),
        (normal(500, 0.01), normal(350, 30), stats.norm.sf(150 / math.hypot(30, 0.01))),
        (500, normal(350, 30), stats.norm.sf(5)),
        (normal(500, 40), 420, stats.norm.sf(2)),
        ({"law": "weibull", "shape": 4, "scale": 300}, {"law": "weibull", "shape": 4, "scale": 100}, 1 / 82),
    ],
)
def test_load_against_strength(strength, load, expected):
    assert failure({"strength": strength, "load": load}).estimate == approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("load", [30, normal(30, 0.001)])
def test_a_fitted_strength_carries_its_bounds(fitted, load):
    at_load = lifelaw.law(fitted, at=30).failure[0]
    found = failure({"strength": {"result": fitted}, "load": load}, at=1e6)
    assert bounded(found) == approx(bounded(at_load), rel=0.12) and not found.extrapolated


def test_a_fitted_load_carries_its_bounds(fitted):
    found = failure({"strength": normal(30, 300), "load": {"result": fitted}})
    assert found.lower < found.estimate < found.upper < found.estimate + 0.05


def test_an_operator():
    assert 1 - failure({"error": 1e-3, "corrected": 0.9, "demands": 200}).estimate == approx(0.980198, abs=1e-6)
    assert failure({"error": 1e-3, "corrected": 0.9, "demand_rate": 2}, at=100).estimate == approx(-math.expm1(-0.02))


def test_classes_go_by_the_share_of_the_failures():
    parts = {f"p{share}": {"failure": share * 1e-9} for share in (0.9, 1.1, 4.9, 5.1, 9.9, 10.1, 68)}
    assert [entry.element_class for entry in lifelaw.system({"parts": parts}).importance] == [4, 4, 3, 3, 2, 2, 1]


SERIES = {"parts": {name: {"rate": rate} for name, rate in zip("abc", (1e-5, 2e-5, 5e-5), strict=True)}}


@pytest.mark.parametrize("required", [{"require_survival": 0.95}, {"require_mean": -1000 / math.log(0.95)}])
def test_a_series_shares_a_requirement_by_its_rates(required):
    targets = lifelaw.system(SERIES, at=1000, **required).allocation.parts
    assert estimates(target.rate for target in targets) == approx([6.41166e-6, 1.28233e-5, 3.20583e-5], rel=1e-5)
    assert math.prod(estimates(target.survival for target in targets)) == approx(0.95)
    assert targets[0].mean.estimate == approx(1 / 6.41166e-6, rel=1e-5)


def test_parts_that_meet_their_targets_make_a_system_that_meets_the_requirement():
    blocks = {"spared": {"standby": "a", "spares": 1}, "twins": {"parallel": "b", "count": 2}}
    blocks["system"] = {"series": ["spared", "twins", "c"]}

    def model(rate, mean, survival):
        parts = {"a": {"rate": rate}, "b": {"law": "weibull", "shape": 2, "mean": mean}, "c": {"survival": survival}}
        return {"parts": parts, "blocks": blocks}

    a, b, c = lifelaw.system(model(1e-3, 900, 0.9), at=500, require_survival=0.99).allocation.parts
    met = lifelaw.system(model(a.rate.estimate, b.mean.estimate, c.survival.estimate), at=500)
    assert met.survival[0].estimate == approx(0.99)


def test_the_factor_for_a_fitted_part_has_the_bounds_of_its_p(fitted):
    answer = lifelaw.system({"parts": {"p": {"result": fitted}}}, at=30, require_survival=0.99)
    assert bounded(answer.allocation.factor) == approx(np.log(0.99) / np.log(bounded(answer.survival[0])))


@pytest.mark.parametrize(
    ("part", "options", "message"),
    [
        ({"rate": 1}, {"require_survival": 0.9}, "needs one --at"),
        ({"rate": 1}, {"require_survival": 0.9, "require_mean": 1}, "not both"),
        ({"rate": 1, "repair": 1}, {"require_mean": 1}, "--no-repair"),
        ({"survival": 0.9}, {"require_mean": 1}, "no mean life"),
        ({"strength": 5, "load": 4}, {}, "give a law"),
        ({"strength": normal(5, 1)}, {}, "load is missing"),
        ({"error": 0.1, "demands": 5, "demand_rate": 1}, {}, "no key 'demands'"),
    ],
)
def test_refusals(part, options, message):
    with pytest.raises(lifelaw.InputError, match=message):
        failure(part, **options)
