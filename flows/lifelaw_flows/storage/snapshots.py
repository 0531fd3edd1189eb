"""Snapshots from run to run. The digest of the files read so far is kept, so that a new day costs one file."""

import time
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path

from lifelaw.ingest.audit import Audit
from lifelaw.ingest.dataset import Dataset
from lifelaw.ingest.formats.database import is_url
from lifelaw.ingest.reader import with_advice
from lifelaw.ingest.records import stored_digest
from lifelaw.ingest.records.streaming import Digest, read_streamed
from lifelaw.ingest.sources import NamedSource, content_hash
from lifelaw.options import Options
from lifelaw.options.reading import ReadingOptions
from lifelaw.support.parallel import Mapper
from lifelaw.support.storage import write_file

_FILE = "snapshots.parquet"
# File systems keep times coarsely, so a file this fresh could change again under the same stamp.
_FRESH_SECONDS = 2


class SnapshotStore:
    """In a data set's folder of processed records. Its label has each file's name, hash and stamp, by its path."""

    def __init__(self, folder: Path, options: Options) -> None:
        self.path, self.options = folder / _FILE, options
        self._settings = {"lifelaw": version("lifelaw"), "lang": options.lang, **options.given(ReadingOptions)}
        self._label = stored_digest.label_of(self.path)
        self._files: dict[str, dict[str, object]] = {}
        self._digest = Digest()

    def content_hash(self, source: str) -> str:
        """A file whose size and times are as they were is not opened."""
        if source not in self._files:
            stat, known = Path(source).stat(), self._label.get("files", {}).get(source, {})
            stamp = [stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns]
            fresh = abs(time.time() - stat.st_ctime) < _FRESH_SECONDS
            found = known["hash"] if known.get("stamp") == stamp else content_hash(source)
            self._files[source] = {"hash": found, "stamp": None if fresh else stamp}
        return str(self._files[source]["hash"])

    def read(self, sources: Sequence[str], name: str, mapper: Mapper) -> Dataset:
        """All is read again if the options differ, or a file that was read before has changed or gone."""
        unread: list[NamedSource] = []

        def reading(named: Sequence[NamedSource], options: Options, audit: Audit) -> Dataset:
            now = {
                each.path: (each.name, self.content_hash(each.path)) for each in named if not is_url(str(each.source))
            }
            if self._holds_part_of(now) and len(now) == len(named):
                self._digest = stored_digest.load(self.path)
            for path, (own_name, _) in now.items():
                self._files[path]["name"] = own_name
            unread.extend(each for each in named if each.name not in self._digest.tables)
            return read_streamed(named, options, audit, name, mapper, self._digest)

        return with_advice(reading, sources, self.options, sampled=unread)

    def _holds_part_of(self, now: Mapping[str, tuple[str, str]]) -> bool:
        files = self._label.get("files", {})
        unchanged = (now.get(path) == (file["name"], file["hash"]) for path, file in files.items() if file["digested"])
        return self._label.get("settings") == self._settings and all(unchanged)

    def save(self) -> None:
        """Once it is known that the files kept still while they were read."""
        kinds = {name: {it.file.layout for it in own} for name, own in self._digest.tables.items()}
        if len(kinds) > len(self._files):
            return  # only a query shows what a database holds now
        files = {
            path: file | {"digested": "snapshots" in kinds[str(file["name"])]} for path, file in self._files.items()
        }
        write_file(self.path, stored_digest.as_parquet(self._digest, {"settings": self._settings, "files": files}))
