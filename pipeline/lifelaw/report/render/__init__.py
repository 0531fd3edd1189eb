"""A document as HTML, PDF, workbook or terminal text."""

from lifelaw.report.document import Cell, Link, Table
from lifelaw.wording import Wording


def cell_text(cell: Cell, words: Wording) -> str:
    return cell if isinstance(cell, str) else cell.text if isinstance(cell, Link) else words.number(cell)


def numeric_columns(table: Table) -> list[bool]:
    """Those to align on the right."""

    def numeric(cell: Cell) -> bool:
        return not isinstance(cell, str | Link) or (
            isinstance(cell, str) and (cell[:1] in "0123456789<≤≥—-+∞" and len(cell) < 16)
        )

    return [all(numeric(row[column]) for row in table.rows) for column in range(len(table.headers))]
