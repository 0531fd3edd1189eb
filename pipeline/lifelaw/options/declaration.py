"""An option is declared once, and serves as a flag, a keyword of `analyze` and a key of `lifelaw.toml`."""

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
    selects_records: bool = False,
    **limits: float,
) -> Any:
    """`limits` are pydantic's: gt, ge, lt, le. They apply to each item of a list.

    A `joined` option takes several values, and holds them as one text with commas between.
    One that `selects_records` decides which records are counted, or how: after a change of it, fewer are no loss.
    Like `dataclasses.field`, this stands in for a value of any type.
    """
    traits = {"comma_list": comma_list, "joined": joined, "selects_records": selects_records}
    return field(default=default, metadata={"help": help, "metavar": metavar, **traits, **limits})


def record_selectors(options: type) -> list[str]:
    """The names of the options of this class that select records."""
    return [declared.name for declared in fields(options) if declared.metadata["selects_records"]]


def numbered(pairs: tuple[str, ...], flag: str, example: str) -> dict[str, float]:
    """KEY=NUMBER options as a mapping."""
    try:
        found = {pair.rpartition("=")[0].strip(): float(pair.rpartition("=")[2]) for pair in pairs}
    except ValueError:
        found = {"": 0}
    if "" in found or not all(0 < number < float("inf") for number in found.values()):
        raise InputError(f"{flag} {' '.join(pairs)}: write it as {example}.")
    return found
