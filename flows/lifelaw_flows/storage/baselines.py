"""The run that a new one is compared with, and a stored run computed again."""

from collections.abc import Sequence
from pathlib import Path

from lifelaw.analysis.monitoring.changes import State, with_changes
from lifelaw.analysis.run import analyze_dataset, split
from lifelaw.ingest import processed
from lifelaw.options import Options
from lifelaw.result import Result
from lifelaw_flows.storage.manifest import Manifest
from lifelaw_flows.storage.store import RECORDS


def last_whole_run(runs: Sequence[Manifest]) -> Manifest | None:
    """The last run that was not made from a shrunken export."""
    return next((run for run in reversed(runs) if not run.losses), None)


def baseline_run(runs: Sequence[Manifest], records: str) -> str | None:
    """The name of the run to compare new records with. `records` is their hash."""
    last = last_whole_run(runs)
    if last is None:
        return None
    if last.records == records:  # A rerun must not erase an alarm.
        return last.baseline
    return last.run


def stored_state(folder: Path, result: Result | None = None) -> State:
    """The records in a run's folder under data/processed/, with their result, computed again unless it is given."""
    options = Options.parse(Manifest.load(folder).options)
    dataset = processed.load(folder / RECORDS)
    return State(result or analyze_dataset(dataset, options), split(dataset, options))


def repeat(folder: Path) -> Result:
    """A run's result, computed again from its folder under data/processed/. A file in that folder stands for it."""
    if folder.is_file():
        folder = folder.parent
    folder = folder.absolute()
    now = stored_state(folder)
    baseline = Manifest.load(folder).baseline
    if not baseline:
        return now.result
    return with_changes(now, stored_state(folder.parent / baseline))
