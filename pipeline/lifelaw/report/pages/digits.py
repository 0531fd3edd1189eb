"""A figure with only the digits that its bounds support."""

import math

from lifelaw.result.common import Quantity

_FEWEST_DIGITS = 2
_WITHOUT_BOUNDS = 4
_ABSURD = 1e6


def supported(value: Quantity) -> Quantity:
    """Each number is rounded to the first digit of a quarter of the interval, which is about one standard error."""
    known = [end for end in (value.lower, value.estimate, value.upper) if end is not None]
    if value.method in (None, "fixed") or not known:
        return value
    width = max(known) - min(known)
    if value.lower is None or value.upper is None:
        width *= 2  # only half of the interval is at hand
    step = width / 4 if len(known) > 1 else math.inf
    ends = {name: _rounded(getattr(value, name), step) for name in ("estimate", "lower", "upper")}
    return value.model_copy(update=ends)


def without_absurd_bounds(value: Quantity) -> Quantity:
    """A bound that is many orders of magnitude from the rest says only that the records set none."""
    centre = value.estimate or value.lower or 0
    if value.upper and centre > 0 and value.upper > max(_ABSURD * centre, _ABSURD):
        value = value.model_copy(update={"upper": None})
    if 0 < (value.lower or 0) * _ABSURD < min(value.estimate or value.upper or 0, 1):
        value = value.model_copy(update={"lower": 0})
    return value


def _rounded(number: float | None, step: float) -> float | None:
    if not number:
        return number
    digits = _FEWEST_DIGITS
    if step == 0:
        digits = _WITHOUT_BOUNDS
    elif step < math.inf:
        digits = max(digits, _order(number) - _order(step) + 1)
    if 0.9 < number < 1:
        digits = max(digits, -_order(1 - number))  # 0.9996 is not 1
    return float(f"{number:.{min(digits, 12)}g}")


def _order(number: float) -> int:
    return math.floor(math.log10(abs(number)))


def scaled(value: Quantity, factor: float) -> Quantity:
    ends = {name: getattr(value, name) for name in ("estimate", "lower", "upper")}
    return value.model_copy(update={name: end * factor for name, end in ends.items() if end is not None})
