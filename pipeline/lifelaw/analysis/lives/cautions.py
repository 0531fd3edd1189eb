"""What a reader must know before trusting one set of lives."""

from collections.abc import Iterator

from scipy import special

from lifelaw.fitting.fitted import Maximum
from lifelaw.fitting.search import find_maximum
from lifelaw.goodness.rounding import tied_share
from lifelaw.laws.weibull import WEIBULL
from lifelaw.lifetimes import Lifetimes
from lifelaw.result.lives import Lives
from lifelaw.support.translation import Message


def cautions(lifetimes: Lifetimes, result: Lives) -> Iterator[Message]:
    lives = lifetimes.informative()
    if result.dead_on_arrival:
        yield Message("lives.caution.dead_on_arrival", {"count": result.dead_on_arrival, "units": result.units})
    if result.empirical and (start := result.empirical.survival.age[0]) > 0:
        yield Message("lives.caution.conditional", {"age": start})
    if lives.observation == "exact" and lives.failures >= 10:
        distinct = lives.failures * (1 - tied_share(lives))
        if distinct <= min(lives.failures / 3, 20):
            yield Message("lives.caution.ties", {"failures": lives.failures, "ages": round(distinct)})
    shown, selection = result.shown, result.selection
    if shown and selection and selection.verdict == "fits":
        if not selection.tested and shown.test:
            yield Message("lives.caution.untested", {"reason": shown.test.reason})
        if result.curves and (unborn := 1 - (result.curves.survival.value[0] or 1)) > 0.01:
            yield Message("lives.caution.negative_ages", {"percent": round(100 * unborn, 1)})


def shape_cautions(lifetimes: Lifetimes, fitted: Maximum | None, alpha: float) -> Iterator[Message]:
    if fitted and (own := shape_against_prior(lifetimes, fitted, alpha)):
        yield Message("lives.caution.shape_contradicted", {"shape": float(f"{own:.2g}")})


def shape_against_prior(lifetimes: Lifetimes, fitted: Maximum, alpha: float) -> float | None:
    """The records' own Weibull shape, if it contradicts the range that was given for it.

    Twice the loss of log-likelihood is the squared distance of the two shapes over the sum of their variances.
    """
    if not fitted.likelihood.law.prior:
        return None
    own = find_maximum(lifetimes, WEIBULL)
    if isinstance(own, Maximum) and 2 * (own.loglik - fitted.loglik) > special.chdtri(1, alpha):
        return float(own.distribution.params[0])
    return None
