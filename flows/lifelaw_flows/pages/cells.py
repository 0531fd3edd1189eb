"""The headers and cells that the tables of data sets and of their runs have in common."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from lifelaw.report.document import Cell
from lifelaw.report.pages.page import Page, capitalised, shortened, to_show
from lifelaw.result.common import Quantity
from lifelaw_flows.health.dataset_state import DatasetState
from lifelaw_flows.storage.manifest import Summary, lowest_of

_VERDICTS_NAMED = 3


def headers(page: Page, *names: str) -> list[str]:
    return [page.words(f"project.column.{name}") for name in names]


def dataset_status(page: Page, state: DatasetState) -> str:
    if not state.runs and not state.problems:
        return page.words("project.status.never")
    return run_status(page, [problem.kind for problem in state.problems], state.alarms)


def run_status(page: Page, problem_kinds: Sequence[str], alarms: Sequence[str]) -> str:
    """The alarm and the problems, in a few words. It never says "no alarm" of records that have a problem."""
    statuses = list(problem_kinds)
    if alarms:
        statuses.insert(0, "alarm")
    if not statuses:
        return page.words("project.status.calm")
    return ", ".join(page.words(f"project.status.{status}") for status in statuses)


def summary_headers(page: Page) -> list[str]:
    headline = page.words("project.column.headline", figures=" / ".join(page.columns("b10", "mtbf")))
    return [*page.columns("units", "failures"), *headers(page, "verdict"), headline]


def summary_cells(page: Page, summary: Summary) -> list[Cell]:
    headline = _headline(replace(page, age_unit=summary.age_unit), summary)
    return [summary.units, summary.failures, capitalised(_verdicts(page, summary)), headline]


def _verdicts(page: Page, summary: Summary) -> str:
    """The first few distinct verdicts of the groups, with an ellipsis if there may be others."""
    followed = summary.followed.values()
    verdicts = list(dict.fromkeys(page.verdict(group.verdict) for group in followed if group.verdict))
    text = ", ".join(verdicts[:_VERDICTS_NAMED])
    if len(verdicts) > _VERDICTS_NAMED or summary.groups > len(followed):
        text += "…"
    if summary.groups > 1:
        return f"{page.words('project.groups', count=summary.groups)} ({text})"
    return text


def _headline(page: Page, summary: Summary) -> str | None:
    """The B10 life or the MTBF with its bounds. Of several groups, that of the lowest."""
    lowest = summary.lowest
    # The first release did not store the lowest.
    if lowest is None and len(summary.followed) == summary.groups:
        lowest = lowest_of({name: group.headline for name, group in summary.followed.items()})
    if lowest is None:
        return None
    figure = with_bounds(page, lowest.headline)
    if summary.groups == 1:
        return figure
    return page.words("project.lowest", figure=figure, group=shortened(lowest.group))


def with_bounds(page: Page, age: Quantity) -> str:
    shown = to_show(age)
    figure, bounds = page.age(shown.estimate), page.span(shown)
    if bounds != page.span(None):
        figure += f" ({bounds})"
    if age.extrapolated:
        figure += f", {page.words('report.extrapolated')}"
    return figure


def summary_in_a_line(page: Page, summary: Summary) -> str:
    parts = [page.words(f"report.subtitle.{name}", count=getattr(summary, name)) for name in ("units", "failures")]
    parts.append(_verdicts(page, summary))
    if headline := _headline(replace(page, age_unit=summary.age_unit), summary):
        (label,) = page.columns("mtbf" if summary.repairable else "b10")
        parts.append(f"{label}: {headline}")
    return " · ".join(filter(None, parts))


def day(time: str) -> str:
    """The date with which a run's name or an ISO time begins."""
    return time[: len("2000-01-01")]


def moment(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M}\u00a0UTC"
