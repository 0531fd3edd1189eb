"""Adding and changing the data sets of a project. Comments in `lifelaw.toml` stay, and so does all of `data/raw/`."""

import codecs
import stat
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from fnmatch import fnmatch
from functools import partial
from glob import has_magic
from pathlib import Path, PurePosixPath

import tomlkit
from filelock import FileLock
from tomlkit.items import Array, InlineTable

from lifelaw.ingest.formats.database import is_url
from lifelaw.ingest.formats.opening import RenamedFile
from lifelaw.ingest.sources import content_hash
from lifelaw.support.errors import InputError
from lifelaw.support.storage import safe_name, write_file
from lifelaw.support.translation import Translator
from lifelaw_flows.project.config import Plan, Project, hide_state_from_git, load_project, state_folder
from lifelaw_flows.project.config_file import FORMAT, read_project_file
from lifelaw_flows.project.sources import find_sources

_RAW = PurePosixPath("data/raw")


def add_dataset(
    config: Path, name: str, files: Sequence[RenamedFile], keys: Mapping[str, object], words: Translator
) -> None:
    """Adds a data set with these `keys` to `lifelaw.toml`, which is made if there is none.

    The files are copied into a new folder, so that the data set's pattern takes in no others.
    """
    root = config.parent
    root.mkdir(parents=True, exist_ok=True)
    with _changing(root) as copied:
        taken = read_project_file(config, words.lang).datasets if config.exists() else {}
        # An earlier data set's history would become this one's.
        if name in taken or (root / "reports" / safe_name(name)).exists():
            raise InputError(words("app.regular.name_taken", name=name))
        pattern, places = _copy_to_new_folder(files, root / _RAW / safe_name(name), copied)
        table = {"files": pattern, **keys}

        def check(project: Project) -> None:
            _check_found(project, project.plan(name), places, words)
            for other in (*project.plans.values(), *project.retired.values()):
                if other.name != name and set(places) & set(_files_of(project, other)):
                    raise InputError(words("app.regular.swept", name=other.name))

        _rewrite(config, lambda text: _with_dataset(text, name, table), check)


def _with_dataset(text: str, name: str, table: Mapping[str, object]) -> str:
    """The text of `lifelaw.toml` with one more data set."""
    document = tomlkit.parse(text)
    datasets = document.get("datasets")
    if isinstance(datasets, InlineTable):
        datasets[name] = tomlkit.inline_table()
        datasets[name].update(table)
        return document.as_string()
    # At the very end, since after dotted keys tomlkit would put the table above keys that are not its own.
    ending = "\n" if text.endswith("\n") else "\n\n"
    return text + ending + tomlkit.dumps({"datasets": {name: table}})


def set_keys(config: Path, name: str, keys: Mapping[str, object]) -> None:
    """Sets these keys of a data set. None takes one away."""
    with _changing(config.parent):
        _rewrite(config, partial(_with_keys, name=name, keys=keys), lambda project: None)


def _with_keys(text: str, name: str, keys: Mapping[str, object]) -> str:
    document = tomlkit.parse(text)
    table = document["datasets"][name]
    for key, value in keys.items():
        dashed = key.replace("_", "-")
        written = dashed if dashed in table else key
        if value is not None:
            table[written] = value
        elif written in table:
            del table[written]
    return document.as_string()


def takes_exports(plan: Plan) -> bool:
    """Whether files can be added to the data set: it reads no database, and no path from the environment."""
    return not any(is_url(pattern) or "${" in pattern for pattern in plan.files)


def add_export(project: Project, plan: Plan, files: Sequence[RenamedFile], replaces: bool, words: Translator) -> None:
    """Copies a new export under `data/raw/`, and makes the data set read it.

    A file goes where a pattern of the data set finds it, or else is named in `files`. An export that `replaces` the
    earlier ones gets a new folder, and `files` then points there alone. Its rows are others, so none is left out.
    """
    root = project.root
    own_folder = root / _RAW / plan.folder
    with _changing(root) as copied:
        if replaces:
            pattern, places = _copy_to_new_folder(files, own_folder, copied)
            edit = partial(_with_keys, name=plan.name, keys={"files": pattern, "leave_out": None})
        else:
            places = [_copy(file, _watched_folder(root, plan, file.name) or own_folder, copied) for file in files]
            found = _files_of(project, plan)
            unfound = [place.relative_to(root).as_posix() for place in places if place not in found]
            if not unfound:
                return
            edit = partial(_with_files_added, plan=plan, patterns=unfound)
        _rewrite(project.config, edit, lambda edited: _check_found(edited, edited.plan(plan.name), places, words))


def _with_files_added(text: str, plan: Plan, patterns: Sequence[str]) -> str:
    document = tomlkit.parse(text)
    table = document["datasets"][plan.name]
    if isinstance(table["files"], Array):  # Extended in place, it keeps its comments and its layout.
        table["files"].extend(patterns)
    else:
        table["files"] = [*plan.files, *patterns]
    return document.as_string()


@contextmanager
def _changing(root: Path) -> Iterator[list[Path]]:
    """Allows one change of the project at a time. Files that are added to the list go again if the change fails."""
    copied: list[Path] = []
    with FileLock(state_folder(root) / "edit.lock"):
        hide_state_from_git(root)
        try:
            yield copied
        except BaseException:
            for path in copied:
                path.unlink()
                with suppress(OSError):
                    path.parent.rmdir()
            raise


def _watched_folder(root: Path, plan: Plan, name: str) -> Path | None:
    """A folder under `data/raw/` in which one of the data set's patterns would find a file of this name."""
    for pattern in map(PurePosixPath, plan.files):
        folder = pattern.parent
        if not folder.is_relative_to(_RAW) or ".." in folder.parts or has_magic(str(folder)):
            continue
        if has_magic(pattern.name) and fnmatch(name, pattern.name):
            return root / folder
    return None


def _free_place(folder: Path, stem: str, suffix: str = "") -> Path:
    """A path in the folder under this name, numbered if the name is taken in any letter case, as on Windows."""
    taken = {path.name.casefold() for path in folder.glob("*")}
    name, number = f"{stem}{suffix}", 1
    while name.casefold() in taken:
        number += 1
        name = f"{stem}_{number}{suffix}"
    return folder / name


def _copy_to_new_folder(files: Sequence[RenamedFile], wanted: Path, copied: list[Path]) -> tuple[str, list[Path]]:
    """Copies the files into a new folder named like `wanted`. Gives the pattern that finds them, and their paths."""
    folder = _free_place(wanted.parent, wanted.name)
    return f"{_RAW / folder.name}/*", [_copy(file, folder, copied) for file in files]


def _copy(file: RenamedFile, folder: Path, copied: list[Path]) -> Path:
    """Copies the file into the folder, unless it is already there, and gives its path. Nothing is overwritten."""
    wanted = folder / file.name
    if wanted.is_file() and content_hash(wanted) == content_hash(file):
        return wanted
    place = _free_place(folder, wanted.stem, wanted.suffix)
    write_file(place, file.path.read_bytes())
    copied.append(place)
    return place


def _files_of(project: Project, plan: Plan) -> list[Path]:
    try:
        return [Path(source) for source in find_sources(project, plan)]
    except InputError:
        return []


def _check_found(project: Project, plan: Plan, places: Sequence[Path], words: Translator) -> None:
    """Refuses files that the data set would pass over, such as one named like an unfinished download."""
    if passed_over := set(places) - set(_files_of(project, plan)):
        raise InputError(words("app.regular.passed_over", file=min(passed_over).name))


def _rewrite(config: Path, edit: Callable[[str], str], check: Callable[[Project], None]) -> None:
    """Edits `lifelaw.toml`, keeping its line ends, byte-order mark and permissions.

    The new text is tried in a file beside the old, which it replaces only if it loads and passes the `check`.
    """
    old = config.read_bytes() if config.exists() else f"format = {FORMAT}\n".encode()
    text = edit(old.decode("utf-8-sig").replace("\r\n", "\n"))
    if b"\r\n" in old:
        text = text.replace("\n", "\r\n")
    new = text.encode("utf-8-sig" if old.startswith(codecs.BOM_UTF8) else "utf-8")
    mode = stat.S_IMODE(config.stat().st_mode) if config.exists() else 0o666
    trial = config.with_name(f".trial-{config.name}")
    try:
        write_file(trial, new, mode)
        check(load_project(trial))
    except InputError as error:
        raise InputError(str(error).replace(trial.name, config.name)) from None
    finally:
        trial.unlink(missing_ok=True)
    write_file(config.resolve(), new, mode)
