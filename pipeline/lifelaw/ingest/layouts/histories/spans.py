"""A span is all that a unit's life needs of its snapshots. Spans join in any order, so files are reduced as they come.

first, last, rows, first_rows     when the unit was first and last seen; in how many rows, and in how many at first
entry, exit, and their _at        its first and last meter readings, and when they were taken
lowest, highest                   the extremes of its meter, which show whether it ran backwards
failed_at, failed_reading, mode   its first failure
_source, _row                     where a reading stands, for naming a bad one
seen_later, ran_to_failure        1 if it was seen after --as-of; and if its table has no status
"""

import zlib
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from lifelaw.ingest.columns.factors import FACTOR
from lifelaw.ingest.layouts.histories.machines import BY
from lifelaw.lifetimes import Array, Indices


def source_code(name: str) -> float:
    """Stands for a table among numbers, whatever other tables are read with it."""
    return float(zlib.crc32(name.encode(errors="replace")))


def single_spans(rows: pd.DataFrame, source: str) -> pd.DataFrame:
    """Each of these snapshots as a span of its own. `at` is its date, or else its meter reading."""
    at, meter, row = (rows[name].to_numpy(dtype=float) for name in ("at", "meter", "row"))
    code, ones = np.full(len(rows), source_code(source)), np.ones(len(rows))
    read_at = np.where(np.isnan(meter), np.nan, at)
    columns = {
        **dict.fromkeys(("first", "last"), at),
        **dict.fromkeys(("rows", "first_rows"), ones),
        **dict.fromkeys(("entry_at", "exit_at"), read_at),
        **dict.fromkeys(("entry", "exit", "lowest", "highest", "failed_reading"), meter),
        **dict.fromkeys(("exit_source", "lowest_source"), code),
        **dict.fromkeys(("exit_row", "lowest_row"), row),
        "failed_at": np.where(rows["failed"] == 1, at, np.nan),
    }
    kept = {name: rows[name].array for name in rows if name not in ("at", "meter", "failed", "date")}
    return pd.DataFrame(kept | columns, copy=False)


def joined_spans(frames: Sequence[pd.DataFrame], keys: Sequence[str] | None = None) -> pd.DataFrame:
    """One span for each unit in each group, or for each value of the `keys`.

    A group is that of the last snapshot. A factor is that of the first, since later ones may already show the failure.
    """
    names = dict.fromkeys(name for frame in frames for name in frame if name not in ("group", "file", "row"))
    owner, size = _owners(frames, keys or ["unit", *(name for name in names if name.startswith(BY))])

    def column(name: str) -> pd.Series:
        return pd.concat([_column(frame, name) for frame in frames], ignore_index=True)

    def numbers(name: str) -> Array:
        return np.concatenate([frame[name].to_numpy(dtype=float) for frame in frames])

    seen = numbers("first")
    first, last = _least(owner, size, seen), _least(owner, size, -numbers("last"))
    taken = [
        (first, ["unit", "first", *(name for name in names if name.startswith(FACTOR))]),
        (last, ["last", *(name for name in names if name.startswith(BY))]),
        (_least(owner, size, numbers("entry_at"), numbers("entry")), ["entry_at", "entry"]),
        (_least(owner, size, -numbers("exit_at"), -numbers("exit")), ["exit_at", "exit", "exit_source", "exit_row"]),
        (_least(owner, size, numbers("lowest")), ["lowest", "lowest_source", "lowest_row"]),
        (_least(owner, size, numbers("failed_at"), numbers("failed_reading")), ["failed_at", "failed_reading", "mode"]),
    ]
    spans = {name: column(name).array.take(rows) for rows, own in taken for name in own}
    for name, keep in (
        ("highest", np.fmax),
        ("seen_later", np.fmax),
        ("ran_to_failure", np.fmax),
        ("installed", np.fmin),
    ):
        if name in names:
            spans[name] = np.full(size, np.nan)
            keep.at(spans[name], owner, column(name).to_numpy(dtype=float))
    spans["rows"] = np.bincount(owner, numbers("rows"), size)
    spans["first_rows"] = np.bincount(owner, numbers("first_rows") * (seen == seen[first][owner]), size)
    group = pd.Categorical.from_codes(np.zeros(size, dtype=np.int8), ["all"])
    return pd.DataFrame(spans | {"group": group, "mode": pd.Categorical(spans["mode"]), "row": spans["exit_row"]})


def _column(frame: pd.DataFrame, name: str) -> pd.Series:
    if name in frame:
        return frame[name]
    is_text = name.startswith((BY, FACTOR))
    return pd.Series(pd.NA if is_text else np.nan, frame.index, dtype=pd.ArrowDtype(pa.string()) if is_text else float)


def _owners(frames: Sequence[pd.DataFrame], keys: Sequence[str]) -> tuple[Indices, int]:
    """A number for each distinct value of the keys, and how many there are."""
    owner, size = np.zeros(0, dtype=np.int64), 0
    for name in keys:
        cells = pd.concat([_column(frame, name) for frame in frames], ignore_index=True)
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        if size:
            codes, distinct = pd.factorize(owner * len(distinct) + codes)
        owner, size = codes, len(distinct)
    return owner, size


def _least(owner: Indices, size: int, key: Array, tie_break: Array | None = None) -> Indices:
    """For each owner, its row with the least key; or any of its rows, if all their keys are NaN."""
    least, chosen = np.full(size, np.inf), np.empty(size, dtype=np.int64)
    np.fmin.at(least, owner, key)
    rows = np.flatnonzero(key == least[owner])
    if np.isinf(least).any():
        chosen[owner] = np.arange(owner.size)
    if tie_break is not None and rows.size > np.count_nonzero(np.isfinite(least)):
        least[:] = np.inf
        np.fmin.at(least, owner[rows], tie_break[rows])
        rows = rows[(tie_break[rows] == least[owner[rows]]) | np.isinf(least[owner[rows]])]
    chosen[owner[rows]] = rows
    return chosen
