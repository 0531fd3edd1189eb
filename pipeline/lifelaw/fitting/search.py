"""From records to the highest regular maximum of a law's likelihood, or the reason that there is none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from lifelaw.fitting.fitted import Maximum
from lifelaw.fitting.likelihood import Likelihood
from lifelaw.fitting.solver import CONVERGED, NO_MAXIMUM, Problem, Solutions, maximise_each
from lifelaw.laws.law import Law
from lifelaw.laws.starting_values import StartingValues
from lifelaw.laws.weibull import WEIBULL
from lifelaw.lifetimes import Array, Lifetimes

if TYPE_CHECKING:
    from lifelaw.result.lives import Status

# Starts are tried on at most this many rows of each kind.
_SEARCH_ROWS = 1000
# Suspensions shape the likelihood only broadly, so still fewer ages can stand for them there.
_SEARCH_SUSPENSIONS = 60
# So can they for over `_SEARCH_ROWS` failures. What this hides is a chance cluster of a few ages, not a population.
_SEARCH_FAILURES = 120
_COMPOSITE_STEPS = 60


@dataclass(frozen=True)
class NoFit:
    status: "Status"
    reason: str  # a key under `lives.reason` in the catalogue


class Search:
    """What the search for every law's maximum on one set of lives has in common."""

    def __init__(self, lifetimes: Lifetimes) -> None:
        self.lifetimes = lifetimes.informative()

    @cached_property
    def first_failure(self) -> float:
        return float(self.lifetimes.upper.min(where=self.lifetimes.count > 0, initial=np.inf))

    @cached_property
    def starting(self) -> StartingValues:
        return StartingValues(self.lifetimes.thinned(_SEARCH_ROWS))

    @property
    def thinned(self) -> bool:
        return self._rough.width < self._whole.width

    @cached_property
    def _whole(self) -> Likelihood:
        return Likelihood.of(WEIBULL, self.lifetimes, 1.0)

    @cached_property
    def _rough(self) -> Likelihood:
        fewer = self.starting.lifetimes
        terms = (self._whole if fewer is self.lifetimes else Likelihood.of(WEIBULL, fewer, 1.0)).terms
        columns = {"survival": _SEARCH_SUSPENSIONS}
        if np.count_nonzero(self.lifetimes.failed) > _SEARCH_ROWS:
            columns["density"] = _SEARCH_FAILURES
        terms = [term.coarsened(columns[term.kind]) if term.kind in columns else term for term in terms]
        return Likelihood(WEIBULL, terms, 1.0)

    def likelihood(self, law: Law, whole: bool) -> Likelihood:
        terms = (self._whole if whole else self._rough).terms
        return Likelihood(law, terms, law.reference_age(self.starting.typical_age, self.first_failure))

    def obstacle(self, law: Law) -> NoFit | None:
        lifetimes = self.lifetimes
        if lifetimes.failures == 0:
            return NoFit("no_finite_maximum", "no_failures")
        if lifetimes.failures < law.min_failures:
            return NoFit("too_few_failures", "too_few")
        if law.unknowns > 1 and not ((lifetimes.lower > self.first_failure) & (lifetimes.count > 0)).any():
            return NoFit("no_finite_maximum", "one_age")
        return None

    def first_problem(self, law: Law) -> Problem:
        """A simple law has one peak, so only the best of its starts is kept."""
        rough = self.likelihood(law, whole=False)
        start = np.array(
            [law.to_free(params, rough.reference_age) for params in law.starts(self.starting)], dtype=float
        )
        return Problem(rough, start if law.composite or len(start) == 1 else start[[np.argmax(rough.value(start))]])


def find_maximum(lifetimes: Lifetimes, law: Law) -> Maximum | NoFit:
    return find_maxima([Search(lifetimes)], law)[0]


def find_maxima(searches: Sequence[Search], law: Law) -> list[Maximum | NoFit]:
    """One law on many sets of lives at once."""
    found: dict[Search, Maximum | NoFit] = {search: no for search in searches if (no := search.obstacle(law))}
    with np.errstate(all="ignore"):
        problems = {search: search.first_problem(law) for search in searches if search not in found}
        if law.composite:
            for search, best in _best_regular_maxima(problems).items():
                if isinstance(best, NoFit):
                    found[search] = best
                    del problems[search]
                else:
                    problems[search] = Problem(problems[search].likelihood, best)
        # From the maximum on the thinned rows, the whole sample needs only a step or two.
        for search, near in _solved({search: problems[search] for search in problems if search.thinned}).items():
            start = near.free if near.outcome[0] == CONVERGED else problems[search].start
            problems[search] = Problem(search.likelihood(law, whole=True), start)
        for search, solution in _solved(problems).items():
            found[search] = _maximum(search.lifetimes, problems[search].likelihood, solution)
    return [found[search] for search in searches]


def maxima_near(known: Mapping[Search, Maximum]) -> dict[Search, Maximum]:
    """For lives that differ little from those of a `known` maximum: the peak beside it, where there is one."""
    problems = {}
    with np.errstate(all="ignore"):
        for search, maximum in known.items():
            likelihood = search.likelihood(maximum.likelihood.law, whole=True)
            start = likelihood.law.to_free(maximum.distribution.params, likelihood.reference_age)
            problems[search] = Problem(likelihood, np.array([start], dtype=float))
        found = {
            search: _maximum(search.lifetimes, problems[search].likelihood, solution)
            for search, solution in _solved(problems).items()
        }
    return {search: maximum for search, maximum in found.items() if isinstance(maximum, Maximum)}


def _solved(problems: Mapping[Search, Problem], steps: int = 150) -> dict[Search, Solutions]:
    return dict(zip(problems, maximise_each(list(problems.values()), steps=steps), strict=True))


def _maximum(lifetimes: Lifetimes, likelihood: Likelihood, solution: Solutions) -> Maximum | NoFit:
    if solution.outcome[0] == NO_MAXIMUM:
        return NoFit("no_finite_maximum", likelihood.law.limit)
    if solution.outcome[0] != CONVERGED:
        return NoFit("failed", "unsettled")
    loglik, information = float(solution.loglik[0]), -solution.hessian[0]
    return Maximum(likelihood, solution.free[0], loglik, information, lifetimes.units, lifetimes.failures)


def _best_regular_maxima(problems: Mapping[Search, Problem]) -> dict[Search, Array | NoFit]:
    """A composite must do better than the plain Weibull law, which it holds."""
    plain = _solved({search: search.first_problem(WEIBULL) for search in problems})
    floors = {
        search: solution.loglik[0] + 1e-6 if solution.outcome[0] == CONVERGED else -np.inf
        for search, solution in plain.items()
    }
    return {
        search: _best_regular_maximum(problems[search].likelihood, solutions, floors[search], search.starting)
        for search, solutions in _solved(problems, _COMPOSITE_STEPS).items()
    }


def _best_regular_maximum(
    likelihood: Likelihood, solutions: Solutions, floor: float, starting: StartingValues
) -> Array | NoFit:
    law, reference_age = likelihood.law, likelihood.reference_age
    reason = law.limit
    for index in np.argsort(-solutions.loglik):
        params = law.from_free(list(solutions.free[index]), reference_age)
        if not solutions.loglik[index] > floor:
            break
        if law.is_spike(params, starting):
            reason = "spike"
        elif solutions.outcome[index] == CONVERGED:
            return np.array([law.to_free(law.in_order(params), reference_age)], dtype=float)
        elif not (solutions.loglik[solutions.outcome == CONVERGED] > solutions.loglik[index] - 1e-3).any():
            # Still climbing above every peak: a lower peak would not be the maximum.
            return NoFit("no_finite_maximum", law.limit)
    return NoFit("no_finite_maximum", reason)
