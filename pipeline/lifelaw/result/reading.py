"""How the input was read."""

from lifelaw.result.common import Part


class SetAside(Part):
    file: str
    row: int
    reason: str


class Reading(Part):
    """`rows_read` is `rows_used` plus `rows_set_aside`. `age_unit` is a key of the catalogue `reading.unit`, or null."""

    files: list[str]
    layout: str
    columns: dict[str, str]
    age_unit: str | None = None
    rows_read: int
    rows_used: int
    rows_set_aside: int = 0
    rows_invalid: int = 0
    set_aside: list[SetAside] = []
    notes: list[str] = []
