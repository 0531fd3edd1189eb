"""Failures by calendar period and by period of installation, and the units likeliest to fail next."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import TYPE_CHECKING

from lifelaw.report.document import Block, Callout, Cell, Figure, Section, Table
from lifelaw.report.pages.charts import label_axes, name_ticks
from lifelaw.report.pages.page import Page
from lifelaw.report.render.pictures import INK
from lifelaw.result import Group, Result
from lifelaw.result.drivers import Period

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 8
_MOST_UNITS = 10
_MOST_LABELS = 6
_ALARM_COLOUR = "#9C3400"


def period_name(start: str, end: str) -> str:
    """A month or a year by its number, and anything else by its first and last month."""
    first, last = date.fromisoformat(start), date.fromisoformat(end)
    if (first.year, first.month) == (last.year, last.month):
        return start[:7]
    if (first.month, last.month) == (1, 12):
        return str(first.year) if first.year == last.year else f"{first.year}–{last.year}"
    return f"{start[:7]} – {end[:7]}"


def periods_verdict(page: Page, result: Result) -> list[Block]:
    words = page.words
    found = [
        (period, kind, group)
        for group in result.groups
        for kind, periods in (("cohort", group.by_cohort), ("period", group.by_period))
        for period in periods
        if period.significant
    ]
    if not found:
        return []
    lines = []
    for period, kind, group in sorted(found, key=lambda finding: finding[0].p_value or 0)[:_MOST_NAMED]:
        name, expected = period_name(period.start, period.end), words.number(period.expected, 2)
        text = words(f"drivers.excess.{kind}", period=name, seen=period.failures, expected=expected)
        lines.append(words("lives.caution.in_group", group=group.name, text=text) if result.settings.by else text)
    if found[_MOST_NAMED:]:
        lines.append(words("report.more_rows", count=len(found) - _MOST_NAMED))
    lawless = [group for group in result.groups if len(result.groups) > 1 and why_no_law(page, group)]
    for key, proven in (("no_law_groups", True), ("no_law_groups_perhaps", False)):
        if names := [group.name for group in lawless if bool(group.fits_without_period) == proven]:
            lines.append(words(f"drivers.{key}", groups=", ".join(names[:_MOST_NAMED])))
    return [Callout(words("drivers.headline.periods"), lines, "caution")]


def why_no_law(page: Page, group: Group) -> list[str]:
    """A bad period bends the curve by age in a way that no life law follows."""
    marked = [period for period in group.by_period if period.significant]
    if group.verdict != "none_fits" or not marked:
        return []
    worst = min(marked, key=lambda period: period.p_value or 0)
    name = period_name(worst.start, worst.end)
    if group.fits_without_period:
        return [page.words("drivers.no_law_because", period=name, law=page.law(group.fits_without_period))]
    return [page.words("drivers.no_law_perhaps", period=name)]


def period_section(page: Page, group: Group) -> list[Block]:
    figures: list[Block] = [
        Figure(f"{page.prefix}{kind}", page.words(f"drivers.caption.{kind}"), partial(_draw, page, kind, periods))
        for kind, periods in (("by_period", group.by_period), ("by_cohort", group.by_cohort))
        if len(periods) > 1 and group.failures
    ]
    return [Section(page.words("drivers.section.periods"), figures)] if figures else []


def _draw(page: Page, kind: str, periods: Sequence[Period], axes: "Axes") -> None:
    from matplotlib.collections import PolyCollection

    words, first = page.words, date.fromisoformat(periods[0].start)

    def place(day: str) -> int:
        return (date.fromisoformat(day) - first).days

    middles = [(place(period.start) + place(period.end)) / 2 for period in periods]
    half = 0.4 * (place(periods[0].end) + 1)
    for marked, colour, label in ((False, (page.data_colour, 0.55), "seen"), (True, _ALARM_COLOUR, "stands_out")):
        own = {
            middle: period.failures
            for middle, period in zip(middles, periods, strict=True)
            if period.significant == marked
        }
        if own:
            corners = [
                [(middle - half, 0), (middle - half, seen), (middle + half, seen), (middle + half, 0)]
                for middle, seen in own.items()
            ]
            # One collection is drawn ten times sooner than a patch for each bar.
            bars = PolyCollection(corners, facecolor=colour, linewidth=0, label=words(f"drivers.legend.{label}"))
            bars.sticky_edges.y.append(0)
            axes.add_collection(bars)
    expected = [period.expected for period in periods]
    axes.plot(middles, expected, "o-", color=INK, linewidth=1.1, markersize=2.5, label=words("drivers.legend.expected"))
    # Periods with no units leave gaps, so labels are kept apart by their distance and not by their count.
    ticks = [0]
    for index, middle in enumerate(middles):
        if middle - middles[ticks[-1]] > (middles[-1] - middles[0]) / _MOST_LABELS:
            ticks.append(index)
    name_ticks(
        axes.xaxis,
        [middles[tick] for tick in ticks],
        [words.date(period_name(periods[tick].start, periods[tick].end)[:7]) for tick in ticks],
    )
    axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    label_axes(axes, words(f"drivers.axis.{kind}"), page.columns("failures")[0])


def at_risk_table(page: Page, group: Group) -> list[Block]:
    listed = group.forecast.at_risk if group.forecast else None
    if not listed:
        return []
    shown = slice(_MOST_UNITS)
    rows: list[list[Cell]] = [
        [unit, age, float(f"{100 * chance:.2g}")]
        for unit, age, chance in zip(listed.unit[shown], listed.age[shown], listed.chance[shown], strict=True)
    ]
    headers = [
        page.words("repair.column.units"),
        page.column("drivers.column.age"),
        page.words("drivers.column.chance"),
    ]
    if listed.failures:
        rows = [[*row, float(f"{failures:.2g}")] for row, failures in zip(rows, listed.failures, strict=False)]
        headers.append(page.words("outlook.column.expected"))
    key = "drivers.caption.machines_at_risk" if listed.failures else "drivers.caption.at_risk"
    caption = page.words(key, period=page.age(listed.period), count=len(listed.unit))
    return [Table(caption, headers, rows)]
