"""A report and its files."""

from dataclasses import dataclass
from typing import Literal

from fastapi import APIRouter
from starlette.responses import FileResponse, Response

from lifelaw.laws import LAWS
from lifelaw.options import Options
from lifelaw.options.output import OutputOptions
from lifelaw.report.render.html import FILE_LINK
from lifelaw.support.storage import safe_name
from lifelaw.support.translation import Translator
from lifelaw_flows.app import extremes, form, wording
from lifelaw_flows.app.site import Analysis, Report
from lifelaw_flows.app.visit import Refused, Visit, go_to, inner_html
from lifelaw_flows.app.workers import tasks

router = APIRouter(prefix="/analyses/{name}/reports/{number}")

_FILES = ("report.pdf", "report.docx", "report.xlsx", "result.json", "report.html", "set_aside.csv")
_MADE_ON_REQUEST: dict[str, Literal["pdf", "docx", "xlsx"]] = {
    "report.pdf": "pdf",
    "report.docx": "docx",
    "report.xlsx": "xlsx",
}
# The rows take a fraction of this, but a worker may have to start first.
_EXTREMES_SECONDS = 10


@dataclass(frozen=True)
class FinishedReport:
    analysis: Analysis
    report: Report
    facts: tasks.ReportFacts

    @property
    def address(self) -> str:
        return f"/analyses/{self.analysis.id}/reports/{self.report.id}"

    @property
    def files(self) -> list[str]:
        """The names of the files that can be downloaded."""
        return [file for file in _FILES if file in _MADE_ON_REQUEST or (self.report.folder / file).exists()]


def finished_report(visit: Visit, name: str, number: str) -> FinishedReport:
    """The report at this address. One that has failed, or is still being made, is refused as missing."""
    analysis = visit.analysis(name)
    report = visit.report(analysis, number)
    if report.job.answer is None:
        raise Refused(404, "missing")
    return FinishedReport(analysis, report, report.job.answer)


@router.get("")
def report_page(visit: Visit, name: str, number: str) -> Response:
    analysis = visit.analysis(name)
    report = visit.report(analysis, number)
    if report.job.ending is None:
        return visit.page("working", job=report.job, analysis=analysis, values=report.values, step="report")
    if report.job.answer is None:
        return go_to(analysis.address(report.values))
    # The files that a report mentions are offered above it.
    page = FILE_LINK.sub(r"\2", (report.folder / "report.html").read_text("utf-8"))
    finished = finished_report(visit, name, number)
    return visit.page(
        "report",
        analysis=analysis,
        finished=finished,
        laws=_laws_to_choose(finished, visit.words),
        extremes=_extreme_rows(visit, finished),
        saved=visit.site.saved_reports().get(report.id),
        taken=visit.request.query_params.get("taken"),
        heading=inner_html(page, "header"),
        content=wording.page_without_flags(inner_html(page, "main"), Translator(report.options.lang)),
        command=wording.command_line("analyze", [file.name for file in analysis.files], report.options.given(Options)),
    )


def _laws_to_choose(finished: FinishedReport, words: Translator) -> dict[str, str]:
    """The labels of the values of `laws` that the report offers. Candidates that are in use together are one value."""
    if finished.facts.repairable:
        return {}
    in_use = finished.report.options.laws
    together = {",".join(in_use): ", ".join(wording.value_name("laws", law, words) for law in in_use)} if in_use else {}
    return together | {law: wording.value_name("laws", law, words) for law in LAWS}


def _extreme_rows(visit: Visit, finished: FinishedReport) -> list[tasks.ExtremeRow]:
    if finished.facts.rows > extremes.MOST_ROWS:
        return []
    options = finished.report.options.given(Options) | {"repairable": finished.facts.repairable}
    task = tasks.FindExtremes(lang=finished.report.options.lang, files=finished.analysis.files, options=options)
    job = visit.site.job_for(finished.report, "extremes", task, tasks.FoundExtremes)
    job.wait(_EXTREMES_SECONDS)
    return job.answer.rows if job.answer else []


@router.post("/again")
def make_again(visit: Visit, name: str, number: str) -> Response:
    """Makes another report, with the law and the rows to leave out that were chosen on this one."""
    finished = finished_report(visit, name, number)
    analysis, sent = finished.analysis, visit.fields
    values = dict(finished.report.values)
    if "laws" in sent:
        values["laws"] = [law for law in sent["laws"].split(",") if law]
    rows = [*sent.getlist("leave_out"), *sent.get("other_rows", "").split(",")]
    values["leave_out"] = [row.strip() for row in rows if row.strip()]
    analysis.values = values = {option: typed for option, typed in values.items() if typed}
    parsed = form.parse(values, finished.report.options.lang)
    if parsed.faults:
        return go_to(analysis.address(values))
    report = visit.site.new_report(analysis, values, parsed.options)
    return go_to(f"/analyses/{name}/reports/{report.id}")


@router.get("/files/{file}")
def download(visit: Visit, name: str, number: str, file: str) -> Response:
    finished = finished_report(visit, name, number)
    report = finished.report
    if file not in finished.files:
        raise Refused(404, "missing")
    if kind := _MADE_ON_REQUEST.get(file):
        options = report.options
        task = tasks.ExportReport(
            lang=options.lang, folder=report.folder, kind=kind, options=options.given(OutputOptions)
        )
        job = visit.site.job_for(report, file, task, tasks.Written)
        job.wait(None)
        if job.answer is None:
            report.jobs.pop(file, None)
            return visit.page("refused", 500, reason=visit.reason(job))
    path = report.folder / file
    saved_as = file if file == "set_aside.csv" else safe_name(finished.facts.title) + path.suffix
    return FileResponse(path, filename=saved_as)
