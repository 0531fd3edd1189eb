"""Serving the pages: alone, as `lifelaw app`, or beside the schedules of `lifelaw serve`."""

import ipaddress
import secrets
import socket
import threading
import time
import webbrowser
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import uvicorn

from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.app.access import Access
from lifelaw_flows.app.application import application
from lifelaw_flows.app.site import Site, project_settings
from lifelaw_flows.app.uploads import scratch_folder
from lifelaw_flows.health.problems import ReportingProblem
from lifelaw_flows.notify.links import reader_token
from lifelaw_flows.service import processes

_LOOPBACK = "127.0.0.1"
_USUAL_PORT = 4300
_LOOPBACK_NAMES = ("127.0.0.1", "localhost", "[::1]")
_EVERY_INTERFACE = ("0.0.0.0", "::")
_TIDY_SECONDS = 600
_STOP_SECONDS = 3


@dataclass(frozen=True)
class ListenAddress:
    """Where the pages listen. With no `port`, on the usual one, or on any if that is taken."""

    host: str | None = None
    port: int | None = None


@dataclass(frozen=True)
class Pages:
    """The pages while they are served. `shared_origin` is where colleagues find them, if they can."""

    site: Site
    access: Access
    origin: str
    shared_origin: str | None

    @property
    def address(self) -> str:
        """The owner's link, with its token."""
        return f"{self.origin}/?token={self.access.owner_token}"

    def announcement(self, words: Translator) -> str:
        """The links to print: the owner's, and the read-only one if colleagues can use it."""
        lines = [words("app.command.address", address=self.address)]
        if self.shared_origin:
            link = f"{self.shared_origin}/reports/?token={self.access.reader_token()}"
            lines.append(words("app.command.read_only", address=link))
        return "\n".join(lines)


def run_app(project: Path, lang: str | None, address: ListenAddress, open_browser: bool) -> None:
    """Serves the pages until the process is stopped. `project` is a folder or a `lifelaw.toml`, which may not exist."""
    config = _config_of(project).absolute()
    if not config.parent.is_dir():
        raise InputError(Translator(lang or "en")("app.command.no_folder", folder=str(config.parent)))
    words = _words(config, lang)
    processes.stop_on_signals()
    with suppress(KeyboardInterrupt), open_pages(config, lang, address) as pages:
        print(pages.announcement(words), words("app.command.stop"), sep="\n", flush=True)
        pages.site.workers.warm_up()
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[pages.address], daemon=True).start()
        while True:
            time.sleep(1)


def _config_of(project: Path) -> Path:
    if project.suffix == ".toml" or project.is_file():
        return project
    return project / "lifelaw.toml"


def _words(config: Path, lang: str | None) -> Translator:
    return Translator(lang or project_settings(config).lang)


@contextmanager
def open_pages(
    config: Path,
    lang: str | None,
    address: ListenAddress,
    service_problems: Callable[[], Sequence[ReportingProblem]] | None = None,
) -> Iterator[Pages]:
    """Serves the pages from a thread of their own for as long as the context lasts."""
    host = address.host or _LOOPBACK
    with _listening(host, address.port, _words(config, lang)) as listener, scratch_folder() as scratch:
        port = listener.getsockname()[1]
        site = Site(config, lang, scratch, service_problems)
        access = Access(_host_names(host), port, _reader_token_of(config), lambda: project_settings(config).public_url)
        with _serving(site, access, listener), closing(site.workers):
            shared_origin = access.public_url() or _origin_for_colleagues(address.host, port)
            yield Pages(site, access, _origin_for_owner(host, port), shared_origin)


def _origin_for_owner(host: str, port: int) -> str:
    if host not in _EVERY_INTERFACE:
        return _origin(host, port)
    return _origin("::1" if ":" in host else _LOOPBACK, port)


def _origin_for_colleagues(host: str | None, port: int) -> str | None:
    if not host:
        return None
    return _origin(socket.gethostname() if host in _EVERY_INTERFACE else host, port)


@contextmanager
def _serving(site: Site, access: Access, listener: socket.socket) -> Iterator[None]:
    settings = uvicorn.Config(
        application(site, access),
        log_config=None,
        # A logged address would hold its token.
        access_log=False,
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=_STOP_SECONDS,
    )
    server, stopped = uvicorn.Server(settings), threading.Event()

    def keep_tidy() -> None:
        while not stopped.wait(_TIDY_SECONDS):
            site.tidy()

    thread = threading.Thread(target=server.run, args=[[listener]], daemon=True)
    thread.start()
    threading.Thread(target=keep_tidy, daemon=True).start()
    try:
        yield
    finally:
        server.should_exit = True
        stopped.set()
        thread.join(2 * _STOP_SECONDS)


def _listening(host: str, port: int | None, words: Translator) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    if port is None:
        with suppress(OSError):
            return socket.create_server((host, _USUAL_PORT), family=family)
    try:
        return socket.create_server((host, port or 0), family=family)
    except (OSError, OverflowError, TypeError) as error:
        raise InputError(words("app.command.no_port", place=_origin(host, port or 0), error=str(error))) from None


def _origin(host: str, port: int) -> str:
    return f"http://{_in_url(host)}:{port}"


def _in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _host_names(host: str) -> frozenset[str]:
    """The names by which a request may call this machine, when it listens on `host`."""
    names = list(_LOOPBACK_NAMES)
    if host in _EVERY_INTERFACE:
        names += map(_in_url, _interface_addresses())
    else:
        names.append(_in_url(host))
    if not _is_loopback(host):
        names.append(socket.gethostname())
    return frozenset(name.lower() for name in names)


def _interface_addresses() -> Iterator[str]:
    for interface in psutil.net_if_addrs().values():
        for entry in interface:
            if entry.family in (socket.AF_INET, socket.AF_INET6):
                yield entry.address


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _reader_token_of(config: Path) -> Callable[[], str]:
    """A function that gives the read-only token as it is now.

    A folder that is no project yet is left untouched. The token that was handed out meanwhile is stored once it is one.
    """
    unstored = secrets.token_urlsafe(24)

    def token() -> str:
        nonlocal unstored
        with suppress(OSError):
            if config.exists():
                stored = reader_token(config.parent, unstored)
                # The same one is never stored twice, so that deleting the stored one withdraws it.
                unstored = secrets.token_urlsafe(24)
                return stored
        return unstored

    return token
