"""The geometry of a train graph, which the picture and the report both draw.

A point is a time in seconds and a place. A place is a station's index, or lies between two.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from linectl.model import Case, PlannedStop
from linectl.schedule.account.runs import Account
from linectl.schedule.account.waits import Wait
from linectl.views.briefing import Briefing, Finding
from linectl.views.graph.spacing import positions
from linectl.views.options import Window
from linectl.views.text import printable, short_length

Point = tuple[int, float]

LATE = 180  # seconds; a train that is ever this late is drawn as late
MOST_CONFLICTS = 2000  # drawn or listed in a file; a jammed line has millions
_SIGNAL = 0.16  # a train that waits for a station track stands this share of a link before it
_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200)


class Trace(NamedTuple):
    """One train's line."""

    label: str
    late: bool
    points: list[Point]
    timetable: list[Point]


class Box(NamedTuple):
    """A span of time over a station or a link."""

    start: int
    end: int
    top: float
    bottom: float


class Closed(NamedTuple):
    box: Box
    track: str | None  # None for a link
    text: str


class Scene:
    """Everything on the graph of one briefing. Its lists follow the account's."""

    def __init__(self, briefing: Briefing, window: Window | None = None) -> None:
        case, account = briefing.case, briefing.account
        self._index = case.line.index
        self._directions = {route.train.id: route.direction for route in case.routes}
        self.names = [printable(account.names[station]) for station in case.line.ids]
        self.tracks = case.line.tracks
        self.positions, self.by_km = positions(case)
        self.double, self.now = sorted(case.line.double), case.now
        self.traces = self._traces(account)
        self.waits = [(wait, self._standing(wait)) for wait in account.waits]
        self.encounters = [
            (each, self._box(each.start, each.end, [each.station]))
            for each in (account.encounters if briefing.planned else ())
        ]
        self.avoided = self._boxes(briefing.conflicts if briefing.planned else ())
        self.conflicts = self._boxes(briefing.broken if briefing.planned else briefing.conflicts)
        self.closures = _closures(case)
        self.turns = [
            self._box(stop.departure, account.rows[outbound.route][0].arrival, [stop.station])
            for inbound, outbound, *_ in case.ties.turns
            for stop in account.rows[inbound.route][-1:]
        ]
        self.span = self._span()
        self.window = window or self.span

    def points(self, stops: Sequence[PlannedStop], waits: Iterable[Wait] = ()) -> list[Point]:
        """Return a train's line: two points in each station, and two where it stands before one."""
        halts: dict[int, Box] = {}
        for wait in waits:
            if wait.place == "before":
                halts.setdefault(wait.visit, self._standing(wait))
        points: list[Point] = []
        for at, (station, arrival, departure, _) in enumerate(stops):
            if halt := halts.get(at):
                points += (halt.start, halt.top), (arrival, halt.top)
            points += (arrival, self._index[station]), (departure, self._index[station])
        return points

    def height(self, place: float) -> float:
        """Return a place's distance from the first station."""
        link = min(max(int(place), 0), len(self.positions) - 2)
        top, bottom = self.positions[link : link + 2]
        return top + (place - link) * (bottom - top)

    def _traces(self, account: Account) -> list[Trace]:
        waits: dict[str, list[Wait]] = {}
        for wait in account.waits:
            waits.setdefault(wait.train, []).append(wait)
        return [
            Trace(
                printable(run.id) + (f" +{short_length(run.delay)}" if run.delay else ""),
                any((call.delay or 0) >= LATE for call in run.calls),
                self.points(stops, waits.get(run.id, ())),
                self.points(timetable),
            )
            for run, stops, timetable in zip(
                account.runs, account.rows, account.timetable, strict=True
            )
        ]

    def _standing(self, wait: Wait) -> Box:
        place: float = self._index[wait.station]
        if wait.place == "before":
            place -= _SIGNAL * self._directions[wait.train]
        return Box(wait.start, wait.end, place, place)

    def _box(self, start: int, end: int, stations: Sequence[str]) -> Box:
        places = [self._index[station] for station in stations]
        return Box(min(start, end), max(start, end), min(places), max(places))

    def _boxes(self, findings: Sequence[Finding]) -> list[tuple[Finding, Box]]:
        return [
            (finding, self._box(found.start, found.end, found.stations))
            for finding in findings[:MOST_CONFLICTS]
            if (found := finding.conflict).start is not None and found.end is not None
        ]

    def _span(self) -> Window:
        """Return the times of everything that runs, with a margin."""
        times = [time for trace in self.traces for time, _ in trace.points]
        times += [box.start for _, box in self.waits]
        start, end = min(times, default=self.now or 0), max(times, default=self.now or 0)
        reach = max(end - start, 600)
        earlier = (
            [trace.timetable[0][0] for trace in self.traces] if self.now is None else [self.now]
        )
        start = min([start, *(time for time in earlier if time >= start - reach)])
        margin = min(max((end - start) // 60, 5), 900)
        return start - margin, end + margin


def _closures(case: Case) -> list[Closed]:
    found = [
        Closed(Box(closure.start, closure.until, link, link + 1), None, str(closure))
        for link, closures in case.ties.closed_links.items()
        for closure in closures
    ]
    return found + [
        Closed(Box(closure.start, closure.until, station, station), closure.track, str(closure))
        for (station, _), closures in case.ties.closed_tracks.items()
        for closure in closures
    ]


def tick_step(least: float) -> int:
    """Return the smallest round length of time that is at least this many seconds."""
    step = next((step for step in _STEPS if step >= least), 86_400)
    while step < least:
        step *= 2
    return step


def usual_run(scene: Scene) -> float:
    """Return the seconds that a train usually needs for the whole line, at its running pace."""
    paces = sorted(
        (end - start) / abs(scene.height(there) - scene.height(here))
        for trace in scene.traces[:200]
        for (start, here), (end, there) in pairwise(trace.timetable)
        if scene.height(here) != scene.height(there) and end > start
    )
    return paces[len(paces) // 2] * scene.positions[-1] if paces else 600
