"""The text of `lifelaw.toml`, checked against its declared keys."""

import re
import tomllib
import zoneinfo
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails, PydanticCustomError

from lifelaw.options import Options
from lifelaw.support.errors import InputError, check_format, suggest
from lifelaw.support.translation import Translator
from lifelaw_flows.project import cron

FORMAT = 1
Topic = Literal["alarm", "problem", "report"]
_MOST_BYTES = 1 << 22
_DEFAULT_TIMEOUT_SECONDS = 2 * 3600
_LONGEST_TIMEOUT_SECONDS = 30 * 24 * 3600
# The type of a fault whose message is a key under `project.config` in the catalogue.
_OWN_FAULT = "lifelaw"


def _fault(key: str) -> PydanticCustomError:
    return PydanticCustomError(_OWN_FAULT, "{key}", {"key": key})


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _as_whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _known_zone(name: str) -> str:
    try:
        zoneinfo.ZoneInfo(name or "UTC")
    except (KeyError, ValueError, OSError):
        raise _fault("unknown_zone") from None
    return name


def _cron_line(line: str) -> str:
    if not cron.is_valid(line):
        raise _fault("not_cron")
    if not cron.ever_fires(line):
        raise _fault("never_fires")
    return line


def _no_escapes(pattern: str) -> str:
    r"""Refuses "data\raw\new.csv", which TOML reads without complaint as text with two line breaks in it."""
    if re.search(r"[\b\t\n\f\r]", pattern):
        raise _fault("backslash")
    return pattern


def _address(text: str) -> str:
    if not re.match(r"\w+://|\$\{\w+\}", text):
        raise _fault("not_address")
    return text


def _web_address(text: str) -> str:
    if not re.match(r"https?://|\$\{\w+\}", text):
        raise ValueError("not a web address")
    return text


def _origin(text: str) -> str:
    """An origin as a browser writes it: in small letters, and without the scheme's own port."""
    origin = text.lower().removesuffix("/")
    if not re.fullmatch(r"https?://([a-z0-9_.-]+|\[[0-9a-f:]+\])(:\d+)?", origin):
        raise ValueError("not an origin")
    return origin.removesuffix(":443" if origin.startswith("https:") else ":80")


Whole = Annotated[int, BeforeValidator(_as_whole)]
Zone = Annotated[str, AfterValidator(_known_zone)]
Pattern = Annotated[str, AfterValidator(_no_escapes)]
Addresses = Annotated[list[Annotated[str, AfterValidator(_address)]], BeforeValidator(_as_list)]
Topics = Annotated[list[Topic], BeforeValidator(_as_list)]


class _SharedKeys(BaseModel):
    """Keys that the project sets for all its data sets, and that one data set may set for itself."""

    timezone: Zone = ""
    notify: Addresses = []
    notify_on: Topics = ["alarm", "problem"]
    remind_after: float = Field(7, ge=0, le=100_000)
    heartbeat: Annotated[str, AfterValidator(_web_address)] | None = None
    stale_after: Whole | None = Field(None, ge=0, le=100_000)
    timeout: float = Field(_DEFAULT_TIMEOUT_SECONDS, ge=1, le=_LONGEST_TIMEOUT_SECONDS)
    keep: Whole | None = Field(None, ge=1)


class DatasetTable(_SharedKeys):
    """One table under `datasets`. The keys that are not declared here are the options of an analysis."""

    model_config = ConfigDict(strict=True, extra="allow")

    files: Annotated[list[Pattern], BeforeValidator(_as_list), Field(min_length=1)]
    schedule: Annotated[str, AfterValidator(_cron_line)] | None = None
    backfill: Whole = Field(0, ge=0, le=100)
    settle: float = Field(2, ge=0, le=3600)
    retired: bool = False

    @model_validator(mode="before")
    @classmethod
    def _dashes_as_underscores(cls, table: object) -> object:
        if not isinstance(table, dict):
            return table
        return {key.replace("-", "_"): value for key, value in table.items()}


class ProjectFile(_SharedKeys):
    model_config = ConfigDict(strict=True, extra="forbid")

    format: Whole = Field(FORMAT, ge=1)
    lang: Literal["en", "ru"] = "en"
    scheduler: str | None = None
    public_url: Annotated[str, AfterValidator(_origin)] | None = None
    datasets: dict[str, DatasetTable] = {}


def read_project_file(path: Path, lang: str | None) -> ProjectFile:
    """The checked content of the file. Errors are in `lang`, or else in the file's language if that is readable."""
    values = _parse(path, Translator(lang or "en"))
    check_format(values, FORMAT, path)
    own_lang = "ru" if values.get("lang") == "ru" else "en"
    words = Translator(lang or own_lang)
    try:
        content = ProjectFile.model_validate(values)
    except ValidationError as error:
        raise _explained(error.errors()[0], path, words) from None
    known = [*DatasetTable.model_fields, *(field.name for field in fields(Options))]
    for name, table in content.datasets.items():
        for key in table.model_extra or {}:
            if key not in known:
                raise refusal(path, name, words("project.config.no_key", key=key, remedy=suggest(key, known)))
    return content


def refusal(path: Path, dataset: str | None, problem: str) -> InputError:
    place = path.name if dataset is None else f"{path.name}, datasets.{dataset}"
    return InputError(f"{place}: {problem}")


def _parse(path: Path, words: Translator) -> dict[str, object]:
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise ValueError(f"it is over {_MOST_BYTES >> 20} MB")
        text = path.read_text("utf-8-sig")
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        if line := _line_with_backslash(error, text):
            key = words("project.config.line", number=line)
            raise refusal(path, None, words("project.config.backslash", key=key)) from None
        cause = str(error)
    except (OSError, ValueError, RecursionError) as error:
        cause = str(error)
    raise InputError(words("project.config.unreadable", path=str(path), cause=cause))


def _line_with_backslash(error: tomllib.TOMLDecodeError, text: str) -> str | None:
    """The number of the line at fault, if it has a backslash between double quotes, as a Windows path does."""
    number = re.search(r"at line (\d+)", str(error))
    if number is None:
        return None
    line = text.split("\n")[int(number[1]) - 1]
    return number[1] if re.search(r'"[^"]*\\[^"]', line) else None


def _explained(fault: ErrorDetails, path: Path, words: Translator) -> InputError:
    """Pydantic's fault in our own words. What a key takes is under `project.config.wanted` in the catalogue."""
    key, *deeper = map(str, fault["loc"])
    dataset = None
    if key == "datasets" and len(deeper) > 1:
        dataset, key, *_ = deeper
    if fault["type"] == "extra_forbidden":
        problem = words("project.config.no_key", key=key, remedy=suggest(key, ProjectFile.model_fields))
    elif fault["type"] == _OWN_FAULT:
        problem = words(f"project.config.{fault['msg']}", key=key, value=fault["input"])
    elif fault["type"] == "missing":
        problem = words("project.config.missing", key=key, wanted=words(f"project.config.wanted.{key}"))
    else:
        # Text and lists are not shown again, since a URL among them may hold a password.
        given = f"{key} = {str(fault['input']).lower()}" if isinstance(fault["input"], int | float) else key
        problem = words("project.config.wrong", given=given, wanted=words(f"project.config.wanted.{key}"))
    return refusal(path, dataset, problem)
