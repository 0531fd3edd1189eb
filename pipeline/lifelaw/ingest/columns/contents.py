"""What two or three columns show together, in any language. All is judged on the rows of their profiles."""

import numpy as np
import pandas as pd

from lifelaw.ingest.columns.column import Column
from lifelaw.lifetimes import Array

# In real files the median outage lasts up to 0.6% of the calendar that the dates cover, and the median life 3% or more.
_LONGEST_OUTAGE_SHARE = 0.015
_MOSTLY = 0.9  # leaves room for slips of the pen
_FEWEST_STEPS = 4
_FEWEST_ROWS = 10


def combinations(*columns: Column) -> int:
    """How many different ones there are, among the rows in which all these columns are filled in."""
    codes = np.column_stack([column.profile.codes for column in columns])
    return len(np.unique(codes[(codes >= 0).all(axis=1)], axis=0))


def varies_within(column: Column, unit: Column) -> bool:
    """Whether some unit has two different values in it."""
    filled = column.profile.codes >= 0
    return combinations(column, unit) > np.unique(unit.profile.codes[filled & (unit.profile.codes >= 0)]).size


def is_brief(lengths: Array, days: Array) -> bool:
    """Whether these lengths, in days, are those of outages and not of lives, beside the calendar of these dates."""
    lengths, days = lengths[~np.isnan(lengths)], days[~np.isnan(days)]
    if not (lengths.size and days.size):
        return False
    return bool(np.median(lengths) <= _LONGEST_OUTAGE_SHARE * np.ptp(days))


def gaps(start: Column, end: Column) -> Array:
    """The days from one column of dates to another. Two clock times of one date may lie on either side of midnight."""
    days = end.profile.days - start.profile.days
    if start.sources & end.sources:
        return days % 1
    # A bare date stands for the whole of its day.
    return np.where((days > -1) & (days < 0) & (end.profile.days % 1 == 0), 0, days)


def follows(end: Column, start: Column) -> bool:
    days = gaps(start, end)
    known = days[~np.isnan(days)]
    return bool(known.size) and bool(np.mean(known >= 0) >= _MOSTLY) and bool((known > 0).any())


def follows_soon(end: Column, start: Column) -> bool:
    """As the end of an outage follows its start."""
    days = gaps(start, end)
    if not follows(end, start):
        return False
    return bool(np.nanmedian(days) < 1) or is_brief(days, np.append(start.profile.days, end.profile.days))


def runs_with(meter: Column, order: Array, unit: Column | None) -> bool:
    """Whether it only grows from row to row of a unit, as a meter does, and no length of an outage or a period."""
    rows = pd.DataFrame({"value": meter.profile.values, "order": order, "unit": unit.profile.codes if unit else 0})
    by_moment = rows.dropna().groupby(["unit", "order"])["value"].max()
    changes = by_moment.groupby("unit").diff().dropna()
    return bool((changes > 0).any() and (changes > 0).sum() >= _MOSTLY * (changes != 0).sum())


def closes_each_unit(status: Column, age: Column, unit: Column) -> bool:
    """Whether one of two codes stands just once for every unit, at its greatest age, as the end of a watch does."""
    rows = pd.DataFrame({"code": status.profile.codes, "age": age.profile.values, "unit": unit.profile.codes})
    if len(status.profile.counts) != 2 or not unit.profile.recurs or unit.profile.rows < _FEWEST_ROWS:
        return False
    is_last = rows["age"] == rows.groupby("unit")["age"].transform("max")
    for _, coded in rows.groupby("code"):
        once_each = coded["unit"].is_unique and len(coded) >= _MOSTLY * rows["unit"].nunique()
        if once_each and is_last[coded.index].all():
            return True
    return False


def comes_evenly(clock: Column, unit: Column | None) -> bool:
    """Whether a unit's rows come at a fixed step, as readings do and failures do not."""
    moments = clock.profile.days if clock.holds_dates else clock.profile.values
    rows = pd.DataFrame({"moment": moments, "unit": unit.profile.codes if unit else 0}).dropna()
    changes = rows.sort_values("moment").groupby("unit")["moment"].diff().dropna().to_numpy()
    if changes.size < _FEWEST_STEPS:
        return False
    usual = np.median(changes)
    # Months differ in length by a tenth.
    return bool(usual > 0 and np.mean(np.abs(changes - usual) <= usual / 10) >= _MOSTLY)
