"""Past forecasts against what came."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from lifelaw.report.document import Block, Figure, Paragraph
from lifelaw.report.pages.charts import label_axes, name_ticks, numbers
from lifelaw.report.pages.page import Page
from lifelaw.report.render.pictures import INK, VERMILLION
from lifelaw.result.outlook import Blend, Forecast, PastForecast

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TICKS = 6
_WEIGHT_WORTH_NAMING = 0.05


def track_record_blocks(page: Page, forecast: Forecast) -> list[Block]:
    """What a dated log's forecast rests on, and how such forecasts have fared."""
    if not forecast.blend:
        return []
    if not forecast.track_record:
        return [Paragraph(page.words("outlook.record.untested"))]
    figure = track_record_figure(page, forecast.track_record, f"{page.prefix}track_record")
    return [Paragraph(_weights(page, forecast.blend)), figure]


def _weights(page: Page, blend: Blend) -> str:
    ranked = sorted(vars(blend).items(), key=lambda part: -part[1])
    parts = [
        page.words(f"outlook.blend.{name}", percent=round(100 * weight))
        for name, weight in ranked
        if weight >= _WEIGHT_WORTH_NAMING
    ]
    return page.words("outlook.record.weights", parts=", ".join(parts))


def track_record_figure(page: Page, record: Sequence[PastForecast], name: str, lead: str = "") -> Figure:
    """`lead` opens the caption."""
    held = sum(past.held for past in record)
    caption = page.words("outlook.record.held", held=held, count=len(record), percent=page.percent)
    return Figure(name, f"{lead} {caption}".strip(), partial(_draw, page, record), wide=True, height=2.6)


def _draw(page: Page, record: Sequence[PastForecast], axes: "Axes") -> None:
    words = page.words
    starts = np.array([past.start for past in record], dtype="datetime64[D]").astype(float)
    days = np.datetime64(record[0].end, "D").astype(float) - starts[0]
    expected, lower, upper = (
        numbers([getattr(past.expected, end) for past in record]) for end in ("estimate", "lower", "upper")
    )
    interval = words("outlook.column.interval", percent=page.percent)
    bars = axes.bar(starts, upper - lower, 0.8 * days, lower, color=page.data_colour, alpha=0.2, linewidth=0)
    bars.patches[0].set_label(interval)
    axes.hlines(
        expected, starts - 0.4 * days, starts + 0.4 * days, page.data_colour, label=words("outlook.record.forecast")
    )
    failures, held = numbers([past.failures for past in record]), np.array([past.held for past in record])
    for shown, marker, colour, label in ((held, "o", INK, "came"), (~held, "D", VERMILLION, "missed")):
        if shown.any():
            style = {"color": colour, "markersize": 4, "clip_on": False, "label": words(f"outlook.record.{label}")}
            axes.plot(starts[shown], failures[shown], marker, **style)  # type: ignore[arg-type]
    # Gaps in logging leave gaps here, so labels are kept apart by their distance and not by their count.
    ticks = np.unique((starts - starts[0]) // max(np.ptp(starts) / _MOST_TICKS, days), return_index=True)[1]
    name_ticks(axes.xaxis, starts[ticks], [page.words.date(record[tick].start) for tick in ticks])
    axes.set_ylim(0, 1.3 * max(upper.max(), failures.max(), 1))
    axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    label_axes(axes, words("outlook.record.made_on"), words("outlook.record.axis", days=round(days)))
