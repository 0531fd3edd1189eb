"""Spares that wait their turn.

An idle spare ages `idle_load` times as fast as a working one; one found dead is passed over. Each switching succeeds
with the chance `switch`, and one that does not ends the block.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from lifelaw.calculators.quadrature import gauss_in_logs
from lifelaw.calculators.systems.chances import Chances, Life, landmarks
from lifelaw.calculators.systems.model import Block
from lifelaw.calculators.systems.tabulation import Tabulated
from lifelaw.lifetimes import Array, Numbers
from lifelaw.support.errors import InputError

# Each ageing spare adds a convolution, and its error.
_MOST_AGEING_SPARES = 20
# Where the panels of an integral break, as shares of half the range. A density may be infinite at either end, so they
# close in on it geometrically, down to e^-150.
_LADDER = np.exp(-np.array([0, 0.3, 0.7, 1.2, 2, 3, 4.5, 6.5, 9, 12, 16, 21, 27, 35, 45, 60, 80, 110, 150]))


def at_constant_rate(block: Block, rate: Array, ages: Array) -> Chances:
    """With k at work, m spares and the idle load ν, the state with j spares gone is left at λ·aⱼ, aⱼ = k + (m − j)ν.

    Its chance is  pⱼ = (a₀·a₁⋯aⱼ₋₁ / j!) · ((1 − e^(−νλt))/ν)ʲ · e^(−aⱼλt),  which for cold spares is Poisson's.
    The j failures before it were all survived with the chance Π(1 − k(1 − switch)/aᵢ), and P sums the products.
    """
    spares, need, load = block.size - block.need, block.need, block.idle_load
    spent = np.minimum(rate * ages, 1e100)
    survival, failure, density, log_switched, log_ways = 0.0, 0.0, 0.0, 0.0, 0.0
    idle_share = -np.expm1(-load * spent) / load if load else spent
    for used in range(spares + 1):
        exposed = need + (spares - used) * load
        chance = np.exp(log_ways + special.xlogy(used, idle_share) - exposed * spent)
        fatal = need if used == spares else need * (1 - block.switch)
        survival, failure = survival + chance * np.exp(log_switched), failure - chance * np.expm1(log_switched)
        density = density + chance * np.exp(log_switched) * fatal * rate
        log_ways, log_switched = log_ways + np.log(exposed / (used + 1)), log_switched + np.log1p(-fatal / exposed)
    exhausted = (
        special.betainc(spares + 1, need / load, load * idle_share)
        if load
        else special.gammainc(spares + 1, need * spent)
    )
    return Chances(survival, np.where(survival < 0.5, 1 - survival, failure + exhausted), density)


class _Turn(NamedTuple):
    """One spare's turn, by each age: it is at work; switching to it failed; it too is gone; the density of that."""

    working: Array
    unswitched: Array
    gone: Array
    density: Array


_DENSITY_ONLY = slice(_Turn._fields.index("density"), None)


class AgeingStandby:
    """Follows one working position from spare to spare. Positions draw on the spares independently.

    If spare j is called at s with the density gⱼ₋₁(s), it has aged νs, so it is at work at t with the chance
    switch · ∫ gⱼ₋₁(s) · P(νs + t − s) ds. The same integral over f in place of P gives gⱼ.
    """

    def __init__(self, block: Block, lives: Sequence[Life]) -> None:
        self._block, spares = block, block.size - block.need
        if spares > _MOST_AGEING_SPARES:
            raise InputError(
                f"blocks.{block.name}: at most {_MOST_AGEING_SPARES} spares can be followed unless their failure rate "
                "is constant. For a stock of parts, use: lifelaw plan spares"
            )
        marks = [landmarks(life) for life in lives]
        copies = spares + 1 if len(lives) == 1 else 1
        self._units, marks = list(lives) * copies, marks * copies
        self._at_zero = self._units[0](np.zeros(1)).failure
        self._turns: list[Tabulated] = []
        before = marks[0]
        for turn in range(1, spares + 1):
            seen = np.concatenate([*marks[: turn + 1], before])
            span = (
                (seen.min() / 10, 2 * before.max(initial=0) + 2 * marks[turn].max(initial=0)) if seen.size else (1, 2)
            )
            self._turns.append(Tabulated(partial(self._next_turn, turn, before, marks[turn]), *span))
            self._at_zero = self._at_zero * self._units[turn](np.zeros(1)).failure
            before = landmarks(partial(self._position, turn)) if turn < spares else before

    def _position(self, turn: int, ages: Array) -> Chances:
        """For a position that has only this many spares."""
        turns = [_Turn(*table(ages)) for table in self._turns[:turn]]
        return Chances(
            self._units[0](ages).survival + sum(turn.working for turn in turns),
            turns[-1].gone + sum(turn.unswitched for turn in turns),
            turns[-1].density,
        )

    def _next_turn(self, turn: int, before: Array, own: Array, ages: Array) -> Array:
        """The fields of a `_Turn`. `before` and `own` are the ages at which the integrals must break."""
        unit, load, switch = self._units[turn], self._block.idle_load, self._block.switch

        def called(at: Array) -> Array:
            return self._turns[turn - 2](at, _DENSITY_ONLY)[0] if turn > 1 else self._units[0](at).density

        columns = []
        for age in ages:
            start, worked, weight = _points(age, before, own, load)
            mass = called(start) * weight
            mass = np.hstack([np.broadcast_to(self._at_zero, (len(mass), 1)), mass])
            start, worked = np.append(0, start), np.append(age, worked)
            idle, now = unit(load * start if load else np.zeros(1)), unit(load * start + worked)
            gone = (1 - switch) * idle.failure + switch * now.failure
            terms = _Turn(switch * now.survival, (1 - switch) * idle.survival, gone, switch * now.density)
            sums = _Turn(*(np.nansum(mass * term, axis=1) for term in terms))
            if load or np.any(idle.failure):
                # A spare that is found dead is gone at the moment that it is called.
                found_dead = called(np.array([age])) * unit(np.array([load * age])).failure
                sums = sums._replace(density=sums.density + found_dead[:, 0])
            columns.append(np.broadcast_arrays(*sums))
        return np.moveaxis(np.array(columns), 0, -1)

    def __call__(self, ages: Array) -> Chances:
        block, first = self._block, self._units[0](ages)
        turns = [_Turn(*table(ages)) for table in self._turns]
        using = np.array(np.broadcast_arrays(first.survival, *(turn.working for turn in turns)))
        lost = (turns[-1].gone if turns else first.failure) + sum(turn.unswitched for turn in turns)
        others, others_lost = _power(_Usage(using, lost), block.need - 1)
        together, failure = _product(_Usage(using, lost), _Usage(others, others_lost))
        density = 0.0
        for turn, calls in enumerate([first.density, *(later.density for later in turns)]):
            left = len(turns) - turn
            ready = self._units[turn + 1](block.idle_load * ages).survival if left else 0
            density = density + block.need * calls * (
                others[left] + (1 - block.switch) * ready * others[:left].sum(axis=0)
            )
        survival = together.sum(axis=0)
        return Chances(
            np.where(failure < 0.5, 1 - failure, survival), np.where(failure < 0.5, failure, 1 - survival), density
        )


def _points(age: float, before: Array, own: Array, load: float) -> tuple[Array, Array, Array]:
    """Moments of switching, the times worked since, and weights. Each half is measured from its own end."""
    starts = np.concatenate([before, own / load if load else []])
    spans = (own - load * age) / (1 - load) if load < 1 else np.zeros(0)
    (early, first), (late, second) = (
        gauss_in_logs(np.union1d(age / 2 * _LADDER, marks[(marks > age * _LADDER[-1]) & (marks < age / 2)]))
        for marks in (np.append(starts, age - spans), np.append(spans, age - starts))
    )
    return np.append(early, age - late), np.append(age - early, late), np.append(first, second)


class _Usage(NamedTuple):
    """The chances that positions have used 0, 1, 2… spares between them, and that they are past help."""

    used: Array
    lost: Numbers


def _product(first: _Usage, second: _Usage) -> _Usage:
    """Two sets of positions together: their uses add, and a sum above the stock is lost."""
    size = len(first.used)
    both = np.zeros((2 * size - 1, *first.used.shape[1:]))
    for count, chance in enumerate(first.used):
        both[count : count + size] += chance * second.used
    return _Usage(both[:size], first.lost + first.used.sum(axis=0) * second.lost + both[size:].sum(axis=0))


def _power(one: _Usage, positions: int) -> _Usage:
    """By repeated squaring."""
    total = _Usage(np.zeros_like(one.used), 0.0)
    total.used[0] = 1
    while positions:
        total = _product(total, one) if positions % 2 else total
        one, positions = _product(one, one), positions // 2
    return total
