"""How a data set, and the service as a whole, stand now. Looking changes nothing."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from lifelaw.report.document import Callout
from lifelaw.support.translation import Message, Translator
from lifelaw_flows.health.notices import undelivered
from lifelaw_flows.health.problems import Kind, Problem, quoted
from lifelaw_flows.health.shrunken_exports import shrunk_problem
from lifelaw_flows.health.stale_records import stale_problem
from lifelaw_flows.notify.channels import addresses
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.storage.ledger import Ledger, read_ledger
from lifelaw_flows.storage.manifest import Manifest
from lifelaw_flows.storage.run_status import Attempt
from lifelaw_flows.storage.store import Store

_ALARMS_SHOWN = 5


@dataclass(frozen=True)
class Standing:
    runs: list[Manifest]
    checked: datetime | None
    problems: list[Problem]

    @property
    def alarms(self) -> list[str]:
        return self.runs[-1].summary.alarms if self.runs else []

    def alarm_callout(self, headline: str) -> Callout:
        return Callout(headline, self.alarms[:_ALARMS_SHOWN], "alarm")


def standing_of(project: Project, plan: Plan, ledger: Ledger | None = None) -> Standing:
    store = Store(project, plan)
    runs, ledger = store.runs(), ledger or read_ledger(store.state)
    problems = [_failure(ledger.failure, has_reports=bool(runs))] if ledger.failure else []
    problems += record_problems(project, plan, runs)
    problems += undelivered(ledger, addresses(plan.notify), Translator(project.lang))
    return Standing(runs=runs, checked=ledger.checked, problems=problems)


def service_notes(project: Project) -> Path:
    """The folder of the ledger for what concerns no single data set."""
    return project.state / "service.notes"


def _failure(attempt: Attempt, has_reports: bool) -> Problem:
    details = quoted(attempt.text)
    if has_reports:
        details.append(Message("project.kept"))
    # The same fault may come with another row, port or temporary name each time.
    gist = re.sub(r"\w*\d\w*", "", attempt.text.partition("\n")[0])
    kind: Kind = "disk_full" if attempt.cause == "disk_full" else "failed"
    return Problem(kind, details, key=hashlib.sha256(gist.encode()).hexdigest()[:16])


def record_problems(project: Project, plan: Plan, runs: Sequence[Manifest]) -> list[Problem]:
    """As they stand today, for the last of the runs."""
    if not runs:
        return []
    found = (shrunk_problem(plan, runs[-1]), stale_problem(project, plan, runs))
    return [problem for problem in found if problem]
