"""What the pages remember while they are served: uploads with their settings and reports, and runs that are going."""

import shutil
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from lifelaw.ingest.formats.opening import RenamedFile
from lifelaw.options import Options
from lifelaw.support.errors import InputError
from lifelaw_flows.app import uploads
from lifelaw_flows.app.form import Values
from lifelaw_flows.app.workers import tasks
from lifelaw_flows.app.workers.pool import AnswerT, Job, Workers
from lifelaw_flows.health.problems import ReportingProblem
from lifelaw_flows.project.config_file import ProjectFile, read_project_file

KEPT_HOURS = 24
_MOST_ANALYSES = 30
_MOST_REPORTS = 10


@dataclass
class Report:
    """One run of an analysis. `job` makes it, and `jobs` are those started from it later, by their purpose."""

    id: str
    folder: Path
    options: Options
    job: Job[tasks.ReportFacts]
    jobs: dict[str, Job] = field(default_factory=dict)

    def discard(self) -> None:
        for job in (self.job, *self.jobs.values()):
            job.cancel()
        shutil.rmtree(self.folder, ignore_errors=True)


@dataclass
class Analysis:
    """Files that were uploaded together, with the settings last entered for them and their reports.

    `origin` is how the files came: "files", "pasted" or "sample".
    """

    id: str
    folder: Path
    files: list[RenamedFile]
    values: Values
    origin: str
    last_used: float = field(default_factory=time.time)
    jobs: dict[str, Job] = field(default_factory=dict)
    reports: dict[str, Report] = field(default_factory=dict)

    @property
    def last_report(self) -> Report | None:
        """The newest report that is finished."""
        finished = [report for report in list(self.reports.values()) if report.job.answer]
        return finished[-1] if finished else None

    def discard(self) -> None:
        for job in self.jobs.values():
            job.cancel()
        for report in self.reports.values():
            report.discard()
        shutil.rmtree(self.folder, ignore_errors=True)


@dataclass
class Site:
    """The state of the pages. `config` may not exist yet.

    `service_problems` is given when this process also keeps the schedules.
    """

    config: Path
    lang_override: str | None
    scratch: Path
    service_problems: Callable[[], Sequence[ReportingProblem]] | None = None
    workers: Workers = field(default_factory=Workers)
    analyses: dict[str, Analysis] = field(default_factory=dict)
    runs: dict[str, Job[tasks.DatasetRun]] = field(default_factory=dict)
    _lock: threading.RLock = field(default_factory=threading.RLock)

    def new_analysis(self, sent: Sequence[tuple[str, IO[bytes]]], origin: str, values: Values) -> Analysis:
        name = uploads.new_name()
        analysis = Analysis(name, self.scratch / name, uploads.keep(self.scratch / name, sent), values, origin)
        with self._lock:
            self.analyses[name] = analysis
        self.tidy()
        return analysis

    def use(self, name: str) -> Analysis | None:
        """The analysis of this name, if it is still kept. Its time for keeping starts again."""
        if analysis := self.analyses.get(name):
            analysis.last_used = time.time()
        return analysis

    def discard(self, analysis: Analysis) -> None:
        with self._lock:
            self.analyses.pop(analysis.id, None)
            analysis.discard()

    def recent_analyses(self) -> list[Analysis]:
        """All that are kept, the most recently used first."""
        return sorted(self.analyses.values(), key=lambda analysis: -analysis.last_used)

    def tidy(self) -> None:
        """Discards the analyses that are too old or too many."""
        with self._lock:
            for rank, analysis in enumerate(self.recent_analyses()):
                is_expired = time.time() - analysis.last_used > KEPT_HOURS * 3600
                if is_expired or rank >= _MOST_ANALYSES:
                    self.discard(analysis)

    def new_report(self, analysis: Analysis, options: Options) -> Report:
        """Starts a report. Earlier ones that are unfinished, or too many, are discarded."""
        name = uploads.new_name()
        folder = analysis.folder / name
        task = tasks.MakeReport(lang=options.lang, files=analysis.files, options=options.given(Options), folder=folder)
        with self._lock:
            for rank, earlier in enumerate(reversed(list(analysis.reports.values())), start=1):
                if rank >= _MOST_REPORTS or not earlier.job.answer:
                    analysis.reports.pop(earlier.id).discard()
            analysis.reports[name] = Report(name, folder, options, self.workers.start(task, tasks.ReportFacts))
            return analysis.reports[name]

    def job_for(
        self, owner: Analysis | Report, purpose: str, task: tasks.Task, answer_type: type[AnswerT]
    ) -> Job[AnswerT]:
        """The owner's job for this purpose if it has this very task, or else a new one in its place."""
        with self._lock:
            job = owner.jobs.get(purpose)
            if job and job.task == task:
                return job
            if job:
                job.cancel()
            job = self.workers.start(task, answer_type)
            owner.jobs[purpose] = job
            return job

    def start_run(self, task: tasks.RunDataset) -> bool:
        """Starts a run unless the data set has one going, and says whether it did. Its uploads go when it ends."""
        with self._lock:
            earlier = self.runs.get(task.dataset)
            if earlier and earlier.ending is None:
                _remove_uploads(task)
                return False
            job = self.workers.start(task, tasks.DatasetRun)
            self.runs[task.dataset] = job

        def clean_up() -> None:
            job.wait(None)
            _remove_uploads(task)

        threading.Thread(target=clean_up, daemon=True).start()
        return True


def project_settings(config: Path) -> ProjectFile:
    """The content of `lifelaw.toml`, or the defaults if it is missing or wrong, which the project's page then shows."""
    try:
        return read_project_file(config, None)
    except InputError:
        return ProjectFile()


def _remove_uploads(task: tasks.RunDataset) -> None:
    if task.files:
        shutil.rmtree(task.files[0].path.parent, ignore_errors=True)
