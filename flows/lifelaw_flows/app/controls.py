"""The controls of the form, made from the options' declarations. A new option gets its control by being declared."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import Field, dataclass, field, fields, replace

from lifelaw.analysis.run import inapplicable
from lifelaw.ingest.layouts.registry import LAYOUTS
from lifelaw.laws import LAWS
from lifelaw.options import Options
from lifelaw.report.pages.page import capitalised
from lifelaw.support.translation import Translator
from lifelaw_flows.app import form
from lifelaw_flows.app.typed_numbers import is_ambiguous
from lifelaw_flows.app.wording import option_name, value_name
from lifelaw_flows.saved.reuse import OF_THE_READING

OPERATORS = {"=": "=", "!=": "≠", "<": "<", "<=": "≤", ">": ">", ">=": "≥", "~": "∋", "!~": "∌"}
BESIDE_TABLE = ("layout", "repairable")
IN_SIGHT = ("by", "factors", "where", "title", "at", "min_b10", "min_survival", "min_mtbf", "min_availability", "lang")
IN_AGE_UNIT = (
    *("at", "min_b10", "min_mtbf", "horizon", "mission", "restore_within", "warranty", "delay", "stopped_at"),
    *("period", "given", "test_time", "interval", "lead_time"),
)
_LIMITS = ("gt", "ge", "lt", "le")


@dataclass(frozen=True)
class Control:
    """One option on the page. `choices` maps values to labels. A change in a `live` one has the files read again.

    A switch that `is_found` shows as on, since the files say so, but sends nothing.
    """

    name: str
    widget: form.Widget
    label: str
    hint: str = ""
    values: list[str] = field(default_factory=list)
    repeated: bool = False
    live: bool = False
    hidden: bool = False
    is_found: bool = False
    fault: str = ""
    placeholder: str = ""
    choices: dict[str, str] = field(default_factory=dict)

    @property
    def without_fault(self) -> "Control":
        return replace(self, fault="")

    @property
    def takes_reply(self) -> bool:
        """Whether a question that it settles can have a field of its own."""
        return self.widget in ("number", "text") and not self.repeated


def controls_of(
    values: form.Values, columns: Sequence[str], words: Translator, found_repairable: bool = False
) -> dict[str, Control]:
    """A control for every option but `column`, whose roles stand above the table."""
    parsed = form.parse(values, words.lang)
    for_other_units = inapplicable(parsed.repairable or found_repairable)
    controls = {}
    for name in form.OFFERED:
        typed = values.get(name, [])
        control = control_of(name, typed, columns, words, is_faulty=name in parsed.faults)
        controls[name] = replace(control, live=name in OF_THE_READING, hidden=name in for_other_units and not typed)
    if found_repairable and "repairable" not in values:
        controls["repairable"] = replace(controls["repairable"], is_found=True, hint=words("app.default.detected"))
    del controls["column"]
    return controls


def control_of(name: str, typed: list[str], columns: Sequence[str], words: Translator, is_faulty: bool) -> Control:
    declared = form.OFFERED[name]
    return Control(
        name=name,
        widget=form.widget_of(declared),
        label=option_name(name, words),
        hint=_hint(declared, words),
        values=typed,
        repeated=form.is_repeated(declared),
        fault=fault_of(declared, typed, words) if is_faulty else "",
        placeholder=_placeholder(declared, words),
        choices=_choices(declared, typed, columns, words),
    )


def folded(controls: Mapping[str, Control]) -> dict[str, list[Control]]:
    """The controls that are not in sight, by the name of the class that declares them."""
    out_of_sight = controls.keys() - {*BESIDE_TABLE, *IN_SIGHT}
    folds = {}
    for declaring in reversed(Options.__bases__):
        names = [declared.name for declared in fields(declaring)]
        folds[declaring.__name__] = [controls[name] for name in names if name in out_of_sight]
    return folds


def condition_parts(written: str) -> Sequence[str]:
    """The column, the operator and the value of a `where` condition."""
    match = re.fullmatch(r"(.*?)(!=|!~|<=|>=|=|<|>|~)(.*)", written, re.DOTALL)
    return match.groups() if match else (written, "=", "")


def _hint(declared: Field[object], words: Translator) -> str:
    key = f"app.hint.{declared.name}"
    if words.knows(key):
        return words(key)
    if words.knows(f"app.option.{declared.name}"):
        return ""
    # An option that the catalogue does not know yet is explained by its declaration.
    return capitalised(declared.metadata["help"])


def _choices(
    declared: Field[object], typed: Sequence[str], columns: Sequence[str], words: Translator
) -> dict[str, str]:
    """The values to choose from, with their labels. Whatever is `typed` is among them, so that none is lost unseen."""
    if declared.name == "where":
        named = [condition_parts(condition)[0] for condition in typed]
        return {column: column for column in (*columns, *named) if column}
    choices = _usual_choices(declared, columns, words)
    for value in typed:
        choices.setdefault(value, value)
    return choices


def _usual_choices(declared: Field[object], columns: Sequence[str], words: Translator) -> dict[str, str]:
    name = declared.name
    if name not in form.NAMING_COLUMNS:
        return {value: value_name(name, value, words) for value in _allowed_values(declared)}
    headers = {form.header_as_value(name, column): column for column in columns}
    if name == "factors":
        return {"all": words("app.value.factors.all"), **headers}
    return headers


def _allowed_values(declared: Field[object]) -> Sequence[str]:
    if declared.name == "laws":
        return list(LAWS)
    if declared.name == "layout":
        return [layout.name for layout in LAYOUTS.values() if layout.reduce]
    return form.literal_values(declared)


def _placeholder(declared: Field[object], words: Translator) -> str:
    """What holds when nothing is given, in words."""
    key, default = f"app.default.{declared.name}", declared.default
    if words.knows(key):
        return words(key)
    if type(default) in (int, float):
        return words.number(default)
    if form.widget_of(declared) != "choice":
        return ""
    if isinstance(default, str):
        return value_name(declared.name, default, words)
    return words("app.default.detected")


def fault_of(declared: Field[object], typed: Sequence[str], words: Translator) -> str:
    """What the option takes, for a visitor who has typed something else."""
    if any(is_ambiguous(part, words.lang) for text in typed for part in text.split("=")):
        return words("app.fault.ambiguous")
    if form.widget_of(declared) != "number" or declared.metadata["check"]:
        key = f"app.fault.{declared.name}"
        return words(key if words.knows(key) else "app.fault.other")
    limits = [words(f"app.fault.{key}", limit=declared.metadata[key]) for key in _LIMITS if key in declared.metadata]
    kind = "whole" if int in form.types_of(declared) else "number"
    return words(f"app.fault.{kind}", limits=", ".join(limits))
