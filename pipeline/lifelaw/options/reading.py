"""Options that say how to read the input."""

from dataclasses import dataclass
from typing import Literal

from lifelaw.options.declaration import option


@dataclass(frozen=True, kw_only=True)
class ReadingOptions:
    by: str | None = option(None, "analyse each value of this column as a group", "COLUMN")
    column: tuple[str, ...] = option((), "give a column its role (repeatable)", "ROLE=HEADER")
    failed_value: str | None = option(None, "the status value that means a failure", "V")
    population: int | None = option(None, "units in all; those not in the file are still working", "N", ge=1)
    bins: Literal["start", "end", "middle"] | None = option(None, "what the single age of each table interval marks")
    since: str | None = option(None, "the date or age at which records began", "X")
    as_of: str | None = option(None, "the date or age at which records end", "X")
    skip_invalid: bool = option(False, "set bad rows aside and list them, rather than stop")
    repairable: bool = option(False, "units are repaired and fail again: read events or outages")
