"""Options that say what to estimate, and how."""

from dataclasses import dataclass
from typing import Literal

from lifelaw.options.declaration import option
from lifelaw.options.shape import checked_shape

MAX_RESAMPLES = 100_000


@dataclass(frozen=True, kw_only=True)
class FittingOptions:
    laws: tuple[str, ...] = option((), "the candidate laws (default: all)", "A,B", comma_list=True)
    shape: float | str | None = option(
        None, "the Weibull shape as known from experience, or a 95% range for it", "B|LOW:HIGH", check=checked_shape
    )
    at: tuple[float, ...] = option((), "give P, f and λ at this age (repeatable)", "AGE", ge=0)
    gamma: tuple[float, ...] = option((), "add this γ-percent life to the 90% one (repeatable)", "G", gt=0, lt=100)
    confidence: float = option(0.95, "confidence level of the bounds", "C", ge=0.5, lt=1)
    one_sided: bool = option(False, "give only the cautious bound of each figure, at that confidence")
    bounds: Literal["corrected", "profile", "wald"] = option("corrected", "how bounds are found")
    alpha: float = option(0.05, "a law is rejected when its p-value is at most this", "A", gt=0, le=0.5)
    resamples: int = option(999, "the most resamples that a fit test draws", "N", ge=0, le=MAX_RESAMPLES)
    seed: int = option(0, "seed of the resampling", "N", ge=0)
    workings: bool = option(False, "add the calculation step by step, with rank regression as a cross-check")
    title: str | None = option(None, "title of the report (default: the name of the first file)", "TEXT")
    lang: Literal["en", "ru"] = option("en", "language of the report and summary")
    workers: int = option(1, "spread groups over this many processes", "N", ge=1, le=256)

    @property
    def two_sided_confidence(self) -> float:
        """The level at which bounds are computed: each end of a 90% interval is a one-sided 95% bound."""
        return max(2 * self.confidence - 1, 1e-6) if self.one_sided else self.confidence

    @property
    def names_one_law(self) -> bool:
        return len(self.laws) == 1 or (self.shape is not None and not self.laws)
