"""What the columns of a log of repairs hold: the machine, the order and its cost, and what marks a failure.

Beside those of the vocabulary, the concepts here are `machine`, a column that only its contents show to name machines,
and `order`, `order_type` and `cost`.
"""

import re
from collections.abc import Sequence

import numpy as np

from lifelaw.ingest.cells.senses import FAILING
from lifelaw.ingest.cells.vocabulary import entries, heading, plain
from lifelaw.ingest.columns.column import STATUS, Column, Evidence
from lifelaw.ingest.columns.contents import runs_with
from lifelaw.ingest.columns.free_text import mark_text
from lifelaw.ingest.columns.marking import Marking, is_headed
from lifelaw.ingest.columns.roles import Given, names_units
from lifelaw.ingest.layouts.repairs.time_columns import mark_times
from lifelaw.options import Options

# An order has a few lines at most; a value that comes more often is a kind of order.
_MOST_LINES = 4
_MOST_DISTINCT_SHARE = 0.8  # names of machines recur; descriptions hardly do
_FEWEST_NUMBERED = 10
_NAMED_SHARE = 0.9  # a guess that leaves more rows with no machine is no good one
_LONGEST_NAME = 40  # characters; longer texts are descriptions
_NO_MACHINE = ("other_quantity", "cause", "status", "failure", "event", "age", "period", "count", "down", "planned")
# Cells by which a status tells of a machine, and not of the paperwork.
_OF_MACHINES = (*FAILING, "maintenance", "replacement", "watch_start", "went_down", "came_up", "yes", "no")


def of_repairs(columns: Sequence[Column], given: Given, options: Options) -> list[Column]:
    marking = Marking(columns)
    marking.mark(_order_numbers(marking), "order", Evidence.CLEAR)
    marking.mark(cost_columns(columns), "cost", Evidence.CLEAR)
    if "unit" not in given:
        _mark_machines(marking)
    mark_times(marking, next(iter(given["unit"]), None) if "unit" in given else unit_among(marking.columns), given)
    if options.failed_value:
        _mark_failed_value(marking, options)
    else:
        _mark_kinds(marking)
    mark_text(marking, given, options)
    return marking.columns


def _order_numbers(marking: Marking) -> list[Column]:
    for column in marking.headed("order"):
        profile = column.profile
        numbered = not profile.recurs or all(re.search(r"\d{3}", value) for value in profile.counts)
        if numbered and _MOST_LINES * len(profile.counts) >= profile.filled:
            return [column]
    return []


def cost_columns(columns: Sequence[Column]) -> list[Column]:
    """The only column of actual costs, or their total."""
    headed = [
        column for column in columns if column.mentions("cost") or plain(column.title) in entries("mentions", "sum")
    ]
    actual = [column for column in headed if not column.mentions("other_cost") and column.profile.content != "date"]
    best = [column for column in actual if column.mentions("total")] or actual
    return best if len(best) == 1 else []


def unit_among(columns: Sequence[Column]) -> Column | None:
    """The column that will be taken to name the machines."""
    named = [column for column in columns if column.concept in ("unit", "id", "machine") and _will_name_units(column)]
    return min(named, key=lambda name: (name.concept != "unit", -name.evidence, heading(name.title).rank), default=None)


def _will_name_units(column: Column) -> bool:
    if column.concept == "machine" or column.evidence == Evidence.EXACT:
        return True
    return column.evidence > Evidence.GUESS and names_units(column, repairable=True)


def _mark_machines(marking: Marking) -> None:
    """Where no header names them beyond doubt, one column may still stand out by its words and its looks."""
    likely = [column for column in marking.columns if machine_likeness(column) >= LIKELY]
    for column in marking.having("unit", "id"):
        own_name = not (column.profile.recurs or column.names_equipment)
        if (own_name and (likely or _numbers_the_records(column, marking))) or _is_mostly_blank(column):
            marking.unmark([column])
    if unit_among(marking.columns) or not likely:
        return
    best = [column for column in likely if machine_likeness(column) == max(map(machine_likeness, likely))]
    if len(best) == 1 and best[0].profile.filled >= _NAMED_SHARE * best[0].profile.rows:
        marking.mark(best, "machine", Evidence.GUESS)


def _is_mostly_blank(column: Column) -> bool:
    return column.profile.rows >= _FEWEST_NUMBERED and 2 * column.profile.filled < column.profile.rows


def _numbers_the_records(column: Column, marking: Marking) -> bool:
    """As 1, 2, 3 or INC-01, INC-02 do. A register is numbered so too, but nothing happens in it."""
    numbers = [int(found[0]) for text in column.profile.counts if (found := re.search(r"\d{1,15}$", text))]
    if len(numbers) < _FEWEST_NUMBERED or abs(np.median(np.diff(numbers))) != 1 or not column.words.understood:
        return False
    return any(other.holds_dates and other.concept not in ("installed", "last_seen") for other in marking.columns)


UNLIKELY, POSSIBLE, PLAUSIBLE, LIKELY, VERY_LIKELY = range(5)


def machine_likeness(column: Column) -> int:
    """How much it looks like the names of machines, from UNLIKELY to VERY_LIKELY."""
    profile, words = column.profile, column.words
    if column.concept not in (None, "number", "unit", "id") or not (profile.content == "text" or profile.whole):
        return UNLIKELY
    if not profile.recurs or words.has(*_NO_MACHINE) or np.median(list(map(len, profile.counts))) > _LONGEST_NAME:
        return UNLIKELY
    if _is_mostly_blank(column):
        return POSSIBLE
    if words.has("equipment"):
        return PLAUSIBLE if words.has("kind", "other_thing") else VERY_LIKELY
    if words.has("kind") or len(profile.counts) > _MOST_DISTINCT_SHARE * profile.filled:
        return UNLIKELY
    if words.has("other_thing") and not (column.mentions("place") or is_headed(column, "part")):
        return UNLIKELY
    if profile.holds_identifiers:
        return LIKELY
    if column.mentions("place", "identifier") or (words.has("identity") and not column.mentions("label")):
        return PLAUSIBLE
    return POSSIBLE if profile.content == "text" else UNLIKELY


def is_running_clock(age: Column, columns: Sequence[Column]) -> bool:
    """Whether these ages rise down the rows of machines that recur, or down the whole table beside a downtime.

    A sorted list of lives rises too, so one of those two is needed. `columns` are as in a log of repairs.
    """
    in_order, unit = np.arange(age.profile.rows, dtype=float), unit_among(columns)
    if any(column.concept == "duration" and column.position != age.position for column in columns):
        return runs_with(age, in_order, unit)
    if (
        unit is None
        or not unit.names_equipment
        or unit.concept == "machine"
        or 2 * len(unit.profile.counts) > unit.profile.rows
    ):
        return False
    return age.profile.rows >= _FEWEST_NUMBERED and runs_with(age, in_order, unit)


def _mark_failed_value(marking: Marking, options: Options) -> None:
    """The column that holds the --failed-value is the type of order; but in a log of events a status stays one."""
    holders = marking.holding(options.failed_value)
    if not marking.having("up", "end", "duration") and any(column.concept in STATUS for column in holders):
        return
    if types := marking.order_types(options.failed_value):
        marking.unmark(marking.having(*STATUS, "kind"))
        marking.mark(types, "order_type", Evidence.CLEAR)


def _mark_kinds(marking: Marking) -> None:
    marking.unmark(filter(_tells_no_failure, marking.having("kind", *STATUS)))
    for column in marking.having("kind"):
        if column.profile.is_flag and column.words.has_only("planned"):
            marking.mark([column], "censored", Evidence.CLEAR)
        elif column.profile.says_only("maintenance") and is_headed(column, "order_type"):
            marking.mark([column], "order_type", Evidence.CLEAR)


def _tells_no_failure(column: Column) -> bool:
    """A "Type" may be electrical or mechanical, and a "Status" open or overdue."""
    profile = column.profile
    if column.concept == "kind" and not profile.filled:
        return True
    if profile.content != "text" or profile.is_flag:
        return False
    if column.concept == "kind" and _is_mostly_blank(column) and profile.says_any(*FAILING):
        return True  # it describes the few stops that led to an order
    # A few known words among many others are for the user to sort, and the others are no bad rows.
    if column.concept == "kind" or column.evidence < Evidence.EXACT:
        return not profile.says_only(*_OF_MACHINES, "working")
    if profile.says_any(*_OF_MACHINES):
        return False
    return profile.says_any("workflow") or not profile.says_any("working")
