"""The trailing months: against the months before and the requirements, and as trends."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from typing import TYPE_CHECKING

from lifelaw.report.document import Block, Cell, Figure, Section, Table
from lifelaw.report.pages.charts import label_axes, month_axis, numbers
from lifelaw.report.pages.comparison import colours_of
from lifelaw.report.pages.digits import scaled
from lifelaw.report.pages.page import Page, shortened
from lifelaw.report.render.pictures import INK, VERMILLION
from lifelaw.result import Group, Result
from lifelaw.result.common import Quantity
from lifelaw.result.findings import Rolling, window_before

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INDICATORS = ("failure_rate", "mtbf", "mttr", "availability")
_FEWEST_POINTS = 3
_MOST_GROUPS = 40

# Each line's windows, by its name.
Lines = Mapping[str, Sequence[Rolling]]


def whole_rolling(result: Result) -> list[Rolling]:
    """None for claims, which have curves of their own, by months in service."""
    if result.reading.warranty:
        return []
    return result.rolling or (result.groups[0].rolling if len(result.groups) == 1 else [])


def rolling_section(page: Page, result: Result) -> list[Block]:
    whole, months = whole_rolling(result), result.settings.window
    if not whole:
        return []
    colours = colours_of(result) if page.grouped else {}
    lines = {group.name: group.rolling for group in result.groups if group.name in colours} | {"": whole}
    groups = result.groups
    if result.reading.doubted_watches:
        # Time that was never watched flatters the figures, so they are not held against a requirement.
        groups = [group.model_copy(update={"requirements": []}) for group in groups]
    required: dict[str, float] = {asked.kind: asked.least for asked in groups[0].requirements}
    blocks: list[Block] = [against_before(page, whole, required)]
    blocks += trend_figures(page, lines, months, colours, required)
    if page.grouped:
        blocks.append(_by_group(page, groups, result.settings.by or "", months))
    return [Section(page.words("rolling.section", months=months), blocks)]


def _shown(page: Page, window: Rolling | None, name: str) -> Quantity | None:
    """In the unit that `_label` names."""
    value: Quantity | None = getattr(window, name, None)
    if value is None:
        return None
    return page.rate(value) if name == "failure_rate" else scaled(value, page.hours_per_unit if name == "mttr" else 1)


def _label(page: Page, name: str, section: str = "report.column") -> str:
    if name == "failure_rate":
        return f"{page.words('report.column.rate')}, {page.rate_unit}"
    if name == "mttr":
        return page.downtime_column(f"{section}.mttr")
    return page.column(f"{section}.mtbf") if name == "mtbf" else page.words(f"{section}.{name}")


def _present(rolling: Sequence[Rolling]) -> list[str]:
    return [name for name in _INDICATORS if getattr(rolling[-1], name)]


def _dates(page: Page, window: Rolling) -> str:
    return page.words("rolling.dates", start=window.start, end=window.end)


def against_before(page: Page, rolling: list[Rolling], required: Mapping[str, float]) -> Table:
    words, now, before = page.words, rolling[-1], window_before(rolling)
    rows: list[list[Cell]] = [
        [page.columns("failures")[0], now.failures, "", before.failures if before else None, "", ""]
    ]
    for name in _present(rolling):
        value, earlier = _shown(page, now, name), _shown(page, before, name)
        against = _against_requirement(page, value, required[name]) if name in required else ""
        label = _label(page, name, "repair.indicator")
        rows.append(
            [label, *page.short_cells(value), page.short_cells(earlier)[0], _change(page, value, earlier), against]
        )
    headers = [*page.columns("quantity"), _dates(page, now), *page.columns("bounds")]
    headers += [_dates(page, before) if before else "", words("rolling.column.change"), *page.columns("requirement")]
    kept = [0, 1, 2, *((3, 4) if before else ()), *((5,) if any(row[5] for row in rows) else ())]
    caption = words("rolling.caption.all" if page.grouped else "rolling.caption.one")
    return Table(caption, [headers[column] for column in kept], [[row[column] for column in kept] for row in rows])


def _change(page: Page, value: Quantity | None, earlier: Quantity | None) -> str:
    if not (value and earlier and value.estimate is not None and earlier.estimate):
        return "—"
    percent = float(f"{100 * (value.estimate / earlier.estimate - 1):.2g}")
    return f"{'+' if percent > 0 else ''}{page.words.number(percent)}%"


def _against_requirement(page: Page, value: Quantity | None, least: float) -> str:
    verdict = "undecided"
    if value and value.lower is not None and value.lower >= least:
        verdict = "met"
    elif value and value.upper is not None and value.upper < least:
        verdict = "not_met"
    return f"≥ {page.words.number(least, 6)}: {page.words(f'outlook.verdict.{verdict}')}"


def _by_group(page: Page, groups: Sequence[Group], by: str, months: int) -> Table:
    """The groups that are still watched come first, by their failures."""
    listed = [group for group in groups if group.rolling]
    listed.sort(key=lambda group: (group.rolling[-1].end[:7], group.rolling[-1].failures), reverse=True)
    names = _present(listed[0].rolling) if listed else []
    rows = []
    for group in listed[:_MOST_GROUPS]:
        now, before = group.rolling[-1], window_before(group.rolling)
        required: dict[str, float] = {asked.kind: asked.least for asked in group.requirements}
        row: list[Cell] = [group.name, page.words.date(now.end), now.failures]
        for name in names:
            row += [page.short_cells(_shown(page, window, name))[0] for window in (now, before)]
        verdicts = [
            _against_requirement(page, getattr(now, name), required[name]) for name in names if name in required
        ]
        rows.append([*row, "; ".join(verdicts)] if verdicts else row)
    headers = [by, page.words("rolling.column.end"), *page.columns("failures")]
    headers += [header for name in names for header in (_label(page, name), page.words("rolling.column.before"))]
    width = max(map(len, rows), default=0)
    headers += page.columns("requirement") if width > len(headers) else []
    rows = [[*row, *[""] * (width - len(row))] for row in rows]
    return Table(page.words("rolling.caption.groups", months=months), headers, rows, sortable=True)


def rate_figure(page: Page, lines: Lines, months: int) -> list[Figure]:
    return trend_figures(page, lines, months)[:1]


def trend_figures(
    page: Page,
    lines: Lines,
    months: int,
    colours: Mapping[str, str] | None = None,
    required: Mapping[str, float] | None = None,
) -> list[Figure]:
    """One for each indicator. The last line is the main one, and has a band; it needs no name."""
    main = list(lines.values())[-1]
    if len(main) < _FEWEST_POINTS:
        return []
    return [
        Figure(
            f"{page.prefix}rolling_{name}",
            page.words("rolling.caption.trend", label=_label(page, name, "repair.indicator"), months=months),
            partial(_draw_trend, page, lines, name, colours or {}, (required or {}).get(name)),
            height=2.8,
        )
        for name in _present(main)
    ]


def _draw_trend(
    page: Page, lines: Lines, name: str, colours: Mapping[str, str], least: float | None, axes: "Axes"
) -> None:
    for position, (group, rolling) in enumerate(lines.items(), start=1):
        days = [date.fromisoformat(window.end).toordinal() for window in rolling]
        values = [_shown(page, window, name) or Quantity(estimate=None) for window in rolling]
        estimates = numbers([value.estimate for value in values])
        if position < len(lines):
            axes.plot(days, estimates, color=colours[group], linewidth=1.2, label=shortened(group, 18))
            continue
        colour, label = (INK, page.words("rolling.all")) if len(lines) > 1 else (page.data_colour, None)
        axes.plot(days, estimates, color=colour, linewidth=2, label=label)
        low, high = axes.get_ylim()
        lower, upper = numbers([value.lower for value in values]), numbers([value.upper for value in values])
        axes.fill_between(days, lower, upper, color=colour, alpha=0.13, linewidth=0)
        # An open or far bound must not flatten the line.
        axes.set_ylim(max(axes.get_ylim()[0], 2 * low - high), min(axes.get_ylim()[1], 2 * high))
    if least:
        ends = axes.dataLim.intervalx
        axes.plot(ends, [least, least], "--", color=VERMILLION, linewidth=1.1, label=page.columns("requirement")[0])
    low, high = axes.get_ylim()
    if name == "availability":
        axes.set_ylim(min(low, 1 - 1.1 * (1 - (least or 1))), 1)
    else:
        axes.set_ylim(0, max(high, 1.1 * (least or 0)))
    month_axis(axes, page.words)
    label_axes(axes, page.words("rolling.column.end"), _label(page, name))
