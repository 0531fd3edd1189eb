"""`lifelaw serve`: keeping a project's schedules, and saying so when that cannot be done."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from threading import Event, Thread
from typing import TYPE_CHECKING

from filelock import FileLock, Timeout

from lifelaw.support.errors import InputError
from lifelaw.support.translation import Message, Translator
from lifelaw_flows.health.failures import failed
from lifelaw_flows.health.problems import Problem, quoted
from lifelaw_flows.pages.index import write_index
from lifelaw_flows.project.config import Plan, Project, load_project
from lifelaw_flows.service.after_run import Check, review_dataset, review_service
from lifelaw_flows.service.prefect_server import Server, prefect_server
from lifelaw_flows.service.run_summary import Outcome
from lifelaw_flows.storage import disk

if TYPE_CHECKING:
    from prefect.client.orchestration import SyncPrefectClient

_POLL_SECONDS = 3
# Between runs, this is how often unsent messages are tried again and records are found stale.
_REVIEW_SECONDS = 600
# Prefect may be away for this long, as in a restart, before people are told.
_PATIENCE_SECONDS = 120


@contextmanager
def open_service(project: Project, port: int) -> Iterator["Service"]:
    lock = FileLock(project.state / "serve.lock")
    try:
        lock.acquire(timeout=1)
    except Timeout:
        raise InputError(Translator(project.lang)("project.serve.already")) from None
    with ExitStack() as stack:
        stack.callback(lock.release)
        try:
            server = stack.enter_context(prefect_server(project, port))
        except (OSError, InputError) as error:
            # Started at boot, it has no one at its terminal.
            problem = _full_disk() if disk.is_full(project.root) else Problem("prefect", quoted(str(error)))
            with suppress(OSError):
                write_index(project, review_service(project, [problem]))
            if problem.kind == "disk_full":
                raise OSError(problem.in_one_line(Translator(project.lang))) from None
            raise
        from prefect import get_client

        service = Service(project, server, stack.enter_context(get_client(sync_client=True)))
        stack.callback(service.stop)
        yield service


class Service:
    """`project` is the last `lifelaw.toml` that could be read, and `problems` are those that stop all reports."""

    def __init__(self, project: Project, server: Server, client: "SyncPrefectClient") -> None:
        from lifelaw_flows.service.dispatcher import Dispatcher

        self.project = project
        self.problems: list[Problem] = []
        self._server = server
        self._dispatcher = Dispatcher(client, tell=self._tell, finished=self._run_finished)
        self._config_fault: str | None = None
        self._prefect_last_answered = time.monotonic()
        self._review_wanted = Event()

    @property
    def words(self) -> Translator:
        return Translator(self.project.lang)

    def run_forever(self, announcement: str) -> None:
        _print(f"Prefect: {self._server.shown_address}")
        if self._server.password_file:
            _print(self.words("project.serve.password", path=str(self._server.password_file)))
        _print(announcement)
        self.poll()
        Thread(target=self._keep_reviewing, daemon=True).start()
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
            for problem in problems:
                self._say(problem.in_one_line(self.words))
            if not problems:
                self._tell(Message("project.serve.recovered"))
            self.problems = problems
            self._review_wanted.set()

    def stop(self) -> None:
        self._dispatcher.stop(self.words)

    def _reload(self) -> list[Problem]:
        try:
            project = load_project(self.project.config, self.project.lang_override)
        except InputError as error:
            # A file may be caught half saved, so a fault counts only when it is met twice.
            is_new, self._config_fault = self._config_fault is None, str(error)
            details = [*quoted(str(error)), Message("project.serve.runs_wait")]
            return [] if is_new else [Problem("config", details, key=str(error))]
        self._config_fault = None
        if project != self.project:
            self.project = project
            self._tell(Message("project.serve.reloaded", {"config": project.config.name}))
            self._review_wanted.set()
        return []

    def _dispatch(self) -> list[Problem]:
        try:
            if self._server.child and not self._server.child.is_running():
                self._tell(Message("project.serve.restarting"))
                self._dispatcher.forget_deployments()
                self._server.child.start()
            self._dispatcher.deploy(self.project)
            self._dispatcher.start_due_runs(self.project)
        except Exception as error:
            self._dispatcher.forget_deployments()
            if time.monotonic() - self._prefect_last_answered > _PATIENCE_SECONDS:
                return [Problem("prefect", [Message("project.serve.no_answer", {"error": type(error).__name__})])]
        else:
            self._prefect_last_answered = time.monotonic()
        return []

    def _run_finished(self, project: Project, plan: Plan, check: Check) -> None:
        # The addresses may have changed while it ran.
        plan = self.project.plans.get(plan.name, plan)
        with self._surviving_faults():
            outcome = Outcome(project, plan, check.attempt, review_dataset(project, plan, check))
            self._say(outcome.in_one_line(self.words))
            write_index(self.project, self.problems)

    def _keep_reviewing(self) -> None:
        """In a thread of its own, since a dead mail server takes its time."""
        while True:
            project, shown = self.project, self.problems
            with self._surviving_faults():
                shown = review_service(project, shown)
            for plan in project.plans.values():
                with self._surviving_faults():
                    review_dataset(project, plan)
            with self._surviving_faults():
                write_index(project, shown)
            if self._review_wanted.wait(_REVIEW_SECONDS):
                self._review_wanted.clear()

    @contextmanager
    def _surviving_faults(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._say(failed(self.project.root, self.project.lang, error).text)

    def _tell(self, message: Message) -> None:
        self._say(self.words.say(message))

    def _say(self, text: str) -> None:
        _print(f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC  {' '.join(text.split())}")


def _print(line: str) -> None:
    """In one write, since several threads print. The output may be a file on the disk that has filled."""
    with suppress(OSError):
        print(f"{line}\n", end="", flush=True)


def _full_disk() -> Problem:
    return Problem("disk_full", [Message("project.reason.disk_full")])
