"""An option is declared once, and serves as a flag, a keyword of `analyze` and a key of `lifelaw.toml`."""

from dataclasses import field
from typing import Any


def option(default: Any, help: str, metavar: str | None = None, *, comma_list: bool = False, **limits: float) -> Any:
    """`limits` are pydantic's: gt, ge, lt, le. They apply to each item of a list."""
    return field(default=default, metadata={"help": help, "metavar": metavar, "comma_list": comma_list, **limits})
