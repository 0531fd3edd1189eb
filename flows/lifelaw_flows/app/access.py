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
COOKIE_SECONDS = 365 * 24 * 3600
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
    """The tokens that open the pages, and the `names` by which this machine may be called.

    The owner's token is new at every start.
    """

    names: frozenset[str]
    port: int
    reader_token: Callable[[], str]
    public_url: Callable[[], str | None]
    owner_token: str = field(default_factory=lambda: secrets.token_urlsafe(24))

    @property
    def cookie(self) -> str:
        """The name of the cookie. It holds the port, since browsers share a host's cookies among its ports."""
        return f"lifelaw-{self.port}"

    def right_of(self, token: str | None) -> Right | None:
        if not token:
            return None
        if _is_secret(token, self.owner_token):
            return "owner"
        if _is_secret(token, self.reader_token()):
            return "reader"
        return None

    def knows_host(self, host: str) -> bool:
        """Whether a Host header names us. Another site can point its name at this machine, but cannot send ours."""
        name = re.sub(r":\d+$", "", host).lower()
        return name in self.names or name.strip("[]") == urlsplit(self.public_url() or "").hostname

    def is_own_origin(self, request: Request) -> bool:
        """Whether the request comes from our own pages, or from no page at all."""
        origin, host = request.headers.get("origin"), request.headers["host"]
        if origin is not None:
            return origin in (f"http://{host}", self.public_url())
        if request.method != "POST":
            return True
        return request.headers.get("sec-fetch-site", "none") in ("same-origin", "none")

    def opens_one_report(self, request: Request) -> bool:
        """Whether the request asks for one run's report, with the key that a message's link to it carries."""
        match = _RUN_FILE.fullmatch(request.scope["path"])
        key = request.query_params.get("key")
        if not (match and key):
            return False
        folder, run = match.groups()
        return _is_secret(key, report_key(self.reader_token(), folder, run))


def _is_secret(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(), secret.encode())


def _only_reads(request: Request) -> bool:
    return request.method in ("GET", "HEAD")


def _is_for_readers(request: Request) -> bool:
    path = request.scope["path"]
    return _only_reads(request) and (path == "/" or path.startswith(_FOR_READERS))


class Gate:
    """Middleware that lets a request through only with the right to it, and adds the security headers.

    `refuse` makes the page for a status and a key under `app.refused` in the catalogue.
    """

    def __init__(self, app: ASGIApp, access: Access, refuse: Callable[[Request, int, str], Response]) -> None:
        self._app, self._access, self._refuse = app, access, refuse

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        answer = self._refusal_or_redirect(Request(scope)) or self._app
        await answer(scope, receive, send_with_headers)

    def _refusal_or_redirect(self, request: Request) -> Response | None:
        """The gate's own answer, or None if the request may go on to its route. It notes the visitor's right."""
        access = self._access
        request.state.right = None
        if not access.knows_host(request.headers.get("host", "")):
            return self._refuse(request, 403, "host")
        if not access.is_own_origin(request):
            return self._refuse(request, 403, "origin")
        right = access.right_of(request.cookies.get(access.cookie))
        request.state.right = right

        token = request.query_params.get("token", "")
        if _only_reads(request) and access.right_of(token):
            if right == "owner":  # Opening the read-only link must not take the owner's right away.
                token = access.owner_token
            return self._redirect_with_cookie(request, token)
        return self._refusal_of_right(request, right)

    def _refusal_of_right(self, request: Request, right: Right | None) -> Response | None:
        if right == "owner":
            return None if _only_reads(request) else self._refusal_of_size(request)
        if right == "reader":
            return None if _is_for_readers(request) else self._refuse(request, 403, "read_only")
        if _only_reads(request) and self._access.opens_one_report(request):
            return None
        return self._refuse(request, 401, "token")

    def _redirect_with_cookie(self, request: Request, token: str) -> Response:
        """Moves the token into a cookie, so that it leaves the address bar and the history."""
        query = urlencode([(key, value) for key, value in request.query_params.multi_items() if key != "token"])
        # Two slashes at the start would name another host.
        place = "/" + quote(request.scope["path"].lstrip("/"))
        response = RedirectResponse(f"{place}?{query}" if query else place, 303)
        secure = self._access.public_url() == f"https://{request.headers['host']}"
        response.set_cookie(self._access.cookie, token, COOKIE_SECONDS, httponly=True, samesite="lax", secure=secure)
        return response

    def _refusal_of_size(self, request: Request) -> Response | None:
        """Refuses a body by its stated length, which is enough: the server reads no more than that."""
        if "transfer-encoding" in request.headers:
            return self._refuse(request, 411, "no_length")
        has_files = request.headers.get("content-type", "").startswith("multipart/form-data")
        most = MOST_BYTES + _FORM_BYTES if has_files else _FORM_BYTES
        if int(request.headers.get("content-length", 0)) > most:
            return self._refuse(request, 413, "too_large")
        return None
