"""Options that say how to read the input."""

from dataclasses import dataclass
from typing import Literal

from lifelaw.options.declaration import option


@dataclass(frozen=True, kw_only=True)
class ReadingOptions:
    by: str | None = option(None, "analyse each value of this column as a group", "COLUMN")
    column: tuple[str, ...] = option((), "give a column its role; ROLE= leaves it unused (repeatable)", "ROLE=HEADER")
    failed_value: tuple[str, ...] = option((), "the status value that means a failure (repeatable)", "V")
    population: int | None = option(None, "units in all; those not in the file are still working", "N", ge=1, le=10**12)
    bins: Literal["start", "end", "middle", "exact"] | None = option(None, "what a table's single column of ages marks")
    since: str | None = option(None, "the date or age at which records began", "X")
    as_of: str | None = option(None, "the date or age at which records end", "X")
    age_unit: str | None = option(None, "show ages in hours, days, years or another unit", "UNIT")
    skip_invalid: bool = option(False, "set bad rows aside and list them, rather than stop")
    repairable: bool = option(False, "units are repaired and fail again: read events or outages")
    sheet: tuple[str, ...] = option((), "the workbook's sheet, by name or number (repeatable)", "SHEET")
    query: str | None = option(None, "the SQL to run when the input is a database URL", "SQL")
    encoding: str | None = option(None, "the text encoding, such as cp1251 (default: detected)", "NAME")
    decimal: Literal["point", "comma"] | None = option(None, "the decimal mark, where 1,234 could be read both ways")
    date_order: Literal["dmy", "mdy", "ymd"] | None = option(None, "the order in dates that could be read both ways")
