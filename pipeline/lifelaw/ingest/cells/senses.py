"""What the words in a column of statuses mean. Senses are keys of the vocabulary's table `cells`."""

import re
from collections.abc import Sequence

from lifelaw.ingest.cells.vocabulary import entries, meaning_of, mentions
from lifelaw.ingest.cells.words import wording

BOUNDED = ("left_censored", "interval_censored")
FAILING = ("failed", "repair", *BOUNDED)
NOT_FAILING = ("working", "maintenance")
CODE = re.compile(r"[+-]?\d+([.,]\d+)?")
_NEGATIONS = frozenset(entries("spellings", "negation"))
_LONGEST_PHRASE = 3  # words; more is a description, whose words may mean anything


def status_word(text: str) -> str:
    """In one spelling: "1.0" is "1", and "Failed" is "failed"."""
    return re.sub(r"(?<=\d)[.,]0+$", "", text.strip()).casefold()


def senses_of(words: Sequence[str]) -> list[str | None]:
    """For each distinct `status_word` of a column. The sides of censoring are told by the company they keep."""
    senses = [sense_of(word) for word in words]
    sides = {"left", "right", "within", *BOUNDED}.intersection(senses)
    spelled_out = any(mentions(word, "right_censored") for word in words)
    settled: dict[str | None, str | None] = {"left": None, "right": None, "within": None}
    if len(sides) > 1 or spelled_out:
        settled = {"left": "left_censored", "right": "working", "within": "interval_censored"}
    senses = [settled.get(sense, sense) for sense in senses]
    if "t" in words:
        return [{"t": "yes", "f": "no"}.get(word, sense) for word, sense in zip(words, senses, strict=True)]
    return senses


def sense_of(word: str) -> str | None:
    if CODE.fullmatch(word) and word not in ("0", "1"):
        return None
    return meaning_of(word, "cells") or _sense_by_words(word)


def _sense_by_words(text: str) -> str | None:
    found = wording(text)
    if len(found.words) > _LONGEST_PHRASE or found.has("lower", "upper") or re.search(r"\d", text):
        # A code such as PM01 means what its plant says, and there it may be a breakdown.
        return None
    if _NEGATIONS.intersection(found.words):
        return "working" if found.words[0] in _NEGATIONS and found.has("failure") else None
    if found.has("unplanned"):
        return "repair"
    if found.has("inspected"):
        return None  # a failed inspection is no failure
    topics = {"failure": "failed", "planned": "maintenance", "survivor": "working"}
    senses = [sense for topic, sense in topics.items() if found.has(topic)]
    return senses[0] if len(senses) == 1 else None


def names_a_survivor(mode: str) -> bool:
    return meaning_of(mode, "modes") is not None
