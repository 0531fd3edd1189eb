"""A report's figures, drawn on the caller's axes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lifelaw.report.document import Figure, walk
from lifelaw.report.pages.analysis import group_blocks, page_of, result_document
from lifelaw.result import Group, Result
from lifelaw.support.errors import InputError, suggest

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The names that users give, where the figures' files have others.
_OF_ONE_GROUP = {"probability_plot": "probability"}
_OF_ALL_GROUPS = {"comparison_rates": "rates"}


def plot(result: Result, kind: str, group: object, ax: "Axes | None") -> "Axes":
    import matplotlib

    figure = _figure(result, kind, group)
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    # Users' names stay text.
    with matplotlib.rc_context({"text.parse_math": False}):
        figure.draw(ax)
        for label in (*ax.get_xticklabels(), *ax.get_yticklabels()):
            label.set_parse_math(False)
        if ax.get_legend_handles_labels()[0]:
            ax.legend()
    return ax


def _figure(result: Result, kind: str, name: object) -> Figure:
    together = name is None and len(result.groups) > 1
    if together:
        curves = "mcf" if result.groups[0].repairable else "survival"
        blocks, names = (
            [block for block, _ in walk(result_document(result).blocks)],
            _OF_ALL_GROUPS | {"comparison_curves": curves},
        )
        figures = {names[block.name]: block for block in blocks if isinstance(block, Figure) and block.name in names}
    else:
        found = (block for block, _ in walk(group_blocks(page_of(result), group_named(result.groups, name))))
        figures = {_OF_ONE_GROUP.get(block.name, block.name): block for block in found if isinstance(block, Figure)}
    if not isinstance(kind, str) or kind not in figures:
        remedy = suggest(str(kind), figures) if figures else "These records are too few to draw."
        raise InputError(
            f"There is no plot '{kind}' here. {remedy}" + (" For the others, give group=." if together else "")
        )
    return figures[kind]


def group_named(groups: Sequence[Group], name: object) -> Group:
    """The only group needs no name."""
    named = {group.name: group for group in groups}
    if name is None and len(groups) == 1:
        return groups[0]
    if str(name) not in named:
        raise InputError(f"There is no group '{name}'. {suggest(str(name), named)}")
    return named[str(name)]
