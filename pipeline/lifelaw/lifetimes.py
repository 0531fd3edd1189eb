"""The one data type that the statistics accept."""

from collections.abc import Iterable
from datetime import timedelta
from functools import cached_property
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifelaw.support.errors import InputError

Array = NDArray[np.float64]
Numbers = Array | float
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Observation = Literal["exact", "grouped", "one_inspection", "intervals"]

_DAY = np.timedelta64(1, "D")


class Lifetimes:
    """Ages at failure, each known to lie in (lower, upper]. Rows are checked, sorted, and merged where identical.

    Parameters
    ----------
    lower, upper : array
        `lower == upper` is an exact failure, and an infinite `upper` a unit still working at `lower`.
        Durations, such as differences of dates, are counted in days.
    count : array, optional
        The units in each row. A count of 0 records an interval that was inspected and found empty.
    entry : array, optional
        The age at which watching began (left truncation).

    Examples
    --------
    >>> from math import inf
    >>> lifelaw.Lifetimes(lower=[200, 0, 100], upper=[inf, 100, 200], count=[15, 2, 3])
    Lifetimes(units=20, failures=5, oldest=200)
    """

    lower: Array
    upper: Array
    count: Array
    entry: Array

    def __init__(self, lower: ArrayLike, upper: ArrayLike, count: ArrayLike = 1, entry: ArrayLike = 0) -> None:
        lower, upper, count, entry = _columns(lower=lower, upper=upper, count=count, entry=entry)
        _require((lower >= 0) & (lower < np.inf), "age", lower, "an age is a finite number, 0 or more")
        _require(upper >= lower, "upper", upper, "it cannot be below lower; use inf for a unit still working")
        _require((count >= 0) & (count < np.inf) & (count == np.floor(count)), "count", count, "use a whole number")
        watched = (entry >= 0) & (entry <= lower) & ((entry < upper) | (upper == 0))
        _require(watched, "entry", entry, "watching must begin at an age of 0 or more, before the failure")
        self.lower, self.upper, self.count, self.entry = _merge(*np.broadcast_arrays(lower, upper, count, entry))

    @classmethod
    def _of_checked(cls, lower: Array, upper: Array, count: Array, entry: Array) -> Self:
        """From rows that are known to be valid, sorted and distinct."""
        lifetimes = cls.__new__(cls)
        lifetimes.lower, lifetimes.upper, lifetimes.count, lifetimes.entry = lower, upper, count, entry
        return lifetimes

    @classmethod
    def from_ages(
        cls, time: ArrayLike, failed: ArrayLike = True, *, count: ArrayLike = 1, entry: ArrayLike = 0
    ) -> Self:
        """Units that failed at `time`, or were still working then where `failed` is false.

        `count` and `entry` are as in `Lifetimes`.

        >>> lifelaw.Lifetimes.from_ages([450, 460, 1150], failed=[True, False, True])
        Lifetimes(units=3, failures=2, oldest=1150)
        """
        time, failed = _columns(time=time, failed=failed)
        _require((failed == 0) | (failed == 1), "failed", failed, "use 1 for a failure and 0 for a unit still working")
        return cls(time, np.where(failed, time, np.inf), count, entry)

    @classmethod
    def from_intervals(cls, lower: ArrayLike, upper: ArrayLike, *, count: ArrayLike = 1, entry: ArrayLike = 0) -> Self:
        """Units that failed in (lower, upper]; an infinite `upper` means still working at `lower`.

        `count` and `entry` are as in `Lifetimes`.

        >>> lifelaw.Lifetimes.from_intervals([0, 100], [100, 200], count=[2, 3])
        Lifetimes(units=5, failures=5, oldest=200)
        """
        return cls(lower, upper, count, entry)

    @classmethod
    def joined(cls, parts: Iterable["Lifetimes"]) -> Self:
        """Several sets of lives as one.

        >>> lifelaw.Lifetimes.joined([lifelaw.Lifetimes.from_ages([5]), lifelaw.Lifetimes.from_ages([7], False)])
        Lifetimes(units=2, failures=1, oldest=7)
        """
        return cls._of_checked(
            *_merge(*np.hstack([(part.lower, part.upper, part.count, part.entry) for part in parts]))
        )

    def __repr__(self) -> str:
        return f"Lifetimes(units={self.units}, failures={self.failures}, oldest={self.oldest:g})"

    @cached_property
    def failed(self) -> NDArray[np.bool_]:
        return self.upper < np.inf

    @cached_property
    def units(self) -> int:
        return int(self.count.sum())

    @cached_property
    def failures(self) -> int:
        return int(self.count @ self.failed)

    @property
    def dead_on_arrival(self) -> int:
        return int(self.count @ (self.upper == 0))

    @cached_property
    def oldest(self) -> float:
        """The greatest age that any record reaches."""
        return float(np.where(self.failed, self.upper, self.lower)[self.count > 0].max(initial=0))

    @property
    def exposure(self) -> float:
        """The unit-time watched. A failure within an interval is credited with half of it."""
        left_at = np.where(self.failed, (self.lower + self.upper) / 2, self.lower)
        return float(self.count @ (left_at - self.entry))

    def select(self, rows: NDArray[np.bool_]) -> Self:
        return self._of_checked(self.lower[rows], self.upper[rows], self.count[rows], self.entry[rows])

    def informative(self) -> Self:
        """Without the rows that say nothing of the law: dead on arrival, or suspended as soon as watching began."""
        return self._useful_rows or self

    @cached_property
    def _useful_rows(self) -> Self | None:
        useful = (self.lower > self.entry) | (self.failed & (self.upper > self.entry))
        return None if useful.all() else self.select(useful)

    def thinned(self, rows: int) -> "Lifetimes":
        """About this many rows of each kind, each standing for a run of its neighbours with the run's count."""
        if self.count.size <= 2 * rows:
            return self
        middles, counts = [], []
        for members in (np.flatnonzero(self.failed), np.flatnonzero(~self.failed)):
            if members.size:
                bounds = run_starts(members.size, rows)
                middles.append(members[(bounds[:-1] + bounds[1:] - 1) // 2])
                counts.append(np.add.reduceat(self.count[members], bounds[:-1]))
        kept = np.concatenate(middles)
        return self._of_checked(*_merge(self.lower[kept], self.upper[kept], np.concatenate(counts), self.entry[kept]))

    @cached_property
    def observation(self) -> Observation:
        """How the units were watched, which the empirical curve and the fit test must respect."""
        lower, upper = self.lower[self.failed], self.upper[self.failed]
        if (lower == upper).all():
            return "exact"
        if (lower == upper).any():
            return "intervals"
        if (np.searchsorted(self.edges, upper) - np.searchsorted(self.edges, lower) == 1).all():
            return "grouped"
        return "intervals" if lower.any() or self.entry.any() else "one_inspection"

    @cached_property
    def edges(self) -> Array:
        """Every age that the records name, from 0 up: the inspection grid of grouped data."""
        return np.unique(np.concatenate([[0.0], self.entry, self.lower, self.upper[self.failed]]))


def nelson_aalen(failed: Numbers, at_risk: Array) -> Array:
    """The cumulative hazard Σ d/n at each age in turn, where d units fail out of the n at risk."""
    return np.cumsum(failed / at_risk)


def run_starts(size: int, runs: int) -> Indices:
    """Where each run of sorted rows starts, and the last ends. Runs are shortest at the ends, where rows weigh most."""
    spacing = (1 - np.cos(np.linspace(0, np.pi, runs + 1))) / 2
    return np.unique(np.rint(spacing * size).astype(np.intp))


def _columns(**columns: ArrayLike) -> list[Array]:
    """A column that is given as one number stays one, so that it is checked once."""
    try:
        arrays = [_as_numbers(values) for values in columns.values()]
    except (TypeError, ValueError) as error:
        raise InputError(f"{', '.join(columns)} must be numbers: {error}.") from None
    shape = arrays[0].shape
    if len(shape) != 1 or any(array.shape not in ((), shape) for array in arrays):
        raise InputError(f"{', '.join(columns)} must be flat arrays of one length.")
    return arrays


def holds_durations(values: ArrayLike) -> bool:
    array = np.asarray(values)
    if array.dtype == object:
        return any(isinstance(value, timedelta | np.timedelta64) for value in array.flat)
    return array.dtype.kind == "m"


def _as_numbers(values: ArrayLike) -> Array:
    """Durations become days. NumPy alone would take them, and dates too, for counts of nanoseconds."""
    array = np.asarray(values)
    if array.dtype.kind == "M":
        raise TypeError("these are dates, and an age is the difference of two")
    if not holds_durations(array):
        return np.asarray(values, dtype=np.float64)
    if array.dtype == object:
        days = [value if value == np.inf else np.timedelta64(value, "us") / _DAY for value in array.flat]
        return np.reshape(days, array.shape)
    return array / _DAY


def _require(holds: NDArray[np.bool_], name: str, values: Array, remedy: str) -> None:
    if not holds.all():
        position = int(np.argmin(holds))
        value = np.broadcast_to(values, holds.shape).flat[position]
        raise InputError(f"{name} is {value:g} at position {position}: {remedy}.")


def _all_alike(values: Array) -> bool:
    return values.strides == (0,) or bool((values == values[:1]).all())


def _in_order(values: Array, order: NDArray[np.intp]) -> Array:
    """A column is often all alike, and checking that costs far less than reading it out of order."""
    return values.copy() if _all_alike(values) else values[order]


def _merge_plain_ages(lower: Array, upper: Array, count: Array, entry: Array) -> tuple[Array, Array, Array, Array]:
    """Sorting numbers is several times quicker than finding their order, so each row is packed into one.

    The bits of floats that are not negative sort as the floats do, and leave the sign's bit free for "still working".
    """
    keys = lower.view(np.uint64) << 1
    keys |= upper == np.inf
    keys.sort()
    differs = keys[1:] != keys[:-1]
    if differs.all():
        count, entry = count.copy(), entry.copy()
    else:
        first = np.flatnonzero(np.append(True, differs))
        keys, count, entry = keys[first], count[0] * np.diff(first, append=keys.size), entry[: first.size].copy()
    working = (keys & 1).astype(bool)
    keys >>= 1
    return keys.view(np.float64), np.where(working, np.inf, keys.view(np.float64)), count, entry


def _merge(lower: Array, upper: Array, count: Array, entry: Array) -> tuple[Array, Array, Array, Array]:
    if _all_alike(count) and _all_alike(entry) and ((upper == lower) | (upper == np.inf)).all():
        return _merge_plain_ages(lower, upper, count, entry)
    order = np.argsort(lower)
    ordered = lower[order]
    tied = np.flatnonzero(ordered[1:] == ordered[:-1])
    if not tied.size:
        return ordered, upper[order], _in_order(count, order), _in_order(entry, order)
    # Only tied rows pay for a sort on all three keys.
    among = np.zeros(lower.size, dtype=bool)
    among[tied] = among[tied + 1] = True
    rows = order[among]
    order[among] = rows[np.lexsort((entry[rows], upper[rows], lower[rows]))]
    upper, entry = upper[order], entry[order]
    differs = (ordered[1:] != ordered[:-1]) | (upper[1:] != upper[:-1]) | (entry[1:] != entry[:-1])
    first = np.flatnonzero(np.concatenate([[True], differs]))
    return ordered[first], upper[first], np.add.reduceat(count[order], first), entry[first]
