"""Poisson regression: observed ~ Poisson(exposure · exp(design @ coefficients)).

It is written out because every dated report needs it, and importing statsmodels would add a third to a small one.
The tests hold it to statsmodels' answers.
"""

from typing import NamedTuple

import numpy as np

from lifelaw.lifetimes import Array

_MOST_STEPS = 50
# The mean change of the log rates, weighted by the expected failures, at which the fit has converged.
_TOLERANCE = 1e-5
# No log rate rises by more in a step: a full one overshoots a level that fails fifty times as often.
_LONGEST_STEP = 2.0
# A slope of the log-likelihood, in failures, below which nothing is left to gain.
_FLAT = 1e-4


class PoissonFit(NamedTuple):
    """`converged` is false if a coefficient runs off to infinity. The likelihood is then at its limit all the same."""

    coefficients: Array
    converged: bool


def fit_poisson(design: Array, observed: Array, exposure: Array, start: Array) -> PoissonFit:
    """The maximum-likelihood coefficients, by Newton's steps (X'·diag(μ)·X)⁻¹·X'(y − μ) from `start`."""
    coefficients = start
    for _ in range(_MOST_STEPS):
        expected = np.exp(design @ coefficients) * exposure
        score = design.T @ (observed - expected)
        step = np.linalg.lstsq(design.T * expected @ design, score)[0]
        change = design @ step
        if np.abs(change).max() < 1 and np.abs(change) @ expected < _TOLERANCE * observed.sum():
            return PoissonFit(coefficients, converged=True)
        if np.abs(score).max() < _FLAT:
            break
        coefficients = coefficients + step * _LONGEST_STEP / max(change.max(), _LONGEST_STEP)
    return PoissonFit(coefficients, converged=False)
