"""The commands that are calculators, and what kind of thing each of their arguments takes."""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from lifelaw.cli.main import command_parser
from lifelaw_flows.app import form

# A "law" is typed in or taken from a result. An "option" is one of those that an analysis has too.
Kind = Literal["law", "result", "file", "option", "switch", "choice", "number", "text"]

# The page settles the output. It asks for a law's parameters itself, and for a rate as those of the exponential law.
_NOT_ASKED = ("help", "json", "out", "no_report", "lang", "params", "rate", *form.WITHHELD)


@dataclass(frozen=True)
class Argument:
    action: argparse.Action

    @property
    def name(self) -> str:
        """That of its field in the form."""
        return "source" if self.kind in ("law", "result") else self.action.dest

    @property
    def flag(self) -> str | None:
        return self.action.option_strings[-1] if self.action.option_strings else None

    @property
    def is_repeated(self) -> bool:
        return isinstance(self.action, argparse._AppendAction) or self.action.nargs in ("+", "*")

    @property
    def is_required(self) -> bool:
        return self.action.required and self.action.nargs != "*"

    @property
    def is_model(self) -> bool:
        """Whether its file may name results."""
        return str(self.action.metavar).endswith(".toml")

    @property
    def kind(self) -> Kind:
        action = self.action
        if action.metavar == "LAW":
            return "law"
        if action.metavar == "RESULT.json":
            return "result"
        if action.type is Path or form.names_a_file(action.metavar) or not self.flag:
            return "file"
        if action.dest in form.OFFERED and action.type is None and not action.choices:
            return "option"
        if action.nargs == 0:
            return "switch"
        if action.choices:
            return "choice"
        return "number" if action.type else "text"


@dataclass(frozen=True)
class Calculator:
    """A command, such as "plan spares", with its parser."""

    command: str
    parser: argparse.ArgumentParser

    @property
    def name(self) -> str:
        return self.command.split()[-1]

    @property
    def arguments(self) -> list[Argument]:
        """Those that the visitor is asked for."""
        return [Argument(action) for action in self.parser._actions if action.dest not in _NOT_ASKED]

    @property
    def source(self) -> Argument | None:
        """The argument that takes a law or a result, if there is one."""
        return next((argument for argument in self.arguments if argument.name == "source"), None)

    def takes(self, flag: str) -> bool:
        return any(flag in action.option_strings for action in self.parser._actions)


@cache
def calculators() -> dict[str, Calculator]:
    """Every command that writes a page, but `analyze`, by its last word."""
    found = [command for command in _commands(command_parser()) if command.takes("--out")]
    return {command.name: command for command in found if command.name != "analyze"}


def _commands(parser: argparse.ArgumentParser, opening: str = "") -> Iterator[Calculator]:
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, own_parser in action.choices.items():
                yield Calculator(f"{opening}{name}", own_parser)
                yield from _commands(own_parser, f"{opening}{name} ")
