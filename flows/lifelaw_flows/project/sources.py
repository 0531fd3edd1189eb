"""Finding a data set's raw files and databases."""

import glob
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from lifelaw.ingest.formats.database import is_url
from lifelaw.ingest.sources import natural_order
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.project.environment import filled_in

# What editors, browsers and copying tools call a file that is not ready.
_UNFINISHED = re.compile(r"^~\$|(\.(part|partial|filepart|tmp|crdownload)|~)$", re.IGNORECASE)


@dataclass(frozen=True)
class FileStamp:
    size: int
    modified: float


def find_sources(project: Project, plan: Plan) -> list[str]:
    """The paths and database URLs that the data set's `files` stand for, each once, in the order of reading."""
    words = Translator(plan.options.lang)
    sources = [source for written in plan.files for source in _sources_of(project, written, words)]
    return list(dict.fromkeys(sources))


def _sources_of(project: Project, written: str, words: Translator) -> list[str]:
    names_one_file = not is_url(written) and (project.root / written).exists()
    pattern = written if names_one_file else filled_in(written, words)
    if is_url(pattern):
        return [_with_absolute_path(pattern, project.root)]
    files = _matching_files(project.root, pattern)
    if not files:
        # It may be a mistyped URL, with an account before the @.
        shown = re.sub(r":.*@.*", ":…", written)
        raise InputError(words("project.no_files", pattern=shown, config=project.config.name))
    return files


def _with_absolute_path(url: str, root: Path) -> str:
    """The URL, with the relative path of an SQLite file taken from the project's folder."""
    relative = re.fullmatch(r"(sqlite[\w+]*:///)([^/].*)", url)
    if relative is None:
        return url
    scheme, path = relative.groups()
    return f"{scheme}{root / path}"


def _matching_files(root: Path, pattern: str) -> list[str]:
    literal = glob.escape(pattern) if (root / pattern).exists() else pattern
    matches = glob.glob(literal, root_dir=root, recursive=True)  # noqa: PTH207
    paths = (root / match for match in sorted(matches, key=natural_order))
    return [str(path) for path in paths if path.is_file() and not _UNFINISHED.search(path.name)]


def last_modified(project: Project, plan: Plan) -> datetime | None:
    """When the newest file was written. None if the files cannot be found, or a database is among the sources."""
    try:
        sources = find_sources(project, plan)
        stamps = file_stamps(sources)
    except (InputError, OSError):
        return None
    if len(stamps) < len(sources):
        return None
    return datetime.fromtimestamp(max(stamp.modified for stamp in stamps.values()), UTC)


def file_stamps(sources: Sequence[str]) -> dict[str, FileStamp]:
    """The size and time of each source that is a file."""
    stats = {source: Path(source).stat() for source in sources if not is_url(source)}
    return {source: FileStamp(size=stat.st_size, modified=stat.st_mtime) for source, stat in stats.items()}
