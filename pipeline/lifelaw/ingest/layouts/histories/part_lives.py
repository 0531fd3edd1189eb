"""The lives between renewals. A position is one part's place on one machine, and holds one life after another.

Rows are put in order by `at`, their date or else their meter reading. Ages are differences of the `clock`: the meter
if there is one, and otherwise the date.
"""

import numpy as np
import pandas as pd

from lifelaw.ingest import limits
from lifelaw.ingest.cells.dates import shown_date
from lifelaw.ingest.layouts.context import Context, factors_in
from lifelaw.ingest.layouts.histories import machines
from lifelaw.ingest.layouts.lives.dated import SEEN_LATELY_DAYS
from lifelaw.lifetimes import Array, nelson_aalen

POSITION = ["unit", "part"]
# A log that was kept from the start misses this many renewals before its first row once in 150 times.
_RENEWALS_MISSED = 5
_FEW_CHANGE = 0.2
_DIGITS = 9  # differences of dates carry rounding errors beyond these


def part_lives(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    rows = rows.assign(clock=rows["meter" if context.metered else "date"])
    units, renewals = _units(rows, context), rows[rows["renews"]]
    parts = renewals["part"].unique()
    limits.refuse_past(
        len(units) * parts.size, limits.POSITIONS, "parts on all machines", context.files[0], "Check the part column."
    )
    positions = units.reset_index().merge(pd.DataFrame({"part": parts}, dtype=object), how="cross")
    new = positions[_seen_from_new(positions, renewals, units, context)]
    starts = new[POSITION].assign(at=-np.inf, clock=0.0 if context.metered else new["installed"], failed=0.0)
    starts = pd.concat([starts, renewals], ignore_index=True) if len(starts) else renewals
    lives = _between(starts, units)
    _count_unknown_starts(lives, len(positions), context)
    lives = _measured(lives, context)
    names = machines.group_names(rows, context)
    for name in (*names, *factors_in(rows)):
        lives[name] = _description(lives, rows, name)
    lives = lives.assign(group=machines.groups_of(lives, names, context), count=1.0)
    return lives if context.metered else lives.assign(origin=lives["clock"])


def _units(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """For each machine: when it was `installed`, the `end` of its clock, and whether it is `retired`."""
    units = rows.groupby("unit").agg(installed=("installed", "min"), left=("last_seen", "max"), last=("clock", "max"))
    end = context.latest if context.as_of is None else context.as_of
    own_end = context.options.watch == "each"
    context.audit.options_used.add("watch")
    if not context.metered:
        left = np.fmax(units["left"], units["last"]).where(units["left"].notna() | own_end)
        units["end"] = left.fillna(end).clip(upper=end)
        return units[~(units["installed"] > end)].assign(retired=lambda kept: kept["end"] < end - SEEN_LATELY_DAYS)
    if context.as_of is not None and not context.calendar and not own_end:
        return units.assign(end=context.as_of, retired=False)
    read_since = units["last"] > rows[rows["renews"]].groupby("unit")["clock"].max().reindex(units.index).fillna(-1)
    if not read_since.any() and not own_end:
        context.audit.warn("last_readings")
    return units.assign(end=units["last"], retired=units["left"] < end - SEEN_LATELY_DAYS)


def _between(starts: pd.DataFrame, units: pd.DataFrame) -> pd.DataFrame:
    """Each start with the renewal that follows it, or else with the end of its machine's records."""
    lives = starts.sort_values([*POSITION, "at", "clock"], ignore_index=True)
    following = lives.groupby(POSITION)[["clock", "failed", "mode"]].shift(-1)
    running = ~lives.duplicated(POSITION, keep="last")
    return lives.assign(
        running=running,
        ends_unknown_life=~lives.duplicated(POSITION) & np.isfinite(lives["at"]),
        began_with_failure=lives["failed"] == 1,
        end=following["clock"].mask(running, lives["unit"].map(units["end"])),
        failed=following["failed"] == 1,
        mode=following["mode"].fillna(""),
        retired=~running | lives["unit"].map(units["retired"]).eq(True),
    )


def _seen_from_new(positions: pd.DataFrame, renewals: pd.DataFrame, units: pd.DataFrame, context: Context) -> pd.Series:
    """The positions whose first life counts: the records reach back to their machine's commissioning."""
    since, installed = context.since, positions["installed"]
    if not context.calendar:
        return pd.Series(since == 0, positions.index)
    if since is not None:
        return installed >= since
    first = np.floor(renewals["at"].min())
    if (installed < first).any():
        dated = renewals.assign(clock=renewals["date"])
        lives = _between(dated, units.assign(end=context.latest))
        missed = sum(
            _cumulative_hazard(own, first - installed[positions["part"] == part].dropna().to_numpy()).sum()
            for part, own in lives.groupby("part")
        )
        reach_back = missed < _RENEWALS_MISSED
        first = installed.min() if reach_back else first
        context.audit.ask("from_commissioning" if reach_back else "from_first_row", "since", date=shown_date(first))
    return installed >= first


def _cumulative_hazard(lives: pd.DataFrame, ages: Array) -> Array:
    """Nelson and Aalen's, of a renewal for any reason."""
    length = (lives["end"] - lives["clock"]).to_numpy()
    order = np.argsort(length)
    hazard = nelson_aalen(~lives["running"].to_numpy()[order], np.arange(length.size, 0.0, -1))
    return np.append(0, hazard)[np.searchsorted(length[order], ages)]


def _count_unknown_starts(lives: pd.DataFrame, positions: int, context: Context) -> None:
    ended = lives[lives["ends_unknown_life"]]
    context.leave_out("unknown_start", len(ended), ended["began_with_failure"].sum())
    context.leave_out("never_renewed", positions - len(lives.drop_duplicates(POSITION)))
    if untouched := int((lives["running"] & np.isinf(lives["at"])).sum()):
        context.audit.note("original_parts", count=untouched)


def _measured(lives: pd.DataFrame, context: Context) -> pd.DataFrame:
    unread = (lives["end"] - lives["clock"]).isna()
    context.leave_out("no_reading", unread.sum(), lives["failed"][unread].sum())
    lives = lives[~unread]
    since = context.since if context.metered != context.calendar else None
    if since is not None:
        earlier = lives["end"] < since
        context.leave_out("ended_earlier", earlier.sum(), lives["failed"][earlier].sum())
        lives = lives[~earlier]
    age = (lives["end"] - lives["clock"]).clip(lower=0).round(_DIGITS)
    entry = 0 * age if since is None else (since - lives["clock"]).clip(lower=0).round(_DIGITS)
    if not context.metered:
        same_day = lives["failed"] & (age == 0)
        context.tally["same_day"] += int(same_day.sum())
        age = age.mask(same_day, 0.5)
    # A failure at the very start of the records was watched for half of a day, or of the meter's unit.
    entry = entry.mask(lives["failed"] & (entry >= age), (age - 0.5).clip(lower=0))
    lives = lives.assign(lower=age, upper=age.where(lives["failed"], np.inf), entry=entry)
    # A planned change on the day of commissioning is the fitting of the first part.
    return lives[(age > 0) | lives["failed"] | lives["running"]].reset_index(drop=True)


def _description(lives: pd.DataFrame, rows: pd.DataFrame, name: str) -> pd.Series:
    """A column's value in the row that fitted the part; or else the one that goes with the part or the machine."""
    values, known = machines.filled(lives[name]), rows[POSITION].assign(value=machines.filled(rows[name])).dropna()
    for owner in ("part", "unit"):
        owned = known[(known[owner] != "") | (owner == "unit")]
        by_owner = owned.groupby(owner)["value"].agg(["first", "nunique", "size"])
        most_changing = 0 if owner == "part" else _FEW_CHANGE * (by_owner["size"] > 1).sum()
        if (by_owner["nunique"] > 1).sum() <= most_changing:
            values = values.where(values.notna(), lives[owner].map(by_owner["first"]))
    return values
