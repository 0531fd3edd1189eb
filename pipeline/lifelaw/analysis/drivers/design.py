"""Factors as the columns of a regression, kept small enough that time and memory stay linear in the rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifelaw.analysis.drivers.columns import FactorColumn, even_sample
from lifelaw.analysis.histories import Histories
from lifelaw.fitting.multiple import holm
from lifelaw.fitting.rates import excess_p_value
from lifelaw.lifetimes import Array, Indices

MOST_LEVELS = 20
_MOST_PATTERNS = 2500
# A level with fewer failures expected than this, and a number's bin, add noise to the tests and nothing else.
_LEAST_EXPECTED = 1.0
_FINEST_BINS = 256
_STANDS_OUT = 0.01
_ROWS_SAMPLED = 100_000


@dataclass(frozen=True, eq=False)
class Term:
    """One factor in the regression. Each row has a `kind`: its level among those kept apart, or its number's bin.

    Kind 0 is the reference level. `kept` lists the levels of the kinds; any further kind pools all the others.
    """

    column: FactorColumn
    kind: Indices
    kept: list[int]

    @property
    def many_levels(self) -> bool:
        return len(self.column.levels) > MOST_LEVELS

    def design(self, patterns: Indices, count: Array) -> Array:
        """The term's columns of the design matrix, with a row for each pattern."""
        size, values = int(patterns.max()) + 1, self.column.values
        if values is None:
            kind = np.zeros(size, dtype=np.intp)
            kind[patterns] = self.kind
            return np.eye(kind.max() + 1)[kind, 1:]
        missing, weight = np.isnan(values), count + 1e-9
        # In standard deviations, and at its mean within the pattern. A missing value has a rate of its own.
        standard = np.where(missing, 0, (values - np.nanmean(values)) / np.nanstd(values))
        columns = [standard, missing] if missing.any() else [standard]
        return np.column_stack(
            [np.bincount(patterns, weight * column) / np.bincount(patterns, weight) for column in columns]
        )


def terms_and_patterns(
    columns: Sequence[FactorColumn], histories: Histories, strata: Indices, expected: Array
) -> tuple[list[Term], Indices]:
    """A term for each column, and each row's pattern: its combination of stratum, levels and bins.

    `expected` is each row's expected failures by age alone. Bins and levels are merged until the patterns are few.
    """
    sample = even_sample(strata.size, _ROWS_SAMPLED)
    fineness, ranked = _FINEST_BINS, [_ranked_levels(column, histories, expected) for column in columns]
    while fineness > 2:
        kinds = [_term(column, levels, fineness, sample).kind for column, levels in zip(columns, ranked, strict=True)]
        if _patterns([strata[sample], *kinds]).max() < _MOST_PATTERNS:
            break
        fineness = int(fineness / 1.5)
    terms = [_term(column, levels, fineness, slice(None)) for column, levels in zip(columns, ranked, strict=True)]
    return terms, _patterns([strata, *(term.kind for term in terms)])


def _ranked_levels(column: FactorColumn, histories: Histories, expected_by_row: Array) -> list[int]:
    """The levels that are worth a coefficient.

    The first is the reference: the level with most exposure, among those with failures. Of very many levels, only those
    that stand out are listed.
    """
    if column.values is not None:
        return []
    observed = np.bincount(column.codes, histories.failed, len(column.levels))
    expected = np.bincount(column.codes, expected_by_row, len(column.levels))
    if len(column.levels) > MOST_LEVELS:
        p_values = excess_p_value(observed, expected / expected.sum(), observed.sum())
        order = np.argsort(p_values)
        return order[holm(p_values)[order] <= _STANDS_OUT][:MOST_LEVELS].tolist()
    exposure = np.bincount(column.codes, histories.count * (histories.left_at - histories.entry), len(column.levels))
    order = np.lexsort((-exposure, np.array(column.levels) == "", observed == 0)).tolist()
    return order[:2] + [level for level in order[2:] if max(expected[level], observed[level] / 4) >= _LEAST_EXPECTED]


def _term(column: FactorColumn, ranked: list[int], fineness: int, rows: slice) -> Term:
    """The term of these rows, with at most `fineness` bins of a number, or levels kept apart."""
    if column.values is not None:
        values = column.values[rows]
        known = column.values[even_sample(column.values.size, _ROWS_SAMPLED)]
        cuts = np.unique(np.nanquantile(known, np.arange(1, fineness) / fineness))
        distinct = np.unique(known[~np.isnan(known)])
        cuts = distinct[:-1] if distinct.size <= fineness else cuts
        return Term(column, np.where(np.isnan(values), cuts.size + 1, np.searchsorted(cuts, values)), [])
    kept = ranked[:fineness]
    if len(column.levels) > MOST_LEVELS:
        # The many that do not stand out are the reference.
        kind_of = np.zeros(len(column.levels), dtype=np.intp)
        kind_of[kept] = np.arange(1, len(kept) + 1)
    else:
        kind_of = np.full(len(column.levels), len(kept))
        kind_of[kept] = np.arange(len(kept))
    return Term(column, kind_of[column.codes[rows]], kept)


def _patterns(kinds: Sequence[Indices]) -> Indices:
    """A number for each combination of kinds that occurs."""
    key, size = np.zeros(kinds[0].size, dtype=np.int64), 1
    for kind in kinds:
        if size > 2**40:
            key = pd.factorize(key)[0]
            size = int(key.max()) + 1
        key, size = key * (int(kind.max()) + 1) + kind, size * (int(kind.max()) + 1)
    return pd.factorize(key)[0]
