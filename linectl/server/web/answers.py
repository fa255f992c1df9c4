"""The kinds of answer: JSON, a refusal, and a stream of events."""

import asyncio
import json
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import suppress
from typing import Any, TypeVar, cast

from fastapi.responses import Response, StreamingResponse
from starlette.types import Message, Receive, Scope, Send

from linectl.server import limits
from linectl.server.refusals import Refusal

K = TypeVar("K")
T = TypeVar("T")

_EXTRA_HEADERS = {
    "token_needed": {"WWW-Authenticate": "Bearer"},
    "too_many_requests": {"Retry-After": "1"},
    "busy": {"Retry-After": "1"},
    "body_too_slow": {"Connection": "close"},
}


def encoded(document: Any) -> bytes:
    """Write JSON in ASCII, which also carries a name that is no valid Unicode."""
    return json.dumps(document, separators=(",", ":")).encode()


def json_answer(
    document: Any, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    text = document if isinstance(document, bytes) else encoded(document)
    return Response(text, status, headers, "application/json")


def refused(refusal: Refusal) -> Response:
    document = {"result": "error", "code": refusal.code, "error": str(refusal)}
    return json_answer(document, refusal.status, _EXTRA_HEADERS.get(refusal.code))


class Places:
    """Counts those who use something of which there is only so much."""

    def __init__(self, most: int, what: str) -> None:
        self.taken, self._most, self._what = 0, most, what

    def __enter__(self) -> None:
        if self.taken >= self._most:
            raise Refusal("busy", f"the server has {self._most:,} {self._what} already. Try again")
        self.taken += 1

    def __exit__(self, *_: object) -> None:
        self.taken -= 1


class Latest:
    """Makes an answer once for each state, however many ask, and only when one does."""

    def __init__(self) -> None:
        self._turn = asyncio.Lock()
        self._made: tuple[object, Any] = None, None

    async def of(self, state: Callable[[], K], make: Callable[[K], T]) -> T:
        """`make` runs in a thread. Those who waited for it are given the state of their turn."""
        async with self._turn:
            if self._made[0] != (key := state()):
                self._made = key, await asyncio.to_thread(make, key)
            return cast(T, self._made[1])


class EventStream(StreamingResponse):
    """Holds a listener's place until it hangs up, or takes nothing for too long."""

    def __init__(self, events: AsyncIterator[bytes], listeners: Places) -> None:
        super().__init__(events, media_type="text/event-stream")
        self.headers["X-Accel-Buffering"] = "no"
        self._listeners = listeners

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def impatient(message: Message) -> None:
            async with asyncio.timeout(limits.MAX_STALL_SECONDS):
                await send(message)

        with self._listeners, suppress(TimeoutError):
            await super().__call__(scope, receive, impatient)
