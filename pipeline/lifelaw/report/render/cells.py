"""The text and alignment of a table's cells, in every form of a page."""

import re
from collections.abc import Sequence

from lifelaw.report.document import Cell, Link, Table
from lifelaw.support.translation import Translator

# A number or a span of two, perhaps with a unit or a mark.
_FIGURES = re.compile(r"([-+<>≤≥—∞\d][-+–—∞\d\s.,·⁻⁰¹²³⁴⁵⁶⁷⁸⁹%]*(\u00a0\S+)?\*?)?")
_WRAPS_AT, _LONGEST_WORD = 26, 80


def cell_text(cell: Cell, words: Translator) -> str:
    return cell if isinstance(cell, str) else cell.text if isinstance(cell, Link) else words.number(cell)


def numeric_columns(table: Table) -> list[bool]:
    """Those to align on the right."""

    def numeric(cell: Cell) -> bool:
        return bool(_FIGURES.fullmatch(cell)) if isinstance(cell, str) else not isinstance(cell, Link)

    return [all(numeric(row[column]) for row in table.rows) for column in range(len(table.headers))]


def column_widths(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> list[float]:
    """In letters: a header's longest word, or the longest cell up to the length at which that wraps."""

    def width(text: str) -> int:
        return min(len(text), _WRAPS_AT if " " in text else _LONGEST_WORD)

    return [
        2 + max(1.15 * max(map(len, header.split(" "))), *(width(row[column]) for row in rows), 1)
        for column, header in enumerate(headers)
    ]
