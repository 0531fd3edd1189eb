"""A calculator's answer as a page. Its fields say what to show; the catalogue gives their labels."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from lifelaw.report.document import Block, Callout, Cell, Document, Figure, Table
from lifelaw.report.pages.calculators.common import Additions, bounds_note, with_bounds
from lifelaw.report.pages.calculators.registry import additions
from lifelaw.report.pages.charts import draw_curve, draw_series, label_axes, numbers
from lifelaw.report.pages.page import Page
from lifelaw.report.pages.reading import cautions
from lifelaw.report.render.pictures import BLUE, INK, VERMILLION
from lifelaw.result import answers
from lifelaw.result.common import AtAge, Curve, GammaLife, Quantity, Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NOT_ROWS = {"format", "warnings", "age_unit", "curves", "law", "method", "model", "policy", "pays", "verdict"}
# Columns whose cells are words of the catalogue.
_TERMS = ("test", "model", "path")
_BESIDE_SURVIVAL = ("plain", "gradual", "sudden")


def answer_document(
    page: Page, kind: str, name: str, answer: answers.Answer, figures: Sequence[Figure] = ()
) -> Document:
    own = additions(page, answer)
    fields = {field: value for field, value in vars(answer).items() if field not in {*_NOT_ROWS, *own.hidden}}
    blocks = [*_headline(page, answer), *own.lead, *cautions(page, answer.warnings), *figures]
    blocks += [*_values(page, answer, fields), *own.figures, *_figures(page, answer, own)]
    blocks += [*_by_age(page, answer, fields), *own.tables, *_lists(page, answer, fields, own)]
    subtitle = [name] if name else []
    subtitle += [page.law(answer.law, capital=True)] if isinstance(answer, answers.LawAnswer) else []
    subtitle += [
        page.words(f"answer.term.{value}")
        for key in ("method", "model", "policy")
        if key not in own.hidden and (value := getattr(answer, key, None))
    ]
    subtitle += [page.words("answer.ages_in", unit=page.unit)] if page.unit else []
    return Document(page.words(f"answer.title.{kind}"), " · ".join(subtitle), page.words.lang, blocks)


def _headline(page: Page, answer: answers.Answer) -> list[Block]:
    words = page.words
    if isinstance(answer, answers.Spares):
        return [Callout(words("answer.headline.spares", count=answer.spares), tone="good")]
    if isinstance(answer, answers.AcceptancePlan) and answer.verdict:
        return [
            Callout(
                words(f"answer.headline.{answer.verdict}"), tone="good" if answer.verdict == "accept" else "caution"
            )
        ]
    return []


def _label(page: Page, answer: answers.Answer, field: str) -> str:
    repaired = field == "mean" and getattr(answer, "availability", None)
    return page.words(f"answer.field.{'first_failure' if repaired else field}")


def _values(page: Page, answer: answers.Answer, fields: Mapping[str, Any]) -> list[Table]:
    named: list[tuple[str, Quantity]] = []
    for field, value in fields.items():
        if field in ("recommended_saving", "best_saving") and value and value.estimate is not None:
            value = value.model_copy(update={"estimate": round(value.estimate, 3)})
        if isinstance(value, Quantity | int | float):
            named.append(
                (_label(page, answer, field), value if isinstance(value, Quantity) else Quantity(estimate=value))
            )
        elif isinstance(value, dict):
            named += [(_parameter(page, answer, name), each) for name, each in value.items()]
        elif _list_of(value, GammaLife):
            named += [(page.words(f"answer.field.{field}", gamma=life.gamma), life) for life in value]
    rows: list[list[Cell]] = [[label, with_bounds(page, value)] for label, value in named]
    note = bounds_note(page, [value for _, value in named])
    return [Table(note, page.columns("quantity", "estimate"), rows)] if rows else []


def _parameter(page: Page, answer: answers.Answer, name: str) -> str:
    """A chosen law's parameter says whose it is, when the other figures come from several laws."""
    label = page.words.name("report.quantity", name)
    if isinstance(answer, answers.LawAnswer) and answer.laws not in ([], [answer.law]):
        return f"{label} ({page.law(answer.law)})"
    return label


def _list_of(value: object, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], kind)


def _by_age(page: Page, answer: answers.Answer, fields: Mapping[str, Any]) -> list[Block]:
    """Ages go across, a few to a table."""
    series = {field: value for field, value in fields.items() if _list_of(value, AtAge)}
    ages = [point.age for point in next(iter(series.values()), [])]
    tables: list[Block] = []
    for first in range(0, len(ages), 3):
        shown = {field: points[first : first + 3] for field, points in series.items()}
        rows: list[list[Cell]] = [
            [_label(page, answer, field), *(with_bounds(page, point) for point in points)]
            for field, points in shown.items()
        ]
        headers = [page.words("report.axis.age"), *(page.words.number(age, 7) for age in ages[first : first + 3])]
        tables.append(Table(bounds_note(page, [point for points in shown.values() for point in points]), headers, rows))
    return tables


def _lists(page: Page, answer: answers.Answer, fields: Mapping[str, Any], own: Additions) -> list[Block]:
    def cell(key: str, value: Cell | Quantity) -> Cell:
        if key in _TERMS:
            return page.words(f"answer.term.{value}")
        return with_bounds(page, value) if isinstance(value, Quantity) else value

    tables: list[Block] = []
    for field, items in fields.items():
        if _list_of(items, Record) and not _list_of(items, Quantity):
            keys = [key for key in vars(items[0]) if any(getattr(item, key) is not None for item in items)]
            caption = own.captions.get(field) or page.words(f"answer.table.{field}")
            rows = [[cell(key, getattr(item, key)) for key in keys] for item in items]
            tables.append(Table(caption, [_label(page, answer, key) for key in keys], rows))
    return tables


def _figures(page: Page, answer: answers.Answer, own: Additions) -> list[Figure]:
    curves: dict[str, Curve] = {} if "curves" in own.hidden else getattr(answer, "curves", {})
    return [
        Figure(name, page.words(f"answer.figure.{name}"), partial(_draw, page, answer, name, curves))
        for name in curves
        if name not in _BESIDE_SURVIVAL
    ]


def _draw(page: Page, answer: answers.Answer, name: str, curves: dict[str, Curve], axes: "Axes") -> None:
    words, curve = page.words, curves[name]
    beside = {
        words(f"answer.legend.{other}"): curves[other]
        for other in _BESIDE_SURVIVAL
        if other in curves and name == "survival"
    }
    draw_series(axes, beside)
    draw_curve(
        axes,
        curve,
        words("answer.legend.system") if beside else "",
        band=page.band_label,
        color=INK if beside else BLUE,
    )
    across = words(f"answer.across.{name}") if words.knows(f"answer.across.{name}") else page.age_axis
    up = words(f"answer.up.{name}")
    label_axes(axes, across, page.per_age(up) if name in ("hazard", "cost_rate") else up, curve.age[-1])
    if name == "hazard":
        axes.set_ylim(0, 1.3 * np.nanmax(np.append(numbers(curve.value[4:]), 0)) or 1)
    elif name != "availability":
        axes.set_ylim(0, None)
    if isinstance(answer, answers.Replacement):
        without = answer.cost_rate_without.estimate or 0
        axes.axhline(without, color=VERMILLION, linestyle="--", linewidth=1.2, label=words("answer.legend.unplanned"))
        axes.set_ylim(0, 2 * max(without, np.nanmin(numbers(curve.value))))
