"""What a system's failures come from: each element's importance and class, and a fault tree's cut sets."""

import math
from dataclasses import replace
from typing import TypedDict

import numpy as np

from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.systems.chances import Chances
from lifelaw.calculators.systems.cut_sets import CutSets
from lifelaw.calculators.systems.markov import Chain, long_run
from lifelaw.calculators.systems.model import Block, Node
from lifelaw.calculators.systems.parts import Part
from lifelaw.calculators.systems.structure import Structure, at_estimates, in_the_long_run, repaired, with_parts
from lifelaw.laws import LAWS
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.result.common import Quantity
from lifelaw.result.systems import Importance

# The greatest share of the system's failures in the classes 1 to 3.
_CLASS_LIMITS = (0.01, 0.05, 0.1)
_CUT_SETS_LISTED = 1000


class CutSetFields(TypedDict, total=False):
    top_event: str
    cut_sets: list[list[str]]
    cut_set_chances: list[Quantity]
    cut_set_count: int


def element_class(share: float) -> int:
    return 1 + sum(share > limit for limit in _CLASS_LIMITS)


def importance(system: Node, structure: Structure, chain: Chain | None, age: float) -> list[Importance]:
    """Of the downtime if there is a `chain`, and otherwise of Q at this age. The most important come first."""
    system = with_parts(system, at_estimates)
    if isinstance(system, Block) and system.tree and not chain:
        return _ranked(_of_events(system, structure, age))

    def trouble(perfect: str | None) -> float:
        if chain:
            return float(long_run(chain.rates_with(perfect, slice(1)))[0] @ ~chain.up)
        changed = with_parts(system, lambda part: _perfect(part) if part.name == perfect else part)
        return float(structure.life(changed)(np.array([age])).failure[0, 0])

    whole = trouble(None)
    return _ranked([_entry(name, trouble(name) / whole) for name in system.parts if whole])


def _entry(name: str, share_left: float, **measures: float) -> Importance:
    share = round(max(1 - share_left, 0), 10)
    return Importance(part=name, share=share, element_class=element_class(share), **measures)


def _ranked(entries: list[Importance]) -> list[Importance]:
    return sorted(entries, key=lambda entry: -entry.share)


def _perfect(part: Part) -> Part:
    """A constant rate keeps a trace of itself, so that the exact formulas for such parts still apply."""
    if part.rate is not None:
        return replace(part, law=PlausibleLaws.of_rows(LAWS["exponential"], part.rate * 1e-12))
    return Part(part.name)


def _of_events(system: Block, structure: Structure, age: float) -> list[Importance]:
    """One pass through the tree, with a column for each event made impossible, and one for each made certain."""
    assert system.tree
    count, events = len(system.members), []
    for position, (member, _) in enumerate(system.members):
        own = structure.life(member)(np.array([age]))
        survival, failure = np.full(2 * count + 1, own.survival.item()), np.full(2 * count + 1, own.failure.item())
        survival[[position, count + position]], failure[[position, count + position]] = (1, 0), (0, 1)
        events.append(Chances(survival, failure, 0.0))
    top = system.tree.diagram.chances(events).failure
    whole = top[-1]
    return [
        _entry(member.name, never / whole, birnbaum=surely - never, increase=surely / whole)
        for (member, _), never, surely in zip(system.members, top[:count], top[count:-1], strict=True)
        if whole
    ]


def cut_sets(system: Node, structure: Structure, age: float, calculation: Calculation) -> CutSetFields:
    """The likeliest first: at this age, or in the long run if all is repaired. Nothing, unless it is a fault tree."""
    if not (isinstance(system, Block) and system.tree):
        return {}
    steady = repaired(system)
    chances = {
        member.name: (in_the_long_run(member) if steady else structure.life(member)(np.array([age]))).failure
        for member, _ in system.members
    }
    found = CutSets(system.tree)
    listed = found.likeliest([chance[0, 0] for chance in chances.values()], _CUT_SETS_LISTED)
    products = [] if steady else [math.prod(chances[name] for name in names) for names in listed]
    return {
        "top_event": system.name,
        "cut_sets": listed,
        "cut_set_chances": [calculation.quantity(rows, age) for rows in products],
        "cut_set_count": found.count(),
    }
