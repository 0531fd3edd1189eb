"""An option is declared once, and serves as a flag, a keyword of `analyze` and a key of `lifelaw.toml`."""

from collections.abc import Callable
from dataclasses import field, fields
from typing import Any

from lifelaw.support.errors import InputError


def option(
    default: object,
    help: str,
    metavar: str | None = None,
    *,
    comma_list: bool = False,
    joined: bool = False,
    selects_records: bool | None = None,
    check: Callable[[object], object] | None = None,
    **limits: float,
) -> Any:
    """`limits` are pydantic's: gt, ge, lt, le. They apply to each item of a list. A `check` reads the value instead.

    A `joined` option takes several values, and holds them as one text with commas between.
    One that `selects_records` decides which records are counted, or how: after a change of it, more failures are no
    alarm and fewer are no loss. Unless it says otherwise, an option of the reading does, and any other does not.
    Like `dataclasses.field`, this stands in for a value of any type.
    """
    traits = {"comma_list": comma_list, "joined": joined, "selects_records": selects_records, "check": check}
    return field(default=default, metadata={"help": help, "metavar": metavar, **traits, **limits})


def record_selectors(options: type, reading: type) -> list[str]:
    """The names of the `options` that select records. `reading` is the class that declares those of the reading."""
    of_reading = {declared.name for declared in fields(reading)}
    selectors = []
    for declared in fields(options):
        selects = declared.metadata["selects_records"]
        if selects or (selects is None and declared.name in of_reading):
            selectors.append(declared.name)
    return selectors


def numbered(pairs: tuple[str, ...], flag: str, example: str) -> dict[str, float]:
    """KEY=NUMBER options as a mapping."""
    try:
        found = {pair.rpartition("=")[0].strip(): float(pair.rpartition("=")[2]) for pair in pairs}
    except ValueError:
        found = {"": 0}
    if "" in found or not all(0 < number < float("inf") for number in found.values()):
        raise InputError(f"{flag} {' '.join(pairs)}: write it as {example}.")
    return found
