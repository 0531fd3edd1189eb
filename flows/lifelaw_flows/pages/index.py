"""`reports/index.html`: every data set with its latest verdict, its history and its trend."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import TYPE_CHECKING
from urllib.parse import quote

from filelock import FileLock

from lifelaw.report.document import Block, Cell, Document, Figure, Link, Section, Table
from lifelaw.report.pages.charts import numbers
from lifelaw.report.pages.page import Page, capitalised, shortened, to_show
from lifelaw.report.render.html import as_html
from lifelaw.report.render.pictures import draw_all, group_colours
from lifelaw.result.common import Quantity
from lifelaw.support.storage import PARTIAL, write_file
from lifelaw.support.translation import Translator
from lifelaw_flows.health.dataset_state import Standing, standing_of
from lifelaw_flows.health.problems import Problem
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.storage.manifest import Manifest, Summary, lowest_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RUNS_LISTED = 60
_VERDICTS_NAMED = 3
_MOST_TICKS = 8
_NO_BREAK_HYPHEN = "\u2011"
# In runs: groups stand this far apart, so that their bounds do not cover each other.
_GROUP_OFFSET = 0.03


def write_index(project: Project, service_problems: Sequence[Problem] = ()) -> None:
    with FileLock(project.state / "index.lock"):
        for left in project.reports.glob(f"{PARTIAL}*"):
            left.unlink()
        document = _document(project, service_problems)
        write_file(project.reports / "index.html", as_html(document, draw_all(document)).encode())


def _document(project: Project, service_problems: Sequence[Problem]) -> Document:
    page = Page(Translator(project.lang))
    words = page.words
    problems = [problem.callout(words) for problem in service_problems]
    alarms, rows, sections = [], [], []
    for number, plan in enumerate(project.plans.values(), start=1):
        standing = standing_of(project, plan)
        problems += [problem.callout(words, plan.name) for problem in standing.problems]
        if standing.alarms:
            alarms.append(standing.alarm_callout(words("project.alarm", name=plan.name)))
        rows.append(_overview_row(page, plan, standing, f"set-{number}"))
        if standing.runs:
            sections.append(Section(plan.name, _history(page, plan, standing.runs, number), f"set-{number}"))
    headers = [*_columns(page, "dataset", "status", "latest", "as_of", "checked"), *_figure_headers(page)]
    overview = Table("", headers, rows, sortable=True)
    subtitle = words("project.subtitle", count=len(rows), moment=moment(datetime.now(UTC)))
    return Document(words("project.title"), subtitle, project.lang, [*problems, *alarms, overview, *sections])


def _columns(page: Page, *names: str) -> list[str]:
    return [page.words(f"project.column.{name}") for name in names]


def _overview_row(page: Page, plan: Plan, standing: Standing, anchor: str) -> list[Cell]:
    checked = moment(standing.checked) if standing.checked else None
    shown = state(page, [problem.kind for problem in standing.problems], standing.alarms, bool(standing.runs))
    if not standing.runs:
        return [plan.name, shown, None, None, checked, *(None for _ in _figure_headers(page))]
    run = standing.runs[-1]
    latest = Link(_day(run.run).replace("-", _NO_BREAK_HYPHEN), f"{quote(plan.folder)}/latest.html")
    as_of = run.summary.as_of and _day(run.summary.as_of)
    return [Link(plan.name, f"#{anchor}"), shown, latest, as_of, checked, *_figures(page, run.summary)]


def state(page: Page, problems: Sequence[str], alarms: Sequence[str], has_report: bool = True) -> str:
    """It never says "no alarm" of records that cannot be trusted."""
    states = ["alarm", *problems] if alarms else problems
    return ", ".join(page.words(f"project.status.{state}") for state in states or ["calm" if has_report else "never"])


def _figure_headers(page: Page) -> list[str]:
    headline = page.words("project.column.headline", figures=" / ".join(page.columns("b10", "mtbf")))
    return [*page.columns("units", "failures"), *_columns(page, "verdict"), headline]


def _figures(page: Page, summary: Summary) -> list[Cell]:
    followed = summary.followed.values()
    verdicts = list(dict.fromkeys(page.verdict(group.verdict) for group in followed if group.verdict))
    verdict = ", ".join(verdicts[:_VERDICTS_NAMED])
    if len(verdicts) > _VERDICTS_NAMED or summary.groups > len(followed):
        verdict += "…"
    if summary.groups > 1:
        verdict = f"{page.words('project.groups', count=summary.groups)} ({verdict})"
    headline = _headline(replace(page, age_unit=summary.age_unit), summary)
    return [summary.units, summary.failures, capitalised(verdict), headline]


def _headline(page: Page, summary: Summary) -> str | None:
    """With its bounds. Of several groups, that of the lowest."""
    lowest = summary.lowest
    if lowest is None and len(summary.followed) == summary.groups:
        lowest = lowest_of({name: group.headline for name, group in summary.followed.items()})
    if lowest is None:
        return None
    shown = to_show(lowest.headline)
    figure, bounds = page.age(shown.estimate), page.span(shown)
    if bounds != page.span(None):
        figure += f" ({bounds})"
    if lowest.headline.extrapolated:
        figure += f", {page.words('report.extrapolated')}"
    if summary.groups == 1:
        return figure
    return page.words("project.lowest", figure=figure, group=shortened(lowest.group))


def _day(time: str) -> str:
    """Of a time that begins with its date."""
    return time[: len("2000-01-01")]


def moment(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M}\u00a0UTC"


def history_table(page: Page, plan: Plan, runs: Sequence[Manifest]) -> Table:
    """Its links are relative to `reports/`."""
    words, latest, listed = page.words, runs[-1].summary, runs[-_RUNS_LISTED:]
    dated = ["as_of"] if latest.as_of else []
    rows = []
    for run in reversed(listed):
        row: list[Cell] = [Link(moment(run.made_at), f"{quote(plan.folder)}/{run.run}/report.html")]
        if dated:
            row.append(run.summary.as_of)
        rows.append([*row, state(page, run.problems, run.summary.alarms), *_figures(page, run.summary)])
    caption = words("project.caption.history", shown=len(listed), count=len(runs)) if len(runs) > len(listed) else ""
    return Table(caption, [*_columns(page, "run", *dated, "status"), *_figure_headers(page)], rows)


def _history(page: Page, plan: Plan, runs: Sequence[Manifest], number: int) -> list[Block]:
    words, latest, listed = page.words, runs[-1].summary, runs[-_RUNS_LISTED:]
    table = history_table(page, plan, runs)
    alike = [
        run
        for run in listed
        if (run.summary.age_unit, run.summary.repairable) == (latest.age_unit, latest.repairable) and not run.losses
    ]
    if len(alike) < 2 or not any(group.headline for run in alike for group in run.summary.followed.values()):
        return [table]
    name = "mtbf" if latest.repairable else "b10"
    draw = partial(_draw_trend, replace(page, age_unit=latest.age_unit), alike, name)
    return [Figure(f"trend-{number}", words(f"project.caption.{name}"), draw, wide=True, height=2.6), table]


def _draw_trend(page: Page, runs: Sequence[Manifest], name: str, axes: "Axes") -> None:
    def headline(summary: Summary, group: str) -> Quantity:
        followed = summary.followed.get(group)
        return followed.headline if followed and followed.headline else Quantity(estimate=None)

    groups = runs[-1].summary.followed
    for order, (group, colour) in enumerate(group_colours(list(groups), runs[-1].summary.groups).items()):
        values = [headline(run.summary, group) for run in runs]
        estimate, lower, upper = (
            numbers([getattr(each, end) for each in values]) for end in ("estimate", "lower", "upper")
        )
        places = numbers(range(len(runs))) + _GROUP_OFFSET * (order - (len(groups) - 1) / 2)
        label = shortened(group) if len(groups) > 1 else ""
        axes.plot(places, estimate, marker="osD^vP"[order], markersize=4, label=label, color=colour)
        axes.vlines(places, lower, upper, color=colour, linewidth=1)
    ticks = range(0, len(runs), math.ceil(len(runs) / _MOST_TICKS))
    axes.set_xticks(ticks, [_day(runs[tick].summary.as_of or runs[tick].run) for tick in ticks])
    across = page.words("project.column.as_of" if runs[-1].summary.as_of else "project.column.run")
    axes.set(xlabel=across, ylabel=page.column(f"report.column.{name}"), ylim=(0, None))
