"""Series, parallel, k of n, and networks: members that fail independently of one another."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
from scipy import special

from lifelaw.calculators.systems.chances import Chances
from lifelaw.calculators.systems.decisions import FAILS, WORKS, Diagram, Nodes
from lifelaw.calculators.systems.model import Block, routes
from lifelaw.support.errors import InputError

_MOST_NETWORK_STATES = 5000


def at_least(need: int, members: Sequence[tuple[Chances, int]]) -> Chances:
    """`need` of the members must work; each comes with its number of copies."""
    size = sum(count for _, count in members)
    if len(members) == 1:
        return _alike(need, size, members[0][0])
    if need == size:
        return reduce(_both, (_alike(count, count, member) for member, count in members))
    if 2 * need < size + 1:
        return at_least(size - need + 1, [(member.mirrored(), count) for member, count in members]).mirrored()
    return _tolerating(size - need, [member for member, count in members for _ in range(count)])


def _both(first: Chances, second: Chances) -> Chances:
    return Chances(
        first.survival * second.survival,
        first.failure + first.survival * second.failure,
        first.density * second.survival + first.survival * second.density,
    )


def _alike(need: int, size: int, one: Chances) -> Chances:
    if size == 1:
        return one
    spare, likely = size - need, one.survival > 0.5
    # Whichever of P and Q is the smaller has all its digits, so both answers are taken from it.
    survival = np.where(
        likely, special.betaincc(spare + 1, need, one.failure), special.betainc(need, spare + 1, one.survival)
    )
    failure = np.where(
        likely, special.betainc(spare + 1, need, one.failure), special.betaincc(need, spare + 1, one.survival)
    )
    critical = (
        special.xlogy(need - 1, one.survival) + special.xlogy(spare, one.failure) - special.betaln(need, spare + 1)
    )
    return Chances(survival, failure, one.density * np.exp(critical))


def _tolerating(failures: int, members: Sequence[Chances]) -> Chances:
    """Row j of `exactly` is the chance of j failed so far, and of `flow` the rate of going from j to j + 1."""
    shape = np.broadcast_shapes(*(np.shape(member.survival) for member in members))
    exactly, flow, over = np.zeros((failures + 2, *shape)), np.zeros((failures + 2, *shape)), np.zeros(shape)
    exactly[1] = 1  # row 0 stands for -1 failures
    for survival, failure, density in members:
        over = over + exactly[-1] * failure
        flow[1:] = flow[1:] * survival + flow[:-1] * failure + exactly[1:] * density
        exactly[1:] = exactly[1:] * survival + exactly[:-1] * failure
    return Chances(exactly.sum(axis=0), over, flow[-1])


def network(block: Block) -> Callable[[Sequence[Chances]], Chances]:
    """Decides the links one by one, merging the cases that leave the same junctions joined."""
    nearness = {junction: place for place, junction in enumerate(routes(block.links))}
    order = sorted(
        (position for position, ends in enumerate(block.links) if ends[0] in nearness),
        key=lambda position: sorted(nearness[end] for end in block.links[position]),
    )
    known: dict[tuple[int, frozenset[frozenset[str]]], int] = {}
    nodes = Nodes()

    def decide(step: int, joined: frozenset[frozenset[str]]) -> int:
        if any({"in", "out"} <= group for group in joined):
            return WORKS
        if step == len(order):
            return FAILS
        open_ends = {"in", "out", *(end for position in order[step:] for end in block.links[position])}
        joined = frozenset(kept for group in joined if len(kept := group & open_ends) > 1)
        if (step, joined) not in known:
            if len(known) > _MOST_NETWORK_STATES:
                raise InputError(
                    f"blocks.{block.name}: this network has too many states to solve. Split it into blocks."
                )
            ends = frozenset(block.links[order[step]])
            touched = {group for group in joined if group & ends}
            with_it = decide(step + 1, joined - touched | {ends.union(*touched)})
            known[step, joined] = nodes.node(step, with_it, decide(step + 1, joined))
        return known[step, joined]

    diagram = Diagram(nodes, decide(0, frozenset()))
    return lambda members: diagram.chances([members[position] for position in order])
