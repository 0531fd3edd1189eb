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
    """The digest in a data set's folder of processed records.

    Its label holds the options that it was read with, and each file's name, hash and stamp by its path.
    """

    def __init__(self, folder: Path, options: Options) -> None:
        self.path, self.options = folder / _FILE, options
        self._settings = {"lifelaw": version("lifelaw"), "lang": options.lang, **options.given(ReadingOptions)}
        self._label = stored_digest.label_of(self.path)
        self._files: dict[str, dict[str, object]] = {}
        self._digest = Digest()

    def content_hash(self, source: str) -> str:
        """The hash of a file, which is not opened if its size and times are as they were."""
        if source not in self._files:
            self._files[source] = self._hash_and_stamp(source)
        return str(self._files[source]["hash"])

    def _hash_and_stamp(self, source: str) -> dict[str, object]:
        stat = Path(source).stat()
        stamp = [stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns]
        is_fresh = abs(time.time() - stat.st_ctime) < _FRESH_SECONDS
        stored = self._label.get("files", {}).get(source, {})
        file_hash = stored["hash"] if stored.get("stamp") == stamp else content_hash(source)
        return {"hash": file_hash, "stamp": None if is_fresh else stamp}

    def read(self, sources: Sequence[str], name: str, mapper: Mapper) -> Dataset:
        """Reads the files that the digest lacks. It reads all if the options differ, or one has changed or gone."""
        unread: list[NamedSource] = []

        def reading(named: Sequence[NamedSource], options: Options, audit: Audit) -> Dataset:
            self._resume(named)
            unread.extend(source for source in named if source.name not in self._digest.tables)
            return read_streamed(named, options, audit, name, mapper, self._digest)

        return with_advice(reading, sources, self.options, sampled=unread, hash_of=self.content_hash)

    def _resume(self, named: Sequence[NamedSource]) -> None:
        """Takes up the stored digest, if it holds for these sources, and notes the name of each file."""
        files = [source for source in named if not is_url(str(source.source))]
        present = {file.path: (file.name, self.content_hash(file.path)) for file in files}
        if len(present) == len(named) and self._still_holds(present):
            self._digest = stored_digest.load(self.path)
        for file in files:
            self._files[file.path]["name"] = file.name

    def _still_holds(self, present: Mapping[str, tuple[str, str]]) -> bool:
        """Whether the stored digest has today's options, and each of its files is `present` with its name and hash."""
        if self._label.get("settings") != self._settings:
            return False
        digested = {path: file for path, file in self._label.get("files", {}).items() if file["digested"]}
        return all(present.get(path) == (file["name"], file["hash"]) for path, file in digested.items())

    def save(self) -> None:
        """Stores the digest. Call it only once the files are known to have kept still while they were read."""
        layouts = {name: {table.file.layout for table in tables} for name, tables in self._digest.tables.items()}
        if len(layouts) > len(self._files):
            return  # only a query shows what a database holds now
        files = {
            path: file | {"digested": "snapshots" in layouts[str(file["name"])]} for path, file in self._files.items()
        }
        write_file(self.path, stored_digest.as_parquet(self._digest, {"settings": self._settings, "files": files}))
