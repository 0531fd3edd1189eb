"""A costly positive function of age, replaced by polynomials of its logarithm over panels of log age."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from lifelaw.lifetimes import Array

_POINTS = chebyshev.chebpts1(10)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_POINTS, _POINTS.size - 1))
_TOLERANCE = 1e-7
_ROUNDS = 14
_MOST_PANELS = 120
_LOG_NOTHING = -690.0


class Tabulated:
    """`function` gives an array of quantities, draws and ages. Panels are halved until the estimate's row is right."""

    def __init__(self, function: Callable[[Array], Array], first: float, last: float) -> None:
        edges = np.linspace(np.log(first), np.log(last), 7)
        pending = np.column_stack([edges[:-1], edges[1:]])
        kept: list[tuple[Array, Array]] = []
        for left in range(_ROUNDS, -1, -1):
            ages = np.exp(pending.mean(axis=1)[:, None] + np.diff(pending) / 2 * _POINTS)
            values = function(ages.ravel())
            logs = np.log(np.nan_to_num(values).clip(np.exp(_LOG_NOTHING), 1e300)).reshape(
                *values.shape[:2], *ages.shape
            )
            coefficients = logs @ _TO_COEFFICIENTS.T
            error = np.abs(coefficients[:, 0, :, -2:]).sum(axis=-1)
            # Far down a tail, fewer digits will do.
            depth = logs[:, 0].max(axis=-1) - np.minimum(np.log(ages[:, 0] ** -1.0), 0)
            rough = (error > _TOLERANCE * np.exp(np.clip(-depth / 10 - 3, 0, 30))).any(axis=0)
            rough &= left > 0 and len(kept) + len(pending) + rough.sum() <= _MOST_PANELS
            for panel in np.flatnonzero(~rough):
                kept.append((pending[panel], _tamed(coefficients[:, :, panel], logs[:, :, panel])))
            middle = pending[rough].mean(axis=1)
            pending = np.column_stack([pending[rough, 0], middle, middle, pending[rough, 1]]).reshape(-1, 2)
            if not len(pending):
                break
        kept.sort(key=lambda fit: fit[0][0])
        self._edges = np.append([ends[0] for ends, _ in kept], edges[-1])
        self._coefficients = np.array([coefficients for _, coefficients in kept])

    def __call__(self, ages: Array, which: slice = slice(None)) -> Array:
        """Outside the table a quantity goes on as a power of age if it is dying away, and otherwise stays level."""
        x = np.log(np.maximum(ages, 1e-300))
        panel = np.searchsorted(self._edges[1:-1], x)
        place = 2 * (x - self._edges[panel]) / np.diff(self._edges)[panel] - 1
        basis = chebyshev.chebvander(place.clip(-1, 1), _POINTS.size - 1)
        logs = np.empty((*self._coefficients[0, which].shape[:2], x.size))
        for number in np.unique(panel):
            logs[..., panel == number] = self._coefficients[number, which] @ basis[panel == number].T
        orders = np.arange(_POINTS.size)
        for end, side in ((0, -1), (-1, 1)):
            outside = side * place > 1
            slope = self._coefficients[end, which] @ (orders**2 * float(side) ** orders)
            logs[..., outside] += np.where(slope < -1e-3, slope, 0)[..., None] * (side * place[outside] - 1)
        return np.where(logs > _LOG_NOTHING + 1, np.exp(logs), 0)


def _tamed(coefficients: Array, logs: Array) -> Array:
    """Across a jump, such as the end of a failure-free period, a polynomial would overshoot: a level line cannot."""
    wild = np.abs(coefficients[..., -2:]).sum(axis=-1, keepdims=True) > 0.3
    level = np.zeros_like(coefficients)
    level[..., 0] = np.median(logs, axis=-1)
    return np.where(wild, level, coefficients)
