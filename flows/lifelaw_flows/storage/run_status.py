"""How one try at bringing a report up to date has ended."""

from typing import Literal

from lifelaw.result.common import Record

Cause = Literal["input", "disk_full", "other"]


class Attempt(Record):
    """`text` is a new report's first screen, or the reason for a failure."""

    status: Literal["reported", "unchanged", "failed"]
    text: str = ""
    cause: Cause | None = None


UNCHANGED = Attempt(status="unchanged")
