"""The units in service that are likeliest to fail in the next period."""

import numpy as np

from lifelaw.analysis.drivers.columns import FactorColumn, column_of
from lifelaw.analysis.histories import Histories
from lifelaw.analysis.lives.forecast import predictive_laws
from lifelaw.analysis.lives.sample import Sample
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.analysis.repairable.process import expected_by_unit
from lifelaw.analysis.warranty.sample import WarrantySample
from lifelaw.lifetimes import Array, Numbers
from lifelaw.result import Group
from lifelaw.result.common import significant
from lifelaw.result.drivers import AtRisk, Factor

# A sheet holds about a million rows.
_MOST_UNITS = 1_000_000


def with_units_at_risk(group: Group, sample: Sample | Fleet, factors: list[Factor], seed: int) -> Group:
    """The group, with its named units listed in its forecast by their chance of failing, 1 − exp(−hazard ahead)."""
    histories = sample.histories
    if not (group.forecast and histories) or histories.names is None:
        return group
    rows = np.flatnonzero((histories.in_service > 0) & (histories.names.fillna("") != "").to_numpy(dtype=bool))
    period = group.forecast.periods[0].end
    if not rows.size:
        return group
    ages = sample.present_ages if isinstance(sample, WarrantySample) else histories.exit
    hazard = _hazard_ahead(group, sample, ages[rows], period, seed)
    if hazard is None:
        return group
    chance = -np.expm1(-hazard * _relative_rate(histories, factors)[rows])
    order = np.lexsort((-ages[rows], -chance))[:_MOST_UNITS]
    listed = AtRisk(
        period=period,
        unit=histories.names.iloc[rows[order]].tolist(),
        age=significant(ages[rows[order]], 7).tolist(),
        chance=significant(chance[order], 4).tolist(),
    )
    return group.model_copy(update={"forecast": group.forecast.model_copy(update={"at_risk": listed})})


def _hazard_ahead(group: Group, sample: Sample | Fleet, ages: Array, period: float, seed: int) -> Array | None:
    """The cumulative hazard that each unit has ahead of it in the period."""
    if isinstance(sample, Fleet):
        return expected_by_unit(group.repairable, ages, period) if group.repairable else None
    laws = predictive_laws(group, sample.lifetimes, np.random.default_rng(seed))
    if laws is None:
        return None
    with np.errstate(all="ignore"):
        hazard = laws.estimate.cumulative_hazard(ages + period) - laws.estimate.cumulative_hazard(ages)
    return np.nan_to_num(hazard[0], nan=np.inf).clip(min=0)


def _relative_rate(histories: Histories, factors: list[Factor]) -> Array:
    """Each row's rate over its group's, by the factors that were shown to matter. Collinear ones count once."""
    rate, applied = np.ones(histories.count.size), set[str]()
    for factor in factors:
        if factor.significant and applied.isdisjoint(factor.entangled_with):
            applied.add(factor.column)
            rate *= _ratios(factor, column_of(factor.column, histories.factors[factor.column]))
    return rate / np.average(rate, weights=histories.count * (histories.left_at - histories.entry) + 1e-300)


def _ratios(factor: Factor, column: FactorColumn) -> Numbers:
    """The multiple of the failure rate that one factor gives each row."""
    if column.values is not None:
        if not (factor.per_unit and factor.per_unit.estimate):
            return 1.0
        return factor.per_unit.estimate ** np.nan_to_num(column.values - np.nanmean(column.values))
    # A level that does not stand out is taken as usual, so that no unit is promised a chance of 0.
    ratios = {
        level.level: level.ratio.estimate or level.ratio.upper or 1 for level in factor.levels if level.significant
    }
    return np.array([ratios.get(level, 1) for level in column.levels])[column.codes]
