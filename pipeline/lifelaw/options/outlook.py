"""Options that ask what to expect, and whether it is good enough."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime

from lifelaw.options.declaration import numbered, option
from lifelaw.support.errors import InputError


@dataclass(frozen=True, kw_only=True)
class OutlookOptions:
    forecast: bool = option(False, "forecast the failures of the units now in service")
    horizon: float | None = option(
        None, "length of a forecast period (default: 30 days, or a tenth of the span)", "AGE", gt=0
    )
    periods: int = option(3, "periods to forecast", "N", ge=1, le=120)
    fixed_on: str | None = option(None, "the date of a fix: compare the failure rates before and after it", "DATE")
    window: int = option(12, "months that each rolling figure covers", "MONTHS", ge=1, le=120)
    min_b10: float | None = option(None, "require a B10 life of at least this", "AGE", gt=0)
    min_survival: tuple[str, ...] = option((), "require at least this P at this age (repeatable)", "AGE=P")
    min_mtbf: float | None = option(None, "require at least this mean time between failures", "TIME", gt=0)
    min_availability: float | None = option(None, "require at least this availability", "K", gt=0, lt=1)

    @property
    def forecasts(self) -> bool:
        """Whether a forecast was asked for, in any of the ways."""
        return self.forecast or self.horizon is not None or self.periods != OutlookOptions.periods

    def fix_date(self) -> date | None:
        if self.fixed_on is None:
            return None
        for form in ("%Y-%m-%d", "%d.%m.%Y", "%Y-%m-%d 00:00:00"):
            with suppress(ValueError):
                return datetime.strptime(self.fixed_on.strip(), form).date()
        raise InputError(f"--fixed-on {self.fixed_on}: give a date, written as 2024-03-31.")

    def required_survival(self) -> dict[float, float]:
        example = "AGE=P with P below 1, such as 1000=0.95"
        pairs = numbered(self.min_survival, "--min-survival", example)
        if not all(age.replace(".", "", 1).isdecimal() and share < 1 for age, share in pairs.items()):
            raise InputError(f"--min-survival {' '.join(self.min_survival)}: write it as {example}.")
        return {float(age): share for age, share in pairs.items()}
