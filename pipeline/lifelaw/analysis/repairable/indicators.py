"""Mean times and availability ratios with their bounds, for a fleet, its units and its months."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import special

from lifelaw.analysis.histories import covered
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.fitting.rates import count_bounds
from lifelaw.lifetimes import Array
from lifelaw.options import Options
from lifelaw.result.common import BoundsMethod, Quantity
from lifelaw.result.repairable import Indicators
from lifelaw.support.translation import Translator

_RESTORATIONS_FOR_OWN_SPREAD = 10
# The degrees of freedom of the long repairs' variance. The study `repair-tail` sets both.
DEGREES_PER_REPAIR = 0.6
FEWEST_DEGREES = 7


@dataclass(frozen=True)
class Tally:
    """Totals, one entry for each row of a table. `stopped` is downtime of every kind."""

    names: Sequence[str]
    watched: Array
    stopped: Array
    repairing: Array
    failures: Array
    restored: Array
    cost: Array
    maintenance_cost: Array

    def total(self, name: str) -> "Tally":
        """The sum of all the rows, as one row with this name."""
        sums = {key: values.sum(keepdims=True) for key, values in vars(self).items() if key != "names"}
        return Tally(names=[name], **sums)


def by_unit(fleet: Fleet, words: Translator) -> Tally:
    """The totals of each machine."""

    def summed(rows: pd.DataFrame, values: pd.Series | float) -> Array:
        return fleet.by_machine(np.bincount(rows["position"], np.ones(len(rows)) * values, len(fleet.units)))

    machines, repairs, stops = fleet.machines, fleet.repairs, fleet.stops
    names = [
        name or words("repair.unlisted", count=int(count))
        for name, count in zip(machines["unit"], machines["count"], strict=True)
    ]
    return Tally(
        names=names,
        watched=(machines["length"] * machines["count"]).to_numpy(),
        stopped=summed(stops, stops["end"] - stops["start"]),
        repairing=summed(repairs, repairs["end"] - repairs["start"]),
        failures=summed(fleet.failures, 1),
        restored=summed(repairs, ~repairs["open"] * repairs["count"]),
        cost=summed(fleet.outages, fleet.costs("repair")),
        maintenance_cost=summed(fleet.outages, fleet.costs("maintenance")),
    )


def by_period(fleet: Fleet, age_edges: Array, words: Translator) -> Tally:
    """The totals of each calendar month of a dated log, and otherwise of each interval of its clock."""
    units = fleet.units
    if fleet.periods is not None:
        return _by_given_period(fleet, fleet.periods)
    if fleet.days_per_unit:
        edges, names = _months(units["start"].min(), units["end"].max(), fleet.days_per_unit)
    else:
        edges = np.append(age_edges[:-1] + units["origin"].min(), units["end"].max())
        names = [f"{words.number(start)}–{words.number(end)}" for start, end in pairwise(edges)]
    return between(fleet, edges, names)


def between(fleet: Fleet, edges: Array, names: Sequence[str]) -> Tally:
    """The totals between moments of the fleet's clock. Events outside them all count in the first or the last step."""
    units, repairs = fleet.units, fleet.repairs

    def lengths(rows: pd.DataFrame, weight: pd.Series | float = 1.0) -> Array:
        return np.diff(covered(rows["start"], rows["end"], np.ones(len(rows)) * weight, edges))

    def counted(moments: pd.Series, weight: pd.Series | None = None) -> Array:
        return np.bincount(np.searchsorted(edges[1:-1], moments, "right"), weight, len(names)).astype(float)

    return Tally(
        names=names,
        watched=lengths(units, units["count"]),
        stopped=lengths(fleet.stops),
        repairing=lengths(repairs),
        failures=counted(fleet.failures["start"]),
        restored=counted(repairs["end"], ~repairs["open"] * repairs["count"]),
        cost=counted(fleet.outages["start"], fleet.costs("repair")),
        maintenance_cost=counted(fleet.outages["start"], fleet.costs("maintenance")),
    )


def _by_given_period(fleet: Fleet, periods: pd.DataFrame) -> Tally:
    """The totals of each period that a table of totals names."""

    def summed(rows: pd.DataFrame, values: pd.Series | float = 1.0) -> Array:
        return fleet.by_period_of_totals(rows, values).to_numpy()

    watched = fleet.by_period_of_totals(periods, periods["end"] - periods["start"])
    return Tally(
        names=list(watched.index),
        watched=watched.to_numpy(),
        stopped=summed(fleet.outages, fleet.outages["end"] - fleet.outages["start"]),
        repairing=summed(fleet.repairs, fleet.repairs["end"] - fleet.repairs["start"]),
        failures=summed(fleet.failures),
        restored=summed(fleet.failures),
        cost=summed(fleet.outages, fleet.costs("repair")),
        maintenance_cost=summed(fleet.outages, fleet.costs("maintenance")),
    )


def _months(start: float, end: float, days_per_unit: float) -> tuple[Array, list[str]]:
    """The edges, on the fleet's clock, and the names of the months that cover these two moments."""
    days = np.floor(np.array([start, end]) * days_per_unit).astype("datetime64[D]")
    first, last = days.astype("datetime64[M]")
    months = np.arange(first, last + 2)
    edges = months.astype("datetime64[D]").astype(float) / days_per_unit
    return edges, [str(month) for month in months[:-1]]


def indicators(
    tally: Tally,
    fleet: Fleet,
    dispersion: float,
    options: Options,
    long_tail: bool = False,
    others: Sequence[Fleet] = (),
) -> list[Indicators]:
    """The indicators of each row of the tally that was watched.

    MTBF = operating time / failures, and readiness = availability × exp(−mission / MTBF). With `long_tail`, which is
    for the whole fleet, the bounds allow for long repairs that have not happened yet. The tally may be of `others` too.
    """
    operating = np.maximum(tally.watched - tally.stopped, 0)
    planned = np.maximum(tally.stopped - tally.repairing, 0)
    confidence = options.two_sided_confidence
    with np.errstate(all="ignore"):
        least, most = count_bounds(tally.failures, dispersion, confidence)
        columns = {"mtbf": operating / np.array([tally.failures, most, least])}
        if fleet.has_downtime:
            lengths = np.concatenate([_repair_times(own) for own in (fleet, *others)])
            mean_factor, total_factor = _bound_factors(tally, lengths, dispersion, confidence, long_tail)
            columns |= _downtime_ratios(tally, operating, planned, mean_factor, total_factor)
            if options.mission:
                columns["readiness"] = columns["availability"] * np.exp(-options.mission / columns["mtbf"])
    rows = {name: values.T.tolist() for name, values in columns.items()}
    return [
        Indicators(
            name=name,
            failures=int(tally.failures[row]),
            operating_time=operating[row],
            restoration_time=tally.repairing[row],
            maintenance_time=planned[row],
            cost=tally.cost[row] if fleet.has_costs else None,
            maintenance_cost=tally.maintenance_cost[row] if fleet.has_costs else None,
            **{key: _quantity(key, *values[row]) for key, values in rows.items()},
        )
        for row, name in enumerate(tally.names)
        if tally.watched[row] > 0 or len(tally.names) == 1
    ]


def _repair_times(fleet: Fleet) -> Array:
    """The lengths of the repairs that are finished."""
    failures = fleet.failures
    return (failures["end"] - failures["start"]).to_numpy()[failures["timed"] & ~failures["open"]]


def _bound_factors(
    tally: Tally, lengths: Array, dispersion: float, confidence: float, long_tail: bool
) -> tuple[Array, Array]:
    """The multipliers that turn the mean restoration time, and the total, into estimate, lower and upper bound.

    Sums of times are taken as gamma variables, so the mean has χ² bounds and the total F bounds.
    """
    tail, ones = (1 - confidence) / 2, np.ones_like(tally.watched)
    restorations = _gamma_shape(tally.restored, _squared_variation(lengths))
    failures = _gamma_shape(tally.failures, dispersion)
    mean = np.array([ones, *(restorations / special.gammaincinv(restorations, side) for side in (1 - tail, tail))])
    total = np.array([ones, *(special.fdtri(2 * failures, 2 * restorations, side) for side in (tail, 1 - tail))])
    if long_tail:
        longer = _lognormal_log_factor(lengths, tail)
        more_often = np.log(special.gammainccinv(failures + 1, tail) / failures)
        mean[2] = np.maximum(mean[2], np.exp(longer))
        total[2] = np.maximum(total[2], np.exp(np.hypot(longer, more_often)))
    return mean, total


def _squared_variation(lengths: Array) -> float:
    """Variance over squared mean. A few restorations cannot show it to be below 1, which is the exponential law's."""
    if lengths.size < 2 or not lengths.any():
        return 1.0
    floor = 1.0 if lengths.size < _RESTORATIONS_FOR_OWN_SPREAD else 0.01
    return max(float(lengths.var(ddof=1) / lengths.mean() ** 2), floor)


def _lognormal_log_factor(lengths: Array, tail: float) -> float:
    """ln(upper bound / sample mean), if repairs longer than the median are lognormal, as they often are.

    The mean is exp(μ + σ²/2), and the bounds of the two terms are joined by Zou and Donner's rule. σ comes from the
    upper half alone, since very short repairs say nothing of the long ones.
    """
    logs = np.log(lengths[lengths > 0])
    if logs.size < 2:
        return 0.0
    centre = np.median(logs)
    variance = 2 * np.sum(np.maximum(logs - centre, 0) ** 2) / (logs.size - 1)
    degrees_of_freedom = max(DEGREES_PER_REPAIR * logs.size, FEWEST_DEGREES)
    centre_margin = special.ndtri(1 - tail) * np.sqrt(variance / logs.size)
    variance_margin = variance / 2 * (degrees_of_freedom / special.chdtri(degrees_of_freedom, 1 - tail) - 1)
    upper = centre + variance / 2 + np.hypot(centre_margin, variance_margin)
    return max(float(upper - np.log(np.exp(logs).mean())), 0.0)


def _downtime_ratios(
    tally: Tally, operating: Array, planned: Array, mean_factor: Array, total_factor: Array
) -> dict[str, Array]:
    """The indicators that need downtime, each as three rows: the estimate, the lower bound and the upper.

    With r = repair time / operating time and m = all downtime / operating time, availability is 1/(1 + r) and
    utilization 1/(1 + m). Planned stops are no matter of chance, so they do not widen the bounds.
    """
    mttr = tally.repairing / tally.restored * mean_factor
    mttr[1:, tally.repairing == 0] = np.nan
    forced = tally.repairing / operating * total_factor
    forced[2, tally.repairing == 0] = np.nan
    lost, ends_swapped = forced + planned / operating, [0, 2, 1]
    return {
        "mttr": mttr,
        "availability": 1 / (1 + forced[ends_swapped]),
        "utilization": 1 / (1 + lost[ends_swapped]),
        "forced_downtime": 1 / (1 + 1 / forced),
        "maintenance_ratio": lost,
    }


def _gamma_shape(count: Array, squared_variation: float) -> Array:
    """The gamma shape of a sum of times, count / CV². A floor keeps it from allowing sums that are all but zero."""
    count = np.maximum(count, 1)
    return np.maximum(count / squared_variation, np.minimum(count / 2, 1))


def _quantity(name: str, estimate: float, lower: float, upper: float) -> Quantity:
    if not (math.isfinite(lower) or math.isfinite(upper)):
        return Quantity(estimate=estimate)
    method: BoundsMethod = "chi_square" if name in ("mtbf", "mttr") else "f"
    return Quantity(estimate=estimate, lower=lower, upper=upper, method=method)
