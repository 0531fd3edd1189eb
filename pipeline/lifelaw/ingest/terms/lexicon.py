"""The known terms, and which of them each word of a text stands for."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import Stemmer
from rapidfuzz import process
from rapidfuzz.distance import OSA

LANGUAGES = ("en", "ru")
# From the smallest to the largest: of two in one phrase, the smaller is meant.
PART_KINDS = ("part", "larger_part", "assembly", "fluid")

_TOKEN = re.compile(r"[^\W\d_]+|[,;:()&+~!]|\s-|-\s")
_SLASHED = re.compile(r"\b([^\W\d_])[/\\&]([^\W\d_])\b")  # R/H, C/O, R&R
_CYRILLIC = re.compile("[а-я]")
_LOOK_ALIKES = str.maketrans("aceopxykmtbh", "асеорхукмтвн")
# In a shorter word one wrong letter too often makes another word, so only two swapped letters are forgiven.
_ONE_TYPO, _TWO_TYPOS, _SWAP = 5, 10, 4
_LONGEST_TEXT = 400  # characters; what follows in a long text is history and remarks


@dataclass(frozen=True)
class Term:
    """`kind` is a table of en.toml, and `key` an entry of it. A user's own term has its name for a key."""

    kind: str
    key: str

    def name(self, lang: str) -> str:
        return _built_in(lang).get(self, [self.key])[0]


@dataclass(frozen=True)
class Word:
    """A word or a phrase as it was written, and its term if it has one."""

    text: str
    term: Term | None

    @property
    def kind(self) -> str:
        return self.term.kind if self.term else ""


CONJUNCTION, PREPOSITION, ORDINARY = (Term("grammar", key) for key in ("conjunction", "preposition", "ordinary"))


@cache
def _built_in(lang: str) -> dict[Term, list[str]]:
    tables = tomllib.loads((files(__package__) / f"{lang}.toml").read_text("utf-8"))
    return {
        Term(kind, key): [phrase.strip() for phrase in phrases.split(",")]
        for kind, table in tables.items()
        for key, phrases in table.items()
    }


def built_in_terms(*kinds: str) -> list[Term]:
    return [term for term in _built_in("en") if term.kind in kinds]


def tokens(text: str) -> list[str]:
    plain = unicodedata.normalize("NFC", text[:_LONGEST_TEXT]).casefold().replace("ё", "е")
    plain = _SLASHED.sub(r"\1\2", re.sub("['’]", "", plain))
    return [token.translate(_LOOK_ALIKES) if is_russian(token) else token for token in _TOKEN.findall(plain)]


def is_russian(text: str) -> bool:
    return bool(_CYRILLIC.search(text))


class Lexicon:
    """The built-in terms of both languages. The user's `own` phrases are added, and take the place of any alike."""

    def __init__(self, own: Mapping[str, Term]) -> None:
        self._stemmers = {False: Stemmer.Stemmer("english"), True: Stemmer.Stemmer("russian")}
        self._single: dict[str, Term] = {}
        self._phrases: dict[tuple[str, ...], Term] = {}
        self._by_stem: dict[str, list[str]] = {}
        self._spellings: dict[str, str] = {}
        for lang in LANGUAGES:
            for term, phrases in _built_in(lang).items():
                self._add(phrases, term)
        for phrase, term in own.items():
            self._add([phrase], term)
        self._longest = max(map(len, self._phrases))
        self._known = list(dict.fromkeys(word for words in self._by_stem.values() for word in words))

    def _add(self, phrases: Iterable[str], term: Term) -> None:
        for words in map(tokens, phrases):
            if len(words) == 1:
                self._single[words[0]] = term
            else:
                self._phrases[tuple(map(self.stem, words))] = term
            for word in words:
                self._by_stem.setdefault(self.stem(word), []).append(word)

    def stem(self, word: str) -> str:
        return str(self._stemmers[is_russian(word)].stemWord(word))

    def words(self, text: str) -> Iterator[Word]:
        """At each place, the longest phrase that is known."""
        written = tokens(text)
        spelt = [self._spelling(token) for token in written]
        stems, at = tuple(map(self.stem, spelt)), 0
        while at < len(written):
            lengths = range(min(self._longest, len(written) - at), 1, -1)
            length = next((length for length in lengths if stems[at : at + length] in self._phrases), 1)
            term = self._phrases[stems[at : at + length]] if length > 1 else self._single.get(spelt[at])
            yield Word(" ".join(written[at : at + length]), term if written[at].isalpha() else CONJUNCTION)
            at += length

    def _spelling(self, token: str) -> str:
        """The known word that this is a form or a typo of; or else itself."""
        if token not in self._spellings:
            self._spellings[token] = self._form_of(token) or self._typo_of(token) or token
        return self._spellings[token]

    def _form_of(self, token: str) -> str | None:
        """Where words share a stem, as "fittings" and "fitted" do, the nearest in spelling decides."""
        # The stemmer leaves the plural of an abbreviation, such as "brgs".
        alike = self._by_stem.get(self.stem(token)) or self._by_stem.get(token.removesuffix("s"), [])
        return min(alike, key=lambda word: (word not in self._single, _ending_apart(token, word)), default=None)

    def _typo_of(self, token: str) -> str | None:
        if len(token) < _SWAP:
            return None
        near = _near(token, self._known)
        if not near and len(stem := self.stem(token)) >= _ONE_TYPO:
            near = [self._by_stem[found][0] for found in _near(stem, self._by_stem)]
        meanings = {self._single.get(word) for word in near}
        return near[0] if len(meanings) == 1 else None


def _ending_apart(token: str, word: str) -> tuple[bool, int]:
    return not token.startswith(word), OSA.distance(token, word)


def _near(token: str, known: Iterable[str]) -> list[str]:
    """The nearest of the words that begin with the same letter, within the typos that its length allows."""
    allowed = 2 if len(token) >= _TWO_TYPOS else 1
    alike = [word for word in known if word[0] == token[0] and len(word) >= _SWAP]
    if len(token) < _ONE_TYPO:
        alike = [word for word in alike if sorted(word) == sorted(token)]
    found = process.extract(token, alike, scorer=OSA.distance, score_cutoff=allowed, limit=None)
    return [word for word, distance, _ in found if distance == found[0][1]]
