"""The page of an event tree."""

from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

from lifelaw.report.document import Cell, Figure, Table
from lifelaw.report.pages.calculators.common import Additions, bounds_note, with_bounds
from lifelaw.report.pages.page import Page, shortened
from lifelaw.report.render.pictures import BLUE, INK, VERMILLION
from lifelaw.result.systems import EventTreeAnswer

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DRAWN = 40
_ROW_INCHES = 0.42


def event_tree_additions(page: Page, answer: EventTreeAnswer) -> Additions:
    words = page.words
    measure = words(f"answer.field.{answer.measure}")
    start = words("answer.table.event_outcomes", start=answer.start, value=with_bounds(page, answer.start_frequency))
    note = bounds_note(page, [outcome.frequency for outcome in answer.outcomes])
    outcomes: list[list[Cell]] = [[outcome.name, with_bounds(page, outcome.frequency)] for outcome in answer.outcomes]
    sequences: list[list[Cell]] = [
        [
            ", ".join(step.barrier for step in sequence.steps if not step.works) or "—",
            sequence.outcome,
            with_bounds(page, sequence.frequency),
        ]
        for sequence in answer.sequences
    ]
    headers = [words("answer.field.outcome"), measure]
    height = _ROW_INCHES * (len(sequences) + 0.5)
    figure = Figure("event-tree", words("answer.figure.event_tree"), partial(_draw, page, answer), True, height)
    return Additions(
        lead=[Table(f"{start} {note}", headers, outcomes)],
        figures=[figure] if len(sequences) <= _MOST_DRAWN else [],
        tables=[Table(words("answer.table.sequences"), [words("answer.field.failed_barriers"), *headers], sequences)],
        hidden=("start_frequency", "outcomes", "sequences"),
    )


def _draw(page: Page, answer: EventTreeAnswer, axes: "Axes") -> None:
    """Each sequence ends on a row of its own, and a fork lies half-way between its two branches."""
    sequences = answer.sequences
    end = 1 + max(len(sequence.steps) for sequence in sequences)
    room = max(100 // end - 2, 4)

    def branch(rows: list[int], depth: int, label: str, colour: str) -> float:
        sequence = sequences[rows[0]]
        if len(sequence.steps) == depth:
            y, right = float(rows[0]), end
            text = f"{shortened(sequence.outcome)}: {page.words.number(sequence.frequency.estimate, 3)}"
            axes.annotate(text, (end, y), (5, 0), textcoords="offset points", va="center", fontsize=8)
        else:
            barrier, right = shortened(sequence.steps[depth].barrier, room), depth + 1
            ends = [
                branch(list(side), right, f"{'✓' if works else '✗'} {barrier}", BLUE if works else VERMILLION)
                for works, side in groupby(rows, key=lambda row: sequences[row].steps[depth].works)
            ]
            axes.plot([right, right], ends, color=INK, linewidth=1)
            y = sum(ends) / 2
        axes.plot([depth, right], [y, y], color=colour, linewidth=1.2)
        axes.annotate(label, (depth, y), (4, 3), textcoords="offset points", fontsize=8)
        return y

    branch(list(range(len(sequences))), 0, shortened(answer.start, room), INK)
    axes.set(xlim=(-0.02 * end, 1.38 * end), ylim=(len(sequences) - 0.5, -0.9))
    axes.set_axis_off()
