"""The failures that the last report's fit expects of the exposure gained since, in a group and in its parts."""

from functools import partial

import numpy as np

from lifelaw.analysis.histories import Histories
from lifelaw.analysis.lives.forecast import predictive_laws
from lifelaw.analysis.lives.sample import Sample
from lifelaw.analysis.monitoring.excess import Parts, Predictor, parts_of
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.analysis.repairable.process import expected_failures
from lifelaw.fitting.likelihood import Likelihood
from lifelaw.fitting.prediction import CountPrediction
from lifelaw.goodness.chi_square import hazard_at_exit
from lifelaw.laws.distribution import Distribution
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array, Lifetimes
from lifelaw.result import Group, Result

_AGES_KEPT = 500
# It stands for an infinite or undefined count, so that sums over the draws stay finite.
_HUGE_COUNT = 1e15
# Added to the end of the last run, so that a failure dated on its last day counts as known by then.
_JUST_AFTER = 1e-6


def predict_new_failures(
    sample: Sample | Fleet, old_group: Group, old_sample: Sample | Fleet, rng: np.random.Generator
) -> tuple[float, CountPrediction] | None:
    """The expected number of new failures, and its distribution. None if the last run has no fit to predict with.

    It is the old fit's cumulative hazard over all of today's exposure, less that over the exposure it was fitted to.
    """
    if isinstance(sample, Fleet) and isinstance(old_sample, Fleet):
        return _predict_for_fleet(sample, old_group, old_sample, rng)
    assert isinstance(sample, Sample) and isinstance(old_sample, Sample)
    return _predict_for_lives(sample, old_group, old_sample, rng)


def _predict_for_fleet(
    fleet: Fleet, old_group: Group, old_fleet: Fleet, rng: np.random.Generator
) -> tuple[float, CountPrediction] | None:
    if not old_group.repairable:
        return None
    entry, exit_, count = fleet.watched
    old_entry, old_exit, old_count = old_fleet.watched
    ages = np.concatenate([exit_, entry, old_exit, old_entry])
    weight = np.concatenate([count, -count, -old_count, old_count])
    return expected_failures(old_group.repairable, ages, weight, rng)


def _predict_for_lives(
    sample: Sample, old_group: Group, old_sample: Sample, rng: np.random.Generator
) -> tuple[float, CountPrediction] | None:
    laws = predictive_laws(old_group, old_sample.lifetimes, rng)
    if laws is None:
        return None
    with np.errstate(all="ignore"):
        gained = [
            _total_hazard(law, sample.lifetimes) - _total_hazard(law, old_sample.lifetimes)
            for law in (laws.estimate, *laws.drawn)
        ]
    means = np.nan_to_num(np.concatenate(gained), nan=_HUGE_COUNT)
    return float(means[0]), CountPrediction(means.clip(0, _HUGE_COUNT), runs=laws.runs, support=laws.support)


def _total_hazard(law: Distribution, lifetimes: Lifetimes) -> Array:
    """Σ H(exit) − H(entry) over these lives, for each draw of the law: the failures that it expects of them."""
    total = np.zeros(len(law.params[0]))
    for term in Likelihood.of(law.law, lifetimes.informative(), 1).coarsened(_AGES_KEPT).terms:
        total = total + hazard_at_exit(term, law)[0] @ term.weight[0]
    return total


def excess_by_part(
    sample: Sample | Fleet, old_group: Group, old_sample: Sample | Fleet, old_result: Result, factors: list[str]
) -> Parts:
    """The test of the new failures in each period of installation and each level of the `factors`."""
    now = sample.histories
    if not now:
        return Parts([], 0)
    before = _earlier_histories(now, old_sample.histories, old_result.reading.as_of, factors)
    if not before:
        return Parts([], 0)
    predict = _predictor_of(old_group, old_sample, np.random.default_rng(old_result.settings.seed))
    if predict is None:
        return Parts([], 0)
    return parts_of(now, before, predict, factors)


def _earlier_histories(
    now: Histories, stored: Histories | None, as_of: str | None, factors: list[str]
) -> Histories | None:
    """The last run's histories. If it kept no dates or not these factors, today's are wound back to its end."""
    if stored and set(factors) <= set(stored.factors):
        return stored
    if not (now.dated and now.days_per_unit and as_of):
        return stored
    last_day = np.datetime64(as_of[:10], "D").astype(float)
    return now.until(last_day / now.days_per_unit + _JUST_AFTER)


def _predictor_of(group: Group, sample: Sample | Fleet, rng: np.random.Generator) -> Predictor | None:
    if isinstance(sample, Fleet):
        return partial(expected_failures, group.repairable, rng=rng) if group.repairable else None
    laws = predictive_laws(group, sample.lifetimes, rng)
    return predictor_of_laws(laws) if laws else None


def predictor_of_laws(laws: PlausibleLaws) -> Predictor:
    """A predictor by the plausible laws. It keeps their hazards, since every part asks for the same ages."""
    hazards: dict[bytes, Array] = {}

    def predict(ages: Array, weight: Array) -> tuple[float, CountPrediction]:
        key = ages.tobytes()
        if key not in hazards:
            hazards[key] = np.nan_to_num(laws.cumulative_hazard(ages), nan=_HUGE_COUNT).clip(0, _HUGE_COUNT)
        means = (hazards[key] @ weight).clip(0, _HUGE_COUNT)
        return float(means[0]), CountPrediction(means, runs=laws.runs)

    return predict
