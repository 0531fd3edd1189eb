"""Where a fleet's downtime goes: the jack-knife chart, the longest outages, and repeated faults."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from lifelaw.report.document import Block, Cell, Figure, Paragraph, Section, Table
from lifelaw.report.pages.charts import label_axes
from lifelaw.report.pages.findings import round_count
from lifelaw.report.pages.page import Page, shortened
from lifelaw.report.render.pictures import GREY, INK
from lifelaw.result import Group
from lifelaw.result.findings import LongOutage, Repeats
from lifelaw.result.repairable import Repairable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_POINTS, _MOST_NAMED = 3, 12
# As shares of the plot: a name is left out if it would lie this close to another.
_NAME_WIDTH, _NAME_HEIGHT = 0.16, 0.05

# The failures and the downtime of each cause, or of each machine.
_Points = dict[str, tuple[int, float]]


def outage_sections(page: Page, group: Group) -> list[Block]:
    assert group.repairable
    parts: dict[str, Sequence[Block]] = {
        "downtime": [*_jack_knife(page, group.repairable), *_longest(page, group.longest_outages)],
        "repeats": _repeats(page, group.repeats) if group.repeats else [],
    }
    return [Section(page.words(f"rolling.outages.section.{name}"), blocks) for name, blocks in parts.items() if blocks]


def _jack_knife(page: Page, model: Repairable) -> list[Block]:
    """Of the causes, or of the machines if causes are not given (Knights, 2001)."""
    by_cause = {cause.name: (cause.failures, cause.downtime) for cause in model.causes}
    by_machine = {machine.name: (machine.failures, machine.restoration_time) for machine in model.by_unit}
    for name, totals in (("causes", by_cause), ("machines", by_machine)):
        points = {label: total for label, total in totals.items() if min(total) > 0}
        if len(points) >= _FEWEST_POINTS:
            caption = page.words(f"rolling.outages.caption.jack_knife_{name}")
            return [Figure(f"{page.prefix}jack_knife", caption, partial(_draw_jack_knife, page, points), True, 3.8)]
    return []


def _draw_jack_knife(page: Page, points: _Points, axes: "Axes") -> None:
    names = sorted(points, key=lambda name: -points[name][1])
    failures, downtime = np.array([points[name] for name in names]).T * [[1], [page.hours_per_unit]]
    lengths = downtime / failures
    axes.plot(failures, lengths, "o", color=page.data_colour, markersize=5, gid="\n".join(names))
    axes.set(xscale="log", yscale="log")
    axes.set(xlim=(failures.min() / 1.4, failures.max() * 1.9), ylim=(lengths.min() / 1.6, lengths.max() * 1.6))
    axes.axvline(failures.mean(), color=GREY, linewidth=0.9, linestyle="--")
    axes.axhline(downtime.sum() / failures.sum(), color=GREY, linewidth=0.9, linestyle="--")
    for across, up, corner in ((0.01, 0.97, "acute"), (0.99, 0.03, "chronic"), (0.99, 0.97, "both")):
        sides = "left" if across < 0.5 else "right", "top" if up > 0.5 else "bottom"
        text = page.words(f"rolling.outages.{corner}")
        axes.text(across, up, text, transform=axes.transAxes, fontsize=8, color=GREY, ha=sides[0], va=sides[1])
    places = (axes.transData + axes.transAxes.inverted()).transform(np.column_stack([failures, lengths]))
    named: list[int] = []
    for row in range(min(len(names), _MOST_NAMED)):
        if not (np.abs(places[named] - places[row]) < (_NAME_WIDTH, _NAME_HEIGHT)).all(axis=1).any():
            named.append(row)
            across, up = places[row]
            name = shortened(names[row], 20)
            axes.text(across + 0.008, up, name, transform=axes.transAxes, fontsize=8, color=INK, va="center")
    label_axes(axes, page.columns("failures")[0], page.downtime_column("report.column.mttr"))


def _longest(page: Page, outages: Sequence[LongOutage]) -> list[Block]:
    if not outages:
        return []
    words = page.words
    columns: dict[str, list[Cell]] = {
        words("repair.column.units"): [outage.unit for outage in outages],
        words("rolling.outages.column.start"): [_start(page, outage) for outage in outages],
        page.downtime_column("repair.column.downtime"): [_length(page, outage) for outage in outages],
        words("repair.column.causes"): [outage.cause for outage in outages],
        words("repair.column.cost"): [outage.cost and round_count(outage.cost, 3) for outage in outages],
    }
    return [_table(words("rolling.outages.caption.longest"), columns)]


def _start(page: Page, outage: LongOutage) -> str:
    if isinstance(outage.start, str):
        return page.words.date(outage.start[: len("2000-01-01 00:00")])
    return page.age(outage.start)


def _length(page: Page, outage: LongOutage) -> str:
    return ("≥ " if outage.open else "") + page.words.number(outage.length * page.hours_per_unit, 3)


def _table(caption: str, columns: dict[str, list[Cell]]) -> Table:
    """Without the columns that are empty."""
    filled = {header: cells for header, cells in columns.items() if any(cell is not None for cell in cells)}
    return Table(caption, list(filled), list(zip(*filled.values(), strict=True)))


def _repeats(page: Page, repeats: Repeats) -> list[Block]:
    words, worst = page.words, repeats.worst
    counts = {"within": page.round_age(repeats.within), "failures": repeats.failures}
    text = words(
        f"rolling.outages.{'repeats_of_cause' if repeats.by_cause else 'repeats'}",
        expected=round_count(repeats.expected),
        **counts,
    )
    if repeats.p_value > page.alpha:
        return [Paragraph(f"{text} {words('rolling.outages.by_chance', p=page.p_phrase(repeats.p_value))}")]
    columns: dict[str, list[Cell]] = {
        words("repair.column.units"): [fault.unit for fault in worst],
        words("repair.column.causes"): [fault.cause for fault in worst],
        page.columns("failures")[0]: [fault.failures for fault in worst],
        words("rolling.outages.column.repeats"): [fault.repeats for fault in worst],
        words("rolling.outages.column.expected"): [round_count(fault.expected) for fault in worst],
    }
    verdict = words("rolling.outages.beyond_chance", p=page.p_phrase(repeats.p_value))
    return [Paragraph(f"{text} {verdict}"), _table(words("rolling.outages.caption.repeats"), columns)]
