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
    sources = []
    words = Translator(plan.options.lang)
    for written in plan.files:
        is_one_file = not is_url(written) and (project.root / written).exists()
        pattern = written if is_one_file else filled_in(written, words)
        if is_url(pattern):
            relative = re.fullmatch(r"(sqlite[\w+]*:///)([^/].*)", pattern)
            sources.append(f"{relative[1]}{project.root / relative[2]}" if relative else pattern)
            continue
        found = _matching_files(project.root, pattern)
        if not found:
            # It may be a mistyped URL, with an account before the @.
            shown = re.sub(r":.*@.*", ":…", written)
            raise InputError(words("project.no_files", pattern=shown, config=project.config.name))
        sources += found
    return list(dict.fromkeys(sources))


def _matching_files(root: Path, pattern: str) -> list[str]:
    literal = glob.escape(pattern) if (root / pattern).exists() else pattern
    matches = glob.glob(literal, root_dir=root, recursive=True)  # noqa: PTH207
    paths = (root / match for match in sorted(matches, key=natural_order))
    return [str(path) for path in paths if path.is_file() and not _UNFINISHED.search(path.name)]


def last_modified(project: Project, plan: Plan) -> datetime | None:
    """Of the newest file. None if there is none to tell by, or a database is among the sources."""
    try:
        sources = find_sources(project, plan)
        stamps = file_stamps(sources)
    except (InputError, OSError):
        return None
    if len(stamps) < len(sources):
        return None
    return datetime.fromtimestamp(max(stamp.modified for stamp in stamps.values()), UTC)


def file_stamps(sources: Sequence[str]) -> dict[str, FileStamp]:
    stats = {source: Path(source).stat() for source in sources if not is_url(source)}
    return {source: FileStamp(size=stat.st_size, modified=stat.st_mtime) for source, stat in stats.items()}
