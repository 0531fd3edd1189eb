"""Several grouped tables in one: a row for each test or batch, and a column of failures for each interval."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from lifelaw.ingest.columns.column import Column
from lifelaw.ingest.columns.roles import Signature
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.counts import grouped
from lifelaw.ingest.layouts.layout import POPULATION, Layout
from lifelaw.ingest.questions import refusal


def _interval_columns(columns: Sequence[Column]) -> list[Column]:
    found = [column for column in columns if grouped.ends_of(column.title, set()) != ("", "")]
    return found if len(found) > 1 else []


def parse(table: ColumnReader) -> pd.DataFrame:
    """One parsed row for each cell of failures."""
    intervals = {f"failed{column.position}": column for column in _interval_columns(table.header.columns)}
    if table.size > 1 and "group" not in table:
        labels = [column.title for column in table.header.columns if column not in intervals.values()]
        raise refusal(table.options.lang, "groups_in_rows", "by", [{"by": label} for label in labels], file=table.name)
    table.roles |= {role: [column.position] for role, column in intervals.items()}
    failed = {role: grouped.failure_counts(table, role) for role in intervals}
    wide = table.finish(population=table.number("population", "count", blank=np.nan), **failed)
    cells = []
    for role, column in intervals.items():
        start, end = table.parse(role, pa.array(grouped.ends_of(column.title, table.dialect.units)), "age")
        if not 0 <= start < end:
            raise refusal(table.options.lang, "bad_interval", file=table.name, column=column.title)
        cells.append(wide.drop(columns=list(intervals)).assign(start=start, end=end, failed=wide[role]))
    return pd.concat(cells, ignore_index=True).assign(withdrawn=0.0, running=False)


GROUPED_ROWS = Layout(
    "grouped_rows",
    (Signature((), {"population": (*POPULATION["population"], "count")}, counted=_interval_columns),),
    parse,
    grouped.failures_in,
    grouped.reduce,
    joins=("grouped",),
)
