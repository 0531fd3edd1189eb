"""What the free texts of some files say, and which of their words are not known. The rows' meaning is not needed."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from lifelaw.ingest.audit import Audit
from lifelaw.ingest.cells.block import MISSING, Cells, matches, trimmed
from lifelaw.ingest.columns.column import Column, Evidence
from lifelaw.ingest.columns.free_text import mark_text
from lifelaw.ingest.columns.given import assignments
from lifelaw.ingest.columns.header import Header, find_header
from lifelaw.ingest.columns.marking import Marking
from lifelaw.ingest.columns.roles import Given, Signature
from lifelaw.ingest.columns.rows import record_rows
from lifelaw.ingest.columns.selection import selected
from lifelaw.ingest.columns.texts import Dialect
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.formats import Source
from lifelaw.ingest.formats.opening import Opening, tables_in
from lifelaw.ingest.formats.workbook import SheetContent
from lifelaw.ingest.questions import Refusal, refusal
from lifelaw.ingest.sources import expand, named_once
from lifelaw.ingest.terms.coder import Coder, coder_for
from lifelaw.options import Options
from lifelaw.result.terms import Matched, Survey, Unmatched
from lifelaw.support.translation import Translator

_MOST_UNMATCHED = 300
_SHORTEST_WORD = 3


def survey(given: Source | Sequence[Source], options: Options) -> Survey:
    """With --failed-value, only of the rows in which some cell is that value."""
    coder, orders = coder_for(options), _orders(given, options)
    texts = orders.groupby("text", sort=False).agg(orders=("row", "size"), row=("row", "first")).reset_index()
    texts = texts.sort_values("orders", ascending=False, kind="stable", ignore_index=True)
    texts = texts.join(coder.table(texts["text"]))
    return Survey(
        columns=list(orders["column"].unique()),
        orders=len(orders),
        matched=[term for kind in ("part", "problem", "action") for term in _matched(texts, kind)],
        unmatched=_unmatched(texts, coder),
    )


def _matched(texts: pd.DataFrame, kind: str) -> Iterator[Matched]:
    named = texts[texts[kind] != ""].groupby(kind)
    terms = named.agg(orders=("orders", "sum"), example=("text", "first"), row=("row", "first"))
    for name, term in terms.sort_values("orders", ascending=False, kind="stable").iterrows():
        yield Matched(kind=kind, name=name, **term)


def _unmatched(texts: pd.DataFrame, coder: Coder) -> list[Unmatched]:
    """Forms of one word count together, under the most frequent."""
    forms: dict[str, Counter[str]] = defaultdict(Counter)
    without_part: Counter[str] = Counter()
    examples: dict[str, tuple[str, int]] = {}
    for text, orders, row, part in texts.sort_values("part", kind="stable")[["text", "orders", "row", "part"]].values:
        unknown = (word.text for word in coder.lexicon.words(text) if word.term is None)
        for stem, word in {coder.lexicon.stem(word): word for word in unknown if len(word) >= _SHORTEST_WORD}.items():
            forms[stem][word] += orders
            without_part[stem] += 0 if part else orders
            examples.setdefault(stem, (text, row))
    stems = sorted(forms, key=lambda stem: (-without_part[stem], -forms[stem].total(), stem))
    return [
        Unmatched(
            word=forms[stem].most_common(1)[0][0],
            orders=forms[stem].total(),
            without_part=without_part[stem],
            example=examples[stem][0],
            row=examples[stem][1],
        )
        for stem in stems[:_MOST_UNMATCHED]
    ]


def _orders(given: Source | Sequence[Source], options: Options) -> pd.DataFrame:
    """The `row`, `text` and `column` of each order. A table with no texts, such as a register, is passed over."""
    audit = Audit(Translator(options.lang))
    named = tuple(f"text={role.header}" for role in assignments(options) if role.role == "text")
    options = replace(options, column=named, by=None, factors=())

    def content(cells: Cells) -> SheetContent | None:
        header = _header(cells, options)
        return SheetContent(False, True, tuple(filter(None, header.texts))) if header else None

    sources, frames = named_once(expand(given), audit, copies_count=True), []
    for source in sources:
        for pieces in tables_in(source.source, source.name, Opening(options, audit, content)):
            if header := _header(next(pieces), options):
                frames += [_texts(header, cells, options, audit) for cells in chain([header.body], pieces)]
    files = ", ".join(source.name for source in sources)
    if not frames:
        raise refusal(options.lang, "no_text", file=files)
    if not any(map(len, frames)):
        raise refusal(options.lang, "no_texts_left", file=files)
    return pd.concat(frames, ignore_index=True)


def _header(cells: Cells, options: Options) -> Header | None:
    try:
        return find_header(cells, options, [_TEXTS])
    except Refusal:
        return None


def _texts(header: Header, cells: Cells, options: Options, audit: Audit) -> pd.DataFrame:
    table = ColumnReader(header, cells, record_rows(header, cells, audit)[0], options, audit, Dialect())
    texts = table.texts("text")
    wanted = ~matches(texts, MISSING) & (selected(table) if options.where else True)
    if failed_values := {value.casefold() for value in options.failed_value}:
        columns = (trimmed(table.raw(at)).to_pandas().str.casefold() for at in range(len(cells.columns)))
        wanted &= np.any([column.isin(failed_values) for column in columns], axis=0)
    rows = {"row": table.kept + cells.first_row, "text": texts.to_pylist(), "column": table.title("text")}
    return pd.DataFrame(rows)[wanted]


def _with_text(columns: Sequence[Column], given: Given, options: Options) -> list[Column]:
    """Here the header is enough, since the words may all be the plant's own."""
    marking = Marking(columns)
    mark_text(marking, given, options)
    if not marking.having("text"):
        headed = [column for column in columns if column.mentions("free_text") and column.profile.content == "text"]
        marking.mark(sorted(headed, key=lambda column: len(column.profile.counts))[-1:], "text", Evidence.CLEAR)
    return marking.columns


_TEXTS = Signature(("text",), {"text": ("text",)}, refine=_with_text)
