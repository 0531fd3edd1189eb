"""Failure records in; the life law that fits, or word that none does, and a reliability report out."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lifelaw import ingest, schemas
    from lifelaw.api import plan
    from lifelaw.api.analyze import analyze
    from lifelaw.api.calculators import drift, law, stress, system, wear
    from lifelaw.api.fit import fit
    from lifelaw.api.result import Result
    from lifelaw.api.version import __version__
    from lifelaw.lifetimes import Lifetimes
    from lifelaw.support.errors import InputError

__all__ = [
    "InputError",
    "Lifetimes",
    "Result",
    "__version__",
    "analyze",
    "drift",
    "fit",
    "ingest",
    "law",
    "plan",
    "schemas",
    "stress",
    "system",
    "wear",
]

# Loaded on first use, so that `lifelaw --help` needs no numerical library.
_HOMES = {
    "InputError": "support.errors",
    "Lifetimes": "lifetimes",
    "Result": "api.result",
    "__version__": "api.version",
    "analyze": "api.analyze",
    "drift": "api.calculators",
    "fit": "api.fit",
    "law": "api.calculators",
    "stress": "api.calculators",
    "system": "api.calculators",
    "wear": "api.calculators",
}
_MODULES = {"ingest": "ingest", "plan": "api.plan", "schemas": "schemas"}


def __getattr__(name: str) -> object:
    if name in _MODULES:
        return import_module(f"lifelaw.{_MODULES[name]}")
    if name not in _HOMES:
        raise AttributeError(f"module 'lifelaw' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"lifelaw.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
