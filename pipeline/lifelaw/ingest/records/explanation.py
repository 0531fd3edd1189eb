"""One plain sentence on how a table was understood."""

from lifelaw.ingest.questions import quoted
from lifelaw.result.reading import FileRead, Reading
from lifelaw.support.translation import Translator

_MOST_SENTENCES = 4
_MOST_NAMES = 8
_NO_MOMENTS = ("unit", "status", "kind", "count", "group", "mode", "factor", "order", "cost", "part", "usage")


def explanation(reading: Reading, words: Translator) -> str:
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
    columns = file.columns
    titles = {role: quoted([title]) for role, title in columns.items()}
    moments = [titles[role] for role in titles if role not in _NO_MOMENTS]
    clauses = [words(f"reading.row.{file.layout}", columns=", ".join(moments))]
    if "unit" in columns:
        clauses.append(words("reading.understood.unit", column=titles["unit"]))
    elif words.knows(key := f"reading.no_unit.{file.layout}") and (file.layout == "events" or "count" not in columns):
        clauses.append(words(key))
    if "part" in columns:
        clauses.append(words("reading.understood.part", column=titles["part"]))
    if "time" in columns and file.layout in ("replacements", "snapshots"):
        clauses.append(words("reading.understood.meter", column=titles["time"]))
    if "count" in columns:
        key = "event_count" if file.layout == "events" else "count"
        clauses.append(words(f"reading.understood.{key}", column=titles["count"]))
    status = titles.get("status") or titles.get("kind")
    if "failed_on" in columns:
        clauses.append(words("reading.understood.failed_on", column=titles["failed_on"]))
    elif status and file.failed_values:
        clauses.append(
            words("reading.understood.status", column=status, values=quoted(file.failed_values, _MOST_NAMES))
        )
    elif status:
        clauses.append(words("reading.understood.status_alone", column=status))
    elif words.knows(key := f"reading.failure.{file.layout}"):
        clauses.append(words(key))
    clauses += [
        words(f"reading.understood.{role}", column=titles[role])
        for role in ("order", "cost", "usage")
        if role in titles
    ]
    if "factor" in columns:
        clauses.append(words("reading.understood.factors", columns=quoted(columns["factor"].split(" + "), _MOST_NAMES)))
    if file.unused:
        clauses.append(words("reading.understood.unused", columns=quoted(file.unused, _MOST_NAMES)))
    else:
        clauses.append(words("reading.understood.all_used"))
    return "; ".join(clauses)
