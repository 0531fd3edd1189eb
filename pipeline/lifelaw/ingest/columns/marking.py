"""Giving columns other concepts than their own headers did, once the kind of table is known."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from lifelaw.ingest.cells.senses import CODE, status_word
from lifelaw.ingest.cells.vocabulary import meaning_of
from lifelaw.ingest.columns.column import Column, Evidence


class Marking:
    def __init__(self, columns: Iterable[Column]) -> None:
        self._columns = {column.position: column for column in columns}

    @property
    def columns(self) -> list[Column]:
        return list(self._columns.values())

    def mark(self, chosen: Iterable[Column], concept: str | None, evidence: Evidence = Evidence.EXACT) -> None:
        for column in list(chosen):
            self._columns[column.position] = replace(column, concept=concept, evidence=evidence)

    def unmark(self, chosen: Iterable[Column]) -> None:
        self.mark(chosen, None, Evidence.GUESS)

    def having(self, *concepts: str | None) -> list[Column]:
        return [column for column in self.columns if column.concept in concepts]

    def headed(self, meaning: str) -> list[Column]:
        """Those whose header the vocabulary lists under `history_headers`."""
        return [column for column in self.columns if is_headed(column, meaning)]

    def holding(self, values: Sequence[str]) -> list[Column]:
        """Those in which one of these values occurs. A bare number could be in any, so it does not count."""
        wanted = {word for word in map(status_word, values) if not CODE.fullmatch(word)}
        return [column for column in self.columns if wanted & set(map(status_word, column.profile.counts))]

    def order_types(self, failed_values: Sequence[str]) -> list[Column]:
        """The one column that holds these values. An export with no failure in it has only its header to go by."""
        holding, headed = self.holding(failed_values), self.headed("order_type")
        best = [column for column in holding if column in headed] or holding or headed
        return best if len(best) == 1 else []


def is_headed(column: Column, meaning: str) -> bool:
    listed = meaning_of(column.title, "history_headers")
    if listed is None and meaning == "order_type":
        return column.words.has("kind") and column.mentions("order") and not column.words.has("identity")
    return listed == meaning


def strongest(columns: Sequence[Column]) -> list[Column]:
    """Those with the best evidence."""
    best = max((column.evidence for column in columns), default=None)
    return [column for column in columns if column.evidence == best]
