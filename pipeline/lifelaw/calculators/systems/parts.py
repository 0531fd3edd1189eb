"""The parts of a system model, read and checked."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.systems.strength import overload_chance
from lifelaw.laws import LAWS
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array
from lifelaw.support.tomlfile import Entry

_NEEDS = {"stock": "lead_time", "lead_time": "repair", "replace_time": "replace_at", "replace_at": "repair"}
_OTHER_KEYS = ("quantity", "factors", "repair", *_NEEDS)
_MOST_STOCK = 10_000


@dataclass(frozen=True)
class Upkeep:
    """What only a simulation can follow.

    With no `repair_law`, repair has a constant rate. With no `stock`, spares never run out.
    """

    repair_law: PlausibleLaws | None = None
    stock: int | None = None
    lead_time: float = 0.0
    replace_at: float = math.inf
    replace_time: float = 0.0


@dataclass(frozen=True, eq=False)
class Part:
    """Follows a law, or else has a fixed chance of `failure`, with a row for each draw.

    `repair` is the mean restoration time."""

    name: str
    law: PlausibleLaws | None = None
    failure: float | Array = 0.0
    repair: float | None = None
    upkeep: Upkeep = field(default_factory=Upkeep)

    @property
    def is_markov(self) -> bool:
        return self.rate is not None and self.upkeep == Upkeep()

    @cached_property
    def parts(self) -> dict[str, "Part"]:
        return {self.name: self}

    @cached_property
    def rate(self) -> Array | None:
        return self.law.constant_rate() if self.law else None


def read_part(name: str, entry: Entry, top: Entry, calculation: Calculation, with_repair: bool = False) -> Part:
    if "strength" in entry or "load" in entry:
        return Part(name, failure=overload_chance(entry, calculation))
    if "error" in entry and "demand_rate" not in entry:
        entry.allow(["error", "corrected", "demands", "demand_rate"])
        return Part(name, failure=-np.expm1(entry.whole("demands", 1, least=1) * np.log1p(-_uncorrected(entry))))
    repair, upkeep = _upkeep(entry, calculation)
    if "law" in entry or "result" in entry:
        wants_chain = with_repair and repair is not None and upkeep == Upkeep()
        needs_rate = _multiplier(entry, top) != 1 or wants_chain
        law = calculation.law(entry, _OTHER_KEYS, constant_rate=needs_rate).laws
    elif fixed := [key for key in ("survival", "failure") if key in entry]:
        entry.allow(fixed[:1])
        chance = entry.number(fixed[0], least=0, most=1)
        return Part(name, failure=chance if fixed[0] == "failure" else 1 - chance)
    else:
        law = PlausibleLaws.of_rows(LAWS["exponential"], np.array([[_typed_rate(entry, top)]]))
    if (times := _multiplier(entry, top)) != 1:
        if (rates_of_one := law.constant_rate()) is None:
            kind = law.estimate.law.name
            raise entry.error(f"quantity and factors multiply a constant rate, which the {kind} law has not.")
        law = PlausibleLaws.of_rows(LAWS["exponential"], rates_of_one * times)
    return Part(name, law, repair=repair, upkeep=upkeep)


def _typed_rate(entry: Entry, top: Entry) -> float:
    if "error" in entry:
        entry.allow(["error", "corrected", "demand_rate", *_OTHER_KEYS])
        return entry.positive("demand_rate") * _uncorrected(entry)
    if "relative_rate" in entry:
        entry.allow(["relative_rate", *_OTHER_KEYS])
        return entry.positive("relative_rate") * top.positive("base_rate")
    entry.allow(["law", "result", "survival", "failure", "strength", "error", "relative_rate", "rate", *_OTHER_KEYS])
    return entry.positive("rate")


def _uncorrected(entry: Entry) -> float:
    """The chance that an operator errs on one demand, and does not put it right."""
    return entry.share("error") * (1 - entry.number("corrected", 0, least=0, most=1 - 1e-12))


def _upkeep(entry: Entry, calculation: Calculation) -> tuple[float | None, Upkeep]:
    """The mean restoration time, and the rest."""
    for key, needed in _NEEDS.items():
        if key in entry and needed not in entry:
            raise entry.error(f"{key} needs {needed} too.")
    if "repair" not in entry:
        return None, Upkeep()
    law = (
        calculation.other_law(entry.table("repair"), is_repair=True)
        if isinstance(entry.values["repair"], dict)
        else None
    )
    repair = law.estimate.mean().item() if law else entry.positive("repair")
    if not 0 < repair < math.inf:
        raise entry.error("the law of repair must have a finite mean above 0.")
    is_plain = law is None or (law.constant_rate() is not None and not law.drawn)
    return repair, Upkeep(
        repair_law=None if is_plain else law,
        stock=entry.whole("stock", 0, most=_MOST_STOCK) if "lead_time" in entry else None,
        lead_time=entry.positive("lead_time") if "lead_time" in entry else 0,
        replace_at=entry.positive("replace_at") if "replace_at" in entry else math.inf,
        replace_time=entry.number("replace_time", 0, least=0),
    )


def _multiplier(entry: Entry, top: Entry) -> float:
    factors = (table.positive(key) for table in (entry.table("factors"), top.table("factors")) for key in table.values)
    return entry.whole("quantity", 1, least=1) * math.prod(factors)
