"""How a data set stands now: its runs, its alarms and its problems. Looking changes nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from lifelaw.report.document import Callout
from lifelaw.support.translation import Translator
from lifelaw_flows.health.failures import failure_problem
from lifelaw_flows.health.notices import in_brief
from lifelaw_flows.health.overdue_runs import overdue_problem
from lifelaw_flows.health.problems import ReportingProblem
from lifelaw_flows.health.shrunken_exports import shrunk_problem
from lifelaw_flows.health.stale_records import stale_problem
from lifelaw_flows.health.undelivered import delivery_problems
from lifelaw_flows.notify.channels import recipients_of
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.storage.ledger import Concern, Ledger, read_ledger
from lifelaw_flows.storage.manifest import Manifest
from lifelaw_flows.storage.store import Store

_ALARMS_SHOWN = 5


@dataclass(frozen=True)
class DatasetState:
    """A data set's `runs`, oldest first, the `problems` that stand today, and its `ledger`."""

    runs: list[Manifest]
    problems: list[ReportingProblem]
    ledger: Ledger

    @property
    def checked(self) -> datetime | None:
        return self.ledger.checked

    @property
    def alarms(self) -> list[str]:
        """Those of the last report, and earlier ones that it could not test."""
        if not self.runs:
            return []
        untested = [alarm.headline for alarm in self._followed_alarms if alarm.last_run != self.runs[-1].run]
        return [*self.runs[-1].summary.alarms, *untested]

    @property
    def awaits_acknowledgement(self) -> bool:
        return any(not concern.acknowledged for concern in self.ledger.concerns)

    @property
    def _followed_alarms(self) -> list[Concern]:
        if self.ledger.alarms_of != self.runs[-1].run:
            return []
        return [concern for concern in self.ledger.concerns if concern.topic == "alarm"]

    def alarm_callout(self, headline: str, words: Translator) -> Callout:
        """The alarms, and then which of them are new, since when the others stand, and if they are acknowledged."""
        lines, alarms = self.alarms[:_ALARMS_SHOWN], self._followed_alarms
        new = [alarm for alarm in alarms if alarm.first_run == self.runs[-1].run]
        if older := [alarm for alarm in alarms if alarm not in new]:
            if new:
                lines.append(words("project.concern.new", findings=in_brief(new, words)))
            since = min(alarm.since for alarm in older).date()
            lines.append(words("project.concern.standing", date=str(since), findings=in_brief(older, words)))
        acknowledged = [alarm.acknowledged for alarm in alarms if alarm.acknowledged]
        if alarms and len(acknowledged) == len(alarms):
            lines.append(words("project.concern.acknowledged", date=str(max(acknowledged).date())))
        return Callout(headline, lines, "alarm")


def state_of(project: Project, plan: Plan, ledger: Ledger | None = None) -> DatasetState:
    """The data set's state. A caller who has its `ledger` open passes it, since the stored one may be behind."""
    store, words = Store(project, plan), Translator(project.lang)
    runs = store.runs()
    ledger = ledger or read_ledger(store.notes)
    problems = [failure_problem(ledger.failure, has_reports=bool(runs))] if ledger.failure else []
    if overdue := overdue_problem(plan, ledger, store):
        problems.append(overdue)
    problems += record_problems(project, plan, runs)
    problems += delivery_problems(ledger, recipients_of([plan], words), words)
    return DatasetState(runs=runs, problems=problems, ledger=ledger)


def record_problems(project: Project, plan: Plan, runs: Sequence[Manifest]) -> list[ReportingProblem]:
    """Whether the records of the last of these runs have shrunk, or are stale as of today."""
    if not runs:
        return []
    found = (shrunk_problem(plan, runs[-1]), stale_problem(project, plan, runs))
    return [problem for problem in found if problem]
