"""Any source as a block of text cells, before anything is known of their meaning."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from itertools import zip_longest
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lifelaw.ingest import limits
from lifelaw.ingest.cells.vocabulary import spellings

SPACES = " \t\r\n\u00a0\u2007\u2009\u202f\u200b\ufeff\u3000\x1a\x00"
MISSING = rf"^(|[*#]|[-–—]+|{spellings('missing')})$"
# What people write in place of a date that has not come.
NOT_YET = rf"{MISSING}|^{spellings('not_yet')}$"
# What a spreadsheet shows in place of a value that it could not work out.
ERROR = r"^(#(n/a|н/д|[\pL/0_]+[!?]|#+)|err:\d+)$"
_EXACT_WHOLE_NUMBERS = 1e15  # a float holds every digit below this


@dataclass(frozen=True)
class Cells:
    """`first_row` is the number that a spreadsheet would show beside the first row.

    Where the source `stores_numbers` as numbers, a point in them is always the decimal mark.
    """

    name: str
    format: str
    columns: Sequence[pa.Array]
    first_row: int = 1
    stores_numbers: bool = False
    delimiter: str = ""
    sideways: bool = False
    # For a sheet or a zip's member: its own name, and whether other tables came with it.
    member: str = ""
    has_siblings: bool = False
    # By column, the row numbers of cells that only repeat the merged cell above them.
    merged: Mapping[int, Sequence[int]] = field(default_factory=dict)
    # Every reading that is tried needs them, so the blocks cut from one table share those that were worked out.
    profiles: dict[tuple[bool, int, int], list[Any]] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def of_rows(cls, name: str, format: str, rows: Sequence[Sequence[str]], stores_numbers: bool = False) -> Self:
        limits.refuse_past(max(map(len, rows), default=0), limits.COLUMNS, "columns", name, "Keep one record a row.")
        columns = [pa.array(column, pa.string()) for column in zip_longest(*rows, fillvalue="")]
        return cls(name, format, columns, stores_numbers=stores_numbers)

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def rows(self, which: Iterable[int]) -> list[list[str]]:
        index = pa.array(list(which), pa.int64())
        return [
            list(row) for row in zip(*(trimmed(column.take(index)).to_pylist() for column in self.columns), strict=True)
        ]

    def below(self, skipped: int) -> Self:
        return replace(self, columns=[column[skipped:] for column in self.columns], first_row=self.first_row + skipped)

    def head(self, rows: int) -> Self:
        """A copy, which does not keep the rest in memory."""
        return replace(self, columns=[pa.concat_arrays([column[:rows]]) for column in self.columns])

    def turned(self) -> Self:
        """Rows for columns, for a table that is laid sideways."""
        return replace(
            self,
            columns=[pa.array(row) for row in self.rows(range(self.height))],
            first_row=1,
            sideways=True,
            merged={},
        )


def trimmed(texts: pa.Array) -> pa.Array:
    return pc.utf8_trim(texts, SPACES)


def matches(texts: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(texts, pattern, ignore_case=True).to_numpy(zero_copy_only=False)


def as_text(value: object) -> str:
    """A stored value in the spelling that the parsers read without doubt."""
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < _EXACT_WHOLE_NUMBERS:
        return str(int(value))
    if isinstance(value, timedelta) and (seconds := round(value.total_seconds())) >= 0:
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return value.isoformat() if isinstance(value, date | datetime) else str(value)
