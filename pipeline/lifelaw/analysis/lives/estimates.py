"""The figures that users act on: from all the plausible laws, or from the records alone when there is none."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from lifelaw.analysis.lives.summary import gammas_of
from lifelaw.empirical.curve import NonparametricCurve
from lifelaw.empirical.ends import with_exact_ends
from lifelaw.empirical.nonparametric import describe
from lifelaw.fitting.envelope import band, envelope, from_draws
from lifelaw.goodness.selection import FEWEST_FAILURES
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Lifetimes
from lifelaw.options import Options
from lifelaw.result.common import BEYOND_REACH, AtAge, GammaLife, Quantity
from lifelaw.result.lives import Estimates, LawFit

# Shares of units that outlive the records. Past the first, the mean leans on ages that nobody has seen; past the
# second it is made of them, and only a law that the user vouches for can give it.
_MEAN_EXTRAPOLATED = 0.1
_MEAN_UNKNOWN = 0.5
_AREA_POINTS = 16
# In multiples of the oldest age: no life is vouched for past this.
_HIGHEST_FLOOR = 3


def from_laws(
    fits: Sequence[LawFit], laws: PlausibleLaws, lives: Lifetimes, curve: NonparametricCurve, options: Options
) -> Estimates:
    confidence = options.two_sided_confidence
    gamma_life = []
    for values in zip(*(fit.gamma_life for fit in fits), strict=True):
        gamma, life = values[0].gamma, envelope(values)
        if life.estimate is None and life.lower is None:
            # Under these laws so many units never fail. The records show that only for the ages seen.
            gamma_life.append(_life_from_records(gamma, with_exact_ends(curve, lives, confidence)))
        else:
            gamma_life.append(GammaLife(gamma=gamma, **vars(_within_reach(life, lives, options))))
    survival = [
        AtAge(age=values[0].age, **vars(envelope(values)))
        for values in zip(*(fit.survival for fit in fits), strict=True)
    ]
    reached = _age_reached(lives)
    return Estimates(
        laws=[fit.law for fit in fits],
        gamma_life=gamma_life,
        survival=survival,
        mean=_within_reach(_mean_from_laws(fits, laws, lives.oldest, options), lives, options),
        reached=AtAge(age=reached, **vars(from_draws(laws.survival(reached), laws.runs, confidence))),
    )


def _within_reach(life: Quantity, lives: Lifetimes, options: Options) -> Quantity:
    """A life with no more than the records can support, unless the user vouches for the law.

    A few early failures fit a rate that falls for ever, and so promise lives that nobody has seen.
    """
    if options.names_one_law:
        return life
    few = lives.failures < FEWEST_FAILURES
    highest_floor = lives.oldest * (1 if few else _HIGHEST_FLOOR)
    if (life.lower or 0) > highest_floor or (few and life.extrapolated):
        lower = life.lower and min(life.lower, highest_floor)
        return life.model_copy(update={"estimate": None, "lower": lower, "upper": None, "extrapolated": True})
    if (life.upper or 0) > BEYOND_REACH * lives.oldest:
        return life.model_copy(update={"estimate": None if few else life.estimate, "upper": None})
    return life


def _mean_from_laws(fits: Sequence[LawFit], laws: PlausibleLaws, oldest: float, options: Options) -> Quantity:
    outliving = laws.estimate.survival(oldest).item()
    mean = envelope([fit.mean or Quantity(estimate=None) for fit in fits])
    if (outliving <= _MEAN_UNKNOWN or options.names_one_law) and mean.lower is not None:
        return mean.model_copy(update={"extrapolated": mean.extrapolated or outliving > _MEAN_EXTRAPOLATED})
    # Whatever happens later, the mean is at least the area under P(t) so far.
    middles = (np.arange(_AREA_POINTS) + 0.5) / _AREA_POINTS * oldest
    lower, _ = band(laws.survival(middles).mean(axis=1) * oldest, laws.runs, options.two_sided_confidence)
    return Quantity(estimate=None, lower=lower, method="simulation")


def from_records(lives: Lifetimes, curve: NonparametricCurve, options: Options) -> Estimates:
    confidence = options.two_sided_confidence
    curve = with_exact_ends(curve, lives, confidence)
    return Estimates(
        laws=[],
        gamma_life=[_life_from_records(gamma, curve) for gamma in gammas_of(options)],
        survival=[_survival_from_records(age, curve) for age in options.at],
        mean=_mean_from_records(curve, lives.failures, confidence),
        reached=_survival_from_records(_age_reached(lives), curve),
    )


def _age_reached(lives: Lifetimes) -> float:
    """The age that the oldest tenth of the units have reached, rounded down to two digits."""
    seen = lives.count > 0
    ages = np.where(lives.lower > 0, lives.lower, lives.upper)[seen]
    age = float(np.quantile(ages, 0.9, weights=lives.count[seen], method="inverted_cdf"))
    step = 10 ** (np.floor(np.log10(age)) - 1)
    return min(float(f"{np.floor(age / step + 1e-9) * step:.2g}"), age)


def _life_from_records(gamma: float, curve: NonparametricCurve) -> GammaLife:
    estimate, lower, upper = curve.age_at(gamma / 100)
    if not curve.survival[1, 0] > gamma / 100:
        lower = np.nan  # too few units to vouch for any age
    elif np.isnan(lower):
        lower = curve.age[-1]
    return GammaLife(gamma=gamma, estimate=estimate, lower=lower, upper=upper, method=curve.bounds_method)


def _survival_from_records(age: float, curve: NonparametricCurve) -> AtAge:
    estimate, lower, upper = curve.at([age])[:, 0]
    if np.isnan(upper) and age > curve.age[-1]:
        upper = curve.survival[2, -1]  # P never rises
    return AtAge(age=age, estimate=estimate, lower=lower, upper=upper, method=curve.bounds_method)


def _mean_from_records(curve: NonparametricCurve, failures: int, confidence: float) -> Quantity:
    seen = describe(curve)
    if seen.restricted_to is not None or failures < 2 or not (seen.mean and seen.sd):
        # The area under the band's lower edge. Between points that are known, P is at least its value at the later.
        lowest = np.nan_to_num(curve.survival[1])
        area = (lowest[:-1] if curve.method == "kaplan_meier" else lowest[1:]) @ np.diff(curve.age)
        return Quantity(estimate=None, lower=curve.age[0] + area, method=curve.bounds_method)
    # Student's bounds on the log scale, since lives are skewed.
    error = seen.sd / seen.mean / np.sqrt(failures - 1)
    stretch = np.exp(special.stdtrit(failures - 1, (1 + confidence) / 2) * error)
    return Quantity(estimate=seen.mean, lower=seen.mean / stretch, upper=seen.mean * stretch, method="t")
