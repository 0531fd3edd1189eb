"""The opening of a report on several groups."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from lifelaw.report.document import Block, Callout, Cell, Figure, Link, Paragraph, Table
from lifelaw.report.pages.charts import draw_intervals, draw_series, label_axes, rows_height
from lifelaw.report.pages.lives import outcome
from lifelaw.report.pages.page import Page, estimate_of
from lifelaw.result import Group, Result
from lifelaw.result.lives import Comparison

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVES = 8
_MOST_INTERVALS = 24
_MOST_NAMED = 10


def by_importance(result: Result) -> list[Group]:
    """Alarms first, then the groups that age or do worse than the rest, then those with the most failures."""
    worse = set(_named(result, "worse") + _named(result, "ageing"))
    return sorted(result.groups, key=lambda group: (not group.alarm, group.name not in worse, -group.failures))


def _named(result: Result, verdict: str) -> list[str]:
    """The groups with this verdict against the rest, or the fleets with this trend."""
    if result.comparison:
        return [each.name for each in result.comparison.groups if each.verdict == verdict]
    return [group.name for group in result.groups if group.repairable and group.repairable.trend.verdict == verdict]


def _listed(page: Page, result: Result, catalogue: str, verdicts: Sequence[str]) -> list[str]:
    lines = []
    for verdict in verdicts:
        if names := _named(result, verdict):
            more = f" (+{len(names) - _MOST_NAMED})" * bool(names[_MOST_NAMED:])
            lines.append(page.words(f"{catalogue}.{verdict}", groups=", ".join(names[:_MOST_NAMED]) + more))
    return lines


def comparison_blocks(page: Page, result: Result, anchors: Mapping[str, str]) -> list[Block]:
    words, ranked = page.words, by_importance(result)
    repairable = any(group.repairable for group in result.groups)
    blocks: list[Block] = [_callout(page, result, result.comparison)] if result.comparison else []
    if repairable:
        ageing = len(_named(result, "ageing"))
        headline = words("repair.groups.headline", ageing=ageing, groups=len(ranked))
        lines = _listed(page, result, "repair.groups", ("ageing", "improving", "steady", "too_few_failures"))
        blocks.append(Callout(headline, lines, "caution" if ageing else "good"))
    if effect := result.maintenance_effect:
        fields = {"maintained": effect.maintained, "unmaintained": effect.unmaintained, "span": page.span(effect.ratio)}
        blocks.append(
            Callout(
                words("repair.effect.headline", ratio=effect.ratio.estimate),
                [words("repair.effect.text", percent=page.percent, **fields)],
            )
        )
    headlines = {
        group.name: group.headline for group in ranked if group.headline and (group.headline.estimate or 0) > 0
    }
    headlines = dict(sorted(list(headlines.items())[:_MOST_INTERVALS], key=lambda each: each[1].estimate or 0))
    height = max(rows_height(len(headlines)), 3.3)
    worse = _named(result, "worse")
    if headlines:
        name = "mtbf" if repairable else "b10"
        draw = partial(
            draw_intervals, values=headlines, label=page.in_ages(words(f"report.column.{name}")), marked=worse
        )
        blocks.append(
            Figure(
                f"comparison_{name}",
                words(f"report.caption.compared_{name}", percent=page.percent),
                draw,
                height=height,
            )
        )
    if drawn := [group for group in ranked if group.repairable or group.empirical][:_MOST_CURVES]:
        caption = words("report.caption.compared_mcf" if repairable else "report.caption.compared_survival")
        blocks.append(Figure("comparison_curves", caption, partial(_draw_curves, page, drawn), height=height))
    blocks.append(_overview(page, result, result.groups if len(anchors) == len(ranked) else ranked, anchors))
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
    lines = [words(f"report.comparison.{comparison.test}", p=page.p_phrase(comparison.p_value))]
    lines += _listed(page, result, "report.comparison", ("worse", "better"))
    return Callout(words("report.comparison.differ" if comparison.differ else "report.comparison.alike"), lines, "good")


def _overview(page: Page, result: Result, groups: Sequence[Group], anchors: Mapping[str, str]) -> Table:
    words = page.words
    verdicts = (
        {each.name: words(f"report.verdict.{each.verdict}") for each in result.comparison.groups}
        if result.comparison
        else {}
    )
    repairable = any(group.repairable for group in groups)
    downtime = any(group.repairable and group.repairable.availability for group in groups)
    rows: list[list[Cell]] = []
    for group in groups:
        name: Cell = Link(group.name, f"#{anchors[group.name]}") if group.name in anchors else group.name
        headline, model = group.headline, group.repairable
        span = page.span(headline) + "*" * bool(headline and headline.estimate and headline.extrapolated)
        if repairable:
            judged = words(f"report.verdict.{model.trend.verdict}") if model else "—"
            ratios = (model.mttr, model.availability) if model else (None, None)
            rest: list[Cell] = [estimate_of(value) for value in ratios if downtime]
        else:
            judged = outcome(page, group)
            rest = [words(f"report.trend.{group.trend.kind}") if group.trend else "—", verdicts.get(group.name, "—")]
        rows.append([name, group.units, group.failures, judged, estimate_of(headline), span, *rest])
    first = [result.settings.by or "", *page.columns("units", "failures", "fleet_trend" if repairable else "law")]
    last = (
        [page.column("report.column.mttr"), *page.columns("availability")] * downtime
        if repairable
        else page.columns("trend", "against_rest")
    )
    headers = [*first, page.column(f"report.column.{'mtbf' if repairable else 'b10'}"), *page.columns("bounds"), *last]
    return Table(words("report.caption.overview"), headers, rows, sortable=True)


def _draw_curves(page: Page, groups: Sequence[Group], axes: "Axes") -> None:
    if groups[0].repairable:
        curves, label = (
            {group.name: group.repairable.mcf_curve for group in groups if group.repairable},
            "repair.axis.mcf",
        )
    else:
        curves, label = (
            {group.name: group.empirical.survival for group in groups if group.empirical},
            "report.axis.survival",
        )
    draw_series(
        axes,
        curves,
        steps=all(
            group.repairable or (group.empirical and group.empirical.method == "kaplan_meier") for group in groups
        ),
    )
    label_axes(axes, page.age_axis, page.words(label), 1.03 * max(group.oldest for group in groups))
