"""Records that have gone missing. They only accumulate, so a group cannot rightly lose units or failures."""

from lifelaw.result import Result
from lifelaw.result.common import Record


class Loss(Record):
    """A group that has fewer units or failures than it had in the last whole export."""

    group: str
    units_before: int
    units: int
    failures_before: int
    failures: int


def losses_since(now: Result, before: Result) -> list[Loss]:
    """The groups that have shrunk or vanished, with the greatest loss of units first."""
    counts = {group.name: (group.units, group.failures) for group in now.groups}
    losses = []
    for old in before.groups:
        units, failures = counts.get(old.name, (0, 0))
        if units < old.units or failures < old.failures:
            losses.append(
                Loss(
                    group=old.name, units_before=old.units, units=units, failures_before=old.failures, failures=failures
                )
            )
    return sorted(losses, key=lambda loss: loss.units - loss.units_before)
