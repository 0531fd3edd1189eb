"""The spares and the replacement interval that are asked of a report."""

from collections.abc import Mapping
from dataclasses import dataclass

from fastapi import APIRouter
from starlette.responses import Response

from lifelaw.options import Options
from lifelaw.options.limits import LIMITS
from lifelaw.report.pages.page import Page
from lifelaw.support.storage import safe_name
from lifelaw_flows.app import wording
from lifelaw_flows.app.routes.report import FinishedReport, finished_report
from lifelaw_flows.app.typed_numbers import with_point
from lifelaw_flows.app.visit import PATIENCE_SECONDS, Refused, Visit, inner_html
from lifelaw_flows.app.workers import tasks
from lifelaw_flows.app.workers.pool import Job

router = APIRouter(prefix="/analyses/{name}/reports/{number}/plans")

# The numbers that each plan takes, with the usual value of any that has one.
_NUMBERS = {
    "spares": {"units": "", "period": "", "probability": "0.95"},
    "replace": {"planned_cost": "", "failure_cost": ""},
}


@dataclass(frozen=True)
class _PlanProgress:
    """What stands under the form: the `job` while it is going, and then its `answer` or its `failure`."""

    job: Job | None = None
    answer: str = ""
    failure: str = ""
    command: str = ""


@router.get("/{kind}")
def plan_page(visit: Visit, name: str, number: str, kind: tasks.PlanKind) -> Response:
    """The form of a plan, and its answer once the form has been sent."""
    finished, query = finished_report(visit, name, number), visit.request.query_params
    facts = finished.facts
    if not facts.laws:
        raise Refused(404, "missing")
    typed = {key: query.get(key, usual) for key, usual in _NUMBERS[kind].items()}
    group = query["group"] if query.get("group") in facts.laws else next(iter(facts.laws))
    law = query.get("law", "")

    is_sent = "group" in query
    numbers = {key: with_point(text.strip(), visit.words.lang) for key, text in typed.items()}
    faults = _faults(numbers, facts, group, law) if is_sent else []
    progress = _PlanProgress()
    if is_sent and not faults:
        task = tasks.CalculatePlan(
            lang=visit.words.lang,
            folder=finished.report.folder,
            kind=kind,
            law={"group": group, "law": law} if law else {"group": group},
            numbers={key: float(text) for key, text in numbers.items()},
            policy="calendar" if query.get("policy") == "calendar" else "age",
            confidence=facts.confidence,
        )
        progress = _calculate(visit, finished, task)
    return visit.page(
        "plan",
        analysis=finished.analysis,
        finished=finished,
        kind=kind,
        asked={**query, "group": group, "law": law},
        typed=typed,
        faults=faults,
        unit=Page(visit.words, facts.age_unit).unit,
        **vars(progress),
    )


def _faults(typed: Mapping[str, str], facts: tasks.ReportFacts, group: str, law: str) -> list[str]:
    """The names of the fields whose values cannot be used."""
    faults = [key for key, text in typed.items() if not _is_within_limits(key, text)]
    if law and law not in facts.laws[group]:
        faults.append("law")
    if not law and group in facts.without_law:
        faults.append("law")
    return faults


def _is_within_limits(key: str, text: str) -> bool:
    try:
        return LIMITS[key].allows(float(text))
    except ValueError:
        return False


def _calculate(visit: Visit, finished: FinishedReport, task: tasks.CalculatePlan) -> _PlanProgress:
    job = visit.site.job_for(finished.report, task.kind, task, tasks.HtmlPage)
    if not job.wait(PATIENCE_SECONDS):
        return _PlanProgress(job=job)
    if job.answer:
        return _PlanProgress(answer=inner_html(job.answer.text, "main"), command=_command_line(task, finished.facts))
    # It is forgotten, so that the same question can be tried again.
    finished.report.jobs.pop(task.kind, None)
    return _PlanProgress(failure=visit.reason(job))


def _command_line(task: tasks.CalculatePlan, facts: tasks.ReportFacts) -> str:
    """The command that gives the same plan from the downloaded result."""
    law = dict(task.law)
    if facts.groups <= 1:
        del law["group"]
    arguments = [f"{safe_name(facts.title)}.json", *(f"{key}={value}" for key, value in law.items())]
    options: dict[str, object] = dict(task.numbers)
    if task.kind == "replace":
        options["policy"] = task.policy
    options |= Options.parse({"confidence": task.confidence, "lang": task.lang}).given(Options)
    return wording.command_line(f"plan {task.kind}", arguments, options)
