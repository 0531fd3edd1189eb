"""Faults of the feed of records that no single file shows: it has stopped, or an export has shrunk."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from itertools import takewhile

from lifelaw.analysis.monitoring.losses import Loss, losses_since
from lifelaw.options import Options
from lifelaw.options.declaration import record_selectors
from lifelaw.result import Result
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Message
from lifelaw_flows import cron, history, inputs
from lifelaw_flows.config import Plan, Project
from lifelaw_flows.manifest import Manifest, recorded
from lifelaw_flows.problems import Problem
from lifelaw_flows.store import Store

# Without `stale_after`, a scheduled data set may go without news for a quarter, or two of its periods if that is more.
_QUIET_DAYS = 92
_QUIET_PERIODS = 2
_LOSSES_NAMED = 8


def problems(project: Project, plan: Plan, runs: Sequence[Manifest]) -> list[Problem]:
    """As they stand today, for the last of the runs."""
    if not runs:
        return []
    found = (_shrunk(plan, runs[-1]), _stale(project, plan, runs))
    return [problem for problem in found if problem]


def losses(store: Store, plan: Plan, result: Result) -> list[Loss]:
    """Against the last whole export. Records only accumulate, so fewer units or failures mean that some are missing."""
    whole, options = history.last_whole_run(store.runs()), recorded(plan.options)
    if whole is None or any(whole.options.get(name) != options.get(name) for name in record_selectors(Options)):
        return []
    try:
        earlier = Result.load(store.result(whole.run))
    except InputError:
        return []
    return losses_since(result, earlier)


def _shrunk(plan: Plan, run: Manifest) -> Problem | None:
    if not run.losses:
        return None
    details = []
    for loss in run.losses[:_LOSSES_NAMED]:
        of_group = "group" if loss.units else "vanished"
        kind = of_group if run.options.get("by") else "all"
        details.append(Message(f"project.shrunk.{kind}", loss.model_dump()))
    if unnamed := run.losses[_LOSSES_NAMED:]:
        details.append(Message("report.more_rows", {"count": len(unnamed)}))
    return Problem("shrunk", [*details, Message("project.shrunk.remedy", {"name": plan.name})], key=run.records)


def _stale(project: Project, plan: Plan, runs: Sequence[Manifest]) -> Problem | None:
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
    modified = inputs.last_modified(project, plan)
    return min(first_alike.made_at, modified or first_alike.made_at).date()
