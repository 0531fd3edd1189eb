"""The claims and the cost still to come, and what a longer warranty would add."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lifelaw.analysis.warranty.rates import ClaimRates, Exposure
from lifelaw.empirical.claims import NO_DELAY, ClaimTable
from lifelaw.fitting.envelope import band, from_draws
from lifelaw.fitting.prediction import CountPrediction
from lifelaw.ingest.records.warranty import claims_in
from lifelaw.lifetimes import Array
from lifelaw.result.common import Curve, Quantity
from lifelaw.result.outlook import ForecastPeriod
from lifelaw.result.warranty import ClaimsInPeriod, ClaimsToCome, LongerWarranty

STRETCHES = (1.5, 2.0)
_COUNTS_PER_DRAW = 8
_MOST_PERIODS = 60
_MEAN_DELAYS_LISTED = 3  # by then 95% of the last claims are in
_MOST_CLAIMS = 1e15


@dataclass(frozen=True)
class ClaimCost:
    """The mean cost of a claim, its standard error, and the standard deviation of single claims."""

    mean: float
    error: float = 0.0
    deviation: float = 0.0


def claim_cost(claims: pd.DataFrame, given: float | None) -> ClaimCost | None:
    if given is not None:
        return ClaimCost(given)
    known = claims[claims["cost"].notna()] if "cost" in claims else claims.iloc[:0]
    weights = claims_in(known)
    if not weights.sum():
        return None
    mean = float(np.average(known["cost"], weights=weights))
    deviation = math.sqrt(weights @ (known["cost"] - mean) ** 2 / max(weights.sum() - 1, 1))
    return ClaimCost(mean, deviation / math.sqrt(weights.sum()), deviation)


@dataclass(frozen=True)
class Outlook:
    """`limit` is that of age, or inf. Figures that reach past the age `seen_to` are marked as extrapolated."""

    rates: ClaimRates
    cost: ClaimCost | None
    limit: float
    seen_to: float
    confidence: float
    rng: np.random.Generator

    def unreported(self, table: ClaimTable) -> Quantity:
        """The claims that have happened, and are not yet filed."""
        means = self.rates.expected(_by_cohort(table, lambda delay: table.exposure(NO_DELAY) - table.exposure(delay)))
        return self._predicted(means)[0]

    def to_come(self, table: ClaimTable, period: float, periods: int) -> ClaimsToCome:
        """`table` watches each unit to the limit. Where there is none, only that many `periods` are counted."""
        end = periods * period
        if self.limit < np.inf:
            last = self.limit - table.reached.min() + _MEAN_DELAYS_LISTED * self.rates.visibilities[0].delay.mean
            end, periods = np.inf, min(max(math.ceil(last / period - 1e-6), 0), _MOST_PERIODS)
        listed = []
        for number in range(periods):
            claims, cost = self._predicted(self._filed(table, number * period, (number + 1) * period))
            listed.append(ClaimsInPeriod(end=(number + 1) * period, claims=claims, cost=cost))
        claims, cost = self._predicted(self._filed(table, 0, end))
        beyond = {"extrapolated": bool(min(self.limit, table.reached.max() + end) > self.seen_to * 1.01)}
        return ClaimsToCome(
            units=table.units.sum(),
            claims=claims.model_copy(update=beyond),
            cost=cost and cost.model_copy(update=beyond),
            periods=listed,
        )

    def forecast(self, table: ClaimTable, end: float) -> ForecastPeriod:
        """The claims that will be filed from now until `end`."""
        means = self._filed(table, 0, end)
        prediction = CountPrediction(means, self.rates.dispersion, self.rates.runs)
        claims = prediction.interval(float(means[0]), self.confidence)
        return ForecastPeriod(end=end, failures=claims, spares=prediction.covering(self.confidence))

    def per_unit(self, age: float, units: Array) -> Quantity:
        """The claims by this age, over all the `units` of each cohort."""
        return self._bounded(self._per_unit(age, units), age)

    def curve(self, ages: Array, units: Array) -> Curve:
        draws = np.column_stack([self._per_unit(age, units) for age in ages])
        return Curve.of(ages, draws[0], *band(draws, self.rates.runs, self.confidence))

    def longer(self, stretch: float, units: Array, usage_limit: float | None) -> LongerWarranty:
        age = stretch * self.limit
        within = np.array([visibility.within(self.rates.edges, stretch) for visibility in self.rates.visibilities])
        claims = self._per_unit(age, units, within)
        extra = np.maximum(claims - self._per_unit(self.limit, units), 0)
        return LongerWarranty(
            limit=age,
            usage_limit=usage_limit and stretch * usage_limit,
            claims_per_unit=self._bounded(claims, age),
            extra_claims_per_unit=self._bounded(extra, age),
            extra_cost_per_unit=self.cost and self._bounded(extra * self._mean_costs(self.cost, extra.size), age),
        )

    def _per_unit(self, age: float, units: Array, within: Array | None = None) -> Array:
        exposure = np.outer(np.append(units, 0) / units.sum(), np.diff(np.minimum(self.rates.edges, age)))
        return self.rates.expected(lambda delay: exposure, within)

    def _bounded(self, draws: Array, age: float) -> Quantity:
        value = from_draws(draws, self.rates.runs, self.confidence)
        return value.model_copy(update={"extrapolated": bool(age > self.seen_to * 1.01)})

    def _filed(self, table: ClaimTable, start: float, end: float) -> Array:
        exposure = _by_cohort(table, lambda delay: table.exposure(delay, end) - table.exposure(delay, start))
        return self.rates.expected(lambda delay: exposure(delay)[: self.rates.by_cohort.shape[1]]).clip(0, _MOST_CLAIMS)

    def _mean_costs(self, cost: ClaimCost, rows: int) -> Array:
        return cost.mean + cost.error * np.append(0, self.rng.standard_normal(rows - 1))

    def _predicted(self, means: Array) -> tuple[Quantity, Quantity | None]:
        """The count and the cost of claims with these means, with prediction intervals by simulation."""
        excess = self.rates.dispersion - 1
        drawn = np.repeat(means.clip(0, _MOST_CLAIMS), _COUNTS_PER_DRAW)
        counts = self.rng.poisson(self.rng.gamma(drawn / excess, excess) if excess > 0 else drawn).astype(float)
        claims = self._interval(means[0], counts)
        if self.cost is None:
            return claims, None
        costs = counts * self._mean_costs(self.cost, counts.size)
        if self.cost.deviation and self.cost.mean > 0:
            # A sum of costs is taken as gamma, with the mean and variance of so many claims.
            variation = (self.cost.deviation / self.cost.mean) ** 2
            costs *= self.rng.gamma(np.maximum(counts, 1) / variation) * variation / np.maximum(counts, 1)
        return claims, self._interval(means[0] * self.cost.mean, costs)

    def _interval(self, estimate: float, outcomes: Array) -> Quantity:
        runs = [slice(run.start * _COUNTS_PER_DRAW, run.stop * _COUNTS_PER_DRAW) for run in self.rates.runs]
        lower, upper = band(outcomes, runs, self.confidence)
        return Quantity(
            estimate=estimate, lower=np.fmin(lower, estimate), upper=np.fmax(upper, estimate), method="simulation"
        )


def _by_cohort(table: ClaimTable, exposure: Exposure) -> Exposure:
    """Summed by cohort, with a last row for the units not yet sold, should the table have none."""
    return lambda delay: np.pad(table.by_cohort(exposure(delay)), ((0, 1), (0, 0)))


def watched_to_the_limit(table: ClaimTable, limit: float, slack: float) -> ClaimTable:
    """With every unit watched on until the limit, but for those whose watch ended over `slack` before it could have."""
    goes_on = table.exit + slack >= np.minimum(table.reached, limit)
    return replace(table, exit=np.where(goes_on, min(limit, table.edges[-1]), table.exit))


def with_future_sales(table: ClaimTable, limit: float, units: float, starts: Array) -> ClaimTable:
    """With a cohort more, of so many units whose age is 0 at each of the `starts` from now."""
    more = np.ones(starts.size)
    return replace(
        table,
        entry=np.append(table.entry, 0 * more),
        exit=np.append(table.exit, min(limit, table.edges[-1]) * more),
        reached=np.append(table.reached, -starts),
        cohort=np.append(table.cohort, np.full(starts.size, table.cohort.max() + 1)),
        units=np.append(table.units, units * more),
        claims=np.pad(table.claims, ((0, starts.size), (0, 0))),
    )
