"""Figures as SVG and PNG, in one style."""

import io
import re
import threading
import warnings
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from lifelaw.report.document import Document, Figure, walk
from lifelaw.report.render.marks import is_named, marks_of
from lifelaw.report.render.scales import draw_scales
from lifelaw.support.translation import Translator

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Each figure's forms, by its name: `svg`, `marks` for a page's script, and perhaps `png`.
Pictures = dict[str, dict[str, bytes]]

# Okabe and Ito's colours, which stay apart under every common colour blindness.
BLUE, VERMILLION, GREEN, ORANGE, SKY, PURPLE = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#56B4E9", "#CC79A7"
INK, GREY = "#1F2933", "#7B8794"
PALETTE = (BLUE, VERMILLION, GREEN, ORANGE, PURPLE, SKY)
SERIES: list[dict[str, Any]] = [
    {"color": colour, "linestyle": dashes} for dashes in ("-", "--", ":") for colour in PALETTE
]
_STYLE: Any = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E4E7EB",
    "grid.linewidth": 0.6,
    # A title that is placed by hand is not measured against the axes' labels.
    "axes.titley": 1.0,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "lines.linewidth": 1.8,
    "svg.fonttype": "none",
    "svg.hashsalt": "lifelaw",
}
# matplotlib's settings are global, and data sets may be reported on side by side.
_ONE_AT_A_TIME = threading.Lock()


def group_colours(by_failures: Sequence[str], groups: int) -> dict[str, str]:
    """The groups with the most failures get a colour each; others are grey.

    While there is a colour for every group they go by name, so that a group keeps its own from report to report.
    """
    coloured = by_failures[: len(PALETTE)]
    return dict(zip(sorted(coloured) if groups <= len(PALETTE) else coloured, PALETTE, strict=False))


def draw_all(document: Document, png: bool = False) -> Pictures:
    figures = [block for block, _ in walk(document.blocks) if isinstance(block, Figure)]
    if not figures:
        return {}
    import matplotlib.style

    with _ONE_AT_A_TIME, matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # Text stays text in SVG, so the reader's own fonts supply any letter that ours lack.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        return {figure.name: _draw(figure, Translator(document.lang), png) for figure in figures}


def _draw(figure: Figure, words: Translator, png: bool) -> dict[str, bytes]:
    from matplotlib.figure import Figure as Canvas

    width = 10 if figure.wide else 4.9
    canvas = Canvas(figsize=(width, figure.height))
    axes = canvas.add_subplot()
    figure.draw(axes)
    # Margins are reckoned from the labels' lengths: an automatic layout would draw everything twice.
    left = 0.38 + 0.072 * _label_ticks(axes, words)
    top = 0.12 + 0.19 * _add_legend(axes, width - left - 0.2)
    files = {}
    if axes.axison:
        canvas.subplots_adjust(left / width, 0.5 / figure.height, 1 - 0.25 / width, 1 - top / figure.height)
        files["marks"] = marks_of(axes, words)
        draw_scales(axes, left)
    else:
        canvas.subplots_adjust(0, 0, 1, 1)
    for kind, details in {
        "svg": {"metadata": dict.fromkeys(("Date", "Creator", "Format", "Type"))},
        "png": {"dpi": 160},
    }.items():
        if kind == "svg" or png:
            content = io.BytesIO()
            canvas.savefig(content, format=kind, **details)  # type: ignore[arg-type]
            files[kind] = content.getvalue()
    return files


def _label_ticks(axes: "Axes", words: Translator) -> int:
    """Numbers in the page's language. Gives the length of the longest label on the left."""
    from matplotlib import ticker

    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(axis.get_major_formatter(), ticker.ScalarFormatter | ticker.LogFormatter):
            low, high = sorted(axis.get_view_interval())
            if axis.get_scale() == "log":
                narrow = high < 300 * low
                axis.set_major_locator(
                    ticker.LogLocator(subs=(1, 2, 5) if narrow else (1,), numticks=7)
                    if high > 5 * low
                    else ticker.MaxNLocator(5)
                )
                axis.set_minor_locator(ticker.NullLocator())
            elif type(axis.get_major_locator()) is ticker.AutoLocator:
                axis.set_major_locator(
                    ticker.MaxNLocator(
                        5 if high >= 1e5 and axes.figure.bbox.width < 600 else 7, steps=[1, 2, 2.5, 5, 10]
                    )
                )
            # One notation along a linear axis: 0.0005 beside 0.001.
            least_power = -6 if axis.get_scale() == "linear" and high >= 1e-3 else -3
            axis.set_major_formatter(partial(_tick_text, words, least_power))
    return max(map(len, axes.yaxis.get_major_formatter().format_ticks(list(axes.yaxis.get_majorticklocs()))), default=0)


def _tick_text(words: Translator, least_power: int, value: float, position: int) -> str:
    return words.number(float(f"{value:.12g}"), 7, least_power)


def _add_legend(axes: "Axes", room: float) -> int:
    """Above the plot, where it hides nothing. Gives the number of its rows."""
    handles = [artist for artist in (*axes.lines, *axes.collections, *axes.patches) if is_named(artist)]
    if not handles:
        return 0
    # A legend passes over labels that begin with an underscore, which a group's name may.
    labels = [re.sub("^_", "\u200b_", str(handle.get_label())) for handle in handles]
    widths = [0.5 + 0.066 * len(label) for label in labels]
    columns = len(labels) if sum(widths) <= room else max(int(room / max(widths)), 1)
    axes.legend(
        handles,
        labels,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        fontsize=8,
        borderaxespad=0.2,
        borderpad=0,
        columnspacing=1.2,
        handlelength=1.8,
        labelspacing=0.4,
    )
    return -(-len(labels) // columns)
