"""The project's data sets, their stored reports, new exports, and runs that are asked for."""

from dataclasses import dataclass
from pathlib import PurePosixPath
from urllib.parse import quote

from fastapi import APIRouter
from markupsafe import Markup
from starlette.responses import FileResponse, Response

from lifelaw.report.document import Callout
from lifelaw.report.pages.page import Page
from lifelaw.report.render.html import as_fragment
from lifelaw.support.errors import InputError
from lifelaw_flows.app import schedules, tasks, uploads
from lifelaw_flows.app.project_edits import takes_exports
from lifelaw_flows.app.visit import Refused, Visit, go_to
from lifelaw_flows.app.workers import Job
from lifelaw_flows.health.dataset_state import standing_of
from lifelaw_flows.pages import index
from lifelaw_flows.project.config import Plan, Project, load_project
from lifelaw_flows.project.config_file import read_project_file
from lifelaw_flows.storage.store import Store

router = APIRouter()

_ALARMS_SHOWN = 5
_DOWNLOADS = ("report.pdf", "report.xlsx", "result.json")
# A stored page runs its own script, but as a stranger to this site.
_STORED_PAGE = (
    "sandbox allow-scripts; default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"
)


@dataclass(frozen=True)
class Card:
    """One data set. `latest` is the folder of its newest report, and `outcome` what came of the last run asked for."""

    plan: Plan
    schedule: str
    state: str
    tone: str
    checked: str
    callouts: Markup
    history: Markup
    latest: str
    downloads: list[str]
    has_shrunk: bool
    takes_exports: bool
    job: Job | None
    outcome: str
    outcome_is_fault: bool


@router.get("/reports/")
def overview(visit: Visit) -> Response:
    site, words = visit.site, visit.words
    project, fault = None, ""
    try:
        if site.config.exists() and read_project_file(site.config, words.lang).datasets:
            project = load_project(site.config, site.lang_override)
    except InputError as error:
        fault = str(error)
    problems = site.service_problems() if site.service_problems and not fault else []
    return visit.page(
        "project",
        config=site.config,
        fault=fault,
        problems=Markup(as_fragment([problem.callout(words) for problem in problems], words.lang)),
        cards=[_card(visit, project, plan) for plan in project.plans.values()] if project else [],
        is_served=site.service_problems is not None or (project is not None and (project.state / "serving").exists()),
        has_index=(site.config.parent / "reports" / "index.html").exists(),
    )


def _card(visit: Visit, project: Project, plan: Plan) -> Card:
    words, job = visit.words, visit.site.runs.get(plan.name)
    # Before the data set is looked at, so that a run which ends meanwhile is not shown without its report.
    is_going = job is not None and job.ending is None
    standing, page = standing_of(project, plan), Page(words)
    kinds = [problem.kind for problem in standing.problems]
    callouts = [problem.callout(words) for problem in standing.problems]
    if standing.alarms:
        callouts.append(Callout(words("project.notice.alarm"), standing.alarms[:_ALARMS_SHOWN], "alarm"))
    run = standing.runs[-1].run if standing.runs else ""
    outcome = ""
    if job and not is_going:
        outcome = words(f"app.project.ran.{job.answer.status}") if job.answer else visit.reason(job)
    if job and job.ending == "refused" and job.stage == "checking":
        outcome = f"{words('app.project.not_taken')}\n{outcome}"
    return Card(
        plan=plan,
        schedule=schedules.in_words(plan, words),
        state=index.state(page, kinds, standing.alarms, bool(run)),
        tone="alarm" if standing.alarms else "caution" if kinds else "good" if run else "plain",
        checked=index.moment(standing.checked) if standing.checked else "",
        callouts=Markup(as_fragment(callouts, words.lang)),
        history=Markup(as_fragment([index.history_table(page, plan, standing.runs)] if run else [], words.lang)),
        latest=f"/reports/{quote(plan.folder)}/{run}" if run else "",
        downloads=[file for file in _DOWNLOADS if run and (Store(project, plan).reports / run / file).exists()],
        has_shrunk="shrunk" in kinds,
        takes_exports=takes_exports(plan),
        job=job if is_going else None,
        outcome=outcome,
        outcome_is_fault=bool(job and (not job.answer or job.answer.status == "failed")),
    )


@router.post("/runs")
def run(visit: Visit) -> Response:
    site, fields = visit.site, visit.fields
    try:
        plan = load_project(site.config, site.lang_override).plan(fields.get("dataset", ""))
    except InputError:
        raise Refused(404, "missing") from None
    if visit.files and not takes_exports(plan):
        raise Refused(400, "form")
    task = tasks.RunDataset(
        lang=visit.words.lang,
        config=site.config,
        dataset=plan.name,
        lang_override=site.lang_override,
        files=site.keep(site.scratch / uploads.new_name(), visit.files) if visit.files else [],
        replaces=fields.get("export") == "replaces",
        accept=bool(fields.get("accept")),
    )
    if not site.start_run(task) and task.files:
        raise Refused(409, "busy")
    return go_to(f"/reports/#set-{quote(plan.folder)}")


@router.get("/reports/{place:path}")
def stored(visit: Visit, place: str) -> Response:
    """Nothing hidden, and nothing that a link leads to outside the folder."""
    reports, steps = visit.site.config.parent / "reports", PurePosixPath(place).parts
    if not visit.site.config.exists() or any(step.startswith((".", "/")) or set(step) & set("\\:\0") for step in steps):
        raise Refused(404, "missing")
    try:
        file = reports.joinpath(*steps).resolve(strict=True)
    except (OSError, RuntimeError):
        raise Refused(404, "missing") from None
    if not (file.is_relative_to(reports.resolve()) and file.is_file()):
        raise Refused(404, "missing")
    saved_as = None if file.suffix == ".html" else f"{steps[0]}-{file.name}"
    return FileResponse(file, filename=saved_as, headers={"Content-Security-Policy": _STORED_PAGE})
