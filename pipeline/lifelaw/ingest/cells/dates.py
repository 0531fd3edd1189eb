"""Dates as days since 1970. The order of day and month is decided once for a column, never cell by cell."""

import re
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lifelaw.ingest.cells.block import matches
from lifelaw.ingest.cells.vocabulary import meaning_of
from lifelaw.lifetimes import Array

Order = Literal["dmy", "mdy", "ymd"]

_DATE = (
    r"(?i)^(?P<a>\d{4}|\d{1,2})(?P<mark>[./-])(?P<b>\d{1,2})[./-](?P<c>\d{4}|\d{1,2})(?: ?г\.?)?"
    r"(?:(?:t|,? +)(?P<hour>\d{1,2}):(?P<minute>\d{2})(?::(?P<second>\d{2}(?:\.\d+)?))? ?(?P<half>[ap]m)?"
    r" ?(?:z|utc|gmt|(?P<sign>[+-])(?P<zone_hour>\d{2}):?(?P<zone_minute>\d{2})?)?)?$"
)
_NAMED_MONTH = re.compile(
    r"(?:[^\W\d]{2,11}\.?, )?(?:(\d{1,2})(?:st|nd|rd|th)?(?: de |\.? |[./-])?([^\W\d]{3,10})\.?(?: de)?"
    r"|([^\W\d]{3,9})\.? (\d{1,2})(?:st|nd|rd|th)?)"
    r"[ ,./-]+(\d{4}|\d{2})(?: ?г\.?| года)?((?:,| at)? \d.*)?"
)
# The letter of a quarter, a half-year or a week, whose number is no month's.
_OTHER_PERIOD = re.compile(r"(?i)(?<![^\W\d_])(q|h|w|wk|cw)(?![^\W\d_])")
_SPREADSHEET_1970 = 25569
_DAY_ZERO = "1970-01-01"
_MANY_DATES = 10_000
DAY_SECONDS = 86_400
_HOURS_IN_WORKING_DAY = 30  # timetables and shift logs go on counting past midnight
_LAST_CENTURY_FROM = 69  # two-digit years turn here, as in POSIX
_FIRST_SERIAL, _LAST_SERIAL = 10_000, 80_000  # 1927 to 2119
# Exports fill unknown dates with 1900-01-01 or 9999-12-31; neither may pass for a real one.
_FIRST_YEAR, _LAST_YEAR = 1901, 2199


def look_like_serials(texts: list[str]) -> bool:
    """Whether every one is a spreadsheet's number for a day from 1990 to 2049."""
    return bool(texts) and all(re.fullmatch(r"\d{5}([.,]\d+)?", text) and "32874" <= text < "54789" for text in texts)


def looks_like_date(text: str) -> bool:
    return re.match(_DATE, _spelled_in_digits(text)) is not None


def readings(texts: pa.Array, serials: bool) -> dict[Order, Array]:
    """The dates under each order, NaN where a text is not a date. A year-first date reads the same under all."""
    if len(texts) < _MANY_DATES:
        return _read_whole(texts, serials)
    by_order = _read_in_halves(texts)
    unread = np.flatnonzero(np.logical_and.reduce([np.isnan(days) for days in by_order.values()]))
    for order, days in _read_whole(texts.take(unread), serials).items():
        by_order[order][unread] = days
    return by_order


def _read_in_halves(texts: pa.Array) -> dict[Order, Array]:
    """A long log has few distinct days and clock times, so each is read once. NaN unless a text is just those two."""
    days = pc.utf8_slice_codeunits(texts, 0, len(_DAY_ZERO)).dictionary_encode()
    clocks = pc.utf8_slice_codeunits(texts, len(_DAY_ZERO)).dictionary_encode()
    on_day_zero = pc.binary_join_element_wise(_DAY_ZERO, clocks.dictionary.cast(pa.string()), "")
    time = _read_whole(on_day_zero, serials=False)["ymd"][clocks.indices.to_numpy()]
    is_day = matches(days.dictionary, r"^\d+[./-]\d+[./-]\d+$")
    return {
        order: np.where(is_day, day, np.nan)[days.indices.to_numpy()] + time
        for order, day in _read_whole(days.dictionary, serials=False).items()
    }


def _read_whole(texts: pa.Array, serials: bool) -> dict[Order, Array]:
    worded = np.flatnonzero(matches(texts, r"\pL{3}|^\d{8}$"))
    if worded.size:
        spelled = texts.to_numpy(zero_copy_only=False).copy()
        spelled[worded] = [_spelled_in_digits(text) for text in spelled[worded]]
        texts = pa.array(spelled, pa.string())
    fields = pc.extract_regex(texts, _DATE)

    def field(name: str) -> Array:
        digits = pc.struct_field(fields, name)
        return pc.cast(pc.if_else(pc.equal(digits, ""), "0", digits), pa.float64()).to_numpy(zero_copy_only=False)

    def has(name: str, pattern: str) -> np.ndarray:
        return matches(pc.fill_null(pc.struct_field(fields, name), ""), pattern)

    a, b, c, hour, minute, second = map(field, ("a", "b", "c", "hour", "minute", "second"))
    hour = np.where(has("half", "m"), np.where(hour > 12, np.nan, hour % 12 + 12 * has("half", "p")), hour)
    zone = (60 * field("zone_hour") + field("zone_minute")) * np.where(has("sign", "-"), -1, 1)
    time = np.where(
        (hour < _HOURS_IN_WORKING_DAY) & (minute < 60) & (second < 61),
        (60 * (60 * hour + minute - zone) + second) / DAY_SECONDS,
        np.nan,
    )
    long_first, long_last = has("a", r"\d{4}"), has("c", r"\d{4}")
    year_last = np.where(long_last, c, np.where(has("c", r"\d\d"), _century(c), np.nan))
    fixed = np.where(long_first, _days(a, b, c), np.nan) + time
    if serials:
        number = pc.if_else(matches(texts, r"^\d{5}([.,]\d+)?$"), pc.replace_substring(texts, ",", "."), "nan")
        serial = pc.cast(number, pa.float64()).to_numpy(zero_copy_only=False)
        fixed = np.where(
            (serial >= _FIRST_SERIAL) & (serial <= _LAST_SERIAL),
            np.round(serial * DAY_SECONDS) / DAY_SECONDS - _SPREADSHEET_1970,
            fixed,
        )
    short_first = np.where(has("mark", "-") & has("a", r"^\d\d$") & ~long_last, _days(_century(a), b, c), np.nan)
    by_order: dict[Order, Array] = {"dmy": _days(year_last, b, a), "mdy": _days(year_last, a, b), "ymd": short_first}
    return {order: np.where(np.isnan(fixed), days + time, fixed) for order, days in by_order.items()}


def possible_orders(by_order: dict[Order, Array]) -> list[Order]:
    """The orders that read the most cells; just one of them if they all read alike."""
    read = {order: np.count_nonzero(~np.isnan(days)) for order, days in by_order.items()}
    best = [order for order in by_order if read[order] == max(read.values())]
    return (
        best[:1] if all(np.array_equal(by_order[best[0]], by_order[order], equal_nan=True) for order in best) else best
    )


def are_dotted(texts: pa.Array) -> bool:
    """Whether all are written as 01.03.2025, which is day first wherever dots are used."""
    return bool(len(texts)) and bool(matches(texts, r"^\d\d?\.\d\d?\.").all())


def lone_date(text: str, order: Order | None) -> float:
    """A date given in an option. NaN if it is none, or could be read in two orders."""
    texts = pa.array([text.strip()])
    by_order = readings(texts, serials=False)
    orders = [order] if order else possible_orders(by_order)
    if len(orders) > 1 and not are_dotted(texts):
        return np.nan
    return float(by_order[orders[0]][0])


def month_number(text: str) -> int | None:
    """Months since the year 0, for "2024-03", "03.2024", "Mar-24" or "март 2024"."""
    fields = re.findall(r"\d+|[^\W\d_]{3,}", text)
    if len(fields) != 2 or not any(field.isdigit() for field in fields) or _OTHER_PERIOD.search(text):
        return None
    month, year = fields[::-1] if (len(fields[0]) == 4 and fields[0].isdigit()) or not fields[1].isdigit() else fields
    named = month_named(month)
    if not ((named and len(year) in (2, 4)) or (month.isdigit() and len(year) == 4 and 1 <= int(month) <= 12)):
        return None
    return 12 * int(year if len(year) == 4 else _century(int(year))) + int(named or month) - 1


def month_named(word: str) -> str | None:
    """The number of the month that a word names within a date."""
    return meaning_of(word, "month_names") or meaning_of(word[:3], "months")


def shown_date(days: float) -> str:
    return str(np.datetime64(round(days * DAY_SECONDS), "s")).removesuffix("T00:00:00").replace("T", " ")


def _spelled_in_digits(text: str) -> str:
    if re.fullmatch(r"(19|20)\d{6}", text):
        return f"{text[:4]}-{text[4:6]}-{text[6:]}"
    found = _NAMED_MONTH.fullmatch(text)
    month = found and month_named(found[2] or found[3])
    if not (found and month):
        return text
    year = found[5] if len(found[5]) == 4 else int(_century(int(found[5])))
    return f"{year}-{month}-{found[1] or found[4]}{(found[6] or '').removeprefix(' at')}"


def _century(year: Array | int) -> Array:
    return year + np.where(np.less(year, _LAST_CENTURY_FROM), 2000, 1900)


def _days(year: Array, month: Array, day: Array) -> Array:
    real = (year >= _FIRST_YEAR) & (year <= _LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(real, 12 * (year - 1970) + month - 1, 0).astype("int64").astype("datetime64[M]")
    first, following = (edge.astype("datetime64[D]").astype(float) for edge in (months, months + 1))
    return np.where(real & (first + day <= following), first + day - 1, np.nan)
