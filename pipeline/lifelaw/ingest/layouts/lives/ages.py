"""Ages with a status, and intervals of age: one row for a unit, or for a count of like units."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from lifelaw.ingest.cells.block import NOT_YET, matches
from lifelaw.ingest.cells.vocabulary import meaning_of
from lifelaw.ingest.columns import schemas
from lifelaw.ingest.columns.claims import USAGE, with_claim_concepts
from lifelaw.ingest.columns.column import STATUS, Column, Evidence
from lifelaw.ingest.columns.given import given_roles
from lifelaw.ingest.columns.roles import Signature
from lifelaw.ingest.columns.status import StatusColumn
from lifelaw.ingest.columns.unused import unused_columns
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.context import Context, as_lives
from lifelaw.ingest.layouts.layout import MODE, POPULATION, UNIT, Layout
from lifelaw.ingest.layouts.lives.claims import claim_columns
from lifelaw.ingest.layouts.lives.doubts import doubt_ages
from lifelaw.ingest.layouts.lives.repeats import clashing_rows, refuse_repeated_failures, split_repeated
from lifelaw.ingest.layouts.lives.sense import absurd_ages, absurd_bounds
from lifelaw.ingest.layouts.survivors import add_survivors
from lifelaw.ingest.questions import refusal, roles_given
from lifelaw.lifetimes import Array
from lifelaw.result.reading import KindOfAge

_FEWEST_SUMMED = 4  # among fewer ages, one is the sum of the others by chance
_TELLING_UNITS = 20
STILL_WORKING = r"^[>≥]=? ?|( ?\+)$"


def parse_ages(table: ColumnReader) -> pd.DataFrame:
    table.dialect.ages_are = _kind_of_age(table.column("time"))
    codes, texts = table.distinct("time")
    marked = matches(texts, STILL_WORKING)
    time = table.number(
        "time", "age", texts=pc.replace_substring_regex(texts, STILL_WORKING, "") if marked.any() else None
    )
    inspected = table.number("last_inspected", "age", blank=np.nan)
    left = np.zeros(table.size, dtype=bool)
    if "status" in table:
        status = StatusColumn(table)
        failed, left = status.failed(bounds=True) == 1, _left_censored(status)
        table.rule("status", status.rows_meaning("interval_censored") & np.isnan(inspected), "one_end")
        table.roles.pop("failed_on", None)
    elif "failed_on" in table:
        failure, dates = table.distinct("failed_on")
        failed = ~matches(dates, NOT_YET)[failure]
        table.rule("failed_on", failed & ~matches(dates, r"\d")[failure], "not_a_date")
        table.audit.note("status_by_date", column=table.title("failed_on"))
    else:
        failed = ~marked[codes]
        if marked.any():
            table.audit.note("marked_working", column=table.title("time"))
    table.rule("time", marked[codes] & failed, "marked_working")
    table.hold_to(schemas.BOUNDS_IN_ORDER, "last_inspected", lower=inspected, upper=np.where(failed, time, np.inf))
    if table.size >= _FEWEST_SUMMED and time[-1] > 0 and np.isclose(time[-1], time[:-1].sum(), rtol=1e-9):
        table.audit.warn("sum_row", file=table.name, row=str(table.kept[-1] + table.cells.first_row))
    if not failed.all() and np.isnan(time[~failed]).all():
        others = (column for column in unused_columns(table) if column.concept in ("time", "number"))
        table.audit.propose(*(roles_given(time=column.title) for column in others if not column.profile.has_blanks))
    lower = np.where(failed & ~np.isnan(inspected), inspected, time)
    return _lives(table, np.where(left, -np.inf, lower), np.where(failed, time, np.inf))


def _kind_of_age(age: Column) -> KindOfAge | None:
    if age.times_repairs and not (age.mentions("life", "between") or age.words.has("since")):
        return "restoration"
    if age.mentions("storage_life"):
        return "storage_life"
    return "service_life" if age.mentions("service_life") else None


def parse_intervals(table: ColumnReader) -> pd.DataFrame:
    lower, upper = table.number("lower", "age", blank=-np.inf), table.number("upper", "open_age", blank=np.inf)
    table.rule("lower", np.isinf(lower) & np.isinf(upper), "empty")
    table.hold_to(schemas.BOUNDS_IN_ORDER, "upper", lower=lower, upper=_unless_negative(upper))
    if "status" in table:
        status = StatusColumn(table)
        left, between = _left_censored(status), status.rows_meaning("interval_censored")
        if table.column("lower").concept == "start" and not (left | between).any():
            _refuse_start_and_end(table)
        failed = status.failed(bounds=True)
        # Some tools write the one age of a left-censored row in the first of the two columns.
        lower, upper = np.where(left, -np.inf, lower), np.where(left & np.isinf(upper) & (lower > 0), lower, upper)
        # And some leave the second empty for an exact failure.
        upper = np.where(status.rows_saying("exact") & np.isinf(upper), lower, upper)
        table.rule("status", between & (lower == upper), "one_end")
        table.rule("upper", (failed == 1) & np.isinf(upper), "empty")
        lower, upper = np.where((failed == 0) & (upper < np.inf), upper, lower), np.where(failed == 0, np.inf, upper)
    return _lives(table, lower, upper)


def _unless_negative(ages: Array) -> Array:
    """A negative age is a fault of its own, and is not blamed for its order too."""
    return np.where(ages < 0, np.nan, ages)


def _refuse_start_and_end(table: ColumnReader) -> None:
    """Beside a status, they may be the ages between which a unit failed, or between which it was watched."""
    if "lower" not in given_roles(table.options) and not table.options.layout:
        start, end = table.title("lower"), table.title("upper")
        proposals = [roles_given(entry=start, time=end), roles_given(lower=start)]
        raise refusal(table.options.lang, "start_and_end", "column", proposals, file=table.name, start=start, end=end)


def _left_censored(status: StatusColumn) -> np.ndarray:
    left = status.rows_meaning("left_censored")
    if left.any():
        status.table.audit.note("left_censored", column=status.title)
    return left


def _lives(table: ColumnReader, lower: Array, upper: Array) -> pd.DataFrame:
    entry = table.number("entry", "age", blank=0)
    lower = np.where(lower == -np.inf, entry, lower)
    table.hold_to(schemas.ENTRY_COMES_FIRST, "entry", entry=entry, time=_unless_negative(lower))
    # A unit that failed as it entered was never watched.
    table.rule("entry", (entry > 0) & (entry == upper), "late_entry")
    if "unit" in table:
        units = {meaning_of(text, "units") for text in table.distinct("unit")[1][:_TELLING_UNITS].to_pylist()}
        if None not in units and any(len(text) > 1 or text in "hч" for text in table.distinct("unit")[1].to_pylist()):
            table.dialect.units |= {unit for unit in units if unit}
            del table.roles["unit"]  # this "unit" is the unit of time
    # A bare id may be a row number that starts again in every file.
    serial = "unit" in table and (_is_serial(table.column("unit")) or "unit" in given_roles(table.options))
    count, population = (
        table.number("count", "count", blank=None if "count" in table else 1),
        table.number("population", "count", np.nan),
    )
    columns = {"lower": lower, "upper": upper, "count": count, "entry": entry, "population": population}
    return table.finish(upper == np.inf, **columns, serial=serial, **claim_columns(table))


def _is_serial(column: Column) -> bool:
    return column.concept != "id" and (column.evidence == Evidence.EXACT or not column.profile.numbers_the_rows)


def failures_in(rows: pd.DataFrame) -> float:
    return rows["count"][rows["upper"] < np.inf].sum()


def reduce(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    once, repeated = split_repeated(rows)
    if not repeated.empty:
        rows = pd.concat([once, _latest_states(repeated, context)])
    return as_lives(add_survivors(_stopped(rows, context), context), context)


def _stopped(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """Units that reached --stopped-at were still working there."""
    if context.options.stopped_at is None:
        return rows
    reached = (rows["lower"] >= context.options.stopped_at) & (rows["upper"] < np.inf)
    if reached.any():
        context.audit.options_used.add("stopped_at")
        context.tally["stopped"] += int(rows["count"][reached].sum())
    return rows.assign(upper=rows["upper"].mask(reached, np.inf))


def _latest_states(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    same = ["key", "file", "lower", "upper", "entry", "count"]
    rows = context.set_aside(rows, rows.duplicated(same) & rows["serial"], "duplicate")
    refuse_repeated_failures(rows[rows["upper"] < np.inf].drop_duplicates(same), ["key", "file"], context)
    twice = rows.drop_duplicates(same).duplicated(["key", "file"], keep=False).reindex(rows.index, fill_value=False)
    rows = clashing_rows(rows, twice, "twice", context)
    # Ages only grow, so a unit's latest state is its failure or else its greatest age, whatever the files' order.
    rows = rows.assign(failed=rows["upper"] < np.inf).sort_values(["key", "failed", "lower", "file"], kind="stable")
    last = rows.groupby("key")[["lower", "upper"]].transform("last")
    earlier = rows.duplicated("key", keep="last") & rows["serial"]
    clash = earlier & ((rows["failed"] & (rows["upper"] != last["upper"])) | (rows["lower"] > last["upper"]))
    rows = clashing_rows(rows, clash, "contradicts", context)
    return context.set_aside(rows, earlier[~clash], "superseded")


_OF_LIVES = {"status": (*STATUS, "kind"), "count": ("count",), "entry": ("entry",), **MODE, **POPULATION, **UNIT}
_AGES = {"time": ("time",), "failed_on": ("failed_on",), "last_inspected": ("last_inspected",), **_OF_LIVES}
_AGES |= {**USAGE, "cost": ("claim_cost",)}
_INTERVALS = {"lower": ("lower", "start"), "upper": ("upper", "end"), **_OF_LIVES}

AGES = Layout(
    "ages",
    (Signature(("time",), _AGES, proposed=True),),
    parse_ages,
    failures_in,
    reduce,
    joins=("intervals",),
    refine=with_claim_concepts,
    absurdity=absurd_ages,
    doubt=doubt_ages,
    unit_by_unit=True,
)
INTERVALS = Layout(
    "intervals",
    (Signature(("lower", "upper"), _INTERVALS),),
    parse_intervals,
    failures_in,
    reduce,
    joins=("ages",),
    unit_by_unit=True,
    absurdity=absurd_bounds,
)
