"""Sentences and labels, kept in catalogues under `locales/<language>/` and out of the logic."""

import math
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from importlib.resources import files
from typing import Any

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_NO_BREAK_SPACE = "\u00a0"
# The fields that hold dates of our own making. Any other may hold a user's text, which stays as it is.
_DATE_FIELDS = frozenset(("date", "dates", "moment", "next", "first", "last", "start", "end", "period", "spans"))
_ISO_DATE = re.compile(r"\b(\d{4})-(\d\d)(?:-(\d\d))?\b")


@dataclass(frozen=True)
class Message:
    """Something to tell the user, not yet in any language. `kind` is its key in the catalogue."""

    kind: str
    values: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Translator:
    """`words("lives.reason.spike")` is the entry `reason.spike` of `lives.toml`, with its `{fields}` filled in.

    `{count:day|days}` is the form that agrees with that number; Russian has three, as after 1, 2 and 5.
    An entry under one of the words of `context` takes the place of the general one.
    """

    lang: str
    context: str = ""

    def __call__(self, key: str, /, **fields: object) -> str:
        shown = {name: self._field(name, value) for name, value in fields.items()}
        entries = catalogue(self.lang)
        special = (entries[own] for context in self.context.split() if (own := f"{context}.{key}") in entries)
        return next(special, entries[key]).format(**shown)

    def _field(self, name: str, value: object) -> object:
        if _is_number(value):
            return _Countable(self.number(value))
        if not isinstance(value, str):
            return value
        return _Countable(self.date(value) if name in _DATE_FIELDS else value)

    def date(self, text: str) -> str:
        """The text, with its ISO dates and months written as this language writes them."""
        if self.lang != "ru":
            return text
        return _ISO_DATE.sub(lambda found: ".".join(filter(None, reversed(found.groups()))), text)

    def error(self, message: str) -> str:
        """An error that was raised in English, where the language was not known, in this language."""
        for piece, translation in _error_pieces(self.lang):
            message = piece.sub(partial(_filled, translation), message)
        return message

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


class _Countable(str):
    def __format__(self, forms: str) -> str:
        return _agreeing(self, forms.split("|")) if "|" in forms else super().__format__(forms)


def _agreeing(text: str, forms: list[str]) -> str:
    """The form of a noun for the number with which the text ends."""
    number = re.sub(r"^.*[^\d,.\u00a0]", "", text).replace(_NO_BREAK_SPACE, "")
    if len(forms) == 2:
        return forms[number != "1"]
    if not number.isdecimal():
        return forms[1] if number else forms[2]
    last, tens = int(number[-1]), number[-2:-1]
    if tens == "1" or not 1 <= last <= 4:
        return forms[2]
    return forms[last > 1]


def with_unit(text: str, unit: str) -> str:
    """A number or a span, with its unit in the form that agrees with it."""
    if not unit:
        return text
    return f"{text}{_NO_BREAK_SPACE}{_agreeing(text, _unit_forms().get(unit, [unit, unit]))}"


@cache
def _unit_forms() -> dict[str, list[str]]:
    """Those of every language, by the last form, which is the one that a unit has on its own."""
    folders = (files("lifelaw.support") / "locales").iterdir()
    tables = [tomllib.loads(file.read_text("utf-8")) for folder in folders if (file := folder / "forms.toml").is_file()]
    return {forms.split("|")[-1]: forms.split("|") for table in tables for forms in table.values()}


@cache
def _error_pieces(lang: str) -> list[tuple[re.Pattern[str], str]]:
    """Those of `locales/errors/<language>.toml`, the longest first."""
    file = files("lifelaw.support") / "locales" / "errors" / f"{lang}.toml"
    pieces = tomllib.loads(file.read_text("utf-8")) if file.is_file() else {}
    return [
        (re.compile("(.{0,500}?)".join(map(re.escape, english.split("{}")))), pieces[english])
        for english in sorted(pieces, key=len, reverse=True)
    ]


def _filled(translation: str, found: re.Match[str]) -> str:
    return translation.format(*found.groups())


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
