"""What makes it absurd to take the rows of a table for lives."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lifelaw.ingest.cells.lengths import worded_lengths
from lifelaw.ingest.cells.vocabulary import DAYS_IN
from lifelaw.ingest.cells.words import age_unit_in
from lifelaw.ingest.columns.column import Column, Evidence
from lifelaw.ingest.columns.contents import gaps, is_brief, runs_with
from lifelaw.ingest.columns.header import Header
from lifelaw.ingest.columns.header_rows import HeaderRow
from lifelaw.ingest.columns.joins import piece_of_date, standing_alone
from lifelaw.ingest.columns.named import columns_of
from lifelaw.ingest.layouts.repairs.columns import is_running_clock, of_repairs, unit_among
from lifelaw.options import Options
from lifelaw.support.translation import Message

_FEWEST_ROWS = 10  # fewer show too little to call anything absurd
_MOST_CODES, _GREATEST_CODE = 12, 20
_MOST_YEARS = 50
_FEW_SURVIVORS = 1 / 3  # orders that are still open
_OF_LOGS = ("failure", "down", "repair", "date", "period")
_OF_ROWS = ("date", "failed_on", "down", "start", "time", "up", "end")


def _absurd(key: str, column: Column, **values: object) -> Message:
    return Message(f"reading.absurd.{key}", {"column": column.title, **values})


def _as_a_log(header: Header, options: Options) -> list[Column]:
    """The columns as they would be in a log of repairs. None if there is no date, count or downtime to make one."""
    if not any(column.holds_dates or column.words.has(*_OF_LOGS) for column in header.columns):
        return []
    of_repair = replace(options, repairable=True, column=(), by=None, failed_value=())
    columns, _ = columns_of(HeaderRow(header.texts, header.body), of_repair)
    return of_repairs(standing_alone(columns), {}, of_repair)


def _first(columns: Sequence[Column], *concepts: str) -> Column | None:
    return next((column for column in columns if column.concept in concepts), None)


def absurd_counts(header: Header, options: Options) -> Message | None:
    """Operating time beside a number of failures is no age at which they failed, if rows are machines or periods."""
    for role in ("count", "failed"):
        if role in header.roles and _multiplies_named_units(header.column(role), header):
            return _absurd("count", header.column(role))
    if "time" not in header.roles:
        return None
    age = header.column("time")
    if age.times_repairs and "failed" in header.roles and any(column.names_equipment for column in header.columns):
        return _absurd("downtime_totals", age, failures=header.column("failed").title)
    log = [] if options.bins else _as_a_log(header, options)
    operating, failures = _first(log, "operating"), _first(log, "failures")
    if operating and failures and (unit_among(log) or _first(log, "month", "date", "duration")):
        return _absurd("totals", operating, failures=failures.title)
    return None


def absurd_bounds(header: Header, options: Options) -> Message | None:
    """Times of day at which something began and ended are no ages."""
    lower, upper = header.column("lower"), header.column("upper")
    if lower.profile.holds_clock_times and upper.profile.holds_clock_times and lower.concept == "start":
        return _absurd("clock_time", lower)
    return None


def absurd_ages(header: Header, options: Options) -> Message | None:
    age = header.column("time")
    if counts := absurd_counts(header, options):
        return counts
    if age.profile.holds_clock_times and age.words.has("start", "end"):
        return _absurd("clock_time", age)
    if any(column.mentions("pivot") for column in header.columns):
        return _absurd("pivot", age)
    if _goes_on_unheaded(age, header):
        return _absurd("goes_on", age)
    if age.profile.filled < _FEWEST_ROWS:
        return None
    if _is_part_of_a_date(age, header):
        return _absurd("date_part", age)
    log = _as_a_log(header, options)
    dated = [column for column in log if (column.holds_dates and column.concept in _OF_ROWS) or _is_a_month(column)]
    if dated:
        return _absurd_beside_dates(header, max(dated, key=lambda column: column.evidence), log)
    if _has_survivors(header) or not is_running_clock(age, log):
        return None
    return _absurd("running_clock", age)


def _is_a_month(column: Column) -> bool:
    """Of a year and a month that were joined."""
    return len(column.parts) > 1 and column.profile.holds_periods


def _goes_on_unheaded(age: Column, header: Header) -> bool:
    """As when a machine's successive failures fill its row."""
    beyond = header.columns[age.position + 1 : age.position + 3]
    unheaded = [column for column in beyond if not column.is_headed and column.profile.may_be_ages]
    if not (age.is_headed and len(unheaded) == 2):
        return False
    steps = unheaded[0].profile.values - age.profile.values
    return bool(np.isfinite(steps).any() and np.nanmedian(steps) > 0)


def _multiplies_named_units(count: Column, header: Header) -> bool:
    if (count.profile.numbers == 1).all():
        return False
    named = [column for column in header.columns if column.concept == "unit" and column.mentions("serial")]
    return any(not column.profile.recurs and column.profile.filled >= _FEWEST_ROWS for column in named)


def _is_part_of_a_date(age: Column, header: Header) -> bool:
    """The week or the day, beside the date or its other pieces. A plural, such as "weeks", is a length of time."""
    if not age.words.has("age") and age.profile.holds_years and np.ptp(age.profile.numbers) < _MOST_YEARS:
        return True
    if not (piece_of_date(age) or (age.words.has_only("period", "age", "identity") and age.words.has("period"))):
        return False
    others = [column for column in header.columns if column.position != age.position]
    return any(column.holds_dates or piece_of_date(column) == "year" for column in others)


def _has_survivors(header: Header) -> bool:
    if "failed_on" in header.roles:
        return header.column("failed_on").profile.has_blanks
    return "status" in header.roles and len(header.column("status").profile.counts) > 1


def _absurd_beside_dates(header: Header, date: Column, log: Sequence[Column]) -> Message | None:
    age, unit = header.column("time"), unit_among(log)
    if _is_a_code(age):
        return _absurd("code", age)
    has_end = _first(log, "up") is not None and date.concept != "up"
    one_machine = unit is not None and unit.profile.recurs and (has_end or unit.mentions("serial"))
    if unit and one_machine and runs_with(age, date.profile.days, unit):
        return _absurd("recurring", age, unit=unit.title, date=date.title)
    if age.mentions("life"):
        return None
    recurs = unit is not None and 2 * len(unit.profile.counts) <= unit.profile.filled
    is_length = has_end or _is_a_length(age, date, log)
    if _has_survivors(header):
        return _absurd("length", age, date=date.title) if recurs and is_length else None
    if is_length:
        return _absurd("length", age, date=date.title)
    return _absurd("recurring", age, unit=unit.title, date=date.title) if unit and recurs else None


def _is_a_length(age: Column, date: Column, log: Sequence[Column]) -> bool:
    """Whether it is headed as the length of a stop, or is as brief as one."""
    if any(column.concept == "duration" and column.position == age.position for column in log):
        return True
    written = age_unit_in(age.title)
    days = np.fmin(age.profile.values * DAYS_IN.get(written or "", np.nan), worded_lengths(age.profile.sample, written))
    return is_brief(days, date.profile.days)


def _is_a_code(age: Column) -> bool:
    numbers = age.profile.numbers
    unexplained = age.evidence == Evidence.GUESS or len(age.title) <= 2
    return unexplained and age.profile.whole and numbers.size <= _MOST_CODES and numbers.max() <= _GREATEST_CODE


def absurd_dates(header: Header, options: Options) -> Message | None:
    """Lives that nearly all end within a small share of the calendar are outages."""
    start = header.column("installed")
    if "failed_on" not in header.roles:
        for column in header.columns:
            if column.concept == "failed_on" and column.holds_dates and column.evidence > Evidence.GUESS:
                return _absurd("failure_dates", column, end=header.column("last_seen").title)
    end = header.column("failed_on" if "failed_on" in header.roles else "last_seen")
    if not (start.holds_dates and end.holds_dates) or end.profile.filled < _FEWEST_ROWS / 2:
        return None
    days = gaps(start, end)
    restored = any(column.concept == "up" and column.position != end.position for column in _as_a_log(header, options))
    if np.isnan(days).mean() > _FEW_SURVIVORS and not restored:
        return None
    if is_brief(days, np.append(start.profile.days, end.profile.days)):
        return _absurd("brief", start, end=end.title)
    return None
