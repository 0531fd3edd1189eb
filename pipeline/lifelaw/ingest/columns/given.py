"""The columns that the user names, in `--column`, `--by` and `--where`."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import PurePath

from lifelaw.ingest.cells.block import Cells
from lifelaw.ingest.cells.vocabulary import heading, plain
from lifelaw.ingest.questions import refusal
from lifelaw.options import Options
from lifelaw.support.errors import suggest

# The roles whose columns are joined into one by +. In a log of repairs, `time` is a moment too.
MOMENT_ROLES = ("installed", "failed_on", "last_seen", "down", "up", "month", "date", "reported", "produced")
NAME_ROLES = ("unit", "order")
_LONGEST_HEADER = 200
_LETTER = re.compile(r"[^\W\d_]")
_JOINT = re.compile(r"[,+]")


@dataclass(frozen=True)
class Assignment:
    """One `--column`. With no `file` it holds for all, and with no `header` it leaves the role unfilled."""

    written: str
    file: str
    role: str
    header: str


def names_table(file: str, cells: Cells, path: str) -> bool:
    """`file` may be a file's name, a sheet's or a zip member's, the end of a path, or a pattern of one."""
    wanted = file.replace("\\", "/").removeprefix("./").casefold()
    steps = PurePath(path.replace("\\", "/")).parts + PurePath(cells.member).parts
    own, depth = len(PurePath(cells.member).parts) + 1, len(PurePath(wanted).parts)
    ends = [PurePath(*steps[max(end - depth, 0) : end]) for end in range(len(steps) - own + 1, len(steps) + 1)]
    names = [cells.name, *(end.as_posix() for end in ends), *(end.stem for end in ends)]
    return any(name.casefold() == wanted or fnmatchcase(name.casefold(), wanted) for name in names)


def assignments(options: Options) -> list[Assignment]:
    found = []
    for written in options.column:
        scoped, equals, header = written.partition("=")
        file, _, role = (piece.strip() for piece in scoped.rpartition(":"))
        same = {"event": "status", "failed_on": "time" if options.repairable else role}
        found.append(Assignment(written, file, same.get(role, role) if equals else "", header.strip()))
    return found


def check_roles(options: Options, known: Collection[str]) -> None:
    for given in assignments(options):
        if given.role not in known:
            remedy = suggest(given.role or given.written, sorted(known))
            raise refusal(options.lang, "unknown_role", written=given.written, remedy=remedy)


def options_for(cells: Cells, path: str, options: Options) -> tuple[Options, list[Assignment]]:
    """The options as they hold for one table, and the assignments that were meant for it alone."""
    own = [given for given in assignments(options) if given.file and names_table(given.file, cells, path)]
    own_roles = {given.role for given in own}
    general = [given for given in assignments(options) if not given.file and given.role not in own_roles]
    return replace(options, column=tuple(f"{given.role}={given.header}" for given in (*general, *own))), own


def given_roles(options: Options) -> dict[str, list[str]]:
    given: dict[str, list[str]] = {}
    for assignment in assignments(options):
        headers = given.setdefault(assignment.role, [])
        if assignment.header:
            headers.append(assignment.header)
    return given


def named_columns(row: Sequence[str], options: Options) -> int:
    """How many different things the cells of a row name, were it the header."""
    headers = [options.by or "", *(assignment.header for assignment in assignments(options))]
    wanted = {plain(piece) for header in headers for piece in (header, *_JOINT.split(header))}
    texts = {text.strip() for text in row if len(text) < _LONGEST_HEADER}
    if not any(map(str.isdigit, "".join(wanted))):
        texts = set(filter(_LETTER.search, texts))
    return len({plain(text) if plain(text) in wanted else heading(text).concept for text in texts} - {None, ""})


def locate(header: str, texts: Sequence[str], name: str, lang: str) -> list[int]:
    """The column of this header, or #3 for the third; or the columns of several with commas or + between them."""
    if found := _one_column(header, texts, name, lang):
        return found
    # A header may hold such a sign of its own, so the longest first one is tried first.
    for joint in reversed(list(_JOINT.finditer(header))):
        first = _one_column(header[: joint.start()], texts, name, lang)
        if first and (rest := locate(header[joint.end() :], texts, name, lang)):
            return first + rest
    return []


def _one_column(header: str, texts: Sequence[str], name: str, lang: str) -> list[int]:
    for spelling in (str.strip, plain):
        wanted = spelling(header)
        found = [position for position, text in enumerate(texts) if wanted and spelling(text) == wanted]
        if len(found) > 1:
            raise refusal(lang, "same_header", file=name, count=len(found), column=header)
        if found:
            return found
        place = re.fullmatch(r"#(\d+)", header.strip())
        if place and 1 <= int(place[1]) <= len(texts):
            return [int(place[1]) - 1]
    return []
