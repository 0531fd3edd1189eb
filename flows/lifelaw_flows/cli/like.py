"""`--like`: the settings of a saved analysis, for the library's own commands."""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from lifelaw.support.errors import InputError

if TYPE_CHECKING:
    from lifelaw_flows.saved.reuse import Reused

_BY_HEADERS = "auto"


def add_like(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--like",
        metavar="NAME|auto",
        help="take the settings of this analysis, saved in lifelaw app (its name here, or its folder); "
        "auto reads the files as the saved one with the same headers was read",
    )
    parser.set_defaults(run=partial(_run_like, parser.get_default("run")))


def _run_like(run: Callable[[argparse.Namespace], int], arguments: argparse.Namespace) -> int:
    """Fills in the flags that were not given, says so, and runs the command."""
    if arguments.like is None:
        return run(arguments)
    from lifelaw.support.translation import Translator
    from lifelaw_flows.app.wording import flags_of

    reused = _reused(arguments.like, arguments.files)
    taken = {name: value for name, value in reused.options.items() if getattr(arguments, name, "absent") is None}
    vars(arguments).update(taken)
    words = Translator("ru" if arguments.lang == "ru" else "en")
    print(words("project.like.taken", name=reused.name, flags=flags_of(taken) or "—"), file=sys.stderr)
    if left_out := [f"--{name.replace('_', '-')}" for name in reused.left_out if getattr(arguments, name) is None]:
        print(words("project.like.left_out", flags=", ".join(left_out)), file=sys.stderr)
    return run(arguments)


def _reused(like: str, files: list[str]) -> "Reused":
    from lifelaw_flows.saved.reuse import reuse_reading, reuse_whole
    from lifelaw_flows.saved.shelf import FILE, Shelf, load_saved

    if "-" in files:
        raise InputError("--like looks at the files first, so it cannot take standard input. Give a file.")
    if Path(like, FILE).is_file():
        return reuse_whole(load_saved(Path(like).resolve()), files)
    if like != _BY_HEADERS:
        return reuse_whole(Shelf(Path()).named(like), files)
    if reused := reuse_reading(Shelf(Path()).all(), files):
        return reused
    raise InputError("No analysis under analyses/ has the headers of these files. Name one with --like NAME.")
