"""What a failure and a planned change of each part cost: from the log, or else by a ratio."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifelaw.calculators.maintenance.history import History
from lifelaw.lifetimes import Array
from lifelaw.options import Options
from lifelaw.result.maintenance import CostBasis
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator

# Fewer priced jobs show no spread, and give way to --cost-ratio.
_ENOUGH_PRICED = 3
# The least standard deviation of the log of a figure taken from other parts: a factor of 2.4 either way, at 95%.
_LEAST_DOUBT = 0.45


@dataclass(frozen=True)
class Price:
    """A mean cost, or a ratio of two, with the standard error of its log."""

    mean: float
    error: float = 0.0

    def times(self, other: "Price", power: int = 1) -> "Price":
        return Price(self.mean * other.mean**power, float(np.hypot(self.error, other.error)))

    def rows(self, count: int, rng: np.random.Generator) -> Array:
        """The estimate, and draws after it."""
        return self.mean * np.exp(self.error * np.append(0, rng.standard_normal(count - 1)))


@dataclass(frozen=True)
class Costs:
    failure: Price
    planned: Price
    basis: CostBasis


_Logged = tuple[Price | None, Price | None]


def costs_of(histories: Sequence[History], options: Options) -> tuple[dict[History, Costs], bool]:
    """Each part's costs, and whether they are money. If the log prices nothing, a planned change costs 1."""
    spread = _usual_spread(histories)
    logged = {
        history: (
            _price(history.jobs(failed=True), spread, options),
            _price(history.jobs(failed=False), spread, options),
        )
        for history in histories
    }
    ratios = {
        history: failure.times(planned, -1) for history, (failure, planned) in logged.items() if failure and planned
    }
    if not (ratios or options.cost_ratio):
        raise InputError(Translator(options.lang)("maintenance.no_ratio"))
    in_money = any(failure or planned for failure, planned in logged.values())
    return {history: _completed(history, logged, ratios, options) for history in histories}, in_money


def _usual_spread(histories: Sequence[History]) -> float:
    """The coefficient of variation of one part's costs, for the parts that have too few to show theirs."""
    booked = [history.jobs(failed=True)["cost"] for history in histories]
    priced = [costs[costs > 0] for costs in booked]
    spreads = [costs.std() / costs.mean() for costs in priced if len(costs) >= _ENOUGH_PRICED]
    return float(np.mean(spreads)) if spreads else 1.0


def _price(jobs: pd.DataFrame, spread: float, options: Options) -> Price | None:
    """A cost of 0 is one that was not booked."""
    amounts = [jobs["cost"][jobs["cost"] > 0]]
    if options.downtime_cost:
        amounts.append(options.downtime_cost * jobs["hours"].dropna())
    amounts = [amount for amount in amounts if amount.sum() > 0]
    if not amounts:
        return None
    mean = sum(amount.mean() for amount in amounts)
    variances = [
        (own.var() if len(own) >= _ENOUGH_PRICED else (spread * own.mean()) ** 2) / len(own) for own in amounts
    ]
    return Price(float(mean), float(np.sqrt(sum(variances)) / mean))


def _completed(
    history: History, logged: Mapping[History, _Logged], ratios: Mapping[History, Price], options: Options
) -> Costs:
    failure, planned = logged[history]
    jobs = history.jobs(failed=False)
    priced = (jobs["cost"] > 0) | ((jobs["hours"] > 0) & bool(options.downtime_cost))
    few_planned = priced.sum() < _ENOUGH_PRICED
    if failure and planned and not (few_planned and options.cost_ratio):
        return Costs(failure, planned, "log")
    ratio, basis = _ratio(history, ratios, options)
    if failure:
        return Costs(failure, failure.times(ratio, -1), basis)
    if planned:
        return Costs(planned.times(ratio), planned, basis)
    others = [price for price, _ in logged.values() if price]
    others = others or [price.times(ratio) for _, price in logged.values() if price]
    if not others:
        return Costs(ratio, Price(1), basis)
    return Costs(_usual(others), _usual(others).times(ratio, -1), "other_parts")


def _ratio(history: History, ratios: Mapping[History, Price], options: Options) -> tuple[Price, CostBasis]:
    if options.cost_ratio:
        return Price(options.cost_ratio), "cost_ratio"
    if alike := [ratio for other, ratio in ratios.items() if other.kind == history.kind]:
        return _usual(alike), "other_classes"
    return _usual(list(ratios.values())), "other_parts"


def _usual(prices: Sequence[Price]) -> Price:
    """Their median, and as its doubt how far one more part may lie from it."""
    logs = np.log([price.mean for price in prices])
    return Price(float(np.exp(np.median(logs))), max(float(logs.std()), _LEAST_DOUBT))
