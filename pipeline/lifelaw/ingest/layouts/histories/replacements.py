"""Logs in which each row renews one part of one machine. `part_lives.py` makes lives of the renewals."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifelaw.ingest.cells.block import MISSING, matches
from lifelaw.ingest.cells.joining import NAME_JOINT
from lifelaw.ingest.cells.vocabulary import meaning_of, plain
from lifelaw.ingest.cells.words import wording
from lifelaw.ingest.columns.column import Column
from lifelaw.ingest.columns.free_text import codes_of, is_blank
from lifelaw.ingest.columns.given import given_roles
from lifelaw.ingest.columns.marking import is_headed
from lifelaw.ingest.columns.roles import Signature
from lifelaw.ingest.columns.status import StatusColumn
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.context import Context, as_lives
from lifelaw.ingest.layouts.future import without_future
from lifelaw.ingest.layouts.histories import jobs, machines
from lifelaw.ingest.layouts.histories.columns import of_replacements
from lifelaw.ingest.layouts.histories.likeness import like_replacements
from lifelaw.ingest.layouts.histories.meters import backward_readings
from lifelaw.ingest.layouts.histories.part_lives import POSITION, part_lives
from lifelaw.ingest.layouts.layout import MODE, UNIT, WATCH, Layout
from lifelaw.ingest.layouts.repairs.orders import warn_of_cancelled
from lifelaw.ingest.questions import quoted, refusal, roles_given
from lifelaw.ingest.terms.coder import coder_for
from lifelaw.lifetimes import Array
from lifelaw.options import Options

_NUMBERS = ["date", "meter", "failed", "installed", "last_seen"]
_FILES_NAMED = 3


def parse(table: ColumnReader) -> pd.DataFrame:
    """`failed` is NaN where the table does not say. A row that `renews` nothing only shows how far its machine got."""
    meter = machines.meter_of(table, required=True)
    failed_on, installed = _dates(table, "failed_on"), _dates(table, "installed")
    date = np.where(np.isnan(failed_on), _dates(table, "date"), failed_on)
    table.rule("date" if "date" in table else "failed_on", np.isnan(date) & ~table.bad, "empty")
    failed, renews = _outcomes(table, failed_on)
    if table.options.maintenance and _names_parts_as_causes(table):
        table.roles["part"] = table.roles["mode"]
    columns = machines.group_columns(table)
    if "part" in table:
        columns["part"] = machines.labels(table, table.roles["part"])
    if "text" in table:
        columns |= _from_text(table, columns)
        renews = _renewing(table, renews, failed)
    elif "part" in table:
        renews = _with_a_part(table, renews)
    if table.options.maintenance:
        columns |= jobs.job_columns(table)
    elif priced := [role for role in ("cost", "duration", "up") if role in table]:
        table.audit.warn("only_for_plans", column=table.title(priced[0]))
    if "unit" in table:
        codes, texts = table.distinct("unit")
        table.rule("unit", matches(texts, MISSING)[codes], "empty")
    warn_of_cancelled(table)
    last_seen = _dates(table, "last_seen")
    rows = table.finish(
        date=date, meter=meter, failed=failed, renews=renews, installed=installed, last_seen=last_seen, **columns
    )
    if "time" in table and table.dialect.calendar and table.bad.any():
        table.audit.propose(roles_given(time=""))
    return rows


def _names_parts_as_causes(table: ColumnReader) -> bool:
    """A log of repairs has no role for parts, so its causes are often just those."""
    if "part" in table or len(table.roles.get("mode", [])) != 1:
        return False
    named = coder_for(table.options).table(table.column("mode").profile.counts)["part"] != ""
    return "text" not in table or is_headed(table.column("mode"), "part") or named.mean() > 0.5


def _from_text(table: ColumnReader, columns: dict[str, object]) -> dict[str, object]:
    """The parts, and any groups by part, with their empty cells filled."""
    codes, blank = codes_of(table), is_blank(table, "part")
    named = codes["part"]
    if positions := table.roles.get("part", [])[1:]:
        position = pd.Series(table.joined_labels(positions)).astype(object)
        named = named.mask((named != "") & (position != ""), named + NAME_JOINT + position)
    filled = {"part": named.where(blank, pd.Series(columns.get("part", named), dtype=object)).to_numpy()}
    for name in (table.options.by or "").split(","):
        if name.strip() == "part" and "part" not in table:
            filled[machines.BY + name] = filled["part"]
        elif "part" in table and plain(name) in ("part", plain(table.title("part"))):
            own = pd.Series(columns[machines.BY + name], dtype=object)
            filled[machines.BY + name] = own.mask(blank, codes["part"]).to_numpy()
    coder, coded = coder_for(table.options), pd.Series(blank)
    filled = {name: coder.in_own_spelling(pd.Series(cells), coded).to_numpy() for name, cells in filled.items()}
    return {**filled, "side": codes["position"].to_numpy()}


def _renewing(table: ColumnReader, renews: np.ndarray, failed: Array) -> np.ndarray:
    """An order that has its part in a column renews it, unless the text speaks of upkeep alone."""
    codes, blank = codes_of(table), is_blank(table, "part")
    by_text = np.where(failed == 0, codes["renews_if_planned"], codes["renews_if_failed"]) & (codes["part"] != "")
    renewing = renews & np.where(blank, by_text, ~codes["upkeep"])
    if count := int((renews & ~renewing).sum()):
        table.audit.note("renew_nothing", file=table.name, count=count)
    listed = renews & ~blank & (failed == 1)
    if 2 * (lost := int((listed & ~renewing).sum())) > listed.sum():
        without_text, column = [roles_given(text="")], table.title("text")
        table.audit.ask("failures_as_upkeep", "column", without_text, decisive=True, column=column, count=lost)
    return renewing


def _with_a_part(table: ColumnReader, renews: np.ndarray) -> np.ndarray:
    """In a whole export of orders, many are for no part. In a log of replacements, such a row is a slip."""
    no_part = is_blank(table, "part") & renews
    if no_part.any() and table.options.maintenance:
        table.audit.note("renew_nothing", file=table.name, count=int(no_part.sum()))
        return renews & ~no_part
    if no_part.any():
        table.fault("part", no_part, "no_part")
        table.audit.propose({"where": (f"{table.title('part')}!=",)})
    return renews


def _dates(table: ColumnReader, role: str) -> Array:
    """Beside a meter alone, a date of commissioning does not make the log a dated one."""
    dated = table.dialect.calendar
    days = table.date(role)
    if role in WATCH:
        table.dialect.calendar = dated
    return days


def _outcomes(table: ColumnReader, failed_on: Array) -> tuple[Array, np.ndarray]:
    renews = np.ones(table.size, dtype=bool)
    if "status" in table:
        status = StatusColumn(table)
        senses = np.array([meaning_of(word, "history_cells") for word in status.words], dtype=object)[status.codes]
        readings, fitted = senses == "reading", senses == "fitted"
        if readings.any():
            table.audit.note("readings", file=table.name, count=int(readings.sum()))
        failed = np.nan_to_num(status.failed(required=~readings & ~fitted))
        return np.where(readings, 0.0, failed), ~readings
    if "failed_on" in table:
        return 1.0 - np.isnan(failed_on), renews
    titles = [table.title(role) for role in ("part", "mode", "time") if role in table]
    if any(wording(text).has("failure") for text in (*titles[:1], table.cells.member or table.name)):
        table.audit.warn("lists_failures", file=table.name)
        return np.ones(table.size), renews
    return np.full(table.size, np.nan), renews


def failures_in(rows: pd.DataFrame) -> float:
    return (rows["failed"] == 1).sum() if "failed" in rows else 0


def reduce(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    rows = rows.reindex(columns=rows.columns.union([*_NUMBERS, *POSITION, "renews", "listed", "side"]))
    rows = rows.assign(
        unit=rows["unit"].astype(object).fillna(""), renews=rows["renews"].eq(True), mode=rows["mode"].astype(object)
    )
    listed = rows["listed"].eq(True)
    machines.check_fleet(rows[~listed], rows[listed], context)
    if not rows["renews"].any():
        return pd.DataFrame()
    rows = _with_outcomes(_with_parts(rows, context), context)
    rows = without_future(rows, "date", rows["failed"] == 1, rows["renews"] & (rows["failed"] == 0), context)
    commissioned = rows.groupby("unit")["installed"].transform("min")
    rows = context.fault(rows, rows["date"] < np.floor(commissioned), "before_installed")
    rows = _with_sound_meters(rows.assign(at=rows["date" if context.calendar else "meter"]), context)
    if context.as_of is not None:
        rows = context.set_aside(rows, rows["at"] > context.as_of, "after_end")
    if context.metered and context.calendar and context.since is not None:
        rows = context.set_aside(
            rows, rows["at"] < context.since, "ended_earlier"
        )  # the reading on that day is unknown
    lives = _lives(rows, context)
    pooled = lives.groupby("group")["part"].nunique().max() > 1
    if pooled and not context.options.by and not context.options.maintenance:
        context.audit.ask("pooled_parts", "by", [{"by": "part"}], parts=quoted(sorted(lives["part"].unique()), 4))
    names = lives["unit"].str.cat(lives["part"], sep=NAME_JOINT).str.strip(" /")
    return as_lives(lives.assign(unit=names), context)


def _lives(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    if not context.options.maintenance:
        return part_lives(_each_renewal_once(rows, context), context)
    rows = jobs.with_departures(jobs.each_job_once(jobs.with_positions(rows), context), context)
    rows = _each_renewal_once(rows, context)
    return jobs.job_details(part_lives(rows, context), rows, context)


def _with_parts(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A list of failures may name the part that failed where others give a cause."""
    part = rows["part"].astype(object)
    lacking = rows["renews"] & part.isna()
    if part.notna().any() and lacking.any():
        if not rows["mode"][lacking].isin(part).mean() > 0.5:
            raise refusal(context.options.lang, "no_part", file=context.files[rows["file"][lacking].iloc[0]])
        part, rows = part.mask(lacking, rows["mode"]), rows.assign(mode=rows["mode"].mask(lacking, ""))
    return rows.assign(part=part.fillna(""))


def _with_outcomes(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """Beside a list of failures, a table that gives no reasons lists the renewals at large."""
    unsaid = rows["renews"] & rows["failed"].isna()
    if not unsaid.any():
        return rows
    files = quoted((context.files[file] for file in rows["file"][unsaid].unique()), _FILES_NAMED)
    all_failed = not (rows["failed"] == 1).any()
    context.audit.ask("all_replaced_failed" if all_failed else "others_planned", "column", files=files)
    return rows.assign(failed=rows["failed"].mask(unsaid, float(all_failed)))


def _with_sound_meters(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A renewal with a bad reading still took place, so it stays to part two lives, whose lengths are unknown."""
    if context.options.skip_invalid and any(entry["invalid"].any() for entry in context.audit.entries):
        context.audit.warn("skipped_renewals")
    if not context.metered:
        return rows
    backward = backward_readings(rows[~rows["listed"].eq(True)]).reindex(rows.index, fill_value=False)
    context.fault(rows, backward, "meter_backwards")
    rows = rows.assign(meter=rows["meter"].mask(backward))
    if context.calendar:
        return rows
    in_file = rows.groupby(["file", *POSITION])["meter"]
    return rows.assign(at=in_file.ffill().fillna(0).where(rows["at"].notna()))


def _each_renewal_once(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The failure is the one kept. A bare date is the same as any hour of that day."""
    renewals = rows[rows["renews"]].sort_values("failed", ascending=False, kind="stable")
    moment = renewals["at"]
    if context.calendar:
        day = np.floor(moment)
        moment = moment.mask((moment == day).groupby([renewals["unit"], renewals["part"], day]).transform("any"), day)
    again = renewals.assign(moment=moment).duplicated([*POSITION, "moment", "meter"])
    return context.set_aside(rows, again.reindex(rows.index, fill_value=False), "same_renewal")


def _of_one_machine(columns: Sequence[Column], options: Options) -> bool:
    return not any(column.concept in ("unit", "id") for column in columns) or given_roles(options).get("unit") == []


_ROLES = {
    **UNIT,
    "part": ("part",),
    **machines.MOMENT,
    "failed_on": ("failed_on",),
    **machines.HISTORY_STATUS,
    **WATCH,
    **MODE,
    "cost": ("cost",),
    "duration": ("downtime",),
    "up": ("outage_end",),
}

REPLACEMENTS = Layout(
    "replacements",
    tuple(
        Signature((owner, moment), _ROLES, fits, shares_groups=True, of_work=True)
        for owner, fits in (("unit", machines.is_log), ("part", _of_one_machine))
        for moment in ("date", "failed_on", "time")
    ),
    parse,
    failures_in,
    reduce,
    joins=("machines",),
    refine=of_replacements,
    on_request=True,
    resembles=like_replacements,
    renews=True,
)
