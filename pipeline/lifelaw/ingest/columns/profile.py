"""What a column holds, told once from a sample of its rows."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lifelaw.ingest.cells.block import ERROR, MISSING, NOT_YET, Cells, matches, trimmed
from lifelaw.ingest.cells.dates import DAY_SECONDS, look_like_serials, looks_like_date, possible_orders, readings
from lifelaw.ingest.cells.joining import CLOCK_TIME, EPOCH
from lifelaw.ingest.cells.lengths import worded_lengths
from lifelaw.ingest.cells.numbers import RANGE, AmbiguousNumber, parse_numbers
from lifelaw.ingest.cells.periods import YEAR, period_of
from lifelaw.ingest.cells.senses import senses_of, status_word
from lifelaw.ingest.cells.vocabulary import meaning_of, spellings
from lifelaw.lifetimes import Array

Content = Literal["empty", "number", "date", "range", "text"]

# The first rows show what recurs; as many again, spread over the rest, show what a sorted file keeps for its end.
_SAMPLED_ROWS = 1000
_TELLING_VALUES = 40
_FEW_VALUES = 40  # more are no set of statuses or kinds
_FEWEST_NUMBERED = 4  # shorter runs of 1, 2, 3 happen by chance
_NUMBER = re.compile(r"[<>≥+−-]? ?(\d[\d\s'’.,]*|[.,]\d+)(e[+-]?\d+)? ?\+?|\d+(:\d\d){2}|inf", re.IGNORECASE)
TOTALS = rf"^({spellings('total')}( {spellings('total_of')} .*|,.*)?[:.]?|{spellings('total_and_more')}([ :,].*)?)$"
_MEASURE = re.compile(r"\d[\d\s.,]*(?P<unit>[^\W\d]+)\.?")
_IDENTIFIER = re.compile(r"[^\W\d]+([_-][^\W\d]+)?[ _#№-]{0,2}\d[\w-]*")


def is_value(text: str) -> bool:
    """A number or a date, as no header is."""
    return bool(_NUMBER.fullmatch(text)) or looks_like_date(text)


def _without(texts: list[str], words: str) -> list[str]:
    """Those that do not match a pattern of words. A wide sheet of numbers is spared compiling it for each column."""
    if all(text[:1].isdigit() for text in texts if text):
        return list(filter(None, texts))
    return list(compress(texts, ~matches(pa.array(texts, pa.string()), words)))


def _numbers_in(texts: pa.Array) -> Array:
    try:
        return parse_numbers(texts, None, stored=False, semicolons=False, whole=False)[0]
    except AmbiguousNumber:
        return parse_numbers(texts, "point", stored=False, semicolons=False, whole=False)[0]


@dataclass(frozen=True, eq=False)
class Profile:
    """Each property is worked out when first asked for. The `sample` is the column's cells in some of its rows."""

    sample: pa.Array

    @property
    def rows(self) -> int:
        return len(self.sample)

    @cached_property
    def counts(self) -> Counter[str]:
        """How often each value was met, blanks aside."""
        counts = Counter(self.sample.to_pylist())
        return Counter({text: counts[text] for text in _without(list(counts), f"{MISSING}|{ERROR}")})

    @property
    def filled(self) -> int:
        return self.counts.total()

    @property
    def has_blanks(self) -> bool:
        return self.filled < self.rows

    @property
    def recurs(self) -> bool:
        return len(self.counts) < self.filled

    @cached_property
    def _telling(self) -> list[str]:
        values = list(self.counts)
        return (_without(values, NOT_YET) or values)[:_TELLING_VALUES]

    def _mostly(self, pattern: str | re.Pattern[str]) -> bool:
        return 2 * sum(bool(re.fullmatch(pattern, value)) for value in self._telling) > len(self._telling)

    @cached_property
    def content(self) -> Content:
        if not self.counts:
            return "empty"
        if 2 * sum(map(looks_like_date, self._telling)) > len(self._telling) and not self.holds_clock_times:
            return "date"
        if self._mostly(_NUMBER):
            return "number"
        return "range" if self._mostly(RANGE) else "text"

    @cached_property
    def numbers(self) -> Array:
        """The distinct ones, in the order met."""
        values = _numbers_in(pa.array(list(self.counts) if self.content == "number" else [], pa.string()))
        return values[np.isfinite(values)]

    @property
    def whole(self) -> bool:
        return bool(self.numbers.size) and bool((self.numbers % 1 == 0).all() and (self.numbers >= 0).all())

    @property
    def numbers_the_rows(self) -> bool:
        first = self.numbers[:_SAMPLED_ROWS]
        return (
            not self.recurs and first.size >= _FEWEST_NUMBERED and first[0] <= 1 and bool((np.diff(first) == 1).all())
        )

    @property
    def may_be_ages(self) -> bool:
        signed = 2 * np.count_nonzero(self.numbers < 0) > self.numbers.size
        return self.content == "number" and not (signed or self.is_flag)

    @property
    def holds_years(self) -> bool:
        return self._mostly(rf"{YEAR}([.,]0)?")

    @cached_property
    def holds_periods(self) -> bool:
        return 2 * sum(period_of(value) is not None for value in self._telling) > len(self._telling)

    @property
    def holds_serial_dates(self) -> bool:
        return look_like_serials([text for text in self._telling if not looks_like_date(text)])

    @cached_property
    def holds_epochs(self) -> bool:
        """Seconds or milliseconds since 1970. Long serial numbers differ too little to cover a day."""
        if not self._mostly(EPOCH):
            return False
        seconds = [int(found[1]) for text in self.counts if (found := EPOCH.fullmatch(text))]
        others = [text for text in self.counts if not (EPOCH.fullmatch(text) or text == "0")]
        return not others and max(seconds) - min(seconds) >= DAY_SECONDS

    @cached_property
    def holds_clock_times(self) -> bool:
        """A length of time may look the same, until one is far past 24 hours. A night shift may end at 25:30."""
        return self._mostly(CLOCK_TIME) and not any(re.match(r"([3-9]\d|\d{3,}):", text) for text in self.counts)

    @property
    def holds_measures(self) -> bool:
        """Such as 1514 km."""
        found = filter(None, map(_MEASURE.fullmatch, self._telling))
        return 2 * sum(bool(meaning_of(measure["unit"], "units")) for measure in found) > len(self._telling)

    @cached_property
    def holds_worded_lengths(self) -> bool:
        """Such as 1:30 or 2 h 15 min."""
        lengths = worded_lengths(pa.array(self._telling, pa.string()), None)
        return bool(2 * np.count_nonzero(~np.isnan(lengths)) > lengths.size)

    @cached_property
    def days(self) -> Array:
        """The date in each row, as days since 1970, in the order of day and month that keeps them closest together."""
        if self.content != "date" and self.holds_periods:
            first_days = {
                text: days[0] for text in self.counts if (found := period_of(text)) and (days := found.days())
            }
            return np.array([first_days.get(text, np.nan) for text in self.sample.to_pylist()], dtype=float)
        by_order = readings(self.sample, serials=True)
        possible = [by_order[order] for order in possible_orders(by_order)]
        return min(possible, key=lambda days: np.ptp(days[~np.isnan(days)]) if (days == days).any() else 0)

    @property
    def has_times_of_day(self) -> bool:
        return bool((self.days % 1 > 0).any())

    @cached_property
    def values(self) -> Array:
        """The number in each row, or NaN."""
        return _numbers_in(self.sample)

    @cached_property
    def codes(self) -> np.ndarray:
        """A whole number for each row, which rows with the same value share; -1 for a blank."""
        codes = self.sample.dictionary_encode().indices.to_numpy()
        return np.where(matches(self.sample, MISSING), -1, codes)

    @property
    def holds_identifiers(self) -> bool:
        """Such as T01 or PUMP-7."""
        return self._mostly(_IDENTIFIER)

    @cached_property
    def senses(self) -> dict[str, str | None]:
        """The sense of each status word, the commonest first; nothing if there are too many to be statuses."""
        words = (
            list(dict.fromkeys(status_word(value) for value, _ in self.counts.most_common()))
            if len(self.counts) <= _FEW_VALUES
            else []
        )
        return dict(zip(words, senses_of(words), strict=True))

    def says_only(self, *senses: str) -> bool:
        return bool(self.senses) and set(self.senses.values()) <= set(senses)

    def says_any(self, *senses: str) -> bool:
        return not set(senses).isdisjoint(self.senses.values())

    @property
    def tells_of_paperwork(self) -> bool:
        """Whether most of its words are states of an order, such as "closed", and the rest are unknown."""
        senses = list(self.senses.values())
        return set(senses) <= {"workflow", None} and 2 * senses.count("workflow") > len(senses)

    @property
    def is_flag(self) -> bool:
        return self.says_only("yes", "no")


def profiles(body: Cells) -> list[Profile]:
    """One for each column, from the same rows. Blank rows are left out, and so is a row of sums at the end."""
    key = body.sideways, body.first_row, body.height
    if key not in body.profiles:
        body.profiles[key] = _profiles(body)
    return body.profiles[key]


def _profiles(body: Cells) -> list[Profile]:
    rows = np.arange(min(body.height, 2 * _SAMPLED_ROWS))
    if body.height > rows.size:
        rows[_SAMPLED_ROWS:] = np.linspace(_SAMPLED_ROWS, body.height - 1, _SAMPLED_ROWS)
    samples = [trimmed(column.take(rows)) for column in body.columns]
    filled = np.any([pc.not_equal(sample, "").to_numpy(zero_copy_only=False) for sample in samples], axis=0)
    if np.count_nonzero(filled) > 1:
        last = np.flatnonzero(filled)[-1]
        label = next(filter(None, (sample[last].as_py() for sample in samples)))
        filled[last] = not re.match(TOTALS, label, re.IGNORECASE)
    return [Profile(sample.filter(filled)) for sample in samples]
