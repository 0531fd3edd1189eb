"""The answer of `lifelaw plan maintenance`."""

from typing import Literal

from lifelaw.result.answers import Answer
from lifelaw.result.common import Number, Quantity, Record
from lifelaw.result.reading import Reading

Action = Literal["replace", "run_to_failure", "find_cause", "too_few"]
Change = Literal["none", "start", "stop", "more_often", "less_often", "by_age"]
CostBasis = Literal["log", "cost_ratio", "other_classes", "other_parts"]
LikeParts = Literal["given", "positions", "name", "spacing"]


class PartPlan(Record):
    """One part in one class of equipment. Ages are in the plan's `age_unit`, and money in that of its costs.

    `failures` and `planned` count the jobs in the log. `lives` have a known start, and `lives_failed` of them ended in
    a failure; they reach the age `oldest`. `machines` have the part in service now.
    `law` is null where the failures are too few, or none fits. `shape` is Weibull's, whichever law was chosen, and
    `shape_from` names the classes from which it was borrowed.
    `change` is what the `action` means for the planned changes that are now made at about `present_interval`.
    `like_parts` says why a machine is thought to have several of this part, whose lives cannot be told apart.
    `cost_per_year` is what the part has cost so far. `spares` last the lead time with 95% probability.
    """

    group: str
    part: str
    action: Action
    change: Change
    interval: Number
    present_interval: Number
    saving_per_year: Quantity
    cost_per_year: float
    spares: int | None
    failures: int
    planned: int
    machines: int
    lives: int
    lives_failed: int
    oldest: float
    law: str | None
    shape: Quantity | None
    shape_from: list[str]
    b10: Quantity | None
    failure_cost: float
    planned_cost: float
    cost_basis: CostBasis
    like_parts: LikeParts | None


class MaintenancePlan(Answer):
    """`parts` are ranked by their saving, and then by their cost.

    Unless it is `in_money`, every cost and saving is counted in planned changes.
    """

    name: str
    saving_per_year: Quantity
    cost_per_year: float
    in_money: bool
    lead_time: Number
    confidence: float
    parts: list[PartPlan]
    reading: Reading
