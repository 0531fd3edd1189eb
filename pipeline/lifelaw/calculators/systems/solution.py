"""`lifelaw system`: a model's reliability, its availability, its gain, and the parts that matter."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lifelaw.analysis.lives.curves import plot_ages
from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.systems.chances import Chances, Life, landmarks, mean_life
from lifelaw.calculators.systems.importance import cut_sets, importance
from lifelaw.calculators.systems.markov import Chain, long_run
from lifelaw.calculators.systems.model import Block, Node, Repair, read_model, without_redundancy
from lifelaw.calculators.systems.parts import Upkeep
from lifelaw.calculators.systems.simulation import Simulated, simulated_values
from lifelaw.calculators.systems.states import TooManyStates
from lifelaw.calculators.systems.structure import Structure, repaired
from lifelaw.lifetimes import Array
from lifelaw.result.common import AtAge
from lifelaw.result.systems import SweepPoint, SystemAnswer
from lifelaw.support.errors import InputError
from lifelaw.support.tomlfile import Entry


@dataclass(frozen=True)
class Solved:
    """`chain` is there when every part is repaired."""

    system: Node
    repair: Repair | None
    structure: Structure
    chain: Chain | None
    life: Life
    mean: Array


def solve(model: Entry, calculation: Calculation, with_repair: bool) -> Solved | Simulated:
    system, repair = read_model(model, calculation, with_repair)
    lacking = [name for name, part in system.parts.items() if not part.repair]
    has_upkeep = any(part.upkeep != Upkeep() for part in system.parts.values())
    if with_repair and ("repair" in model or has_upkeep) and lacking:
        raise model.error(f"such repair needs a restoration time for every part. Add repair = TIME to '{lacking[0]}'.")
    used = repair if with_repair and len(lacking) < len(system.parts) else None
    structure = Structure(used)
    if used and repaired(system):
        if not (chain := _chain(system, used)):
            return Simulated(system, used)
        return Solved(system, used, structure, chain, chain.first_failure, chain.mean_to_first_failure())
    if used:
        calculation.warn("partly_repaired", names=", ".join(lacking[:10]))
    life = structure.life(system)
    return Solved(system, used, structure, None, life, mean_life(life))


def _chain(system: Node, repair: Repair) -> Chain | None:
    """None if the system must be simulated."""
    if repair.horizon or repair.histories or not all(part.is_markov for part in system.parts.values()):
        return None
    try:
        return Chain(system, repair)
    except TooManyStates:
        return None


def _ages_asked_and_drawn(given: Sequence[float], end: float) -> tuple[Sequence[float], Array]:
    """`end` is 0 for a system whose parts have no lives, only chances."""
    if not end:
        return given or [0.0], np.zeros(0)
    asked = given or [float(f"{end * share:.1g}") for share in (0.03, 0.1, 0.3)]
    return asked, plot_ages(max(end, *asked))


def _life_without_redundancy(solved: Solved) -> Life:
    # A fault tree does not say which of its events are spares, so it has no plain system to gain over.
    if isinstance(solved.system, Block) and solved.system.tree:
        return solved.life
    return Structure().life(without_redundancy(solved.system))


def system_values(solved: Solved | Simulated, calculation: Calculation, mission: float | None) -> SystemAnswer:
    if isinstance(solved, Simulated):
        return simulated_values(solved, calculation, mission)
    system, chain, options = solved.system, solved.chain, calculation.options
    if mission and not chain:
        raise InputError("--mission is for operational readiness, which needs a restoration time for every part.")
    end = _plot_end(solved)
    asked, drawn = _ages_asked_and_drawn(options.at, end)
    ages = np.concatenate([asked, drawn])
    plain_life = _life_without_redundancy(solved)
    own, plain = _with_hazard(solved.life(ages)), _with_hazard(plain_life(ages))

    def at_ages(rows: Array) -> list[AtAge]:
        return calculation.at_ages(asked, rows[:, : len(asked)])

    curves = {name: own[name] for name in ("survival", "hazard")} | {"plain": plain["survival"]}
    redundant = not np.allclose(own["failure"][0], plain["failure"][0], rtol=1e-9, atol=0)
    gains = {
        f"{name}_gain": at_ages(own[name] / plain[name]) if redundant else []
        for name in ("survival", "failure", "hazard")
    }
    age = next((age for age in asked if age > 0), asked[0])
    answer = SystemAnswer(
        **calculation.about,
        **{name: at_ages(rows) for name, rows in own.items()},
        **gains,
        mean=calculation.life(solved.mean),
        rate=None if system.rate is None else calculation.quantity(system.rate),
        mean_gain=calculation.quantity(solved.mean / mean_life(plain_life)) if redundant and end else None,
        importance_age=None if chain else age,
        importance=importance(system, solved.structure, chain, age),
        **cut_sets(system, solved.structure, age, calculation),
        curves={
            name: calculation.curve(drawn, rows[:, len(asked) :])
            for name, rows in curves.items()
            if end and (redundant or name != "plain")
        },
    )
    return _with_availability(answer, chain, asked, mission, calculation) if chain else answer


def _with_hazard(chances: Chances) -> dict[str, Array]:
    survival, failure, density = np.broadcast_arrays(*chances)
    return {"survival": survival, "failure": failure, "density": density, "hazard": density / survival}


def _plot_end(solved: Solved) -> float:
    """0 for a system whose chances do not change with age."""
    if solved.chain:
        return float(3 * solved.mean[0] or max(part.repair or 0 for part in solved.system.parts.values()))
    marks = landmarks(solved.life)
    return float(marks[min(int(0.55 * marks.size), marks.size - 1)]) if marks.size else 0


def _with_availability(
    answer: SystemAnswer, chain: Chain, asked: Sequence[float], mission: float | None, calculation: Calculation
) -> SystemAnswer:
    shares = long_run(chain.rates)
    availability = shares @ chain.up
    # It settles within a few of the slowest state's stays, which is far sooner than the first failure comes.
    drawn = plot_ages(6 / chain.rates[0].sum(axis=1)[~chain.up].min(), 60)
    at_ages, on_drawn = np.split(chain.available(np.concatenate([asked, drawn])), [len(asked)], axis=1)
    found = {
        "availability": calculation.quantity(availability),
        "unavailability": calculation.quantity(shares @ ~chain.up),
        "availability_at": calculation.at_ages(asked, at_ages),
        "states": chain.up.size,
        "curves": answer.curves | {"availability": calculation.curve(drawn, on_drawn)},
    }
    if mission:
        lasting, from_new = (
            chain.first_failure(np.array([mission]), start).survival for start in (shares, np.eye(chain.up.size)[:1])
        )
        found |= {"mission": mission, "readiness": calculation.quantity(lasting)}
        found["readiness_from_new"] = calculation.quantity(availability * from_new[:, 0])
    return answer.model_copy(update=found)


def sweep(
    model: Entry, name: str, values: Sequence[float], age: float, calculation: Calculation, with_repair: bool
) -> list[SweepPoint]:
    """`name` is PART.KEY, BLOCK.KEY or repair.KEY."""
    owner, _, key = name.rpartition(".")
    points = []
    for value in values:
        changed = copy.deepcopy(dict(model.values))
        tables = [changed.get(kind, {}).get(owner) for kind in ("parts", "blocks")]
        table = changed.setdefault("repair", {}) if owner == "repair" else next(filter(None, tables), None)
        if table is None:
            raise InputError(
                f"--sweep {name}: the model has no part or block '{owner}'. Write it as pump.repair=10,20."
            )
        table[key] = value
        solved = solve(Entry(changed, f"--sweep {name}={value:g}"), calculation, with_repair)
        if isinstance(solved, Simulated):
            at_age = replace(calculation, options=replace(calculation.options, at=(age,)), messages=[])
            answer = simulated_values(solved, at_age, None, effort=min(2 / len(values), 1))
            figures = {"mean": answer.mean, "survival": answer.survival[0], "availability": answer.availability}
            points.append(SweepPoint(value=value, **figures))
            continue
        points.append(
            SweepPoint(
                value=value,
                mean=calculation.life(solved.mean),
                survival=calculation.quantity(solved.life(np.array([age])).survival, age),
                availability=solved.chain and calculation.quantity(long_run(solved.chain.rates) @ solved.chain.up),
            )
        )
    return points
