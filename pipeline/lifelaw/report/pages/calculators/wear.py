"""The page of the life to a wear limit."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from lifelaw.report.document import Figure
from lifelaw.report.pages.calculators.common import Additions
from lifelaw.report.pages.charts import draw_curve, label_axes, numbers
from lifelaw.report.pages.page import Page
from lifelaw.report.render.pictures import INK, VERMILLION
from lifelaw.result.wear import WearAnswer

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def wear_additions(page: Page, answer: WearAnswer) -> Additions:
    figure = Figure("wear", page.words("answer.figure.wear"), partial(_draw_wear, page, answer))
    return Additions(figures=[figure], hidden=("curves",))


def _draw_wear(page: Page, answer: WearAnswer, axes: "Axes") -> None:
    words, curve, measured = page.words, answer.curves["wear"], answer.curves["measured"]
    draw_curve(axes, curve, "", band=page.band_label)
    label_axes(axes, page.age_axis, words("answer.up.wear"), curve.age[-1])
    axes.plot(
        measured.age, numbers(measured.value), "o", color=INK, markersize=3, label=words("answer.legend.measured")
    )
    axes.axhline(answer.limit, color=VERMILLION, linestyle="--", linewidth=1.2, label=words("answer.field.limit"))
    axes.set_ylim(0, 1.4 * max(answer.limit, np.nanmax(numbers(measured.value))))
