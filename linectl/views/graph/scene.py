"""The geometry of a train graph, which the picture and the report both draw."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from linectl.model import PlannedStop
from linectl.schedule.account.encounters import timetable
from linectl.schedule.account.runs import Account, Loss
from linectl.schedule.account.waits import Wait
from linectl.views.briefing import Briefing, Lost
from linectl.views.findings import Finding
from linectl.views.graph import notes
from linectl.views.graph.shapes import Box as Box
from linectl.views.graph.shapes import Point as Point
from linectl.views.graph.shapes import Trace
from linectl.views.graph.spacing import positions
from linectl.views.options import Window
from linectl.views.text import printable, short_length

LATE = 180  # seconds; a train that is ever this late is drawn as late
MOST_CONFLICTS = 2000  # drawn or listed in a file; a jammed line has millions
_SIGNAL = 0.16  # a train that waits for a station track stands this share of a block before it
_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200)


class Scene:
    """Everything on the graph of one briefing. Its lists follow the account's."""

    def __init__(self, briefing: Briefing, window: Window | None = None) -> None:
        case, account = briefing.case, briefing.account
        self._index, self._blocks = case.line.index, case.line.blocks
        self._directions = {route.train.id: route.direction for route in case.routes}
        self.names = [printable(account.names[station]) for station in case.line.ids]
        self.tracks = case.line.tracks
        self.positions, self.by_km = positions(case)
        self.double, self.now = sorted(case.line.double), case.now
        self.signals = [
            link + k / count for link, count in enumerate(self._blocks) for k in range(1, count)
        ]
        self.traces = self._traces(account, briefing.overlay.added)
        self.losses = self._losses(account, briefing.losses)
        self.waits = [(wait, self._standing(wait)) for wait in account.waits]
        self.encounters = [
            (each, self._box(each.start, each.end, [each.station]))
            for each in (account.encounters if briefing.planned else ())
        ]
        self.avoided = self._boxes(briefing.conflicts if briefing.planned else ())
        self.conflicts = self._boxes(briefing.broken if briefing.planned else briefing.conflicts)
        self.closures = notes.closures(case)
        self.turns = [
            self._box(stop.departure, account.rows[outbound.route][0].arrival, [stop.station])
            for inbound, outbound, *_ in account.case.ties.turns
            for stop in account.rows[inbound.route][-1:]
        ]
        self.slow_orders = notes.slow_orders(case)
        self.cancelled = self._cancelled(briefing)
        self.paths = [
            Trace(printable(path.id), False, self.points(path.stops, (), path.signals), [], True)
            for path in briefing.overlay.paths
        ]
        self.lost_calls, self.short_turns = notes.lost_calls(briefing), notes.short_turns(briefing)
        self.buses = notes.buses(briefing)
        self.span = self._span()
        self.window = window or self.span

    def points(
        self,
        stops: Sequence[PlannedStop],
        waits: Iterable[Wait] = (),
        signals: Sequence[Sequence[int]] = (),
    ) -> list[Point]:
        """Return a train's line: two points in each station, and one at each signal.

        There is one more wherever it comes to a stand on a link.
        """
        halts: dict[tuple[int, int | None], Box] = {}
        for wait in waits:
            if wait.place == "before":
                halts.setdefault((wait.visit, wait.signal), self._standing(wait))
        points: list[Point] = []
        for at, (station, arrival, departure, _) in enumerate(stops):
            place, passed = self._index[station], signals[at - 1] if signals and at else ()
            for number, time in enumerate(passed, 1):
                direction, blocks = place - self._index[stops[at - 1].station], len(passed) + 1
                if halt := halts.get((at, number)):
                    points.append((halt.start, halt.top))
                points.append((time, place - direction * (blocks - number) / blocks))
            if halt := halts.get((at, None)):
                points += (halt.start, halt.top), (arrival, halt.top)
            points += (arrival, place), (departure, place)
        return points

    def height(self, place: float) -> float:
        """Return a place's distance from the first station."""
        link = min(max(int(place), 0), len(self.positions) - 2)
        top, bottom = self.positions[link : link + 2]
        return top + (place - link) * (bottom - top)

    def _traces(self, account: Account, added: Sequence[str]) -> list[Trace]:
        waits: dict[str, list[Wait]] = {}
        for wait in account.waits:
            waits.setdefault(wait.train, []).append(wait)
        every = zip(account.runs, account.rows, account.signals, account.timetable, strict=True)
        return [
            Trace(
                printable(account.labels[run.id])
                + f" +{short_length(run.delay)}" * (run.delay > 0),
                any((call.delay or 0) >= LATE for call in run.calls),
                self.points(stops, waits.get(run.id, ()), signals),
                self.points(scheduled),
                run.id in added,
            )
            for run, stops, signals, scheduled in every
        ]

    def _standing(self, wait: Wait) -> Box:
        station, direction = self._index[wait.station], self._directions[wait.train]
        place: float = station
        if wait.place == "before":
            blocks = self._blocks[station - (direction > 0)]
            place = (
                station - direction * (blocks - wait.signal if wait.signal else _SIGNAL) / blocks
            )
        return Box(wait.start, wait.end, place, place)

    def _losses(self, account: Account, told: Sequence[Lost]) -> list[tuple[Lost, Box]]:
        """Put each loss on its train's line, a little way into the link."""
        lines = {run.id: trace.points for run, trace in zip(account.runs, self.traces, strict=True)}

        def spot(loss: Loss) -> Box:
            points, here = lines[loss.train], self._index[loss.station]
            left = max(at for at, point in enumerate(points) if point[1] == here)
            (time, there), part = points[left + 1], 0.3 if loss.cause == "stop" else 0.6
            time, place = (
                round(loss.start + part * (time - loss.start)),
                here + part * (there - here),
            )
            return Box(time, time, place, place)

        return list(zip(told, map(spot, account.losses), strict=True))

    def _cancelled(self, briefing: Briefing) -> list[Trace]:
        """Return the timetable of each train, or part of a run, that is not made."""
        case = briefing.case
        parts = [
            (f"{each.label} cancelled", timetable(case, case.ties.route(each.id)))
            for each in briefing.cancelled
        ]
        whole = {each.id for each in briefing.cancelled}
        parts += [("", part.stops) for part in briefing.overlay.lost if part.id not in whole]
        return [Trace(printable(label), False, self.points(stops), []) for label, stops in parts]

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
        traces = *self.traces, *self.cancelled, *self.paths
        times = [time for trace in traces for time, _ in trace.points]
        times += [box.start for _, box in self.waits]
        start, end = min(times, default=self.now or 0), max(times, default=self.now or 0)
        reach = max(end - start, 600)
        earlier = (
            [trace.timetable[0][0] for trace in self.traces] if self.now is None else [self.now]
        )
        start = min([start, *(time for time in earlier if time >= start - reach)])
        margin = min(max((end - start) // 60, 5), 900)
        return start - margin, end + margin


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
