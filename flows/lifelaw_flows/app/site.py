"""What the pages remember while they are served: uploads with their settings and reports, and runs that are going."""

import shutil
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TypeVar

from lifelaw.ingest.formats.opening import RenamedFile
from lifelaw.options import Options
from lifelaw.result.common import Record
from lifelaw_flows.app import tasks, uploads
from lifelaw_flows.app.form import Values
from lifelaw_flows.app.workers import Job, Task, Workers
from lifelaw_flows.health.problems import Problem

Answer = TypeVar("Answer", bound=Record)

KEPT_HOURS = 24
_MOST_ANALYSES = 30
_MOST_REPORTS = 10


@dataclass
class Report:
    """One run of an analysis. `follow_ups` are the jobs that were started from it, by what they are for."""

    id: str
    folder: Path
    options: Options
    job: Job[tasks.Analysed]
    follow_ups: dict[str, Job] = field(default_factory=dict)

    def discard(self) -> None:
        for job in (self.job, *self.follow_ups.values()):
            job.cancel()
        shutil.rmtree(self.folder, ignore_errors=True)


@dataclass
class Analysis:
    """Files that were brought together, and the settings last entered for them. `origin` is how they came."""

    id: str
    folder: Path
    files: list[RenamedFile]
    values: Values
    origin: str
    last_used: float = field(default_factory=time.time)
    follow_ups: dict[str, Job] = field(default_factory=dict)
    reports: dict[str, Report] = field(default_factory=dict)

    @property
    def last_report(self) -> Report | None:
        return next((each for each in reversed(list(self.reports.values())) if each.job.answer), None)

    def discard(self) -> None:
        for job in self.follow_ups.values():
            job.cancel()
        for report in self.reports.values():
            report.discard()
        shutil.rmtree(self.folder, ignore_errors=True)


@dataclass
class Site:
    """There may be no `config` yet. `service_problems` is given when this process keeps the schedules."""

    config: Path
    lang_override: str | None
    scratch: Path
    service_problems: Callable[[], Sequence[Problem]] | None = None
    workers: Workers = field(default_factory=Workers)
    analyses: dict[str, Analysis] = field(default_factory=dict)
    runs: dict[str, Job[tasks.Ran]] = field(default_factory=dict)
    _lock: threading.RLock = field(default_factory=threading.RLock)

    def new_analysis(self, sent: Sequence[tuple[str, IO[bytes]]], origin: str, values: Values) -> Analysis:
        name = uploads.new_name()
        analysis = Analysis(name, self.scratch / name, self.keep(self.scratch / name, sent), values, origin)
        with self._lock:
            self.analyses[name] = analysis
        self.tidy()
        return analysis

    def keep(self, folder: Path, sent: Sequence[tuple[str, IO[bytes]]]) -> list[RenamedFile]:
        try:
            return uploads.keep(folder, sent)
        except OSError:
            shutil.rmtree(folder, ignore_errors=True)
            raise

    def use(self, name: str) -> Analysis | None:
        if analysis := self.analyses.get(name):
            analysis.last_used = time.time()
        return analysis

    def discard(self, analysis: Analysis) -> None:
        with self._lock:
            self.analyses.pop(analysis.id, None)
            analysis.discard()

    def tidy(self) -> None:
        with self._lock:
            newest_first = sorted(self.analyses.values(), key=lambda each: -each.last_used)
            for place, analysis in enumerate(newest_first):
                if place >= _MOST_ANALYSES or time.time() - analysis.last_used > KEPT_HOURS * 3600:
                    self.discard(analysis)

    def new_report(self, analysis: Analysis, options: Options) -> Report:
        """It takes the place of one that is still being made."""
        name = uploads.new_name()
        folder = analysis.folder / name
        task = tasks.Analyse(lang=options.lang, files=analysis.files, options=options.given(Options), folder=folder)
        with self._lock:
            for place, earlier in enumerate(reversed(list(analysis.reports.values())), start=1):
                if place >= _MOST_REPORTS or not earlier.job.answer:
                    analysis.reports.pop(earlier.id).discard()
            analysis.reports[name] = Report(name, folder, options, self.workers.start(task, tasks.Analysed))
            return analysis.reports[name]

    def follow_up(self, owner: Analysis | Report, purpose: str, task: Task, answer: type[Answer]) -> Job[Answer]:
        """The job that already has this very task, or else a new one in its place."""
        with self._lock:
            job = owner.follow_ups.get(purpose)
            if job is None or job.task != task:
                if job:
                    job.cancel()
                job = owner.follow_ups[purpose] = self.workers.start(task, answer)
            return job

    def start_run(self, task: tasks.RunDataset) -> bool:
        """Not while another of the data set is going. The files of a new export go when it ends."""
        with self._lock:
            if (going := self.runs.get(task.dataset)) and going.ending is None:
                _remove_export(task)
                return False
            job = self.runs[task.dataset] = self.workers.start(task, tasks.Ran)

        def clean_up() -> None:
            job.wait(None)
            _remove_export(task)

        threading.Thread(target=clean_up, daemon=True).start()
        return True


def _remove_export(task: tasks.RunDataset) -> None:
    if task.files:
        shutil.rmtree(task.files[0].path.parent, ignore_errors=True)
