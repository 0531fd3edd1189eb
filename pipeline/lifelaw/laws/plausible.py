"""The laws that a set of records leaves plausible, as one value to compute with."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Self

import numpy as np

from lifelaw.laws.distribution import Distribution
from lifelaw.laws.law import Law
from lifelaw.lifetimes import Array, Numbers


@dataclass(frozen=True)
class PlausibleLaws:
    """Answers as a `Distribution` does, in rows: row 0 is the estimate, and a run of draws follows for each law.

    Every formula thus gives its answer and that answer's spread in one pass. A law that is known has row 0 alone.
    Parameters are columns. `support` is each drawn law's likelihood over the best one's, by BIC.
    """

    estimate: Distribution
    drawn: tuple[Distribution, ...] = ()
    support: tuple[float, ...] = ()

    @classmethod
    def of_rows(cls, law: Law, *columns: Array) -> Self:
        """One law, whose parameters hold the estimate in row 0 and any draws below it."""
        estimate = Distribution(law, tuple(column[:1] for column in columns))
        if len(columns[0]) == 1:
            return cls(estimate)
        return cls(estimate, (Distribution(law, tuple(column[1:] for column in columns)),))

    @cached_property
    def runs(self) -> list[slice]:
        """The rows that each law's draws take."""
        ends = accumulate((len(law.params[0]) for law in self.drawn), initial=1)
        return [slice(start, stop) for start, stop in pairwise(ends)]

    @property
    def negative_ages(self) -> bool:
        return any(part.law.negative_ages for part in (self.estimate, *self.drawn))

    def at_estimate(self) -> "PlausibleLaws":
        return PlausibleLaws(self.estimate)

    def row(self, number: int) -> Distribution:
        """The law in one row. One that is known is the same in all."""
        for law, run in zip(self.drawn, self.runs, strict=True):
            if run.start <= number < run.stop:
                return Distribution(law.law, tuple(column[[number - run.start]] for column in law.params))
        return self.estimate

    def constant_rate(self) -> Array | None:
        """The column of failure rates, or None if the rate changes with age under any of the laws."""
        if all(part.has_constant_rate for part in (self.estimate, *self.drawn)):
            return 1 / self.mean()
        return None

    def cumulative_hazard(self, t: Numbers) -> Array:
        return self._rows(Distribution.cumulative_hazard, t)

    def survival(self, t: Numbers) -> Array:
        return self._rows(Distribution.survival, t)

    def failure(self, t: Numbers) -> Array:
        return self._rows(Distribution.failure, t)

    def density(self, t: Numbers) -> Array:
        return self._rows(Distribution.density, t)

    def hazard(self, t: Numbers) -> Array:
        return self._rows(Distribution.hazard, t)

    def age_at(self, cumulative_hazard: Numbers) -> Array:
        return self._rows(Distribution.age_at, cumulative_hazard)

    def gamma_life(self, gamma: float) -> Array:
        return self._rows(Distribution.gamma_life, gamma)

    def mean(self) -> Array:
        return np.vstack([part.mean() for part in (self.estimate, *self.drawn)])

    def mean_square(self) -> Array:
        return np.vstack([part.law.moment(2, *part.params) for part in (self.estimate, *self.drawn)])

    def _rows(self, formula: Callable[[Distribution, Numbers], Array], at: Numbers) -> Array:
        """`at` is the same for all rows, or else has a row of its own for each."""
        at = np.asarray(at, dtype=float)
        own_rows = at.ndim == 2 and len(at) > 1
        answers = [formula(self.estimate, at[:1] if own_rows else at)]
        answers += [formula(law, at[run] if own_rows else at) for law, run in zip(self.drawn, self.runs, strict=True)]
        return np.vstack(answers)
