"""Whether failures come more often with age, or less.

There are two kinds of evidence, each a score for the slope of the log failure rate on age. Within a unit's watch,
failures may crowd towards its end (Laplace). Between units, the older ones may fail more. The two are uncorrelated,
and each is weighted by how precise it is, so that neither clusters nor unlike machines pass for a trend.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from lifelaw.analysis.repairable.dispersion import clustering_in_age, clustering_in_calendar
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.lifetimes import Array
from lifelaw.result.repairable import FleetTrend, TrendTest

_FEWEST_FAILURES = 4
_UNITS_FOR_SANDWICH = 10
_FEWEST_UNITS_COMPARED = 5
# Under chance, the gaps' squared coefficient of variation is 1 with a standard error of about 2.2/√n.
_CLUSTERED_IN_AGE = 5


@dataclass(frozen=True)
class _Score:
    """A score for the slope of the log failure rate on age.

    `information` is its mean for a unit slope, and its variance too if failures came by chance alone.
    """

    value: float
    information: float
    variance: float
    degrees_of_freedom: float

    @property
    def weight(self) -> float:
        return self.information / self.variance


def fleet_trend(fleet: Fleet, alpha: float) -> FleetTrend:
    """The verdict on a trend, from the two scores U with information I and variance V.

    The statistic is Σ(I/V)·U / √Σ(I²/V), which is referred to Student's t.
    """
    exit_ = fleet.watched[1]
    position, age = fleet.failures["position"].to_numpy(), fleet.failures["age"].to_numpy()
    # A failure that starts or ends a watch was not free to fall anywhere within it.
    free = (age > 0) & (age < exit_[position])
    machine, age = fleet.machine[position[free]], age[free]
    untested = TrendTest(statistic=None, p_value=None)
    if fleet.is_timeless:
        return FleetTrend(verdict="undecided", laplace=untested, robust=untested, dispersion=1)
    if age.size < _FEWEST_FAILURES:
        return FleetTrend(verdict="too_few_failures", laplace=untested, robust=untested, dispersion=1)
    in_age, in_calendar = clustering_in_age(fleet, age), clustering_in_calendar(fleet)
    dispersion = in_calendar
    if in_age > 1 + _CLUSTERED_IN_AGE / np.sqrt(age.size):
        dispersion = max(in_age, in_calendar)
    if fleet.watch_in_doubt:
        return FleetTrend(verdict="undecided", laplace=untested, robust=untested, dispersion=dispersion)
    within = _within_units(fleet, machine, age, max(in_age, in_calendar))
    between = _between_units(fleet, np.bincount(machine, minlength=len(fleet.machines)).astype(float))
    scores = [within, between] if between else [within]
    precisions = np.array([score.weight * score.information for score in scores])
    robust = sum(score.weight * score.value for score in scores) / np.sqrt(precisions.sum())
    # Welch and Satterthwaite's degrees of freedom.
    degrees_of_freedom = precisions.sum() ** 2 / np.sum(precisions**2 / [score.degrees_of_freedom for score in scores])
    p_value = 2 * special.stdtr(degrees_of_freedom, -abs(robust))
    laplace = within.value / np.sqrt(within.information)
    return FleetTrend(
        verdict=_verdict(robust, p_value, alpha),
        laplace=TrendTest(statistic=laplace, p_value=2 * special.ndtr(-abs(laplace))),
        robust=TrendTest(statistic=robust, p_value=p_value),
        dispersion=dispersion,
    )


def _verdict(statistic: float, p_value: float, alpha: float) -> Literal["steady", "ageing", "improving"]:
    if p_value > alpha:
        return "steady"
    return "ageing" if statistic > 0 else "improving"


def _within_units(fleet: Fleet, machine: np.ndarray, age: Array, clustering: float) -> _Score:
    """The failures' distances from the middles of their units' watches.

    The variance is the larger of that between units (Lawless and Nadeau) and that of chance times the clustering
    (Lewis and Robinson).
    """
    middle, variance = fleet.machines[["middle", "variance"]].to_numpy().T
    by_unit = np.bincount(machine, age - middle[machine])
    by_chance = float(variance[machine].sum())
    observed = float(by_unit @ by_unit) if np.count_nonzero(by_unit) >= _UNITS_FOR_SANDWICH else 0.0
    return _Score(by_unit.sum(), by_chance, max(by_chance * max(clustering, 1), observed), age.size - 1)


def _between_units(fleet: Fleet, failures: Array) -> _Score | None:
    """The units' counts against their mean ages. Its variance comes from their scatter about the fitted line."""
    watched = fleet.machines["length"].to_numpy() > 0
    length, middle, count = fleet.machines[["length", "middle", "count"]].to_numpy()[watched].T
    failures = failures[watched]
    expected = length * failures.sum() / (length @ count)
    offset = middle - np.average(middle, weights=expected * count)
    information = float(count @ (expected * offset**2))
    if count.sum() < _FEWEST_UNITS_COMPARED:
        return None
    # Units that were retired early differ a little in mean age, and that says nothing of ageing. So the mean ages
    # must have a quarter of the variance of the ages within one watch, which is length²/12.
    if information < failures.sum() * np.average(length, weights=count) ** 2 / 48:
        return None
    score = float(failures @ offset)
    # A row with a count above 1 stands for units that never failed.
    residual = failures - expected * (1 + offset * score / information)
    leverage = expected / failures.sum() + expected * offset**2 / information
    sandwich = count * (offset * residual) ** 2 / np.maximum(1 - leverage, 0.05)
    pooled = information * (count @ residual**2) / failures.sum() * count.sum() / (count.sum() - 2)
    return _Score(score, information, max(float(sandwich.sum()), pooled, information), count.sum() - 2)
