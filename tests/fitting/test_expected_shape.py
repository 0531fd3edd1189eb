"""A range for the Weibull shape, against the posterior on a grid."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import lifelaw

AGES, FAILED = np.array([310.0, 520, 640, *[700] * 12]), np.arange(15) < 3
PRIOR = stats.norm(np.log(1.5 * 4) / 2, np.log(4 / 1.5) / 2 / 1.959964)


def grid():
    shape, scale = np.meshgrid(np.geomspace(0.6, 9, 700), np.geomspace(400, 30_000, 900))
    law = stats.weibull_min(shape[..., None], scale=scale[..., None])
    height = np.where(FAILED, law.logpdf(AGES), law.logsf(AGES)).sum(axis=-1) + PRIOR.logpdf(np.log(shape))
    return shape.ravel(), scale.ravel(), np.exp(height - height.max()).ravel()


def test_the_estimate_is_the_posteriors_peak_and_the_bounds_are_its_percentiles():
    shape, scale, weight = grid()
    group = lifelaw.analyze(lifelaw.Lifetimes.from_ages(AGES, FAILED), shape="1.5:4", resamples=0).groups[0]
    assert group.fits[0].params["shape"].estimate == approx(shape[weight.argmax()], rel=0.01)
    b10 = scale * (-np.log(0.9)) ** (1 / shape)
    for found, values in ((group.fits[0].params["shape"], shape), (group.estimates.b10, b10)):
        ends = np.quantile(values, [0.025, 0.975], weights=weight, method="inverted_cdf")
        assert [found.lower, found.upper] == approx(ends, rel=0.03)


def test_a_narrow_range_is_a_known_shape_and_a_wide_one_is_none():
    lives = lifelaw.Lifetimes.from_ages(np.random.default_rng(0).weibull(2, 200))
    for expected, same in (((2.999, 3.001), 3), ((0.01, 100), None)):
        assert lifelaw.fit(lives, "weibull", shape=expected).params == approx(
            lifelaw.fit(lives, "weibull", shape=same).params, rel=1e-3
        )


def test_one_failure_gives_figures_and_a_stored_result_carries_them(lifelaw_command, write):
    path = write("time,status\n900,failed\n" + "800,working\n" * 9)
    _, out, _ = lifelaw_command("analyze", path, "--shape", "2:4", "--out", "r")
    assert "its shape is 2 to 4" in " ".join(out.split())
    shape = lifelaw_command.json("law", "r/result.json")["params"]["shape"]
    assert 1.8 < shape["lower"] < shape["estimate"] < shape["upper"] < 4.6


def test_with_no_failures_each_floor_is_that_of_the_more_cautious_end():
    lives = lifelaw.Lifetimes.from_ages([1000] * 20, False)
    ranged, *ends = (
        lifelaw.analyze(lives, shape=shape, at=[300, 2000]).groups[0].estimates.survival for shape in ((1, 3), 1, 3)
    )
    assert [point.lower for point in ranged] == [ends[0][0].lower, ends[1][1].lower]


@pytest.mark.parametrize(("shape", "warned"), [("0.7:1.4", False), ("2:4", True)])
def test_records_that_contradict_the_range_are_warned_of(shape, warned):
    result = lifelaw.analyze(np.random.default_rng(1).exponential(100, 60), shape=shape, resamples=0)
    assert any("contradict the range" in warning for warning in result.warnings) == warned


@pytest.mark.parametrize("shape", ["3:2", "0:2", "1:2:3", "steep", "nan", "1:"])
def test_a_range_that_is_none_is_refused(lifelaw_command, write, shape):
    assert "such as 1.5:3" in lifelaw_command.refusal("analyze", write("time\n1\n2\n"), "--shape", shape)


@pytest.mark.parametrize(("test_time", "cautious"), [(2000, 1.5), (500, 3)])
def test_a_demonstration_holds_at_every_shape_in_the_range(lifelaw_command, test_time, cautious):
    claim = "plan", "demonstrate", "--survival", 0.9, "--mission", 1000, "--test-time", test_time, "--shape"
    units = np.ceil(np.log(0.1) / np.log(0.9) / (test_time / 1000) ** cautious)
    assert lifelaw_command.json(*claim, "1.5:3")["units"] == units
