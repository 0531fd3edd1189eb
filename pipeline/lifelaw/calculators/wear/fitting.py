"""Least squares for the paths of many units at once, the choice among the models, and a test of the fit.

A unit's own parameter is its level at its last reading. The readings fix that level almost whatever the path, so the
fit is nearly linear in it, and normal draws are close to exact (Ratkowsky's expected-value parameters).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, special

from lifelaw.calculators.wear.paths import Path
from lifelaw.lifetimes import Array
from lifelaw.result.wear import PathTest

# A parameter is a known number, or is fitted once for all units, or once for each.
Parameter = float | Literal["shared", "own"]
_MOST_STEPS = 40
_STEP_SHARES = 0.5 ** np.arange(12)
_DERIVATIVE_STEP = 1e-6
_SETTLED = 1e-7  # of the sum of squares
_LEAST_SCATTER = 1e-9  # of the largest reading; less is rounding
_MOST_CORRELATION = 0.9
_PLAUSIBLE = 0.99
_MOST_OF_A_PATH = 2


@dataclass(frozen=True)
class Readings:
    """Sorted by unit, then by age. Units are numbered from 0, and values are shares of the largest one."""

    unit: NDArray[np.intp]
    age: Array
    value: Array

    @cached_property
    def first(self) -> NDArray[np.intp]:
        """The position of each unit's first reading."""
        return np.flatnonzero(np.diff(self.unit, prepend=-1))

    @cached_property
    def last(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.diff(self.unit, append=-1))

    @cached_property
    def share_of_age(self) -> Array:
        return self.age / self.age[self.last][self.unit]

    @cached_property
    def distinct_ages(self) -> NDArray[np.intp]:
        """How many there are for each unit."""
        is_new = (np.diff(self.unit, prepend=-1) != 0) | (np.diff(self.age, prepend=-1) != 0)
        return np.bincount(self.unit[is_new])

    @cached_property
    def direction(self) -> float:
        """1 for a measure that rises, and -1 for one that falls."""
        mean_share = np.bincount(self.unit, self.share_of_age) / np.bincount(self.unit)
        return 1.0 if (self.share_of_age - mean_share[self.unit]) @ self.value >= 0 else -1.0


@dataclass(frozen=True)
class Model:
    """Readings scatter evenly about the path, or in proportion to their distance from an `origin`."""

    path: Path
    start: Parameter
    shape: Parameter
    origin: float | None

    def scaled(self, values: Array, readings: Readings) -> Array:
        """On the scale where the scatter is even."""
        if self.origin is None:
            return values
        return np.log((values - self.origin) * np.sign(readings.value[0] - self.origin))

    def unscaled(self, values: Array, readings: Readings) -> Array:
        if self.origin is None:
            return values
        return self.origin + np.exp(values) * np.sign(readings.value[0] - self.origin)

    def stretch(self, values: Array) -> Array:
        """The slope of `scaled`."""
        return np.ones_like(values) if self.origin is None else 1 / (values - self.origin)


class Regression:
    """One model on the readings. A `point` holds the units' scaled end levels, then any starts, then any shapes."""

    def __init__(self, model: Model, readings: Readings) -> None:
        self.model, self.readings = model, readings
        units = readings.last.size
        self._roles: list[Parameter] = ["own", model.start, model.shape]
        # For each fitted role, the place in the point of each unit's parameter.
        self._places: dict[int, NDArray[np.intp]] = {}
        self.size = 0
        for role, parameter in enumerate(self._roles):
            if isinstance(parameter, str):
                self._places[role] = self.size + np.arange(units) * (parameter == "own")
                self.size = self._places[role][-1] + 1
        self._rows = np.array([places[readings.unit] for places in self._places.values()])
        self.degrees_of_freedom = int(readings.age.size - self.size)

    def by_unit(self, points: Array) -> list[Array]:
        """The end level, the start and the shape, with the units on the last axis."""
        size = (*points.shape[:-1], self.readings.last.size)
        end, start, shape = (
            points[..., self._places[role]] if isinstance(parameter, str) else np.full(size, parameter)
            for role, parameter in enumerate(self._roles)
        )
        return [self.model.unscaled(end, self.readings), start, shape]

    def first_point(self) -> Array:
        value, point = self.readings.value, np.zeros(self.size)
        ends = self.model.scaled(value[self.readings.last], self.readings)
        guesses = ends, value[self.readings.first], self.model.path.first_shape
        for role, places in self._places.items():
            point[places] = guesses[role]
        return point

    def fitted(self, point: Array) -> Array:
        end, start, shape = (values[self.readings.unit] for values in self.by_unit(point))
        return self.model.path.through(end, start, shape, self.readings.share_of_age)

    def residuals(self, point: Array) -> Array:
        scaled, readings = self.model.scaled, self.readings
        return scaled(readings.value, readings) - scaled(self.fitted(point), readings)

    def slopes(self, point: Array) -> Array:
        """The Jacobian J without its zeros: a row for each fitted role, and a column for each reading."""
        differences = []
        for places in self._places.values():
            step = np.zeros(self.size)
            step[places] = _DERIVATIVE_STEP
            differences.append(self.residuals(point - step) - self.residuals(point + step))
        return np.array(differences) / (2 * _DERIVATIVE_STEP)

    def root_of_information(self, slopes: Array) -> Array:
        """The upper Cholesky factor of JᵀJ."""
        cells = self._rows[:, None] * self.size + self._rows
        information = np.bincount(cells.ravel(), (slopes[:, None] * slopes).ravel(), self.size**2)
        return linalg.cholesky(information.reshape(self.size, self.size))

    def explain(self, values: Array, slopes: Array, root: Array) -> tuple[Array, Array]:
        """The least-squares coefficients of these values on the Jacobian, and what they leave."""
        step = linalg.cho_solve((root, False), np.bincount(self._rows.ravel(), (slopes * values).ravel(), self.size))
        return step, values - (slopes * step[self._rows]).sum(axis=0)


@dataclass(frozen=True)
class Fit:
    regression: Regression
    point: Array
    residuals: Array
    slopes: Array
    root: Array

    @property
    def model(self) -> Model:
        return self.regression.model

    @cached_property
    def variance(self) -> float:
        return max(float(self.residuals @ self.residuals) / self.regression.degrees_of_freedom, _LEAST_SCATTER**2)

    @cached_property
    def criterion(self) -> float:
        """Akaike's, with the unbiased variance; a shape costs log N as in BIC, so that a plain path wins a tie."""
        readings = self.regression.readings
        count = readings.age.size
        deviance = count * np.log(self.variance) - 2 * np.log(np.abs(self.model.stretch(readings.value))).sum()
        return deviance + self.regression.size + isinstance(self.model.shape, str) * max(np.log(count) - 2, 0)

    def draw(self, draws: int, rng: np.random.Generator) -> list[Array]:
        """`Regression.by_unit` for the estimate, in row 0, and for draws from its Student law."""
        degrees = self.regression.degrees_of_freedom
        variance = self.variance * self._inflation(self.residuals) * degrees / rng.chisquare(degrees, draws)
        errors = linalg.solve_triangular(self.root, rng.standard_normal((self.point.size, draws))) * np.sqrt(variance)
        return self.regression.by_unit(np.vstack([self.point, self.point + errors.T]))

    def test(self) -> PathTest | None:
        """Ramsey's RESET: an F test of whether the square and the cube of the fitted change explain the residuals."""
        regression = self.regression
        fitted = regression.fitted(self.point)
        change = fitted - regression.by_unit(self.point)[1][regression.readings.unit]
        terms = [change**power * self.model.stretch(fitted) for power in (2, 3)]
        bends = np.transpose([regression.explain(term, self.slopes, self.root)[1] for term in terms])
        if np.abs(bends).max() < _DERIVATIVE_STEP or self.variance <= _LEAST_SCATTER**2:
            return None
        weights, _, added, _ = np.linalg.lstsq(bends, self.residuals, rcond=_DERIVATIVE_STEP)
        degrees = regression.degrees_of_freedom - int(added)
        if degrees < 1:
            return None
        explained = bends @ weights
        left = self.residuals - explained
        statistic = explained @ explained / added / (left @ left / degrees * self._inflation(left))
        bend = np.abs(explained / self.model.stretch(fitted)).max() / np.abs(change).max()
        return PathTest(statistic=statistic, p_value=special.fdtrc(added, degrees, statistic), bend=bend)

    def _inflation(self, residuals: Array) -> float:
        """Readings that stray together say less: (1 + ρ)/(1 − ρ), with ρ the correlation of a unit's neighbours."""
        neighbours = np.diff(self.regression.readings.unit) == 0
        correlation = (residuals[1:] * residuals[:-1])[neighbours].sum() / (residuals @ residuals or 1)
        correlation = np.clip(correlation, 0, _MOST_CORRELATION)
        return (1 + correlation) / (1 - correlation)


def fit_paths(readings: Readings, starts: dict[Path, list[Parameter]]) -> list[Fit]:
    """Every model that the readings can fix, for each path with each of its `starts`."""
    fits = []
    # A model must leave enough scatter to be judged by: half of what the plainest one leaves.
    fewest = max((readings.age.size - readings.last.size) // 2, 1)
    for model in _models(readings, starts):
        regression = Regression(model, readings)
        own = 1 + [model.start, model.shape].count("own")
        if regression.degrees_of_freedom < fewest or readings.distinct_ages.min() < own:
            continue
        fit = _least_squares(regression)
        if fit and _makes_sense(fit):
            fits.append(fit)
    return fits


def plausible(fits: list[Fit]) -> list[Fit]:
    """The best first, then those that an F test on one more parameter could not tell from it."""
    ranked = sorted(fits, key=lambda fit: fit.criterion)
    regression = ranked[0].regression
    degrees = regression.degrees_of_freedom
    margin = regression.readings.age.size * np.log1p(special.fdtri(1, degrees, _PLAUSIBLE) / degrees)
    rivals: list[Fit] = []
    for fit in ranked:
        of_its_path = [rival for rival in rivals if rival.model.path is fit.model.path]
        if fit.criterion <= ranked[0].criterion + margin and len(of_its_path) < _MOST_OF_A_PATH:
            rivals.append(fit)
    return rivals


def _models(readings: Readings, starts: dict[Path, list[Parameter]]) -> Iterator[Model]:
    several = readings.last.size > 1
    for path, its_starts in starts.items():
        shapes: list[Parameter] = [0.0] if path.first_shape is None else ["shared", "own"]
        for start, shape in product(its_starts, shapes):
            if ("own" in (start, shape) and not several) or (path.relative and start == 0):
                continue
            for origin in dict.fromkeys([0.0] if isinstance(start, str) else [start, 0.0]):
                if (readings.value > origin).all() or (readings.value < origin).all():
                    yield Model(path, start, shape, origin)
            yield Model(path, start, shape, None)


def _least_squares(regression: Regression) -> Fit | None:
    """Gauss-Newton with step halving. None if the model has no best point."""
    point = regression.first_point()
    residuals = regression.residuals(point)
    for _ in range(_MOST_STEPS):
        slopes = regression.slopes(point)
        try:
            root = regression.root_of_information(slopes)
            step, left = regression.explain(residuals, slopes, root)
        except ValueError:  # not finite, or singular
            return None
        squares = residuals @ residuals
        if squares - left @ left <= _SETTLED * squares + _LEAST_SCATTER**2:
            return Fit(regression, point, residuals, slopes, root)
        for share in _STEP_SHARES:
            residuals = regression.residuals(point + share * step)
            if residuals @ residuals < squares:
                break
        else:
            return None
        point = point + share * step
    return None


def _makes_sense(fit: Fit) -> bool:
    """A power path must leave its start, and a shifted exponential must speed up: neither levels off."""
    shape = np.median(fit.regression.by_unit(fit.point)[2])
    if fit.model.path.name == "shifted_exponential":
        return bool(shape * fit.regression.readings.direction > 0)
    return bool(fit.model.path.age_power(shape) > 0)
