"""Distances between a step function and a law, for a batch of samples."""

from dataclasses import dataclass

import numpy as np

from lifelaw.lifetimes import Array

_CERTAIN = 700.0  # a cumulative hazard at which nothing survives


@dataclass(frozen=True)
class Steps:
    """The empirical Q is `level[j]` from the law's cumulative hazard `hazard[j]` on; the last hazard ends the curve."""

    hazard: Array
    level: Array
    size: Array

    @classmethod
    def of(cls, hazard: Array, end: Array, level: Array, size: Array) -> "Steps":
        end = np.where(level[:, -1:] >= 1, _CERTAIN, end)
        return cls(np.clip(np.hstack([np.minimum(hazard, end), end]), 1e-300, _CERTAIN), level, size)

    def anderson_darling(self) -> Array:
        """n ∫ (Q̂ - Q)² / (Q (1 - Q)) dQ, integrated exactly over each step."""
        failed = -np.expm1(-self.hazard)
        pieces = self.level**2 * np.diff(np.log(failed)) + (1 - self.level) ** 2 * np.diff(self.hazard)
        return self.size * (self.hazard[:, 0] + pieces.sum(axis=1) - failed[:, -1])

    def cramer_von_mises(self) -> Array:
        failed = -np.expm1(-self.hazard)
        pieces = (failed[:, 1:] - self.level) ** 3 - (failed[:, :-1] - self.level) ** 3
        return self.size * (failed[:, 0] ** 3 + pieces.sum(axis=1)) / 3

    def kolmogorov(self) -> Array:
        failed = -np.expm1(-self.hazard)
        gaps = np.maximum(np.abs(failed[:, 1:] - self.level), np.abs(failed[:, :-1] - self.level))
        return np.maximum(failed[:, 0], gaps.max(axis=1))
