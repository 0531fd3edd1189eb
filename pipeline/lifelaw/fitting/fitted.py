"""The maximum of a law's likelihood."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lifelaw.fitting.batches import stacked
from lifelaw.fitting.likelihood import Likelihood
from lifelaw.laws.distribution import Distribution
from lifelaw.lifetimes import Array, Indices


@dataclass(frozen=True)
class Maximum:
    """A likelihood's peak, in the solver's coordinates."""

    likelihood: Likelihood
    free: Array
    loglik: float
    information: Array
    units: int
    failures: int

    @property
    def distribution(self) -> Distribution:
        law = self.likelihood.law
        return Distribution(law, law.from_free(list(self.free), self.likelihood.reference_age))

    def with_information_over(self, dispersion: float) -> "Maximum":
        return replace(self, information=self.information / dispersion)

    @property
    def aicc(self) -> float:
        size = self.free.size
        spare = self.units - size - 1
        return 2 * size - 2 * self.loglik + (2 * size * (size + 1) / spare if spare > 0 else math.inf)

    @property
    def bic(self) -> float:
        return self.free.size * math.log(self.units) - 2 * self.loglik


@dataclass(frozen=True)
class Maxima:
    """Several maxima of one law, a row each."""

    likelihood: Likelihood
    free: Array
    loglik: Array
    information: Array

    @classmethod
    def of(cls, maxima: Sequence[Maximum]) -> "Maxima":
        return cls(
            stacked([maximum.likelihood for maximum in maxima], [1] * len(maxima)),
            np.array([maximum.free for maximum in maxima]),
            np.array([maximum.loglik for maximum in maxima]),
            np.array([maximum.information for maximum in maxima]),
        )

    def take(self, rows: Indices) -> "Maxima":
        return Maxima(self.likelihood.for_samples(rows), self.free[rows], self.loglik[rows], self.information[rows])
