"""Options of `--repairable`."""

from dataclasses import dataclass

from lifelaw.options.declaration import option


@dataclass(frozen=True, kw_only=True)
class RepairOptions:
    mission: float | None = option(None, "mission time for operational readiness", "TIME", gt=0)
