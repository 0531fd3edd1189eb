"""Who is let in. Every request passes the `Gate` before any of its body is read."""

import hmac
import re
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal
from urllib.parse import quote, urlencode, urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from lifelaw_flows.app.uploads import MOST_BYTES
from lifelaw_flows.notify.links import report_key

Right = Literal["owner", "reader"]

_FORM_BYTES = 1 << 22
_COOKIE_SECONDS = 365 * 24 * 3600
_FOR_READERS = ("/reports/", "/static/", "/language/")
_RUN_FILE = re.compile(r"/reports/([^/]+)/([^/]+)/report\.\w+")
_HEADERS = {
    # Figures are inline SVG, which carries its styles in attributes.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    # With no referrer at all, a browser would send our own forms with the origin "null".
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Access:
    """`names` are those by which this machine may be called. The owner's token is new at every start."""

    names: frozenset[str]
    port: int
    reader_token: Callable[[], str]
    public_url: Callable[[], str | None]
    owner_token: str = field(default_factory=lambda: secrets.token_urlsafe(24))

    @property
    def cookie(self) -> str:
        """Browsers share a host's cookies among its ports."""
        return f"lifelaw-{self.port}"

    def right_of(self, token: str | None) -> Right | None:
        if _same(token, self.owner_token):
            return "owner"
        return "reader" if token and _same(token, self.reader_token()) else None

    def knows_host(self, host: str) -> bool:
        """Another site can point a name of its own at this machine, but cannot then send one of ours."""
        name = re.sub(r":\d+$", "", host).lower()
        return name in self.names or name.strip("[]") == urlsplit(self.public_url() or "").hostname

    def is_own_origin(self, request: Request) -> bool:
        origin, host = request.headers.get("origin"), request.headers["host"]
        if origin is not None:
            return origin in (f"http://{host}", self.public_url())
        return request.method != "POST" or request.headers.get("sec-fetch-site", "none") in ("same-origin", "none")

    def opens_one_report(self, request: Request) -> bool:
        run, key = _RUN_FILE.fullmatch(request.scope["path"]), request.query_params.get("key")
        return bool(run and key and _same(key, report_key(self.reader_token(), run[1], run[2])))


def _same(given: str | None, secret: str) -> bool:
    return given is not None and hmac.compare_digest(given.encode(), secret.encode())


class Gate:
    """`refuse` makes the page for a status and a key under `app.refused` in the catalogue."""

    def __init__(self, app: ASGIApp, access: Access, refuse: Callable[[Request, int, str], Response]) -> None:
        self._app, self._access, self._refuse = app, access, refuse

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        answer = self._own_answer(Request(scope)) or self._app
        await answer(scope, receive, send_with_headers)

    def _own_answer(self, request: Request) -> Response | None:
        access, path, reads = self._access, request.scope["path"], request.method in ("GET", "HEAD")
        request.state.right = None
        if not access.knows_host(request.headers.get("host", "")):
            return self._refuse(request, 403, "host")
        if not access.is_own_origin(request):
            return self._refuse(request, 403, "origin")
        right = request.state.right = access.right_of(request.cookies.get(access.cookie))
        if reads and access.right_of(token := request.query_params.get("token", "")):
            return self._admitted(request, access.owner_token if right == "owner" else token)
        if right is None and reads and access.opens_one_report(request):
            return None
        if right is None:
            return self._refuse(request, 401, "token")
        if right == "reader" and not (reads and (path == "/" or path.startswith(_FOR_READERS))):
            return self._refuse(request, 403, "read_only")
        return None if reads else self._refusal_of_size(request)

    def _admitted(self, request: Request, token: str) -> Response:
        """The token moves to a cookie, and so leaves the address bar and the history."""
        query = urlencode([pair for pair in request.query_params.multi_items() if pair[0] != "token"])
        # Two slashes at the start would name another host.
        place = "/" + quote(request.scope["path"].lstrip("/"))
        response = RedirectResponse(f"{place}?{query}" if query else place, 303)
        secure = self._access.public_url() == f"https://{request.headers['host']}"
        response.set_cookie(self._access.cookie, token, _COOKIE_SECONDS, httponly=True, samesite="lax", secure=secure)
        return response

    def _refusal_of_size(self, request: Request) -> Response | None:
        """The server reads no more than the stated length, so the statement is enough."""
        if "transfer-encoding" in request.headers:
            return self._refuse(request, 411, "no_length")
        has_files = request.headers.get("content-type", "").startswith("multipart/form-data")
        most = MOST_BYTES + _FORM_BYTES if has_files else _FORM_BYTES
        return self._refuse(request, 413, "too_large") if int(request.headers.get("content-length", 0)) > most else None
