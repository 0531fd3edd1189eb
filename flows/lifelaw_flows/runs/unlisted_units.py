"""Working units that a new export lacks while an older file still lists them, so that no count shows the loss."""

from pathlib import Path

from lifelaw.ingest import read
from lifelaw.ingest.dataset import Dataset
from lifelaw.ingest.records.streaming import is_streamed
from lifelaw.options import Options
from lifelaw.support.errors import InputError
from lifelaw_flows.runs.reading import Ingested, fits_in_memory
from lifelaw_flows.storage.manifest import Manifest, Unlisted

# An export that lists fewer of the working units again holds only news, with a few corrections.
_LEAST_RELISTED_SHARE = 0.1
# Up to this share of the working units may have left service between two exports.
_MOST_MISSING_SHARE = 0.05


def find_unlisted(root: Path, options: Options, now: Ingested, whole: Manifest) -> Unlisted | None:
    """What the newest file lacks of the last `whole` export, if it is meant to list the whole fleet again."""
    if now.dataset.repairable or is_streamed(options) or options.missing_units == "working":
        return None
    files = {
        name: digest
        for name, digest in now.inputs.items()
        if digest and str(root / name) not in options.side_files.values()
    }
    known = [str(root / name) for name, digest in files.items() if whole.inputs.get(name) == digest]
    new = [str(root / name) for name, digest in files.items() if whole.inputs.get(name) != digest]
    # A unit that is listed again has its older row set aside.
    if not (known and new and now.dataset.reading.rows_set_aside):
        return None
    return _compare_exports(known[-1], new[-1], options)


def _compare_exports(older_file: str, newer_file: str, options: Options) -> Unlisted | None:
    if not fits_in_memory([older_file, newer_file]):
        return None
    try:
        older, newer, both = (read(files, options) for files in (older_file, newer_file, [older_file, newer_file]))
    except InputError:  # Such as a register and its list of failures, which make sense only together.
        return None
    relisted = older.units + newer.units - both.units
    relisted_failures = older.failures + newer.failures - both.failures
    new_failures = both.failures - older.failures
    if relisted - relisted_failures - new_failures < _LEAST_RELISTED_SHARE * _working(older):
        return None
    missing = _working(both) - _working(newer)
    if missing <= _MOST_MISSING_SHARE * _working(older):
        return None
    return Unlisted(file=Path(newer_file).name, missing=missing, working=_working(older))


def _working(dataset: Dataset) -> int:
    return dataset.units - dataset.failures
