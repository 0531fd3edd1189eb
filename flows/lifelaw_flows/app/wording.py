"""Options in the words of the page, and in those of the command line. What the catalogue lacks keeps its own name."""

import html
import os
import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields

from markupsafe import Markup

from lifelaw.options import Options
from lifelaw.report.pages.record import option_name as option_name
from lifelaw.report.pages.record import value_name as value_name
from lifelaw.support.translation import Translator

Answer = Mapping[str, str | bool | Sequence[str]]

_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z0-9-]*[a-z0-9])(?![\w-])(?: (\w+))?")
# As a message writes one: with the word for a header in capitals, or with none to leave the role unfilled.
_ASSIGNMENT = re.compile(r"--column (?:[A-ZА-Я]+:)?([a-z_]+)=([A-ZА-Я]*)(?!\w)")
# The catalogues that already name an option's values.


def role_name(role: str, words: Translator) -> str:
    return words.name("app.role", role)


def without_flags(text: str, words: Translator) -> str:
    """A message of the command's, with each flag replaced by the name of its control."""
    known = {field.name for field in fields(Options)}

    def control(flag: re.Match[str]) -> str:
        name, following = flag[1].replace("-", "_"), flag[2]
        if name not in known:
            return flag[0]
        if following and value_name(name, following, words) != following:
            return words("app.quoted", text=described({name: following}, words))
        label = words("app.quoted", text=option_name(name, words))
        return f"{label} {following}" if following else label

    def role(assignment: re.Match[str]) -> str:
        name, header = assignment.groups()
        key = "app.a_role" if header else "app.unassigned"
        return words("app.quoted", text=words(key, role=role_name(name, words)))

    return _FLAG.sub(control, _ASSIGNMENT.sub(role, text))


def with_word_replaced(text: str, word: str, replacement: str) -> str:
    return re.sub(rf"(?<![\w-]){re.escape(word)}(?![\w-])", lambda _: replacement, text)


def page_without_flags(page: Markup, words: Translator) -> Markup:
    return with_paragraphs_reworded(page, lambda text: without_flags(text, words))


def with_paragraphs_reworded(page: Markup, reworded: Callable[[str], str]) -> Markup:
    """A report with its paragraphs, where the warnings are, in other words.

    Headings and tables are left alone, since they hold the user's own names.
    """

    def paragraph(found: re.Match[str]) -> str:
        return Markup("<p>{}</p>").format(reworded(html.unescape(found[1])))

    return Markup(re.sub(r"<p>([^<]*(?:--|=)[^<]*)</p>", paragraph, page))


def described(options: Answer, words: Translator) -> str:
    """The options that answer a question, in the words of the page."""
    return "; ".join(_phrases(options, words))


def offer_labels(offers: Sequence[Answer], words: Translator) -> tuple[str, list[str]]:
    """What the answers to one question have in common, to be said once, and then what sets each apart."""
    phrases = [_phrases(offer, words) for offer in offers]
    shared = [phrase for phrase in phrases[0] if all(phrase in others for others in phrases)]
    own = [[phrase for phrase in listed if phrase not in shared] for listed in phrases]
    if not any(own):
        return "", ["; ".join(listed) for listed in phrases]
    labels = ["; ".join(listed) or words("app.settings.as_it_is") for listed in own]
    opening = labels[0].partition(": ")[0]
    if all(len(listed) == 1 and listed[0].startswith(f"{opening}: ") for listed in own):
        shared.append(f"{opening}:")
        labels = [label.partition(": ")[2] for label in labels]
    return "; ".join(shared), labels


def _phrases(options: Answer, words: Translator) -> list[str]:
    phrases = []
    for name, value in options.items():
        if isinstance(value, bool):
            phrases.append(option_name(name, words))
        elif name == "column":
            phrases += [_assignment_in_words(written, words) for written in value]
        else:
            items = [value] if isinstance(value, str) else value
            labels = [value_name(name, item, words) for item in items]
            phrases.append(f"{option_name(name, words)}: {', '.join(labels)}")
    return phrases


def _assignment_in_words(written: str, words: Translator) -> str:
    scoped, _, header = written.partition("=")
    role = scoped.rpartition(":")[2]
    if header:
        key = "assigned"
    elif role == "unit":
        key = "no_unit"
    else:
        key = "unassigned"
    return words(f"app.{key}", role=role_name(role, words), column=header)


def command_line(command: str, arguments: Sequence[str], options: Mapping[str, object]) -> str:
    """The `lifelaw` command with these arguments and options, quoted for the shell of this machine."""
    opening = shell_line(["lifelaw", command, *map(as_positional, arguments)])
    return f"{opening} {flags_of(options)}".rstrip()


def as_positional(argument: str) -> str:
    """A file's name, made safe from being taken for a flag."""
    return f"./{argument}" if argument.startswith("-") else argument


def shell_line(tokens: Sequence[str]) -> str:
    return " ".join(map(_quoted, tokens))


def flags_of(options: Mapping[str, object]) -> str:
    tokens = []
    for name, value in options.items():
        items = value if isinstance(value, list) else [value]
        for item in items:
            tokens += flag_with_value(f"--{name.replace('_', '-')}", item)
    return shell_line(tokens)


def settings_in_words(values: Mapping[str, Sequence[str]], words: Translator) -> str:
    """The values of a form, in the words of the page."""
    switches = {field.name for field in fields(Options) if field.type is bool}
    return described({name: name in switches or typed for name, typed in values.items() if typed}, words)


def flag_with_value(flag: str, value: object) -> list[str]:
    if value is True:
        return [flag]
    text = as_typed(value)
    if text.startswith("-"):  # On its own it would be taken for a flag.
        return [f"{flag}={text}"]
    return [flag, text]


def as_typed(value: object) -> str:
    """A value as a person would type it: 5, not 5.0."""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _quoted(word: str) -> str:
    if re.fullmatch(r"[\w./=-]+", word):
        return word
    if os.name == "nt":
        return '"' + word.replace('"', '""') + '"'
    return shlex.quote(word)
