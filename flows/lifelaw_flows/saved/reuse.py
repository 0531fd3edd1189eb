"""The settings of a saved analysis, carried over to other files."""

from collections.abc import Mapping, Sequence
from dataclasses import fields

from lifelaw.ingest import preview
from lifelaw.ingest.columns.given import assignments
from lifelaw.ingest.formats import Source
from lifelaw.ingest.sources import content_hash
from lifelaw.options import Options
from lifelaw.options.reading import ReadingOptions
from lifelaw.options.warranty import WarrantyTerms
from lifelaw.result.common import Record
from lifelaw_flows.saved.shelf import Headers, SavedAnalysis

# The options that act as the files are read.
OF_THE_READING = {declared.name for declared in (*fields(ReadingOptions), *fields(WarrantyTerms))}
# They decide which cells a file shows, and so its headers.
_OF_THE_FORMAT = ("sheet", "encoding")
# Facts about one export, which would cut a later one wrongly.
_OF_ONE_EXPORT = ("as_of", "leave_out")
# Facts about one fleet, which the headers alone do not identify.
_OF_ONE_FLEET = ("since", "population", "stopped_at")


class Reused(Record):
    """The `options` that are taken from the saved analysis `name`, and the names of those that are `left_out`."""

    name: str
    options: dict[str, object]
    left_out: list[str]


def headers_of(files: Sequence[Source], options: Mapping[str, object]) -> Headers:
    """The header of each table, as it shows before any role is given."""
    of_format = Options.parse({name: options.get(name) for name in _OF_THE_FORMAT})
    return {table.name: table.header for table in preview(files, of_format, rows=1).tables}


def reuse_whole(saved: SavedAnalysis, files: Sequence[Source]) -> Reused:
    """All the settings of this analysis that can hold for a newer export of the same fleet."""
    withheld = () if _are_its_own(saved, files) else _OF_ONE_EXPORT
    return _reused(saved, saved.options, withheld, headers_of(files, saved.options))


def reuse_reading(candidates: Sequence[SavedAnalysis], files: Sequence[Source]) -> Reused | None:
    """How the first of these analyses that has the same headers was read, if any has."""
    by_format: dict[str, Headers] = {}
    for saved in candidates:
        format_key = repr([saved.options.get(name) for name in _OF_THE_FORMAT])
        if format_key not in by_format:
            by_format[format_key] = headers_of(files, saved.options)
        headers = by_format[format_key]
        if _is_named(headers) and _kinds(headers) == _kinds(saved.headers):
            options = {name: value for name, value in saved.options.items() if name in OF_THE_READING}
            withheld = () if _are_its_own(saved, files) else (*_OF_ONE_EXPORT, *_OF_ONE_FLEET)
            return _reused(saved, options, withheld, headers)
    return None


def _reused(saved: SavedAnalysis, options: Mapping[str, object], withheld: Sequence[str], headers: Headers) -> Reused:
    taken = {name: value for name, value in options.items() if name not in withheld}
    if "column" in taken:
        taken["column"] = _roles_for_new_names(saved, headers)
    return Reused(name=saved.name, options=taken, left_out=[name for name in options if name in withheld])


def _roles_for_new_names(saved: SavedAnalysis, headers: Headers) -> list[str]:
    """The saved `column`. A role that was given in one file goes to the new files with that file's header."""
    roles = []
    for assignment in assignments(Options.parse({"column": saved.options["column"]})):
        header = saved.headers.get(assignment.file)
        names = [name for name, other in headers.items() if header and _kind(other) == _kind(header)]
        roles += [f"{name}:{assignment.role}={assignment.header}" for name in names] or [assignment.written]
    return list(dict.fromkeys(roles))


def _are_its_own(saved: SavedAnalysis, files: Sequence[Source]) -> bool:
    try:
        return {content_hash(file) for file in files} == {file.hash for file in saved.files}
    except OSError:  # A pattern, a folder or a database.
        return False


def _kind(header: Sequence[str]) -> tuple[str, ...]:
    return tuple(" ".join(text.casefold().split()) for text in header)


def _kinds(headers: Headers) -> set[tuple[str, ...]]:
    return set(map(_kind, headers.values()))


def _is_named(headers: Headers) -> bool:
    """Whether any column has a name. Those of a table with no header are made up, as #1."""
    return any(character.isalpha() for header in headers.values() for text in header for character in text)
