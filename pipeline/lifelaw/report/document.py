"""A report as plain blocks. Every page is built from these, and every format is drawn from them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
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
class FindingText:
    """What was found, how big it is, how sure it is, and what to do next."""

    headline: str
    size: str = ""
    sureness: str = ""
    step: str = ""
    tone: Tone = "caution"

    @property
    def evidence(self) -> str:
        return " ".join(filter(None, (self.size, self.sureness)))


@dataclass(frozen=True)
class Findings:
    """A numbered list, which begins at `first`."""

    items: Sequence[FindingText]
    first: int = 1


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
class LifeBox:
    """A form that gives P(t) and lives, on a page with scripts. `tables` makes what it interpolates in."""

    tables: Callable[[], Mapping[str, object]]
    unit: str
    percent: float


@dataclass(frozen=True)
class Section:
    """Its `lead` comes before its `blocks`, and is a part of the summary. A `folded` one starts closed on a screen."""

    title: str
    blocks: Sequence["Block"]
    anchor: str = ""
    lead: Sequence["Block"] = ()
    folded: bool = False

    @property
    def content(self) -> list["Block"]:
        return [*self.lead, *self.blocks]


Block = Paragraph | Callout | Findings | KeyFigures | Table | Figure | LifeBox | Section


@dataclass(frozen=True)
class Imprint:
    """Who issues a document, and on which date. The `logo` is a PNG file's content."""

    issued: str
    author: str | None = None
    organisation: str | None = None
    logo: bytes | None = None


@dataclass(frozen=True)
class Document:
    """Where it `has_contents`, the blocks before the first section are a page of their own, and the contents follow."""

    title: str
    subtitle: str
    lang: str
    blocks: Sequence[Block]
    has_contents: bool = False
    imprint: Imprint | None = None

    @property
    def opening(self) -> list[Block]:
        return list(takewhile(lambda block: not isinstance(block, Section), self.blocks))

    @property
    def rest(self) -> Sequence[Block]:
        return self.blocks[len(self.opening) :]

    @property
    def contents(self) -> dict[str, Section]:
        """The sections that the contents list, by their anchors."""
        sections = [block for block in self.blocks if isinstance(block, Section) and self.has_contents]
        return {section.anchor or f"part-{number}": section for number, section in enumerate(sections, start=1)}

    @property
    def summary(self) -> list[Block]:
        """The opening and each section's lead, for where there is no room for the whole. Nothing is said twice."""
        leads = [block for section in self.rest if isinstance(section, Section) for block in section.lead]
        shown = [key for block in self.opening if isinstance(block, KeyFigures) for key in block.figures]
        headlines = [Paragraph(f"{block.headline}.") for block in leads if isinstance(block, Callout)]
        blocks = [block for block in self.opening if block not in headlines]
        for block in leads:
            if not isinstance(block, KeyFigures):
                blocks.append(block)
            elif others := [key for key in block.figures if key not in shown]:
                blocks.append(KeyFigures(others))
        return _with_callouts_joined([block for block in blocks if not isinstance(block, Figure | LifeBox)])


def _with_callouts_joined(blocks: Sequence[Block]) -> list[Block]:
    """Those with one headline become one, in the place of the last."""
    joined: list[Block] = []
    for block in blocks:
        if isinstance(block, Callout):
            alike = [other for other in joined if isinstance(other, Callout) and other.headline == block.headline]
            joined = [other for other in joined if other not in alike]
            block = replace(block, lines=[line for callout in (*alike, block) for line in callout.lines])
        joined.append(block)
    return joined


def walk(blocks: Sequence[Block], depth: int = 0) -> Iterator[tuple[Block, int]]:
    """Every block in reading order, with the number of sections around it."""
    for block in blocks:
        yield block, depth
        if isinstance(block, Section):
            yield from walk(block.content, depth + 1)
