"""Making one text of several cells: a moment from its pieces, or a name from its parts."""

import re
from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lifelaw.ingest.cells.block import MISSING, matches, trimmed
from lifelaw.ingest.cells.dates import DAY_SECONDS, month_named, readings, shown_date

Piece = Literal["name", "epoch", "date", "year", "month", "day", "clock", "minute"]

NAME_JOINT = " / "
# A spreadsheet may put its day zero in front of a bare time.
_DAY_ZERO = r"(?:(?:1899-12-3[01]|1900-01-0[01]|1970-01-01)[t ])?"
CLOCK_TIME = re.compile(rf"(?i){_DAY_ZERO}((?:[01]?\d|2\d)(?::[0-5]\d){{1,2}})(?:\.\d+)? ?([ap]m)?")
# Seconds or milliseconds since 1970, for the years 1992 to 2039.
EPOCH = re.compile(r"([7-9]\d{8}|1\d{9}|2[01]\d{8})(\d{3})?(\.\d+)?")
_TIME_AFTER_DATE = r"(?i)(t|,? +)\d\d?:\d\d.*$"


def joined(pieces: Sequence[tuple[Piece, pa.Array]]) -> pa.Array:
    """The text is empty where the day, or every part of a name, is missing. What cannot be read is left as it is."""
    written = [(piece, _without_missing(cells)) for piece, cells in pieces]
    by_piece = dict(written)
    if "name" in by_piece:
        return _name([cells for _, cells in written])
    if "epoch" in by_piece:
        return _of_epochs(by_piece["epoch"])
    day = _day(by_piece)
    if "clock" not in by_piece:
        return day
    clock = by_piece["clock"]
    if "minute" in by_piece:
        minute = pc.utf8_lpad(_whole(by_piece["minute"]), 2, "0")
        clock = pc.if_else(pc.equal(clock, ""), "", pc.binary_join_element_wise(_whole(clock), minute, ":"))
    moment = pc.binary_join_element_wise(day, _respelled(clock, _clock_time), " ")
    return pc.if_else(pc.equal(day, ""), "", trimmed(moment))


def _without_missing(cells: pa.Array) -> pa.Array:
    texts = trimmed(cells)
    return pc.if_else(matches(texts, MISSING), "", texts)


def _whole(texts: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(texts, r"^(\d+)[.,]0+$", r"\1")


def _respelled(texts: pa.Array, spelling: Callable[[str], str]) -> pa.Array:
    encoded = texts.dictionary_encode()
    return pa.array(map(spelling, encoded.dictionary.to_pylist()), pa.string()).take(encoded.indices)


def _name(parts: Sequence[pa.Array]) -> pa.Array:
    """A site's name alone names no machine where others of that site are numbered; else the site is one machine."""
    site, unnumbered = pc.binary_join_element_wise(*parts[:-1], ""), pc.equal(parts[-1], "")
    has_numbers = pc.is_in(site, site.filter(pc.invert(unnumbered)))
    nameless = pc.and_(unnumbered, pc.or_(has_numbers, pc.equal(site, "")))
    return pc.if_else(nameless, "", pc.binary_join_element_wise(*map(_whole, parts), NAME_JOINT))


def _of_epochs(texts: pa.Array) -> pa.Array:
    is_epoch = matches(texts, f"^{EPOCH.pattern}$")
    digits = pc.replace_substring_regex(pc.if_else(is_epoch, texts, "0"), f"^{EPOCH.pattern}$", r"\1")
    seconds = pc.cast(pc.cast(digits, pa.int64()), pa.timestamp("s"))
    # Exports write 0 for a moment that has not come.
    others = pc.replace_substring_regex(texts, r"^0(\.0+)?$", "")
    return pc.if_else(is_epoch, pc.cast(seconds, pa.string()), others)


def _day(by_piece: dict[Piece, pa.Array]) -> pa.Array:
    if "date" in by_piece:
        return _respelled(pc.replace_substring_regex(by_piece["date"], _TIME_AFTER_DATE, ""), _date)
    year = pc.replace_substring_regex(_whole(by_piece["year"]), r"^(\d\d)$", r"20\1")
    month = _respelled(_whole(by_piece["month"]), lambda text: (month_named(text) or text).zfill(2))
    day = [_whole(by_piece["day"])] if "day" in by_piece else []
    return pc.if_else(pc.equal(year, ""), "", pc.binary_join_element_wise(year, month, *day, "-"))


def _date(text: str) -> str:
    """A spreadsheet's number for a day, and 20250301, must be spelt out before a time can follow them."""
    if not re.fullmatch(r"\d{5}|\d{8}", text):
        return text
    days = readings(pa.array([text]), serials=True)["dmy"][0]
    return text if np.isnan(days) else shown_date(days)


def _clock_time(text: str) -> str:
    """From 3:27, 3.27, 3h27, 0327, 032700, a whole hour, or a spreadsheet's share of a day."""
    if found := CLOCK_TIME.fullmatch(text):
        return found[1] + (found[2] or "")
    if re.fullmatch(r"0[.,]\d{3,}", text):
        seconds = round(float(text.replace(",", ".")) * DAY_SECONDS)
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    if found := re.fullmatch(r"(\d\d?)[.h-]?(\d\d)(\d\d)?", text):
        return ":".join(filter(None, found.groups()))
    return f"{text}:00" if text.isdigit() else text
