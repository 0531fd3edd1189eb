"""What to expect, whether it is good enough, and what changed since the last report."""

from typing import Literal

from lifelaw.result.common import Number, Quantity, Record
from lifelaw.result.drivers import AtRisk, Excess

RequirementKind = Literal["b10", "survival", "mtbf", "availability"]


class ForecastPeriod(Record):
    """Failures from now until `end`, with their prediction interval, and the spares that cover them."""

    end: float
    failures: Quantity
    spares: int


class PastForecast(Record):
    """A forecast made from what was known on the date `start`, and the `failures` that then came by `end`."""

    start: str
    end: str
    expected: Quantity
    failures: int

    @property
    def held(self) -> bool:
        return (self.expected.lower or 0) <= self.failures <= (self.expected.upper or 0)


class Blend(Record):
    """The weights of the law of age, the whole log's constant rate, the recent rate, and the time of year."""

    law: float
    constant: float
    recent: float
    season: float


class Forecast(Record):
    """`approximate` when no law was accepted, so that the interval may be too narrow.

    Where parts are `renewed`, the failures of their replacements are counted too. A dated log's forecast is a
    `blend`, which its `track_record` decides.
    """

    in_service: int
    periods: list[ForecastPeriod]
    approximate: bool = False
    renewed: bool = False
    at_risk: AtRisk | None = None
    blend: Blend | None = None
    track_record: list[PastForecast] = []


class Requirement(Record):
    kind: RequirementKind
    age: Number = None
    least: float
    value: Quantity
    verdict: Literal["met", "not_met", "undecided"]


class Change(Record):
    """Only `failures` can be significant: more of them than the last report's fit predicts for the new exposure, in
    the group as a whole or in a part of it. `where` lists the parts in which an excess lies.

    Its `p_adjusted` allows for all the groups of the run (Holm).
    """

    kind: Literal["new_records", "failures", "law", "b10", "mtbf", "new_group", "not_comparable"]
    significant: bool = False
    units: int | None = None
    failures: int | None = None
    expected: Quantity | None = None
    p_value: Number = None
    p_adjusted: Number = None
    approximate: bool = False
    where: list[Excess] = []
    parts_tested: int = 0
    before: Number | str = None
    after: Number | str = None
