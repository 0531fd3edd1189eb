"""A long table's CSV is the one that Python's own writer gives."""

import pandas as pd
import pyarrow as pa
import pytest

from lifelaw.report import long_table
from lifelaw.report.exports import as_csv

TEXTS = ["plain", "", None, "a,b", 'say "no"', "two\nlines", "=1+1", "  -5", "@x,y"]


@pytest.mark.parametrize("last", ["seal", "уплотнение"])
def test_it_is_written_as_a_short_one_is(last, monkeypatch):
    monkeypatch.setattr(long_table, "_ROWS_AT_ONCE", 3)
    texts = [*TEXTS, last]
    rows = [{"row": row, "text": text, "coded": text, "used": row % 2 == 0} for row, text in enumerate(texts)]
    frame = pd.DataFrame(rows).assign(coded=pd.arrays.ArrowExtensionArray(pa.array(texts).dictionary_encode()))
    assert long_table.frame_as_csv(frame) == as_csv(rows)
