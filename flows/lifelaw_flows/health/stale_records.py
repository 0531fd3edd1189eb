"""Faults of the feed of records that no single file shows: it has stopped, or an export has shrunk."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from itertools import takewhile

from lifelaw.support.translation import Message
from lifelaw_flows.health.problems import Problem
from lifelaw_flows.project import cron
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.project.sources import last_modified
from lifelaw_flows.storage.manifest import Manifest

# Without `stale_after`, a scheduled data set may go without news for a quarter, or two of its periods if that is more.
_QUIET_DAYS = 92
_QUIET_PERIODS = 2


def stale_problem(project: Project, plan: Plan, runs: Sequence[Manifest]) -> Problem | None:
    as_of = runs[-1].summary.as_of
    if plan.stale_after and as_of:
        kind, since, days = "ended", date.fromisoformat(as_of[:10]), plan.stale_after
    elif plan.stale_after:
        kind, since, days = "quiet", _last_news(project, plan, runs), plan.stale_after
    elif plan.stale_after is None and plan.schedule and plan.options.as_of is None:
        days = max(_QUIET_DAYS, _QUIET_PERIODS * cron.longest_gap(plan.schedule).days)
        kind, since = "quiet", _last_news(project, plan, runs)
    else:
        return None
    if (datetime.now(UTC).date() - since).days <= days:
        return None
    details = [Message(f"project.stale.{kind}", {"date": str(since), "days": days}), Message("project.stale.remedy")]
    return Problem("stale", details, key=str(since))


def _last_news(project: Project, plan: Plan, runs: Sequence[Manifest]) -> date:
    """When these records arrived. An export that is written again with the same records is no news."""
    *_, first_alike = takewhile(lambda run: run.records == runs[-1].records, reversed(runs))
    modified = last_modified(project, plan)
    return min(first_alike.made_at, modified or first_alike.made_at).date()
