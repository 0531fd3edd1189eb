"""Whether groups differ: all together, each against the rest, and in pairs."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Literal

import numpy as np
from scipy import special

from lifelaw.analysis.lives.log_rank import LogRank
from lifelaw.fitting.fitted import Maximum
from lifelaw.fitting.multiple import holm
from lifelaw.fitting.search import find_maximum
from lifelaw.laws.known_shape import KnownShape
from lifelaw.laws.weibull import WEIBULL
from lifelaw.lifetimes import Array, Lifetimes
from lifelaw.result.lives import Comparison, GroupDifference, PairDifference
from lifelaw.support.translation import Translator

# The chance of a false difference is shared: rates that differ throughout, curves that cross, one group apart.
_SHARES = {"level": 0.55, "crossing": 0.3, "single": 0.15}
# In small groups the two statistics run above their χ² laws, so each is divided by 1 + this × `LogRank.smallness`.
# The study `small-groups` sets both.
LEVEL_INFLATION = 2.2
CROSSING_INFLATION = 4.0
_MOST_GROUPS_IN_PAIRS = 8
_MOST_GROUPS_WITH_OWN_REST = 30


def compare(groups: Mapping[str, Lifetimes], alpha: float, words: Translator) -> Comparison | None:
    """The tests of a difference, or None for fewer than two groups.

    Exact ages are compared by the log-rank test, and intervals by the likelihood ratio of Weibull laws.
    """
    lives = {name: lifetimes.informative() for name, lifetimes in groups.items() if lifetimes.informative().units}
    if len(lives) < 2:
        return None
    parts = list(lives.values())
    exact = all(part.observation == "exact" for part in parts)
    method = LogRank if exact else _LikelihoodRatio
    name: Literal["log_rank", "likelihood_ratio"] = "log_rank" if exact else "likelihood_ratio"
    impossible = Comparison(test=name, reason=words("lives.comparison.impossible"))
    if not any(part.failures for part in parts):
        return impossible
    test = method(parts)
    statistic, degrees_of_freedom = test.overall()
    if degrees_of_freedom < 1:
        return impossible
    p_value = special.chdtrc(degrees_of_freedom, statistic)
    expected, worse, p_values = test.each_against_rest()
    if len(parts) == 2:
        # One group against the rest is then the overall test.
        p_values = adjusted = np.full(2, p_value)
        p_single = None
    else:
        adjusted = holm(p_values)
        p_single = adjusted.min()
    p_level, p_crossing = corrected_p_values(test) if isinstance(test, LogRank) else (p_value, None)
    p_overall = _combined(p_level, p_crossing, p_single)
    differ = p_overall <= alpha
    verdicts = np.where(differ & (adjusted <= alpha), np.where(worse, "worse", "better"), "same")
    return Comparison(
        test=name,
        statistic=statistic,
        degrees_of_freedom=degrees_of_freedom,
        p_value=p_value,
        crossing_p_value=p_crossing,
        p_overall=p_overall,
        differ=differ,
        cross=differ and p_crossing is not None and p_crossing <= _SHARES["crossing"] * alpha,
        groups=[
            GroupDifference(
                name=group,
                observed=part.failures,
                expected=expected[row],
                p_value=p_values[row],
                p_adjusted=adjusted[row],
                verdict=verdicts[row].item(),
            )
            for row, (group, part) in enumerate(lives.items())
        ],
        pairs=_pairs(lives, method, alpha),
    )


def corrected_p_values(test: LogRank) -> tuple[float, float]:
    """The p-values of a difference in level and of curves that cross, each corrected for small groups."""
    return (
        _p_value(*test.overall(), inflation=LEVEL_INFLATION * test.smallness),
        _p_value(*test.crossing(), inflation=CROSSING_INFLATION * test.smallness),
    )


def _pairs(lives: Mapping[str, Lifetimes], method: "type[_Test]", alpha: float) -> list[PairDifference]:
    """The test of each pair of a few groups, with Holm's correction."""
    if not 2 < len(lives) <= _MOST_GROUPS_IN_PAIRS:
        return []
    pairs = list(combinations(lives, 2))
    p_values = np.array([_p_value(*method([lives[first], lives[second]]).overall()) for first, second in pairs])
    return [
        PairDifference(
            first=first, second=second, p_value=p_value, p_adjusted=adjusted, differs=bool(adjusted <= alpha)
        )
        for (first, second), p_value, adjusted in zip(pairs, p_values, holm(p_values), strict=True)
    ]


def _combined(level: float, crossing: float | None, single: float | None) -> float:
    """Bonferroni's bound, with unequal shares, over the ways in which groups may differ."""
    ways = {"level": level, "crossing": crossing, "single": single}
    tried = {way: p_value for way, p_value in ways.items() if p_value is not None}
    total = sum(_SHARES[way] for way in tried)
    return float(min(1, *(p_value * total / _SHARES[way] for way, p_value in tried.items())))


def _p_value(statistic: float, degrees_of_freedom: int, inflation: float = 0) -> float:
    if degrees_of_freedom < 1:
        return 1.0
    return float(special.chdtrc(degrees_of_freedom, max(statistic, 0) / (1 + inflation)))


class _LikelihoodRatio:
    """A Weibull law for each group against one for all. A group that cannot show a shape borrows the common one."""

    def __init__(self, parts: Sequence[Lifetimes]) -> None:
        self.parts, self.pooled = parts, Lifetimes.joined(parts)
        common = find_maximum(self.pooled, WEIBULL)
        self._borrowed = KnownShape(common.distribution.params[0] if isinstance(common, Maximum) else 1.0)
        self._common = self._best(self.pooled)
        self._own = [self._best(part) for part in parts]

    def overall(self) -> tuple[float, int]:
        """Twice the gain in log-likelihood from a law for each group, and its degrees of freedom."""
        loglik, size = np.sum(self._own, axis=0) - self._common
        return max(2 * loglik, 0), int(size)

    def each_against_rest(self) -> tuple[Array, np.ndarray, Array]:
        """For each group: its expected failures (unknown here), whether it is the worse, and its p-value."""
        p_values = []
        for index, (part, own) in enumerate(zip(self.parts, self._own, strict=True)):
            if len(self.parts) <= _MOST_GROUPS_WITH_OWN_REST:
                rest, both = self._best(Lifetimes.joined([*self.parts[:index], *self.parts[index + 1 :]])), self._common
            else:
                # Among many groups, the rest are as good as the whole.
                rest, both = self._common, self._best(Lifetimes.joined([self.pooled, part]))
            loglik, size = np.add(own, rest) - both
            p_values.append(_p_value(2 * loglik, int(size)))
        worse = np.array([self._scale(part) for part in self.parts]) < self._scale(self.pooled)
        return np.full(len(self.parts), np.nan), worse, np.array(p_values)

    def _best(self, lifetimes: Lifetimes) -> tuple[float, int]:
        """The highest log-likelihood, and the number of parameters that it took."""
        for law in (WEIBULL, self._borrowed):
            if isinstance(found := find_maximum(lifetimes, law), Maximum):
                return found.loglik, law.size
        return 0.0, 1  # none failed, or all by the first inspection: the likelihood tends to 1

    def _scale(self, lifetimes: Lifetimes) -> float:
        """The Weibull scale at the common shape."""
        found = find_maximum(lifetimes, self._borrowed)
        if isinstance(found, Maximum):
            return float(found.distribution.params[1])
        return 0 if lifetimes.failures else np.inf


_Test = LogRank | _LikelihoodRatio
