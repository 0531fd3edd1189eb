"""Sources with named columns: DataFrames, Parquet, JSON and JSON Lines."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lifelaw.ingest import limits
from lifelaw.ingest.cells.block import Cells, as_text
from lifelaw.ingest.formats.shortcuts import Shortcuts
from lifelaw.support.errors import InputError

Values: TypeAlias = pa.Array | pd.Series | Sequence[object]
PIECE_ROWS = 1_000_000


def named_pieces(
    name: str, format: str, headers: Sequence[object], batches: Iterable[Sequence[Values]]
) -> Iterator[Cells]:
    """The header is row 0, so that records count from 1."""
    first_row, top = 0, [[pa.array([str(header)])] for header in headers]
    for batch in batches:
        columns = [pa.concat_arrays([*above, _texts(values)]) for above, values in zip(top, batch, strict=True)]
        cells = Cells(name, format, columns, first_row, stores_numbers=True)
        first_row, top = first_row + cells.height, [[] for _ in headers]
        yield cells
    if not first_row:
        yield Cells(name, format, [header for (header,) in top], 0, stores_numbers=True)


def _texts(values: Values) -> pa.Array:
    with suppress(pa.ArrowException, OverflowError):
        array = values if isinstance(values, pa.Array) else pa.array(values, from_pandas=True)
        array = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
        if not (pa.types.is_duration(array.type) or _lost_its_zone(array, values)):
            return pc.if_else(pc.is_null(array, nan_is_null=True), "", pc.cast(array, pa.string()))
    values = values.to_pylist() if isinstance(values, pa.Array) else values
    return pa.array([as_text(None if value is pd.NaT or value is pd.NA else value) for value in values], pa.string())


def _lost_its_zone(array: pa.Array, values: Values) -> bool:
    """Once pandera is imported, Arrow takes the local time of each Python datetime for UTC."""
    of_python_objects = not isinstance(values, pa.Array) and getattr(values, "dtype", object) == np.dtype(object)
    return of_python_objects and pa.types.is_timestamp(array.type) and array.type.tz is not None


def frame_pieces(frame: pd.DataFrame, name: str, format: str) -> Iterator[Cells]:
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    # A duration has no unit of its own, so it is given in days and the header says so.
    frame = frame.infer_objects()
    spans = [pd.api.types.is_timedelta64_dtype(kind) for kind in frame.dtypes]
    headers = [f"{header} (days)" if span else header for header, span in zip(frame.columns, spans, strict=True)]
    columns = [
        frame.iloc[:, index] / pd.Timedelta(days=1) if span else frame.iloc[:, index]
        for index, span in enumerate(spans)
    ]
    batches = (
        [column.iloc[first : first + PIECE_ROWS] for column in columns] for first in range(0, len(frame), PIECE_ROWS)
    )
    return named_pieces(name, format, headers, batches)


def parquet_pieces(file: IO[bytes], name: str, shortcuts: Shortcuts) -> Iterator[Cells]:
    import pyarrow.parquet

    try:
        parquet = pyarrow.parquet.ParquetFile(file)
        limits.refuse_past(
            parquet.metadata.num_rows, limits.ROWS, "rows", name, "Merge equal rows under a count column."
        )
        headers = parquet.schema_arrow.names
        needed = shortcuts.needed(headers) if len(set(headers)) == len(headers) else None
        read = [headers[position] for position in sorted(needed)] if needed else None
        batches = (
            [batch[header] if header in read else pa.nulls(len(batch)) for header in headers] if read else batch.columns
            for batch in parquet.iter_batches(PIECE_ROWS, columns=read)
        )
        yield from named_pieces(name, "Parquet", headers, batches)
    except MemoryError:
        raise
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{name}: the Parquet file is damaged or cut short ({error}). Copy it again.") from None


def json_pieces(texts: Iterable[str], name: str) -> Iterator[Cells]:
    held, size = [], 0
    for text in texts:
        size += len(text)
        limits.refuse_past(size, limits.WHOLE_FILE_BYTES, "characters of JSON", name, "Save it as CSV or Parquet.")
        held.append(text)
    try:
        records = [dict(_flat(record)) for record in _records(_values("".join(held), name), name)]
    except RecursionError:
        raise InputError(f"{name}: the JSON is nested too deeply. Give a list of flat records.") from None
    headers = list(dict.fromkeys(key for record in records for key in record))
    limits.refuse_past(len(headers), limits.COLUMNS, "columns", name, "Give a list of records that share their keys.")
    return named_pieces(name, "JSON", headers, [[[as_text(record.get(key)) for record in records] for key in headers]])


def _values(text: str, name: str) -> list[object]:
    """One value for JSON, one a line for JSON Lines."""
    decoder, values, position = json.JSONDecoder(), [], 0
    try:
        while (position := json.decoder.WHITESPACE.match(text, position).end()) < len(text):  # type: ignore[attr-defined]
            value, position = decoder.raw_decode(text, position)
            values.append(value)
    except ValueError as error:
        raise InputError(f"{name}: not valid JSON ({error}). Correct that place, or export the file again.") from None
    return values


def _rows_in(document: dict[str, Any]) -> list[Any]:
    """Records, or a header and its rows."""
    values = list(document.values())
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return [document["columns"], *document["data"]]
    lists = [value for value in values if isinstance(value, list) and value and isinstance(value[0], dict)]
    if len(lists) == 1:
        return lists[0]
    if all(isinstance(value, list) for value in values) and len({*map(len, values)}) == 1:
        return [list(document), *zip(*values, strict=True)]
    if not all(isinstance(value, dict) for value in values):
        return [document]
    if all(key.isdigit() for key in document):
        return values
    return pd.DataFrame(document, dtype=object).to_dict("records")


def _records(values: list[object], name: str) -> list[dict[str, object]]:
    """Records may be a list, a list under some key, or columns; pandas' own ways of writing them are read too."""
    # JSON of any shape, which the branches below narrow.
    found: Any = values[0] if len(values) == 1 else values
    if isinstance(found, dict):
        found = _rows_in(found)
    if found and all(isinstance(row, list | tuple) and len(row) == len(found[0]) for row in found):
        return [dict(zip(map(str, found[0]), row, strict=True)) for row in found[1:]]
    if not all(isinstance(record, dict) for record in found):
        raise InputError(
            f'{name}: the JSON holds no table. Give a list of records, as in [{{"time": 120, "failed": true}}].'
        )
    return found


def _flat(record: dict[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
