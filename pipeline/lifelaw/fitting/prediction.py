"""The distribution of a future count of failures, with the uncertainty of the fit in it."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from lifelaw.lifetimes import Array
from lifelaw.result.common import Quantity

_ALL_DRAWS = (slice(None),)
_BEYOND_COUNTING = 2**62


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
        return _least_count(self.at_most, probability, self._rough_quantile(probability))

    def interval(self, expected: float, confidence: float) -> Quantity:
        tail = (1 - confidence) / 2
        support = np.array(self.support or [1.0])
        lower = _least_count(lambda count: max(support * self._at_most_by_law(count)), tail, self._rough_quantile(tail))
        return Quantity(estimate=expected, lower=lower, upper=self.covering(1 - tail), method="simulation")

    def _rough_quantile(self, probability: float) -> int:
        """By the normal law. It only tells a search where to begin."""
        with np.errstate(all="ignore"):
            variance = np.mean(self.means * self.dispersion) + np.var(self.means)
            count = np.mean(self.means) + special.ndtri(probability) * np.sqrt(variance)
        return int(np.clip(np.nan_to_num(count), 0, _BEYOND_COUNTING))

    def _at_most_by_law(self, count: int) -> list[float]:
        if count < 0:
            return [0.0]
        if self.most is not None and count >= self.most:
            return [1.0]
        mean, ratio, trials = self._parameters
        binomial, clustered = ratio < 1 - 1e-3, ratio > 1 + 1e-3
        poisson, chances = ~binomial & ~clustered, np.ones(mean.shape)
        binomial &= count < trials
        chances[poisson] = special.gammaincc(count + 1, mean[poisson])
        chances[binomial] = special.betainc(trials[binomial] - count, count + 1, ratio[binomial])
        chances[clustered] = special.betainc(-trials[clustered], count + 1, 1 / ratio[clustered])
        return [float(chances[run].mean()) for run in self.runs]

    @cached_property
    def _parameters(self) -> tuple[Array, Array, Array]:
        """Each draw's mean, its variance over its mean, and its binomial number of trials."""
        mean, ratio = np.broadcast_arrays(np.maximum(self.means, 1e-300), np.maximum(self.dispersion, 1e-9))
        with np.errstate(all="ignore"):
            return mean, ratio, mean / (1 - ratio)


def _least_count(at_most: Callable[[int], float], probability: float, guess: int) -> int:
    """Strides that double lead away from the guess until they pass the answer, and bisection then finds it."""
    stride = 1
    if at_most(guess) < probability:
        while guess + stride < _BEYOND_COUNTING and at_most(guess + stride) < probability:
            guess, stride = guess + stride, 2 * stride
        low, high = guess + 1, min(guess + stride, _BEYOND_COUNTING)
    else:
        while guess - stride >= 0 and at_most(guess - stride) >= probability:
            guess, stride = guess - stride, 2 * stride
        low, high = max(guess - stride + 1, 0), guess
    return bisect_left(range(high), probability, lo=min(low, high), key=at_most)
