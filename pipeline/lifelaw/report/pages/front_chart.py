"""The one chart of page one: that which shows the first finding best."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from lifelaw.report.document import Block, Figure, walk
from lifelaw.report.pages.charts import draw_intervals, name_ticks
from lifelaw.report.pages.comparison import by_importance, by_rate, colours_of
from lifelaw.report.pages.life_figures import detail_figures, survival_figure
from lifelaw.report.pages.page import Page, shortened
from lifelaw.report.pages.periods import period_section
from lifelaw.report.pages.repairs import cause_charts, fleet_figures
from lifelaw.report.pages.rolling import rate_figure, whole_rolling
from lifelaw.report.pages.warranty import warranty_section
from lifelaw.report.render.pictures import BLUE, GREY, VERMILLION
from lifelaw.result import Group, Result
from lifelaw.result.findings import LEADING, Finding
from lifelaw.result.repairable import Repairable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HEIGHT = 3.4  # inches
_MOST_ROWS = 8
# The figure of a group's own pages that shows each kind of finding.
_SHOWN_BY = {
    "bad_period": "by_period",
    "bad_batch": "by_cohort",
    "reserve": "claims",
    "wear_out": "hazard",
    "run_in": "hazard",
    "ageing": "flow",
}
_PARETO_OF = {"failures": "pareto_count", "downtime": "pareto_downtime", "cost": "cost_causes"}


def front_chart(page: Page, result: Result) -> list[Block]:
    """No chart at all only if the records hold nothing to draw."""
    found = (figure for finding in result.findings[:LEADING] for figure in _of_finding(page, result, finding))
    chart = next(found, None) or next(iter(_of_whole(page, result)), None)
    return [replace(chart, name="overview", wide=True, height=_HEIGHT)] if chart else []


def _of_finding(page: Page, result: Result, finding: Finding) -> list[Figure]:
    group = next((group for group in result.groups if group.name == finding.group), None)
    if group is None:
        return []
    if finding.kind == "bad_group" or (finding.kind == "bad_actor" and group.units == 1):
        return _rates_of_groups(page, result)
    page = replace(page, colour=colours_of(result).get(group.name, GREY)) if page.grouped else page
    if finding.kind == "bad_actor" and group.repairable:
        figures = [Figure("", page.words("findings.chart.machines"), partial(_draw_machines, page, group.repairable))]
    elif finding.kind in ("worsening", "improving"):
        figures = rate_figure(page, {group.name: group.rolling}, result.settings.window)
    elif finding.kind in ("wear_out", "run_in") and finding.subject:
        figures = []
    else:
        name = _PARETO_OF[finding.measure] if finding.measure else _SHOWN_BY.get(finding.kind)
        name = "claims" if finding.kind == "bad_batch" and group.warranty else name
        figures = [figure for figure in _of_group(page, group) if figure.name == f"{page.prefix}{name}"]
    return [replace(figure, caption=page.in_group(group.name, figure.caption)) for figure in figures]


def _of_group(page: Page, group: Group) -> list[Figure]:
    blocks: list[Block] = [*period_section(page, group), *warranty_section(page, group)]
    if model := group.repairable:
        blocks += [*fleet_figures(page, model), *cause_charts(page, model)]
    else:
        blocks += detail_figures(page, group)
    return [block for block, _ in walk(blocks) if isinstance(block, Figure)]


def _of_whole(page: Page, result: Result) -> Sequence[Figure]:
    """For when no finding has a chart."""
    if page.repairable and (trend := rate_figure(page, {"": whole_rolling(result)}, result.settings.window)):
        return trend
    if len(result.groups) > 1:
        return _rates_of_groups(page, result)
    (group,) = result.groups
    if group.repairable:
        return _of_group(page, group)
    if not (group.empirical and group.failures):
        return []
    alone = group.curves and group.curves.model_copy(update={"rivals": {}})
    return [survival_figure(page, group.model_copy(update={"curves": alone}))]


def _rates_of_groups(page: Page, result: Result) -> list[Figure]:
    named = [finding.group for finding in result.findings if finding.kind in ("bad_group", "bad_actor")]
    important = sorted(by_importance(result), key=lambda group: group.name not in named)[:_MOST_ROWS]
    rates = {
        group.name: page.rate(group.failure_rate)
        for group in by_rate(important)
        if group.failure_rate and group.failure_rate.upper
    }
    colours = {name: VERMILLION if name in named else BLUE for name in rates}
    label = f"{page.words('report.column.rate')}, {page.rate_unit}"
    draw = partial(draw_intervals, values=rates, label=label, colours=colours)
    return [Figure("", page.words("findings.chart.groups", percent=page.percent), draw)] if rates else []


def _draw_machines(page: Page, model: Repairable, axes: "Axes") -> None:
    actors = {actor.unit for actor in model.bad_actors}
    first = next((actor.unit for actor in model.bad_actors if actor.in_service), None)
    machines = sorted(model.by_unit, key=lambda machine: machine.name != first)[:_MOST_ROWS]
    machines.sort(key=lambda machine: -machine.failures)
    colours = [VERMILLION if machine.name in actors else BLUE for machine in machines]
    axes.barh(range(len(machines)), [machine.failures for machine in machines], color=colours, height=0.62)
    name_ticks(axes.yaxis, range(len(machines)), [shortened(machine.name, 22) for machine in machines])
    axes.set(xlabel=page.columns("failures")[0], ylim=(len(machines) - 0.4, -0.6))
    axes.grid(False, axis="y")
