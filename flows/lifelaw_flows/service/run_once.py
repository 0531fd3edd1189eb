"""`lifelaw run`: every data set in turn, each failing alone."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from datetime import UTC, datetime

from lifelaw_flows.health.failures import failed
from lifelaw_flows.pages.index import write_index
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.runs.reading import is_up_to_date
from lifelaw_flows.service.after_run import Check, review_dataset
from lifelaw_flows.service.prefect_server import prefect_server
from lifelaw_flows.service.run_summary import Outcome
from lifelaw_flows.service.supervisor import Parameters, Supervisor
from lifelaw_flows.storage.run_status import UNCHANGED, Attempt


def run_project(project: Project, only: Sequence[str], force: bool, accept: bool = False) -> Iterator[Outcome]:
    plans = [project.plan(name) for name in dict.fromkeys(only or project.plans)]
    any_failed = False
    with ExitStack() as stack:
        flows = _Flows(project, stack)
        for plan in plans:
            began = datetime.now(UTC)
            skipped = not (force or accept) and is_up_to_date(project, plan)
            attempt = UNCHANGED if skipped else flows.run(plan, Parameters.of(project, plan, force, accept))
            any_failed = any_failed or attempt.status == "failed"
            yield Outcome(project, plan, attempt, review_dataset(project, plan, Check(began, attempt)))
    try:
        write_index(project)
    except OSError:
        # A full disk stops the index too, and must not hide what it did to the data sets.
        if not any_failed:
            raise


class _Flows:
    """Prefect takes seconds to start, so that is done only when some data set has changed, and tried only once."""

    def __init__(self, project: Project, stack: ExitStack) -> None:
        self._project, self._stack = project, stack
        self._supervisor: Supervisor | None = None
        self._fault_at_start: Exception | None = None

    def run(self, plan: Plan, parameters: Parameters) -> Attempt:
        try:
            supervisor = self._started()
            from prefect import get_client

            from lifelaw_flows.flow import report_on

            with get_client(sync_client=True) as client:
                flow_run = client.create_flow_run(report_on, name=plan.name, parameters=parameters.model_dump())
            return supervisor.run(self._project, plan, flow_run.id, parameters)
        except Exception as error:
            return failed(self._project.root, plan.options.lang, error)

    def _started(self) -> Supervisor:
        if self._fault_at_start:
            raise self._fault_at_start
        if self._supervisor is None:
            try:
                self._stack.enter_context(prefect_server(self._project))
            except Exception as error:
                self._fault_at_start = error
                raise
            self._supervisor = self._stack.enter_context(closing(Supervisor()))
        return self._supervisor
