"""How far to trust each forecaster, and how far a count strays from their blend, by their past forecasts.

A count with the mean m is negative binomial, with the variance m + c·m². The extra variance c is unknown, and is
averaged over a grid. The study `drifting-forecast` checks the constants here, which were chosen on real logs.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from lifelaw.analysis.forecasts.forecasters import FORECASTERS
from lifelaw.lifetimes import Array, Numbers

_EXTRA_VARIANCES = np.array([0.002, 0.01, 0.03, 0.07, 0.15, 0.3, 0.6, 1.2])
_LOG_PRIOR_OF_EXTRA = np.log(np.array([2, 2, 2, 2, 2, 1.5, 1, 0.5]) / 13)
_LOG_PRIOR = np.log([0.5 if name.endswith("law") else 1.0 for name in FORECASTERS])
_USES_LAW = np.array([name.endswith("law") for name in FORECASTERS])
# A past forecast counts half after this many steps: for the weights, and for the extra variance.
_MEMORY_OF_WEIGHTS, _MEMORY_OF_EXTRA = 12, 8
# The evidence of ageing at which the law is as likely as any rival: at ages already seen, and at those beyond.
_EVEN_WITHIN, _EVEN_BEYOND = 3, 12
_MOST_ODDS = 20
# In log-likelihood below a perfect forecast, which is a miss by four standard deviations.
_WORST_MISS = 8


@dataclass(frozen=True)
class Trial:
    """The forecasters' means for one step, with their `variances`, and the log odds that their law is right."""

    means: Array
    variances: Array
    log_odds: float


@dataclass(frozen=True)
class Outcome:
    """A trial, the `weights` that it had, and the failures that came. `step` numbers it in time."""

    step: int
    trial: Trial
    weights: Array
    failures: float

    @cached_property
    def blend(self) -> float:
        return float(blended(self.trial.means, self.weights))

    @cached_property
    def scores(self) -> Array:
        """For each forecaster and extra variance. One that could not yet speak is credited as the one before it."""
        means = self.trial.means
        means = np.where(np.isnan(means), np.roll(means, 1), means)
        return _score(self.failures, means[:, None], _EXTRA_VARIANCES)

    @cached_property
    def score_of_law(self) -> float:
        """With no extra variance but that of its own fit."""
        return float(_score(self.failures, self.trial.means[0], self.trial.variances[0]))

    @cached_property
    def scores_of_blend(self) -> Array:
        """For each extra variance."""
        of_fit = variance_of_fit(self.trial.variances, self.weights)
        return _log_chance(self.failures, self.blend, _EXTRA_VARIANCES + of_fit)


def log_odds_of_law(evidence: float, unseen_share: float) -> float:
    """From the likelihood ratio of ageing. A slope needs more proof where it is carried to ages not yet seen."""
    even = _EVEN_WITHIN + (_EVEN_BEYOND - _EVEN_WITHIN) * unseen_share
    return min((evidence - even) / 2, float(np.log(_MOST_ODDS)))


def weights_of(trial: Trial, step: int, past: list[Outcome]) -> Array:
    """Each forecaster's posterior probability, given how likely the past counts were under its forecasts.

    The law has a second way to win: that it is simply right, with no extra variance but that of its own fit.
    """
    scores = np.tile(_LOG_PRIOR_OF_EXTRA, (len(FORECASTERS), 1))
    law_is_right = trial.log_odds
    if past:
        memory = _memory(step, past, _MEMORY_OF_WEIGHTS)
        scores += np.tensordot(memory, [outcome.scores for outcome in past], 1)
        law_is_right += float(memory @ [outcome.score_of_law for outcome in past])
    log_weights = _LOG_PRIOR + np.logaddexp.reduce(scores, axis=1) + _USES_LAW * min(trial.log_odds, 0)
    log_weights[0] = np.logaddexp(log_weights[0], law_is_right)
    return special.softmax(np.where(np.isnan(trial.means), -np.inf, log_weights))


def blended(means: Array, weights: Array) -> Array:
    """The weighted geometric mean, which one wild forecast cannot carry off. `means` has a row for each forecaster."""
    return np.exp(weights @ np.log(np.maximum(np.nan_to_num(means, nan=1), 1e-12)))


def disagreement(means: Array, weights: Array) -> float:
    """The weighted variance of the forecasts about their blend, as a share of its square."""
    return float(weights @ np.nan_to_num(np.log(np.maximum(means, 1e-12) / blended(means, weights))) ** 2)


def variance_of_fit(variances: Array, weights: Array) -> float:
    """The blend's squared relative error. The forecasters rest on the same failures, so their errors add in full."""
    return float(weights @ np.sqrt(variances)) ** 2


def extra_variances(step: int, past: list[Outcome], size: int) -> Array:
    """Even quantiles of the extra variance's posterior, given the errors of the past blends."""
    scores = _LOG_PRIOR_OF_EXTRA
    if past:
        scores = scores + _memory(step, past, _MEMORY_OF_EXTRA) @ [outcome.scores_of_blend for outcome in past]
    return _EXTRA_VARIANCES[np.searchsorted(np.cumsum(special.softmax(scores)), (np.arange(size) + 0.5) / size)]


def _memory(step: int, past: list[Outcome], half_life: float) -> Array:
    return 0.5 ** ((step - np.array([outcome.step for outcome in past])) / half_life)


def _score(count: float, mean: Numbers, extra: Numbers) -> Array:
    """The log chance, with a floor. A step that nobody foresaw must not crown the forecaster that missed it least."""
    perfect = _log_chance(count, count, _EXTRA_VARIANCES[0])
    return np.logaddexp(_log_chance(count, mean, extra), perfect - _WORST_MISS)


def _log_chance(count: float, mean: Numbers, extra: Numbers) -> Array:
    """The negative binomial's, less ln(count!), which is the same for all forecasters."""
    size, mean = 1 / extra, np.maximum(mean, 1e-9)
    ways = special.gammaln(count + size) - special.gammaln(size)
    return ways - size * np.log1p(mean / size) + count * np.log(mean / (size + mean))
