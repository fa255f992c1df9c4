"""What a server is made of: its line, and what feeds the line unasked."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from attrs import frozen

from linectl.server.clocks import Demo, WallClock
from linectl.server.line import LiveLine
from linectl.server.realtime.polling import Poller
from linectl.server.realtime.trips import Trips

_log = logging.getLogger(__name__)


@frozen
class Service:
    line: LiveLine
    trips: Trips
    saves: bool  # whether it has a state file
    clock: Demo | WallClock | None = None
    poller: Poller | None = None

    def troubles(self) -> list[str]:
        """Return what is wrong with the server itself, in sentences."""
        found = (
            [] if self.line.is_saving else ["The state cannot be saved, so reports are refused."]
        )
        return found + ([self.poller.trouble] if self.poller and self.poller.trouble else [])

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        feeders = (each for each in (self.clock, self.poller) if each is not None)
        tasks = [asyncio.create_task(self._keep(feeder)) for feeder in feeders]
        try:
            yield
        finally:
            for task in tasks:
                task.cancel()
            await self.line.finish()

    async def _keep(self, feeder: Demo | WallClock | Poller) -> None:
        """Start a feeder again after a fault of ours, as the line must not go quiet unseen."""
        while True:
            try:
                await feeder.run(self.line)
            except Exception:
                _log.exception("%s failed, and starts again in 10 s", type(feeder).__name__)
                await asyncio.sleep(10)
