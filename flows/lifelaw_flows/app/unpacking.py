"""How much an upload unpacks to. The reader bounds only the ratio, which lets a large archive fill the memory."""

import gzip
import zipfile
import zlib
from contextlib import suppress
from typing import IO

MOST_GIGABYTES = 1
MOST_BYTES = MOST_GIGABYTES << 30
_BLOCK_BYTES = 1 << 22
# A workbook in a zip is the deepest that the reader goes.
_DEPTH = 2


def unpacked_bytes(file: IO[bytes], depth: int = _DEPTH) -> int:
    """The size of a zip's, a workbook's or a gzip file's content, counted no further than the limit. 0 for others."""
    start, size = file.read(2), 0
    file.seek(0)
    with suppress(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError):  # The reader names the damage.
        if start == b"\x1f\x8b":
            with gzip.GzipFile(fileobj=file, mode="rb") as stream:
                while size <= MOST_BYTES and (block := stream.read(_BLOCK_BYTES)):
                    size += len(block)
        elif start == b"PK":
            archive = zipfile.ZipFile(file)
            # A member never yields more than the size that it declares.
            size = sum(member.file_size for member in archive.infolist())
            for member in archive.infolist():
                if depth > 1 and size <= MOST_BYTES:
                    size += _within_member(archive, member, depth - 1)
    file.seek(0)
    return size


def _within_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, depth: int) -> int:
    with suppress(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError), archive.open(member) as stream:
        return unpacked_bytes(stream, depth)
    return 0
