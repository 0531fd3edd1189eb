"""Testing a fitted law in the way that suits how the data were observed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifelaw.empirical.grid import Grid
from lifelaw.fitting.fitted import Maximum
from lifelaw.goodness import chi_square
from lifelaw.goodness.ages import RandomCensoring, StoppedAtFailure
from lifelaw.goodness.censoring import cohorts_of
from lifelaw.goodness.inspection import Inspections
from lifelaw.goodness.readings import Observed, Reading, readings_of
from lifelaw.goodness.resampling import Bootstrap, Resampler, run_in_step
from lifelaw.goodness.table import GroupedTable
from lifelaw.lifetimes import Array, Lifetimes
from lifelaw.result.lives import FitTest

MANY_FAILURES = 400
_MANY_INSPECTION_AGES = 500
_SATURATED = FitTest(name="none", reason="saturated")


@dataclass(frozen=True)
class Case:
    """One law, fitted to one set of lives."""

    observed: Observed
    maximum: Maximum
    rng: np.random.Generator


@dataclass(frozen=True)
class _Pending:
    """A test that lacks only what its resamples will give."""

    test: FitTest
    resampler: Resampler
    maxima: Sequence[Maximum]


def check_fit(
    lifetimes: Lifetimes, maximum: Maximum, resamples: int, alpha: float, rng: np.random.Generator
) -> FitTest:
    return check_fits([Case(Observed(lifetimes), maximum, rng)], resamples, alpha)[0]


def check_fits(cases: Sequence[Case], resamples: int, alpha: float) -> list[FitTest]:
    """The cases share one law. A test's `reason` is a key under `lives.untested` in the catalogue."""
    with np.errstate(all="ignore"):
        readings = readings_of([case.observed for case in cases], [case.maximum for case in cases])
        chosen = [_suitable_test(case, reading) for case, reading in zip(cases, readings, strict=True)]
        bootstraps = {
            position: Bootstrap(choice.resampler, choice.maxima, resamples, alpha, cases[position].rng)
            for position, choice in enumerate(chosen)
            if isinstance(choice, _Pending)
        }
        can_reject = alpha * (resamples + 1) >= 1 - 1e-9
        run_in_step(list(bootstraps.values()) if can_reject else [])
    return [
        _completed(choice.test, bootstraps[position], can_reject) if isinstance(choice, _Pending) else choice
        for position, choice in enumerate(chosen)
    ]


def _completed(test: FitTest, bootstrap: Bootstrap, can_reject: bool) -> FitTest:
    if not can_reject:
        return FitTest(name=test.name, statistic=bootstrap.statistic, reason="few_resamples")
    p_value = bootstrap.p_value
    found = {"statistic": bootstrap.statistic, "p_value": p_value, "resamples": bootstrap.resamples}
    return FitTest(**vars(test) | found | {"reason": "unstable" if p_value is None else None})


def _suitable_test(case: Case, readings: Sequence[Reading]) -> FitTest | _Pending:
    lives = case.observed.lives
    if lives.observation == "intervals":
        return FitTest(name="none", reason="unknown_schedule")
    if lives.observation == "grouped":
        return _for_table(lives, case.maximum)
    if lives.observation == "one_inspection":
        return _for_inspections(lives, case.maximum)
    return _for_ages(case, readings)


def _for_table(lives: Lifetimes, maximum: Maximum) -> FitTest | _Pending:
    table = GroupedTable(Grid.of(lives), maximum.distribution)
    freedom = int(np.count_nonzero(table.grid.at_risk)) - maximum.free.size
    if freedom < 1:
        return _SATURATED
    test = FitTest(name="deviance", degrees_of_freedom=freedom, others={"pearson": table.pearson(maximum.distribution)})
    return _Pending(test, table, [maximum])


def _for_inspections(lives: Lifetimes, maximum: Maximum) -> FitTest | _Pending:
    inspections = Inspections(lives)
    ages, rarer = inspections.observed.age.size, min(lives.failures, lives.units - lives.failures)
    if ages <= maximum.free.size:
        return _SATURATED
    if ages > _MANY_INSPECTION_AGES and rarer >= MANY_FAILURES:
        return _by_chi_square(maximum, *chi_square.inspection_bands(maximum, inspections.observed))
    return _Pending(FitTest(name="turnbull_distance"), inspections, [maximum])


def _for_ages(case: Case, readings: Sequence[Reading]) -> FitTest | _Pending:
    if not readings:
        return FitTest(name="none", reason="unstable")
    lives, likeliest = case.observed.lives, readings[0].maximum
    if lives.failures >= MANY_FAILURES:
        return _by_chi_square(likeliest, *chi_square.age_bands(likeliest))
    if lives.units <= likeliest.free.size + 1:
        return _SATURATED
    roundings = [reading.rounding for reading in readings if reading.rounding]
    ages: StoppedAtFailure | RandomCensoring
    if not roundings and case.observed.scheme in ("complete", "stopped_at_failure"):
        ages = StoppedAtFailure(lives)
    else:
        ages = RandomCensoring(lives, cohorts_of(lives, case.rng), roundings)
    steps = ages.observed.steps(likeliest.distribution)
    test = FitTest(
        name="anderson_darling_exposure" if ages.observed.truncated else "anderson_darling",
        others={"kolmogorov": steps.kolmogorov()[0], "cramer_von_mises": steps.cramer_von_mises()[0]},
    )
    return _Pending(test, ages, [reading.maximum for reading in readings])


def _by_chi_square(maximum: Maximum, seen: Array, expectation: chi_square.Expectation) -> FitTest:
    if seen.size <= maximum.free.size:
        return _SATURATED
    statistic, freedom = chi_square.statistic(maximum, seen, expectation)
    p_value = special.chdtrc(freedom, max(statistic, 0))
    return FitTest(name="chi_square", statistic=statistic, p_value=p_value, degrees_of_freedom=freedom)
