"""The page of a system."""

from functools import partial
from typing import TYPE_CHECKING

from lifelaw.report.document import Block, Callout, Cell, Figure, Table
from lifelaw.report.pages.calculators.common import Additions, draw_points, with_bounds
from lifelaw.report.pages.charts import label_axes
from lifelaw.report.pages.page import Page, shortened, with_unit
from lifelaw.result.common import Record
from lifelaw.result.systems import SystemAnswer

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_CUT_SETS_SHOWN = 30


def system_additions(page: Page, answer: SystemAnswer) -> Additions:
    words = page.words
    sweep = Figure("sweep", words("answer.figure.sweep"), partial(_draw_sweep, page, answer))
    hidden = ["swept", "importance_age", "importance", "cut_set_count"]
    if _is_timeless(answer):
        hidden += ["mean", "density", "hazard", "hazard_gain"]
    headlines = [_top_event(page, answer)] if answer.cut_sets else _availability(page, answer)
    return Additions(
        lead=[*headlines, *_allocation(page, answer)],
        figures=[sweep] if answer.sweep else [],
        tables=[*_cut_sets(page, answer), *_importance(page, answer), *_parts(page, answer)],
        hidden=hidden,
        captions={"sweep": words("answer.table.sweep", name=answer.swept, first_age=page.age(answer.survival[0].age))},
    )


def _is_timeless(answer: SystemAnswer) -> bool:
    """Whether every part has a fixed chance, so that nothing depends on age."""
    return not answer.curves and not answer.availability


def _top_event(page: Page, answer: SystemAnswer) -> Callout:
    words, name = page.words, answer.top_event
    failure = next((point for point in answer.failure if point.age == answer.importance_age), answer.failure[0])
    if answer.unavailability:
        headline = words("answer.headline.top_share", name=name, share=with_bounds(page, answer.unavailability))
    else:
        key = "answer.headline.top_chance" if _is_timeless(answer) else "answer.headline.top_by_age"
        headline = words(key, name=name, chance=with_bounds(page, failure), age=page.age(failure.age))
    lines = [words("answer.headline.likeliest", events=", ".join(answer.cut_sets[0]))]
    if alone := [events[0] for events in answer.cut_sets if len(events) == 1]:
        lines.append(words("answer.headline.single", events=shortened(", ".join(alone), 300)))
    return Callout(headline, lines)


def _availability(page: Page, answer: SystemAnswer) -> list[Callout]:
    words, simulation = page.words, answer.simulation
    if not (simulation and answer.availability):
        return []
    period = page.age(simulation.period)
    headline = "answer.headline.long_run" if simulation.long_run else "answer.headline.from_new"
    downtime = with_unit(with_bounds(page, simulation.downtime), page.unit)
    lines = [
        words(
            "answer.headline.in_period",
            period=period,
            failures=with_bounds(page, simulation.failures),
            downtime=downtime,
        )
    ]
    if (worst := simulation.parts[0]).share and len(simulation.parts) > 1:
        lines.append(words("answer.headline.worst_part", part=worst.part, percent=round(100 * worst.share)))
    return [Callout(words(headline, period=period, availability=with_bounds(page, answer.availability)), lines)]


def _allocation(page: Page, answer: SystemAnswer) -> list[Block]:
    words, allocation = page.words, answer.allocation
    if not allocation:
        return []
    chance = "P" if allocation.age is None else f"P({page.age(allocation.age)})"
    goal = words("answer.headline.goal_mean", mean=page.age(allocation.mean))
    if allocation.survival:
        goal = f"{chance} = {words.number(allocation.survival, 9)}"
    key = "answer.headline.must_fall" if (allocation.factor.estimate or 0) < 1 else "answer.headline.may_rise"
    figures = ("present_survival", "survival", "rate", "mean")
    keys = [name for name in figures if any(getattr(target, name) for target in allocation.parts)]
    rows: list[list[Cell]] = [[target.part, *_cells(page, target, keys)] for target in allocation.parts]
    headers = [words("answer.field.part"), *(words(f"answer.target.{name}", p=chance) for name in keys)]
    headline = words(key, goal=goal, factor=with_bounds(page, allocation.factor))
    return [Callout(headline), Table(words("answer.table.allocation"), headers, rows)]


def _cells(page: Page, record: Record, keys: list[str]) -> list[Cell]:
    values = [getattr(record, key) for key in keys]
    return [with_bounds(page, value) if value else None for value in values]


def _parts(page: Page, answer: SystemAnswer) -> list[Table]:
    words, simulation = page.words, answer.simulation
    if not simulation:
        return []
    figures = ("failures", "replacements", "downtime", "spare_wait", "system_downtime")
    keys = [key for key in figures if any(getattr(record, key) for record in simulation.parts)]
    rows: list[list[Cell]] = [
        [record.part, *_cells(page, record, keys), round(record.share, 3), record.element_class]
        for record in simulation.parts
    ]
    caption = words("answer.table.simulated_parts", period=page.age(simulation.period), histories=simulation.histories)
    headers = [words(f"answer.field.{key}") for key in ("part", *keys, "share", "element_class")]
    return [Table(f"{caption} {words('answer.table.classes')}", headers, rows)]


def _cut_sets(page: Page, answer: SystemAnswer) -> list[Table]:
    words, chances = page.words, answer.cut_set_chances
    rows: list[list[Cell]] = [[", ".join(events), len(events)] for events in answer.cut_sets[:_CUT_SETS_SHOWN]]
    for row, chance in zip(rows, chances, strict=False):
        row.append(with_bounds(page, chance))
    headers = [words(f"answer.field.{name}") for name in ("cut_set", "order", *(["chance"] if chances else []))]
    caption = words("answer.table.cut_sets", shown=len(rows), count=answer.cut_set_count)
    return [Table(caption, headers, rows)] if rows else []


def _importance(page: Page, answer: SystemAnswer) -> list[Table]:
    if not answer.importance:
        return []
    words, of_events = page.words, answer.importance[0].birnbaum is not None
    of_what = "Q" if _is_timeless(answer) else f"Q({page.age(answer.importance_age)})"
    caption = [
        words("answer.table.importance_downtime" if answer.availability else "answer.table.importance", q=of_what)
    ]
    caption += [words("answer.table.classes"), *([words("answer.table.event_measures")] if of_events else [])]
    keys = ["part", "share", "element_class", *(["birnbaum", "increase"] if of_events else [])]
    rows = [[getattr(entry, key) for key in keys] for entry in answer.importance]
    return [Table(" ".join(caption), [words(f"answer.field.{key}") for key in keys], rows)]


def _draw_sweep(page: Page, answer: SystemAnswer, axes: "Axes") -> None:
    draw_points(
        axes, [point.value for point in answer.sweep], [point.availability or point.survival for point in answer.sweep]
    )
    up = page.words("answer.field.availability") if answer.availability else f"P({page.age(answer.survival[0].age)})"
    label_axes(axes, answer.swept or "", up)
