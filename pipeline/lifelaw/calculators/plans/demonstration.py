"""How large and how long a test must be."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifelaw.calculators.given_law import Calculation
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.options.shape import Shape, ends_of
from lifelaw.result.answers import Demonstration, Duration
from lifelaw.support.errors import InputError

_MOST_UNITS = 2 * 10**9


@dataclass(frozen=True)
class Claim:
    """A `survival` or a `mean` to prove with this `confidence`, allowing so many `failures`."""

    survival: float | None = None
    mean: float | None = None
    confidence: float = 0.9
    failures: int = 0
    mission: float | None = None
    shape: Shape | None = None
    units: int | None = None
    test_time: float | None = None


def demonstrate(claim: Claim) -> Demonstration:
    if claim.survival and not claim.mean:
        # The test must prove its claim at any shape in a range, and one of the ends asks the most.
        shapes = [None] if claim.shape is None else ends_of(claim.shape)
        tests = [_for_survival(claim.survival, shape, claim) for shape in shapes]
        return max(tests, key=lambda test: test.total_time or 0)
    if not claim.mean or claim.survival or claim.mission or claim.shape or claim.test_time:
        raise InputError("Give --survival; or --mean, which takes only --confidence, --failures and --units.")
    # For a constant rate, with failed units replaced.
    total = claim.mean * special.gammaincinv(claim.failures + 1, claim.confidence)
    per_unit = total / claim.units if claim.units else None
    return Demonstration(allowed_failures=claim.failures, units=claim.units, test_time=per_unit, total_time=total)


def _for_survival(survival: float, shape: float | None, claim: Claim) -> Demonstration:
    """A test longer than the mission needs fewer units, by a Weibull law of known shape."""
    confidence, failures, mission = claim.confidence, claim.failures, claim.mission
    units, test_time = claim.units, claim.test_time
    if units and test_time:
        raise InputError("Give --units or --test-time, and the other is found.")
    if (units or test_time) and not (mission and (shape or test_time == mission)):
        raise InputError("Trading units for time needs --mission, and the Weibull --shape (1 for a constant rate).")
    if units and mission and shape:
        if units <= failures:
            raise InputError(f"--units {units} must be more than the {failures} failures allowed.")
        worst = special.betaincinv(failures + 1, units - failures, confidence)
        test_time = mission * (np.log1p(-worst) / np.log(survival)) ** (1 / shape)
    else:
        stretch = np.float64(test_time / mission) ** (shape or 1) if test_time and mission else 1
        units = _fewest_units(failures + 1, -np.expm1(stretch * np.log(survival)), confidence)
        test_time = test_time or mission
    return Demonstration(
        allowed_failures=failures, units=units, test_time=test_time, total_time=test_time and units * test_time
    )


def duration(
    law: PlausibleLaws,
    failures: int,
    probability: float,
    units: int | None,
    time: float | None,
    calculation: Calculation,
) -> Duration:
    """The units or the time that bring this many failures with this probability; failed units are not replaced."""
    if failures < 1:
        raise InputError("--failures must be 1 or more.")
    if time and not units:
        units = _fewest_units(failures, law.failure(time), probability, law.runs)
    elif time or not units:
        raise InputError("Give --units or --test-time, and the other is found.")
    if units < failures:
        raise InputError(f"--units {units} cannot give {failures} failures. Test more units.")
    shares = special.betaincinv(failures, units - failures + 1, [probability, 0.5])
    sure, even = (calculation.life(ages) for ages in law.age_at(-np.log1p(-shares)).T)
    return Duration(**calculation.about, failures=failures, units=units, test_time=sure, median_time=even)


def _fewest_units(failures: int, chance: np.ndarray | float, probability: float, runs: Sequence[slice] = ()) -> int:
    """That give at least this many failures with this probability, under each run of draws of the chance."""

    def enough(units: int) -> float:
        chances = np.ravel(special.betainc(failures, units - failures + 1, chance))
        return min(float(chances[run].mean()) for run in runs or [slice(None)])

    units = failures + bisect_left(range(failures, _MOST_UNITS), probability * (1 - 1e-12), key=enough)
    if units >= _MOST_UNITS:
        raise InputError(f"Over {_MOST_UNITS:,} units would be needed. Test for longer, or ask for less.")
    return units
