"""The answer of `lifelaw wear`."""

from typing import Literal

from lifelaw.result.answers import Answer
from lifelaw.result.common import Curve, GammaLife, Number, Quantity, Record

PathName = Literal["linear", "power", "exponential", "paris", "shifted_exponential"]


class UnitLife(Record):
    """A life is `seen` when the unit's own readings pass the limit."""

    unit: str
    life: Quantity
    seen: bool = False


class PathTest(Record):
    """An F test. A small p-value says that the readings bend away from the path.

    `bend` is how far they do at the most, as a share of the greatest change in the measure.
    """

    statistic: Number
    p_value: Number
    bend: float


class PathTried(Record):
    """`behind_best` is in units of Akaike's criterion. The bounds hold under every `plausible` path."""

    path: PathName
    behind_best: float
    p_value: Number
    plausible: bool


class WearAnswer(Answer):
    """With several units, `life` is that of the median one.

    `coefficient` and `exponent` are those of the power path, start ± coefficient · t^exponent, whichever `path` was
    chosen. `paris_exponent` is m in dy/dt = b · y^(m/2).
    """

    path: PathName = "power"
    limit: float
    start: Quantity | None = None
    coefficient: Quantity | None
    exponent: Quantity | None
    paris_exponent: Quantity | None = None
    life: Quantity
    gamma_life: list[GammaLife]
    units: list[UnitLife]
    test: PathTest | None = None
    paths: list[PathTried] = []
    curves: dict[str, Curve]
