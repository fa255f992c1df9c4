"""Each train as a job: its events, the uses between them, and its costs."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate, compress, count
from operator import attrgetter

from linectl.model import Case, Route
from linectl.model.ties import Call
from linectl.schedule.problem import Problem
from linectl.schedule.running import hold_floors

_TRACKS = attrgetter("tracks")


class Events:
    """Route `r` is job `r + 1`, with an event for each arrival, departure and block signal.

    Station `s` is resource `s`; an unlimited one has capacity 0 and no uses. The links' blocks
    follow. A train that may be cancelled has two more events before its first, and one that hands
    its stock to such a train has one more after its last: see `cancellation`.
    """

    def __init__(self, case: Case, cancellable: dict[int, float]) -> None:
        self.case, self.cancellable, line = case, cancellable, case.line
        self.problem = problem = Problem(capacity=[len(t or ()) for t in line.tracks])
        self.arrivals: list[Sequence[int]] = []  # by route and visit; a departure follows each
        self.stay: dict[int, int] = {}  # by event: the use that starts there, if any
        self.stop_losses = False  # whether any train can lose time at a pass
        # By direction and link: the resource of the block at its lower end. The others follow it.
        self.link_resources: dict[int, list[int]] = {1: [], -1: []}
        for link, blocks in enumerate(line.blocks):
            self.link_resources[1].append(len(problem.capacity))
            problem.capacity += [1] * (2 * blocks if link in line.double else blocks)
            self.link_resources[-1].append(len(problem.capacity) - blocks)
        self._place = [0, *accumulate(blocks + 1 for blocks in line.blocks)]  # steps to a station
        self._ways = {direction: self._held(*self._way(direction)) for direction in (1, -1)}
        self._curve_index: dict[tuple[float, str], int] = {}
        holds = hold_floors(case)
        turned = {turn.outbound.route for turn in case.ties.turns}
        unsure = {t.inbound.route for t in case.ties.turns if t.outbound.route in cancellable}
        for index, route in enumerate(case.routes):
            if index in cancellable:
                self._add_spare(route.entry)
                self._add_spare(route.entry)
            self._add_events(route, holds[index])
            self._add_uses(route, index in turned)
            if index in unsure:
                self._add_spare(problem.earliest[-1])
            problem.first.append(len(problem.earliest))
            self._add_costs(index, route)

    def arrival(self, call: Call) -> int:
        return self.arrivals[call.route][call.visit]

    def _way(self, direction: int) -> tuple[list[int], list[int]]:
        """Return the resource and the release of each step along the whole line."""
        line, resources, releases = self.case.line, list[int](), list[int]()
        if not line.signals:
            resources, releases = [0] * (2 * len(line.ids) - 1), [0] * (2 * len(line.ids) - 1)
            resources[::2], resources[1::2] = range(len(line.ids)), self.link_resources[direction]
            releases[::2], releases[1::2] = line.station_headways, line.link_headways
            return resources[::direction], releases[::direction]
        for station in range(len(line.ids))[::direction]:
            resources.append(station)
            releases.append(line.station_headways[station])
            if 0 <= (link := station - (direction < 0)) < len(line.blocks):
                lowest = self.link_resources[direction][link]
                resources += range(lowest, lowest + line.blocks[link])[::direction]
                releases += line.block_headways(link)
        return resources, releases

    def _held(self, resources: list[int], releases: list[int]) -> tuple[list[int], ...]:
        """Return the steps of a way that hold something, as an unlimited station is not held."""
        held = [*map(self.problem.capacity.__getitem__, resources)]
        return tuple([*compress(column, held)] for column in (count(), resources, releases))

    def _add_spare(self, time: int) -> None:
        self.problem.earliest.append(time)
        self.problem.gap.append(0)

    def _add_events(self, route: Route, holds: dict[int, int]) -> None:
        problem, time, line = self.problem, route.entry, self.case.line
        first = len(problem.earliest)
        times: list[int] = []
        gaps: list[int] = []
        fixed = 0 if route.train.position is None else 2 if route.on_link else 1
        for event in range(first, first + fixed):
            problem.latest[event] = time
        now = time if self.case.now is None else self.case.now
        deadlines = {}
        for index, (_, _, _, release, dwell, run, _, _, loss, not_after) in enumerate(route.visits):
            arrival = time
            time += dwell
            if release is not None and release > time:
                time = release
            if holds and holds.get(index, time) > time:
                time = holds[index]
            if now > time and (index or fixed < 2):
                time = now
            times += arrival, time
            gaps += dwell, run
            time += run
            if now > time:
                time = now
            if loss:
                self.stop_losses = True
            if not_after is not None:
                deadlines[index] = not_after
        arrivals: Sequence[int] = range(first, first + len(times), 2)
        if line.signals:
            arrivals = self._add_with_signals(route, times, gaps)
        else:
            problem.earliest += times
            problem.gap += gaps
        for index, not_after in deadlines.items():
            problem.latest[arrivals[index]] = not_after
        self.arrivals.append(arrivals)

    def _add_with_signals(self, route: Route, times: list[int], gaps: list[int]) -> list[int]:
        """Add a route's events with those of its signals between them, and return its arrivals."""
        earliest, arrivals = self.problem.earliest, []
        for at, visit in enumerate(route.visits):
            runs = [visit.run]
            if at + 1 < len(route.visits):
                runs = self.case.line.block_runs(route.link(at), visit.run)
            arrivals.append(len(earliest))
            earliest += times[2 * at], *accumulate(runs[:-1], initial=times[2 * at + 1])
            self.problem.gap += gaps[2 * at], *runs
        return arrivals

    def _add_uses(self, route: Route, turned: bool) -> None:
        """Add a use from each event to the next: a station track, a block, ..., a station track."""
        uses, arrivals = self.problem.uses, self.arrivals[-1]
        steps, resources, releases = self._ways[route.direction]
        start = self._place[route.visits[0].station]
        start = start if route.direction > 0 else self._place[-1] - start
        shift = arrivals[0] - start  # from a step of the whole line to its event
        first = bisect_left(steps, start + (turned or route.on_link))
        end = bisect_left(steps, arrivals[-1] + 1 - shift)
        events = [step + shift for step in steps[first:end]]
        self.stay.update(zip(events, count(len(uses.start))))
        uses.resource += resources[first:end]
        uses.release += releases[first:end]
        uses.start += events
        uses.end += [event + 1 for event in events]
        for at in compress(count(), map(_TRACKS, route.visits)):
            if arrivals[at] in self.stay:
                uses.tracks[self.stay[arrivals[at]]] = route.visits[at].tracks or ()

    def _add_costs(self, index: int, route: Route) -> None:
        costs, curves, weight = self.problem.costs, self.case.curves, route.train.weight
        name, number = None, -1
        for event, visit in zip(self.arrivals[index], route.visits, strict=True) if weight else ():
            if visit.due is not None and curves[visit.curve]:
                if visit.curve != name:
                    name = visit.curve
                    number = self._curve_index.setdefault((weight, name), len(costs.curves))
                    if number == len(costs.curves):
                        costs.curves.append((weight, curves[name]))
                costs.event.append(event)
                costs.due.append(visit.due)
                costs.curve.append(number)
