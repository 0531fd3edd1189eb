"""Logs of repairable equipment: failure events, or outages with their ends."""

import numpy as np
import pandas as pd

from lifelaw.ingest import limits
from lifelaw.ingest.cells.senses import CODE
from lifelaw.ingest.cells.vocabulary import meaning_of
from lifelaw.ingest.cells.words import wording
from lifelaw.ingest.columns.concepts import STATUS
from lifelaw.ingest.columns.factors import FACTOR
from lifelaw.ingest.columns.given import given_roles
from lifelaw.ingest.columns.roles import Signature
from lifelaw.ingest.columns.status import StatusColumn
from lifelaw.ingest.columns.unused import unused_columns
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.context import Context, factors_in
from lifelaw.ingest.layouts.future import without_future
from lifelaw.ingest.layouts.layout import MODE, POPULATION, UNIT, WATCH, Layout
from lifelaw.ingest.layouts.repairs.orders import by_day, day_of, each_order_once, not_counted, order_columns
from lifelaw.ingest.layouts.repairs.watches import MACHINE, watches_of, window_of, with_ends_settled
from lifelaw.ingest.questions import roles_given
from lifelaw.lifetimes import Array

_FEW_MOVED = 0.2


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
                dict.fromkeys(status.texts.filter([each == "went_down" for each in status.senses]).to_pylist())
            )
        else:
            others = status.failed(required="installed" not in table) == 0
            kind[others] = _other_kinds(status)[others]
    kind[np.isnan(time)] = ""
    if table.bad.any() and not table.dialect.calendar:
        dated = (column for column in unused_columns(table) if column.profile.content == "date")
        table.audit.propose(*(roles_given(time=column.title) for column in dated))
    if not table.dialect.calendar and {"between", "tbf", "между"}.intersection(table.column("time").words.words):
        table.audit.warn("times_between", column=table.title("time"))
    table.rule("time", time < installed, "before_installed")
    count = table.number("count", "count", blank=1)
    rows = _rows(table, kind=kind, start=time, end=np.nan, installed=installed, last_seen=last_seen, events=count)
    return _one_row_a_failure(rows, table).drop(columns="events")


def _other_kinds(status: StatusColumn) -> np.ndarray:
    """What each row is if no failure. A code or a word such as "end" may close a watch; planned work never does."""
    column = status.table.column(status.role)
    of_orders = column.concept == "order_type" or meaning_of(column.title, "history_headers") == "order_type"

    def kind(word: str, sense: str | None) -> str:
        if sense == "watch_start":
            return "opens"
        if sense in ("working", None) and wording(word).has("end", "seen", "removed", "censoring", "survivor"):
            return "closes"
        coded = sense in ("working", "yes", "no") or CODE.fullmatch(word) or not word
        return "coded_end" if coded and not of_orders and "order" not in status.table else "maintenance"

    return np.array(list(map(kind, status.words, status.senses)), dtype=object)[status.codes]


def _one_row_a_failure(rows: pd.DataFrame, table: ColumnReader) -> pd.DataFrame:
    failing = (rows["kind"] == "repair").to_numpy()
    events = np.where(failing, rows["events"], 1)
    if (events == 1).all():
        return rows
    limits.refuse_past(events.sum(), limits.REPEATED_EVENTS, "counted failures", table.name, "Check the count column.")
    if "count" not in given_roles(table.options):
        table.audit.ask("event_counts", "column", [roles_given(count="")], column=table.title("count"))
    rows = rows.assign(kind=rows["kind"].where(events > 0, ""))
    if "cost" in rows:
        rows["cost"] /= np.maximum(events, 1)
    return rows.iloc[np.repeat(np.arange(len(rows)), np.maximum(events, 1).astype(int))].reset_index(drop=True)


def parse_outages(table: ColumnReader) -> pd.DataFrame:
    down, up = table.moment("down", required="unit" not in table), table.moment("up")
    installed, kind = table.moment("installed"), np.full(table.size, "repair", dtype=object)
    table.rule("down", np.isnan(down) & ~np.isnan(up) & ~table.bad, "empty")
    table.rule("up", up < down, "up_before_down")
    table.rule("down", down < installed, "before_installed")
    if "kind" in table:
        failed = StatusColumn(table, "kind").failed(required=~np.isnan(down))
        kind[failed == 0] = "maintenance"
    kind[np.isnan(down)] = ""
    return _rows(
        table,
        kind=kind,
        start=down,
        end=np.nan_to_num(up, nan=np.inf),
        installed=installed,
        last_seen=table.moment("last_seen"),
    )


def _rows(table: ColumnReader, start: Array, **columns: object) -> pd.DataFrame:
    population = table.number("population", "count", blank=np.nan)
    return table.finish(start=start, population=population, **order_columns(table, start), **columns)


def failures_in(rows: pd.DataFrame) -> float:
    return rows["kind"].isin(["repair", "went_down"]).sum() if "kind" in rows else 0


def reduce(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    rows = _named_units(rows.reindex(columns=rows.columns.union(["unit", "kind", "start", "end"])), context)
    rows = with_ends_settled(_paired(rows.fillna({"kind": ""})), context)
    rows = without_future(rows, "start", rows["kind"] == "repair", rows["kind"] == "maintenance", context)
    rows = each_order_once(rows, context)
    watches = watches_of(rows, context)
    outages = rows[rows["kind"].isin(["repair", "maintenance"])].sort_values([*MACHINE, "start", "end"])
    outages = _within(_without_copies(outages.assign(count=1.0), context), watches, context)
    _warn_of_slips(outages, context)
    outages = by_day(_without_overlaps(outages, context), context)
    outages = outages.assign(end=outages["end"].mask(outages["end"] > outages["to"], np.inf), origin=np.nan)
    counted = outages[outages["count"] > 0]
    context.tally["open_outages"] += int(np.isinf(counted["end"]).sum())
    context.tally["zero_length"] += int((counted["end"] == counted["start"]).sum())
    context.tally["never_failed"] += int(watches.drop_duplicates(MACHINE)["count"].sum()) - len(
        counted[counted["kind"] == "repair"].drop_duplicates(MACHINE)
    )
    watches = watches.rename(columns={"from": "start", "to": "end"}).assign(kind="watch", mode="", cost=np.nan)
    columns = ["group", "unit", "kind", "mode", "start", "end", "origin", "count"]
    if "cost" in outages and outages["cost"].notna().any():
        columns.append("cost")
    else:
        outages = outages[(outages["count"] > 0) | (outages["end"] > outages["start"])]
    records = pd.concat([each[columns] for each in (watches, outages) if len(each)], ignore_index=True)
    for name in factors_in(rows):
        records = records.merge(_factor_of_each_unit(rows, name, context), on=MACHINE, how="left")
    return records


def _without_copies(outages: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A log may list two events at one moment, such as two valves, and a later export repeats both.

    Two outages are told apart in the same way, if any of their cells differ.
    """
    same = [*MACHINE, "kind", "start", "order"]
    in_file = outages.groupby([*same, "file", "end"], dropna=False)
    copy = in_file.cumcount().where(outages["end"].isna(), in_file["content"].rank(method="dense"))
    outages = context.set_aside(outages, outages.assign(copy=copy).duplicated([*same, "end", "copy"]), "duplicate")
    return context.set_aside(outages, np.isinf(outages["end"]) & outages.duplicated(same), "superseded")


def _within(outages: pd.DataFrame, watches: pd.DataFrame, context: Context) -> pd.DataFrame:
    own = watches.iloc[window_of(outages, watches, "from")]
    outages = outages.assign(**{name: own[name].to_numpy() for name in ("from", "to", "opener")})
    opening = (outages["start"] == outages["opener"]) & (outages["start"] >= (context.since or -np.inf))
    before = (outages["end"].fillna(outages["start"]) < outages["from"]) & ~opening
    outages = context.set_aside(outages, before | (outages["start"] > outages["to"]), "outside_watch")
    return not_counted(outages, opening[outages.index] & (outages["kind"] == "repair"), "opens_watch", context)


def _factor_of_each_unit(rows: pd.DataFrame, name: str, context: Context) -> pd.DataFrame:
    """A unit's latest value. A column that changes from row to row in many units describes events, and no machine."""
    filled = rows[[*MACHINE, "start"]].assign(**{name: rows[name].astype(object).fillna("").str.strip()})
    filled = filled[filled[name] != ""].sort_values("start", kind="stable", na_position="first")
    values = filled.groupby(MACHINE)[name].agg(["size", "nunique", "last"])
    if changed := int((values["nunique"] > 1).sum()):
        if changed > _FEW_MOVED * (values["size"] > 1).sum():
            context.varying_factors.add(name.removeprefix(FACTOR))
        else:
            context.audit.warn("factor_changed", column=name.removeprefix(FACTOR), count=changed)
    return values["last"].rename(name).reset_index()


def _named_units(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A group that names no unit is one unit. A register may give the groups that a log does not."""
    rows = rows.assign(
        unit=rows["unit"].astype(object).fillna(""),
        group=rows["group"].astype(object),
        mode=rows["mode"].astype(object),
    )
    if context.options.by:
        grouped = rows["file"].isin(context.files_with_groups)
        known = rows[grouped].drop_duplicates("unit").set_index("unit")["group"]
        rows = rows.assign(group=rows["group"].where(grouped, rows["unit"].map(known)))
        rows = context.fault(rows, rows["group"].isna(), "not_in_register")
    unnamed = rows["unit"] == ""
    rows = context.fault(rows, unnamed & ~unnamed.groupby(rows["group"]).transform("all"), "no_unit")
    return rows.assign(unit=rows["unit"].mask(rows["unit"] == "", context.audit.words("reading.unnamed_unit")))


def _paired(rows: pd.DataFrame) -> pd.DataFrame:
    """The n-th time that a unit went down, for a cause, ends when it came up for the n-th time."""
    if not (rows["kind"] == "went_down").any():
        return rows
    key = [*MACHINE, "mode"]
    rows = rows.sort_values("start", kind="stable")
    down, up = rows[rows["kind"] == "went_down"], rows[rows["kind"] == "came_up"]
    up = up[
        up["start"] >= up[key].merge(down.groupby(key)["start"].min().reset_index(), how="left")["start"].to_numpy()
    ]
    ends = up.assign(turn=up.groupby(key).cumcount(), end=up["start"])[[*key, "turn", "end"]]
    outages = down.drop(columns="end").assign(turn=down.groupby(key).cumcount(), kind="repair").merge(ends, how="left")
    outages["end"] = outages["end"].where(outages["end"] >= outages["start"], np.inf)
    return pd.concat([outages, rows[~rows["kind"].isin(["went_down", "came_up"])]], ignore_index=True)


def _warn_of_slips(outages: pd.DataFrame, context: Context) -> None:
    """`outages` are in order of time."""
    unit = [outages[column] for column in MACHINE]
    unended = np.isinf(outages["end"]) & (outages["start"].groupby(unit).transform("max") > outages["start"])
    if unended.any():
        context.audit.warn("forgotten_end", place=context.place(outages[unended]))
    step = outages["row"].groupby([*unit, outages["file"]]).diff()
    moved = outages["start"].diff() > 0
    if not context.calendar and outages["end"].isna().all() and (step[moved] > 0).any() and (step[moved] < 0).any():
        context.audit.warn("unordered_ages")


def _without_overlaps(outages: pd.DataFrame, context: Context) -> pd.DataFrame:
    """Outages of one unit and kind that overlap are one outage, which keeps the cause of the first.

    So are those of one cause that touch, as when a log is cut at the end of each shift. Whole days do not show that.
    """
    key = [outages[column] for column in (*MACHINE, "kind")]
    reached = outages["end"].groupby(key).cummax().groupby(key).shift()
    within, touching = outages["start"] < reached, outages["start"] == reached
    lasting, exact = outages["end"] > outages["start"], context.has_times or not context.calendar
    if exact:
        within |= outages.duplicated([*MACHINE, "kind", "start", "end"]) & outages["end"].notna()
    touching &= (
        lasting
        & lasting.groupby(key).shift(fill_value=False)
        & (outages["mode"] == outages["mode"].groupby(key).shift())
    )
    touching &= exact
    spell = (~within & ~touching).groupby(key).cumsum()
    end = outages["end"].groupby([*key, spell]).transform("max")
    outages = outages.assign(end=end.mask(within | touching, outages["start"]))
    if context.options.same_day == "each":
        within &= ~outages.assign(day=day_of(outages, context)).duplicated([*MACHINE, "kind", "day"])
    return not_counted(not_counted(outages, within, "overlapping", context), touching, "touching", context)


_FLEET = {**WATCH, **UNIT, **MODE, **POPULATION, "order": ("order",), "cost": ("cost",)}
_OUTAGES = {"down": ("down", "failed_on", "start"), "up": ("up", "end"), "kind": ("order_type", "kind"), **_FLEET}
_EVENTS = {
    "time": ("failed_on", "time", "date", "down", "start", "up"),
    "status": ("order_type", *STATUS, "kind"),
    "count": ("count", "failures"),
    **_FLEET,
}

OUTAGES = Layout(
    "outages",
    (Signature(("down", "up"), _OUTAGES, repairable=True, proposed=True),),
    parse_outages,
    failures_in,
    reduce,
    joins=("register",),
)
EVENTS = Layout(
    "events",
    (Signature(("time",), _EVENTS, repairable=True, proposed=True),),
    parse_events,
    failures_in,
    reduce,
    joins=("register",),
)
