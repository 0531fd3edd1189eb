"""Telling a full export of a fleet from one that lists only what is new.

A full export lists again the units that simply go on working. Each file keeps the least hashes of such units' names,
which are a random sample that is the same in every file.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifelaw.ingest.layouts.context import Successor
from lifelaw.ingest.layouts.lives.repeats import unit_hashes

_SKETCHED_UNITS = 2000
# An export of news may list a few working units again, to correct them.
_LEAST_RELISTED_SHARE = 0.1


def working_sketch(rows: pd.DataFrame, so_far: np.ndarray) -> np.ndarray:
    if "unit" not in rows or rows.empty:
        return so_far
    hashes = unit_hashes(rows["unit"])[(rows["failed_on"].isna() & rows["last_seen"].isna()).to_numpy()]
    hashes = np.concatenate([so_far, hashes[hashes > 0]])
    if hashes.size > _SKETCHED_UNITS:
        hashes = np.partition(hashes, _SKETCHED_UNITS)[:_SKETCHED_UNITS]
    return np.unique(hashes)


def successors(
    sketches: Sequence[np.ndarray], ends: Sequence[float], missing_units: str | None
) -> dict[int, Successor]:
    """For each file that a newer one follows: whether that lists its fleet again, unless the user has said."""
    found = {}
    for file, sketch in enumerate(sketches):
        newer = [other for other, end in zip(sketches, ends, strict=True) if end > ends[file]]
        if not newer or not np.isfinite(ends[file]):
            continue
        share = max(_relisted_share(sketch, other) for other in newer)
        if share or missing_units:
            full = missing_units == "left" if missing_units else share >= _LEAST_RELISTED_SHARE
            found[file] = Successor(full, ends[file])
    return found


def _relisted_share(older: np.ndarray, newer: np.ndarray) -> float:
    if 2 * newer.size > _SKETCHED_UNITS and older.size and older[0] <= newer[-1]:
        older = older[older <= newer[-1]]  # of greater hashes the newer sketch may know nothing
    return float(np.isin(older, newer).mean()) if older.size else 0.0
