"""The mean cumulative function and the failure flow."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from scipy import special

from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.fitting.rates import count_bounds
from lifelaw.lifetimes import Array, nelson_aalen
from lifelaw.result.common import Curve, Quantity
from lifelaw.result.repairable import FlowRow, MeanCumulative

_DRAWN_AGES = 150


def _mean_and_error(fleet: Fleet, ages: Array) -> Array:
    """The mean cumulative function and its standard error at these ages, as two rows.

    The function is Nelson and Aalen's Σ 1/n over the failures so far, with n units watched. Its variance sums each
    unit's squared excess over the mean (Lawless and Nadeau, 1995), so it needs no model.
    """
    entry, exit_, count = fleet.watched
    order = np.argsort(fleet.failures["age"].to_numpy(), kind="stable")
    age, position = fleet.failures["age"].to_numpy()[order], fleet.failures["position"].to_numpy()[order]

    def units_past(limits: Array, side: Literal["left", "right"]) -> Array:
        rising = np.argsort(limits)
        return np.append(0, np.cumsum(count[rising]))[np.searchsorted(limits[rising], age, side)]

    at_risk = units_past(entry, "right") - units_past(exit_, "left")
    step = 1 / at_risk
    mean = np.append(0, nelson_aalen(1, at_risk))
    # What a unit that was watched throughout is expected to have added to the mean.
    expected = np.append(0, np.cumsum(step**2))
    first, last = np.searchsorted(age, entry), np.searchsorted(age, exit_, "right")
    machines = fleet.machines["count"].to_numpy()

    def variance(failures: int) -> float:
        observed = np.bincount(position[:failures], step[:failures], count.size)
        excess = observed - expected[np.minimum(last, failures)] + expected[np.minimum(first, failures)]
        return machines @ fleet.by_machine(excess) ** 2

    reached = np.searchsorted(age, ages, "right")
    error = np.full(ages.size, np.nan)
    if machines.sum() > 1:
        error = np.sqrt([variance(failures) for failures in reached])
    return np.where(ages > exit_.max(), np.nan, np.array([mean[reached], error]))


def _with_bounds(fleet: Fleet, ages: Array, confidence: float) -> tuple[Array, Array, Array, Array]:
    """The mean cumulative function, its Student's bounds on the log scale, and its standard error."""
    mean, error = _mean_and_error(fleet, ages)
    with np.errstate(all="ignore"):
        stretch = np.exp(special.stdtrit(fleet.machines["count"].sum() - 1, (1 + confidence) / 2) * error / mean)
    return mean, mean / stretch, mean * stretch, error


def mean_cumulative(fleet: Fleet, ages: Sequence[float], confidence: float) -> list[MeanCumulative]:
    rows = zip(ages, *_with_bounds(fleet, np.array(ages, dtype=float), confidence), strict=True)
    return [
        MeanCumulative(
            age=age, estimate=mean, lower=lower, upper=upper, se=error, method="wald" if lower <= upper else None
        )
        for age, mean, lower, upper, error in rows
    ]


def mean_cumulative_curve(fleet: Fleet, confidence: float) -> Curve:
    ages = np.unique(np.concatenate([[0], fleet.failures["age"], fleet.watched[1].max(keepdims=True)]))
    ages = ages if ages.size <= _DRAWN_AGES else np.linspace(0, ages[-1], _DRAWN_AGES)
    return Curve.of(ages, *_with_bounds(fleet, ages, confidence)[:3])


def failure_flow(fleet: Fleet, edges: Array, dispersion: float, confidence: float) -> list[FlowRow]:
    """The failure flow ω = failures / (units watched × Δt) in each interval of age that was watched."""
    failures = np.bincount(np.searchsorted(edges[1:-1], fleet.failures["age"]), minlength=edges.size - 1)
    exposure = np.diff(fleet.exposure(edges))
    lower, upper = count_bounds(failures, dispersion, confidence)
    return [
        FlowRow(
            start=edges[row],
            end=edges[row + 1],
            failures=failures[row],
            exposure=time,
            flow=Quantity(
                estimate=failures[row] / time, lower=lower[row] / time, upper=upper[row] / time, method="chi_square"
            ),
        )
        for row, time in enumerate(exposure)
        if time > 0
    ]
