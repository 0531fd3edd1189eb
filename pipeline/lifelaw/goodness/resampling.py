"""The parametric bootstrap: draw as the data were observed, refit, and see how often the misfit is as large."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from lifelaw.fitting.fitted import Maximum
from lifelaw.fitting.likelihood import Likelihood, Terms
from lifelaw.fitting.solver import NO_MAXIMUM, Problem, Solutions, maximise_each
from lifelaw.goodness.stopping import stopping_rule
from lifelaw.laws.distribution import Distribution
from lifelaw.lifetimes import Array

# A block is this much larger than seems needed, since another round costs more than a few spare resamples.
_SPARE_SHARE, _SPARE = 1.05, 4
_BLOCK_CELLS = 48_000
_REFIT_TOLERANCE = 5e-2
_REFIT_STEPS = 20


class Samples(Protocol):
    """A batch of data sets, all observed in one way."""

    @property
    def terms(self) -> Sequence[Terms]: ...

    @property
    def first_failure(self) -> Array: ...

    @property
    def failures(self) -> Array: ...

    def misfit(self, fitted: Distribution) -> Array: ...


class Resampler(Protocol):
    @property
    def observed(self) -> Samples: ...

    @property
    def width(self) -> int:
        """About how many numbers one sample holds."""

    def draw(self, truth: Distribution, samples: int, rng: np.random.Generator) -> Sequence[Samples]:
        """The same resamples under each way of reading them; mostly there is one."""


class Bootstrap:
    """One law's test on one set of lives, a block of resamples at a time.

    `maxima` are the fits under each way of reading the data, likeliest first; each resample takes its own likeliest.
    Resamples that have no fit are passed over, since the observed sample is known to have one.
    """

    def __init__(
        self, resampler: Resampler, maxima: Sequence[Maximum], resamples: int, alpha: float, rng: np.random.Generator
    ) -> None:
        self._resampler, self._maxima, self._rng = resampler, maxima, rng
        self._truths = [maximum.distribution for maximum in maxima]
        self.statistic = float(resampler.observed.misfit(self._truths[0])[0])
        self._rule = stopping_rule(resamples, alpha)
        self.decided = False
        self._exceeded, self._drawn = np.zeros(0, dtype=bool), 0
        self._block: Sequence[Samples] = ()

    @property
    def broke_down(self) -> bool:
        """Under a fifth of the resamples can be refitted."""
        return bool(np.isnan(self.statistic) or self._drawn > 5 * self._exceeded.size + 200)

    @property
    def resamples(self) -> int:
        return self._exceeded.size

    @property
    def p_value(self) -> float | None:
        return self._rule.p_value(self._exceeded) if self.decided else None

    def draw(self) -> list[Problem]:
        """The next block, to be refitted under each way of reading it."""
        self._block = self._resampler.draw(self._truths[0], self._block_size(), self._rng)
        return [_refit(*trial) for trial in zip(self._block, self._maxima, self._truths, strict=True)]

    def _block_size(self) -> int:
        needed = int(_SPARE_SHARE * self._rule.likely_needed(self._exceeded)) + _SPARE
        return min(needed, max(_BLOCK_CELLS // self._resampler.width, 8))

    def count(self, problems: Sequence[Problem], solutions: Sequence[Solutions]) -> None:
        refits = [_misfits(*trial) for trial in zip(self._block, problems, solutions, strict=True)]
        misfits, loglik = (np.array(values) for values in zip(*refits, strict=True))
        self._drawn += loglik.shape[1]
        likeliest = np.take_along_axis(misfits, loglik.argmax(axis=0)[None], axis=0)[0, loglik.max(axis=0) > -np.inf]
        # Counts can tie exactly; a fair coin keeps the test at its level.
        tied = np.abs(likeliest - self.statistic) <= 1e-3 * abs(self.statistic)
        exceeded = np.where(tied, self._rng.random(likeliest.size) < 0.5, likeliest > self.statistic)
        self._exceeded = np.append(self._exceeded, exceeded)
        if stop := self._rule.stop(self._exceeded):
            self._exceeded, self.decided = self._exceeded[:stop], True


def run_in_step(bootstraps: Sequence[Bootstrap]) -> None:
    """The blocks of all those that are still undecided are refitted together."""
    while going := [bootstrap for bootstrap in bootstraps if not (bootstrap.decided or bootstrap.broke_down)]:
        blocks = [bootstrap.draw() for bootstrap in going]
        solutions = iter(
            maximise_each([problem for block in blocks for problem in block], _REFIT_TOLERANCE, _REFIT_STEPS)
        )
        for bootstrap, block in zip(going, blocks, strict=True):
            bootstrap.count(block, [next(solutions) for _ in block])


def _refit(samples: Samples, maximum: Maximum, truth: Distribution) -> Problem:
    law, first_failure = truth.law, samples.first_failure
    reference_age = law.reference_age(maximum.likelihood.reference_age, first_failure)
    start = np.empty((len(first_failure), law.size))
    for column, coordinate in enumerate(law.to_free(truth.params, reference_age)):
        start[:, column] = np.ravel(coordinate)
    return Problem(Likelihood(law, samples.terms, reference_age), start)


def _misfits(samples: Samples, problem: Problem, solutions: Solutions) -> tuple[Array, Array]:
    """And each resample's log-likelihood, which is -inf where it has no fit."""
    law = problem.likelihood.law
    misfits = samples.misfit(Distribution(law, problem.likelihood.params(solutions.free)))
    fitted = (solutions.outcome != NO_MAXIMUM) & (samples.failures >= law.min_failures) & ~np.isnan(misfits)
    return misfits, np.where(fitted, solutions.loglik, -np.inf)
