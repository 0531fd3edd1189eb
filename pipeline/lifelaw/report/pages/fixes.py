"""Did the fix work? The verdict, and the Crow-AMSAA plot."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from lifelaw.report.document import Block, Callout, Figure, Section, Tone
from lifelaw.report.pages.charts import label_axes, numbers
from lifelaw.report.pages.digits import supported
from lifelaw.report.pages.page import Page
from lifelaw.report.render.pictures import GREY, INK, VERMILLION
from lifelaw.result import Group
from lifelaw.result.common import Quantity
from lifelaw.result.fixes import BeforeAfter, Growth

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_GROUPS = 6
# The plot starts at this share of the time watched before the fix, or the first failures would take all its room.
_EARLIEST = 0.05


def fix_verdict(page: Page, groups: Sequence[Group]) -> list[Block]:
    """One callout: the whole answer for a single group, and a line for each of several."""
    fixes = {group.name: group.before_after for group in groups if group.before_after}
    if not fixes:
        return []
    words = page.words
    if len(groups) == 1:
        return [_callout(page, *fixes.values())]
    ranked = sorted(fixes.items(), key=lambda named: (named[1].verdict == "unproven", -named[1].failures_before))
    lines = [
        words("lives.caution.in_group", group=name, text=f"{_headline(page, fix)}. {_ratio(page, fix)}")
        for name, fix in ranked[:_MOST_GROUPS]
    ]
    if ranked[_MOST_GROUPS:]:
        lines.append(words("report.more_rows", count=len(ranked) - _MOST_GROUPS))
    return [Callout(words("outlook.fix.section", date=ranked[0][1].date), lines)]


def fix_section(page: Page, group: Group) -> list[Block]:
    fix = group.before_after
    if not (fix and fix.failures_before + fix.failures_after):
        return []
    caption = page.words("outlook.fix.caption")
    if slope := fix.growth.slope_before:
        caption += " " + page.words("outlook.fix.slope", slope=round(slope, 2))
    figure = Figure(f"{page.prefix}crow_amsaa", caption, partial(_draw, page, fix.growth), wide=True, height=3.2)
    blocks: list[Block] = [_callout(page, fix), figure]
    return [Section(page.words("outlook.fix.section", date=fix.date), blocks)]


def _headline(page: Page, fix: BeforeAfter) -> str:
    return page.words(f"outlook.fix.{fix.verdict}", date=fix.date)


def _callout(page: Page, fix: BeforeAfter) -> Callout:
    words, lines = page.words, [_ratio(page, fix)]
    if fix.verdict == "worked":
        lines.append(words("outlook.fix.avoided", count=_with_bounds(page, fix.failures_avoided)))
    if spell := fix.bad_spell:
        counts = {"start": spell.start, "failures": spell.failures, "expected": words.number(spell.expected, 2)}
        key = "spell_is_not_all" if fix.verdict == "worked" else "spell"
        lines.append(words(f"outlook.fix.{key}", ratio=_with_bounds(page, spell.ratio_without), **counts))
    tone: Tone = "good" if fix.verdict == "worked" else "caution"
    return Callout(_headline(page, fix), lines, tone)


def _ratio(page: Page, fix: BeforeAfter) -> str:
    counts = page.words("outlook.fix.counts", before=fix.failures_before, after=fix.failures_after)
    if fix.ratio.estimate is None:
        return counts
    if not fix.significant and not (fix.ratio.lower or 0) <= 1 <= (fix.ratio.upper or 1):
        counts += " " + page.words("outlook.fix.one_of_many")
    return f"{page.words('outlook.fix.ratio', ratio=_with_bounds(page, fix.ratio))} {counts}"


def _with_bounds(page: Page, value: Quantity) -> str:
    short = supported(value)
    bounds = page.words("report.bounds", percent=page.two_sided_percent, span=page.span(short))
    return f"{page.words.number(short.estimate)} ({bounds})"


def _draw(page: Page, growth: Growth, axes: "Axes") -> None:
    words, scale = page.words, page.years_per_unit or 1
    watched, failures = scale * numbers(growth.failures.age), numbers(growth.failures.value)
    later, unfixed = scale * numbers(growth.without_fix.age), numbers(growth.without_fix.value)
    first = max(_EARLIEST * later[0], watched[watched > 0].min() / 1.2)
    shown = watched >= first
    axes.loglog(watched[shown], failures[shown], color=page.data_colour, label=words("report.legend.failures"))
    if growth.slope_before and first < later[0]:
        ends = np.array([first, later[0]])
        line = unfixed[0] * (ends / later[0]) ** growth.slope_before
        axes.plot(ends, line, color=INK, linewidth=0.9, label=words("outlook.fix.line"))
    if unfixed[0]:
        axes.plot(later, unfixed, "--", color=VERMILLION, linewidth=1.2, label=words("outlook.fix.without"))
    axes.axvline(later[0], color=GREY, linewidth=1, label=words("outlook.fix.mark"))
    label_axes(axes, f"{words('outlook.fix.across')}, {page.exposure_unit}", words("outlook.fix.up"))
