"""The reporting delay: as it was given or noticed, or fitted to the claims' own dates."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lifelaw.analysis.warranty.errors import shifts_of
from lifelaw.empirical.claims import Delay
from lifelaw.fitting.fitted import Maximum
from lifelaw.fitting.likelihood import Terms as LikelihoodTerms
from lifelaw.fitting.search import find_maximum
from lifelaw.fitting.solver import CONVERGED, maximise
from lifelaw.laws import LAWS
from lifelaw.lifetimes import Array, Lifetimes
from lifelaw.result.warranty import Terms

_LAWS = ("exponential", "gamma", "weibull", "lognormal")
_AIC_RIVAL = 4


@dataclass(frozen=True)
class FittedDelay:
    """The `estimate`, and its `alternatives`: each lies a standard error away, or follows a rival law.

    It is `too_short` if the records are too brief to show how long delays get.
    """

    estimate: Delay
    alternatives: list[Delay]
    law: str
    too_short: bool = False


def delay_of(lives: pd.DataFrame, terms: Terms, day: float | None) -> FittedDelay | None:
    """One delay for all the groups, since one office files their claims. `day` is a day in the unit of age."""
    if terms.delay is not None:
        if terms.delay == 0:
            return None
        longer = [Delay.exponential(terms.delay * np.exp(terms.delay_error))] if terms.delay_error else []
        return FittedDelay(Delay.exponential(terms.delay), longer, "exponential")
    if "delay" not in lives or not day or not (lives["delay"] > 0).any():
        return None
    claims = lives[lives["delay"].notna()]
    delays = claims["delay"].to_numpy()
    longest = np.maximum(claims["reached"] - claims["upper"], delays).to_numpy()
    return fit_delay(delays, longest, np.maximum(claims["count"].to_numpy(), claims["repeat"] > 0), day)


def fit_delay(delays: Array, longest: Array, count: Array, day: float) -> FittedDelay | None:
    """By maximum likelihood, from delays in whole days, each seen only because it was at most its `longest`.

    A claim's term is P(its delay) / F(longest), which allows for the long delays that are still unseen.
    """
    seen = Lifetimes(np.maximum(delays - day / 2, 0), delays + day / 2, count)
    plain = [found for name in _LAWS if isinstance(found := find_maximum(seen, LAWS[name]), Maximum)]
    windows, position = np.unique(longest + day / 2, return_inverse=True)
    weights = -np.bincount(position, count).astype(float)
    truncation = LikelihoodTerms("interval", weights[None], windows[None], 0 * windows[None])
    truncated = [fit for start in plain if (fit := _truncated(start, truncation))]
    fits = sorted(truncated or plain, key=_aic)
    if not fits:
        return None
    best = fits[0]
    shifted = [replace(best, free=best.free + shift) for shift in shifts_of(best.information)]
    rivals = [fit for fit in fits[1:] if _aic(fit) <= _aic(best) + _AIC_RIVAL]
    estimate = _as_delay(best)
    # Of the rivals, only the one that differs most adds to the doubt.
    furthest = sorted(map(_as_delay, rivals), key=lambda rival: abs(np.log(rival.mean / estimate.mean)))[-1:]
    return FittedDelay(estimate, [*map(_as_delay, shifted), *furthest], best.likelihood.law.name, not truncated)


def _truncated(plain: Maximum, truncation: LikelihoodTerms) -> Maximum | None:
    """None if the likelihood has no peak, or puts most delays beyond all that could have been seen."""
    likelihood = replace(plain.likelihood, terms=[*plain.likelihood.terms, truncation])
    with np.errstate(all="ignore"):
        solved = maximise(likelihood, plain.free[None])
    found = replace(
        plain, likelihood=likelihood, free=solved.free[0], loglik=solved.loglik[0], information=-solved.hessian[0]
    )
    if solved.outcome[0] != CONVERGED or found.distribution.gamma_life(50) > truncation.age.max():
        return None
    return found


def _aic(fit: Maximum) -> float:
    return 2 * fit.free.size - 2 * fit.loglik


def _as_delay(fit: Maximum) -> Delay:
    return Delay.of(fit.distribution.survival, float(fit.distribution.mean()))
