"""One data set's runs, as a table and as the trend of its B10 life or MTBF."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING
from urllib.parse import quote

from lifelaw.report.document import Cell, Figure, Link, Table
from lifelaw.report.pages.charts import name_ticks, numbers
from lifelaw.report.pages.page import Page, shortened
from lifelaw.report.pages.track_record import track_record_figure
from lifelaw.report.render.pictures import group_colours
from lifelaw.result.common import Quantity
from lifelaw_flows.pages import cells
from lifelaw_flows.project.config import Plan
from lifelaw_flows.storage.manifest import Manifest, Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RUNS_LISTED = 60
_MOST_TICKS = 8
_MARKERS = "osD^vP"
# In runs: groups stand this far apart, so that their bounds do not cover each other.
_GROUP_OFFSET = 0.03


def history_table(page: Page, plan: Plan, runs: Sequence[Manifest]) -> Table:
    """The latest runs, newest first. Its links are relative to `reports/`."""
    listed = runs[-_RUNS_LISTED:]
    is_dated = bool(runs[-1].summary.as_of)
    rows = []
    for run in reversed(listed):
        row: list[Cell] = [
            Link(page.words.date(cells.moment(run.made_at)), f"{quote(plan.folder)}/{run.run}/report.html")
        ]
        if is_dated:
            row.append(run.summary.as_of and page.words.date(run.summary.as_of))
        row.append(cells.run_status(page, run.problems, run.summary.alarms))
        rows.append([*row, *cells.summary_cells(page, run.summary)])
    caption = ""
    if len(runs) > len(listed):
        caption = page.words("project.caption.history", shown=len(listed), count=len(runs))
    columns = ("run", "as_of", "status") if is_dated else ("run", "status")
    return Table(caption, [*cells.headers(page, *columns), *cells.summary_headers(page)], rows)


def trend_figure(page: Page, runs: Sequence[Manifest], name: str) -> Figure | None:
    """The headline figure from run to run, if two or more runs can be compared with the latest."""
    latest = runs[-1].summary
    comparable = [run for run in runs[-_RUNS_LISTED:] if _is_comparable(run, latest)]
    if len(comparable) < 2:
        return None
    if not any(group.headline for run in comparable for group in run.summary.followed.values()):
        return None
    headline = "mtbf" if latest.repairable else "b10"
    draw = partial(_draw_trend, replace(page, age_unit=latest.age_unit), comparable, headline)
    return Figure(name, page.words(f"project.caption.{headline}"), draw, wide=True, height=2.6)


def forecasts_figure(page: Page, latest: Summary, name: str) -> Figure | None:
    """The latest run's past forecasts against what came, if it has any."""
    if not (record := latest.track_record):
        return None
    lead = ""
    if latest.groups > 1:
        lead = page.words("outlook.record.of_groups", held=record.held, count=record.made, group=record.group)
    return track_record_figure(replace(page, confidence=record.confidence), record.past, name, lead)


def _is_comparable(run: Manifest, latest: Summary) -> bool:
    """Whether the run has the same figure in the same unit, and was made from a whole export."""
    if run.has_shrunk:
        return False
    return run.summary.age_unit == latest.age_unit and run.summary.repairable == latest.repairable


def _draw_trend(page: Page, runs: Sequence[Manifest], headline: str, axes: "Axes") -> None:
    latest = runs[-1].summary
    groups = list(latest.followed)
    for order, (group, colour) in enumerate(group_colours(groups, latest.groups).items()):
        figures = [_headline_of(run.summary, group) for run in runs]
        estimates = numbers([figure.estimate for figure in figures])
        lower = numbers([figure.lower for figure in figures])
        upper = numbers([figure.upper for figure in figures])
        positions = numbers(range(len(runs))) + _GROUP_OFFSET * (order - (len(groups) - 1) / 2)
        label = shortened(group) if len(groups) > 1 else ""
        axes.plot(positions, estimates, marker=_MARKERS[order], markersize=4, label=label, color=colour)
        axes.vlines(positions, lower, upper, color=colour, linewidth=1)
    ticks = range(0, len(runs), math.ceil(len(runs) / _MOST_TICKS))
    name_ticks(
        axes.xaxis, ticks, [page.words.date(cells.day(runs[tick].summary.as_of or runs[tick].run)) for tick in ticks]
    )
    xlabel = page.words("project.column.as_of" if latest.as_of else "project.column.run")
    axes.set(xlabel=xlabel, ylabel=page.column(f"report.column.{headline}"), ylim=(0, None))


def _headline_of(summary: Summary, group: str) -> Quantity:
    followed = summary.followed.get(group)
    if followed and followed.headline:
        return followed.headline
    return Quantity(estimate=None)
