"""How the input was read."""

from collections.abc import Sequence

import numpy as np

from lifelaw.ingest.cells.dates import shown_date
from lifelaw.ingest.cells.vocabulary import DAYS_IN
from lifelaw.ingest.dataset import Dataset
from lifelaw.ingest.records.explanation import explanation
from lifelaw.report.document import Block, Callout, Cell, Document, Paragraph, Table
from lifelaw.report.pages.page import Page
from lifelaw.result.reading import FileRead, Reading
from lifelaw.support.translation import Translator

_MOST_ROWS = 25
_RECORDS_SHOWN = 8


def cautions(page: Page, warnings: Sequence[str]) -> list[Block]:
    return [Callout(page.words("report.cautions"), warnings, "aside")] if warnings else []


def opening_blocks(page: Page, reading: Reading, warnings: Sequence[str]) -> list[Block]:
    """How the table was understood, and the doubts about it. Of the `warnings`, that on bad rows comes first."""
    understood = Paragraph(explanation(reading, page.words))
    if reading.rows_invalid:
        return [Callout(warnings[0], tone="caution"), understood, *cautions(page, warnings[1:])]
    return [understood, *cautions(page, warnings)]


def check_document(dataset: Dataset, lang: str) -> Document:
    page, records = Page(Translator(lang), dataset.reading.age_unit), dataset.records
    counts = {"groups": records["group"].nunique(), "units": dataset.units, "failures": dataset.failures}
    subtitle = " · ".join(page.words(f"report.subtitle.{name}", count=int(count)) for name, count in counts.items())
    shown = records.head(_RECORDS_SHOWN)
    if dataset.repairable and dataset.reading.calendar:
        days = DAYS_IN[dataset.reading.age_unit or "days"]
        moments = (shown[["start", "end", "origin"]] * days).map(
            lambda day: shown_date(day) if np.isfinite(day) else day
        )
        shown = shown.assign(**moments)
    rows = [[None if cell != cell else cell for cell in row] for row in shown.to_numpy().tolist()]
    first = Table(page.column("report.caption.records"), list(records.columns), rows)
    opening = opening_blocks(page, dataset.reading, dataset.warnings)
    return Document(dataset.name, subtitle, lang, [*opening, *reading_blocks(page, dataset.reading), first])


def _file_rows(page: Page, files: Sequence[FileRead]) -> list[list[Cell]]:
    """Of many files, those that were read alike share a row."""
    alike: dict[tuple[str, ...], list[FileRead]] = {}
    for file in files:
        roles = "; ".join(f"{role} = {header}" for role, header in file.columns.items())
        own = "" if len(files) > _MOST_ROWS else file.name
        alike.setdefault((own, file.format, page.words(f"reading.layout.{file.layout}"), roles), []).append(file)
    return [
        [
            f"{same[0].name} … {same[-1].name} ({len(same)})" if same[1:] else same[0].name,
            *read_as,
            sum(file.rows for file in same),
        ]
        for (_, *read_as), same in alike.items()
    ]


def reading_blocks(page: Page, reading: Reading) -> list[Block]:
    words = page.words
    blocks: list[Block] = [
        Paragraph(words("report.rows", read=reading.rows_read, used=reading.rows_used, aside=reading.rows_set_aside))
    ]
    rows = _file_rows(page, reading.files)
    blocks.append(Table("", page.columns("file", "format", "layout", "columns", "rows"), rows))
    if unused := list(dict.fromkeys(header for file in reading.files for header in file.unused)):
        blocks.append(
            Paragraph(
                words("reading.unused", columns="; ".join(unused[:_MOST_ROWS]) + ("…" if unused[_MOST_ROWS:] else ""))
            )
        )
    blocks += [Paragraph(note) for note in reading.notes]
    if reading.set_aside:
        rows = [[row.file, str(row.row), row.reason] for row in reading.set_aside[:_MOST_ROWS]]
        blocks.append(
            Table(
                words("report.caption.set_aside", shown=len(rows), count=reading.rows_set_aside),
                page.columns("file", "row", "reason"),
                rows,
            )
        )
    return blocks
