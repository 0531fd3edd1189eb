"""What follows every run, however it ended: people are told, and the pages are brought up to date.

It needs no Prefect, so it works when that is what has failed.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

from lifelaw.support.translation import Translator
from lifelaw_flows.health.concerns import follow_alarms, follow_problems
from lifelaw_flows.health.dataset_state import DatasetState, state_of
from lifelaw_flows.health.notices import Audience, Situation, post_notice
from lifelaw_flows.health.overdue_runs import is_under_way
from lifelaw_flows.health.problems import ReportingProblem
from lifelaw_flows.health.undelivered import delivery_problems
from lifelaw_flows.notify.channels import recipients_of
from lifelaw_flows.notify.heartbeat import beat
from lifelaw_flows.notify.outbox import Outbox
from lifelaw_flows.pages.latest import write_latest
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.storage import disk
from lifelaw_flows.storage.ledger import Ledger, open_ledger, save_ledger
from lifelaw_flows.storage.manifest import Manifest
from lifelaw_flows.storage.pruning import prune
from lifelaw_flows.storage.run_ending import RunEnding
from lifelaw_flows.storage.store import Store


@dataclass(frozen=True)
class FinishedRun:
    """When a run began, and how it ended."""

    began: datetime
    ending: RunEnding


def follow_up_dataset(
    project: Project, plan: Plan, finished: FinishedRun | None = None, insist: bool = False
) -> DatasetState:
    """Sends what is due to be sent, removes old runs, rewrites `latest.html`, and gives the data set's state.

    It is also called with no `finished` run, to remind, to retry the outbox and to notice problems that come with
    time. With `insist`, every waiting message is tried, whether or not that is due.
    """
    store, words = Store(project, plan), Translator(plan.options.lang)
    disk.manage_reserve(project)
    with open_ledger(store.notes) as ledger:
        if finished:
            ledger.checked, ledger.ended = finished.began, datetime.now(UTC)
            ledger.failure = finished.ending if finished.ending.status == "failed" else None
        # A backfill stores old reports as it goes, and what they hold is no news.
        if finished or not is_under_way(plan, ledger, store):
            _post_notices(project, plan, store, ledger)
        Outbox(ledger, store.notes, plan.name, recipients_of([plan], words), words, store).deliver(insist)
        if not plan.heartbeat:
            ledger.heartbeat_fault = None
        elif finished and not ledger.failure:
            ledger.heartbeat_fault = beat(plan.heartbeat, words)
        # On a full disk the next run fails, and says so.
        with suppress(OSError):
            if plan.keep:
                prune(store, plan.keep, unsent=[notice.run for notice in ledger.outbox])
        state = state_of(project, plan, ledger)
        save_ledger(store.notes, ledger)
        with suppress(OSError):
            write_latest(store, state, words)
    return state


def follow_up_service(
    project: Project, problems: Sequence[ReportingProblem] | None, insist: bool = False
) -> list[ReportingProblem]:
    """Sends the problems that stop all reports to every address that asks for problems, and gives those to show.

    Only the service knows its `problems`. Anyone else passes None, and just has the outbox tried.
    """
    words, folder, subject = Translator(project.lang), project.service_notes, project.root.name
    recipients = recipients_of((plan for plan in project.plans.values() if "problem" in plan.notify_on), words)
    disk.manage_reserve(project)
    with open_ledger(folder) as ledger:
        if problems is not None:
            audience = Audience(subject, ["problem"] if recipients else [], project.remind_after, words)
            post_notice(ledger, audience, Situation(problems, follow_problems(ledger, problems, words)))
            save_ledger(folder, ledger)
        Outbox(ledger, folder, subject, recipients, words).deliver(insist)
    undelivered = delivery_problems(ledger, recipients, words) if ledger.outbox else []
    return [*(problems or []), *undelivered]


def _post_notices(project: Project, plan: Plan, store: Store, ledger: Ledger) -> None:
    """Puts the notices that are due in the outbox. A run counts as announced once that is saved."""
    words = Translator(plan.options.lang)
    audience = Audience(plan.name, plan.notify_on if plan.notify else [], plan.remind_after, words, store)
    state = state_of(project, plan, ledger)
    # That mail is not getting through is shown on the pages, and mailed only when a message is given up.
    problems = [problem for problem in state.problems if problem.kind != "undelivered"]
    unannounced = store.unannounced("message")
    new_runs = [run for run in unannounced if run.run > (ledger.alarms_of or "")]
    if ledger.alarms_of is None:
        _take_over_alarms(ledger, store, [run for run in state.runs if run not in new_runs])
    over = follow_problems(ledger, problems, words)
    for run in new_runs:
        over += follow_alarms(ledger, store, run)
        post_notice(ledger, audience, Situation(problems, over, run, has_new_report=True))
        over = []
    if not new_runs:
        post_notice(ledger, audience, Situation(problems, over, state.runs[-1] if state.runs else None))
    if save_ledger(store.notes, ledger):
        for run in unannounced:
            store.note_announced(run.run, "message")


def _take_over_alarms(ledger: Ledger, store: Store, announced: Sequence[Manifest]) -> None:
    """Starts to follow the alarms of a ledger that an earlier release kept, without sending them again."""
    if not announced:
        return
    follow_alarms(ledger, store, announced[-1])
    for concern in ledger.concerns:
        if concern.topic == "alarm" and ledger.alarm_told:
            concern.told = datetime.now(UTC)
