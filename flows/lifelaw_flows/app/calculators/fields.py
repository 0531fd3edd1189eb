"""A calculator's controls, with what is wrong in them. An argument that the catalogue lacks keeps its own words."""

import argparse
from collections.abc import Mapping
from dataclasses import replace

from lifelaw.calculators.variation import FORM
from lifelaw.laws import LAWS
from lifelaw.options.limits import LIMITS
from lifelaw.report.pages.page import capitalised
from lifelaw.support.translation import Translator
from lifelaw_flows.app import form, wording
from lifelaw_flows.app.calculators.commands import Argument, Calculator
from lifelaw_flows.app.controls import Control, control_of
from lifelaw_flows.app.typed_numbers import is_ambiguous, with_point
from lifelaw_flows.app.workers.tasks import ReportFacts

# The fields that follow the choice of a law or a result have this before their names.
OF_SOURCE = "source."
_WIDGETS: dict[str, form.Widget] = {"switch": "switch", "choice": "choice", "number": "number", "file": "file"}


def title_of(calculator: Calculator, words: Translator) -> str:
    return _entry(words, f"app.calculators.{calculator.name}.name") or capitalised(calculator.command)


def purpose_of(calculator: Calculator, words: Translator) -> str:
    own = _entry(words, f"app.calculators.{calculator.name}.about")
    return own or capitalised(calculator.parser.description or "")


def _entry(words: Translator, *keys: str) -> str:
    """The first of these entries that the catalogue has, or nothing."""
    return next((words(key) for key in keys if words.knows(key)), "")


def argument_control(calculator: Calculator, argument: Argument, values: form.Values, words: Translator) -> Control:
    name, typed = argument.name, values.get(argument.name, [])
    label = _entry(words, f"app.calculators.{calculator.name}.field.{name}", f"app.calculator.field.{name}")
    hint = _entry(words, f"app.calculators.{calculator.name}.hint.{name}", f"app.calculator.hint.{name}")
    if argument.kind == "option":
        control = _option_control(name, typed, words)
        return replace(control, label=label or control.label, hint=hint if label else hint or control.hint)
    return Control(
        name=name,
        widget=_WIDGETS.get(argument.kind, "text"),
        label=label or capitalised(name.replace("_", " ")),
        hint=hint if label else capitalised(argument.action.help or ""),
        values=typed,
        repeated=argument.is_repeated,
        fault=_fault(argument, typed, words),
        placeholder=_placeholder(argument, words),
        choices={choice: _choice_name(choice, words) for choice in argument.action.choices or ()},
    )


def _option_control(name: str, typed: list[str], words: Translator) -> Control:
    """The control that an analysis has, but with names of columns typed, since no table is shown to pick them from."""
    is_faulty = bool(typed and form.parse({name: typed}, words.lang).faults)
    control = control_of(name, typed, (), words, is_faulty)
    if control.widget in ("choices", "conditions", "pairs"):
        return replace(control, widget="text")
    return control


def _choice_name(choice: str, words: Translator) -> str:
    keys = (f"app.calculator.choice.{choice}", f"answer.term.{choice}", f"report.law.{choice}")
    return capitalised(_entry(words, *keys) or choice)


def _placeholder(argument: Argument, words: Translator) -> str:
    default = argument.action.default
    if argument.kind == "choice":
        return _choice_name(default, words) if default else "—"
    return words.number(default) if type(default) in (int, float) else ""


def _fault(argument: Argument, typed: list[str], words: Translator) -> str:
    action = argument.action
    if not typed:
        return words("app.calculator.missing") if argument.is_required else ""
    if action.choices and not set(typed) <= set(action.choices):
        return words("app.fault.other")
    if any(is_ambiguous(text.rpartition("=")[2], words.lang) for text in typed):
        return words("app.fault.ambiguous")
    if argument.kind != "number" or not callable(action.type):
        return ""
    try:
        for text in typed:
            action.type(with_point(text, words.lang))
    except (argparse.ArgumentTypeError, ValueError) as error:
        wanted = LIMITS[action.dest].wanted if action.dest in LIMITS else ""
        return _entry(words, f"app.calculator.wanted.{wanted}") or str(error)
    return ""


def parameter_controls(law: str, values: form.Values, words: Translator) -> list[Control]:
    """A typed law's own parameters, and then the mean and the CV, where they can stand in for those."""
    others = ["mean"] if law in ("exponential", "rayleigh") else []
    others += ["mean", "cv"] if law in FORM else []
    controls = []
    for name in dict.fromkeys([*LAWS[law].parameters, *others]):
        typed = values.get(OF_SOURCE + name, [])[-1:]
        label = _entry(words, f"app.calculator.parameter.{name}") or name
        hint = "" if name in LAWS[law].parameters else words(f"app.calculator.instead.{name}")
        controls.append(Control(OF_SOURCE + name, "number", label, hint, typed, fault=_number_fault(typed, words)))
    return controls


def _number_fault(typed: list[str], words: Translator) -> str:
    for text in typed:
        if is_ambiguous(text, words.lang):
            return words("app.fault.ambiguous")
        try:
            float(with_point(text, words.lang))
        except ValueError:
            return words("app.calculator.wanted.a number")
    return ""


def result_controls(facts: ReportFacts, values: form.Values, words: Translator) -> list[Control]:
    """The group of a result, if it has several, and the law to take from it."""
    groups = list(facts.laws)
    typed_group = values.get(f"{OF_SOURCE}group", [""])[-1]
    group = typed_group if typed_group in groups else next(iter(groups), "")
    typed_law = values.get(f"{OF_SOURCE}law", [])[-1:]
    laws = {law: wording.value_name("laws", law, words) for law in facts.laws.get(group, [])}
    law_control = Control(
        name=f"{OF_SOURCE}law",
        widget="choice",
        label=words("app.calculator.law"),
        values=typed_law,
        fault="" if set(typed_law) <= set(laws) else words("app.calculator.unfitted"),
        placeholder=words("app.calculator.plausible"),
        choices=laws,
    )
    if facts.groups == 1 or not groups:
        return [law_control]
    choices = {name: name for name in groups}
    label = words("app.role.group")
    return [Control(f"{OF_SOURCE}group", "choice", label, values=[group], live=True, choices=choices), law_control]


def as_command_takes_it(argument: Argument, text: str, lang: str) -> str:
    """The text with a decimal comma made a point, also in a pair such as seal=0,5."""
    if argument.kind == "option":
        return form.as_option_takes_it(form.OFFERED[argument.name], text, lang)
    if argument.kind == "choice":
        return text
    key, equals, number = text.rpartition("=")
    is_list = str(argument.action.metavar).endswith("VALUES")
    return text if is_list else f"{key}{equals}{with_point(number, lang)}"


def with_labels(text: str, labels: Mapping[str, str], words: Translator) -> str:
    """A message of the command's with each of its flags, and law= and group=, replaced by a control's label."""
    for written in sorted(labels, key=len, reverse=True):
        text = wording.with_word_replaced(text, written, words("app.quoted", text=labels[written]))
    return wording.without_flags(text, words)
