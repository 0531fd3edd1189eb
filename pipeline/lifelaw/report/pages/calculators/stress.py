"""The page of an accelerated test."""

from functools import partial
from typing import TYPE_CHECKING

from lifelaw.report.document import Callout, Cell, Figure, Table
from lifelaw.report.pages.calculators.common import Additions, bounds_note, with_bounds
from lifelaw.report.pages.charts import label_axes, numbers
from lifelaw.report.pages.page import Page, shortened, with_unit
from lifelaw.report.render.pictures import GREY, INK, PALETTE
from lifelaw.result.stress import StressAnswer, StressLevel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def stress_additions(page: Page, answer: StressAnswer) -> Additions:
    caption = page.words("answer.figure.stress", gamma=answer.line_gamma)
    figures = [
        Figure(f"stress-{at + 1}" if at else "stress", caption, partial(_draw_lives, page, answer, at), True, 3.8)
        for at in range(len(answer.stresses))
    ]
    hidden = ["use", "activation_energy", "exponent", "stresses", "levels", "line_gamma", "lines"]
    if len(answer.stresses) > 1:
        hidden.append("model")  # It is the first stress's alone.
    return Additions([_headline(page, answer), _effects(page, answer)], figures, [_levels(page, answer)], hidden)


def _headline(page: Page, answer: StressAnswer) -> Callout:
    use = ", ".join(f"{stress.column} = {page.words.number(stress.use, 6)}" for stress in answer.stresses)
    b10 = next(life for life in answer.gamma_life if life.gamma == 90)
    return Callout(page.words("answer.headline.in_use", use=use, life=with_unit(with_bounds(page, b10), page.unit)))


def _effects(page: Page, answer: StressAnswer) -> Table:
    words = page.words
    rows: list[list[Cell]] = [
        [stress.column, words(f"answer.coefficient.{stress.model}"), with_bounds(page, stress.coefficient)]
        for stress in answer.stresses
    ]
    note = bounds_note(page, [stress.coefficient for stress in answer.stresses])
    return Table(note, [words("answer.field.stress"), *page.columns("quantity", "estimate")], rows)


def _levels(page: Page, answer: StressAnswer) -> Table:
    rows: list[list[Cell]] = [
        [
            *_place(level)[: len(answer.stresses)],
            level.units,
            level.failures,
            with_bounds(page, level.median),
            with_bounds(page, level.acceleration),
        ]
        for level in answer.levels
    ]
    headers = [page.words(f"answer.field.{name}") for name in ("units", "failures", "median", "acceleration")]
    return Table(page.words("answer.table.levels"), [*(stress.column for stress in answer.stresses), *headers], rows)


def _place(level: StressLevel) -> tuple[float, float | None]:
    return level.stress, level.second_stress


def _draw_lives(page: Page, answer: StressAnswer, at: int, axes: "Axes") -> None:
    """As an S-N curve is drawn: the stress goes up, life goes across, and a run-out points on to the right."""
    words, stress = page.words, answer.stresses[at]
    in_use, *tested = (line for line in answer.lines if line.column == stress.column)
    colours = {in_use.other_stress: INK} | dict(zip((line.other_stress for line in tested), PALETTE, strict=False))
    for line in (in_use, *tested):
        label = words("answer.legend.fitted_life")
        if line.other_stress is not None:
            label = f"{shortened(answer.stresses[1 - at].column)} = {words.number(line.other_stress, 6)}"
        axes.plot(numbers(line.life.value), line.life.age, color=colours[line.other_stress], linewidth=1.3, label=label)
    band = numbers(in_use.life.lower), numbers(in_use.life.upper)
    axes.fill_betweenx(in_use.life.age, *band, color=INK, alpha=0.1, linewidth=0, label=page.band_label)
    for level in answer.levels:
        height, colour = _place(level)[at], colours.get(_place(level)[1 - at], GREY)
        for ages, marker, fill in ((level.failed_at, "o", colour), (level.run_out_at, ">", "white")):
            axes.plot(ages, numbers([height] * len(ages)), marker, color=colour, markerfacecolor=fill, markersize=4.5)
    axes.axhline(stress.use, color=GREY, linestyle="--", linewidth=1, label=words("answer.field.use"))
    axes.set(xscale="log", yscale="log" if stress.model == "power" else "linear")
    label_axes(axes, page.age_axis, shortened(stress.column, 40))
