"""Carrying the errors of the delay and of the usage into other figures.

Each is moved by one standard error along each of its principal axes, and a figure is worked out again. The squares of
the figure's moves then add up to the variance that they cause (the delta method).
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifelaw.lifetimes import Array
from lifelaw.result.common import Quantity

# A coordinate that the records leave all but free is moved no further than this.
_LONGEST_SHIFT = 1.0


def shifts_of(information: Array) -> list[Array]:
    """One standard error along each principal axis of an estimate with this information matrix."""
    values, vectors = np.linalg.eigh(information)
    return list((vectors / np.sqrt(np.maximum(values, _LONGEST_SHIFT**-2))).T)


def log_moves(estimate: ArrayLike, alternatives: Sequence[ArrayLike]) -> Array:
    """log(alternative / estimate) for each alternative, and 0 where either is 0 or infinite."""
    with np.errstate(all="ignore"):
        moves = np.log(np.array(alternatives, dtype=float) / np.asarray(estimate, dtype=float))
    return np.where(np.isfinite(moves), moves, 0)


def log_margin(estimate: ArrayLike, alternatives: Sequence[ArrayLike], confidence: float) -> float:
    """Half the width of the bounds that the alternatives alone would set on the estimate's logarithm."""
    return float(special.ndtri((1 + confidence) / 2) * np.linalg.norm(log_moves(estimate, alternatives)))


def with_bounds(estimate: float, alternatives: Sequence[float], confidence: float) -> Quantity:
    if not alternatives:
        return Quantity(estimate=estimate)
    stretch = np.exp(log_margin(estimate, alternatives, confidence))
    return Quantity(estimate=estimate, lower=estimate / stretch, upper=estimate * stretch, method="wald")
