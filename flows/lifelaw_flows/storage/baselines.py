"""The run that a new one is compared with, and a stored run computed again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

from lifelaw.analysis.monitoring.changes import State, with_changes
from lifelaw.analysis.run import analyze_dataset, split
from lifelaw.ingest import processed
from lifelaw.options import Options
from lifelaw.options.declaration import record_selectors
from lifelaw.options.reading import ReadingOptions
from lifelaw.result import Result
from lifelaw.result.outlook import Change
from lifelaw_flows.storage.manifest import Manifest, recorded
from lifelaw_flows.storage.store import RECORDS

# Among the changed settings, it stands for a new release that reads the same files differently.
RELEASE = "lifelaw"


@dataclass(frozen=True)
class Baseline:
    """The name of the run to compare with, if any, and the settings whose change rules the comparison out."""

    run: str | None = None
    changed_settings: list[str] = field(default_factory=list)


def last_whole_run(runs: Sequence[Manifest]) -> Manifest | None:
    """The last run that was not made from a shrunken export."""
    return next((run for run in reversed(runs) if not run.has_shrunk), None)


def baseline_for(
    runs: Sequence[Manifest], records: str, inputs: Mapping[str, str | None], options: Options, end: str | None
) -> Baseline:
    """What to compare new records with. `records` and `inputs` are hashes, and `end` is the end of dated records."""
    last = last_whole_run(runs)
    if last is None:
        return Baseline()
    if last.records == records:  # A rerun must not erase an alarm.
        return Baseline(last.baseline, last.changed_settings)
    now = recorded(options)
    changed = [name for name in record_selectors(Options, ReadingOptions) if last.options.get(name) != now.get(name)]
    if "as_of" in changed and not _ends_earlier(last, options, end):
        changed.remove("as_of")  # Time goes on: what a later end adds is news.
    has_same_files = last.inputs == inputs and None not in inputs.values()
    if has_same_files and last.options == now and last.versions["lifelaw"] != version("lifelaw"):
        changed.append(RELEASE)
    return Baseline(last.run, changed)


def _ends_earlier(last: Manifest, options: Options, end: str | None) -> bool:
    """Whether `as_of`, a date or an age, may now cut off records that the last run had."""
    if options.as_of is None:
        return False
    if end and last.summary.as_of:
        return end < last.summary.as_of
    try:
        return float(options.as_of) < float(str(last.options["as_of"]))
    except (KeyError, ValueError):
        return True


def not_compared(result: Result) -> Result:
    groups = [group.model_copy(update={"changes": [Change(kind="not_comparable")]}) for group in result.groups]
    return result.model_copy(update={"groups": groups})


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
    manifest = Manifest.load(folder)
    if manifest.changed_settings:
        return not_compared(now.result)
    if not manifest.baseline:
        return now.result
    return with_changes(now, stored_state(folder.parent / manifest.baseline))
