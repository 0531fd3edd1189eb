"""One plain sentence on how a table was understood."""

from collections.abc import Iterator, Mapping, Sequence

from lifelaw.ingest.questions import quoted
from lifelaw.result.reading import FileRead, Reading
from lifelaw.support.translation import Translator

_MOST_SENTENCES = 4
_MOST_NAMES = 8
# Roles that get a clause of their own, before and after that on failures, and those that get none.
_EARLIER_ROLES = ("unit", "part", "time", "count", "failed", "duration", "planned")
_LATER_ROLES = ("order", "cost", "usage", "text")
_NO_MOMENTS = {*_EARLIER_ROLES, *_LATER_ROLES, "status", "kind", "group", "mode", "factor"} - {"time", "failed"}


def explanation(reading: Reading, words: Translator) -> str:
    sentences = _of_files(reading, words)
    if (coding := reading.coding) and (coding.parts or coding.problems):
        percent = round(100 * coding.parts / coding.failures)
        return f"{sentences} {words('reading.understood.coded', percent=percent, **vars(coding))}"
    return sentences


def _of_files(reading: Reading, words: Translator) -> str:
    """Files that were understood alike share a sentence."""
    files: dict[str, list[str]] = {}
    failed: dict[str, set[str]] = {}
    for file in reading.files:
        failed.setdefault(str(file.columns), set()).update(file.failed_values)
    for file in reading.files:
        # A day on which nothing failed was still read like the others.
        alike = file.model_copy(update={"failed_values": sorted(failed[str(file.columns)])})
        files.setdefault(_clauses(alike, words), []).append(file.name)
    if len(files) == 1:
        return words("reading.understood.one", clauses=next(iter(files)))
    sentences = [
        words("reading.understood.each", files=quoted(names, 2), clauses=text) for text, names in files.items()
    ]
    return " ".join(sentences[:_MOST_SENTENCES]) + ("…" if sentences[_MOST_SENTENCES:] else "")


def _clauses(file: FileRead, words: Translator) -> str:
    """What a row is, what the unit is, what counts as a failure, and what went unused."""
    titles = {role: quoted([title]) for role, title in file.columns.items()}
    moments = [title for role, title in titles.items() if role not in _NO_MOMENTS]
    clauses = [words(f"reading.row.{file.layout}", columns=", ".join(moments))]
    counts_units = "count" in titles and not words.knows(f"reading.role.{file.layout}.count")
    if "unit" not in titles and not counts_units and words.knows(key := f"reading.no_unit.{file.layout}"):
        clauses.append(words(key))
    clauses += _of_roles(_EARLIER_ROLES, file, words)
    clauses += _of_failures(file, titles, words)
    clauses += _of_roles(_LATER_ROLES, file, words)
    if "factor" in titles:
        factors = file.columns["factor"].split(" + ")
        clauses.append(words("reading.understood.factors", columns=quoted(factors, _MOST_NAMES)))
    if file.unused:
        clauses.append(words("reading.understood.unused", columns=quoted(file.unused, _MOST_NAMES)))
    else:
        clauses.append(words("reading.understood.all_used"))
    return "; ".join(clauses)


def _of_roles(roles: Sequence[str], file: FileRead, words: Translator) -> Iterator[str]:
    """In the layout's own words for the role, if it has any, or else in the general ones."""
    for role in filter(file.columns.__contains__, roles):
        keys = filter(words.knows, (f"reading.role.{file.layout}.{role}", f"reading.understood.{role}"))
        if key := next(keys, None):
            yield words(key, column=quoted([file.columns[role]]))


def _of_failures(file: FileRead, titles: Mapping[str, str], words: Translator) -> list[str]:
    status = titles.get("status") or titles.get("kind")
    if "failed_on" in titles:
        return [words("reading.understood.failed_on", column=titles["failed_on"])]
    if status and file.failed_values:
        return [words("reading.understood.status", column=status, values=quoted(file.failed_values, _MOST_NAMES))]
    if status:
        return [words("reading.understood.status_alone", column=status)]
    key = f"reading.failure.{file.layout}"
    return [words(key)] if words.knows(key) else []
