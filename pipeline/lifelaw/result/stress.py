"""The answer of `lifelaw stress`."""

from typing import Literal

from lifelaw.result.answers import LawAnswer
from lifelaw.result.common import Number, Quantity, Record


class StressTest(Record):
    test: Literal["common_shape", "stress_law"]
    statistic: Number
    degrees_of_freedom: int
    p_value: Number


class StressLevel(Record):
    """`acceleration` is how many times sooner units fail at this stress than in use."""

    stress: float
    units: int
    failures: int
    median: Quantity
    acceleration: Quantity


class StressAnswer(LawAnswer):
    """The law at the stress of use."""

    model: Literal["arrhenius", "power"]
    use: float
    activation_energy: Quantity | None
    exponent: Quantity | None
    loglik: float
    levels: list[StressLevel]
    tests: list[StressTest]
