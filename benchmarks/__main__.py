"""`python -m benchmarks` prints the table of docs/performance.md."""

import argparse
import os
import tempfile
import warnings
from pathlib import Path
from types import ModuleType


def _fitting() -> ModuleType:
    """The parts that need the peers, which the others can do without."""
    from benchmarks import fitting

    return fitting


def main() -> None:
    # CPU time would otherwise count the idle spinning of the linear algebra's threads.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    from benchmarks import commands, snapshots, work_orders

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        parts = {
            "small": lambda: _fitting().fits(100),
            "large": lambda: _fitting().fits(1_000_000, ("weibull", "exponential", "lognormal", "gamma")),
            "test": lambda: _fitting().fit_test(),
            "analysis": lambda: _fitting().whole_analysis(),
            "release": lambda: commands.beside_the_last_release(folder),
            "orders": lambda: work_orders.beside_the_last_release(folder),
            "plan": lambda: work_orders.maintenance_plan(folder),
            "buckets": lambda: work_orders.ten_million(folder),
            "log": lambda: commands.long_log(folder),
            "snapshots": lambda: snapshots.rows(scratch=folder),
            "workers": lambda: commands.workers_unasked(folder),
        }
        parser = argparse.ArgumentParser(description=__doc__)
        parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
        warnings.simplefilter("ignore")
        print("| Work | lifelaw | Against | Ratio |\n| --- | --- | --- | --- |")
        for part in parser.parse_args().parts:
            for row in parts[part]():
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
