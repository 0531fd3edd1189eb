"""A system under repair, by simulation: for parts that age, stocks, planned replacement, or very many states."""

from collections import Counter
from dataclasses import dataclass
from functools import cache

import numpy as np

from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.systems.history import Plant, TooManyEvents
from lifelaw.calculators.systems.importance import cut_sets, element_class
from lifelaw.calculators.systems.model import Block, Node, Repair, nodes_in
from lifelaw.calculators.systems.parts import Part
from lifelaw.calculators.systems.sampling import Design, bounded_mean, bounded_share, sample, widened
from lifelaw.calculators.systems.structure import Structure, in_the_long_run
from lifelaw.lifetimes import Array, Numbers
from lifelaw.result.common import AtAge, Curve, Quantity
from lifelaw.result.systems import PartRecord, Simulation, SystemAnswer
from lifelaw.support.errors import InputError

# Repairs and replacements in one answer. A count, and not a time, so that a seed gives the same answer anywhere.
JOBS = 300_000
_MOST_JOBS = 5_000_000
_MOST_COPIES = 2000
_FEWEST_HISTORIES = 30
# The long run lasts this many of the longest cycle of a part, after a quarter as many in which the ages get mixed.
_CYCLES = 40
_FEWEST_CYCLES = 10
# With 79 draws, the second lowest and the second highest are 95% bounds.
_DRAWS_OF_LAWS = 79
# With fewer outages than these the error is over a tenth, and over a half.
_RARE, _TOO_RARE = 800, 30
_STRETCHES, _AGES_DRAWN = 40, 150


@dataclass(frozen=True)
class Simulated:
    """A model that only a simulation can solve."""

    system: Node
    repair: Repair


class _Estimates:
    """Each figure as three rows: the estimate, and its lower and upper bound."""

    def __init__(self, model: Simulated, design: Design, calculation: Calculation, jobs: int) -> None:
        self._confidence = calculation.options.two_sided_confidence
        rng = np.random.default_rng(calculation.options.seed)
        fewest = model.repair.histories or _FEWEST_HISTORIES
        self.figures = sample(Plant(model.system, model.repair, 0, rng), design, jobs, fewest)
        rows = np.linspace(1, calculation.draws, _DRAWS_OF_LAWS if calculation.runs else 0).astype(int)
        self._drawn = [
            sample(Plant(model.system, model.repair, row, rng), design, jobs // _DRAWS_OF_LAWS, 1) for row in rows
        ]

    def amount(self, name: str, one_event: Numbers = 1) -> Array:
        return self._widened(name, bounded_mean(self.figures[name], self._confidence, one_event))

    def share(self, name: str) -> Array:
        return self._widened(name, bounded_share(self.figures[name], self._confidence)).clip(0, 1)

    def _widened(self, name: str, rows: Array) -> Array:
        if not self._drawn:
            return rows
        return widened(rows, self.figures[name], [figures[name] for figures in self._drawn], self._confidence)


def simulated_values(
    model: Simulated, calculation: Calculation, mission: float | None, effort: float = 1
) -> SystemAnswer:
    """`effort` is the share of the usual number of histories to run."""
    design, jobs = _design(model, calculation, mission, effort)
    try:
        found = _Estimates(model, design, calculation, jobs)
    except TooManyEvents:
        raise InputError("repair: parts fail far more often than their mean lives say. Shorten the horizon.") from None
    parts, period = model.system.parts, design.period
    longest_job = max((part.repair or 0) + part.upkeep.lead_time for part in parts.values())
    forced, stopped, unready, by_stretch = (
        found.amount(name, time / period).clip(0, 1)
        for name, time in {
            "forced": longest_job,
            "stopped": longest_job,
            "unready": longest_job + design.mission,
            "stopped_by_stretch": longest_job * _STRETCHES,
        }.items()
    )
    outages, failed_by = found.amount("outages"), found.share("failed_by")
    unavailability, availability = _availability(model, forced, int(found.figures["outages"].sum()), calculation)
    asked, drawn = slice(len(design.asked)), slice(len(design.asked), None)
    is_planned = any(part.upkeep.replace_time for part in parts.values())
    middles = (design.edges[:-1] + design.edges[1:]) / 2
    return SystemAnswer(
        **cut_sets(model.system, Structure(), 0, calculation),
        **calculation.about,
        mean=_first_failure(found, design),
        survival=_at_ages(design, _complement(failed_by[:, asked])),
        failure=_at_ages(design, failed_by[:, asked]),
        availability=availability,
        unavailability=unavailability,
        utilization=_quantity(_complement(stopped)) if is_planned else None,
        availability_at=_at_ages(design, _complement(found.share("stopped_at"))),
        mtbf=_quantity(period * (1 - stopped[0]) / outages[[0, 2, 1]]),
        mission=mission,
        readiness=_quantity(_complement(unready)) if mission else None,
        simulation=Simulation(
            histories=len(found.figures["outages"]),
            period=period,
            long_run=not model.repair.horizon,
            failures=_quantity(outages),
            downtime=_quantity(period * stopped),
            parts=_part_records(model, found),
        ),
        curves={
            "survival": _survival_curve(design.ages[drawn], _complement(failed_by[:, drawn])),
            "availability": Curve.of(middles, *_complement(by_stretch)),
        },
    )


def _design(model: Simulated, calculation: Calculation, mission: float | None, effort: float) -> tuple[Design, int]:
    """The times to simulate, and the jobs to spend on them."""
    system, repair, asked = model.system, model.repair, calculation.options.at
    copies = _copies(system)
    if copies.total() > _MOST_COPIES:
        raise InputError(
            f"repair: up to {_MOST_COPIES} copies of parts can be simulated. Join parts in series into one."
        )
    cycles = {part: _cycle(part) for part in copies}
    jobs_per_time = sum(copies[part] / cycle for part, cycle in cycles.items())
    latest = max([*asked, 10 * (mission or 0)])
    if repair.horizon:
        horizon, counted_from = repair.horizon, 0.0
        if latest > horizon:
            raise InputError(f"repair.horizon must be {latest:g} or more: as long as --at, and ten missions.")
    else:
        slowest = max(cycle + part.upkeep.lead_time for part, cycle in cycles.items())
        affordable = JOBS / _FEWEST_HISTORIES / jobs_per_time
        period = float(f"{min(_CYCLES * slowest, affordable):.1g}")
        horizon = max(1.25 * period, latest)
        counted_from = horizon - period if latest <= 1.25 * period else horizon / 5
        if ageing := [part.name for part in copies if part.rate is None and horizon < _FEWEST_CYCLES * cycles[part]]:
            calculation.warn("unsettled", names=", ".join(ageing[:10]))
    in_history = jobs_per_time * horizon + copies.total()
    histories = (repair.histories or _FEWEST_HISTORIES) + _DRAWS_OF_LAWS * bool(calculation.runs)
    if in_history * histories > _MOST_JOBS:
        raise InputError(
            f"repair: {histories} histories of {horizon:g} would hold about {in_history * histories:.1g} repairs, and "
            f"the limit is {_MOST_JOBS:,}. Give a shorter horizon in [repair], or fewer histories."
        )
    # P(t) may fall within a small part of the horizon, so the ages drawn close in on 0.
    drawn = np.append(0, np.geomspace(min(1 / jobs_per_time, horizon) / 30, horizon, _AGES_DRAWN))
    asked = asked or (float(f"{min(1 / jobs_per_time, horizon / 2):.1g}"),)
    edges = np.linspace(0, horizon, _STRETCHES + 1)
    design = Design(
        horizon, counted_from, asked, np.append(asked, drawn), edges, mission or 0, int(20 * in_history) + 1000
    )
    return design, 0 if repair.histories else int(effort * JOBS)


def _copies(system: Node) -> Counter[Part]:
    @cache
    def of(node: Node) -> Counter[Part]:
        if isinstance(node, Part):
            return Counter([node])
        found = Counter[Part]()
        for member, count in node.members:
            found.update({part: count * copies for part, copies in of(member).items()})
        return found

    return of(system)


def _cycle(part: Part) -> float:
    """About how long it takes from one renewal to the next."""
    assert part.law and part.repair
    life = min(part.law.estimate.mean().item(), part.upkeep.replace_at)
    if not 0 < life < np.inf:
        raise InputError(f"parts.{part.name}: its law has no finite mean life, so it has no long run under repair.")
    return life + part.repair


def _availability(model: Simulated, forced: Array, outages: int, calculation: Calculation) -> tuple[Quantity, Quantity]:
    """Unavailability and availability. Outages that are too rare to count are reckoned by formula, where one holds."""
    if outages < _RARE and _is_independent(model):
        calculation.warn("by_formula", outages=outages)
        chances = in_the_long_run(model.system)
        return calculation.quantity(chances.failure), calculation.quantity(chances.survival)
    if outages < _TOO_RARE:
        calculation.warn("few_outages", outages=outages)
    return _quantity(forced), _quantity(_complement(forced))


def _is_independent(model: Simulated) -> bool:
    """Whether no part waits for another. That none fails during an outage matters little when outages are rare."""
    system, repair = model.system, model.repair
    has_standby = any(isinstance(node, Block) and node.kind == "standby" for node in nodes_in([system]))
    has_plans = any(part.upkeep.stock is not None or part.upkeep.replace_at < np.inf for part in system.parts.values())
    return not (has_standby or has_plans or repair.horizon) and repair.crews >= _copies(system).total()


def _first_failure(found: _Estimates, design: Design) -> Quantity:
    """A system that outlasts the long run is taken to go on failing at the same rate. After a horizon, nothing is."""
    failed = found.figures["failed_by"][:, -1]
    if failed.mean() > 0.99 or (design.counted_from and failed.sum() >= _TOO_RARE):
        return _quantity(found.amount("first_failure"))
    return Quantity(estimate=None, lower=found.amount("lasted")[1, 0], method="simulation")


def _part_records(model: Simulated, found: _Estimates) -> list[PartRecord]:
    parts = [model.system.parts[name] for name in model.repair.priority]
    job = np.array([(part.repair or 0) + part.upkeep.lead_time for part in parts])
    counts = {name: found.amount(name) for name in ("failures", "replacements")}
    figures = counts | {name: found.amount(name, job) for name in ("downtime", "spare_wait", "system_downtime")}
    shares = figures["system_downtime"][0] / (figures["system_downtime"][0].sum() or 1)
    records = []
    for at, part in enumerate(parts):
        applies = {"replacements": part.upkeep.replace_at < np.inf, "spare_wait": part.upkeep.stock is not None}
        own = {name: _quantity(rows[:, at]) for name, rows in figures.items() if applies.get(name, True)}
        records.append(PartRecord(part=part.name, **own, share=shares[at], element_class=element_class(shares[at])))
    return sorted(records, key=lambda record: -record.share)


def _survival_curve(ages: Array, rows: Array) -> Curve:
    """Up to the age by which nearly all histories have had a failure."""
    shown = max(np.count_nonzero(rows[0] > 0.02) + 1, 2)
    return Curve.of(ages[:shown], *rows[:, :shown])


def _complement(rows: Array) -> Array:
    return 1 - rows[[0, 2, 1]]


def _quantity(rows: Array) -> Quantity:
    estimate, lower, upper = rows.ravel()
    return Quantity(estimate=estimate, lower=lower, upper=upper, method="simulation")


def _at_ages(design: Design, rows: Array) -> list[AtAge]:
    return [AtAge(age=age, **vars(_quantity(column))) for age, column in zip(design.asked, rows.T, strict=True)]
