"""Dated logs, whole or as a register with a list of failures. Ages are in days."""

import numpy as np
import pandas as pd

from lifelaw.ingest.cells.block import NOT_YET, matches
from lifelaw.ingest.cells.dates import DAY_SECONDS
from lifelaw.ingest.columns import schemas
from lifelaw.ingest.columns.claims import CLAIM, PRODUCED, with_claim_concepts
from lifelaw.ingest.columns.column import STATUS
from lifelaw.ingest.columns.roles import Signature
from lifelaw.ingest.columns.status import StatusColumn
from lifelaw.ingest.columns.unused import doubt_roles
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.context import Context, as_lives, factors_in
from lifelaw.ingest.layouts.layout import MODE, UNIT, WATCH, Layout
from lifelaw.ingest.layouts.lives import claims
from lifelaw.ingest.layouts.lives.doubts import doubt_dated_lives
from lifelaw.ingest.layouts.lives.repeats import clashing_rows, refuse_repeated_failures, split_repeated
from lifelaw.ingest.layouts.lives.sense import absurd_dates
from lifelaw.lifetimes import Array
from lifelaw.support.errors import InputError

DATE_COLUMNS = ("installed", "failed_on", "last_seen")
# A working unit not seen for longer than this has left service, and is left out of forecasts.
SEEN_LATELY_DAYS = 31


def parse_log(table: ColumnReader) -> pd.DataFrame:
    installed, failed_on, last_seen = (
        table.date("installed", required=True),
        table.date("failed_on"),
        table.date("last_seen"),
    )
    installed, failed_on, last_seen = _within_periods(table, installed, failed_on, last_seen)
    if "status" in table:
        status = StatusColumn(table).failed(required="failed_on" not in table)
        if doubtful := int(((status == 0) & ~np.isnan(failed_on)).sum()):
            table.audit.warn("working_with_date", count=doubtful, column=table.title("status"))
        failed_on = np.where((status == 1) & np.isnan(failed_on), last_seen, failed_on)
        table.rule("status", (status == 1) & np.isnan(failed_on) & ~table.bad, "failed_without_date")
    for role, day, check in (
        ("failed_on", failed_on, schemas.FAILS_AFTER_INSTALLED),
        ("last_seen", last_seen, schemas.SEEN_AFTER_INSTALLED),
    ):
        # A bare date on the day of installation is no earlier than it, whatever the hour of that was.
        moment = np.where(day == np.floor(installed), installed, day)
        table.hold_to(check, role, installed=installed, **{role: moment})
    count = table.number("count", "count", blank=None if "count" in table else 1)
    survivors = np.isnan(failed_on)
    if "failed_on" in table:
        codes, texts = table.distinct("failed_on")
        survivors &= matches(texts, NOT_YET)[codes]
    dates = {"installed": installed, "failed_on": failed_on, "last_seen": last_seen}
    return table.finish(survivors, **dates, count=count, **claims.claim_columns(table, failed_on))


def _within_periods(
    table: ColumnReader, installed: Array, failed_on: Array, last_seen: Array
) -> tuple[Array, Array, Array]:
    """Where a year or a month stands for a date, take the middle of the days that the other dates leave possible."""
    if (span := table.span("installed")) is not None:
        earliest, latest = installed - np.floor(span / 2), np.fmin(failed_on, last_seen)
        installed = np.where(
            (earliest <= latest) & (latest < earliest + span), np.floor((earliest + latest) / 2), installed
        )
    ends = []
    for role, day in (("failed_on", failed_on), ("last_seen", last_seen)):
        if (span := table.span(role)) is not None:
            following = day + np.ceil(span / 2)
            shared = (following - span <= installed) & (installed < following)
            day = np.where(shared, np.floor((installed + following) / 2), day)
        ends.append(day)
    return installed, ends[0], ends[1]


def parse_register(table: ColumnReader) -> pd.DataFrame:
    read = table.moment if table.options.repairable else table.date
    installed, last_seen = read("installed", required=not table.options.repairable), read("last_seen")
    table.hold_to(schemas.SEEN_AFTER_INSTALLED, "last_seen", installed=installed, last_seen=last_seen)
    dates = {"installed": installed, "last_seen": last_seen, "failed_on": np.nan}
    return table.finish(**dates, count=1.0, population=np.nan, **claims.claim_columns(table))


def parse_failure_list(table: ColumnReader) -> pd.DataFrame:
    failed_on = table.date("failed_on", required=True)
    dates = {"installed": np.nan, "failed_on": failed_on, "last_seen": np.nan}
    return table.finish(**dates, count=1.0, **claims.claim_columns(table, failed_on))


def failures_in(rows: pd.DataFrame) -> float:
    return rows["count"][rows["failed_on"].notna()].sum()


def reduce(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    if context.options.population:
        raise InputError(
            "--population cannot say when the other units were installed. List them in the log, or in a register."
        )
    rows, later_claims = claims.split_later_claims(rows, context)
    listed = rows["installed"].isna()
    once, repeated = split_repeated(rows[~listed] if listed.any() else rows)
    units = pd.concat([once, _latest_states(repeated, context)]) if len(repeated) else once
    if context.successors:
        units = _without_missing(units, context)
    if listed.any():
        units = _with_failures(units, rows[listed], context)
    return as_lives(claims.with_later_claims(_lives(units, context), later_claims, context), context)


def _latest_states(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    rows = context.set_aside(rows, rows.duplicated(["key", "file", *DATE_COLUMNS]), "duplicate")
    failures = rows[rows["failed_on"].notna()].drop_duplicates(["key", "file", "installed", "failed_on"])
    refuse_repeated_failures(failures, ["key", "file", "installed"], context)
    rows = rows.assign(rank=context.rank[rows["file"]], failed=rows["failed_on"].notna())
    rows = rows.sort_values(["key", "rank", "installed", "failed", "last_seen"], kind="stable")
    # Each life in its latest state.
    life = ["key", "installed"]
    lost = rows["failed"] & ~rows.groupby(life)["failed"].transform("last")
    context.tally["failure_withdrawn"] += rows.loc[lost, "key"].nunique()
    rows = context.set_aside(rows, rows.duplicated(life, keep="last"), "superseded")
    # A new installation date is a replacement if the old life had ended by then, and otherwise a correction.
    following = rows.groupby("key")[["installed", "rank"]].shift(-1)
    ended = (
        rows["failed_on"].fillna(rows["last_seen"].where(rows["rank"] == following["rank"])) <= following["installed"]
    )
    context.tally["replaced"] += int(ended.sum())
    clash = following["installed"].notna() & ~ended
    same_file = clash & (rows["rank"] == following["rank"])
    rows = clashing_rows(rows, same_file, "twice", context)
    context.tally["failure_withdrawn"] += int(
        (clash[~same_file] & rows["failed"] & ~rows.groupby("key")["failed"].transform("last")).sum()
    )
    return context.set_aside(rows, clash[~same_file], "superseded").drop(columns=["key", "rank", "failed"])


def _without_missing(units: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A working unit that a newer full export no longer lists is watched to the end of the last file that does."""
    context.audit.options_used.add("missing_units")
    file = units["file"].to_numpy()
    unlisted = (
        np.isin(file, list(context.successors)) & (units["failed_on"].isna() & units["last_seen"].isna()).to_numpy()
    )
    ends = np.full(len(context.files), np.nan)
    for older, successor in context.successors.items():
        ends[older] = successor.end if successor.full else np.nan
    gone = unlisted & ~np.isnan(ends[file])
    context.tally["missing_units"] += int(units["count"][gone].sum())
    context.tally["unlisted_units"] += int(units["count"][unlisted & ~gone].sum())
    return units.assign(last_seen=np.where(gone, ends[file], units["last_seen"]), missing=gone)


def _with_failures(units: pd.DataFrame, failures: pd.DataFrame, context: Context) -> pd.DataFrame:
    failures = context.set_aside(failures, failures.duplicated(["unit", "failed_on"]), "duplicate")
    refuse_repeated_failures(failures.assign(key=failures["unit"]), ["key"], context)
    names = units["unit"].fillna("")
    failures = context.fault(
        failures, failures["unit"].isin(names[names.duplicated()]).to_numpy(dtype=bool), "twice_in_register"
    )
    failures = context.fault(
        failures, ~failures["unit"].isin(names[names != ""]).to_numpy(dtype=bool), "not_in_register"
    )
    position = pd.Series(np.arange(len(units)), names)[~names.duplicated().to_numpy()][failures["unit"]].to_numpy()
    early = failures["failed_on"].to_numpy() < np.floor(units["installed"].to_numpy()[position])
    failures, position = context.fault(failures, early, "before_installed"), position[~early]
    failed_on, mode = units["failed_on"].to_numpy().copy(), units["mode"].to_numpy(dtype=object).copy()
    first = ~(failed_on[position] < failures["failed_on"].to_numpy())
    failed_on[position[first]], mode[position[first]] = failures["failed_on"][first], failures["mode"][first]
    # A column that only the list of failures has is kept, so that the analysis can say why it is no factor.
    listed_only = {
        name: pd.Series(failures[name].to_numpy(dtype=object), position).reindex(range(len(units))).to_numpy()
        for name in factors_in(units)
        if units[name].isna().all()
    }
    units = claims.with_first_claims(units, failures[first], position[first])
    return units.assign(failed_on=failed_on, mode=mode, **listed_only)


def _lives(units: pd.DataFrame, context: Context) -> pd.DataFrame:
    since, as_of = context.since, context.as_of
    as_of = context.latest if as_of is None else as_of
    if since is not None and since >= as_of:
        raise InputError(f"--since {context.options.since} is not before the end of the records. Give an earlier date.")
    units = context.set_aside(units, units["installed"] > as_of, "installed_later")
    if since is not None:
        units = context.set_aside(units, units["failed_on"].fillna(units["last_seen"]) < since, "ended_earlier")
    installed, failed_on, last_seen, count = (units[column].to_numpy() for column in (*DATE_COLUMNS, "count"))
    failed, not_yet = failed_on <= as_of, failed_on > as_of
    context.tally["not_yet_known"] += int(count[not_yet].sum())
    # A bare date stands for the whole of its day.
    context.tally["after_last_seen"] += int(count[failed & (np.floor(failed_on) > last_seen)].sum())
    age = np.where(failed, failed_on, np.where(not_yet, as_of, np.fmin(last_seen, as_of))) - installed
    same_day = failed & (age <= 0) & (failed_on == np.floor(failed_on))
    context.tally["same_day"] += int(count[same_day].sum())
    age = np.where(same_day, 0.5, np.maximum(age, 0))
    entry = np.zeros(age.size) if since is None else np.maximum(since - installed, 0)
    # A failure on the first day of the records was watched for half of that day.
    entry = np.where(failed & (entry >= age), np.maximum(age - 0.5, 0), entry)
    if context.has_times:
        age, entry = (np.round(days * DAY_SECONDS) / DAY_SECONDS for days in (age, entry))
    lives = {"lower": age, "upper": np.where(failed, age, np.inf), "entry": entry, "count": count}
    lives["retired"] = ~not_yet & (last_seen < as_of - SEEN_LATELY_DAYS)
    if "missing" in units:
        lives["retired"] |= units["missing"].to_numpy() & (last_seen < as_of)
    kept = {name: units[name].array for name in ("group", "mode", "unit", *factors_in(units)) if name in units}
    return pd.DataFrame({**kept, "origin": installed, **lives, **claims.claim_details(units, failed)}, copy=False)


_DATED = {**UNIT, **WATCH, "failed_on": ("failed_on",), "status": (*STATUS, "kind"), "count": ("count",), **MODE}
_DATED |= CLAIM | PRODUCED

DATED = Layout(
    "dated",
    (
        Signature(
            ("installed", "failed_on"),
            _DATED | {"status": ("status", "failed", "censored", "censor", "state")},
            proposed=True,
            listed_only=("status",),
        ),
        Signature(("installed", "last_seen", "status"), _DATED),
    ),
    parse_log,
    failures_in,
    reduce,
    joins=("register", "failure_list"),
    refine=with_claim_concepts,
    absurdity=absurd_dates,
    doubt=doubt_dated_lives,
    exports_fleet=True,
    may_hold_claims=True,
    unit_by_unit=True,
)
REGISTER = Layout(
    "register",
    (
        Signature(("unit", "installed"), UNIT | WATCH | PRODUCED, partial=True),
        Signature(("unit",), UNIT | WATCH, partial=True, repairable=True),
    ),
    parse_register,
    failures_in,
    doubt=doubt_roles,
    lists_units=True,
    may_hold_claims=True,
)
FAILURE_LIST = Layout(
    "failure_list",
    (Signature(("unit", "failed_on"), {**UNIT, "failed_on": ("failed_on", "date"), **MODE, **CLAIM}, partial=True),),
    parse_failure_list,
    failures_in,
    may_hold_claims=True,
)
