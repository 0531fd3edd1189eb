"""The paths that a measure may follow with age.

Each is a `progress` of the measure, which is 0 at the start and grows in proportion to age (or to a power of it), and
the inverse of that, `level`. Both take the starting value and the path's shape, and hold for a falling measure too.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifelaw.lifetimes import Array, Numbers
from lifelaw.result.wear import PathName

Formula = Callable[[Numbers, Numbers, Numbers], Array]


@dataclass(frozen=True)
class Path:
    """`first_shape` starts the solver, and is None for a path that has no shape. A `relative` path cannot reach 0."""

    name: PathName
    progress: Formula
    level: Formula
    first_shape: float | None = None
    relative: bool = False

    def age_power(self, shape: Numbers) -> Numbers:
        return shape if self.name == "power" else 1.0

    def through(self, end: Numbers, start: Numbers, shape: Numbers, share_of_age: Numbers) -> Array:
        """The measure at a share of the age at which it reaches `end`."""
        return self.level(self.progress(end, start, shape) * share_of_age ** self.age_power(shape), start, shape)


def _change(value: Numbers, start: Numbers, shape: Numbers) -> Array:
    return np.subtract(value, start)


def _changed(progress: Numbers, start: Numbers, shape: Numbers) -> Array:
    return np.add(start, progress)


PATHS = {
    path.name: path
    for path in (
        # y = y₀ + b·t^α, with the shape α.
        Path("power", _change, _changed, first_shape=1.0),
        Path("linear", _change, _changed),
        # y = y₀·exp(b·t)
        Path(
            "exponential",
            lambda value, start, shape: np.log(value / start),
            lambda progress, start, shape: start * np.exp(progress),
            relative=True,
        ),
        # dy/dt = b·y^n, with the shape n. For a crack, n is half of the exponent m in Paris's law.
        Path(
            "paris",
            lambda value, start, shape: special.boxcox(value / start, 1 - shape),
            lambda progress, start, shape: start * special.inv_boxcox(progress, 1 - shape),
            first_shape=1.0,
            relative=True,
        ),
        # y = y₀ + (exp(b·t) − 1)/κ, with the shape κ: exponential growth of a measure that is counted from 0.
        Path(
            "shifted_exponential",
            lambda value, start, shape: np.log1p(shape * (value - start)) / shape,
            lambda progress, start, shape: start + progress * special.exprel(shape * progress),
            first_shape=1e-3,
        ),
    )
}
