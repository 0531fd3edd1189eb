"""Keeping Prefect's record of a data set's runs true and short. Prefect's server must have been chosen."""

import hashlib
import secrets
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from uuid import UUID

from filelock import FileLock
from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import ArtifactFilter, FlowRunFilter, TaskRunFilter
from prefect.client.schemas.objects import TERMINAL_STATES
from prefect.client.schemas.sorting import FlowRunSort
from prefect.states import Cancelled, Completed, Crashed, State

from lifelaw.support.storage import write_file
from lifelaw.support.translation import Translator
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.storage.run_ending import RunEnding

TAG_PREFIX = "lifelaw-"
# The name of the state of a run that made no report, since nothing had changed or another run stood for it.
SKIPPED = "Skipped"
UNFINISHED = {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}
# Prefect learns of task runs by events, which it records a moment after they are sent.
_RECORDING_SECONDS = 2


def owner_tag(project: Project, plan: Plan) -> str:
    """The tag of this data set's deployment and runs, which no project elsewhere has, whatever its path."""
    file = project.state_folder / "project-id"
    with FileLock(file.with_suffix(".lock")):
        if not file.exists():
            write_file(file, secrets.token_hex(8).encode())
    return TAG_PREFIX + hashlib.sha256(f"{file.read_text()} {project.config} {plan.name}".encode()).hexdigest()[:8]


def record_ending(project: Project, plan: Plan, flow_run: UUID, ending: RunEnding) -> None:
    """Shows in Prefect how the run has ended, and tidies up after earlier ones. The server may be what has failed."""
    words = Translator(project.lang)
    with suppress(Exception), get_client(sync_client=True) as client:
        if ending.status == "failed":
            close_flow_run(client, flow_run, ending.text)
        elif ending.status == "unchanged":
            skipped: State[None] = Completed(name=SKIPPED, message=words("project.status.unchanged"))
            client.set_flow_run_state(flow_run, skipped, force=True)
        own = {"tags": {"all_": [owner_tag(project, plan)]}}
        # A command that was killed closed nothing, and no run outlasts its time limit.
        too_early = {"before_": datetime.now(UTC) - timedelta(seconds=plan.timeout)}
        abandoned = FlowRunFilter.model_validate({**own, "state": UNFINISHED, "start_time": too_early})
        for run in client.read_flow_runs(flow_run_filter=abandoned):
            close_flow_run(client, run.id, words("project.reason.abandoned"))
        if plan.keep:
            for state_name in ({"any_": [SKIPPED]}, {"not_any_": [SKIPPED]}):
                ended = {"type": {"any_": list(TERMINAL_STATES)}, "name": state_name}
                _delete_all_but_last(client, FlowRunFilter.model_validate({**own, "state": ended}), plan.keep)


def close_flow_run(client: SyncPrefectClient, flow_run: UUID, reason: str) -> None:
    """Ends a flow run whose process has gone, and its task runs. They would stay "Running" for ever."""
    state = client.read_flow_run(flow_run).state
    if state is None or state.is_completed() or state.is_failed():
        return
    final_state = Cancelled if state.is_cancelling() or state.is_cancelled() else Crashed
    if not state.is_final():
        client.set_flow_run_state(flow_run, final_state(message=reason), force=True)
    time.sleep(_RECORDING_SECONDS)
    unfinished = TaskRunFilter.model_validate(
        {"flow_run_id": {"any_": [flow_run]}, "state": {"type": {"any_": ["SCHEDULED", "PENDING", "RUNNING"]}}}
    )
    for task_run in client.read_task_runs(task_run_filter=unfinished):
        client.set_task_run_state(task_run.id, final_state(message=reason), force=True)


def _delete_all_but_last(client: SyncPrefectClient, runs: FlowRunFilter, keep: int) -> None:
    """Prefect deletes a run's task runs and logs with it, but not its artifacts."""
    for run in client.read_flow_runs(flow_run_filter=runs, sort=FlowRunSort.EXPECTED_START_TIME_DESC, offset=keep):
        of_run = ArtifactFilter.model_validate({"flow_run_id": {"any_": [run.id]}})
        for artifact in client.read_artifacts(artifact_filter=of_run):
            client.delete_artifact(artifact.id)
        client.delete_flow_run(run.id)
