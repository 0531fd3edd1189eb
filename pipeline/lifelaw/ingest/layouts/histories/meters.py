"""A meter never runs backwards. Where its readings do, as few of them as possible are blamed."""

from bisect import bisect_right

import numpy as np
import pandas as pd

from lifelaw.lifetimes import Array

# Rows in no order at all fall in about half of their steps; so many steps show it.
_SHUFFLED_SHARE, _FEWEST_STEPS = 0.3, 10


def backward_readings(rows: pd.DataFrame) -> pd.Series:
    """By the `date` of each `meter` reading; without dates, by the order of each part's rows in each file."""
    read = rows[rows["meter"].notna()]
    if read["date"].notna().any():
        read, owner = read[read["date"].notna()].sort_values(["date", "meter"], kind="stable"), ["unit"]
    else:
        read, owner = read.sort_values(["file", "row"]), ["file", "unit", "part"]
        steps = np.sign(read.groupby(owner)["meter"].diff()).replace(0, np.nan)
        falling, count = (
            (steps < 0).groupby(read["file"]).transform("sum"),
            steps.groupby(read["file"]).transform("count"),
        )
        shuffled = (np.minimum(falling, count - falling) >= _SHUFFLED_SHARE * count) & (count >= _FEWEST_STEPS)
        newest_first = falling > (1 - _SHUFFLED_SHARE) * count
        read = pd.concat([read[~shuffled & ~newest_first], read[newest_first][::-1]])
    falls = read.groupby(owner)["meter"].diff() < 0
    backward = pd.Series(False, rows.index)
    for _, own in read[falls.groupby([read[name] for name in owner]).transform("any")].groupby(owner)["meter"]:
        backward[own.index[~_longest_rise(own.to_numpy())]] = True
    return backward


def _longest_rise(readings: Array) -> np.ndarray:
    """The most readings that never fall, by patience sorting. It runs from the end, so that a tie blames the later."""
    tops: list[float] = []
    top_positions: list[int] = []
    following = np.full(readings.size, -1)
    for position in reversed(range(readings.size)):
        pile = bisect_right(tops, -readings[position])
        following[position] = top_positions[pile - 1] if pile else -1
        tops[pile : pile + 1], top_positions[pile : pile + 1] = [-readings[position]], [position]
    kept, position = np.zeros(readings.size, dtype=bool), top_positions[-1]
    while position >= 0:
        kept[position], position = True, following[position]
    return kept
