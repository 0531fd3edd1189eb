"""What the reading options did. One that did nothing is never passed over in silence."""

from collections.abc import Sequence

import numpy as np

from lifelaw.ingest.audit import Audit
from lifelaw.ingest.columns.given import Assignment, assignments, locate
from lifelaw.ingest.layouts.registry import signatures_for
from lifelaw.ingest.questions import quoted, refusal
from lifelaw.ingest.records.parsed import ParsedTable
from lifelaw.options import Options
from lifelaw.support.errors import suggest

# Each of these is entered in `Audit.options_used` where it acts. The others always act, or are refused.
_MAY_BE_IDLE = (
    "failed_value",
    "bins",
    "sheet",
    "query",
    "encoding",
    "decimal",
    "date_order",
    "missing_units",
    "watch",
    "same_day",
    "overlaps",
    "duration_unit",
    "stopped_at",
)


def refuse_unknown_columns(tables: Sequence[ParsedTable], options: Options) -> None:
    """A column that the user named must be in some table; one that selects rows, in every table or in a register."""
    lang, names = options.lang, [table.file.name for table in tables]
    headers = list(dict.fromkeys(text for table in tables for text in table.headers if text))
    for given in assignments(options):
        if given.file and not any(given.written in table.assigned for table in tables):
            raise refusal(lang, "no_file", written=given.written, remedy=suggest(given.file, names))
        if given.header and not any(_fills(given, table) for table in tables):
            remedy = suggest(given.header, headers)
            raise refusal(lang, "no_column", file=", ".join(names), column=given.header, role=given.role, remedy=remedy)
    if options.by and not any("group" in table.file.columns for table in tables):
        raise refusal(lang, "no_group", file=", ".join(names), column=options.by, remedy=suggest(options.by, headers))
    for factor in options.factors if options.factors != ("all",) else ():
        if not any(locate(factor, table.headers, table.file.name, lang) for table in tables):
            raise refusal(lang, "no_factor", file=", ".join(names), column=factor, remedy=suggest(factor, headers))
    _refuse_unknown_conditions(tables, options)


def _fills(given: Assignment, table: ParsedTable) -> bool:
    """A history's `time` is its `date`, if it holds dates."""
    columns = table.file.columns
    return given.role in columns or (given.role == "time" and columns.get("date") == given.header)


def _refuse_unknown_conditions(tables: Sequence[ParsedTable], options: Options) -> None:
    lang = options.lang
    for condition in options.conditions():
        having = [table for table in tables if condition.written in table.dialect.conditions]
        by_register = any(table.layout.lists_units for table in having)
        for table in tables:
            excused = "unit" in table.file.columns if by_register else bool(having) and table.layout.lists_units
            if table not in having and not excused:
                remedy = suggest(condition.header, filter(None, table.headers))
                raise refusal(lang, "no_where", file=table.file.name, column=condition.header, remedy=remedy)


def warn_of_idle_options(tables: Sequence[ParsedTable], options: Options, audit: Audit) -> None:
    for name in _MAY_BE_IDLE:
        if getattr(options, name) and name not in audit.options_used:
            audit.warn(f"idle_{name}")
    if options.terms and not any(table.orders for table in tables):
        audit.warn("idle_terms")
    met = {value for table in tables for value in table.dialect.values_met}
    if "failed_value" in audit.options_used and len(met) < len(set(map(str.casefold, options.failed_value))):
        audit.warn("idle_value", values=quoted(value for value in options.failed_value if value.casefold() not in met))
    # Among logs of repairs, leaving a role out is what makes one layout of another.
    signatures = [signature for table in tables for signature in table.layout.signatures]
    signatures += signatures_for(options) if options.repairable else []
    roles = {role for signature in signatures for role in signature.roles}
    for given in assignments(options):
        if not given.header and given.role not in roles:
            audit.warn("idle_role", written=given.written)


def _check_rows_left_out(options: Options, audit: Audit) -> None:
    """Each must be a record of just one table. One that is none is only warned of, as it may lie beyond a sample."""
    for written in options.leave_out:
        if audit.left_out.count(written) > 1:
            raise refusal(options.lang, "row_of_several", written=written)
        if written not in audit.left_out:
            audit.warn("idle_leave_out", written=written)


def warn_of_selection(tables: Sequence[ParsedTable], options: Options, audit: Audit) -> None:
    _check_rows_left_out(options, audit)
    for condition in options.conditions():
        if not any(table.dialect.conditions.get(condition.written) for table in tables):
            audit.warn("idle_where", written=condition.written)
    for written, value in dict.fromkeys(key for table in tables for key in table.dialect.values_selected):
        if not any(table.dialect.values_selected.get((written, value)) for table in tables):
            audit.warn("where_unmet", written=written, value=value)
    rows = sum(table.unselected_rows for table in tables)
    failures = sum(table.unselected_failures for table in tables)
    written = "; ".join(options.where)
    if np.isnan(failures):
        audit.warn("unselected_unread", count=rows, written=written)
    elif failures:
        audit.ask(
            "unselected_repairs" if options.repairable else "unselected",
            "where",
            count=rows,
            failures=int(failures),
            written=written,
        )
    elif rows:
        audit.note("unselected", count=rows, written=written)
