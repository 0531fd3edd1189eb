"""Reading snapshots. Each file is reduced as it comes, so memory goes with the number of units and not of rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from lifelaw.ingest.audit import Audit
from lifelaw.ingest.dataset import Dataset
from lifelaw.ingest.formats.shortcuts import Shortcuts
from lifelaw.ingest.layouts.registry import LAYOUTS
from lifelaw.ingest.records.assembly import assembled
from lifelaw.ingest.records.parsed import ParsedTable, parse_source
from lifelaw.ingest.sources import NamedSource
from lifelaw.options import Options
from lifelaw.support.parallel import Mapper

FILES_IN_BATCH = 24
_ROWS_HELD = 1_000_000


@dataclass
class Digest:
    """What is left of some sources: the `tables` of each, by its name, and their condensed `rows`.

    Only a register's tables keep rows of their own.
    """

    tables: dict[str, list[ParsedTable[pd.DataFrame]]] = field(default_factory=dict)
    rows: list[pd.DataFrame] = field(default_factory=list)

    def add(self, rows: pd.DataFrame, condense: Callable[[Sequence[pd.DataFrame]], pd.DataFrame]) -> None:
        if len(rows):
            self.rows.append(rows)
        # Waiting for as many new rows as there are units keeps the work in proportion to the rows.
        if self.rows and sum(map(len, self.rows[1:])) >= max(_ROWS_HELD, len(self.rows[0])):
            self.rows = [condense(self.rows)]

    def close(self, condense: Callable[[Sequence[pd.DataFrame]], pd.DataFrame]) -> None:
        self.rows = [condense(self.rows)] if self.rows else []


def is_streamed(options: Options) -> bool:
    return options.layout in LAYOUTS and LAYOUTS[options.layout].condense is not None


def read_streamed(
    sources: Sequence[NamedSource], options: Options, audit: Audit, name: str, mapper: Mapper, digest: Digest
) -> Dataset:
    """Only the sources that `digest` lacks are read, and are added to it."""
    condense, unread = _condenser(options), [source for source in sources if source.name not in digest.tables]
    size = len(unread) if mapper is map else FILES_IN_BATCH
    batches = [unread[first : first + size] for first in range(0, len(unread), size or 1)]
    for batch in mapper(partial(_digest_of, options=options), batches):
        digest.tables |= batch.tables
        for rows in batch.rows:
            digest.add(rows, condense)
    digest.close(condense)
    tables = [_with_rows(table, table.pieces) for source in sources for table in digest.tables[source.name]]
    if logs := [table for table in tables if table.file.layout == options.layout]:
        logs[0].pieces += digest.rows
    return assembled(name, tables, options, audit)


def _with_rows(table: ParsedTable[pd.DataFrame], rows: Sequence[pd.DataFrame]) -> ParsedTable[pd.DataFrame]:
    """A copy, since assembling empties it."""
    copy = replace(table, pieces=[piece for piece in rows if len(piece)])
    copy.file = table.file
    return copy


def _digest_of(sources: Sequence[NamedSource], options: Options) -> Digest:
    digest, condense, shortcuts = Digest(), _condenser(options), Shortcuts()

    def keep(rows: pd.DataFrame) -> pd.DataFrame:
        if "listed" in rows:
            return rows
        digest.add(rows, condense)
        return pd.DataFrame()

    for source in sources:
        digest.tables[source.name] = [
            _with_rows(table, table.pieces) for table in parse_source(source, options, keep, shortcuts)
        ]
    digest.close(condense)
    return digest


def _condenser(options: Options) -> Callable[[Sequence[pd.DataFrame]], pd.DataFrame]:
    condense = LAYOUTS[options.layout or ""].condense
    assert condense is not None
    return condense
