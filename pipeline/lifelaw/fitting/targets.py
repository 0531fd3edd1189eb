"""The quantities that get bounds, each on a scale where it is unbounded and close to linear."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from lifelaw.fitting.likelihood import Likelihood
from lifelaw.laws.distribution import Distribution
from lifelaw.laws.law import Law, Range
from lifelaw.lifetimes import Array, Indices


class Scale(NamedTuple):
    forward: np.ufunc
    back: np.ufunc


SCALES: dict[Range, Scale] = {
    "positive": Scale(np.log, np.exp),
    "real": Scale(np.positive, np.positive),
    "fraction": Scale(special.logit, special.expit),
}


@dataclass(frozen=True)
class Target:
    """`at` is the parameter's position, the γ of a life, or an age."""

    kind: Literal["param", "gamma_life", "mean", "cumulative_hazard", "density", "hazard"]
    at: float = 0

    def scale(self, law: Law) -> Scale:
        if self.kind == "param":
            return SCALES[list(law.parameters.values())[int(self.at)]]
        return SCALES["real" if law.negative_ages and self.kind in ("gamma_life", "mean") else "positive"]

    def of(self, fitted: Distribution) -> Array:
        if self.kind == "param":
            return fitted.params[int(self.at)]
        return fitted.mean() if self.kind == "mean" else getattr(fitted, self.kind)(self.at)


class Derivatives(NamedTuple):
    value: Array
    gradient: Array
    hessian: Array


def scaled(likelihood: Likelihood, targets: Sequence[Target], which: Indices, free: Array) -> Array:
    """Row i holds target `which[i]`, on its scale, at each of the points `free[i]`."""
    law, values = likelihood.law, np.empty(free.shape[:2])
    params = np.broadcast_arrays(*law.from_free(list(np.moveaxis(free, -1, 0)), likelihood.reference_age))
    for index in set(which.tolist()):
        rows, target = which == index, targets[index]
        values[rows] = target.scale(law).forward(target.of(Distribution(law, tuple(param[rows] for param in params))))
    return values


def differences(function: Callable[[Array], Array], free: Array, step: Array) -> Derivatives:
    """At each row of `free`, by central differences with that row's `step`, from one call of `function`."""
    size = free.shape[1]
    axes, pairs = np.eye(size), list(combinations(range(size), 2))
    diagonals = np.array([axes[i] + axes[j] for i, j in pairs]).reshape(-1, size)
    directions = np.concatenate([np.zeros((1, size)), axes, -axes, diagonals, -diagonals])
    values = function(free[:, None, :] + directions * step[:, None, :])
    rises = values[:, 1:] - values[:, :1]
    up, down, both_up, both_down = np.split(rises, np.cumsum([size, size, len(pairs)]), axis=1)
    bend = up + down
    hessian = bend[:, :, None] * axes
    for pair, (i, j) in enumerate(pairs):
        hessian[:, i, j] = hessian[:, j, i] = (both_up[:, pair] + both_down[:, pair] - bend[:, i] - bend[:, j]) / 2
    return Derivatives(values[:, 0], (up - down) / (2 * step), hessian / (step[:, :, None] * step[:, None, :]))
