"""Simulated files to time the command on."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

FACTORS = "site,supplier,crew,lot,load"
_UNQUOTED = pyarrow.csv.WriteOptions(quoting_style="none")
_PARTS = ("valve", "seal", "bearing", "hose", "belt", "motor", "filter", "pump", "coupling", "sensor")
_PROBLEMS = ("leaking - replaced", "worn out - changed", "noisy - checked", "broken - repaired", "stuck - cleaned")


def ages(file: Path, groups: int, units: int) -> Path:
    rng = np.random.default_rng(1)
    life, end = 1000 * rng.weibull(1.5, groups * units), rng.uniform(500, 2500, groups * units)
    lots = np.repeat(np.arange(groups), units)
    pd.DataFrame({"lot": lots, "time": np.minimum(life, end).round(2), "failed": life <= end}).to_csv(file, index=False)
    return file


def fleet_log(file: Path, units: int = 30_000, models: int = 40) -> Path:
    """A year of a fleet in which a few models have most of the units, and about 3% fail."""
    rng = np.random.default_rng(1)
    shares = 0.82 ** np.arange(models)
    model = np.append(np.arange(models), rng.choice(models, units - models, p=shares / shares.sum()))
    shape, failing = rng.uniform(0.7, 1.8, models)[model], rng.lognormal(np.log(0.035), 0.8, models)[model]
    installed = np.datetime64("2024-01-01") + np.where(rng.random(units) < 0.7, 0, rng.integers(0, 360, units))
    life = np.minimum(365 * (rng.exponential(size=units) / failing) ** (1 / shape), 1e4)
    return _written(file, installed, life, {"model": np.char.add("M", model.astype("U2"))})


def dated_log(file: Path, rows: int, factors: bool = False) -> Path:
    rng = np.random.default_rng(1)
    installed, life = np.datetime64("2018-01-01") + rng.integers(0, 2500, rows), 4000 * rng.weibull(1.4, rows)
    more = {}
    if factors:
        levels = {"site": 3, "supplier": 4, "crew": 6, "lot": 200}
        more = {name: np.char.add("K", rng.integers(0, count, rows).astype("U3")) for name, count in levels.items()}
        more["load"] = rng.normal(50, 10, rows).round(1)
    return _written(file, installed, life, more)


def _written(file: Path, installed: np.ndarray, life: np.ndarray, more: dict[str, np.ndarray]) -> Path:
    failed_on, end = installed + np.ceil(life).astype(int), np.datetime64("2025-01-01")
    columns = {
        "unit": np.char.add("SN", np.random.default_rng(2).permutation(life.size).astype("U8")),
        "installed": installed,
        "failed_on": pa.array(failed_on, mask=failed_on > end),
        "last_seen": np.minimum(failed_on, end),
    }
    pyarrow.csv.write_csv(pa.table(columns | more), file, _UNQUOTED)
    return file


def work_orders(file: Path, orders: int) -> Path:
    pyarrow.csv.write_csv(_orders(orders), file, _UNQUOTED)
    return file


def exports_of_orders(folder: Path, orders: int, files: int, machines: int) -> None:
    """One log, with no free text, as exports that follow one another in time."""
    table, size = _orders(orders, machines).drop_columns("description"), -(-orders // files)
    folder.mkdir(parents=True)
    for number in range(files):
        pyarrow.csv.write_csv(table.slice(number * size, size), folder / f"orders_{number:02}.csv", _UNQUOTED)


def _orders(orders: int, machines: int | None = None, classes: int = 30) -> pa.Table:
    """Five years of a plant, by default with 50 orders a machine. 60% are breakdowns, and a few classes have most."""
    rng, machines = np.random.default_rng(1), machines or orders // 50
    shares = 0.9 ** np.arange(classes)
    class_of = np.append(np.arange(classes), rng.choice(classes, machines - classes, p=shares / shares.sum()))
    proneness = rng.lognormal(0, 0.4, classes)[class_of] * rng.gamma(8, size=machines)
    machine = rng.choice(machines, orders, p=proneness / proneness.sum())
    start = np.datetime64("2020-01-01T00:00") + np.sort(rng.integers(0, 5 * 365 * 24 * 60, orders))
    is_breakdown, part = rng.random(orders) < 0.6, rng.zipf(1.6, orders) % len(_PARTS)
    texts = [f"{part} {problem}" for part in _PARTS for problem in _PROBLEMS]
    columns = {
        "order": 4_000_000 + np.arange(orders),
        "machine": _named([f"M-{number:06}" for number in range(machines)], machine),
        "class": _named([f"Class {number}" for number in range(classes)], class_of[machine]),
        "type": _named(["preventive", "corrective"], is_breakdown.astype(int)),
        "start": start.astype("M8[s]"),
        "end": (start + np.ceil(rng.lognormal(5, 0.9, orders)).astype(int)).astype("M8[s]"),
        "cost": rng.lognormal(5, 1, orders).round(2),
        "description": _named(texts, part * len(_PROBLEMS) + rng.integers(0, len(_PROBLEMS), orders)),
    }
    return pa.table(columns)


def _named(names: list[str], codes: np.ndarray) -> pa.Array:
    return pa.array(names).take(codes)
