"""Every figure of one law, against SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import lifelaw
from lifelaw.calculators.given_law import GivenLaw
from lifelaw.calculators.law import law_values
from lifelaw.calculators.variation import FORM
from tests.calculators.given import answered, bounded, drawn, estimates, span

AGES = [30, 170, 420]


@pytest.mark.parametrize(
    ("name", "parameters", "life"),
    [
        ("weibull", {"shape": 0.6, "scale": 300}, stats.weibull_min(0.6, scale=300)),
        ("lognormal", {"mu": 5, "sigma": 1.3}, stats.lognorm(1.3, scale=np.exp(5))),
        ("normal", {"mu": 400, "sigma": 90}, stats.norm(400, 90)),
    ],
)
def test_the_figures_of_a_typed_law(name, parameters, life):
    answer = lifelaw.law(name, **parameters, at=AGES, gamma=[80, 99], given=120)
    shares = np.array([0.99, 0.9, 0.8])
    assert {key: each.estimate for key, each in answer.params.items()} == parameters
    assert estimates([answer.mean, answer.sd, answer.variation, answer.median]) == approx(
        [life.mean(), life.std(), life.std() / life.mean(), life.median()]
    )
    assert estimates(answer.survival) == approx(life.sf(AGES))
    assert estimates(answer.failure) == approx(life.cdf(AGES))
    assert estimates(answer.density) == approx(life.pdf(AGES))
    assert estimates(answer.hazard) == approx(life.pdf(AGES) / life.sf(AGES))
    assert [each.gamma for each in answer.gamma_life] == [99, 90, 80]
    assert estimates(answer.gamma_life) == approx(life.isf(shares))
    assert estimates(answer.conditional) == approx([1, *life.sf(AGES[1:]) / life.sf(120)])
    assert estimates(answer.residual_gamma_life) == approx(life.isf(shares * life.sf(120)) - 120)
    left = [integrate.quad(life.sf, age, np.inf)[0] / life.sf(age) for age in AGES]
    assert estimates(answer.residual_life) == approx(left, rel=1e-7)
    assert answer.lambda0 == (approx(300**-0.6) if name == "weibull" else None)
    assert (answer.law, answer.laws, answer.warnings, answer.mean.lower, answer.given) == (name, [], [], None, 120)
    ages = np.array(answer.curves["survival"].age)
    assert ages[-1] == approx(life.ppf(0.98), rel=1e-5)
    assert answer.curves["survival"].value == approx(life.sf(ages), rel=1e-4)
    assert answer.curves["hazard"].value[1:] == approx(life.pdf(ages[1:]) / life.sf(ages[1:]), rel=1e-4)


def test_with_no_given_age_nothing_is_conditional():
    answer = lifelaw.law("exponential", rate=1, at=1)
    assert (answer.conditional, answer.residual_gamma_life, answer.curves["survival"].lower) == ([], [], [])


def test_a_unit_given_as_new_is_like_any_other():
    answer = lifelaw.law("exponential", rate=0.3, at=2, given=1e-12)
    assert answer.conditional[0].estimate == approx(np.exp(-0.6))


def test_the_reliability_class_counts_the_nines_of_p():
    survival = np.array([0.8999, 0.9, 0.9899, 0.99, 0.99899, 0.999, 0.999899, 0.9999, 0.9999999])
    answer = lifelaw.law("exponential", rate=1, at=(-np.log(survival)).tolist())
    classes = {round(np.exp(-each.age), 7): each.estimate for each in answer.reliability_class}
    assert [classes[each] for each in survival] == [0, 1, 1, 2, 2, 3, 3, 4, 4]


@pytest.mark.parametrize(("share", "said"), [(0.009, []), (0.0123, [True])])
def test_over_a_hundredth_of_lives_below_zero_is_warned_of(share, said):
    answer = lifelaw.law("normal", mu=stats.norm.isf(share), sigma=1)
    assert ["1.2%" in text for text in answer.warnings] == said


def test_where_some_units_never_fail_there_is_no_mean_and_the_plot_ends_with_the_rest():
    answer = lifelaw.law("weibull_defective", shape=2, scale=100, fraction=0.3, at=50)
    assert (answer.mean.estimate, answer.residual_life[0].estimate) == (None, None)
    assert answer.curves["survival"].age[-1] == approx(stats.weibull_min.ppf(0.98, 2, scale=100), rel=1e-5)


ROWS = [(2, 100), (1.5, 130), (3, 80), (2.2, 60)]
UNSURE = drawn("weibull", ROWS[0], ROWS[1:])


def unsure(oldest, vouched_for=True):
    def values(calculation):
        return law_values(GivenLaw(UNSURE, vouched_for=vouched_for), calculation, 40)

    return answered(values, oldest=oldest, at=[60, 140])


def test_bounds_are_the_extremes_of_each_figure_over_the_draws():
    answer, lives = unsure(np.inf), [stats.weibull_min(shape, scale=scale) for shape, scale in ROWS]
    assert bounded(answer.params["shape"]) == [2, 1.5, 3]
    assert bounded(answer.params["scale"]) == [100, 60, 130]
    assert bounded(answer.variation) == approx(span([life.std() / life.mean() for life in lives]))
    assert bounded(answer.conditional[1]) == approx(span([life.sf(140) / life.sf(40) for life in lives]))
    assert bounded(answer.residual_life[0]) == approx(
        span([integrate.quad(life.sf, 60, 2000)[0] / life.sf(60) for life in lives])
    )
    curve = answer.curves["survival"]
    each = np.array([life.sf(curve.age) for life in lives[1:]])
    assert np.array([curve.lower, curve.upper]) == approx(np.array([each.min(axis=0), each.max(axis=0)]), rel=1e-3)


@pytest.mark.parametrize(
    ("oldest", "marked"),
    [
        (94, ""),
        (93, "140"),
        (59.2, "140"),
        (59, "140 sd"),
        (55, "140 sd median"),
        (34.5, "140 sd median 60"),
        (33, "140 sd median 60 residual"),
        (21, "140 sd median 60 residual b10"),
    ],
)
def test_a_figure_is_marked_when_it_rests_on_ages_half_as_far_again_as_the_records(oldest, marked):
    """The mean is 88.6, the median 83.3, B10 32.5, and a unit aged 40 reaches its own B10 at 51.5."""
    answer = unsure(oldest)
    figures = {
        "60": answer.survival[0],
        "140": answer.survival[1],
        "sd": answer.sd,
        "median": answer.median,
        "b10": answer.gamma_life[0],
        "residual": answer.residual_gamma_life[0],
    }
    assert {name for name, each in figures.items() if each.extrapolated} == set(marked.split())
    assert answer.variation.extrapolated == answer.sd.extrapolated


def test_while_most_units_outlive_the_records_the_mean_is_not_determined():
    known, named, chosen = unsure(84, False), unsure(83), unsure(83, False)
    assert (known.warnings, known.mean.extrapolated) == ([], False)
    assert "do not determine the mean" in named.warnings[0] and named.mean.extrapolated
    assert known.mean.upper == named.mean.upper == approx(stats.weibull_min.mean(1.5, scale=130))
    assert (chosen.mean.upper, chosen.mean.lower) == (None, known.mean.lower)


def test_a_weibull_law_from_its_mean_and_variation(lifelaw_command):
    params = lifelaw_command.json("law", "weibull", "mean=1000", "cv=0.5")["params"]
    assert [params[name]["estimate"] for name in ("shape", "scale")] == approx([2.10135, 1129.06], rel=5e-6)


@pytest.mark.parametrize("name", FORM)
@pytest.mark.parametrize("variation", [0.002, 0.3, 0.9])
def test_any_law_of_two_parameters_has_the_mean_and_variation_given(name, variation):
    answer = lifelaw.law(name, mean=250, cv=variation)
    assert [answer.mean.estimate, answer.variation.estimate] == approx([250, variation], rel=1e-5)


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("exponential", {"mean": 1, "cv": 1}, "these laws only"),
        ("weibull", {"mean": 1, "cv": 1, "shape": 2}, "leave out shape"),
        ("weibull", {"cv": 1}, "mean is missing"),
        ("truncated_normal", {"mean": 1, "cv": 1.5}, "no truncated_normal law has"),
    ],
)
def test_a_variation_that_fixes_no_law_is_refused(name, given, message):
    with pytest.raises(lifelaw.InputError, match=message):
        lifelaw.law(name, **given)


@pytest.mark.parametrize(
    ("name", "given", "same", "mode"),
    [
        ("weibull", {"shape": 2.6, "scale": 406.125}, stats.weibull_min(2.6, scale=406.125), 336.95),
        ("weibull", {"shape": 0.5, "scale": 100}, stats.weibull_min(0.5, scale=100), 0),
        ("exponential", {"mean": 100}, stats.expon(scale=100), 0),
        ("gamma", {"shape": 3, "scale": 50}, stats.gamma(3, scale=50), 100),
        ("lognormal", {"mu": 5, "sigma": 2}, stats.lognorm(2, scale=np.exp(5)), np.e),
        ("normal", {"mu": 200, "sigma": 2}, stats.norm(200, 2), 200),
        ("weibull_3p", {"shape": 0.8, "scale": 90, "threshold": 40}, stats.weibull_min(0.8, 40, 90), 40),
    ],
)
def test_the_mode_the_probable_deviation_and_the_mean_up_to_an_age(name, given, same, mode):
    answer = lifelaw.law(name, at=[0, 300, 1e9], **given)
    assert answer.mode.estimate == approx(mode, rel=2e-5)
    assert answer.probable_deviation.estimate == approx(np.ptp(same.interval(0.5)) / 2)
    up_to_300 = integrate.quad(same.sf, 0, 300, points=[40, 200])[0]
    assert [point.estimate for point in answer.mean_up_to] == approx([0, up_to_300, same.mean()], rel=1e-5)
