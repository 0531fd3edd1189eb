"""Sentences and labels, kept in catalogues under `locales/<language>/` and out of the logic."""

import math
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_NO_BREAK_SPACE = "\u00a0"


@dataclass(frozen=True)
class Message:
    """Something to tell the user, not yet in any language. `kind` is its key in the catalogue."""

    kind: str
    values: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Translator:
    """`words("lives.reason.spike")` is the entry `reason.spike` of `lives.toml`, with its `{fields}` filled in.

    An entry under the key `context` takes the place of the general one.
    """

    lang: str
    context: str = ""

    def __call__(self, key: str, /, **fields: object) -> str:
        shown = {name: self.number(value) if _is_number(value) else value for name, value in fields.items()}
        entries = catalogue(self.lang)
        return entries.get(f"{self.context}.{key}", entries[key]).format(**shown)

    def say(self, message: Message) -> str:
        return self(message.kind, **message.values)

    def name(self, section: str, name: str) -> str:
        """A law or parameter that the catalogue lacks goes by its name in the code."""
        return self(f"{section}.{name}") if self.knows(f"{section}.{name}") else name

    def knows(self, key: str) -> bool:
        return key in catalogue(self.lang)

    def number(self, value: Any, digits: int = 4, least_power: int = -3) -> str:
        """A whole number in full, any other to `digits` significant digits, and a dash for none."""
        if value is None or math.isnan(value):
            return "—"
        if math.isinf(value):
            return "∞" if value > 0 else "-∞"
        text = f"{value:,}" if hasattr(value, "__index__") else _significant(float(value), digits, least_power)
        text = text.replace(",", _NO_BREAK_SPACE if abs(value) >= 10_000 else "")
        return text.replace(".", ",") if self.lang == "ru" else text


def _is_number(value: object) -> bool:
    return hasattr(value, "__float__") and not isinstance(value, bool)


def _significant(value: float, digits: int, least_power: int) -> str:
    if value == 0:
        return "0"
    if 0.99 < value < 1:
        # A reliability of 0.99996 must not be shown as 1.
        digits = min(max(digits, 2 - math.floor(math.log10(1 - value))), 15)
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    if not least_power <= int(exponent) < 7:
        return f"{float(mantissa):.{digits}g}·10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
    text = f"{value:,.{max(digits - 1 - int(exponent), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


@cache
def catalogue(lang: str) -> dict[str, str]:
    """A key begins with its file's name up to the first dot, so `answer.wear.toml` adds to `answer.toml`."""
    entries: dict[str, str] = {}
    for file in (files("lifelaw.support") / "locales" / lang).iterdir():
        if file.name.endswith(".toml"):
            entries.update(_flatten(file.name.partition(".")[0], tomllib.loads(file.read_text("utf-8"))))
    return entries


def _flatten(prefix: str, table: dict[str, object]) -> Iterator[tuple[str, str]]:
    for key, entry in table.items():
        if isinstance(entry, dict):
            yield from _flatten(f"{prefix}.{key}", entry)
        else:
            yield f"{prefix}.{key}", str(entry)
