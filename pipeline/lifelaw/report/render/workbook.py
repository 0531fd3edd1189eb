"""The summary, charts and every exported table as one workbook. Text is always written as text, never as a formula."""

import io
from collections.abc import Mapping, Sequence

import xlsxwriter

from lifelaw.report.document import Document
from lifelaw.report.exports import Row, columns_of
from lifelaw.report.render.text import summary_lines
from lifelaw.report.render.workbook_charts import add_charts
from lifelaw.support.translation import Translator

_MOST_ROWS = 2**20 - 1  # that a sheet holds below its header
_ONLY_GROUP = "all"


def as_workbook(document: Document, tables: Mapping[str, Sequence[Row]]) -> bytes:
    words, content = Translator(document.lang), io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold, wrapped = (
            book.add_format({"bold": True, "text_wrap": True}),
            book.add_format({"text_wrap": True, "valign": "top"}),
        )
        sheet = book.add_worksheet(words("workbook.sheet.verdict"))
        sheet.set_column(0, 0, 130)
        for row, line in enumerate(summary_lines(document, tables=False)):
            sheet.write_string(row, 0, line, wrapped if row else bold)
        tables = {name: rows[:_MOST_ROWS] for name, rows in tables.items()}
        add_charts(book, tables, words, lambda column: _heading(column, words))
        for name, rows in tables.items():
            sheet, columns = book.add_worksheet(words(f"workbook.sheet.{name}")), columns_of(rows)
            sheet.set_column(0, len(columns) - 1, 16)
            sheet.freeze_panes(1, 1)
            sheet.autofilter(0, 0, len(rows), len(columns) - 1)
            for place, column in enumerate(columns):
                sheet.write_string(0, place, _heading(column, words), bold)
                for row, value in enumerate((record.get(column) for record in rows), start=1):
                    if isinstance(value, str):
                        sheet.write_string(row, place, _term(column, value, words))
                    elif value is not None:
                        sheet.write(row, place, value)
    return content.getvalue()


def _heading(column: str, words: Translator) -> str:
    base, _, side = column.rpartition("_")
    if base and side in ("lower", "upper"):
        return f"{words(f'workbook.column.{base}')}, {words(f'workbook.column.{side}')}"
    return words(f"workbook.column.{column}")


def _term(column: str, value: str, words: Translator) -> str:
    """The product's own terms are translated; users' names are not."""
    if column == "group" and value == _ONLY_GROUP:
        return words("workbook.only_group")
    if column in ("start", "end"):
        return words.date(value)
    if column in ("kind", "measure"):
        return words.name(f"workbook.{column}", value)
    if column == "laws":
        return ", ".join(words.name("report.law", law) for law in value.split())
    key = f"report.{column}.{value}"
    return (
        words(key)
        if column in ("law", "status", "verdict", "test", "method", "quantity") and words.knows(key)
        else value
    )
