"""Which columns of a log of repairs say when: the start, the end or the length of an outage, and operating time.

The concepts added here are `duration`, `planned` (the length of planned stops) and `operating` (the time worked in a
period, which unlike an age does not grow from row to row).
"""

from collections.abc import Sequence

import numpy as np

from lifelaw.ingest.cells.dates import DAY_SECONDS
from lifelaw.ingest.cells.vocabulary import DAYS_IN, meaning_of
from lifelaw.ingest.cells.words import age_unit_in
from lifelaw.ingest.columns.claims import claim_meaning
from lifelaw.ingest.columns.column import STATUS, Column, Evidence
from lifelaw.ingest.columns.contents import follows, follows_soon, runs_with, varies_within
from lifelaw.ingest.columns.joins import piece_of_date
from lifelaw.ingest.columns.marking import Marking
from lifelaw.ingest.columns.roles import Given
from lifelaw.lifetimes import Array

_STARTS = ("down", "failed_on", "start")
_ENDS = ("up", "end")
_SAME_DAYS = 0.99
_FEWEST_ALIKE = 4  # fewer rows may share one date by chance
_NO_LENGTH = ("identity", "kind", "cause", "count", "date", "start", "end", "since", "last", "lower", "upper")
_OTHER_LENGTHS = ("labour", "foreseen", "cost", "operating", "between", "statistic", "lifetime", "paperwork")
_OF_A_LOG = ("failed_on", "down", "up", "end", "duration", "mode", "order", "kind", "failures", *STATUS)


def mark_times(marking: Marking, unit: Column | None, given: Given) -> None:
    taken = {position for columns in given.values() for column in columns for position in column.sources}
    free = [column for column in marking.columns if not column.sources <= taken]
    named_start = next((column for role in ("down", "time", "date") for column in given.get(role, [])), None)
    dates, lengths = _telling_dates(marking, free), _lengths(free)
    start = named_start or _mark_start(marking, dates, unit, bool(lengths))
    end = None
    if start and start.holds_dates:
        if "up" not in given:
            end = _mark_end(marking, dates, start, unit)
        bare_lengths = _unmark_false_clocks(marking, free, start, unit)
        lengths = lengths or bare_lengths
    if not given.get("up"):
        _mark_duration(marking, lengths, end, dated=bool(start and start.holds_dates))
    _mark_totals(marking, free, start, unit)


def _telling_dates(marking: Marking, free: Sequence[Column]) -> list[Column]:
    """The columns of dates that say something of their rows. The others lose their concepts."""
    dates = [column for column in free if column.holds_dates]
    idle = [column for column in dates if _is_a_stamp(column) or _is_the_day_of_another(column, dates)]
    marking.unmark(idle)
    return [column for column in dates if column not in idle]


def _is_a_stamp(column: Column) -> bool:
    """The date of the export, in every row."""
    alike = len(column.profile.counts) == 1 and column.profile.filled >= _FEWEST_ALIKE
    return alike and column.concept == "date" and column.evidence < Evidence.EXACT


def _is_the_day_of_another(column: Column, dates: Sequence[Column]) -> bool:
    """A plain "Date" adds nothing beside a column that has the same days with their times."""
    if column.concept != "date" or column.profile.has_times_of_day:
        return False
    timed = (other.profile.days for other in dates if other.profile.has_times_of_day and not other.mentions("recorded"))
    return any(np.mean(np.floor(days) == column.profile.days) >= _SAME_DAYS for days in timed)


def _is_of_rows(column: Column, unit: Column | None) -> bool:
    """Whether it may date what happens in a row, and not the machine."""
    if claim_meaning(column.title) in ("sold", "produced"):
        return False
    if column.concept not in ("installed", "last_seen"):
        return True
    if column.words.has("installed", "acquired", "removed", "seen", "last", "first"):
        return False
    return unit is None or not unit.profile.recurs or varies_within(column, unit)


def _mark_start(marking: Marking, dates: Sequence[Column], unit: Column | None, has_length: bool) -> Column | None:
    """The best of the dates becomes the start. Those that are as good stay its rivals, and the user must choose."""
    of_rows = [column for column in dates if _is_of_rows(column, unit)]
    starts = [column for column in of_rows if _may_start(column, of_rows, unit, has_length)]
    if not starts:
        return None
    ranked = sorted(starts, key=_unfitness_as_start)
    best = [column for column in ranked if _unfitness_as_start(column) == _unfitness_as_start(ranked[0])]
    if len(best) == 2 and best[0].concept not in _STARTS:
        best = [first for first, second in (best, best[::-1]) if follows_soon(second, first)] or best
    for column in starts:
        if column not in best and column.concept not in (*_ENDS, "installed", "last_seen"):
            marking.mark([column], "date" if column.concept not in _STARTS else None, Evidence.GUESS)
    for column in best:
        concept = column.concept if column.concept in (*_STARTS, "time") else "date"
        marking.mark(
            [column], "start" if column.concept == "installed" else concept, max(column.evidence, Evidence.CLEAR)
        )
    return best[0]


def _may_start(column: Column, dates: Sequence[Column], unit: Column | None, has_length: bool) -> bool:
    """A "Start date" is that of an outage if an end follows soon, or if it is all that dates a machine's many rows."""
    if column.concept == "last_seen":
        return False
    if column.concept != "installed":
        return True
    ends = [other for other in dates if other.concept in (*_ENDS, "last_seen")]
    if any(follows_soon(end, column) or end.concept == "up" for end in ends):
        return True
    if any(other.concept in _STARTS for other in dates):
        return False
    return has_length or (len(dates) == 1 and (unit is None or unit.profile.recurs))


def _unfitness_as_start(column: Column) -> tuple[int, ...]:
    """For sorting. What was foreseen comes last, and before it a date that few rows have."""
    worded, profile = (*_STARTS, "installed"), column.profile
    if column.concept in ("down", "failed_on"):
        return 0, 0, 0, -column.evidence, worded.index(column.concept)
    drawback = 2 if column.mentions("foreseen") else int(2 * profile.filled < profile.rows)
    if column.concept in worded:
        return drawback, 0, column.concept == "installed", -column.evidence, worded.index(column.concept)
    if column.concept in _ENDS:
        return drawback, 3, 0, -column.evidence, 0
    if column.mentions("recorded"):
        # Of the times at which a record was made and changed, the first is nearest the failure.
        return drawback, 2, 0, round(np.nan_to_num(np.nanmedian(profile.days)) * DAY_SECONDS), 0
    return drawback, 1, not column.mentions("occurrence"), not profile.has_times_of_day, -column.evidence


def _mark_end(marking: Marking, dates: Sequence[Column], start: Column, unit: Column | None) -> Column | None:
    others = [column for column in dates if column.position != start.position and _is_of_rows(column, unit)]
    alone = sum(not column.mentions("foreseen") for column in others) == 1
    ends = [column for column in others if _may_end(column, start, alone)]
    marking.unmark(column for column in others if column.concept in _ENDS and column not in ends)
    if not ends:
        return None

    def unfitness(column: Column) -> tuple[int, ...]:
        return column.mentions("recorded"), column.concept not in _ENDS, -column.evidence, column.concept != "up"

    best = [column for column in ends if unfitness(column) == min(map(unfitness, ends))]
    marking.unmark(column for column in ends if column not in best)
    for column in best:
        marking.mark([column], "up", max(column.evidence, Evidence.CLEAR))
    return best[0]


def _may_end(column: Column, start: Column, alone: bool) -> bool:
    is_vague = column.concept == "end" and not column.words.understood and not column.words.has("down", "failure")
    if column.concept in _ENDS and start.concept in _STARTS and not (is_vague and column.profile.filled):
        return not column.mentions("foreseen")
    if column.mentions("foreseen"):
        return False
    if column.concept == "up":
        return follows(column, start)
    if column.concept in ("end", "last_seen"):
        return follows_soon(column, start)
    is_a_start = column.concept in _STARTS and column.evidence > Evidence.WORDS
    return alone and not is_a_start and not column.mentions("recorded") and follows_soon(column, start)


def _holds_lengths(column: Column) -> bool:
    profile = column.profile
    if profile.content == "number":
        return profile.may_be_ages or bool(age_unit_in(column.title))
    return profile.content == "text" and profile.holds_worded_lengths


def _length_rank(column: Column) -> int | None:
    """How surely the header says that it is the length of an outage: 0 is the surest, and None not at all."""
    words = column.words
    if words.has(*_NO_LENGTH) or column.mentions(*_OTHER_LENGTHS):
        return None
    if column.profile.holds_clock_times and column.mentions("clock") and not words.has("down", "repair"):
        return None
    if words.has("planned") and not words.has("unplanned") and not column.mentions("length"):
        return None
    if column.mentions("downtime") or (words.has("down", "failure") and column.mentions("length")):
        return 0
    if words.has("down") and (words.has("age") or not column.profile.whole):
        return 0
    if column.mentions("length"):
        return 1
    return 2 if words.has("repair", "restored", "unplanned") and words.has("age") else None


def _lengths(columns: Sequence[Column]) -> list[Column]:
    """Those that are headed as the length of an outage, the surest first."""
    numbers = list(filter(_holds_lengths, columns))
    # "Down time" beside "Up time" is a moment on the machine's clock, unless there are dates.
    if any(column.concept in _ENDS for column in numbers) and not any(column.holds_dates for column in columns):
        return []
    ranks = {column.position: _length_rank(column) for column in numbers}
    named = [column for column in numbers if ranks[column.position] is not None]
    return sorted(named, key=lambda column: (ranks[column.position], not has_unit(column)))


def has_unit(length: Column) -> bool:
    return age_unit_in(length.title) in DAYS_IN or length.profile.holds_worded_lengths


def _unmark_false_clocks(marking: Marking, free: Sequence[Column], start: Column, unit: Column | None) -> list[Column]:
    """Beside dates, numbers are a clock only if they run with them. Gives those headed just "Minutes" or "Hours"."""
    clocks = [column for column in free if column.concept in ("time", *_STARTS, *_ENDS) and not column.holds_dates]
    false = [column for column in clocks if not _may_be_a_meter(column, start, unit)]
    marking.unmark(false)
    bare = [column for column in false if meaning_of(column.title, "units") in ("seconds", "minutes", "hours")]
    return [column for column in bare if not piece_of_date(column)]


def _may_be_a_meter(column: Column, start: Column, unit: Column | None) -> bool:
    if column.profile.content == "empty":
        return column.concept in _ENDS
    if column.profile.content != "number" or piece_of_date(column) or is_period(column):
        return False
    return (unit is not None and not unit.profile.recurs) or runs_with(column, start.profile.days, unit)


def _mark_duration(marking: Marking, lengths: Sequence[Column], end: Column | None, dated: bool) -> None:
    """An end with its time of day is better than a length. One with only a date, or a mere guess at one, is worse."""
    marking.unmark(column for column in lengths if dated and column.concept == "time")
    if not lengths or (not dated and lengths[0].concept == "time" and len(marking.having("time")) == 1):
        return
    is_worded = end is not None and end.concept != "date"
    if end and ((end.profile.has_times_of_day and is_worded) or not has_unit(lengths[0])):
        return
    marking.unmark(marking.having("up"))
    marking.mark(lengths[:1], "duration", Evidence.CLEAR)


def _mark_totals(marking: Marking, free: Sequence[Column], start: Column | None, unit: Column | None) -> None:
    """Operating time is marked only beside counts of failures, or in a table that has nothing else of a log."""
    current = {column.position: column for column in marking.columns}
    numbers = [current[column.position] for column in free if _holds_lengths(column)]
    counts = [current[column.position] for column in free if _counts_failures(column)]
    period = start if start and start.holds_dates else next(filter(is_period, marking.columns), None)
    if period and is_period(period):
        marking.mark([period], "month", Evidence.CLEAR)
    worked = [column for column in numbers if _is_time_worked(column, period, unit, bool(counts))]
    if counts and (worked or (period and is_period(period))):
        marking.mark(counts[:1], "failures", Evidence.CLEAR)
        planned = [column for column in numbers if column.words.has("planned") and column.words.has("age", "down")]
        marking.mark([column for column in planned if not column.mentions("operating")][:1], "planned", Evidence.CLEAR)
    elif not worked or marking.having(*_OF_A_LOG):
        return
    marking.mark(sorted(worked, key=lambda column: not column.mentions("operating"))[:1], "operating", Evidence.CLEAR)
    if period and period.holds_dates:
        marking.mark([period], "date", Evidence.CLEAR)


def is_period(column: Column) -> bool:
    """Of a column of weeks, months, quarters or years."""
    if column.holds_dates or not column.profile.filled:
        return False
    if column.words.has("period") and column.words.has_only("period", "identity"):
        return True
    return column.profile.content != "number" and column.profile.holds_periods


def _counts_failures(column: Column) -> bool:
    profile, words = column.profile, column.words
    if not profile.whole or words.has("identity", "cause", "kind", "age", "other_quantity", "planned", "date"):
        return False
    if column.mentions("downtime", "length"):
        return False
    counted = words.has("count") or column.mentions("plural") or (words.has("failure") and not profile.is_flag)
    return counted and words.has("failure", "down", "repair", "unplanned")


def _is_time_worked(column: Column, period: Column | None, unit: Column | None, beside_counts: bool) -> bool:
    words = column.words
    if column.concept in ("duration", "cost") or _length_rank(column) is not None:
        return False
    if column.mentions("between", "lifetime") or words.has("since"):
        return False
    if words.has("planned", "other_quantity", "failure", "down", "identity") or piece_of_date(column):
        return False
    if not (column.mentions("operating") and words.has("age")) and not (beside_counts and _is_a_bare_unit(column)):
        return False
    if unit is not None and not unit.profile.recurs:
        return True
    if period is None:
        return False
    return not runs_with(column, _order_of(period), unit)


def _order_of(period: Column) -> Array:
    days = period.profile.days
    return period.profile.codes.astype(float) if np.isnan(days).all() else days


def _is_a_bare_unit(column: Column) -> bool:
    return bool(age_unit_in(column.title)) and column.words.has_only("age")
