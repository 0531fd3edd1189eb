"""The states of a system with repair, and the moves between them. Like copies are counted, not told apart."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from lifelaw.calculators.systems.model import Block, Node, Part, Repair
from lifelaw.support.errors import InputError

# A part's state is whether it works. A block's is a sorted tuple of each kind of `Copy` with its count.
State = Any
_MOST_MOVES = 100_000


class TooManyStates(InputError):
    """A whole system is then simulated, but a block of one cannot be."""


class Copy(NamedTuple):
    """A copy of the block's member at this position. A spare that waits is not `at_work`."""

    position: int
    state: State
    at_work: bool


class Move(NamedTuple):
    """`weight` multiplies the part's failure rate, or its repair rate."""

    part: str
    repair: bool
    weight: float
    to: State


@dataclass(frozen=True)
class Graph:
    """State 0 has everything working. A move's `to` is a state's number here."""

    up: list[bool]
    start: int
    moves: list[tuple[int, Move]]


def explore(system: Node, repair: Repair, most_states: int) -> Graph:
    walker = _Walker()
    start = new = walker.new(system)
    for name in repair.failed_at_start:
        failures = [move.to for move in walker.moves(system, start) if move.part == name and not move.repair]
        if not failures:
            raise InputError(f"repair.failed_at_start: no more copies of '{name}' are at work to fail. List fewer.")
        start = failures[0]
    states = list(dict.fromkeys([new, start]))
    number, moves = {state: index for index, state in enumerate(states)}, []
    for source, state in enumerate(states):
        possible = walker.moves(system, state)
        pace = _crew_shares(possible, repair)
        for move in possible:
            weight = move.weight * pace[move.part] if move.repair else move.weight
            if not weight or not (move.repair or walker.up(system, state) or repair.fail_while_down):
                continue
            if number.setdefault(move.to, len(states)) == len(states):
                states.append(move.to)
            moves.append((source, move._replace(weight=weight, to=number[move.to])))
        if len(states) > most_states:
            raise TooManyStates(
                f"blocks.{system.name}: with repair it has too many states, over {most_states}. "
                "Join parts in series into one, give like parts one name, or add --no-repair."
            )
    return Graph([walker.up(system, state) for state in states], number[start], moves)


def _crew_shares(moves: list[Move], repair: Repair) -> dict[str, float]:
    """The share of each part's failed copies that a crew is working on."""
    waiting: dict[str, float] = {}
    for move in moves:
        if move.repair:
            waiting[move.part] = waiting.get(move.part, 0) + move.weight
    free, shares = float(repair.crews), {}
    for name in sorted(waiting, key=repair.priority.index):
        shares[name] = min(free / waiting[name], 1)
        free = max(free - waiting[name], 0)
    return shares


class _Walker:
    def __init__(self) -> None:
        self.new, self.up, self.moves = cache(self._new), cache(self._up), cache(self._moves)

    def _new(self, node: Node) -> State:
        if isinstance(node, Part):
            return True
        copies = Counter(
            {
                Copy(index, self.new(member), at_work=node.kind != "standby"): count
                for index, (member, count) in enumerate(node.members)
            }
        )
        return _frozen(self._manned(node, copies, node.need) if node.kind == "standby" else copies)

    def _up(self, node: Node, state: State) -> bool:
        if isinstance(node, Part):
            return bool(state)
        working = [count if copy.at_work and self._works(node, copy) else 0 for copy, count in state]
        return node.works(working)

    def _works(self, block: Block, copy: Copy) -> bool:
        member, _ = block.members[copy.position]
        return self.up(member, copy.state)

    def _moves(self, node: Node, state: State) -> list[Move]:
        if isinstance(node, Part):
            return [Move(node.name, repair=not state, weight=1, to=not state)]
        found = []
        for copy, count in sorted(state, key=lambda counted: not counted[0].at_work):
            member, _ = node.members[copy.position]
            for move in self.moves(member, copy.state):
                weight = move.weight * count * (1 if copy.at_work or move.repair else node.idle_load)
                if weight:
                    others = Counter(dict(state)) - Counter([copy])
                    after = self._after(node, others, copy._replace(state=move.to), move.repair)
                    found += [
                        move._replace(weight=weight * chance, to=_frozen(copies)) for copies, chance in after if chance
                    ]
        if len(found) > _MOST_MOVES:
            raise TooManyStates(
                f"blocks.{node.name}: with repair it has too many states. Simplify it, or add --no-repair."
            )
        return found

    def _after(
        self, block: Block, others: Counter[Copy], copy: Copy, repaired: bool
    ) -> Iterator[tuple[Counter[Copy], float]]:
        """A place that a failed switching left empty is filled when the block's next repair ends."""
        drops_out = block.kind == "standby" and copy.at_work and not self._works(block, copy)
        copies = others + Counter([copy._replace(at_work=False) if drops_out else copy])
        if drops_out:
            yield self._manned(block, copies, 1), block.switch
            yield copies, 1 - block.switch
        elif block.kind == "standby" and repaired:
            yield (
                self._manned(
                    block, copies, block.need - sum(count for member, count in copies.items() if member.at_work)
                ),
                1,
            )
        else:
            yield copies, 1

    def _manned(self, block: Block, copies: Counter[Copy], places: int) -> Counter[Copy]:
        copies = copies.copy()
        for copy, count in sorted(copies.items()):
            if not copy.at_work and self._works(block, copy):
                taken = min(count, places)
                copies[copy] -= taken
                copies[copy._replace(at_work=True)] += taken
                places -= taken
        return copies


def _frozen(copies: Counter[Copy]) -> State:
    return tuple(sorted((+copies).items()))
