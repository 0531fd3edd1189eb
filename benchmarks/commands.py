"""Whole processes: start-up, a long log, many groups, and two workers."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from benchmarks.clock import Row, Usage, shown, usage

_LIFELAW = Path(sys.executable).with_name("lifelaw")
_IMPORTS = (
    "import numpy, pandas, pyarrow.csv, pyarrow.compute, pyarrow.parquet, scipy.stats, pandera.pandas, pydantic, "
    "lifelines, jinja2, tqdm, matplotlib.figure, matplotlib.backends.backend_svg"
)


def _analyze(file: Path, *flags: object, runs: int = 1) -> Usage:
    return usage([_LIFELAW, "analyze", file, "--out", file.with_suffix(""), *map(str, flags)], runs)


def _ages(file: Path, groups: int, units: int) -> Path:
    rng = np.random.default_rng(1)
    life, end = 1000 * rng.weibull(1.5, groups * units), rng.uniform(500, 2500, groups * units)
    columns = {
        "lot": np.repeat(np.arange(groups), units),
        "time": np.minimum(life, end).round(2),
        "failed": life <= end,
    }
    pd.DataFrame(columns).to_csv(file, index=False)
    return file


def dated_log(file: Path, rows: int) -> Path:
    rng = np.random.default_rng(1)
    installed = np.datetime64("2018-01-01") + rng.integers(0, 2500, rows)
    failed_on, end = installed + np.ceil(4000 * rng.weibull(1.4, rows)).astype(int), np.datetime64("2025-01-01")
    columns = {
        "unit": np.char.add("SN", rng.permutation(rows).astype("U8")),
        "installed": installed,
        "failed_on": pa.array(failed_on, mask=failed_on > end),
        "last_seen": np.minimum(failed_on, end),
    }
    pyarrow.csv.write_csv(pa.table(columns), file, pyarrow.csv.WriteOptions(quoting_style="none"))
    return file


def _at_most(work: str, ours: float, name: str, theirs: float, target: float) -> Row:
    return Row(
        work, shown(ours), f"{name}, {shown(theirs)}", f"{ours / theirs:.3g}", f"≤ {target}", ours / theirs <= target
    )


def _tenfold(what: str, large: Usage, small: Usage) -> Iterator[Row]:
    yield _at_most(f"Ten times the {what}: time", large.cpu, "a tenth", small.cpu, 12)
    ratio = large.gigabytes / small.gigabytes
    yield Row(
        f"Ten times the {what}: memory",
        f"{large.gigabytes:.2f} GB",
        f"a tenth, {small.gigabytes:.2f} GB",
        f"{ratio:.3g}",
        "≤ 12",
        ratio <= 12,
    )


def start_up(folder: Path) -> Iterator[Row]:
    ours, imports = _analyze(_ages(folder / "lives.csv", 1, 100), runs=3), usage([sys.executable, "-c", _IMPORTS], 3)
    yield _at_most("`analyze` with its report, 100 lives", ours.cpu, "importing its libraries", imports.cpu, 2)


def long_log(folder: Path) -> Iterator[Row]:
    file = dated_log(folder / "log.csv", 5_000_000)
    ours, tenth = _analyze(file), _analyze(dated_log(folder / "short.csv", 500_000))
    bare = usage([sys.executable, "-c", "import sys, pyarrow.csv; pyarrow.csv.read_csv(sys.argv[1])", file], 3)
    yield _at_most("5,000,000-row log to a report", ours.cpu, "a bare `pyarrow.csv` read", bare.cpu, 10)
    yield Row("The same: memory", f"{ours.gigabytes:.2f} GB", "", "", "< 2.5 GB", ours.gigabytes < 2.5)
    yield from _tenfold("rows", ours, tenth)


def many_groups(folder: Path) -> Iterator[Row]:
    """Two workers are judged by the clock on the wall, so this needs two idle cores."""
    file, tenth = _ages(folder / "many.csv", 1000, 20), _ages(folder / "some.csv", 100, 20)
    one = _analyze(file, "--by", "lot")
    result = (folder / "many" / "result.json").read_bytes()
    two = _analyze(file, "--by", "lot", "--workers", 2)
    assert result == (folder / "many" / "result.json").read_bytes()
    yield from _tenfold("groups", one, _analyze(tenth, "--by", "lot"))
    ratio = one.wall / two.wall
    yield Row(
        "1,000 groups on two workers (wall time)",
        shown(two.wall),
        f"one, {shown(one.wall)}",
        f"{ratio:.3g}",
        "≥ 1.6",
        ratio >= 1.6,
    )
