"""Warranty tables: a row for each period of shipment, a column for each period of return.

The periods, which are also the unit of age, are months, quarters or years.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from lifelaw.ingest.cells import dates
from lifelaw.ingest.cells.periods import MONTHS_IN, Period, period_of
from lifelaw.ingest.cells.vocabulary import DAYS_IN, spellings
from lifelaw.ingest.columns.column import Column
from lifelaw.ingest.columns.roles import Signature
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.context import Context, as_lives
from lifelaw.ingest.layouts.layout import Layout
from lifelaw.ingest.questions import refusal
from lifelaw.lifetimes import Array
from lifelaw.support.errors import InputError

_PERIOD = spellings("period_in_service")
_IN_SERVICE = re.compile(rf"{_PERIOD}?[ _]?(\d{{1,3}})(?: ?{_PERIOD})?", re.IGNORECASE)
_RETURNS = re.compile(rf"^{spellings('returns')}[ _:]*", re.IGNORECASE)
# Blank cells mark the end of the warranty if there are this many, and if elsewhere a blank is not the way to write 0.
_FEWEST_BLANKS, _STRAY_BLANKS = 3, 0.05


def _return_columns(columns: Sequence[Column]) -> list[Column]:
    def heads_returns(title: str) -> bool:
        dated = dates.looks_like_date(title) or dates.look_like_serials([title])
        return bool(dated or period_of(title) or _IN_SERVICE.fullmatch(title))

    return [column for column in columns if heads_returns(_RETURNS.sub("", column.title))]


def parse_table(table: ColumnReader) -> pd.DataFrame:
    """One parsed row for each cell of returns, and one with no `returned_in` for each shipment."""
    codes, texts = table.distinct("month")
    used = {column for columns in table.roles.values() for column in columns}
    columns = [column for column in _return_columns(table.header.columns) if column.position not in used]
    if not columns:
        raise refusal(table.options.lang, "no_returns", file=table.name)
    titles = [_RETURNS.sub("", column.title) for column in columns]
    shipments, headings = _periods(texts.to_pylist(), table), _periods(titles, table)
    known = [period for period in (*shipments, *headings) if period]
    units = {period.unit for period in known} or {"months"}
    if len(units) > 1:
        raise refusal(table.options.lang, "mixed_periods", file=table.name)
    month, calendar = _numbers(shipments)[codes], _numbers(headings)
    dated = all(period.dated for period in known)
    if not dated:
        month, calendar = _through_the_years(month, calendar, table)
    shipped = table.number("shipped", "count")
    table.fault("month", np.isnan(month), "not_a_month")
    returns, returned_in = {}, {}
    for column, title, named in zip(columns, titles, calendar, strict=True):
        role, in_service = f"returns{column.position}", _IN_SERVICE.fullmatch(title)
        table.roles[role] = [column.position]
        returns[role] = table.number(role, "count", blank=np.nan)
        returned_in[role] = month + int(in_service[1]) if in_service else named
        table.rule(role, (returns[role] > 0) & (returned_in[role] < month), "before_shipped")
        if not in_service and np.isnan(named):
            raise refusal(table.options.lang, "mixed_periods", file=table.name)
    table.rule("shipped", np.nansum(list(returns.values()), axis=0) > shipped, "more_returns")
    first, final = (pick(np.broadcast_arrays(month, *returned_in.values())[1:], axis=0) for pick in (np.min, np.max))
    if (first > month + 1).any():
        table.audit.warn("unlisted_months")
    wide = table.finish(
        month=month,
        shipped=shipped,
        final=final,
        width=MONTHS_IN[next(iter(units))],
        **returns,
        **{f"in_{role}": period for role, period in returned_in.items()},
    )
    table.dialect.units, table.dialect.calendar = units, dated
    return _one_row_a_cell(wide, {role: np.ndim(period) == 0 for role, period in returned_in.items()})


def _one_row_a_cell(wide: pd.DataFrame, by_calendar: dict[str, bool]) -> pd.DataFrame:
    """`by_calendar` says of each column of returns whether it is headed by a period, and not by an age."""
    rows = wide[["row", "group", "mode", "month", "shipped", "final", "width"]]
    cells = []
    for role, is_period in by_calendar.items():
        returned, blank = wide[role], wide[role].isna()
        # Under a calendar heading an empty cell is a period with no returns; under an age, it may not have come yet.
        if is_period and not blank.all():
            returned = returned.fillna(0)
        cells.append(rows.assign(shipped=np.nan, returned=returned, returned_in=wide[f"in_{role}"], blank=blank))
    return pd.concat([rows, *cells], ignore_index=True)


def _periods(texts: list[str], table: ColumnReader) -> list[Period | None]:
    by_order = dates.readings(pa.array(texts, pa.string()), serials=True)
    # The dates stand for months, so the order that makes them different months is the right one.
    months = {order: _month_of(days) for order, days in by_order.items()}
    if not np.array_equal(months["dmy"], months["mdy"], equal_nan=True):
        table.audit.options_used.add("date_order")
    order = table.options.date_order or max(
        months, key=lambda order: np.unique(months[order][~np.isnan(months[order])]).size
    )
    return [
        period_of(text) or (None if np.isnan(month) else Period("months", int(month)))
        for text, month in zip(texts, months[order], strict=True)
    ]


def _numbers(periods: Sequence[Period | None]) -> Array:
    return np.array([period.number if period else np.nan for period in periods], dtype=float)


def _through_the_years(shipped: Array, returned: Array, table: ColumnReader) -> tuple[Array, Array]:
    """Months with no year follow one another down the rows of each group, and across the columns; or the other way."""
    groups = table.label("group", "all").codes
    named = np.concatenate([*(shipped[own] for own in _in_order_of_time(shipped, groups)), returned])
    first = named[~np.isnan(named)][0] % 12

    def onwards(months: Array, series: np.ndarray) -> Array:
        counted = months.copy()
        for own in _in_order_of_time(months, series):
            counted[own] = first + np.cumsum(np.diff(months[own], prepend=first) % 12)
        return counted

    table.audit.note("no_years")
    return onwards(shipped, groups), onwards(returned, np.zeros(returned.size))


def _in_order_of_time(months: Array, series: np.ndarray) -> Iterator[np.ndarray]:
    """For each series, the positions of its known months. One in which each precedes the last has the newest first."""
    for name in pd.unique(series):
        own = np.flatnonzero((series == name) & ~np.isnan(months))
        yield own[::-1] if (np.diff(months[own]) % 12 == 11).all() else own


def _month_of(days: Array) -> Array:
    months = (
        np.nan_to_num(days).astype("int64").astype("datetime64[D]").astype("datetime64[M]").astype(float) + 12 * 1970
    )
    return np.where(np.isnan(days), np.nan, months)


def failures_in(rows: pd.DataFrame) -> float:
    return rows["returned"].sum()


def _newest_shipments(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A shipment that several files list is taken from the one whose returns reach furthest."""
    files = rows.groupby("file").agg(reach=("returned_in", "max"), returned=("returned", "sum"))
    rank = pd.Series(np.arange(len(files)), files.sort_values(["reach", "returned"], na_position="first").index)
    returned = rows.groupby(["file", "row"])["returned"].transform("sum")
    shipments = rows.assign(rank=rows["file"].map(rank), listed=returned)[rows["shipped"].notna()]
    same = [shipments["group"], shipments["month"]]
    older = shipments["rank"] < shipments["rank"].groupby(same, observed=True).transform("max")
    kept = shipments["listed"].where(~older).groupby(same, observed=True).transform("sum")
    if (older & (shipments["listed"] > kept)).any():
        context.audit.warn("fewer_returns", place=context.place(shipments[older & (shipments["listed"] > kept)]))
    return context.set_aside(shipments, older, "superseded")


def _filled_to(rows: pd.DataFrame) -> float:
    """The age past which every cell was left blank, though hardly any was up to it. NaN if there is none."""
    cells = rows[rows["shipped"].isna()]
    blank, age = cells["blank"].astype(bool), cells["returned_in"] - cells["month"]
    has_come = (age > 0) & (cells["returned_in"] <= cells["returned_in"][~blank].max())
    oldest = age[~blank].max()
    inside, past = blank[has_come & (age <= oldest)], blank[has_come & (age > oldest)]
    return oldest if past.size >= _FEWEST_BLANKS and inside.mean() <= _STRAY_BLANKS else np.nan


def reduce(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    if context.options.since or context.options.population:
        raise InputError(
            "A warranty table takes neither --since nor --population: it lists every unit from its shipment on."
        )
    if context.options.as_of and not context.calendar:
        raise refusal(context.options.lang, "as_of_without_years")
    as_of, width = context.as_of, int(rows["width"].iloc[0])
    filled_to = _filled_to(rows)
    rows = rows[rows["shipped"].notna() | rows["returned"].notna()]
    last = rows["returned_in"].max() if as_of is None else _month_of(np.array([as_of]))[0] // width
    shipments = _newest_shipments(rows, context)
    shipments = context.set_aside(shipments, shipments["month"] > last, "installed_later")
    cells = rows[(rows["returned_in"] >= rows["month"]) & (rows["returned_in"] <= last)].merge(
        shipments[["file", "row"]]
    )
    age = cells["returned_in"] - cells["month"]
    # Returns within the month of shipment show that units left during it: on average, at its middle.
    head_start = 0.5 if (cells["returned"][age == 0] > 0).any() else 0.0
    context.audit.note("warranty_middle" if head_start else "warranty_end")
    if context.calendar:
        year, month = divmod(int(last + 1) * width - 1, 12)
        context.audit.note("warranty_last", last=f"{year}-{month + 1:02}")
    if later := int(rows["returned"][rows["returned_in"] > last].sum()):
        context.audit.ask("later_returns", "as_of", count=later)
    failures = cells.assign(lower=(age + head_start - 1).clip(lower=0), upper=age + head_start, count=cells["returned"])
    returned = shipments.merge(
        cells.groupby(["file", "row"])["returned"].sum().rename("sum").reset_index(), how="left"
    )["sum"]
    survivors = shipments.assign(
        # No return could be listed past the table's last column.
        lower=(shipments["final"].clip(upper=last) - shipments["month"] + head_start).clip(lower=0),
        retired=shipments["final"] < rows["returned_in"].max(),
        upper=np.inf,
        count=shipments["shipped"] - returned.fillna(0).to_numpy(),
    )
    lives = pd.concat([failures[failures["upper"] > 0], survivors], ignore_index=True).assign(entry=0.0)
    lives = lives.assign(reached=last - lives["month"] + head_start, filled_to=filled_to)
    if context.calendar:
        # Age 0 is the last day of the period of shipment, or its middle.
        following = ((lives["month"].to_numpy() + 1) * width - 12 * 1970).astype(int).astype("datetime64[M]")
        lives["origin"] = (following.astype("datetime64[D]").astype(float) - 1) / (
            width * DAYS_IN["months"]
        ) - head_start
    return as_lives(lives, context)


_ROLES = {"month": ("month", "date", "installed"), "shipped": ("shipped", "count", "population", "number")}
WARRANTY = Layout(
    "warranty",
    (Signature(("month", "shipped"), _ROLES, counted=_return_columns),),
    parse_table,
    failures_in,
    reduce,
    lists_shipments=True,
)
