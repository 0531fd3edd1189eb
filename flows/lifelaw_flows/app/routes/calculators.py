"""The list of calculators, and the form and the answer of each."""

import re
from dataclasses import dataclass, field
from urllib.parse import urlencode

from fastapi import APIRouter
from markupsafe import Markup
from starlette.datastructures import ImmutableMultiDict
from starlette.responses import FileResponse, Response

from lifelaw.laws import LAWS
from lifelaw_flows.app import form, wording
from lifelaw_flows.app.calculators import fields
from lifelaw_flows.app.calculators.commands import Calculator, calculators
from lifelaw_flows.app.calculators.results import key_of
from lifelaw_flows.app.calculators.sheet import Sheet
from lifelaw_flows.app.routes.report import finished_report
from lifelaw_flows.app.visit import PATIENCE_SECONDS, Refused, Visit, go_to, inner_html
from lifelaw_flows.app.workers import tasks
from lifelaw_flows.app.workers.pool import Job
from lifelaw_flows.saved.reuse import OF_THE_READING

router = APIRouter()

_OF_REPORT = "/analyses/{name}/reports/{number}/plans"
# Marks a query whose answer is wanted.
_CALCULATE = "calculate"
_DOWNLOADS = ("report.pdf", "report.docx", "report.xlsx", "terms.xlsx", "answer.json", "report.html")


@dataclass(frozen=True)
class _Outcome:
    """What stands under the form: the `job` while it is going, and then its `answer` or its `failure`."""

    job: Job | None = None
    answer: str = ""
    failure: str = ""
    command: str = ""
    downloads: dict[str, str] = field(default_factory=dict)


@router.get("/calculators")
def list_page(visit: Visit) -> Response:
    visit.site.workers.warm_up()
    return _list_page(visit, "/calculators", list(calculators().values()))


@router.get(_OF_REPORT)
def list_for_report(visit: Visit, name: str, number: str) -> Response:
    finished = finished_report(visit, name, number)
    fitting = [calculator for calculator in calculators().values() if calculator.source or _reads_records(calculator)]
    return _list_page(visit, f"{finished.address}/plans", fitting, finished.facts.title, finished.address)


def _list_page(visit: Visit, base: str, listed: list[Calculator], report: str = "", back: str = "") -> Response:
    words = visit.words
    tiles = [(f"{base}/{one.name}", fields.title_of(one, words), fields.purpose_of(one, words)) for one in listed]
    return visit.page("calculators", tiles=tiles, report=report, back=back)


def _reads_records(calculator: Calculator) -> bool:
    return any(argument.name == "files" for argument in calculator.arguments)


def _calculator(kind: str) -> Calculator:
    if kind not in calculators():
        raise Refused(404, "missing")
    return calculators()[kind]


@router.get(_OF_REPORT + "/{kind}")
def start_from_report(visit: Visit, name: str, number: str, kind: str) -> Response:
    """Leads to a calculator that is filled in with the report's result, or with its files and their reading."""
    finished, calculator = finished_report(visit, name, number), _calculator(kind)
    options = {argument.name for argument in calculator.arguments if argument.kind == "option"}
    taken = options & {*OF_THE_READING, "confidence"}
    values = {option: typed for option, typed in finished.report.values.items() if option in taken}
    values["source"] = [key_of(finished.analysis, finished.report)]
    if _reads_records(calculator):
        values["files"] = [finished.analysis.id]
    # An address that has the numbers and a group, as an earlier release made them, gives the answer at once.
    asked = _values_in(visit.request.query_params)
    if "group" in visit.request.query_params:
        asked = {fields.OF_SOURCE + key if key in ("group", "law") else key: typed for key, typed in asked.items()}
        asked[_CALCULATE] = ["on"]
    return _go_to_form(calculator, values | asked)


def _values_in(sent: ImmutableMultiDict[str, str]) -> form.Values:
    values = {name: [text.strip() for text in sent.getlist(name) if text.strip()] for name in sent}
    return {name: typed for name, typed in values.items() if typed}


def _go_to_form(calculator: Calculator, values: form.Values) -> Response:
    return go_to(f"/calculators/{calculator.name}?{urlencode(values, doseq=True)}")


@router.post("/calculators/{kind}")
def send_form(visit: Visit, kind: str) -> Response:
    """Keeps the uploaded files, and puts everything else into the address."""
    calculator, values = _calculator(kind), _values_in(visit.fields)
    for argument in calculator.arguments:
        if argument.kind == "file" and (sent := visit.files_in(f"{argument.name}.upload")):
            values[argument.name] = [visit.site.attach(sent)]
    visit.site.forget_ended_calculations(calculator.name)
    return _go_to_form(calculator, values)


@router.get("/calculators/{kind}")
def calculator_page(visit: Visit, kind: str) -> Response:
    calculator, words = _calculator(kind), visit.words
    sheet = Sheet(calculator, _values_in(visit.request.query_params), visit.site, words)
    is_sent = _CALCULATE in sheet.values
    outcome = _calculate(visit, sheet) if is_sent and not sheet.faults else _Outcome()
    return visit.page(
        "calculator",
        title=fields.title_of(calculator, words),
        purpose=fields.purpose_of(calculator, words),
        sheet=sheet,
        unit=sheet.unit,
        is_sent=is_sent,
        laws={law: wording.value_name("laws", law, words) for law in LAWS},
        back=_report_address(sheet),
        **vars(outcome),
    )


def _report_address(sheet: Sheet) -> tuple[str, str] | None:
    """The address and the title of the open report from which the visitor came, if there is one."""
    key = sheet.values.get("source", [""])[-1]
    result = sheet.results.get(key)
    if result is None or result.section != "open":
        return None
    analysis, _, report = key.partition("/")
    return f"/analyses/{analysis}/reports/{report}", result.label


def _calculate(visit: Visit, sheet: Sheet) -> _Outcome:
    task = sheet.task()
    job = visit.site.calculation(task)
    if not job.wait(PATIENCE_SECONDS):
        return _Outcome(job=job)
    if job.ending == "refused":
        return _Outcome(failure=sheet.reworded(job.reason))
    if job.answer is None:
        return _Outcome(failure=visit.reason(job))
    folder = job.answer.folder
    page = inner_html((folder / "report.html").read_text("utf-8"), "main")
    # The form above it already shows what was given.
    given = sheet.words("answer.asked", inputs="\0").partition("\0")[0]
    page = Markup(re.sub(rf"^\s*<p>{re.escape(given)}[^<]*</p>", "", page))
    return _Outcome(
        answer=wording.with_paragraphs_reworded(page, sheet.reworded),
        command=wording.shell_line(["lifelaw", *sheet.calculator.command.split(), *task.arguments]),
        downloads={file: f"/calculations/{job.id}/{file}" for file in _DOWNLOADS if (folder / file).exists()},
    )


@router.get("/calculations/{name}/{file}")
def download(visit: Visit, name: str, file: str) -> Response:
    job = visit.site.workers.jobs.get(name)
    if job is None or not isinstance(job.task, tasks.Calculate) or job.answer is None:
        raise Refused(404, "gone")
    path = job.answer.folder / file
    if file not in _DOWNLOADS or not path.exists():
        raise Refused(404, "missing")
    return FileResponse(path, filename=job.task.calculator + path.suffix)
