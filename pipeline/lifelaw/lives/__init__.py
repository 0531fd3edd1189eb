"""The steps that take one set of lives to its verdict: estimate, fit, test, conclude."""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from lifelaw.empirical import describe, law_free_curve
from lifelaw.empirical.curve import LawFreeCurve
from lifelaw.empirical.hazard import smoothed_hazard
from lifelaw.empirical.life_table import life_table
from lifelaw.fitting import candidate
from lifelaw.fitting.assumed_shape import assume_shape
from lifelaw.fitting.fitted import Maximum
from lifelaw.fitting.search import NoFit, find_maximum
from lifelaw.goodness import check_fit
from lifelaw.goodness.censoring import scheme_of
from lifelaw.goodness.rounding import find_rounding
from lifelaw.goodness.selection import select
from lifelaw.laws import LAWS, Law
from lifelaw.lifetimes import Lifetimes
from lifelaw.lives.cautions import cautions
from lifelaw.lives.curves import largest_gap, law_curves
from lifelaw.lives.summary import gammas_of, summarise
from lifelaw.lives.trend import hazard_trend
from lifelaw.options import Options
from lifelaw.result.common import AtAge, Curve
from lifelaw.result.lives import Empirical, FitTest, LifeTableRow, Lives

Fits = Mapping[str, Maximum | NoFit]
Tests = Mapping[str, FitTest]


@dataclass(frozen=True)
class Estimates:
    curve: LawFreeCurve
    life_table: list[LifeTableRow]
    survival: list[AtAge]
    empirical: Empirical


def candidates(options: Options) -> list[Law]:
    names = options.laws or (("weibull",) if options.shape else LAWS)
    return [candidate(name, options.shape) for name in names]


def estimate(lifetimes: Lifetimes, options: Options) -> Estimates | None:
    lives = lifetimes.informative()
    if not lives.units:
        return None
    curve = law_free_curve(lives, options.confidence)
    smooth = smoothed_hazard(lives, curve)
    empirical = Empirical(
        method=curve.method,
        survival=Curve.of(curve.age, *curve.survival),
        cumulative_hazard=Curve.of(curve.age, *curve.cumulative_hazard),
        smoothed_hazard=Curve.of(smooth[0][::3], smooth[1][::3]) if smooth else None,
        description=describe(curve),
    )
    survival = []
    for age, (value, lower, upper) in zip(options.at, curve.at(options.at).T, strict=True):
        # Before the first failure Greenwood's band has no width, which would claim certainty.
        band = {"lower": lower, "upper": upper, "method": "wald" if curve.method == "turnbull" else "greenwood"}
        survival.append(AtAge(age=age, estimate=value, **(band if lower < upper else {})))
    return Estimates(curve, life_table(lives, curve), survival, empirical)


def fit_laws(lifetimes: Lifetimes, options: Options) -> Fits:
    return {law.name: find_maximum(lifetimes, law) for law in candidates(options)}


def check_laws(lifetimes: Lifetimes, fits: Fits, options: Options, tick: Callable[[], object] = lambda: None) -> Tests:
    """Each law has a random stream of its own, so its p-value does not depend on what else is analysed."""
    tests = {}
    for name, found in fits.items():
        if isinstance(found, Maximum):
            rng = np.random.default_rng([options.seed, zlib.crc32(name.encode())])
            tests[name] = check_fit(lifetimes, found, options.resamples, options.alpha, rng)
        tick()
    return tests


def conclude(
    name: str, lifetimes: Lifetimes, estimates: Estimates | None, fits: Fits, tests: Tests, options: Options
) -> Lives:
    lives = lifetimes.informative()
    maxima = {law: found for law, found in fits.items() if isinstance(found, Maximum)}
    selection = select(maxima, tests, lives.failures, options.alpha)
    shown = selection.law or selection.closest
    rounding = find_rounding(lifetimes)
    found: dict[str, object] = {}
    if estimates:
        shapes = [1.0] * (selection.verdict == "too_few_failures") + [options.shape or 1.0] * bool(options.shape)
        found = {
            "life_table": estimates.life_table,
            "survival": estimates.survival,
            "empirical": estimates.empirical,
            "scheme": scheme_of(lives),
            "assumed_shapes": [
                assume_shape(lives, shape, options.confidence, gammas_of(options), options.at)
                for shape in dict.fromkeys(shapes)
            ],
        }
    if estimates and shown:
        law = maxima[shown].distribution
        selection = selection.model_copy(update={"largest_gap": largest_gap(law, estimates.curve)})
        rivals = {rival: maxima[rival].distribution for rival in selection.rivals}
        found["curves"] = law_curves(law, rivals, estimates.curve, lives.oldest)
        found["trend"] = hazard_trend(lives, maxima[shown], selection, estimates.empirical, options.alpha)
    result = Lives.model_validate(
        {
            "name": name,
            "units": lifetimes.units,
            "failures": lifetimes.failures,
            "dead_on_arrival": lifetimes.dead_on_arrival,
            "oldest": lives.oldest,
            "rounding_step": rounding.step if rounding else None,
            "fits": [
                summarise(law, fit, tests.get(law), law == shown, lives.oldest, options) for law, fit in fits.items()
            ],
            "selection": selection,
            **found,
        }
    )
    return result.model_copy(update={"warnings": list(cautions(lifetimes, result, options))})


def analyze_lives(
    name: str, lifetimes: Lifetimes, options: Options, tick: Callable[[], object] = lambda: None
) -> Lives:
    fits = fit_laws(lifetimes, options)
    return conclude(
        name, lifetimes, estimate(lifetimes, options), fits, check_laws(lifetimes, fits, options, tick), options
    )
