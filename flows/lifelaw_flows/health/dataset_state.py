"""How a data set stands now: its runs, its alarms and its problems. Looking changes nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from lifelaw.report.document import Callout
from lifelaw.support.translation import Translator
from lifelaw_flows.health.failures import failure_problem
from lifelaw_flows.health.notices import delivery_problems
from lifelaw_flows.health.problems import ReportingProblem
from lifelaw_flows.health.shrunken_exports import shrunk_problem
from lifelaw_flows.health.stale_records import stale_problem
from lifelaw_flows.notify.channels import addresses_of
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.storage.ledger import Ledger, read_ledger
from lifelaw_flows.storage.manifest import Manifest
from lifelaw_flows.storage.store import Store

_ALARMS_SHOWN = 5


@dataclass(frozen=True)
class DatasetState:
    """A data set's `runs`, oldest first, the time of its last check, and the `problems` that stand today."""

    runs: list[Manifest]
    checked: datetime | None
    problems: list[ReportingProblem]

    @property
    def alarms(self) -> list[str]:
        return self.runs[-1].summary.alarms if self.runs else []

    def alarm_callout(self, headline: str) -> Callout:
        return Callout(headline, self.alarms[:_ALARMS_SHOWN], "alarm")


def state_of(project: Project, plan: Plan, ledger: Ledger | None = None) -> DatasetState:
    """The data set's state. A caller who has its `ledger` open passes it, since the stored one may be behind."""
    store = Store(project, plan)
    runs = store.runs()
    ledger = ledger or read_ledger(store.notes)
    problems = [failure_problem(ledger.failure, has_reports=bool(runs))] if ledger.failure else []
    problems += record_problems(project, plan, runs)
    problems += delivery_problems(ledger, addresses_of([plan]), Translator(project.lang))
    return DatasetState(runs=runs, checked=ledger.checked, problems=problems)


def record_problems(project: Project, plan: Plan, runs: Sequence[Manifest]) -> list[ReportingProblem]:
    """Whether the records of the last of these runs have shrunk, or are stale as of today."""
    if not runs:
        return []
    found = (shrunk_problem(plan, runs[-1]), stale_problem(project, plan, runs))
    return [problem for problem in found if problem]
