"""Failure records in; the life law that fits, or word that none does, and a reliability report out."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lifelaw.analysis import analyze
    from lifelaw.errors import InputError
    from lifelaw.fitting import fit
    from lifelaw.lifetimes import Lifetimes
    from lifelaw.result import Result

__all__ = ["InputError", "Lifetimes", "Result", "analyze", "fit"]

# Loaded on first use, so that `lifelaw --help` needs no numerical library.
_HOMES = {"InputError": "errors", "Lifetimes": "lifetimes", "Result": "result", "analyze": "analysis", "fit": "fitting"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lifelaw' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"lifelaw.{_HOMES[name]}"), name)
    return globals()[name]
