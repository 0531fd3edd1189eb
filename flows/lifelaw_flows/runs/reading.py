"""A data set's raw files: finding them, and reading them only while they keep still."""

import hashlib
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from lifelaw.analysis.histories import factors_of
from lifelaw.ingest import read
from lifelaw.ingest.dataset import Dataset
from lifelaw.ingest.formats import shown_name
from lifelaw.ingest.formats.database import is_url
from lifelaw.ingest.records.buckets import read_in_buckets
from lifelaw.ingest.records.streaming import is_streamed
from lifelaw.ingest.sources import content_hash
from lifelaw.support.errors import InputError
from lifelaw.support.parallel import Mapper
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.project.sources import FileStamp, file_stamps, find_sources
from lifelaw_flows.storage.snapshots import SnapshotStore
from lifelaw_flows.storage.store import Store

_BUCKET_BYTES = 1 << 26
_IN_MEMORY_BYTES = 4 * _BUCKET_BYTES
_UNPACKED_PER_BYTE = 8


class StillChanging(OSError):
    """A passing fault, which is worth a retry."""


@dataclass(frozen=True)
class Ingested:
    """A data set, with the hash of its `records` and those of exactly the `inputs` that they came from."""

    dataset: Dataset
    inputs: dict[str, str | None]
    records: str


def current_hashes(project: Project, plan: Plan, processed: Path) -> dict[str, str | None]:
    hash_of = SnapshotStore(processed, plan.options).content_hash if is_streamed(plan.options) else content_hash
    return hashes(project, find_sources(project, plan), hash_of)


def hashes(
    project: Project, sources: Sequence[str], hash_of: Callable[[str], str] = content_hash
) -> dict[str, str | None]:
    """A database has none: only reading it shows whether it has changed."""

    def name(path: Path) -> str:
        return (path.relative_to(project.root) if path.is_relative_to(project.root) else path).as_posix()

    return {
        shown_name(source) if is_url(source) else name(Path(source)): None if is_url(source) else hash_of(source)
        for source in sources
    }


def records_hash(dataset: Dataset) -> str:
    digest = hashlib.sha256(_row_hashes(dataset.records).tobytes())
    if dataset.details is not None and not factors_of(dataset.details).empty:
        # A corrected factor changes the report too. Details keep the files' order, which means nothing.
        digest.update(np.sort(_row_hashes(dataset.details)).tobytes())
    return digest.hexdigest()


def _row_hashes(table: pd.DataFrame) -> np.ndarray:
    return pd.util.hash_pandas_object(table, index=False).to_numpy()


def read_settled(project: Project, plan: Plan, sources: Sequence[str], scratch: Path, mapper: Mapper) -> Ingested:
    """Waits until the files have been unchanged for `plan.settle` seconds, and refuses any that change meanwhile."""
    before = file_stamps(sources)
    quiet = min((abs(time.time() - stamp.modified) for stamp in before.values()), default=plan.settle)
    time.sleep(max(plan.settle - quiet, 0))
    snapshots = SnapshotStore(scratch, plan.options) if is_streamed(plan.options) else None
    try:
        dataset = (
            snapshots.read(sources, plan.name, mapper) if snapshots else _read(plan, sources, before, scratch, mapper)
        )
        inputs = hashes(project, sources, snapshots.content_hash if snapshots else content_hash)
    finally:
        # Half a file is often a bad file, so this takes the place of any error about its rows.
        after = file_stamps(sources)
        if moving := [Path(source).name for source in before if before[source] != after[source]]:
            raise StillChanging(f"{moving[0]} is still being written. Run again when the copy has finished.")
    if snapshots:
        snapshots.save()
    return Ingested(dataset=dataset, inputs=inputs, records=records_hash(dataset))


def _read(plan: Plan, sources: Sequence[str], stamps: dict[str, FileStamp], scratch: Path, mapper: Mapper) -> Dataset:
    packed = (".gz", ".parquet")
    size = sum(stamp.size * (_UNPACKED_PER_BYTE if name.endswith(packed) else 1) for name, stamp in stamps.items())
    if mapper is map and size < _IN_MEMORY_BYTES:
        return read(sources, plan.options, plan.name)
    return read_in_buckets(sources, plan.options, plan.name, 2 + size // _BUCKET_BYTES, scratch, mapper)


def is_up_to_date(project: Project, plan: Plan) -> bool:
    """Decided from the files' hashes alone, so it needs no server. Any trouble is left for the run to report."""
    store = Store(project, plan)
    try:
        hashes = current_hashes(project, plan, store.processed)
    except (InputError, OSError):
        return False
    return all(hashes.values()) and store.current(hashes, plan) is not None and not store.owing("event")
