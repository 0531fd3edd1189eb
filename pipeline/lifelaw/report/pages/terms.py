"""What `lifelaw terms` shows, and the file of terms that it writes for the user to fill in."""

import io
from collections.abc import Sequence

import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from lifelaw.ingest.questions import quoted
from lifelaw.ingest.terms.own_terms import COLUMNS, KINDS, OwnTerm
from lifelaw.report.document import Block, Callout, Cell, Document, Table
from lifelaw.report.exports import as_csv
from lifelaw.report.pages.page import shortened
from lifelaw.result.terms import Survey
from lifelaw.support.translation import Translator

_LONGEST_EXAMPLE = 44
_TO_NAME = (*COLUMNS, "orders", "without_part", "example")
_MATCHED = ("name", "kind", "orders", "row", "example")
_AS_TYPED = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}


def terms_document(survey: Survey, notes: Sequence[str], words: Translator) -> Document:
    parts = survey.orders_with("part")
    headline = words("terms.headline", parts=parts, orders=survey.orders, percent=round(100 * parts / survey.orders))
    others = words("terms.others", problems=survey.orders_with("problem"), actions=survey.orders_with("action"))
    blocks: list[Block] = [Callout(headline, [others, *notes])]
    for kind in ("part", "problem", "action"):
        rows: list[list[Cell]] = [
            [term.name, term.orders, str(term.row), shortened(term.example, _LONGEST_EXAMPLE)]
            for term in survey.matched
            if term.kind == kind
        ]
        blocks += _table(kind, ("name", "orders", "row", "example"), rows, words)
    rows = [
        [word.word, word.orders, word.without_part, shortened(word.example, _LONGEST_EXAMPLE)]
        for word in survey.unmatched
    ]
    blocks += _table("unmatched", ("word", "orders", "without_part", "example"), rows, words)
    return Document(words("terms.title"), words("terms.subtitle", columns=quoted(survey.columns)), words.lang, blocks)


def _table(name: str, columns: Sequence[str], rows: Sequence[Sequence[Cell]], words: Translator) -> list[Table]:
    headers = [words(f"terms.column.{column}") for column in columns]
    return [Table(words(f"terms.caption.{name}"), headers, rows)] if rows else []


def terms_file(survey: Survey, own: Sequence[OwnTerm], words: Translator, as_text: bool) -> bytes:
    """The user's terms so far, and under them the words to be named. A workbook also lists what matched."""
    rows: list[list[str | int]] = [
        [word, words(f"terms.kind.{kind}"), "" if kind == "ignore" else term.name(words.lang), "", "", ""]
        for word, kind, term in own
    ]
    part = words("terms.kind.part")
    rows += [[word.word, part, "", word.orders, word.without_part, word.example] for word in survey.unmatched]
    if as_text:
        headers = [words(f"terms.column.{column}") for column in _TO_NAME]
        return as_csv([dict(zip(headers, row, strict=True)) for row in rows or [[""] * len(headers)]])
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, _AS_TYPED) as book:
        sheet, kind = _sheet(book, words("terms.sheet"), _TO_NAME, rows, words), COLUMNS.index("kind")
        kinds = [words(f"terms.kind.{kind}") for kind in KINDS]
        sheet.data_validation(1, kind, max(len(rows), 1), kind, {"validate": "list", "source": kinds})
        matched = [
            [term.name, words(f"terms.kind.{term.kind}"), term.orders, term.row, term.example]
            for term in survey.matched
        ]
        _sheet(book, words("terms.matched_sheet"), _MATCHED, matched, words)
    return content.getvalue()


def _sheet(
    book: xlsxwriter.Workbook, name: str, columns: Sequence[str], rows: Sequence[Sequence[object]], words: Translator
) -> Worksheet:
    sheet = book.add_worksheet(name)
    sheet.write_row(0, 0, [words(f"terms.column.{column}") for column in columns], book.add_format({"bold": True}))
    sheet.freeze_panes(1, 0)
    for number, row in enumerate(rows, start=1):
        sheet.write_row(number, 0, row)
    for place, column in enumerate(columns):
        sheet.set_column(place, place, 70 if column == "example" else 22)
    return sheet
