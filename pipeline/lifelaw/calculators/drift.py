"""Gradual failures: parameters drift with age until an output leaves its tolerance.

Each parameter is normal, and a unit keeps its place in the spread for life. Between the table's ages, means and
spreads move in straight lines; past the last one nothing is known.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.stats import qmc

from lifelaw.calculators.formula import Formula, parse
from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.systems.parts import read_part
from lifelaw.calculators.systems.structure import Structure
from lifelaw.fitting.rates import share_bounds
from lifelaw.lifetimes import Array, Mask
from lifelaw.result.answers import DriftAnswer, OutputShare
from lifelaw.result.common import AtAge, Quantity
from lifelaw.support.errors import InputError
from lifelaw.support.tomlfile import Entry

_UNITS = 2**16
_STEPS = 100
_MOST = 50
# With fewer survivors than this at the table's end, what they would add to the mean is taken as nothing.
_ALL_FAILED = 1e-3


@dataclass(frozen=True)
class _Output:
    name: str
    formula: Formula
    constants: Mapping[str, complex]
    lower: float
    upper: float

    def holds(self, parameters: Mapping[str, Array]) -> Mask:
        """A value that cannot be computed, such as the root of a negative number, is a failure."""
        value = self.formula({**self.constants, **parameters})
        return (value >= self.lower) & (value <= self.upper)


def _table_ages(model: Entry, asked: Sequence[float]) -> Array:
    ages = np.array(model.numbers("ages"))
    if ages[0] != 0 or not 1 < ages.size <= 10 * _MOST or (np.diff(ages) <= 0).any():
        raise model.error(f"ages must start at 0 and rise, with 2 to {10 * _MOST} of them.")
    if max(asked, default=0) > ages[-1]:
        raise InputError(f"--at {max(asked):g} is past the table's last age, {ages[-1]:g}. Extend the table.")
    return ages


def drift(model: Entry, calculation: Calculation) -> DriftAnswer:
    model.allow(["format", "ages", "parameters", "outputs", "sudden"])
    asked = calculation.options.at
    table_ages = _table_ages(model, asked)
    parameters = {name: _spread(entry, table_ages.size) for name, entry in model.tables("parameters").items()}
    nominal = {name: np.float64(mean[0]) for name, (mean, _) in parameters.items()}
    outputs = [output for name, entry in model.tables("outputs").items() for output in _outputs(name, entry, nominal)]
    if not (0 < len(parameters) <= _MOST and 0 < len(outputs) <= _MOST):
        raise model.error(f"give from 1 to {_MOST} [parameters], and as many [outputs].")
    asked = asked or tuple(table_ages.tolist())
    ages = np.unique(np.concatenate([np.linspace(0, table_ages[-1], _STEPS + 1), table_ages, asked]))
    failed, first_out = _simulate(ages, table_ages, parameters, outputs, calculation.options.seed)
    tail = (1 - calculation.options.confidence) / 2
    gradual = 1 - np.array([[count / _UNITS, *share_bounds(count, _UNITS - count, tail)[::-1]] for count in failed]).T
    sudden = np.ones((3, ages.size))
    if "sudden" in model:
        rows = Structure().life(read_part("sudden", model.table("sudden"), model, calculation))(ages).survival
        sudden = np.vstack([rows[0], *calculation.band(rows)]) if len(rows) > 1 else np.tile(rows, (3, 1))
    both, columns = gradual * sudden, np.searchsorted(ages, asked)
    if gradual[0, -1] > _ALL_FAILED:
        calculation.warn("outlive_table", percent=round(100 * gradual[0, -1], 1), age=table_ages[-1])

    def at_ages(rows: Array) -> list[AtAge]:
        return [AtAge(age=ages[at], **vars(_bounded(*rows[:, at]))) for at in columns]

    def mean(rows: Array) -> Quantity:
        estimate, lower, upper = np.trapezoid(rows, ages)
        return _bounded(estimate, lower, upper) if rows[0, -1] <= _ALL_FAILED else _bounded(np.nan, lower, np.nan)

    curves = {"survival": both} | ({"gradual": gradual, "sudden": sudden} if "sudden" in model else {})
    return DriftAnswer(
        **calculation.about,
        mean=mean(both),
        survival=at_ages(both),
        failure=at_ages(1 - both[[0, 2, 1]]),
        gradual_mean=mean(gradual),
        gradual_survival=at_ages(gradual),
        outputs=[
            OutputShare(output=output.name, lower=output.lower, upper=output.upper, failed=count / _UNITS)
            for output, count in zip(outputs, first_out, strict=True)
        ],
        curves={name: calculation.curve(ages, rows[:1]) for name, rows in curves.items()},
    )


def _bounded(estimate: float, lower: float, upper: float) -> Quantity:
    return Quantity(estimate=estimate, lower=lower, upper=upper, method="simulation")


def _spread(entry: Entry, ages: int) -> tuple[list[float], list[float]]:
    entry.allow(["mean", "sd"])
    if min(sd := entry.numbers("sd", ages)) < 0:
        raise entry.error("sd cannot be negative.")
    return entry.numbers("mean", ages), sd


def _outputs(name: str, entry: Entry, nominal: Mapping[str, float]) -> Iterator[_Output]:
    """One for each frequency. `tolerance` is a share of the output's value for a new, average unit."""
    entry.allow(
        ["formula", "frequencies", *(["tolerance"] if "tolerance" in entry else ["lower", "upper", "tolerance"])]
    )
    if not {"lower", "upper", "tolerance"} & entry.values.keys():
        raise entry.error("no limit is given. Add lower, upper or tolerance.")
    frequencies = entry.numbers("frequencies") if "frequencies" in entry else [np.nan]
    limits = {key: entry.numbers(key, len(frequencies)) for key in ("lower", "upper", "tolerance") if key in entry}
    for at, hertz in enumerate(frequencies):
        waves = {"f": hertz, "w": 2 * np.pi * hertz, "s": 2j * np.pi * hertz} if "frequencies" in entry else {}
        constants = {"pi": np.pi, "j": 1j, **waves}
        formula = parse(entry, [*nominal, *constants])
        value = formula({**constants, **nominal})
        if np.iscomplexobj(value) or not np.isfinite(value):
            raise entry.error(f"for a new unit the formula gives {value:.4g}. Make it real, as gain() or phase() do.")
        margin = abs(value * limits["tolerance"][at]) if "tolerance" in limits else np.inf
        lower, upper = (
            limits[key][at] if key in limits else value + side * margin for key, side in (("lower", -1), ("upper", 1))
        )
        if not lower <= value <= upper:
            raise entry.error(
                f"a new, average unit gives {value:.6g}, outside {lower:g} to {upper:g}. Check the limits."
            )
        yield _Output(f"{name}, f = {hertz:g}" if waves else name, formula, constants, lower, upper)


def _simulate(
    ages: Array,
    table_ages: Array,
    parameters: Mapping[str, tuple[list[float], list[float]]],
    outputs: list[_Output],
    seed: int,
) -> tuple[list[int], Array]:
    """The units failed by each age, and those that each output failed first."""
    scores = special.ndtri(qmc.Sobol(len(parameters), seed=seed).random(_UNITS).clip(1e-12, 1 - 1e-12)).T
    failed, first_out = [], np.zeros(len(outputs))
    for age in ages:
        values = {
            name: np.interp(age, table_ages, mean) + np.interp(age, table_ages, sd) * score
            for (name, (mean, sd)), score in zip(parameters.items(), scores, strict=True)
        }
        holding = np.array([np.broadcast_to(output.holds(values), scores.shape[1:]) for output in outputs])
        working = holding.all(axis=0)
        first_out += np.bincount(holding[:, ~working].argmin(axis=0), minlength=len(outputs))
        scores = scores[:, working]
        failed.append(_UNITS - scores.shape[1])
    return failed, first_out
