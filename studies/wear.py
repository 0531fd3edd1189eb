"""Whether the bounds of `lifelaw wear` hold the true lives, under each path, when the path is not told."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from lifelaw.api.calculation import calculated
from lifelaw.calculators.wear.life import wear_life
from lifelaw.lifetimes import Array
from lifelaw.result.common import Quantity
from studies.cells import Cell, Outcomes, listing

_MEDIAN, _SPREAD, _READINGS = 1000, 0.25, 9
# The measure, by the share of its life that a unit has used.
PATHS: dict[str, Callable[[Array], Array]] = {
    "Linear, falling": lambda used: 10 - 4 * used,
    "Power 0.6, from 0": lambda used: 0.5 * used**0.6,
    "Power 1.8, from 2": lambda used: 2 + 3 * used**1.8,
    "Exponential": lambda used: 3**used,
    "Paris, m = 4": lambda used: 0.9 / (1 - 0.4375 * used),
}


def holds(bounds: Quantity, truth: float) -> bool:
    return (bounds.lower or 0) <= truth <= (bounds.upper or np.inf)


def trial(path: Callable[[Array], Array], units: int, watched: float, even: bool, rng: np.random.Generator) -> Outcomes:
    """Lives are lognormal. A reading errs by 2% of the whole change if `even`, and otherwise by 2% of itself."""
    lives = _MEDIAN * rng.lognormal(0, _SPREAD, units)
    ages = np.linspace(0, watched * _MEDIAN, _READINGS)
    # A unit is taken off the test soon after it fails.
    unit, reading = np.nonzero(ages <= 1.2 * lives[:, None])
    true = path(ages[reading] / lives[unit])
    start, limit = path(np.array([0.0, 1.0]))
    wear = true + 0.02 * rng.standard_normal(true.size) * (limit - start if even else true)
    measured = pd.DataFrame({"unit": unit.astype(str), "time": ages[reading], "wear": wear})
    answer = calculated(partial(wear_life, measured, limit), 480)
    return {
        "median": holds(answer.life, _MEDIAN),
        "b10": holds(answer.gamma_life[0], _MEDIAN * np.exp(special.ndtri(0.1) * _SPREAD)),
        "unit": holds(answer.units[0].life, lives[0]),
        "warned": bool(answer.warnings),
    }


_TESTS = {
    "5 units to 0.6 of the median life, even errors": (5, 0.6, True),
    "20 units to 0.6, errors in proportion": (20, 0.6, False),
    "20 units to 1.1, even errors": (20, 1.1, True),
}
WEAR = listing(
    "wear",
    ["True path", "Test"],
    [
        Cell(name, test, partial(trial, path, *plan), 200)
        for name, path in PATHS.items()
        for test, plan in _TESTS.items()
    ],
    {"median": "Median life", "b10": "B10 life", "unit": "One unit's life"},
)
