"""A fault tree, drawn from the top event down. A gate that does not fit gets a picture of its own."""

import textwrap
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from lifelaw.calculators.systems.gates import Gate, Input, name_of, under
from lifelaw.report.document import Figure
from lifelaw.report.pages.page import Page
from lifelaw.report.render.pictures import BLUE, GREY, INK, VERMILLION

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Lengths are in inches, which are also the axes' units.
_WIDTH, _COLUMN, _LEVEL = 10, 1.1, 1.15
_HALF_BOX, _HALF_GATE = 0.22, 0.19
_MOST_COLUMNS, _MOST_LEVELS, _MOST_FIGURES = 9, 6, 12


@dataclass
class _Box:
    """`event` is None for the box that counts the inputs left out."""

    text: str
    event: Input | None
    level: int
    inputs: list["_Box"] = field(default_factory=list)

    @property
    def columns(self) -> int:
        return sum(box.columns for box in self.inputs) or 1


def fault_trees(page: Page, top: Gate) -> list[Figure]:
    uses = Counter(event for gate in under([top]) if isinstance(gate, Gate) for event in gate.inputs)
    shared = {event for event, count in uses.items() if count > 1}
    figures: list[Figure] = []
    queue, opened = [top], set[Gate]()
    for gate in queue:
        if gate in opened or len(figures) == _MOST_FIGURES:
            continue
        boxes = _laid_out(gate, opened)
        queue += [box.event for box in boxes if isinstance(box.event, Gate)]
        height = _LEVEL * max(box.level for box in boxes) + 0.9
        caption = page.words(
            "answer.figure.fault_tree_branch" if figures else "answer.figure.fault_tree", name=gate.name
        )
        draw = partial(_draw, page, boxes[0], shared, height)
        figures.append(Figure(f"fault-tree-{len(figures) + 1}", caption, draw, wide=True, height=height))
    return figures


def _laid_out(top: Gate, opened: set[Gate]) -> list[_Box]:
    """Gates are opened level by level while there is room, each in only one place."""
    boxes = [_Box(top.name, top, 0)]
    for box in boxes:
        gate = box.event
        if not isinstance(gate, Gate) or gate in opened:
            continue
        if box.level and (boxes[0].columns + len(gate.inputs) - 1 > _MOST_COLUMNS or box.level == _MOST_LEVELS):
            continue
        opened.add(gate)
        box.inputs = [_Box(name_of(event), event, box.level + 1) for event in gate.inputs]
        if (extra := len(gate.inputs) - _MOST_COLUMNS) > 0:
            box.inputs[_MOST_COLUMNS - 1 :] = [_Box(f"… +{extra + 1}", None, box.level + 1)]
        boxes += box.inputs
    return boxes


def _draw(page: Page, top: _Box, shared: set[Input], height: float, axes: "Axes") -> None:
    def place(box: _Box, left: float) -> float:
        x, y = left + _COLUMN * box.columns / 2, -_LEVEL * box.level
        _draw_box(axes, box, x, y, VERMILLION if box.event in shared else BLUE)
        if isinstance(box.event, Gate) and box.inputs:
            _draw_gate(page, axes, box.event, x, y - _HALF_BOX - 0.08)
            rail = y - _LEVEL + _HALF_BOX + 0.1
            for below in box.inputs:
                end = place(below, left)
                axes.plot([x, x, end, end], [y, rail, rail, y - _LEVEL], color=INK, linewidth=1, zorder=1)
                left += _COLUMN * below.columns
        return x

    place(top, (_WIDTH - _COLUMN * top.columns) / 2)
    axes.set(xlim=(0, _WIDTH), ylim=(0.32 - height, 0.32))
    axes.set_axis_off()


def _draw_box(axes: "Axes", box: _Box, x: float, y: float, colour: str) -> None:
    """A circle marks a basic event, and a triangle a gate that is drawn elsewhere."""
    is_basic, half = isinstance(box.event, str), _COLUMN / 2 - 0.04
    corners = x + half * np.array([-1, 1, 1, -1]), y + _HALF_BOX * np.array([-1, -1, 1, 1])
    axes.fill(
        *corners, facecolor="#EAF4FB" if is_basic else "#F5F7FA", edgecolor=colour if box.event else GREY, zorder=2
    )
    lines = textwrap.wrap(box.text.replace("_", "_\t"), 15, max_lines=3, placeholder="…", expand_tabs=False)
    text = "\n".join(lines).replace("_ ", "_")
    axes.text(x, y, text, ha="center", va="center", fontsize=7.5, linespacing=1.1)
    if box.event and not box.inputs:
        axes.plot(
            x, y - _HALF_BOX - 0.11, "o" if is_basic else "^", color=colour, markerfacecolor="white", markersize=14
        )


def _draw_gate(page: Page, axes: "Axes", gate: Gate, x: float, top: float) -> None:
    """The usual symbols: a dome for "and", and a pointed arch on a curved base for "or" and for a vote."""
    across, size = np.linspace(-1, 1, 41), len(gate.inputs)
    is_and = gate.need == size > 1
    if is_and:
        roof, base = 0.5 + 0.5 * np.sqrt(1 - across**2), np.zeros_like(across)
        label = page.words("answer.gate.and")
    else:
        roof, base = np.sqrt(4 - (1 + np.abs(across)) ** 2) / np.sqrt(3), 0.15 * (1 - across**2)
        label = page.words("answer.gate.or") if gate.need == 1 else f"{gate.need}/{size}"
    heights = top + 2 * _HALF_GATE * (np.append(roof, base) - 1)
    axes.fill(x + _HALF_GATE * np.append(across, across[::-1]), heights, facecolor="white", edgecolor=INK, zorder=2)
    axes.text(x, top - 1.15 * _HALF_GATE, label, ha="center", va="center", fontsize=6.5)
