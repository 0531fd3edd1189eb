"""The page of a system."""

from functools import partial
from typing import TYPE_CHECKING

from lifelaw.report.document import Figure
from lifelaw.report.pages.calculators.common import Additions, draw_points
from lifelaw.report.pages.charts import label_axes
from lifelaw.report.pages.page import Page
from lifelaw.result.systems import SystemAnswer

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def system_additions(page: Page, answer: SystemAnswer) -> Additions:
    words = page.words
    importance = "importance_downtime" if answer.availability else "importance"
    sweep = Figure("sweep", words("answer.figure.sweep"), partial(_draw_sweep, page, answer))
    return Additions(
        figures=[sweep] if answer.sweep else [],
        hidden=("swept", "importance_age"),
        captions={
            "importance": words(f"answer.table.{importance}", age=page.age(answer.importance_age)),
            "sweep": words("answer.table.sweep", name=answer.swept, first_age=page.age(answer.survival[0].age)),
        },
    )


def _draw_sweep(page: Page, answer: SystemAnswer, axes: "Axes") -> None:
    draw_points(
        axes, [point.value for point in answer.sweep], [point.availability or point.survival for point in answer.sweep]
    )
    up = page.words("answer.field.availability") if answer.availability else f"P({page.age(answer.survival[0].age)})"
    label_axes(axes, answer.swept or "", up)
