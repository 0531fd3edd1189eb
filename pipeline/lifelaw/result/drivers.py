"""What drives failures. These are associations; the records cannot show a cause."""

from typing import Literal

from lifelaw.result.common import Number, Quantity, Record

Unfit = Literal[
    "identifier", "after_failure", "varies", "restates_age", "one_value", "same_as_groups", "too_few_failures"
]


class Level(Record):
    """`ratio` is this level's failure rate over that of the `reference` level, at the same age, other factors equal.

    Among very many levels there is no reference, and each is set against all the others.
    """

    level: str
    units: int
    failures: int
    ratio: Quantity
    reference: bool = False
    significant: bool = False


class Factor(Record):
    """One column. For a number, `per_unit` is the ratio for each unit more, and `step` a typical difference in it.

    `p_adjusted` allows for the number of factors (Holm). `p_alone` is with no other factor held equal.
    `entangled_with` names the columns that the records cannot tell this one from. `reason` says why it was not tested.
    """

    column: str
    p_value: Number = None
    p_adjusted: Number = None
    significant: bool = False
    p_alone: Number = None
    levels: list[Level] = []
    per_unit: Quantity | None = None
    step: Number = None
    missing: int = 0
    changes_with_age: bool = False
    entangled_with: list[str] = []
    reason: str | None = None


class Period(Record):
    """From the date `start` up to `end`. `expected` is what the group's failures by age would put in it.

    `significant` marks an excess, allowing for all the periods and cohorts of the report (Holm).
    """

    start: str
    end: str
    exposure: float
    failures: int
    expected: float
    p_value: Number = None
    significant: bool = False


class Silence(Record):
    """A gap in logging, from the date `start` to `end`: the whole group's, or that of one `unit`.

    It is `idle` if it lasts to the end while others go on logging, so that the machines may have left the service.
    """

    start: str
    end: str
    unit: str | None = None
    idle: bool = False


class Excess(Record):
    """New failures within one period of installation (`column` is null) or one level of a factor."""

    column: str | None
    level: str
    failures: int
    expected: float
    p_value: float
    significant: bool = False


class AtRisk(Record):
    """The units in service, likeliest to fail within `period` first. The lists go together.

    `failures` are those to expect of each repairable machine.
    """

    period: float
    unit: list[str]
    age: list[float]
    chance: list[float]
    failures: list[float] = []
