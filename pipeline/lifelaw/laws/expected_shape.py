"""The Weibull law when experience gives a range for its shape."""

import math

from scipy import special

from lifelaw.laws.law import Prior
from lifelaw.laws.weibull import Weibull

_HALF_RANGE = float(special.ndtri(0.975))  # standard deviations, since the range holds 95% of the prior


class ExpectedShape(Weibull):
    """The prior is normal in the log of the shape, which is the solver's second coordinate."""

    prior: Prior

    def __init__(self, low: float, high: float) -> None:
        self.low, self.high = low, high
        self.prior = Prior(1, math.log(low * high) / 2, math.log(high / low) / (2 * _HALF_RANGE))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ExpectedShape) and other.prior == self.prior

    def __hash__(self) -> int:
        return hash(self.prior)
