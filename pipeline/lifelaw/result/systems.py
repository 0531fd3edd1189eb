"""The answers of `lifelaw system`."""

from typing import Literal

from lifelaw.result.answers import Answer, LifeAnswer
from lifelaw.result.common import AtAge, Number, Quantity, Record


class Importance(Record):
    """The share of the system's failure probability, or of its downtime, that would go if this part never failed.

    `element_class` is 1 to 4, for a share of up to 1%, 5%, 10%, and over. For a fault tree's event, `birnbaum` is the
    slope of the top event's chance in its own, and `increase` is how many times that chance grows once it has occurred.
    """

    part: str
    share: float
    element_class: int | None = None
    birnbaum: Number = None
    increase: Number = None


class SweepPoint(Record):
    value: float
    mean: Quantity
    survival: Quantity
    availability: Quantity | None


class SystemAnswer(LifeAnswer):
    """With repair, `mean` and `survival` are those of the first failure. Gains are ratios to the plain system.

    A fault tree has `cut_set_count` minimal cut sets, of which the likeliest are in `cut_sets`. Without repair, each
    has its chance at `importance_age` in `cut_set_chances`.
    """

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
    top_event: str | None = None
    cut_set_count: int | None = None
    cut_sets: list[list[str]] = []
    cut_set_chances: list[Quantity] = []
    swept: str | None = None
    sweep: list[SweepPoint] = []


class Step(Record):
    barrier: str
    works: bool


class EventSequence(Record):
    steps: list[Step]
    outcome: str
    frequency: Quantity


class Outcome(Record):
    name: str
    frequency: Quantity


class EventTreeAnswer(Answer):
    """By the `measure`, a frequency is per unit of time, or is a plain chance because the start has a fixed one."""

    start: str
    measure: Literal["frequency", "chance"]
    start_frequency: Quantity
    outcomes: list[Outcome]
    sequences: list[EventSequence]
