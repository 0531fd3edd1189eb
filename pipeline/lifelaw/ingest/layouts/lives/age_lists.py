"""Two lists side by side: the ages of failures in one column, and those of units still working in another."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifelaw.ingest.columns.column import Column
from lifelaw.ingest.columns.roles import Signature
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.layout import Layout
from lifelaw.ingest.layouts.lives import ages
from lifelaw.options import Options

_ROLES = {"time": ("time", "failures", "failed"), "suspended": ("withdrawn", "censored")}
# Beside ages in the hundreds, a column of 1s and 2s counts units.
_LEAST_RATIO = 0.1


def _fits(columns: Sequence[Column], options: Options) -> bool:
    numeric = [column for column in columns if column.profile.may_be_ages and column.profile.numbers.size]
    failed, working = ([column for column in numeric if column.concept in concepts] for concepts in _ROLES.values())
    if options.layout:
        return True
    if len(failed) != 1 or len(working) != 1 or not failed[0].words.has("failure") or options.bins:
        return False
    return bool(np.median(working[0].profile.numbers) >= _LEAST_RATIO * np.median(failed[0].profile.numbers))


def parse(table: ColumnReader) -> pd.DataFrame:
    """One parsed row for each cell that is filled in."""
    lists = table.finish(
        failed=table.number("time", "age", blank=np.nan), working=table.number("suspended", "age", blank=np.nan)
    )
    lives = pd.concat(
        [
            lists.assign(lower=lists["failed"], upper=lists["failed"]),
            lists.assign(lower=lists["working"], upper=np.inf),
        ],
        ignore_index=True,
    )
    lives = lives.dropna(subset="lower").drop(columns=["failed", "working"])
    return lives.assign(count=1.0, entry=0.0, population=np.nan, serial=False)


AGE_LISTS = Layout(
    "age_lists",
    (Signature(("time", "suspended"), _ROLES, fits=_fits),),
    parse,
    ages.failures_in,
    ages.reduce,
    joins=("ages", "intervals"),
)
