"""Columns that are read as one: a date and a clock time, a year, month and day apart, or the parts of a name."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from lifelaw.ingest.cells.dates import month_named
from lifelaw.ingest.cells.joining import Piece, joined
from lifelaw.ingest.cells.vocabulary import mentions
from lifelaw.ingest.cells.words import age_unit_in, wording
from lifelaw.ingest.columns.column import Column, Meaning, Part
from lifelaw.ingest.columns.concepts import meaning_of_dates
from lifelaw.ingest.columns.profile import Profile
from lifelaw.options import Options

_DATE_PIECES: tuple[Piece, ...] = ("year", "month", "day")
_GREATEST = {"month": 12, "day": 31, "hour": 24, "minute": 59}


def with_joins(columns: Sequence[Column], no_moments: Collection[int], options: Options) -> list[Column]:
    """The columns, followed by those that their contents show to belong together. `no_moments` are left alone."""
    found = list(columns)

    def eligible() -> list[Column]:
        return [column for column in found if column.position not in no_moments]

    for column in filter(_holds_epochs, eligible()):
        found[column.position] = _as_epochs(column, options)
    if not any(column.profile.content == "date" for column in found):
        for parts in list(_dates_apart(eligible(), options)):
            found.append(_join(parts, found, options))
    pairs = list(_dates_and_clocks(eligible()))
    for date, clock in pairs:
        of_date = date.parts if len(date.parts) > 1 else (Part("date", date.position),)
        column = _join([*of_date, Part("clock", clock.position)], found, options)
        shares_date = sum(other is date for other, _ in pairs) > 1
        if not shares_date and set(_subject(clock)) <= set(_subject(date)):
            column = replace(column, concept=date.concept, evidence=date.evidence)
        found.append(column)
    return found


def standing_alone(columns: Sequence[Column]) -> list[Column]:
    """Those that are no piece of a moment. The parts of a name still mean what they did."""
    moments = [column for column in columns if len(column.parts) > 1 and not column.is_joined_name]
    return [column for column in columns if not any(column.sources < moment.sources for moment in moments)]


def as_one(named: Sequence[Column], is_name: bool, columns: list[Column], options: Options) -> Column:
    """The column that the user means by these; a new one is added to `columns`.

    A date or a clock time that is named by itself brings its other half along, if it has just one.
    """
    positions = {column.position for column in named}
    if len(named) == 1:
        is_half = not is_name and (named[0].profile.content == "date" or named[0].profile.holds_clock_times)
        moments = [column for column in standing_alone(columns) if is_half and positions < column.sources]
        return moments[0] if len(moments) == 1 else named[0]
    for column in columns:
        if column.sources == positions and not is_name:
            return column
    parts = [Part("name", column.position) for column in named] if is_name else _pieces_of_moment(named)
    columns.append(_join(parts, columns, options))
    return columns[-1]


def _join(parts: Sequence[Part], columns: Sequence[Column], options: Options) -> Column:
    members = [columns[part.position] for part in parts]
    sample = joined([(part.piece, member.profile.sample) for part, member in zip(parts, members, strict=True)])
    meaning = Meaning()
    if parts[0].piece != "name":
        subject = " ".join(dict.fromkeys(word for member in members for word in _subject(member)))
        meaning = meaning_of_dates(wording(f"{subject} date"), options.repairable)
    title = "+".join(member.title for member in members)
    return Column(len(columns), title, Profile(sample), *meaning, parts=tuple(parts))


def _subject(column: Column) -> list[str]:
    """The words of a header that say whose date or time it is: "start" in "Start time"."""
    words = [word for word in column.words.words if not wording(word).has("date", "filler")]
    return [word for word in words if not any(mentions(word, topic) for topic in ("clock", *_GREATEST, "year"))]


def _holds_epochs(column: Column) -> bool:
    if column.words.has("identity", "equipment", "other_quantity", "count") and not column.words.has("date"):
        return False
    if mentions(column.title, "order") or age_unit_in(column.title) not in (None, "seconds"):
        return False
    return column.profile.holds_epochs


def _as_epochs(column: Column, options: Options) -> Column:
    profile = Profile(joined([("epoch", column.profile.sample)]))
    meaning = meaning_of_dates(column.words, options.repairable)
    return Column(column.position, column.title, profile, *meaning, parts=(Part("epoch", column.position),))


def piece_of_date(column: Column) -> str | None:
    """ "year", "month", "day", "hour" or "minute", if the header says so and the values agree."""
    profile = column.profile
    for piece in ("year", "month", "day", "hour", "minute"):
        if not mentions(column.title, piece):
            continue
        if piece == "year":
            return piece if profile.holds_years else None
        if piece == "month" and profile.content == "text":
            return piece if all(month_named(text) and not re.search(r"\d", text) for text in profile.counts) else None
        return piece if profile.whole and profile.numbers.max() <= _GREATEST[piece] else None
    return None


def _dates_apart(columns: Sequence[Column], options: Options) -> Iterator[list[Part]]:
    """A year and a month with no day make a period, which only records of repairs have a use for."""
    by_subject: dict[tuple[str, ...], dict[str, Column]] = {}
    for column in columns:
        if piece := piece_of_date(column):
            by_subject.setdefault(tuple(_subject(column)), {}).setdefault(piece, column)
    if not any("day" in pieces for pieces in by_subject.values()):
        yield from _unworded_dates(columns)
    for pieces in by_subject.values():
        if not {"year", "month"} <= set(pieces) or not ("day" in pieces or options.repairable):
            continue
        parts = [Part(piece, pieces[piece].position) for piece in _DATE_PIECES if piece in pieces]
        if {"day", "hour"} <= set(pieces):
            parts.append(Part("clock", pieces["hour"].position))
        if {"day", "hour", "minute"} <= set(pieces):
            parts.append(Part("minute", pieces["minute"].position))
        yield parts


def _unworded_dates(columns: Sequence[Column]) -> Iterator[list[Part]]:
    """In any language: years, then numbers up to 12, then numbers that pass 12 and stay within 31."""
    for year, month, day in zip(columns, columns[1:], columns[2:], strict=False):
        if any(column.words.topics for column in (year, month, day)) or not year.profile.holds_years:
            continue
        if not (month.profile.whole and day.profile.whole and month.profile.numbers.min() >= 1):
            continue
        if month.profile.numbers.max() <= _GREATEST["month"] < day.profile.numbers.max() <= _GREATEST["day"]:
            yield [Part(piece, column.position) for piece, column in zip(_DATE_PIECES, (year, month, day), strict=True)]


def _dates_and_clocks(columns: Sequence[Column]) -> Iterator[tuple[Column, Column]]:
    """A clock time goes with the date that is headed alike, or else with the nearest one, before it if there is one.

    A length of time is written in the same way, so "Repair time" is no clock unless there is a "Repair date".
    """
    clocks = [column for column in columns if column.profile.holds_clock_times]
    if not clocks:
        return
    dates = [column for column in columns if _holds_days(column) and column not in clocks]
    days = [column for column in dates if not column.profile.has_times_of_day]
    for clock in clocks:
        if age_unit_in(clock.title) and not (clock.mentions("clock") or clock.words.has("start", "end")):
            continue
        alike = [date for date in days if _subject(date) == _subject(clock)]
        alike = alike or [date for date in days if date.words.topics & clock.words.topics & {"start", "end"}]
        if not alike and (len(days) < len(dates) or not _may_head_a_clock(clock)):
            continue
        if candidates := alike or days:
            yield min(candidates, key=lambda date: _remoteness(date, clock)), clock


def _holds_days(column: Column) -> bool:
    return column.profile.content == "date" or (column.words.has("date") and column.profile.holds_serial_dates)


def _remoteness(date: Column, clock: Column) -> tuple[bool, int]:
    place = max(date.sources)
    return place > clock.position, abs(place - clock.position)


def _may_head_a_clock(column: Column) -> bool:
    if column.mentions("length", "labour", "total"):
        return False
    if column.words.has("start", "end") or not _subject(column):
        return True
    return not (column.words.has("down", "repair") or mentions(column.title, "operating"))


def _pieces_of_moment(named: Sequence[Column]) -> list[Part]:
    """The user's columns in any order. Numbers whose headers say nothing are a date as it is written, either way."""
    clocks = [column for column in named if column.profile.holds_clock_times]
    rest = [column for column in named if column not in clocks]
    dates = [column for column in rest if column.profile.content == "date" or column.profile.holds_serial_dates]
    if dates or len(rest) < 2:
        date = (dates or rest or clocks)[0]
        parts, times = [Part("date", date.position)], [column for column in named if column is not date]
    else:
        calendar, times = rest[: len(_DATE_PIECES)], [*rest[len(_DATE_PIECES) :], *clocks]
        if calendar[-1].profile.holds_years:
            calendar.reverse()
        said = [piece_of_date(column) for column in calendar]
        if set(said) == set(_DATE_PIECES[: len(calendar)]):
            calendar = [calendar[said.index(piece)] for piece in _DATE_PIECES[: len(calendar)]]
        parts = [Part(piece, column.position) for piece, column in zip(_DATE_PIECES, calendar, strict=False)]
    of_clock: tuple[Piece, ...] = ("clock", "minute")
    return parts + [Part(piece, column.position) for piece, column in zip(of_clock, times, strict=False)]
