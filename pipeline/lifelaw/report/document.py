"""A report as plain blocks. Every page is built from these, and HTML, PDF, CSV and workbook are drawn from them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Tone = Literal["plain", "good", "caution", "alarm"]


@dataclass(frozen=True)
class Link:
    text: str
    target: str


# Numbers stay numbers, so that exports keep their digits; a page rounds them.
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
    """`name` is the stem of its CSV file."""

    name: str
    caption: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    sortable: bool = False


@dataclass(frozen=True)
class Figure:
    """`name` is the stem of its SVG file. `draw` fills styled axes; a figure that is not `wide` takes half a row."""

    name: str
    caption: str
    draw: Callable[["Axes"], None]
    wide: bool = False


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
