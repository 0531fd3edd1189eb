"""An export that holds fewer records than the last whole one."""

from lifelaw.analysis.monitoring.losses import Loss, losses_since
from lifelaw.result import Result
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Message
from lifelaw_flows.health.problems import ReportingProblem
from lifelaw_flows.project.config import Plan
from lifelaw_flows.storage.manifest import Manifest
from lifelaw_flows.storage.store import Store

_LOSSES_NAMED = 8


def find_losses(store: Store, whole: Manifest, result: Result) -> list[Loss]:
    """The groups of this result that have lost records since the run of the last `whole` export."""
    try:
        earlier = Result.load(store.result(whole.run))
    except InputError:
        return []
    return losses_since(result, earlier)


def shrunk_problem(plan: Plan, run: Manifest) -> ReportingProblem | None:
    if not run.has_shrunk:
        return None
    is_grouped = bool(run.options.get("by"))
    details = [_loss_message(loss, is_grouped) for loss in run.losses[:_LOSSES_NAMED]]
    if unnamed := run.losses[_LOSSES_NAMED:]:
        details.append(Message("report.more_rows", {"count": len(unnamed)}))
    if run.unlisted:
        details.append(Message("project.shrunk.unlisted", run.unlisted.model_dump()))
    details.append(Message("project.shrunk.remedy", {"name": plan.name}))
    return ReportingProblem("shrunk", details, key=" ".join(sorted(loss.group for loss in run.losses)))


def _loss_message(loss: Loss, is_grouped: bool) -> Message:
    if not is_grouped:
        kind = "all"
    elif loss.units:
        kind = "group"
    else:
        kind = "vanished"
    return Message(f"project.shrunk.{kind}", loss.model_dump())
