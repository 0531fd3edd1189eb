"""Logs of repairable equipment: failure events, or outages with their ends."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from lifelaw.ingest import limits
from lifelaw.ingest.cells.dates import DAY_SECONDS
from lifelaw.ingest.cells.senses import CODE
from lifelaw.ingest.cells.words import wording
from lifelaw.ingest.columns import schemas
from lifelaw.ingest.columns.column import STATUS
from lifelaw.ingest.columns.contents import closes_each_unit, comes_evenly, runs_with
from lifelaw.ingest.columns.given import given_roles
from lifelaw.ingest.columns.header import Header
from lifelaw.ingest.columns.marking import is_headed
from lifelaw.ingest.columns.roles import Signature
from lifelaw.ingest.columns.status import StatusColumn
from lifelaw.ingest.columns.unused import unused_columns
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.layout import MODE, POPULATION, WATCH, Layout
from lifelaw.ingest.layouts.repairs import outages
from lifelaw.ingest.layouts.repairs.columns import is_running_clock, of_repairs
from lifelaw.ingest.layouts.repairs.doubts import doubt_log
from lifelaw.ingest.layouts.repairs.lengths import lengths_in, unit_of_clock
from lifelaw.ingest.layouts.repairs.machines import NAMES
from lifelaw.ingest.layouts.repairs.orders import order_columns
from lifelaw.ingest.layouts.repairs.watches import MAY_BE_ABSENT
from lifelaw.ingest.questions import roles_given
from lifelaw.lifetimes import Array
from lifelaw.options import Options
from lifelaw.support.translation import Message

_FEWEST_ROWS = 10
_SLIPS = 0.1  # where more of the outages end before they start, that column is no end of them


def parse_events(table: ColumnReader) -> pd.DataFrame:
    """An event of 0 ends a unit's watch. Events that say a unit went down or came up are the two ends of outages."""
    installed, last_seen = table.moment("installed"), table.moment("last_seen")
    time = table.moment("time", required="installed" not in table)
    kind = np.full(table.size, "repair", dtype=object)
    if "status" in table:
        status = StatusColumn(table)
        if set(status.senses) == {"went_down", "came_up"}:
            kind = np.array(status.senses, dtype=object)[status.codes]
            table.dialect.failed_values.update(
                dict.fromkeys(status.texts.filter([sense == "went_down" for sense in status.senses]).to_pylist())
            )
        else:
            others = status.failed(required="installed" not in table) == 0
            kind[others] = _other_kinds(status)[others]
    kind[np.isnan(time)] = ""
    if table.bad.any() and not table.dialect.calendar:
        dated = (column for column in unused_columns(table) if column.profile.content == "date")
        table.audit.propose(*(roles_given(time=column.title) for column in dated))
    if not table.dialect.calendar and table.column("time").mentions("between"):
        table.audit.warn("times_between", column=table.title("time"))
    table.hold_to(schemas.FAILS_AFTER_INSTALLED, "time", installed=installed, failed_on=time)
    return _rows(table, kind=kind, start=time, end=np.nan, installed=installed, last_seen=last_seen)


def _other_kinds(status: StatusColumn) -> np.ndarray:
    """What each row is if no failure. A code or a word such as "end" may close a watch; planned work never does."""
    column = status.table.column(status.role)
    of_orders = column.concept == "order_type" or is_headed(column, "order_type")

    def kind(word: str, sense: str | None) -> str:
        if sense == "watch_start":
            return "opens"
        if sense in ("working", None) and wording(word).has("end", "seen", "removed", "censoring", "survivor"):
            return "closes"
        coded = sense in ("working", "yes", "no") or CODE.fullmatch(word) or not word
        return "coded_end" if coded and not of_orders and "order" not in status.table else "maintenance"

    return np.array(list(map(kind, status.words, status.senses)), dtype=object)[status.codes]


def _one_row_a_failure(rows: pd.DataFrame, table: ColumnReader) -> pd.DataFrame:
    """The failures that a row counts share its cost and its downtime."""
    events = np.where(rows["kind"] == "repair", rows.pop("events"), 1)
    if (events == 1).all():
        return rows
    limits.refuse_past(events.sum(), limits.REPEATED_EVENTS, "counted failures", table.name, "Check the count column.")
    if "count" not in given_roles(table.options):
        table.audit.ask("event_counts", "column", [roles_given(count="")], column=table.title("count"))
    rows = rows.assign(kind=rows["kind"].where(events > 0, ""))
    if "cost" in rows:
        rows["cost"] /= np.maximum(events, 1)
    rows["end"] = rows["start"] + (rows["end"] - rows["start"]) / np.maximum(events, 1)
    rows["whole_day"] = rows.get("whole_day", False) | (events > 1)
    return rows.iloc[np.repeat(np.arange(len(rows)), np.maximum(events, 1).astype(int))].reset_index(drop=True)


def parse_outages(table: ColumnReader) -> pd.DataFrame:
    start = "down" if "down" in table else "time"
    down = table.moment(start, required="unit" not in table)
    up = _ends(table, down) if "up" in table else _ends_by_length(table, down)
    installed, kind = table.moment("installed"), np.full(table.size, "repair", dtype=object)
    table.rule(start, np.isnan(down) & np.isfinite(up) & ~table.bad, "empty")
    table.hold_to(schemas.FAILS_AFTER_INSTALLED, start, installed=installed, failed_on=down)
    for role in ("kind", "status"):
        if role in table:
            kind[StatusColumn(table, role).failed(required=~np.isnan(down)) == 0] = "maintenance"
    kind[np.isnan(down)] = ""
    whole_day = "up" not in table and table.dialect.calendar and not table.column(start).profile.has_times_of_day
    last_seen = table.moment("last_seen")
    return _rows(table, kind=kind, start=down, end=up, installed=installed, last_seen=last_seen, whole_day=whole_day)


def _ends(table: ColumnReader, down: Array) -> Array:
    """inf where an outage has no end yet, and NaN where its length is unknown."""
    up = np.nan_to_num(table.moment("up"), nan=np.inf)
    if "down" in table and table.column("down").sources & table.column("up").sources:
        # Two clock times of one date.
        unclocked = table.lacks_clock("down") | table.lacks_clock("up")
        return np.where(unclocked, np.nan, np.where(up < down, up + 1, up))
    if table.dialect.calendar:
        up[(up < down) & (up == np.floor(down))] = np.nan  # a bare date, later on that day
    table.hold_to(schemas.UP_AFTER_DOWN, "up", down=down, up=up)
    has_length = any(column.mentions("downtime") and column.profile.filled for column in unused_columns(table))
    if np.count_nonzero(up < down) > (0 if has_length else max(_SLIPS * table.size, 1)):
        table.audit.propose(roles_given(up=""))
    return up


def _ends_by_length(table: ColumnReader, down: Array) -> Array:
    length = lengths_in(table, "duration", unit_of_clock(table))
    table.rule("duration", np.isnan(down) & (length > 0) & ~table.bad, "no_start")
    if not table.dialect.calendar:
        return down + length
    # As dates are read, so that an outage which ends as the next begins is seen to.
    return np.floor(down) + np.round((down % 1 + length) * DAY_SECONDS, 3) / DAY_SECONDS


def _rows(table: ColumnReader, start: Array, kind: np.ndarray, **columns: object) -> pd.DataFrame:
    columns["population"] = table.number("population", "count", blank=np.nan)
    present = {name: values for name, values in columns.items() if name not in MAY_BE_ABSENT or name in table}
    events = table.number("count", "count", blank=1)
    kinds = pd.Categorical(kind, dtype=outages.KINDS)
    rows = table.finish(start=start, kind=kinds, events=events, **order_columns(table), **present)
    return _one_row_a_failure(rows, table)


def failures_in(rows: pd.DataFrame) -> float:
    return rows["kind"].isin(["repair", "went_down"]).sum() if "kind" in rows else 0


def _is_clear(header: Header) -> bool:
    """Dated outages are; so are dated events, unless each is of another unit, and events on a running clock."""
    start = header.column("down" if "down" in header.roles else "time")
    unit = header.column("unit") if "unit" in header.roles else None
    lasting = bool({"up", "duration"} & set(header.roles))
    if not start.holds_dates:
        if not lasting and comes_evenly(start, unit):
            return False  # readings
        if unit and "status" in header.roles and closes_each_unit(header.column("status"), start, unit):
            return True
        return is_running_clock(start, header.columns)
    if any(column.profile.says_only("maintenance") for column in header.columns if column.concept == "order_type"):
        return False
    return lasting or unit is None or unit.profile.recurs


def _absurdity(header: Header, options: Options) -> Message | None:
    """Of numbers that are taken for the clock."""
    if "time" not in header.roles or (clock := header.column("time")).holds_dates:
        return None
    if clock.times_repairs:
        return Message("reading.absurd.downtime_as_clock", {"column": clock.title})
    has_calendar = any(column.holds_dates or column.concept == "month" for column in header.columns)
    if not has_calendar or clock.words.has("age", "period") or clock.profile.holds_periods:
        return None
    unit = header.column("unit") if "unit" in header.roles else None
    if clock.profile.rows >= _FEWEST_ROWS and not runs_with(clock, np.arange(clock.profile.rows, dtype=float), unit):
        return Message("reading.absurd.no_clock", {"column": clock.title})
    return None


def tells_of_failures(header: Header) -> bool:
    """Whether a log has more than machines and dates, which a history of parts or of readings has too."""
    if {"up", "duration", "order", "mode", "failed"} & set(header.roles) or wording(header.body.name).has("failure"):
        return True
    return any(column.concept in ("failed_on", "down") or is_headed(column, "order_type") for column in header.columns)


_FLEET = {**WATCH, **NAMES, **MODE, **POPULATION, "order": ("order",), "cost": ("cost",)}
# `time` and `status` are what a log of events calls `down` and `kind`, and a user may give either.
_KINDS = {"kind": ("order_type", "kind", "failed", "censored"), "status": (), **_FLEET}
_START = ("down", "failed_on", "start", "date", "time")
_EVENTS = {
    "time": ("failed_on", "time", "date", "down", "start", "up"),
    "status": ("order_type", *STATUS, "kind"),
    "count": ("count", "failures"),
    **_FLEET,
}


def _of_outages(start: str, starts: tuple[str, ...], end: str) -> Signature:
    ends = {"up": ("up", "end")} if end == "up" else {"duration": ("duration",), "count": ("failures",)}
    roles = {start: starts, **ends, **_KINDS}
    proposed = (start, end) == ("down", "up")
    return Signature(
        (start, end), roles, outranks=("events",), repairable=True, proposed=proposed, summed=("duration",)
    )


def _log(name: str, signatures: tuple[Signature, ...], parse: Callable[[ColumnReader], pd.DataFrame]) -> Layout:
    return Layout(
        name,
        signatures,
        parse,
        failures_in,
        outages.reduce,
        joins=("register", "operating_time"),
        refine=of_repairs,
        absurdity=_absurdity,
        doubt=doubt_log,
        is_clear=_is_clear,
    )


OUTAGES = _log(
    "outages",
    (
        _of_outages("down", _START, "up"),
        _of_outages("down", _START, "duration"),
        _of_outages("time", (), "duration"),
    ),
    parse_outages,
)
EVENTS = _log("events", (Signature(("time",), _EVENTS, repairable=True, proposed=True),), parse_events)
