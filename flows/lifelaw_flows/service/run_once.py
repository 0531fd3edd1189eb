"""Running each data set of a project once, as `lifelaw run` and the app's button do."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from datetime import UTC, datetime

from lifelaw_flows.health.failures import failed_ending
from lifelaw_flows.pages.index import write_index
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.runs.reading import is_up_to_date
from lifelaw_flows.service.after_run import FinishedRun, follow_up_dataset
from lifelaw_flows.service.prefect_server import prefect_server
from lifelaw_flows.service.run_summary import RunSummary
from lifelaw_flows.service.supervisor import FlowParameters, Supervisor
from lifelaw_flows.storage.run_ending import UNCHANGED, RunEnding


def run_project(project: Project, only: Sequence[str], force: bool, accept: bool = False) -> Iterator[RunSummary]:
    """Runs the data sets in `only`, or else all, in turn, and then writes the index. Each fails alone."""
    plans = [project.plan(name) for name in dict.fromkeys(only or project.plans)]
    any_failed = False
    with ExitStack() as stack:
        runner = _FlowRunner(project, stack)
        for plan in plans:
            began = datetime.now(UTC)
            if force or accept or not is_up_to_date(project, plan):
                ending = runner.run(plan, FlowParameters.of(project, plan, force, accept))
            else:
                ending = UNCHANGED
            if ending.status == "failed":
                any_failed = True
            yield RunSummary(project, plan, ending, follow_up_dataset(project, plan, FinishedRun(began, ending)))
    try:
        write_index(project)
    except OSError:
        # A full disk stops the index too, and must not hide what it did to the data sets.
        if not any_failed:
            raise


class _FlowRunner:
    """Runs the flow. Prefect takes seconds to start, so it is started at the first run, and tried only once."""

    def __init__(self, project: Project, stack: ExitStack) -> None:
        self._project, self._stack = project, stack
        self._supervisor: Supervisor | None = None
        self._fault_at_start: Exception | None = None

    def run(self, plan: Plan, parameters: FlowParameters) -> RunEnding:
        try:
            supervisor = self._started()
            # Prefect may be imported only once its server is chosen.
            from prefect import get_client

            from lifelaw_flows.flow import report_on
            from lifelaw_flows.service.flow_runs import owner_tag

            with get_client(sync_client=True) as client:
                flow_run = client.create_flow_run(
                    report_on, name=plan.name, parameters=parameters.model_dump(), tags=[owner_tag(self._project, plan)]
                )
            return supervisor.run(self._project, plan, flow_run.id, parameters)
        except Exception as error:
            return failed_ending(self._project.root, plan.options.lang, error)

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
