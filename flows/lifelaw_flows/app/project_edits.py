"""Adding data sets and exports to a project. Comments in `lifelaw.toml` stay, and so does all of `data/raw/`."""

import codecs
import stat
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from fnmatch import fnmatch
from glob import has_magic
from itertools import count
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
from lifelaw_flows.project.config import Plan, Project, load_project, state_folder
from lifelaw_flows.project.config_file import FORMAT, read_project_file
from lifelaw_flows.project.sources import find_sources

_RAW = PurePosixPath("data/raw")


def add_dataset(
    config: Path, name: str, files: Sequence[RenamedFile], keys: Mapping[str, object], words: Translator
) -> None:
    """Its files get a new folder, so that its pattern takes in no others. The project is made if there is none."""
    root = config.parent
    root.mkdir(parents=True, exist_ok=True)
    with _changing(root) as copied:
        taken = read_project_file(config, words.lang).datasets if config.exists() else {}
        # An earlier data set's history would become this one's.
        if name in taken or (root / "reports" / safe_name(name)).exists():
            raise InputError(words("app.regular.name_taken", name=name))
        folder = _free_place(root / _RAW / safe_name(name), lambda path, number: f"{path.name}_{number}")
        places = [_copy(file, folder, copied) for file in files]

        table = {"files": f"{_RAW / folder.name}/*", **keys}

        def check(project: Project) -> None:
            _check_read(project, project.plan(name), places, words)
            for other in project.plans.values():
                if other.name != name and set(places) & set(_files_of(project, other)):
                    raise InputError(words("app.regular.swept", name=other.name))

        _rewrite(config, lambda text: _with_dataset(text, name, table), check)


def _with_dataset(text: str, name: str, table: Mapping[str, object]) -> str:
    document = tomlkit.parse(text)
    if isinstance(datasets := document.get("datasets"), InlineTable):
        datasets[name] = tomlkit.inline_table()
        datasets[name].update(table)
        return document.as_string()
    # At the very end, since after dotted keys tomlkit would put the table above keys that are not its own.
    ending = "\n" if text.endswith("\n") else "\n\n"
    return text + ending + tomlkit.dumps({"datasets": {name: table}})


def takes_exports(plan: Plan) -> bool:
    return not any(is_url(pattern) or "${" in pattern for pattern in plan.files)


def add_export(project: Project, plan: Plan, files: Sequence[RenamedFile], replaces: bool, words: Translator) -> None:
    """A file goes where a pattern of the data set finds it, or else is named in `files`.

    An export that `replaces` the earlier ones gets a new folder, and `files` then points there alone.
    """
    root = project.root
    with _changing(root) as copied:
        own = root / _RAW / plan.folder
        if replaces:
            folder = _free_place(own, lambda path, number: f"{path.name}_{number}")
            places, patterns = [_copy(file, folder, copied) for file in files], [f"{_RAW / folder.name}/*"]
        else:
            places = [_copy(file, _watched_folder(root, plan, file.name) or own, copied) for file in files]
            found = _files_of(project, plan)
            patterns = [place.relative_to(root).as_posix() for place in places if place not in found]

        def edit(text: str) -> str:
            document = tomlkit.parse(text)
            table = document["datasets"][plan.name]
            if isinstance(listed := table["files"], Array) and not replaces:
                listed.extend(patterns)
            else:
                table["files"] = patterns[0] if replaces else [*plan.files, *patterns]
            return document.as_string()

        if patterns:
            _rewrite(project.config, edit, lambda edited: _check_read(edited, edited.plan(plan.name), places, words))


@contextmanager
def _changing(root: Path) -> Iterator[list[Path]]:
    """One change at a time. If it fails, the copies that it made are taken back."""
    copied: list[Path] = []
    with FileLock(state_folder(root) / "edit.lock"):
        write_file(state_folder(root) / ".gitignore", b"*\n")
        try:
            yield copied
        except BaseException:
            for path in copied:
                path.unlink()
                with suppress(OSError):
                    path.parent.rmdir()
            raise


def _watched_folder(root: Path, plan: Plan, name: str) -> Path | None:
    for pattern in map(PurePosixPath, plan.files):
        folder = pattern.parent
        is_plain = folder.is_relative_to(_RAW) and ".." not in folder.parts and not has_magic(str(folder))
        if is_plain and has_magic(pattern.name) and fnmatch(name, pattern.name):
            return root / folder
    return None


def _free_place(wanted: Path, numbered: Callable[[Path, int], str]) -> Path:
    """Free in any letter case, since the project may be copied to Windows."""
    taken = {path.name.casefold() for path in wanted.parent.glob("*")}
    names = (wanted.name if number == 1 else numbered(wanted, number) for number in count(1))
    return wanted.with_name(next(name for name in names if name.casefold() not in taken))


def _copy(file: RenamedFile, folder: Path, copied: list[Path]) -> Path:
    wanted = folder / file.name
    if wanted.is_file() and content_hash(wanted) == content_hash(file):
        return wanted
    place = _free_place(wanted, lambda path, number: f"{path.stem}_{number}{path.suffix}")
    write_file(place, file.path.read_bytes())
    copied.append(place)
    return place


def _files_of(project: Project, plan: Plan) -> list[Path]:
    try:
        return [Path(source) for source in find_sources(project, plan)]
    except InputError:
        return []


def _check_read(project: Project, plan: Plan, places: Sequence[Path], words: Translator) -> None:
    if passed_over := set(places) - set(_files_of(project, plan)):
        raise InputError(words("app.regular.passed_over", file=min(passed_over).name))


def _rewrite(config: Path, edit: Callable[[str], str], check: Callable[[Project], None]) -> None:
    """The new text is tried beside the old, which it replaces only if it can be used."""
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
