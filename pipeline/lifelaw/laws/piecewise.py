"""A failure rate that is constant between given ages. It is no candidate: it stands for an empirical curve."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lifelaw.laws.autodiff import Value
from lifelaw.laws.law import Law, Params
from lifelaw.laws.starting_values import StartingValues
from lifelaw.lifetimes import Array, Numbers


class Piecewise(Law):
    """Each parameter is a column of the rates from one of the `starts` to the next. The last goes on for ever.

    Ages are the same for all rows.
    """

    name = "piecewise"
    formula = "exp(−Σ λₖ · the time lived in piece k)"

    def __init__(self, starts: Array) -> None:
        self._starts, self._widths = starts, np.diff(starts, append=np.inf)
        self.parameters = {f"rate_{number}": "positive" for number in range(starts.size)}

    def log_survival(self, t: Numbers, *rates: Value) -> Array:
        return -_table(rates) @ np.clip(np.ravel(t) - self._starts[:, None], 0, self._widths[:, None])

    def log_density(self, t: Numbers, *rates: Value) -> Array:
        piece = np.searchsorted(self._starts[1:], np.ravel(t))
        return np.log(_table(rates)[:, piece]) + self.log_survival(t, *rates)

    def age_at(self, cumulative_hazard: Numbers, *rates: Value) -> Array:
        spent = -self.log_survival(self._starts, *rates)
        lived = (np.ravel(cumulative_hazard) - spent[:, :, None]) / _table(rates)[:, :, None]
        return np.clip(lived, 0, self._widths[:, None]).sum(axis=1)

    def mean(self, *rates: Value) -> Array:
        reaching, table = np.exp(self.log_survival(self._starts, *rates)), _table(rates)
        return (reaching * -np.expm1(-table * self._widths) / table).sum(axis=1, keepdims=True)

    def from_free(self, free: Sequence[Value], reference_age: Numbers) -> Params:
        raise TypeError("A piecewise law is not fitted.")

    def to_free(self, params: Params, reference_age: Numbers) -> Params:
        raise TypeError("A piecewise law is not fitted.")

    def starts(self, starting: StartingValues) -> list[Params]:
        return []


def _table(rates: Sequence[Any]) -> Array:
    """A row for each draw, and a column for each piece."""
    return np.hstack(rates)
