"""The reason for a failed run, in words for people."""

import hashlib
import re
from pathlib import Path

from lifelaw.ingest.formats.database import DatabaseUnavailable
from lifelaw.support.errors import InputError
from lifelaw.support.parallel import WAIT_FOR_WORKERS_SECONDS, NoWorkers
from lifelaw.support.translation import Message, Translator
from lifelaw_flows.health.problems import Kind, ReportingProblem, quoted
from lifelaw_flows.storage import disk
from lifelaw_flows.storage.run_ending import RunEnding


class NoScheduler(Exception):
    """The scheduler of the Dask cluster cannot be reached, or was lost during the run."""


def failed_ending(root: Path, lang: str, error: BaseException) -> RunEnding:
    """The ending of a run that this error has stopped. `root` is the project's folder."""
    words = Translator(lang)
    # A full disk has many disguises, such as an HTTP 500 from Prefect.
    if disk.says_full(error) or disk.is_full(root):
        return RunEnding(status="failed", text=words("project.reason.disk_full"), cause="disk_full")
    # A file's name need not be valid Unicode, and the reason is stored as JSON.
    reason = _reason(error, words).encode(errors="replace").decode()
    is_bad_input = isinstance(error, InputError) and not isinstance(error, DatabaseUnavailable)
    return RunEnding(status="failed", text=reason, cause="input" if is_bad_input else "other")


def _reason(error: BaseException, words: Translator) -> str:
    if isinstance(error, NoWorkers):
        return words("project.reason.no_workers", seconds=WAIT_FOR_WORKERS_SECONDS)
    if isinstance(error, NoScheduler):
        return words("project.reason.no_scheduler")
    if isinstance(error, InputError | OSError):
        return words.error(str(error))
    return f"{type(error).__name__}: {error}"


def failure_problem(ending: RunEnding, has_reports: bool) -> ReportingProblem:
    """A failed run as a problem. Its key stays the same while the same fault recurs."""
    details = quoted(ending.text)
    if has_reports:
        details.append(Message("project.kept"))
    # The same fault may come with another row, port or temporary name each time.
    without_numbers = re.sub(r"\w*\d\w*", "", ending.text.partition("\n")[0])
    kind: Kind = "disk_full" if ending.cause == "disk_full" else "failed"
    return ReportingProblem(kind, details, key=hashlib.sha256(without_numbers.encode()).hexdigest()[:16])
