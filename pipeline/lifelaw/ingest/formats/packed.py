"""gzip files and zip archives. One that unpacks past the limit is refused before its rows take any memory."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from lifelaw.ingest import limits
from lifelaw.ingest.audit import Audit
from lifelaw.ingest.questions import quoted, refusal
from lifelaw.support.errors import InputError

_SCANNED_BYTES = 1 << 22
_TEXT = r"\.(csv|tsv|tab|txt|dat|jsonl?|ndjson)$"
# These are read by jumping about, which a packed stream does very slowly.
_READ_WHOLE = r"\.(xls[xmb]?|ods|parquet|gz|zip)$"
_SYSTEM_FILE = r"(^|/)(__MACOSX/|\.|~\$|Thumbs\.db$)"
_DESCRIPTION = r"(^|/)(read_?me|licen[cs]e|notice|changelog|описание)[^/]*$"


@dataclass(frozen=True)
class Member:
    name: str
    file: IO[bytes]
    size: int  # as packed
    has_siblings: bool


def gzip_blocks(file: IO[bytes], size: int, name: str, block_bytes: int) -> Iterator[bytes]:
    """A gzip file does not tell its true size, so the first block that shrank suspiciously has it measured whole."""
    unpacked, position, measured = 0, 0, False
    try:
        with gzip.GzipFile(fileobj=file) as stream:
            while block := stream.read(block_bytes):
                unpacked += len(block)
                limits.check_unpacked(unpacked, size, name)
                position, before = file.tell(), position
                if not measured and len(block) > limits.PACKING_RATIO * (position - before):
                    _measure(file, size, name)
                    file.seek(position)
                    measured = True
                yield block
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise InputError(f"{name}: the gzip file is damaged or cut short ({error}). Copy it again.") from None


def _measure(file: IO[bytes], size: int, name: str) -> None:
    file.seek(0)
    with gzip.GzipFile(fileobj=file) as stream:
        while stream.read(_SCANNED_BYTES):
            limits.check_unpacked(stream.tell(), size, name)


def members(file: IO[bytes], size: int, name: str, audit: Audit) -> Iterator[Member]:
    """The tables in a zip. Nothing is written to disk, so a member's path can do no harm."""
    lang = audit.words.lang
    try:
        archive = zipfile.ZipFile(file)
        tables = _tables(archive, name, audit)
        limits.check_unpacked(sum(member.file_size for member in tables), size, name)
        limits.refuse_past(len(tables), limits.ZIP_MEMBERS, "tables in a zip", name, "Join them into fewer files.")
        for member in tables:
            if re.search(_READ_WHOLE, member.filename, re.IGNORECASE):
                limits.refuse_past(
                    member.file_size, limits.WHOLE_FILE_BYTES, "unpacked bytes", name, "Unpack it first."
                )
                yield Member(_name(member), io.BytesIO(archive.read(member)), member.compress_size, len(tables) > 1)
                continue
            # Damage shows only at a member's end, which must not be after its rows were believed.
            with archive.open(member) as stream:
                while stream.read(_SCANNED_BYTES):
                    pass
                stream.seek(0)
                yield Member(_name(member), stream, member.compress_size, len(tables) > 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise refusal(lang, "bad_zip", file=name, error=str(error)) from None


def _tables(archive: zipfile.ZipFile, name: str, audit: Audit) -> list[zipfile.ZipInfo]:
    files = [
        member for member in archive.infolist() if not member.is_dir() and not re.search(_SYSTEM_FILE, member.filename)
    ]
    tables: dict[tuple[int, int], zipfile.ZipInfo] = {}
    others = []
    for member in sorted(files, key=_name):
        is_table = re.search(f"{_TEXT}|{_READ_WHOLE}", member.filename, re.IGNORECASE)
        if not is_table or re.search(_DESCRIPTION, _name(member), re.IGNORECASE):
            others.append(_name(member))
        elif (original := tables.setdefault((member.CRC, member.file_size), member)) is not member:
            audit.warn("same_file", file=_name(member), original=_name(original))
    if not tables:
        raise refusal(audit.words.lang, "no_tables", file=name)
    if others:
        audit.warn("other_members", file=name, names=quoted(others))
    return list(tables.values())


def _name(member: zipfile.ZipInfo) -> str:
    """Russian Windows writes names in cp866, which a zip cannot declare."""
    declared_utf8 = member.flag_bits & 0x800
    if declared_utf8 or member.filename.isascii():
        return member.filename
    written = member.filename.encode("cp437", "replace")
    try:
        return written.decode()
    except UnicodeDecodeError:
        return written.decode("cp866")
