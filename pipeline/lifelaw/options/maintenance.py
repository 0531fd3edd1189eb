"""Options of the maintenance plan."""

from dataclasses import dataclass

from lifelaw.options.declaration import option

# A plan takes these options of an analysis, and all those of the reading that are not named after them.
SETTINGS = ("shape", "parts", "confidence", "seed", "title", "lang")
NOT_READ = ("factors", "population", "bins", "missing_units", "overlaps", "stopped_at")


@dataclass(frozen=True, kw_only=True)
class MaintenanceOptions:
    maintenance: bool = option(False, "in a project, add a maintenance plan to each report")
    cost_ratio: float | None = option(
        None, "how many planned changes one failure costs, where the log does not say", "R", gt=0, le=1e6
    )
    downtime_cost: float | None = option(None, "the cost of an hour of downtime", "COST", gt=0, le=1e15)
    lead_time: float | None = option(
        None,
        "the time that a spare takes to come, in the unit of the ages; gives the stock to keep",
        "AGE",
        gt=0,
        le=1e9,
    )
