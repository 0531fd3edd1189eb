"""What following `lifelaw plan maintenance` costs, on simulated plants whose orders name their parts in free text."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy import integrate, special, stats

import lifelaw
from lifelaw.result.maintenance import MaintenancePlan
from studies.cells import BatchCell, Counts, Outcomes, Rows, Study, percent

MACHINES, DAYS, YEAR = 40, 2192, 365.25
_START = pd.Timestamp("2020-01-01")
_CLASSES = {"fans": range(28), "mills": range(28, MACHINES)}
_NAMES = ("seal", "bearing", "belt", "coupling", "sensor", "relay", "valve", "filter")
_MIXED = ("wears",) * 4 + ("random",) * 2 + ("young",) * 2
_SHAPES = {"wears": (1.8, 4), "random": (1, 1), "young": (0.5, 0.8)}
_FOLLOWED_UP = 0.15  # of the failures, by a second order on the next day


@dataclass(frozen=True)
class Design:
    """`routine` is the share of parts that are now changed on a plan. Mean lives lie between the `means`, in days."""

    kinds: tuple[str, ...] = _MIXED
    routine: float = 0.5
    means: tuple[float, float] = (200, 1200)
    lognormal: bool = False
    from_new: bool = False  # the export reaches back to the machines' commissioning, and gives its date

    @property
    def cost_ratio(self) -> float | None:
        """With no planned changes the log cannot price one, so the ratio is the same for all parts and is given."""
        return None if self.routine else 5


@dataclass(frozen=True)
class Part:
    group: str
    name: str
    kind: str
    law: stats.rv_continuous
    planned_cost: float
    failure_cost: float
    present: float | None

    def yearly_costs(self, intervals: np.ndarray) -> np.ndarray:
        """Of the whole class, by the renewal-reward theorem."""
        ages = np.append(0, np.geomspace(1e-3, 200 * self.law.mean(), 3000))
        served = np.interp(intervals, ages, integrate.cumulative_trapezoid(self.law.sf(ages), ages, initial=0))
        cost = self.planned_cost + (self.failure_cost - self.planned_cost) * self.law.cdf(intervals)
        return len(_CLASSES[self.group]) * YEAR * cost / served

    def yearly_cost(self, interval: float | None) -> float:
        return float(self.yearly_costs(np.array(interval or np.inf)))

    @property
    def least_cost(self) -> float:
        return float(self.yearly_costs(np.append(self.law.mean() * np.geomspace(0.02, 10, 400), np.inf)).min())


def parts_of(design: Design, rng: np.random.Generator) -> Iterator[Part]:
    for name, kind in zip(_NAMES, rng.permutation(design.kinds), strict=True):
        usual_shape, price = rng.uniform(*_SHAPES[kind]), 500 * rng.lognormal(0, 0.6)
        for group in _CLASSES:
            mean = np.exp(rng.uniform(*np.log(design.means)))
            shape = usual_shape * (rng.lognormal(0, 0.1) if kind == "wears" else 1)
            law = stats.weibull_min(shape, scale=mean / special.gamma(1 + 1 / shape))
            if design.lognormal and kind == "wears":
                law = stats.lognorm(1 / shape, scale=mean * np.exp(-0.5 / shape**2))
            present = round(min(mean, 3 * YEAR) * rng.uniform(0.3, 1.2)) if rng.random() < design.routine else None
            yield Part(group, name, kind, law, price, price * (design.cost_ratio or rng.uniform(3, 10)), present)


def orders_of(parts: list[Part], from_new: bool, rng: np.random.Generator) -> pd.DataFrame:
    """Unless they are watched `from_new`, the export begins with the machines in mid-life. It holds inspections too."""
    rows = []
    for part in parts:
        for machine in _CLASSES[part.group]:
            lives = part.law.rvs(int(20 + 12 * DAYS / min(part.law.mean(), part.present or np.inf)), random_state=rng)
            failed = lives < (part.present or np.inf)
            days = np.cumsum(np.minimum(lives, part.present or np.inf)) - (0 if from_new else rng.uniform(1, 2) * DAYS)
            for day, broke in zip(days[(days >= 0) & (days < DAYS)], failed[(days >= 0) & (days < DAYS)], strict=True):
                cost = (part.failure_cost if broke else part.planned_cost) * rng.lognormal(-0.045, 0.3)
                order = (machine, part.group, "corrective" if broke else "planned")
                pieces = 2 if broke and rng.random() < _FOLLOWED_UP else 1
                text = f"{part.name} failed" if broke else f"Change {part.name}s"
                rows += [(*order, int(day) + later, text, cost / pieces) for later in range(pieces)]
    for group, machines in _CLASSES.items():
        rounds = [(machine, day) for machine in machines for day in range(machine, DAYS, 180)]
        rows += [(machine, group, "planned", day, "Inspect belt", 50) for machine, day in rounds]
    orders = pd.DataFrame(rows, columns=["Machine", "Class", "Order type", "Date", "Description", "Cost"])
    orders = orders.sort_values("Date", ignore_index=True)
    if from_new:
        orders["Commissioned"] = _START
    return orders.assign(
        Machine="M-" + orders["Machine"].astype(str), Date=_START + pd.to_timedelta(orders["Date"], "D")
    )


def followed(plan: MaintenancePlan, parts: list[Part]) -> dict[Part, float | None]:
    """Each part's interval once the plan is followed. Where it cannot say, present practice goes on."""
    advice = {(found.group, found.part): found for found in plan.parts}
    intervals = {}
    for part in parts:
        found = advice.get((part.group, part.name))
        intervals[part] = part.present if found is None or found.change == "none" else found.interval
    return intervals


def plants(design: Design, count: int, rng: np.random.Generator) -> Iterator[Outcomes]:
    """An outcome for each plant, and one for each of its parts that has a constant rate."""
    for _ in range(count):
        parts = list(parts_of(design, rng))
        orders = orders_of(parts, design.from_new, rng)
        plan = lifelaw.plan.maintenance(orders, cost_ratio=design.cost_ratio, seed=int(rng.integers(2**31)))
        cost = sum(part.yearly_cost(interval) for part, interval in followed(plan, parts).items())
        saving = sum(part.yearly_cost(part.present) for part in parts) - cost
        excess, bounds = cost / sum(part.least_cost for part in parts) - 1, plan.saving_per_year
        yield {
            "within 3": excess <= 0.03,
            "within 8": excess <= 0.08,
            "covered": bounds.lower <= saving <= bounds.upper,
        }
        actions = {(found.group, found.part): found.action for found in plan.parts}
        for part in parts:
            if part.kind == "random":
                yield {"replaced": actions.get((part.group, part.name)) == "replace"}


_COLUMNS = {
    "Plants within 3% of the least cost": "within 3",
    "Plants within 8%": "within 8",
    "Bounds hold the total saving": "covered",
    "Constant rates told to replace": "replaced",
}
DESIGNS = {
    "No planned changes now": Design(routine=0),
    "Half of the parts on a routine": Design(),
    "The same, with lognormal wear": Design(lognormal=True),
    "The same, new machines with lives of 3 to 12 years": Design(means=(1100, 4400), from_new=True),
    "No part wears": Design(kinds=("random",) * 8),
}


def _table(counts: Counts) -> Rows:
    yield ["Plant", *_COLUMNS]
    for (row, _), counted in counts.items():
        yield [row, *(percent(Counter(counted), outcome) for outcome in _COLUMNS.values())]


_PLANTS = (80, 80, 40, 40, 40)
PLANTS = Study(
    "plants",
    [BatchCell(name, "", partial(plants, DESIGNS[name]), count) for name, count in zip(DESIGNS, _PLANTS, strict=True)],
    {"plants": _table},
)
