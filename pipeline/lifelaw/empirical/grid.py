"""Grouped records as counts on their inspection grid."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lifelaw.lifetimes import Array, Lifetimes

_MOST_FILLED_INTERVALS = 5000


@dataclass(frozen=True)
class Grid:
    """Interval k is (edges[k], edges[k + 1]]. Units enter at its start and are withdrawn at its end."""

    edges: Array
    entered: Array
    failed: Array
    withdrawn: Array

    @classmethod
    def of(cls, lifetimes: Lifetimes) -> Self:
        edges, failed = _with_omitted_inspections(lifetimes), lifetimes.failed

        def tally(ages: Array, count: Array) -> Array:
            return np.bincount(np.searchsorted(edges, ages), count, edges.size).astype(float)

        return cls(
            edges,
            tally(lifetimes.entry, lifetimes.count)[:-1],
            tally(lifetimes.upper[failed], lifetimes.count[failed])[1:],
            tally(lifetimes.lower[~failed], lifetimes.count[~failed])[1:],
        )

    @property
    def at_risk(self) -> Array:
        leaving = self.failed + self.withdrawn
        return np.cumsum(self.entered - leaving) + leaving


def _with_omitted_inspections(lifetimes: Lifetimes) -> Array:
    """Evenly spaced inspections went on through the gaps, though a file lists only those that found a failure."""
    edges = lifetimes.edges
    widths = (lifetimes.upper - lifetimes.lower)[lifetimes.failed]
    steps = edges / widths[0]
    whole = np.rint(steps)
    if not (np.allclose(widths, widths[0]) and np.allclose(steps, whole, rtol=0, atol=1e-6)):
        return edges
    if whole[-1] > _MOST_FILLED_INTERVALS:
        return edges
    return np.union1d(edges, np.setdiff1d(np.arange(whole[-1]), whole) * widths[0])
