"""Binary decision diagrams, which solve networks and fault trees exactly, however their members are shared.

The operations are Bryant's (IEEE Transactions on Computers, 1986).
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lifelaw.calculators.systems.chances import Chances
from lifelaw.lifetimes import Array

# The two outcomes are the first two nodes of every diagram.
WORKS, FAILS = 0, 1
_MOST_STEPS = 400_000
_VALUES_AT_ONCE = 2_000_000


class TooLarge(Exception):
    """The diagram would take too long to build."""


class Decision(NamedTuple):
    """Asks after one member, and leads on to one of two nodes."""

    member: int
    if_works: int
    if_fails: int


class Nodes:
    """A store of decisions, each kept once. Members are asked after in the order of their numbers."""

    def __init__(self) -> None:
        never = 1 << 30
        self.decisions = [Decision(never, WORKS, WORKS), Decision(never, FAILS, FAILS)]
        self._numbers: dict[Decision, int] = {}
        self._chosen: dict[tuple[int, int, int], int] = {}

    def stored(self, decision: Decision) -> int:
        if decision not in self._numbers:
            if len(self.decisions) > _MOST_STEPS:
                raise TooLarge
            self._numbers[decision] = len(self.decisions)
            self.decisions.append(decision)
        return self._numbers[decision]

    def node(self, member: int, if_works: int, if_fails: int) -> int:
        return if_works if if_works == if_fails else self.stored(Decision(member, if_works, if_fails))

    def branches(self, node: int, member: int) -> tuple[int, int]:
        """What a node becomes if this member works, and if it fails. It must ask after no earlier member."""
        asked, if_works, if_fails = self.decisions[node]
        return (if_works, if_fails) if asked == member else (node, node)

    def choose(self, condition: int, if_works: int, if_fails: int) -> int:
        """The node that follows `if_works` where the node `condition` works, and `if_fails` where it fails."""
        if condition == WORKS or if_works == if_fails:
            return if_works
        if condition == FAILS:
            return if_fails
        key = condition, if_works, if_fails
        if key not in self._chosen:
            if len(self._chosen) > _MOST_STEPS:
                raise TooLarge
            member = min(self.decisions[node].member for node in key)
            working, failed = zip(*(self.branches(node, member) for node in key), strict=True)
            self._chosen[key] = self.node(member, self.choose(*working), self.choose(*failed))
        return self._chosen[key]

    def below(self, root: int) -> list[int]:
        """The decisions that a root leads to, with those of the last member first."""
        reached, queue = {WORKS, FAILS}, [root]
        for node in queue:
            if node not in reached:
                reached.add(node)
                queue += self.decisions[node][1:]
        return sorted(reached - {WORKS, FAILS}, key=lambda node: -self.decisions[node].member)


class Diagram:
    """One root's decisions, laid out to be solved a member at a time. The density assumes that failures never help."""

    def __init__(self, nodes: Nodes, root: int) -> None:
        order = nodes.below(root)
        row = {node: place for place, node in enumerate([WORKS, FAILS, *order])}
        self.size, self._root = len(row), row[root]
        self._levels = [
            (member, np.transpose([[row[end] for end in (node, *nodes.decisions[node][1:])] for node in level]))
            for member, level in groupby(order, key=lambda node: nodes.decisions[node].member)
        ]

    def chances(self, members: Sequence[Chances]) -> Chances:
        shape = np.broadcast_shapes(*(np.shape(values) for member in members for values in member))
        spread = [[np.broadcast_to(values, shape).flat for values in member] for member in members]
        step = max(_VALUES_AT_ONCE // self.size, 1)
        pieces = [self._solved(spread, slice(first, first + step)) for first in range(0, int(np.prod(shape)), step)]
        return Chances(*np.concatenate(pieces, axis=1).reshape(3, *shape))

    def _solved(self, members: list[list[np.flatiter]], columns: slice) -> Array:
        found = np.zeros((3, self.size, members[0][0][columns].size))
        found[0, WORKS] = found[1, FAILS] = 1
        for member, (rows, if_works, if_fails) in self._levels:
            survival, failure, density = (values[columns] for values in members[member])
            up, down = found[:, if_works], found[:, if_fails]
            mixed = survival * up + failure * down
            # The chance that this member decides the outcome, from whichever of P and Q has its digits.
            mixed[2] += density * np.where(down[1] < 0.5, down[1] - up[1], up[0] - down[0])
            found[:, rows] = mixed
        return found[:, self._root].copy()
