"""The failures to expect from the units in service, at their present ages."""

from functools import partial

import numpy as np

from lifelaw.analysis.forecasts.backtest import Backtest, forecast_from
from lifelaw.analysis.forecasts.renewals import Renewals
from lifelaw.analysis.lives.plausible import laws_of, plausible_fits
from lifelaw.fitting.prediction import CountPrediction
from lifelaw.laws import LAWS
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array, Lifetimes
from lifelaw.options import Options
from lifelaw.result.common import FAR
from lifelaw.result.lives import Lives
from lifelaw.result.outlook import Forecast, ForecastPeriod

_AGES_KEPT = 60
_RATE_DRAWS = 600


def predictive_laws(lives: Lives, lifetimes: Lifetimes, rng: np.random.Generator) -> PlausibleLaws | None:
    """The plausible laws; the closest when none fits; and with too few failures, a constant rate if they allow it."""
    few = lives.selection is not None and lives.selection.verdict == "too_few_failures"
    constant = few and any(assumed.shape == 1 for assumed in lives.assumed_shapes)
    if lives.shown and not constant:
        return laws_of(plausible_fits(lives) or [lives.shown], rng)
    useful = lifetimes.informative()
    exposure = useful.count @ (useful.lower - useful.entry)
    if not exposure > 0:
        return None
    # Half a failure is added so that the estimate is above 0; the draws are those of the exact upper bound.
    counts = np.append(useful.failures + 0.5, rng.gamma(useful.failures + 1, size=_RATE_DRAWS))
    return PlausibleLaws.of_rows(LAWS["exponential"], counts[:, None] / exposure)


def period_ends(span: float, options: Options) -> list[float]:
    length = options.horizon or float(f"{span / 10:.1g}")
    return [length * number for number in range(1, options.periods + 1)]


def forecast(
    lives: Lives,
    lifetimes: Lifetimes,
    in_service: Lifetimes,
    options: Options,
    renewed: bool = False,
    backtest: Backtest | None = None,
) -> Forecast | None:
    """Each unit fails at most once. Parts that are `renewed` have successors, whose failures count too."""
    laws = predictive_laws(lives, lifetimes, np.random.default_rng(options.seed))
    if laws is None or not in_service.units:
        return None
    serving, ends = in_service.thinned(_AGES_KEPT), period_ends(lives.oldest, options)
    moments = Renewals(laws, ends[-1]).moments if renewed else partial(_first_failures, laws)

    def by_law(end: float) -> tuple[float, CountPrediction]:
        means, variances = moments(serving, end)
        return float(means[0]), CountPrediction(means, variances / np.maximum(means, 1e-300), laws.runs, laws.support)

    def marked(period: ForecastPeriod) -> ForecastPeriod:
        far = bool(serving.lower[-1] + period.end > FAR * lives.oldest)
        return period.model_copy(update={"failures": period.failures.model_copy(update={"extrapolated": far})})

    found = forecast_from(by_law, ends, in_service.units, backtest, options.confidence)
    periods = [marked(period) for period in found.periods]
    return found.model_copy(update={"periods": periods, "approximate": not lives.chosen, "renewed": renewed})


def _first_failures(laws: PlausibleLaws, serving: Lifetimes, period: float) -> tuple[Array, Array]:
    """Their mean and variance, for each draw."""
    spent = laws.cumulative_hazard(serving.lower)
    with np.errstate(all="ignore"):
        chances = np.nan_to_num(-np.expm1(spent - laws.cumulative_hazard(serving.lower + period)), nan=1).clip(0, 1)
    return chances @ serving.count, (chances * (1 - chances)) @ serving.count
