"""Reading for a command. At a terminal, a question about the table is asked there and then."""

import argparse
import sys
from typing import TYPE_CHECKING

from lifelaw.cli.progress import stage
from lifelaw.options import Options
from lifelaw.support.errors import Advice, Choice, InputError, command_line
from lifelaw.support.translation import Translator

if TYPE_CHECKING:
    from lifelaw.ingest.dataset import Dataset


def read_asking(arguments: argparse.Namespace, options: Options) -> "Dataset":
    """Once the answers lead to a reading, the command that gives it unasked is printed."""
    from lifelaw.ingest import read

    words = Translator(options.lang)
    answers: list[str] = []
    while True:
        try:
            with stage("reading", options.lang):
                dataset = read(arguments.files, options)
        except InputError as refusal:
            choice = _answer_to(refusal, words) if _can_ask(arguments) else None
            if choice is None:
                raise
            options = options.extended(choice.options)
            answers += choice.arguments
            continue
        if answers:
            command = command_line(["lifelaw", *_without_urls(arguments.argv), *answers])
            print(words("reading.advice.next_time", command=command), end="\n\n", file=sys.stderr)
        return dataset


def _can_ask(arguments: argparse.Namespace) -> bool:
    at_terminal = sys.stdin is not None and sys.stdin.isatty() and sys.stderr.isatty()
    return at_terminal and not arguments.json and "-" not in arguments.files


def _answer_to(refusal: InputError, words: Translator) -> Choice | None:
    """None if there is nothing to choose from."""
    if not refusal.advice or not refusal.advice[0].choices:
        return None
    advice = refusal.advice[0]
    _show(advice, words)
    numbered = {str(number): choice for number, choice in enumerate(advice.choices, start=1)}
    while True:
        print(words("reading.advice.prompt", last=len(numbered)), end=" ", file=sys.stderr, flush=True)
        typed = sys.stdin.readline().strip()
        if not typed:
            raise InputError(words("reading.advice.unanswered"))
        if typed in numbered:
            return numbered[typed]


def _show(advice: Advice, words: Translator) -> None:
    print(f"{advice.text}\n\n{advice.question}", file=sys.stderr)
    for number, choice in enumerate(advice.choices, start=1):
        print(f"\n  {number}. {choice.with_counts(words)}\n     {choice.understood}", file=sys.stderr)
    print(file=sys.stderr)


def _without_urls(argv: list[str]) -> list[str]:
    """A database's URL may hold a password."""
    from lifelaw.ingest.formats.database import is_url

    return ["URL" if is_url(argument) else argument for argument in argv]
