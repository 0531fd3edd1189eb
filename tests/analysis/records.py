"""Small made-up records, in the forms that the analysis works on."""

import numpy as np
import pandas as pd

from lifelaw.analysis.histories import Failures, Histories
from lifelaw.analysis.repairable.fleet import fleets_of


def day(date):
    return np.asarray(date, dtype="datetime64[D]").astype(float)


def ends(value):
    return [value.estimate, value.lower, value.upper]


def lives(age, failed=False, *, upper=None, entry=0, count=1, origin=np.nan, days=None, **factors):
    """A failure is at `age`, or between that and `upper`."""
    age = np.asarray(age, dtype=float)
    failed, upper, entry, count, origin = (
        np.full(age.size, each, dtype=float) for each in (failed, age if upper is None else upper, entry, count, origin)
    )
    row = np.flatnonzero(failed)
    failures, names = Failures(row, age[row], upper[row], count[row]), pd.Series([f"u{n}" for n in range(age.size)])
    return Histories(
        entry=entry,
        exit=age,
        count=count,
        origin=origin,
        failures=failures,
        in_service=count * (1 - failed),
        names=names,
        factors=pd.DataFrame(factors),
        days_per_unit=days,
    )


def fleet(watches, outages=(), days=None, name="all", doubted=(), costs=None):
    """A watch is (unit, start, end[, count, origin]), and an outage (unit, start[, end, kind, mode])."""
    rows = [
        {"kind": "watch", "count": 1.0, "origin": 0.0}
        | dict(zip(("unit", "start", "end", "count", "origin"), each, strict=False))
        for each in watches
    ]
    rows += [
        {"kind": "repair", "count": 1.0, "mode": ""}
        | dict(zip(("unit", "start", "end", "kind", "mode"), each, strict=False))
        for each in outages
    ]
    records = pd.DataFrame(rows, columns=["unit", "kind", "mode", "origin", "start", "end", "count"])
    records = records.astype({"origin": float, "start": float, "end": float, "count": float}).assign(group=name)
    if costs is not None:
        records["cost"] = [np.nan] * len(watches) + list(costs)
    return fleets_of(records, days, doubted=doubted)[0]


def machines(counts, length=100, name="all"):
    """Each is watched from new, and its failures are evenly spread."""
    lengths = np.full(len(counts), length, dtype=float)
    watches = [(f"m{unit}", 0, end) for unit, end in enumerate(lengths)]
    failures = [(f"m{unit}", (k + 0.5) / n * lengths[unit]) for unit, n in enumerate(counts) for k in range(n)]
    return fleet(watches, failures, name=name)
