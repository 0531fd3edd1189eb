"""A part that fails if its load is above its strength."""

import numpy as np

from lifelaw.calculators.given_law import Calculation
from lifelaw.lifetimes import Array
from lifelaw.support.tomlfile import Entry

# Logs of the cumulative hazard, which reach chances of 10⁻²⁶ in the lower tail and beyond that in the upper.
_LOG_HAZARDS = np.linspace(-60, 5, 1301)


def overload_chance(entry: Entry, calculation: Calculation) -> Array:
    """Q = ∫ F_strength(x)·f_load(x) dx, with a row for each draw. Either may be a plain number.

    The trapezoid rule runs over the quantiles of the narrower law, along which the wider one is smooth.
    """
    entry.allow(["strength", "load"])
    strength, load = (
        calculation.other_law(entry.table(key), is_repair=False) if isinstance(entry.values.get(key), dict) else None
        for key in ("strength", "load")
    )
    if strength is None:
        if load is None:
            raise entry.error('give a law for strength or load, such as { law = "normal", mean = 500, sd = 40 }.')
        return load.survival(entry.number("strength"))
    if load is None:
        return strength.failure(entry.number("load"))
    hazards = np.exp(_LOG_HAZARDS)
    weights = hazards * np.exp(-hazards) * (_LOG_HAZARDS[1] - _LOG_HAZARDS[0])
    spread_of_strength, spread_of_load = (
        np.ptp(law.estimate.gamma_life(np.array([75, 25]))) for law in (strength, load)
    )
    narrow, wide_chance = (load, strength.failure) if spread_of_load < spread_of_strength else (strength, load.survival)
    values = narrow.age_at(hazards)
    if len(values) > 1 and not (strength.drawn and load.drawn):  # A typed law has one row, and must answer for all.
        wide_chance = strength.estimate.failure if narrow is load else load.estimate.survival
    return (wide_chance(values) @ weights)[:, None].clip(0, 1)
