"""Figures under a warranty: less sure for the delay and the usage, and extrapolated past the limit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from lifelaw.analysis.warranty.errors import log_margin
from lifelaw.fitting.envelope import envelope
from lifelaw.fitting.fitted import Maximum
from lifelaw.fitting.likelihood import Likelihood
from lifelaw.fitting.solver import CONVERGED, maximise
from lifelaw.laws import LAWS
from lifelaw.laws.distribution import Distribution
from lifelaw.lifetimes import Array, Lifetimes, Numbers
from lifelaw.result.common import AtAge, GammaLife, Quantity, significant
from lifelaw.result.lives import Estimates, LawFit, Lives, Uncertainty

Figure = TypeVar("Figure", bound=Quantity)
_STORED_DIGITS = 7
# A law this far behind the best by AICc has essentially no support (Burnham and Anderson, 2002).
_NO_SUPPORT = 10


@dataclass(frozen=True)
class Refitted:
    """A law's maximum, and where it moves to on each of the alternative sets of lives."""

    maximum: Maximum
    moved: Sequence[Maximum]

    @classmethod
    def of(cls, maximum: Maximum, alternatives: Sequence[Lifetimes]) -> "Refitted":
        moved, law, reference_age = [], maximum.likelihood.law, float(maximum.likelihood.reference_age)
        for lives in alternatives:
            with np.errstate(all="ignore"):
                solved = maximise(Likelihood.of(law, lives.informative(), reference_age), maximum.free[None])
            moved.append(replace(maximum, free=solved.free[0]) if solved.outcome[0] == CONVERGED else maximum)
        return cls(maximum, moved)

    def margin(self, figure: Callable[[Distribution], Numbers], confidence: float) -> float:
        return log_margin(
            figure(self.maximum.distribution), [figure(fit.distribution) for fit in self.moved], confidence
        )


@dataclass(frozen=True)
class _Adjuster:
    """Widens figures by how far they move under `law`, and marks those past the `limit`."""

    law: Refitted | None
    limit: float
    confidence: float

    def _margin(self, figure: Callable[[Distribution], Numbers]) -> float:
        return self.law.margin(figure, self.confidence) if self.law else 0.0

    def _marked(self, value: Figure, age: float | None) -> Figure:
        past = age is not None and age > self.limit * (1 + 1e-9)
        return value.model_copy(update={"extrapolated": True}) if past else value

    def survival(self, value: AtAge) -> AtAge:
        margin = self._margin(lambda law: law.cumulative_hazard(value.age))
        return self._marked(_widened(value, margin, lambda p: -np.log(p), lambda h: np.exp(-h)), value.age)

    def rate(self, value: AtAge) -> AtAge:
        return self._marked(_widened(value, self._margin(lambda law: law.hazard(value.age))), value.age)

    def life(self, value: GammaLife) -> GammaLife:
        return self._marked(_widened(value, self._margin(lambda law: law.gamma_life(value.gamma))), value.estimate)

    def mean(self, value: Quantity) -> Quantity:
        return self._marked(_widened(value, self._margin(Distribution.mean)), value.estimate)

    def parameter(self, value: Quantity, position: int) -> Quantity:
        return _widened(value, self._margin(lambda law: np.asarray(law.params[position])))


def under_terms(
    lives: Lives, refitted: dict[str, Refitted], limit: float | None, confidence: float, rng: np.random.Generator
) -> Lives:
    """The same result, with wider bounds for the laws that were `refitted`, and marks on all that is past the limit."""

    def adjuster(law: str | None) -> _Adjuster:
        return _Adjuster(refitted.get(law or ""), limit or np.inf, confidence)

    fits = [_fit(fit, adjuster(fit.law), rng) if fit.status == "ok" else fit for fit in lives.fits]
    estimates = lives.estimates and _estimates(lives.estimates, adjuster(leading_law(lives)))
    if estimates and estimates.laws and limit:
        estimates = _with_other_tails(estimates, fits)
    return lives.model_copy(update={"fits": fits, "estimates": estimates})


def _with_other_tails(estimates: Estimates, fits: Sequence[LawFit]) -> Estimates:
    """With the bounds past the limit spanning those of each simple law that has any support.

    The ages under warranty are the very start of a life, and tell little of which law its tail follows.
    """
    aicc = {fit.law: fit.aicc for fit in fits if fit.status == "ok" and fit.aicc is not None}
    simple = [law for law in aicc if not (LAWS[law].composite or LAWS[law].fails_when_new)]
    others = [fit for fit in fits if fit.law in simple and aicc[fit.law] <= min(aicc.values()) + _NO_SUPPORT]

    def spanning(value: Figure, of_others: Sequence[Quantity]) -> Figure:
        if not (value.extrapolated and of_others):
            return value
        whole = envelope([value, *of_others])
        return value.model_copy(update={"lower": whole.lower, "upper": whole.upper, "method": whole.method})

    figures = {
        name: [
            spanning(value, [getattr(fit, name)[position] for fit in others])
            for position, value in enumerate(getattr(estimates, name))
        ]
        for name in ("survival", "gamma_life")
    }
    return estimates.model_copy(update=figures)


def leading_law(lives: Lives) -> str | None:
    """The law that gives the estimates, or else the closest."""
    if lives.estimates and lives.estimates.laws:
        return lives.estimates.laws[0]
    return lives.shown.law if lives.shown else None


def _estimates(estimates: Estimates, adjust: _Adjuster) -> Estimates:
    figures = {
        "gamma_life": [adjust.life(life) for life in estimates.gamma_life],
        "survival": [adjust.survival(value) for value in estimates.survival],
        "mean": adjust.mean(estimates.mean),
        "reached": estimates.reached and adjust.survival(estimates.reached),
    }
    return estimates.model_copy(update=figures)


def _fit(fit: LawFit, adjust: _Adjuster, rng: np.random.Generator) -> LawFit:
    figures = {
        "params": {name: adjust.parameter(value, at) for at, (name, value) in enumerate(fit.params.items())},
        "mean": fit.mean and adjust.mean(fit.mean),
        "gamma_life": [adjust.life(life) for life in fit.gamma_life],
        "survival": [adjust.survival(value) for value in fit.survival],
        "density": [adjust.rate(value) for value in fit.density],
        "hazard": [adjust.rate(value) for value in fit.hazard],
        "uncertainty": fit.uncertainty and _scattered(fit.uncertainty, adjust.law, rng),
    }
    return fit.model_copy(update=figures)


def _scattered(uncertainty: Uncertainty, law: Refitted | None, rng: np.random.Generator) -> Uncertainty:
    """With each stored draw moved at random, as the maximum moves, so that later calculations carry this doubt too."""
    if not (law and law.moved and uncertainty.draws):
        return uncertainty
    likelihood, draws = law.maximum.likelihood, np.array(uncertainty.draws)
    moves = np.array([fit.free - law.maximum.free for fit in law.moved])
    with np.errstate(all="ignore"):
        free = np.column_stack(np.broadcast_arrays(*likelihood.law.to_free(tuple(draws), likelihood.reference_age)))
        moved = likelihood.params(free + rng.standard_normal((len(free), len(moves))) @ moves)
    scattered = np.hstack(np.broadcast_arrays(*moved)).T
    scattered = np.where(np.isfinite(scattered).all(axis=0), scattered, draws)
    return uncertainty.model_copy(update={"draws": significant(scattered, _STORED_DIGITS).tolist()})


def _widened(
    value: Figure,
    margin: float,
    to_scale: Callable[[Array], Array] = np.asarray,
    from_scale: Callable[[Array], Array] = np.asarray,
) -> Figure:
    """Each bound's distance from the estimate, in the logarithm of a scale, joined with the margin as errors join."""
    if not margin or value.estimate is None:
        return value
    bounds = {}
    for side in ("lower", "upper"):
        if (bound := getattr(value, side)) is None:
            continue
        with np.errstate(all="ignore"):
            centre, end = to_scale(np.array([value.estimate, bound]))
            distance = np.log(end / centre)
        if np.isfinite(distance):
            bounds[side] = float(from_scale(centre * np.exp(np.sign(distance) * np.hypot(distance, margin))))
    return value.model_copy(update=bounds)
