"""Rows dated ahead of the records' end: an export lists the work that is planned as well as the work that was done."""

import time

import numpy as np
import pandas as pd

from lifelaw.ingest.cells.dates import DAY_SECONDS, shown_date
from lifelaw.ingest.layouts.context import Context

_FEWEST_FAILURES = 5
# A steady flow of failures stays silent for this many mean gaps once in 20,000 times.
_SILENT_GAPS = 10


def end_of_today() -> float:
    """With a day to spare for time zones."""
    return time.time() // DAY_SECONDS + 2


def without_future(
    rows: pd.DataFrame, day: str, failed: pd.Series, planned: pd.Series, context: Context
) -> pd.DataFrame:
    """The rows that are left; `context.latest` becomes their end. --as-of settles the end by itself.

    An old export's plans are past by now, but they still show: planned work goes on long after the failures stop.
    """
    if not context.calendar or context.options.as_of is not None:
        return rows
    days, limit = rows[day], end_of_today()
    if not 2 * (days < limit).sum() > days.count():
        return rows  # made-up records may lie in the future altogether
    plausible = _plausible_end(days.to_numpy()[failed & (days < limit)])
    ahead = (days >= limit) | (planned & (days > plausible))
    rows = context.set_aside(rows, ahead, "future")
    if context.latest >= min(limit, plausible):
        moments = (rows[name].to_numpy(dtype=float) for name in (day, "end", "installed", "last_seen") if name in rows)
        context.latest = float(max(column.max(where=column < limit, initial=-np.inf) for column in moments))
    if ahead.any():
        context.audit.ask("future", "as_of", count=int(ahead.sum()), date=shown_date(context.latest))
    return rows


def _plausible_end(failures: np.ndarray) -> float:
    days = np.unique(failures)
    if days.size < _FEWEST_FAILURES:
        return np.inf
    gaps = np.diff(days)
    return float(days[-1] + max(_SILENT_GAPS * gaps.mean(), 2 * gaps.max()))
