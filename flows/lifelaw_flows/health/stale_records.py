"""Records that have stopped coming."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from itertools import takewhile

from lifelaw.support.translation import Message
from lifelaw_flows.health.problems import ReportingProblem
from lifelaw_flows.project import cron
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.project.sources import last_modified
from lifelaw_flows.storage.manifest import Manifest

# Without `stale_after`, a scheduled data set may go without news for a quarter, or two of its periods if that is more.
_QUIET_DAYS = 92
_QUIET_PERIODS = 2


def stale_problem(project: Project, plan: Plan, runs: Sequence[Manifest]) -> ReportingProblem | None:
    """The problem, if the records of the last of these runs end, or last changed, too long ago."""
    days = _days_allowed(plan)
    if days is None:
        return None
    as_of = runs[-1].summary.as_of
    if plan.stale_after and as_of:
        kind, since = "ended", date.fromisoformat(as_of[:10])
    else:
        kind, since = "quiet", _last_change(project, plan, runs)
    if (datetime.now(UTC).date() - since).days <= days:
        return None
    details = [Message(f"project.stale.{kind}", {"date": str(since), "days": days}), Message("project.stale.remedy")]
    return ReportingProblem("stale", details)


def _days_allowed(plan: Plan) -> int | None:
    """How old the records may be, or None if they never go stale."""
    if plan.stale_after == 0:
        return None
    if plan.stale_after is not None:
        return plan.stale_after
    if not plan.schedule or plan.options.as_of is not None:
        return None
    return max(_QUIET_DAYS, _QUIET_PERIODS * cron.longest_gap(plan.schedule).days)


def _last_change(project: Project, plan: Plan, runs: Sequence[Manifest]) -> date:
    """The day on which the last run's records arrived. Writing the same records again is no change."""
    *_, first_alike = takewhile(lambda run: run.records == runs[-1].records, reversed(runs))
    modified = last_modified(project, plan)
    if modified is None:
        return first_alike.made_at.date()
    return min(first_alike.made_at, modified).date()
