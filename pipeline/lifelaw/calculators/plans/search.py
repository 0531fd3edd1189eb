"""The order of checks that finds a fault soonest."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from lifelaw.calculators.given_law import Calculation
from lifelaw.lifetimes import Array
from lifelaw.result import Result
from lifelaw.result.plans import Check, Search
from lifelaw.support.errors import InputError, suggest
from lifelaw.support.tomlfile import Entry

_MOST_CAUSES = 1000
# Jeffreys' prior for the shares of a count.
_PRIOR_FAILURES = 0.5


def typed_chances(weights: Entry) -> dict[str, Array]:
    """Chances, counts or rates, as shares of their sum."""
    given = {name: weights.positive(name) for name in weights.values}
    return {name: np.array([weight / sum(given.values())]) for name, weight in given.items()}


def recorded_chances(result: Result | Path, group_name: str | None, calculation: Calculation) -> dict[str, Array]:
    """Each cause's share of a result's failures, and draws of it."""
    source = Entry({"result": result, **({} if group_name is None else {"group": group_name})}, "the causes")
    group = calculation.group(source)
    causes = group.repairable.causes if group.repairable else group.modes
    counts = {cause.name: cause.failures for cause in causes if cause.failures}
    if len(counts) < 2:
        raise source.error("the result has fewer than two causes of failure. Analyze with --column mode=HEADER.")
    failures = np.array(list(counts.values()))
    drawn = np.random.default_rng(calculation.options.seed).dirichlet(failures + _PRIOR_FAILURES, calculation.draws)
    return dict(zip(counts, np.vstack([failures / failures.sum(), drawn]).T, strict=True))


def search(chances: Mapping[str, Array], checks: Entry, calculation: Calculation) -> Search:
    """Checks go by chance over time, greatest first (Smith's rule). There is one fault, and its own check finds it."""
    times = {name: checks.positive(name) for name in checks.values}
    if not (0 < len(times) <= _MOST_CAUSES and chances):
        raise InputError(f"Give the causes, and the times of 1 to {_MOST_CAUSES} checks, as --check CAUSE=TIME.")
    for name in times:
        if name not in chances:
            raise checks.error(f"there is no cause '{name}'. {suggest(name, chances)}")
    if unchecked := [name for name in chances if name not in times]:
        percent = float(f"{100 * sum(chances[name][0] for name in unchecked):.2g}")
        calculation.warn("unchecked", names=", ".join(unchecked[:10]), percent=percent)

    def mean_time(order: list[str]) -> Array:
        """Each check is made unless an earlier one has found the fault."""
        shares = np.array([chances[name] for name in order])
        return np.array([times[name] for name in order]) @ (1 - shares.cumsum(axis=0) + shares)

    best = sorted(times, key=lambda name: -chances[name][0] / times[name])
    found_by = np.cumsum([chances[name][0] for name in best]).round(12)
    return Search(
        **calculation.about,
        checks=[
            Check(cause=name, chance=calculation.quantity(chances[name]), time=times[name], found_by=share)
            for name, share in zip(best, found_by, strict=True)
        ],
        mean_time=calculation.quantity(mean_time(best)),
        mean_time_by_chance=calculation.quantity(mean_time(sorted(best, key=lambda name: -chances[name][0]))),
    )
