"""`analyses/<name>/`: an analysis with its files, its settings and its result. Each appears or changes whole."""

import json
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Literal

from filelock import FileLock

from lifelaw.ingest.formats.opening import RenamedFile
from lifelaw.ingest.sources import content_hash
from lifelaw.result.common import Record
from lifelaw.support.errors import InputError, check_format, suggest
from lifelaw.support.storage import PARTIAL, move, safe_name, write_file, write_folder
from lifelaw_flows.project.config import hide_state_from_git, state_folder
from lifelaw_flows.storage.manifest import Summary

FORMAT = 1
FILE = "analysis.json"
REPORT_FILES = ("result.json", "report.html", "set_aside.csv")
# The earlier state of an analysis goes by this prefix while the new one takes its place.
_REPLACED = ".replaced-"

# The header of each table, by the table's name.
Headers = dict[str, list[str]]


class SavedFile(Record):
    """A file's `name` as it was uploaded, its `path` within the analysis, and its SHA-256 `hash`."""

    name: str
    path: str
    hash: str


class SavedAnalysis(Record):
    """`analysis.json`. `options` are keys as in `lifelaw.toml`, and `report` tells this result from any other."""

    format: Literal[1] = 1
    name: str
    saved: datetime
    report: str
    origin: str
    files: list[SavedFile] = []
    headers: Headers
    options: dict[str, object]
    summary: Summary

    @property
    def folder(self) -> str:
        return safe_name(self.name)


class NameTaken(Exception):
    """Another analysis has this name, or one that gives the same folder."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.name = name


class Shelf:
    """The saved analyses of the project in `root`, which need have no `lifelaw.toml`."""

    def __init__(self, root: Path) -> None:
        self.root, self.folder = root, root / "analyses"

    def path(self, saved: SavedAnalysis) -> Path:
        return self.folder / saved.folder

    def listing(self) -> tuple[list[SavedAnalysis], list[str]]:
        """Those that open, the newest first, and the reason for each that does not."""
        if any(self.folder.glob(f"{_REPLACED}*")):
            with self._changing():
                pass
        found, faults = [], []
        for file in self.folder.glob(f"[!.]*/{FILE}"):
            try:
                found.append(load_saved(file.parent))
            except InputError as error:
                faults.append(str(error))
        return sorted(found, key=lambda saved: saved.saved, reverse=True), faults

    def all(self) -> list[SavedAnalysis]:
        return self.listing()[0]

    def named(self, name: str) -> SavedAnalysis:
        """The analysis of this name, or with this folder."""
        every = self.all()
        for saved in every:
            if saved.folder == safe_name(name):
                return saved
        if not every:
            raise InputError(f"{self.folder.absolute()} holds no saved analysis. Save one in: lifelaw app")
        raise InputError(f"There is no saved analysis '{name}'. {suggest(name, [saved.name for saved in every])}")

    def files_of(self, saved: SavedAnalysis) -> list[RenamedFile]:
        folder = self.path(saved).resolve()
        files = [RenamedFile((folder / file.path).resolve(), file.name) for file in saved.files]
        for file in files:
            if not (file.path.is_relative_to(folder) and file.path.is_file()):
                raise InputError(f"{folder}: its file {file.name} is missing. Put it back, or remove the analysis.")
        return files

    def save(self, saved: SavedAnalysis, files: Sequence[RenamedFile], report: Path, replace: bool = False) -> None:
        """Saves the analysis with its `files`, and the files in the folder of its `report`."""
        content = {name: (report / name).read_bytes() for name in REPORT_FILES if (report / name).exists()}
        listed: list[SavedFile] = []
        for number, file in enumerate(files, start=1):
            is_namesake = any(other.name.casefold() == file.name.casefold() for other in listed)
            path = f"files/{number}/{file.name}" if is_namesake else f"files/{file.name}"
            content[path] = file.path.read_bytes()
            listed.append(SavedFile(name=file.name, path=path, hash=content_hash(file)))
        content[FILE] = _as_json(saved.model_copy(update={"files": listed}))
        with self._changing():
            earlier = self._folder_like(saved.name)
            if earlier and not (replace and (earlier / FILE).exists()):
                raise NameTaken(saved.name)
            self._put_in_place(content, self.path(saved), earlier)

    def _put_in_place(self, content: Mapping[str, bytes], folder: Path, earlier: Path | None) -> None:
        if earlier is None:
            write_folder(folder, content)
            return
        staged, replaced = self.folder / f"{PARTIAL}new", self.folder / f"{_REPLACED}{earlier.name}"
        write_folder(staged, content)
        move(earlier, replaced)
        move(staged, folder)
        shutil.rmtree(replaced)

    def rename(self, saved: SavedAnalysis, name: str) -> None:
        renamed = saved.model_copy(update={"name": name})
        with self._changing():
            if self._folder_like(name) not in (None, self.path(saved)):
                raise NameTaken(name)
            move(self.path(saved), self.path(renamed))
            write_file(self.path(renamed) / FILE, _as_json(renamed))

    def remove(self, saved: SavedAnalysis) -> None:
        with self._changing():
            # Out of sight first, so that half an analysis is never listed.
            move(self.path(saved), self.folder / f"{PARTIAL}removed")
            shutil.rmtree(self.folder / f"{PARTIAL}removed")

    def _folder_like(self, name: str) -> Path | None:
        """The folder that this name would take, if it exists in any letter case, as on Windows."""
        wanted = safe_name(name).casefold()
        return next((path for path in self.folder.glob("*") if path.name.casefold() == wanted), None)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """Allows one change at a time, and first undoes any that a kill has cut short."""
        with FileLock(state_folder(self.root) / "analyses.lock"):
            hide_state_from_git(self.root)
            for replaced in self.folder.glob(f"{_REPLACED}*"):
                name = replaced.name.removeprefix(_REPLACED)
                if self._folder_like(name):
                    shutil.rmtree(replaced)
                else:
                    move(replaced, self.folder / name)
            for leftover in self.folder.glob(f"{PARTIAL}*"):
                with suppress(OSError):
                    shutil.rmtree(leftover)
            yield


def load_saved(folder: Path) -> SavedAnalysis:
    """The analysis in this folder. One whose folder was renamed or copied by hand goes by the folder's name."""
    try:
        stored = json.loads((folder / FILE).read_bytes())
        check_format(stored, FORMAT, folder / FILE)
        saved = SavedAnalysis.model_validate(stored)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(
            f"{folder / FILE}: not a saved analysis ({cause}). Restore it, or delete its folder."
        ) from None
    if safe_name(folder.name) != folder.name:
        raise InputError(f"{folder}: a saved analysis cannot have this name. Rename it to {safe_name(folder.name)}.")
    return saved if saved.folder == folder.name else saved.model_copy(update={"name": folder.name})


def _as_json(saved: SavedAnalysis) -> bytes:
    return saved.model_dump_json(indent=1).encode()
