"""What a page's script needs to know of a figure: each point's values, and which artists make one series."""

import json
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from lifelaw.lifetimes import Array
from lifelaw.support.translation import Translator

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

SERIES = "series-"
_MOST_POINTS = 48


def is_named(artist: "Artist") -> bool:
    return not str(artist.get_label() or "_child").startswith(("_child", "_nolegend_"))


def marks_of(axes: "Axes", words: Translator) -> bytes:
    """As JSON: [series, name, [[across, down, text], …]] for each artist, with places in thousandths of the figure.

    Artists get the id of their series, which is that of the legend's entry of the same colour, so that a line is
    switched off together with its band and its points. Points that have names carry them, a line each, in their gid.
    """
    from matplotlib.colors import to_hex

    lines = [line for line in axes.lines if is_named(line)]
    by_colour = {to_hex(line.get_color()): number for number, line in reversed(list(enumerate(lines)))}
    across, up = _reader(axes.xaxis, axes.fmt_xdata, words), _reader(axes.yaxis, axes.fmt_ydata, words)
    marks = []
    for artist, colour, points in _drawn(axes):
        series = lines.index(artist) if artist in lines else by_colour.get(to_hex(colour))
        names = (artist.get_gid() or "").split("\n")
        artist.set_gid(None if series is None else f"{SERIES}{series}")
        places = axes.transData.transform(points) if len(points) else points
        rows = np.flatnonzero(((places + 1 > axes.bbox.min) & (places - 1 < axes.bbox.max)).all(axis=1))
        rows = rows[np.unique(np.linspace(0, rows.size - 1, min(rows.size, _MOST_POINTS)).astype(int))]
        listed = []
        for row in rows:
            x, y = np.rint(1000 * places[row] / axes.figure.bbox.size).astype(int).tolist()
            name = names[row] if len(names) == len(points) else ""
            listed.append([x, 1000 - y, "; ".join(filter(None, (name, across(points[row, 0]), up(points[row, 1]))))])
        if listed:
            marks.append([series, "" if series is None else str(lines[series].get_label()), listed])
    _tag_legend(axes, [str(line.get_label()) for line in lines])
    return json.dumps(marks, ensure_ascii=False, separators=(",", ":")).encode()


def _tag_legend(axes: "Axes", series: list[str]) -> None:
    """The named lines come first in a legend, in their order."""
    legend = axes.get_legend()
    for number, text in enumerate(legend.get_texts()[: len(series)] if legend and len(series) > 1 else ()):
        text.set_gid(f"{SERIES}key-{number}")


def _drawn(axes: "Axes") -> Iterator[tuple["Artist", Any, Array]]:
    """Each artist with its colour, and the points at which it shows a value."""
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Rectangle, StepPatch

    nowhere = np.zeros((0, 2))
    for line in axes.lines:
        in_data = line.get_transform() == axes.transData
        yield line, line.get_color(), np.asarray(line.get_xydata(), dtype=float) if in_data else nowhere
    for band in axes.collections:
        if isinstance(band, PolyCollection) and len(colours := band.get_facecolor()):
            yield band, colours[0], nowhere
    for patch in axes.patches:
        if isinstance(patch, StepPatch):
            heights, edges, _ = patch.get_data()
            yield patch, "none", np.column_stack([(edges[1:] + edges[:-1]) / 2, heights])
        elif isinstance(patch, Rectangle) and patch.get_data_transform() == axes.transData:
            yield patch, "none", np.array([[patch.get_width(), patch.get_center()[1]]])


def _reader(axis: "Axis", own: Callable[[float], str] | None, words: Translator) -> Callable[[float], str]:
    """What turns a value into text. An axis with labels of its own gives them only at its ticks."""
    from matplotlib.ticker import FixedLocator

    if own:
        return own
    if not isinstance(axis.get_major_locator(), FixedLocator):
        return lambda value: words.number(float(value))
    ticks = list(axis.get_majorticklocs())
    labels = dict(zip(np.round(ticks, 6).tolist(), axis.get_major_formatter().format_ticks(ticks), strict=True))
    return lambda value: labels.get(round(float(value), 6), "")
