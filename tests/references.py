"""The public reference sets, and the fits on which R and SciPy agree."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from lifelaw import Lifetimes

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
REFERENCE = DATA / "reference"
TEXTBOOK = DATA / "textbook"
EXPECTED = json.loads((REFERENCE / "expected.json").read_text())


def reference_lives(name, group=None, mode=None, factor=1):
    table = pd.read_csv(REFERENCE / f"{name}.csv").fillna({"upper": np.inf})
    if group is not None:
        table = table[table.group == group]
    upper = table.upper if mode is None else np.where(table["mode"] == mode, table.upper, np.inf)
    return Lifetimes.from_intervals(
        table.lower * factor, upper * factor, count=table["count"], entry=table.entry * factor
    )


def reference_cases():
    """(set, group, mode, expected) for every set of lives, whole and in parts."""
    for name, expected in EXPECTED.items():
        if "mcf" not in expected:
            yield name, None, None, expected
            yield from ((name, group, None, part) for group, part in expected.get("groups", {}).items())
            yield from ((name, None, mode, part) for mode, part in expected.get("modes", {}).items())
