"""A digest of snapshots as one Parquet file, so that the next run reads only what is new.

It is a cache: one that cannot be opened counts as none, and the raw files are read again.
"""

import io
import json
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from lifelaw.ingest.audit import Audit
from lifelaw.ingest.columns.texts import Dialect
from lifelaw.ingest.questions import Question
from lifelaw.ingest.records.parsed import ParsedTable
from lifelaw.ingest.records.streaming import Digest
from lifelaw.result.reading import FileRead
from lifelaw.support.translation import Message, Translator

_LABEL, _TABLES = b"label", b"tables"
_DAMAGE = (pa.ArrowException, OSError, KeyError, ValueError, TypeError, AttributeError)


def as_parquet(digest: Digest, label: Mapping[str, object]) -> bytes:
    """`label` says what it was made from. Sources with a register are left out, to be read each time."""
    tables = {name: own for name, own in digest.tables.items() if not any(table.layout.lists_units for table in own)}
    table = pa.Table.from_pandas(digest.rows[0], preserve_index=False) if digest.rows else pa.table({})
    metadata = {_LABEL: json.dumps(label), _TABLES: json.dumps(_plain(tables))}
    content = io.BytesIO()
    pq.write_table(table.replace_schema_metadata(metadata), content, compression="zstd", write_page_checksum=True)
    return content.getvalue()


def label_of(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((pq.read_schema(path).metadata or {})[_LABEL]))
    except _DAMAGE:
        return {}


def load(path: Path) -> Digest:
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            table = file.read()
        rows = table.to_pandas(types_mapper={pa.string(): pd.ArrowDtype(pa.string())}.get)
        return Digest(_restored(json.loads(table.schema.metadata[_TABLES])), [rows] if len(rows) else [])
    except _DAMAGE:
        return Digest()


def _plain(value: Any) -> object:
    """As JSON holds it: anything but a plain value is a pair of its type's name and its contents."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, pd.DataFrame):
        contents: object = _plain(value.to_dict("list"))
    elif isinstance(value, FileRead) or is_dataclass(value):
        contents = _plain({name: attribute for name, attribute in vars(value).items() if not name.startswith("__")})
    elif isinstance(value, dict):
        contents = _plain([list(pair) for pair in value.items()])
    elif isinstance(value, list | tuple | set | np.ndarray):
        return [type(value).__name__, [_plain(item) for item in value]]
    else:
        return value
    return [type(value).__name__, contents]


def _parsed_table(fields: dict[str, Any]) -> ParsedTable[pd.DataFrame]:
    file = fields.pop("file")
    table = ParsedTable[pd.DataFrame](**fields)
    table.file = file
    return table


def _from_fields(kind: Callable[..., object]) -> Callable[[dict[str, Any]], object]:
    return lambda fields: kind(**fields)


# Nothing else is ever built from a stored file.
_COLLECTIONS: dict[str, Callable[[Any], object]] = {"list": list, "tuple": tuple, "set": set, "ndarray": np.array}
_BUILDERS: dict[str, Callable[[Any], object]] = {
    "dict": dict,
    "Counter": lambda pairs: Counter(dict(pairs)),
    "DataFrame": pd.DataFrame,
    "ParsedTable": _parsed_table,
    **{kind.__name__: _from_fields(kind) for kind in (Audit, Dialect, FileRead, Message, Question, Translator)},
}


def _restored(stored: Any) -> Any:
    if not isinstance(stored, list):
        return stored
    kind, contents = stored
    if kind in _COLLECTIONS:
        return _COLLECTIONS[kind]([_restored(item) for item in contents])
    return _BUILDERS[kind](_restored(contents))
