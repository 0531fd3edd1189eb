"""Units that appear more than once: in one file, or again in a later export."""

import numpy as np
import pandas as pd
import pyarrow as pa

from lifelaw.errors import InputError
from lifelaw.ingest.layouts.context import Context


def split_repeated(rows: pd.DataFrame, within_group: bool = True) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of units that appear once, and those of the others with a whole-number `key` for the unit."""
    if "unit" not in rows or rows.empty:
        return rows, rows.iloc[:0]
    units = pa.chunked_array(pa.array(rows["unit"].fillna(""))).dictionary_encode()
    if len(units.chunk(units.num_chunks - 1).dictionary) == len(rows):
        return rows, rows.iloc[:0]
    key = np.concatenate([chunk.indices.to_numpy() for chunk in units.chunks]).astype(np.int64)
    if within_group:
        key = pd.factorize(key * len(rows) + pd.factorize(rows["group"])[0])[0]
    repeated = (np.bincount(key)[key] > 1) & (rows["unit"].fillna("") != "").to_numpy(dtype=bool)
    return rows[~repeated], rows[repeated].assign(key=key[repeated])


def refuse_repeated_failures(failures: pd.DataFrame, by: list[str], context: Context) -> None:
    again = failures[failures.duplicated(by, keep=False)]
    if not again.empty:
        first = again[again["key"] == again["key"].iloc[0]]
        raise InputError(
            f"{context.place(first)}: unit '{first['unit'].iloc[0]}' fails more than once. If units are repaired and "
            "go on working, add --repairable. If every row is a life of its own, add --column unit="
        )
