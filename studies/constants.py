"""The studies that set the constants which no theory gives. Each tries rival values on the same samples."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from functools import partial
from types import ModuleType
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from lifelaw.analysis.drivers import model
from lifelaw.analysis.drivers.columns import column_of
from lifelaw.analysis.lives import comparison
from lifelaw.analysis.lives.log_rank import LogRank
from lifelaw.analysis.repairable import indicators
from lifelaw.calculators.plans import spares
from lifelaw.fitting.multiple import holm
from lifelaw.options import Options
from lifelaw.result import Group
from lifelaw.support.translation import Translator
from studies import drivers, fleets, plans, scenarios
from studies.cells import AnalysisCell, Cell, Counts, Outcomes, Rows, Study, percent

# Each candidate, by its name in the table, is a way to put its values in place of the module's own.
Candidates = Mapping[str, Callable[[], AbstractContextManager[Any]]]


def _values(module: ModuleType, names: tuple[str, ...], *rivals: tuple[float, ...]) -> Candidates:
    return {
        ", ".join(map(str, values)): partial(patch.multiple, module, **dict(zip(names, values, strict=True)))
        for values in rivals
    }


def _under_each(candidates: Candidates, judge: Callable[[], Outcomes]) -> Outcomes:
    outcomes = {}
    for candidate, in_place in candidates.items():
        with in_place():
            outcomes |= {f"{outcome}: {candidate}": happened for outcome, happened in judge().items()}
    return outcomes


def _study(name: str, corner: str, candidates: Candidates, cells: list[Cell], *outcomes: str) -> Study:
    """A table for each outcome, with a row for each candidate and a column for each cell."""

    def table(outcome: str, counts: Counts) -> Rows:
        yield [corner, *(f"{row}, {column}" for row, column in counts)]
        for candidate in candidates:
            yield [candidate, *(percent(cell, f"{outcome}: {candidate}") for cell in counts.values())]

    return Study(name, cells, {f"{name}-{outcome}": partial(table, outcome) for outcome in outcomes})


_INFLATIONS = _values(comparison, ("LEVEL_INFLATION", "CROSSING_INFLATION"), (0, 0), (1.1, 2.0), (2.2, 4.0), (3.3, 6.0))


def small_groups(groups: int, units: int, rng: np.random.Generator) -> Outcomes:
    """Whether each test, at 5%, finds a difference between groups that are alike."""
    test = LogRank([drivers.censored_group(1.5, units, rng) for _ in range(groups)])

    def judge() -> Outcomes:
        level, crossing = comparison.corrected_p_values(test)
        return {"level": level <= 0.05, "crossing": crossing <= 0.05}

    return _under_each(_INFLATIONS, judge)


SMALL_GROUPS = _study(
    "small-groups",
    "Constants",
    _INFLATIONS,
    [
        Cell(f"{groups} groups", f"{units} units", partial(small_groups, groups, units), 2000)
        for groups in (2, 5, 12)
        for units in (10, 20)
    ],
    "level",
    "crossing",
)

_FAILURES_USED = _values(
    model, ("FAILURES_PER_COEFFICIENT", "MORE_IF_ALL_FAILED"), (0, 0), (0.4, 0), (0, 1.0), (0.4, 1.0), (0.8, 1.0)
)
_MACHINES_USED = _values(model, ("MACHINES_PER_COEFFICIENT",), (1.0,), (1.5,), (2.0,))


def noise_factors(candidates: Candidates, records: drivers.Records, units: int, rng: np.random.Generator) -> Outcomes:
    """Whether any of six factors is blamed, none of which matters. They take 12 coefficients."""
    table: pd.DataFrame = drivers.factor_table(units, 6, rng)
    histories = records(np.ones(units), table, rng)
    columns = [column_of(name, table[name]) for name in table]
    rates = model.RateModel(histories, np.zeros(units, dtype=np.intp), columns)
    narrower = [rates.fit(set(rates.terms) - {term}) for term in rates.terms]

    def judge() -> Outcomes:
        vars(rates).pop("dispersion", None)  # it is cached, and the candidate changes it
        return {"blamed": holm([rates.p_value(rates.fit(rates.terms), fit) for fit in narrower]).min() <= 0.05}

    return _under_each(candidates, judge)


FACTOR_LIVES = _study(
    "factor-lives",
    "Constants",
    _FAILURES_USED,
    [
        Cell(
            f"{units} lives",
            failed,
            partial(noise_factors, _FAILURES_USED, partial(drivers.lives, span=span), units),
            2000,
        )
        for units, failed, span in (
            (400, "7% failed", 0.36),
            (100, "44% failed", 1.5),
            (50, "all failed", 1000),
            (100, "all failed", 1000),
        )
    ],
    "blamed",
)
FACTOR_FLEETS = _study(
    "factor-fleets",
    "Constant",
    _MACHINES_USED,
    [
        Cell(f"{units} machines", "CV 0.7", partial(noise_factors, _MACHINES_USED, drivers.machines, units), 2000)
        for units in (30, 50, 80)
    ],
    "blamed",
)

_DEGREES = _values(
    indicators, ("DEGREES_PER_REPAIR", "FEWEST_DEGREES"), (0.4, 7), (0.6, 7), (0.8, 7), (0.6, 4), (0.6, 10)
)
_USELESS = 100


def repair_tail(plant: fleets.Plant, rng: np.random.Generator) -> Outcomes:
    """Whether the bounds hold the forced downtime, and whether the upper one is uselessly far above it."""
    fleet = plant.fleet(rng)
    if len(fleet.failures) < 2:
        return {}
    tally = indicators.by_unit(fleet, Translator("en")).total("all")

    def judge() -> Outcomes:
        (whole,) = indicators.indicators(tally, fleet, 1, Options(), long_tail=True)
        bounds = whole.forced_downtime
        return {
            "covered": scenarios.holds(bounds, plant.downtime),
            "useless": (bounds.upper or 1) > _USELESS * plant.downtime,
        }

    return _under_each(_DEGREES, judge)


REPAIR_TAIL = _study(
    "repair-tail",
    "Constants",
    _DEGREES,
    [
        Cell(
            f"{4 * machines} repairs",
            f"σ = {sigma}",
            partial(repair_tail, fleets.Plant(machines, 0, repair=fleets.REPAIRS[f"lognormal, σ = {sigma}"])),
            1000,
        )
        for machines, sigma in ((1, 1), (2, 1.5), (5, 2), (25, 2))
    ],
    "covered",
    "useless",
)

_EXPONENTS: Candidates = {
    "0 (no weight)": partial(patch.object, spares, "shape_exponent", lambda surviving: 0),
    "The share surviving": partial(patch.object, spares, "shape_exponent", lambda surviving: surviving),
    "1 (full weight)": partial(patch.object, spares, "shape_exponent", lambda surviving: 1),
}


def spares_weight(truth: Any, group: Group, rng: np.random.Generator) -> Outcomes:
    """Whether the spares for 95% suffice."""
    if not group.chosen:
        return {}
    needed = plans.spares_needed(truth, rng)
    with plans.laws_of(group) as (laws, calculation):
        return _under_each(_EXPONENTS, lambda: {"enough": needed <= plans.stock(laws, calculation)})


SPARES_WEIGHT = _study(
    "spares-weight",
    "Exponent",
    _EXPONENTS,
    [
        AnalysisCell(name, f"shape {shape}", partial(spares_weight, truth), 300, partial(scheme, truth), Options())
        for name, scheme, shape in (
            ("Field fleet", scenarios.field_fleet, 1),
            ("Field fleet", scenarios.field_fleet, 1.5),
            ("40 complete lives", scenarios.complete, 1.5),
        )
        for truth in [scenarios.weibull(shape, 1000)]
    ],
    "enough",
)
