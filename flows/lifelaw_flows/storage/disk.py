"""Recognising a full disk, and keeping room to say so."""

import errno
import os
import shutil
from contextlib import suppress
from pathlib import Path

from lifelaw.support.storage import write_file
from lifelaw_flows.project.config import Project

# With less than this, a report or a write to Prefect's database is likely to fail.
_FULL_BYTES = 1 << 20
# Enough for the index and the unsent messages.
_RESERVE_BYTES = 1 << 19
_RESERVE = "reserve"


def says_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)


def is_full(root: Path) -> bool:
    return _free_bytes(root) < _FULL_BYTES


def manage_reserve(project: Project) -> None:
    """Holds some space while there is plenty, and gives it up when the disk is full."""
    reserve, free = project.state_folder / _RESERVE, _free_bytes(project.root)
    if free < _FULL_BYTES:
        reserve.unlink(missing_ok=True)
    elif free > 4 * _FULL_BYTES and not reserve.exists():
        with suppress(OSError):
            # Random, since some file systems compress.
            write_file(reserve, os.urandom(_RESERVE_BYTES))


def _free_bytes(root: Path) -> int:
    """The least free space among the folders that are written to, which may be on different disks."""
    folders = (root / ".lifelaw", root / "reports", root / "data" / "processed")
    return min((shutil.disk_usage(folder).free for folder in folders if folder.exists()), default=_FULL_BYTES)
