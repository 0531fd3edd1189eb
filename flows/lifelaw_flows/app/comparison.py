"""Two saved analyses side by side: what went into each, and each group's figures."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from lifelaw.report.document import Block, Cell, Paragraph, Section, Table
from lifelaw.report.pages.analysis import page_of
from lifelaw.report.pages.page import Page, capitalised
from lifelaw.result import Group, Result
from lifelaw.support.translation import Translator
from lifelaw_flows.app import form, wording
from lifelaw_flows.pages import cells
from lifelaw_flows.saved.shelf import SavedAnalysis

_MOST_GROUPS = 50


@dataclass(frozen=True)
class Side:
    saved: SavedAnalysis
    result: Result

    def group(self, name: str) -> Group | None:
        """The group of this name. A result that is not grouped has one group, whose name here is empty."""
        if not self.result.settings.by:
            return None if name else self.result.groups[0]
        return next((group for group in self.result.groups if group.name == name), None)

    @property
    def group_names(self) -> list[str]:
        return [group.name for group in self.result.groups] if self.result.settings.by else [""]


def comparison_blocks(first: Side, second: Side, words: Translator) -> list[Block]:
    headers = ["", first.saved.name, second.saved.name]
    names = list(dict.fromkeys([*first.group_names, *second.group_names]))
    blocks: list[Block] = []
    for name in names[:_MOST_GROUPS]:
        figures = [_figures(side, name, words) for side in (first, second)]
        table = Table("", headers, list(_rows(*figures)))
        blocks.append(Section(name or words("app.compare.figures"), [table]))
    if others := names[_MOST_GROUPS:]:
        blocks.append(Paragraph(words("report.more_rows", count=len(others))))
    blocks.append(Paragraph(words("app.compare.not_a_test")))
    inputs = [_inputs(side, words) for side in (first, second)]
    differing = [row for row in _rows(*inputs) if row[1] != row[2]]
    differences = Table("", headers, differing) if differing else Paragraph(words("app.compare.same_inputs"))
    return [*blocks, Section(words("app.compare.inputs"), [differences])]


def _rows(first: dict[str, str], second: dict[str, str]) -> Iterator[list[Cell]]:
    for label in first | second:
        yield [label, first.get(label), second.get(label)]


def _figures(side: Side, name: str, words: Translator) -> dict[str, str]:
    group = side.group(name)
    if group is None:
        return {}
    page: Page = replace(page_of(side.result), words=words)
    units, failures, headline = page.columns("units", "failures", "mtbf" if group.repairable else "b10")
    figures = {units: words.number(group.units), failures: words.number(group.failures)}
    if group.verdict:
        figures[words("project.column.verdict")] = capitalised(page.verdict(group.verdict))
    if group.headline and group.headline.estimate is not None:
        figures[words("project.column.headline", figures=headline)] = cells.with_bounds(page, group.headline)
    return figures


def _inputs(side: Side, words: Translator) -> dict[str, str]:
    """The files, the end of the records and the settings, by their labels."""
    files = ", ".join(f"{file.name} ({file.hash[:6]})" for file in side.saved.files)
    inputs = {words("app.compare.files"): files}
    if as_of := side.result.reading.as_of:
        inputs[words("project.column.as_of")] = as_of
    for name, typed in form.values_of(side.saved.options).items():
        label = wording.option_name(name, words)
        in_words = wording.settings_in_words({name: typed}, words)
        # A switch has no value to show.
        inputs[label] = "✓" if in_words == label else in_words.removeprefix(f"{label}: ")
    return inputs
