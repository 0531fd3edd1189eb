"""Rival forecasters. Each says, from what a dated log held at one moment, how many failures are to come."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifelaw.analysis.forecasts.renewals import Renewals
from lifelaw.analysis.histories import Histories
from lifelaw.fitting.poisson import fit_poisson
from lifelaw.laws.distribution import Distribution
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.laws.weibull import WEIBULL
from lifelaw.lifetimes import Array, Lifetimes

# The order of every array that has an entry for each forecaster.
FORECASTERS = ("law", "rescaled_law", "constant", "last_weeks", "last_months", "season")
# In days: the weight of a failure halves for each such time that lies between it and the forecast.
_WEEKS, _MONTHS, _SEASON = 15, 60, 90
_YEAR = 365.25
_SEASON_NEEDS, _SEASON_LOOKS_BACK = 390, 4 * _YEAR
_STEPS_FOR_RESCALING = 8
_AGE_EDGES = np.append(0, np.geomspace(1e-3, 1, 40))
_FAILURES_FOR_SHAPE = 5
_SHAPES = (0.1, 10)
_AGES_KEPT = 12
# Half a failure is added to a count, as Jeffreys' prior does, so that no rate is 0.
_HALF = 0.5
# The variance of the log of a Weibull law's forecast is about this over the number of failures behind it.
_LAW_VARIANCE = 3


@dataclass(frozen=True)
class Steps:
    """A log's failures and exposure in steps of time. `edges` are moments, in units of age."""

    edges: Array
    failures: Array
    exposure: Array

    def first(self, count: int) -> "Steps":
        return Steps(self.edges[: count + 1], self.failures[:count], self.exposure[:count])


@dataclass(frozen=True)
class InService:
    """The `count` units of each `age` for which a forecast is made."""

    age: Array
    count: Array


class Forecasters:
    """What can be forecast at the end of `steps`, from the `histories` as they stood then."""

    def __init__(self, histories: Histories, steps: Steps, renewed: bool) -> None:
        assert histories.days_per_unit
        self._histories, self._steps, self._renewed = histories, steps, renewed
        self._days_per_unit = histories.days_per_unit
        self._days_back = (steps.edges[-1] - steps.edges[1:]) * histories.days_per_unit
        self._failures = max(float(steps.failures.sum()), _HALF)
        self._constant_rate = self._failures / steps.exposure.sum()
        self.law, self.evidence_of_ageing = _weibull_of(histories)

    @cached_property
    def variances(self) -> Array:
        """The squared relative error of each forecaster's mean that comes of resting on few failures."""
        weeks, months, season = (1 / self._failures_behind(half_life) for half_life in (_WEEKS, _MONTHS, _SEASON))
        return np.array([_LAW_VARIANCE / self._failures, months, 1 / self._failures, weeks, months, season])

    def expected(self, units: InService, ahead: Array) -> Array:
        """Each forecaster's failures among these units, each within its own time `ahead`. NaN if it cannot say."""
        by_law = self._by_law(units, ahead)
        rates = [self._constant_rate, self._recent_rate(_WEEKS), self._recent_rate(_MONTHS)]
        rates.append(self._seasonal_rate(float(ahead.max())))
        by_rates = [self._total(units, rate * ahead) for rate in rates]
        return np.array([by_law, by_law * self._level_against_law, *by_rates])

    def unseen_share(self, units: InService, ahead: Array) -> float:
        """The share of the law's forecast that falls on units which will be older than any seen so far."""
        hazard = units.count * (self.law.cumulative_hazard(units.age + ahead) - self.law.cumulative_hazard(units.age))
        return float(hazard[units.age + ahead > _oldest(self._histories)].sum() / max(hazard.sum(), 1e-300))

    def _total(self, units: InService, hazard: Array) -> float:
        """The failures of units with this cumulative hazard ahead. A unit that is not put back fails once at most."""
        recurs = self._histories.repairable or self._renewed
        return float(units.count @ (hazard if recurs else -np.expm1(-hazard)))

    def _by_law(self, units: InService, ahead: Array) -> float:
        law = self.law
        if not self._renewed:
            return self._total(units, law.cumulative_hazard(units.age + ahead) - law.cumulative_hazard(units.age))
        laws = PlausibleLaws.of_rows(WEIBULL, *(np.array([[value]]) for value in law.params))
        serving, period = Lifetimes.from_ages(units.age, False, count=units.count), float(ahead.max())
        return float(Renewals(laws, period).moments(serving.thinned(_AGES_KEPT), period)[0][0])

    def _weights(self, half_life: float) -> Array:
        return 0.5 ** (self._days_back / half_life)

    def _failures_behind(self, half_life: float) -> float:
        """The count that would be as precise as the weighted one."""
        weights = self._weights(half_life)
        return float((weights @ self._steps.failures + _HALF) * weights.sum() / (weights @ weights))

    def _recent_rate(self, half_life: float, seasons: Array | float = 1.0) -> float:
        """Weighted failures over weighted exposure. With little of either, it tends to the whole log's rate."""
        weights, steps = self._weights(half_life), self._steps
        exposure = weights @ (steps.exposure * seasons) + _HALF / self._constant_rate
        return float((weights @ steps.failures + _HALF) / exposure)

    @cached_property
    def _level_against_law(self) -> float:
        """The failures of the last months, over those that the law expects of them."""
        histories, recent = self._histories, slice(-_STEPS_FOR_RESCALING, None)
        edges = self._steps.edges[-_STEPS_FOR_RESCALING - 1 :, None]
        ages = np.clip(edges - histories.origin, histories.entry, histories.exit)
        expected, weights = np.diff(self.law.cumulative_hazard(ages) @ histories.count), self._weights(_MONTHS)[recent]
        return float((weights @ self._steps.failures[recent] + _HALF) / (weights @ expected + _HALF))

    def _seasonal_rate(self, period: float) -> float:
        """The recent rate with the yearly wave taken out, times the wave's mean over the coming period."""
        if self._yearly_wave is None:
            return np.nan
        edges = self._steps.edges
        past = np.exp(self._harmonics((edges[:-1] + edges[1:]) / 2) @ self._yearly_wave)
        coming = np.exp(self._harmonics(edges[-1] + period * np.linspace(0.01, 0.99, 50)) @ self._yearly_wave)
        return self._recent_rate(_SEASON, past) * float(coming.mean())

    @cached_property
    def _yearly_wave(self) -> Array | None:
        """The coefficients of sine and cosine in a Poisson regression that also has a steady drift."""
        steps = self._steps
        used = (steps.exposure > 0) & (self._days_back < _SEASON_LOOKS_BACK)
        if np.diff(steps.edges)[used].sum() * self._days_per_unit < _SEASON_NEEDS:
            return None
        middles = (steps.edges[:-1] + steps.edges[1:]) / 2
        design = np.column_stack([np.ones(middles.size), self._days_back / _YEAR, self._harmonics(middles)])
        start = np.array([np.log(self._constant_rate), 0, 0, 0])
        fit = fit_poisson(design[used], steps.failures[used], steps.exposure[used], start)
        return fit.coefficients[2:] if fit.converged else None

    def _harmonics(self, moments: Array) -> Array:
        angle = 2 * np.pi * moments * self._days_per_unit / _YEAR
        return np.column_stack([np.sin(angle), np.cos(angle)])


def _oldest(histories: Histories) -> float:
    return float(histories.exit[histories.exit > histories.entry].max())


def _weibull_of(histories: Histories) -> tuple[Distribution, float]:
    """The Weibull law or power-law process, and twice its gain in log-likelihood over a constant rate.

    It is refitted at every past date, so the shape comes from a Poisson regression on bins of age, which is quick.
    """
    oldest = _oldest(histories)
    observed, exposure = histories.by_age(_AGE_EDGES * oldest)
    used, total = exposure > 1e-9 * exposure.sum(), observed.sum()
    shape, evidence = 1.0, 0.0
    if total >= _FAILURES_FOR_SHAPE and used.sum() > 1:
        log_age = np.log((_AGE_EDGES[:-1] + _AGE_EDGES[1:]) / 2)[used]
        design, constant = np.column_stack([np.ones(log_age.size), log_age]), np.log(total / exposure.sum())
        fit = fit_poisson(design, observed[used], exposure[used], np.array([constant, 0]))
        if fit.converged:
            shape = float(np.clip(1 + fit.coefficients[1], *_SHAPES))
            evidence = float(2 * observed[used] @ (design @ fit.coefficients - constant))
    lived = histories.count @ ((histories.exit / oldest) ** shape - (histories.entry / oldest) ** shape)
    return Distribution(WEIBULL, (shape, oldest * (lived / max(total, _HALF)) ** (1 / shape))), evidence
