"""Long silences in a dated log, which are far likelier to be gaps in logging than good months."""

from typing import NamedTuple

import numpy as np

from lifelaw.lifetimes import Array, Indices

SHORTEST_DAYS = 28
# The usual rate on either side of a silence is that over this many days with failures.
NEIGHBOURS = 20
# A silence lacks this many days with failures, which chance gives a steady log about once in a million such days.
MISSING = 20
# Each stray record within it stands for this many failures, or more, that should have been there.
_MISSING_FOR_STRAY = 10
MOST_STRAYS, _MOST_STRAYS_AT_END = 12, 3
_YEAR = 365


class Gap(NamedTuple):
    """Nothing, or next to nothing, was logged between these two days since 1970. The `last` gap ends the log."""

    start: int
    end: int
    last: bool


def find_gaps(first_day: int, failures: Array, exposure: Array) -> list[Gap]:
    """The silences of a log, from its failures and its units watched on each day from `first_day` on.

    A silence lasts four weeks or more, and is measured against the quieter of its two sides, so that a rate which has
    dropped for good is none. One that comes back at the same time of year is a season.
    """
    busy = np.flatnonzero(failures)
    if busy.size <= NEIGHBOURS:
        return []
    # One storm must not make the weeks after it look silent.
    counts = np.minimum(failures[busy], 2 * np.median(failures[busy]))
    days = np.append(busy, failures.size - 1)
    failed, watched = np.cumsum(np.append(counts, 0)), np.cumsum(exposure)[days]
    start, end, surplus = _candidates(failed, watched)
    gaps: list[Gap] = []
    for position in np.argsort(-surplus):
        gap = Gap(
            first_day + int(days[start[position]]), first_day + int(days[end[position]]), end[position] == busy.size
        )
        if gap.end - gap.start >= SHORTEST_DAYS and not any(_overlap(gap, other) > 0 for other in gaps):
            gaps.append(gap)
    return sorted(gap for gap in gaps if not _is_seasonal(gap, gaps))


def _candidates(failed: Array, watched: Array) -> tuple[Indices, Indices, Array]:
    """The stretches that lack enough failures: the marks at their two ends, and how many more they lack than enough.

    The marks are the days with failures and then the log's end. `failed` and `watched` are running totals at each.
    """
    last = failed.size - 1
    start = np.repeat(np.arange(NEIGHBOURS, last), MOST_STRAYS + 1)
    end = start + np.tile(np.arange(1, MOST_STRAYS + 2), last - NEIGHBOURS)
    start, end = start[end <= last], end[end <= last]
    strays, length = failed[end - 1] - failed[start], watched[end] - watched[start]
    with np.errstate(divide="ignore", invalid="ignore"):
        rate = _quieter_rate(failed, watched, start, end)
        surplus = rate * length - MISSING - _MISSING_FOR_STRAY * strays
        # Failures that are logged in batches, such as once a month, leave long waits that lack few batches.
        lacks_days = _quieter_rate(np.arange(last + 1.0), watched, start, end) * length >= MISSING + end - start - 1
        # A record close to either edge belongs to the log beside the silence.
        opens = rate * (watched[start + 1] - watched[start]) >= _MISSING_FOR_STRAY
        closes = rate * (watched[end] - watched[end - 1]) >= _MISSING_FOR_STRAY
    resumes = failed[last] - failed[end - 1] > _MOST_STRAYS_AT_END
    closes = np.where(end == last, strays <= _MOST_STRAYS_AT_END, closes & resumes)
    silent = np.isfinite(surplus) & (surplus >= 0) & lacks_days & opens & closes
    return start[silent], end[silent], surplus[silent]


def _quieter_rate(total: Array, watched: Array, start: Indices, end: Indices) -> Array:
    """The lower of the rates just before and just after each stretch. With no time watched after it, the former."""
    earlier, later = start - NEIGHBOURS, np.minimum(end + NEIGHBOURS, total.size - 1)
    before = (total[start] - total[earlier]) / (watched[start] - watched[earlier])
    return np.minimum(before, (total[later] - total[end] + 1) / (watched[later] - watched[end]))


def _overlap(gap: Gap, other: Gap, shift: int = 0) -> int:
    return min(gap.end, other.end + shift) - max(gap.start, other.start + shift)


def _is_seasonal(gap: Gap, gaps: list[Gap]) -> bool:
    """Whether most of the same dates were silent a year earlier or later too."""
    others = [other for other in gaps if other != gap]
    return any(2 * _overlap(gap, other, shift) > gap.end - gap.start for other in others for shift in (-_YEAR, _YEAR))
