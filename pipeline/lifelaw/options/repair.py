"""Options of `--repairable`."""

from dataclasses import dataclass

from lifelaw.options.declaration import numbered, option


@dataclass(frozen=True, kw_only=True)
class RepairOptions:
    mission: float | None = option(None, "mission time for operational readiness", "TIME", gt=0)
    restore_within: tuple[float, ...] = option(
        (), "give the chance of restoring within this time (repeatable)", "TIME", gt=0
    )
    parts: tuple[str, ...] = option((), "the number of parts of a type named in the mode column (repeatable)", "TYPE=N")
    yearly_cost: float | None = option(None, "a year's operating cost, for the operating-cost ratio", "COST", ge=0)
    purchase_cost: float | None = option(None, "the purchase cost, for the operating-cost ratio", "COST", gt=0)
    maintained: str | None = option(None, "the group with maintenance, for its effect", "GROUP")
    unmaintained: str | None = option(None, "the group without it", "GROUP")

    def part_counts(self) -> dict[str, float]:
        return numbered(self.parts, "--parts", "TYPE=N, such as relay=40")
