"""What is known of the Weibull shape: one number, or a range written LOW:HIGH."""

from contextlib import suppress

from lifelaw.support.errors import InputError

Shape = float | str
_LEAST, _MOST = 0.01, 100


def checked_shape(given: object) -> Shape:
    """A number, or a range as text, which every stored format can hold. Python may give a range as a pair."""
    written = ":".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
    with suppress(ValueError):
        ends = [float(end) for end in written.split(":")]
        if len(ends) <= 2 and _LEAST <= ends[0] <= ends[-1] <= _MOST:
            return ends[0] if ends[0] == ends[-1] else f"{ends[0]:.6g}:{ends[1]:.6g}"
    raise InputError(
        f"--shape {written}: give a number from {_LEAST} to {_MOST}, or a rising range of them, such as 1.5:3."
    )


def ends_of(shape: Shape) -> list[float]:
    """Those of a range, or the one number."""
    return [float(end) for end in str(shape).split(":")]
