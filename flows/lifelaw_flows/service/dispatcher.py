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
from lifelaw_flows.health.overdue_runs import note_under_way
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.service.after_run import FinishedRun
from lifelaw_flows.service.deployments import Deployment, missed_a_run, parameters_of
from lifelaw_flows.service.supervisor import FlowParameters, Supervisor
from lifelaw_flows.storage.store import Store

# Each takes a few hundred megabytes. The least is above the cores of a small machine, so that a run or two that hang
# do not hold up the rest.
_RUNS_AT_ONCE = max(4, os.cpu_count() or 1)
_STOP_SECONDS = 15


@dataclass
class _ActiveRun:
    flow_run: UUID
    supervisor: Supervisor = field(default_factory=Supervisor)
    thread: Thread | None = None

    @property
    def is_alive(self) -> bool:
        return self.thread is not None and self.thread.is_alive()


class Dispatcher:
    """Starts at most one run of each data set at a time, each in a thread and a child process of its own.

    `log` gets what the operator should hear, and `finished` each run that ends, in that run's own thread.
    """

    def __init__(
        self,
        client: SyncPrefectClient,
        log: Callable[[Message], None],
        finished: Callable[[Project, Plan, FinishedRun], None],
    ) -> None:
        self._client, self._log, self._finished = client, log, finished
        self.deployments: dict[str, Deployment] = {}
        self._active: dict[str, _ActiveRun] = {}
        self._stopping = False

    def deploy(self, project: Project) -> None:
        """Makes Prefect's deployments those of the project, and makes up for a run that was missed or cut short."""
        self._forget_ended_runs()
        for name in self.deployments.keys() - project.plans.keys():
            self.deployments.pop(name).pause()
            self._log(Message("project.serve.removed", {"name": name}))
        for name, plan in project.plans.items():
            known = self.deployments.get(name)
            if known is None or known.schedule != plan.zoned_schedule or not known.is_still_ours():
                self.deployments[name] = self._register(project, plan)

    def _register(self, project: Project, plan: Plan) -> Deployment:
        deployment = Deployment(self._client, project, plan)
        kind = "scheduled" if plan.schedule else "unscheduled"
        self._log(Message(f"project.serve.{kind}", {"name": plan.name, "schedule": deployment.schedule}))
        missed = missed_a_run(project, plan)
        if plan.name in self._active:
            return deployment
        interrupted = deployment.close_interrupted_runs()
        if missed:  # It is about to be made up, which calls for no message.
            note_under_way(Store(project, plan))
        if (missed or interrupted) and not deployment.due_runs():
            self._log(Message("project.serve.making_up", {"name": plan.name}))
            deployment.run_now()
        return deployment

    def forget_deployments(self) -> None:
        """Makes the next `deploy` start afresh. After a fault of Prefect's, it is not known what it has kept."""
        self.deployments.clear()

    def start_due_runs(self, project: Project) -> None:
        """Starts the runs that are due, as far as there is room, and ends those that were cancelled in Prefect."""
        self._forget_ended_runs()
        for name, deployment in self.deployments.items():
            if active := self._active.get(name):
                if deployment.is_cancelled(active.flow_run):
                    active.supervisor.stop(Translator(project.lang)("project.reason.cancelled"))
            elif len(self._active) < _RUNS_AT_ONCE:
                self._start_next_run(project, project.plans[name], deployment)

    def _start_next_run(self, project: Project, plan: Plan, deployment: Deployment) -> None:
        flow_run = deployment.claim_next_run()
        if flow_run is None:
            return
        note_under_way(Store(project, plan))
        active = _ActiveRun(flow_run.id)
        arguments = (project, plan, active, parameters_of(flow_run, project, plan))
        active.thread = Thread(target=self._carry_out, args=arguments, daemon=True)
        self._active[plan.name] = active
        active.thread.start()

    def stop(self, words: Translator) -> None:
        """Ends the runs that are going, and pauses the deployments."""
        self._stopping = True
        for active in self._active.values():
            active.supervisor.stop(words("project.reason.stopped"))
        for active in self._active.values():
            if active.thread:
                active.thread.join(_STOP_SECONDS)
        # The server may be the reason for stopping.
        with suppress(Exception):
            for deployment in self.deployments.values():
                deployment.pause()

    def _forget_ended_runs(self) -> None:
        self._active = {name: active for name, active in self._active.items() if active.is_alive}

    def _carry_out(self, project: Project, plan: Plan, active: _ActiveRun, parameters: FlowParameters) -> None:
        began = datetime.now(UTC)
        with closing(active.supervisor):
            ending = active.supervisor.run(project, plan, active.flow_run, parameters)
        # A run that the operator's stop cut short is no failure: it stays due, and the next start makes it up.
        if not self._stopping:
            self._finished(project, plan, FinishedRun(began, ending))
