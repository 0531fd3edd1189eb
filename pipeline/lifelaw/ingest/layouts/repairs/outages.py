"""From the rows of logs of repairs to records: each outage once, within the time that its machine was watched."""

import numpy as np
import pandas as pd

from lifelaw.ingest.cells.dates import DAY_SECONDS
from lifelaw.ingest.layouts.context import Context
from lifelaw.ingest.layouts.future import without_future
from lifelaw.ingest.layouts.repairs import operating_time
from lifelaw.ingest.layouts.repairs.machines import MACHINE, named_units, with_factors
from lifelaw.ingest.layouts.repairs.orders import by_day, day_of, each_order_once, not_counted
from lifelaw.ingest.layouts.repairs.watch_doubts import doubt_absent_machines, doubt_silence
from lifelaw.ingest.layouts.repairs.watches import watches_of, window_of, with_ends_settled

_MOST_SWALLOWED_SHARE = 0.1  # a rule that takes away more of the failures must be asked about


def reduce(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    needed = ["unit", "kind", "start", "end", "whole_day"]
    rows = named_units(rows.reindex(columns=rows.columns.union(needed)), context)
    rows, times = operating_time.split_off(rows, context)
    rows = with_ends_settled(_paired(rows.fillna({"kind": ""})), context)
    rows = without_future(rows, "start", rows["kind"] == "repair", rows["kind"] == "maintenance", context)
    rows = each_order_once(rows, context)
    watches = watches_of(rows, context)
    if len(times):
        watches = operating_time.within(watches, times)
    outages = _outages(rows, watches, context)
    failures = outages[(outages["count"] > 0) & (outages["kind"] == "repair")]
    doubt_silence(failures, watches, context)
    doubt_absent_machines(failures, watches, context)
    machines = int(watches.drop_duplicates(MACHINE)["count"].sum())
    context.tally["never_failed"] += machines - len(failures.drop_duplicates(MACHINE))
    records = _records(watches, outages)
    if len(times):
        records = operating_time.on_own_clocks(records, times, context)
    return with_factors(records, rows, context)


def _outages(rows: pd.DataFrame, watches: pd.DataFrame, context: Context) -> pd.DataFrame:
    outages = rows[rows["kind"].isin(["repair", "maintenance"])].sort_values([*MACHINE, "start", "end"])
    outages = outages.assign(count=1.0, whole_day=outages["whole_day"].eq(True))
    outages = _within(_without_copies(outages, context), watches, context)
    _warn_of_unordered_ages(outages, context)
    outages = _end_to_end(_with_forgotten_ends(outages, context))
    outages = by_day(_without_overlaps(outages, context), context)
    outages = outages.assign(end=outages["end"].mask(outages["end"] > outages["to"], np.inf), origin=np.nan)
    counted = outages[outages["count"] > 0]
    context.tally["open_outages"] += int(np.isinf(counted["end"]).sum())
    context.tally["zero_length"] += int((counted["end"] == counted["start"]).sum())
    return outages


def _records(watches: pd.DataFrame, outages: pd.DataFrame) -> pd.DataFrame:
    watches = watches.rename(columns={"from": "start", "to": "end"}).assign(kind="watch", mode="", cost=np.nan)
    columns = ["group", "unit", "kind", "mode", "start", "end", "origin", "count"]
    if "cost" in outages and outages["cost"].notna().any():
        columns.append("cost")
    else:
        outages = outages[(outages["count"] > 0) | (outages["end"] > outages["start"])]
    return pd.concat([rows[columns] for rows in (watches, outages) if len(rows)], ignore_index=True)


def _paired(rows: pd.DataFrame) -> pd.DataFrame:
    """The n-th time that a unit went down, for a cause, ends when it came up for the n-th time."""
    if not (rows["kind"] == "went_down").any():
        return rows
    key = [*MACHINE, "mode"]
    rows = rows.sort_values("start", kind="stable")
    down, up = rows[rows["kind"] == "went_down"], rows[rows["kind"] == "came_up"]
    first_down = up[key].merge(down.groupby(key)["start"].min().reset_index(), how="left")["start"]
    up = up[up["start"] >= first_down.to_numpy()]
    ends = up.assign(turn=up.groupby(key).cumcount(), end=up["start"])[[*key, "turn", "end"]]
    outages = down.drop(columns="end").assign(turn=down.groupby(key).cumcount(), kind="repair").merge(ends, how="left")
    outages["end"] = outages["end"].where(outages["end"] >= outages["start"], np.inf)
    return pd.concat([outages, rows[~rows["kind"].isin(["went_down", "came_up"])]], ignore_index=True)


def _without_copies(outages: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A log may list two events at one moment, such as two valves, and a later export repeats both.

    So it may list two like stops on one day. Outages with their times are told apart only if any of their cells differ.
    """
    same = [*MACHINE, "kind", "start", "order"]
    in_file = outages.groupby([*same, "file", "end"], dropna=False)
    copy = in_file.cumcount().where(
        outages["end"].isna() | outages["whole_day"], in_file["content"].rank(method="dense")
    )
    outages = context.set_aside(outages, outages.assign(copy=copy).duplicated([*same, "end", "copy"]), "duplicate")
    return context.set_aside(outages, np.isinf(outages["end"]) & outages.duplicated(same), "superseded")


def _within(outages: pd.DataFrame, watches: pd.DataFrame, context: Context) -> pd.DataFrame:
    own = watches.iloc[window_of(outages, watches, "from")]
    outages = outages.assign(**{name: own[name].to_numpy() for name in ("from", "to", "opener")})
    opening = (outages["start"] == outages["opener"]) & (outages["start"] >= (context.since or -np.inf))
    before = (outages["end"].fillna(outages["start"]) < outages["from"]) & ~opening
    outages = context.set_aside(outages, before | (outages["start"] > outages["to"]), "outside_watch")
    return not_counted(outages, opening[outages.index] & (outages["kind"] == "repair"), "opens_watch", context)


def _warn_of_unordered_ages(outages: pd.DataFrame, context: Context) -> None:
    """`outages` are in order of time."""
    if context.calendar or outages["end"].notna().any():
        return
    step = outages.groupby([*MACHINE, "file"])["row"].diff()[outages["start"].diff() > 0]
    if (step > 0).any() and (step < 0).any():
        context.audit.warn("unordered_ages")


def _with_forgotten_ends(outages: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A machine that has later records did work again, so its outage with no end is one of unknown length."""
    forgotten = np.isinf(outages["end"]) & (outages.groupby(MACHINE)["start"].transform("max") > outages["start"])
    if forgotten.any() and not np.isfinite(outages["end"]).any():
        return outages.assign(end=np.nan)  # nobody fills the ends in, so these are events
    outages = outages.assign(end=outages["end"].mask(forgotten))
    unknown = outages["end"].isna() & (outages["kind"] == "repair")
    if unknown.any() and outages["end"].notna().any():
        context.audit.warn("forgotten_end", count=int(unknown.sum()), place=context.place(outages[unknown]))
    return outages


def _end_to_end(outages: pd.DataFrame) -> pd.DataFrame:
    """Stops that have a length but no time of day follow one another, as far as their day has room."""
    stops = outages[outages["whole_day"] & outages["end"].notna()]
    if stops.empty:
        return outages
    machine, length = [stops[name] for name in MACHINE], stops["end"] - stops["start"]
    earlier = length.groupby(machine).cumsum() - length
    start = earlier + (stops["start"] - earlier).groupby(machine).cummax()
    latest = np.minimum(stops["start"] + 1 - 1 / DAY_SECONDS, stops["to"] - length)
    start = np.maximum(np.minimum(start, latest), stops["start"])
    outages = outages.copy()
    outages.loc[stops.index, ["start", "end"]] = np.column_stack([start, start + length])
    return outages.sort_values([*MACHINE, "start", "end"])


def _without_overlaps(outages: pd.DataFrame, context: Context) -> pd.DataFrame:
    """Outages of one unit and kind that overlap are one outage, which keeps the cause of the first.

    So are those of one cause that touch, as when a log is cut at the end of each shift. Whole days do not show that.
    """
    context.audit.options_used.add("overlaps")
    if context.options.overlaps == "each":
        return outages
    key = [outages[column] for column in (*MACHINE, "kind")]
    timed = outages["end"].notna() & ~outages["whole_day"]
    reached = outages["end"].where(timed, -np.inf).groupby(key).cummax().groupby(key).shift()
    within = timed & (outages["start"] < reached)
    touching = pd.Series(False, outages.index)
    if context.has_times or not context.calendar:
        within |= timed & outages.duplicated([*MACHINE, "kind", "start", "end"])
        lasting = timed & (outages["end"] > outages["start"])
        same_cause = outages["mode"] == outages["mode"].groupby(key).shift()
        touching = (outages["start"] == reached) & lasting & lasting.groupby(key).shift(fill_value=False) & same_cause
    spell = (timed & ~within & ~touching).groupby(key).cumsum()
    end = outages["end"].groupby([*key, spell, timed]).transform("max").where(timed, outages["end"])
    outages = outages.assign(end=end.mask(within | touching, outages["start"]))
    if context.options.same_day == "each":
        within &= ~outages.assign(day=day_of(outages, context)).duplicated([*MACHINE, "kind", "day"])
    _doubt_swallowing(within[outages["kind"] == "repair"], context)
    return not_counted(not_counted(outages, within, "overlapping", context), touching, "touching", context)


def _doubt_swallowing(merged: pd.Series, context: Context) -> None:
    """One machine seldom fails while it is down. If it seems to, its name may stand for several."""
    if context.options.overlaps or merged.sum() <= max(_MOST_SWALLOWED_SHARE * merged.size, 1):
        return
    values = {"count": int(merged.sum()), "failures": merged.size}
    context.audit.ask("many_overlaps", "overlaps", context.audit.overlap_remedies, decisive=True, **values)
