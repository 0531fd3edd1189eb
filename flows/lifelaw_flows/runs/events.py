"""What a run leaves in Prefect besides its logs: a summary, and an event for an alarm."""

import hashlib
import re
import textwrap
import uuid

from prefect.artifacts import create_markdown_artifact
from prefect.events import emit_event
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from lifelaw_flows.project.config import Plan
from lifelaw_flows.storage.store import Store

_ALARMS_IN_EVENT = 50
_FLUSH_SECONDS = 30


def leave_summary(plan: Plan, first_screen: str) -> None:
    """Leaves a new report's first screen as the artifact under the data set's key."""
    create_markdown_artifact(_verbatim(first_screen), key=_key(plan))


def leave_reason(reason: str) -> None:
    """Leaves the reason for a failure. It has no key, since Prefect shows only the newest artifact of each."""
    create_markdown_artifact(_verbatim(reason))


def emit_alarms(plan: Plan, store: Store) -> None:
    """Emits the event for each run with an alarm, also for earlier ones that were stopped before they could."""
    for run in store.unannounced("event"):
        emit_event(
            event="lifelaw.alarm",
            # The same for the same run, so that an event that is sent twice is stored once.
            id=uuid.uuid5(uuid.NAMESPACE_URL, store.report(run.run).as_uri()),
            resource={"prefect.resource.id": f"lifelaw.dataset.{_key(plan)}", "prefect.resource.name": plan.name},
            payload={
                "dataset": plan.name,
                "alarms": run.summary.alarms[:_ALARMS_IN_EVENT],
                "report": str(store.report(run.run)),
            },
        )
        if flush():
            store.note_announced(run.run, "event")


def flush() -> bool:
    """Waits for the events and logs that are sent in the background, and says whether all were sent."""
    sending = [worker.drain_all(timeout=_FLUSH_SECONDS, at_exit=False) for worker in (EventsWorker, APILogWorker)]
    return not any(futures.not_done for futures in sending)  # type: ignore[union-attr]


def _verbatim(text: str) -> str:
    """The text indented, so that Markdown shows users' names as they are."""
    return textwrap.indent(text, "    ", lambda line: True)


def _key(plan: Plan) -> str:
    """The data set's name in the small Latin letters, digits and dashes that Prefect allows, with a hash if changed."""
    plain = re.sub(r"[^a-z0-9]+", "-", plan.name).strip("-")
    if plain == plan.name:
        return plain
    return f"{plain}-{hashlib.sha256(plan.name.encode()).hexdigest()[:8]}".strip("-")
