"""One table parsed into rows, piece by piece, with what the whole data set needs to know of it."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from lifelaw.ingest import limits
from lifelaw.ingest.audit import Audit
from lifelaw.ingest.cells.block import Cells
from lifelaw.ingest.columns.column import Evidence
from lifelaw.ingest.columns.factors import FACTOR, factor_columns, possible_factors
from lifelaw.ingest.columns.free_text import with_modes
from lifelaw.ingest.columns.given import Assignment, assignments, options_for
from lifelaw.ingest.columns.header import Header, find_header
from lifelaw.ingest.columns.left_out import without_left_out
from lifelaw.ingest.columns.rows import record_rows
from lifelaw.ingest.columns.selection import selected
from lifelaw.ingest.columns.texts import Dialect
from lifelaw.ingest.columns.unused import unused_columns
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.formats.opening import Opening, Pieces, tables_in
from lifelaw.ingest.formats.shortcuts import Shortcuts
from lifelaw.ingest.formats.workbook import SheetContent
from lifelaw.ingest.layouts.layout import Layout
from lifelaw.ingest.layouts.registry import LAYOUTS, signatures_for
from lifelaw.ingest.questions import Question, Refusal, refusal
from lifelaw.ingest.records.exports import working_sketch
from lifelaw.ingest.sources import NamedSource
from lifelaw.options import Options
from lifelaw.result.reading import FileRead
from lifelaw.support.errors import InputError, OptionValues, suggest
from lifelaw.support.translation import Translator

Kept = TypeVar("Kept")
_MOMENTS = ("installed", "failed_on", "last_seen", "start", "end", "date", "reported")
_FAILED_VALUES_KEPT = 20
_SNAPSHOTS_LISTED = 100


@dataclass(eq=False)
class ParsedTable(Generic[Kept]):
    """`pieces` are whatever `keep` made of each piece's rows. `latest` are the two last distinct days.

    `assigned` are the `--column` options meant for this table alone, and `completions` the readings to try should it
    be a register or a list of failures that finds no companion.
    """

    audit: Audit
    headers: list[str]
    assigned: list[str]
    completions: list[OptionValues]
    dialect: Dialect = field(default_factory=Dialect)
    file: FileRead = field(init=False)
    pieces: list[Kept] = field(default_factory=list)
    latest: list[float] = field(default_factory=list)
    first_days: Counter[float] = field(default_factory=Counter)
    has_times: bool = False
    possible_factors: list[str] = field(default_factory=list)
    working: np.ndarray = field(default_factory=lambda: np.zeros(0, np.uint64))
    # Each row that has a free text, with its code; and the counts of `Coding`.
    orders: list[pd.DataFrame] = field(default_factory=list)
    coded: Counter[str] = field(default_factory=Counter)
    # What --where left out.
    unselected_rows: int = 0
    unselected_failures: float = 0
    unselected_units: set[str] = field(default_factory=set)

    @property
    def layout(self) -> Layout:
        return LAYOUTS[self.file.layout]

    def notice_end(self, rows: pd.DataFrame) -> None:
        for column in rows.columns.intersection(["last"] if "first_rows" in rows else _MOMENTS):
            days = pd.unique(rows[column].to_numpy())
            days = days[np.isfinite(days)]
            self.has_times |= bool((days % 1).any())
            self.latest = np.unique(np.append(self.latest, days))[-2:].tolist()

    def notice_start(self, rows: pd.DataFrame) -> None:
        if "installed" in rows and rows["installed"].notna().any():
            first = np.floor(rows["installed"].min())
            self.first_days[first] += int((rows["installed"] < first + 1).sum())


def opening_for(
    source: NamedSource, options: Options, audit: Audit, sample: bool = False, shortcuts: Shortcuts | None = None
) -> Opening:
    def content(cells: Cells) -> SheetContent | None:
        own, _ = options_for(cells, source.path, options)
        if own.layout or own.repairable:
            return _sheet_content(cells, own, asked_for=True)
        return _sheet_content(cells, own, asked_for=True) or _sheet_content(cells, replace(own, repairable=True), False)

    return Opening(options, audit, content, sample, shortcuts, source.workbooks if source.alone else {})


def _sheet_content(cells: Cells, options: Options, asked_for: bool) -> SheetContent | None:
    """None if the sheet holds no records. Those of a kind that was not `asked_for` must be clear."""
    try:
        header = find_header(cells, options, signatures_for(options), alone=False)
    except InputError:
        return None
    layout, evidence = LAYOUTS[header.layout], header.match.weakest
    if evidence == Evidence.GUESS or (layout.absurdity(header, options) and not _is_chosen(header, options)):
        return None
    clear = layout.is_clear(header)
    if not (asked_for or clear):
        return None
    return SheetContent(layout.lists_units, clear or evidence == Evidence.EXACT, tuple(filter(None, header.texts)))


def _is_chosen(header: Header, options: Options) -> bool:
    """Whether the user has said what this table is, and not just the reader."""
    return bool(options.layout) or Evidence.GIVEN in (
        header.match.evidence[role] for role in header.match.signature.needs
    )


def _check_sense(header: Header, options: Options, audit: Audit) -> None:
    """An absurd reading is refused, unless it is the user's own."""
    cause = LAYOUTS[header.layout].absurdity(header, options)
    if cause is None:
        return
    if not _is_chosen(header, options):
        values = {"file": header.body.name, "cause": audit.words.say(cause), "layout": header.layout}
        text = audit.words("reading.refusal.absurd", **values)
        raise Refusal(text, Question(cause, "repairable", ({"repairable": True},))).of_unknown_kind()
    audit.warnings.append(cause)
    audit.absurd = True


def parse_source(
    source: NamedSource, options: Options, keep: Callable[[pd.DataFrame], Kept], shortcuts: Shortcuts | None = None
) -> list[ParsedTable[Kept]]:
    audit = Audit(Translator(options.lang))
    if options.factors == ("all",) or any(given.file for given in assignments(options)):
        shortcuts = None  # every column is needed, or like tables may be read differently
    opened = tables_in(source.source, source.name, opening_for(source, options, audit, shortcuts=shortcuts))
    tables = [parse_table(pieces, source, options, keep, shortcuts) for pieces in opened]
    tables[0].audit.absorb([audit])
    return tables


def header_of(first: Cells, source: NamedSource, options: Options) -> Header:
    own, _ = options_for(first, source.path, options)
    return find_header(first, own, signatures_for(own), alone=source.alone and not first.has_siblings)


def parse_table(
    pieces: Pieces,
    source: NamedSource,
    options: Options,
    keep: Callable[[pd.DataFrame], Kept],
    shortcuts: Shortcuts | None = None,
) -> ParsedTable[Kept]:
    first = next(pieces)
    header = (shortcuts and shortcuts.header(first)) or header_of(first, source, options)
    alone, layout = source.alone and not first.has_siblings, LAYOUTS[header.layout]
    if shortcuts and layout.condense:
        shortcuts.learn(first, header)
    options, assigned = options_for(first, source.path, options)
    _refuse_missing_columns(header, assigned, options)
    audit = Audit(Translator(options.lang))
    _check_sense(header, options, audit)
    parsed = ParsedTable[Kept](audit, header.texts, [given.written for given in assigned], header.completions)
    parsed.dialect.alone, rows_read = alone, 0
    for cells in chain([header.body], pieces):
        kept, filled = record_rows(header, cells, audit)
        rows_read += filled
        limits.refuse_past(rows_read, limits.ROWS, "rows", cells.name, "Merge equal rows under a count column.")
        kept = without_left_out(cells, source.path, kept, options, audit)
        if options.where:
            kept = _selection(ColumnReader(header, cells, kept, options, audit, parsed.dialect), parsed)
        table = ColumnReader(header, cells, kept, options, audit, parsed.dialect)
        parsed.pieces.append(keep(_parsed_rows(table, parsed)))
    layout.doubt(table)
    parsed.file, parsed.possible_factors = _account(table, rows_read), possible_factors(table)
    return parsed


def _refuse_missing_columns(header: Header, assigned: Sequence[Assignment], options: Options) -> None:
    for given in assigned:
        if given.header and given.role not in header.roles:
            remedy = suggest(given.header, filter(None, header.texts))
            values = {"file": header.body.name, "column": given.header, "role": given.role, "remedy": remedy}
            raise refusal(options.lang, "no_column", **values)


def _parsed_rows(table: ColumnReader, parsed: ParsedTable[Kept]) -> pd.DataFrame:
    layout = LAYOUTS[table.header.layout]
    rows = layout.parse(table)
    if "text" in table and "mode" in rows and not layout.condense:
        rows = _coded(rows, table, parsed)
    if layout.condense:
        table.audit.list_at_most(_SNAPSHOTS_LISTED)
    if table.options.factors and not table.header.body.sideways:
        factors = {FACTOR + column.title: table.cells_of(column, rows["row"]) for column in factor_columns(table)}
        rows = rows.assign(**factors)
    if parsed.dialect.calendar:
        parsed.notice_end(rows)
        parsed.notice_start(rows)
    if layout.exports_fleet and not parsed.dialect.alone:
        parsed.working = working_sketch(rows, parsed.working)
    return rows


def _coded(rows: pd.DataFrame, table: ColumnReader, parsed: ParsedTable[Kept]) -> pd.DataFrame:
    layout = LAYOUTS[table.header.layout]
    rows, orders = with_modes(rows, table, names_parts=layout.renews)
    parsed.orders.append(orders)
    has_part, has_problem = ((orders[name] != "").to_numpy(dtype=bool) for name in ("part", "problem"))
    parsed.coded.update(
        failures=int(layout.failures_in(rows)),
        parts=int(layout.failures_in(rows[orders["used"] & has_part])),
        problems=int(layout.failures_in(rows[orders["used"] & ~has_part & has_problem])),
    )
    return rows


def _selection(table: ColumnReader, parsed: ParsedTable[Kept]) -> np.ndarray:
    """The positions of the rows that --where keeps. The others still show where the records end."""
    chosen = selected(table)
    others = table.kept[~chosen & ~table.bad]
    if others.size:
        table.audit.set_aside(table.name, others + table.cells.first_row, "unselected")
        parsed.unselected_rows += others.size
        layout = LAYOUTS[table.header.layout]
        dialect = Dialect(marks=parsed.dialect.marks, orders=parsed.dialect.orders, alone=parsed.dialect.alone)
        rest = ColumnReader(table.header, table.cells, others, table.options, Audit(table.audit.words), dialect)
        if layout.lists_units:
            parsed.unselected_units.update(rest.unit_names().unique().to_pylist())
        try:
            rows = layout.parse(rest)
        except InputError:
            parsed.unselected_failures = np.nan  # they may have been left out just because they cannot be read
        else:
            parsed.unselected_failures += layout.failures_in(rows)
            if dialect.calendar:
                parsed.notice_end(rows)
    return table.kept[chosen & ~table.bad]


def _account(table: ColumnReader, rows_read: int) -> FileRead:
    header, audit = table.header, table.audit
    if header.body.sideways:
        audit.sideways.add(table.name)
        audit.note("sideways", file=table.name)
    elif header.made_up:
        audit.note("no_header", file=table.name)
    known = {*header.roles, "date", "time"}
    shown = {role: _titles(header, positions) for role, positions in table.roles.items() if role in known}
    factors = factor_columns(table)
    if factors:
        shown["factor"] = " + ".join(column.title for column in factors)
    unused = [column for column in unused_columns(table) if column.is_headed and column not in factors]
    return FileRead(
        name=table.name,
        format=table.cells.format,
        layout=header.layout,
        columns=shown,
        unused=[column.title for column in unused if column.position not in header.selecting],
        failed_values=sorted(table.dialect.failed_values)[:_FAILED_VALUES_KEPT],
        rows=rows_read,
    )


def _titles(header: Header, positions: list[int]) -> str:
    columns = [header.columns[position] for position in positions]
    own = [part.position for column in columns for part in column.parts or [column]]
    return " + ".join(header.columns[position].title for position in own)
