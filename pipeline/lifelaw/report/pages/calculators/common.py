"""What the calculators' pages share."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from lifelaw.report.document import Block, Figure, Table
from lifelaw.report.pages.charts import numbers
from lifelaw.report.pages.digits import supported
from lifelaw.report.pages.page import Page, capitalised
from lifelaw.report.render.pictures import BLUE
from lifelaw.result.common import Quantity

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Additions:
    """One calculator's own blocks. The common page leaves out the `hidden` fields; `captions` are by field."""

    lead: Sequence[Block] = ()
    figures: Sequence[Figure] = ()
    tables: Sequence[Table] = ()
    hidden: Collection[str] = ()
    captions: Mapping[str, str] = field(default_factory=dict)


def with_bounds(page: Page, value: Quantity) -> str:
    """An estimate with its bounds in brackets. A star marks extrapolation."""
    short = supported(value)
    bounds, text = page.span(short, 12), page.words.number(short.estimate, 6) + ("*" if value.extrapolated else "")
    if bounds == "—":
        return text
    open_ended = value.extrapolated and value.upper is None and not page.one_sided
    if value.estimate is None or open_ended:
        return bounds + ("*" if value.extrapolated else "")
    return f"{text} ({bounds})"


def bounds_note(page: Page, values: Sequence[Quantity]) -> str:
    """What the brackets and stars of these values mean."""
    notes = [page.sided("answer.brackets")] if any(value.method for value in values) else []
    if any(value.extrapolated for value in values):
        notes.append(f"* {capitalised(page.words('report.extrapolated'))}.")
    return " ".join(notes)


def draw_points(axes: "Axes", places: Sequence[float], values: Sequence[Quantity]) -> None:
    estimate, lower, upper = (
        numbers([getattr(value, end) for value in values]) for end in ("estimate", "lower", "upper")
    )
    axes.plot(places, estimate, "o-", color=BLUE, markersize=4, linewidth=1.2)
    axes.vlines(places, lower, upper, color=BLUE, linewidth=1)
