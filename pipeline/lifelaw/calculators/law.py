"""Everything that follows from one law."""

import numpy as np

from lifelaw.analysis.lives.curves import plot_ages
from lifelaw.analysis.lives.plausible import distribution_of
from lifelaw.analysis.lives.summary import gammas_of
from lifelaw.calculators.given_law import Calculation, GivenLaw
from lifelaw.calculators.quadrature import gauss
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array
from lifelaw.result.answers import LawAnswer
from lifelaw.result.common import AtAge, GammaLife, Quantity

# Q at the top of each reliability class, with room for rounding.
_CLASS_LIMITS = np.array([0.1, 0.01, 1e-3, 1e-4]) * (1 + 1e-9)
# Logs of the cumulative hazard still to come; outside them lies under 10⁻¹⁰ of the mean.
_LOG_HAZARDS = np.linspace(-25, 6.2, 209)
# Each brings the mode four times closer, down to a millionth of the law's spread.
_ZOOMS = 10


def law_values(source: GivenLaw, calculation: Calculation, given: float | None = None) -> LawAnswer:
    law, options, quantity = source.laws, calculation.options, calculation.quantity
    named = distribution_of(source.fit) if source.fit else law.estimate
    ages, gammas = np.array(options.at), gammas_of(options)

    def at_ages(rows: Array) -> list[AtAge]:
        return calculation.at_ages(options.at, rows)

    def gamma_lives(start: float | None) -> list[GammaLife]:
        spent = 0 if start is None else law.cumulative_hazard(start)
        reached = {gamma: law.age_at(spent - np.log(gamma / 100)) for gamma in gammas}
        return [
            GammaLife(gamma=gamma, **vars(quantity(age - (start or 0), age[0, 0]))) for gamma, age in reached.items()
        ]

    if (unborn := law.failure(0)[0, 0]) > 0.01:
        calculation.warn("negative_ages", percent=round(100 * unborn, 1))
    with np.errstate(all="ignore"):
        mean, bounded_mean = law.mean(), _mean(source, calculation)
        sd = np.sqrt(law.mean_square() - mean**2)
        upper_quartile = law.gamma_life(25)
        drawn = plot_ages(plot_end(law))
        later = np.exp(np.minimum(law.cumulative_hazard(given or 0) - law.cumulative_hazard(ages), 0))
        return LawAnswer(
            **calculation.about,
            law=named.law.name,
            laws=[drawn.law.name for drawn in law.drawn],
            params=source.fit.params if source.fit else _parameters(law, calculation),
            lambda0=np.ravel(named.params[1] ** -named.params[0])[0] if named.law.name == "weibull" else None,
            mean=bounded_mean,
            sd=quantity(sd, mean[0, 0]),
            variation=quantity(sd / mean, mean[0, 0]),
            median=calculation.life(law.gamma_life(50)),
            mode=calculation.life(_mode(law)),
            probable_deviation=quantity((upper_quartile - law.gamma_life(75)) / 2, upper_quartile[0, 0]),
            gamma_life=gamma_lives(None),
            survival=at_ages(law.survival(ages)),
            failure=at_ages(law.failure(ages)),
            density=at_ages(law.density(ages)),
            hazard=at_ages(law.hazard(ages)),
            residual_life=at_ages(np.transpose([_residual_life(law, age) for age in ages]).reshape(len(mean), -1)),
            mean_up_to=at_ages(np.transpose([_mean_up_to(law, age) for age in ages]).reshape(len(mean), -1)),
            reliability_class=at_ages((law.failure(ages)[..., None] <= _CLASS_LIMITS).sum(axis=-1)),
            given=given,
            conditional=[] if given is None else at_ages(later),
            residual_gamma_life=[] if given is None else gamma_lives(given),
            curves={name: calculation.curve(drawn, getattr(law, name)(drawn)) for name in ("survival", "hazard")},
        )


def _parameters(law: PlausibleLaws, calculation: Calculation) -> dict[str, Quantity]:
    columns = zip(*(distribution.params for distribution in (law.estimate, *law.drawn)), strict=True)
    names = law.estimate.law.parameters
    return {name: calculation.quantity(np.vstack(rows)) for name, rows in zip(names, columns, strict=True)}


def _mean(source: GivenLaw, calculation: Calculation) -> Quantity:
    """While most units outlive the records, the mean is made of ages that nobody has seen."""
    law = source.laws
    mean = calculation.life(law.mean())
    if np.isfinite(calculation.oldest) and law.estimate.survival(calculation.oldest).item() > 0.5:
        calculation.warn("mean_unknown")
        return mean.model_copy(update={"upper": mean.upper if source.vouched_for else None, "extrapolated": True})
    return mean


def plot_end(law: PlausibleLaws) -> float:
    """The age by which nearly all the units that ever fail have failed."""
    best = law.estimate
    return float(best.age_at(-np.log1p(-0.98 * best.failure(1e300)))[0, 0])


def _residual_life(law: PlausibleLaws, age: float) -> Array:
    """The cumulative hazard still to come is a unit exponential, and the trapezoid rule averages over its logarithm."""
    ahead = np.exp(_LOG_HAZARDS)
    left = np.nan_to_num(law.age_at(law.cumulative_hazard(age) + ahead) - age, posinf=0)
    average = left @ (ahead * np.exp(-ahead)) * (_LOG_HAZARDS[1] - _LOG_HAZARDS[0])
    return np.where(np.isfinite(law.mean()[:, 0]), average, np.inf)


def _mean_up_to(law: PlausibleLaws, age: float) -> Array:
    """∫P dt from 0 to the age, in panels that break at the law's own quantiles."""
    quantiles = law.estimate.age_at(np.exp(_LOG_HAZARDS)).ravel()
    ages, weights = gauss(np.union1d(np.linspace(0, age, 9), quantiles[(quantiles > 0) & (quantiles < age)]))
    return law.survival(ages) @ weights


def _mode(law: PlausibleLaws) -> Array:
    """The age of the greatest density: the best of the law's quantiles, then of ever finer steps around it."""
    quantiles = ages = law.age_at(np.exp(_LOG_HAZARDS[::2]))
    for _ in range(_ZOOMS):
        best = np.nan_to_num(law.density(ages), nan=0).argmax(axis=1, keepdims=True)
        low, mode, high = (np.take_along_axis(ages, (best + step).clip(0, ages.shape[1] - 1), 1) for step in (-1, 0, 1))
        ages = low + (np.where(np.isfinite(high), high, 2 * mode) - low) * np.linspace(0, 1, 9)
    # A density that falls from the start is greatest at age 0, for which the first quantile stands.
    is_at_start = (mode <= 1.001 * quantiles[:, :1]) & (np.abs(mode) < 1e-6 * law.gamma_life(90))
    return np.where(is_at_start, 0, mode)
