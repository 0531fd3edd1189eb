"""Operating time or meter readings beside a dated log, which put the log on each machine's own clock.

Between two dates, operating time is taken to have grown evenly. The clock also runs during stops, as the calendar does,
so the time watched less the downtime is the operating time that was given.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifelaw.ingest.cells.vocabulary import DAYS_IN
from lifelaw.ingest.columns.column import Column
from lifelaw.ingest.columns.contents import runs_with
from lifelaw.ingest.columns.header import Header
from lifelaw.ingest.columns.roles import Signature
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.context import Context
from lifelaw.ingest.layouts.layout import Layout
from lifelaw.ingest.layouts.repairs.columns import of_repairs
from lifelaw.ingest.layouts.repairs.machines import MACHINE, NAMES, with_plain_names
from lifelaw.ingest.layouts.repairs.periods import periods_of
from lifelaw.lifetimes import Array
from lifelaw.support.errors import OptionValues

# Machines are set this many days apart on one axis, so that one interpolation serves them all.
_APART = 1e6


def parse(table: ColumnReader) -> pd.DataFrame:
    """A row is a meter's `reading` on a day, or the time `worked` from `installed` to `last_seen`, or in all."""
    amount, nothing = table.number("operating", "age"), np.full(table.size, np.nan)
    unit = next(iter(table.dialect.units), "hours")
    table.dialect.units.add(unit)
    dated = "date" in table and table.column("date").holds_dates
    machine = table.column("unit") if "unit" in table else None
    if dated and runs_with(table.column("operating"), table.column("date").profile.days, machine):
        day = table.date("date", required=True)
        columns = {"reading": amount, "worked": nothing, "installed": day, "last_seen": day}
    else:
        periods = periods_of(table)
        columns = {"reading": nothing, "worked": amount, "installed": periods.first, "last_seen": periods.following}
    table.dialect.calendar = True
    return table.finish(**columns, per_day=1 / DAYS_IN.get(unit, np.nan), population=np.nan)


def meters_beside_logs(headers: Sequence[Header]) -> OptionValues:
    """Alone, machines and their meters are a log of failures at those ages. Beside a dated log they are not."""
    timed = [header for header in headers if {"time", "down"} & set(header.roles)]
    meters = {header.body.name: meter for header in timed if (meter := _meter_in(header))}
    if not meters or len(meters) == len(timed):
        return {}
    return {"column": tuple(f"{name}:operating={meter.title}" for name, meter in meters.items())}


def _meter_in(header: Header) -> Column | None:
    """In a table of nothing but machines, their meters and perhaps dates."""
    if set(header.roles) - {"group", "factor"} != {"time", "unit"}:
        return None
    clock, unit = header.column("time"), header.column("unit")
    if not clock.holds_dates:
        return clock if any(column.holds_dates for column in header.columns) or not unit.profile.recurs else None
    numbers = [column for column in header.columns if column.profile.content == "number" and column.words.has("age")]
    rising = [column for column in numbers if runs_with(column, clock.profile.days, unit)]
    return rising[0] if len(rising) == 1 else None


def split_off(rows: pd.DataFrame, context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The log, with a row of a register for each machine that has operating time; and the rows of operating time."""
    if "per_day" not in rows:
        return rows, rows.iloc[:0]
    given = rows["reading"].notna() | rows["worked"].notna()
    times = with_plain_names(rows[given]).assign(rank=context.rank[rows["file"][given]])
    times = times.sort_values([*MACHINE, "installed", "rank"], kind="stable")
    period = [*MACHINE, "installed"]
    times = context.set_aside(
        times, times["rank"] < times.groupby(period, dropna=False)["rank"].transform("max"), "superseded"
    )
    backwards = times["reading"] < times.groupby(MACHINE)["reading"].cummax()
    times = context.fault(times, backwards, "meter_backwards")
    log = rows[~given]
    lacking = ~pd.MultiIndex.from_frame(log[MACHINE]).isin(pd.MultiIndex.from_frame(times[MACHINE]))
    register = times.assign(last_seen=times.groupby(MACHINE)["last_seen"].transform("max")).drop_duplicates(MACHINE)
    register = register.astype({name: rows[name].dtype for name in (*MACHINE, "kind", "mode")})
    return pd.concat([context.fault(log, lacking, "no_operating_time"), register], ignore_index=True), times


def within(watches: pd.DataFrame, times: pd.DataFrame) -> pd.DataFrame:
    """A machine is watched only while its operating time is known."""
    known = times.groupby(MACHINE).agg(first=("installed", "min"), last=("last_seen", "max"))
    first, last = watches[MACHINE].join(known, on=MACHINE)[["first", "last"]].to_numpy().T
    start = np.fmax(watches["from"], first)
    return watches.assign(to=np.fmax(np.fmin(watches["to"], last), start), **{"from": start})


def on_own_clocks(records: pd.DataFrame, times: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The records of a dated log, with their days turned into operating time and downtime."""
    context.metered = True
    context.audit.note("operating_time")
    watch = (records["kind"] == "watch").to_numpy()
    spans = records[watch].groupby(MACHINE).agg(first=("start", "min"), last=("end", "max"))
    offset = _APART * spans.index.get_indexer(pd.MultiIndex.from_frame(records[MACHINE]))
    first, last = records[MACHINE].join(spans, on=MACHINE)[["first", "last"]].to_numpy().T
    start, end = np.fmax(records["start"], first) + offset, np.minimum(records["end"], last) + offset
    per_day = np.nan_to_num(times["per_day"].iloc[0])
    days, worked = _time_worked(times, spans)

    def clock(moments: Array) -> Array:
        stopped = _days_stopped(start[~watch], end[~watch], np.append(moments, offset + first))
        return np.interp(moments, days, worked) + per_day * (stopped[: moments.size] - stopped[moments.size :])

    begins = clock(start.to_numpy())
    ends = np.where(np.isinf(records["end"]), np.inf, begins + per_day * (end - start)) if per_day else np.nan
    ends = np.where(watch, clock(end.fillna(0).to_numpy()), ends)
    return records.assign(start=begins, end=ends, origin=np.where(watch, 0.0, np.nan))


def _time_worked(times: pd.DataFrame, spans: pd.DataFrame) -> tuple[Array, Array]:
    """Days on the common axis, with the time that their machine had worked by then."""
    times = times.join(spans.assign(offset=_APART * np.arange(len(spans))), on=MACHINE, how="inner")
    periods = times.assign(
        installed=times["installed"].fillna(times["first"]), last_seen=times["last_seen"].fillna(times["last"])
    )
    periods = periods.groupby(["offset", "installed", "last_seen"], as_index=False).agg(
        worked=("worked", "sum"), reading=("reading", "max")
    )
    after = periods["reading"].fillna(periods.groupby("offset")["worked"].cumsum())
    days = np.column_stack([periods["installed"], periods["last_seen"]]) + periods[["offset"]].to_numpy()
    return np.maximum.accumulate(days.ravel()), np.column_stack([after - periods["worked"], after]).ravel()


def _days_stopped(start: pd.Series, end: pd.Series, moments: Array) -> Array:
    """The length of these stops, with overlaps counted once, that lies before each moment."""
    start, end = start[end > start], end[end > start]
    edges, steps = np.append(start, end), np.repeat([1, -1], len(start))
    if not edges.size:
        return np.zeros(moments.size)
    order = np.argsort(edges, kind="stable")
    is_stopped = np.cumsum(steps[order])[:-1] > 0
    return np.interp(moments, edges[order], np.append(0, np.cumsum(is_stopped * np.diff(edges[order]))))


OPERATING_TIME = Layout(
    "operating_time",
    (
        Signature(
            ("operating",),
            {"operating": ("operating",), "date": ("month", "date"), **NAMES},
            outranks=("events", "register"),
            repairable=True,
            partial=True,
        ),
    ),
    parse,
    lambda rows: 0,
    refine=of_repairs,
    lists_units=True,
)
