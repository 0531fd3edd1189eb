"""A study is a table of cells. Each repeats one seeded trial and counts its outcomes."""

import zlib
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

Trial = Callable[[np.random.Generator], Iterable[str]]


@dataclass(frozen=True)
class Cell:
    row: str
    column: str
    trial: Trial
    samples: int

    def run(self, samples: int | None = None) -> Counter[str]:
        rng = np.random.default_rng(zlib.crc32(f"{self.row}/{self.column}".encode()))
        return Counter(outcome for _ in range(samples or self.samples) for outcome in self.trial(rng))


@dataclass(frozen=True)
class Study:
    """`show` turns a cell's counts into its text in the table."""

    name: str
    corner: str
    cells: list[Cell]
    show: Callable[[Counter[str]], str]


def percent(counts: Counter[str], outcome: str, of: str = "counted") -> str:
    return f"{100 * counts[outcome] / counts[of]:.1f}" if counts[of] else "—"
