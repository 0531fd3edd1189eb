"""A column of lives for each group, under the group's name."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from lifelaw.ingest.cells.block import matches
from lifelaw.ingest.columns.column import Column
from lifelaw.ingest.columns.header import Header
from lifelaw.ingest.columns.roles import Signature
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.layout import Layout
from lifelaw.ingest.layouts.lives import ages


def _lists(columns: Sequence[Column]) -> list[Column]:
    found = [column for column in columns if column.profile.may_be_ages and column.concept not in ("unit", "id")]
    return [column for column in found if not column.profile.numbers_the_rows]


def _is_clear(header: Header) -> bool:
    """Nothing but such lists, whose headers differ only in a number or a letter, as 85C and 105C do."""
    lists = _lists(header.columns)
    others = [column for column in header.columns if column.profile.filled and column not in lists]
    if len(lists) < 2 or header.made_up or not all(map(_says_nothing, others)):
        return False
    return len({re.sub(r"[-+]?\d+([.,]\d+)?|\b[A-DА-Г]\b", "#", column.title) for column in lists}) == 1


def _says_nothing(column: Column) -> bool:
    """Of the numbers of the rows, or remarks."""
    return column.profile.numbers_the_rows or (column.profile.content == "text" and column.concept is None)


def parse(table: ColumnReader) -> pd.DataFrame:
    """One parsed row for each cell that is filled in."""
    lists = _lists(table.header.columns)
    table.roles["time"] = [column.position for column in lists]
    cells = {}
    for position, _ in enumerate(table.one_by_one("time")):
        codes, texts = table.distinct("time")
        bare = pc.replace_substring_regex(texts, ages.STILL_WORKING, "")
        cells[f"age {position}"] = table.number("time", "age", blank=np.nan, texts=bare)
        cells[f"working {position}"] = matches(texts, ages.STILL_WORKING)[codes]
    rows = table.finish(**cells)
    groups = []
    for position, column in enumerate(lists):
        age = rows[f"age {position}"]
        upper = age.mask(rows[f"working {position}"], np.inf)
        groups.append(rows[["row", "mode"]].assign(group=column.title, lower=age, upper=upper))
    lives = pd.concat(groups, ignore_index=True).dropna(subset="lower").astype({"group": "category"})
    return lives.assign(count=1.0, entry=0.0, population=np.nan, serial=False)


AGE_COLUMNS = Layout(
    "age_columns",
    (Signature((), {}, counted=_lists),),
    parse,
    ages.failures_in,
    ages.reduce,
    on_request=True,
    is_clear=_is_clear,
)
