"""Drawing that several pages share."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from lifelaw.lifetimes import Array
from lifelaw.report.pages.page import shortened
from lifelaw.report.render.pictures import BLUE, GREY, INK, SERIES, VERMILLION
from lifelaw.result.common import Curve, Quantity
from lifelaw.support.translation import Translator

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

_MONTH_STEPS, _MOST_MONTH_TICKS = (1, 2, 3, 6, 12, 24, 60), 6


def numbers(values: Sequence[float | None]) -> Array:
    return np.array(values, dtype=float)


def draw_curve(
    axes: "Axes",
    curve: Curve,
    label: str,
    *,
    steps: bool = False,
    band: str | None = None,
    times: float = 1,
    **style: Any,
) -> None:
    """`band` is the band's label; without one it is not drawn."""
    style = {"color": BLUE} | style
    axes.plot(
        curve.age,
        times * numbers(curve.value),
        label=label or None,
        drawstyle="steps-post" if steps else "default",
        **style,
    )
    if band is not None and np.isfinite(numbers(curve.lower)).any():
        lower, upper = times * numbers(curve.lower), times * numbers(curve.upper)
        axes.fill_between(
            curve.age,
            lower,
            upper,
            step="post" if steps else None,
            color=style["color"],
            alpha=0.15,
            linewidth=0,
            label=band or None,
        )


def draw_series(axes: "Axes", curves: Mapping[str, Curve], steps: bool = False) -> None:
    for (name, curve), style in zip(curves.items(), SERIES, strict=False):
        draw_curve(axes, curve, shortened(name), steps=steps, **style)


def label_axes(axes: "Axes", across: str, up: str, end: float | None = None) -> None:
    axes.set(xlabel=across, ylabel=up)
    if end:
        axes.set_xlim(0, end)


def name_ticks(axis: "Axis", places: ArrayLike, names: Iterable[str]) -> None:
    """As `set_ticks`, but without making the ticks' artists, which a report never draws and which are slow to make."""
    from matplotlib import ticker

    places = np.asarray(places, dtype=float)
    if places.size:
        axis.set_view_interval(places.min(), places.max())
    axis.set_major_locator(ticker.FixedLocator(places.tolist()))
    axis.set_major_formatter(ticker.FixedFormatter(list(names)))


def draw_bars(
    axes: "Axes", edges: Sequence[float], heights: Sequence[float | None], label: str | None, colour: str = BLUE
) -> None:
    axes.stairs(
        np.nan_to_num(numbers(heights)),
        edges,
        fill=True,
        facecolor=(colour, 0.2),
        edgecolor=colour,
        linewidth=0.8,
        label=label,
    )


def draw_pareto(axes: "Axes", amounts: Mapping[str, float], label: str, colour: str = BLUE) -> None:
    """Bars from the largest down, each marked with the share that it and those above it make up."""
    ranked = sorted(amounts.items(), key=lambda entry: -entry[1])
    shown, total = ranked[:12], sum(amounts.values()) or 1
    heights = [amount for _, amount in shown]
    bars = axes.barh(range(len(shown)), heights, color=colour, height=0.62)
    axes.bar_label(
        bars, [f"Σ {100 * running / total:.0f}%" for running in np.cumsum(heights)], padding=4, fontsize=8, color=INK
    )
    name_ticks(axes.yaxis, range(len(shown)), [shortened(name, 22) for name, _ in shown])
    axes.set(xlabel=label, ylim=(len(shown) - 0.4, -0.6), xlim=(0, 1.25 * max(heights) or 1))
    axes.grid(False, axis="y")


def draw_intervals(
    axes: "Axes", values: Mapping[str, Quantity], label: str, colours: Mapping[str, str], marked: Sequence[str] = ()
) -> None:
    """A dot with its bounds for each name, on a log scale. An open bound runs to the edge, and 0 has no dot."""
    centres = [centre for value in values.values() if (centre := value.estimate or value.upper or value.lower)]
    ends = [end for value in values.values() for end in (value.estimate, value.lower, value.upper) if end and end > 0]
    # A group with next to no exposure must not squeeze all the others.
    typical = float(np.median(centres))
    low, high = max(min(ends), min(centres) / 30) / 1.3, min(max(ends), max(centres) * 30, typical * 1e4) * 1.3
    for row, (name, value) in enumerate(values.items()):
        colour = colours.get(name, GREY)
        axes.plot([max(value.lower or low, low), value.upper or high], [row, row], color=colour, linewidth=1.4)
        if value.estimate:
            axes.plot(value.estimate, row, "D" if name in marked else "o", color=colour, markersize=5)
        elif value.upper:
            axes.plot(value.upper, row, "|", color=colour, markersize=6)
    axes.set_xscale("log")
    name_ticks(axes.yaxis, range(len(values)), [shortened(name, 38) for name in values])
    axes.set(xlabel=label, ylim=(len(values) - 0.4, -0.6), xlim=(low, high))


def rows_height(rows: int) -> float:
    return max(0.8 + 0.2 * rows, 2.2)


def draw_ratios(axes: "Axes", values: Mapping[str, Quantity], label: str, marked: Sequence[str]) -> None:
    """A forest plot: each ratio against the line at 1."""
    draw_intervals(axes, values, label, {name: VERMILLION if name in marked else BLUE for name in values}, marked)
    low, high = axes.get_xlim()
    axes.set_xlim(min(low, 0.7), max(high, 1.4))
    axes.axvline(1, color=INK, linewidth=0.9)


def month_axis(axes: "Axes", words: Translator) -> None:
    """Marks the months or the years along an axis whose values are the ordinals of dates."""
    first, last = (date.fromordinal(int(day)) for day in axes.dataLim.intervalx)
    months = range(12 * first.year + first.month, 12 * last.year + last.month)
    step = next((step for step in _MONTH_STEPS if len(months) <= _MOST_MONTH_TICKS * step), _MONTH_STEPS[-1])
    ticks = [date(month // 12, month % 12 + 1, 1) for month in months if month % step == 0]
    labels = [words.date(tick.isoformat()[: len("2000" if step >= 12 else "2000-01")]) for tick in ticks]
    name_ticks(axes.xaxis, [tick.toordinal() for tick in ticks], labels)
    axes.fmt_xdata = lambda day: words.date(date.fromordinal(int(day)).isoformat())
