"""What the pages remember while they are served: uploads with their settings and reports, and runs that are going."""

import shutil
import threading
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from lifelaw.ingest.formats.opening import RenamedFile
from lifelaw.options import Options
from lifelaw.result import Result
from lifelaw.support.errors import InputError
from lifelaw.support.storage import write_folder
from lifelaw_flows.app import uploads
from lifelaw_flows.app.form import Values, as_query, values_of
from lifelaw_flows.app.workers import tasks
from lifelaw_flows.app.workers.pool import AnswerT, Job, Workers
from lifelaw_flows.health.problems import ReportingProblem
from lifelaw_flows.project.config_file import ProjectFile, read_project_file
from lifelaw_flows.saved.reuse import Reused
from lifelaw_flows.saved.shelf import REPORT_FILES, SavedAnalysis, Shelf

# For this long after its last use, an analysis is kept open even if nothing would be lost with it.
KEPT_HOURS = 24
# Enough for a few tabs, each with its own settings.
_MOST_PREVIEWS = 3
# An older one is calculated again when its address is opened.
_MOST_CALCULATIONS = 20


@dataclass
class Report:
    """One run of an analysis. `job` makes it, and `jobs` are those started from it later, by their purpose.

    `values` are its `options` as they were typed. It `is_applied` once a data set has been given those.
    """

    id: str
    folder: Path
    values: Values
    options: Options
    job: Job[tasks.ReportFacts]
    jobs: dict[str, Job] = field(default_factory=dict)
    is_applied: bool = False

    def discard(self) -> None:
        for job in (self.job, *self.jobs.values()):
            job.cancel()
        shutil.rmtree(self.folder, ignore_errors=True)


@dataclass
class Analysis:
    """Files that were uploaded together, with the settings last entered for them and their reports.

    `origin` is how the files came: "files", "pasted" or "sample". Its first settings may be `reused` from a saved
    analysis, and it may stem from the one that is `saved_as` a name. One that was opened from a `dataset` of the
    project reads that one's files in place.
    """

    id: str
    folder: Path
    files: list[RenamedFile]
    values: Values
    origin: str
    reused: Reused | None = None
    saved_as: str = ""
    dataset: str = ""
    last_used: float = field(default_factory=time.time)
    previews: list[Job[tasks.FilesPreview]] = field(default_factory=list)
    reports: dict[str, Report] = field(default_factory=dict)

    def address(self, values: Values | None = None) -> str:
        """That of its page of settings, with these values or else the last."""
        return f"/analyses/{self.id}?{as_query(self.values if values is None else values)}"

    @property
    def last_report(self) -> Report | None:
        """The newest report that is finished."""
        finished = [report for report in list(self.reports.values()) if report.job.answer]
        return finished[-1] if finished else None

    def has_unsaved_work(self, saved_reports: Collection[str]) -> bool:
        """Whether anything would be lost with it, given the ids of the reports that are saved."""
        last = self.last_report
        if last is None:
            return self.origin != "sample"
        is_kept = last.is_applied or last.id in saved_reports
        return not is_kept or self.values != last.values

    def discard(self) -> None:
        for job in self.previews:
            job.cancel()
        for report in self.reports.values():
            report.discard()
        shutil.rmtree(self.folder, ignore_errors=True)


@dataclass
class Site:
    """The state of the pages. `config` may not exist yet.

    `service_problems` is given when this process also keeps the schedules. `attachments` are the files that were
    sent to calculators, and `calculations` holds the job and the folder for each of their latest tasks.
    """

    config: Path
    lang_override: str | None
    scratch: Path
    service_problems: Callable[[], Sequence[ReportingProblem]] | None = None
    workers: Workers = field(default_factory=Workers)
    analyses: dict[str, Analysis] = field(default_factory=dict)
    runs: dict[str, Job[tasks.DatasetRun]] = field(default_factory=dict)
    attachments: dict[str, list[RenamedFile]] = field(default_factory=dict)
    calculations: dict[str, tuple[Job[tasks.Written], Path]] = field(default_factory=dict)
    _lock: threading.RLock = field(default_factory=threading.RLock)

    def new_analysis(self, sent: Sequence[tuple[str, IO[bytes]]], origin: str, values: Values) -> Analysis:
        name = uploads.new_name()
        analysis = Analysis(name, self.scratch / name, uploads.keep(self.scratch / name, sent), values, origin)
        with self._lock:
            self.analyses[name] = analysis
        self.tidy()
        return analysis

    def analysis_of_dataset(self, dataset: str, files: list[RenamedFile], values: Values) -> Analysis:
        analysis = self.new_analysis([], "files", values)
        analysis.files, analysis.dataset = files, dataset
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
        """Closes the analyses that have long been unused, but none with unsaved work."""
        unused = [
            analysis for analysis in self.recent_analyses() if time.time() - analysis.last_used > KEPT_HOURS * 3600
        ]
        saved_reports = self.saved_reports() if unused else {}
        for analysis in unused:
            if not analysis.has_unsaved_work(saved_reports):
                self.discard(analysis)

    @property
    def shelf(self) -> Shelf:
        return Shelf(self.config.parent)

    def saved_reports(self) -> dict[str, SavedAnalysis]:
        """The saved analyses, by the ids of their reports."""
        return {saved.report: saved for saved in self.shelf.all()}

    def reopen(self, saved: SavedAnalysis) -> tuple[Analysis, Report]:
        """A working copy of a saved analysis, with its report as it was saved. One that is open is used again."""
        for analysis in self.recent_analyses():
            if report := analysis.reports.get(saved.report):
                analysis.saved_as = saved.name
                return analysis, report
        stored, options, values = self.shelf.path(saved), Options.parse(saved.options), values_of(saved.options)
        facts = tasks.ReportFacts.of(Result.load(stored / "result.json"))
        with ExitStack() as stack:
            sent = [(file.name, stack.enter_context(file.path.open("rb"))) for file in self.shelf.files_of(saved)]
            analysis = self.new_analysis(sent, saved.origin, values)
        folder = analysis.folder / uploads.new_name()
        write_folder(folder, {name: (stored / name).read_bytes() for name in REPORT_FILES if (stored / name).exists()})
        report = Report(saved.report, folder, values, options, Job.done(tasks.Task(lang=options.lang), facts))
        analysis.saved_as, analysis.reports[report.id] = saved.name, report
        return analysis, report

    def preview(self, analysis: Analysis, task: tasks.PreviewFiles) -> Job[tasks.FilesPreview]:
        """The job that has this task, which is started if there is none. The least recently used makes room."""
        with self._lock:
            job = next((job for job in analysis.previews if job.task == task), None)
            job = job or self.workers.start(task, tasks.FilesPreview)
            analysis.previews = [*(other for other in analysis.previews if other is not job), job]
            if len(analysis.previews) > _MOST_PREVIEWS:
                analysis.previews.pop(0).cancel()
            return job

    def new_report(self, analysis: Analysis, values: Values, options: Options) -> Report:
        name = uploads.new_name()
        folder = analysis.folder / name
        task = tasks.MakeReport(lang=options.lang, files=analysis.files, options=options.given(Options), folder=folder)
        report = Report(name, folder, values, options, self.workers.start(task, tasks.ReportFacts))
        analysis.reports[name] = report
        return report

    def job_for(self, owner: Report, purpose: str, task: tasks.Task, answer_type: type[AnswerT]) -> Job[AnswerT]:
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

    def attach(self, sent: Sequence[tuple[str, IO[bytes]]]) -> str:
        """Keeps files for a calculator, and gives the name under which they are kept."""
        name = uploads.new_name()
        self.attachments[name] = uploads.keep(self.scratch / name, sent)
        return name

    def files_named(self, name: str) -> list[RenamedFile]:
        """The files that were attached under this name, or those of the open analysis that has it."""
        analysis = self.use(name)
        return analysis.files if analysis else self.attachments.get(name, [])

    def calculation(self, task: tasks.Calculate) -> Job[tasks.Written]:
        """The job that has this task, which is started if there is none. The oldest makes room."""
        key = task.model_dump_json()
        with self._lock:
            if key not in self.calculations:
                folder = self.scratch / uploads.new_name()
                job = self.workers.start(task.model_copy(update={"folder": folder}), tasks.Written)
                self.calculations[key] = job, folder
            if len(self.calculations) > _MOST_CALCULATIONS:
                self._forget_calculation(next(iter(self.calculations)))
            return self.calculations[key][0]

    def forget_ended_calculations(self, calculator: str) -> None:
        """Lets this calculator's questions be tried again: one may have been cancelled, or a result have changed."""
        with self._lock:
            for key, (job, _) in list(self.calculations.items()):
                if job.ending and isinstance(job.task, tasks.Calculate) and job.task.calculator == calculator:
                    self._forget_calculation(key)

    def _forget_calculation(self, key: str) -> None:
        job, folder = self.calculations.pop(key)
        job.cancel()
        shutil.rmtree(folder, ignore_errors=True)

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
