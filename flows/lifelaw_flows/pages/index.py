"""`reports/index.html`: the plant's dashboard, with what needs attention and each data set's trends."""

from collections.abc import Sequence
from datetime import UTC, datetime
from urllib.parse import quote

from filelock import FileLock

from lifelaw.report.document import Block, Cell, Document, Link, Section, Table
from lifelaw.report.pages.page import Page
from lifelaw.report.render.html import as_html
from lifelaw.report.render.pictures import draw_all
from lifelaw.support.storage import PARTIAL, write_file
from lifelaw.support.translation import Translator
from lifelaw_flows.health.dataset_state import DatasetState, state_of
from lifelaw_flows.health.problems import ReportingProblem
from lifelaw_flows.pages import cells
from lifelaw_flows.pages.dashboard import attention_rows, attention_table, latest_blocks
from lifelaw_flows.pages.history import forecasts_figure, history_table, trend_figure
from lifelaw_flows.project.config import Plan, Project

_NO_BREAK_HYPHEN = "\u2011"


def write_index(project: Project, service_problems: Sequence[ReportingProblem] = ()) -> None:
    with FileLock(project.state_folder / "index.lock"):
        for leftover in project.reports.glob(f"{PARTIAL}*"):
            leftover.unlink()
        document = _document(project, service_problems)
        write_file(project.reports / "index.html", as_html(document, draw_all(document)).encode())


def _document(project: Project, service_problems: Sequence[ReportingProblem]) -> Document:
    """Problems, alarms and findings, then a row for each data set, and then a section for each."""
    page = Page(Translator(project.lang))
    words = page.words
    problems = [problem.callout(words) for problem in service_problems]
    alarms, attention, rows, sections = [], [], [], []
    for number, plan in enumerate(project.plans.values(), start=1):
        state, anchor = state_of(project, plan), f"set-{number}"
        problems += [problem.callout(words, plan.name) for problem in state.problems]
        if state.alarms:
            alarms.append(state.alarm_callout(words("project.alarm", name=plan.name), words))
        rows.append(_overview_row(page, plan, state, anchor))
        if state.runs:
            trend = trend_figure(page, state.runs, f"trend-{number}")
            forecasts = forecasts_figure(page, state.runs[-1].summary, f"forecasts-{number}")
            blocks: list[Block] = list(filter(None, (trend, forecasts)))
            summary = state.runs[-1].summary
            attention += attention_rows(plan, summary, anchor)
            history = history_table(page, plan, state.runs)
            sections.append(Section(plan.name, [*latest_blocks(page, summary, f"{anchor}-"), *blocks, history], anchor))
    headers = [*cells.headers(page, "dataset", "status", "latest", "as_of", "checked"), *cells.summary_headers(page)]
    overview = Table("", headers, rows, sortable=True)
    subtitle = words("project.subtitle", count=len(rows), moment=cells.moment(datetime.now(UTC)))
    return Document(
        words("project.title"),
        subtitle,
        project.lang,
        [*problems, *alarms, *attention_table(page, attention), overview, *sections],
    )


def _overview_row(page: Page, plan: Plan, state: DatasetState, anchor: str) -> list[Cell]:
    checked = page.words.date(cells.moment(state.checked)) if state.checked else None
    status = cells.dataset_status(page, state)
    if not state.runs:
        return [plan.name, status, None, None, checked, *(None for _ in cells.summary_headers(page))]
    run = state.runs[-1]
    latest = Link(
        page.words.date(cells.day(run.run)).replace("-", _NO_BREAK_HYPHEN), f"{quote(plan.folder)}/latest.html"
    )
    as_of = page.words.date(cells.day(run.summary.as_of)) if run.summary.as_of else None
    return [Link(plan.name, f"#{anchor}"), status, latest, as_of, checked, *cells.summary_cells(page, run.summary)]
