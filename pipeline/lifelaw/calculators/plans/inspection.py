"""The interval between tests of a part whose failure stays hidden until it is tested."""

import numpy as np

from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.quadrature import gauss
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array
from lifelaw.result.common import Quantity
from lifelaw.result.plans import Inspection
from lifelaw.support.errors import InputError

DRAWS = 480
_TESTS_SUMMED = 24
_HALVINGS = 30
# In intervals. The panels close in on age 0, where a density may be infinite.
_AGES, _WEIGHTS = gauss(np.concatenate([[0], np.geomspace(1e-5, 0.3, 6), np.arange(1, _TESTS_SUMMED + 1)]))


def inspection(
    law: PlausibleLaws, unavailability: float | None, interval: float | None, calculation: Calculation
) -> Inspection:
    """A test finds any failure, and a failed part is replaced. One that passes goes on ageing."""
    mean = law.mean()
    if not 0 < mean[0, 0] < np.inf:
        raise InputError("This law has no finite mean life, so it has no long run. Name another with law=.")
    if interval and not unavailability:
        share = calculation.quantity(_hidden_share(law, mean, np.full_like(mean, interval)), mean[0, 0])
        calculation.warn_if_extrapolated(mean[0, 0])
        return Inspection(**calculation.about, interval=Quantity(estimate=interval), unavailability=share)
    if interval or not unavailability:
        raise InputError("Give --unavailability or --interval, and the other is found.")
    # A failure lies hidden for less than one interval, and a part's cycle lasts at least one.
    high = mean / (1 - unavailability)
    low = unavailability * high
    for _ in range(_HALVINGS):
        middle = np.sqrt(low * high)
        is_too_long = _hidden_share(law, mean, middle) > unavailability
        low, high = np.where(is_too_long, low, middle), np.where(is_too_long, middle, high)
    calculation.warn_if_extrapolated(mean[0, 0])
    found = calculation.quantity(np.sqrt(low * high), mean[0, 0])
    return Inspection(**calculation.about, interval=found, unavailability=Quantity(estimate=unavailability))


def _hidden_share(law: PlausibleLaws, mean: Array, interval: Array) -> Array:
    """D / (mean + D), where D = ∫Q dt − T·ΣQ(kT) is the mean wait for the next test.

    The far end of the sum is by Euler and Maclaurin. At a constant rate the share is 1 − (1 − e^(−λT))/(λT).
    """
    last = _TESTS_SUMMED * interval
    near = law.failure(interval * _AGES) @ _WEIGHTS - law.failure(interval * np.arange(_TESTS_SUMMED)).sum(axis=1)
    wait = interval * (near[:, None] + law.survival(last) / 2 + interval * law.density(last) / 12)
    return wait / (mean + wait)
