"""The sources of one data set, as the user named them."""

import glob
import hashlib
import os
import re
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from lifelaw.ingest.audit import Audit
from lifelaw.ingest.cells.block import Cells
from lifelaw.ingest.formats import Source, shown_name
from lifelaw.ingest.formats.database import is_url
from lifelaw.support.errors import InputError


def is_file(source: Source) -> bool:
    return not isinstance(source, pd.DataFrame) and not is_url(source) and Path(source).is_file()


def natural_order(text: str) -> list[tuple[int, str]]:
    """Puts "pump 9" before "pump 10"."""
    return [
        (int(part[:30]), "") if part.isdecimal() else (-1, part) for part in re.split(r"(\d+)", text.casefold())
    ] + [(0, text)]


def content_hash(path: str | os.PathLike[str]) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def expand(given: Source | Sequence[Source]) -> list[Source]:
    """Patterns are expanded here too, since not every shell does it."""
    sources: list[Source] = []
    for source in given if isinstance(given, list | tuple) else [given]:
        if not isinstance(source, str | os.PathLike | pd.DataFrame):
            raise InputError(f"Give a path, a database URL or a DataFrame, not a {type(source).__name__}.")
        if isinstance(source, str) and not is_url(source) and not Path(source).exists():
            sources += sorted(glob.glob(source, recursive=True), key=natural_order) or [source]  # noqa: PTH207
        else:
            sources.append(source)
    if not sources:
        raise InputError("Give at least one file.")
    return sources


@dataclass(frozen=True, eq=False)
class NamedSource:
    """A source under a name of its own. A pipe is held as its bytes, so that it can be read again."""

    name: str
    source: Source | bytes
    path: str
    alone: bool
    # The sheets that have been unpacked, by the name of their workbook.
    workbooks: dict[str, list[Cells]] = field(default_factory=dict, compare=False, repr=False)


def named_once(sources: Sequence[Source], audit: Audit, copies_count: bool = True) -> list[NamedSource]:
    """Where `copies_count`, a byte-for-byte copy of an earlier file is left out, since it would double its units."""
    named: dict[str, Source] = {}
    seen: dict[str, str] = {}
    sizes = Counter(Path(source).stat().st_size for source in sources if is_file(source))
    for source in sources:
        name = shown_name(source)
        if name in named:
            name += f" ({len(named) + 1})"
        if copies_count and is_file(source) and sizes[Path(source).stat().st_size] > 1:
            original = seen.setdefault(content_hash(source), name)
            if original != name:
                audit.warn("same_file", file=name, original=original)
                continue
        named[name] = source
    return [
        NamedSource(name, _held(source), str(source) if is_file(source) else name, alone=len(named) == 1)
        for name, source in named.items()
    ]


def _held(source: Source) -> Source | bytes:
    if isinstance(source, pd.DataFrame) or is_url(source):
        return source
    if source == "-":
        return sys.stdin.buffer.read()
    return Path(source).read_bytes() if Path(source).is_fifo() or Path(source).is_char_device() else source


def dataset_name(source: Source) -> str:
    name = shown_name(source).rpartition(":")[2].removesuffix(".gz")
    return "stdin" if name == "standard input" else Path(name).stem or "data"
