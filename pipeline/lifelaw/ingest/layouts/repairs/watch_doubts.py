"""Signs that machines were not watched for as long as is assumed. Idle years that never were would pass for a trend."""

import numpy as np
import pandas as pd
from scipy import special

from lifelaw.ingest.cells.dates import shown_date
from lifelaw.ingest.layouts.context import Context
from lifelaw.ingest.questions import quoted
from lifelaw.support.errors import OptionValues

# Records of one unit within one of this many periods count once, so that a burst is no evidence.
_PERIODS = 50
# The test is conservative, so its level is generous. It is stricter where the user has given that end of the records.
_LEVEL, _LEVEL_IF_GIVEN = 0.05, 0.005
# Where the records show no trend, only the clearest evidence counts, with a wait that is worth this share of the log.
_STRICTER, _LEAST_EXCESS = 0.02, 0.05
_TREND_Z = 2
_UNITS_NAMED = 4
# Of the time watched, the share before the log's first record that is warned of, and that which bars a verdict.
_STRAY_SHARE = 0.1
_SILENT_SHARE, _SILENT_SHARE_IN_DOUBT = 0.15, 0.5
_FAILURES_MISSED = 10
_FEWEST_DAYS = 20
_SILENCE_LEVEL, _TIMES_NEXT_LONGEST = 1e-4, 3
# Absent machines are spoken of if they would lengthen the time between failures by over a quarter.
_FEWEST_SINGLES, _ABSENT_SHARE = 8, 0.25


def doubt_common_watch(rows: pd.DataFrame, starting: pd.DataFrame, ending: pd.DataFrame, context: Context) -> None:
    """Of the units that are taken to be `starting` with their group's log, and of those `ending` with it."""
    in_time = rows["start"].between(context.since or -np.inf, context.as_of or np.inf)
    groups = sorted(rows.groupby("group", observed=True).indices.items())
    sides = (("late_first", starting, 1, context.options.since), ("early_last", ending, -1, context.options.as_of))
    for key, units, direction, given in sides:
        late, names = [], units.set_index("machine")["unit"]
        is_tested = (in_time & rows["machine"].isin(units["machine"])).to_numpy()
        for group, positions in groups:
            machines, days = (rows[name].to_numpy()[positions[is_tested[positions]]] for name in ("machine", "start"))
            if found := _latecomers(machines, direction * days, _LEVEL_IF_GIVEN if given else _LEVEL):
                context.doubted_watches.add(str(group))
                late += [f"{names[unit]}: {shown_date(np.floor(direction * day))}" for unit, day in found.items()]
        if late:
            context.audit.ask(key, "watch", [{"watch": "each"}], units=quoted(late, _UNITS_NAMED))


def _latecomers(units: np.ndarray, days: np.ndarray, level: float) -> dict[int, float]:
    """The first days of the units that began late, if the fleet cannot have had a common start.

    With one, each unit's n records are drawn from the fleet's own spread in time, whatever its trend and the unit's
    rate. The share of all records that precede its first is then Beta(1, n). The test is of the sum of these shares,
    for a fleet that grew, and of the least likely one, for a single newcomer.
    """
    if not (days.size and days.max() > days.min()):
        return {}
    period = np.floor(_PERIODS * (days - days.min()) / (days.max() - days.min())).astype(int)
    number, names = pd.factorize(units, sort=True)
    has_record = np.zeros((names.size, _PERIODS + 1), dtype=bool)
    has_record[number, period] = True
    in_period, n = has_record.sum(axis=0), has_record.sum(axis=1)
    records, mean_rank = in_period.sum(), np.cumsum(in_period) - (in_period - 1) / 2
    first = mean_rank[has_record.argmax(axis=1)] / (records + 1)
    if len(n) < 2 or n.max() < 2:
        return {}
    excess, weight, chance = first - 1 / (n + 1), np.sqrt(n - 1), (1 - first) ** n
    z = (weight @ excess) / np.sqrt(weight**2 @ (n / ((n + 1) ** 2 * (n + 2))))
    p_value = min(special.ndtr(-z), 2 * len(n) * chance.min())
    rising = (in_period @ np.arange(_PERIODS + 1) / records / _PERIODS - 0.5) * np.sqrt(12 * records) > _TREND_Z
    clear = p_value < _STRICTER * level and excess.mean() > _LEAST_EXCESS
    if not (clear or (rising and p_value < level)):
        return {}
    latest = pd.Series(chance, names)[chance <= max(chance.min(), _LEVEL)].sort_values().index
    first_days = pd.Series(days).groupby(units).min()
    return dict(zip(latest, first_days[latest], strict=True))


def doubt_early_years(rows: pd.DataFrame, watches: pd.DataFrame, context: Context) -> None:
    """Machines may have been commissioned long before their log was kept."""
    first = rows["start"].min()
    silent = ((np.fmin(watches["to"], first) - watches["from"]).clip(lower=0) * watches["count"]).sum()
    whole = ((watches["to"] - watches["from"]).clip(lower=0) * watches["count"]).sum()
    failures = (rows["kind"] == "repair").sum()
    if silent > _SILENT_SHARE * whole and failures * silent > _FAILURES_MISSED * (whole - silent):
        since = shown_date(np.floor(first))
        in_doubt, percent = bool(silent > _SILENT_SHARE_IN_DOUBT * whole), round(100 * silent / whole)
        context.audit.ask("silent_years", "since", [{"since": since}], decisive=in_doubt, percent=percent, date=since)
        if in_doubt:
            context.doubted_watches.update(watches["group"][watches["from"] < first])


def doubt_silence(failures: pd.DataFrame, watches: pd.DataFrame, context: Context) -> None:
    """A stretch with no failure that is far longer than chance allows is likelier a gap in the log than a good spell.

    At a steady flow, the chance that any of n gaps passes k times the mean of the others is about n·exp(−k). Real logs
    have bursts and holidays, so it must also be several times the next longest, and a good share of the log.
    """
    days = np.sort(pd.unique(np.floor(failures["start"])))
    if not context.calendar or days.size < _FEWEST_DAYS or context.options.watch == "log":
        return
    edges = np.concatenate([days, [max(watches["to"].max(), days[-1])]])
    gaps = np.diff(edges)
    longest = int(gaps.argmax())
    others = np.delete(gaps, longest)
    by_chance = others.mean() * np.log(gaps.size / _SILENCE_LEVEL)
    if gaps[longest] < max(by_chance, _TIMES_NEXT_LONGEST * others.max(), _SILENT_SHARE * gaps.sum()):
        return
    first, last = shown_date(edges[longest]), shown_date(np.floor(edges[longest + 1]))
    # Whichever side has more of the failures is likelier to be the log, and a few stray rows are none.
    sides = sorted([(longest + 1, "as_of", first), (days.size - longest - 1, "since", last)], reverse=True)
    proposals: list[OptionValues] = [{name: day} for size, name, day in sides if size >= _STRAY_SHARE * days.size]
    option = next(iter(proposals[0]))
    context.audit.ask("silence", option, proposals, days=int(gaps[longest]), first=first, last=last)


def doubt_absent_machines(failures: pd.DataFrame, watches: pd.DataFrame, context: Context) -> None:
    """A log names only the machines that failed. If most did so just once, many more must not have at all.

    With f₁ machines that failed once and f₂ twice, at least f₁(f₁ − 1) / 2(f₂ + 1) never did (Chao, 1987).
    """
    counts = failures["machine"].value_counts()
    if watches["count"].sum() > len(counts) or context.options.population:
        return
    once, twice = int((counts == 1).sum()), int((counts == 2).sum())
    unseen = once * (once - 1) / (2 * (twice + 1))
    if once >= _FEWEST_SINGLES and unseen > _ABSENT_SHARE * len(counts):
        context.audit.ask("absent_machines", "population", once=once, machines=len(counts))
