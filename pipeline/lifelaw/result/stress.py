"""The answer of `lifelaw stress`."""

from typing import Literal

from lifelaw.result.answers import LawAnswer
from lifelaw.result.common import Curve, Number, Quantity, Record

StressModel = Literal["arrhenius", "power", "exponential"]


class StressEffect(Record):
    """Life is in proportion to exp(c/kT), S^−c or exp(−c·S), by the model, where c is the `coefficient`."""

    column: str
    model: StressModel
    use: float
    coefficient: Quantity


class StressLine(Record):
    """Life along the stress in `column`, whose values are the curve's `age`. The other stress is held fixed."""

    column: str
    other_stress: Number
    life: Curve


class StressTest(Record):
    test: Literal["common_shape", "stress_law"]
    statistic: Number
    degrees_of_freedom: int
    p_value: Number


class StressLevel(Record):
    """`acceleration` is how many times sooner units fail at this stress than in use. The ages are for drawing."""

    stress: float
    second_stress: Number = None
    units: int
    failures: int
    median: Quantity
    acceleration: Quantity
    failed_at: list[float] = []
    run_out_at: list[float] = []


class StressAnswer(LawAnswer):
    """The law at the stresses of use. `model` and `use` are those of the first stress.

    `lines` are of the life that `line_gamma` percent outlast.
    """

    model: StressModel
    use: float
    activation_energy: Quantity | None
    exponent: Quantity | None
    stresses: list[StressEffect] = []
    loglik: float
    levels: list[StressLevel]
    tests: list[StressTest]
    line_gamma: float = 50
    lines: list[StressLine] = []
