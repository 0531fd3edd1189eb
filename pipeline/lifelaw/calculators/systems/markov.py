"""The Markov chain of a system with repair. No step subtracts, so very small probabilities keep their digits."""

import numpy as np

from lifelaw.calculators.systems.chances import Chances
from lifelaw.calculators.systems.model import Node, Repair
from lifelaw.calculators.systems.states import explore
from lifelaw.lifetimes import Array
from lifelaw.support.errors import InputError

MOST_STATES = 1024
MOST_STATES_WITH_DRAWS = 128
_TERMS = 14
_MOST_DOUBLINGS = 200


class Chain:
    """Arrays of rates have the axes draw, state left and state entered."""

    def __init__(self, system: Node, repair: Repair) -> None:
        self._parts = system.parts
        for name, part in self._parts.items():
            if not part.is_markov:
                raise InputError(
                    f"parts.{name}: repair inside one block needs constant rates of failure and repair, and no stock "
                    "or planned replacement. To simulate a system instead, give every part of it a repair time."
                )
        self._rates = {name: part.rate for name, part in self._parts.items() if part.rate is not None}
        self._draws = max(map(len, self._rates.values()))
        self._graph = explore(system, repair, MOST_STATES if self._draws == 1 else MOST_STATES_WITH_DRAWS)
        self.up = np.array(self._graph.up)
        self.start = np.eye(self.up.size)[[self._graph.start]]
        self.rates = self.rates_with()

    def rates_with(self, perfect: str | None = None, draws: slice = slice(None)) -> Array:
        """A `perfect` part keeps a trace of its rate, so that every state can still be reached."""
        rates = np.zeros((len(range(self._draws)[draws]), self.up.size, self.up.size))
        for source, (name, repair, weight, target) in self._graph.moves:
            part = self._parts[name]
            pace = (
                1 / part.repair
                if repair and part.repair
                else self._rates[name][draws, 0] * (1e-12 if name == perfect else 1)
            )
            rates[:, source, target] += weight * pace
        return rates

    def available(self, ages: Array) -> Array:
        return _evolve(self.rates, self.start, ages) @ self.up

    def first_failure(self, ages: Array, start: Array | None = None) -> Chances:
        states = _evolve(self._stopped(), self._lumped(self.start if start is None else start), ages)
        density = states @ self._stopped()[:, :, -1:]
        return Chances(states[..., :-1].sum(axis=-1), states[..., -1], density[..., 0])

    def mean_to_first_failure(self) -> Array:
        """If each failure led back to the start after a unit of time, the odds of being up would be this mean."""
        start = self._lumped(self.start)[0]
        if start[-1]:
            return np.zeros(1)
        rates = self._stopped()
        rates[:, -1] = start
        # The failed state goes first, since it can be reached from every other.
        shares = long_run(np.roll(rates, 1, axis=(1, 2)))
        return shares[:, 1:].sum(axis=1) / shares[:, 0]

    def _lumped(self, values: Array) -> Array:
        """With the states in which the system is down taken as one, the last."""
        return np.concatenate([values[..., self.up], values[..., ~self.up].sum(axis=-1, keepdims=True)], axis=-1)

    def _stopped(self) -> Array:
        return np.pad(self._lumped(self.rates[:, self.up]), ((0, 0), (0, 1), (0, 0)))


def long_run(rates: Array) -> Array:
    """The share of time in each state, by Grassmann, Taksar and Heyman's elimination."""
    rates, size = rates.copy(), rates.shape[1]
    for last in range(size - 1, 0, -1):
        rates[:, :last, last] /= rates[:, last, :last].sum(axis=1, keepdims=True)
        entering = np.flatnonzero(rates[:, :last, last].any(axis=0))
        rates[:, entering, :last] += rates[:, entering, last, None] * rates[:, last, None, :last]
    shares = np.zeros(rates.shape[:2])
    shares[:, 0] = 1
    for state in range(1, size):
        shares[:, state] = np.vecdot(shares[:, :state], rates[:, :state, state])
        shares /= shares.sum(axis=1, keepdims=True)
    return shares


def _evolve(rates: Array, start: Array, ages: Array) -> Array:
    """The chances of each state, by draw and age: a series for a short step, which is then doubled again and again."""
    size, leaving = rates.shape[1], rates.sum(axis=2)
    step = 0.25 / leaving.max()
    shifted = step * rates + np.eye(size) * (0.25 - step * leaving)[:, :, None]

    def advanced(states: Array, steps: Array | float) -> Array:
        total = term = states
        for order in range(1, _TERMS):
            term = term @ shifted * (steps / order)
            total = total + term
        return total / total.sum(axis=-1, keepdims=True)

    whole, rest = np.divmod(np.minimum(ages / step, 2.0**_MOST_DOUBLINGS), 1)
    states = advanced(np.repeat(start[:, None], ages.size, axis=1), rest[:, None])
    jump = advanced(np.eye(size), 1)
    while whole.any():
        whole, odd = np.divmod(whole, 2)
        states[:, odd > 0] = states[:, odd > 0] @ jump
        jump = jump @ jump
        jump /= jump.sum(axis=-1, keepdims=True)
    return states
