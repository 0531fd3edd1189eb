"""Claims per unit by age, for each month of production or of sale."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lifelaw.analysis.warranty.sample import WarrantySample
from lifelaw.empirical.claims import ClaimTable, Delay, ratio
from lifelaw.fitting.multiple import holm
from lifelaw.fitting.rates import excess_p_value
from lifelaw.ingest.cells.vocabulary import DAYS_IN
from lifelaw.ingest.records.warranty import cohorts_by_age
from lifelaw.lifetimes import Indices
from lifelaw.result.common import significant
from lifelaw.result.warranty import Cohort

_MOST_COHORTS = 60
_MONTHS_TOGETHER = (1, 3, 12)
# A step of age is shown once this share of a cohort's time in it is watched and filed. Less would be mostly guesswork.
_LEAST_WATCHED = 0.5


@dataclass(frozen=True)
class Cohorts:
    """The cohort of each row of the claims, and the first month of each cohort if there are dates."""

    of_row: Indices
    starts: list[str | None]
    by: Literal["production", "sale", "shipment", "age"]


def cohorts_of(sample: WarrantySample, step: float) -> Cohorts:
    """By month; or by quarter or year, if a step of age is as long, or if the months are too many."""
    claims = sample.claims
    if "origin" not in claims or not sample.month or not (sample.histories and sample.histories.dated):
        of_row = cohorts_by_age(claims, max(step, float(np.ptp(claims["reached"])) / _MOST_COHORTS))
        return Cohorts(of_row, [None] * (of_row.max() + 1), "age")
    produced = "produced" in claims and bool(claims["produced"].notna().all())
    days = claims["produced"] if produced else claims["origin"] / sample.month * DAYS_IN["months"]
    months = (
        np.floor(days.to_numpy() + 1e-6).astype("int64").astype("datetime64[D]").astype("datetime64[M]").astype(int)
    )
    least = max(round(step / sample.month), math.ceil((np.ptp(months) + 1) / _MOST_COHORTS))
    width = next((together for together in _MONTHS_TOGETHER if together >= least), least)
    starts, of_row = np.unique(months // width * width, return_inverse=True)
    names: list[str | None] = [str(start) for start in starts.astype("datetime64[M]")]
    return Cohorts(of_row, names, "production" if produced else sample.terms.ages_from)


def cohort_curves(table: ClaimTable, cohorts: Cohorts, delay: Delay, dispersion: float, alpha: float) -> list[Cohort]:
    """Each step adds its claims over the units watched through it, so a month that is still filling up is scaled up."""
    units, claims = table.by_cohort(table.units), table.by_cohort(table.claims)
    watched = table.by_cohort(table.exposure(delay)) / np.diff(table.edges)
    cumulative = significant(np.cumsum(ratio(claims, watched), axis=1), 4)
    shown = (watched >= _LEAST_WATCHED * units[:, None]) & (watched > 0)
    observed, expected = claims.sum(axis=1), watched @ ratio(claims.sum(axis=0), watched.sum(axis=0))
    total = max(observed.sum(), 1)
    stands_out = holm(excess_p_value(observed / dispersion, expected / total, total / dispersion)) <= alpha
    curves = []
    for cohort, start in enumerate(cohorts.starts):
        last = int(np.cumprod(shown[cohort]).sum())
        curves.append(
            Cohort(
                start=start,
                units=round(units[cohort]),
                claims=round(observed[cohort]),
                expected=expected[cohort],
                stands_out=bool(stands_out[cohort]),
                claims_per_unit=cumulative[cohort, :last].tolist(),
            )
        )
    return curves
