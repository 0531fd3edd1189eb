"""What follows every run, however it ended: people are told, and the pages are brought up to date.

It needs no Prefect, so it works when that is what has failed.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from lifelaw.support.translation import Translator
from lifelaw_flows.health.dataset_state import Standing, record_problems, service_notes, standing_of
from lifelaw_flows.health.notices import post_problems, post_report, undelivered
from lifelaw_flows.health.problems import Problem
from lifelaw_flows.notify.channels import addresses
from lifelaw_flows.notify.outbox import deliver
from lifelaw_flows.pages.latest import write_latest
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.storage import disk
from lifelaw_flows.storage.ledger import Ledger, open_ledger, save_ledger
from lifelaw_flows.storage.pruning import prune
from lifelaw_flows.storage.run_status import Attempt
from lifelaw_flows.storage.store import Store


@dataclass(frozen=True)
class Check:
    """A run that has come to an end."""

    began: datetime
    attempt: Attempt


def review_dataset(project: Project, plan: Plan, check: Check | None = None) -> Standing:
    """With no `check`, it only retries the outbox and notices what the passing of time has made stale."""
    store, words = Store(project, plan), Translator(plan.options.lang)
    disk.manage_reserve(project)
    with open_ledger(store.state) as ledger:
        if check:
            ledger.checked = check.began
            ledger.failure = check.attempt if check.attempt.status == "failed" else None
        _post(project, plan, store, ledger)
        deliver(ledger, store.state, addresses(plan.notify), words, store)
        # On a full disk the next run fails, and says so.
        with suppress(OSError):
            if plan.keep:
                prune(store, plan.keep, unsent=[notice.run for notice in ledger.outbox])
        standing = standing_of(project, plan, ledger)
        save_ledger(store.state, ledger)
        with suppress(OSError):
            write_latest(store, standing, words)
    return standing


def review_service(project: Project, problems: Sequence[Problem]) -> list[Problem]:
    """What stops all reports is told to every address that asks for problems. Gives the problems to show."""
    words, folder = Translator(project.lang), service_notes(project)
    asking = [address for plan in project.plans.values() if "problem" in plan.notify_on for address in plan.notify]
    to = addresses(list(dict.fromkeys(asking)))
    disk.manage_reserve(project)
    with open_ledger(folder) as ledger:
        post_problems(ledger, project.root.name, problems, ["problem"] if to else [], words)
        save_ledger(folder, ledger)
        deliver(ledger, folder, to, words, store=None)
    return [*problems, *undelivered(ledger, to, words)] if ledger.outbox else list(problems)


def _post(project: Project, plan: Plan, store: Store, ledger: Ledger) -> None:
    """Notices are saved before any is sent, and a run is owed its notice until then."""
    owing, runs = store.owing("message"), store.runs()
    for run in owing:
        so_far = [each for each in runs if each.run <= run.run]
        shown = [problem for problem in record_problems(project, plan, so_far) if problem.kind in run.problems]
        post_report(ledger, plan, store, run, shown)
    # That mail is not getting through is shown on the pages, and not mailed.
    problems = [each for each in standing_of(project, plan, ledger).problems if each.kind != "undelivered"]
    topics = plan.notify_on if plan.notify else frozenset()
    post_problems(ledger, plan.name, problems, topics, Translator(plan.options.lang))
    if save_ledger(store.state, ledger):
        for run in owing:
            store.note_announced(run.run, "message")
