"""Months, quarters and years, as they head the rows and columns of a warranty table."""

import re
from dataclasses import dataclass

import numpy as np

from lifelaw.ingest.cells.dates import month_number
from lifelaw.ingest.cells.vocabulary import entries, meaning_of, spellings
from lifelaw.ingest.cells.words import wording

MONTHS_IN = {"months": 1, "quarters": 3, "years": 12}
YEAR = r"(?:18|19|20|21)\d\d"
_QUARTER_WORD = re.compile(spellings("quarter"), re.IGNORECASE)
_QUARTER = re.compile(r"(?i)q[ .]*0?([1-4])|0?([1-4])(?:st|nd|rd|th|-?й)? ?q")
_LABELS = ("shipped", "returned", "failure", "period", "count", "filler")


@dataclass(frozen=True)
class Period:
    """`number` counts periods since the year 0, or from January for a month that is not `dated` by a year."""

    unit: str
    number: int
    dated: bool = True

    def days(self) -> tuple[float, float] | None:
        """Its first day and that of the next period, since 1970. Exports write 1900 for a year that is not known."""
        months = MONTHS_IN[self.unit] * (self.number + np.arange(2)) - 12 * 1970
        if not self.dated or months[0] == 12 * (1900 - 1970):
            return None
        first, following = months.astype("datetime64[M]").astype("datetime64[D]").astype(float)
        return first, following


def period_of(text: str) -> Period | None:
    """Words around it, as in "Returned 2021" or "Отгружено в 2020 г.", are passed over."""
    bare = re.sub(r"[^\W\d_]+", lambda word: _telling(word[0]), text).strip(" _:.,")
    if (month := month_number(bare)) is not None:
        return Period("months", month)
    if named := meaning_of(bare, "month_names"):
        return Period("months", int(named) - 1, dated=False)
    year = re.search(YEAR, bare)
    if year and re.fullmatch(rf"{YEAR}([.,]0)?", bare):
        return Period("years", int(year[0]))
    if year and (quarter := _QUARTER.fullmatch(bare.replace(year[0], "").strip(" -_/.,"))):
        return Period("quarters", 4 * int(year[0]) + int(quarter[1] or quarter[2]) - 1)
    return None


def _telling(word: str) -> str:
    """Nothing for a mere label, and "q" for any name of a quarter."""
    if _QUARTER_WORD.fullmatch(word):
        return "q"
    if word.casefold() in entries("spellings", "week"):
        return word  # without it, "Week 10 2024" would be October
    return "" if word.casefold() in entries("spellings", "year_label") or wording(word).has(*_LABELS) else word
