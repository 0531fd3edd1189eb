"""An export that holds fewer records than the last whole one."""

from lifelaw.analysis.monitoring.losses import Loss, losses_since
from lifelaw.options import Options
from lifelaw.options.declaration import record_selectors
from lifelaw.options.reading import ReadingOptions
from lifelaw.result import Result
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Message
from lifelaw_flows.health.problems import ReportingProblem
from lifelaw_flows.project.config import Plan
from lifelaw_flows.storage.baselines import last_whole_run
from lifelaw_flows.storage.manifest import Manifest, recorded
from lifelaw_flows.storage.store import Store

_LOSSES_NAMED = 8


def find_losses(store: Store, plan: Plan, result: Result) -> list[Loss]:
    """The groups of this result that have lost records since the last whole export.

    There are none if an option that selects records has changed since, for the loss is then meant.
    """
    whole = last_whole_run(store.runs())
    if whole is None:
        return []
    options = recorded(plan.options)
    if any(whole.options.get(name) != options.get(name) for name in record_selectors(Options, ReadingOptions)):
        return []
    try:
        earlier = Result.load(store.result(whole.run))
    except InputError:
        return []
    return losses_since(result, earlier)


def shrunk_problem(plan: Plan, run: Manifest) -> ReportingProblem | None:
    if not run.losses:
        return None
    is_grouped = bool(run.options.get("by"))
    details = [_loss_message(loss, is_grouped) for loss in run.losses[:_LOSSES_NAMED]]
    if unnamed := run.losses[_LOSSES_NAMED:]:
        details.append(Message("report.more_rows", {"count": len(unnamed)}))
    return ReportingProblem(
        "shrunk", [*details, Message("project.shrunk.remedy", {"name": plan.name})], key=run.records
    )


def _loss_message(loss: Loss, is_grouped: bool) -> Message:
    if not is_grouped:
        kind = "all"
    elif loss.units:
        kind = "group"
    else:
        kind = "vanished"
    return Message(f"project.shrunk.{kind}", loss.model_dump())
