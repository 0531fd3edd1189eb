"""The distribution of a future count of failures, with the uncertainty of the fit in it."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifelaw.lifetimes import Array
from lifelaw.result.common import Quantity


@dataclass(frozen=True)
class CountPrediction:
    """An even mixture over draws of the mean. `dispersion` is variance over mean: binomial below 1, clustered above."""

    means: Array
    dispersion: Array | float = 1.0

    def at_most(self, count: int) -> float:
        if count < 0:
            return 0.0
        mean, ratio = np.maximum(self.means, 1e-300), np.clip(self.dispersion, 1e-9, None)
        with np.errstate(all="ignore"):
            trials = mean / (1 - ratio)
            binomial = np.where(count >= trials, 1, special.betainc(trials - count, count + 1, ratio))
            clustered = special.betainc(-trials, count + 1, 1 / ratio)
            poisson = special.gammaincc(count + 1, mean)
        return float(np.where(np.abs(ratio - 1) < 1e-3, poisson, np.where(ratio < 1, binomial, clustered)).mean())

    def covering(self, probability: float) -> int:
        """The least count that is not exceeded with this probability."""
        high = 1
        while self.at_most(high) < probability and high < 2**62:
            high *= 2
        return bisect_left(range(high), probability, key=self.at_most)

    def interval(self, expected: float, confidence: float) -> Quantity:
        tail = (1 - confidence) / 2
        return Quantity(
            estimate=expected, lower=self.covering(tail), upper=self.covering(1 - tail), method="simulation"
        )
