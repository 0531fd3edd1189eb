"""Two mechanisms act on every unit, and the first to strike ends it: the bathtub. `shape_1` is the smaller."""

from collections.abc import Sequence

import numpy as np

from lifelaw.laws.autodiff import Dual, Value, exp, log, log_add_exp
from lifelaw.laws.composite import Composite, rests_on_few_points, weibull_through
from lifelaw.laws.law import Formulas, Params
from lifelaw.laws.starting_values import Point, StartingValues
from lifelaw.laws.weibull import WEIBULL
from lifelaw.lifetimes import Array, Numbers


class WeibullCompeting(Composite):
    name = "weibull_competing"
    formula = "P(t) = exp(−(t/η₁)^β₁ − (t/η₂)^β₂)"
    parameters = {"shape_1": "positive", "scale_1": "positive", "shape_2": "positive", "scale_2": "positive"}
    min_failures = 10
    closed_quantile = False

    def log_density(self, t: Numbers, *params: Value) -> Value:
        first, second = _cumulative_hazards(t, params)
        return log(first * params[0] + second * params[2]) - np.log(t) - (first + second)

    def log_survival(self, t: Numbers, *params: Value) -> Value:
        first, second = _cumulative_hazards(t, params)
        return -(first + second)

    def differentiated(self, free: Array, reference_age: Numbers) -> Formulas:
        """The kernel: each part's z = β·ln(t/η) comes straight from its coordinates, which halves the arithmetic."""
        shapes = {at: np.exp(free[at + 1]) for at in (0, 2)}

        def score(log_age: Array, at: int) -> Dual:
            stretched = log_age * shapes[at]
            return Dual(stretched - free[at], {at: -1.0, at + 1: stretched}, {(at + 1, at + 1): stretched})

        def log_density(t: Numbers) -> Dual:
            scores = {at: score(np.log(t / reference_age), at) for at in shapes}
            # The logs of t times each part's failure rate.
            rates = (z + Dual(free[at + 1], {at + 1: 1.0}, {}) for at, z in scores.items())
            first, second = map(WEIBULL.standard_log_survival, scores.values())
            return log_add_exp(*rates) + first + second - np.log(t)

        def log_survival(t: Numbers) -> Dual:
            first, second = (WEIBULL.standard_log_survival(score(np.log(t / reference_age), at)) for at in shapes)
            return first + second

        return log_density, log_survival

    def rough_age_at(self, cumulative_hazard: Numbers, *params: Value) -> Array:
        return np.minimum(
            WEIBULL.age_at(cumulative_hazard, *params[:2]), WEIBULL.age_at(cumulative_hazard, *params[2:])
        )

    def from_free(self, free: Sequence[Value], reference_age: Numbers) -> Params:
        return WEIBULL.from_free(free[:2], reference_age) + WEIBULL.from_free(free[2:], reference_age)

    def to_free(self, params: Params, reference_age: Numbers) -> Params:
        return WEIBULL.to_free(params[:2], reference_age) + WEIBULL.to_free(params[2:], reference_age)

    def in_order(self, params: Params) -> Params:
        return params if params[0] <= params[2] else params[2:] + params[:2]

    def starts(self, starting: StartingValues) -> list[Params]:
        """The early mechanism from the failures before a split; the late one makes up the rest, gently or steeply."""
        starts: list[Params] = []
        last_age, last_hazard = starting.point(0.97)
        for split in (0.15, 0.45, 0.8):
            early = weibull_through(starting.point(0.2 * split), starting.point(split), starting)
            rest = max(last_hazard + WEIBULL.log_survival(last_age, *early), 0.2 * last_hazard)
            late = max(weibull_through(starting.point(split), Point(last_age, last_hazard), starting)[0], early[0])
            starts += [(*early, shape, last_age * rest ** (-1 / shape)) for shape in (1.5 * late, 5 * late)]
        return starts

    def is_spike(self, params: Params, starting: StartingValues) -> bool:
        first, second = _cumulative_hazards(starting.age, params)
        share = 1 / (1 + second * params[2] / (first * params[0]))
        return rests_on_few_points(share, params[0], starting) or rests_on_few_points(1 - share, params[2], starting)


def _cumulative_hazards(t: Numbers, params: Params) -> tuple[Value, Value]:
    log_age = np.log(t)
    return exp((log_age - log(params[1])) * params[0]), exp((log_age - log(params[3])) * params[2])


LAW = WeibullCompeting()
