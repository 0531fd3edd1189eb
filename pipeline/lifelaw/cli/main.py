"""The parser of all commands, and the exit status of each kind of fault.

Each command module has `register(commands)`, which adds its parsers and sets `run`, a function from the parsed
arguments to the exit status. Libraries are imported inside `run`, so that `--help` loads none of them.
"""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Callable, Sequence

from lifelaw.cli import analyze, calculators, check, plan, terms
from lifelaw.cli.flags import Commands
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator

# New objects are searched after so many are made; their survivors after so many such searches; and all after so many.
_COLLECTION_THRESHOLDS = (100_000, 25, 4)
# The arguments that take any number of words, and so may go on after an option.
_LISTS = ("files", "params")


def main(argv: Sequence[str] | None = None, more_commands: Sequence[Callable[[Commands], None]] = ()) -> int:
    """Without `argv` it is the process's own command, and may tune the process."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    if argv is None:
        argv = sys.argv[1:]
        _collect_garbage_seldom()
    arguments = _parsed(command_parser(more_commands), list(argv))
    words = Translator("ru" if getattr(arguments, "lang", None) == "ru" else "en")
    try:
        return int(arguments.run(arguments))
    except InputError as error:
        print(f"lifelaw: {words.error(str(error))}", file=sys.stderr)
        return 2
    except MemoryError:
        print(f"lifelaw: {words('reading.out_of_memory')}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        # Python flushes stdout again at exit, which would print a second error.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        print(f"lifelaw: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def _collect_garbage_seldom() -> None:
    """The libraries make a million objects that live to the end. Searching them would take a sixth of a short run."""
    gc.set_threshold(*_COLLECTION_THRESHOLDS)
    atexit.register(gc.freeze)


def _parsed(parser: argparse.ArgumentParser, argv: list[str]) -> argparse.Namespace:
    """Files may stand anywhere among the options, which argparse alone does not allow under a subcommand."""
    arguments, left_over = parser.parse_known_args(argv, argparse.Namespace(argv=argv))
    lists = [getattr(arguments, name) for name in _LISTS if name in arguments]
    unknown = [word for word in left_over if not lists or (word.startswith("-") and word != "-")]
    if unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    if left_over:
        lists[0].extend(left_over)
    return arguments


def command_parser(more_commands: Sequence[Callable[[Commands], None]] = ()) -> argparse.ArgumentParser:
    from importlib.metadata import version

    parser = argparse.ArgumentParser(prog="lifelaw", description="Turn failure records into a reliability report.")
    parser.add_argument("--version", action="version", version=f"lifelaw {version('lifelaw')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for register in (
        analyze.register,
        check.register,
        terms.register,
        *more_commands,
        calculators.register,
        plan.register,
    ):
        register(commands)
    return parser
