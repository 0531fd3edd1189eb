"""The distribution of a future count of failures, with the uncertainty of the fit in it."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifelaw.lifetimes import Array
from lifelaw.result.common import Quantity

_ALL_DRAWS = (slice(None),)


@dataclass(frozen=True)
class CountPrediction:
    """For each law, an even mixture over its run of draws of the mean.

    `dispersion` is variance over mean: the count is binomial below 1, Poisson at 1 and negative binomial above.
    The upper end sets stocks and alarms, so it holds under every law. At the lower end, a law that the records
    `support` only weakly has that much less of a say. No count is above `most`.
    """

    means: Array
    dispersion: Array | float = 1.0
    runs: Sequence[slice] = _ALL_DRAWS
    support: Sequence[float] = ()
    most: int | None = None

    def at_most(self, count: int) -> float:
        """The least chance, among the laws, of this count or fewer."""
        return min(self._at_most_by_law(count))

    def covering(self, probability: float) -> int:
        """The least count that is not exceeded with this probability."""
        return _least_count(self.at_most, probability)

    def interval(self, expected: float, confidence: float) -> Quantity:
        tail = (1 - confidence) / 2
        support = np.array(self.support or [1.0])
        lower = _least_count(lambda count: max(support * self._at_most_by_law(count)), tail)
        return Quantity(estimate=expected, lower=lower, upper=self.covering(1 - tail), method="simulation")

    def _at_most_by_law(self, count: int) -> list[float]:
        if count < 0:
            return [0.0]
        if self.most is not None and count >= self.most:
            return [1.0]
        mean, ratio = np.broadcast_arrays(np.maximum(self.means, 1e-300), np.clip(self.dispersion, 1e-9, None))
        binomial, clustered = ratio < 1 - 1e-3, ratio > 1 + 1e-3
        poisson, chances = ~binomial & ~clustered, np.ones(mean.shape)
        with np.errstate(all="ignore"):
            trials = mean / (1 - ratio)
        binomial &= count < trials
        chances[poisson] = special.gammaincc(count + 1, mean[poisson])
        chances[binomial] = special.betainc(trials[binomial] - count, count + 1, ratio[binomial])
        chances[clustered] = special.betainc(-trials[clustered], count + 1, 1 / ratio[clustered])
        return [float(chances[run].mean()) for run in self.runs]


def _least_count(at_most: Callable[[int], float], probability: float) -> int:
    high = 1
    while at_most(high) < probability and high < 2**62:
        high *= 2
    return bisect_left(range(high), probability, lo=high // 2, key=at_most)
