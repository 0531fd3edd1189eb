"""The size of a test that estimates the mean life to a stated relative error."""

from bisect import bisect_left

import numpy as np
from scipy import special

from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.plans.demonstration import duration
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array
from lifelaw.result.plans import EstimatePlan
from lifelaw.support.errors import InputError

_MOST_FAILURES = 100_000
_SHAPES = np.geomspace(1000, 0.1, 2001)


def estimation(
    law: PlausibleLaws | None,
    error: float,
    confidence: float,
    units: int | None,
    test_time: float | None,
    calculation: Calculation,
) -> EstimatePlan:
    """The least r with 2r/χ²(1 − confidence; 2r) ≤ (1 + error)^shape. With no law, the failure rate is constant.

    With `units` or a `test_time`, the other is what brings those failures, with the same confidence.
    """
    shapes = _weibull_shapes(law) if law else np.ones(1)
    needed = np.array([_failures((1 + error) ** shape, confidence) for shape in shapes])
    failures = int(needed[0])
    if failures > _MOST_FAILURES:
        raise InputError(f"Over {_MOST_FAILURES:,} failures would be needed. Allow a greater --error.")
    length = None
    if units or test_time:
        if law is None:
            raise InputError("--units and --test-time need the law that is expected: give a law, a result or --rate.")
        length = duration(law, failures, confidence, units, test_time, calculation)
        if shapes[0] != 1 and length.units > failures:
            calculation.warn("known_shape")
    return EstimatePlan(
        **calculation.about,
        error=error,
        confidence=confidence,
        shape=calculation.quantity(shapes),
        failures=failures,
        failures_if_known=calculation.quantity(needed) if np.ptp(shapes) else None,
        units=length.units if length else failures,
        test_time=length.test_time if length else None,
    )


def _failures(ratio: float, confidence: float) -> int:
    def is_enough(failures: int) -> bool:
        return bool(failures <= ratio * special.gammaincinv(failures, 1 - confidence))

    return 1 + bisect_left(range(1, _MOST_FAILURES + 1), True, key=is_enough)


def _weibull_shapes(law: PlausibleLaws) -> Array:
    """For each row, the shape of the Weibull law that has the same coefficient of variation."""
    variation = np.sqrt(law.mean_square() / law.mean() ** 2 - 1).ravel()
    if not np.isfinite(variation[0]):
        raise InputError("This law has no finite mean and spread to estimate. Name another with law=.")
    of_shapes = np.sqrt(np.expm1(special.gammaln(1 + 2 / _SHAPES) - 2 * special.gammaln(1 + 1 / _SHAPES)))
    logs = np.interp(np.log(np.nan_to_num(variation, nan=np.inf)), np.log(of_shapes), np.log(_SHAPES))
    return np.exp(logs).round(4)
