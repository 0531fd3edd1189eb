"""P(t), f(t), λ(t) and the probability plot, each with the law over the data."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from lifelaw.lifetimes import Array
from lifelaw.report.document import Figure
from lifelaw.report.pages.charts import draw_bars, draw_curve, label_axes, name_ticks, numbers
from lifelaw.report.pages.page import Page, shortened
from lifelaw.report.render.pictures import GREY
from lifelaw.result.common import Curve
from lifelaw.result.lives import Lives, ProbabilityPlot

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# With the oldest unit this many times the median, a linear axis would press the whole curve against its edge.
_LONG_TAIL = 50
_FULL_HEIGHT = 4.4  # inches


def survival_figure(page: Page, lives: Lives, wide: bool = True) -> Figure:
    caption = page.words("report.caption.survival")
    return Figure(f"{page.prefix}survival", caption, partial(_draw_survival, page, lives), wide)


def probability_figure(page: Page, lives: Lives, wide: bool = False) -> list[Figure]:
    plot = lives.curves.probability_plot if lives.curves else None
    if not plot or len(plot.points.age) < 2:
        return []
    caption = page.words("report.caption.probability", paper=page.law(plot.paper))
    draw = partial(_draw_probability, page, lives)
    return [Figure(f"{page.prefix}probability_plot", caption, draw, wide, _FULL_HEIGHT if wide else Figure.height)]


def overlaid_probability_figure(page: Page, groups: Sequence[Lives], colours: Mapping[str, str]) -> list[Figure]:
    drawn = [group for group in groups if group.name in colours and probability_figure(page, group)]
    if len(drawn) < 2:
        return []
    draw = partial(_draw_overlaid, page, drawn, colours)
    return [
        Figure("comparison_probability", page.words("report.caption.compared_probability"), draw, True, _FULL_HEIGHT)
    ]


def detail_figures(page: Page, lives: Lives) -> list[Figure]:
    if not (lives.curves and lives.life_table):
        return []

    def figure(name: str, draw: "partial[None]") -> Figure:
        return Figure(page.prefix + name, page.words(f"report.caption.{name}"), draw)

    return [
        figure("hazard", partial(_draw_rate, page, lives, "hazard")),
        figure("density", partial(_draw_rate, page, lives, "density")),
        figure("cumulative_hazard", partial(_draw_cumulative_hazard, page, lives)),
        *probability_figure(page, lives, wide=True),
    ]


def _draw_law(page: Page, lives: Lives, curve: Curve, axes: "Axes") -> None:
    assert lives.curves and lives.selection
    label = page.words(f"report.legend.{lives.selection.verdict}", law=page.law(lives.curves.law, capital=True))
    draw_curve(axes, curve, label, color=page.law_colour, linestyle="-" if lives.chosen else "--")


def _draw_data(page: Page, lives: Lives, curve: Curve, axes: "Axes", times: float = 1) -> None:
    assert lives.empirical
    steps = lives.empirical.method == "kaplan_meier"
    style = {} if steps else {"marker": "o", "markersize": 3.5 if len(curve.age) < 60 else 0, "linewidth": 0.8}
    name = "nelson_aalen" if steps and curve is lives.empirical.cumulative_hazard else lives.empirical.method
    draw_curve(
        axes,
        curve,
        page.words(f"report.legend.{name}"),
        steps=steps,
        band=page.band_label,
        color=page.data_colour,
        times=times,
        **{"linewidth": 1.4} | style,
    )


def _draw_survival(page: Page, lives: Lives, axes: "Axes") -> None:
    assert lives.empirical
    _draw_data(page, lives, lives.empirical.survival, axes, lives.curves.anchor if lives.curves else 1)
    if lives.curves:
        for index, rival in enumerate(lives.curves.rivals.values()):
            draw_curve(
                axes,
                rival,
                "" if index else page.words("report.legend.rivals"),
                color=GREY,
                linewidth=1.1,
                linestyle=":",
            )
        _draw_law(page, lives, lives.curves.survival, axes)
    lowest = max(axes.dataLim.y0, 0)
    floor = 0 if lowest < 0.4 or lowest >= 1 else 1 - 1.08 * (1 - lowest)
    axes.set_ylim(floor, 1 + 0.02 * (1 - floor))
    label_axes(axes, page.age_axis, page.words("report.axis.survival"), 1.05 * lives.oldest)
    age, value = numbers(lives.empirical.survival.age), numbers(lives.empirical.survival.value)
    median = age[value <= 0.5].min(initial=np.inf)
    if 0 < _LONG_TAIL * median < lives.oldest:
        axes.set_xlim(left=max(age[age > 0].min() / 2, median / 100))
        axes.set_xscale("log")


def _draw_rate(page: Page, lives: Lives, name: str, axes: "Axes") -> None:
    assert lives.curves and lives.empirical
    table, law = lives.life_table, getattr(lives.curves, name)
    heights = [getattr(row, name) for row in table]
    draw_bars(
        axes,
        [table[0].start, *(row.end for row in table)],
        heights,
        page.words("report.legend.life_table"),
        page.data_colour,
    )
    smooth = lives.empirical.smoothed_hazard if name == "hazard" else None
    if smooth:
        draw_curve(
            axes, smooth, page.words("report.legend.smoothed"), color=page.data_colour, linewidth=1.1, linestyle="-."
        )
    _draw_law(page, lives, law, axes)
    # A rate that is infinite at age 0 must not flatten everything else.
    seen = np.nanmax(np.append(numbers([*heights, *(smooth.value if smooth else ())]), 0))
    axes.set_ylim(0, 1.15 * max(seen, min(np.nanmax(np.append(numbers(law.value[4:]), 0)), 2.5 * seen)) or 1)
    label_axes(axes, page.age_axis, page.per_age(page.words(f"report.axis.{name}")), 1.05 * lives.oldest)
    if name == "hazard" and lives.trend and lives.trend.run_in_ends and lives.trend.wear_out_begins:
        _mark_periods(page, lives.trend.run_in_ends, lives.trend.wear_out_begins, 1.05 * lives.oldest, axes)


def _mark_periods(page: Page, run_in_ends: float, wear_out_begins: float, end: float, axes: "Axes") -> None:
    for name, (start, stop), side in (
        ("run_in", (0, run_in_ends), "left"),
        ("wear_out", (wear_out_begins, end), "right"),
    ):
        axes.axvspan(start, stop, color="#E69F00", alpha=0.1, linewidth=0)
        axes.axvline(stop if side == "left" else start, color=GREY, linewidth=0.8, linestyle="--")
        place = min(stop / end, 0.5) + 0.01 if side == "left" else max(start / end, 0.5) - 0.01
        axes.text(
            place,
            0.97 if side == "left" else 0.88,
            page.words(f"report.legend.{name}"),
            transform=axes.transAxes,
            fontsize=8,
            ha=side,
            va="top",
        )


def _draw_cumulative_hazard(page: Page, lives: Lives, axes: "Axes") -> None:
    assert lives.curves and lives.empirical
    _draw_data(page, lives, lives.empirical.cumulative_hazard, axes)
    law = lives.curves.survival
    with np.errstate(all="ignore"):
        since_start = -np.log(numbers(law.value) / lives.curves.anchor)
    _draw_law(page, lives, Curve.of(law.age, np.where(since_start >= 0, since_start, np.nan)), axes)
    axes.set_ylim(0, 1.5 * np.nanmax(numbers(lives.empirical.cumulative_hazard.value)) or None)
    label_axes(axes, page.age_axis, page.words("report.axis.cumulative_hazard"), 1.05 * lives.oldest)


def _draw_probability(page: Page, lives: Lives, axes: "Axes") -> None:
    assert lives.curves
    plot = lives.curves.probability_plot
    heights = numbers(plot.points.value)
    axes.plot(
        plot.points.age,
        heights,
        "o",
        color=page.data_colour,
        markersize=3.5,
        label=page.words("report.legend.failures"),
    )
    _draw_law(page, lives, plot.line, axes)
    if plot.line.lower:
        lower, upper = numbers(plot.line.lower), numbers(plot.line.upper)
        axes.fill_between(
            plot.line.age, lower, upper, color=page.law_colour, alpha=0.13, linewidth=0, label=page.band_label
        )
    _rule_paper(page, heights, plot.ticks, plot.log_age, axes)


def _draw_overlaid(page: Page, groups: Sequence[Lives], colours: Mapping[str, str], axes: "Axes") -> None:
    """Each group's points and law are carried from its own paper to Weibull's."""
    heights = []
    for group in groups:
        assert group.curves
        plot, colour = group.curves.probability_plot, colours[group.name]
        points, line = (_on_weibull_paper(plot, curve) for curve in (plot.points, plot.line))
        axes.plot(plot.points.age, points, "o", color=colour, markersize=2.5, alpha=0.7)
        style = "-" if group.chosen else "--"
        axes.plot(plot.line.age, line, style, color=colour, linewidth=1.3, label=shortened(group.name))
        heights.append(points)
    ticks = [(share, float(np.log(-np.log1p(-share)))) for share, _ in plot.ticks]
    _rule_paper(page, np.concatenate(heights), ticks, True, axes)


def _on_weibull_paper(plot: ProbabilityPlot, curve: Curve) -> Array:
    """ln(−ln P), by way of the paper's own ticks."""
    shares, heights = np.array(plot.ticks).T
    return np.interp(numbers(curve.value), heights, np.log(-np.log1p(-shares)), left=np.nan, right=np.nan)


def _rule_paper(page: Page, heights: Array, marks: Sequence[tuple[float, float]], log_age: bool, axes: "Axes") -> None:
    """`marks` pair a failed share with its height, and `heights` are those that must be in view."""
    heights = heights[np.isfinite(heights)] if np.isfinite(heights).any() else np.zeros(1)
    margin = 0.12 * np.ptp(heights) + 0.4
    low, high = heights.min() - margin, heights.max() + margin
    ticks: list[tuple[float, float]] = []
    for share, height in marks:
        if low <= height <= high and (not ticks or height - ticks[-1][1] > (high - low) / 15):
            ticks.append((share, height))
    name_ticks(axes.yaxis, [height for _, height in ticks], [page.words.number(100 * share) for share, _ in ticks])
    axes.set(ylim=(low, high), xscale="log" if log_age else "linear")
    shares, at = np.array(marks).T
    scale = np.log(-np.log1p(-shares))
    axes.fmt_ydata = lambda height: page.words.number(-100 * np.expm1(-np.exp(np.interp(height, at, scale))), 2) + "%"
    label_axes(axes, page.age_axis, page.words("report.axis.failed_percent"))
