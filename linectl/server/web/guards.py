"""What every request must pass before a route sees it, and the headers of every answer."""

import asyncio
import re
import secrets
import time
from collections import OrderedDict
from collections.abc import Collection

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from linectl.model.errors import quoted
from linectl.server import limits
from linectl.server.access import is_loopback
from linectl.server.refusals import Refusal
from linectl.server.web.answers import refused

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'"
)
_HEADERS = [
    (b"content-security-policy", POLICY.encode()),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"no-referrer"),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"cache-control", b"no-store"),
]
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]{1,5})?")
_MOST_CLIENTS = 10_000  # whose rates are remembered


class Guards:
    """ASGI middleware. `hosts` are the server's names, beside loopback and its own addresses.

    With a `token`, only the paths in `public` are served without it. They hold nothing of the line.
    """

    def __init__(
        self, app: ASGIApp, token: str | None, hosts: Collection[str], public: Collection[str]
    ) -> None:
        self._app, self._token, self._public = app, token, public
        self._hosts = {host.lower() for host in hosts}
        self._allowances: OrderedDict[object, tuple[float, float]] = OrderedDict()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        try:
            self._check(scope)
        except Refusal as refusal:
            return await refused(refusal)(scope, receive, with_headers)
        await self._app(scope, receive, with_headers)

    def _check(self, scope: Scope) -> None:
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        self._check_host(host, scope)
        origin = headers.get("origin")
        foreign = origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}")
        embedded = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if foreign or (embedded and scope["path"] != "/"):  # a link may lead to the page
            raise Refusal("foreign_origin", "a page of another origin may not use this server")
        scope["trusted"] = trusted = self._has_token(headers)
        self._check_rate((scope.get("client") or ("",))[0], scope["method"] == "POST", trusted)
        if not trusted and scope["path"] not in self._public:
            raise Refusal("token_needed", "send the token, as Authorization: Bearer TOKEN")

    def _check_host(self, host: str, scope: Scope) -> None:
        """Refuse other names, which is how a foreign page would get here by DNS rebinding."""
        parts = _HOST.fullmatch(host)
        name = (parts[1] or parts[2]) if parts else ""
        own = (scope.get("server") or ("",))[0].removeprefix("::ffff:")
        if not name or not (is_loopback(name) or name == own or name in self._hosts):
            raise Refusal(
                "foreign_host", f"{quoted(host)} is not a name of this server. See --allow-host"
            )

    def _has_token(self, headers: Headers) -> bool:
        if self._token is None:
            return True
        scheme, _, given = headers.get("authorization", "").partition(" ")
        same = secrets.compare_digest(given.strip().encode(), self._token.encode())
        return same and scheme.lower() == "bearer"

    def _check_rate(self, *client: object) -> None:
        """A token bucket. Readers and strangers have their own, so they cannot starve reports."""
        now = time.monotonic()
        left, then = self._allowances.pop(client, (limits.MAX_BURST, now))
        left = min(left + (now - then) * limits.MAX_REQUESTS_A_SECOND, limits.MAX_BURST)
        self._allowances[client] = (left - 1 if left >= 1 else left), now
        if len(self._allowances) > _MOST_CLIENTS:
            self._allowances.popitem(last=False)
        if left < 1:
            most = limits.MAX_REQUESTS_A_SECOND
            raise Refusal("too_many_requests", f"the limit is {most} requests a second")


async def body_of(request: Request) -> bytes:
    """Return a request's body, and stop reading one that is too large or too slow."""
    too_large = Refusal("body_too_large", f"the limit is {limits.MAX_BODY_BYTES:,} bytes")
    if int(request.headers.get("content-length", 0)) > limits.MAX_BODY_BYTES:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(limits.MAX_BODY_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > limits.MAX_BODY_BYTES:
                    raise too_large
    except TimeoutError:
        message = f"the body must arrive within {limits.MAX_BODY_SECONDS} s"
        raise Refusal("body_too_slow", message) from None
    except ClientDisconnect:
        raise Refusal("bad_request", "the body was cut short") from None
    return bytes(body)
