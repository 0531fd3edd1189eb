"""Analyses that are saved in the project: saving, listing, reopening, renaming, rerunning, comparing and removing."""

from datetime import UTC, datetime
from urllib.parse import urlencode

from fastapi import APIRouter
from markupsafe import Markup
from starlette.responses import Response

from lifelaw.options import Options
from lifelaw.report.pages.page import Page
from lifelaw.report.render.html import as_fragment
from lifelaw.result import Result
from lifelaw.support.errors import InputError
from lifelaw_flows.app.comparison import Side, comparison_blocks
from lifelaw_flows.app.routes.analysis import take_saved_settings
from lifelaw_flows.app.routes.report import finished_report
from lifelaw_flows.app.visit import Refused, Visit, go_to
from lifelaw_flows.app.workers import tasks
from lifelaw_flows.pages import cells
from lifelaw_flows.saved.shelf import NameTaken, SavedAnalysis
from lifelaw_flows.storage.manifest import Summary

router = APIRouter()

_LONGEST_NAME = 100


@router.post("/analyses/{name}/reports/{number}/save")
def save(visit: Visit, name: str, number: str) -> Response:
    """Saves the report with its files and settings. It replaces another of that name only when told to."""
    finished = finished_report(visit, name, number)
    analysis, report = finished.analysis, finished.report
    options = report.options.given(Options)
    task = tasks.ReadHeaders(lang=visit.words.lang, files=analysis.files, options=options)
    saved = SavedAnalysis(
        name=_typed_name(visit),
        saved=datetime.now(UTC),
        report=report.id,
        origin=analysis.origin,
        headers=visit.answer_to(task, tasks.FoundHeaders).headers,
        options=options,
        summary=Summary.of(Result.load(report.folder / "result.json")),
    )
    try:
        visit.site.shelf.save(saved, analysis.files, report.folder, replace=visit.fields.get("replace") == saved.name)
    except NameTaken:
        return go_to(f"{finished.address}?{urlencode({'taken': saved.name})}")
    analysis.saved_as = saved.name
    return go_to(finished.address)


def _typed_name(visit: Visit) -> str:
    name = " ".join(visit.fields.get("name", "").split())[:_LONGEST_NAME]
    if not name:
        raise Refused(400, "form")
    return name


@router.get("/saved")
def saved_page(visit: Visit) -> Response:
    return _saved_page(visit)


def _saved_page(visit: Visit, status: int = 200, fault: str = "") -> Response:
    listed, unreadable = visit.site.shelf.listing()
    page = Page(visit.words)
    return visit.page(
        "saved",
        status,
        listed=[(saved, cells.summary_in_a_line(page, saved.summary)) for saved in listed],
        moment=cells.moment,
        folder=visit.site.shelf.folder,
        faults=list(filter(None, [fault, *unreadable])),
    )


def _saved(visit: Visit, folder: str) -> SavedAnalysis:
    try:
        return visit.site.shelf.named(folder)
    except InputError:
        raise Refused(404, "missing") from None


@router.get("/saved/{folder}")
def reopen(visit: Visit, folder: str) -> Response:
    analysis, report = visit.site.reopen(_saved(visit, folder))
    return go_to(f"/analyses/{analysis.id}/reports/{report.id}")


@router.post("/saved/{folder}/rename")
def rename(visit: Visit, folder: str) -> Response:
    try:
        visit.site.shelf.rename(_saved(visit, folder), _typed_name(visit))
    except NameTaken as taken:
        return _saved_page(visit, 409, visit.words("app.saved.taken", name=taken.name))
    return go_to("/saved")


@router.post("/saved/{folder}/remove")
def remove(visit: Visit, folder: str) -> Response:
    visit.site.shelf.remove(_saved(visit, folder))
    return go_to("/saved")


@router.post("/saved/{folder}/rerun")
def rerun(visit: Visit, folder: str) -> Response:
    """Starts an analysis of a newer export with these settings. The saved one stays as it is."""
    saved = _saved(visit, folder)
    if not visit.files:
        raise Refused(400, "form")
    analysis = visit.site.new_analysis(visit.files, "files", {})
    analysis.saved_as = saved.name
    take_saved_settings(visit, analysis, saved.name)
    return go_to(analysis.address())


@router.get("/compare")
def compare(visit: Visit) -> Response:
    chosen = [_saved(visit, folder) for folder in dict.fromkeys(visit.request.query_params.getlist("with"))]
    if len(chosen) != 2:
        return _saved_page(visit, 400, visit.words("app.saved.choose_two"))
    chosen.sort(key=lambda saved: saved.saved)
    first, second = (Side(saved, Result.load(visit.site.shelf.path(saved) / "result.json")) for saved in chosen)
    tables = as_fragment(comparison_blocks(first, second, visit.words), visit.words.lang)
    return visit.page("compare", chosen=chosen, tables=Markup(tables))
