"""What a calculator's numbers may be, on the command line and in Python alike."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real

from lifelaw.support.errors import InputError


@dataclass(frozen=True)
class Limit:
    wanted: str
    holds: Callable[[float], bool]
    whole: bool = False

    def allows(self, value: object) -> bool:
        if isinstance(value, bool) or not isinstance(value, Real):
            return False
        return self.holds(float(value)) and (float(value).is_integer() or not self.whole)


_POSITIVE = Limit("a number above 0", lambda value: 1e-100 < value < 1e100)
_SHARE = Limit("a probability between 0 and 1", lambda value: 1e-15 < value < 1 - 1e-15)
_RISK = Limit("a risk between 0 and 0.5", lambda value: 1e-9 <= value < 0.5)
_FAILURES = Limit("a whole number from 0 to 100,000", lambda value: 0 <= value <= 100_000, whole=True)
_AMOUNTS = ("good_mean", "bad_mean", "mean", "total_time", "test_time", "tested", "mission", "period", "shape", "rate")

# By the name of the argument.
LIMITS = {
    **dict.fromkeys((*_AMOUNTS, "planned_cost", "failure_cost", "require_mean", "interval", "error"), _POSITIVE),
    **dict.fromkeys(("limit", "start"), Limit("a number", lambda value: abs(value) < 1e100)),
    **dict.fromkeys(
        ("good_share", "bad_share", "survival", "probability", "require_survival", "unavailability", "confidence"),
        _SHARE,
    ),
    **dict.fromkeys(("alpha", "beta"), _RISK),
    **dict.fromkeys(("accept_number", "failures"), _FAILURES),
    "units": Limit("a whole number from 1 to 10⁹", lambda value: 1 <= value <= 10**9, whole=True),
    "given": Limit("an age of 0 or more", lambda value: 0 <= value < math.inf),
}


def check_limits(**given: object) -> None:
    """None stands for an argument that was left out."""
    for name, value in given.items():
        if value is not None and not LIMITS[name].allows(value):
            raise InputError(f"{name}={value!r} is not {LIMITS[name].wanted}.")


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name}={value!r} is not known. Use one of: {', '.join(choices)}.")
