"""What every part of a result is made of."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import AfterValidator, BaseModel, ConfigDict

# JSON has no infinity or NaN: an unbounded or unknown value is null.
Number = Annotated[float | None, AfterValidator(lambda x: x if x is not None and math.isfinite(x) else None)]
BoundsMethod = Literal[
    "corrected", "profile", "wald", "envelope", "exact", "greenwood", "chi_square", "f", "t", "simulation", "fixed"
]
# An age past this many times the oldest one seen is marked as extrapolated.
FAR = 1.5
# Past this many times, it is no figure at all.
BEYOND_REACH = 1000
_MOST_POINTS = 400
_DRAWN_DIGITS = 6
_ITEMS_IN_REPR = 8


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)

    def __dir__(self) -> list[str]:
        """For completion: our fields and methods, without pydantic's."""
        own = {name for name in super().__dir__() if not name.startswith("_")} - set(dir(BaseModel))
        return sorted(own | set(vars(self)))

    def __repr_args__(self) -> Iterator[tuple[str, object]]:
        """Fields that are set, with nested records and long lists named and not spelt out."""
        for name, value in vars(self).items():
            if isinstance(value, list | dict) and (len(value) > _ITEMS_IN_REPR or _holds_records(value)):
                yield name, _Elided(f"<{len(value)} items>")
            elif isinstance(value, Record) and not isinstance(value, Quantity):
                yield name, _Elided(f"<{type(value).__name__}>")
            elif value not in (None, [], {}):
                yield name, value


class _Elided(str):
    def __repr__(self) -> str:
        return str(self)


def _holds_records(values: list[object] | dict[str, object]) -> bool:
    first = next(iter(values.values() if isinstance(values, dict) else values), None)
    return isinstance(first, Record | list) and not isinstance(first, Quantity)


class Quantity(Record):
    """An estimate with its confidence bounds. With a `method`, a null bound is an open one."""

    estimate: Number
    lower: Number = None
    upper: Number = None
    method: BoundsMethod | None = None
    extrapolated: bool = False


def inverse_of(value: Quantity) -> Quantity:
    estimate, lower, upper = (1 / end if end else None for end in (value.estimate, value.upper, value.lower))
    return Quantity(estimate=estimate, lower=lower, upper=upper, method=value.method)


class AtAge(Quantity):
    age: float


class GammaLife(Quantity):
    gamma: float


class Curve(Record):
    """Points to draw, already thinned. `lower` and `upper` are empty when there is no band."""

    age: list[float]
    value: list[Number]
    lower: list[Number] = []
    upper: list[Number] = []

    @classmethod
    def of(cls, age: ArrayLike, *rows: ArrayLike) -> Self:
        """From arrays of values and, if there is a band, lower and upper bounds."""
        table = np.array([age, *rows], dtype=float)
        if (size := table.shape[1]) > _MOST_POINTS:
            table = table[:, np.union1d(_spread(np.arange(size)), _spread(table[0]))]
        columns = significant(table, _DRAWN_DIGITS).tolist()
        return cls(**dict(zip(("age", "value", "lower", "upper"), columns, strict=False)))


def _spread(rising: NDArray[np.number]) -> NDArray[np.intp]:
    """Positions at even steps through the range of a rising sequence."""
    marks = np.linspace(rising[0], rising[-1], _MOST_POINTS // 2, endpoint=False)
    return np.append(np.searchsorted(rising, marks), len(rising) - 1)


def significant(values: NDArray[np.float64], digits: int) -> NDArray[np.float64]:
    """Rounded to this many significant digits, which keeps a stored result short."""
    with np.errstate(all="ignore"):
        decimals = digits - 1 - np.floor(np.log10(np.abs(values)))
        # A whole power of ten is exact as a float, and its inverse is not.
        power = 10 ** np.abs(decimals)
        rounded = np.where(decimals >= 0, np.rint(values * power) / power, np.rint(values / power) * power)
    return np.where(np.isfinite(rounded), rounded, values)
