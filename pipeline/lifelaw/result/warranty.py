"""Warranty claims: how they were seen, how many there are to a unit, and what is still to come."""

from typing import Literal

from lifelaw.result.common import Curve, Number, Quantity, Record
from lifelaw.result.lives import Lives


class Terms(Record):
    """What limits the claims that the records can show: a `limit` of age, a `usage_limit`, and a mean `delay`.

    Those in `noticed` were found in the records and not given; `delay_error` is then the standard error of the delay's
    logarithm. Ages count from the day of a unit's sale or from its shipment, as `ages_from` says.
    """

    limit: Number = None
    usage_limit: Number = None
    usage_unit: str | None = None
    delay: Number = None
    delay_error: float = 0
    noticed: list[Literal["limit", "delay"]] = []
    ages_from: Literal["sale", "shipment"] = "sale"


class ReportingDelay(Record):
    """The time from a failure to its claim, which follows `law`. `source` says what gave it."""

    mean_delay: Quantity
    law: str
    source: Literal["reported", "given", "shortfall"]


class Usage(Record):
    """Rates are of usage in a unit of age, and spread over the units lognormally: `spread` is the logarithm's sigma.

    `rate_of_claims` is the median among the claims alone. `share_leaving_early` of the units reach the limit of usage
    before that of age. In `life`, ages are meter readings.
    """

    median_rate: Quantity
    spread: float
    light_rate: float  # a tenth of the units lie below this rate
    heavy_rate: float  # and a tenth above this one
    rate_of_claims: float
    share_leaving_early: Number = None
    life: Lives


class Cohort(Record):
    """The units made or sold from the month `start` on, with their claims per unit by each of `Warranty.ages`.

    The list stops at the last age that is mostly watched and filed, and allows for the claims that are not yet filed.
    It `stands_out` if its `claims` exceed those `expected` at the rates of all the units by more than chance explains.
    """

    start: str | None
    units: int
    claims: int
    expected: float
    stands_out: bool
    claims_per_unit: list[float]


class ClaimsInPeriod(Record):
    """Those that will be filed in one period, which runs until `end` from the end of the records."""

    end: float
    claims: Quantity
    cost: Quantity | None = None


class ClaimsToCome(Record):
    """All that will be filed, with prediction intervals. Without a limit of age, those of the `periods` alone."""

    units: float
    claims: Quantity
    cost: Quantity | None = None
    periods: list[ClaimsInPeriod]


class LongerWarranty(Record):
    """What both limits, stretched alike, would bring. The extra is over the present warranty, for one unit."""

    limit: float
    usage_limit: Number = None
    claims_per_unit: Quantity
    extra_claims_per_unit: Quantity
    extra_cost_per_unit: Quantity | None = None


class Warranty(Record):
    """Every claim counts here, though a life ends at the first. `claims_per_unit` is by the age `per_unit_age`.

    `claims_to_come` holds the `unreported`, which have happened but are not yet filed. It is that of the units sold,
    which is the `reserve`, or with --future-sales that of `with_future_sales`. It is `approximate` if no law fits.
    Claims that are only `counted` name no unit, so that repeated ones cannot be told.
    """

    terms: Terms
    claims: int
    repeat_claims: int
    counted: bool
    claims_per_unit: Quantity
    per_unit_age: float
    unreported: Quantity
    claims_to_come: Quantity
    cost_to_come: Quantity | None = None
    claim_cost: Number = None
    approximate: bool = False
    reserve: ClaimsToCome
    with_future_sales: ClaimsToCome | None = None
    longer: list[LongerWarranty] = []
    delay: ReportingDelay | None = None
    usage: Usage | None = None
    curve: Curve
    ages: list[float]
    cohorts_by: Literal["production", "sale", "shipment", "age"]
    cohorts: list[Cohort]
