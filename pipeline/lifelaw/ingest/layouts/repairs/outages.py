"""From the rows of logs of repairs to records: each outage once, within the time that its machine was watched."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lifelaw.ingest.cells.dates import DAY_SECONDS
from lifelaw.ingest.layouts.context import PLACES_NAMED, Context
from lifelaw.ingest.layouts.future import without_future
from lifelaw.ingest.layouts.repairs import operating_time
from lifelaw.ingest.layouts.repairs.machines import MACHINE, named_units, with_factors, with_plain_names
from lifelaw.ingest.layouts.repairs.orders import by_day, day_of, each_order_once, not_counted, tell_of_days
from lifelaw.ingest.layouts.repairs.watch_doubts import doubt_absent_machines, doubt_silence
from lifelaw.ingest.layouts.repairs.watches import watches_of, window_of, with_ends_settled
from lifelaw.support.grouping import columns_of, joined_columns, rows_at, with_columns

_MOST_SWALLOWED_SHARE = 0.1  # a rule that takes away more of the failures must be asked about
# In alphabetical order, by which the lines of an order are sorted.
KINDS = pd.CategoricalDtype(
    ["", "came_up", "closes", "coded_end", "maintenance", "opens", "repair", "watch", "went_down"]
)
# The outages of a long log are checked for a few machines at a time, since each step copies them.
_ROWS_IN_BATCH = 250_000
_OUTAGES = ("repair", "maintenance")
_OF_AN_OUTAGE = ("file", "row", "machine", *MACHINE, "kind", "mode", "start", "end", "cost")
_TO_FIND_COPIES = ("whole_day", "order", "content")


@dataclass
class _Seen:
    """What the batches show of the log as a whole. `unknown` are the first repairs of unknown length in each.

    Its outages `are_events` if none is given an end.
    """

    are_events: bool
    counts: Counter[str] = field(default_factory=Counter)
    unknown: list[pd.DataFrame] = field(default_factory=list)


def reduce(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    rows = _with_all_columns(named_units(rows, context))
    rows, times = operating_time.split_off(rows, context)
    rows = with_ends_settled(_paired(rows), context)
    rows = without_future(rows, "start", rows["kind"] == "repair", rows["kind"] == "maintenance", context)
    rows = each_order_once(rows, context)
    watches = watches_of(rows, context)
    if len(times):
        watches = operating_time.within(watches, times)
    batches = _outages(rows, watches, context)
    _survey_failures(batches, watches, context)
    records = _records(watches, batches)
    if len(times):
        records = operating_time.on_own_clocks(with_plain_names(records), times, context)
    return with_factors(records, rows, context)


def _survey_failures(batches: list[pd.DataFrame], watches: pd.DataFrame, context: Context) -> None:
    failures = joined_columns(
        [outages[["machine", "start"]][(outages["count"] > 0) & (outages["kind"] == "repair")] for outages in batches]
    )
    doubt_silence(failures, watches, context)
    doubt_absent_machines(failures, watches, context)
    machines = int(watches.drop_duplicates(MACHINE)["count"].sum())
    context.tally["never_failed"] += machines - failures["machine"].nunique()


def _with_all_columns(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of a register have no kind and no moments, and only outages can be of a whole day."""
    blank = pd.Series(np.broadcast_to(np.nan, len(rows)), rows.index, copy=False)
    return with_columns(
        rows,
        kind=rows.get("kind", blank).astype(KINDS).fillna(""),
        start=rows.get("start", blank),
        end=rows.get("end", blank),
        whole_day=rows.get("whole_day", blank).eq(True),
    )


def _outages(rows: pd.DataFrame, watches: pd.DataFrame, context: Context) -> list[pd.DataFrame]:
    """In batches of machines."""
    seen, rows = _Seen(are_events=_lacks_all_ends(rows)), columns_of(rows, [*_OF_AN_OUTAGE, *_TO_FIND_COPIES])
    batches = [_checked(rows_at(rows, positions), watches, seen, context) for positions in _batches(rows)]
    counts = seen.counts
    if counts["later_rows"] and counts["earlier_rows"] and not counts["with_ends_as_given"]:
        context.audit.warn("unordered_ages")
    if counts["unknown"] and counts["with_ends"]:
        context.audit.warn("forgotten_end", count=counts["unknown"], place=context.place(pd.concat(seen.unknown)))
    _doubt_swallowing(counts["merged"], counts["repairs"], context)
    tell_of_days(counts, context)
    return batches


def _batches(rows: pd.DataFrame) -> Iterator[np.ndarray]:
    """The positions of the outages, in order of machine and time. All of one machine are in one batch."""
    machine, start, end = (rows[name].to_numpy() for name in ("machine", "start", "end"))
    is_outage = rows["kind"].isin(_OUTAGES).to_numpy()
    batch = (np.cumsum(np.bincount(machine)) // _ROWS_IN_BATCH).astype(np.int32)[machine]
    for number in np.unique(np.append(pd.unique(batch), 0)):
        own = np.flatnonzero(is_outage & (batch == number))
        yield own[np.lexsort([end[own], start[own], machine[own]])]


def _checked(outages: pd.DataFrame, watches: pd.DataFrame, seen: _Seen, context: Context) -> pd.DataFrame:
    """Each of these outages once, within its machine's watch. They are in order of machine and time."""
    outages = with_columns(outages, count=np.ones(len(outages)))
    outages = _within(_without_copies(outages, context), watches, context)
    _notice_order_of_ages(outages, seen.counts, context)
    outages = _end_to_end(_with_forgotten_ends(outages, seen))
    outages = by_day(_without_overlaps(outages, seen.counts, context), seen.counts, context)
    end, counted = outages["end"].mask(outages["end"] > outages["to"], np.inf), outages["count"] > 0
    context.tally["open_outages"] += int((counted & np.isinf(end)).sum())
    context.tally["zero_length"] += int((counted & (end == outages["start"])).sum())
    kept = columns_of(outages, ["machine", *MACHINE, "kind", "mode", "start", "count", "cost"])
    return with_columns(kept, end=end)


def _records(watches: pd.DataFrame, batches: list[pd.DataFrame]) -> pd.DataFrame:
    """The list of batches is emptied, so that a long log's outages are held only once."""
    watches = watches.rename(columns={"from": "start", "to": "end"}).assign(kind="watch", mode="", cost=np.nan)
    watches = watches.astype({name: batches[0][name].dtype for name in (*MACHINE, "kind", "mode")})
    columns = ["group", "unit", "kind", "mode", "start", "end", "origin", "count"]
    if any("cost" in outages and outages["cost"].notna().any() for outages in batches):
        columns.append("cost")
    parts = [columns_of(watches, columns)]
    while batches:
        outages = batches.pop(0)
        if "cost" not in columns:
            outages = outages[(outages["count"] > 0) | (outages["end"] > outages["start"])]
        parts.append(columns_of(with_columns(outages, origin=np.broadcast_to(np.nan, len(outages))), columns))
    return joined_columns([rows for rows in parts if len(rows)])


def _paired(rows: pd.DataFrame) -> pd.DataFrame:
    """The n-th time that a unit went down, for a cause, ends when it came up for the n-th time."""
    if not (rows["kind"] == "went_down").any():
        return rows
    key = ["machine", "cause"]
    rows = rows.assign(cause=rows["mode"].cat.codes).sort_values("start", kind="stable")
    down, up = rows[rows["kind"] == "went_down"], rows[rows["kind"] == "came_up"]
    first_down = up[key].merge(down.groupby(key)["start"].min().reset_index(), how="left")["start"]
    up = up[up["start"] >= first_down.to_numpy()]
    ends = up.assign(turn=up.groupby(key).cumcount(), end=up["start"])[[*key, "turn", "end"]]
    outages = down.drop(columns="end").assign(turn=down.groupby(key).cumcount()).merge(ends, how="left")
    outages["kind"] = pd.Series("repair", outages.index, KINDS)
    outages["end"] = outages["end"].where(outages["end"] >= outages["start"], np.inf)
    return pd.concat([outages, rows[~rows["kind"].isin(["went_down", "came_up"])]], ignore_index=True)


def _without_copies(outages: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A log may list two events at one moment, such as two valves, and a later export repeats both.

    So it may list two like stops on one day. Outages with their times are told apart only if any of their cells differ.
    """
    alike = (outages["machine"].diff() == 0) & (outages["start"].diff() == 0)
    rows = outages[alike | alike.shift(-1, fill_value=False)]
    if rows.empty:
        return outages
    # Numbered as they first appear, the rows that a later export repeats come before those that it adds.
    rows = rows.assign(
        content=pd.factorize(rows["content"])[0], order=rows.get("order", 0.0), code=rows["kind"].cat.codes
    )
    same = ["machine", "code", "start", "order"]
    in_file = rows.groupby([*same, "file", "end"], dropna=False)
    copy = in_file.cumcount().where(rows["end"].isna() | rows["whole_day"], in_file["content"].rank(method="dense"))
    kept = context.set_aside(rows, rows.assign(copy=copy).duplicated([*same, "end", "copy"]), "duplicate")
    kept = context.set_aside(kept, np.isinf(kept["end"]) & kept.duplicated(same), "superseded")
    return outages.drop(rows.index.difference(kept.index))


def _within(outages: pd.DataFrame, watches: pd.DataFrame, context: Context) -> pd.DataFrame:
    own = window_of(outages, watches, "from", by="machine")
    outages = with_columns(outages, **{name: watches[name].to_numpy()[own] for name in ("from", "to", "opener")})
    opening = (outages["start"] == outages["opener"]) & (outages["start"] >= (context.since or -np.inf))
    before = (outages["end"].fillna(outages["start"]) < outages["from"]) & ~opening
    outages = context.set_aside(outages, before | (outages["start"] > outages["to"]), "outside_watch")
    return not_counted(outages, opening.loc[outages.index] & (outages["kind"] == "repair"), "opens_watch", context)


def _notice_order_of_ages(outages: pd.DataFrame, seen: Counter[str], context: Context) -> None:
    """Counts the later ages that stand in later rows, and those in earlier ones. `outages` are in order of time."""
    seen["with_ends_as_given"] += int(outages["end"].count())
    if not (context.calendar or seen["with_ends_as_given"]):
        step = outages.groupby(["machine", "file"])["row"].diff()[outages["start"].diff() > 0]
        seen.update(later_rows=int((step > 0).sum()), earlier_rows=int((step < 0).sum()))


def _is_forgotten(outages: pd.DataFrame) -> pd.Series:
    return np.isinf(outages["end"]) & (outages.groupby("machine")["start"].transform("max") > outages["start"])


def _lacks_all_ends(rows: pd.DataFrame) -> bool:
    """Whether the log has a column of ends that nobody fills in."""
    if np.isfinite(rows["end"]).any():
        return False
    return bool(_is_forgotten(columns_of(rows, ["machine", "start", "end"])[rows["kind"].isin(_OUTAGES)]).any())


def _with_forgotten_ends(outages: pd.DataFrame, seen: _Seen) -> pd.DataFrame:
    """A machine that has later records did work again, so its outage with no end is one of unknown length."""
    if seen.are_events:
        return with_columns(outages, end=np.full(len(outages), np.nan))
    outages = with_columns(outages, end=outages["end"].mask(_is_forgotten(outages)))
    unknown = outages["end"].isna() & (outages["kind"] == "repair")
    seen.counts.update(unknown=int(unknown.sum()), with_ends=int(outages["end"].count()))
    seen.unknown.append(outages.iloc[np.flatnonzero(unknown)[:PLACES_NAMED]])
    return outages


def _end_to_end(outages: pd.DataFrame) -> pd.DataFrame:
    """Stops that have a length but no time of day follow one another, as far as their day has room."""
    stops = outages[outages["whole_day"] & outages["end"].notna()]
    if stops.empty:
        return outages
    machine, length = stops["machine"], stops["end"] - stops["start"]
    earlier = length.groupby(machine).cumsum() - length
    start = earlier + (stops["start"] - earlier).groupby(machine).cummax()
    latest = np.minimum(stops["start"] + 1 - 1 / DAY_SECONDS, stops["to"] - length)
    start = np.maximum(np.minimum(start, latest), stops["start"])
    outages = outages.copy()
    outages.loc[stops.index, ["start", "end"]] = np.column_stack([start, start + length])
    return outages.sort_values(["machine", "start", "end"])


def _without_overlaps(outages: pd.DataFrame, seen: Counter[str], context: Context) -> pd.DataFrame:
    """Outages of one unit and kind that overlap are one outage, which keeps the cause of the first.

    So are those of one cause that touch, as when a log is cut at the end of each shift. Whole days do not show that.
    """
    context.audit.options_used.add("overlaps")
    if context.options.overlaps == "each":
        return outages
    is_repair = outages["kind"] == "repair"
    key = 2 * outages["machine"].astype(np.int64) + is_repair
    # Sorted by it, each outage follows the one before it of its machine and kind.
    order = np.argsort(key.to_numpy(), kind="stable")
    ordered = with_columns(columns_of(outages, ["start", "end", "whole_day"]), key=key, mode=outages["mode"].cat.codes)
    within, touching, end = (found.loc[outages.index] for found in _runs(ordered.iloc[order], context))
    outages = with_columns(outages, end=end.mask(within | touching, outages["start"]))
    if context.options.same_day == "each":
        within &= ~pd.DataFrame({"key": key, "day": day_of(outages, context)}).duplicated()
    seen.update(merged=int((within & is_repair).sum()), repairs=int(is_repair.sum()))
    return not_counted(not_counted(outages, within, "overlapping", context), touching, "touching", context)


def _runs(outages: pd.DataFrame, context: Context) -> tuple[pd.Series, pd.Series, pd.Series]:
    """Whether each outage lies within an earlier one of its `key`, whether it just touches one, and its run's end."""
    start, end, follows = outages["start"], outages["end"], outages["key"].diff() == 0
    timed = end.notna() & ~outages["whole_day"]
    reached = end.where(timed, -np.inf).groupby(outages["key"]).cummax().shift().where(follows)
    within = timed & (start < reached)
    touching = pd.Series(False, outages.index)
    if context.has_times or not context.calendar:
        within |= timed & follows & (start == start.shift()) & (end == end.shift())
        lasting = timed & (end > start)
        same_cause = outages["mode"].diff() == 0
        touching = (start == reached) & lasting & lasting.shift(fill_value=False) & same_cause
    run = (~follows | (timed & ~within & ~touching)).cumsum()
    return within, touching, end.where(timed).groupby(run).transform("max").where(timed, end)


def _doubt_swallowing(merged: int, repairs: int, context: Context) -> None:
    """One machine seldom fails while it is down. If it seems to, its name may stand for several."""
    if not context.options.overlaps and merged > max(_MOST_SWALLOWED_SHARE * repairs, 1):
        remedies = context.audit.overlap_remedies
        context.audit.ask("many_overlaps", "overlaps", remedies, decisive=True, count=merged, failures=repairs)
