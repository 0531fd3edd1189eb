"""The calculation by hand: the ordered series, its moments, Pearson's test, and rank regression."""

import numpy as np
from scipy import special

from lifelaw.analysis.histories import lived_by
from lifelaw.analysis.lives.plausible import distribution_of
from lifelaw.analysis.lives.sample import Sample
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.laws.distribution import Distribution
from lifelaw.lifetimes import Array, Lifetimes
from lifelaw.options import Options
from lifelaw.result import Group
from lifelaw.result.lives import LifeTableRow, Lives
from lifelaw.result.workings import ChiSquare, ChiSquareTerm, Moments, RankedFailure, RankRegression, Workings

_SERIES_LISTED = 100
_MOST_RANKED = 2_000_000
# The usual rule: intervals are joined until each expects this many failures.
_LEAST_EXPECTED = 5
# Failures in these lie in intervals that overlap, so they have no order and no table of counts.
_INSPECTED = ("one_inspection", "intervals")


def with_workings(group: Group, sample: Sample | Fleet, options: Options) -> Group:
    """A fleet's are of its times between failures, if those were taken as one sample."""
    if not (group.life_table and group.failures) or group.scheme in _INSPECTED:
        return group.model_copy(update={"workings": Workings()})
    lives = (sample.lifetimes if isinstance(sample, Sample) else sample.logged.gaps()).informative()
    ages, orders, shares = _median_ranks(lives)
    listed = zip(ages[:_SERIES_LISTED], orders, shares, strict=False) if lives.observation == "exact" else ()
    workings = Workings(
        series=[RankedFailure(age=age, order=order, share=share) for age, order, share in listed],
        moments=_moments(lives),
        chi_square=_chi_square(group, lives, options.alpha),
        rank_regression=_rank_regression(ages, shares),
    )
    return group.model_copy(update={"workings": workings})


def _median_ranks(lives: Lifetimes) -> tuple[Array, Array, Array]:
    """Each failure's age, its order by Johnson's rule, and Benard's (i − 0.3)/(n + 0.4); none if units entered late.

    Johnson's order is (n + 1)·(1 − Π r/(r + 1)) over the failures so far, with r units at risk before each. An interval
    gives one point, at its end.
    """
    if lives.entry.any() or lives.failures > _MOST_RANKED:
        return np.zeros(0), np.zeros(0), np.zeros(0)
    ages = np.where(lives.failed, lives.upper, lives.lower)
    order = np.lexsort((~lives.failed, ages))
    ages, failed, count = ages[order], lives.failed[order], lives.count[order]
    units = count.sum()
    at_risk = (units - np.cumsum(count) + count)[failed]
    ages, in_row = ages[failed], np.rint(count[failed]).astype(int)
    earlier_in_row = np.arange(in_row.sum()) - np.repeat(np.cumsum(in_row) - in_row, in_row)
    ages, at_risk = np.repeat(ages, in_row), np.repeat(at_risk, in_row) - earlier_in_row
    orders = (units + 1) * (1 - np.cumprod(at_risk / (at_risk + 1)))
    if lives.observation != "exact":
        last = np.diff(ages, append=np.inf) > 0
        ages, orders = ages[last], orders[last]
    return ages, orders, (orders - 0.3) / (units + 0.4)


def _rank_regression(ages: Array, shares: Array) -> RankRegression | None:
    if np.unique(ages).size < 2:
        return None
    ranks, logs = np.log(-np.log1p(-shares)), np.log(ages)
    slope, intercept = np.polyfit(ranks, logs, 1)
    return RankRegression(shape=1 / slope, scale=np.exp(intercept), correlation=np.corrcoef(ranks, logs)[0, 1])


def _moments(lives: Lifetimes) -> Moments | None:
    """Failures in an interval count at its middle."""
    if lives.count[~lives.failed].any() or lives.entry.any():
        return None
    ages, count = ((lives.lower + lives.upper) / 2)[lives.failed], lives.count[lives.failed]
    mean = float(np.average(ages, weights=count))
    sd = float(np.sqrt(count @ (ages - mean) ** 2 / (count.sum() - 1))) if count.sum() > 1 else None
    return Moments(total=count @ ages, mean=mean, sd=sd, variation=sd and sd / mean)


def _chi_square(result: Lives, lives: Lifetimes, alpha: float) -> ChiSquare | None:
    if not (fit := result.shown):
        return None
    table, law = result.life_table, distribution_of(fit)
    suspended = lives.lower[~lives.failed & (lives.count > 0)]
    by_exposure = bool(lives.entry.any() or (suspended < lives.upper[lives.failed].max()).any())
    cells = _by_exposure(table, lives, law) if by_exposure else _by_shares(table, lives, law)
    terms = _joined(*cells)
    # Shares must add up to 1, which takes one more degree of freedom.
    freedom = len(terms) - law.law.size - (not by_exposure)
    return ChiSquare(
        law=fit.law,
        by_exposure=by_exposure,
        terms=terms,
        statistic=sum(term.term for term in terms),
        parameters=law.law.size,
        degrees_of_freedom=freedom,
        critical=special.chdtri(freedom, alpha) if freedom > 0 else None,
    )


def _by_shares(table: list[LifeTableRow], lives: Lifetimes, law: Distribution) -> tuple[Array, Array, Array]:
    """The edges, and the units seen and expected between them: N·(P(start) − P(end)). Survivors have the last cell."""
    edges, observed = np.array([0, *(row.end for row in table)]), np.array([row.failed for row in table])
    survivors = lives.count[~lives.failed].sum()
    if survivors:
        stopped = lives.lower[~lives.failed & (lives.count > 0)].min()
        kept = edges[:-1] < stopped
        edges, observed = np.append(edges[:-1][kept], [stopped, np.inf]), np.append(observed[kept], survivors)
    edges[-1] = np.inf
    survival = np.concatenate([[1], law.survival(edges[1:-1]), [0]])
    return edges, observed, -lives.count.sum() * np.diff(survival)


def _by_exposure(table: list[LifeTableRow], lives: Lifetimes, law: Distribution) -> tuple[Array, Array, Array]:
    """The edges, and the failures seen and expected between them: the sum of the hazard that each unit met there."""
    edges = np.array([table[0].start, *(row.end for row in table)])
    observed, hazards = np.array([row.failed for row in table]), law.cumulative_hazard(edges)
    if lives.observation != "exact":
        return edges, observed, np.array([row.at_risk for row in table]) * -np.expm1(-np.diff(hazards))
    met = lived_by(hazards, law.cumulative_hazard(lives.lower), lives.count)
    return edges, observed, np.diff(met - lived_by(hazards, law.cumulative_hazard(lives.entry), lives.count))


def _joined(edges: Array, observed: Array, expected: Array) -> list[ChiSquareTerm]:
    cuts = [0]
    for end in range(1, observed.size):
        if min(expected[cuts[-1] : end].sum(), expected[end:].sum()) >= _LEAST_EXPECTED:
            cuts.append(end)
    observed, expected = np.add.reduceat(observed, cuts), np.add.reduceat(expected, cuts)
    return [
        ChiSquareTerm(start=start, end=end, observed=seen, expected=due, term=(seen - due) ** 2 / max(due, 1e-300))
        for start, end, seen, due in zip(edges[cuts], edges[[*cuts[1:], -1]], observed, expected, strict=True)
    ]
