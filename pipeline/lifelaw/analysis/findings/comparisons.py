"""Findings that set one thing against the rest: a machine, a group, or the units that share a factor."""

from collections.abc import Iterator

import numpy as np

from lifelaw.analysis.findings.candidate import Candidate, Evidence, dispersion_of
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.result import Group
from lifelaw.result.common import Quantity, inverse_of
from lifelaw.result.drivers import Factor
from lifelaw.result.findings import window_before

# A machine can be looked at tomorrow, which makes it the most useful thing to name.
_OF_A_MACHINE = 2.0
# A column may merely go with the cause.
_OF_A_FACTOR = 0.8


def bad_actors(evidence: Evidence) -> Iterator[Candidate]:
    """Only machines that are still in service."""
    for group, _ in evidence.fleets():
        assert group.repairable
        costs = {machine.name: machine.cost for machine in group.repairable.by_unit}
        for actor in (actor for actor in group.repairable.bad_actors if actor.in_service):
            yield from evidence.candidate(
                actor.p_adjusted,
                _OF_A_MACHINE * (actor.failures - actor.expected) / evidence.failures,
                kind="bad_actor",
                group=group.name,
                subject=actor.unit,
                failures=actor.failures,
                expected=actor.expected,
                ratio=actor.ratio,
                downtime=actor.downtime,
                cost=costs.get(actor.unit),
                cause=actor.top_cause,
                cause_failures=actor.top_cause_failures or None,
            )


def groups_of_lives(evidence: Evidence) -> Iterator[Candidate]:
    """Each against the rest at the same ages. The comparison's p-values are two-sided."""
    comparison = evidence.result.comparison
    if not comparison or evidence.result.reading.ages_are == "restoration":
        return
    observed = sum(group.observed for group in comparison.groups)
    expected = sum(group.expected or 0 for group in comparison.groups)
    for group in comparison.groups:
        if group.verdict != "worse" or not group.expected or group.p_adjusted is None:
            continue
        excess = evidence.excess(
            (group.observed, observed - group.observed), (group.expected, expected - group.expected)
        )
        if excess and excess.is_notable:
            names = {"kind": "bad_group", "group": group.name, "subject": group.name}
            yield from evidence.candidate(group.p_adjusted / 2, evidence.share_of(excess), **names, **excess.size())


def groups_of_machines(evidence: Evidence) -> Iterator[Candidate]:
    """Each against the rest by operating time. A group of one machine is a bad actor."""
    fleets = [(group, fleet) for group, fleet in evidence.fleets() if not fleet.watch_in_doubt]
    failures = sum(len(fleet.logged.failures) for _, fleet in fleets)
    exposure = sum(fleet.logged.time_watched for _, fleet in fleets)
    for group, fleet in fleets if len(fleets) > 1 else ():
        own_failures, own_exposure = len(fleet.logged.failures), fleet.logged.time_watched
        counts, exposures = (own_failures, failures - own_failures), (own_exposure, exposure - own_exposure)
        excess = evidence.excess(counts, exposures, max(dispersion_of(group), _scatter_of_machines(fleet)))
        if not (excess and excess.is_notable and (excess.ratio.lower or 0) > 1):
            continue
        assert group.repairable
        alone = group.units == 1
        yield from evidence.candidate(
            excess.p_value * len(fleets),
            evidence.share_of(excess) * _still_current(evidence, group),
            kind="bad_actor" if alone else "bad_group",
            group=group.name,
            subject=(alone and fleet.machines["unit"][0]) or group.name,
            downtime=group.repairable.restoration_time or None,
            cost=group.repairable.cost,
            **excess.size(),
        )


def _scatter_of_machines(fleet: Fleet) -> float:
    """Pearson's dispersion of the machines' counts, so that one bad machine does not condemn its group."""
    machines = fleet.logged.machines
    watched = (machines["length"] * machines["count"]).to_numpy()
    expected = machines["failures"].sum() * watched / max(watched.sum(), 1e-300)
    pearson = np.sum((machines["failures"].to_numpy() - expected)[expected > 0] ** 2 / expected[expected > 0])
    return float(pearson / max(np.count_nonzero(expected) - 1, 1))


def _still_current(evidence: Evidence, group: Group) -> float:
    return evidence.recency(group.rolling[-1].end) if window_before(group.rolling) else 1.0


def drivers(evidence: Evidence) -> Iterator[Candidate]:
    for factor in evidence.result.factors:
        if not factor.significant or factor.p_adjusted is None:
            continue
        size = _of_number(factor) if factor.per_unit else _of_worst_level(factor)
        if size:
            ratio, failures, fields = size
            saved = 1 - 1 / ratio.estimate if ratio.estimate else 1
            weight = _OF_A_FACTOR * abs(saved) * (failures or evidence.failures / 2) / evidence.failures
            names = {"kind": "driver", "subject": factor.column, "failures": failures, "ratio": ratio}
            yield from evidence.candidate(factor.p_adjusted, min(weight, 1), **names, **fields)


_Size = tuple[Quantity, int | None, dict[str, object]]


def _of_number(factor: Factor) -> _Size | None:
    """The ratio for a typical difference in the number."""
    if not (factor.per_unit and factor.step):
        return None
    ends = {name: getattr(factor.per_unit, name) for name in ("estimate", "lower", "upper")}
    ratio = factor.per_unit.model_copy(update={name: end**factor.step for name, end in ends.items() if end})
    return ratio, None, {"step": factor.step}


def _of_worst_level(factor: Factor) -> _Size | None:
    """The level that surely fails most. If all that stand out are better than the reference, that is the worst."""
    reference = next((level for level in factor.levels if level.reference), None)
    marked = [level for level in factor.levels if level.significant]
    if worse := [level for level in marked if (level.ratio.lower or 0) > 1]:
        worst = max(worse, key=lambda level: level.ratio.lower or 0)
        return worst.ratio, worst.failures, {"level": worst.level, "against": reference and reference.level}
    if not (marked and reference):
        return None
    best = min(marked, key=lambda level: level.ratio.upper or 1)
    return inverse_of(best.ratio), reference.failures, {"level": reference.level, "against": best.level}
