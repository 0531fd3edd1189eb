"""Logs of work orders: beside the last release and a bare read, and through the buckets on one worker and on two."""

import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks import records
from benchmarks.clock import Row, faster, longer, shown, usage
from benchmarks.commands import LIFELAW, analyze, bare_read, last_release, memory

_FLAGS = ("--repairable", "--by", "class", "--forecast")
_PROJECT = '[datasets.orders]\nfiles = "data/raw/*.csv"\nrepairable = true\nby = "class"\nsettle = 0\nworkers = {}\n'


def beside_the_last_release(folder: Path) -> Iterator[Row]:
    release = last_release(folder)
    for orders in (100_000, 1_000_000):
        file, work = records.work_orders(folder / "orders.csv", orders), f"{orders:,} work orders in 30 classes"
        ours, theirs = analyze(file, *_FLAGS, "--workers", 1), analyze(file, *_FLAGS, environment=release)
        yield faster(work, ours.cpu, "the last release", theirs.cpu)
        yield memory("The same: memory", ours, "the last release", theirs)
        yield longer("The same", ours.cpu, "a bare `pyarrow.csv` read", bare_read(file).cpu)


def maintenance_plan(folder: Path) -> Iterator[Row]:
    file = records.work_orders(folder / "orders.csv", 100_000)
    ours = usage([LIFELAW, "plan", "maintenance", file, "--by", "class", "--out", folder / "plan"])
    yield longer("A plan from 100,000 orders with free text", ours.cpu, "a bare read", bare_read(file).cpu)


def ten_million(folder: Path) -> Iterator[Row]:
    """`lifelaw run`, whose flow is a process of its own, beside Prefect's server and any workers."""
    project = folder / "plant"
    records.exports_of_orders(project / "data/raw", 10_000_000, files=20, machines=20_000)
    for workers in (1, 2):
        (project / "lifelaw.toml").write_text(_PROJECT.format(workers))
        seconds, largest, together = _watched([LIFELAW, "run", project, "--force"])
        (run,) = (project / "reports/orders").glob("*Z")
        (run / "result.json").rename(folder / f"result_{workers}.json")
        # Otherwise the second run would be compared with the first.
        for kept in ("reports", "data/processed"):
            (project / kept).rename(folder / f"{Path(kept).name}_{workers}")
        work = f"10,000,000 orders, workers: {workers}"
        yield Row(work, f"{shown(seconds)}, {largest:.2f} GB", f"all its processes, {together:.2f} GB", "—")
    assert (folder / "result_1.json").read_bytes() == (folder / "result_2.json").read_bytes()


def _watched(command: list[object]) -> tuple[float, float, float]:
    """The CPU time of a command with all its children, and the peak gigabytes of the largest and of all together."""
    seconds: dict[int, float] = {}
    largest = together = 0
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=sys.stderr) as running:
        parent = psutil.Process(running.pid)
        while running.poll() is None:
            with suppress(psutil.Error):
                family = [parent, *parent.children(recursive=True)]
                sizes = [process.memory_info().rss for process in family]
                largest, together = max(largest, *sizes), max(together, sum(sizes))
                seconds |= {process.pid: sum(process.cpu_times()[:2]) for process in family}
            time.sleep(0.1)
    assert running.returncode == 0
    return sum(seconds.values()), largest / 2**30, together / 2**30
