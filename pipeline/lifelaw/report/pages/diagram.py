"""A system's block diagram. Blocks too large for one picture are drawn as boxes, and get pictures of their own."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from lifelaw.calculators.systems.model import Block, Node, Part, routes
from lifelaw.report.document import Figure
from lifelaw.report.pages.calculators.fault_tree import fault_trees
from lifelaw.report.pages.page import Page, shortened
from lifelaw.report.render.pictures import BLUE, GREY, INK

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDEST, _TALLEST, _MOST_DRAWN, _MOST_FIGURES, _DEEPEST = 8.5, 9, 6, 8, 3
_ROW_INCHES = 0.5


@dataclass(frozen=True)
class _Shape:
    """In boxes. `draw` takes the axes and the point at which the line comes in, on the left and half-way up."""

    width: float
    height: float
    draw: Callable[["Axes", float, float], None]
    folded: tuple[Block, ...] = ()


def diagrams(page: Page, system: Node) -> list[Figure]:
    if isinstance(system, Block) and system.tree:
        blocks = [member for member, _ in system.members if isinstance(member, Block)]
        return [*fault_trees(page, system.tree.top), *_block_diagrams(page, blocks[:_MOST_FIGURES])]
    return _block_diagrams(page, [system])


def _block_diagrams(page: Page, roots: Sequence[Node]) -> list[Figure]:
    figures: list[Figure] = []
    queue = list(roots)
    for node in queue:
        shapes = (_shape(page, node, depth) for depth in range(_DEEPEST, 1, -1))
        shape = next(
            (shape for shape in shapes if shape.width <= _WIDEST and shape.height <= _TALLEST), None
        ) or _shape(page, node, 1)
        queue += [block for block in dict.fromkeys(shape.folded) if block not in queue][: _MOST_FIGURES - len(queue)]
        caption = page.words("answer.figure.diagram", name=node.name)
        height = _ROW_INCHES * (shape.height + 0.4)
        figures.append(Figure(f"diagram-{len(figures) + 1}", caption, partial(_draw, shape), wide=True, height=height))
    return figures


def _draw(shape: _Shape, axes: "Axes") -> None:
    shape.draw(axes, 0, 0)
    margin = max(_WIDEST - shape.width, 0) / 2 + 0.1
    axes.set(xlim=(-margin, shape.width + margin), ylim=(-shape.height / 2 - 0.2, shape.height / 2 + 0.2))
    axes.set_axis_off()


def _line(axes: "Axes", xs: list[float], ys: list[float], dashed: bool = False) -> None:
    axes.plot(xs, ys, color=INK, linewidth=1, linestyle="--" if dashed else "-", zorder=1)


def _box(text: str, node: Node | None = None) -> _Shape:
    def draw(axes: "Axes", x: float, y: float) -> None:
        _line(axes, [x, x + 1], [y, y])
        corners = [x + 0.08, x + 0.92, x + 0.92, x + 0.08], [y - 0.3, y - 0.3, y + 0.3, y + 0.3]
        axes.fill(
            *corners,
            facecolor="#EAF4FB" if isinstance(node, Part) else "#F5F7FA",
            edgecolor=BLUE if isinstance(node, Part) else GREY,
            zorder=2,
        )
        axes.text(x + 0.5, y, text, ha="center", va="center", fontsize=8)

    return _Shape(1, 1, draw, (node,) if isinstance(node, Block) else ())


def _shape(page: Page, node: Node, depth: int) -> _Shape:
    if isinstance(node, Part) or depth == 0:
        return _box(shortened(node.name, 14), node)
    if node.kind == "network":
        return _network(node)
    shapes: list[_Shape] = []
    # When not all fit, the last place goes to a box that counts the rest.
    room = _MOST_DRAWN - 1 if node.size > _MOST_DRAWN else _MOST_DRAWN
    for member, count in node.members[:_MOST_DRAWN]:
        shapes += [_shape(page, member, depth - 1)] * min(count, room - len(shapes))
    if node.size > len(shapes):
        shapes.append(_box(f"… +{node.size - len(shapes)}"))
    if node.need == node.size:
        return _in_series(shapes)
    kind = "of" if node.kind == "of" else {0: "cold", 1: "hot"}.get(node.idle_load, "warm")  # type: ignore[call-overload]
    label = page.words(f"answer.block.{kind}", need=node.need, size=node.size)
    return _side_by_side(shapes, label, node.need if node.kind == "standby" else len(shapes))


def _in_series(shapes: list[_Shape]) -> _Shape:
    def draw(axes: "Axes", x: float, y: float) -> None:
        for shape in shapes:
            shape.draw(axes, x, y)
            x += shape.width

    return _Shape(sum(shape.width for shape in shapes), max(shape.height for shape in shapes), draw, _folded(shapes))


def _side_by_side(shapes: list[_Shape], label: str, at_work: int) -> _Shape:
    width, height = max(shape.width for shape in shapes) + 0.6, sum(shape.height for shape in shapes)

    def draw(axes: "Axes", x: float, y: float) -> None:
        top = y + height / 2
        axes.text(x + width / 2, top, label, ha="center", va="center", fontsize=7.5, color="#52606D")
        _line(axes, [x, x + 0.12, float("nan"), x + width - 0.12, x + width], [y] * 5)
        for position, shape in enumerate(shapes):
            level, inset, idle = top - shape.height / 2, (width - shape.width) / 2, position >= at_work
            _line(axes, [x + 0.12, x + 0.12, x + inset], [y, level, level], idle)
            _line(axes, [x + width - inset, x + width - 0.12, x + width - 0.12], [level, level, y], idle)
            shape.draw(axes, x + inset, level)
            top -= shape.height

    return _Shape(width, height + 0.5, draw, _folded(shapes))


def _network(block: Block) -> _Shape:
    """Junctions stand in columns by their distance from the way in."""
    steps = {junction: len(route) for junction, route in routes(block.links).items()}
    steps["out"] = 1 + max(step for junction, step in steps.items() if junction != "out")
    sizes, placed, places = Counter(steps.values()), Counter[int](), {}
    for junction, step in steps.items():
        places[junction] = (0.1 + 1.6 * step, 2.4 * ((sizes[step] - 1) / 2 - placed[step]))
        placed[step] += 1
    width = places["out"][0] + 0.1
    labels: dict[frozenset[str], list[str]] = {}
    for ends, (member, _) in zip(block.links, block.members, strict=True):
        if ends[0] in places and ends[0] != ends[1]:
            labels.setdefault(frozenset(ends), []).append(shortened(member.name, 14))

    def draw(axes: "Axes", x: float, y: float) -> None:
        _line(axes, [x, x + 0.1, float("nan"), x + width - 0.1, x + width], [y] * 5)
        for ends, names in labels.items():
            xs, ys = ([origin + places[end][axis] for end in sorted(ends)] for axis, origin in enumerate((x, y)))
            axes.plot(xs, ys, "o-", color=INK, linewidth=1, markersize=3, zorder=1)
            frame = {"facecolor": "#EAF4FB", "edgecolor": BLUE, "pad": 4}
            axes.text(sum(xs) / 2, sum(ys) / 2, " ∥ ".join(names), ha="center", va="center", fontsize=8, bbox=frame)

    folded = tuple(member for member, _ in block.members if isinstance(member, Block))
    return _Shape(width, 2.4 * (max(sizes.values()) - 1) + 1, draw, folded)


def _folded(shapes: list[_Shape]) -> tuple[Block, ...]:
    return tuple(block for shape in shapes for block in shape.folded)
