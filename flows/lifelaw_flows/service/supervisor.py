"""Carrying out a flow run in a child process, so that one that hangs or dies can be ended and reported."""

import subprocess
import threading
from typing import Self
from uuid import UUID

from lifelaw.result.common import Record
from lifelaw.support.translation import Translator
from lifelaw_flows.health.failures import failed_ending
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.service import processes
from lifelaw_flows.storage.run_ending import RunEnding


class FlowParameters(Record):
    """The arguments of the flow, `report_on`."""

    config: str
    dataset: str
    lang: str | None
    force: bool = False
    accept: bool = False

    @classmethod
    def of(cls, project: Project, plan: Plan, force: bool = False, accept: bool = False) -> Self:
        return cls(
            config=str(project.config), dataset=plan.name, lang=project.lang_override, force=force, accept=accept
        )


class RunRequest(Record):
    """What the child is asked to run. `lang` is the language in which to give the reason for a failure."""

    flow_run: UUID
    parameters: FlowParameters
    lang: str


class Supervisor:
    """The parent's side of `run_process.py`. Prefect's server must have been chosen.

    One child serves run after run, since it takes seconds to start.
    """

    def __init__(self) -> None:
        self._child = _start_child()
        self._why_stopped: str | None = None

    def run(self, project: Project, plan: Plan, flow_run: UUID, parameters: FlowParameters) -> RunEnding:
        """Has the child carry the flow run out, and kills it if that takes longer than `plan.timeout`."""
        if self._child.poll() is not None:
            self.close()
            self._child, self._why_stopped = _start_child(), None
        words = Translator(plan.options.lang)
        timer = threading.Timer(plan.timeout, self.stop, [words("project.reason.timeout", seconds=plan.timeout)])
        timer.daemon = True
        timer.start()
        try:
            answer = self._ask(RunRequest(flow_run=flow_run, parameters=parameters, lang=words.lang))
        finally:
            timer.cancel()
        if answer.endswith(b"\n"):
            ending = RunEnding.model_validate_json(answer)
        else:
            processes.kill_with_children(self._child)
            reason = self._why_stopped or words("project.reason.died", status=str(self._child.returncode))
            ending = failed_ending(project.root, words.lang, ChildProcessError(reason))
        # Prefect may be imported only once its server is chosen.
        from lifelaw_flows.service.flow_runs import record_ending

        record_ending(project, plan, flow_run, ending)
        return ending

    def stop(self, reason: str) -> None:
        """Kills the child, from any thread. A run that is cut short loses nothing, so it is not waited for."""
        self._why_stopped = reason
        processes.kill_with_children(self._child)

    def close(self) -> None:
        processes.close(self._child)

    def _ask(self, request: RunRequest) -> bytes:
        """The child's answer, which is a whole line only if the child lived to give it."""
        assert self._child.stdin and self._child.stdout
        try:
            self._child.stdin.write(request.model_dump_json().encode() + b"\n")
            self._child.stdin.flush()
            return self._child.stdout.readline()
        except OSError:
            return b""


def _start_child() -> subprocess.Popen[bytes]:
    return processes.start_module("lifelaw_flows.run_process")
