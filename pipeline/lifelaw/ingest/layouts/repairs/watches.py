"""When each repaired machine was watched. A watch has an `origin`, the age 0, and runs `from` one moment `to` another.

Beside repairs and maintenance, a row may be of a kind that `opens` or `closes` a watch, or is a `coded_end`.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifelaw.ingest.layouts.context import Context
from lifelaw.ingest.layouts.repairs.machines import MACHINE, with_plain_names
from lifelaw.ingest.layouts.repairs.watch_doubts import doubt_common_watch, doubt_early_years
from lifelaw.ingest.layouts.survivors import populations
from lifelaw.lifetimes import Array
from lifelaw.support.errors import InputError
from lifelaw.support.grouping import columns_of, one_row_of_each_kind, with_columns

# Where more of the units go on after such a row, it is no slip.
_FEW_GO_ON = 0.2
# Columns that most logs lack. Blank ones would be a quarter of a long log's memory.
MAY_BE_ABSENT = ("installed", "last_seen", "population")


def with_ends_settled(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A code such as 0 ends a watch, unless units go on after it: then it marks the orders that are no failures."""
    coded = rows["kind"] == "coded_end"
    if coded.any():
        own = [rows[name] for name in ("machine", "file")]
        followed = rows["start"].groupby(own).transform("max") > rows["start"]
        planned = followed[coded].groupby(own).any().mean() > _FEW_GO_ON and not (rows["kind"] == "opens").any()
        # On a unit's own clock, nothing but its last row shows how far it got.
        orders = coded & planned & (followed | context.calendar)
        if orders.any():
            context.audit.warn("codes_are_orders", count=int(orders.sum()))
        rows = with_columns(rows, kind=rows["kind"].mask(coded, "closes").mask(orders, "maintenance"))
    return rows


def watches_of(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A row for each window of each unit, in order of time. `opener` is when the record that opens it was made."""
    since, as_of = context.since, context.as_of
    blank = np.broadcast_to(np.nan, len(rows))
    rows = with_columns(rows, **{name: blank for name in MAY_BE_ABSENT if name not in rows})
    context.audit.options_used.add("watch")
    units = _with_log_ends(_with_unlisted(_units(rows), rows, context), context)
    own_start, own_end = _own_ends(units, context)
    common_start = (units["log_first"] if since is None else since) if context.calendar else 0.0
    origin = units["installed"]
    if context.calendar:
        origin = origin.fillna(units["opened"]).fillna(units["first"].where(own_start))
        if since is None and origin.isna().any():
            context.audit.ask("no_since", "since")
    open_start, open_end = origin.isna(), units["last_seen"].isna() & ~own_end
    origin = origin.fillna(common_start)
    # In a list of ages each unit has its own clock, so nothing but its last record shows how far it got.
    own_clock = not context.calendar and rows["end"].isna().all() and units["closed"].any()
    if as_of is None and open_end.any():
        context.audit.ask("no_end_own" if own_clock else "no_end", "as_of", count=int(units["count"][open_end].sum()))
    last = units["last"].fillna(units["log_last"]) if own_clock else units["log_last"]
    watches = units.assign(
        origin=origin,
        opener=units["first"].where(own_start),
        to=units["last_seen"].fillna(units["last"].where(own_end)).fillna(last if as_of is None else as_of),
        **{"from": origin.mask(own_start, units["first_end"])},
    )
    if context.calendar and context.options.watch is None:
        doubt_common_watch(rows, units[open_start], units[open_end], context)
        if since is None:
            doubt_early_years(rows, watches[units["opened"].isna()], context)
    watches = _in_windows(watches, rows, context)
    watches = watches.assign(to=watches["to"].clip(upper=as_of), **{"from": watches["from"].clip(lower=since)})
    if since is not None and not (watches["to"] > watches["from"]).any():
        raise InputError(f"--since {context.options.since} is not before the end of the records. Give an earlier one.")
    lasting = watches["to"] > watches["from"]
    watched = lasting.groupby([watches[name] for name in MACHINE]).transform("any")
    watches = watches[lasting | (~watched & ~watches.duplicated(MACHINE))]
    return watches.assign(to=watches[["from", "to"]].max(axis=1)).reset_index(drop=True)


def _units(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each machine, with the moments that bear on its watch.

    `first` is the start of its first record, and `first_end` is when it worked again if that was a repair.
    `first_ending` is its earliest `last_seen`. All the moments in its rows lie from `earliest` to `latest`.
    """
    machine, start, end = (rows[name].to_numpy() for name in ("machine", "start", "end"))
    installed, last_seen, kind = rows["installed"].to_numpy(), rows["last_seen"].to_numpy(), rows["kind"]
    size = machine.max(initial=-1) + 1

    def extreme(choice: np.ufunc, moments: Array, among: ArrayLike = True) -> Array:
        """The earliest or latest of each machine's finite moments `among` the rows."""
        found, usable = np.full(size, np.nan), np.isfinite(moments) & np.asarray(among)
        choice.at(found, machine[usable], moments[usable])
        return found

    first = extreme(np.fmin, start)
    opening = start == first[machine]
    ended = opening & (kind == "repair") & np.isfinite(end)
    latest_moments = [extreme(np.fmax, moments) for moments in (start, end, installed)]
    columns = {
        "installed": extreme(np.fmin, installed),
        "last_seen": np.fmax(extreme(np.fmax, last_seen), extreme(np.fmax, start, kind == "closes")),
        "first": first,
        "first_end": np.fmax(extreme(np.fmax, end, ended), extreme(np.fmax, start, opening & ~ended)),
        "last": np.fmax.reduce(latest_moments),
        "opened": extreme(np.fmin, start, kind == "opens"),
        "reopened": extreme(np.fmax, start, kind == "opens"),
        "reinstalled": latest_moments[-1],
        "first_ending": extreme(np.fmin, last_seen),
        "earliest": np.fmin.reduce([first, *(extreme(np.fmin, moments) for moments in (end, installed, last_seen))]),
        "latest": np.fmax.reduce([*latest_moments, extreme(np.fmax, last_seen)]),
    }
    logged = np.flatnonzero(np.bincount(machine))
    names = with_plain_names(columns_of(rows, ["machine", *MACHINE]).iloc[one_row_of_each_kind(machine)[logged]])
    units = names.reset_index(drop=True).assign(**{name: values[logged] for name, values in columns.items()})
    latest = np.fmax(units["reopened"], units["reinstalled"])
    again = (units["reopened"] > units["opened"]) | (units["reinstalled"] > units["installed"])
    # A window that opens as another closes continues it.
    still_open = (latest > units["last_seen"]) | (again & (latest == units["last_seen"]))
    return units.assign(
        closed=units["last_seen"].notna().to_numpy(),
        last_seen=units["last_seen"].mask(still_open).to_numpy(),
        count=1.0,
    )


def _with_unlisted(units: pd.DataFrame, rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    listed = units.groupby("group").size()
    sizes = populations(rows, context)
    unlisted = (sizes.set_axis(sizes.index.astype(object)) - listed).dropna()
    for group in unlisted.index[unlisted < 0]:
        members = rows[rows["group"] == group].drop_duplicates("unit")
        context.refuse(
            members.tail(1),
            "over_population",
            listed=int(listed[group]),
            population=int(listed[group] + unlisted[group]),
        )
    extra = unlisted[unlisted > 0].rename("count").rename_axis("group").reset_index()
    extra = extra.assign(unit="", machine=-1 - np.arange(len(extra)), closed=False)
    return pd.concat([units, extra], ignore_index=True) if len(extra) else units


def _with_log_ends(units: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The first and last moments of each unit's group."""
    first, last = units["earliest"], units["latest"]
    if context.calendar:
        last = last.clip(upper=context.latest)
    return units.assign(
        log_first=first.groupby(units["group"]).transform("min").fillna(first.min()),
        log_last=last.groupby(units["group"]).transform("max").fillna(last.max()),
    )


def _own_ends(units: pd.DataFrame, context: Context) -> tuple[pd.Series, pd.Series]:
    """Under --watch each: the units whose watch begins with their first record, and those that end with their last."""
    logged = units["first"].notna() & (context.options.watch == "each")
    if logged.any():
        context.audit.note("watch_each")
    log_start = units["first"].min() if context.since is None else context.since
    return logged & units["opened"].isna() & ~(units["installed"] >= log_start), logged


def _in_windows(watches: pd.DataFrame, rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """Rows that open and close a watch cut it into windows, and so do several spells of one unit in a register."""
    in_windows = watches["opened"].notna() | (watches["reinstalled"] > watches["first_ending"])
    marks = _marks(with_plain_names(rows[rows["machine"].isin(watches["machine"][in_windows])]))
    if marks.empty:
        return watches
    before = marks.groupby(MACHINE)["opens"].shift()
    again = marks["opens"] & before.eq(True)
    context.fault(marks, again & (marks["kind"] == "opens"), "opened_twice")
    marks = marks[~again].assign(window=lambda kept: kept.groupby(MACHINE)["opens"].cumsum())
    windows = (
        marks.assign(opening=marks["at"].where(marks["opens"]), closing=marks["at"].mask(marks["opens"]))
        .groupby([*MACHINE, "window"])[["opening", "closing"]]
        .max()
    )
    watches = watches.merge(windows.reset_index(), on=MACHINE, how="left")
    if gaps := int(watches.duplicated(MACHINE).sum()):
        context.audit.note("windows", count=gaps)
    return watches.assign(
        to=watches["closing"].fillna(watches["to"]),
        opener=watches["opener"].where(watches["opening"].isna()),
        **{"from": watches["opening"].fillna(watches["from"])},
    )


def _marks(rows: pd.DataFrame) -> pd.DataFrame:
    """The moments `at` which watches open and close, from the rows of units that have more than a single plain one."""
    by_rows = (rows["kind"] == "opens").groupby(rows["machine"]).transform("any")
    opening = rows["start"].where(rows["kind"] == "opens").fillna(rows["installed"].where(~by_rows))
    closing = rows["start"].where(rows["kind"] == "closes").fillna(rows["last_seen"])
    named = rows[[*MACHINE, "file", "row", "kind"]]
    marks = pd.concat(
        [named.assign(at=at, opens=opens) for at, opens in ((opening, True), (closing, False))],
        ignore_index=True,
    )
    marks = marks.dropna(subset="at").drop_duplicates([*MACHINE, "at", "opens"])
    # A window that opens as another closes continues it.
    return marks.drop_duplicates([*MACHINE, "at"], keep=False).sort_values([*MACHINE, "at"])


def window_of(events: pd.DataFrame, windows: pd.DataFrame, opening: str, by: str) -> np.ndarray:
    """For each event, the position of its unit's last window that had opened by its `start`; or else of the first.

    The column `by` tells the units apart in both tables.
    """
    if windows[by].is_unique:
        return pd.Index(windows[by]).get_indexer(pd.Index(events[by]))
    listed = windows[[by]].assign(position=np.arange(len(windows))).astype({by: events[by].dtype})
    listed["start"] = windows[opening].where(windows.duplicated(by), -np.inf).astype(float)
    ordered = events[[by, "start"]].assign(event=np.arange(len(events))).sort_values("start")
    found = pd.merge_asof(ordered, listed.sort_values("start"), on="start", by=by)
    return found.sort_values("event")["position"].to_numpy(dtype=int)
