"""What follows every run, however it ended: people are told, and the pages are brought up to date.

It needs no Prefect, so it works when that is what has failed.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from lifelaw.support.translation import Translator
from lifelaw_flows.health.dataset_state import DatasetState, record_problems, state_of
from lifelaw_flows.health.notices import delivery_problems, post_problems, post_report
from lifelaw_flows.health.problems import ReportingProblem
from lifelaw_flows.notify.channels import addresses_of
from lifelaw_flows.notify.outbox import deliver
from lifelaw_flows.pages.latest import write_latest
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.storage import disk
from lifelaw_flows.storage.ledger import Ledger, open_ledger, save_ledger
from lifelaw_flows.storage.pruning import prune
from lifelaw_flows.storage.run_ending import RunEnding
from lifelaw_flows.storage.store import Store


@dataclass(frozen=True)
class FinishedRun:
    """When a run began, and how it ended."""

    began: datetime
    ending: RunEnding


def follow_up_dataset(project: Project, plan: Plan, finished: FinishedRun | None = None) -> DatasetState:
    """Sends what is due to be sent, removes old runs, rewrites `latest.html`, and gives the data set's state.

    It is also called with no `finished` run, to retry the outbox and to notice records that have gone stale.
    """
    store, words = Store(project, plan), Translator(plan.options.lang)
    disk.manage_reserve(project)
    with open_ledger(store.notes) as ledger:
        if finished:
            ledger.checked = finished.began
            ledger.failure = finished.ending if finished.ending.status == "failed" else None
        _post_notices(project, plan, store, ledger)
        deliver(ledger, store.notes, addresses_of([plan]), words, store)
        # On a full disk the next run fails, and says so.
        with suppress(OSError):
            if plan.keep:
                prune(store, plan.keep, unsent=[notice.run for notice in ledger.outbox])
        state = state_of(project, plan, ledger)
        save_ledger(store.notes, ledger)
        with suppress(OSError):
            write_latest(store, state, words)
    return state


def follow_up_service(project: Project, problems: Sequence[ReportingProblem]) -> list[ReportingProblem]:
    """Sends the problems that stop all reports to every address that asks for problems, and gives those to show."""
    words, folder = Translator(project.lang), project.state_folder / "service.notes"
    to = addresses_of(plan for plan in project.plans.values() if "problem" in plan.notify_on)
    disk.manage_reserve(project)
    with open_ledger(folder) as ledger:
        post_problems(ledger, project.root.name, problems, ["problem"] if to else [], words)
        save_ledger(folder, ledger)
        deliver(ledger, folder, to, words, store=None)
    if not ledger.outbox:
        return list(problems)
    return [*problems, *delivery_problems(ledger, to, words)]


def _post_notices(project: Project, plan: Plan, store: Store, ledger: Ledger) -> None:
    """Puts the notices of new reports and problems in the outbox. A run counts as announced once that is saved."""
    unannounced, runs = store.unannounced("message"), store.runs()
    for run in unannounced:
        so_far = [earlier for earlier in runs if earlier.run <= run.run]
        shown = [problem for problem in record_problems(project, plan, so_far) if problem.kind in run.problems]
        post_report(ledger, plan, store, run, shown)
    # That mail is not getting through is shown on the pages, and not mailed.
    problems = [problem for problem in state_of(project, plan, ledger).problems if problem.kind != "undelivered"]
    topics = plan.notify_on if plan.notify else frozenset()
    post_problems(ledger, plan.name, problems, topics, Translator(plan.options.lang))
    if save_ledger(store.notes, ledger):
        for run in unannounced:
            store.note_announced(run.run, "message")
