"""From a file to the settings of its analysis."""

import io
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from fastapi import APIRouter
from pydantic import TypeAdapter, ValidationError
from starlette.responses import Response

from lifelaw.options import Options
from lifelaw.report.pages.page import Page
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.app import form, roles
from lifelaw_flows.app.controls import Control, controls_of
from lifelaw_flows.app.samples import SAMPLES
from lifelaw_flows.app.site import Analysis
from lifelaw_flows.app.visit import PATIENCE_SECONDS, Refused, Visit, go_to
from lifelaw_flows.app.wording import value_name
from lifelaw_flows.app.workers import tasks
from lifelaw_flows.saved.reuse import OF_THE_READING

router = APIRouter()

_ANSWER = TypeAdapter(dict[str, str | bool | list[str]])


@router.get("/")
def start_page(visit: Visit) -> Response:
    if visit.request.state.right == "reader":
        return go_to("/reports/")
    visit.site.workers.warm_up()
    return _start_page(visit)


def _start_page(visit: Visit, status: int = 200, fault: str = "") -> Response:
    recent, saved = visit.site.recent_analyses(), visit.site.saved_reports()
    return visit.page("start", status, samples=SAMPLES, recent=recent, saved=saved, fault=fault)


@router.post("/analyses")
def new_analysis(visit: Visit) -> Response:
    """Takes a sample, uploaded files or pasted cells, and leads on to their settings."""
    site, pasted = visit.site, visit.fields.get("pasted", "")
    if sample := SAMPLES.get(visit.fields.get("sample", "")):
        content = io.BytesIO(sample.file.read_bytes())
        analysis = site.new_analysis([(sample.file.name, content)], "sample", sample.values)
    elif visit.files:
        analysis = site.new_analysis(visit.files, "files", {})
    elif pasted.strip():
        content = io.BytesIO(pasted.encode(errors="replace"))
        analysis = site.new_analysis([(visit.words("app.start.pasted_name"), content)], "pasted", {})
    else:
        return _start_page(visit, 400, visit.words("app.start.nothing"))
    if not sample and site.shelf.all():
        with suppress(InputError):  # The page of settings says why the files cannot be read.
            take_saved_settings(visit, analysis)
    return go_to(f"/analyses/{analysis.id}")


def take_saved_settings(visit: Visit, analysis: Analysis, name: str | None = None) -> None:
    """Gives a new analysis the settings of the saved one of this name, or the reading of one with its headers."""
    task = tasks.FindSettings(lang=visit.words.lang, root=visit.site.config.parent, files=analysis.files, name=name)
    if reused := visit.answer_to(task, tasks.FoundSettings).reused:
        analysis.reused, analysis.values = reused, form.values_of(reused.options)


def _reused_values(analysis: Analysis, values: form.Values) -> form.Values | None:
    """Those of the saved settings that still hold. None if there were no such settings, or all are gone."""
    if analysis.reused is None:
        return None
    reused = form.values_of(analysis.reused.options)
    holding = {name: typed for name, typed in reused.items() if set(typed) <= set(values.get(name, ()))}
    return None if reused and not holding else holding


@router.get("/analyses/{name}")
def settings_page(visit: Visit, name: str) -> Response:
    """How the files are read under the settings in the address, or else the last, with the form that changes them."""
    analysis, words, query = visit.analysis(name), visit.words, visit.request.query_params
    values = form.values_in(query) if form.IN_QUERY in query else analysis.values
    parsed = form.parse(values, words.lang)
    reading = {option: value for option, value in parsed.options.given(Options).items() if option in OF_THE_READING}
    task = tasks.PreviewFiles(lang=words.lang, files=analysis.files, options=reading)
    job = visit.site.preview(analysis, task)
    if not job.wait(PATIENCE_SECONDS):
        return visit.page("working", job=job, analysis=analysis, values=values, step="reading")

    preview = job.answer or tasks.FilesPreview(refusal=visit.reason(job))
    suggestions = roles.suggestions(preview.tables)
    grids = roles.grids(preview.tables, parsed.options, parsed.repairable or preview.repairable)
    controls = controls_of(values, list(suggestions), words, found_repairable=preview.repairable)
    if "layout" not in values:
        controls["layout"] = _showing_detected_layouts(controls["layout"], grids, words)
    status_headers = [header for grid in grids for header in grid.shown.headers_of("status", "kind")]
    return visit.page(
        "settings",
        analysis=analysis,
        values=values,
        reused=_reused_values(analysis, values),
        preview=preview,
        grids=grids,
        controls=controls,
        suggestions=suggestions,
        statuses=[value for header in status_headers for value in suggestions[header]],
        unit=Page(words, preview.age_unit).unit,
        faults=[controls[option] for option in parsed.faults if option in controls],
        failure=_last_failure(visit, analysis, parsed.options),
    )


def _showing_detected_layouts(control: Control, grids: Sequence[roles.RoleGrid], words: Translator) -> Control:
    layouts = dict.fromkeys(value_name("layout", grid.layout, words) for grid in grids if grid.layout)
    if not layouts:
        return control
    return replace(control, placeholder=words("app.default.found", value=" + ".join(layouts).lower()))


def _last_failure(visit: Visit, analysis: Analysis, options: Options) -> str:
    """Why the last report was not made, if it failed under these very options."""
    alike = [report for report in list(analysis.reports.values()) if report.options == options]
    if alike and alike[-1].job.ended_without_answer:
        return visit.reason(alike[-1].job)
    return ""


@router.post("/analyses/{name}")
def change_settings(visit: Visit, name: str) -> Response:
    """Keeps the form's values, and starts the report if that was asked for."""
    analysis, action = visit.analysis(name), visit.fields.get("action")
    values = {} if action == "reset" else _sent_values(visit)
    analysis.values = values
    # A preview that was cancelled or has failed is forgotten, so that the same settings can be tried again.
    analysis.previews = [job for job in analysis.previews if not job.ended_without_answer]
    parsed = form.parse(values, visit.words.lang)
    if action != "report" or parsed.faults:
        return go_to(analysis.address(values))
    report = visit.site.new_report(analysis, values, parsed.options)
    return go_to(f"/analyses/{name}/reports/{report.id}")


def _sent_values(visit: Visit) -> form.Values:
    """The values of the controls, with the changed roles and the answers to questions worked in."""
    fields = visit.fields
    values = form.values_in(fields)
    try:
        for number, shown in enumerate(fields.getlist("shown")):
            chosen = fields.getlist(f"role.{number}")
            values = roles.with_roles(values, roles.ShownRoles.model_validate_json(shown), chosen)
        for answer in fields.getlist("answer"):
            values = form.with_answer(values, _ANSWER.validate_json(answer))
    except (ValidationError, InputError):
        raise Refused(400, "form") from None
    return values


@router.post("/analyses/{name}/remove")
def remove_analysis(visit: Visit, name: str) -> Response:
    visit.site.discard(visit.analysis(name))
    return go_to("/")
