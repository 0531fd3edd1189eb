"""All the options together, and their validation."""

import math
import operator
from collections.abc import Iterable, Mapping
from dataclasses import Field, dataclass, fields
from datetime import date
from functools import cache
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, get_args, get_origin

from lifelaw.options.fitting import FittingOptions
from lifelaw.options.maintenance import MaintenanceOptions
from lifelaw.options.outlook import OutlookOptions
from lifelaw.options.output import OutputOptions
from lifelaw.options.reading import ReadingOptions
from lifelaw.options.repair import RepairOptions
from lifelaw.options.warranty import WarrantyOptions
from lifelaw.support.errors import InputError, OptionValues, suggest

if TYPE_CHECKING:
    from pydantic import TypeAdapter

_LIMITS = {
    "gt": (operator.gt, "above"),
    "ge": (operator.ge, "at least"),
    "lt": (operator.lt, "below"),
    "le": (operator.le, "at most"),
}


@dataclass(frozen=True, kw_only=True)
class Options(
    OutputOptions, MaintenanceOptions, RepairOptions, WarrantyOptions, OutlookOptions, FittingOptions, ReadingOptions
):
    @staticmethod
    def parse(given: Mapping[str, object]) -> "Options":
        """Check options as written on the command line, in Python or in `lifelaw.toml`. None means not given."""
        known = {field.name: field for field in fields(Options)}
        values = {}
        for key, value in given.items():
            name = key.replace("-", "_")
            if name not in known:
                raise InputError(f"There is no option '{key}'. {suggest(name, known)}")
            if value is not None:
                values[name] = _parse(known[name], value)
        return Options(**values)

    def extended(self, more: OptionValues) -> "Options":
        """With these options too. A repeatable one keeps its values, but for a role that is given anew."""
        values: dict[str, object] = self.given(Options)
        for name, value in more.items():
            if isinstance(value, tuple):
                renewed = {item.partition("=")[0] for item in value} if name == "column" else set()
                value = (*(item for item in getattr(self, name) if item.partition("=")[0] not in renewed), *value)
            values[name] = value
        return Options.parse(values)

    def given(self, *declared: type) -> dict[str, Any]:
        """The options of these classes that differ from their defaults, as JSON would hold them."""
        values = {field.name: getattr(self, field.name) for declaration in declared for field in fields(declaration)}
        changed = {name: value for name, value in values.items() if value != getattr(Options, name)}
        return {name: list(value) if isinstance(value, tuple) else value for name, value in changed.items()}

    @property
    def side_files(self) -> dict[str, str]:
        """The files that are read besides the records, by the options that name them."""
        named = (field.name for field in fields(self) if field.metadata["metavar"] == "FILE")
        return {name: path for name in named if (path := getattr(self, name))}

    def __post_init__(self) -> None:
        """Options written as pairs are read here, so that a slip is reported before any work is done."""
        self.required_survival()
        self.part_counts()
        self.fix_date()
        self.conditions()
        self.rows_left_out()


def _pair(key: object, value: object) -> str:
    return f"{key}={','.join(map(str, value)) if isinstance(value, list | tuple) else value}"


def _parse(field: Field[object], value: object) -> Any:
    if check := field.metadata["check"]:
        return check(value)
    if field.metadata["joined"] and isinstance(value, list | tuple):
        return ",".join(dict.fromkeys(_parse_item(field, str, item) for item in value)) or None
    if get_origin(field.type) is not tuple:
        return _parse_item(field, field.type, value)
    if isinstance(value, Mapping):
        items: list[object] = [_pair(key, item) for key, item in value.items()]
    else:
        items = [value] if isinstance(value, str) or not isinstance(value, Iterable) else list(value)
    if field.metadata["comma_list"]:
        items = [part.strip() for item in items for part in str(item).split(",") if part.strip()]
    return tuple(dict.fromkeys(_parse_item(field, get_args(field.type)[0], item) for item in items))


def _parse_item(field: Field[object], kind: Any, value: object) -> Any:
    from pydantic import ValidationError

    place = f"--{field.name.replace('_', '-')} {value}"
    if kind in (str, str | None) and isinstance(value, int | float | date | PurePath):
        value = str(value)
    try:
        parsed = _adapter(kind).validate_python(value)
    except ValidationError as error:
        raise InputError(f"{place}: {error.errors()[0]['msg'].replace('Input', 'the value', 1)}.") from None
    if isinstance(parsed, float) and not math.isfinite(parsed):
        raise InputError(f"{place}: the value must be a finite number.")
    for key, (holds, phrase) in _LIMITS.items():
        if key in field.metadata and not holds(parsed, field.metadata[key]):
            raise InputError(f"{place}: the value must be {phrase} {field.metadata[key]:,g}.")
    return parsed


@cache
def _adapter(kind: type) -> "TypeAdapter[Any]":
    from pydantic import TypeAdapter

    return TypeAdapter(kind)
