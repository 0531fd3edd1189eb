"""A report as plain blocks. Every page is built from these, and HTML, PDF and terminal text are drawn from them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Tone = Literal["plain", "good", "caution", "alarm", "aside"]


@dataclass(frozen=True)
class Link:
    text: str
    target: str


# Numbers stay numbers, so that a column can be sorted and aligned.
Cell = str | int | float | Link | None


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Callout:
    headline: str
    lines: Sequence[str] = ()
    tone: Tone = "plain"


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    note: str = ""
    flag: str = ""


@dataclass(frozen=True)
class KeyFigures:
    figures: Sequence[KeyFigure]


@dataclass(frozen=True)
class Table:
    """`marked` rows stand out."""

    caption: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    sortable: bool = False
    marked: Sequence[int] = ()


@dataclass(frozen=True)
class Figure:
    """`name` is the stem of its SVG file. `draw` fills styled axes; a figure that is not `wide` takes half a row."""

    name: str
    caption: str
    draw: Callable[["Axes"], None]
    wide: bool = False
    height: float = 3.3  # inches


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence["Block"]
    anchor: str = ""


Block = Paragraph | Callout | KeyFigures | Table | Figure | Section


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    lang: str
    blocks: Sequence[Block]


def walk(blocks: Sequence[Block], depth: int = 0) -> Iterator[tuple[Block, int]]:
    """Every block in reading order, with the number of sections around it."""
    for block in blocks:
        yield block, depth
        if isinstance(block, Section):
            yield from walk(block.blocks, depth + 1)
