"""The piecewise exponential model of proportional hazards, as a Poisson regression on a table of exposure."""

from dataclasses import dataclass

import numpy as np

from lifelaw.analysis.drivers.exposure import ExposureTable
from lifelaw.fitting.poisson import fit_poisson
from lifelaw.lifetimes import Array, Mask

_EM_STEPS = 40
_EM_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Regression:
    """`rate` is each cell's fitted failure rate. `rank` counts the columns that the table can tell apart."""

    coefficients: Array
    covariance: Array
    rate: Array
    loglik: float
    rank: int


def regress(table: ExposureTable, exposure: Array, design: Array) -> Regression:
    """The fit of ln rate = the band's own log rate + design @ coefficients. `design` has a row for each cell."""
    used, size = _cells_with_a_rate(table, design), design.shape[1]
    bands, band = np.unique(table.band[used], return_inverse=True)
    columns = np.hstack([design[used], np.eye(bands.size)[band]])
    observed, exposure = table.failures[used], exposure[used]
    start = np.append(np.zeros(size), np.log(np.bincount(band, observed) / np.bincount(band, exposure)))
    coefficients = fit_poisson(columns, observed, exposure, start).coefficients
    rate = np.zeros(used.size)
    rate[used] = np.exp(columns @ coefficients)
    covariance, rank = _covariance_and_rank(columns.T * (rate[used] * exposure) @ columns)
    levels_without_failures = int(np.count_nonzero(~design[used].any(axis=0) & design.any(axis=0)))
    return Regression(
        coefficients=coefficients[:size],
        covariance=covariance[:size, :size],
        rate=rate,
        loglik=float(observed @ np.log(np.maximum(rate[used], 1e-300)) - rate[used] @ exposure),
        rank=rank + levels_without_failures,
    )


def _cells_with_a_rate(table: ExposureTable, design: Array) -> Mask:
    """All but the cells of a band or a level with no failures. Their rate is 0, which no finite coefficient gives."""
    used = np.bincount(table.band, table.failures)[table.band] > 0
    for column in design.T:
        is_level = np.isin(column, (0, 1)).all()
        if is_level and not table.failures @ column:
            used &= column == 0
    return used


def _covariance_and_rank(information: Array) -> tuple[Array, int]:
    """The pseudo-inverse of the information, with an infinite variance for each coefficient that is not identified."""
    scale = np.sqrt(np.maximum(np.diag(information), 1e-300))
    values, vectors = np.linalg.eigh(information / np.outer(scale, scale))
    identified = values > 1e-9
    covariance = (vectors[:, identified] / values[identified]) @ vectors[:, identified].T / np.outer(scale, scale)
    unknown = np.abs(vectors[:, ~identified]).max(axis=1, initial=0) > 1e-4
    covariance[unknown, unknown] = np.inf
    return covariance, int(identified.sum())


@dataclass(frozen=True)
class CompletedExposure:
    """The exposure with the time lived within intervals filled in, and the log-likelihood of the records as observed.

    `information_share` is the share of the information that is left when failures are known only within intervals.
    """

    exposure: Array
    loglik: float
    information_share: float


def complete_exposure(table: ExposureTable, design: Array) -> CompletedExposure:
    """The exposure by the EM algorithm, where some failures are known only within intervals.

    A unit that failed in an interval of cumulative hazard x is expected to have lived through 1/x − 1/(eˣ − 1) of it.
    Its failure keeps (x/2)² / sinh²(x/2) of the information of an exact one.
    """
    intervals = table.intervals
    if not intervals.cell.size:
        return CompletedExposure(table.exposure, np.nan, 1.0)
    hazard = np.full(intervals.cell.size, 1e-6)
    for _ in range(_EM_STEPS):
        lived = intervals.count * intervals.length * (1 / hazard - 1 / np.expm1(hazard))
        exposure = table.exposure + np.bincount(intervals.cell, lived, table.exposure.size)
        rate = regress(table, exposure, design).rate
        previous, hazard = hazard, (rate[intervals.cell] * intervals.length).clip(1e-6, 50)
        if intervals.count @ np.abs(np.log(hazard / previous)) < _EM_TOLERANCE * intervals.count.sum():
            break
    exact = table.failures - np.bincount(intervals.cell, intervals.count, rate.size)
    loglik = exact @ np.log(np.maximum(rate, 1e-300)) - rate @ table.exposure
    loglik += intervals.count @ np.log(-np.expm1(-hazard))
    lost = intervals.count @ (1 - (hazard / 2 / np.sinh(hazard / 2)) ** 2)
    return CompletedExposure(exposure, float(loglik + table.constant), float(1 - lost / table.failures.sum()))
