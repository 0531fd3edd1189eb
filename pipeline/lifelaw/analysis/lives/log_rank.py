"""The log-rank test on counted rows with entry ages, in time linear in the rows however many groups there are."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import special

from lifelaw.empirical.product_limit import at_risk
from lifelaw.lifetimes import Array, Indices, Lifetimes

_MOST_GROUPS_WITH_COVARIANCE = 50
_NORMAL_FROM = 20  # expected failures


class LogRank:
    """Mantel's test of observed against expected failures.

    At an age where d of n units fail, a group with the share s of those at risk expects s·d failures. Their variance is
    s(1 − s) times `event_variance`, which is d(n − d)/(n − 1).
    """

    def __init__(self, parts: Sequence[Lifetimes]) -> None:
        pooled = Lifetimes.joined(parts)
        self.parts = parts
        self.ages, row = np.unique(pooled.lower[pooled.failed], return_inverse=True)
        failed, self.units_at_risk = (
            np.bincount(row, pooled.count[pooled.failed]),
            np.maximum(at_risk(pooled, self.ages), 1),
        )
        self._failed = failed
        self.event_variance = failed * (self.units_at_risk - failed) / np.maximum(self.units_at_risk - 1, 1)
        rates = np.array(
            [
                failed / self.units_at_risk,
                self.event_variance / self.units_at_risk,
                self.event_variance / self.units_at_risk**2,
            ]
        )
        self._running = np.pad(np.cumsum(rates, axis=1), ((0, 0), (1, 0)))
        self.observed = np.array([part.failures for part in parts], dtype=float)
        self.expected, self.variance = np.array([self._moments(part) for part in parts]).T

    def _moments(self, part: Lifetimes) -> tuple[float, float]:
        """The group's expected failures and their variance, summed between the ages at which its risk set changes."""
        changes = np.unique(np.append(part.entry, part.lower))
        sums = np.diff(self._running[:, np.searchsorted(self.ages, changes, "right")])
        watched = at_risk(part, changes[1:])
        return float(watched @ sums[0]), float(watched @ sums[1] - watched**2 @ sums[2])

    @cached_property
    def _classes(self) -> list[Indices]:
        """The groups that enter the χ², with the tiny ones pooled.

        One failure where a twentieth was expected would otherwise swamp it.
        """
        small = self.expected < (1 if len(self.parts) > 2 else 0)
        classes = [np.array([index]) for index in np.flatnonzero(~small)]
        if self.expected[small].sum() >= 0.5:
            classes.append(np.flatnonzero(small))
        return classes

    @cached_property
    def smallness(self) -> float:
        """The mean of 1/units, times (k − 1)/k for k classes. The statistics run above their χ² law in step with it."""
        units = np.array([sum(self.parts[index].units for index in members) for members in self._classes])
        return float(np.mean(1 / units) * (1 - 1 / units.size)) if units.size else 0.0

    def overall(self) -> tuple[float, int]:
        """The χ² of a difference in the groups' failure rates, and its degrees of freedom."""
        classes = self._classes
        if len(classes) > _MOST_GROUPS_WITH_COVARIANCE:
            observed, expected = (
                np.array([counts[members].sum() for members in classes]) for counts in (self.observed, self.expected)
            )
            return float(np.sum((observed - expected) ** 2 / expected)), len(classes) - 1
        return self._weighted([np.ones(self.ages.size)])

    def crossing(self) -> tuple[float, int]:
        """The χ² of a change with age in the ratio of the groups' rates, and its degrees of freedom.

        Early and late failures count in opposite ways, by their rank among all, and what `overall` sees is taken away.
        This is Grambsch and Therneau's test at the null.
        """
        if len(self._classes) > _MOST_GROUPS_WITH_COVARIANCE or not self.event_variance.any():
            return 0.0, 0
        rank = (np.cumsum(self.event_variance) - self.event_variance / 2) / self.event_variance.sum()
        (both, degrees_of_freedom), (level, used) = self._weighted([np.ones(rank.size), 2 * rank - 1]), self.overall()
        return max(both - level, 0), degrees_of_freedom - used

    def _weighted(self, weights: Sequence[Array]) -> tuple[float, int]:
        """The chi-square of the classes' Σ weight · (observed − expected), for all these weights together."""
        if not self._classes or not self.ages.size:
            return 0.0, 0
        share, excess = self._shares
        gap = np.concatenate([excess @ weight for weight in weights])
        variances = [[self.event_variance * first * second for second in weights] for first in weights]
        covariance = np.block(
            [[np.diag(share @ variance) - share * variance @ share.T for variance in row] for row in variances]
        )
        values, vectors = np.linalg.eigh(covariance)
        kept = values > 1e-9 * max(self.event_variance.sum(), 1)
        if len(share) > 1 and kept.all():
            # A few tiny groups were left out, so the sum of the others is all but fixed, and is no evidence.
            kept[: len(weights)] = False
        return float(np.sum((gap @ vectors[:, kept]) ** 2 / values[kept])), int(kept.sum())

    @cached_property
    def _shares(self) -> tuple[Array, Array]:
        """At each age of failure, each class's share of the units at risk, and its failures less those expected."""
        joined = [Lifetimes.joined([self.parts[index] for index in members]) for members in self._classes]
        share = np.array([at_risk(lives, self.ages) for lives in joined]) / self.units_at_risk
        failed = [
            np.bincount(
                np.searchsorted(self.ages, lives.lower[lives.failed]), lives.count[lives.failed], self.ages.size
            )
            for lives in joined
        ]
        return share, np.array(failed) - share * self._failed

    def each_against_rest(self) -> tuple[Array, np.ndarray, Array]:
        """For each group: its expected failures, whether it has more, and its two-sided p-value.

        With few failures expected the tails are binomial, as the normal ones would be far too thin.
        """
        total, gap = self.observed.sum(), self.observed - self.expected
        normal = 2 * special.ndtr(-np.abs(gap) / np.sqrt(np.maximum(self.variance, 1e-300)))
        share, observed = np.clip(self.expected / total, 0, 1), self.observed.astype(np.int64)
        binomial = 2 * np.minimum(
            special.bdtr(observed, int(total), share), special.bdtrc(observed - 1, int(total), share)
        )
        ample = (np.minimum(self.expected, total - self.expected) >= _NORMAL_FROM) & (self.variance > 1e-9)
        return self.expected, gap > 0, np.minimum(np.where(ample, normal, binomial), 1)
