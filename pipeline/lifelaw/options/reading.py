"""Options that say how to read the input."""

import re
from dataclasses import dataclass
from typing import Literal

from lifelaw.options.declaration import option
from lifelaw.support.errors import InputError

_CONDITION = re.compile(r"(.+?)(!=|!~|<=|>=|==|=|<|>|~)(.*)", re.DOTALL)


@dataclass(frozen=True)
class Condition:
    """One `--where`, as it was `written` and in pieces."""

    written: str
    header: str
    operator: str
    value: str


@dataclass(frozen=True)
class NamedRow:
    """One `--leave-out`, as it was `written` and in pieces. With one table, `file` may be empty."""

    written: str
    file: str
    row: int


@dataclass(frozen=True, kw_only=True)
class ReadingOptions:
    by: str | None = option(
        None, "make groups of the values of this column, or of several (repeatable)", "COLUMN", joined=True
    )
    where: tuple[str, ...] = option(
        (), "keep the rows with COLUMN=V1,V2; also != < <= > >=, ~ (contains) and !~ (repeatable)", "CONDITION"
    )
    leave_out: tuple[str, ...] = option(
        (), "leave out the row of this number, as a spreadsheet shows it (repeatable)", "[FILE:]ROW"
    )
    factors: tuple[str, ...] = option(
        (),
        "test whether failures go with these columns, or with all the unused ones",
        "A,B|all",
        comma_list=True,
        selects_records=False,
    )
    layout: str | None = option(
        None, "the kind of table, such as ages, dated, totals, replacements or snapshots (default: detected)", "NAME"
    )
    column: tuple[str, ...] = option(
        (), "give a column its role; ROLE= leaves it unused (repeatable)", "[FILE:]ROLE=HEADER"
    )
    failed_value: tuple[str, ...] = option((), "the status value that means a failure (repeatable)", "V")
    terms: str | None = option(
        None, "your own words for parts and problems, in the file that `lifelaw terms` writes", "FILE"
    )
    population: int | None = option(None, "units in all; those not in the file are still working", "N", ge=1, le=10**12)
    bins: Literal["start", "end", "middle", "exact"] | None = option(None, "what a table's single column of ages marks")
    since: str | None = option(None, "the date or age at which records began", "X")
    as_of: str | None = option(None, "the date or age at which records end", "X")
    missing_units: Literal["left", "working"] | None = option(
        None, "what became of working units that a newer export no longer lists (default: detected)"
    )
    watch: Literal["log", "each"] | None = option(
        None, "watch all machines over the whole log, or each from its own first record to its last (default: log)"
    )
    same_day: Literal["each", "one"] | None = option(
        None, "count each failure of a machine on one day, or all of them as one (default: each)"
    )
    overlaps: Literal["each", "one"] | None = option(
        None, "count each of a machine's outages that overlap, or a run of them as one (default: one)"
    )
    duration_unit: str | None = option(None, "the unit of downtime, such as minutes (default: the header's)", "UNIT")
    stopped_at: float | None = option(
        None, "the test ended at this age: units that reached it did not fail", "AGE", gt=0
    )
    age_unit: str | None = option(
        None, "show ages in hours, days, years or another unit", "UNIT", selects_records=False
    )
    skip_invalid: bool = option(False, "set bad rows aside and list them, rather than stop", selects_records=False)
    repairable: bool = option(False, "units are repaired and fail again: read events or outages (default: detected)")
    sheet: tuple[str, ...] = option((), "the workbook's sheet, by name or number (repeatable)", "SHEET")
    query: str | None = option(None, "the SQL to run when the input is a database URL", "SQL")
    encoding: str | None = option(None, "the text encoding, such as cp1251 (default: detected)", "NAME")
    decimal: Literal["point", "comma"] | None = option(None, "the decimal mark, where 1,234 could be read both ways")
    date_order: Literal["dmy", "mdy", "ymd"] | None = option(None, "the order in dates that could be read both ways")

    def conditions(self) -> list[Condition]:
        conditions = []
        for written in self.where:
            found = _CONDITION.fullmatch(written)
            header, operator, value = (part.strip() for part in found.groups()) if found else ("", "", "")
            operator = operator.replace("==", "=")
            if not header or not (value or operator in ("=", "!=")):
                raise InputError(f"--where {written}: write it as 'model=A,B', 'model!=C', 'age>=10' or 'text~seal'.")
            conditions.append(Condition(written, header, operator, value))
        return conditions

    def rows_left_out(self) -> list[NamedRow]:
        rows = []
        for written in self.leave_out:
            file, _, row = (piece.strip() for piece in written.rpartition(":"))
            if not re.fullmatch(r"[0-9]{1,12}", row):
                raise InputError(f"--leave-out {written}: write it as 17, or with several files as pumps.csv:17.")
            rows.append(NamedRow(written, file, int(row)))
        return rows
