"""The page of the life to a wear limit."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from lifelaw.report.document import Callout, Cell, Figure, Table
from lifelaw.report.pages.calculators.common import Additions, bounds_note, with_bounds
from lifelaw.report.pages.charts import draw_curve, label_axes, numbers
from lifelaw.report.pages.page import Page, capitalised, with_unit
from lifelaw.report.render.pictures import INK, VERMILLION
from lifelaw.result.wear import WearAnswer

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def wear_additions(page: Page, answer: WearAnswer) -> Additions:
    hidden = ["curves", "units", "paths", *([] if answer.path == "power" else ["coefficient", "exponent"])]
    figure = Figure("wear", page.words("answer.figure.wear"), partial(_draw_wear, page, answer), wide=True)
    tables = [_paths(page, answer), *([_units(page, answer)] if answer.units else [])]
    return Additions([_headline(page, answer)], [figure], tables, hidden)


def _headline(page: Page, answer: WearAnswer) -> Callout:
    words = page.words
    lines = [words("answer.headline.path", path=words(f"answer.path.{answer.path}"))]
    if seen := sum(unit.seen for unit in answer.units):
        lines.append(words("answer.headline.seen", seen=seen, units=len(answer.units)))
    life = with_unit(with_bounds(page, answer.life), page.unit)
    return Callout(
        words("answer.headline.median_unit" if answer.units else "answer.headline.one_unit", life=life), lines
    )


def _paths(page: Page, answer: WearAnswer) -> Table:
    words = page.words
    rows: list[list[Cell]] = [
        [
            capitalised(words(f"answer.path.{tried.path}")),
            round(tried.behind_best, 1),
            page.p_value(tried.p_value),
            words("answer.term.in_bounds" if tried.plausible else "answer.term.ruled_out"),
        ]
        for tried in answer.paths
    ]
    headers = [words(f"answer.field.{name}") for name in ("path", "behind_best", "p_value", "standing")]
    return Table(words("answer.table.paths"), headers, rows, marked=[0])


def _units(page: Page, answer: WearAnswer) -> Table:
    words = page.words
    rows: list[list[Cell]] = [
        [unit.unit, with_bounds(page, unit.life), words("answer.term.seen" if unit.seen else "answer.term.projected")]
        for unit in answer.units
    ]
    caption = f"{words('answer.table.units')} {bounds_note(page, [unit.life for unit in answer.units])}"
    return Table(caption, [words(f"answer.field.{name}") for name in ("unit", "life", "basis")], rows)


def _draw_wear(page: Page, answer: WearAnswer, axes: "Axes") -> None:
    words, curve, measured = page.words, answer.curves["wear"], answer.curves["measured"]
    draw_curve(axes, curve, words("answer.legend.typical_path"), band=page.band_label)
    label_axes(axes, page.age_axis, words("answer.up.wear"), 1.02 * curve.age[-1])
    values = numbers(measured.value)
    axes.plot(measured.age, values, "o", color=INK, markersize=2.5, label=words("answer.legend.measured"))
    axes.axhline(answer.limit, color=VERMILLION, linestyle="--", linewidth=1.2, label=words("answer.field.limit"))
    shown = np.append(values, numbers([answer.limit, curve.value[0]]))
    low, high = np.nanmin(shown), np.nanmax(shown)
    axes.set_ylim(low and low - 0.1 * (high - low), high + 0.15 * (high - low))
