"""Options for warranty claims."""

from dataclasses import dataclass

from lifelaw.options.declaration import option


@dataclass(frozen=True, kw_only=True)
class WarrantyTerms:
    """What limits the claims that the records can show. These are settled when the records are read."""

    warranty: float | None = option(
        None,
        "claims are seen only up to this age; 0 for no limit (default: detected)",
        "AGE",
        ge=0,
        selects_records=True,
    )
    warranty_usage: float | None = option(
        None, "and only up to this meter reading, such as 60000", "AMOUNT", gt=0, selects_records=True
    )
    delay: float | None = option(
        None,
        "the mean time from a failure to its claim; 0 for none (default: detected)",
        "AGE",
        ge=0,
        selects_records=True,
    )


@dataclass(frozen=True, kw_only=True)
class WarrantyOptions(WarrantyTerms):
    future_sales: float | None = option(
        None, "units that will be sold in each of the next --periods periods", "N", gt=0, le=10**12
    )
    claim_cost: float | None = option(None, "the mean cost of a claim (default: from the cost column)", "COST", ge=0)
