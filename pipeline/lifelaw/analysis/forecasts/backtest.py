"""A dated log tested on its own past, and the forecast that this test supports."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from lifelaw.analysis.forecasts import weighing
from lifelaw.analysis.forecasts.forecasters import FORECASTERS, Forecasters, InService, Steps
from lifelaw.analysis.forecasts.weighing import Outcome, Trial
from lifelaw.analysis.histories import Histories, covered
from lifelaw.fitting.prediction import CountPrediction
from lifelaw.goodness.selection import FEWEST_FAILURES
from lifelaw.lifetimes import Array
from lifelaw.result.outlook import Blend, Forecast, ForecastPeriod, PastForecast

# The expected failures from now to the end of a period, and their distribution.
Predict = Callable[[float], tuple[float, CountPrediction]]

# In days: the longest of these that the log holds six times is its step.
_STEPS, _STEPS_IN_LOG = (30, 15, 7), 6
_MOST_TRIALS = 24
# A step in which less of the units' time was watched tests nothing.
_LEAST_WATCHED = 0.5
# The report's own law may differ by this factor from the range of the forecasters, which alone were tested.
_BEYOND_TESTED = 1.25
# Drift adds up, so the extra variance grows as this power of the period's length in steps.
_DRIFT = 0.3
_PAST_DRAWS = 20
_HAIR_DAYS = 1e-6


class Backtest:
    """The forecasts that the log would have given at the start of each of its last steps, and what then came.

    `logged` are its histories without the gaps in logging, and `now` is its last moment.
    """

    def __init__(self, logged: Histories, now: float, serving: InService, renewed: bool) -> None:
        assert logged.days_per_unit
        self._logged, self._serving, self._renewed = logged, serving, renewed
        self._days_per_unit = logged.days_per_unit
        self._opened, self._closed = logged.origin + logged.entry, logged.origin + logged.exit
        days = (now - self._opened.min()) * self._days_per_unit
        self._step = next((step for step in _STEPS if days >= _STEPS_IN_LOG * step), _STEPS[-1]) / self._days_per_unit
        self._steps = self._in_steps(now)
        self._last = self._steps.failures.size
        self._past: list[Outcome] = []
        for number in range(max(self._last - _MOST_TRIALS, 2), self._last):
            self._past += self._tried(number)
        self._today = Forecasters(logged, self._steps, renewed)
        trial = _trial(self._today, serving, np.full(serving.age.size, self._step))
        self._weights = weighing.weights_of(trial, self._last, self._past)

    def _in_steps(self, now: float) -> Steps:
        """Steps that end at midnights, counted back from the last. The first may be short, and the last runs to now."""
        midnight = np.floor(now * self._days_per_unit + _HAIR_DAYS) + _HAIR_DAYS
        count = max(int(np.ceil((midnight / self._days_per_unit - self._opened.min()) / self._step)), 1)
        edges = midnight / self._days_per_unit - self._step * np.arange(count, -1, -1)
        edges[-1] = max(edges[-1], now)
        failures = np.bincount(np.searchsorted(edges[1:-1], self._logged.failed_at), self._logged.failures.count, count)
        exposure = np.diff(covered(self._opened, self._closed, self._logged.count, edges))
        return Steps(edges, failures.astype(float), exposure.clip(min=0))

    def _tried(self, number: int) -> list[Outcome]:
        """The forecast made after this many steps, with its outcome; none if too little of the next step was watched.

        A unit that was withdrawn within the step counts until it left, and one that arrived does not count.
        """
        logged, known, start = self._logged, self._steps.first(number), self._steps.edges[number]
        serving = (self._opened <= start) & (self._closed > start)
        units = InService(start - logged.origin[serving], logged.count[serving])
        if not (units.count.sum() > 0 and known.exposure.sum() > 0):
            return []
        ahead = np.minimum(self._closed[serving] - start, self._step)
        counted = serving[logged.failures.row]
        if self._renewed:
            # A part's successor takes its place, so the positions are watched as long as the log is.
            ahead = np.full(ahead.size, min(self._steps.exposure[number] / units.count.sum(), self._step))
            counted = np.ones(counted.size, dtype=bool)
        elif not logged.repairable:
            ahead[logged.failed[serving] > 0] = self._step
        if np.average(ahead, weights=units.count) < _LEAST_WATCHED * self._step:
            return []
        counted &= (logged.failed_at > start) & (logged.failed_at <= start + self._step)
        trial = _trial(Forecasters(logged.until(start), known, self._renewed), units, ahead)
        weights = weighing.weights_of(trial, number, self._past)
        return [Outcome(number, trial, weights, float(logged.failures.count[counted].sum()))]

    def revised(self, period: float, expected: float, by_law: CountPrediction) -> tuple[float, CountPrediction]:
        """The blend of the law's forecast for this period with its rivals'."""
        means = self._today.expected(self._serving, np.full(self._serving.age.size, period))
        means[0] = np.clip(expected, np.nanmin(means) / _BEYOND_TESTED, np.nanmax(means) * _BEYOND_TESTED)
        weights, size = self._weights, by_law.means.size
        blend = float(weighing.blended(means, weights))
        # The law brings its own draws, and the rivals the scatter of a count.
        draws = blend * (np.maximum(by_law.means, 1e-12) / max(expected, 1e-12)) ** weights[0]
        draws *= _scatter(weighing.variance_of_fit(self._today.variances[1:], weights[1:]), size)
        extra = np.random.default_rng(1).permutation(weighing.extra_variances(self._last, self._past, size))
        extra = extra * max(period / self._step, 1) ** _DRIFT + weighing.disagreement(means, weights)
        if self._logged.repairable or self._renewed:
            # Once past errors have been seen, they include the clusters.
            chance = 1.0 if self._logged.repairable and len(self._past) >= _STEPS_IN_LOG else by_law.dispersion
            return blend, replace(by_law, means=draws, dispersion=chance + extra * draws)
        units = float(self._serving.count.sum())
        draws = np.minimum(draws, units)
        dispersion = (1 + extra * draws) * (1 - draws / units)
        return min(blend, units), replace(by_law, means=draws, dispersion=dispersion, most=int(units))

    @property
    def blend(self) -> Blend:
        weights = dict(zip(FORECASTERS, self._weights.round(3).tolist(), strict=True))
        recent = weights["last_weeks"] + weights["last_months"] + weights["rescaled_law"]
        return Blend(law=weights["law"], constant=weights["constant"], recent=recent, season=weights["season"])

    def track_record(self, confidence: float) -> list[PastForecast]:
        record = []
        for position, outcome in enumerate(self._past):
            trial, weights, start = outcome.trial, outcome.weights, self._steps.edges[outcome.step]
            mean = outcome.blend
            extra = weighing.extra_variances(outcome.step, self._past[:position], _PAST_DRAWS)
            extra = extra + weighing.variance_of_fit(trial.variances, weights)
            extra += weighing.disagreement(trial.means, weights)
            expected = CountPrediction(np.full(extra.size, mean), 1 + extra * mean).interval(mean, confidence)
            dates = self._date(start), self._date(start + self._step)
            record.append(PastForecast(start=dates[0], end=dates[1], expected=expected, failures=int(outcome.failures)))
        return record

    def _date(self, moment: float) -> str:
        return str(np.datetime64(round(moment * self._days_per_unit), "D"))


def backtest_of(whole: Histories | None, logged: Histories | None, renewed: bool = False) -> Backtest | None:
    """The test of a log whose failures have dates, if it has enough of them, and units in service.

    `logged` is `whole` without its gaps.
    """
    if not (whole and logged and whole.exactly_dated and whole.in_service.any()):
        return None
    if logged.failures.count.sum() < FEWEST_FAILURES or not logged.count @ (logged.exit - logged.entry) > 0:
        return None
    serving = whole.in_service > 0
    ages, row = np.unique(whole.exit[serving], return_inverse=True)
    units = InService(ages, np.bincount(row, whole.in_service[serving]).astype(float))
    return Backtest(logged.survivors_merged(), float((whole.origin + whole.exit).max()), units, renewed)


def forecast_from(
    by_law: Predict, ends: Sequence[float], in_service: int, backtest: Backtest | None, confidence: float
) -> Forecast:
    """The failures and spares from now to each of the `ends`: by the law, as revised by the log's own past."""
    periods = []
    for end in ends:
        expected, prediction = backtest.revised(end, *by_law(end)) if backtest else by_law(end)
        failures = prediction.interval(expected, confidence)
        periods.append(ForecastPeriod(end=end, failures=failures, spares=prediction.covering(confidence)))
    if not backtest:
        return Forecast(in_service=in_service, periods=periods)
    return Forecast(
        in_service=in_service, periods=periods, blend=backtest.blend, track_record=backtest.track_record(confidence)
    )


def _trial(forecasters: Forecasters, units: InService, ahead: Array) -> Trial:
    log_odds = weighing.log_odds_of_law(forecasters.evidence_of_ageing, forecasters.unseen_share(units, ahead))
    return Trial(forecasters.expected(units, ahead), forecasters.variances, log_odds)


def _scatter(variance: float, size: int) -> Array:
    """Even quantiles of a gamma law with the mean 1, in an order that has nothing to do with the law's draws."""
    shape = 1 / max(variance, 1e-9)
    return np.random.default_rng(0).permutation(special.gammaincinv(shape, (np.arange(size) + 0.5) / size) / shape)
