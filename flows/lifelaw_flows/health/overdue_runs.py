"""A scheduled run that has not come, whatever the cause."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta

from lifelaw.support.storage import write_file
from lifelaw.support.translation import Message
from lifelaw_flows.health.problems import ReportingProblem
from lifelaw_flows.project import cron
from lifelaw_flows.project.config import Plan
from lifelaw_flows.storage.ledger import Ledger
from lifelaw_flows.storage.store import Store

# A run may be late by one period of its schedule, within these limits.
_LEAST_GRACE = timedelta(minutes=2)
_MOST_GRACE = timedelta(hours=1)
_UNDER_WAY = "under-way"


def next_run_due(plan: Plan, ledger: Ledger) -> datetime | None:
    """When the first run since the last check is due, or was. None unless this schedule has been served."""
    if not plan.schedule or ledger.schedule != plan.zoned_schedule or ledger.scheduled_since is None:
        return None
    since = max(ledger.scheduled_since, ledger.checked or ledger.scheduled_since)
    return cron.next_time(plan.schedule, plan.timezone, since)


def overdue_problem(plan: Plan, ledger: Ledger, store: Store) -> ReportingProblem | None:
    due = next_run_due(plan, ledger)
    if due is None or is_under_way(plan, ledger, store):
        return None
    following = cron.next_time(str(plan.schedule), plan.timezone, due)
    period = following - due if following else _MOST_GRACE
    # A run that came due during the last one could not begin before that had ended.
    could_begin = max(due, ledger.ended or due)
    if datetime.now(UTC) <= could_begin + min(max(period, _LEAST_GRACE), _MOST_GRACE):
        return None
    return ReportingProblem("overdue", [Message("project.overdue", {"moment": f"{due:%Y-%m-%d %H:%M}\u00a0UTC"})])


def note_under_way(store: Store) -> None:
    """Notes that a run has begun. It takes no lock, since a slow mail server may be holding the ledger's."""
    with suppress(OSError):
        write_file(store.notes / _UNDER_WAY, datetime.now(UTC).isoformat().encode())


def is_under_way(plan: Plan, ledger: Ledger, store: Store) -> bool:
    """Whether a run has begun since the last that ended, and is still within its time limit."""
    try:
        began = datetime.fromisoformat((store.notes / _UNDER_WAY).read_text())
    except (OSError, ValueError):
        return False
    if ledger.checked and began <= ledger.checked:
        return False
    return datetime.now(UTC) < began + timedelta(seconds=plan.timeout)
