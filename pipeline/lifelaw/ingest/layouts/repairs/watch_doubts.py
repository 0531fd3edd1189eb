"""Signs that machines were not watched for as long as is assumed. Idle years that never were would pass for a trend."""

import numpy as np
import pandas as pd
from scipy import special

from lifelaw.ingest.cells.dates import shown_date
from lifelaw.ingest.layouts.context import Context
from lifelaw.ingest.questions import quoted

# Records of one unit within one of this many periods count once, so that a burst is no evidence.
_PERIODS = 50
# The test is conservative, so its level is generous. It is stricter where the user has given that end of the records.
_LEVEL, _LEVEL_IF_GIVEN = 0.05, 0.005
# Where the records show no trend, only the clearest evidence counts, with a wait that is worth this share of the log.
_STRICTER, _LEAST_EXCESS = 0.02, 0.05
_TREND_Z = 2
_UNITS_NAMED = 4
# Of the time watched, the share before the log's first record that is warned of, and that which bars a verdict.
_SILENT_SHARE, _SILENT_SHARE_IN_DOUBT = 0.15, 0.5
_FAILURES_MISSED = 10


def doubt_common_watch(rows: pd.DataFrame, starting: pd.DataFrame, ending: pd.DataFrame, context: Context) -> None:
    """Of the units that are taken to be `starting` with their group's log, and of those `ending` with it."""
    logged = rows.loc[
        rows["start"].between(context.since or -np.inf, context.as_of or np.inf), ["group", "unit", "start"]
    ]
    sides = (("late_first", starting, 1, context.options.since), ("early_last", ending, -1, context.options.as_of))
    for key, units, direction, given in sides:
        late = []
        for group, own in logged.merge(units[["group", "unit"]]).groupby("group"):
            if found := _latecomers(own["unit"], direction * own["start"], _LEVEL_IF_GIVEN if given else _LEVEL):
                context.doubted_watches.add(str(group))
                late += [f"{unit}: {shown_date(np.floor(direction * day))}" for unit, day in found.items()]
        if late:
            context.audit.ask(key, "watch", [{"watch": "each"}], units=quoted(late, _UNITS_NAMED))


def _latecomers(units: pd.Series, days: pd.Series, level: float) -> dict[str, float]:
    """The first days of the units that began late, if the fleet cannot have had a common start.

    With one, each unit's n records are drawn from the fleet's own spread in time, whatever its trend and the unit's
    rate. The share of all records that precede its first is then Beta(1, n). The test is of the sum of these shares,
    for a fleet that grew, and of the least likely one, for a single newcomer.
    """
    if not days.max() > days.min():
        return {}
    period = np.floor(_PERIODS * (days - days.min()) / (days.max() - days.min()))
    records = pd.DataFrame({"unit": units, "period": period}).drop_duplicates()
    share = records["period"].rank() / (len(records) + 1)
    first, n = share.groupby(records["unit"]).min(), records.groupby("unit").size()
    if len(n) < 2 or n.max() < 2:
        return {}
    excess, weight, chance = first - 1 / (n + 1), np.sqrt(n - 1), (1 - first) ** n
    z = (weight @ excess) / np.sqrt(weight**2 @ (n / ((n + 1) ** 2 * (n + 2))))
    p_value = min(special.ndtr(-z), 2 * len(n) * chance.min())
    rising = (records["period"].mean() / _PERIODS - 0.5) * np.sqrt(12 * len(records)) > _TREND_Z
    clear = p_value < _STRICTER * level and excess.mean() > _LEAST_EXCESS
    if not (clear or (rising and p_value < level)):
        return {}
    latest = chance[chance <= max(chance.min(), _LEVEL)].sort_values().index
    return days.groupby(units).min()[latest].to_dict()


def doubt_early_years(rows: pd.DataFrame, watches: pd.DataFrame, context: Context) -> None:
    """Machines may have been commissioned long before their log was kept."""
    first = rows["start"].min()
    silent = ((np.fmin(watches["to"], first) - watches["from"]).clip(lower=0) * watches["count"]).sum()
    whole = ((watches["to"] - watches["from"]).clip(lower=0) * watches["count"]).sum()
    failures = (rows["kind"] == "repair").sum()
    if silent > _SILENT_SHARE * whole and failures * silent > _FAILURES_MISSED * (whole - silent):
        since = shown_date(np.floor(first))
        context.audit.ask("silent_years", "since", [{"since": since}], percent=round(100 * silent / whole), date=since)
        if silent > _SILENT_SHARE_IN_DOUBT * whole:
            context.doubted_watches.update(watches["group"][watches["from"] < first])
