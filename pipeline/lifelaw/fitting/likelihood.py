"""The one likelihood: exact, censored, grouped and truncated records, for many samples at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal, Self

import numpy as np

from lifelaw.laws import autodiff
from lifelaw.laws.autodiff import Value
from lifelaw.laws.law import Formulas, Law, Params, Prior
from lifelaw.lifetimes import Array, Indices, Lifetimes, run_starts

# Terms are summed this many at a time, which keeps the intermediate arrays in the processor's cache.
_CHUNK = 16_000
# One interval stands for a run less truly than a mean age does, so more of them are kept.
_INTERVALS_PER_AGE = 12
# "value", one coordinate for a slope, or two for a curvature.
_Derivative = str | int | tuple[int, int]


@dataclass(frozen=True)
class Terms:
    """Weighted log f(age), log P(age), or log (P(lower) - P(age)). An array's first axis is the sample, or 1."""

    kind: Literal["density", "survival", "interval"]
    weight: Array
    age: Array
    lower: Array | None = None

    def cut(self, samples: slice | Indices = slice(None), columns: slice | Indices = slice(None)) -> "Terms":
        def part(array: Array) -> Array:
            return array[samples if len(array) > 1 else slice(None), columns]

        return Terms(self.kind, part(self.weight), part(self.age), None if self.lower is None else part(self.lower))

    def coarsened(self, columns: int) -> "Terms":
        """For one sample: each run of neighbouring ages as one term at the run's mean age."""
        if self.age.size <= 2 * columns:
            return self
        if self.lower is not None and self.lower.any():
            return self._middles(_INTERVALS_PER_AGE * columns)
        order = np.argsort(self.age[0])
        weights, ages = [], []
        # Entry ages weigh against exits, so the two signs are merged apart.
        for members in (order[self.weight[0, order] > 0], order[self.weight[0, order] < 0]):
            if members.size:
                starts = run_starts(members.size, columns)[:-1]
                weight = self.weight[0, members]
                weights.append(np.add.reduceat(weight, starts))
                ages.append(np.add.reduceat(weight * self.age[0, members], starts) / weights[-1])
        if not ages:
            return self
        age = np.concatenate(ages)[None]
        return Terms(self.kind, np.concatenate(weights)[None], age, None if self.lower is None else np.zeros_like(age))

    def _middles(self, columns: int) -> "Terms":
        """Intervals have no mean, so the middle one of each run stands for it."""
        if self.age.size <= columns:
            return self
        edges = run_starts(self.age.size, columns)
        middles = self.cut(columns=(edges[:-1] + edges[1:] - 1) // 2)
        return replace(middles, weight=np.add.reduceat(self.weight, edges[:-1], axis=1))

    def evaluate(self, formulas: Formulas) -> Value:
        log_density, log_survival = formulas
        if self.kind == "density":
            return log_density(self.age)
        at_age = log_survival(self.age)
        if self.lower is None:
            return at_age
        # A first interval is open below, so the laws that allow negative ages put that mass in it.
        later = self.lower > 0
        if not later.any():
            return autodiff.log1m_exp(at_age)
        at_lower = log_survival(np.where(later, self.lower, self.age))
        at_lower = at_lower if later.all() else autodiff.where(later, at_lower, 0.0)
        return at_lower + autodiff.log1m_exp(at_age - at_lower)


@dataclass(frozen=True)
class Likelihood:
    law: Law
    terms: Sequence[Terms]
    reference_age: float | Array  # a number, or a column with a row for each sample

    @classmethod
    def of(cls, law: Law, lifetimes: Lifetimes, reference_age: float) -> Self:
        """Entry ages divide by P(entry), so they are survival terms with a negative weight."""
        lower, upper, count, entry = lifetimes.lower, lifetimes.upper, lifetimes.count, lifetimes.entry
        seen = count > 0
        kinds = lower == upper, ~lifetimes.failed, lifetimes.failed & (lower < upper), entry > 0
        # Positions pick rows several times faster than a mask does.
        exact, working, between, late = (np.flatnonzero(seen & kind) for kind in kinds)
        failures = count[exact], lower[exact]
        survivals = count[working], lower[working]
        if late.size:
            failures = _merged(*failures)
            survivals = _merged(np.concatenate([count[working], -count[late]]), np.append(lower[working], entry[late]))
        terms = (
            Terms("density", failures[0][None], failures[1][None]),
            Terms("survival", survivals[0][None], survivals[1][None]),
            Terms("interval", count[between][None], upper[between][None], lower[between][None]),
        )
        return cls(law, [term for term in terms if term.age.size], reference_age)

    @property
    def width(self) -> int:
        """The number of terms in one sample."""
        return sum(term.age.shape[1] for term in self.terms)

    def for_samples(self, samples: Indices) -> "Likelihood":
        reference = self.reference_age
        if isinstance(reference, np.ndarray) and reference.size > 1:
            reference = reference[samples]
        return Likelihood(self.law, [term.cut(samples) for term in self.terms], reference)

    def coarsened(self, columns: int) -> "Likelihood":
        """Nearly the same likelihood, at a cost that does not grow with the records."""
        return replace(self, terms=[term.coarsened(columns) for term in self.terms])

    def params(self, free: Array) -> Params:
        """Each parameter as a column, with a row for each row of `free`."""
        return self.law.from_free(list(free.T[..., None]), self.reference_age)

    def value(self, free: Array) -> Array:
        formulas = self.law.formulas(self.params(free))
        total = np.zeros(len(free))
        for term in self._chunks(len(free)):
            total += np.vecdot(term.evaluate(formulas), term.weight)
        if prior := self.law.prior:
            total -= ((free[:, prior.coordinate] - prior.centre) / prior.spread) ** 2 / 2
        return np.where(np.isnan(total), -np.inf, total)

    def derivatives(self, free: Array) -> tuple[Array, Array, Array]:
        """The value, gradient and Hessian; the value is -inf wherever any of them is not finite."""
        samples, size = free.shape
        # Arithmetic on scalars is ten times quicker than on arrays of one element.
        formulas = self.law.differentiated(free[0] if samples == 1 else free.T[..., None], self.reference_age)
        sums = _log_prior(self.law.prior, free) if self.law.prior else {}
        for term in self._chunks(samples):
            dual = term.evaluate(formulas)
            for key, values in (("value", dual.value), *dual.first.items(), *dual.second.items()):
                part = _weighted_sum(values, term.weight)
                sums[key] = sums[key] + part if key in sums else part
        table = np.zeros((1 + size + size * size, samples))
        for row, key in enumerate(_layout(size)):
            table[row] = sums.get(key, 0.0)
        finite = np.isfinite(table.sum(axis=0))
        if not finite.all():
            table[0, ~finite], table[1:, ~finite] = -np.inf, 0
        return table[0], table[1 : 1 + size].T, table[1 + size :].T.reshape(samples, size, size)

    def _chunks(self, samples: int) -> Iterator[Terms]:
        width = max(_CHUNK // samples, 256)
        for term in self.terms:
            columns = term.age.shape[1]
            if columns <= width:
                yield term
            else:
                yield from (term.cut(columns=slice(first, first + width)) for first in range(0, columns, width))


def _log_prior(prior: Prior, free: Array) -> dict[_Derivative, Array]:
    at, score = prior.coordinate, (free[:, prior.coordinate] - prior.centre) / prior.spread
    return {"value": -(score**2) / 2, at: -score / prior.spread, (at, at): np.full(len(free), -(prior.spread**-2))}


@cache
def _layout(size: int) -> list[_Derivative]:
    return ["value", *range(size), *((min(i, j), max(i, j)) for i in range(size) for j in range(size))]


def _weighted_sum(values: Value, weight: Array) -> Array:
    if getattr(values, "shape", ())[-1:] == weight.shape[-1:]:
        return np.vecdot(values, weight)
    return np.ravel(values) * weight.sum(axis=1)


def _merged(weight: Array, age: Array) -> tuple[Array, Array]:
    ages, row = np.unique(age, return_inverse=True)
    return np.bincount(row, weight, ages.size).astype(float), ages
