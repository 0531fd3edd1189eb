"""Columns that mean something only in a history of parts or in snapshots: parts, reasons, dates and meters."""

from collections.abc import Sequence

from lifelaw.ingest.cells.words import age_unit_in
from lifelaw.ingest.columns.column import STATUS, Column, Evidence
from lifelaw.ingest.columns.contents import varies_within
from lifelaw.ingest.columns.free_text import mark_actions, mark_text
from lifelaw.ingest.columns.marking import Marking, is_headed, strongest
from lifelaw.ingest.columns.roles import Given
from lifelaw.ingest.layouts.repairs.columns import cost_columns
from lifelaw.options import Options


def of_replacements(columns: Sequence[Column], given: Given, options: Options) -> list[Column]:
    marking = Marking(columns)
    # A part's name or else its number, with its position if a machine has several alike.
    part = marking.headed("part") or marking.headed("part_number")
    marking.mark([*part[:1], *marking.headed("position")[:1]], "part")
    own_serials = [column for column in marking.having("unit") if not column.profile.recurs]
    if len(own_serials) < len(marking.having("unit")):
        marking.unmark(own_serials)
    flags = [column for column in marking.having("kind") if column.profile.is_flag]
    marking.mark([column for column in flags if column.words.has("planned")], "censored")
    if options.maintenance and marking.having("down"):
        marking.mark([column for column in marking.having("up") if column.holds_dates], "outage_end")
    _mark_moments(marking)
    _mark_order_types(marking, _holding_failed_value(marking, options) or _reasons(marking))
    # A log with no column of parts is of one part, unless the parts are asked for.
    if part or "part" in given or options.maintenance or options.terms or "part" in (options.by or "").split(","):
        mark_text(marking, given, options)
    if part or "part" in given:
        mark_actions(marking, given, options)
    if options.maintenance:
        _mark_amounts(marking, options)
    return marking.columns


def _mark_amounts(marking: Marking, options: Options) -> None:
    marking.mark(cost_columns(marking.columns), "cost", Evidence.CLEAR)
    if options.downtime_cost:
        lengths = [column for column in marking.columns if column.times_repairs or column.concept == "duration"]
        marking.mark(strongest([column for column in lengths if not column.holds_dates]), "downtime", Evidence.CLEAR)


def of_snapshots(columns: Sequence[Column], given: Given, options: Options) -> list[Column]:
    marking = Marking(columns)
    _mark_moments(marking)
    _mark_order_types(marking, _holding_failed_value(marking, options))
    return marking.columns


def _holding_failed_value(marking: Marking, options: Options) -> list[Column]:
    """None if a status holds it."""
    holders = marking.holding(options.failed_value)
    if not options.failed_value or any(column.concept in (*STATUS, "mode") for column in holders):
        return []
    return marking.order_types(options.failed_value)


def _mark_order_types(marking: Marking, types: Sequence[Column]) -> None:
    if types:
        marking.unmark(marking.having(*STATUS, "kind"))
        marking.mark(types, "order_type", Evidence.CLEAR)


def _reasons(marking: Marking) -> list[Column]:
    """Why a part was changed: planned work is named in it, or failures are, under a header that asks why."""
    free = [column for column in marking.columns if column.concept != "part"]
    planned = [column for column in free if column.profile.says_any("maintenance")]
    if planned or marking.having(*STATUS):
        return planned[:1]
    return [column for meaning in ("order_type", "reason") for column in free if is_headed(column, meaning)][:1]


def _mark_moments(marking: Marking) -> None:
    units = marking.having("unit")
    of_work = [
        column for column in marking.having("installed", "last_seen") if units and varies_within(column, units[0])
    ]
    dates = _row_dates(marking.columns, of_work)
    marking.unmark([*marking.having("date"), *of_work])
    marking.mark(dates, "date")
    marking.mark(_meters(marking.columns, dated=bool(marking.having("date", "failed_on"))), "meter")


def _row_dates(columns: Sequence[Column], of_work: Sequence[Column]) -> list[Column]:
    """A start or an end that changes from row to row of a machine is `of_work`, and may date its row.

    Not so beside dates of removal: there each row is a whole life, and its status belongs to the end.
    """
    dated = [column for column in columns if column.profile.content == "date" or column.concept == "date"]
    named = [column for column in dated if column.concept in ("date", "down", "up", "month")]
    of_failure = any(column.concept == "failed_on" for column in dated)
    of_removal = any(column in of_work and column.words.has("removed") for column in dated)
    if not (named or of_failure or of_removal):
        named = [column for column in of_work if column.concept == "installed"] or list(of_work)
    return strongest([column for column in named if column.mentions("replaced")] or named)


def _meters(columns: Sequence[Column], dated: bool) -> list[Column]:
    """Beside dates, a time may be how long the work took, so its header must name a meter or a unit of wear."""
    numbers = [
        column for column in columns if column.profile.content in ("number", "empty") or column.concept == "time"
    ]
    if meters := list(filter(_is_a_meter, numbers)):
        return strongest(meters)
    ages = [column for column in numbers if column.concept == "time" and not column.mentions("work")]
    return strongest([column for column in ages if age_unit_in(column.title) or not dated])


def _is_a_meter(column: Column) -> bool:
    return column.mentions("meter") and not column.mentions("other_meter") and not column.words.has("other_quantity")
