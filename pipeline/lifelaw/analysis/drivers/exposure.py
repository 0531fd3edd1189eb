"""One table of exposure and failures, by stratum, band of age and pattern of factors.

Within a band, time is counted as age^shape, by the Weibull law of all the units. So a few bands are enough, and the
regression on them agrees with Cox's.
"""

from dataclasses import dataclass

import numpy as np

from lifelaw.analysis.histories import Histories
from lifelaw.lifetimes import Array, Indices

_MOST_BANDS, _FAILURES_IN_BAND = 12, 6
# Bands of all strata together: each is a column of the regression.
_BANDS_IN_ALL = 60


@dataclass(frozen=True)
class IntervalFailures:
    """Failures known only within an interval: the cell of each, the interval's length, and their count."""

    cell: Indices
    length: Array
    count: Array


@dataclass(frozen=True)
class ExposureTable:
    """Failures and exposure in cells, each of which is one `pattern` of factors in one `band` of age.

    Bands are numbered through all the strata, and `age_rank` is a band's place in its own, from −½ to ½. `exposure`
    leaves out the time within `intervals`. `constant` is the part of the log-likelihood that depends on the shape
    alone.
    """

    pattern: Indices
    band: Indices
    age_rank: Array
    exposure: Array
    failures: Array
    intervals: IntervalFailures
    constant: float


def band_edges(histories: Histories, strata: Indices) -> list[Array]:
    """For each stratum, the ages between its bands: at even shares of its failures, and never inside an interval."""
    failures, edges = histories.failures, []
    total = failures.count.sum()
    for stratum in range(strata.max() + 1):
        own = strata[failures.row] == stratum
        lower, upper, count = failures.lower[own], failures.upper[own], failures.count[own]
        bands = int(np.clip(min(count.sum() / _FAILURES_IN_BAND, _BANDS_IN_ALL * count.sum() / total), 1, _MOST_BANDS))
        if bands == 1:
            edges.append(np.zeros(0))
            continue
        step = 1 + upper.size // 100_000
        cuts = np.quantile(upper[::step], np.arange(1, bands) / bands, weights=count[::step], method="inverted_cdf")
        cuts = np.unique(cuts[cuts < upper.max()])
        edges.append(np.array([cut for cut in cuts if not ((lower < cut) & (cut < upper)).any()]))
    return edges


def exposure_table(
    histories: Histories, strata: Indices, patterns: Indices, edges: list[Array], shape: float
) -> ExposureTable:
    """The table of these histories, with time counted as (age / the oldest age)^shape.

    `edges` are each stratum's `band_edges`. A pattern belongs to one stratum.
    """
    failures, size = histories.failures, int(patterns.max()) + 1
    oldest = max(histories.exit.max(), failures.upper.max())
    stratum_of = np.zeros(size, dtype=np.intp)
    stratum_of[patterns] = strata
    bands = np.array([own.size + 1 for own in edges])
    # A row of edges for each stratum, on the scale of time that is counted.
    bounds = np.ones((len(edges), bands.max() + 1))
    for stratum, own in enumerate(edges):
        bounds[stratum, : own.size + 1] = np.append(0, own / oldest) ** shape
    width = bands.max()

    def band_of(ages: Array, own_strata: Indices) -> Indices:
        # Shifted by their strata, all the edges make one rising list.
        keys = np.concatenate([2 * stratum + own / oldest for stratum, own in enumerate(edges)])
        before = np.append(0, np.cumsum(bands - 1))
        return np.searchsorted(keys, 2 * own_strata + ages / oldest) - before[own_strata]

    def lived(ages: Array) -> Array:
        """The time that the units lived from age 0 to these ages, by pattern and band."""
        band = band_of(ages, strata)
        cell = patterns * width + band
        ending = np.bincount(cell, histories.count, size * width).reshape(size, width)
        rest = histories.count * ((ages / oldest) ** shape - bounds[strata, band])
        passing = np.cumsum(ending[:, ::-1], axis=1)[:, ::-1] - ending
        return passing * np.diff(bounds)[stratum_of] + np.bincount(cell, rest, size * width).reshape(size, width)

    exposure = lived(histories.exit).ravel()
    if histories.entry.any():
        exposure -= lived(histories.entry).ravel()
    cell = patterns[failures.row] * width + band_of(failures.upper, strata[failures.row])
    observed = np.bincount(cell, failures.count, size * width)
    # A failure at the very start of a watch has next to no exposure, but not none.
    exposure = np.where(observed > 0, np.maximum(exposure, 1e-12), exposure)
    kept = np.flatnonzero(exposure > 1e-13)
    pattern, band = np.divmod(kept, width)
    between = failures.lower < failures.upper
    lengths = (failures.upper[between] / oldest) ** shape - (failures.lower[between] / oldest) ** shape
    exact = failures.count[~between] @ (np.log(shape) + shape * np.log(failures.upper[~between] / oldest + 1e-300))
    return ExposureTable(
        pattern=pattern,
        band=np.append(0, np.cumsum(bands))[stratum_of[pattern]] + band,
        age_rank=(band + 0.5) / bands[stratum_of[pattern]] - 0.5,
        exposure=exposure[kept],
        failures=observed[kept].astype(float),
        intervals=IntervalFailures(np.searchsorted(kept, cell[between]), lengths, failures.count[between]),
        constant=float(exact),
    )
