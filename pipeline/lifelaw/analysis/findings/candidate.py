"""A finding on its way to the report, and what every search for one is given."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from lifelaw.analysis.lives.sample import Sample
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.fitting.rates import excess_p_value, ratio_of_rates
from lifelaw.options import Options
from lifelaw.result import Group, Result
from lifelaw.result.common import Quantity
from lifelaw.result.findings import Finding

# A report searches up to ten families. With this share of α for each, the study `findings` measures the whole.
_SHARE_OF_ALPHA = 0.2
# A smaller change of rate is no news, however sure it is.
NOTABLE_RATIO = 1.2
_DAYS_IN_YEAR = 365.25


@dataclass(frozen=True)
class Candidate:
    """Its `weight` is about the share of the report's failures that acting on it could save."""

    finding: Finding
    weight: float


@dataclass(frozen=True)
class Excess:
    """The failures of a part, those `expected` at the rate of the rest, and the one-sided test of the difference."""

    failures: int
    expected: float
    ratio: Quantity
    p_value: float

    def size(self) -> dict[str, object]:
        """As the fields of a finding."""
        return {"failures": self.failures, "expected": self.expected, "ratio": self.ratio}

    @property
    def is_notable(self) -> bool:
        return self.failures > NOTABLE_RATIO * self.expected


@dataclass(frozen=True)
class Evidence:
    """A result, with the records that it was made from."""

    result: Result
    samples: Sequence[Sample | Fleet]
    options: Options

    @property
    def level(self) -> float:
        """The chance of a false finding that each family is allowed."""
        return _SHARE_OF_ALPHA * self.options.alpha

    @cached_property
    def failures(self) -> int:
        return max(sum(group.failures for group in self.result.groups), 1)

    @cached_property
    def last_day(self) -> str | None:
        ends = [window.end for group in self.result.groups for window in group.rolling[-1:]]
        return self.result.reading.as_of or max(ends, default=None)

    @cached_property
    def recent_failures(self) -> int:
        """Those of the latest window, or all of them if the records are shorter."""
        rolling = self.result.rolling or self.result.groups[0].rolling
        return max(rolling[-1].failures, 1) if rolling else self.failures

    def fleets(self) -> Iterator[tuple[Group, Fleet]]:
        for group, sample in zip(self.result.groups, self.samples, strict=True):
            if isinstance(sample, Fleet) and group.repairable:
                yield group, sample

    def recency(self, day: str) -> float:
        """What ended long ago matters less: by half for each year before the end of the records."""
        days = (date.fromisoformat((self.last_day or day)[:10]) - date.fromisoformat(day)).days
        return float(0.5 ** (max(days, 0) / _DAYS_IN_YEAR))

    def excess(
        self, counts: tuple[float, float], exposures: tuple[float, float], dispersion: float = 1
    ) -> Excess | None:
        """The first count against the second. None unless both were watched."""
        if not (min(exposures) > 0 and sum(counts) > 0):
            return None
        own, others = (count / dispersion for count in counts)
        return Excess(
            failures=round(counts[0]),
            expected=counts[1] * exposures[0] / exposures[1],
            ratio=ratio_of_rates((own, others), exposures, self.options.two_sided_confidence),
            p_value=float(excess_p_value(own, exposures[0] / sum(exposures), own + others)),
        )

    def candidate(self, p_adjusted: float, weight: float, **fields: object) -> list[Candidate]:
        """One, or none if chance could explain it."""
        if not p_adjusted <= self.level:
            return []
        return [Candidate(Finding.model_validate(fields | {"p_adjusted": p_adjusted}), weight)]

    def share_of(self, excess: Excess) -> float:
        return (excess.failures - excess.expected) / self.failures


def dispersion_of(group: Group) -> float:
    return group.repairable.trend.dispersion if group.repairable else 1.0
