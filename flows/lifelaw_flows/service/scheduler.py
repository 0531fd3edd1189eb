"""Keeping a project's schedules, and saying so when that cannot be done."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from threading import Event, Thread
from typing import TYPE_CHECKING

from filelock import FileLock, Timeout

from lifelaw.support.errors import InputError
from lifelaw.support.translation import Message, Translator
from lifelaw_flows.health.failures import failed_ending
from lifelaw_flows.health.problems import ReportingProblem, quoted
from lifelaw_flows.pages.index import write_index
from lifelaw_flows.project.config import Plan, Project, load_project
from lifelaw_flows.service.after_run import FinishedRun, follow_up_dataset, follow_up_service
from lifelaw_flows.service.prefect_server import PrefectServer, prefect_server
from lifelaw_flows.service.run_summary import RunSummary
from lifelaw_flows.storage import disk

if TYPE_CHECKING:
    from prefect.client.orchestration import SyncPrefectClient

_POLL_SECONDS = 3
# Between runs, this is how often messages come due, and runs are found overdue or records stale.
_FOLLOW_UP_SECONDS = 60
# The index takes longer to draw, so it is written only this often while nothing changes.
_INDEX_SECONDS = 600
# Prefect may be away for this long, as in a restart, before people are told.
_PATIENCE_SECONDS = 120


@contextmanager
def open_service(project: Project, port: int) -> Iterator["Service"]:
    """The project's one service, with Prefect's server on `port` unless the user has a server of their own."""
    lock = FileLock(project.state_folder / "serve.lock")
    try:
        lock.acquire(timeout=1)
    except Timeout:
        raise InputError(Translator(project.lang)("project.serve.already")) from None
    with ExitStack() as stack:
        stack.callback(lock.release)
        try:
            server = stack.enter_context(prefect_server(project, port))
        except (OSError, InputError) as error:
            problem = _publish_failure_to_start(project, error)
            if problem.kind == "disk_full":
                raise OSError(problem.in_one_line(Translator(project.lang))) from None
            raise
        from prefect import get_client

        service = Service(project, server, stack.enter_context(get_client(sync_client=True)))
        stack.callback(service.stop)
        yield service


def _publish_failure_to_start(project: Project, error: Exception) -> ReportingProblem:
    """Sends the problem and shows it on the index, since a service that starts at boot has no one at its terminal."""
    problem = _full_disk() if disk.is_full(project.root) else ReportingProblem("prefect", quoted(str(error)))
    with suppress(OSError):
        write_index(project, follow_up_service(project, [problem]))
    return problem


class Service:
    """The loop of `lifelaw serve`.

    `project` is the last `lifelaw.toml` that could be read, and `problems` are those that stop all reports.
    """

    def __init__(self, project: Project, server: PrefectServer, client: "SyncPrefectClient") -> None:
        from lifelaw_flows.service.dispatcher import Dispatcher

        self.project = project
        self.problems: list[ReportingProblem] = []
        self._server = server
        self._dispatcher = Dispatcher(client, log=self._log_message, finished=self._run_finished)
        self._config_fault: str | None = None
        self._prefect_last_answered = time.monotonic()
        self._follow_up_wanted = Event()

    @property
    def words(self) -> Translator:
        return Translator(self.project.lang)

    def run_forever(self, announcement: str) -> None:
        """Prints where Prefect is, and the `announcement` of the pages, and then polls until it is interrupted."""
        _print(f"Prefect: {self._server.shown_address}")
        if self._server.password_file:
            _print(self.words("project.serve.password", path=str(self._server.password_file)))
        _print(announcement)
        self.poll()
        Thread(target=self._keep_following_up, daemon=True).start()
        _print(self.words("project.serve.serving"))
        while True:
            time.sleep(_POLL_SECONDS)
            self.poll()

    def poll(self) -> None:
        """Takes up any change of `lifelaw.toml`, and starts the runs that are due. They wait while it is wrong."""
        problems = self._reload()
        if disk.is_full(self.project.root):
            problems.append(_full_disk())
            self._dispatcher.forget_deployments()
        if not problems and not self._config_fault:
            problems += self._dispatch()
        if problems != self.problems:
            self._change_problems(problems)

    def _change_problems(self, problems: list[ReportingProblem]) -> None:
        for problem in problems:
            self._log(problem.in_one_line(self.words))
        if not problems:
            self._log_message(Message("project.serve.recovered"))
        self.problems = problems
        self._follow_up_wanted.set()

    def stop(self) -> None:
        self._dispatcher.stop(self.words)

    def _reload(self) -> list[ReportingProblem]:
        """Reads `lifelaw.toml` again, and gives the problem if it is wrong."""
        try:
            project = load_project(self.project.config, self.project.lang_override)
        except InputError as error:
            # A file may be caught half saved, so a fault counts only when it is met twice.
            is_first = self._config_fault is None
            self._config_fault = str(error)
            if is_first:
                return []
            details = [*quoted(str(error)), Message("project.serve.runs_wait")]
            return [ReportingProblem("config", details, key=str(error))]
        self._config_fault = None
        if project != self.project:
            self.project = project
            self._log_message(Message("project.serve.reloaded", {"config": project.config.name}))
            self._follow_up_wanted.set()
        return []

    def _dispatch(self) -> list[ReportingProblem]:
        """Starts what is due, and a server that has died. It gives a problem if Prefect has been away for too long."""
        try:
            if self._server.child and not self._server.child.is_running():
                self._log_message(Message("project.serve.restarting"))
                self._dispatcher.forget_deployments()
                self._server.child.start()
            self._dispatcher.deploy(self.project)
            self._dispatcher.start_due_runs(self.project)
        except Exception as error:
            self._dispatcher.forget_deployments()
            if time.monotonic() - self._prefect_last_answered > _PATIENCE_SECONDS:
                return [
                    ReportingProblem("prefect", [Message("project.serve.no_answer", {"error": type(error).__name__})])
                ]
        else:
            self._prefect_last_answered = time.monotonic()
        return []

    def _run_finished(self, project: Project, plan: Plan, finished: FinishedRun) -> None:
        # The addresses may have changed while it ran.
        plan = self.project.plans.get(plan.name, plan)
        with self._surviving_faults():
            summary = RunSummary(project, plan, finished.ending, follow_up_dataset(project, plan, finished))
            self._log(summary.in_one_line(self.words))
            write_index(self.project, self.problems)

    def _keep_following_up(self) -> None:
        """Retries messages and rewrites the pages. It has a thread of its own, since a dead mail server is slow."""
        on_index, indexed_at = None, time.monotonic()
        while True:
            project, shown, states = self.project, self.problems, []
            with self._surviving_faults():
                shown = follow_up_service(project, shown)
            for plan in project.plans.values():
                with self._surviving_faults():
                    states.append(follow_up_dataset(project, plan))
            current = (project, shown, [state.problems for state in states])
            if current != on_index or time.monotonic() - indexed_at > _INDEX_SECONDS:
                on_index, indexed_at = current, time.monotonic()
                with self._surviving_faults():
                    write_index(project, shown)
            if self._follow_up_wanted.wait(_FOLLOW_UP_SECONDS):
                self._follow_up_wanted.clear()

    @contextmanager
    def _surviving_faults(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._log(failed_ending(self.project.root, self.project.lang, error).text)

    def _log_message(self, message: Message) -> None:
        self._log(self.words.say(message))

    def _log(self, text: str) -> None:
        _print(f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC  {' '.join(text.split())}")


def _print(line: str) -> None:
    """Prints a line in one write, since several threads print. The output may be a file on the disk that has filled."""
    with suppress(OSError):
        print(f"{line}\n", end="", flush=True)


def _full_disk() -> ReportingProblem:
    return ReportingProblem("disk_full", [Message("project.reason.disk_full")])
