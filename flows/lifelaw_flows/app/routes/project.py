"""The project's data sets, their stored reports, new exports, and runs that are asked for."""

import re
from dataclasses import dataclass
from pathlib import PurePosixPath
from urllib.parse import quote

from fastapi import APIRouter
from markupsafe import Markup
from starlette.responses import FileResponse, HTMLResponse, Response

from lifelaw.report.document import Callout
from lifelaw.report.pages.page import Page
from lifelaw.report.render.html import as_fragment
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.app import schedules, uploads
from lifelaw_flows.app.project_edits import takes_exports
from lifelaw_flows.app.site import Site
from lifelaw_flows.app.visit import TEMPLATES, Refused, Visit, go_to
from lifelaw_flows.app.workers import tasks
from lifelaw_flows.app.workers.pool import Job
from lifelaw_flows.health.dataset_state import DatasetState, state_of
from lifelaw_flows.pages import cells
from lifelaw_flows.pages.history import history_table
from lifelaw_flows.project.config import Plan, Project, load_project
from lifelaw_flows.project.config_file import read_project_file
from lifelaw_flows.storage.ledger import Notice
from lifelaw_flows.storage.store import Store

router = APIRouter()

_DOWNLOADS = ("report.pdf", "report.xlsx", "result.json")
# A stored page runs its own script, but as a stranger to this site.
_STORED_PAGE = (
    "sandbox allow-scripts allow-downloads; default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; "
    "img-src data:"
)


@dataclass(frozen=True)
class DatasetCard:
    """One data set on the project's page.

    `latest` is the address of its newest report's folder. `job` is a run that was asked for here and is still going,
    and `last_run` says how the last such run ended. Some recipient has yet to get the messages `waiting`.
    """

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
    awaits_acknowledgement: bool
    waiting: list[Notice]
    takes_exports: bool
    job: Job | None
    last_run: str
    last_run_failed: bool


@router.get("/reports/")
def project_page(visit: Visit) -> Response:
    site, words = visit.site, visit.words
    project, fault = None, ""
    try:
        project = _project_with_datasets(site, words.lang)
    except InputError as error:
        fault = str(error)
    problems = site.service_problems() if site.service_problems and not fault else []
    cards = [_card(visit, project, plan) for plan in project.plans.values()] if project else []
    return visit.page(
        "project",
        config=site.config,
        fault=fault,
        problems=Markup(as_fragment([problem.callout(words) for problem in problems], words.lang)),
        cards=cards,
        retired=[(plan, bool(Store(project, plan).runs())) for plan in project.retired.values()] if project else [],
        is_served=_is_served(site, project),
        has_index=(site.config.parent / "reports" / "index.html").exists(),
    )


def _project_with_datasets(site: Site, lang: str) -> Project | None:
    """The project, or None if it has no data set yet, which is no fault here."""
    if not site.config.exists() or not read_project_file(site.config, lang).datasets:
        return None
    return load_project(site.config, site.lang_override)


def _is_served(site: Site, project: Project | None) -> bool:
    """Whether this process or another keeps the schedules."""
    if site.service_problems is not None:
        return True
    return project is not None and project.serving_note.exists()


def _card(visit: Visit, project: Project, plan: Plan) -> DatasetCard:
    words, job = visit.words, visit.site.runs.get(plan.name)
    # Before the data set is looked at, so that a run which ends meanwhile is not shown without its report.
    is_going = job is not None and job.ending is None
    state, page = state_of(project, plan), Page(words)
    latest, downloads, history = "", [], []
    if state.runs:
        run = state.runs[-1].run
        latest = f"/reports/{quote(plan.folder)}/{run}"
        downloads = [file for file in _DOWNLOADS if (Store(project, plan).reports / run / file).exists()]
        history = [history_table(page, plan, state.runs)]
    last_run, last_run_failed = "", False
    if job and not is_going:
        last_run = _how_it_ended(visit, job)
        last_run_failed = not job.answer or job.answer.status == "failed"
    return DatasetCard(
        plan=plan,
        schedule=schedules.in_words(plan, words),
        state=cells.dataset_status(page, state),
        tone=_tone(state),
        checked=cells.moment(state.checked) if state.checked else "",
        callouts=Markup(as_fragment(_callouts(state, words), words.lang)),
        history=Markup(as_fragment(history, words.lang)),
        latest=latest,
        downloads=downloads,
        has_shrunk=any(problem.kind == "shrunk" for problem in state.problems),
        awaits_acknowledgement=state.awaits_acknowledgement,
        waiting=state.ledger.outbox,
        takes_exports=takes_exports(plan),
        job=job if is_going else None,
        last_run=last_run,
        last_run_failed=last_run_failed,
    )


def _tone(state: DatasetState) -> str:
    if state.alarms:
        return "alarm"
    if state.problems:
        return "caution"
    return "good" if state.runs else "plain"


def _callouts(state: DatasetState, words: Translator) -> list[Callout]:
    callouts = [problem.callout(words) for problem in state.problems]
    if state.alarms:
        callouts.append(state.alarm_callout(words("project.notice.alarm"), words))
    return callouts


def _how_it_ended(visit: Visit, job: Job[tasks.DatasetRun]) -> str:
    if job.answer:
        return visit.words(f"app.project.ran.{job.answer.status}")
    if job.ending == "refused" and job.stage == "checking":
        return f"{visit.words('app.project.not_taken')}\n{visit.reason(job)}"
    return visit.reason(job)


@router.post("/runs")
def run_now(visit: Visit) -> Response:
    """Runs one data set, after taking in the new export that may come with the form."""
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
        files=uploads.keep(site.scratch / uploads.new_name(), visit.files) if visit.files else [],
        replaces=fields.get("export") == "replaces",
        accept=bool(fields.get("accept")),
    )
    is_started = site.start_run(task)
    if task.files and not is_started:
        raise Refused(409, "busy")
    return go_to(f"/reports/#set-{quote(plan.folder)}")


@router.get("/reports/{place:path}")
def stored_file(visit: Visit, place: str) -> Response:
    """A file under the project's `reports/`. A page is shown, and any other file is downloaded."""
    if not visit.site.config.exists():
        raise Refused(404, "missing")
    steps = PurePosixPath(place).parts
    file = uploads.file_within(visit.site.config.parent / "reports", steps)
    if file is None:
        raise Refused(404, "missing")
    headers = {"Content-Security-Policy": _STORED_PAGE}
    if file.suffix != ".html":
        return FileResponse(file, filename=f"{steps[0]}-{file.name}", headers=headers)
    return HTMLResponse(_with_navigation(visit, file.read_bytes()), headers=headers)


def _with_navigation(visit: Visit, page: bytes) -> bytes:
    """A stored page with links to the rest of the site, unless the visitor may see this one report alone."""
    right = visit.request.state.right
    if right is None:
        return page
    links = TEMPLATES.get_template("stored_page_links.html").render(words=visit.words, right=right)
    return re.sub(rb"<body[^>]*>", lambda tag: tag[0] + links.encode(), page, count=1)
