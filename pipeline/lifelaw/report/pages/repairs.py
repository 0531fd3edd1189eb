"""The pages for repairable equipment."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from lifelaw.report.document import Block, Callout, Cell, Figure, KeyFigures, Paragraph, Section, Table, Tone
from lifelaw.report.pages.charts import draw_bars, draw_curve, draw_pareto, label_axes, name_ticks, numbers
from lifelaw.report.pages.key_figures import forecast_figure, rate_figure
from lifelaw.report.pages.life_figures import probability_figure, survival_figure
from lifelaw.report.pages.lives import candidates, law_blocks
from lifelaw.report.pages.page import Page, estimate_of
from lifelaw.report.pages.verdict import verdict
from lifelaw.report.render.pictures import INK
from lifelaw.result import Group
from lifelaw.result.lives import Lives
from lifelaw.result.repairable import BadActor, Cause, Indicators, Repairable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WORST_UNITS = 10
_LAST_PERIODS = 12
_MOST_TICKS = 10
_RATIOS = ("availability", "utilization", "readiness", "forced_downtime", "maintenance_ratio")


def fleet_summary(page: Page, group: Group, model: Repairable) -> tuple[Callout, KeyFigures]:
    """The verdict on the trend, and the key figures of a fleet's first screen."""
    words, trend = page.words, model.trend
    lines = [words(f"repair.trend.{trend.verdict}", p=page.p_phrase(trend.robust.p_value), failures=group.failures)]
    if model.mtbf_now:
        lines.append(words(f"repair.today.{_source_of_mtbf_now(model)}"))
        figures = [page.key_figure(words("repair.indicator.mtbf_now"), model.mtbf_now)]
        figures.append(page.key_figure(words("repair.indicator.mtbf_average"), model.mtbf))
    else:
        figures = [page.key_figure(words("repair.indicator.mtbf"), model.mtbf, missing="repair.no_failures")]
    figures += rate_figure(page, group)
    if model.availability:
        figures.append(
            page.key_figure(
                words("repair.indicator.mttr"),
                model.mttr and page.in_downtime_unit(model.mttr),
                page.downtime_unit,
                "repair.none_restored",
            )
        )
        figures.append(page.key_figure(words("repair.indicator.availability"), model.availability, unit=""))
    figures += forecast_figure(page, group.forecast)
    tone: Tone = "good" if trend.verdict in ("steady", "improving") else "caution"
    return Callout(words(f"repair.headline.{trend.verdict}"), lines, tone), KeyFigures(figures)


def _source_of_mtbf_now(model: Repairable) -> str:
    if model.departure:
        return "latest"
    return "power_law" if model.follows_power_law else "logged"


def _units(page: Page, model: Repairable) -> list[Block]:
    """The machines in service that fail more than chance explains, and then those with the most failures."""
    if len(model.by_unit) < 2:
        return []
    table = _indicator_table(page, "units", model.by_unit[:_WORST_UNITS])
    actors = [actor for actor in model.bad_actors if actor.in_service]
    if not actors:
        return [table]
    lines = [_bad_actor(page, actor) for actor in actors[:_WORST_UNITS]]
    if actors[_WORST_UNITS:]:
        lines.append(page.words("repair.bad_actor.more", count=len(actors) - _WORST_UNITS))
    return [Callout(page.words("repair.bad_actor.headline"), lines, "caution"), table]


def _bad_actor(page: Page, actor: BadActor) -> str:
    words = page.words
    line = words(
        "repair.bad_actor.count", unit=actor.unit, failures=actor.failures, expected=words.number(actor.expected, 2)
    )
    if actor.top_cause:
        line += " " + words("repair.bad_actor.cause", cause=actor.top_cause, failures=actor.top_cause_failures)
    return line


def fleet_figures(page: Page, model: Repairable) -> list[Block]:
    if not model.flow:
        return []
    return [
        Figure(f"{page.prefix}mcf", page.words("repair.caption.mcf"), partial(_draw_mcf, page, model)),
        Figure(
            f"{page.prefix}flow",
            page.words("repair.caption.flow", percent=page.percent),
            partial(_draw_flow, page, model),
        ),
    ]


def fleet_sections(page: Page, group: Group, model: Repairable) -> dict[str, Section]:
    """A section for each subject on which the fleet's result has something to show, by that subject."""
    parts: dict[str, Sequence[Block]] = {
        "indicators": _indicators(page, model),
        "trend": _trend(page, model),
        "costs": _costs(page, model),
        "causes": _causes(page, model),
        "units": _units(page, model),
        "periods": _periods(page, model),
        "gaps": [] if model.trend.verdict == "undecided" else _gaps(page, group),
        "restoration": _restoration(page, model),
    }
    return {name: Section(page.words(f"repair.section.{name}"), blocks) for name, blocks in parts.items() if blocks}


def _indicators(page: Page, model: Repairable) -> list[Block]:
    words = page.words
    rows = [
        page.estimate_row(page.column(f"repair.indicator.{name}"), value)
        for name in ("mtbf_now", "mtbf")
        if (value := getattr(model, name))
    ]
    rows += _mean_restoration(page, model)
    rows += [
        page.estimate_row(words(f"repair.indicator.{name}", mission=page.age(model.mission)), value)
        for name in _RATIOS
        if (value := getattr(model, name))
    ]
    if model.operating_cost_ratio is not None:
        rows.append([words("repair.indicator.cost"), model.operating_cost_ratio, "—", ""])
    times = {name: page.age(getattr(model, f"{name}_time")) for name in ("operating", "restoration", "maintenance")}
    return [
        Table(
            words("repair.caption.times" if model.availability else "repair.caption.time", **times),
            page.estimate_columns,
            rows,
        )
    ]


def _mean_restoration(page: Page, model: Repairable) -> list[list[Cell]]:
    if not model.mttr:
        return []
    return [page.estimate_row(page.downtime_column("repair.indicator.mttr"), page.in_downtime_unit(model.mttr))]


def _trend(page: Page, model: Repairable) -> list[Block]:
    words = page.words
    if model.trend.verdict in ("too_few_failures", "undecided"):
        return []
    tests = {"laplace": model.trend.laplace, "robust": model.trend.robust}
    rows: list[list[Cell]] = [
        [words(f"repair.test.{name}"), test.statistic, page.p_value(test.p_value)] for name, test in tests.items()
    ]
    blocks: list[Block] = [
        Table(words("repair.caption.tests"), page.columns("test", "statistic", "p_value"), rows, marked=[1])
    ]
    if model.power_law:
        rows = [
            page.estimate_row(words.name("report.quantity", name), value)
            for name, value in model.power_law.params.items()
        ]
        blocks.append(Table(words("repair.caption.power_law"), page.estimate_columns, rows))
    rows = [page.estimate_row(page.age(point.age), point)[:3] for point in model.mcf]
    return [*blocks, Table(words("repair.axis.mcf"), [words("report.axis.age"), *page.estimate_columns[1:3]], rows)]


def _costs(page: Page, model: Repairable) -> list[Block]:
    """The total costs, then the dearest units and causes as Pareto charts and as tables."""
    if model.cost is None:
        return []
    words = page.words
    totals = Paragraph(words("repair.costs", repairs=_money(model.cost), planned=_money(model.maintenance_cost)))
    if not model.cost > 0:
        return [totals]
    figures, tables = [], []
    rankings: dict[str, Sequence[Indicators | Cause]] = {"units": model.by_unit, "causes": model.causes}
    for name, entries in rankings.items():
        if len(entries) < 2:
            continue
        ranked = sorted(entries, key=lambda entry: -(entry.cost or 0))
        amounts = {entry.name: entry.cost or 0 for entry in ranked}
        figures.append(_pareto(page, f"cost_{name}", f"pareto_cost_{name}", amounts, words("repair.column.cost")))
        tables.append(_cost_table(page, name, ranked[:_WORST_UNITS], model.cost))
    return [totals, *figures, *tables]


def cause_charts(page: Page, model: Repairable) -> list[Block]:
    return [*_causes(page, model), *_costs(page, model)]


def _cost_table(page: Page, name: str, entries: Sequence[Indicators | Cause], total: float) -> Table:
    headers = [page.words(f"repair.column.{column}") for column in (name, "cost", "cost_share")]
    rows: list[list[Cell]] = [
        [entry.name, _money(entry.cost), round(100 * (entry.cost or 0) / total), entry.failures] for entry in entries
    ]
    return Table(page.words(f"repair.caption.cost_{name}"), [*headers, *page.columns("failures")], rows)


def _pareto(page: Page, name: str, caption: str, amounts: dict[str, float], label: str) -> Figure:
    draw = partial(draw_pareto, amounts=amounts, label=label, colour=page.data_colour)
    return Figure(f"{page.prefix}{name}", page.words(f"repair.caption.{caption}"), draw)


def _money(amount: float | None) -> float | None:
    """The amount in whole units of the currency, unless it is small."""
    return round(amount) if amount and abs(amount) >= 1000 else amount


def _causes(page: Page, model: Repairable) -> list[Block]:
    if not model.causes:
        return []
    counts: dict[str, float] = {cause.name: cause.failures for cause in model.causes}
    blocks: list[Block] = [_pareto(page, "pareto_count", "pareto_count", counts, page.columns("failures")[0])]
    if model.availability:
        downtimes = {cause.name: cause.downtime * page.hours_per_unit for cause in model.causes}
        label = page.downtime_column("repair.column.downtime")
        blocks.append(_pareto(page, "pareto_downtime", "pareto_downtime", downtimes, label))
    ratios = [
        page.estimate_row(cause.name, cause.relative_failure_ratio)
        for cause in model.causes
        if cause.relative_failure_ratio
    ]
    if ratios:
        blocks.append(Table(page.words("repair.caption.relative"), page.estimate_columns, ratios))
    return blocks


def _indicator_table(page: Page, name: str, entries: Sequence[Indicators]) -> Table:
    """A row of indicators for each unit, or for each period."""
    has_downtime = entries[0].availability is not None
    headers = [
        page.words(f"repair.column.{name}"),
        *page.columns("failures"),
        page.column("report.column.mtbf"),
        *page.columns("bounds"),
    ]
    if has_downtime:
        headers += [page.downtime_column("repair.column.downtime"), *page.columns("availability", "bounds")]
    rows = []
    for entry in entries:
        label = page.words.date(entry.name) if name == "periods" else entry.name
        row: list[Cell] = [label, entry.failures, *page.short_cells(entry.mtbf)]
        if has_downtime:
            row += [entry.restoration_time * page.hours_per_unit, *page.short_cells(entry.availability)]
        rows.append(row)
    return Table(page.words(f"repair.caption.{name}"), headers, rows)


def _periods(page: Page, model: Repairable) -> list[Block]:
    if not model.by_period:
        return []
    figure = Figure(
        f"{page.prefix}periods",
        page.words("repair.caption.by_period"),
        partial(_draw_periods, page, model),
        wide=True,
        height=2.6,
    )
    table = _indicator_table(page, "periods", model.by_period[-_LAST_PERIODS:])
    return [figure, table] if len(model.by_period) > _LAST_PERIODS else [table]


def _law_of(page: Page, subject: str, lives: Lives) -> list[Block]:
    """The law of the times between failures, or of the restoration times, in the words of that `subject`."""
    page = replace(page, prefix=f"{page.prefix}{subject}_", words=replace(page.words, context=f"ages.{subject}"))
    if not (lives.shown and lives.selection and lives.selection.verdict != "too_few_failures"):
        return [Paragraph(page.words("report.headline.too_few_failures") + ".")]
    figures = [survival_figure(page, lives, wide=False), *probability_figure(page, lives)]
    return [
        verdict(page, lives, brief=True),
        *figures,
        *law_blocks(page, lives, parameters_only=True),
        *candidates(page, lives)[:1],
    ]


def _gaps(page: Page, group: Group) -> list[Block]:
    if group.selection is None:
        return [Paragraph(page.words("repair.no_gap_law"))]
    return [
        Paragraph(page.words("repair.gap_law")),
        *_law_of(page, "gaps", group),
    ]


def _restoration(page: Page, model: Repairable) -> list[Block]:
    restoration, rows = model.restoration, _mean_restoration(page, model)
    if not restoration:
        return []
    for time in restoration.gamma_time:
        rows.append(
            page.estimate_row(page.downtime_column("repair.gamma_time", gamma=time.gamma), page.in_downtime_unit(time))
        )
    for chance in restoration.within:
        rows.append(page.estimate_row(page.words("repair.within", time=page.downtime(chance.age)), chance))
    return [Table("", page.estimate_columns, rows), *_law_of(page, "restoration", restoration.times)]


def _draw_mcf(page: Page, model: Repairable, axes: "Axes") -> None:
    draw_curve(
        axes,
        model.mcf_curve,
        page.words("repair.legend.mcf"),
        steps=True,
        band=page.band_label,
        color=page.data_colour,
        linewidth=1.4,
    )
    if model.power_law:
        draw_curve(axes, model.power_law.curve, page.words("repair.legend.power_law"), color=page.law_colour)
    axes.set_ylim(0, 1.4 * np.nanmax(numbers(model.mcf_curve.value)) or 1)
    label_axes(axes, page.age_axis, page.words("repair.axis.mcf"), model.mcf_curve.age[-1])


def _draw_flow(page: Page, model: Repairable, axes: "Axes") -> None:
    for row in model.flow:
        draw_bars(axes, [row.start, row.end], [row.flow.estimate], None, page.data_colour)
    bounds = [((row.start + row.end) / 2, row.flow.lower or 0, row.flow.upper or 0) for row in model.flow]
    axes.vlines(*zip(*bounds, strict=True), color=INK, linewidth=1)
    highest = max(row.flow.estimate or 0 for row in model.flow)
    axes.set_ylim(0, min(2.5 * highest or np.inf, 1.05 * max(row.flow.upper or 0 for row in model.flow)))
    label_axes(axes, page.age_axis, page.per_age(page.words("repair.axis.flow")), model.flow[-1].end)


def _draw_periods(page: Page, model: Repairable, axes: "Axes") -> None:
    periods = model.by_period
    if model.availability:
        values = [estimate_of(period.availability) for period in periods]
        (label,) = page.columns("availability")
    else:
        values = [period.failures for period in periods]
        (label,) = page.columns("failures")
    axes.plot(numbers(values), "o-", color=page.data_colour, markersize=2.5, linewidth=1.2)
    ticks = range(0, len(periods), math.ceil(len(periods) / _MOST_TICKS))
    name_ticks(axes.xaxis, ticks, [page.words.date(periods[tick].name) for tick in ticks])
    label_axes(axes, page.words("repair.column.periods"), label)
