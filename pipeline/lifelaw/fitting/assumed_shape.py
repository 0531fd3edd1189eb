"""What few failures, or none, still prove once the Weibull shape is taken as known."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from lifelaw.laws.distribution import Distribution
from lifelaw.laws.weibull import WEIBULL
from lifelaw.lifetimes import Lifetimes
from lifelaw.result.common import FAR, AtAge, GammaLife, Quantity
from lifelaw.result.lives import AssumedShape


def assume_shape(
    lifetimes: Lifetimes, shape: float, confidence: float, gammas: Sequence[float], ages: Sequence[float]
) -> AssumedShape:
    """In the time t^shape failures are a Poisson stream, so the chi-square bound on its rate is exact.

    A failure known only within an interval is credited with its lower end, which errs on the safe side.
    """
    oldest, failures = lifetimes.oldest, lifetimes.failures
    exposure = lifetimes.count @ ((lifetimes.lower / oldest) ** shape - (lifetimes.entry / oldest) ** shape)
    exact = failures > 0 and lifetimes.observation == "exact"
    expected = np.array([[failures if exact else np.nan], [special.gammaincinv(failures + 1, confidence)]])
    scale = oldest * (exposure / expected) ** (1 / shape)
    law = Distribution(WEIBULL, (shape, scale))

    def at_least(values: np.ndarray, age: float | None = None) -> dict:
        far = bool((values[1, 0] if age is None else age) > FAR * oldest)
        return {"estimate": values[0, 0], "lower": values[1, 0], "method": "exact", "extrapolated": far}

    with np.errstate(divide="ignore"):
        rate = Quantity(estimate=1 / scale[0, 0], lower=0, upper=1 / scale[1, 0], method="exact")
    return AssumedShape(
        shape=shape,
        rate=rate if shape == 1 else None,
        scale=Quantity(**at_least(scale)),
        mean=Quantity(**at_least(law.mean())),
        gamma_life=[GammaLife(gamma=gamma, **at_least(law.gamma_life(gamma))) for gamma in gammas],
        survival=[AtAge(age=age, upper=1, **at_least(law.survival(age), age)) for age in ages],
    )
