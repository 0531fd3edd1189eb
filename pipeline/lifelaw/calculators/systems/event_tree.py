"""Event trees: a starting event, and barriers that work or fail, lead to outcomes with their frequencies."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np

from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.systems.chances import Chances
from lifelaw.calculators.systems.decisions import FAILS, WORKS
from lifelaw.calculators.systems.gates import Input, Logic, name_of, read_gates, refused_if_too_large, under
from lifelaw.calculators.systems.markov import Chain, long_run
from lifelaw.calculators.systems.model import (
    COMMON_KEYS,
    MOST_COPIES,
    Node,
    Repair,
    basic_events,
    names_in,
    read_nodes,
    warn_of_unused,
)
from lifelaw.calculators.systems.parts import Part, Upkeep
from lifelaw.calculators.systems.structure import Structure, in_the_long_run, repaired
from lifelaw.lifetimes import Array
from lifelaw.result.systems import EventSequence, EventTreeAnswer, Outcome, Step
from lifelaw.support.errors import InputError, suggest
from lifelaw.support.tomlfile import Entry

_MOST_SEQUENCES = 256


@dataclass(frozen=True)
class _Way:
    steps: tuple[Step, ...]
    outcome: str


def event_tree(top: Entry, calculation: Calculation, with_repair: bool) -> EventTreeAnswer:
    """Barriers may share events, so each sequence is solved as one diagram, and not as a product of its branches."""
    top.allow([*COMMON_KEYS, "event_tree", "branches"])
    nodes = read_nodes(top, calculation, with_repair)
    barriers: dict[str, Input] = {name: name for name in nodes} | read_gates(top, nodes)
    heading = top.table("event_tree")
    heading.allow(["start", "first"])
    start = nodes[_named(heading, "start", top.tables("parts"))]
    ways = _ways(top, _named(heading, "first", top.tables("branches")), barriers)
    asked = [barriers[name] for name in dict.fromkeys(step.barrier for way in ways for step in way.steps)]
    logic = Logic(asked, with_draws=bool(calculation.runs))
    events = basic_events(top, logic.events, nodes)
    if start.name in logic.events:
        raise heading.error(f"'{start.name}' is the start, so it has occurred. Take it out of the barriers.")
    warn_of_unused(top, [*map(name_of, under(asked)), *names_in([start, *events])], calculation)
    chances = [_on_demand(event, calculation, with_repair) for event in events]
    assert isinstance(start, Part)
    starts = 1 / start.law.mean() if start.law else start.failure
    frequencies: list[Array] = []
    with refused_if_too_large():
        for way in ways:
            node = FAILS
            for step in way.steps:
                branches = (node, WORKS) if step.works else (WORKS, node)
                node = logic.nodes.choose(logic.node(barriers[step.barrier]), *branches)
            frequencies.append(starts * logic.diagram(node).chances(chances).failure)
    totals: dict[str, Array] = {}
    for way, frequency in zip(ways, frequencies, strict=True):
        totals[way.outcome] = totals.get(way.outcome, 0) + frequency
    return EventTreeAnswer(
        **calculation.about,
        start=start.name,
        measure="frequency" if start.law else "chance",
        start_frequency=calculation.quantity(starts),
        outcomes=[Outcome(name=name, frequency=calculation.quantity(rows)) for name, rows in totals.items()],
        sequences=[
            EventSequence(steps=list(way.steps), outcome=way.outcome, frequency=calculation.quantity(rows))
            for way, rows in zip(ways, frequencies, strict=True)
        ],
    )


def _named(entry: Entry, key: str, known: Mapping[str, object]) -> str:
    name = entry.text(key) or ""
    if name not in known:
        raise entry.error(f"{key} = '{name}' names nothing that it could. {suggest(name, known)}")
    return name


def _ways(top: Entry, first: str, barriers: Mapping[str, Input]) -> list[_Way]:
    """Every sequence from the first branch on. A name that is no branch is an outcome."""
    branches, reached = top.tables("branches"), set()

    def walk(name: str, steps: tuple[Step, ...]) -> Iterator[_Way]:
        if name not in branches:
            if name in barriers:
                raise top.error(f"'{name}' is a barrier with no line in [branches]. Add one, or rename the outcome.")
            yield _Way(steps, name)
            return
        reached.add(name)
        entry = Entry({"barrier": name, **branches[name].values}, branches[name].place)
        entry.allow(["barrier", "works", "fails"])
        barrier = _named(entry, "barrier", barriers)
        if any(step.barrier == barrier for step in steps):
            raise entry.error(f"'{barrier}' has been asked already on the way here. Lead to another branch.")
        if len(steps) >= _MOST_SEQUENCES:
            raise top.error(f"an event tree is limited to {_MOST_SEQUENCES} sequences.")
        for key in ("works", "fails"):
            if not (following := entry.text(key)):
                raise entry.error(f"{key} is missing. Give the next branch, or an outcome.")
            yield from walk(following, (*steps, Step(barrier=barrier, works=key == "works")))

    ways = list(islice(walk(first, ()), _MOST_SEQUENCES + 1))
    if len(ways) > _MOST_SEQUENCES:
        raise top.error(f"an event tree is limited to {_MOST_SEQUENCES} sequences.")
    if missed := [name for name in branches if name not in reached]:
        raise branches[missed[0]].error("no branch leads here. Check the spelling after works and fails.")
    return ways


def _on_demand(event: Node, calculation: Calculation, with_repair: bool) -> Chances:
    """The chance that it is down when called: in the long run if it is repaired, and otherwise at the asked age."""
    repair = Repair(tuple(event.parts), MOST_COPIES, (), fail_while_down=False)
    if with_repair and isinstance(event, Part) and event.repair:
        if event.upkeep != Upkeep(event.upkeep.repair_law):
            raise InputError(f"parts.{event.name}: an event tree follows no stock or planned replacement. Remove it.")
        return in_the_long_run(event)
    if with_repair and repaired(event):
        chain = Chain(event, repair)
        shares = long_run(chain.rates)
        return Chances((shares @ chain.up)[:, None], (shares @ ~chain.up)[:, None], 0.0)
    ages = calculation.options.at
    if any(part.law for part in event.parts.values()):
        if len(ages) != 1:
            raise InputError(f"'{event.name}' fails with age. Give one --at AGE for the demand, or its repair time.")
        calculation.warn_if_extrapolated(ages[0])
    return Structure(repair if with_repair else None).life(event)(np.array(ages[:1] or [0.0]))
