"""Whether a fix worked: the failure rate after its date against that before, at the same ages.

The log rate is a broken line over log age, with a level of its own on each side of the date. So a fleet that ages
does not hide a fix, and one that is running in does not feign one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from lifelaw.analysis.histories import Histories, covered
from lifelaw.fitting.poisson import fit_poisson
from lifelaw.fitting.rates import count_bounds, excess_p_value, ratio_of_rates
from lifelaw.goodness.selection import FEWEST_FAILURES
from lifelaw.lifetimes import Array, Mask
from lifelaw.options import Options
from lifelaw.result import Group
from lifelaw.result.common import Curve, Quantity
from lifelaw.result.fixes import BadSpell, BeforeAfter, Growth
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator

# Of the calendar, on each side of the date.
_SLICES = 12
_BEFORE = np.arange(2 * _SLICES) < _SLICES
_AGE_EDGES = np.union1d(np.geomspace(1e-4, 1, 40), np.linspace(0, 1, 81))
_FAILURES_FOR_SLOPE = 10
# The line bends once for each of these counts that is reached, if this share of the ages occurs on both sides.
_FAILURES_FOR_BEND, _SHARED_FOR_BENDS = (80, 200, 600), 0.5
# The counts of slices just before the date that are searched for a bad spell.
_SPELLS = (1, 2, 3)
# Pearson's statistic needs about this many failures in a slice.
_EXPECTED_FOR_SCATTER = 2
_FEWEST_MACHINES, _MOST_LEVERAGE = 3, 0.7
_HAIR_DAYS = 1e-6


@dataclass(frozen=True)
class _Table:
    """Failures and exposure, with a row for each slice of the calendar and a column for each bin of age."""

    log: Histories
    edges: Array
    ages: Array
    observed: Array
    exposure: Array


@dataclass(frozen=True)
class _Comparison:
    """`weights` are the slices' exposures, each age counted by its rate.

    The doubt in that rate adds a variance to the log ratio, and so do unlike machines.
    """

    failures: Array
    weights: Array
    before: Mask
    variance_of_curve: float
    variance_of_machines: float

    def added_variance(self, dispersion: float) -> float:
        return dispersion * self.variance_of_curve + self.variance_of_machines

    @property
    def counts(self) -> tuple[float, float]:
        return float(self.failures[~_BEFORE].sum()), float(self.failures[self.before].sum())

    @property
    def exposures(self) -> tuple[float, float]:
        return float(self.weights[~_BEFORE].sum()), float(self.weights[self.before].sum())

    @property
    def at_old_rate(self) -> Array:
        """The failures of each slice, had the rate stayed as it was before."""
        return self.weights * self.counts[1] / self.exposures[1]


def with_before_after(groups: Sequence[Group], histories: Sequence[Histories | None], options: Options) -> list[Group]:
    """The groups, each with its rates on both sides of `--fixed-on`, if it was watched on both."""
    if (date := options.fix_date()) is None:
        return list(groups)
    words, updated = Translator(options.lang), []
    if not any(log and log.dated for log in histories):
        raise InputError(words("outlook.fix.undated"))
    tested = max(sum(group.failures >= FEWEST_FAILURES for group in groups), 1)
    for group, log in zip(groups, histories, strict=True):
        clustering = group.repairable.trend.dispersion if group.repairable else 1.0
        if found := log and log.dated and before_after(log, np.datetime64(date), clustering, options, tested):
            updated.append(group.model_copy(update={"before_after": found}))
        else:
            updated.append(group.model_copy(update={"warnings": [*group.warnings, words("outlook.fix.one_side")]}))
    if not any(group.before_after for group in updated):
        raise InputError(words("outlook.fix.outside", date=str(date)))
    return updated


def before_after(
    log: Histories, date: np.datetime64, clustering: float, options: Options, groups: int = 1
) -> BeforeAfter | None:
    """The date's own failures count as after. None unless some time was watched on both sides."""
    log = log.through_last_date().survivors_merged()
    days_per_unit, confidence = log.days_per_unit or 1, options.two_sided_confidence
    table = _table_of(log, (date.astype(float) - _HAIR_DAYS) / days_per_unit)
    if table is None:
        return None
    whole = _compared(table, _BEFORE)
    dispersion = max(clustering, _scatter(whole))
    ratio = _ratio(whole, dispersion, confidence)
    strict = _ratio(whole, dispersion, 1 - (1 - confidence) / groups)
    spell = None
    if (ratio.estimate if ratio.estimate is not None else 1) < 1 and (slices := _bad_spell(whole, options.alpha)):
        spell = _without_spell(table, whole, slices, clustering, confidence, days_per_unit)
    return BeforeAfter(
        date=str(date),
        ratio=ratio,
        failures_avoided=_avoided(whole, dispersion, confidence),
        failures_before=int(whole.counts[1]),
        failures_after=int(whole.counts[0]),
        significant=(strict.lower or 0) > 1 or (strict.upper or 1) < 1,
        bad_spell=spell,
        growth=_growth(table, whole),
    )


def _table_of(log: Histories, fixed: float) -> _Table | None:
    opened, closed = log.origin + log.entry, log.origin + log.left_at
    if not opened.min() < fixed < closed.max():
        return None
    edges = np.append(np.linspace(opened.min(), fixed, _SLICES + 1), np.linspace(fixed, closed.max(), _SLICES + 1)[1:])
    ages, slice_of = _AGE_EDGES * log.left_at.max(), np.searchsorted(edges[1:-1], log.failed_at, "right")
    rows = []
    for number in range(2 * _SLICES):
        entry, exit_ = (np.clip(edge - log.origin, log.entry, log.left_at) for edge in edges[number : number + 2])
        failures = log.failures.select(slice_of == number)
        exact = replace(failures, lower=failures.age, upper=failures.age)
        rows.append(replace(log, entry=entry, exit=exit_, failures=exact).by_age(ages))
    observed, exposure = np.array(rows).transpose(1, 0, 2)
    exposure = np.where(exposure > 1e-12 * exposure.sum(), exposure, 0)
    # A hair of time on one side is the date itself at an end of the log.
    if min(exposure[_BEFORE].sum(), exposure[~_BEFORE].sum()) < 1e-5 * exposure.sum():
        return None
    return _Table(log, edges, ages, observed, exposure)


def _compared(table: _Table, before: Mask) -> _Comparison:
    """The slices after the date against these before it."""
    observed, exposure = (
        np.array([cells[before].sum(axis=0), cells[~_BEFORE].sum(axis=0)]) for cells in (table.observed, table.exposure)
    )
    failures = table.observed.sum(axis=1)
    terms = _age_terms(np.log((table.ages[:-1] + table.ages[1:]) / 2), observed, exposure)
    if not (terms.size and (fit := _fitted_curve(terms, observed, exposure))):
        return _Comparison(failures, table.exposure.sum(axis=1), before, 0.0, 0.0)
    rate, covariance = fit
    # The log ratio moves with each coefficient by the difference of its term's means on the two sides.
    (shift,) = np.diff((exposure * rate) @ terms / (exposure @ rate)[:, None], axis=0)
    of_machines = _between_machines(table, rate, terms @ covariance @ shift)
    return _Comparison(failures, table.exposure @ rate, before, float(shift @ covariance @ shift), of_machines)


def _fitted_curve(terms: Array, observed: Array, exposure: Array) -> tuple[Array, Array] | None:
    """The relative rate in each bin of age, and the covariance of its coefficients. Each row has its own level."""
    # A side with no failures has no level to fit, and says nothing of age.
    sides = observed.any(axis=1)
    observed, exposure, levels = observed[sides], exposure[sides], int(sides.sum())
    used = exposure.ravel() > 0
    design = np.column_stack([np.repeat(np.eye(levels), len(terms), axis=0), np.tile(terms, (levels, 1))])[used]
    start = np.append(np.log(observed.sum(axis=1) / exposure.sum(axis=1)), np.zeros(terms.shape[1]))
    fit = fit_poisson(design, observed.ravel()[used], exposure.ravel()[used], start)
    if not fit.converged:
        return None
    expected = np.exp(design @ fit.coefficients) * exposure.ravel()[used]
    covariance: Array = np.linalg.pinv(design.T * expected @ design).astype(float)
    return np.exp(terms @ fit.coefficients[levels:]), covariance[levels:, levels:]


def _between_machines(table: _Table, rate: Array, influence: Array) -> float:
    """The variance that unlike machines add, by a sandwich estimate.

    A bad machine that is old passes for ageing, and one that left before the date passes for a fix. `influence` is how
    far one failure at each age lowers the log ratio, by way of the age curve.
    """
    log = table.log
    if not log.repairable or log.units.sum() < _FEWEST_MACHINES:
        return 0.0

    def up_to(ages: Array, values: Array) -> Array:
        running = np.append(0, np.cumsum(values * np.diff(table.ages)))
        return np.interp(ages, table.ages, running) - np.interp(log.entry, table.ages, running)

    whole = up_to(log.exit, rate)
    early = up_to(np.clip(table.edges[_SLICES] - log.origin, log.entry, log.exit), rate)
    before, after = (part / (part @ log.count) for part in (early, whole - early))
    expected = before * table.observed[_BEFORE].sum() + after * table.observed[~_BEFORE].sum()
    own = (after - before) / expected.clip(min=1e-9) - up_to(log.exit, rate * influence) / whole.clip(min=1e-300)
    own -= np.average(own, weights=expected * log.count)
    residual = log.failed - expected
    # A machine pulls the fit towards itself, so its residual is scaled up by its leverage (MacKinnon and White's HC3).
    spread = expected * own**2
    leverage = expected / (expected @ log.count) + spread / max(spread @ log.count, 1e-300)
    terms = log.by_machine(residual * own / (1 - leverage.clip(max=_MOST_LEVERAGE)))
    return float(log.by_machine(log.units) @ terms**2)


def _age_terms(log_age: Array, observed: Array, exposure: Array) -> Array:
    """A column for the slope on log age and one for each bend; none if the failures are too few."""
    failures = observed.sum(axis=0)
    if failures.sum() < _FAILURES_FOR_SLOPE:
        return np.empty((log_age.size, 0))
    # Where the two sides have different ages, a bend could not be told from the fix.
    shared = (exposure / exposure.sum(axis=1, keepdims=True)).min(axis=0).sum() >= _SHARED_FOR_BENDS
    bends = int(np.searchsorted(_FAILURES_FOR_BEND, failures.sum(), "right")) if shared else 0
    knots = log_age[np.searchsorted(np.cumsum(failures) / failures.sum(), np.arange(1, bends + 1) / (bends + 1))]
    centred = log_age - np.average(log_age, weights=failures)
    return np.column_stack([centred, np.maximum(log_age[:, None] - np.unique(knots), 0)])


def _scatter(found: _Comparison) -> float:
    """Pearson's dispersion of the slices about each side's own level. Real rates wander, fix or no fix."""
    statistic, degrees_of_freedom = 0.0, 0
    for side in (found.before, ~_BEFORE):
        expected = found.weights[side] * found.failures[side].sum() / found.weights[side].sum()
        used = expected >= _EXPECTED_FOR_SCATTER
        if used.sum() > 1:
            statistic += np.sum((found.failures[side] - expected)[used] ** 2 / expected[used])
            degrees_of_freedom += used.sum() - 1
    return float(statistic / degrees_of_freedom) if degrees_of_freedom else 1.0


def _ratio(found: _Comparison, dispersion: float, confidence: float) -> Quantity:
    """The exact bounds for two counts, widened for the doubt in the age curve."""
    after, before = found.counts
    if not after + before:
        return Quantity(estimate=None)
    exact = ratio_of_rates((after / dispersion, before / dispersion), found.exposures, confidence)
    return _widened(exact, found.added_variance(dispersion), confidence)


def _widened(value: Quantity, variance: float, confidence: float) -> Quantity:
    """With this variance added to that of its logarithm: each bound's distance and the new one add in squares."""
    added = special.ndtri((1 + confidence) / 2) * np.sqrt(variance)

    def moved(bound: float | None, sign: int) -> float | None:
        if not bound:
            return bound
        centre = value.estimate or bound
        return float(centre * np.exp(sign * np.hypot(np.log(bound / centre), added)))

    return Quantity(estimate=value.estimate, lower=moved(value.lower, -1), upper=moved(value.upper, 1), method="wald")


def _avoided(found: _Comparison, dispersion: float, confidence: float) -> Quantity:
    """The failures due at the old rate, less those that came. The two bounds' distances add in squares (Zou)."""
    after, before = found.counts
    multiple = found.exposures[0] / found.exposures[1]
    lower, upper = (multiple * float(bound) for bound in count_bounds(before, dispersion, confidence))
    due = _widened(
        Quantity(estimate=before * multiple, lower=lower, upper=upper), found.added_variance(dispersion), confidence
    )
    fewest, most = count_bounds(after, dispersion, confidence)
    estimate = before * multiple - after
    return Quantity(
        estimate=estimate,
        lower=estimate - np.hypot(before * multiple - (due.lower or 0), most - after),
        upper=estimate + np.hypot((due.upper or np.inf) - before * multiple, after - fewest),
        method="wald",
    )


def _bad_spell(found: _Comparison, alpha: float) -> int:
    """The number of slices just before the date that stand out most from those before them; 0 if none does.

    Fixes are made after bad spells, which would have ended anyway. This only raises a doubt, so the level is lenient.
    """
    failures, weights = (values[_BEFORE][::-1].cumsum() for values in (found.failures, found.weights))
    last = np.array(_SPELLS) - 1
    p_values = excess_p_value(failures[last], weights[last] / weights[-1], failures[-1])
    best = int(p_values.argmin())
    return _SPELLS[best] if p_values[best] <= alpha and weights[last[best]] < weights[-1] else 0


def _without_spell(
    table: _Table, whole: _Comparison, slices: int, clustering: float, confidence: float, days_per_unit: float
) -> BadSpell:
    earlier = np.arange(2 * _SLICES) < _SLICES - slices
    rest, spell = _compared(table, earlier), _BEFORE & ~earlier
    return BadSpell(
        start=str(np.datetime64(round(table.edges[_SLICES - slices] * days_per_unit), "D")),
        failures=int(whole.failures[spell].sum()),
        expected=rest.at_old_rate[spell].sum(),
        ratio_without=_ratio(rest, max(clustering, _scatter(rest)), confidence),
    )


def _growth(table: _Table, found: _Comparison) -> Growth:
    """Cumulative failures over cumulative time watched, with Crow's slope N / Σ ln(T/t) before the fix."""
    log = table.log
    order = np.argsort(log.failed_at)
    moments, count = log.failed_at[order], log.failures.count[order]
    opened, closed = log.origin + log.entry, log.origin + log.left_at
    watched, later = (covered(opened, closed, log.count, at) for at in (moments, table.edges[_SLICES:]))
    early = (moments < table.edges[_SLICES]) & (watched > 0)
    spread = count[early] @ np.log(later[0] / watched[early])
    unfixed = found.counts[1] + np.append(0, np.cumsum(found.at_old_rate[~_BEFORE]))
    return Growth(
        failures=Curve.of(np.append(watched, later[-1]), np.append(np.cumsum(count), count.sum())),
        without_fix=Curve.of(later, unfixed),
        slope_before=count[early].sum() / spread if early.sum() > 1 and spread > 0 else None,
    )
