"""Reading a data set's raw files while they keep still, and the hashes that show whether they have changed."""

import hashlib
import time
from collections.abc import Sequence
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


def _input_hashes(
    project: Project, plan: Plan, sources: Sequence[str], snapshots: SnapshotStore | None
) -> dict[str, str | None]:
    """Each source's hash by its name in the manifest. A database has none: only reading it shows a change."""
    hash_of = snapshots.content_hash if snapshots else content_hash
    hashes: dict[str, str | None] = {}
    for source in (*sources, *(path for path in plan.options.side_files.values() if Path(path).is_file())):
        if is_url(source):
            hashes[shown_name(source)] = None
            continue
        path = Path(source)
        if path.is_relative_to(project.root):
            path = path.relative_to(project.root)
        hashes[path.as_posix()] = hash_of(source)
    return hashes


def _snapshot_store(plan: Plan, processed: Path) -> SnapshotStore | None:
    return SnapshotStore(processed, plan.options) if is_streamed(plan.options) else None


def records_hash(dataset: Dataset) -> str:
    digest = hashlib.sha256(_row_hashes(dataset.records).tobytes())
    if dataset.details is not None and (dataset.reading.warranty or not factors_of(dataset.details).empty):
        # A corrected factor or claim changes the report too. Details keep the files' order, which means nothing.
        digest.update(np.sort(_row_hashes(dataset.details)).tobytes())
    return digest.hexdigest()


def _row_hashes(table: pd.DataFrame) -> np.ndarray:
    return pd.util.hash_pandas_object(table, index=False).to_numpy()


def read_settled(project: Project, plan: Plan, sources: Sequence[str], processed: Path, mapper: Mapper) -> Ingested:
    """Reads the sources once the files have been unchanged for `plan.settle` seconds.

    One that changes meanwhile raises `StillChanging`. `processed` is the data set's folder under data/processed/.
    """
    stamps = file_stamps(sources)
    unchanged_for = min((abs(time.time() - stamp.modified) for stamp in stamps.values()), default=plan.settle)
    time.sleep(max(plan.settle - unchanged_for, 0))
    snapshots = _snapshot_store(plan, processed)
    try:
        if snapshots:
            dataset = snapshots.read(sources, plan.name, mapper)
        else:
            dataset = _read(plan, sources, stamps, processed, mapper)
        inputs = _input_hashes(project, plan, sources, snapshots)
    finally:
        # Half a file is often a bad file, so this takes the place of any error about its rows.
        _refuse_changed_files(stamps)
    if snapshots:
        snapshots.save()
    return Ingested(dataset=dataset, inputs=inputs, records=records_hash(dataset))


def _refuse_changed_files(before: dict[str, FileStamp]) -> None:
    for source, stamp in file_stamps(list(before)).items():
        if stamp != before[source]:
            raise StillChanging(f"{Path(source).name} is still being written. Run again when the copy has finished.")


def _read(plan: Plan, sources: Sequence[str], stamps: dict[str, FileStamp], scratch: Path, mapper: Mapper) -> Dataset:
    """Reads in memory, or in buckets under `scratch` if the files are large or there are workers to share them."""
    size = sum(_unpacked_size(source, stamp) for source, stamp in stamps.items())
    if mapper is map and size < _IN_MEMORY_BYTES:
        return read(sources, plan.options, plan.name)
    return read_in_buckets(sources, plan.options, plan.name, 2 + size // _BUCKET_BYTES, scratch, mapper)


def _unpacked_size(source: str, stamp: FileStamp) -> int:
    if source.endswith((".gz", ".parquet")):
        return stamp.size * _UNPACKED_PER_BYTE
    return stamp.size


def fits_in_memory(sources: Sequence[str]) -> bool:
    return sum(_unpacked_size(source, stamp) for source, stamp in file_stamps(sources).items()) < _IN_MEMORY_BYTES


def is_up_to_date(project: Project, plan: Plan) -> bool:
    """Whether the last report was made from today's files and options, and has nothing left to emit.

    It goes by the files' hashes alone, so it needs no server. Any trouble is left for the run to report.
    """
    store = Store(project, plan)
    try:
        hashes = _input_hashes(project, plan, find_sources(project, plan), _snapshot_store(plan, store.processed))
    except (InputError, OSError):
        return False
    if None in hashes.values():  # Only reading a database shows whether it has changed.
        return False
    return store.current(hashes, plan) is not None and not store.unannounced("event")
