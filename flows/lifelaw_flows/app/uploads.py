"""The files that a visitor sends or names. Uploads are kept in a private temporary folder under generated names."""

import re
import secrets
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath
from typing import IO

from filelock import FileLock

from lifelaw.ingest.formats.opening import RenamedFile
from lifelaw.ingest.sources import natural_order
from lifelaw.support.storage import plain_name, safe_name

MOST_MEGABYTES = 200
MOST_BYTES = MOST_MEGABYTES << 20
MOST_FILES = 200
_PREFIX = "lifelaw-app-"
_LOCK = "in-use.lock"
_LONGEST_NAME = 100  # characters of two bytes each still fit a file system's 255
# What Windows bars from names; and $, which in lifelaw.toml would call for a variable.
_BARRED = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*$\ud800-\udfff]')


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A private folder that is removed at the end. Any that a killed process left behind is removed first."""
    for lock in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*/{_LOCK}"):
        with suppress(OSError):
            with FileLock(lock, blocking=False):
                pass
            shutil.rmtree(lock.parent)
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
    try:
        with FileLock(folder / _LOCK):
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def new_name() -> str:
    return secrets.token_hex(8)


def keep(folder: Path, sent: Sequence[tuple[str, IO[bytes]]]) -> list[RenamedFile]:
    """Writes the files into a new folder, all or none, and gives them in the order in which a project reads them."""
    files = []
    try:
        folder.mkdir(exist_ok=True)
        for name, content in sent:
            file = RenamedFile(folder / new_name(), file_name(name))
            with file.path.open("wb") as target:
                shutil.copyfileobj(content, target)
            files.append(file)
    except OSError:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return sorted(files, key=lambda file: natural_order(file.name))


def file_name(sent: str) -> str:
    """The sender's name for a file, as far as it could be one under `data/raw/` on any system."""
    name = _BARRED.sub("_", PureWindowsPath(sent).name)
    name = name[-_LONGEST_NAME:].strip(" .~") or "data"
    is_device = safe_name(name) != plain_name(name)
    return f"_{name}" if is_device else name


def file_within(folder: Path, steps: tuple[str, ...]) -> Path | None:
    """The file that the steps lead to, unless it is hidden, or a step or a link leads out of the folder."""
    for step in steps:
        if step.startswith((".", "/")) or set(step) & set("\\:\0"):
            return None
    try:
        file = folder.joinpath(*steps).resolve(strict=True)
    except (OSError, RuntimeError):
        return None
    if file.is_relative_to(folder.resolve()) and file.is_file():
        return file
    return None
