"""Exact first and second derivatives, carried through a law's formula as it is written.

A `Dual` is an array with its derivatives in a few parameters. Only the non-zero ones are stored, so the cost is
close to that of derivatives written out by hand. Every function here also takes a plain array.
"""

from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np
from scipy import special

from lifelaw.lifetimes import Mask

# A number, an array or a Dual: one formula serves all three, which no union of types can express.
Value = Any
Key = TypeVar("Key")
LOG_SQRT_2PI = 0.5 * np.log(2 * np.pi)


class Dual:
    __slots__ = ("first", "second", "value")
    __array_ufunc__ = None  # makes `array * dual` defer to the dual

    def __init__(self, value: Value, first: dict[int, Value], second: dict[tuple[int, int], Value]) -> None:
        self.value, self.first, self.second = value, first, second

    def chain(self, value: Value, slope: Value, curvature: Value) -> "Dual":
        """g(self), given g, g' and g'' at this value."""
        second = _times(self.second, slope)
        _add_into(second, _outer(self.first, curvature))
        return Dual(value, _times(self.first, slope), second)

    def __add__(self, other: Value) -> "Dual":
        if not isinstance(other, Dual):
            return Dual(self.value + other, self.first, self.second)
        first, second = dict(self.first), dict(self.second)
        _add_into(first, other.first.items())
        _add_into(second, other.second.items())
        return Dual(self.value + other.value, first, second)

    def __mul__(self, other: Value) -> "Dual":
        if not isinstance(other, Dual):
            return Dual(self.value * other, _times(self.first, other), _times(self.second, other))
        first, second = _times(self.first, other.value), _times(self.second, other.value)
        _add_into(first, _times(other.first, self.value).items())
        _add_into(second, _times(other.second, self.value).items())
        _add_into(second, _cross(self, other))
        return Dual(self.value * other.value, first, second)

    def __neg__(self) -> "Dual":
        return self * -1.0

    def __sub__(self, other: Value) -> "Dual":
        if not isinstance(other, Dual):
            return self + -other
        return Dual(self.value - other.value, _minus(self.first, other.first), _minus(self.second, other.second))

    def __rsub__(self, other: Value) -> "Dual":
        return -self + other

    def __pow__(self, power: float) -> "Dual":
        x = self.value
        return self.chain(x**power, power * x ** (power - 1), power * (power - 1) * x ** (power - 2))

    def __truediv__(self, other: Value) -> "Dual":
        return self * other**-1.0

    def __rtruediv__(self, other: Value) -> "Dual":
        return self**-1.0 * other

    __radd__ = __add__
    __rmul__ = __mul__


def _times(terms: dict[Key, Value], factor: Value) -> dict[Key, Value]:
    return {key: term * factor for key, term in terms.items()}


def _minus(terms: dict[Key, Value], others: dict[Key, Value]) -> dict[Key, Value]:
    return terms | {key: terms[key] - other if key in terms else -other for key, other in others.items()}


def _add_into(total: dict[Key, Value], terms: Iterable[tuple[Key, Value]]) -> None:
    for key, term in terms:
        total[key] = total[key] + term if key in total else term


def _outer(slopes: dict[int, Value], factor: Value) -> list[tuple[tuple[int, int], Value]]:
    return [((i, j), bent * dj) for i, bent in _times(slopes, factor).items() for j, dj in slopes.items() if i <= j]


def _cross(x: Dual, y: Dual) -> list[tuple[tuple[int, int], Value]]:
    return [
        ((min(i, j), max(i, j)), (2 * di if i == j else di) * dj)
        for i, di in x.first.items()
        for j, dj in y.first.items()
    ]


def variables(values: Iterable[Value]) -> list[Dual]:
    return [Dual(value, {index: 1.0}, {}) for index, value in enumerate(values)]


def plain(x: Value) -> Value:
    return x.value if isinstance(x, Dual) else x


def chain2(x: Dual, y: Dual, value: Value, slopes: tuple[Value, Value], curvatures: tuple[Value, Value, Value]) -> Dual:
    """g(x, y), given g, its two slopes, and its xx, xy and yy curvatures."""
    result = x.chain(value, slopes[0], curvatures[0]) + y.chain(0.0, slopes[1], curvatures[2])
    _add_into(result.second, ((key, term * curvatures[1]) for key, term in _cross(x, y)))
    return result


def where(condition: Mask | np.bool_, x: Value, otherwise: Value) -> Value:
    if not isinstance(x, Dual):
        return np.where(condition, x, otherwise)
    return Dual(
        np.where(condition, x.value, otherwise),
        {key: np.where(condition, term, 0.0) for key, term in x.first.items()},
        {key: np.where(condition, term, 0.0) for key, term in x.second.items()},
    )


def exp(x: Value) -> Value:
    value = np.exp(plain(x))
    return x.chain(value, value, value) if isinstance(x, Dual) else value


def log(x: Value) -> Value:
    if not isinstance(x, Dual):
        return np.log(x)
    inverse = 1 / x.value
    return x.chain(np.log(x.value), inverse, -inverse * inverse)


def log1m_exp(x: Value) -> Value:
    """log(1 - e^x), exact both near 0 and far below it."""
    at = plain(x)
    rest, gone = np.exp(at), np.expm1(at)
    value = np.log(-gone)
    if np.any(at < -7):
        value = np.where(at < -7, np.log1p(-rest), value)
    if not isinstance(x, Dual):
        return value
    slope = rest / gone
    return x.chain(value, slope, slope * (1 - slope))


def softplus(x: Value) -> Value:
    """log(1 + e^x)."""
    at = plain(x)
    value = np.maximum(at, 0) + np.log1p(np.exp(-np.abs(at)))
    if not isinstance(x, Dual):
        return value
    slope = np.exp(at - value)
    return x.chain(value, slope, slope * (1 - slope))


def expit(x: Value) -> Value:
    value = special.expit(plain(x))
    if not isinstance(x, Dual):
        return value
    slope = value * special.expit(-x.value)
    return x.chain(value, slope, slope * (1 - 2 * value))


def log_add_exp(x: Value, y: Value) -> Value:
    # np.logaddexp works one number at a time, and is several times slower.
    larger = np.maximum(plain(x), plain(y))
    gap = np.fmin(np.minimum(plain(x), plain(y)) - larger, 0)  # NaN, where both are infinite, becomes 0
    value = larger + np.log1p(np.exp(gap))
    if not isinstance(x, Dual):
        return value
    share_x, share_y = np.exp(x.value - value), np.exp(y.value - value)
    # Not x + softplus(y - x): that cancels when one term is far below the other.
    first, second = _times(x.first, share_x), _times(x.second, share_x)
    _add_into(first, _times(y.first, share_y).items())
    _add_into(second, _times(y.second, share_y).items())
    _add_into(second, _outer(_minus(x.first, y.first), share_x * share_y))
    return Dual(value, first, second)


def log_normal_density(z: Value) -> Value:
    at = plain(z)
    value = -0.5 * at * at - LOG_SQRT_2PI
    return z.chain(value, -at, -1.0) if isinstance(z, Dual) else value


def log_normal_tail(z: Value) -> Value:
    """log(1 - Φ(z))."""
    at = plain(z)
    value = special.log_ndtr(-at)
    if not isinstance(z, Dual):
        return value
    hazard = np.exp(log_normal_density(at) - value)
    if np.any(at > 20):
        hazard = np.where(at > 20, np.sqrt(2 / np.pi) / special.erfcx(at / np.sqrt(2)), hazard)
    return z.chain(value, -hazard, hazard * (at - hazard))


def log_gamma(x: Value) -> Value:
    value = special.gammaln(plain(x))
    return x.chain(value, special.digamma(x.value), special.zeta(2, x.value)) if isinstance(x, Dual) else value
