"""The answer to "did the fix work?"."""

from lifelaw.result.common import Curve, Number, Quantity, Record


class BadSpell(Record):
    """An excess of failures from the date `start` up to the fix. `ratio_without` leaves that time out."""

    start: str
    failures: int
    expected: float
    ratio_without: Quantity


class Growth(Record):
    """A Crow-AMSAA plot. The curves' `age` is the time watched so far, over all units.

    `without_fix` starts at the fix. `slope_before` is that of the power law up to it: 1 for a steady rate.
    """

    failures: Curve
    without_fix: Curve
    slope_before: Number


class BeforeAfter(Record):
    """`ratio` is the failure rate from `date` on, over that before, at the same ages.

    `failures_avoided` are those that the old rate would have brought since, less those that came. The change is
    `significant` if the bounds exclude 1 even when widened for the number of the report's groups (Bonferroni).
    """

    date: str
    ratio: Quantity
    failures_avoided: Quantity
    failures_before: int
    failures_after: int
    significant: bool
    bad_spell: BadSpell | None = None
    growth: Growth

    @property
    def verdict(self) -> str:
        """`worked`, `doubted` if only a bad spell makes it seem so, `worse`, or `unproven`."""
        if not self.significant:
            return "unproven"
        if (self.ratio.lower or 0) > 1:
            return "worse"
        return "doubted" if self.bad_spell and (self.bad_spell.ratio_without.upper or 1) >= 1 else "worked"
