import io
import json
from datetime import datetime, timedelta, timezone

import pandas as pd
import pyarrow as pa
import pytest

from lifelaw import InputError
from lifelaw.ingest.cells.dates import readings, shown_date
from lifelaw.ingest.formats.shortcuts import Shortcuts
from lifelaw.ingest.formats.structured import frame_pieces, json_pieces, named_pieces, parquet_pieces
from tests.ingest.tables import cases

FRAME = pd.DataFrame({"time": [1.5, 20.0], "status": ["F", None]})
ROWS = [["time", "status"], ["1.5", "F"], ["20", ""]]
RECORDS = [{"time": 1.5, "status": "F"}, {"time": 20}]


def rows_of(pieces):
    return [row for piece in pieces for row in piece.rows(range(piece.height))]


@cases(
    "text",
    {
        **{way: FRAME.to_json(orient=way) for way in ("records", "split", "index", "columns")},
        "lines": FRAME.to_json(orient="records", lines=True),
        "lists by column": json.dumps(FRAME.to_dict("list")),
        "rows under a header": json.dumps(ROWS),
        "under a key": json.dumps({"version": 1, "tags": ["a"], "none": [], "columns": ["x"], "items": RECORDS}),
    },
)
def test_each_way_of_writing_json_gives_the_same_table(text):
    assert rows_of(json_pieces([text[:9], text[9:]], "a")) == ROWS


@cases(
    "value, rows",
    {
        "nested keys are joined": ([{"unit": {"id": 7}, "time": 1}], [["unit.id", "time"], ["7", "1"]]),
        "one record": ({"time": 1, "status": "F"}, [["time", "status"], ["1", "F"]]),
        "uneven lists are no columns": ({"a": [1], "b": [1, 2]}, [["a", "b"], ["[1]", "[1, 2]"]]),
        "an empty list": ([], []),
    },
)
def test_odd_json(value, rows):
    assert rows_of(json_pieces([json.dumps(value)], "a")) == rows


@pytest.mark.parametrize(("text", "message"), [("[[1], [1, 2]]", "no table"), ("[1]", "no table"), ("[{", "not valid")])
def test_json_without_a_table_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        json_pieces([text], "a")


def test_records_count_from_one_across_batches():
    pieces = list(named_pieces("a", "SQL", ["time"], [[[1, 2]], [[3]]]))
    assert [(piece.first_row, piece.height, piece.stores_numbers) for piece in pieces] == [(0, 3, True), (3, 1, True)]
    (empty,) = named_pieces("a", "SQL", ["time"], [])
    assert (empty.first_row, empty.rows([0]), empty.stores_numbers) == (0, [["time"]], True)


def test_mixed_values_and_durations_become_text():
    columns = [pd.Series([1, "x", pd.NA, pd.NaT], dtype=object), pa.array([3600, None, 90, 0], pa.duration("s"))]
    found = rows_of(named_pieces("a", "SQL", "ab", [columns]))
    assert found[1:] == [["1", "1:00:00"], ["x", ""], ["", "0:01:30"], ["", "0:00:00"]]


@cases(
    "frame, rows",
    {
        "plain": (FRAME, ROWS),
        "a named index is a column": (FRAME.set_index("time"), ROWS),
        "an index that repeats a column": (FRAME.set_index("time", drop=False), ROWS),
        "durations are in days": (pd.DataFrame({"age": pd.to_timedelta(["36h"])}), [["age (days)"], ["1.5"]]),
    },
)
def test_a_frame_becomes_cells(frame, rows):
    assert rows_of(frame_pieces(frame, "a", "DataFrame")) == rows


def test_parquet_comes_back_whole_or_is_refused():
    content = FRAME.to_parquet()
    assert rows_of(parquet_pieces(io.BytesIO(content), "a", Shortcuts())) == ROWS
    with pytest.raises(InputError, match="damaged or cut short"):
        list(parquet_pieces(io.BytesIO(content[:-20]), "a", Shortcuts()))


def test_a_moment_with_a_zone_is_the_same_moment_in_utc():
    moscow, chicago = (timezone(timedelta(hours=hours)) for hours in (3, -6))
    as_a_driver_gives_them = (datetime(2025, 3, 1, 12, tzinfo=moscow), datetime(2025, 3, 1, 12, tzinfo=chicago))
    (cells,) = named_pieces("db", "SQL", ["down"], [[as_a_driver_gives_them]])
    days = readings(cells.columns[0][1:], serials=False)["ymd"]
    assert list(map(shown_date, days)) == ["2025-03-01 09:00:00", "2025-03-01 18:00:00"]
