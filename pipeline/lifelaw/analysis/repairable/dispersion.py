"""How much more a fleet's count of failures varies than a Poisson count would."""

import numpy as np
from scipy import special

from lifelaw.analysis.histories import covered
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.lifetimes import Array

# Clustering is taken as real when it exceeds what chance gives by this many standard errors.
_STANDARD_ERRORS = 3
_WEEKS = 52
_MOST_DAYS = 20_000
# Each period is set against this share of the log around it, which leaves a slow trend out of the spread.
_NEIGHBOURHOOD = 0.3
_FEWEST_NEIGHBOURS = 15


def clustering_in_age(fleet: Fleet, ages: Array) -> float:
    """The squared coefficient of variation of the gaps between the fleet's failures, from successive differences."""
    if fleet.periods is not None:
        return 1.0  # totals show no gaps
    ages = np.sort(_unrounded(fleet, ages))
    # Failures whose age was rounded to 0 are not among these, so the first gap starts a step later.
    gaps = np.diff(fleet.exposure(np.append(min(fleet.histories.resolution, ages[0]), ages)))
    # Each gap is taken against those around it, since a trend alone makes early and late gaps unlike.
    reach = max(int(_NEIGHBOURHOOD * gaps.size / 2), _FEWEST_NEIGHBOURS)
    gaps = gaps * _moving_sum(np.ones(gaps.size), reach) / np.maximum(_moving_sum(gaps, reach), 1e-300)
    return float(np.mean(np.diff(gaps) ** 2) / 2 / np.mean(gaps) ** 2)


def _unrounded(fleet: Fleet, moments: Array) -> Array:
    """Each moment at a random place within its step of rounding. Failures that merely share a date are no cluster."""
    # A date is the start of its day, and a number the middle of its step.
    offsets = np.random.default_rng(0).random(moments.size) - (0 if fleet.days_per_unit else 0.5)
    return moments + fleet.histories.resolution * offsets


def clustering_in_calendar(fleet: Fleet) -> float:
    """The dispersion of the counts by day or by week, whichever is larger; 1 if chance explains both.

    A storm stops many machines on one day, whatever their ages.
    """
    if (periods := fleet.periods) is not None:
        exposure = fleet.by_period_of_totals(periods, periods["end"] - periods["start"])
        return _of_counts(fleet.by_period_of_totals(fleet.failures).to_numpy(), exposure.to_numpy())
    first, last = fleet.units["start"].min(), fleet.units["end"].max()
    if not fleet.days_per_unit:
        return _between_periods(fleet, np.linspace(first, last, _WEEKS + 1))
    start, end = np.floor(first * fleet.days_per_unit + 1e-9), np.ceil(last * fleet.days_per_unit)
    widths = {np.ceil((end - start) / periods) for periods in (_MOST_DAYS, _WEEKS)}
    # The edges are a hair early, so that a failure dated at midnight falls in its own day in any unit of age.
    return max(
        _between_periods(fleet, (np.arange(start, end + width, width) - 1e-6) / fleet.days_per_unit) for width in widths
    )


def _between_periods(fleet: Fleet, edges: Array) -> float:
    moments = _unrounded(fleet, fleet.failures["start"].to_numpy())
    observed = np.histogram(moments[moments <= fleet.units["end"].max()], edges)[0]
    exposure = np.diff(covered(fleet.units["start"], fleet.units["end"], fleet.units["count"], edges))
    return _of_counts(observed, exposure)


def _of_counts(observed: Array, exposure: Array) -> float:
    """Variance over mean of the counts of successive periods."""
    reach = max(int(_NEIGHBOURHOOD * observed.size / 2), 1)
    expected = exposure * _moving_sum(observed, reach) / np.maximum(_moving_sum(exposure, reach), 1e-300)
    # Successive differences leave a step in the level out too.
    total, squares = observed.sum(), np.diff(observed - expected) ** 2 / 2
    if observed.size < 4 or not total:
        return 1.0
    # Under chance their sum less the count has the mean 0 and the variance 3Σμ².
    if squares.sum() - total < _STANDARD_ERRORS * np.sqrt(3 * expected @ expected) + _STANDARD_ERRORS:
        return 1.0
    # A spread that rests on a few bad days is itself unsure: Student's t at Satterthwaite's degrees of freedom,
    # halved since each period is in two differences.
    degrees_of_freedom = max(squares.sum() ** 2 / np.sum((squares - squares.mean()) ** 2 + 1e-300), 3)
    return float(squares.sum() / total * (special.stdtrit(degrees_of_freedom, 0.975) / special.ndtri(0.975)) ** 2)


def _moving_sum(values: Array, reach: int) -> Array:
    """The sum of each value and its `reach` neighbours on either side."""
    running, position = np.append(0, np.cumsum(values)), np.arange(values.size)
    return running[np.minimum(position + reach + 1, values.size)] - running[np.maximum(position - reach, 0)]
