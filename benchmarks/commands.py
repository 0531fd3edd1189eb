"""Whole processes: beside the last release, a long log, and the workers."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from benchmarks import records
from benchmarks.clock import Row, Usage, faster, longer, usage

LIFELAW = Path(sys.executable).with_name("lifelaw")
_LAST_RELEASE = "0612397"


def analyze(file: Path, *flags: object, runs: int = 1, environment: Mapping[str, str] | None = None) -> Usage:
    return usage([LIFELAW, "analyze", file, "--out", file.with_suffix(""), *map(str, flags)], runs, environment)


def bare_read(file: Path) -> Usage:
    return usage([sys.executable, "-c", "import sys, pyarrow.csv; pyarrow.csv.read_csv(sys.argv[1])", file], 3)


def last_release(folder: Path) -> dict[str, str]:
    """An environment in which the command is the last release's, compiled as an installed one is."""
    archive, tree = folder / "release.zip", folder / "release"
    if not tree.exists():
        subprocess.run(["git", "archive", "-o", archive, _LAST_RELEASE], cwd=Path(__file__).parent.parent, check=True)
        shutil.unpack_archive(archive, tree)
        subprocess.run([sys.executable, "-m", "compileall", "-q", tree / "pipeline", tree / "flows"], check=True)
    return os.environ | {"PYTHONPATH": f"{tree / 'pipeline'}{os.pathsep}{tree / 'flows'}"}


def beside_the_last_release(folder: Path) -> Iterator[Row]:
    release = last_release(folder)
    works = {
        "100 lives to a report": (records.ages(folder / "lives.csv", 1, 100), (), 7),
        "30,000-unit log in 40 groups": (records.fleet_log(folder / "fleet.csv"), ("--by", "model"), 2),
        "200 groups of 20 lives": (records.ages(folder / "lots.csv", 200, 20), ("--by", "lot"), 1),
    }
    for work, (file, flags, runs) in works.items():
        # In turns, so that a slow spell of the machine falls on both.
        ours, theirs = [], []
        for _ in range(runs):
            ours.append(analyze(file, *flags, "--workers", 1).cpu)
            theirs.append(analyze(file, *flags, environment=release).cpu)
        yield longer(work, min(ours), "the last release", min(theirs))


def long_log(folder: Path) -> Iterator[Row]:
    file = records.dated_log(folder / "log.csv", 5_000_000)
    ours, tenth = analyze(file, runs=2), analyze(records.dated_log(folder / "short.csv", 500_000))
    bare = bare_read(file)
    yield longer("5,000,000-row log to a report", ours.cpu, "a bare `pyarrow.csv` read", bare.cpu)
    yield longer("The same", ours.cpu, "a tenth of the rows", tenth.cpu)
    yield memory("The same: memory", ours, "a tenth of the rows", tenth)
    file = records.dated_log(file, 5_000_000, factors=True)
    plain, with_factors = analyze(file), analyze(file, "--factors", records.FACTORS)
    yield longer("With five more columns as `--factors`", with_factors.cpu, "leaving them unused", plain.cpu)
    yield memory("The same: memory", with_factors, "leaving them unused", plain)


def memory(work: str, ours: Usage, other: str, theirs: Usage) -> Row:
    ratio = f"{ours.gigabytes / theirs.gigabytes:.3g} times as much"
    return Row(work, f"{ours.gigabytes:.2f} GB", f"{other}, {theirs.gigabytes:.2f} GB", ratio)


def workers_unasked(folder: Path) -> Iterator[Row]:
    """They are judged by the clock on the wall, so this needs two idle cores."""
    file = records.ages(folder / "many.csv", 1000, 20)
    one = analyze(file, "--by", "lot", "--workers", 1)
    result = (folder / "many" / "result.json").read_bytes()
    unasked = analyze(file, "--by", "lot")
    assert result == (folder / "many" / "result.json").read_bytes()
    yield faster("1,000 groups of 20, with the workers that start unasked (wall time)", unasked.wall, "none", one.wall)
