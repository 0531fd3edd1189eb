"""The data sets as Prefect deployments, and their runs as they come due.

No concurrency limit is set in Prefect: a killed run keeps its slot there across restarts, and all later runs are then
cancelled. The dispatcher starts one run of a data set at a time instead.
"""

from datetime import UTC, datetime
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import DeploymentFilter, FlowRunFilter
from prefect.client.schemas.responses import DeploymentResponse, FlowRunResponse, SetStateStatus
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron
from prefect.states import Cancelled, Pending, State
from prefect.types.entrypoint import EntrypointType

from lifelaw.support.storage import plain_name
from lifelaw.support.translation import Translator
from lifelaw_flows.flow import report_on
from lifelaw_flows.health.overdue_runs import next_run_due
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.service.flow_runs import SKIPPED, TAG_PREFIX, UNFINISHED, close_flow_run, owner_tag
from lifelaw_flows.service.supervisor import FlowParameters
from lifelaw_flows.storage.ledger import open_ledger
from lifelaw_flows.storage.store import Store


class Deployment:
    """One data set's deployment. Making one registers it with Prefect, or brings its registration up to date."""

    def __init__(self, client: SyncPrefectClient, project: Project, plan: Plan) -> None:
        self._client, self._words = client, Translator(project.lang)
        self.schedule, self._tag = plan.zoned_schedule, owner_tag(project, plan)
        definition = report_on.to_deployment(
            name=self._free_name(project, plan),
            description=self._words("project.serve.description"),
            parameters={"config": str(project.config), "dataset": plan.name, "lang": project.lang_override},
            schedules=[Cron(plan.schedule, timezone=plan.timezone)] if plan.schedule else [],
            tags=[self._tag],
            paused=False,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        assert isinstance(definition, RunnerDeployment)
        self.id = UUID(str(definition.apply()))

    def _free_name(self, project: Project, plan: Plan) -> str:
        """The usual name, unless that is another data set's: Prefect would overwrite it without a word."""
        usual = f"{plain_name(project.root.name)}-{plan.folder}".replace(".", "-")
        unique = f"{usual}-{self._tag.removeprefix(TAG_PREFIX)}"
        if self._registered_as(unique):
            return unique
        holder = self._registered_as(usual)
        if holder is None or self._tag in holder.tags:
            return usual
        # An earlier release set no tag.
        is_untagged = not any(tag.startswith(TAG_PREFIX) for tag in holder.tags)
        runs_on = holder.parameters.get("config"), holder.parameters.get("dataset")
        return usual if is_untagged and runs_on == (str(project.config), plan.name) else unique

    def _registered_as(self, name: str) -> DeploymentResponse | None:
        try:
            return self._client.read_deployment_by_name(f"{report_on.name}/{name}")
        except ObjectNotFound:
            return None

    def is_still_ours(self) -> bool:
        """Whether it has been neither deleted nor overwritten, as by a namesake that was starting at the same time."""
        try:
            return self._tag in self._client.read_deployment(self.id).tags
        except ObjectNotFound:
            return False

    def run_now(self, force: bool = False) -> UUID:
        """Asks for a run, and gives its id. It starts as soon as no other of this data set is going."""
        return self._client.create_flow_run_from_deployment(self.id, parameters={"force": force}).id

    def close_interrupted_runs(self) -> bool:
        """Marks the unfinished runs as crashed, and says whether there were any. None of ours may be going."""
        own = DeploymentFilter.model_validate({"id": {"any_": [self.id]}})
        unfinished = FlowRunFilter.model_validate({"state": UNFINISHED})
        runs = self._client.read_flow_runs(deployment_filter=own, flow_run_filter=unfinished)
        for run in runs:
            close_flow_run(self._client, run.id, self._words("project.reason.stopped"))
        return bool(runs)

    def due_runs(self) -> list[FlowRunResponse]:
        """The runs whose time has come, oldest first. Asking also tells Prefect that the deployment is being served."""
        return self._client.get_scheduled_flow_runs_for_deployments([self.id], scheduled_before=datetime.now(UTC))

    def claim_next_run(self) -> FlowRunResponse | None:
        """Takes the next run that is due, if there is one.

        All that were asked for by hand run, in turn. The scheduled ones are merged into one, so that no backlog builds.
        """
        due = self.due_runs()
        if not due:
            return None
        chosen = next((run for run in due if not run.auto_scheduled), due[-1])
        for run in due:
            if run.auto_scheduled and run is not chosen:
                merged: State[None] = Cancelled(name=SKIPPED, message=self._words("project.serve.merged"))
                self._client.set_flow_run_state(run.id, merged)
        answer = self._client.set_flow_run_state(chosen.id, Pending()).status
        return chosen if answer == SetStateStatus.ACCEPT else None

    def is_cancelled(self, flow_run: UUID) -> bool:
        try:
            state = self._client.read_flow_run(flow_run).state
        except ObjectNotFound:
            return True
        return state is not None and (state.is_cancelling() or state.is_cancelled())

    def pause(self) -> None:
        """Pauses the schedule, so that a server that outlives us does not pile up runs."""
        self._client.pause_deployment(self.id)


def parameters_of(run: FlowRunResponse, project: Project, plan: Plan) -> FlowParameters:
    """The parameters to run with. Whoever starts a run in Prefect may force it, but not point it at another project."""
    given = run.parameters
    return FlowParameters.of(project, plan, force=bool(given.get("force")), accept=bool(given.get("accept")))


def missed_a_run(project: Project, plan: Plan) -> bool:
    """Whether the last run met a full disk, or another has come due since. It also notes a changed schedule.

    Prefect cannot say: it forgets the runs that are due whenever a deployment is registered.
    """
    now = datetime.now(UTC)
    with open_ledger(Store(project, plan).notes) as ledger:
        if ledger.schedule != plan.zoned_schedule or ledger.scheduled_since is None:
            ledger.schedule, ledger.scheduled_since = plan.zoned_schedule, now
    if ledger.failure and ledger.failure.cause == "disk_full":
        return True
    due = next_run_due(plan, ledger)
    return due is not None and due <= now
