"""Snapshots reduced as they come, against pandas' group-by of them all."""

import numpy as np
import pandas as pd

from lifelaw.ingest.layouts.histories.spans import joined_spans, single_spans
from lifelaw.ingest.records import streaming


def test_spans_join_to_the_same_in_any_batches(monkeypatch):
    monkeypatch.setattr(streaming, "_ROWS_HELD", 40)
    draw = np.random.default_rng(3)
    rows = pd.DataFrame({"unit": draw.integers(0, 12, 200), "at": draw.integers(0, 15, 200), "row": range(200)})
    rows = rows.assign(meter=draw.uniform(0, 99, 200), failed=draw.random(200) < 0.08, mode="")
    digest, held = streaming.Digest(), []
    for first in range(0, 200, 20):
        digest.add(single_spans(rows[first : first + 20], "a"), joined_spans)
        held.append(len(digest.rows))
    digest.close(joined_spans)
    assert held == [1, 2] * 5

    spans, units = digest.rows[0].set_index("unit").sort_index(), rows.sort_values(["at", "meter"]).groupby("unit")
    expected = units.agg(
        first=("at", "min"),
        last=("at", "max"),
        rows=("at", "size"),
        first_rows=("at", lambda days: (days == days.min()).sum()),
        entry=("meter", "first"),
        exit=("meter", "last"),
        exit_row=("row", "last"),
        lowest=("meter", "min"),
        highest=("meter", "max"),
    ).assign(failed_at=rows[rows["failed"]].groupby("unit")["at"].min())
    pd.testing.assert_frame_equal(spans[expected.columns], expected, check_dtype=False)
