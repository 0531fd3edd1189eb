"""What drives failures: factors, periods that stand out, and curves that cross."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from lifelaw.analysis.drivers.factors import factors_of
from lifelaw.analysis.drivers.periods import with_periods
from lifelaw.analysis.histories import Failures, Histories
from lifelaw.analysis.lives.comparison import compare
from lifelaw.lifetimes import Lifetimes
from lifelaw.options import Options
from lifelaw.result import Group
from lifelaw.support.translation import Translator
from studies.cells import Cell, Outcomes, listing
from studies.scenarios import holds

_RATIO, _SHAPE = 2.0, 1.6
# Gives the units' histories, from each one's multiple of the failure rate.
Records = Callable[[Any, pd.DataFrame, np.random.Generator], Histories]


def _histories(entry: Any, exit_: Any, failures: Failures, factors: pd.DataFrame, **more: Any) -> Histories:
    ones = np.ones(exit_.size)
    given = {"origin": np.nan * ones, "days_per_unit": None} | more
    return Histories(
        entry=entry * ones, exit=exit_, count=ones, failures=failures, in_service=ones, factors=factors, **given
    )


def lives(
    rate: Any, factors: pd.DataFrame, rng: np.random.Generator, span: float = 1.5, late: float = 0, step: float = 0
) -> Histories:
    """Watched from an age of up to `late`, for up to `span`, and inspected every `step` if that is given."""
    entry = rng.uniform(0, late, rate.size)
    life = (entry**_SHAPE + rng.exponential(size=rate.size) / rate) ** (1 / _SHAPE)
    end = entry + rng.uniform(0, span, rate.size)
    lower = upper = life
    if step:
        end, lower, upper = (np.ceil(end / step) * step, np.floor(life / step) * step, np.ceil(life / step) * step)
    row = np.flatnonzero(life <= end)
    return _histories(
        entry, np.where(life <= end, lower, end), Failures(row, lower[row], upper[row], 0 * row + 1.0), factors
    )


def machines(rate: Any, factors: pd.DataFrame, rng: np.random.Generator) -> Histories:
    """Their own rates vary with a coefficient of variation of 0.7 besides."""
    end = rng.uniform(0.5, 1.5, rate.size)
    row = np.repeat(np.arange(rate.size), rng.poisson(3 * rate * end * rng.gamma(2, 0.5, rate.size)))
    age = end[row] * rng.random(row.size)
    return _histories(0, end, Failures(row, age, age, np.ones(row.size)), factors, repairable=True)


def factor_table(units: int, lots: int, rng: np.random.Generator) -> pd.DataFrame:
    """Four columns of words, one of them with `lots` levels, and two of numbers."""
    words = {"site": 2, "supplier": 2, "crew": 4, "lot": lots}
    table = pd.DataFrame({name: rng.integers(0, levels, units).astype(str) for name, levels in words.items()})
    return table.assign(load=rng.normal(size=units), humidity=rng.lognormal(size=units))


def factors(records: Records, units: int, lots: int, rng: np.random.Generator) -> Outcomes:
    """The site doubles the failure rate, and the other five factors are noise."""
    table = factor_table(units, lots, rng)
    histories = records(np.where(table["site"] == "1", _RATIO, 1), table, rng)
    site, *noise = factors_of([histories], [], Options(factors=tuple(table)))
    other = next(level for level in site.levels if not level.reference)
    return {
        "blamed": any(each.significant for each in noise),
        "covered": holds(other.ratio, _RATIO if other.level == "1" else 1 / _RATIO),
        "found": site.significant,
    }


_RECORDS = {
    "200 lives, about half failed": (lives, 200, 6),
    "Field fleet of 600, 10% failed": (partial(lives, span=0.36), 600, 6),
    "The same with 200 lots": (partial(lives, span=0.36), 600, 200),
    "200 left-truncated lives": (partial(lives, late=1, span=0.6), 200, 6),
    "200 lives seen at inspections": (partial(lives, step=0.3), 200, 6),
    "80 repairable machines that differ": (machines, 80, 6),
}
FACTORS = listing(
    "factors",
    ["Records"],
    [Cell(name, "Noise blamed / covered / found", partial(factors, *each), 400) for name, each in _RECORDS.items()],
    {
        "blamed": "An idle factor is blamed",
        "covered": "Bounds hold the true ratio",
        "found": "The real factor is found",
    },
)

_FIRST_DAY, _BAD_MONTH = np.datetime64("2022-01-01"), np.datetime64("2023-07")
_MONTHLY = 3


def _dated_group(shape: float, months: int, worse: float, rng: np.random.Generator) -> Group:
    """1,000 units installed over the first year; in the bad month 3 failures are due, at `worse` times the rate."""
    installed = _FIRST_DAY.astype(float) + rng.integers(0, 365, 1000)
    opens, closes, last = (
        each.astype("datetime64[D]").astype(float) - installed
        for each in (_BAD_MONTH, _BAD_MONTH + 1, _FIRST_DAY.astype("datetime64[M]") + months)
    )
    unit = np.sum(closes**shape - opens**shape) / _MONTHLY
    spent = rng.exponential(unit, installed.size)
    within = np.clip((spent - opens**shape) / worse, 0, closes**shape - opens**shape)
    life = np.floor((spent - (worse - 1) * within) ** (1 / shape)).clip(0.5)
    row = np.flatnonzero(life < last)
    failures = Failures(row, life[row], life[row], np.ones(row.size))
    histories = _histories(0, np.minimum(life, last), failures, pd.DataFrame(), origin=installed, days_per_unit=1.0)
    return with_periods([Group(name="all", units=1000, failures=row.size)], [histories], Options())[0]


def periods(shape: float, months: int, rng: np.random.Generator) -> Outcomes:
    calm, struck = (_dated_group(shape, months, worse, rng) for worse in (1, 5))
    return {
        "false": any(each.significant for each in (*calm.by_period, *calm.by_cohort)),
        "named": any(each.significant and each.start.startswith(str(_BAD_MONTH)) for each in struck.by_period),
    }


PERIODS = listing(
    "periods",
    ["Log", "True law"],
    [
        Cell(f"{months} months", f"Weibull, shape {shape}", partial(periods, shape, months), 1000)
        for months in (24, 36, 60)
        for shape in (0.7, 1, 2)
    ],
    {"false": "A normal period is named", "named": "The bad month is named"},
)


def censored_group(shape: float, units: int, rng: np.random.Generator) -> Lifetimes:
    """Randomly censored Weibull lives with a mean of 1."""
    life, end = rng.weibull(shape, units) / special.gamma(1 + 1 / shape), rng.uniform(0.5, 4, units)
    return Lifetimes.from_ages(np.minimum(life, end), life <= end)


def crossing(shapes: tuple[float, ...], units: int, rng: np.random.Generator) -> Outcomes:
    """The laws share their mean life, so the log-rank test alone sees little."""
    groups = {str(number): censored_group(shape, units, rng) for number, shape in enumerate(shapes)}
    comparison = compare(groups, 0.05, Translator("en"))
    return {"differ": comparison.differ, "log-rank": comparison.p_value <= 0.05}


_SHAPES = {"Two alike": (1.5, 1.5), "Five alike": (1.5,) * 5, "Twelve alike": (1.5,) * 12, "Shapes 1 and 2": (1, 2)}
CROSSING = listing(
    "crossing",
    ["Groups", "Size"],
    [
        Cell(name, f"{units} units each", partial(crossing, shapes, units), 1000)
        for name, shapes in _SHAPES.items()
        for units in (10, 20, 80)
    ],
    {"differ": "lifelaw says they differ", "log-rank": "The plain log-rank test says so"},
)
