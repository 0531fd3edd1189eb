"""The workbook's own charts. They point at its sheets, so they follow any change that is made there."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from lifelaw.report.exports import Row, columns_of
from lifelaw.report.render.pictures import PALETTE
from lifelaw.support.translation import Translator

_MOST_BARS = 12
_SIZE = {"width": 620, "height": 330}  # pixels
_ROWS_APART, _COLUMNS_APART = 17, 10
_GRID = {"visible": True, "line": {"color": "#E4E7EB"}}


@dataclass(frozen=True)
class _Chart:
    """One `column` of a `table` against the column `across`, with a series for each group."""

    table: str
    across: str
    column: str
    kind: str


_CHARTS = (
    *(_Chart("rolling_all", "end", column, "line") for column in ("mtbf", "mttr", "availability")),
    *(_Chart("rolling", "end", column, "line") for column in ("mtbf", "mttr", "availability")),
    *(_Chart("life_table", "end", column, "scatter") for column in ("survival", "hazard", "density")),
    _Chart("mcf", "age", "estimate", "scatter"),
    _Chart("by_unit", "name", "failures", "column"),
    *(_Chart("causes", "name", column, "column") for column in ("failures", "downtime", "cost")),
    _Chart("failures_by_period", "start", "failures", "line"),
    _Chart("reserve", "end", "claims", "scatter"),
)


def add_charts(
    book: Any, tables: Mapping[str, Sequence[Row]], words: Translator, heading: Callable[[str], str]
) -> None:
    """On a sheet of their own, if there are any."""
    drawn = [(chart, runs) for chart in _CHARTS if (runs := _runs(chart, tables.get(chart.table, ())))]
    sheet = book.add_worksheet(words("workbook.sheet.charts")) if drawn else None
    for number, (chart, runs) in enumerate(drawn):
        source, columns = words(f"workbook.sheet.{chart.table}"), columns_of(tables[chart.table])
        across, up = columns.index(chart.across), columns.index(chart.column)
        made = book.add_chart({"type": chart.kind} | ({"subtype": "straight"} if chart.kind == "scatter" else {}))
        for (first, last), colour in zip(runs, PALETTE, strict=False):
            # A group's name is taken from its cell, since a name that is given as text may be read as a formula.
            series = {"name": [source, first, 0], "line": {"color": colour, "width": 1.75}, "fill": {"color": colour}}
            series |= {"categories": [source, first, across, last, across], "values": [source, first, up, last, up]}
            made.add_series(series)
        made.set_title({"name": f"{source}: {heading(chart.column)}", "name_font": {"size": 11}})
        made.set_x_axis({"name": heading(chart.across)})
        made.set_y_axis({"major_gridlines": _GRID})
        made.set_legend({"position": "bottom", "none": len(tables["summary"]) == 1 or "group" not in columns})
        made.set_size(_SIZE)
        assert sheet
        sheet.insert_chart(number // 2 * _ROWS_APART, number % 2 * _COLUMNS_APART, made)


def _runs(chart: _Chart, rows: Sequence[Row]) -> list[tuple[int, int]]:
    """The first and last row on the sheet of each group that has something to draw, those with most failures first."""
    runs = []
    for _, numbered in groupby(enumerate(rows, start=1), lambda pair: pair[1].get("group")):
        own = list(numbered)[: _MOST_BARS if chart.kind == "column" else None]
        if sum(bool(row.get(chart.column)) for _, row in own) > 1:
            failures = sum(float(row.get("failures") or row.get("failed") or 0) for _, row in own)
            runs.append((failures, own[0][0], own[-1][0], own[0][1][chart.across], own[-1][1][chart.across]))
    runs.sort(key=lambda run: -run[0])
    if chart.kind != "scatter":
        # Series share the first one's labels, so only those with the same labels can stand beside it.
        runs = [run for run in runs if run[3:] == runs[0][3:]][: 1 if chart.kind == "column" else None]
    return [(first, last) for _, first, last, *_ in runs]
