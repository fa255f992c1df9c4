"""The latest updates, as server-sent events. A listener owns nothing here but its place."""

import asyncio
import json
import secrets
from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from itertools import islice
from typing import Any

from linectl.server import limits

HEARTBEAT_SECONDS = 2.0
_MOST_AT_ONCE = 20  # events in one write, so that a slow listener pins little memory


class Events:
    """A ring of encoded events, used from the event loop only.

    An id is "RUN-NUMBER". RUN differs in each process, so that no id outlives a restart.
    """

    def __init__(self) -> None:
        self.count = 0
        self._run = secrets.token_hex(4)
        self._kept: deque[bytes] = deque()
        self._bytes = 0
        self._news = asyncio.Event()
        self._closed = False

    @property
    def last_id(self) -> str:
        return f"{self._run}-{self.count}"

    def publish(self, update: dict[str, Any]) -> None:
        self.count += 1
        self._kept.append(self._encoded("update", update))
        self._bytes += len(self._kept[-1])
        while len(self._kept) > limits.MAX_KEPT_EVENTS or (
            self._bytes > limits.MAX_KEPT_BYTES and len(self._kept) > 1
        ):
            self._bytes -= len(self._kept.popleft())
        self._wake()

    def close(self) -> None:
        """End every stream."""
        self._closed = True
        self._wake()

    async def follow(
        self, last_id: str | None, present: Callable[[], dict[str, Any]]
    ) -> AsyncIterator[bytes]:
        """Yield the events after `last_id`.

        A listener that is new, or whose next event is no longer kept, gets a `ready` event with
        the `present` state, and goes on from there.
        """
        run, _, number = (last_id or "").partition("-")
        known = run == self._run and number.isdecimal() and len(number) < 20
        seen = int(number) if known else -1
        yield b"retry: 1000\n\n"
        while not self._closed:
            missed = self.count - seen
            if not 0 <= missed <= len(self._kept):
                seen = self.count
                yield self._encoded("ready", present())
            elif missed:
                oldest_last = list(islice(reversed(self._kept), missed))
                batch = oldest_last[::-1][:_MOST_AT_ONCE]
                seen += len(batch)
                yield b"".join(batch)
            elif not await self._news_within(HEARTBEAT_SECONDS):
                yield b": alive\n\n"

    async def _news_within(self, seconds: float) -> bool:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                return await self._news.wait()
        return False

    def _wake(self) -> None:
        self._news.set()
        self._news = asyncio.Event()

    def _encoded(self, kind: str, update: dict[str, Any]) -> bytes:
        data = json.dumps(update, separators=(",", ":"))
        return f"id: {self.last_id}\nevent: {kind}\ndata: {data}\n\n".encode()
