"""The result for repairable equipment."""

from typing import Literal

from lifelaw.result.common import AtAge, Curve, GammaLife, Number, Quantity, Record
from lifelaw.result.lives import Lives, Uncertainty


class MeanCumulative(AtAge):
    """`se` is Lawless and Nadeau's, and null for a single unit."""

    se: Number


class FlowRow(Record):
    start: float
    end: float
    failures: int
    exposure: float
    flow: Quantity


class TrendTest(Record):
    statistic: Number
    p_value: Number


class FleetTrend(Record):
    """`robust` decides, from each unit's own log and from the ages of all.

    `dispersion` is above 1 when failures come in clusters, and widens the other bounds. The verdict is
    `undecided`, and no test is made, when the time watched is in doubt.
    """

    verdict: Literal["improving", "steady", "ageing", "too_few_failures", "undecided"]
    laplace: TrendTest
    robust: TrendTest
    dispersion: float

    @property
    def found(self) -> bool:
        return self.verdict in ("ageing", "improving")


class PowerLaw(Record):
    """The expected failures of a unit by age t are (t / scale)^shape."""

    params: dict[str, Quantity]
    loglik: float
    curve: Curve
    uncertainty: Uncertainty | None


class Departure(Record):
    """The latest `share` of each unit's watch, whose failures contradict the model. Predictions are scaled to it."""

    share: float
    failures: int
    expected: float


class Logged(Record):
    """The failures and the unit-time watched outside the gaps in logging."""

    failures: int
    time: float


class Indicators(Record):
    """Those that need downtime are null for a log of events.

    With a column of costs, `cost` is that of the repairs and `maintenance_cost` that of the planned work.
    """

    name: str
    failures: int
    operating_time: float
    restoration_time: float
    maintenance_time: float
    mtbf: Quantity
    mttr: Quantity | None = None
    availability: Quantity | None = None
    utilization: Quantity | None = None
    readiness: Quantity | None = None
    forced_downtime: Quantity | None = None
    maintenance_ratio: Quantity | None = None
    cost: Number = None
    maintenance_cost: Number = None


class Restoration(Record):
    """`gamma_time` is the time by which γ percent are restored. Both lists come from `times.estimates`."""

    times: Lives
    gamma_time: list[GammaLife]
    within: list[AtAge]


class Cause(Record):
    name: str
    failures: int
    downtime: float
    relative_failure_ratio: Quantity | None = None
    cost: Number = None


class BadActor(Record):
    """A machine whose failures chance does not explain. `p_adjusted` allows for all the report's machines (Holm).

    `expected` is its count at the rate of the rest of its group, at the same ages, and `ratio` its rate over theirs.
    """

    unit: str
    failures: int
    expected: float
    ratio: Quantity
    p_adjusted: float
    downtime: Number = None
    top_cause: str | None = None
    top_cause_failures: int = 0
    in_service: bool = True


class Repairable(Indicators):
    """`mtbf` is an average over the log. With a trend or a gap in logging, `mtbf_now` is that of the units today."""

    mtbf_now: Quantity | None = None
    mission: Number = None
    mcf: list[MeanCumulative]
    mcf_curve: Curve
    flow: list[FlowRow]
    trend: FleetTrend
    power_law: PowerLaw | None
    departure: Departure | None = None
    logged: Logged | None = None
    restoration: Restoration | None
    causes: list[Cause]
    by_unit: list[Indicators]
    bad_actors: list[BadActor] = []
    by_period: list[Indicators]
    operating_cost_ratio: Number = None

    @property
    def follows_power_law(self) -> bool:
        """Whether predictions come from the power-law process, and not from a constant flow."""
        return bool(self.trend.found and self.power_law and self.power_law.uncertainty)


class MaintenanceEffect(Record):
    """The mean time between failures with maintenance, over that without.

    With a `single_machine` in a group, the effect cannot be told from the difference between any two machines.
    """

    maintained: str
    unmaintained: str
    ratio: Quantity
    single_machine: bool = False
