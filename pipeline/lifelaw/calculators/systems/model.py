"""A system model, read and checked. In a block, each mention of a name is a separate physical copy."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Literal

import numpy as np

from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.systems.gates import FaultTree, name_of, read_gates, top_gate, under
from lifelaw.calculators.systems.parts import Part, read_part
from lifelaw.lifetimes import Array
from lifelaw.support.errors import suggest
from lifelaw.support.tomlfile import Entry

FORMAT = 1
MOST_NAMES = 1000
MOST_DEPTH = 30
MOST_COPIES = 10**9
MOST_MIXED = 1000
MOST_SPARES = 10_000
MOST_LINKS = 60
COMMON_KEYS = ("format", "parts", "blocks", "gates", "base_rate", "factors")
_KINDS = ("series", "parallel", "of", "standby", "network")


@dataclass(frozen=True, eq=False)
class Block:
    """Works while `need` members work; a network, while its `links` (one for each member) join "in" to "out".

    Members come as runs of equal copies. In a standby block the first `need` work and the rest wait their turn.
    The members of a fault `tree` are its basic events.
    """

    name: str
    kind: Literal["of", "standby", "network", "tree"]
    members: tuple[tuple["Node", int], ...]
    need: int = 1
    idle_load: float = 0.0
    switch: float = 1.0
    links: tuple[tuple[str, str], ...] = ()
    tree: FaultTree | None = None

    @property
    def size(self) -> int:
        return sum(count for _, count in self.members)

    def works(self, working: Sequence[int]) -> bool:
        """`working` counts the copies of each member that are up and at work."""
        if self.tree:
            return self.tree.works(working)
        if self.kind == "network":
            return "out" in routes(self.links, working)
        return sum(working) >= self.need

    @cached_property
    def parts(self) -> dict[str, Part]:
        return {name: part for member, _ in self.members for name, part in member.parts.items()}

    @cached_property
    def rate(self) -> Array | None:
        """The constant failure rate of a plain series of constant rates, and otherwise None."""
        rates = [member.rate * count for member, count in self.members if member.rate is not None]
        if self.kind in ("network", "tree") or self.need < self.size or len(rates) < len(self.members):
            return None
        return reduce(np.add, rates)


Node = Part | Block


@dataclass(frozen=True)
class Repair:
    """Crews serve the parts in `priority` order. A `horizon` or a number of `histories` asks for a simulation."""

    priority: tuple[str, ...]
    crews: int
    failed_at_start: tuple[str, ...]
    fail_while_down: bool
    horizon: float | None = None
    histories: int | None = None


def read_model(top: Entry, calculation: Calculation, with_repair: bool) -> tuple[Node, Repair]:
    top.allow([*COMMON_KEYS, "repair"])
    nodes = read_nodes(top, calculation, with_repair)
    gates = read_gates(top, nodes)
    system: Node
    if gates:
        tree = FaultTree(top_gate(top, gates), with_draws=bool(calculation.runs))
        events = basic_events(top, tree.logic.events, nodes)
        system = Block(tree.top.name, "tree", tuple((event, 1) for event in events), tree=tree)
    elif not top.tables("blocks"):
        system = Block("system", "of", tuple((part, 1) for part in nodes.values()), len(nodes))
    elif "system" in top.tables("blocks"):
        system = nodes["system"]
    else:
        raise top.error("[blocks] has no block named system. Give that name to the top one.")
    used = [name_of(event) for event in under([top_gate(top, gates)])] if gates else []
    warn_of_unused(top, [*used, *names_in([system])], calculation)
    return system, _repair(top.table("repair"), [name for name in top.tables("parts") if name in system.parts])


def nodes_in(nodes: Sequence[Node]) -> set[Node]:
    """These nodes, and all that they hold."""
    found, queue = set(), list(nodes)
    for node in queue:
        if node not in found:
            found.add(node)
            queue += [member for member, _ in node.members] if isinstance(node, Block) else []
    return found


def names_in(nodes: Sequence[Node]) -> set[str]:
    return {node.name for node in nodes_in(nodes)}


def warn_of_unused(top: Entry, used: Collection[str], calculation: Calculation) -> None:
    if unused := [name for table in ("parts", "blocks", "gates") for name in top.tables(table) if name not in used]:
        calculation.warn("unused", names=", ".join(unused[:10]))


def basic_events(top: Entry, names: Sequence[str], nodes: Mapping[str, Node]) -> list[Node]:
    """The parts and blocks that a tree names. They must be independent, so none may hold another."""
    events = [nodes[name] for name in names]
    for event in events:
        if shared := (names_in([event]) - {event.name}).intersection(names):
            raise top.error(
                f"'{min(shared)}' is an event of the tree, and also a member of the block '{event.name}', where it "
                "would be a separate copy. Write that block as a gate, or give the copy another name."
            )
    return events


def read_nodes(top: Entry, calculation: Calculation, with_repair: bool) -> dict[str, Node]:
    """Every part and block, by its name."""
    part_entries, block_entries = top.tables("parts"), top.tables("blocks")
    if not 0 < len(part_entries) <= MOST_NAMES or len(block_entries) > MOST_NAMES:
        raise top.error(f"[parts] must name from 1 to {MOST_NAMES} parts, and [blocks] at most as many blocks.")
    if both := part_entries.keys() & block_entries.keys():
        raise top.error(f"'{min(both)}' is both a part and a block. Rename one.")
    nodes: dict[str, Node] = {
        name: read_part(name, entry, top, calculation, with_repair) for name, entry in part_entries.items()
    }
    heights, gate_names = dict.fromkeys(nodes, 0), top.table("gates")

    def node(name: str, path: tuple[str, ...]) -> Node:
        place = block_entries[path[-1]] if path else top
        if name in path:
            raise place.error(f"a cycle: {' → '.join((*path[path.index(name) :], name))}. A block cannot hold itself.")
        if len(path) + heights.get(name, 1) > MOST_DEPTH:
            raise place.error(f"blocks are nested too deep, over {MOST_DEPTH} levels. Flatten them.")
        if name not in nodes:
            if name in gate_names:
                raise place.error(f"'{name}' is a gate, which a block cannot hold. Write this block as a gate too.")
            if name not in block_entries:
                raise place.error(
                    f"there is no part or block '{name}'. {suggest(name, [*part_entries, *block_entries])}"
                )
            nodes[name] = block = _block(name, block_entries[name], lambda member: node(member, (*path, name)))
            heights[name] = 1 + max(heights[member.name] for member, _ in block.members)
        return nodes[name]

    for name in sorted(block_entries, key=lambda name: name != "system"):
        node(name, ())
    return nodes


def _block(name: str, entry: Entry, node: Callable[[str], Node]) -> Block:
    kinds = [kind for kind in _KINDS if kind in entry]
    own = {"of": ["need", "count"], "standby": ["spares", "need", "idle_load", "switch"], "network": []}
    entry.allow([*_KINDS, *own.get(kinds[0], ["count"])] if len(kinds) == 1 else [*_KINDS, "count", *own["standby"]])
    if len(kinds) != 1:
        raise entry.error(f"a block takes exactly one of: {', '.join(_KINDS)}.")
    if kinds[0] == "network":
        return _network(name, entry, node)
    names = entry.names(kinds[0])
    if kinds[0] == "standby":
        return _standby(name, entry, [node(member) for member in names])
    copies = entry.whole("count", 1, least=1, most=MOST_COPIES)
    members = tuple((node(member), count * copies) for member, count in Counter(names).items())
    size = len(names) * copies
    need = entry.whole("need", {"series": size, "parallel": 1}.get(kinds[0]), least=1, most=MOST_COPIES * len(names))
    if need > size:
        raise entry.error(f"need = {need} is above the count of {size}. Lower it, or add members.")
    if len(members) > 1 and 1 < need < size and size > MOST_MIXED:
        raise entry.error(f"a vote among unlike members is limited to {MOST_MIXED} of them.")
    return Block(name, "of", members, need)


def _standby(name: str, entry: Entry, units: list[Node]) -> Block:
    need = entry.whole("need", 1, least=1, most=MOST_COPIES)
    if len(units) > 1 and (need > 1 or "spares" in entry):
        raise entry.error("a list names the working unit and then its spares, so it takes neither need nor spares.")
    copies = need + entry.whole("spares", most=MOST_SPARES) if len(units) == 1 else 1
    members = tuple((unit, copies) for unit in units)
    return Block(name, "standby", members, need, entry.number("idle_load", 0, 0, 1), entry.number("switch", 1, 0, 1))


def _network(name: str, entry: Entry, node: Callable[[str], Node]) -> Block:
    links = entry.items("network")
    if len(links) > MOST_LINKS:
        raise entry.error(f"a network is limited to {MOST_LINKS} links. Put those in series or parallel into blocks.")
    for link in links:
        if not (isinstance(link, list) and len(link) == 3 and all(isinstance(name, str) for name in link)):
            raise entry.error(f'{link!r} is not a link. Write ["in", "pump", "a"]: a junction, a part, a junction.')
    ends = tuple((start, end) for start, _, end in links)
    if "out" not in routes(ends):
        raise entry.error('no links lead from the junction "in" to the junction "out". Check their names.')
    return Block(name, "network", tuple((node(member), 1) for _, member, _ in links), links=ends)


def routes(links: Sequence[tuple[str, str]], usable: Sequence[int] | None = None) -> Mapping[str, tuple[int, ...]]:
    """For each junction that can be reached from "in", nearest first, the positions of the fewest links to it."""
    found: dict[str, tuple[int, ...]] = {"in": ()}
    queue = ["in"]
    for junction in queue:
        for position, ends in enumerate(links):
            for here, there in (ends, ends[::-1]):
                if here == junction and there not in found and (usable is None or usable[position]):
                    found[there] = (*found[here], position)
                    queue.append(there)
    return found


def _repair(entry: Entry, parts: list[str]) -> Repair:
    entry.allow(["crews", "failed_at_start", "fail_while_down", "horizon", "histories"])
    failed = entry.names("failed_at_start") if entry.values.get("failed_at_start", []) != [] else []
    for name in failed:
        if name not in parts:
            raise entry.error(f"failed_at_start: the system has no part '{name}'. {suggest(name, parts)}")
    return Repair(
        tuple(parts),
        entry.whole("crews", MOST_COPIES, least=1),
        tuple(failed),
        entry.flag("fail_while_down"),
        entry.positive("horizon") if "horizon" in entry else None,
        entry.whole("histories", least=10, most=100_000) if "histories" in entry else None,
    )


def without_redundancy(node: Node, done: dict[Node, Node] | None = None) -> Node:
    """The plain system: only the members that must work, taking those named first, in series."""
    done = {} if done is None else done
    if isinstance(node, Block) and not node.tree and node not in done:
        if node.kind == "network":
            kept = [node.members[position] for position in routes(node.links)["out"]]
        else:
            before = np.cumsum([0, *(count for _, count in node.members)]).tolist()
            kept = [
                (member, min(count, node.need - at))
                for (member, count), at in zip(node.members, before, strict=False)
                if at < node.need
            ]
        members = tuple((without_redundancy(member, done), count) for member, count in kept)
        done[node] = Block(node.name, "of", members, sum(count for _, count in members))
    return done.get(node, node)
