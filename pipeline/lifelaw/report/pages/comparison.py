"""The opening of a report on several groups."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from lifelaw.report.document import Block, Callout, Cell, Figure, Link, Paragraph, Table
from lifelaw.report.pages.charts import draw_curve, draw_intervals, label_axes, rows_height
from lifelaw.report.pages.digits import supported
from lifelaw.report.pages.key_figures import trend_word
from lifelaw.report.pages.life_figures import overlaid_probability_figure
from lifelaw.report.pages.lives import outcome
from lifelaw.report.pages.page import Page, shortened
from lifelaw.report.render.pictures import group_colours
from lifelaw.result import Group, Result
from lifelaw.result.lives import Comparison
from lifelaw.result.repairable import MaintenanceEffect

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_INTERVALS = 50
_BESIDE_THE_CURVES = 14
_MOST_NAMED = 10


def by_importance(result: Result) -> list[Group]:
    """Alarms first, then the groups that age or do worse than the rest, then those with the most failures."""
    worse = set(_named(result, "worse") + _named(result, "ageing"))
    return sorted(result.groups, key=lambda group: (not group.alarm, group.name not in worse, -group.failures))


def colours_of(result: Result) -> dict[str, str]:
    by_failures = sorted(result.groups, key=lambda group: -group.failures)
    return group_colours([group.name for group in by_failures], len(by_failures))


def by_rate(groups: Sequence[Group]) -> list[Group]:
    """The highest failure rate first; those with no failures go by how high theirs could be."""

    def rank(group: Group) -> tuple[float, float]:
        rate = group.failure_rate
        return (rate.estimate or 0, rate.upper or 0) if rate else (0, 0)

    return sorted(groups, key=rank, reverse=True)


def _named(result: Result, verdict: str) -> list[str]:
    """The groups with this verdict against the rest, or the fleets with this trend."""
    if result.comparison:
        return [group.name for group in result.comparison.groups if group.verdict == verdict]
    return [group.name for group in result.groups if group.repairable and group.repairable.trend.verdict == verdict]


def _listed(page: Page, result: Result, catalogue: str, verdicts: Sequence[str]) -> list[str]:
    lines = []
    for verdict in verdicts:
        if names := _named(result, verdict):
            more = f" (+{len(names) - _MOST_NAMED})" if names[_MOST_NAMED:] else ""
            lines.append(page.words(f"{catalogue}.{verdict}", groups=", ".join(names[:_MOST_NAMED]) + more))
    return lines


def comparison_blocks(page: Page, result: Result, anchors: Mapping[str, str], findings: Sequence[Block]) -> list[Block]:
    words, ranked = page.words, by_importance(result)
    repairable = any(group.repairable for group in result.groups)
    blocks: list[Block] = [_callout(page, result, result.comparison)] if result.comparison else []
    if repairable:
        ageing = len(_named(result, "ageing"))
        headline = words("repair.groups.headline", ageing=ageing, groups=len(ranked))
        lines = _listed(
            page, result, "repair.groups", ("ageing", "improving", "steady", "too_few_failures", "undecided")
        )
        blocks.append(Callout(headline, lines, "caution" if ageing or _named(result, "undecided") else "good"))
    if effect := result.maintenance_effect:
        blocks.append(_effect(page, effect))
    blocks += [*findings, *_figures(page, result, repairable)]
    overview = _fleet_overview if repairable else _overview
    blocks.append(overview(page, result, anchors))
    if len(anchors) < len(ranked):
        blocks.append(Paragraph(words("report.comparison.some_pages", shown=len(anchors), groups=len(ranked))))
    return blocks


def pairs_table(page: Page, comparison: Comparison | None) -> list[Block]:
    if not (comparison and comparison.pairs):
        return []
    rows: list[list[Cell]] = [
        [
            pair.first,
            pair.second,
            page.p_value(pair.p_value),
            page.p_value(pair.p_adjusted),
            page.words(f"report.verdict.{'differs' if pair.differs else 'same'}"),
        ]
        for pair in comparison.pairs
    ]
    return [
        Table(
            page.words("report.caption.pairs"), page.columns("group", "group", "p_value", "p_adjusted", "outcome"), rows
        )
    ]


def _callout(page: Page, result: Result, comparison: Comparison) -> Callout:
    words = page.words
    if comparison.reason:
        return Callout(comparison.reason, tone="caution")
    lines = [
        words(
            f"report.comparison.{comparison.test}",
            p=page.p_phrase(comparison.p_value if comparison.p_overall is None else comparison.p_overall),
        )
    ]
    if not comparison.differ:
        return Callout(words("report.comparison.alike"), [*lines, words("report.comparison.not_equal")])
    if comparison.cross:
        lines.append(words("report.comparison.cross"))
    apart = _listed(page, result, "report.comparison", ("worse", "better"))
    if not apart and comparison.cross:
        return Callout(words("report.comparison.differ_by_age"), lines, "good")
    lines += apart or [words("report.comparison.none_apart")]
    return Callout(words("report.comparison.differ"), lines, "good")


def _effect(page: Page, effect: MaintenanceEffect) -> Callout:
    words, ratio = page.words, supported(effect.ratio)
    names = {"maintained": effect.maintained, "unmaintained": effect.unmaintained}
    lines = [words("repair.effect.text", percent=page.percent, span=page.span(ratio), **names)]
    if effect.single_machine:
        lines.append(words("repair.effect.single_machine"))
    shown = (effect.ratio.lower or 0) > 1 or (effect.ratio.upper or 1) < 1
    return Callout(words("repair.effect.headline" if shown else "repair.effect.not_shown", ratio=ratio.estimate), lines)


def _figures(page: Page, result: Result, repairable: bool) -> list[Block]:
    words, colours = page.words, colours_of(result)
    # Those with a colour have the most failures, and are never left out.
    important = sorted(by_importance(result), key=lambda group: group.name not in colours)[:_MOST_INTERVALS]
    rates = {
        group.name: page.rate(group.failure_rate)
        for group in by_rate(important)
        if group.failure_rate and group.failure_rate.upper
    }
    # A long list of groups takes a row of its own.
    wide, figures = len(rates) > _BESIDE_THE_CURVES, list[Block]()
    height = max(rows_height(len(rates)), 3.3)
    if rates:
        label = f"{words('report.column.rate')}, {page.rate_unit}"
        draw = partial(draw_intervals, values=rates, label=label, colours=colours, marked=_named(result, "worse"))
        figures.append(Figure("comparison_rates", page.sided("report.caption.compared_rates"), draw, wide, height))
    if drawn := [group for group in result.groups if group.name in colours and (group.repairable or group.empirical)]:
        caption = words("report.caption.compared_mcf" if repairable else "report.caption.compared_survival")
        draw = partial(_draw_curves, page, drawn, colours)
        figures.append(Figure("comparison_curves", caption, draw, wide, 3.3 if wide else height))
    return figures if repairable else [*figures, *overlaid_probability_figure(page, result.groups, colours)]


def _first_cells(page: Page, group: Group, anchors: Mapping[str, str]) -> list[Cell]:
    name: Cell = Link(group.name, f"#{anchors[group.name]}") if group.name in anchors else group.name
    rate = page.rate(group.failure_rate) if group.failure_rate else None
    return [name, group.units, group.failures, page.exposure(group.exposure), *page.short_cells(rate)]


def _first_headers(page: Page, result: Result) -> list[str]:
    exposure, rate, bounds = page.columns("exposure", "rate", "bounds")
    exposure = ", ".join(filter(None, (exposure, page.exposure_unit)))
    return [result.settings.by or "", *page.columns("units", "failures"), exposure, f"{rate}, {page.rate_unit}", bounds]


def _overview(page: Page, result: Result, anchors: Mapping[str, str]) -> Table:
    compared = result.comparison.groups if result.comparison else []
    verdicts = {group.name: page.words(f"report.verdict.{group.verdict}") for group in compared}
    if result.comparison and result.comparison.cross and all(group.verdict == "same" for group in compared):
        verdicts = dict.fromkeys(verdicts, page.words("report.verdict.by_age"))
    rows = [
        [
            *_first_cells(page, group, anchors),
            *page.short_cells(group.headline),
            outcome(page, group),
            trend_word(page, group.trend),
            verdicts.get(group.name, "—"),
        ]
        for group in by_rate(result.groups)
    ]
    headers = [*_first_headers(page, result), page.column("report.column.b10")]
    headers += page.columns("bounds", "law", "trend", "against_rest")
    return Table(page.words("report.caption.overview"), headers, rows, sortable=True)


def _fleet_overview(page: Page, result: Result, anchors: Mapping[str, str]) -> Table:
    downtime = any(group.repairable and group.repairable.availability for group in result.groups)
    rows = []
    for group in by_rate(result.groups):
        model = group.repairable
        row = [*_first_cells(page, group, anchors), *page.short_cells(group.headline)]
        row.append(page.words(f"report.verdict.{model.trend.verdict}") if model else "—")
        if downtime:
            ratios = (model.mttr and page.in_downtime_unit(model.mttr), model.availability) if model else (None, None)
            row += [page.short_cells(value)[0] for value in ratios]
        rows.append(row)
    headers = [*_first_headers(page, result), page.column("report.column.mtbf"), *page.columns("bounds", "fleet_trend")]
    if downtime:
        headers += [page.downtime_column("report.column.mttr"), *page.columns("availability")]
    return Table(page.words("report.caption.fleet_overview"), headers, rows, sortable=True)


def _draw_curves(page: Page, groups: Sequence[Group], colours: Mapping[str, str], axes: "Axes") -> None:
    for group in groups:
        if group.repairable:
            curve, steps = group.repairable.mcf_curve, True
        elif group.empirical:
            curve, steps = group.empirical.survival, group.empirical.method == "kaplan_meier"
        draw_curve(axes, curve, shortened(group.name), steps=steps, color=colours[group.name])
    label = page.words("repair.axis.mcf" if groups[0].repairable else "report.axis.survival")
    label_axes(axes, page.age_axis, label, 1.03 * max(group.oldest for group in groups))
