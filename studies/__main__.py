"""`python -m studies` reruns every study and rewrites its table in docs/validation.md."""

import argparse
import json
import re
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from studies import (
    constants,
    coverage,
    dated,
    drivers,
    figures,
    findings,
    fleets,
    maintenance,
    outlook,
    plans,
    rejections,
    selection,
    warranty,
    wear,
)
from studies.cells import Cell, Rows, Study

_ALL = (
    figures.FIGURES,
    figures.COMPOSITE_FIGURES,
    plans.PLANS,
    plans.REPLACEMENT,
    maintenance.PLANTS,
    wear.WEAR,
    fleets.TRENDS,
    fleets.MAINTENANCE,
    fleets.BAD_ACTORS,
    fleets.AVAILABILITY,
    drivers.FACTORS,
    drivers.PERIODS,
    drivers.CROSSING,
    rejections.POWER,
    coverage.COVERAGE,
    outlook.ALARMS,
    outlook.FORECAST,
    dated.FORECASTS,
    dated.FIXES,
    outlook.CARRIED,
    findings.FALSE,
    findings.FOUND,
    warranty.COVERAGE,
    warranty.NOTICING,
    warranty.ALARMS,
    selection.SELECTION,
    rejections.LEVEL,
    rejections.COMPOSITE_LEVEL,
    rejections.THIN_TAIL,
    constants.SMALL_GROUPS,
    constants.FACTOR_LIVES,
    constants.FACTOR_FLEETS,
    constants.REPAIR_TAIL,
    constants.SPARES_WEIGHT,
)
STUDIES = {study.name: study for study in _ALL}
_ROOT = Path(__file__).parent.parent
_COUNTS = _ROOT / "build" / "studies"


def _counts_file(study: Study, cell: Cell) -> Path:
    return _COUNTS / (re.sub(r"\W+", "-", f"{study.name} {cell.column} {cell.row}") + ".json")


def _run_cell(name: str, index: int, resume: bool) -> Counter[str]:
    cell = STUDIES[name].cells[index]
    file = _counts_file(STUDIES[name], cell)
    if not (resume and file.exists()):
        file.write_text(json.dumps(cell.run()))
    print(f"{name}: {cell.row}, {cell.column}", flush=True)
    return Counter(json.loads(file.read_text()))


def _markdown(rows: Rows) -> str:
    header, *body = (list(row) for row in rows)
    lines = [header, ["---"] * len(header), *body]
    return "".join(f"| {' | '.join(line).replace('_', ' ')} |\n" for line in lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=list(STUDIES), help=", ".join(STUDIES))
    parser.add_argument("--workers", type=int, help="processes (default: one a core)")
    parser.add_argument("--resume", action="store_true", help="keep the cells that an interrupted run finished")
    arguments = parser.parse_args()
    _COUNTS.mkdir(parents=True, exist_ok=True)
    page = _ROOT / "docs" / "validation.md"
    with ProcessPoolExecutor(arguments.workers) as pool:
        for name in arguments.studies:
            jobs = [pool.submit(_run_cell, name, index, arguments.resume) for index in range(len(STUDIES[name].cells))]
            counts = {
                (cell.row, cell.column): job.result() for cell, job in zip(STUDIES[name].cells, jobs, strict=True)
            }
            for mark, table in STUDIES[name].tables.items():
                marked = re.compile(rf"(?<=<!-- {mark} -->\n).*?(?=<!-- end -->)", re.DOTALL)
                page.write_text(marked.sub(_markdown(table(counts)), page.read_text("utf-8"), count=1), "utf-8")


if __name__ == "__main__":
    main()
