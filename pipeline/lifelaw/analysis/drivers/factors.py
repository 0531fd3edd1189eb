"""Each factor's ratio of failure rates, at the same age and with the other factors held equal."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import special

from lifelaw.analysis.drivers.columns import column_of, determines, even_sample, unfit_reason
from lifelaw.analysis.drivers.design import Term
from lifelaw.analysis.drivers.model import RateModel
from lifelaw.analysis.histories import Histories, joined
from lifelaw.fitting.multiple import holm
from lifelaw.fitting.rates import excess_p_value, ratio_of_rates
from lifelaw.lifetimes import Array, Indices
from lifelaw.options import Options
from lifelaw.result.common import Quantity
from lifelaw.result.drivers import Factor, Level, Unfit
from lifelaw.support.translation import Translator

_FEWEST_FAILURES = 5
_MOST_STRATA = 60
# Two columns cannot be told apart when one accounts for this share of the other's variation.
_COLLINEAR = 0.9
# Under this many failures Wald's bounds on a ratio are poor, and the exact ones for two counts take their place.
_FAILURES_FOR_WALD = 5
# A change with age is a side remark, so it gets this share of the chance of a false finding.
_SHARE_FOR_CHANGE = 0.2
# The scatter among levels is tested if this many of them each expect this many failures.
_LEAST_SCATTER_LEVELS, _EXPECTED_FOR_SCATTER = 10, 2
_ROWS_FOR_COLLINEARITY = 20_000


@dataclass(frozen=True)
class _TestedTerm:
    """A factor before the number of factors is allowed for, and the p-value of a change in its effect with age."""

    factor: Factor
    p_of_change: float


def factors_of(parts: Sequence[Histories], varying: Sequence[str], options: Options) -> list[Factor]:
    """The effect of each column of factors, or the reason why it was left out.

    `parts` are the groups, which are the strata. `varying` columns change from one event of a unit to the next.
    """
    histories, strata = joined(parts), _strata(parts)
    words, named = Translator(options.lang), options.factors != ("all",)
    columns = [column_of(name, histories.factors[name]) for name in histories.factors]
    enough = histories.failures.count.sum() >= _FEWEST_FAILURES and (histories.left_at > histories.entry).any()
    factors, usable = {}, []
    for column in columns:
        reason: Unfit | None
        if column.name in varying:
            reason = "varies"
        elif not enough:
            reason = "too_few_failures"
        else:
            reason = unfit_reason(column, histories, strata, named)
        if reason:
            factors[column.name] = Factor(column=column.name, reason=words(f"drivers.unfit.{reason}"))
        else:
            usable.append(column)
    if usable:
        for factor in _tested(RateModel(histories, strata, usable), histories, options):
            factors[factor.column] = factor
    return [factors[column.name] for column in columns]


def _strata(parts: Sequence[Histories]) -> Indices:
    """Each row's stratum, which is its group. Past the first many, the groups with the fewest failures share one."""
    rank = np.argsort(np.argsort([-part.failures.count.sum() for part in parts], kind="stable"))
    return np.repeat(np.minimum(rank, _MOST_STRATA), [part.count.size for part in parts])


def _tested(model: RateModel, histories: Histories, options: Options) -> list[Factor]:
    """The factor of each of the model's terms, with Holm's correction for their number."""
    collinear, tested = _collinear(model.terms), []
    for term in model.terms:
        # A column that says the same cannot be held equal.
        among = [other for other in model.terms if other not in collinear[term]]
        tested.append(_test_term(model, term, among, histories, options))
    factors = [test.factor for test in tested]
    adjusted = holm([factor.p_value or 0 for factor in factors])
    significant = adjusted <= options.alpha
    changing = holm([test.p_of_change for test in tested]) <= _SHARE_FOR_CHANGE * options.alpha
    if not significant.any():
        # Columns that each matter alone, and not beside the others, share an effect that none can claim.
        sharing = _significant_alone(model.terms, factors, options.alpha)
        for term in sharing:
            collinear[term] |= sharing - {term}
    for row, term in enumerate(model.terms):
        verdict = {
            "p_adjusted": float(adjusted[row]),
            "significant": bool(significant[row]),
            "changes_with_age": bool(changing[row]),
            "entangled_with": [other.column.name for other in model.terms if other in collinear[term]],
        }
        if not significant[row]:
            verdict["levels"] = [level.model_copy(update={"significant": False}) for level in factors[row].levels]
        factors[row] = factors[row].model_copy(update=verdict)
    return factors


def _significant_alone(terms: Sequence[Term], factors: Sequence[Factor], alpha: float) -> set[Term]:
    """The terms that go with failures when no other is held equal."""
    adjusted = holm([factor.p_alone or 0 for factor in factors])
    return {term for term, p_value in zip(terms, adjusted, strict=True) if p_value <= alpha}


def _collinear(terms: Sequence[Term]) -> dict[Term, set[Term]]:
    """For each term, the others that it cannot be told from."""
    rows = even_sample(terms[0].kind.size, _ROWS_FOR_COLLINEARITY)
    collinear: dict[Term, set[Term]] = {term: set() for term in terms}
    for first, second in combinations(terms, 2):
        if max(_accounts_for(first, second, rows), _accounts_for(second, first, rows)) >= _COLLINEAR:
            collinear[first].add(second)
            collinear[second].add(first)
    return collinear


def _accounts_for(first: Term, second: Term, rows: slice) -> float:
    """The share of the second column's variation that the first explains.

    It is Goodman and Kruskal's τ between words, r² between numbers, and the adjusted R² of a number on words.
    """
    known, other = first.column, second.column
    if other.values is None:
        if known.values is not None:
            return 0.0
        if len(known.levels) > known.codes[rows].size / 4:
            return 0.0  # levels of a unit or two each would account for anything
        return determines(known.codes[rows], other.codes[rows])
    values = pd.Series(other.values[rows])
    if known.values is not None:
        return float(np.nan_to_num(values.corr(pd.Series(known.values[rows]))) ** 2)
    within = values - values.groupby(known.codes[rows]).transform("mean")
    spare = max(1 - len(known.levels) / values.count(), 1e-9)
    return float(1 - within.var() / spare / values.var())


def _test_term(
    model: RateModel, term: Term, among: Sequence[Term], histories: Histories, options: Options
) -> _TestedTerm:
    """The term's tests and ratios, in the regression on the terms `among` which it stands."""
    column, others = term.column, [other for other in among if other is not term]
    missing = int(histories.units[column.missing].sum())
    if term.many_levels:
        levels, p_value = _against_the_rest(model, term, model.expected(others), histories, options)
        p_alone = p_value
        if others:
            _, p_alone = _against_the_rest(model, term, model.expected([]), histories, options)
        factor = Factor(column=column.name, p_value=p_value, p_alone=p_alone, levels=levels, missing=missing)
        return _TestedTerm(factor, p_of_change=1.0)
    factor = Factor(
        column=column.name,
        p_value=model.p_value(model.fit(among), model.fit(others)),
        p_alone=model.p_value(model.fit([term]), model.fit([])),
        missing=missing,
    )
    if column.values is None:
        factor = factor.model_copy(update={"levels": _against_reference(model, term, among, histories, options)})
    else:
        factor = _with_slope(factor, model, term, among, options.confidence)
    return _TestedTerm(factor, model.p_of_change_with_age(term, among))


def _with_slope(factor: Factor, model: RateModel, term: Term, among: Sequence[Term], confidence: float) -> Factor:
    """A numeric factor, with its ratio for one unit and a typical step, which is about its standard deviation."""
    assert term.column.values is not None
    effects, errors = model.effects(term, among)
    deviation = float(np.nanstd(term.column.values))
    slope: dict[str, object] = {
        "per_unit": _wald(effects[0] / deviation, errors[0] / deviation, model.degrees_of_freedom, confidence),
        "step": float(f"{deviation:.1g}"),
    }
    if factor.missing:
        # The test is of the slope alone, whatever the units with no value do.
        slope["p_value"] = float(2 * special.stdtr(model.degrees_of_freedom, -abs(effects[0] / errors[0])))
    return factor.model_copy(update=slope)


def _wald(effect: float, error: float, degrees_of_freedom: float, confidence: float) -> Quantity:
    """The ratio exp(effect), with the bounds exp(effect ± t · error)."""
    if not np.isfinite(error):
        return Quantity(estimate=None)
    margin = special.stdtrit(degrees_of_freedom, (1 + confidence) / 2) * error
    with np.errstate(over="ignore"):
        return Quantity(
            estimate=np.exp(effect), lower=np.exp(effect - margin), upper=np.exp(effect + margin), method="wald"
        )


def _by_level(term: Term, values: Array) -> Array:
    return np.bincount(term.column.codes, values, len(term.column.levels)).astype(float)


def _against_reference(
    model: RateModel, term: Term, among: Sequence[Term], histories: Histories, options: Options
) -> list[Level]:
    """Each level's failure rate over the reference level's: by the regression, or exactly if failures are few."""
    units, observed = _by_level(term, histories.units), _by_level(term, histories.failed)
    effects, errors = model.effects(term, among)
    reference, levels = term.kept[0], []
    expected = None  # it takes a pass over all the rows, and is seldom needed
    for code, name in enumerate(term.column.levels):
        if code == reference:
            ratio = Quantity(estimate=1, lower=1, upper=1, method="fixed")
        elif code in term.kept and min(observed[code], observed[reference]) >= _FAILURES_FOR_WALD:
            kind = term.kept.index(code) - 1
            ratio = _wald(effects[kind], errors[kind], model.degrees_of_freedom, options.confidence)
        else:
            if expected is None:
                expected = _by_level(term, model.expected([other for other in among if other is not term]))
            counts = observed[code] / model.dispersion, observed[reference] / model.dispersion
            ratio = ratio_of_rates(counts, (expected[code], expected[reference]), options.confidence)
        level = Level(
            level=name,
            units=units[code],
            failures=observed[code],
            ratio=ratio,
            reference=code == reference,
            significant=_excludes_one(ratio),
        )
        levels.append(level)
    return [level for level in levels if level.units]


def _excludes_one(ratio: Quantity) -> bool:
    if ratio.lower is not None and ratio.lower > 1:
        return True
    return ratio.upper is not None and ratio.upper < 1


def _against_the_rest(
    model: RateModel, term: Term, expected_by_row: Array, histories: Histories, options: Options
) -> tuple[list[Level], float]:
    """Each level's failure rate over that of all the others, and the factor's p-value.

    Many levels have too few failures each for the likelihood ratio, so each gets an exact test of its own. The
    factor's p-value is twice the lesser of two: that of its worst level, and that of the scatter among all.
    """
    units, observed = _by_level(term, histories.units), _by_level(term, histories.failed)
    total, weight = observed.sum(), 1 / model.dispersion
    expected = _by_level(term, expected_by_row)
    expected *= total / expected.sum()
    adjusted = holm(excess_p_value(observed * weight, expected / total, total * weight))
    p_value, ample = float(adjusted.min()), expected >= _EXPECTED_FOR_SCATTER
    if ample.sum() >= _LEAST_SCATTER_LEVELS:
        p_value = min(2 * min(p_value, _p_of_scatter(observed[ample], expected[ample], weight)), 1)
    levels = []
    for code in np.flatnonzero(units):
        counts = observed[code] * weight, (total - observed[code]) * weight
        level = Level(
            level=term.column.levels[code],
            units=units[code],
            failures=observed[code],
            ratio=ratio_of_rates(counts, (expected[code], total - expected[code]), options.confidence),
            significant=bool(adjusted[code] <= options.alpha),
        )
        levels.append(level)
    return levels, p_value


def _p_of_scatter(observed: Array, expected: Array, weight: float) -> float:
    """Pearson's test, by a scaled χ² law: with a small count μ, a term has the variance 2 + 1/μ in place of 2."""
    pearson = np.sum((observed - expected) ** 2 / expected) * weight
    scale = np.mean(1 + 0.5 / expected)
    return float(special.chdtrc((observed.size - 1) / scale, pearson / scale))
