"""Calendar periods: months, or quarters and years when the months would be too many."""

from dataclasses import dataclass

import numpy as np

from lifelaw.lifetimes import Array, Indices

# A moment at midnight may come out a hair early after a change of unit.
_HAIR = 1e-6
# In months.
_WIDTHS, _DECADE = (1, 3, 12, 60), 120


@dataclass(frozen=True)
class Calendar:
    """`months` are the periods' edges, and `moments` the same in units of age since 1970."""

    months: np.ndarray
    moments: Array

    @classmethod
    def covering(cls, first: float, last: float, events: Array, days_per_unit: float, most_periods: int) -> "Calendar":
        """The finest periods that span two moments, number at most `most_periods`, and suit the events' dates."""
        start, end = (_month_of(moment * days_per_unit + _HAIR) for moment in (first, last))
        finest = _precision_in_months(events, days_per_unit)
        widths = [width for width in _WIDTHS if width >= finest and end - start < width * most_periods]
        width = min(widths, default=_DECADE)
        months = np.arange(start // width * width, end + width + 1, width).astype("datetime64[M]")
        return cls(months, (months.astype("datetime64[D]").astype(float) - _HAIR) / days_per_unit)

    @property
    def size(self) -> int:
        return self.moments.size - 1

    def period_of(self, moments: Array) -> Indices:
        return np.searchsorted(self.moments[1:-1], moments, "right")

    def dates(self, period: int) -> tuple[str, str]:
        """The period's first day and its last."""
        start, following = self.months[period : period + 2].astype("datetime64[D]")
        return str(start), str(following - 1)


def _month_of(day: float) -> int:
    return int(np.datetime64(int(np.floor(day)), "D").astype("datetime64[M]").astype(int))


def _precision_in_months(events: Array, days_per_unit: float) -> int:
    """12 or 3 if the events are dated only to a year or a quarter, and so all fall in one month of it; otherwise 1."""
    days = np.floor(events[:: 1 + events.size // 10_000] * days_per_unit + _HAIR).astype("datetime64[D]")
    months = np.unique(days.astype("datetime64[M]").astype(int))
    if months.size <= 2 or events.size <= 2 * months.size:
        return 1
    step = np.gcd.reduce(np.diff(months))
    return next(width for width in (12, 3, 1) if step % width == 0)
