"""The one solver: safeguarded Newton steps, taken for a whole batch of likelihoods at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from lifelaw.fitting.batches import batches, stacked
from lifelaw.fitting.likelihood import Likelihood
from lifelaw.lifetimes import Array, Indices, Mask

UNSETTLED, CONVERGED, NO_MAXIMUM = 0, 1, 2

# The trust region: no coordinate moves further than this in a step. It doubles on success and is cut on failure.
_FIRST_REACH = 2.0
# A curvature under the first of these, relative to the largest, or under the second outright, is no peak.
_SINGULAR, _FLAT = 1e-9, 1e-8
_COFACTOR_SIGNS = np.array([[1.0, -1.0], [-1.0, 1.0]])


@dataclass(frozen=True)
class Solutions:
    """Where each climb ended. `hessian` is from the last step, which is within the tolerance of the end."""

    free: Array
    loglik: Array
    hessian: Array
    outcome: Indices

    def rows(self, first: int, last: int) -> "Solutions":
        return Solutions(*(values[first:last] for values in vars(self).values()))


@dataclass(frozen=True)
class Problem:
    """A likelihood to maximise from each row of `start`."""

    likelihood: Likelihood
    start: Array


def maximise_each(problems: Sequence[Problem], tolerance: float = 1e-4, steps: int = 150) -> list[Solutions]:
    likelihoods, rows = [problem.likelihood for problem in problems], [len(problem.start) for problem in problems]
    solved = {}
    for batch in batches(likelihoods, rows):
        sizes = [rows[position] for position in batch]
        likelihood = stacked([likelihoods[position] for position in batch], sizes)
        together = maximise(likelihood, np.vstack([problems[position].start for position in batch]), tolerance, steps)
        for position, (first, last) in zip(batch, pairwise(accumulate(sizes, initial=0)), strict=True):
            solved[position] = together.rows(first, last)
    return [solved[position] for position in range(len(problems))]


def maximise(likelihood: Likelihood, start: Array, tolerance: float = 1e-4, steps: int = 150) -> Solutions:
    """Climb from each row of `start`. The last step, shorter than `tolerance`, leaves an error of its square."""
    free = start.copy()
    loglik, gradient, hessian = likelihood.derivatives(free)
    outcome = np.full(len(free), UNSETTLED)
    reach = np.full(len(free), _FIRST_REACH)
    active = np.flatnonzero(loglik > -np.inf)
    for _ in range(steps):
        step, peaked = newton_step(gradient[active], -hessian[active])
        gain, length = np.vecdot(gradient[active], step) / 2, np.abs(step).max(axis=1)
        arrived = (length < tolerance) & (gain < tolerance)
        # Long steps that gain nothing mean a slope that levels off only at infinity.
        endless = ((gain < min(tolerance**2, 1e-4)) & (length > 0.1)) | likelihood.law.escaped(free[active])
        ended = arrived | endless | (reach[active] < 1e-9)
        if ended.any():
            found = arrived & peaked & ~endless
            if active.size == len(free) and found.all():
                return Solutions(free + step, loglik + gain, hessian, outcome + CONVERGED)
            outcome[active[arrived | endless]] = NO_MAXIMUM
            outcome[active[found]] = CONVERGED
            free[active[found]] += step[found]
            loglik[active[found]] += gain[found]
            active, step, length = active[~ended], step[~ended], length[~ended]
        if not active.size:
            break
        taken = np.minimum(length, reach[active])
        trial = free[active] + step * (taken / length)[:, None]
        climbing = likelihood if active.size == len(free) else likelihood.for_samples(active)
        value, slope, curvature = climbing.derivatives(trial)
        better = value >= loglik[active] - 1e-13 * np.abs(loglik[active])
        reach[active] = np.where(better, np.maximum(reach[active], 2 * taken), taken / 4)
        moved = active[better]
        free[moved], loglik[moved] = trial[better], value[better]
        gradient[moved], hessian[moved] = slope[better], curvature[better]
    return Solutions(free, loglik, hessian, outcome)


def newton_step(gradient: Array, information: Array) -> tuple[Array, Mask]:
    """The uphill Newton step, and whether the surface is a proper peak there."""
    inverse, peaked = positive_inverse(information)
    return np.vecdot(inverse, gradient[:, None, :]), peaked


def positive_inverse(matrix: Array) -> tuple[Array, Mask]:
    """The inverse with negative curvatures turned over, and whether the matrix was positive definite as given."""
    if matrix.shape[1] == 1:
        return 1 / np.maximum(np.abs(matrix), 1e-12), matrix[:, 0, 0] > _FLAT
    if matrix.shape[1] == 2:
        first, mixed, second = matrix[:, 0, 0], matrix[:, 0, 1], matrix[:, 1, 1]
        determinant = first * second - mixed * mixed
        definite = (np.minimum(first, second) > _FLAT) & (determinant > 2 * _SINGULAR * first * second)
        inverse = matrix[:, ::-1, ::-1] * _COFACTOR_SIGNS / np.where(definite, determinant, 1)[:, None, None]
        if not definite.all():
            inverse[~definite], definite[~definite] = _by_eigenvalues(matrix[~definite])
        return inverse, definite
    return _by_eigenvalues(matrix)


def _by_eigenvalues(matrix: Array) -> tuple[Array, Mask]:
    scale = np.sqrt(np.maximum(np.abs(np.diagonal(matrix, axis1=1, axis2=2)), 1e-12))
    scales = scale[:, :, None] * scale[:, None, :]
    values, vectors = np.linalg.eigh(matrix / scales)
    inverse = (vectors / np.maximum(np.abs(values), 1e-13)[:, None, :]) @ vectors.mT
    return inverse / scales, (values[:, 0] > _SINGULAR) & (scale.min(axis=1) ** 2 > _FLAT)
