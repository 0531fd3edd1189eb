"""The periods of a table of totals: when each begins and ends, and the name under which it is reported."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifelaw.ingest.cells.dates import shown_date
from lifelaw.ingest.cells.periods import Period, period_of
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.lifetimes import Array

_SHORTEST_MONTH, _LONGEST_MONTH = 28, 31


@dataclass(frozen=True)
class Periods:
    """One entry for each row. `first` and `following` are days, NaN where the table gives no year."""

    order: Array
    names: np.ndarray
    first: Array
    following: Array


def periods_of(table: ColumnReader) -> Periods:
    """A table with no such column has its rows in order. So has one whose periods are weeks, shifts or bare months."""
    undated = np.full(table.size, np.nan)
    if "date" not in table:
        return Periods(undated, np.full(table.size, ""), undated, undated)
    if table.column("date").holds_dates:
        return _of_dates(table.date("date", required=True))
    codes, texts = table.distinct("date")
    table.rule("date", np.array([not text for text in texts.to_pylist()], dtype=bool)[codes], "empty")
    names = texts.to_numpy(zero_copy_only=False)
    spans = [_days(period_of(text)) for text in names]
    first, following = np.array(spans, dtype=float).reshape(-1, 2).T
    if np.isnan(first[names != ""]).any():
        return Periods(codes.astype(float), names[codes], undated, undated)
    table.dialect.calendar = True
    monthly = following - first <= _LONGEST_MONTH
    return Periods(first[codes], np.where(monthly, _months(first), names)[codes], first[codes], following[codes])


def _days(period: Period | None) -> tuple[float, float]:
    return (period and period.days()) or (np.nan, np.nan)


def _months(days: Array) -> np.ndarray:
    codes, distinct = pd.factorize(np.nan_to_num(days))
    return np.array([shown_date(day)[: len("2025-01")] for day in distinct], dtype=object)[codes]


def _of_dates(days: Array) -> Periods:
    """A date begins a period as long as the table's usual step; but one date a month stands for its month."""
    steps = np.diff(np.unique(days[~np.isnan(days)]))
    step = np.median(steps) if steps.size else 1.0
    first, following = days, days + step
    if _SHORTEST_MONTH <= step <= _LONGEST_MONTH:
        month = np.nan_to_num(days).astype("int64").astype("datetime64[D]").astype("datetime64[M]")
        first, following = (edge.astype("datetime64[D]").astype(float) for edge in (month, month + 1))
    return Periods(days, _months(days), first, following)
