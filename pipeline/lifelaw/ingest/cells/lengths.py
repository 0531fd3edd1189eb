"""Lengths of time that name their own units: 1:30, 2 h 15 min, 1 day 02:00:00."""

import re

import numpy as np
import pyarrow as pa

from lifelaw.ingest.cells.block import matches
from lifelaw.ingest.cells.joining import CLOCK_TIME
from lifelaw.ingest.cells.vocabulary import DAYS_IN, meaning_of
from lifelaw.lifetimes import Array

_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d]+)\.?[ ,:]*")
_COLONS = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_HOURS_AND_MINUTES = re.compile(r"(\d+) ?h ?([0-5]\d)$", re.IGNORECASE)
# Beside hours, these letters are minutes, though alone they might be months or metres.
_MINUTES = ("m", "м")


def worded_lengths(texts: pa.Array, unit: str | None) -> Array:
    """In days; NaN for a bare number, and for what is no length. 1:30 is in hours, unless the `unit` is minutes."""
    days = np.full(len(texts), np.nan)
    for position in np.flatnonzero(matches(texts, r"\d:\d|\d ?\pL")):
        days[position] = _days(texts[position].as_py(), unit)
    return days


def _days(text: str, unit: str | None) -> float:
    if (clock := CLOCK_TIME.fullmatch(text)) and not clock[2]:
        text = clock[1]
    text, days = _HOURS_AND_MINUTES.sub(r"\1:\2", text), 0.0
    while found := _AMOUNT.match(text):
        named = "minutes" if found[2].casefold() in _MINUTES else meaning_of(found[2], "units")
        days += float(found[1].replace(",", ".")) * DAYS_IN.get(named or "", np.nan)
        text = text[found.end() :]
    if not text:
        return days
    found = _COLONS.fullmatch(text)
    if not found:
        return np.nan
    largest = "minutes" if unit == "minutes" and not found[3] else "hours"
    return days + (int(found[1]) + int(found[2]) / 60 + float(found[3] or 0) / 3600) * DAYS_IN[largest]
