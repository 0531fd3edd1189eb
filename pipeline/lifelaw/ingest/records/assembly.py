"""Making one data set of the parsed tables."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from lifelaw.ingest import limits
from lifelaw.ingest.audit import Audit
from lifelaw.ingest.cells.dates import shown_date
from lifelaw.ingest.cells.vocabulary import DAYS_IN, meaning_of
from lifelaw.ingest.columns.factors import FACTOR
from lifelaw.ingest.columns.schemas import validated
from lifelaw.ingest.dataset import Dataset
from lifelaw.ingest.layouts.context import Context, factors_in
from lifelaw.ingest.layouts.layout import Layout
from lifelaw.ingest.layouts.registry import LAYOUTS, leading_layout
from lifelaw.ingest.questions import Refusal, quoted, refusal, roles_given
from lifelaw.ingest.records.details import factor_values, records_and_details
from lifelaw.ingest.records.effects import refuse_unknown_columns, warn_of_idle_options, warn_of_selection
from lifelaw.ingest.records.exports import successors
from lifelaw.ingest.records.parsed import ParsedTable
from lifelaw.ingest.records.traps import lives_left_out, warn_of_traps
from lifelaw.ingest.records.warranty import under_warranty
from lifelaw.options import Options
from lifelaw.options.reading import ReadingOptions
from lifelaw.options.warranty import WarrantyTerms
from lifelaw.result.reading import Coding, Reading, SetAside
from lifelaw.support.errors import InputError
from lifelaw.support.grouping import columns_of, joined_columns, with_columns
from lifelaw.support.translation import Translator

_SET_ASIDE_IN_RESULT = 200
_NOTES_IN_RESULT = 100
_MOST_NAMES_UNASKED = 1_000_000


def assembled(name: str, tables: Sequence[ParsedTable[pd.DataFrame]], options: Options, audit: Audit) -> Dataset:
    layout = layout_of(tables, options)
    context = context_for(tables, layout, options, audit)
    rows = joined_rows([(index, piece) for index, table in enumerate(tables) for piece in table.pieces])
    for table in tables:
        table.pieces.clear()
    records = reduced(rows, layout, context)
    # A long log's rows are a third of the memory, and Arrow keeps what its cells took until it is asked.
    del rows
    pa.default_memory_pool().release_unused()
    return finish(name, records, tables, context)


def layout_of(tables: Sequence[ParsedTable], options: Options) -> Layout:
    """The layout of the data set as a whole."""
    refuse_unknown_columns(tables, options)
    layouts, first = {table.file.layout for table in tables}, tables[0]
    if len(layouts) == 1 and not LAYOUTS[first.file.layout].reduce:
        values = {
            "file": ", ".join(table.file.name for table in tables),
            "columns": quoted(filter(None, first.headers)),
        }
        raise refusal(
            options.lang, f"lone_{first.file.layout}", "column", first.completions, **values
        ).of_unknown_kind()
    if layout := leading_layout(layouts, options):
        return layout
    words = Translator(options.lang)
    described = "; ".join(f"{table.file.name} ({words(f'reading.layout.{table.file.layout}')})" for table in tables)
    raise refusal(options.lang, "mixed_layouts", files=described).of_unknown_kind()


def _on_one_clock(logs: Sequence[ParsedTable], names: Sequence[str], lang: str) -> list[ParsedTable]:
    """The tables that give any moment. All must give dates or all ages, and all have a meter or none."""
    timed = [table for table in logs if table.file.rows and (not table.layout.lists_units or table.latest)]
    if len({table.dialect.metered for table in timed}) > 1:
        lacking = next(table.file.name for table in timed if not table.dialect.metered)
        raise refusal(lang, "no_meter", "column", [roles_given(time="")], file=lacking)
    if len({table.dialect.calendar for table in timed}) > 1:
        raise refusal(lang, "dates_and_ages", files=", ".join(names)).of_unknown_kind()
    return timed


def context_for(tables: Sequence[ParsedTable], layout: Layout, options: Options, audit: Audit) -> Context:
    audit.absorb(table.audit for table in tables)
    names = [table.file.name for table in tables]
    logs = [table for table in tables if table.layout.sets_clock]
    timed = _on_one_clock(logs, names, options.lang)
    latest = [max(table.latest, default=-np.inf) for table in tables]
    exports = [end if table.layout.exports_fleet else -np.inf for table, end in zip(tables, latest, strict=True)]
    return Context(
        options,
        audit,
        names,
        unit_headers=[table.file.columns.get("unit", "unit") for table in tables],
        files_with_groups=[index for index, table in enumerate(tables) if "group" in table.file.columns],
        rank=np.argsort(np.argsort(latest, kind="stable")),
        calendar=any(table.dialect.calendar for table in logs),
        metered=any(table.dialect.metered for table in timed),
        latest=max(latest),
        has_times=any(table.has_times for table in tables),
        failures_in=layout.failures_in,
        keeps_names=options.forecasts
        or layout.condense is not None
        or sum(table.file.rows for table in tables) <= _MOST_NAMES_UNASKED,
        successors=successors([table.working for table in tables], exports, options.missing_units),
        unselected_units={unit for table in tables if table.layout.lists_units for unit in table.unselected_units},
    )


def reduced(rows: pd.DataFrame, layout: Layout, context: Context) -> pd.DataFrame:
    """The records of these parsed rows."""
    if context.unselected_units and "unit" in rows:
        of_others = rows["unit"].isin(context.unselected_units).to_numpy(dtype=bool)
        rows = context.set_aside(rows, of_others, "unselected")
    return layout.reduce(rows, context) if layout.reduce and len(rows) else pd.DataFrame()


def joined_rows(pieces: Sequence[tuple[int, pd.DataFrame]]) -> pd.DataFrame:
    """Parsed rows from several files, each marked with its file's position."""
    frames = [rows for _, rows in pieces if len(rows)]
    if not frames:
        return pd.DataFrame()
    labels = {name: pd.api.types.union_categoricals([rows[name] for rows in frames]) for name in ("group", "mode")}
    file = np.repeat(np.array([index for index, _ in pieces], np.int32), [len(piece) for _, piece in pieces])
    if any(not rows.columns.equals(frames[0].columns) for rows in frames):
        return pd.concat([rows.drop(columns=list(labels)) for rows in frames], ignore_index=True).assign(
            **labels, file=file
        )
    others = [name for name in frames[0] if name not in labels]
    return with_columns(joined_columns([columns_of(rows, others) for rows in frames]), **labels, file=file)


def _refuse_unusable(name: str, records: pd.DataFrame, context: Context) -> None:
    """Bad rows that are not to be skipped, no records, or too many."""
    audit, options = context.audit, context.options
    if audit.fatal or not options.skip_invalid or records.empty:
        audit.raise_faults()
    if records.empty and (doubts := audit.decisive_questions()):
        raise Refusal(audit.words.say(doubts[0].cause), doubts[0])
    if records.empty and (left_out := lives_left_out(context)):
        raise InputError(
            f"{', '.join(context.files[:3])}: {audit.words('reading.no_lives')} "
            + " ".join(lives.reason for lives in left_out)
        )
    if records.empty or not records["count"].any():
        raise refusal(options.lang, "none_selected" if options.where else "no_records", file=", ".join(context.files))
    limits.refuse_past(
        records["group"].nunique(), limits.GROUPS, "groups", name, "Choose a --by column with fewer values."
    )
    limits.refuse_past(records["count"].sum(), limits.UNITS_IN_ALL, "units", name, "Check the count column.")


def _last_day(context: Context) -> str | None:
    """The date on which dated records end."""
    given = context.moment("--as-of", context.options.as_of)
    day = context.latest if given is None else given
    return shown_date(day) if context.calendar and np.isfinite(day) else None


def finish(name: str, records: pd.DataFrame, tables: Sequence[ParsedTable], context: Context) -> Dataset:
    audit, options = context.audit, context.options
    _refuse_unusable(name, records, context)
    records, age_unit = _in_age_unit(records, tables, context)
    records, terms = under_warranty(records, age_unit, tables, context)
    records, details = records_and_details(_with_labels(records, context))
    set_aside = audit.rows_set_aside()
    invalid, rows_read = int(set_aside["invalid"].sum()), sum(table.file.rows for table in tables)
    left_out = lives_left_out(context)
    warn_of_traps(records, details, tables, context)
    warn_of_selection(tables, options, audit)
    if options.skip_invalid and not invalid:
        audit.note("idle_skip_invalid")
    first = [audit.words("reading.warning.skipped", count=invalid, rows=rows_read)] if invalid else []
    as_of = _last_day(context)
    warn_of_idle_options(tables, options, audit)
    reading = Reading(
        files=[table.file for table in tables],
        age_unit=age_unit,
        calendar=context.calendar and not context.metered,
        as_of=as_of,
        rows_read=rows_read,
        rows_used=rows_read - len(set_aside) - audit.unlisted_rows,
        rows_set_aside=len(set_aside) + audit.unlisted_rows,
        rows_invalid=invalid,
        set_aside=[SetAside(**row) for row in set_aside.head(_SET_ASIDE_IN_RESULT).to_dict("records")],
        notes=list(dict.fromkeys(map(audit.words.say, audit.notes)))[:_NOTES_IN_RESULT],
        possible_factors=list(dict.fromkeys(title for table in tables for title in table.possible_factors)),
        varying_factors=sorted(context.varying_factors),
        lives_left_out=left_out,
        renewed=any(table.layout.renews for table in tables),
        warranty=terms,
        coding=Coding(**coded) if (coded := sum((table.coded for table in tables), Counter[str]())) else None,
        warning_kinds=sorted({warning.kind.rpartition(".")[2] for warning in audit.warnings}),
        totals=any(table.layout.gives_totals for table in tables),
        ages_are=tables[0].dialect.ages_are,
        doubted_watches=sorted(name or audit.words("reading.unnamed_group") for name in context.doubted_watches),
    )
    warnings = tuple(dict.fromkeys([*first, *map(audit.words.say, audit.warnings)]))
    records = validated(records, name)
    orders = [piece for table in tables for piece in table.orders]
    listed = pd.concat(orders, ignore_index=True) if orders else None
    given = options.given(ReadingOptions, WarrantyTerms)
    return Dataset(name, records, reading, warnings, set_aside, given, details, orders=listed)


def _with_labels(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A name for the group that has none, and each factor as numbers or levels."""
    columns = {name: rows[name] for name in rows}
    if (rows["group"] == "").any():
        columns["group"] = rows["group"].astype(object).replace("", context.audit.words("reading.unnamed_group"))
    for name in factors_in(rows):
        columns[name] = factor_values(name.removeprefix(FACTOR), rows[name], context.options)
    if context.options.factors and not factors_in(rows):
        context.audit.warn("idle_factors")
    return pd.DataFrame(columns, copy=False)


def _in_age_unit(
    records: pd.DataFrame, tables: Sequence[ParsedTable], context: Context
) -> tuple[pd.DataFrame, str | None]:
    units = {unit for table in tables for unit in table.dialect.units} or (
        {"days"} if context.calendar and not context.metered else set()
    )
    if len(units) > 1:
        raise InputError(
            f"{', '.join(context.files)}: ages are given in {' and in '.join(sorted(units))}. Convert them to one unit."
        )
    written, asked = next(iter(units), None), context.options.age_unit
    wanted = asked and (meaning_of(asked, "units") or asked)
    if not wanted or not written or wanted == written:
        return records, wanted or written
    if written not in DAYS_IN or wanted not in DAYS_IN:
        raise InputError(
            f"--age-unit {asked}: the ages are in {written}, which cannot be turned into that. "
            f"Use one of: {', '.join(DAYS_IN)}."
        )
    ages = records.columns.intersection(
        ["lower", "upper", "entry", "start", "end", "origin", "reached", "filled_to", "delay"]
    )
    ratio = DAYS_IN[written] / DAYS_IN[wanted]
    return records.assign(
        **{age: records[age] * round(ratio, 9) if ratio > 1 else records[age] / round(1 / ratio, 9) for age in ages}
    ), wanted
