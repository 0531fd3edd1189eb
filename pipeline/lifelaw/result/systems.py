"""The answers of `lifelaw system`."""

from lifelaw.result.answers import LifeAnswer
from lifelaw.result.common import AtAge, Number, Quantity, Record


class Importance(Record):
    """The share of the system's failure probability, or of its downtime, that would go if this part never failed."""

    part: str
    share: float


class SweepPoint(Record):
    value: float
    mean: Quantity
    survival: Quantity
    availability: Quantity | None


class SystemAnswer(LifeAnswer):
    """With repair, `mean` and `survival` are those of the first failure. Gains are ratios to the plain system."""

    rate: Quantity | None
    mean_gain: Quantity | None
    survival_gain: list[AtAge]
    failure_gain: list[AtAge]
    hazard_gain: list[AtAge]
    availability: Quantity | None = None
    unavailability: Quantity | None = None
    availability_at: list[AtAge] = []
    mission: Number = None
    readiness: Quantity | None = None
    readiness_from_new: Quantity | None = None
    states: int | None = None
    importance_age: Number
    importance: list[Importance]
    swept: str | None = None
    sweep: list[SweepPoint] = []
