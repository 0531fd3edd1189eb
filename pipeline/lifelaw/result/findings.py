"""What a report leads with: its findings, and the figures of the trailing months."""

from typing import Literal

from lifelaw.result.common import Number, Quantity, Record

# This many findings lead a report.
LEADING = 5
# The γ of the time by which nine restorations in ten are over, which a report on such times leads with.
NINE_IN_TEN = 10.0
FindingKind = Literal[
    "alarm",
    "requirement",
    "bad_actor",
    "bad_group",
    "bad_batch",
    "bad_period",
    "worsening",
    "improving",
    "ageing",
    "repeat_failures",
    "driver",
    "top_cause",
    "wear_out",
    "run_in",
    "reserve",
    "doubt",
]


class Finding(Record):
    """Something to act on, in one `group` or in the whole report.

    `subject` is the machine, cause, mode, column, period, requirement or doubt that it concerns. Its size is
    `failures` against the `expected`, and the `ratio` of the rates; `downtime` and `cost` are those of these failures.
    `p_adjusted` allows for everything of its kind that was tested. `cause` is the commonest among its failures.

    A finding on age sets the ages on one side of `age` against the other; with no `age`, `ratio` is for each doubling
    of age. A top cause has the `share` of all the failures, downtime or cost, as `measure` says. A driver sets one
    `level` of a column `against` another, or has the `ratio` for each `step` of a number. `start` and `end` are dates.
    """

    kind: FindingKind
    group: str | None = None
    subject: str | None = None
    failures: int | None = None
    expected: Number = None
    ratio: Quantity | None = None
    p_adjusted: Number = None
    downtime: Number = None
    cost: Number = None
    cause: str | None = None
    cause_failures: int | None = None
    age: Number = None
    share: Number = None
    measure: Literal["failures", "downtime", "cost"] | None = None
    level: str | None = None
    against: str | None = None
    step: Number = None
    start: str | None = None
    end: str | None = None


class Rolling(Record):
    """The months from the date `start` to `end`. `exposure` is the operating time, and gaps in logging are left out."""

    start: str
    end: str
    exposure: float
    failures: int
    failure_rate: Quantity
    mtbf: Quantity
    mttr: Quantity | None = None
    availability: Quantity | None = None
    downtime: Number = None
    cost: Number = None


def window_before(rolling: list[Rolling]) -> Rolling | None:
    """The latest window that ends before the last one begins."""
    return next((window for window in reversed(rolling) if window.end < rolling[-1].start), None)


class LongOutage(Record):
    """`start` is a date, or else an age. An `open` outage had not ended when the records did."""

    unit: str
    start: str | float
    length: float
    cause: str | None = None
    open: bool = False
    cost: Number = None


class RepeatedFault(Record):
    """One cause on one machine: all its `failures`, the `repeats` among them, and those `expected` by chance."""

    unit: str
    cause: str | None
    failures: int
    repeats: int
    expected: float


class Repeats(Record):
    """Failures that came `within` this time of a repair of the same machine, for the same cause if causes are given.

    `expected` is their number if each machine's failures of each cause were spread at random over its watch.
    """

    within: float
    failures: int
    expected: float
    p_value: float
    by_cause: bool
    worst: list[RepeatedFault]
