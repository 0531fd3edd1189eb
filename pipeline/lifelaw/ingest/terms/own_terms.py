"""The user's file of terms: a row for each word, with its kind and the name that it stands for."""

from pathlib import Path
from typing import NamedTuple

from lifelaw.ingest.audit import Audit
from lifelaw.ingest.formats.opening import Opening, tables_in
from lifelaw.ingest.formats.workbook import SheetContent
from lifelaw.ingest.questions import refusal
from lifelaw.ingest.terms.lexicon import LANGUAGES, ORDINARY, PART_KINDS, Term, built_in_terms, tokens
from lifelaw.options import Options
from lifelaw.support.translation import Translator

COLUMNS = ("word", "kind", "name")
KINDS = ("part", "problem", "action", "ignore")
_MOST_ROWS = 20_000


class OwnTerm(NamedTuple):
    word: str
    kind: str
    term: Term


def read_terms(path: Path, lang: str) -> list[OwnTerm]:
    """The rows that have been named. The file may have been saved in any format and language that lifelaw reads."""
    header, *rows = _rows(path, lang)
    roles = [_key_of(title, "column", COLUMNS) for title in header]
    if "word" not in roles or "name" not in roles:
        raise refusal(lang, "terms_header", file=path.name)
    entries = []
    for number, row in enumerate(rows, start=2):
        cells = dict(zip(roles, (cell.strip() for cell in row), strict=False))
        word, name, written = cells["word"], cells["name"], cells.get("kind") or "part"
        place = {"file": path.name, "row": str(number)}
        kind = _key_of(written, "kind", KINDS)
        if kind is None:
            raise refusal(lang, "terms_kind", value=written, **place)
        if not name and kind != "ignore":
            continue
        if not any(map(str.isalpha, tokens(word))):
            raise refusal(lang, "terms_word", value=word, **place)
        term = _term(kind, name)
        if term is None:
            actions = ", ".join(action.name(lang) for action in built_in_terms("action"))
            raise refusal(lang, "terms_action", value=name, actions=actions, **place)
        entries.append(OwnTerm(word, kind, term))
    return entries


def _rows(path: Path, lang: str) -> list[list[str]]:
    if not path.is_file():
        raise refusal(lang, "terms_missing", file=str(path))
    content = SheetContent(False, True, ())
    opening = Opening(Options(sheet=("1",)), Audit(Translator(lang)), lambda cells: content)
    rows: list[list[str]] = []
    tables = tables_in(path, path.name, opening)  # The file is open for as long as this lives.
    for cells in next(tables):
        if len(rows) + cells.height > _MOST_ROWS:
            raise refusal(lang, "terms_size", file=path.name, most=_MOST_ROWS)
        rows += map(list, zip(*(column.to_pylist() for column in cells.columns), strict=True))
    return rows or [[]]


def _key_of(written: str, section: str, keys: tuple[str, ...]) -> str | None:
    spellings = {Translator(lang)(f"terms.{section}.{key}").casefold(): key for lang in LANGUAGES for key in keys}
    return spellings.get(written.strip().casefold())


def _term(kind: str, name: str) -> Term | None:
    """The built-in term of this name, or else a new one. There can be no new action, since each has its rules."""
    if kind == "ignore":
        return ORDINARY
    for term in built_in_terms(*(PART_KINDS if kind == "part" else [kind])):
        if name.casefold() in (term.name(lang).casefold() for lang in LANGUAGES):
            return term
    return None if kind == "action" else Term(kind, name)
