"""How one run has ended. The flow returns it, and the ledger keeps it if the run failed."""

from typing import Literal

from lifelaw.result.common import Record

FailureCause = Literal["input", "disk_full", "other"]


class RunEnding(Record):
    """A run's status, with a `text` that is a new report's first screen, or the reason for a failure."""

    status: Literal["reported", "unchanged", "failed"]
    text: str = ""
    cause: FailureCause | None = None


UNCHANGED = RunEnding(status="unchanged")
