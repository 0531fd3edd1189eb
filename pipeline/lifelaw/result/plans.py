"""The answers of `lifelaw plan estimate`, `inspect` and `search`."""

from lifelaw.result.answers import Answer
from lifelaw.result.common import Number, Quantity, Record


class EstimatePlan(Answer):
    """So many `failures` bound the mean life within the relative `error`, if the Weibull `shape` is known.

    From a result, `failures_if_known` spans the shapes that its records allow.
    """

    error: float
    confidence: float
    shape: Quantity
    failures: int
    failures_if_known: Quantity | None = None
    units: int
    test_time: Quantity | None = None


class Inspection(Answer):
    """`unavailability` is the long-run share of the time for which a failure lies hidden. One of the two was given."""

    interval: Quantity
    unavailability: Quantity


class Check(Record):
    """`found_by` is the chance that this check or an earlier one finds the fault."""

    cause: str
    chance: Quantity
    time: float
    found_by: Number


class Search(Answer):
    """`checks` are in the best order. `mean_time_by_chance` is that of checking the likeliest cause first."""

    checks: list[Check]
    mean_time: Quantity
    mean_time_by_chance: Quantity
