"""A row for each unit at each reading: daily telemetry, or the cycles of a test that ran to failure."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lifelaw.ingest.cells import dates
from lifelaw.ingest.columns import schemas
from lifelaw.ingest.columns.roles import Signature
from lifelaw.ingest.columns.status import StatusColumn
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.context import Context, as_lives, factors_in, moment_of
from lifelaw.ingest.layouts.histories import machines
from lifelaw.ingest.layouts.histories.columns import of_snapshots
from lifelaw.ingest.layouts.histories.likeness import like_snapshots
from lifelaw.ingest.layouts.histories.spans import joined_spans, single_spans, source_code
from lifelaw.ingest.layouts.layout import MODE, UNIT, Layout
from lifelaw.ingest.questions import refusal, roles_given
from lifelaw.lifetimes import Array

_DATE_IN_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)([-_.]?)(0[1-9]|1[0-2])\2([0-3]\d)(?!\d)")
# A unit that has missed more snapshots than this has left service.
_MISSED_SNAPSHOTS = 2.5
_DIGITS = 9  # differences of dates carry rounding errors beyond these


def parse(table: ColumnReader) -> pd.DataFrame:
    meter = machines.meter_of(table, required=False)
    date = table.date("date", required=True) if "date" in table else _date_in_name(table)
    if not table.dialect.calendar:
        if "time" not in table:
            raise refusal(table.options.lang, "no_moment", "column", file=table.name)
        table.rule("time", np.isnan(meter) & ~table.bad, "empty")
    table.rule("unit", pc.equal(table.texts("unit"), "").to_numpy(zero_copy_only=False), "empty")
    columns = machines.group_columns(table)
    if "installed" in table and "time" not in table:
        columns["installed"] = installed = table.date("installed")
        table.hold_to(schemas.SEEN_AFTER_INSTALLED, "installed", installed=np.floor(installed), last_seen=date)
    else:
        table.roles.pop("installed", None)
    failed = StatusColumn(table).failed() if "status" in table else np.nan
    at = date if table.dialect.calendar else meter
    rows = _within_limits(table.finish(at=at, meter=meter, failed=failed, **columns), table)
    spans = single_spans(rows, table.name)
    return spans if "status" in table else spans.assign(ran_to_failure=1.0)


def _date_in_name(table: ColumnReader) -> Array:
    found = _DATE_IN_NAME.findall(table.cells.member or table.name)
    if len(found) != 1 or table.dialect.alone or table.column("unit").profile.recurs:
        return np.full(table.size, np.nan)
    year, _, month, day = found[0]
    (date,) = dates.readings(pa.array([f"{year}-{month}-{day}"]), serials=False)["ymd"]
    if np.isfinite(date):
        table.dialect.calendar = True
        table.audit.note("date_in_name")
    return np.full(table.size, date)


def _within_limits(rows: pd.DataFrame, table: ColumnReader) -> pd.DataFrame:
    """A row after --as-of stays only to show that its unit was still there."""
    options, dated = table.options, table.dialect.calendar
    since = moment_of("--since", options.since, dated, options, table.audit)
    as_of = moment_of("--as-of", options.as_of, dated, options, table.audit)
    if since is not None:
        earlier = rows["at"] < since
        table.audit.set_aside(table.name, rows["row"][earlier], "before_start")
        rows = rows[~earlier]
    if as_of is not None:
        whole_day = dated and ":" not in (options.as_of or "")
        later = (np.floor(rows["at"]) if whole_day else rows["at"]) > as_of
        table.audit.set_aside(table.name, rows["row"][later], "after_end")
        rows = rows.assign(at=rows["at"].mask(later), meter=rows["meter"].mask(later), seen_later=1.0 * later)
    return rows


def failures_in(rows: pd.DataFrame) -> float:
    return rows["failed_at"].notna().sum() if "failed_at" in rows else 0


def reduce(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    listed = rows["listed"].eq(True) if "listed" in rows else np.zeros(len(rows), dtype=bool)
    register, names = rows[listed], machines.group_names(rows, context)
    if listed.all():
        return pd.DataFrame()
    spans = joined_spans([rows[~listed]])
    machines.check_fleet(spans, register, context)
    spans = _each_unit_once(spans[spans["first"].notna()], context)
    for name in register.columns.intersection([*names, *factors_in(rows), "installed"]) if len(register) else ():
        known = register.dropna(subset=name).drop_duplicates("unit", keep="last").set_index("unit")[name]
        spans[name] = spans[name].where(spans[name].notna(), spans["unit"].map(known))
    spans = _with_failures(spans, context)
    lives = _by_meter(spans, context) if context.metered else _by_dates(spans, context)
    lives = lives.assign(
        upper=lives["lower"].where(lives["failed"], np.inf),
        group=machines.groups_of(lives, names, context),
        retired=_retired(lives, context),
        count=1.0,
    )
    # In one order, whatever that of the files was.
    return as_lives(lives.sort_values(["unit", "first"], ignore_index=True), context)


def _each_unit_once(spans: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A unit that goes from one group to another is one unit. Those that run side by side only share a name."""
    if twice := int((spans["first_rows"] > 1).sum()):
        context.audit.warn("repeated_snapshots", count=twice)
    if not spans["unit"].duplicated().any():
        return spans.reset_index(drop=True)
    lasting = spans[spans["last"] > spans["first"]]
    side_by_side = lasting["unit"][lasting.duplicated(["unit", "first"]) | lasting.duplicated(["unit", "last"])]
    namesake = np.where(spans["unit"].isin(side_by_side), np.arange(len(spans)), -1)
    if moved := spans["unit"][spans["unit"].duplicated() & (namesake < 0)].nunique():
        context.audit.warn("moved_units", count=moved)
    return joined_spans([spans.assign(namesake=namesake)], ["unit", "namesake"])


def _with_failures(spans: pd.DataFrame, context: Context) -> pd.DataFrame:
    failed = spans["failed_at"].notna()
    if "ran_to_failure" in spans:
        context.audit.ask("ran_to_failure", "column")
        ended = spans["ran_to_failure"].eq(1) & ~failed & (spans.get("seen_later", 0) != 1)
        spans = spans.assign(
            failed_at=spans["failed_at"].mask(ended, spans["last"]),
            failed_reading=spans["failed_reading"].mask(ended, spans["exit"]),
        )
    went_on = spans["last"] > spans["failed_at"]
    if went_on.any():
        context.audit.warn("seen_after_failing", count=int(went_on.sum()))
    return spans.assign(failed=spans["failed_at"].notna(), went_on=went_on)


def _by_meter(spans: pd.DataFrame, context: Context) -> pd.DataFrame:
    # What the meter shows after a failure is no part of the life.
    sound = ~spans["went_on"]
    fell_below_first, ended_below = spans["lowest"] < spans["entry"], spans["exit"] < spans["highest"]
    _blame(spans, sound & fell_below_first, "lowest", context)
    _blame(spans, sound & ended_below & ~fell_below_first, "exit", context)
    last = spans["exit"].where(sound & (spans["exit"] >= spans["entry"]), spans["highest"])
    own_reading = spans["went_on"] & (spans["failed_reading"] >= spans["entry"])
    lower, entry = last.mask(own_reading, spans["failed_reading"]), spans["entry"]
    if "ran_to_failure" in spans or entry.max() <= 1:
        entry = entry.mask(entry <= 1, 0.0)
    unread = lower.isna()
    context.leave_out("no_reading", unread.sum(), spans["failed"][unread].sum())
    # Such a unit is known only because it failed, and was never at risk in the records.
    at_once = spans["failed"] & (lower == entry) & (entry > 0)
    context.leave_out("failed_at_first_reading", at_once.sum(), at_once.sum())
    return spans.assign(lower=lower, entry=entry)[~unread & ~at_once]


def _blame(spans: pd.DataFrame, where: pd.Series, reading: str, context: Context) -> None:
    if where.any():
        file_of = {source_code(name): file for file, name in enumerate(context.files)}
        bad = spans[where]
        rows = bad.assign(file=bad[f"{reading}_source"].map(file_of), row=bad[f"{reading}_row"].astype(int))
        context.fault(rows, where[where], "meter_backwards")
        context.audit.propose(roles_given(time=""))


def _by_dates(spans: pd.DataFrame, context: Context) -> pd.DataFrame:
    installed = spans.get("installed", pd.Series(np.nan, spans.index))
    if old := int((installed.isna() & (spans["first"] == spans["first"].min())).sum()):
        context.audit.ask("unknown_ages", "column", count=old, date=dates.shown_date(spans["first"].min()))
    origin = np.fmin(installed, spans["first"])
    lower, entry = ((day - origin).round(_DIGITS) for day in (spans["failed_at"].fillna(spans["last"]), spans["first"]))
    # A failure in a unit's first snapshot was watched for half of that day.
    at_once = spans["failed"] & (lower == entry)
    context.tally["same_day"] += int((at_once & (lower == 0)).sum())
    lower = lower.mask(at_once & (lower == 0), 0.5)
    return spans.assign(origin=origin, lower=lower, entry=entry.mask(at_once, (lower - 0.5).clip(lower=0)))


def _retired(lives: pd.DataFrame, context: Context) -> pd.Series | bool:
    steps = ((lives["last"] - lives["first"]) / (lives["rows"] - 1)).dropna()
    if not context.calendar or steps.empty:
        return False
    return lives["last"] < lives["last"].max() - _MISSED_SNAPSHOTS * steps.median()


_ROLES = {**UNIT, **machines.MOMENT, **machines.HISTORY_STATUS, "installed": ("installed",), **MODE}

SNAPSHOTS = Layout(
    "snapshots",
    tuple(
        Signature(("unit", role), _ROLES, machines.is_log, shares_groups=True) for role in ("date", "time", "status")
    ),
    parse,
    failures_in,
    reduce,
    joins=("machines",),
    refine=of_snapshots,
    on_request=True,
    resembles=like_snapshots,
    shows_last_sight=True,
    condense=joined_spans,
)
