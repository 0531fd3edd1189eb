"""The rows that may be a table's header, as it stands or turned on its side."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from lifelaw.ingest.cells.block import Cells
from lifelaw.ingest.cells.periods import period_of
from lifelaw.ingest.cells.senses import sense_of, status_word
from lifelaw.ingest.cells.vocabulary import is_measure, meaning_of, plain
from lifelaw.ingest.cells.words import wording
from lifelaw.ingest.columns.given import named_columns
from lifelaw.ingest.columns.profile import is_value, profiles
from lifelaw.options import Options

HEADER_ROWS = 60
_TURNED_HEADER_ROWS = 3
_MOST_TRIED = 6


@dataclass(frozen=True)
class HeaderRow:
    """`texts` head the columns of `body`. A row that is `made_up` is not in the file.

    Only under a `trusted` one, which the table's shape shows to be its header, are roles guessed from contents alone.
    """

    texts: list[str]
    body: Cells
    trusted: bool = False
    made_up: bool = False


class _Ranked(NamedTuple):
    named: int
    view: Cells
    index_in_view: int
    texts: list[str]


def by_listed_headers(cells: Cells, options: Options) -> list[HeaderRow]:
    """The words in a record can look like headers too, so the likely rows are given from the top down."""
    views = [cells, cells.turned()] if _may_be_sideways(cells) else [cells]
    rows = [
        _Ranked(named_columns(row, options), view, index, row)
        for view in views
        for index, row in enumerate(_top_rows(view, _TURNED_HEADER_ROWS if view.sideways else HEADER_ROWS))
    ]
    ranked = sorted((row for row in rows if row.named), key=lambda row: -row.named)[:_MOST_TRIED]
    likely = [row for row in ranked if row.named >= max(2, ranked[0].named / 2)]
    likely.sort(key=lambda row: (row.view.sideways, row.index_in_view))
    return [HeaderRow(row.texts, row.view.below(row.index_in_view + 1)) for row in likely or ranked[:1]]


def by_shape(cells: Cells) -> Iterator[HeaderRow]:
    """The widest row of words above the first record; or none, if the records begin at once."""
    rows = _top_rows(cells, HEADER_ROWS)
    widths = [sum(map(bool, row)) for row in rows]
    if not any(widths):
        return
    wide = [index for index, width in enumerate(widths) if 2 * width > max(widths)]
    first_record = next((index for index in wide if any(map(is_value, rows[index]))), wide[0] + 1)
    above = [
        index for index in range(first_record) if 2 * widths[index] >= max(widths) and not is_units_row(rows[index])
    ]
    if above:
        index = max(reversed(above), key=lambda row: widths[row])
        yield HeaderRow(rows[index], cells.below(index + 1), trusted=True)
    elif first_record >= cells.height or not _is_record(rows[first_record], cells.below(first_record + 1)):
        yield HeaderRow(rows[wide[0]], cells.below(wide[0] + 1), trusted=True)
    elif cells.height == 1 and _may_be_sideways(cells):
        yield HeaderRow(["#1"], cells.turned(), trusted=True, made_up=True)
    else:
        texts = [f"#{position + 1}" for position in range(len(cells.columns))]
        yield HeaderRow(texts, cells.below(first_record), trusted=True, made_up=True)
    if _may_be_sideways(cells):
        turned = cells.turned()
        yield HeaderRow(turned.rows([0])[0], turned.below(1))


def shipments_in_columns(cells: Cells) -> Iterator[HeaderRow]:
    """A warranty table with a column for each shipment: its size first, and below it the returns of each period."""
    titles = [text for row in _top_rows(cells, 1) for text in row]
    shipments = all(period_of(text) and not wording(text).has("returned") for text in titles)
    if shipments and len(titles) > 1 and 2 < cells.height <= HEADER_ROWS and _is_a_triangle(cells):
        yield HeaderRow(["period", "shipped", *map(str, range(1, cells.height - 1))], cells.turned(), made_up=True)


def _is_a_triangle(cells: Cells) -> bool:
    """Later shipments have had fewer periods in which to come back."""
    rows = _top_rows(cells, HEADER_ROWS)
    said = any(wording(text).has("shipped") for text in rows[0])
    heights = [sum(map(bool, column)) for column in zip(*rows, strict=True)]
    return said or all(later == earlier - 1 for earlier, later in pairwise(heights))


def is_units_row(row: list[str]) -> bool:
    return all(meaning_of(text, "units") or is_measure(plain(text)) or not plain(text) for text in row)


def _may_be_sideways(cells: Cells) -> bool:
    return 0 < cells.height <= HEADER_ROWS and len(cells.columns) > 2


def _top_rows(cells: Cells, most: int) -> list[list[str]]:
    return cells.rows(range(min(cells.height, most)))


def _is_record(row: list[str], below: Cells) -> bool:
    """Whether each cell is of a kind with the column under it."""
    if row == [str(position) for position in range(len(row))]:
        return False  # how pandas heads columns that have no names
    for text, profile in zip(row, profiles(below), strict=True):
        if not text or is_value(text):
            continue
        like_others = text in profile.counts or sense_of(status_word(text)) or profile.holds_identifiers
        if profile.content != "text" or not like_others:
            return False
    return True
