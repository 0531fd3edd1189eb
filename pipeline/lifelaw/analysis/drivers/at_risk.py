"""The units in service that are likeliest to fail in the next period."""

import numpy as np
import pandas as pd

from lifelaw.analysis.drivers.columns import FactorColumn, column_of
from lifelaw.analysis.histories import Histories
from lifelaw.analysis.lives.forecast import predictive_laws
from lifelaw.analysis.lives.sample import Sample
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.analysis.repairable.machines import own_multiples
from lifelaw.analysis.repairable.process import relative_cumulative
from lifelaw.analysis.warranty.sample import WarrantySample
from lifelaw.lifetimes import Array, Indices, Mask, Numbers
from lifelaw.result import Group
from lifelaw.result.common import significant
from lifelaw.result.drivers import AtRisk, Factor
from lifelaw.result.outlook import ForecastPeriod

# A sheet holds about a million rows.
_MOST_UNITS = 1_000_000
# Risks that differ by less than this factor give no reason to see to one unit before another.
_TIE = 1.05


def with_units_at_risk(group: Group, sample: Sample | Fleet, factors: list[Factor], seed: int) -> Group:
    """The group, with its named units listed in its forecast by their chance of failing, 1 − exp(−hazard ahead).

    There is no list if nothing tells the units apart.
    """
    histories, forecast = sample.histories, group.forecast
    if not (forecast and histories) or histories.names is None:
        return group
    rows = np.flatnonzero((histories.in_service > 0) & ~_idle(sample, histories.names))
    # The forecast counts units that were removed lately, so they keep their share of it, though they are not listed.
    shown = (histories.names.iloc[rows].fillna("") != "").to_numpy(dtype=bool) & ~_removed(histories)[rows]
    if not shown.any():
        return group
    period = forecast.periods[0]
    ages = (sample.present_ages if isinstance(sample, WarrantySample) else histories.exit)[rows]
    relative, serving = _relative_rate(histories, factors)[rows], histories.in_service[rows]
    if isinstance(sample, Fleet):
        hazard = _of_machines(group, sample, rows, relative, period)
    else:
        hazard = _of_lives(group, sample, ages, relative, period.end, seed)
    if hazard is None or not hazard[shown].max() > _TIE * hazard[shown].min():
        return group
    if forecast.blend and not (histories.repairable or forecast.renewed):
        chance = -np.expm1(-hazard)
        chance *= (period.failures.estimate or 0) / (serving @ chance)
        hazard = -np.log1p(-chance.clip(max=np.nextafter(1, 0)))
    order = np.lexsort((-ages, -hazard))
    order = order[shown[order]][:_MOST_UNITS]
    listed = AtRisk(
        period=period.end,
        unit=histories.names.iloc[rows[order]].tolist(),
        age=significant(ages[order], 7).tolist(),
        chance=significant(-np.expm1(-hazard[order]), 4).tolist(),
        failures=significant(hazard[order], 4).tolist() if histories.repairable else [],
    )
    return group.model_copy(update={"forecast": forecast.model_copy(update={"at_risk": listed})})


def _idle(sample: Sample | Fleet, names: pd.Series) -> Mask:
    """The rows of machines whose silence suggests that they have left the service."""
    idle = [gap.unit for gap in sample.unlogged if gap.idle]
    return names.isin(idle).to_numpy(dtype=bool) | (None in idle)


def _removed(histories: Histories) -> Mask:
    """Where most units are watched to a log's last day, the rows whose watch stops earlier, and not at a failure."""
    if not (histories.dated and histories.days_per_unit):
        return np.zeros(histories.count.size, dtype=bool)
    closed = histories.origin + histories.exit
    early = closed < closed[histories.in_service > 0].max(initial=-np.inf) - 1 / histories.days_per_unit
    most_stay = histories.in_service @ early < histories.in_service.sum() / 2
    failures = histories.failures
    early[failures.row[failures.age == histories.exit[failures.row]]] = False
    return early & most_stay


def _of_machines(group: Group, fleet: Fleet, rows: Indices, relative: Array, period: ForecastPeriod) -> Array | None:
    """The forecast's failures, shared among these rows by their ages, their factors and their own histories."""
    if not (model := group.repairable):
        return None
    ages = fleet.watched[1][rows]
    by_age = relative_cumulative(model, ages + period.end) - relative_cumulative(model, ages)
    # A machine's own history holds the effect of its factors, so the two are not multiplied.
    own = own_multiples(fleet.logged, model)[fleet.machine[rows]]
    share = by_age * (own if np.ptp(own) > 0 else relative)
    return share * (period.failures.estimate or 0) / (share @ fleet.in_service[rows])


def _of_lives(group: Group, sample: Sample, ages: Array, relative: Array, period: float, seed: int) -> Array | None:
    """The cumulative hazard that each unit has ahead of it in the period. None if the order would be chance."""
    laws = predictive_laws(group, sample.lifetimes, np.random.default_rng(seed))
    constant_rate = group.shown is not None and group.shown.law == "exponential"
    if laws is None or (constant_rate and not np.ptp(relative) > 0):
        return None
    with np.errstate(all="ignore"):
        hazard = laws.estimate.cumulative_hazard(ages + period) - laws.estimate.cumulative_hazard(ages)
    return np.nan_to_num(hazard[0], nan=np.inf).clip(min=0) * relative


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
