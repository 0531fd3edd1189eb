"""How the input was read."""

from typing import Literal

from lifelaw.result.common import Record
from lifelaw.result.warranty import Terms

KindOfAge = Literal["restoration", "service_life", "storage_life"]


class SetAside(Record):
    file: str
    row: int
    reason: str


class LeftOut(Record):
    """Lives that a history shows but that cannot be used, and how many of them ended in a failure."""

    kind: str
    lives: int
    failures: int
    reason: str


class FileRead(Record):
    """`columns` gives the header that was taken for each role, and `unused` lists the others.

    `failed_values` are the cells of the status column that count as failures.
    """

    name: str
    format: str
    layout: str
    columns: dict[str, str]
    unused: list[str] = []
    failed_values: list[str] = []
    rows: int


class Coding(Record):
    """Of the `failures` in the rows that were read, those that got their `parts` from free text, or only `problems`."""

    failures: int
    parts: int = 0
    problems: int = 0


class Input(Record):
    """A source of the records. Only a file has a hash."""

    name: str
    sha256: str | None = None


class Reading(Record):
    """`rows_read` is `rows_used` plus `rows_set_aside`, of which `rows_invalid` were bad. Blank rows are not counted.

    `set_aside` lists the first of those rows; `set_aside.csv` beside the report has them all, but of snapshots only
    the first sound ones of each file. `as_of` is the end of a dated log, and `calendar` says that ages were taken from
    dates. `possible_factors` are unused columns that `--factors` could test, and `varying_factors` those that it could
    not, since they vary from event to event.
    `doubted_watches` are the groups whose machines seem not to have been watched for as long as was assumed.
    Parts that are `renewed` are replaced when they fail, so a forecast counts their successors too.
    `warranty` is set when the failures are warranty claims.
    `totals` give the number of failures in a period, and neither their moments nor the length of each repair.
    `warning_kinds` name the warnings that the reading gave.
    `ages_are` is set where the header says that they are not operating times to failure.
    """

    files: list[FileRead]
    age_unit: str | None = None
    calendar: bool = False
    as_of: str | None = None
    rows_read: int
    rows_used: int
    rows_set_aside: int = 0
    rows_invalid: int = 0
    set_aside: list[SetAside] = []
    notes: list[str] = []
    possible_factors: list[str] = []
    varying_factors: list[str] = []
    doubted_watches: list[str] = []
    lives_left_out: list[LeftOut] = []
    renewed: bool = False
    warranty: Terms | None = None
    totals: bool = False
    coding: Coding | None = None
    ages_are: KindOfAge | None = None
    inputs: list[Input] = []
    warning_kinds: list[str] = []
