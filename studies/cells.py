"""A study is a table of cells. Each repeats one seeded trial and counts its outcomes."""

import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lifelaw.analysis.lives.sample import Sample
from lifelaw.analysis.steps import all_steps, batched
from lifelaw.lifetimes import Lifetimes
from lifelaw.options import Options
from lifelaw.result import Group

# A trial tells, of each outcome that it can judge, whether it happened; or gives an amount, which is summed.
Outcomes = Mapping[str, bool | float]
Trial = Callable[[np.random.Generator], Outcomes]
# The counts of each cell, by its row and column.
Counts = Mapping[tuple[str, str], Counter[str]]
Rows = Iterable[Iterable[str]]

_BATCH = 50


@dataclass(frozen=True)
class Cell:
    row: str
    column: str
    trial: Trial
    samples: int

    def run(self, samples: int | None = None) -> Counter[str]:
        """Each outcome's count, and under "NAME?" the number of trials that judged it."""
        rng = np.random.default_rng(zlib.crc32(f"{self.row}/{self.column}".encode()))
        counts: Counter[str] = Counter()
        for outcomes in self.trials(samples or self.samples, rng):
            for name, happened in outcomes.items():
                counts[name] += happened if isinstance(happened, float) else bool(happened)  # type: ignore[assignment]
                counts[f"{name}?"] += 1
        return counts

    def trials(self, samples: int, rng: np.random.Generator) -> Iterable[Outcomes]:
        return (self.trial(rng) for _ in range(samples))


@dataclass(frozen=True)
class BatchCell(Cell):
    """Its `trial` makes many samples at once, which the solver takes far sooner than one by one."""

    trial: Callable[[int, np.random.Generator], Iterable[Outcomes]]

    def trials(self, samples: int, rng: np.random.Generator) -> Iterable[Outcomes]:
        for done in range(0, samples, _BATCH):
            yield from self.trial(min(_BATCH, samples - done), rng)


@dataclass(frozen=True)
class AnalysisCell(Cell):
    """`draw` makes each sample, all are analysed as the groups of one run, and `trial` judges each one's result."""

    trial: Callable[[Group, np.random.Generator], Outcomes]
    draw: Callable[[np.random.Generator], Lifetimes]
    options: Options

    def trials(self, samples: int, rng: np.random.Generator) -> Iterable[Outcomes]:
        drawn = [self.draw(rng) for _ in range(samples)]
        # A seed for each batch, so that the luck of one set of resamples is not shared by all.
        for work in batched([Sample("all", lives, {}, lives.select(~lives.failed)) for lives in drawn]):
            groups = all_steps(work, replace(self.options, seed=int(rng.integers(2**31))))
            yield from (self.trial(group, rng) for group in groups)


@dataclass(frozen=True)
class Study:
    """`tables` turn the counts into rows of text, each under the name that marks its place in the docs."""

    name: str
    cells: list[Cell]
    tables: Mapping[str, Callable[[Counts], Rows]]

    def cell(self, row: str, column: str) -> Cell:
        return next(cell for cell in self.cells if (cell.row, cell.column) == (row, column))


def grid(name: str, corner: str, cells: list[Cell], show: Callable[[Counter[str]], str]) -> Study:
    """A study with one table, in which `show` gives each cell's figure."""
    return Study(name, cells, {name: partial(grid_table, corner, show)})


def grid_table(corner: str, show: Callable[[Counter[str]], str], counts: Counts) -> Rows:
    rows, columns = (list(dict.fromkeys(names)) for names in zip(*counts, strict=True))
    yield [corner, *columns]
    for row in rows:
        yield [row, *(show(counts[row, column]) if (row, column) in counts else "" for column in columns)]


def listing(name: str, keys: Sequence[str], cells: list[Cell], headings: Mapping[str, str]) -> Study:
    """A study with one table, which has a row for each cell and a column for each outcome in `headings`.

    `keys` head the names of the cell's row and column. With only one, the column's name is not shown.
    """

    def table(counts: Counts) -> Rows:
        yield [*keys, *headings.values()]
        for names, counted in counts.items():
            yield [*names[: len(keys)], *(percent(counted, outcome) for outcome in headings)]

    return Study(name, cells, {name: table})


def share(counts: Counter[str], outcome: str) -> float:
    return counts[outcome] / counts[f"{outcome}?"] if counts[f"{outcome}?"] else np.nan


def percent(counts: Counter[str], outcome: str) -> str:
    return f"{100 * share(counts, outcome):.1f}" if counts[f"{outcome}?"] else "—"
