"""One-sided bounds: of each figure that has a cautious side, only that side."""

from typing import Literal, TypeVar

from lifelaw.result.common import Quantity, Record
from lifelaw.result.findings import Rolling

Side = Literal["lower", "upper"]
AnyRecord = TypeVar("AnyRecord", bound=Record)

# By the field's name. Parameters, forecasts and the bands of curves have no cautious side, and keep both.
_LIVES = ("gamma_life", "residual_gamma_life", "residual_life", "median", "mean", "mtbf", "mtbf_now")
_CHANCES = ("survival", "conditional", "reached", "within", "availability", "availability_at", "utilization")
_READINESS = ("readiness", "readiness_from_new")
_RISKS = ("failure", "failure_rate", "hazard", "unavailability", "forced_downtime", "maintenance_ratio")
_DELAYS = ("mttr", "gamma_time")
_CAUTIOUS: dict[str, Side] = {
    **dict.fromkeys((*_LIVES, *_CHANCES, *_READINESS), "lower"),
    **dict.fromkeys((*_RISKS, *_DELAYS), "upper"),
}


def keep_side(value: Quantity, side: Side) -> Quantity:
    return value.model_copy(update={"upper" if side == "lower" else "lower": None})


def one_sided(record: AnyRecord) -> AnyRecord:
    """A copy of any part of a result."""
    return record.model_copy(update={field: _cautious(value, field) for field, value in vars(record).items()})


def _cautious(value: object, field: str) -> object:
    if isinstance(value, Quantity):
        return keep_side(value, _CAUTIOUS[field]) if field in _CAUTIOUS else value
    # A rolling figure needs both bounds, since either may settle its requirement.
    if isinstance(value, Record) and not isinstance(value, Rolling):
        return one_sided(value)
    if isinstance(value, list) and value and isinstance(value[0], Record):
        return [_cautious(element, field) for element in value]
    return value
