"""Confidence bounds on the quantities of a fitted law."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from scipy import special

from lifelaw.fitting.batches import batches
from lifelaw.fitting.fitted import Maxima, Maximum
from lifelaw.fitting.profile import highest
from lifelaw.fitting.targets import Derivatives, Target, differences, scaled
from lifelaw.laws.distribution import Distribution
from lifelaw.lifetimes import Array, Indices, Mask
from lifelaw.result.common import BoundsMethod, Quantity

Method = Literal["corrected", "profile", "wald"]
_SIDES = np.array([-1.0, 1.0])
_FURTHEST = 300  # in logs, near the range of a float


def bounded(maximum: Maximum, targets: Sequence[Target], confidence: float, method: Method) -> list[Quantity]:
    """Each target with two-sided bounds. Where a profile cannot be followed, the bounds are Wald's and say so."""
    return bounded_each([maximum], targets, confidence, method)[0]


def bounded_each(
    maxima: Sequence[Maximum], targets: Sequence[Target], confidence: float, method: Method
) -> list[list[Quantity]]:
    found = {}
    for batch in batches([maximum.likelihood for maximum in maxima], [2 * len(targets)] * len(maxima)):
        with np.errstate(all="ignore"):
            answers = _bounded(Maxima.of([maxima[position] for position in batch]), targets, confidence, method)
        for order, position in enumerate(batch):
            found[position] = answers[order * len(targets) : (order + 1) * len(targets)]
    return [found[position] for position in range(len(maxima))]


def _bounded(maxima: Maxima, targets: Sequence[Target], confidence: float, method: Method) -> list[Quantity]:
    """There is a row for each maximum and target."""
    law, z = maxima.likelihood.law, special.ndtri((1 + confidence) / 2)
    if method == "corrected" and law.composite:
        method = "profile"  # the correction is derived for regular one- and two-parameter laws
    owner, which = np.divmod(np.arange(len(maxima.free) * len(targets)), len(targets))
    rows = maxima.take(owner)
    centre, slope, _ = _derivatives(rows, targets, which, rows.free)
    error = np.sqrt(np.vecdot(np.vecdot(np.linalg.inv(rows.information), slope[:, None, :]), slope))
    ends = centre[:, None] + z * error[:, None] * _SIDES
    methods = np.array(
        [None if not np.isfinite(spread) else "wald" if spread else "fixed" for spread in error], dtype=object
    )
    moving = np.flatnonzero(np.isfinite(error) & (error > 0))
    if method != "wald" and moving.size:
        search = _along_line if law.size == 1 else _each_profile
        best, found = search(rows.take(moving), targets, which[moving], z, method == "corrected")
        # A search that passed Wald's bound without ending shows that bound to be too tight.
        passed = ~found & (best * _SIDES > ends[moving] * _SIDES)
        whole = (found | passed).all(axis=1)
        ends[moving] = np.where(passed, np.inf * _SIDES, np.where(whole[:, None], best, ends[moving]))
        methods[moving[whole]] = method
    fitted = Distribution(law, tuple(np.broadcast_arrays(*maxima.likelihood.params(maxima.free))))
    estimates = np.hstack([target.of(fitted) for target in targets]).ravel()
    return [
        _quantity(targets[index], estimate, targets[index].scale(law).back(end), used)
        for index, estimate, end, used in zip(which, estimates.tolist(), ends, methods, strict=True)
    ]


def _derivatives(rows: Maxima, targets: Sequence[Target], which: Indices, free: Array) -> Derivatives:
    # A thousandth of a standard error, or of 1 where the likelihood is flatter than that.
    step = 1e-3 * np.minimum(np.diagonal(rows.information, axis1=1, axis2=2) ** -0.5, 1)
    return differences(lambda points: scaled(rows.likelihood, targets, which, points), free, step)


def _both_sides(rows: Maxima) -> tuple[Maxima, Array]:
    """Each row twice, with the sign that makes its lower and then its upper bound a greatest value."""
    count = len(rows.free)
    return rows.take(np.repeat(np.arange(count), 2)), np.tile(_SIDES, count)


def _each_profile(
    rows: Maxima, targets: Sequence[Target], which: Indices, z: float, corrected: bool
) -> tuple[Array, Mask]:
    doubled, side = _both_sides(rows)

    def signed(active: Indices, free: Array) -> Derivatives:
        value, gradient, hessian = _derivatives(doubled.take(active), targets, which[active // 2], free)
        sign = side[active]
        return Derivatives(value * sign, gradient * sign[:, None], hessian * sign[:, None, None])

    best, found = highest(doubled, signed, z, corrected)
    return (best * side).reshape(-1, 2), found.reshape(-1, 2)


def _along_line(
    rows: Maxima, targets: Sequence[Target], which: Indices, z: float, corrected: bool
) -> tuple[Array, Mask]:
    """With one parameter, its interval serves every target, even a density that peaks inside it."""
    doubled, side = _both_sides(rows)

    def signed(active: Indices, free: Array) -> Derivatives:
        return Derivatives(free[:, 0] * side[active], side[active, None], np.zeros((len(active), 1, 1)))

    best, found = highest(doubled, signed, z, corrected)
    first, last = (best * side).clip(-_FURTHEST, _FURTHEST).reshape(-1, 2).T
    values = scaled(rows.likelihood, targets, which, np.linspace(first, last, 101, axis=1)[..., None])
    whole = found.reshape(-1, 2).all(axis=1)
    return np.column_stack([values.min(axis=1), values.max(axis=1)]), np.column_stack([whole, whole])


def _quantity(target: Target, estimate: float, ends: Array, method: BoundsMethod | None) -> Quantity:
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
