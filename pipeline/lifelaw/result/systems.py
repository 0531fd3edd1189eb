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


class PartRecord(Record):
    """What all copies of a part go through in the simulated period, on average.

    `downtime` is their own time out, and includes the `spare_wait`. `system_downtime` is that of the forced outages
    which their failures begin, and `share` is that over the same for all parts.
    """

    part: str
    failures: Quantity
    replacements: Quantity | None = None
    downtime: Quantity
    spare_wait: Quantity | None = None
    system_downtime: Quantity
    share: float
    element_class: int


class Simulation(Record):
    """The system's failures and downtime in a `period`: a typical one of the `long_run`, or else the first from new."""

    histories: int
    period: float
    long_run: bool
    failures: Quantity
    downtime: Quantity
    parts: list[PartRecord]


class PartTarget(Record):
    """What one copy of a part must achieve. P is at the allocation's age."""

    part: str
    present_survival: Quantity | None
    survival: Quantity | None
    rate: Quantity | None
    mean: Quantity | None


class Allocation(Record):
    """The required `survival` at `age`, or `mean`, is just met if all failure rates are multiplied by `factor`."""

    survival: Number
    mean: Number
    age: Number
    factor: Quantity
    parts: list[PartTarget]


class SystemAnswer(LifeAnswer):
    """With repair, `mean` and `survival` are those of the first failure. Gains are ratios to the plain system.

    A fault tree has `cut_set_count` minimal cut sets, of which the likeliest are in `cut_sets`. Without repair, each
    has its chance at `importance_age` in `cut_set_chances`.
    """

    rate: Quantity | None = None
    mean_gain: Quantity | None = None
    survival_gain: list[AtAge] = []
    failure_gain: list[AtAge] = []
    hazard_gain: list[AtAge] = []
    availability: Quantity | None = None
    unavailability: Quantity | None = None
    utilization: Quantity | None = None
    mtbf: Quantity | None = None
    availability_at: list[AtAge] = []
    mission: Number = None
    readiness: Quantity | None = None
    readiness_from_new: Quantity | None = None
    states: int | None = None
    allocation: Allocation | None = None
    simulation: Simulation | None = None
    importance_age: Number = None
    importance: list[Importance] = []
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
