"""Codes for whole columns of texts, by the built-in terms and the user's own."""

from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

import pandas as pd

from lifelaw.ingest.terms.codes import Code, code_of
from lifelaw.ingest.terms.lexicon import Lexicon, Term
from lifelaw.ingest.terms.own_terms import OwnTerm, read_terms
from lifelaw.options import Options

NAMES = ["part", "problem", "action", "position"]
_REMEMBERED_TEXTS = 50_000
_FLAGS = ["upkeep", "renews_if_failed", "renews_if_planned"]


class Coder:
    """It names its terms in one language, whichever the texts are in."""

    def __init__(self, own: list[OwnTerm], lang: str) -> None:
        self.own, self.lang = own, lang
        self.lexicon = Lexicon({entry.word: entry.term for entry in own})
        # The same texts come again with each reading that is tried.
        self.code = lru_cache(maxsize=_REMEMBERED_TEXTS)(self._code)

    def _code(self, text: str) -> Code:
        return code_of(list(self.lexicon.words(text)))

    def table(self, texts: Iterable[str]) -> pd.DataFrame:
        """A row for each text. A name that it does not give is empty."""
        rows = [
            (
                *map(self._name, (code.part, code.problem, code.action)),
                " ".join(map(self._name, code.positions)),
                code.is_upkeep,
                code.renews(failed=True),
                code.renews(failed=False),
            )
            for code in map(self.code, texts)
        ]
        return pd.DataFrame(rows, columns=[*NAMES, *_FLAGS]).astype(dict.fromkeys(_FLAGS, bool))

    def _name(self, term: Term | None) -> str:
        return term.name(self.lang) if term else ""

    def term_of(self, label: str) -> Term | None:
        """The term that a cell such as "Seals" names, if it says nothing more."""
        words = list(self.lexicon.words(label))
        plain = len(words) == 1 and not any(map(str.isdigit, label))
        return words[0].term if plain else None

    def in_own_spelling(self, labels: pd.Series, coded: pd.Series) -> pd.Series:
        """The `coded` labels as the others spell them, so that "seal" and "Seals" are one part."""
        own = labels[~coded].value_counts().index[::-1]
        spelling = {self.term_of(label) or label.casefold(): label for label in own}
        respelt = {name: spelling.get(self.term_of(name) or name.casefold(), name) for name in labels[coded].unique()}
        return labels.mask(coded, labels.map(respelt))


def coder_for(options: Options) -> Coder:
    path = None if options.terms is None else Path(options.terms).resolve()
    changed = path.stat().st_mtime_ns if path and path.is_file() else 0
    return _coder(path, changed, options.lang)


@lru_cache(maxsize=4)
def _coder(path: Path | None, changed: int, lang: str) -> Coder:
    """A table is read many times over while advice is tried. `changed` has an edited file read anew."""
    return Coder(read_terms(path, lang) if path else [], lang)
