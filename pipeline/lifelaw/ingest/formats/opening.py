"""From a file, a database or a DataFrame to cells. A file's format is told by its first bytes, not by its name."""

import io
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, TypeAlias

import pandas as pd

from lifelaw.ingest.audit import Audit
from lifelaw.ingest.cells.block import Cells
from lifelaw.ingest.formats import database, packed, structured, text, workbook
from lifelaw.ingest.formats.shortcuts import Shortcuts
from lifelaw.ingest.questions import refusal
from lifelaw.options import Options
from lifelaw.support.errors import InputError


@dataclass(frozen=True)
class RenamedFile:
    """A file that goes by another `name` than the one it is kept under, as an upload does."""

    path: Path
    name: str

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return self.name


Source: TypeAlias = str | Path | RenamedFile | pd.DataFrame
# One table, in pieces that each fit in memory. Only the first has the header.
Pieces = Iterator[Cells]

_SAMPLE_BYTES = 1 << 21
_ZIP, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# PDF, RTF, PNG, JPEG, GIF and TIFF.
_DOCUMENTS = (b"%PDF-", b"{\\rtf", b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*")


@dataclass(frozen=True)
class Opening:
    """How to open a source. `content` tells which sheets hold records; for a `sample`, the first piece is small."""

    options: Options
    audit: Audit
    content: Callable[[Cells], workbook.SheetContent | None]
    sample: bool = False
    shortcuts: Shortcuts | None = None
    workbooks: dict[str, list[Cells]] = field(default_factory=dict)


def shown_name(source: Source) -> str:
    if isinstance(source, pd.DataFrame):
        return "DataFrame"
    if isinstance(source, RenamedFile):
        return source.name
    if database.is_url(source):
        return database.without_secrets(str(source))
    return "standard input" if source == "-" else Path(source).name


def tables_in(source: Source | bytes, name: str, opening: Opening) -> Iterator[Pieces]:
    if isinstance(source, pd.DataFrame):
        yield structured.frame_pieces(source, name, "DataFrame")
    elif isinstance(source, bytes):
        yield from _tables_in_file(io.BytesIO(source), len(source), name, opening)
    elif database.is_url(source):
        opening.audit.options_used.add("query")
        yield database.query_pieces(str(source), name, opening.options.query)
    else:
        try:
            file = Path(source).open("rb")  # noqa: SIM115
        except (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError) as error:
            raise InputError(f"{source}: {error.strerror}. Give the path of a file that can be read.") from None
        with file:
            yield from _tables_in_file(file, Path(source).stat().st_size, name, opening)


def _tables_in_file(file: IO[bytes], size: int, name: str, opening: Opening, nested: bool = False) -> Iterator[Pieces]:
    """`size` is what the file takes as it came, against which its unpacked size is held."""
    start = file.read(16)
    is_archive = start.startswith(_ZIP) and zipfile.is_zipfile(file) and not workbook.is_workbook(file)
    file.seek(0)
    if is_archive and nested:
        raise InputError(f"{name} is a zip inside a zip. Unpack it first.")
    if is_archive:
        for member in packed.members(file, size, name, opening.audit):
            for pieces in _tables_in_file(member.file, member.size, f"{name} [{member.name}]", opening, nested=True):
                yield (_as_member(cells, member) for cells in pieces)
    elif start.startswith((_ZIP, _OLD_WORKBOOK)):
        sheets = _sheets(file, size, name, opening)
        opening.audit.options_used.add("sheet")
        if not opening.options.sheet:
            sheets = workbook.chosen(sheets, name, opening.content, opening.audit)
        yield from (iter([replace(sheet, has_siblings=len(sheets) > 1)]) for sheet in sheets)
    elif start.startswith(b"PAR1"):
        yield structured.parquet_pieces(file, name, opening.shortcuts or Shortcuts())
    elif start.startswith(_DOCUMENTS):
        raise refusal(opening.options.lang, "document", file=name)
    elif start.startswith(b"SQLite format"):
        raise InputError(f"{name} is a database. Give it as sqlite:///{name} with --query 'SELECT ...'.")
    else:
        opening.audit.options_used.add("encoding")
        block_bytes = _SAMPLE_BYTES if opening.sample else text.PIECE_BYTES
        if start.startswith(b"\x1f\x8b"):
            blocks = packed.gzip_blocks(file, size, name, block_bytes)
        else:
            blocks = iter(lambda: file.read(block_bytes), b"")
        yield text.pieces(blocks, name, opening.options, opening.shortcuts or Shortcuts(), opening.audit)


def _sheets(file: IO[bytes], size: int, name: str, opening: Opening) -> list[Cells]:
    """Unpacking a workbook is slow, and it may be read in several ways."""
    loaded = opening.workbooks.get(name, [])
    wanted = [sheet for title in opening.options.sheet for sheet in loaded if sheet.member == title]
    if loaded and len(wanted) == len(opening.options.sheet):
        return wanted or loaded
    sheets = workbook.sheets(file, size, name, opening.options)
    if not opening.options.sheet:
        opening.workbooks[name] = sheets
    return sheets


def _as_member(cells: Cells, member: packed.Member) -> Cells:
    path = f"{member.name}/{cells.member}" if cells.member else member.name
    return replace(cells, member=path, has_siblings=cells.has_siblings or member.has_siblings)
