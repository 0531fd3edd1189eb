"""A required P or mean life, shared among the parts in proportion to their present failure rates.

Every rate is multiplied by one factor, found so that the system just meets the requirement. For constant rates in
series this is the ARINC apportionment.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import optimize

from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.systems.chances import mean_life
from lifelaw.calculators.systems.model import Node
from lifelaw.calculators.systems.structure import Structure, at_estimates, with_parts
from lifelaw.lifetimes import Array
from lifelaw.result.systems import Allocation, PartTarget
from lifelaw.support.errors import InputError

# In logs: how far the factor is sought, and where around it the draws' own factors are read off.
_REACHES = (1, 3, 7, 15, 30)
_AROUND = np.array([-6, -3, -1.5, -0.7, -0.25, 0, 0.25, 0.7, 1.5, 3, 6])


def allocation(system: Node, survival: float | None, mean: float | None, calculation: Calculation) -> Allocation:
    """One of `survival` and `mean` is required. P is at the one age that was asked."""
    ages = np.array(calculation.options.at[:1] or [0.0])
    if survival and any(part.law for part in system.parts.values()) and len(calculation.options.at) != 1:
        raise InputError("--require-survival needs one --at AGE, at which that P is to hold.")

    def shortfall(node: Node, log_factor: float) -> Array:
        """Rises with the factor, nearly in a straight line, and is 0 where the requirement is just met."""
        life = Structure(rate_factor=np.exp([[log_factor]])).life(node)
        if survival:
            return np.log(np.log1p(-life(ages).failure[:, 0]) / np.log(survival)).clip(-700, 700)
        return np.log((mean or 0) / mean_life(life)).clip(-700, 700)

    estimated = with_parts(system, at_estimates)
    log_factors = np.array([_root(cache(lambda log_factor: shortfall(estimated, log_factor)[0]))])
    if calculation.runs:
        tried = log_factors[0] + _AROUND
        draws = np.transpose([shortfall(system, log_factor) for log_factor in tried])[1:]
        log_factors = np.append(log_factors, [np.interp(0, draw, tried, -np.inf, np.inf) for draw in draws])
    factor = np.exp(log_factors)[:, None]
    required, present = Structure(rate_factor=factor), Structure()
    at_age = bool(survival or calculation.options.at)
    return Allocation(
        survival=survival,
        mean=mean,
        age=ages[0] if calculation.options.at else None,
        factor=calculation.quantity(factor),
        parts=[
            PartTarget(
                part=name,
                present_survival=calculation.quantity(present.life(part)(ages).survival) if at_age else None,
                survival=calculation.quantity(required.life(part)(ages).survival) if at_age else None,
                rate=None if part.rate is None else calculation.quantity(part.rate * factor),
                mean=calculation.quantity(mean_life(required.life(part))) if part.law else None,
            )
            for name, part in system.parts.items()
        ],
    )


def _root(shortfall: Callable[[float], float]) -> float:
    for reach in _REACHES:
        if shortfall(-reach) <= 0 <= shortfall(reach):
            return optimize.brentq(shortfall, -reach, reach, xtol=1e-9)
    raise InputError(
        "No factor on the parts' failure rates meets that requirement. A switch or a sure failure may limit the "
        "system, and parts that have only fixed chances have no mean life."
    )
