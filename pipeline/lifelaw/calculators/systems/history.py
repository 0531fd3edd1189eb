"""Simulated histories of a system under repair, event by event. The rules are those of the Markov model."""

import heapq
import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np

from lifelaw.calculators.systems.model import Block, Node, Repair
from lifelaw.calculators.systems.parts import Part
from lifelaw.laws import LAWS
from lifelaw.laws.distribution import Distribution
from lifelaw.support.errors import InputError

_DRAWN_AT_ONCE = 512
# Parts that fall due within this share of the running time are replaced in one stop.
_SAME_MOMENT = 1e-12


class Job(NamedTuple):
    """A part was out from `start` to `end`, and had its spare from `supplied`."""

    part: int
    planned: bool
    start: float
    supplied: float
    end: float


class Outage(NamedTuple):
    """The system was down from `start` to `end`, because this part went out."""

    part: int
    planned: bool
    start: float
    end: float


class TooManyEvents(Exception):
    """The history would take too long."""


def _times(law: Distribution, rng: np.random.Generator) -> Iterator[float]:
    while True:
        yield from np.maximum(law.age_at(rng.standard_exponential(_DRAWN_AT_ONCE)), 0).ravel().tolist()


class Kind:
    """What all copies of a part share, under one row of the laws' draws. Crews serve lower numbers first."""

    def __init__(self, number: int, part: Part, row: int, rng: np.random.Generator) -> None:
        assert part.law and part.repair
        self.number, self.upkeep = number, part.upkeep
        self.lives = _times(part.law.row(row), rng)
        own_law = part.upkeep.repair_law
        constant_rate = Distribution(LAWS["exponential"], (1 / part.repair,))
        self.repair_times = _times(own_law.row(row) if own_law else constant_rate, rng)


class Plant:
    """A model that is ready to be run."""

    def __init__(self, system: Node, repair: Repair, row: int, rng: np.random.Generator) -> None:
        self.system, self.repair, self.rng = system, repair, rng
        self.kinds = {name: Kind(number, system.parts[name], row, rng) for number, name in enumerate(repair.priority)}
        self._rules: dict[Block, Callable[[Sequence[int]], bool]] = {}

    def rule(self, block: Block) -> Callable[[Sequence[int]], bool]:
        """`Block.works`, with the answers for a network remembered."""
        if block.kind == "network" and block not in self._rules:
            remembered = lru_cache(1 << 14)(block.works)
            self._rules[block] = lambda working: remembered(tuple(working))
        return self._rules.get(block, block.works)


class _Copy:
    """One physical copy of a part or block. It ages at its `pace`, which is below 1 while it waits in standby."""

    def __init__(self, parent: "_Assembly | None", position: int) -> None:
        self.parent, self.position = parent, position
        self.up, self.at_work, self.pace = True, True, 1.0


class _Assembly(_Copy):
    def __init__(self, block: Block, parent: "_Assembly | None", position: int, plant: Plant) -> None:
        super().__init__(parent, position)
        self.block, self.works, self.is_standby = block, plant.rule(block), block.kind == "standby"
        self.members: list[_Copy] = []
        self.working = [0] * len(block.members)


class _Unit(_Copy):
    """Its `age` was last brought up to date at the running time `aged_at`. A new `stamp` cancels its next event."""

    def __init__(self, kind: Kind, parent: _Assembly | None, position: int) -> None:
        super().__init__(parent, position)
        self.kind, self.stamp = kind, 0
        self.age = self.life = self.aged_at = 0.0
        self.planned = False
        self.out_since = self.supplied = self.work_left = self.work_ends = 0.0


class History:
    """Parts age by the `_running` time, which stands still while the system is down, unless they fail then too."""

    def __init__(self, plant: Plant) -> None:
        self.jobs: list[Job] = []
        self.outages: list[Outage] = []
        self.units: list[_Unit] = []
        self._plant, self._crews = plant, plant.repair.crews
        self._now = self._running = 0.0
        self._stamps = count(1)
        # Heaps of (when, stamp, unit): by the running time, by the calendar, and by the crews' priority.
        self._ageing: list[tuple[float, int, _Unit]] = []
        self._calendar: list[tuple[float, int, _Unit]] = []
        self._waiting: list[tuple[float, int, _Unit]] = []
        # Dicts serve as sets that keep their order.
        self._in_hand: dict[_Unit, None] = {}
        self._due: dict[_Unit, None] = {}
        # For each kind of part, when each spare that is in stock or on order is at hand.
        self._spares = {kind: deque([0.0] * (kind.upkeep.stock or 0)) for kind in plant.kinds.values()}
        self._outage: Outage | None = None
        self._has_failed = False
        self._root = self._built(plant.system, None, 0)
        for unit in self.units:
            self._renew(unit)
        self._set_pace(self._root, 1.0)
        for name in plant.repair.failed_at_start:
            self._fail(self._first_at_work(name))

    def run(self, horizon: float, enough: float, most_jobs: int) -> None:
        """Up to the horizon; or, once the system has failed, only up to the time `enough`."""
        always_ages, ageing, calendar = self._plant.repair.fail_while_down, self._ageing, self._calendar
        while len(self.jobs) <= most_jobs:
            is_ageing = self._root.up or always_ages
            to_age = ageing[0][0] - self._running if ageing else math.inf
            if not is_ageing and to_age > _SAME_MOMENT * self._running:
                to_age = math.inf
            to_calendar = calendar[0][0] - self._now if calendar else math.inf
            step = min(to_age, to_calendar)
            if self._now + step > (enough if self._has_failed else horizon):
                return self._close(horizon)
            self._now += step
            self._running += step * is_ageing
            _, stamp, unit = heapq.heappop(ageing if to_age < to_calendar else calendar)
            if stamp != unit.stamp:
                continue
            if unit.up:
                self._reach_age(unit)
            elif unit in self._in_hand:
                self._finish(unit)
            else:
                self._call_crew(unit)
        raise TooManyEvents

    def _close(self, horizon: float) -> None:
        for unit in self.units:
            if not unit.up:
                self.jobs.append(Job(unit.kind.number, unit.planned, unit.out_since, unit.supplied, horizon))
        if self._outage:
            self.outages.append(self._outage._replace(end=horizon))

    def _built(self, node: Node, parent: _Assembly | None, position: int) -> _Copy:
        if isinstance(node, Part):
            self.units.append(_Unit(self._plant.kinds[node.name], parent, position))
            return self.units[-1]
        assembly = _Assembly(node, parent, position, self._plant)
        for place, (member, copies) in enumerate(node.members):
            for _ in range(copies):
                copy = self._built(member, assembly, place)
                copy.at_work = not assembly.is_standby or len(assembly.members) < node.need
                assembly.working[place] += copy.at_work
                assembly.members.append(copy)
        return assembly

    def _first_at_work(self, name: str) -> _Unit:
        copies = [unit for unit in self.units if unit.kind is self._plant.kinds[name] and unit.up and unit.pace]
        if not copies:
            raise InputError(f"repair.failed_at_start: no more copies of '{name}' are at work to fail. List fewer.")
        return max(copies, key=lambda unit: unit.pace)

    # Ageing

    def _renew(self, unit: _Unit) -> None:
        unit.age, unit.aged_at, unit.life = 0.0, self._running, next(unit.kind.lives)

    def _expect(self, unit: _Unit) -> None:
        """Enter its failure, or the moment that it falls due if that comes first."""
        unit.stamp = next(self._stamps)
        age = unit.life if unit in self._due else min(unit.life, unit.kind.upkeep.replace_at)
        if unit.pace:
            heapq.heappush(self._ageing, (unit.aged_at + (age - unit.age) / unit.pace, unit.stamp, unit))

    def _set_pace(self, copy: _Copy, pace: float) -> None:
        before, copy.pace = copy.pace, pace
        if isinstance(copy, _Assembly):
            for member in copy.members:
                self._set_pace(member, pace if member.at_work else pace * copy.block.idle_load)
        elif isinstance(copy, _Unit) and copy.up:
            copy.age, copy.aged_at = copy.age + before * (self._running - copy.aged_at), self._running
            self._expect(copy)

    def _reach_age(self, unit: _Unit) -> None:
        if unit in self._due or unit.life <= unit.kind.upkeep.replace_at:
            self._fail(unit)
        else:
            self._due[unit] = None
            self._expect(unit)
            self._start_planned()

    # Work

    def _fail(self, unit: _Unit) -> None:
        self._due.pop(unit, None)
        self._take_out(unit, False, next(unit.kind.repair_times))
        upkeep = unit.kind.upkeep
        if upkeep.stock is not None:
            spares = self._spares[unit.kind]
            spares.append(self._now + upkeep.lead_time)
            unit.supplied = max(spares.popleft(), self._now)
        if unit.supplied > self._now:
            heapq.heappush(self._calendar, (unit.supplied, unit.stamp, unit))
        else:
            self._call_crew(unit)

    def _start_planned(self) -> None:
        for unit in list(self._due):
            time = unit.kind.upkeep.replace_time
            if not time:
                del self._due[unit]
                self.jobs.append(Job(unit.kind.number, True, self._now, self._now, self._now))
                self._renew(unit)
                self._expect(unit)
            elif len(self._in_hand) < self._crews and _is_covered(unit):
                del self._due[unit]
                self._take_out(unit, True, time)
                self._call_crew(unit)

    def _take_out(self, unit: _Unit, planned: bool, work: float) -> None:
        unit.up, unit.planned, unit.work_left, unit.stamp = False, planned, work, next(self._stamps)
        unit.out_since = unit.supplied = self._now
        self._pass_on(unit)

    def _call_crew(self, unit: _Unit) -> None:
        """A crew breaks off a less urgent job, which is later resumed."""
        if len(self._in_hand) == self._crews:
            least_urgent = max(self._in_hand, key=lambda other: other.kind.number)
            if least_urgent.kind.number <= unit.kind.number:
                heapq.heappush(self._waiting, (unit.kind.number, unit.stamp, unit))
                return
            del self._in_hand[least_urgent]
            least_urgent.work_left, least_urgent.stamp = least_urgent.work_ends - self._now, next(self._stamps)
            heapq.heappush(self._waiting, (least_urgent.kind.number, -least_urgent.stamp, least_urgent))
        self._in_hand[unit] = None
        unit.work_ends = self._now + unit.work_left
        heapq.heappush(self._calendar, (unit.work_ends, unit.stamp, unit))

    def _finish(self, unit: _Unit) -> None:
        del self._in_hand[unit]
        self.jobs.append(Job(unit.kind.number, unit.planned, unit.out_since, unit.supplied, self._now))
        unit.up = True
        self._renew(unit)
        self._expect(unit)
        self._pass_on(unit)
        if self._waiting:
            self._call_crew(heapq.heappop(self._waiting)[2])
        if self._due:
            self._start_planned()

    # The state of the blocks

    def _pass_on(self, unit: _Unit) -> None:
        """Tell every block above a unit that it has gone out or come back."""
        copy: _Copy = unit
        changed = True
        while assembly := copy.parent:
            if assembly.is_standby:
                self._switch(assembly, copy, unit)
            elif changed:
                assembly.working[copy.position] += 1 if copy.up else -1
            was_up = assembly.up
            if changed or assembly.is_standby:
                assembly.up = assembly.works(assembly.working)
            copy, changed = assembly, assembly.up != was_up
        self._note_outage(unit)

    def _switch(self, assembly: _Assembly, copy: _Copy, unit: _Unit) -> None:
        """A place that a failed switching left empty is filled when the block's next repair ends."""
        block, places = assembly.block, 0
        if unit.up:
            places = block.need - sum(assembly.working)
        elif copy.at_work and not copy.up:
            copy.at_work = False
            assembly.working[copy.position] -= 1
            self._set_pace(copy, assembly.pace * block.idle_load)
            places = int(block.switch == 1 or unit.planned or self._plant.rng.random() < block.switch)
        for spare in assembly.members if places else ():
            if places and spare.up and not spare.at_work:
                spare.at_work, places = True, places - 1
                assembly.working[spare.position] += 1
                self._set_pace(spare, assembly.pace)

    def _note_outage(self, unit: _Unit) -> None:
        outage = self._outage
        if outage and outage.planned and not self._root.up:
            # A planned stop that only a failure keeps going has become a forced one.
            out = [other for other in self.units if not other.up]
            if any(other.planned for other in out):
                return
            unit = out[0] if out else unit
        elif bool(outage) != self._root.up:
            return
        if outage:
            self.outages.append(Outage(outage.part, outage.planned, outage.start, self._now))
        self._outage = None if self._root.up else Outage(unit.kind.number, unit.planned, self._now, math.inf)
        self._has_failed |= not (self._root.up or unit.planned)


def _is_covered(unit: _Unit) -> bool:
    """Whether the nearest redundant block around a unit is whole, so that planned work stops no more than it must."""
    assembly = unit.parent
    while assembly and assembly.block.kind == "of" and assembly.block.need == len(assembly.members):
        assembly = assembly.parent
    return assembly is None or all(member.up for member in assembly.members)
