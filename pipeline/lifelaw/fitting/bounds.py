"""Confidence bounds on the quantities of a fitted law."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from scipy import special

from lifelaw.fitting.fitted import Maximum
from lifelaw.fitting.profile import highest
from lifelaw.fitting.targets import Target, differences, scaled
from lifelaw.lifetimes import Array
from lifelaw.result.common import Quantity

Method = Literal["corrected", "profile", "wald"]
_SIDES = np.array([-1.0, 1.0])


def bounded(maximum: Maximum, targets: Sequence[Target], confidence: float, method: Method) -> list[Quantity]:
    """Each target with two-sided bounds. Where a profile cannot be followed, the bounds are Wald's and say so."""
    law, fitted = maximum.likelihood.law, maximum.distribution
    if method == "corrected" and law.composite:
        method = "profile"  # the correction is derived for regular one- and two-parameter laws
    z = special.ndtri((1 + confidence) / 2)
    with np.errstate(all="ignore"):
        everything = np.arange(len(targets))
        centre, slope, _ = _derivatives(maximum, targets, everything, np.tile(maximum.free, (len(targets), 1)))
        error = np.sqrt(np.vecdot(slope @ np.linalg.inv(maximum.information), slope))
        ends = centre[:, None] + z * error[:, None] * _SIDES
        methods = np.array([None if not np.isfinite(each) else "wald" if each else "fixed" for each in error])
        moving = everything[np.isfinite(error) & (error > 0)]
        if method != "wald" and moving.size:
            search = _along_line if law.size == 1 else _each_profile
            best, found = search(maximum, targets, moving, z, method == "corrected")
            # A search that passed Wald's bound without ending shows that bound to be too tight.
            passed = ~found & (best * _SIDES > ends[moving] * _SIDES)
            whole = (found | passed).all(axis=1)
            ends[moving] = np.where(passed, np.inf * _SIDES, np.where(whole[:, None], best, ends[moving]))
            methods = methods.astype(object)
            methods[moving[whole]] = method
        return [
            _quantity(target, float(target.of(fitted)), target.scale(law)[1](end), used)
            for target, end, used in zip(targets, ends, methods.tolist(), strict=True)
        ]


def _derivatives(maximum: Maximum, targets: Sequence[Target], which: Any, free: Array) -> tuple[Array, Array, Array]:
    step = 1e-3 * np.minimum(np.diag(maximum.information) ** -0.5, 1)
    return differences(lambda points: scaled(maximum.likelihood, targets, which, points), free, step)


def _each_profile(
    maximum: Maximum, targets: Sequence[Target], moving: Any, z: float, corrected: bool
) -> tuple[Array, Any]:
    which, side = np.repeat(moving, 2), np.tile(_SIDES, moving.size)

    def signed(rows: Any, free: Array) -> tuple[Array, Array, Array]:
        value, gradient, hessian = _derivatives(maximum, targets, which[rows], free)
        return value * side[rows], gradient * side[rows, None], hessian * side[rows, None, None]

    best, found = highest(maximum, signed, which.size, z, corrected)
    return (best * side).reshape(-1, 2), found.reshape(-1, 2)


def _along_line(
    maximum: Maximum, targets: Sequence[Target], moving: Any, z: float, corrected: bool
) -> tuple[Array, Any]:
    """With one parameter, its interval serves every target, even a density that peaks inside it."""

    def signed(rows: Any, free: Array) -> tuple[Array, Array, Array]:
        return free[:, 0] * _SIDES[rows], _SIDES[rows, None], np.zeros((len(rows), 1, 1))

    best, found = highest(maximum, signed, 2, z, corrected)
    line = np.linspace(max(-best[0], -300), min(best[1], 300), 101)
    values = scaled(maximum.likelihood, targets, moving, np.tile(line[:, None], (moving.size, 1, 1)))
    return np.column_stack([values.min(axis=1), values.max(axis=1)]), np.full((moving.size, 2), found.all())


def _quantity(target: Target, estimate: float, ends: Array, method: Any) -> Quantity:
    lower, upper = ends if method else (np.nan, np.nan)
    if target.kind == "cumulative_hazard":
        if target.at == 0 and estimate == 0:
            return Quantity(estimate=1, lower=1, upper=1, method="fixed")
        estimate, lower, upper = np.exp([-estimate, -upper, -lower])
    elif method == "fixed":
        lower = upper = estimate
    elif target.kind in ("gamma_life", "mean") and lower < 0 <= estimate:
        lower = 0
    return Quantity(estimate=estimate, lower=lower, upper=upper, method=method)
