"""A run against the one before it, and a stored run computed again."""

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
    """The last one that was not made from a shrunken export."""
    return next((run for run in reversed(runs) if not run.losses), None)


def baseline_run(runs: Sequence[Manifest], records: str) -> str | None:
    """The last whole run; but a rerun of its records keeps that run's baseline, so that it cannot erase an alarm."""
    last = last_whole_run(runs)
    return None if last is None else last.baseline if last.records == records else last.run


def stored_state(folder: Path, result: Result | None = None) -> State:
    """From a run's folder under data/processed/. Its result is computed again unless it is given."""
    options, dataset = Options.parse(Manifest.load(folder).options), processed.load(folder / RECORDS)
    return State(result or analyze_dataset(dataset, options), split(dataset, options))


def repeat(folder: Path) -> Result:
    folder = (folder.parent if folder.is_file() else folder).absolute()
    now, baseline = stored_state(folder), Manifest.load(folder).baseline
    return with_changes(now, stored_state(folder.parent / baseline)) if baseline else now.result
