"""Reading how long outages and planned stops lasted."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lifelaw.ingest.cells.lengths import worded_lengths
from lifelaw.ingest.cells.vocabulary import DAYS_IN, meaning_of
from lifelaw.ingest.cells.words import age_unit_in
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.questions import refusal
from lifelaw.lifetimes import Array
from lifelaw.support.errors import InputError

# Where the usual stop is over this many units long, they are likelier minutes than hours, or seconds than minutes.
_MOST_HOURS, _MOST_MINUTES = 12, 1000


def lengths_in(table: ColumnReader, role: str, clock_unit: str | None) -> Array:
    """The sum of the role's columns, in the unit of the table's clock. NaN where all are blank.

    Beside dates, the unit must be known. Beside ages, it is theirs unless something says otherwise.
    """
    if role not in table:
        return np.full(table.size, np.nan)
    units = set(table.dialect.units)
    columns = np.array([_lengths(table, role, clock_unit) for _ in table.one_by_one(role)])
    table.dialect.units = units
    return np.where(np.isnan(columns).all(axis=0), np.nan, np.nansum(columns, axis=0))


def unit_of_clock(table: ColumnReader) -> str | None:
    """Of the moments or the ages that have been read from the table."""
    if table.dialect.calendar:
        return "days"
    given = table.options.age_unit
    return next(iter(table.dialect.units), given and (meaning_of(given, "units") or given))


def _lengths(table: ColumnReader, role: str, clock_unit: str | None) -> Array:
    unit = _written_unit(table, role)
    codes, texts = table.distinct(role)
    worded = worded_lengths(texts, unit)
    numbers = table.number(role, "age", blank=np.nan, texts=pc.if_else(pa.array(np.isnan(worded)), texts, ""))
    if unit is None and np.isnan(worded).all() and not table.dialect.calendar:
        return numbers
    if unit is None and np.nansum(numbers) > 0:
        proposals = [{"duration_unit": name} for name in likely_units(numbers)]
        values = {"file": table.name, "column": table.title(role)}
        raise refusal(table.options.lang, "duration_unit", "duration_unit", proposals, **values)
    days = np.where(np.isnan(worded[codes]), numbers * DAYS_IN[unit or "days"], worded[codes])
    if clock_unit is None:
        table.audit.warn("taken_as_hours", column=table.title(role))
    elif clock_unit not in DAYS_IN:
        table.audit.warn("downtime_unused", column=table.title(role), unit=clock_unit)
    return days / DAYS_IN.get(clock_unit or "hours", np.nan)


def _written_unit(table: ColumnReader, role: str) -> str | None:
    if given := table.options.duration_unit:
        table.audit.options_used.add("duration_unit")
        unit = meaning_of(given, "units") or given
        if unit not in DAYS_IN:
            raise InputError(f"--duration-unit {given}: use one of seconds, minutes, hours, days.")
        return unit
    headed = age_unit_in(table.title(role))
    return headed if headed in DAYS_IN else None


def likely_units(numbers: Array) -> list[str]:
    """The units in which lengths of outages may be written, the likeliest first."""
    usual = np.nanmedian(numbers[numbers > 0]) if (numbers > 0).any() else 0
    if usual > _MOST_MINUTES:
        return ["seconds", "minutes", "hours"]
    if usual > _MOST_HOURS:
        return ["minutes", "hours", "seconds"]
    return ["hours", "minutes", "days"]
