"""A column of a table, with what it is taken to be about."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from lifelaw.ingest.cells.joining import Piece
from lifelaw.ingest.cells.vocabulary import mentions
from lifelaw.ingest.cells.words import Wording, wording
from lifelaw.ingest.columns.profile import Profile

# The concepts of a column that tells failures from other rows.
STATUS = ("status", "failed", "censored", "censor", "state", "outcome")
# Those of a column of days, which a spreadsheet may have written as numbers.
_OF_DAYS = ("date", "installed", "failed_on", "last_seen", "down", "up")


class Evidence(IntEnum):
    GUESS = 1  # contents alone, or words that may mean something else
    WORDS = 2  # some of the header's words, and the contents agree
    CLEAR = 3  # all of its words, or contents that can be nothing else
    EXACT = 4  # a header that the vocabulary lists whole
    GIVEN = 5


class Meaning(NamedTuple):
    concept: str | None = None
    evidence: Evidence = Evidence.GUESS


class Part(NamedTuple):
    piece: Piece
    position: int


@dataclass(frozen=True)
class Column:
    """A column with no header has the `title` #1, #2 and so on.

    One that has `parts` is made from the cells of those columns. If they are several, it comes after the table's own.
    """

    position: int
    title: str
    profile: Profile
    concept: str | None
    evidence: Evidence
    parts: tuple[Part, ...] = ()

    @property
    def words(self) -> Wording:
        return wording(self.title)

    def mentions(self, *topics: str) -> bool:
        return any(mentions(self.title, topic) for topic in topics)

    @property
    def sources(self) -> frozenset[int]:
        """The positions of the table's own columns from which it is read."""
        return frozenset(part.position for part in self.parts) or frozenset([self.position])

    @property
    def is_joined_name(self) -> bool:
        return any(part.piece == "name" for part in self.parts)

    @property
    def is_headed(self) -> bool:
        return self.title != f"#{self.position + 1}"

    @property
    def holds_dates(self) -> bool:
        return self.profile.content == "date" or (self.concept in _OF_DAYS and self.profile.holds_serial_dates)

    @property
    def times_repairs(self) -> bool:
        """Whether it is headed as the time that a repair or a restoration took."""
        if self.mentions("downtime", "time_to_repair"):
            return True
        if self.mentions("until"):
            return False  # the time up to a repair is a life
        return self.words.has("repair", "restored") and (self.words.has("age") or self.mentions("length"))

    @property
    def names_equipment(self) -> bool:
        """Specimens are numbered anew in each test, so they do not count."""
        return (self.mentions("serial") or self.words.has("equipment")) and not self.mentions("specimen")
