"""The values that are typed into the form of an analysis, and the options that they make."""

import re
from collections.abc import Mapping
from dataclasses import Field, dataclass, fields
from typing import Literal, get_args, get_origin
from urllib.parse import urlencode

from starlette.datastructures import ImmutableMultiDict

from lifelaw.ingest.layouts.registry import checked_reading
from lifelaw.options import Options
from lifelaw.options.maintenance import MaintenanceOptions
from lifelaw.support.errors import InputError
from lifelaw_flows.app.typed_numbers import with_point
from lifelaw_flows.app.wording import as_typed

# Each option's values as they were typed, which is also how the command line takes them.
Values = dict[str, list[str]]
Widget = Literal["switch", "choice", "choices", "conditions", "pairs", "number", "text", "file"]


def names_a_file(metavar: object) -> bool:
    """Whether an argument that `--help` shows under this word takes a path."""
    return bool(re.fullmatch(r"FILES?|DIR|FOLDER|PATH|[A-Z]+\.[a-z]+", str(metavar)))


# A database and the machine's processes and files are not a visitor's to name; files are made when they are downloaded.
WITHHELD = ("query", "workers", "png", "pdf", "xlsx", "docx")
_OF_PLANS = [declared.name for declared in fields(MaintenanceOptions)]
OFFERED = {
    declared.name: declared
    for declared in fields(Options)
    if declared.name not in (*WITHHELD, *_OF_PLANS) and not names_a_file(declared.metadata["metavar"])
}
NAMING_COLUMNS = ("by", "factors")
# Marks a query that holds all the settings of a page, even if there are none.
IN_QUERY = "settings"


@dataclass(frozen=True)
class ParsedForm:
    """The `options` that a form's values make. `faults` names those that were left out as invalid."""

    options: Options
    faults: list[str]

    @property
    def repairable(self) -> bool:
        """Whether units are repaired, which a chosen layout may imply."""
        try:
            return checked_reading(self.options).repairable
        except InputError:
            return self.options.repairable


def parse(values: Values, lang: str) -> ParsedForm:
    """The options that the values make, each checked alone. `lang` is the report's language unless one is chosen."""
    given: dict[str, object] = {"lang": lang}
    faults = []
    for name, typed in values.items():
        texts = [as_option_takes_it(OFFERED[name], text, lang) for text in typed]
        value = texts if is_repeated(OFFERED[name]) else texts[-1]
        try:
            Options.parse({name: value})
            given[name] = value
        except InputError:
            faults.append(name)
    return ParsedForm(Options.parse(given), faults)


def as_option_takes_it(declared: Field[object], text: str, lang: str) -> str:
    widget = widget_of(declared)
    if widget == "number":
        return ":".join(with_point(end.strip(), lang) for end in text.split(":"))  # It may be a range.
    if widget != "pairs":
        return text
    key, equals, number = text.rpartition("=")
    if declared.metadata["metavar"].startswith("AGE"):
        key = with_point(key, lang)
    return f"{key}{equals}{with_point(number, lang)}"


def values_of(given: Mapping[str, object]) -> Values:
    """The values that would be typed for these options, which are as `Options.given` has them."""
    values = {}
    for name, value in given.items():
        if name in OFFERED:
            items = value if isinstance(value, list) else [value]
            values[name] = ["on" if item is True else on_one_line(as_typed(item)) for item in items]
    return values


def as_query(values: Values) -> str:
    """The values as the query of an address. So each tab has its own, and they outlast a reload."""
    return urlencode({IN_QUERY: "", **values}, doseq=True)


def values_in(sent: ImmutableMultiDict[str, str]) -> Values:
    """The values in a form as the browser sent it. A reply to a question takes the place of the option's control."""
    values = {}
    for name in OFFERED:
        replies = [text for text in _stripped(sent, f"{name}.reply") if text]
        if replies:
            values[name] = replies
        elif typed := _typed_in_control(sent, name):
            values[name] = typed
    return values


def _typed_in_control(sent: ImmutableMultiDict[str, str], name: str) -> list[str]:
    """The values of one option. A row of several fields is joined into one text, and an empty row is left out."""
    first_fields = [on_one_line(text) for text in sent.getlist(name)]
    value_fields = _stripped(sent, f"{name}.value")
    # `as_query` gives each row whole.
    widget = widget_of(OFFERED[name]) if value_fields else "text"
    if widget == "conditions":
        rows = zip(first_fields, sent.getlist(f"{name}.operator"), value_fields, strict=False)
        return ["".join(row) for row in rows if _is_filled_condition(*row)]
    if widget == "pairs":
        return [f"{key}={value}" for key, value in zip(first_fields, value_fields, strict=False) if key or value]
    return [text for text in first_fields if text]


def _is_filled_condition(column: str, operator: str, value: str) -> bool:
    if value:
        return True
    # "Is not empty" is the one condition that needs no value.
    return bool(column) and operator == "!="


def _stripped(sent: ImmutableMultiDict[str, str], field: str) -> list[str]:
    return [text.strip() for text in sent.getlist(field)]


def with_answer(values: Values, answer: Mapping[str, str | bool | list[str]]) -> Values:
    """The values, with the options of a question's chosen answer added."""
    added = {name: tuple(value) if isinstance(value, list) else value for name, value in answer.items()}
    given = parse(values, "en").options.extended(added).given(Options)
    return values | values_of({name: given[name] for name in added if name in given})


def on_one_line(text: str) -> str:
    """The text without line breaks. A spreadsheet's header may have them, and a form does not send them back intact."""
    return re.sub(r"\s*[\r\n]\s*", " ", text).strip()


def header_as_value(option: str, header: str) -> str:
    """A header as this option takes it. In a list a comma would cut it in two, and the reader finds it without."""
    if OFFERED[option].metadata["comma_list"]:
        return " ".join(header.replace(",", " ").split())
    return header


def widget_of(declared: Field[object]) -> Widget:
    if declared.type is bool:
        return "switch"
    if declared.name == "where":
        return "conditions"
    if declared.name in (*NAMING_COLUMNS, "laws"):
        return "choices"
    if declared.name == "layout" or literal_values(declared):
        return "choice"
    if re.fullmatch(r"[A-Z]+=[A-Z]", declared.metadata["metavar"] or ""):
        return "pairs"
    if {int, float} & set(types_of(declared)):
        return "number"
    return "text"


def is_repeated(declared: Field[object]) -> bool:
    return get_origin(declared.type) is tuple or declared.metadata["joined"]


def types_of(declared: Field[object]) -> tuple[object, ...]:
    """The option's type, and those inside it, such as `int` in `int | None`."""
    return (declared.type, *get_args(declared.type))


def literal_values(declared: Field[object]) -> tuple[str, ...]:
    """The values of an option that is declared as a `Literal`, and none for any other."""
    for kind in types_of(declared):
        if get_origin(kind) is Literal:
            return get_args(kind)
    return ()
