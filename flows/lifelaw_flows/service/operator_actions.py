"""What the operator does about messages, from the terminal or the pages: acknowledging, and dropping."""

from collections.abc import Collection
from pathlib import Path

from lifelaw_flows.health import concerns
from lifelaw_flows.project.config import Project
from lifelaw_flows.service.after_run import follow_up_dataset
from lifelaw_flows.storage.ledger import Concern, Notice, open_ledger, read_ledger
from lifelaw_flows.storage.store import Store

ALL = "all"


def acknowledge(project: Project, dataset: str | None) -> list[Concern]:
    """Stops the reminders of all that stands for a data set, or for the whole project, and gives that."""
    for plan in [project.plan(dataset)] if dataset else project.plans.values():
        store = Store(project, plan)
        if store.runs() and read_ledger(store.notes).alarms_of is None:
            follow_up_dataset(project, plan)  # An earlier release did not list the alarms that stand.
    acknowledged = []
    for folder in _ledger_folders(project, dataset):
        with open_ledger(folder) as ledger:
            acknowledged += concerns.acknowledge(ledger)
    return acknowledged


def drop_messages(project: Project, dataset: str | None, names: Collection[str]) -> list[Notice]:
    """Takes the waiting messages of these names, or `ALL`, out of the outboxes, and gives them."""
    dropped = []
    for folder in _ledger_folders(project, dataset):
        with open_ledger(folder) as ledger:
            dropped += [notice for notice in ledger.outbox if notice.id in names or ALL in names]
            ledger.outbox = [notice for notice in ledger.outbox if notice not in dropped]
    return dropped


def _ledger_folders(project: Project, dataset: str | None) -> list[Path]:
    if dataset:
        return [Store(project, project.plan(dataset)).notes]
    return [project.service_notes, *(Store(project, plan).notes for plan in project.plans.values())]
