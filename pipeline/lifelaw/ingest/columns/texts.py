"""The cells under a header, by their roles: as texts, names and labels, and with the faults that are found in them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lifelaw.ingest.audit import Audit
from lifelaw.ingest.cells import dates
from lifelaw.ingest.cells.block import ERROR, MISSING, Cells, matches, trimmed
from lifelaw.ingest.cells.joining import NAME_JOINT, joined
from lifelaw.ingest.cells.numbers import Mark
from lifelaw.ingest.columns.column import Column
from lifelaw.ingest.columns.header import Header
from lifelaw.ingest.questions import Refusal, refusal
from lifelaw.options import Options
from lifelaw.result.reading import KindOfAge
from lifelaw.support.errors import OptionValues


@dataclass
class Dialect:
    """What one file's earlier pieces showed, so that later ones are read in the same way."""

    marks: dict[int, Mark | None] = field(default_factory=dict)
    orders: dict[int, dates.Order] = field(default_factory=dict)
    units: set[str] = field(default_factory=set)
    calendar: bool = False
    metered: bool = False  # ages come from a meter, even if there are dates
    ages_are: KindOfAge | None = None
    alone: bool = True
    failed_values: dict[str, None] = field(default_factory=dict)
    # The values of --failed-value that occur; whether each --where left a row out, and each of its values occurs.
    values_met: set[str] = field(default_factory=set)
    conditions: dict[str, bool] = field(default_factory=dict)
    values_selected: dict[tuple[str, str], bool] = field(default_factory=dict)


class TextReader:
    """Reads the rows of `cells` whose positions are `kept`. Those with a fault become `bad`."""

    def __init__(
        self, header: Header, cells: Cells, kept: np.ndarray, options: Options, audit: Audit, dialect: Dialect
    ) -> None:
        self.header, self.cells, self.options, self.audit, self.dialect = header, cells, options, audit, dialect
        self.name, self.roles = cells.name, dict(header.roles)
        self.kept, self.size = kept, kept.size
        self.bad = np.zeros(self.size, dtype=bool)
        self.codes: tuple[np.ndarray, pd.DataFrame] | None = None  # of the free text, once it has been read
        self._distinct: dict[int, tuple[np.ndarray, pa.Array]] = {}

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def column(self, role: str) -> Column:
        return self.header.columns[self.roles[role][0]]

    def title(self, role: str) -> str:
        return self.column(role).title

    def one_by_one(self, role: str) -> Iterator[None]:
        """In each step, the role stands for just one of its columns."""
        positions = self.roles[role]
        for position in positions:
            self.roles[role] = [position]
            yield
        self.roles[role] = positions

    def texts(self, role: str) -> pa.Array:
        return trimmed(self.raw(self.roles[role][0]))

    def raw(self, position: int) -> pa.Array:
        if parts := self.header.columns[position].parts:
            return joined([(part.piece, self._own_cells(part.position)) for part in parts])
        return self._own_cells(position)

    def _own_cells(self, position: int) -> pa.Array:
        if position >= len(self.cells.columns):
            return pa.repeat("", self.size)
        cells = self.cells.columns[position]
        return cells if self.size == len(cells) else cells.take(self.kept)

    def cells_of(self, column: Column, rows: pd.Series) -> pd.arrays.ArrowExtensionArray:
        """As they were written, in the parsed rows that have these numbers."""
        cells = self.raw(column.position)
        positions = np.searchsorted(self.kept, rows.to_numpy() - self.cells.first_row)
        whole = np.array_equal(positions, np.arange(self.size))
        return pd.arrays.ArrowExtensionArray((cells if whole else cells.take(positions)).cast(pa.string()))

    def distinct(self, role: str) -> tuple[np.ndarray, pa.Array]:
        """Each row's position among the column's distinct texts, and those texts."""
        position = self.roles[role][0]
        if position not in self._distinct:
            encoded = self.raw(position).dictionary_encode()
            codes, texts = self._distinct[position] = encoded.indices.to_numpy(), trimmed(encoded.dictionary)
            if pc.any(pc.or_(pc.starts_with(texts, "#"), pc.starts_with(texts, "Err:"))).as_py():
                self.fault(role, matches(texts, ERROR)[codes], "error_cell")
        return self._distinct[position]

    def fault(self, role: str, where: np.ndarray, key: str, **fields: object) -> None:
        if where.any():
            self._fault_in(self.title(role), self.texts(role), where, key, **fields)

    def _fault_in(self, title: str, texts: pa.Array, where: np.ndarray, key: str, **fields: object) -> None:
        self.bad |= where
        rows, values = self.kept[where], texts.filter(where).to_pylist()
        cells = [" | ".join(row) for row in self.cells.rows(rows)] if self.options.skip_invalid else ""
        self.audit.fault(self.name, rows + self.cells.first_row, key, title, values, cells, **fields)

    def check_width(self) -> None:
        """In text, a stray delimiter shifts every cell after it. In a workbook, a cell beside the table is a remark."""
        if not self.cells.delimiter:
            return
        headed = [position for position, text in enumerate(self.header.texts) if text]
        width = max(*headed, *self.header.role_of_each_column(), 0) + 1
        for position in range(width, len(self.cells.columns)):
            texts = trimmed(self._own_cells(position))
            if (filled := matches(texts, ".")).any():
                self._fault_in(f"#{position + 1}", texts, filled, "extra_cell")

    def refusal(
        self, role: str, position: int, key: str, option: str, proposals: Iterable[OptionValues] = ()
    ) -> Refusal:
        """An error that no skipping of rows can settle. `position` is among the column's distinct texts."""
        codes, texts = self.distinct(role)
        row = self.kept[np.argmax(codes == position)] + self.cells.first_row
        cell = "reading.place.cell_sideways" if self.cells.sideways else "reading.place.cell"
        place = self.audit.words(cell, row=str(row), column=self.title(role), value=texts[position].as_py())
        return refusal(self.options.lang, key, option, proposals, file=self.name, place=place)

    def label(self, role: str, absent: str = "") -> pd.Categorical:
        """The text of each row, with its spaces made even. `absent` is for a table that lacks the role."""
        if role not in self:
            return pd.Categorical.from_codes(np.zeros(self.size, dtype=np.int8), [absent])
        positions = self.roles[role]
        if role == "group" and len(positions) > 1:
            return self.joined_labels(positions)
        if len(positions) > 1:
            # Spread over columns, a cause is named by the first of them that is filled in.
            filled = [~matches(trimmed(self.raw(position)), MISSING) for position in positions]
            return pd.Categorical(np.select(filled, [self.header.texts[position] for position in positions], ""))
        codes, texts = self.distinct(role)
        if role == "mode":
            texts = pc.if_else(matches(texts, MISSING), "", texts)
        even = pc.replace_substring_regex(pc.utf8_normalize(texts, "NFC"), r"[\s\x{a0}\x00-\x1f]+", " ")
        merged = even.dictionary_encode()
        categories = pd.Index(merged.dictionary.to_pylist(), dtype=object)
        return pd.Categorical.from_codes(merged.indices.to_numpy()[codes], categories)

    def joined_labels(self, positions: Sequence[int]) -> pd.Categorical:
        """One for each combination of values that occurs in these columns."""
        self.roles["label"] = list(positions)
        labels = [self.label("label") for _ in self.one_by_one("label")]
        del self.roles["label"]
        if len(labels) == 1:
            return labels[0]
        codes, blank = np.zeros(self.size, dtype=np.int64), self.audit.words("reading.unnamed_group")
        for label in labels:
            codes = pd.factorize(codes * len(label.categories) + label.codes)[0]
        first_rows = np.unique(codes, return_index=True)[1]
        combinations = zip(*(label[first_rows].tolist() for label in labels), strict=True)
        names = [NAME_JOINT.join(value or blank for value in values) for values in combinations]
        merged, distinct = pd.factorize(np.array(names, dtype=object))
        return pd.Categorical.from_codes(merged[codes], pd.Index(distinct, dtype=object))

    def unit_names(self) -> pa.Array:
        """Empty where a cell says n/a. A spreadsheet marks a serial number as text with an apostrophe, or by ="007"."""
        unit = self.texts("unit")
        marks = set(pc.unique(pc.utf8_slice_codeunits(unit, 0, 1)).to_pylist())
        if "#" in marks:
            self.fault("unit", matches(unit, ERROR), "error_cell")
        if marks & {"=", "'"}:
            unit = pc.replace_substring_regex(unit, r"""^(?:="(.*)"|'(\d+))$""", r"\1\2")
        if len(unit) and unit[0].as_py().endswith(".0") and matches(unit, r"^(\d+\.0)?$").all():
            unit = pc.replace_substring(unit, ".0", "")  # whole numbers that went through floats
        if pc.any(pc.match_substring(unit, "\u00a0")).as_py():
            unit = pc.replace_substring(unit, "\u00a0", " ")
        if (nameless := matches(unit, MISSING)).any():
            unit = pc.if_else(nameless, "", unit)
        return unit
