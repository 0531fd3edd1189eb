"""The minimal cut sets of a fault tree, by Rauzy's algorithm (Reliability Engineering & System Safety, 1993).

They are kept as a zero-suppressed diagram: each way to `FAILS` is a set, of the events on it that occur. So millions
of sets can be counted, and the likeliest found, without listing them.
"""

import heapq
from collections.abc import Sequence

import numpy as np

from lifelaw.calculators.systems.decisions import FAILS, WORKS, Decision, Nodes, TooLarge
from lifelaw.calculators.systems.gates import FaultTree, refused_if_too_large

_MOST_STEPS = 1_000_000
# Stands for a chance of 0, so that such sets still rank by their size.
_LEAST_CHANCE = 1e-300


class CutSets:
    def __init__(self, tree: FaultTree) -> None:
        self._tree, self._sets = tree.logic.nodes, Nodes()
        self._events = tree.logic.events
        self._sifted: dict[tuple[int, int], int] = {}
        minimal = {WORKS: WORKS, FAILS: FAILS}
        with refused_if_too_large():
            for node in self._tree.below(tree.root):
                event, if_works, if_fails = self._tree.decisions[node]
                minimal[node] = self._family(event, minimal[if_works], self._without(minimal[if_fails], if_works))
        self._root = minimal[tree.root]

    def _family(self, event: int, lacking: int, holding: int) -> int:
        return lacking if holding == WORKS else self._sets.stored(Decision(event, lacking, holding))

    def _without(self, family: int, node: int) -> int:
        """The sets of a family that do not make this node of the tree fail."""
        if node == FAILS:
            return WORKS
        if node == WORKS or family <= FAILS:
            return family
        if (family, node) not in self._sifted:
            if len(self._sifted) > _MOST_STEPS:
                raise TooLarge
            event, lacking, holding = self._sets.decisions[family]
            if self._tree.decisions[node].member < event:
                found = self._without(family, self._tree.decisions[node].if_works)
            else:
                if_works, if_fails = self._tree.branches(node, event)
                found = self._family(event, self._without(lacking, if_works), self._without(holding, if_fails))
            self._sifted[family, node] = found
        return self._sifted[family, node]

    def count(self) -> int:
        counts = {WORKS: 0, FAILS: 1}
        for node in self._sets.below(self._root):
            _, lacking, holding = self._sets.decisions[node]
            counts[node] = counts[lacking] + counts[holding]
        return counts[self._root]

    def likeliest(self, chances: Sequence[float], most: int) -> list[list[str]]:
        """A best-first search, in which a set costs −log of its chance."""
        # Whole costs add up exactly, so that equally likely sets keep the order of their events.
        costs = [1 + round(-1e9 * np.log(max(chance, _LEAST_CHANCE))) for chance in chances]
        cheapest = {FAILS: 0}
        for node in self._sets.below(self._root):
            event, lacking, holding = self._sets.decisions[node]
            with_event = costs[event] + cheapest[holding]
            cheapest[node] = min(with_event, cheapest.get(lacking, with_event))
        found: list[list[str]] = []
        queue: list[tuple[int, tuple[int, ...], int]] = [(cheapest[self._root], (), self._root)]
        while queue and len(found) < most:
            cost, held, node = heapq.heappop(queue)
            while node != FAILS:
                event, lacking, holding = self._sets.decisions[node]
                spent = cost - cheapest[node]
                ways = [(spent + costs[event] + cheapest[holding], (*held, event), holding)]
                if lacking != WORKS:
                    ways.append((spent + cheapest[lacking], held, lacking))
                (cost, held, node), *others = sorted(ways, key=lambda way: way[0])
                for way in others:
                    heapq.heappush(queue, way)
            found.append([self._events[event] for event in held])
        return found
