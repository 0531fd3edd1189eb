"""The first screen of a document, for a terminal."""

import shutil
import textwrap
from collections.abc import Iterator

from lifelaw.report.document import Callout, Document, Findings, KeyFigures, Paragraph, Table
from lifelaw.report.render.cells import cell_text, numeric_columns
from lifelaw.support.translation import Translator

_MOST_ROWS = 20


def summary_lines(document: Document, tables: bool = True, width: int = 10_000) -> Iterator[str]:
    """The title, and the document's summary."""

    def wrapped(text: str, indent: str = "") -> list[str]:
        return textwrap.wrap(
            text, width, initial_indent=indent, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
        )

    yield from wrapped(": ".join(filter(None, (document.title, document.subtitle))))
    for block in document.summary:
        if isinstance(block, Paragraph):
            yield from ("", *wrapped(block.text))
        elif isinstance(block, Callout):
            yield from ("", *wrapped(block.headline), *(part for line in block.lines for part in wrapped(line, "  ")))
        elif isinstance(block, Findings):
            for number, finding in enumerate(block.items, start=block.first):
                yield from ("", *wrapped(f"{number}. {finding.headline}"), *wrapped(finding.evidence, "   "))
                yield from wrapped(finding.step and f"→ {finding.step}", "   ")
        elif isinstance(block, KeyFigures):
            yield ""
            for key in block.figures:
                flag, note = f" [{key.flag}]" if key.flag else "", f" ({key.note})" if key.note else ""
                yield f"{key.label}: {key.value}{flag}{note}"
        elif isinstance(block, Table) and tables:
            yield from (
                "",
                *([] if block.sortable else wrapped(block.caption)),
                *_table_lines(block, Translator(document.lang)),
            )


def as_text(document: Document) -> str:
    lines = summary_lines(document, width=min(shutil.get_terminal_size().columns, 110))
    return "\n".join(lines).replace("\u00a0", " ")


def _table_lines(table: Table, words: Translator) -> Iterator[str]:
    rows = [list(table.headers), *([cell_text(cell, words) for cell in row] for row in table.rows[:_MOST_ROWS])]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    right = numeric_columns(table)
    for row in rows:
        yield "  ".join(
            text.rjust(width) if number else text.ljust(width)
            for text, width, number in zip(row, widths, right, strict=True)
        ).rstrip()
    if len(table.rows) > _MOST_ROWS:
        yield words("report.more_rows", count=len(table.rows) - _MOST_ROWS)
