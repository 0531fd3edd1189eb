"""The classic ways in which a file that reads well still misleads."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifelaw.ingest.cells.dates import shown_date
from lifelaw.ingest.layouts.context import LEFT_OUT, Context
from lifelaw.ingest.records.parsed import ParsedTable
from lifelaw.result.reading import LeftOut
from lifelaw.support.translation import Message

_OUTLIER_FACTOR = 10
_TAIL_POWER = 0.75  # the last step may be this power of the spread from the median to the next greatest age
_FEWEST_AGES = 4  # among fewer, none stands out
_MOST_SLIPS = 2  # more units at one age are no slip of the pen
_FEWEST_UNITS = 5  # fewer may well have started together
_FAR_DAYS = 730
_NAMES_SHOWN = 6
_MOST_NAMES_COMPARED = 100_000  # longer lists of lives come from systems, and not from typists
_WARNED = ("duplicate", "failure_withdrawn", "replaced", "open_outages", "after_last_seen")
_WARNED_FOR_FAILURES = ("overlapping", "touching")  # planned stops that run together change no figure
# Reasons for setting rows aside that are warned of when failures go with them, and the option behind each.
_SETTLED_BY = {"installed_later": "as_of", "ended_earlier": "since", "outside_watch": "as_of", "unselected": "where"}
_NOTED = (
    "superseded",
    "not_yet_known",
    "same_day",
    "installed_later",
    "ended_earlier",
    "outside_watch",
    "zero_length",
    "never_failed",
    "opens_watch",
    "order_line",
    "same_renewal",
    "after_end",
    "stopped",
)


def warn_of_traps(
    records: pd.DataFrame, details: pd.DataFrame | None, tables: Sequence[ParsedTable], context: Context
) -> None:
    audit, options = context.audit, context.options
    _tell_the_tally(context)
    _missing_units(context)
    _alike_names(records, details, context)
    if options.repairable:
        return
    sees_ends = any(table.layout.shows_last_sight for table in tables)
    all_must_end = options.population or sees_ends or tables[0].dialect.ages_are == "restoration"
    if not records["count"][np.isinf(records["upper"])].any() and not all_must_end:
        audit.ask("no_survivors", "population")
    _far_age(records[records["count"] > 0], context)
    # A meter says how far a unit got.
    if context.calendar and np.isfinite(context.latest) and not (context.metered or sees_ends):
        _dates(int(records["count"].sum()), tables, context)


def _tell_the_tally(context: Context) -> None:
    audit = context.audit
    for keys, say in ((_WARNED, audit.warn), (_NOTED, audit.note)):
        for key in keys:
            if context.tally[key]:
                say(key, count=context.tally[key])
    for key in _WARNED_FOR_FAILURES:
        if context.tally[f"{key}_failures"]:
            audit.warn(key, count=context.tally[f"{key}_failures"])
    for key, option in _SETTLED_BY.items():
        if failures := context.tally[f"{key}_failures"]:
            audit.ask(f"{key}_failures", option, count=failures)


def _missing_units(context: Context) -> None:
    audit, settled = context.audit, context.options.missing_units
    if count := context.tally["missing_units"]:
        ends = sorted({shown_date(successor.end) for successor in context.successors.values() if successor.full})
        proposals = [] if settled else [{"missing_units": "working"}]
        audit.ask("missing_units", "missing_units", proposals, count=count, dates=", ".join(ends[-_NAMES_SHOWN:]))
    if (count := context.tally["unlisted_units"]) and not settled:
        audit.ask("unlisted_units", "missing_units", [{"missing_units": "left"}], count=count)


def _alike_names(records: pd.DataFrame, details: pd.DataFrame | None, context: Context) -> None:
    """P1 beside p1."""
    columns = [records["group"], records["mode"]]
    named = records if details is None or "unit" in records else details
    if "unit" in named and (context.options.repairable or len(named) <= _MOST_NAMES_COMPARED):
        columns.append(named["unit"].dropna())
    for column in columns:
        names = pd.Series(column.unique(), dtype=object)
        plain = names.str.casefold().str.split().str.join(" ")
        alike = names[plain[plain.duplicated(keep=False)].sort_values(kind="stable").index]
        if alike.size:
            context.audit.warn("alike_names", names=", ".join(alike[:_NAMES_SHOWN]))


def lives_left_out(context: Context) -> list[LeftOut]:
    """Each reason is said too: as a warning where failures go with it."""
    found = []
    for name, lives in context.tally.items():
        if name.startswith(LEFT_OUT) and lives:
            kind, failures = name.removeprefix(LEFT_OUT), context.tally[f"failures_{name}"]
            message = Message(f"reading.left_out.{kind}", {"count": lives, "failures": failures})
            (context.audit.warnings if failures else context.audit.notes).append(message)
            found.append(LeftOut(kind=kind, lives=lives, failures=failures, reason=context.audit.words.say(message)))
    return found


def _far_age(lives: pd.DataFrame, context: Context) -> None:
    age = lives["upper"].where(lives["upper"] < np.inf, lives["lower"])
    ages = np.unique(age[age > 0])
    if ages.size < _FEWEST_AGES:
        return
    # A heavy tail has wide steps all along; a slip of the pen stands alone.
    usual = max(_OUTLIER_FACTOR, (ages[-2] / np.median(ages)) ** _TAIL_POWER)
    if ages[-1] > usual * ages[-2] and lives["count"][age == ages[-1]].sum() <= _MOST_SLIPS:
        context.audit.warn("far_age", age=float(ages[-1]), next=float(ages[-2]))


def _dates(units: int, tables: Sequence[ParsedTable], context: Context) -> None:
    audit = context.audit
    first_days = sum((table.first_days for table in tables), Counter[float]())
    rows = sum(table.file.rows for table in tables if table.first_days)
    renewed = any(table.layout.renews for table in tables)
    if first_days and not renewed and units >= _FEWEST_UNITS and first_days[min(first_days)] > rows / 2:
        audit.ask(
            "first_day",
            "since",
            percent=round(100 * first_days[min(first_days)] / rows),
            date=shown_date(min(first_days)),
        )
    if context.options.as_of is None:
        audit.ask("as_of", "as_of", date=shown_date(context.latest))
        last = np.unique([day for table in tables for day in table.latest])
        if first_days and last.size > 1 and last[-1] - last[-2] > max(_FAR_DAYS, last[-2] - min(first_days)):
            audit.ask("far_date", "as_of", date=shown_date(last[-1]), next=shown_date(last[-2]))
