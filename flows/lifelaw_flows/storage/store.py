"""One data set's runs on disk. A run exists from the moment that its report folder is renamed into place."""

import re
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Literal, get_args

from filelock import FileLock

from lifelaw.support.errors import InputError
from lifelaw.support.storage import PARTIAL, move, write_file, write_folder
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.storage import manifest
from lifelaw_flows.storage.manifest import RUN_NAME, Manifest

RECORDS = "records.parquet"
_RESULT = "result.json"
# How the world hears of a run: by a Prefect event, and by a message to people.
Announcement = Literal["event", "message"]


class Store:
    """The paths of one data set. `notes` is the folder of its ledger, and of the notes on runs to announce."""

    def __init__(self, project: Project, plan: Plan) -> None:
        self.project = project
        self.reports = project.reports / plan.folder
        self.processed = project.root / "data" / "processed" / plan.folder
        self.latest = self.reports / "latest.html"
        self.notes = project.state_folder / f"dataset-{plan.folder}.notes"
        self._lock = project.state_folder / f"dataset-{plan.folder}.lock"

    @contextmanager
    def locked(self, wait: bool = True) -> Iterator[None]:
        """Holds the data set's lock. The system frees that when its holder dies, so anything half-written is stale."""
        with FileLock(self._lock, blocking=wait):
            self.processed.mkdir(parents=True, exist_ok=True)
            self._remove_leftovers()
            yield

    def _remove_leftovers(self) -> None:
        """Removes half-written folders, and the notes to announce runs that were never published."""
        for folder in (*self.reports.glob(f"{PARTIAL}*"), *self.processed.glob(f"{PARTIAL}*")):
            shutil.rmtree(folder, ignore_errors=True)
        for announcement in get_args(Announcement):
            for note in self.notes.glob(f"*.{announcement}"):
                if not (self.reports / note.stem).exists():
                    note.unlink(missing_ok=True)

    def _run_names(self, folder: Path) -> list[str]:
        return sorted(path.name for path in folder.glob("*Z") if re.fullmatch(r"\d{4}-\d\d-\d\dT\d{6}Z", path.name))

    def runs(self) -> list[Manifest]:
        """The runs, oldest first. A folder whose manifest is gone or damaged is no longer one."""
        return self._manifests(self._run_names(self.reports))

    def stored_records(self) -> list[str]:
        """The names of the runs whose records are kept, whether or not their reports are."""
        return [name for name in self._run_names(self.processed) if (self.processed / name / manifest.FILE).exists()]

    def _manifests(self, names: Iterable[str]) -> list[Manifest]:
        found = []
        for name in names:
            with suppress(InputError):
                found.append(Manifest.load(self.reports / name))
        return found

    def current(self, inputs: dict[str, str | None], plan: Plan) -> Manifest | None:
        """The last run, if it was made from these very files and options and is still whole."""
        runs = self.runs()
        if not runs or not runs[-1].made_from(inputs, plan.options):
            return None
        last = runs[-1]
        needed = (self.processed / last.run / RECORDS, self.report(last.run), self.result(last.run))
        return last if all(path.exists() for path in needed) else None

    def report(self, run: str) -> Path:
        return self.reports / run / "report.html"

    def result(self, run: str) -> Path:
        """The path of a run's result: beside its report, or beside its records if it is kept only as a baseline."""
        beside_report = self.reports / run / _RESULT
        return beside_report if beside_report.exists() else self.processed / run / _RESULT

    def next_run(self) -> str:
        """The name for a new run: the time now, but later than every other even if the clock was set back."""
        taken = [*self._run_names(self.reports), *self._run_names(self.processed)]
        after = [datetime.strptime(name, RUN_NAME).replace(tzinfo=UTC) + timedelta(seconds=1) for name in taken]
        return max([datetime.now(UTC), *after]).strftime(RUN_NAME)

    def publish(
        self, run: Manifest, records: bytes, report: Mapping[str, bytes], announcements: Collection[Announcement] = ()
    ) -> None:
        """Writes a run's records, and then its report.

        Its `announcements` are noted first, so that no kill can leave a run that is published and never announced.
        """
        for announcement in announcements:
            write_file(self.notes / f"{run.run}.{announcement}", b"")
        manifest_file = {manifest.FILE: run.model_dump_json(indent=1).encode()}
        write_folder(self.processed / run.run, {RECORDS: records, **manifest_file})
        try:
            write_folder(self.reports / run.run, {**report, **manifest_file})
        except OSError:
            shutil.rmtree(self.processed / run.run, ignore_errors=True)
            raise

    def unannounced(self, announcement: Announcement) -> list[Manifest]:
        """The runs that have yet to be announced in this way, oldest first."""
        return self._manifests(sorted(note.stem for note in self.notes.glob(f"*.{announcement}")))

    def note_announced(self, run: str, announcement: Announcement) -> None:
        (self.notes / f"{run}.{announcement}").unlink(missing_ok=True)

    def remove(self, run: str, keep_as_baseline: bool) -> None:
        """Removes a run. One that is kept as a baseline keeps its records, and its result moves beside them."""
        if keep_as_baseline and (self.reports / run / _RESULT).exists():
            write_file(self.processed / run / _RESULT, (self.reports / run / _RESULT).read_bytes())
        folders = [self.reports / run] if keep_as_baseline else [self.reports / run, self.processed / run]
        for folder in filter(Path.exists, folders):
            # Out of sight first, so that half a run is never taken for a whole one.
            hidden = folder.with_name(f"{PARTIAL}{run}")
            move(folder, hidden)
            shutil.rmtree(hidden)
