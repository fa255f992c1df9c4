"""What moves the line's clock between reports: the wall, or a played day."""

import asyncio
import datetime as dt
import time
from collections.abc import Iterator
from typing import Any

from linectl.live.dispatcher import Dispatcher
from linectl.model import Case, InputError
from linectl.model.errors import within
from linectl.server.line import LiveLine
from linectl.server.refusals import Refusal
from linectl.studies.study.scenarios import DEFAULT_DISTRIBUTION, Scenarios

_WALL_STEP = 10  # seconds between two clock reports
_DEMO_STEP = 0.5
_DEMO_SHARE = 0.3
_LEAD = 300  # seconds of the day before its first train
_NOTICE = 600  # a delay is told this long before the train is due
_LONGEST_LULL = 900  # with no train about to move, the day jumps ahead


class WallClock:
    """Sends the time of day as a clock report."""

    rate = 1.0  # seconds of the line in a second

    def __init__(self, dispatcher: Dispatcher) -> None:
        if dispatcher.case.date is None or dispatcher.case.timezone is None:
            raise InputError("--clock needs a case with a date and a time zone")
        with within(f"--clock, on a case of {dispatcher.case.date}"):
            dispatcher.preview(self._report(dispatcher))

    async def run(self, line: LiveLine) -> None:
        while True:
            await _send(line, [self._report(line.snapshot.dispatcher)])
            await asyncio.sleep(_WALL_STEP)

    def _report(self, dispatcher: Dispatcher) -> dict[str, Any]:
        return {"type": "clock", "time": dispatcher.calendar.seconds(dt.datetime.now(dt.UTC))}


class Demo:
    """Plays a day on a fast clock. Some trains enter late, and all keep to the plan."""

    def __init__(self, case: Case, seed: int, speed: float) -> None:
        self.rate = speed
        waiting = {route.train.id: route for route in case.routes if route.train.position is None}
        delays = {}
        if waiting:
            delays = Scenarios(case, seed, _DEMO_SHARE, DEFAULT_DISTRIBUTION).delays(1, case)
        self._delays = {
            train: (waiting[train].entry - _NOTICE, waiting[train].train.delay + delay)
            for train, delay in delays.items()
        }

    async def run(self, line: LiveLine) -> None:
        dispatcher = line.snapshot.dispatcher
        first = min((move["time"] for move in _moves(dispatcher)), default=0)
        now = float(first - _LEAD if dispatcher.now is None else dispatcher.now)
        if dispatcher.now != dispatcher.case.now:  # resumed, so these have been told
            self._delays = {train: each for train, each in self._delays.items() if each[0] > now}
        then = time.monotonic()
        while True:
            dispatcher = line.snapshot.dispatcher
            due = min((move["time"] for move in _moves(dispatcher)), default=None)
            if due is None and dispatcher.plan.trains:  # the last ones have yet to leave the line
                due = int(now)
            elapsed, then = min(time.monotonic() - then, 2 * _DEMO_STEP), time.monotonic()
            if due is not None:  # otherwise the day is over, unless somebody adds a train
                now = max(now + elapsed * self.rate, due - _LONGEST_LULL, dispatcher.now or now)
                await _send(line, self.reports(dispatcher, int(now)))
            await asyncio.sleep(_DEMO_STEP)

    def reports(self, dispatcher: Dispatcher, now: int) -> list[dict[str, Any]]:
        """Return what has happened by `now`. A train that is told late stays where it is."""
        told = [train for train, (when, _) in self._delays.items() if when <= now]
        late = [{"type": "late", "train": t, "delay": self._delays.pop(t)[1]} for t in told]
        moves = [m for m in _moves(dispatcher) if m["time"] < now and m["train"] not in told]
        moves.sort(key=lambda move: move["time"])
        return [*moves, {"type": "clock", "time": now}, *late]


def _moves(dispatcher: Dispatcher) -> Iterator[dict[str, Any]]:
    """Yield the reports that the trains would send if they kept to the plan.

    A last departure is not among them: of a train that is cut short, it would say that it ran on.
    """
    plan = dispatcher.plan
    assert plan.case is not None
    routes = {route.train.id: route for route in plan.case.routes}
    for train in plan.trains:
        route = routes[train.id]
        steps = [
            {"type": kind, "train": train.id, "station": stop.station, "time": at}
            | ({} if stop.track is None else {"track": stop.track})
            for stop in train.stops
            for kind, at in (("arrived", stop.arrival), ("departed", stop.departure))
        ]
        yield from steps[0 if route.train.position is None else 1 + route.on_link : -1]


async def _send(line: LiveLine, reports: list[dict[str, Any]]) -> None:
    try:
        await line.answer(reports)
    except Refusal:
        return  # the line is busy, and the next step catches up
