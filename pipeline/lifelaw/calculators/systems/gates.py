"""The gates of a fault tree, read and checked. A name is one event, wherever it stands."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from lifelaw.calculators.systems.decisions import FAILS, WORKS, Diagram, Nodes, TooLarge
from lifelaw.support.errors import InputError, suggest
from lifelaw.support.tomlfile import Entry

MOST_EVENTS = 500
MOST_GATES = 1000
MOST_DEPTH = 100
_MOST_DECISIONS = 20_000
_MOST_DECISIONS_WITH_DRAWS = 1000
_KINDS = ("and", "or", "vote")


@dataclass(frozen=True, eq=False)
class Gate:
    """Occurs when `need` of its inputs do. An input that is no gate is the name of a basic event."""

    name: str
    need: int
    inputs: tuple["Gate | str", ...]


Input = Gate | str


def name_of(event: Input) -> str:
    return event if isinstance(event, str) else event.name


def read_gates(top: Entry, events: Collection[str]) -> dict[str, Gate]:
    entries = top.tables("gates")
    if len(entries) > MOST_GATES:
        raise top.error(f"[gates] is limited to {MOST_GATES} gates.")
    if both := entries.keys() & events:
        raise top.error(f"'{min(both)}' is both a gate and a part or block. Rename one.")
    gates: dict[str, Gate] = {}
    heights: dict[str, int] = {}

    def resolved(name: str, path: tuple[str, ...]) -> Input:
        if name in events:
            return name
        place = entries[path[-1]] if path else top
        if name not in entries:
            raise place.error(f"there is no part, block or gate '{name}'. {suggest(name, [*events, *entries])}")
        if name in path:
            raise place.error(f"a cycle: {' → '.join((*path[path.index(name) :], name))}. A gate cannot feed itself.")
        if len(path) + heights.get(name, 1) > MOST_DEPTH:
            raise place.error(f"gates are nested too deep, over {MOST_DEPTH} levels. Flatten them.")
        if name not in gates:
            need, inputs = _need_and_inputs(entries[name])
            gates[name] = Gate(name, need, tuple(resolved(event, (*path, name)) for event in inputs))
            heights[name] = 1 + max(heights.get(event, 0) for event in inputs)
        return gates[name]

    for name in entries:
        resolved(name, ())
    return gates


def _need_and_inputs(entry: Entry) -> tuple[int, list[str]]:
    entry.allow([*_KINDS, "need"] if "vote" in entry else _KINDS)
    kinds = [kind for kind in _KINDS if kind in entry]
    if len(kinds) != 1:
        raise entry.error(f"a gate takes exactly one of: {', '.join(_KINDS)}.")
    inputs = entry.names(kinds[0])
    if len(set(inputs)) < len(inputs):
        raise entry.error("an input is listed twice. In a gate a name is one event, so give each copy its own name.")
    if kinds[0] == "vote":
        return entry.whole("need", least=1, most=len(inputs)), inputs
    return len(inputs) if kinds[0] == "and" else 1, inputs


def top_gate(top: Entry, gates: Mapping[str, Gate]) -> Gate:
    """The gate named system, or else the only one that feeds no other."""
    fed = {name_of(event) for gate in gates.values() for event in gate.inputs}
    roots = ["system"] if "system" in gates else [name for name in gates if name not in fed]
    if len(roots) != 1:
        raise top.error(f"the gates {', '.join(roots[:10])} feed no other. Name the top one system.")
    return gates[roots[0]]


def under(roots: Iterable[Input]) -> list[Input]:
    """The roots and all that feeds them, depth first, each once."""
    found: dict[Input, None] = {}
    stack = list(roots)[::-1]
    while stack:
        event = stack.pop()
        if event not in found:
            found[event] = None
            stack += event.inputs[::-1] if isinstance(event, Gate) else []
    return list(found)


@contextmanager
def refused_if_too_large() -> Iterator[None]:
    try:
        yield
    except (TooLarge, RecursionError):
        raise InputError(
            "gates: the tree's shared events interlock too much to solve exactly. Solve its independent branches "
            "apart, and enter each as one event."
        ) from None


class Logic:
    """Gates as nodes of one store. `events` are numbered depth first, which keeps related ones close together."""

    def __init__(self, roots: Iterable[Input], with_draws: bool) -> None:
        self.events = [event for event in under(roots) if isinstance(event, str)]
        if len(self.events) > MOST_EVENTS:
            raise InputError(f"gates: a tree is limited to {MOST_EVENTS} basic events. Join some into blocks.")
        self.nodes = Nodes()
        self._most = _MOST_DECISIONS_WITH_DRAWS if with_draws else _MOST_DECISIONS
        self._built: dict[Input, int] = {
            event: self.nodes.node(number, WORKS, FAILS) for number, event in enumerate(self.events)
        }

    def node(self, event: Input) -> int:
        if event not in self._built and isinstance(event, Gate):
            inputs = sorted(map(self.node, event.inputs), key=lambda node: -self.nodes.decisions[node].member)
            # Place k holds the node for "at least k of the inputs so far have occurred".
            at_least = [FAILS] + [WORKS] * event.need
            for done, node in enumerate(inputs, 1):
                still_useful = max(event.need - (len(inputs) - done), 1)
                for count in range(min(done, event.need), still_useful - 1, -1):
                    at_least[count] = self.nodes.choose(node, at_least[count], at_least[count - 1])
            self._built[event] = at_least[-1]
        return self._built[event]

    def diagram(self, node: int) -> Diagram:
        diagram = Diagram(self.nodes, node)
        if diagram.size > self._most:
            raise TooLarge
        return diagram


class FaultTree:
    def __init__(self, top: Gate, with_draws: bool) -> None:
        self.top, self.logic = top, Logic([top], with_draws)
        with refused_if_too_large():
            self.root = self.logic.node(top)
            self.diagram = self.logic.diagram(self.root)

    def works(self, working: Sequence[int]) -> bool:
        """`working` tells of each event, in the order of `logic.events`, whether it has not occurred."""
        node, decisions = self.root, self.logic.nodes.decisions
        while node > FAILS:
            member, if_works, if_fails = decisions[node]
            node = if_works if working[member] else if_fails
        return node == WORKS
