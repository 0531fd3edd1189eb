"""An export that holds fewer records than the last whole one."""

from lifelaw.analysis.monitoring.losses import Loss, losses_since
from lifelaw.options import Options
from lifelaw.options.declaration import record_selectors
from lifelaw.result import Result
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Message
from lifelaw_flows.health.problems import Problem
from lifelaw_flows.project.config import Plan
from lifelaw_flows.storage.baselines import last_whole_run
from lifelaw_flows.storage.manifest import Manifest, recorded
from lifelaw_flows.storage.store import Store

_LOSSES_NAMED = 8


def find_losses(store: Store, plan: Plan, result: Result) -> list[Loss]:
    """Against the last whole export. Records only accumulate, so fewer units or failures mean that some are missing."""
    whole, options = last_whole_run(store.runs()), recorded(plan.options)
    if whole is None or any(whole.options.get(name) != options.get(name) for name in record_selectors(Options)):
        return []
    try:
        earlier = Result.load(store.result(whole.run))
    except InputError:
        return []
    return losses_since(result, earlier)


def shrunk_problem(plan: Plan, run: Manifest) -> Problem | None:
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
