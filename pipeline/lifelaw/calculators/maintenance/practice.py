"""A practice is the age at which a sound part is changed. The present one is read from the log."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from lifelaw.calculators.maintenance.history import FEWEST_PLANNED, History, usual_interval
from lifelaw.calculators.plans.replacement import mean_service, service_until
from lifelaw.empirical.product_limit import kaplan_meier
from lifelaw.ingest.cells.vocabulary import DAYS_IN
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array, Lifetimes

_AGES = 24  # that stand for all those of the planned changes
_CHANGE_OF_PRACTICE = 0.01  # a p-value


@dataclass(frozen=True)
class Practice:
    """The `shares` of parts that are due for a change at these `ages`. The rest run to failure.

    It has an `interval` if it is a routine. Changes at odd ages are most likely made on condition.
    """

    ages: Array
    shares: Array
    interval: float | None

    @classmethod
    def at(cls, interval: float | None) -> "Practice":
        return cls(np.array([interval]), np.ones(1), interval) if interval else cls(np.zeros(0), np.zeros(0), None)

    def rates(self, laws: PlausibleLaws, unseen: float) -> tuple[Array, Array]:
        """The failures and the planned changes of one position in unit time, in the long run, under each law.

        A failure up to the age `unseen` belongs to the job before it, and is in that job's cost.
        """
        left = 1 - self.shares.sum()
        served = left * mean_service(laws) if left > 1e-9 else 0.0
        lasting = laws.survival(unseen)[:, 0]
        planned = np.zeros(lasting.size)
        ages, position = np.unique(self.ages.clip(min=unseen), return_inverse=True)
        for age, share in zip(ages, np.bincount(position, self.shares), strict=True):
            served = served + share * service_until(laws, age)
            planned += share * laws.survival(age)[:, 0] / lasting
        served = unseen + (served - service_until(laws, unseen)) / lasting
        return (1 - planned) / served, planned / served


def present_practice(history: History) -> Practice:
    """By Kaplan and Meier, with failure as the censoring: a part that failed would have been changed later."""
    lives = _since_last_change(history.lives)
    if lives["ends_planned"].sum() < FEWEST_PLANNED:
        return Practice.at(None)
    curve = kaplan_meier(Lifetimes.from_ages(lives["lower"], lives["ends_planned"]), 0.95)
    changed = 1 - curve.survival[0]
    levels = (np.arange(_AGES) + 0.5) / _AGES * changed[-1]
    ages = curve.age[np.searchsorted(changed, levels)]
    planned = lives[lives["after_failure"] == 0]
    gaps = planned.groupby("machine")["date"].diff().dropna() * history.year / DAYS_IN["years"]
    routine = usual_interval(lives["lower"][lives["ends_planned"]]) or usual_interval(
        gaps
    )  # by age, or by the calendar
    return Practice(ages, np.full(_AGES, changed[-1] / _AGES), routine)


def _since_last_change(lives: pd.DataFrame) -> pd.DataFrame:
    """Those begun in the last third of the log, if planned changes then make another share of the jobs than before."""
    recent = lives["date"] > lives["date"].quantile(2 / 3)
    jobs = pd.crosstab(recent, lives["after_failure"])
    if jobs.shape == (2, 2) and stats.fisher_exact(jobs).pvalue < _CHANGE_OF_PRACTICE:
        return lives[recent]
    return lives
