"""From records to the highest regular maximum of a law's likelihood, or the reason that there is none."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lifelaw.fitting.fitted import Maximum
from lifelaw.fitting.likelihood import Likelihood
from lifelaw.fitting.solver import CONVERGED, NO_MAXIMUM, Summits, maximise
from lifelaw.laws.law import Law
from lifelaw.laws.sketch import Sketch
from lifelaw.laws.weibull import WEIBULL
from lifelaw.lifetimes import Array, Lifetimes

if TYPE_CHECKING:
    from lifelaw.result.lives import Status

# Starts are tried on at most this many rows of each kind; the whole sample then needs only a step or two.
_SEARCH_ROWS = 1000
_COMPOSITE_STEPS = 60


@dataclass(frozen=True)
class NoFit:
    status: "Status"
    reason: str  # a key under `lives.reason` in the catalogue


def find_maximum(lifetimes: Lifetimes, law: Law) -> Maximum | NoFit:
    lifetimes = lifetimes.informative()
    if lifetimes.failures == 0:
        return NoFit("no_finite_maximum", "no_failures")
    if lifetimes.failures < law.min_failures:
        return NoFit("too_few_failures", "too_few")
    seen = lifetimes.count > 0
    first_failure = float(lifetimes.upper[seen].min())
    if law.size > 1 and lifetimes.lower[seen][-1] <= first_failure:
        return NoFit("no_finite_maximum", "one_age")
    with np.errstate(all="ignore"):
        sketch = Sketch(lifetimes.thinned(_SEARCH_ROWS))
        reference_age = law.reference_age(sketch.typical_age, first_failure)
        rough = Likelihood.of(law, sketch.lifetimes, reference_age)
        whole = rough if sketch.lifetimes is lifetimes else Likelihood.of(law, lifetimes, reference_age)
        start = np.array([law.to_free(params, reference_age) for params in law.starts(sketch)], dtype=float)
        if law.composite:
            best = _best_regular_summit(rough, start, sketch)
            if isinstance(best, NoFit):
                return best
            start = best
        elif len(start) > 1:
            start = start[[np.argmax(rough.value(start))]]
        if whole is not rough and (near := maximise(rough, start)).outcome[0] == CONVERGED:
            start = near.free
        summit = maximise(whole, start)
    if summit.outcome[0] != CONVERGED:
        return (
            NoFit("no_finite_maximum", law.limit) if summit.outcome[0] == NO_MAXIMUM else NoFit("failed", "unsettled")
        )
    loglik = float(summit.loglik[0])
    return Maximum(whole, summit.free[0], loglik, -summit.hessian[0], lifetimes.units, lifetimes.failures)


def _best_regular_summit(likelihood: Likelihood, starts: Array, sketch: Sketch) -> Array | NoFit:
    law, reference_age = likelihood.law, likelihood.reference_age
    summits: Summits = maximise(likelihood, starts, steps=_COMPOSITE_STEPS)
    plain = find_maximum(sketch.lifetimes, WEIBULL)
    floor = plain.loglik + 1e-6 if isinstance(plain, Maximum) else -np.inf
    reason = law.limit
    for index in np.argsort(-summits.loglik):
        params = law.from_free(list(summits.free[index]), reference_age)
        if not summits.loglik[index] > floor:
            break
        if law.is_spike(params, sketch):
            reason = "spike"
        elif summits.outcome[index] == CONVERGED:
            return np.array([law.to_free(law.in_order(params), reference_age)], dtype=float)
        elif not (summits.loglik[summits.outcome == CONVERGED] > summits.loglik[index] - 1e-3).any():
            # Still climbing above every peak: a lower peak would not be the maximum.
            return NoFit("no_finite_maximum", law.limit)
    return NoFit("no_finite_maximum", reason)
