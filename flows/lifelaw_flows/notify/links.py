"""The secrets in links to a project's pages. They are kept, so that a link outlives a restart."""

import hmac
import secrets
from pathlib import Path
from urllib.parse import quote

from filelock import FileLock

from lifelaw.support.storage import write_file
from lifelaw_flows.project.config import state_folder
from lifelaw_flows.storage.store import Store


def reader_token(root: Path, first: str = "") -> str:
    """The token that opens every report of the project, and nothing else.

    If none is stored yet, `first` is stored, or else a new one.
    """
    file = state_folder(root) / "reader-token"
    with FileLock(file.with_suffix(".lock")):
        if not file.exists() or not file.read_text().strip():
            write_file(file, f"{first or secrets.token_urlsafe(24)}\n".encode(), mode=0o600)
        return file.read_text().strip()


def report_key(token: str, folder: str, run: str) -> str:
    """The key that opens one run's report alone: a message on one data set must not show its readers the others."""
    return hmac.new(token.encode(), f"{folder}/{run}".encode(), "sha256").hexdigest()[:32]


def report_link(store: Store, run: str) -> str:
    """Where the reader of a message finds the report: at its path, or under `public_url` with its key."""
    project, folder = store.project, store.reports.name
    if not project.public_url:
        return str(store.report(run))
    try:
        key = f"?key={report_key(reader_token(project.root), folder, run)}"
    except OSError:
        key = ""  # on a full disk the message must still go
    return f"{project.public_url}/reports/{quote(folder)}/{run}/report.html{key}"
