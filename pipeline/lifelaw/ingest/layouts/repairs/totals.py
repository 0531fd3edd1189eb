"""Totals: the operating time, failures and downtime of each machine, in all or period by period.

They become the records of a log on each machine's own clock, which runs through its operating time and its stops. No
total says when in its period a failure came, so the failures are spread evenly, and a `period` row keeps its bounds.
"""

import numpy as np
import pandas as pd

from lifelaw.ingest import limits
from lifelaw.ingest.cells.vocabulary import DAYS_IN
from lifelaw.ingest.columns.header import Header
from lifelaw.ingest.columns.roles import Signature
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.context import Context
from lifelaw.ingest.layouts.layout import Layout
from lifelaw.ingest.layouts.repairs.columns import of_repairs
from lifelaw.ingest.layouts.repairs.doubts import doubt_machines
from lifelaw.ingest.layouts.repairs.lengths import lengths_in
from lifelaw.ingest.layouts.repairs.machines import MACHINE, NAMES, named_units, with_factors, with_plain_names
from lifelaw.ingest.layouts.repairs.orders import costs_in
from lifelaw.ingest.layouts.repairs.periods import periods_of
from lifelaw.ingest.questions import refusal

_AMOUNTS = ["operating", "failed", "downtime", "planned"]


def parse(table: ColumnReader) -> pd.DataFrame:
    operating = table.summed("time", "age") if "time" in table else None
    clock_unit = next(iter(table.dialect.units), table.options.age_unit) if "time" in table else "hours"
    downtime, planned = lengths_in(table, "duration", clock_unit), lengths_in(table, "planned", clock_unit)
    periods = periods_of(table)
    if operating is None:
        if np.isnan(periods.first[~table.bad]).all():
            raise refusal(table.options.lang, "no_operating_time", file=table.name, column=table.title("date"))
        calendar = (periods.following - periods.first) / DAYS_IN["hours"]
        operating = calendar - np.nan_to_num(downtime) - np.nan_to_num(planned)
        table.rule("duration", operating < 0, "longer_than_period")
        table.dialect.units.add("hours")
        table.audit.warn("calendar_time", file=table.name)
    table.dialect.metered = True
    columns = {
        "period": periods.names,
        "order": periods.order,
        "date": periods.first,
        "last_seen": periods.following - 1,
    }
    if "cost" in table:
        columns["cost"] = costs_in(table)
    if not {"unit", "date"} & set(table.roles):
        columns["unit"] = (table.kept + table.cells.first_row).astype(str)
    failed = table.summed("failed", "count", blank=0)
    return table.finish(operating=operating, failed=failed, downtime=downtime, planned=planned, **columns)


def failures_in(rows: pd.DataFrame) -> float:
    return rows["failed"].sum()


def reduce(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    if context.options.population:
        raise refusal(context.options.lang, "population_of_totals")
    rows = _each_period_once(with_plain_names(named_units(rows, context)), context)
    if context.since is not None:
        rows = context.set_aside(rows, rows["date"] < context.since, "ended_earlier")
    if context.as_of is not None:
        rows = context.set_aside(rows, rows["date"] > context.as_of, "after_end")
    if rows.empty:
        return pd.DataFrame()
    limits.refuse_past(failures_in(rows), limits.REPEATED_EVENTS, "failures", context.files[0], "Check that column.")
    periods = _on_own_clocks(rows)
    watches = periods.groupby(MACHINE, as_index=False).agg(start=("start", "min"), end=("end", "max"))
    kinds = [
        watches.assign(kind="watch", mode="", origin=0.0, count=1.0),
        periods.assign(kind="period", mode=periods["period"], origin=periods["order"], count=0.0, cost=np.nan),
        _spread_failures(periods, timed=rows["downtime"].notna().any()),
        _planned_stops(periods),
    ]
    columns = [*MACHINE, "kind", "mode", "start", "end", "origin", "count", *rows.columns.intersection(["cost"])]
    records = pd.concat([kind.reindex(columns=columns) for kind in kinds if len(kind)], ignore_index=True)
    return with_factors(records, periods, context)


def _each_period_once(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A newer export corrects an older one. Rows of a machine that name no period are its periods in their order."""
    turn = rows.groupby([*MACHINE, "file"]).cumcount()
    unnamed = rows["order"].isna()
    rows = rows.assign(
        order=rows["order"].fillna(turn),
        period=rows["period"].mask(unnamed, (turn + 1).astype(str)),
        rank=context.rank[rows["file"]],
    )
    period = [*MACHINE, "order"]
    rows = context.set_aside(rows, rows["rank"] < rows.groupby(period)["rank"].transform("max"), "superseded")
    rows = context.set_aside(rows, rows.duplicated([*period, *_AMOUNTS]), "duplicate")
    if again := int(rows.duplicated(period).sum()):
        context.audit.warn("period_twice", count=again)
    return rows


def _on_own_clocks(rows: pd.DataFrame) -> pd.DataFrame:
    periods = rows.sort_values([*MACHINE, "order"], kind="stable", ignore_index=True)
    periods[_AMOUNTS] = periods[_AMOUNTS].fillna(0)
    machine = [periods[name] for name in MACHINE]
    end = (periods["operating"] + periods["downtime"] + periods["planned"]).groupby(machine).cumsum()
    return periods.assign(start=end.groupby(machine).shift(fill_value=0), end=end)


def _spread_failures(periods: pd.DataFrame, timed: bool) -> pd.DataFrame:
    """Each has an equal share of the period's downtime and cost. A period with none keeps them at a count of 0."""
    of_something = periods[periods.columns.intersection(["failed", "downtime", "cost"])].gt(0).any(axis=1)
    periods = periods[of_something]
    rows = periods.loc[periods.index.repeat(periods["failed"].clip(lower=1).astype(int))]
    turn, shares = rows.groupby(level=0).cumcount(), rows["failed"].clip(lower=1)
    start = rows["start"] + ((turn + 0.5) * rows["operating"] + turn * rows["downtime"]) / shares
    end = start + rows["downtime"] / shares if timed else np.nan
    cost = rows["cost"] / shares if "cost" in rows else np.nan
    return rows.assign(kind="repair", mode="", start=start, end=end, count=rows["failed"].clip(upper=1), cost=cost)


def _planned_stops(periods: pd.DataFrame) -> pd.DataFrame:
    stopped = periods[periods["planned"] > 0]
    return stopped.assign(
        kind="maintenance", mode="", start=stopped["end"] - stopped["planned"], count=1.0, cost=np.nan
    )


def _is_clear(header: Header) -> bool:
    return bool({"unit", "date"} & set(header.roles))


_ROLES = {
    "time": ("operating",),
    "failed": ("failures",),
    "duration": ("duration",),
    "planned": ("planned",),
    "date": ("month", "date"),
    "cost": ("cost",),
    **NAMES,
}
# Once the user says that these are totals, less will do.
_ROLES_ON_REQUEST = _ROLES | {"time": ("operating", "time"), "failed": ("failures", "failed", "count")}
_SUMMED = ("time", "failed", "duration", "planned")
_LOGS = ("events", "outages")

TOTALS = Layout(
    "totals",
    (
        Signature(("time", "failed"), _ROLES, outranks=_LOGS, repairable=True, summed=_SUMMED),
        Signature(
            ("time", "failed"),
            _ROLES_ON_REQUEST,
            fits=lambda columns, options: bool(options.layout),
            repairable=True,
            summed=_SUMMED,
        ),
        Signature(
            ("date", "failed"),
            _ROLES | {"date": ("month",)},
            fits=lambda columns, options: all(column.concept != "operating" for column in columns),
            outranks=_LOGS,
            repairable=True,
            summed=_SUMMED,
        ),
    ),
    parse,
    failures_in,
    reduce,
    refine=of_repairs,
    doubt=doubt_machines,
    is_clear=_is_clear,
    gives_totals=True,
)
