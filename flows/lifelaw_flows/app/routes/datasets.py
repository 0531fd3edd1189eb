"""Changing a data set of the project: its schedule, its settings, its retirement, and its messages."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from urllib.parse import quote
from zoneinfo import available_timezones

from fastapi import APIRouter
from starlette.responses import Response

from lifelaw.ingest.formats.database import is_url
from lifelaw.ingest.formats.opening import RenamedFile
from lifelaw.options import Options
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.app import form, schedules
from lifelaw_flows.app.project_edits import set_keys, takes_exports
from lifelaw_flows.app.routes.report import finished_report
from lifelaw_flows.app.visit import Refused, Visit, go_to
from lifelaw_flows.app.wording import as_typed, settings_in_words
from lifelaw_flows.pages.index import write_index
from lifelaw_flows.project.config import Plan, Project, load_project
from lifelaw_flows.project.sources import find_sources
from lifelaw_flows.service import operator_actions

router = APIRouter()

_IN_DAYS = ("stale_after", "remind_after")
# A project has its own defaults for these, so they are written out even when they are the command's.
_ALWAYS_WRITTEN = ("forecast", "lang")


def _dataset(visit: Visit, folder: str) -> tuple[Project, Plan]:
    """The data set that has this folder, in use or retired. Its options are in the language that the file gives."""
    project = load_project(visit.site.config)
    for plan in (*project.plans.values(), *project.retired.values()):
        if plan.folder == folder:
            return project, plan
    raise Refused(404, "missing")


def _back_to_card(visit: Visit, plan: Plan) -> Response:
    site = visit.site
    problems = site.service_problems() if site.service_problems else []
    write_index(load_project(site.config, site.lang_override), problems)
    return go_to(f"/reports/#set-{quote(plan.folder)}")


def _typed_for(plan: Plan) -> dict[str, str]:
    days = {name: getattr(plan, name) for name in _IN_DAYS}
    return schedules.as_typed(plan) | {name: "" if value is None else as_typed(value) for name, value in days.items()}


@router.get("/datasets/{folder}")
def edit_page(visit: Visit, folder: str) -> Response:
    _, plan = _dataset(visit, folder)
    return _page(visit, plan, _typed_for(plan))


def _page(visit: Visit, plan: Plan, typed: Mapping[str, str], fault: str = "") -> Response:
    return visit.page(
        "dataset",
        400 if fault else 200,
        plan=plan,
        typed=typed,
        fault=fault,
        days=schedules.choices(visit.words, plan),
        zones=sorted(available_timezones()),
        settings=settings_in_words(form.values_of(plan.options.given(Options)), visit.words),
        has_files=takes_exports(plan),
        config=visit.site.config,
    )


@router.post("/datasets/{folder}")
def change_schedule(visit: Visit, folder: str) -> Response:
    """Writes the keys whose fields were changed. The others stay as they are written, or inherited."""
    _, plan = _dataset(visit, folder)
    sent, before = visit.fields, _typed_for(plan)
    changed = {name for name, text in before.items() if sent.get(name, text).strip() != text}
    try:
        keys = {name: _days(sent[name], visit.words) for name in _IN_DAYS if name in changed}
        if changed - set(_IN_DAYS):
            keys |= {"schedule": None} | schedules.keys_of(sent, visit.words, plan.schedule)
        set_keys(visit.site.config, plan.name, keys)
    except InputError as error:
        return _page(visit, plan, sent, str(error))
    return _back_to_card(visit, plan)


def _days(text: str, words: Translator) -> object:
    if not text.strip():
        return None
    if not text.strip().isdecimal():
        raise InputError(words("app.dataset.bad_days"))
    return int(text)


@router.post("/datasets/{folder}/settings")
def open_settings(visit: Visit, folder: str) -> Response:
    """Opens the data set's files and settings as an analysis, whose report can then take the settings back."""
    project, plan = _dataset(visit, folder)
    sources = find_sources(project, plan)
    if any(map(is_url, sources)):
        raise Refused(400, "form")
    values = form.values_of({**plan.options.given(Options), "lang": plan.options.lang})
    files = [RenamedFile(Path(source), Path(source).name) for source in sources]
    return go_to(visit.site.analysis_of_dataset(plan.name, files, values).address())


@router.post("/analyses/{name}/reports/{number}/apply")
def apply_settings(visit: Visit, name: str, number: str) -> Response:
    """Gives the data set from which this analysis was opened the report's settings, and runs it."""
    finished = finished_report(visit, name, number)
    plan = load_project(visit.site.config).plan(finished.analysis.dataset)
    set_keys(visit.site.config, plan.name, _changed_options(plan.options, finished.report.options))
    finished.report.is_applied = True
    visit.run_dataset(plan.name)
    return go_to(f"/reports/#set-{quote(plan.folder)}")


def _changed_options(old: Options, new: Options) -> dict[str, object]:
    """The keys that make the one into the other. None takes a key away."""
    given = new.given(Options) | {name: getattr(new, name) for name in _ALWAYS_WRITTEN}
    names = [declared.name for declared in fields(Options) if declared.name in form.OFFERED]
    return {name: given.get(name) for name in names if getattr(old, name) != getattr(new, name)}


@router.post("/datasets/{folder}/retire")
def retire(visit: Visit, folder: str) -> Response:
    _, plan = _dataset(visit, folder)
    set_keys(visit.site.config, plan.name, {"retired": True})
    return _back_to_card(visit, plan)


@router.post("/datasets/{folder}/restore")
def restore(visit: Visit, folder: str) -> Response:
    _, plan = _dataset(visit, folder)
    set_keys(visit.site.config, plan.name, {"retired": None})
    return _back_to_card(visit, plan)


@router.post("/datasets/{folder}/acknowledge")
def acknowledge(visit: Visit, folder: str) -> Response:
    project, plan = _dataset(visit, folder)
    operator_actions.acknowledge(project, plan.name)
    return _back_to_card(visit, plan)


@router.post("/datasets/{folder}/drop")
def drop_message(visit: Visit, folder: str) -> Response:
    project, plan = _dataset(visit, folder)
    operator_actions.drop_messages(project, plan.name, visit.fields.getlist("message"))
    return _back_to_card(visit, plan)
