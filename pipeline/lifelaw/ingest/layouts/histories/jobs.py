"""What a maintenance plan needs of a log of orders besides the lives: each job once, with its cost and downtime."""

import numpy as np
import pandas as pd

from lifelaw.ingest.cells.dates import shown_date
from lifelaw.ingest.cells.joining import NAME_JOINT
from lifelaw.ingest.cells.vocabulary import DAYS_IN
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.context import JOB, Context
from lifelaw.ingest.layouts.repairs.lengths import lengths_in
from lifelaw.ingest.layouts.repairs.orders import costs_in
from lifelaw.ingest.questions import quoted

# Orders for one part within this many days are one job. It reaches from a Friday to a Monday.
JOB_DAYS = 3
_POSITION = ["unit", "part"]
_AMOUNTS = ["cost", "hours"]
# Of a part's renewals. With fewer, too many would be missing from the history of each position.
_POSITIONS_NAMED = 0.9
# A machine has left service if so long a silence would follow its orders this seldom.
_SILENCE_BY_CHANCE = 1e-3


def job_columns(table: ColumnReader) -> dict[str, object]:
    cost = costs_in(table) if "cost" in table else np.nan
    hours = lengths_in(table, "duration", "hours")
    if "up" in table and "duration" not in table:
        hours = (table.date("up") - table.date("date")) / DAYS_IN["hours"]
        table.rule("up", hours < 0, "up_before_down")
    return {"cost": cost, "hours": hours}


def with_positions(rows: pd.DataFrame) -> pd.DataFrame:
    """A part whose orders nearly all say which one, left or right, is as many parts."""
    sides = rows["side"].astype(object).fillna("")
    named = sides[rows["renews"]].replace("", None).groupby(rows["part"]).agg(["count", "size", "nunique"])
    apart = named.index[(named["count"] >= _POSITIONS_NAMED * named["size"]) & (named["nunique"] > 1)]
    split = rows["part"].isin(apart) & (sides != "") & ~rows["part"].str.contains(NAME_JOINT, regex=False)
    return rows.assign(part=rows["part"].mask(split, rows["part"] + NAME_JOINT + sides), side=sides.mask(split, ""))


def each_job_once(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A job has the date and the reason of its first day, and the costs of all its orders. It `lasted` to the last."""
    context.audit.options_used.add("same_day")
    if not context.calendar or context.options.same_day == "each":
        return rows.assign(lasted=0.0, planned_too=0.0)
    orders = rows[rows["renews"]].assign(day=np.floor(rows["date"]))
    orders = orders.sort_values([*_POSITION, "day", "failed"], ascending=[True, True, True, False], kind="stable")
    further = orders.groupby(_POSITION)["day"].diff() <= JOB_DAYS
    # Two exports may both hold an order.
    amounts = orders[_AMOUNTS].mask(orders.duplicated([*_POSITION, "date", *_AMOUNTS]), axis=0)
    job = (~further).cumsum()
    totals = amounts.groupby(job).transform("sum", min_count=1)
    totals = totals.assign(lasted=orders["date"].groupby(job).transform("max") - orders["date"])
    planned_too = (orders["failed"] == 0).groupby([job, orders["day"]]).transform("any")
    totals = totals.assign(planned_too=planned_too.astype(float)).reindex(rows.index)
    if further.any():
        context.audit.note("same_job", count=int(further.sum()), days=JOB_DAYS)
    return context.set_aside(rows.assign(**totals), further.reindex(rows.index, fill_value=False), "same_job")


def with_departures(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A machine whose orders stop long before the log does has gone, and its parts did not last all that while."""
    if not context.calendar or context.options.watch == "log":
        return rows
    days = rows.assign(day=np.floor(rows["date"])).groupby("unit")["day"].agg(["min", "max", "nunique"])
    end = context.latest if context.as_of is None else context.as_of
    chance = ((days["max"] - days["min"]) / (end - days["min"])) ** (days["nunique"] - 1)
    gone = days["max"][chance < _SILENCE_BY_CHANCE].drop(rows["unit"][rows["last_seen"].notna()], errors="ignore")
    if len(gone) and context.options.watch is None:
        context.audit.warn("departed", units=quoted(f"{unit}: {shown_date(day)}" for unit, day in gone.items()))
    return rows.assign(last_seen=rows["last_seen"].fillna(rows["unit"].map(gone)))


def job_details(lives: pd.DataFrame, rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """For each life: the job that began it, unless it came with the machine; how it ended; and its machine's days."""
    lives = lives.sort_values([*_POSITION, "at"])
    next_date = lives.groupby(_POSITION)["date"].shift(-1)
    # A job before --since lies outside the time watched.
    began_with_job = np.isfinite(lives["at"]) & (lives["entry"] == 0)
    details = {
        "machine": lives["unit"],
        "part": lives["part"],
        "side": lives["side"].fillna(""),
        "after_failure": lives["began_with_failure"].astype(float).where(began_with_job),
        "planned_too": lives["planned_too"] == 1,
        "cost": lives["cost"],
        "hours": lives["hours"],
        "ends_planned": ~lives["running"] & ~lives["failed"],
        "date": lives["date"],
        "days": next_date - lives["date"],
        "machine_days": lives["unit"].map(_days_watched(rows, context)),
    }
    if not context.metered:
        lives = _from_end_of_job(lives)
    # Under --watch each, a machine that has merely had no order lately is still in service.
    has_left = lives["unit"].isin(rows["unit"][rows["last_seen"].notna()])
    lives = lives.assign(retired=~lives["running"] | (lives["retired"] & has_left))
    entry = _entry(lives, context)
    return lives.drop(columns=_AMOUNTS).assign(entry=entry, **{JOB + name: column for name, column in details.items()})


def _from_end_of_job(lives: pd.DataFrame) -> pd.DataFrame:
    """The part that stayed in is that of the job's last order."""
    age = (lives["lower"] - lives["lasted"].fillna(0)).clip(lower=0.5 * lives["failed"])
    return lives.assign(lower=age, upper=age.where(lives["failed"], np.inf))


def _entry(lives: pd.DataFrame, context: Context) -> pd.Series:
    """A failure in a job's own days is not seen as one, so a life is watched only from then on."""
    if context.metered or context.options.same_day == "each":
        return lives["entry"]
    unseen = np.isfinite(lives["at"]) * (JOB_DAYS + 0.5)  # dates are whole days
    return np.minimum(np.maximum(lives["entry"], unseen), lives["lower"] - 0.5 * lives["failed"])


def _days_watched(rows: pd.DataFrame, context: Context) -> pd.Series:
    units = rows.groupby("unit").agg(
        installed=("installed", "min"), first=("date", "min"), last=("date", "max"), left=("last_seen", "max")
    )
    opened = units["first"].min() if context.since is None else context.since
    closed = context.latest if context.as_of is None else context.as_of
    start = units["installed"].fillna(units["first"]).clip(lower=opened)
    end = units["last"] if context.options.watch == "each" else units["left"].fillna(closed).clip(upper=closed)
    return (end - start).clip(lower=1)
