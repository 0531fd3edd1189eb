"""The Prefect server that a command talks to: the user's, a serving project's, or a child of our own.

Prefect reads its settings once, at import, so it must not be imported before `prefect_server` has been entered.
"""

import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from http.client import HTTPConnection, HTTPException
from pathlib import Path

from filelock import FileLock, Timeout

from lifelaw.support.errors import InputError
from lifelaw.support.storage import write_file
from lifelaw.support.translation import Translator
from lifelaw_flows.project.config import Project
from lifelaw_flows.service import processes

_HOST = "127.0.0.1"
_START_SECONDS = 300
_STOP_SECONDS = 10


class ChildServer:
    """A server of our own, with its database under `home`."""

    def __init__(self, home: Path, port: int, ui: bool) -> None:
        self._home, self._port, self._ui = home, port, ui
        self._process: subprocess.Popen[bytes] | None = None

    def is_running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def start(self) -> None:
        """Starts the server, and waits until it answers."""
        ready = self._home / "ready"
        if not ready.exists():
            shutil.rmtree(self._home, ignore_errors=True)  # a first migration that was cut short cannot be resumed
        self._home.mkdir(exist_ok=True)
        settings = {
            "PREFECT_SERVER_UI_ENABLED": str(self._ui),
            "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(self._home / "ui"),
            "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
            "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "0.5",
            "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
        }
        with (self._home / "server.log").open("wb") as log:
            module = "lifelaw_flows.server_process"
            self._process = processes.start_module(module, _HOST, str(self._port), log=log, settings=settings)
        deadline = time.monotonic() + _START_SECONDS
        while not _is_healthy(self._port):
            if not self.is_running() or time.monotonic() > deadline:
                self.stop()
                raise OSError(
                    f"Prefect's server did not start. See {log.name}; deleting {self._home} starts it afresh."
                )
            time.sleep(0.2)
        ready.touch()

    def stop(self) -> None:
        if self._process is None:
            return
        # On Windows this is a kill, which the database is made to survive.
        self._process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_STOP_SECONDS)
        processes.kill_with_children(self._process)


@dataclass(frozen=True)
class PrefectServer:
    """The server in use. It has a `child` if this process started it, and a `password_file` if a project did."""

    url: str
    password_file: Path | None = None
    child: ChildServer | None = None

    @property
    def shown_address(self) -> str:
        """The address of its UI, without any account that the URL holds."""
        return re.sub(r"//.*@", "//", self.url).removesuffix("/api")


@contextmanager
def prefect_server(project: Project, serving_port: int | None = None) -> Iterator[PrefectServer]:
    """Chooses the server, and points Prefect at it. `serving_port` is given by `lifelaw serve` alone."""
    # Failures reach the user through our own messages; Prefect's log of them stays in its UI.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    with ExitStack() as stack:
        if url := os.environ.get("PREFECT_API_URL"):
            server = PrefectServer(url)
        else:
            server = stack.enter_context(_project_server(project, serving_port))
        _check_reachable(server.url)
        yield server


@contextmanager
def _project_server(project: Project, serving_port: int | None) -> Iterator[PrefectServer]:
    """The server that `lifelaw serve` has running for the project, or else one of our own.

    A project has one at a time, under a lock: two would race in the migration of its database.
    """
    lock = FileLock(project.state_folder / "server.lock")
    served_on = _lock_or_find_served_port(project, lock)
    if served_on and serving_port is not None:
        raise InputError(Translator(project.lang)("project.serve.already"))
    if served_on:
        yield _point_prefect_at(project, served_on)
        return
    try:
        with _own_server(project, serving_port) as server:
            yield server
    finally:
        project.serving_note.unlink(missing_ok=True)
        lock.release()


def _lock_or_find_served_port(project: Project, lock: FileLock) -> int | None:
    """Waits until the lock is ours, and gives None, or until its holder proves to be serving, and gives its port."""
    has_said_so = False
    while not _acquired(lock):
        if port := _serving_port(project.serving_note):
            return port
        if not has_said_so:
            print(Translator(project.lang)("project.waiting"), file=sys.stderr)
            has_said_so = True
    return None


@contextmanager
def _own_server(project: Project, serving_port: int | None) -> Iterator[PrefectServer]:
    project.serving_note.unlink(missing_ok=True)
    port = _free_port(serving_port or 0)
    server = _point_prefect_at(project, port)
    print(Translator(project.lang)("project.starting"), file=sys.stderr)
    child = ChildServer(project.state_folder / "prefect", port, ui=serving_port is not None)
    try:
        child.start()
        if serving_port is not None:
            write_file(project.serving_note, str(port).encode())
        yield replace(server, child=child)
    finally:
        child.stop()


def _acquired(lock: FileLock) -> bool:
    try:
        return bool(lock.acquire(timeout=1))
    except Timeout:
        return False


def _serving_port(note: Path) -> int | None:
    try:
        return int(note.read_text())
    except FileNotFoundError:
        return None


def _free_port(wanted: int) -> int:
    """The wanted port if it can be used, or any free one for 0."""
    try:
        with socket.create_server((_HOST, wanted)) as probe:
            return int(probe.getsockname()[1])
    except (OSError, OverflowError) as error:
        raise InputError(f"Port {wanted} cannot be used ({error}). Choose another with --port.") from None


def _point_prefect_at(project: Project, port: int) -> PrefectServer:
    """Sets the environment from which Prefect takes the project's server and its password."""
    password_file, origin = project.state_folder / "password", f"http://{_HOST}:{port}"
    if not password_file.exists():
        write_file(password_file, f"lifelaw:{secrets.token_urlsafe(24)}\n".encode(), mode=0o600)
    password = password_file.read_text().strip()
    os.environ.update(
        PREFECT_HOME=str(project.state_folder / "prefect"),
        PREFECT_API_URL=f"{origin}/api",
        PREFECT_API_AUTH_STRING=password,
        PREFECT_SERVER_API_AUTH_STRING=password,
        PREFECT_SERVER_CORS_ALLOWED_ORIGINS=origin,
        no_proxy=",".join(filter(None, [_HOST, os.environ.get("no_proxy") or os.environ.get("NO_PROXY")])),
    )
    return PrefectServer(f"{origin}/api", password_file)


def _is_healthy(port: int) -> bool:
    connection = HTTPConnection(_HOST, port, timeout=5)
    try:
        connection.request("GET", "/api/health")
        return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False
    finally:
        connection.close()


def _check_reachable(url: str) -> None:
    import httpx
    from prefect import get_client

    try:
        with get_client(sync_client=True) as client:
            client.read_flows(limit=1)
    except (httpx.HTTPError, httpx.InvalidURL, RuntimeError) as error:
        place = httpx.URL(url).copy_with(userinfo=b"")
        raise InputError(
            f"Prefect's server at {place} refused us or did not answer ({type(error).__name__}). "
            "Check PREFECT_API_URL and PREFECT_API_AUTH_STRING, or unset them to have a server started."
        ) from None
