"""The rows with the shortest and the longest times, among which a slip of the pen would be."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifelaw.ingest import preview
from lifelaw.ingest.audit import Audit
from lifelaw.ingest.formats.opening import RenamedFile
from lifelaw.ingest.layouts.registry import checked_reading
from lifelaw.ingest.previews import TablePreview
from lifelaw.ingest.records.parsed import parse_source
from lifelaw.ingest.sources import named_once
from lifelaw.options import Options
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.app.workers.tasks import ExtremeRow

# Among more rows than this, one hardly moves a figure, and reading them again would be felt.
MOST_ROWS = 20_000
_FROM_EACH_END = 4
# Of the cells of a row that have a role.
_MOST_CELLS = 6


def extreme_rows(files: Sequence[RenamedFile], options: Options) -> list[ExtremeRow]:
    """The shortest first. A table whose rows are neither lives nor outages has none."""
    options, found = checked_reading(options), []
    for source in named_once(list(files), Audit(Translator(options.lang))):
        try:
            parsed = parse_source(source, options, _lengths)
        except InputError:  # Its kind was found only by trial, as that of a table with several lives in a row is.
            return []
        found += [piece.assign(table=table.file.name) for table in parsed for piece in table.pieces]
    ordered = pd.concat(found).dropna().sort_values("length", kind="stable", ignore_index=True)
    is_extreme = (ordered.index < _FROM_EACH_END) | (ordered.index >= len(ordered) - _FROM_EACH_END)
    chosen = ordered[is_extreme]
    tables = {table.name: table for table in preview(files, options, MOST_ROWS).tables} if len(chosen) else {}
    return [
        ExtremeRow(table=name, row=row, cells=_cells(tables.get(name), row))
        for name, row in zip(chosen["table"], chosen["row"], strict=True)
    ]


def _lengths(rows: pd.DataFrame) -> pd.DataFrame:
    """The length of the life or the outage in each parsed row. It is NaN where the row alone does not give one."""
    length = pd.Series(np.nan, rows.index)
    if "kind" in rows:
        length = (rows["end"] - rows["start"]).where((rows["kind"] == "repair") & (rows["end"] > rows["start"]))
    elif "upper" in rows:
        length = rows["upper"].where(rows["upper"] < np.inf, rows["lower"])
    elif "failed_on" in rows:
        length = rows["failed_on"].fillna(rows["last_seen"]) - rows["installed"]
    is_alone_in_row = ~rows["row"].duplicated(keep=False)
    return pd.DataFrame({"row": rows["row"], "length": length.where(np.isfinite(length) & is_alone_in_row)})


def _cells(table: TablePreview | None, number: int) -> str:
    for row in table.rows if table else []:
        if table and row.number == number:
            read = zip(table.header, table.roles, row.cells, strict=False)
            return " · ".join([f"{header}: {cell}" for header, role, cell in read if role and cell][:_MOST_CELLS])
    return ""
