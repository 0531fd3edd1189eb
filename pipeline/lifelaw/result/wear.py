"""The answer of `lifelaw wear`."""

from lifelaw.result.answers import Answer
from lifelaw.result.common import Curve, GammaLife, Quantity, Record


class UnitLife(Record):
    unit: str
    life: Quantity


class WearAnswer(Answer):
    """wear = coefficient · t^exponent. With several units, `life` is that of the median one."""

    limit: float
    coefficient: Quantity
    exponent: Quantity
    life: Quantity
    gamma_life: list[GammaLife]
    units: list[UnitLife]
    curves: dict[str, Curve]
