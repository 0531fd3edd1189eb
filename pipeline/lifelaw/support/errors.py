"""The one error that users are meant to see, and the advice that may come with it."""

import os
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from lifelaw.support.translation import Message, Translator

OptionValues = Mapping[str, str | bool | tuple[str, ...]]


@dataclass(frozen=True)
class Choice:
    """Options that were tried and work, and how the table is `understood` under them.

    `Options.extended` adds them to those already given. The counts are None if only the first rows were tried.
    """

    options: OptionValues
    understood: str
    units: int | None
    failures: int | None

    @property
    def arguments(self) -> list[str]:
        """The options as the words of a command line."""
        arguments = []
        for name, value in self.options.items():
            for item in value if isinstance(value, tuple) else [value]:
                arguments.append(f"--{name.replace('_', '-')}")
                if isinstance(item, str):
                    arguments.append(item)
        return arguments

    @property
    def flags(self) -> str:
        return command_line(self.arguments)

    def with_counts(self, words: Translator) -> str:
        if self.units is None:
            return self.flags
        return words("reading.advice.counts", flags=self.flags, units=self.units, failures=self.failures)


@dataclass(frozen=True)
class Advice:
    """A refusal or a warning that an option settles. `text` is its `cause` in words, without the choices.

    There are no `choices` where the value is the user's to give, such as a date, or where none that was tried works.
    """

    cause: Message
    text: str
    question: str
    option: str
    choices: tuple[Choice, ...]


class InputError(ValueError):
    """Bad data, options or model. The message names the place and the remedy; the command exits with status 2.

    Where an option settles it, `advice` holds the choices that were tried and work.

    >>> try:
    ...     lifelaw.fit([10, 20], "weibul")
    ... except lifelaw.InputError as error:
    ...     print(error)
    There is no law 'weibul'. Did you mean 'weibull'?
    """

    def __init__(self, message: str = "", advice: Sequence[Advice] = ()) -> None:
        super().__init__(message)
        self.advice = tuple(advice)


def command_line(arguments: Iterable[str]) -> str:
    """Quoted for this system's shell. That of Windows knows only double quotes."""
    if os.name != "nt":
        return shlex.join(arguments)
    return " ".join(word if shlex.quote(word) == word else '"' + word.replace('"', '""') + '"' for word in arguments)


def check_format(stored: object, newest: int, place: object) -> None:
    """Every stored format carries its version under the key `format`."""
    version = stored.get("format") if isinstance(stored, dict) else None
    if isinstance(version, int) and version > newest:
        raise InputError(f"{place}: format {version} is newer than this lifelaw reads. Upgrade lifelaw.")


def suggest(written: str, known: Iterable[str]) -> str:
    """The remedy for a mistyped name: the nearest known one, or else all of them."""
    names = list(known)
    nearest = get_close_matches(written, names, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Use one of: {', '.join(names)}."
