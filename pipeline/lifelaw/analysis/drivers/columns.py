"""Columns as factors: words become levels and numbers stay numbers. Some columns can be no factor at all."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lifelaw.analysis.histories import Histories
from lifelaw.lifetimes import Array, Indices, Mask
from lifelaw.result.drivers import Unfit

# Whole numbers under such a noun are names, and batch 8 is not twice batch 4.
_CODE_NOUNS = {
    *("id", "no", "nr", "num", "number", "code", "batch", "lot", "crew", "line", "site", "plant", "shift", "supplier"),
    *("vendor", "model", "type", "station", "operator", "team", "machine", "rack"),
    *("код", "номер", "партия", "бригада", "цех", "участок", "линия", "смена", "поставщик", "тип", "модель"),
}
_COUNTING_NOUNS = {"no", "nr", "num", "number"}
_ROWS_LOOKED_AT = 20_000
_FEWEST_OF_A_KIND = 5
# The rank correlation with age at which a number restates it: for a column that was named, and for one of `all`.
_SAME_AS_AGE = {True: 0.98, False: 0.8}
_MOST_SETTINGS = 10


@dataclass(frozen=True, eq=False)
class FactorColumn:
    """`codes` number the `levels`, of which "" stands for a missing value. A number has `values` instead."""

    name: str
    codes: Indices
    levels: list[str]
    values: Array | None = None

    @cached_property
    def missing(self) -> Mask:
        if self.values is not None:
            return np.isnan(self.values)
        return self.codes == (self.levels.index("") if "" in self.levels else -1)


def column_of(name: str, cells: pd.Series) -> FactorColumn:
    """The cells as levels, or as numbers unless the header says that they are codes."""
    if pd.api.types.is_float_dtype(cells):
        values = cells.to_numpy(dtype=float)
        if not _are_codes(name, values):
            return FactorColumn(name, np.zeros(0, dtype=np.intp), [], values)
        codes, numbers = pd.factorize(values, sort=True, use_na_sentinel=False)
        return FactorColumn(name, codes, ["" if np.isnan(number) else f"{number:.0f}" for number in numbers])
    if isinstance(cells.dtype, pd.CategoricalDtype) and not cells.hasnans:
        used = np.bincount(cells.cat.codes, minlength=len(cells.cat.categories)) > 0
        codes = (np.cumsum(used) - 1)[cells.cat.codes]
        return FactorColumn(name, codes, [str(level) for level in cells.cat.categories[used]])
    codes, levels = pd.factorize(cells, sort=True, use_na_sentinel=False)
    return FactorColumn(name, codes, ["" if pd.isna(level) else str(level) for level in levels])


def _are_codes(header: str, values: Array) -> bool:
    return _names_a_code(header) and bool((np.isnan(values) | (values == np.floor(values))).all())


def _names_a_code(header: str) -> bool:
    """Whether the header's main noun is that of a code: a supplier's lot is one, and a line's pressure is not."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold()
    words = re.findall(r"[^\W\d_]+|[#№]", re.sub(r"\(.*\)|\[.*\]", " ", text))
    if not words:
        return False
    if "of" in words[1:]:
        noun = words[words.index("of", 1) - 1]
        return noun in _CODE_NOUNS - _COUNTING_NOUNS
    if {"#", "№", "id"} & set(words):
        return True
    # The main noun comes last in English, and first in Russian.
    noun = words[-1] if words[-1].isascii() else words[0]
    return noun in _CODE_NOUNS


def even_sample(size: int, most: int) -> slice:
    """Every k-th of `size` rows, with the least k that leaves no more than `most`."""
    return slice(None, None, 1 + size // most)


def unfit_reason(column: FactorColumn, histories: Histories, strata: Indices, named: bool) -> Unfit | None:
    """Why the column can be no factor, or None if it can. One that the user `named` gets the benefit of the doubt."""
    # Failures are sampled apart, since a sample of a long log might hold none.
    failures, units = histories.failures.row, np.flatnonzero(histories.count)
    rows = np.union1d(
        failures[even_sample(failures.size, _ROWS_LOOKED_AT)], units[even_sample(units.size, _ROWS_LOOKED_AT)]
    )
    cells = column.codes if column.values is None else column.values
    kinds = pd.factorize(cells[rows], use_na_sentinel=False)[0]
    failed, missing, ages = histories.failed[rows] > 0, column.missing[rows], histories.left_at[rows]
    distinct = np.unique(kinds[~missing]).size
    if _known_after_failure(kinds, missing, failed, named or histories.repairable):
        return "after_failure"
    if distinct < 2:
        return "one_value"
    if _is_identifier(column, rows[~missing], distinct, histories):
        return "identifier"
    if not histories.repairable and _restates_age(column, rows[~missing], ages[~missing], failed[~missing], named):
        return "restates_age"
    if determines(strata[rows], kinds) == 1:
        return "same_as_groups"
    return None


def determines(first: Indices, second: Indices) -> float:
    """Goodman and Kruskal's τ: the share of the variation in `second` that goes once `first` is known."""
    pairs, sizes = np.unique(first.astype(np.int64) * (second.max() + 1) + second, return_counts=True)
    within = np.sum(sizes**2 / np.bincount(first)[pairs // (second.max() + 1)]) / first.size
    overall = np.sum((np.bincount(second) / second.size) ** 2)
    return round(float((within - overall) / (1 - overall)), 9) if overall < 1 else 1.0


def _known_after_failure(kinds: Indices, missing: Mask, failed: Mask, named: bool) -> bool:
    """Whether the column was filled in according to the outcome.

    Survivors are all blank, or all hold one value such as 0, and failures do not; or failures alone are all blank.
    """
    for uniform, others in ((~failed, failed), (failed, ~failed)):
        if min(uniform.sum(), others.sum()) < _FEWEST_OF_A_KIND:
            continue
        usual = kinds == np.bincount(kinds[uniform]).argmax()
        if usual[uniform].mean() < 0.99:
            continue
        blank = missing[usual].all()
        may_be_placeholder = others is failed and not named
        if not (blank or may_be_placeholder):
            continue
        if (~usual[others]).mean() >= (0.1 if blank else 0.8):
            # A few failures can all be blank by chance, where most of the column is.
            return bool(usual[others].mean() ** uniform.sum() < 1e-3)
    return False


def _is_identifier(column: FactorColumn, rows: Indices, distinct: int, histories: Histories) -> bool:
    """Whether the column names the units: its words are mostly distinct, or it is a running number."""
    if histories.count[rows].mean() > 2 or rows.size < 2 * _FEWEST_OF_A_KIND:
        return False
    if column.values is None:
        return distinct > 0.6 * rows.size
    numbers = column.values[~np.isnan(column.values)]
    if distinct < rows.size or (numbers != np.floor(numbers)).any():
        return False
    return bool(np.ptp(numbers) < 1.5 * numbers.size)


def _restates_age(column: FactorColumn, rows: Indices, ages: Array, failed: Mask, named: bool) -> bool:
    """Whether the column is the age in another form: classes of age, or a number with the ages' own order."""
    if column.values is None:
        # Classes of age: no two levels overlap in it.
        spans = pd.Series(ages).groupby(column.codes[rows]).agg(["min", "max"]).sort_values("min")
        return not named and bool((spans["min"].to_numpy()[1:] >= spans["max"].to_numpy()[:-1]).all())
    values = column.values[rows]
    if np.unique(values).size <= _MOST_SETTINGS:
        return False  # the settings of a test may well sort its lives
    # Among survivors a date of installation restates age too, so failures must show it as well.
    subsets = [subset for subset in (failed, ~failed) if subset.sum() >= _FEWEST_OF_A_KIND and np.ptp(ages[subset]) > 0]
    if not subsets or any(np.ptp(values[subset]) == 0 for subset in subsets):
        return False
    correlations = [pd.Series(values[subset]).rank().corr(pd.Series(ages[subset]).rank()) for subset in subsets]
    return bool(np.abs(correlations).min() >= _SAME_AS_AGE[named])
