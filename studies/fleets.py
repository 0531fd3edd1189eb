"""Repairable fleets: the trend, the effect of maintenance, and the bounds on MTBF and availability."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from lifelaw.analysis.repairable.fleet import Fleet, fleets_of
from lifelaw.analysis.repairable.group import flow_of
from lifelaw.analysis.repairable.machines import with_bad_actors
from lifelaw.analysis.repairable.maintenance import maintenance_effect
from lifelaw.options import Options
from lifelaw.result import Group
from studies.cells import Cell, Outcomes, grid, listing, percent
from studies.scenarios import holds

_YEAR = 365.0


@dataclass(frozen=True)
class Plant:
    """Machines aged evenly from 0 to `oldest` years, logged for one year, failing `yearly` times on average.

    Their rates vary with the coefficient of variation `spread`. On `storms` days a year, each fails with the chance
    `storm_chance` as well. A failure comes back within days with the chance `repeats`, and so may that one. The first
    machine fails `worst` times as often as it otherwise would.
    """

    machines: int = 30
    oldest: float = 15
    shape: float = 1
    yearly: float = 4
    spread: float = 0
    storms: float = 0
    storm_chance: float = 0.5
    repair: Any = None
    repeats: float = 0
    worst: float = 1

    @property
    def ages(self) -> Any:
        return np.linspace(0, self.oldest, self.machines) * _YEAR

    @property
    def expected(self) -> Any:
        gained = (self.ages + _YEAR) ** self.shape - self.ages**self.shape
        return self.yearly * gained / gained.mean()

    @property
    def mtbf_now(self) -> float:
        gained = (self.ages + _YEAR) ** self.shape - self.ages**self.shape
        flow = self.yearly / gained.mean() * self.shape * np.mean((self.ages + _YEAR) ** (self.shape - 1))
        return float(1 / (flow + self.storms * self.storm_chance / _YEAR))

    @property
    def downtime(self) -> float:
        """The share of the time under repair, while repairs are short beside the times between failures."""
        return self.repair.mean() * self.yearly / _YEAR

    def fleet(self, rng: np.random.Generator, name: str = "all") -> Fleet:
        frailty = rng.gamma(self.spread**-2, self.spread**2, self.machines) if self.spread else 1
        machine = np.repeat(
            np.arange(self.machines),
            rng.poisson(self.expected * frailty * np.append(self.worst, np.ones(self.machines - 1))),
        )
        first = self.ages[machine]
        day = rng.uniform(first**self.shape, (first + _YEAR) ** self.shape) ** (1 / self.shape) - first
        for storm in rng.integers(0, _YEAR, rng.poisson(self.storms)):
            struck = np.flatnonzero(rng.random(self.machines) < self.storm_chance)
            machine, day = np.append(machine, struck), np.append(day, storm + rng.random(struck.size))
        if self.repeats:
            again = np.repeat(np.arange(day.size), rng.geometric(1 - self.repeats, day.size) - 1)
            later = (day[again] + rng.exponential(4, again.size)) % _YEAR
            machine, day = np.append(machine, machine[again]), np.append(day, later)
        up = day + self.repair.rvs(day.size, rng) if self.repair else np.nan
        watches = {"unit": np.arange(self.machines), "kind": "watch", "origin": -self.ages, "start": 0.0, "end": _YEAR}
        repairs = {"unit": machine, "kind": "repair", "origin": -self.ages[machine], "start": day, "end": up}
        records = pd.concat([pd.DataFrame(watches), pd.DataFrame(repairs)], ignore_index=True)
        return fleets_of(records.assign(group=name, mode="", count=1.0, unit=records["unit"].astype(str)), 1.0)[0]


def trend(plant: Plant, rng: np.random.Generator) -> Outcomes:
    model = flow_of(plant.fleet(rng), Options())
    outcomes = {"trend": model.trend.verdict == "ageing" if plant.shape > 1 else model.trend.found}
    if not plant.spread:
        outcomes["covered"] = holds(model.mtbf_now or model.mtbf, plant.mtbf_now)
    return outcomes


def maintenance(plant: Plant, rng: np.random.Generator) -> Outcomes:
    """Maintenance does nothing here."""
    options = Options(maintained="kept", unmaintained="left")
    fleets = [plant.fleet(rng, name) for name in ("kept", "left")]
    groups = [Group(name=fleet.name, units=0, failures=0, repairable=flow_of(fleet, options)) for fleet in fleets]
    return {"effect": not holds(maintenance_effect(fleets, groups, options).ratio, 1)}


def bad_actors(plant: Plant, rng: np.random.Generator) -> Outcomes:
    fleet = plant.fleet(rng)
    group = Group(name=fleet.name, units=0, failures=0, repairable=flow_of(fleet, Options()))
    named = {actor.unit for actor in with_bad_actors([group], [fleet], Options())[0].repairable.bad_actors}
    return {"false": bool(named - {"0"}), "found": "0" in named} if plant.worst > 1 else {"false": bool(named)}


def availability(plant: Plant, rng: np.random.Generator) -> Outcomes:
    model = flow_of(plant.fleet(rng), Options())
    return {"covered": holds(model.availability, 1 - plant.downtime)}


_PLANTS = {
    "Ageing, shape 2": Plant(shape=2),
    "Ageing, shape 2, half as many failures": Plant(shape=2, yearly=2),
    "Steady": Plant(),
    "Steady, rates vary by a CV of 0.5": Plant(spread=0.5),
    "Steady, rates vary by a CV of 1": Plant(spread=1),
    "Steady, 8 machines, CV of 1": Plant(machines=8, spread=1),
    "Steady, 4 storms a year": Plant(storms=4),
    "Steady, 12 storms a year": Plant(storms=12, storm_chance=0.3, yearly=2),
    "Steady, 4 storms, all machines new": Plant(storms=4, oldest=0),
}
TRENDS = listing(
    "fleet-trend",
    ["Fleet"],
    [Cell(name, "Trend found / MTBF covered", partial(trend, plant), 400) for name, plant in _PLANTS.items()],
    {"trend": "A trend is reported", "covered": "Bounds hold the MTBF"},
)
MAINTENANCE = grid(
    "maintenance",
    "Machines in each group",
    [
        Cell(str(machines), f"CV {spread}", partial(maintenance, Plant(machines, 0, yearly=6, spread=spread)), 300)
        for machines in (4, 15)
        for spread in (0, 0.5, 1)
    ],
    lambda counts: percent(counts, "effect"),
)
REPAIRS = {
    "exponential": stats.expon(scale=0.1),
    "lognormal, σ = 1": stats.lognorm(1, scale=0.05),
    "lognormal, σ = 1.5": stats.lognorm(1.5, scale=0.03),
    "lognormal, σ = 2": stats.lognorm(2, scale=0.01),
}
AVAILABILITY = grid(
    "availability",
    "Failures expected",
    [
        Cell(str(4 * machines), name, partial(availability, replace(Plant(machines, 0), repair=repair)), 400)
        for machines in (5, 25)
        for name, repair in REPAIRS.items()
    ],
    lambda counts: percent(counts, "covered"),
)
_ACTOR_PLANTS = {
    "Steady": Plant(),
    "Steady, 300 machines": Plant(machines=300, yearly=1),
    "Ageing, shape 2": Plant(shape=2),
    "4 storms a year": Plant(storms=4),
    "One failure in three comes back within days": Plant(repeats=1 / 3),
    "One machine fails four times as often": Plant(worst=4),
}


BAD_ACTORS = listing(
    "bad-actors",
    ["Fleet"],
    [Cell(name, "Named", partial(bad_actors, plant), 300) for name, plant in _ACTOR_PLANTS.items()],
    {"false": "A sound machine is named", "found": "The bad one is named"},
)
