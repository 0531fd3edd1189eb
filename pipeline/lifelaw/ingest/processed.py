"""A checked data set as one Parquet file, which is what `data/processed/` keeps."""

import io
import json
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from lifelaw.ingest.columns.schemas import validated
from lifelaw.ingest.dataset import Dataset
from lifelaw.ingest.records.details import as_one_table, records_and_details
from lifelaw.options import Options
from lifelaw.options.reading import ReadingOptions
from lifelaw.options.warranty import WarrantyTerms
from lifelaw.result.reading import Reading
from lifelaw.support.errors import InputError, check_format

# Format 1 held the merged records alone; format 2 added their details, and format 3 those of warranty claims.
FORMAT = 3
_KEY = b"lifelaw"
_ROWS_IN_GROUP = 1 << 20


def as_parquet(dataset: Dataset) -> bytes:
    account = {
        "format": FORMAT,
        "name": dataset.name,
        "options": dataset.options,
        "reading": dataset.reading.model_dump(),
        "warnings": dataset.warnings,
    }
    rows = as_one_table(validated(dataset.records, dataset.name), dataset.details)
    # As text, all the names of a long log at once would take more memory than its records do.
    first = pa.Table.from_pandas(rows.iloc[:_ROWS_IN_GROUP], preserve_index=False)
    schema = _with_texts_for_blanks(first.schema).with_metadata({_KEY: json.dumps(account)})
    content = io.BytesIO()
    with pq.ParquetWriter(content, schema, compression="zstd") as writer:
        for start in range(0, len(rows), _ROWS_IN_GROUP):
            writer.write_table(pa.Table.from_pandas(rows.iloc[start : start + _ROWS_IN_GROUP], schema, False))
    return content.getvalue()


def _with_texts_for_blanks(schema: pa.Schema) -> pa.Schema:
    """A column of names may be blank throughout the first rows."""
    return pa.schema([field.with_type(pa.string()) if pa.types.is_null(field.type) else field for field in schema])


def is_processed(path: Path) -> bool:
    try:
        return _KEY in (pq.read_schema(path).metadata or {})
    except (pa.ArrowException, OSError):
        return False


def load(path: Path) -> Dataset:
    try:
        table = pq.ParquetFile(path).read()
        account = json.loads((table.schema.metadata or {})[_KEY])
    except (pa.ArrowException, OSError, KeyError, ValueError) as error:
        raise InputError(f"{path}: cannot be read as processed records ({error}). Run again with --force.") from None
    check_format(account, FORMAT, path)
    try:
        records, details = records_and_details(table.to_pandas())
    except KeyError as missing:
        raise InputError(f"{path}: the records lack the column {missing}. Read the raw files again.") from None
    records, reading = validated(records, str(path)), Reading(**account["reading"])
    set_aside = pd.DataFrame([vars(row) for row in reading.set_aside])
    return Dataset(
        account["name"], records, reading, tuple(account["warnings"]), set_aside, account["options"], details
    )


def load_under(path: Path, options: Options) -> Dataset:
    """Options that say how to read cannot act on records that have already been read."""
    dataset = load(path)
    for name, value in options.given(ReadingOptions, WarrantyTerms).items():
        if dataset.options.get(name) != value:
            flag = f"--{name.replace('_', '-')}"
            raise InputError(f"{path} holds records that were read with another {flag}. Give the raw files instead.")
    return dataset
