"""The parts of a system model, read and checked."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifelaw.calculators.given_law import Calculation
from lifelaw.laws import LAWS
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array
from lifelaw.support.tomlfile import Entry

_RATE_KEYS = ("quantity", "factors")


@dataclass(frozen=True, eq=False)
class Part:
    """Follows a law, or else has a fixed chance of `failure`, with a row for each draw.

    `repair` is the mean restoration time."""

    name: str
    law: PlausibleLaws | None = None
    failure: float | Array = 0.0
    repair: float | None = None

    @cached_property
    def parts(self) -> dict[str, "Part"]:
        return {self.name: self}

    @cached_property
    def rate(self) -> Array | None:
        return self.law.constant_rate() if self.law else None


def read_part(name: str, entry: Entry, top: Entry, calculation: Calculation, with_repair: bool = False) -> Part:
    repair = entry.positive("repair") if "repair" in entry else None
    if "law" in entry or "result" in entry:
        needs_rate = _multiplier(entry, top) != 1 or (with_repair and repair is not None)
        law = calculation.law(entry, ["repair", *_RATE_KEYS], constant_rate=needs_rate).laws
    elif fixed := [key for key in ("survival", "failure") if key in entry]:
        entry.allow(fixed[:1])
        chance = entry.number(fixed[0], least=0, most=1)
        return Part(name, failure=chance if fixed[0] == "failure" else 1 - chance)
    else:
        relative = "relative_rate" in entry
        rates = ["relative_rate"] if relative else ["relative_rate", "rate"]
        entry.allow(["law", "result", "survival", "failure", *rates, "repair", *_RATE_KEYS])
        rate = entry.positive("relative_rate") * top.positive("base_rate") if relative else entry.positive("rate")
        law = PlausibleLaws.of_rows(LAWS["exponential"], np.array([[rate]]))
    if (times := _multiplier(entry, top)) == 1:
        return Part(name, law, repair=repair)
    if (rates_of_one := law.constant_rate()) is None:
        kind = law.estimate.law.name
        raise entry.error(f"quantity and factors multiply a constant rate, which the {kind} law has not.")
    return Part(name, PlausibleLaws.of_rows(LAWS["exponential"], rates_of_one * times), repair=repair)


def _multiplier(entry: Entry, top: Entry) -> float:
    factors = (table.positive(key) for table in (entry.table("factors"), top.table("factors")) for key in table.values)
    return entry.whole("quantity", 1, least=1) * math.prod(factors)
