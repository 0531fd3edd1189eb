"""Starting the runs that come due while a project is served."""

import os
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from threading import Thread
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient

from lifelaw.support.translation import Message, Translator
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.service.after_run import Check
from lifelaw_flows.service.deployments import Deployment, missed_a_run, parameters_of, schedule_of
from lifelaw_flows.service.supervisor import Parameters, Supervisor

# Each takes a few hundred megabytes. The least is above the cores of a small machine, so that a run or two that hang
# do not hold up the rest.
_RUNS_AT_ONCE = max(4, os.cpu_count() or 1)
_STOP_SECONDS = 15


@dataclass
class _Going:
    flow_run: UUID
    supervisor: Supervisor = field(default_factory=Supervisor)
    thread: Thread | None = None


class Dispatcher:
    """`tell` gets what the operator should hear, and `finished` each run that ends, in that run's own thread."""

    def __init__(
        self,
        client: SyncPrefectClient,
        tell: Callable[[Message], None],
        finished: Callable[[Project, Plan, Check], None],
    ) -> None:
        self._client, self._tell, self._finished = client, tell, finished
        self.deployments: dict[str, Deployment] = {}
        self._going: dict[str, _Going] = {}
        self._stopping = False

    def deploy(self, project: Project) -> None:
        """Makes Prefect's deployments those of the project, and makes up for a run that was missed or cut short."""
        self._forget_ended_runs()
        for name in self.deployments.keys() - project.plans.keys():
            self.deployments.pop(name).pause()
            self._tell(Message("project.serve.removed", {"name": name}))
        for name, plan in project.plans.items():
            if name in self.deployments and self.deployments[name].schedule == schedule_of(plan):
                continue
            deployment = Deployment(self._client, project, plan)
            kind = "scheduled" if plan.schedule else "unscheduled"
            self._tell(Message(f"project.serve.{kind}", {"name": name, "schedule": deployment.schedule}))
            missed = missed_a_run(project, plan)
            if name not in self._going:
                interrupted = deployment.close_interrupted_runs()
                if (missed or interrupted) and not deployment.due_runs():
                    self._tell(Message("project.serve.making_up", {"name": name}))
                    deployment.run_now()
            self.deployments[name] = deployment

    def forget_deployments(self) -> None:
        """After a fault of Prefect's, when it is not known what it has kept. The next `deploy` starts afresh."""
        self.deployments.clear()

    def start_due_runs(self, project: Project) -> None:
        self._forget_ended_runs()
        for name, deployment in self.deployments.items():
            if going := self._going.get(name):
                if deployment.is_cancelled(going.flow_run):
                    going.supervisor.stop(Translator(project.lang)("project.reason.cancelled"))
            elif len(self._going) < _RUNS_AT_ONCE and (run := deployment.claim_next_run()):
                plan, going = project.plans[name], _Going(run.id)
                arguments = (project, plan, going, parameters_of(run, project, plan))
                going.thread = Thread(target=self._carry_out, args=arguments, daemon=True)
                self._going[name] = going
                going.thread.start()

    def stop(self, words: Translator) -> None:
        self._stopping = True
        for going in self._going.values():
            going.supervisor.stop(words("project.reason.stopped"))
        for going in self._going.values():
            if going.thread:
                going.thread.join(_STOP_SECONDS)
        # The server may be the reason for stopping.
        with suppress(Exception):
            for deployment in self.deployments.values():
                deployment.pause()

    def _forget_ended_runs(self) -> None:
        self._going = {name: going for name, going in self._going.items() if going.thread and going.thread.is_alive()}

    def _carry_out(self, project: Project, plan: Plan, going: _Going, parameters: Parameters) -> None:
        began = datetime.now(UTC)
        with closing(going.supervisor):
            attempt = going.supervisor.run(project, plan, going.flow_run, parameters)
        # A run that the operator's stop cut short is no failure: it stays due, and the next start makes it up.
        if not self._stopping:
            self._finished(project, plan, Check(began, attempt))
