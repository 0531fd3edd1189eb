"""`python -m studies` reruns every study and rewrites its table in docs/validation.md."""

import argparse
import json
import re
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from studies import coverage, outlook, rejections, selection
from studies.cells import Cell, Study

_ALL = (
    rejections.POWER,
    coverage.COVERAGE,
    outlook.ALARMS,
    outlook.FORECAST,
    outlook.CARRIED,
    selection.SELECTION,
    rejections.LEVEL,
    rejections.COMPOSITE_LEVEL,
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
    counts = Counter(json.loads(file.read_text()))
    print(f"{name}: {cell.row}, {cell.column}: {STUDIES[name].show(counts)}", flush=True)
    return counts


def _table(study: Study, counts: list[Counter[str]]) -> str:
    shown = {(cell.row, cell.column): study.show(each) for cell, each in zip(study.cells, counts, strict=True)}
    rows, columns = (list(dict.fromkeys(names)) for names in zip(*shown, strict=True))
    lines = [[study.corner, *columns], ["---"] * (len(columns) + 1)]
    lines += [[row, *(shown.get((row, column), "") for column in columns)] for row in rows]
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
            table = _table(STUDIES[name], [job.result() for job in jobs])
            marked = re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)
            page.write_text(marked.sub(table, page.read_text("utf-8"), count=1), "utf-8")


if __name__ == "__main__":
    main()
