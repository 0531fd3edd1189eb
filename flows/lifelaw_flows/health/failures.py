"""The reason for a failed run, in words for people."""

from pathlib import Path

from lifelaw.ingest.formats.database import DatabaseUnavailable
from lifelaw.support.errors import InputError
from lifelaw.support.parallel import WAIT_FOR_WORKERS_SECONDS, NoWorkers
from lifelaw.support.translation import Translator
from lifelaw_flows.storage import disk
from lifelaw_flows.storage.run_status import Attempt


def failed(root: Path, lang: str, error: BaseException) -> Attempt:
    """`root` is the project's folder."""
    words = Translator(lang)
    # A full disk has many disguises, such as an HTTP 500 from Prefect.
    if disk.says_full(error) or disk.is_full(root):
        return Attempt(status="failed", text=words("project.reason.disk_full"), cause="disk_full")
    if isinstance(error, NoWorkers):
        reason = words("project.reason.no_workers", seconds=WAIT_FOR_WORKERS_SECONDS)
    elif isinstance(error, InputError | OSError):
        reason = str(error)
    else:
        reason = f"{type(error).__name__}: {error}"
    # A file's name need not be valid Unicode, and the reason is stored as JSON.
    reason = reason.encode(errors="replace").decode()
    is_bad_input = isinstance(error, InputError) and not isinstance(error, DatabaseUnavailable)
    return Attempt(status="failed", text=reason, cause="input" if is_bad_input else "other")
