"""The failures of positions whose part is replaced whenever it fails, from the parts' present ages."""

from functools import partial

import numpy as np

from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.laws.renewal import RenewalProcess
from lifelaw.lifetimes import Array, Lifetimes

_CELLS_IN_A_LIFE, _FEWEST_CELLS, _MOST_CELLS = 16, 48, 512
_FIRST_FAILURE_CELLS = 24
_LAST_HAZARD = 12  # a part outlives this much more cumulative hazard six times in a million


class Renewals:
    """The count of failures in periods up to `longest`, for each draw of the plausible laws."""

    def __init__(self, laws: PlausibleLaws, longest: float) -> None:
        lives = longest / laws.estimate.gamma_life(50).item()
        cells = int(np.clip(np.nan_to_num(_CELLS_IN_A_LIFE * lives), _FEWEST_CELLS, _MOST_CELLS))
        self.laws = laws
        self._from_new = RenewalProcess(partial(self._chances, 0.0), longest, cells)

    def _chances(self, age: float, ahead: Array) -> Array:
        """The chance that a part of this age fails within each of the times `ahead`."""
        with np.errstate(all="ignore"):
            hazard = self.laws.cumulative_hazard(age + np.append(0, ahead))
            chances = np.nan_to_num(-np.expm1(hazard[:, :1] - hazard[:, 1:]), nan=1).clip(0, 1)
        return np.where(ahead > 0, chances, 0)

    def moments(self, serving: Lifetimes, period: float) -> tuple[Array, Array]:
        """The mean and variance of all the positions' failures. One that first fails at s has 1 + N(period − s)."""
        means, variances = np.zeros((2, len(self._from_new.mean)))
        for age, count in zip(serving.lower, serving.count, strict=True):
            edges = self._edges(age, period)
            first = np.diff(self._chances(age, edges))
            left = period - (edges[1:] + edges[:-1]) / 2
            more, square = self._at(self._from_new.mean, left), self._at(self._from_new.mean_square, left)
            mean = np.sum(first * (1 + more), axis=1)
            means += count * mean
            variances += count * (np.sum(first * (1 + 2 * more + square), axis=1) - mean**2)
        return means, variances

    def _edges(self, age: float, period: float) -> Array:
        """Cells for the first failure, which in a long period comes near its start."""
        best = self.laws.estimate
        with np.errstate(all="ignore"):
            reach = best.age_at(best.cumulative_hazard(age) + _LAST_HAZARD).item() - age
        if not 0 < reach < period:
            return np.linspace(0, period, _FIRST_FAILURE_CELLS + 1)
        return np.append(reach * np.linspace(0, 1, _FIRST_FAILURE_CELLS) ** 2, period)

    def _at(self, values: Array, times: Array) -> Array:
        """Each row of values on the grid, interpolated at these times."""
        grid = self._from_new.grid
        cell = np.minimum((times / grid[1]).astype(int), grid.size - 2)
        share = times / grid[1] - cell
        return values[:, cell] * (1 - share) + values[:, cell + 1] * share
