"""The renewal process: the failures N(t) of one position, whose part is replaced by a new one whenever it fails."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from lifelaw.lifetimes import Array


class RenewalProcess:
    """The law of N(t) on an even grid of times from 0 to `period`, with a row for each draw of the life law.

    `failure` is that law's distribution function F. Each convolution with it is a sum over lives that are rounded to
    the grid, which is Xie's midpoint rule.
    """

    def __init__(self, failure: Callable[[Array], Array], period: float, cells: int) -> None:
        self.grid = np.linspace(0, period, cells + 1)
        self._failure = failure(self.grid)
        self._rounded_life = np.diff(failure(self.grid + self.grid[1] / 2), prepend=0)

    def more_than(self) -> Iterator[Array]:
        """P(N(t) > k) for k = 0, 1, 2 and so on without end: F, F∗F, F∗F∗F."""
        from scipy import fft

        size = fft.next_fast_len(2 * self.grid.size - 1)
        spectrum, chances = fft.rfft(self._rounded_life, size), self._failure
        while True:
            yield chances
            chances = fft.irfft(fft.rfft(chances, size) * spectrum, size)[:, : self.grid.size]

    @cached_property
    def mean(self) -> Array:
        """The renewal function M, which solves M = F + M∗F."""
        return self._solve(self._failure)

    @cached_property
    def mean_square(self) -> Array:
        """The mean Q of N(t)², which solves Q = 2M − F + Q∗F."""
        return self._solve(2 * self.mean - self._failure)

    def _solve(self, forcing: Array) -> Array:
        """The X for which X = forcing + X∗F. This sums all of `more_than` at a cost that does not grow with N."""
        solution = np.zeros(forcing.shape)
        outlives_cell = np.maximum(1 - self._rounded_life[:, 0], 1e-3)
        for cell in range(self.grid.size):
            earlier = np.vecdot(self._rounded_life[:, cell:0:-1], solution[:, :cell])
            solution[:, cell] = (forcing[:, cell] + earlier) / outlives_cell
        return solution
