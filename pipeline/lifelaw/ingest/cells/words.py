"""A header or a cell, word by word: what each of its words speaks of."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from lifelaw.ingest.cells.vocabulary import entries, heading, meaning_of, meanings, mentions, plain

_LONGEST_TEXT = 100  # anything longer is prose
_NUMBER_WORDS = entries("spellings", "number")
_MULTIPLES = {"hundred": "100", "thousand": "1000", "million": "10⁶"}
_WORD_BREAK = re.compile(r"(?<=[a-zа-я])(?=[A-ZА-Я])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[^\W\d])(?=\d)")


@dataclass(frozen=True)
class Wording:
    """`topics` are keys of the vocabulary's table `words`. It is `understood` if no word is left over."""

    words: tuple[str, ...]
    topics: frozenset[str]
    understood: bool

    def has(self, *topics: str) -> bool:
        return not self.topics.isdisjoint(topics)

    def mentions(self, topic: str) -> bool:
        return mentions(" ".join(self.words), topic)

    def has_only(self, *topics: str) -> bool:
        return self.understood and self.topics <= {*topics, "filler", *_MULTIPLES}


@lru_cache(maxsize=4096)
def wording(text: str) -> Wording:
    spaced = plain(_WORD_BREAK.sub(" ", text)) if len(text) <= _LONGEST_TEXT else ""
    if re.search(r"date|year", spaced):
        spaced = spaced.replace("in service", "inservice")
    words = [piece for word in spaced.split() for piece in _uncompounded(word)]
    topics = [_number_topic(words, at) if word in _NUMBER_WORDS else _topic(word) for at, word in enumerate(words)]
    # A lone letter is a symbol or a unit, as in "Наработка t, ч".
    understood = all(topic or len(word) == 1 for word, topic in zip(words, topics, strict=True))
    return Wording(tuple(words), frozenset(filter(None, topics)), understood and any(topics))


def age_unit_in(header: str) -> str | None:
    """The unit of age that a header names, as in "Time (h)", "Test miles" or "Thousands of cycles"."""
    if heading(header).concept:
        return heading(header).unit
    found = wording(header)
    units = {unit for word in found.words if (unit := _unit(word, last=word == found.words[-1]))}
    if len(units) != 1:
        return None
    unit, multiple = units.pop(), next((topic for topic in _MULTIPLES if found.has(topic)), None)
    if multiple is None:
        return unit
    return (
        f"thousand_{unit}" if multiple == "thousand" and unit in ("hours", "km") else f"{_MULTIPLES[multiple]} {unit}"
    )


def _unit(word: str, last: bool) -> str | None:
    return meaning_of(word, "units") if len(word) > 1 or (last and word in "hч") else None


def _number_topic(words: list[str], position: int) -> str:
    """ "Number of pumps" and "n_events" count; "Pump number" and "№ насоса" name."""
    joint, noun = [*words[position + 1 :], "", ""][:2]
    if joint in entries("spellings", "number_of_plural"):
        # "Número de fallas" counts, and "Número de equipo" names.
        return "count" if noun.endswith(("s", "x")) else "identity"
    leads = position == 0 and words[0] in entries("spellings", "number_first")
    return "count" if leads or joint in entries("spellings", "number_of") else "identity"


@cache
def _stems() -> list[tuple[str, str]]:
    """The longest first, so that the closest one wins."""
    stems = [(word[:-1], topic) for word, (topic, _) in meanings("words").items() if word.endswith("*")]
    return sorted(stems, key=lambda stem: -len(stem[0]))


def _whole_word_topic(word: str) -> str | None:
    known = meanings("words")
    if listed := known.get(word) or known.get(f"{word}*"):
        return listed[0]
    return "age" if _unit(word, last=False) else None


def _topic(word: str) -> str | None:
    return _whole_word_topic(word) or next((topic for stem, topic in _stems() if word.startswith(stem)), None)


def _uncompounded(word: str) -> list[str]:
    """ "failtime" and "nodenum" are two words each."""
    if word.isascii() and not _whole_word_topic(word):
        for cut in range(3, len(word) - 1):
            first, second = word[:cut], word[cut:]
            if _whole_word_topic(first) and (
                second in _NUMBER_WORDS or _whole_word_topic(second) not in (None, "filler")
            ):
                return [first, second]
    return [word]
