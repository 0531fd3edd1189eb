"""The page of an accelerated test."""

from functools import partial
from typing import TYPE_CHECKING

from lifelaw.report.document import Figure
from lifelaw.report.pages.calculators.common import Additions, draw_points
from lifelaw.report.pages.charts import label_axes, numbers
from lifelaw.report.pages.page import Page
from lifelaw.report.render.pictures import VERMILLION
from lifelaw.result.stress import StressAnswer

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def stress_additions(page: Page, answer: StressAnswer) -> Additions:
    return Additions(
        figures=[Figure("stress", page.words("answer.figure.stress"), partial(_draw_stress, page, answer))]
    )


def _draw_stress(page: Page, answer: StressAnswer, axes: "Axes") -> None:
    medians = dict(
        sorted({answer.use: answer.median, **{level.stress: level.median for level in answer.levels}}.items())
    )
    draw_points(axes, list(medians), list(medians.values()))
    axes.plot(
        answer.use, numbers([answer.median.estimate]), "D", color=VERMILLION, label=page.words("answer.field.use")
    )
    axes.set_yscale("log")
    label_axes(axes, page.words("answer.field.stress"), page.in_ages(page.words("answer.field.median")))
