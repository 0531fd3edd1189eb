"""The power-law process, and the failures that a fleet's model expects."""

from dataclasses import replace

import numpy as np

from lifelaw.analysis.forecasts.backtest import backtest_of, forecast_from
from lifelaw.analysis.lives.forecast import period_ends
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.fitting.bounds import bounded
from lifelaw.fitting.envelope import from_draws
from lifelaw.fitting.prediction import CountPrediction
from lifelaw.fitting.search import NoFit, find_maximum
from lifelaw.fitting.targets import Target
from lifelaw.fitting.uncertainty import draw_laws, uncertainty_of
from lifelaw.laws.distribution import Distribution
from lifelaw.laws.weibull import WEIBULL
from lifelaw.lifetimes import Array
from lifelaw.options import Options
from lifelaw.result.common import Curve, Quantity
from lifelaw.result.outlook import Forecast
from lifelaw.result.repairable import Departure, Logged, PowerLaw, Repairable

_DRAWS = 600
_MOMENT = 1e-4  # of a unit's age
_LATEST_SHARE = 0.15
_DEPARTURE_LEVEL = 0.01


def power_law(fleet: Fleet, dispersion: float, options: Options) -> PowerLaw | None:
    """The power-law process N(t) = (t / scale)^shape by maximum likelihood, or None if the log cannot fix it."""
    found = find_maximum(fleet.as_process(), WEIBULL)
    if isinstance(found, NoFit) or found.failures < 2:
        return None
    # Clustered failures carry less information than their number suggests.
    found = found.with_information_over(dispersion)
    params = bounded(
        found,
        [Target("param", 0), Target("param", 1)],
        options.two_sided_confidence,
        options.bounds if dispersion == 1 else "wald",
    )
    ages = np.linspace(0, fleet.watched[1].max(), 100)
    return PowerLaw(
        params=dict(zip(WEIBULL.parameters, params, strict=True)),
        loglik=found.loglik,
        curve=Curve.of(ages, found.distribution.cumulative_hazard(ages)),
        uncertainty=uncertainty_of(found),
    )


def departure(fleet: Fleet, model: Repairable, seed: int) -> Departure | None:
    """The latest stretch of the log, if its count of failures contradicts the model.

    A model can fit a long log as a whole and yet miss its end, which is what the near future is like.
    """
    entry, exit_, count = fleet.watched
    since = exit_ - _LATEST_SHARE * (exit_ - entry)
    observed = int(np.count_nonzero(fleet.failures["age"] > since[fleet.failures["position"]]))
    expected, prediction = _modelled(
        model, np.append(exit_, since), np.append(count, -count), np.random.default_rng(seed)
    )
    p_value = 2 * min(prediction.at_most(observed), 1 - prediction.at_most(observed - 1))
    return Departure(share=_LATEST_SHARE, failures=observed, expected=expected) if p_value < _DEPARTURE_LEVEL else None


def expected_failures(
    model: Repairable, ages: Array, weight: Array, rng: np.random.Generator
) -> tuple[float, CountPrediction]:
    """The expected value and the prediction of Σ weight · N(age), where N is the failures of a unit by an age.

    If the latest failures depart from the model, both are scaled to them.
    """
    expected, prediction = _modelled(model, ages, weight, rng)
    if latest := model.departure:
        return _in_proportion(latest.failures, expected / latest.expected, model.trend.dispersion, rng)
    return expected, prediction


def _modelled(model: Repairable, ages: Array, weight: Array, rng: np.random.Generator) -> tuple[float, CountPrediction]:
    """Σ weight · N(age) by the power law if there is a trend, and otherwise at a constant flow."""
    dispersion, law = model.trend.dispersion, model.power_law
    if law and law.uncertainty and model.trend.found:
        fitted = _as_distribution(law)
        distinct, row = np.unique(ages, return_inverse=True)
        weight, drawn = np.bincount(row, weight).astype(float), draw_laws(fitted, law.uncertainty, _DRAWS, rng)
        blocks = np.array_split(np.arange(distinct.size), 1 + distinct.size // 2000)
        means = np.sum([drawn.cumulative_hazard(distinct[block]) @ weight[block] for block in blocks], axis=0)
        return float(fitted.cumulative_hazard(distinct) @ weight), CountPrediction(means, dispersion)
    logged = _logged(model)
    return _in_proportion(logged.failures, float(ages @ weight) / logged.time, dispersion, rng)


def _in_proportion(
    observed: int, multiple: float, dispersion: float, rng: np.random.Generator
) -> tuple[float, CountPrediction]:
    """The count over a multiple of the exposure that gave `observed` failures. Its mean has a gamma law."""
    means = rng.gamma(observed / dispersion + 1, dispersion, _DRAWS) * multiple
    return observed * multiple, CountPrediction(means, dispersion)


def _as_distribution(law: PowerLaw) -> Distribution:
    """The Weibull law whose cumulative hazard is the power law's N(t)."""
    return Distribution(WEIBULL, tuple(parameter.estimate for parameter in law.params.values()))


def _time_watched(model: Repairable) -> float:
    return model.operating_time + model.restoration_time + model.maintenance_time


def _logged(model: Repairable) -> Logged:
    return model.logged or Logged(failures=model.failures, time=_time_watched(model))


def relative_cumulative(model: Repairable, ages: Array) -> Array:
    """The failures to expect of a machine by each age, but for a constant factor."""
    if model.follows_power_law and model.power_law:
        return _as_distribution(model.power_law).cumulative_hazard(ages)
    return ages


def mtbf_now(fleet: Fleet, model: Repairable, options: Options) -> Quantity | None:
    """One over the mean failure flow of the units in service at their present ages.

    It is None where the average over the log serves: with no trend, and no gap in logging.
    """
    if not (model.follows_power_law or model.logged):
        return None
    age, count = fleet.watched[1], fleet.in_service
    # The flow over the last moment of each watch.
    ages, weight = np.append(age, age * (1 - _MOMENT)), np.append(count, -count) / np.tile(_MOMENT * age + 1e-300, 2)
    flow, prediction = expected_failures(model, ages, weight / count.sum(), np.random.default_rng(options.seed))
    working = 1 - (model.restoration_time + model.maintenance_time) / _logged(model).time
    with np.errstate(divide="ignore"):
        return from_draws(working / np.append(flow, prediction.means), [slice(1, None)], options.two_sided_confidence)


def forecast(fleet: Fleet, model: Repairable, options: Options) -> Forecast:
    """The failures to expect of the units in service, from now to the end of each coming period."""
    age, count = fleet.watched[1], fleet.in_service

    def by_law(end: float) -> tuple[float, CountPrediction]:
        rng = np.random.default_rng(options.seed)
        return expected_failures(model, np.append(age + end, age), np.append(count, -count), rng)

    # The silence of machines that may have left the service is no gap: their failures have indeed stopped.
    logged = replace(fleet, unlogged=tuple(gap for gap in fleet.unlogged if not gap.idle)).logged
    backtest = backtest_of(fleet.histories, logged.histories)
    found = forecast_from(by_law, period_ends(age.max(), options), int(count.sum()), backtest, options.confidence)
    approximate = model.trend.verdict in ("too_few_failures", "undecided") or model.departure is not None
    return found.model_copy(update={"approximate": approximate})
