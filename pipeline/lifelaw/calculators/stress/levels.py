"""The stresses of a test: their levels as numbers, and the scale on which log life is linear in each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lifelaw.calculators.given_law import Calculation
from lifelaw.ingest import read
from lifelaw.ingest.columns.factors import FACTOR
from lifelaw.ingest.dataset import Dataset
from lifelaw.ingest.formats import Source
from lifelaw.lifetimes import Array
from lifelaw.result.stress import StressModel
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator

_MOST_STRESSES = 2
_BOLTZMANN = 8.617333262e-5  # eV/K
_LEVEL = re.compile(r"([+-]?\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?)\s*°?\s*([^\d]*)")
_TO_KELVIN = {"": (1, 273.15), "c": (1, 273.15), "k": (1, 0), "f": (5 / 9, 459.67 * 5 / 9)}
_TO_LATIN = str.maketrans("ск", "ck")
_UNIT_IN_HEADER = re.compile(r"(?i)(?:^|[\W_])(c|с|k|к|f|celsius|kelvins?|fahrenheit)\W*$")


@dataclass(frozen=True)
class Request:
    """One stress as the user named it. `use` is its level in use, with or without a unit."""

    column: str
    model: StressModel
    use: str


@dataclass(frozen=True)
class Stress:
    """`levels` has a value for each group of the records. `unit` is that of a temperature."""

    column: str
    model: StressModel
    use: float
    levels: Array
    unit: str

    def size(self, stress: Array | float) -> Array:
        factor, offset = _TO_KELVIN[self.unit] if self.model == "arrhenius" else (1, 0)
        return np.asarray(stress) * factor + offset

    def linear(self, stress: Array | float) -> Array:
        """The x in which log life is linear, and which falls as the stress rises: 1/kT, −ln S or −S."""
        size = self.size(stress)
        if self.model == "arrhenius":
            return 1 / (_BOLTZMANN * size)
        return -np.log(size) if self.model == "power" else -size


def requests_of(columns: Sequence[str], models: Sequence[StressModel], uses: Sequence[object]) -> list[Request]:
    if not len(columns) == len(models) == len(uses):
        raise InputError("Give each --stress its own --model and --use, in the same order.")
    if not 0 < len(set(columns)) == len(columns) <= _MOST_STRESSES:
        raise InputError("Give one --stress, or two in different columns. Hold any other fixed with --where.")
    return [Request(column, model, str(use)) for column, model, use in zip(columns, models, uses, strict=True)]


def read_test(sources: Source | Sequence[Source], requests: Sequence[Request], calculation: Calculation) -> Dataset:
    """The records in groups by their stresses, with a warning for each other column that varies like a stress."""
    columns = ",".join(request.column for request in requests)
    dataset = read(sources, replace(calculation.options, by=columns, factors=("all",)))
    others = pd.DataFrame() if dataset.details is None else dataset.details.filter(like=FACTOR)
    for name, cells in others.items():
        column, values = name.removeprefix(FACTOR), cells.dropna().unique()
        is_setting = 2 * len(values) <= len(cells) or column in dataset.reading.possible_factors
        if len(values) > 1 and is_setting and all(_LEVEL.fullmatch(str(value)) for value in values):
            calculation.warn("unused_stress", column=column)
    no_other_column = Translator(calculation.options.lang)("reading.warning.idle_factors")
    return replace(dataset, warnings=tuple(text for text in dataset.warnings if text != no_other_column))


def stress_of(request: Request, levels: Sequence[str], calculation: Calculation) -> Stress:
    values, units = [], set()
    for text in (*levels, request.use):
        match = _LEVEL.fullmatch(text.strip())
        if not match:
            raise InputError(f"{request.column}: the stress '{text}' is not a number. Write it as 150, 150C or 26kV.")
        values.append(float(match[1].replace(",", ".")))
        units.add(match[2].strip().casefold())
    if request.model == "arrhenius" and (named := _UNIT_IN_HEADER.search(request.column)):
        units.add(named[1][0].casefold())
    units = {unit.translate(_TO_LATIN) if len(unit) == 1 else unit for unit in units} - {""}
    if len(units) > 1:
        raise InputError(f"Stresses are given in {' and in '.join(sorted(units))}. Give them and --use in one unit.")
    unit = next(iter(units), "")
    if request.model == "arrhenius":
        if unit not in _TO_KELVIN:
            raise InputError(f"Arrhenius' law is for temperatures, in C, K or F, and not '{unit}'. Try --model power.")
        if not unit:
            calculation.warn("celsius")
    stress = Stress(request.column, request.model, values[-1], np.array(values[:-1]), unit)
    if request.model != "exponential" and stress.size(min(values)) <= 0:
        raise InputError(f"The stress {min(values):g} is too low for this model: it must be above (absolute) zero.")
    return stress
