"""Polls trip updates into the line, and backs off while their source fails."""

import asyncio
import logging
import random

from linectl.formats.gtfs.realtime import parse_message
from linectl.model import InputError
from linectl.server import limits
from linectl.server.line import LiveLine
from linectl.server.realtime.fetching import Source, too_slow
from linectl.server.realtime.reports import Translator
from linectl.server.realtime.trips import Trips
from linectl.server.refusals import Refusal
from linectl.server.threads import aside
from linectl.views.text import printable

_LONGEST_PAUSE = 300  # seconds, unless the interval itself is longer
_GAP = 600  # seconds
_log = logging.getLogger(__name__)


class Poller:
    def __init__(self, source: Source, interval: float, trips: Trips) -> None:
        self._source, self._interval, self._translator = source, interval, Translator(trips)
        self.failures = 0  # in a row
        self.trouble: str | None = None  # why the last poll failed, or what it left out

    async def run(self, line: LiveLine) -> None:
        while True:
            await self.poll(line)
            await asyncio.sleep(self.pause())

    def pause(self) -> float:
        """Double the interval with each failure. Chance keeps many servers from falling in step."""
        if not self.failures:
            return self._interval
        longest = min(self._interval * 2.0 ** min(self.failures, 30), _LONGEST_PAUSE)
        return max(longest * random.uniform(0.8, 1), self._interval)

    async def poll(self, line: LiveLine) -> None:
        before = self.trouble
        try:
            self.trouble, self.failures = await self._take(line), 0
        except (InputError, Refusal) as error:
            self.trouble, self.failures = (
                f"The trip updates are not read: {error}",
                self.failures + 1,
            )
        if self.trouble and self.trouble != before:
            _log.warning("%s", printable(self.trouble))

    async def _take(self, line: LiveLine) -> str | None:
        try:
            async with asyncio.timeout(limits.MAX_FEED_SECONDS + 1):
                data = await aside(self._source.fetch)
        except TimeoutError:
            raise too_slow() from None
        message = await aside(parse_message, data)
        reports, troubles = await aside(self._translator.reports, message, line.snapshot.dispatcher)
        now = line.snapshot.dispatcher.now
        for report in reports:  # after a gap, the trains first run on as planned up to the present
            if report["type"] == "clock" and (now is None or report["time"] > now + _GAP):
                await line.answer([report])
        answers = await line.answer(reports) if reports else []
        for report, answer in zip(reports, answers, strict=True):
            if answer["result"] == "error":
                troubles.append(answer["error"])
            else:
                self._translator.taken(report)
        more = f" (and {len(troubles) - 1} more)" if troubles[1:] else ""
        return f"A trip update is left out: {troubles[0]}{more}" if troubles else None
