"""The timetable's events, and how far the true time of each may lie from the one it gives.

No arrival moves later and no departure earlier than published, so any reading costs nothing.
"""

from collections import Counter
from math import gcd
from typing import NamedTuple

from linectl.model import Case, Route, Visit
from linectl.schedule.running import unhindered

LIKELY_PACE = 0.75  # an estimated run may well take this share of the quickest train's time
LEAST_PACE = 0.5  # no run takes less than this share of it
_HIDDEN_DWELL = 120  # seconds that even the quickest train may stand before a lone time
_LEAST_RUN = 20
_LIKELY_OFF_LINE, _MOST_OFF_LINE = 180, 600  # error of an estimate where a train joins or leaves
_NEVER = 1 << 40

AS_GIVEN, LIKELY, STRAINED, IMPOSSIBLE = range(4)  # how much a reading asks of the times

Arc = tuple[int, int, int]  # the second event is at least so many seconds after the first


class Run(NamedTuple):
    """A train's events: an arrival and a departure at each station, in running order."""

    route: Route
    first: int  # its first event
    start: int  # its first and last stations
    end: int
    direction: int

    @property
    def last(self) -> int:
        return self.first + 2 * abs(self.end - self.start) + 1

    def arrival(self, station: int) -> int:
        return self.first + 2 * (station - self.start) * self.direction

    def departure(self, station: int) -> int:
        return self.first + 2 * (station - self.start) * self.direction + 1

    def on_link(self, link: int) -> tuple[int, int]:
        """Return the events at which it enters and leaves a link."""
        enters = self.departure(link + (self.direction < 0))
        return enters, enters + 1


class Windows:
    """The earliest and latest time of each event, and the least time from it to the next."""

    def __init__(self, times: list[int]) -> None:
        self.low, self.high, self.gap = list(times), list(times), [0] * len(times)

    def open(self, event: int, earlier: int, later: int) -> None:
        self.low[event] -= earlier
        self.high[event] += later

    def narrow(self, run: Run) -> None:
        low, high, gap = self.low, self.high, self.gap
        for event in range(run.first, run.last):
            low[event + 1] = max(low[event + 1], low[event] + gap[event])
        for event in range(run.last - 1, run.first - 1, -1):
            high[event] = min(high[event], high[event + 1] - gap[event])


class Runs:
    """The undisturbed trains of a case in which every train has a stop at every station."""

    def __init__(self, case: Case, rounded: bool, lone_times: bool) -> None:
        self.case, self._lone_times = case, lone_times
        self.step = _rounding_step(case) if rounded else 0
        self.runs: list[Run] = []
        self.given: list[int] = []  # the published time of each event, or its first estimate
        self.quickest = [_NEVER] * len(case.line.blocks)  # by link
        for route in case.routes:
            ends = route.visits[0].station, route.visits[-1].station
            self.runs.append(Run(route, len(self.given), *ends, route.direction))
            self.given += (time for stop in unhindered(case, route) for time in stop[1:3])
            for at, visit in enumerate(route.visits[:-1]):
                link = route.link(at)
                self.quickest[link] = min(self.quickest[link], visit.run)
        self.anchored = [True] * len(self.given)  # the others are spread between these
        self.likely, self.possible = Windows(self.given), Windows(self.given)
        for run in self.runs:
            for at in range(len(run.route.visits)):
                self._open(run, at)
            self._fix_stated_runs(run)
            self.likely.narrow(run)
            self.possible.narrow(run)

    def strain(self, arcs: tuple[Arc, ...]) -> tuple[int, int]:
        """Return how much these arcs ask of the times, and by how many seconds they move them."""
        strain = shift = 0
        given, likely, possible = self.given, self.likely, self.possible
        for before, after, gap in arcs:
            if (short := given[before] + gap - given[after]) > 0:
                if possible.low[before] + gap > possible.high[after]:
                    return IMPOSSIBLE, short
                easy = likely.low[before] + gap <= likely.high[after] + self.step
                strain, shift = max(strain, LIKELY if easy else STRAINED), shift + short
        return strain, shift

    def is_certain(self, arcs: tuple[Arc, ...]) -> bool:
        """Whether these arcs hold under every reading."""
        low, high = self.possible.low, self.possible.high
        return all(high[before] + gap <= low[after] for before, after, gap in arcs)

    def is_lone(self, visit: Visit) -> bool:
        """Whether a stop's one time is its departure, and leaves its arrival open."""
        stop = visit.stop
        if stop is None or stop.departure is None or stop.passes:
            return False
        return stop.arrival is None or (self._lone_times and stop.arrival == stop.departure)

    def _open(self, run: Run, at: int) -> None:
        visits, likely, possible = run.route.visits, self.likely, self.possible
        visit, comes = visits[at], run.first + 2 * at
        stop, leaves, last = visit.stop, comes + 1, at + 1 == len(visits)
        assert stop is not None
        likely.gap[comes] = possible.gap[comes] = visit.dwell
        if not last:
            likely.gap[leaves], possible.gap[leaves] = self._least_runs(run.route, at)
        if stop.estimated and (last or (at == 0 and stop.passes)):
            for event in comes, leaves:
                likely.open(event, _LIKELY_OFF_LINE, _LIKELY_OFF_LINE)
                possible.open(event, _MOST_OFF_LINE, _MOST_OFF_LINE)
        elif stop.estimated and at:
            for windows in likely, possible:
                windows.open(comes, _NEVER, _NEVER)
                windows.open(leaves, _NEVER * (stop.not_before is None), _NEVER)
            self.anchored[comes] = self.anchored[leaves] = False
        elif not visit.loss and (stop.arrival is not None or stop.departure is not None):
            lone = self.is_lone(visit)
            for windows, step in (likely, 0), (possible, self.step):
                windows.open(comes, 0 if at == 0 else _NEVER if lone else step, 0)
                if stop.departure is None:
                    windows.open(leaves, step, 0 if last else _NEVER)
                elif not last and step:
                    windows.open(leaves, 0, step - 1)

    def _least_runs(self, route: Route, at: int) -> tuple[int, int]:
        """Return the likely and the possible least time from one visit to the next."""
        visit, following = route.visits[at : at + 2]
        likely = quickest = self.quickest[route.link(at)]
        least = max(round(LEAST_PACE * quickest), min(visit.run, _LEAST_RUN))
        if any(own.stop and own.stop.estimated for own in (visit, following)):
            likely = round(LIKELY_PACE * quickest)
        if self.is_lone(following):
            likely = min(likely, quickest - _HIDDEN_DWELL)
        return max(likely, least), least

    def _fix_stated_runs(self, run: Run) -> None:
        stops = run.route.train.stops
        for at, stop in enumerate(stops[:-1]):
            if stop.run is not None and not stop.estimated and not stops[at + 1].estimated:
                for event in run.first + 2 * at + 1, run.first + 2 * at + 2:
                    for windows in self.likely, self.possible:
                        windows.low[event] = windows.high[event] = self.given[event]


def _rounding_step(case: Case) -> int:
    """Return a minute if most times are whole minutes, else the step that all share."""
    stops = (stop for train in case.trains for stop in train.stops)
    times = (time for stop in stops for time in (stop.arrival, stop.departure))
    seconds = Counter(time % 60 for time in times if time is not None)
    return 60 if 2 * seconds[0] >= seconds.total() else gcd(60, *seconds)
