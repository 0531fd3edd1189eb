"""Writes the simulated samples into a folder: python examples/simulate_samples.py FOLDER."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

START = pd.Timestamp("2023-01-01")
EXPORTS = pd.date_range("2026-08-31", "2026-11-30", freq="ME")


def pumps(rng: np.random.Generator) -> pd.DataFrame:
    """Both models wear out. Sixty P-200 pumps installed in November 2026 are a bad batch, and fail within weeks."""
    designs = [
        ("P-100", 260, 2.2, 1700, 0, 1400),
        ("P-200", 200, 1.9, 2300, 0, 1400),
        ("P-200", 60, 1.1, 70, 1400, 1405),
    ]
    batches = []
    for model, count, shape, scale, first, last in designs:
        installed = START + pd.to_timedelta(rng.integers(first, last, count), "D")
        life = pd.to_timedelta(np.ceil(scale * rng.weibull(shape, count)), "D")
        batches.append(pd.DataFrame({"model": model, "installed": installed, "failed_on": installed + life}))
    fleet = pd.concat(batches).sort_values("installed", kind="stable", ignore_index=True)
    fleet.insert(0, "unit", [f"{number:05}" for number in fleet.index + 1])
    return fleet


def export(fleet: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    known = fleet[fleet["installed"] <= day]
    failed = known["failed_on"] <= day
    return known.assign(failed_on=known["failed_on"].where(failed), last_seen=known["failed_on"].where(failed, day))


def outages(rng: np.random.Generator) -> pd.DataFrame:
    """Eight compressors that fail at a steady rate through 2025, and are serviced every quarter."""
    causes = {"valve": (0.45, 5), "seal": (0.3, 9), "bearing": (0.15, 30), "controls": (0.1, 2)}
    rows = []
    for unit in range(1, 9):
        stops = [(2190 * quarter + 1000 + 48 * unit, 12.0, "maintenance", "") for quarter in range(4)]
        for hour in rng.uniform(0, 8700, rng.poisson(11)):
            cause = rng.choice(list(causes), p=[share for share, _ in causes.values()])
            stops.append((hour, causes[cause][1] * rng.lognormal(0, 0.6), "repair", cause))
        rows += [(f"C-{unit}", down, down + length, kind, cause) for down, length, kind, cause in sorted(stops)]
    log = pd.DataFrame(rows, columns=["unit", "down", "up", "kind", "mode"])
    for end in ("down", "up"):
        log[end] = (pd.Timestamp("2025-01-01") + pd.to_timedelta(log[end], "h")).dt.strftime("%Y-%m-%d %H:%M")
    return log


if __name__ == "__main__":
    folder, fleet = Path(sys.argv[1]), pumps(np.random.default_rng(1))
    (folder / "simulated_pumps").mkdir(parents=True, exist_ok=True)
    for day in EXPORTS:
        export(fleet, day).to_csv(folder / "simulated_pumps" / f"{day:%Y-%m}.csv", index=False, mode="x")
    outages(np.random.default_rng(2)).to_csv(folder / "simulated_compressors.csv", index=False, mode="x")
