"""A case as a scheduling problem, and that problem's schedules as planned trains."""

from collections.abc import Iterable

from linectl.model import Case, Closure, Plan, PlannedStop, PlannedTrain, Route
from linectl.model.ties import Call
from linectl.schedule.problem import ORIGIN, Arc, Problem, Schedule


class Translation:
    """Route `r` is job `r + 1`, with an arrival and a departure event for each visit.

    Station `s` is resource `s`; an unlimited one has capacity 0 and no uses. The links' tracks
    follow. A closed station track is held by a job of its own, after the trains' jobs.
    """

    def __init__(self, case: Case) -> None:
        self.case = case
        self.problem = problem = Problem(capacity=[len(t or ()) for t in case.line.tracks])
        self._link_resources: dict[int, list[int]] = {1: [], -1: []}  # by direction and link
        for link in range(len(case.stations) - 1):
            self._link_resources[1].append(len(problem.capacity))
            problem.capacity += [1, 1] if link in case.line.double else [1]
            self._link_resources[-1].append(len(problem.capacity) - 1)
        self._stay: list[int] = [-1]  # by arrival event: the use of a station track, or -1
        self._curve_index: dict[tuple[float, str], int] = {}
        holds: dict[int, dict[int, int]] = {}
        for (route, visit), pin in case.ties.holds:
            until = holds.setdefault(route, {})
            until[visit] = max(pin.until, until.get(visit, pin.until))
        turned = {turn.outbound.route for turn in case.ties.turns}
        for index, route_ in enumerate(case.routes):
            self._add_events(route_, holds.get(index, {}))
            self._add_uses(route_, index in turned)
            self._add_costs(route_)
        self._add_ties()
        self._add_closures()

    def arrival(self, call: Call) -> int:
        """Return the event of a visit's arrival. Its departure is the next event."""
        return self.problem.first[call.route + 1] + 2 * call.visit

    def trains(self, schedule: Schedule) -> tuple[PlannedTrain, ...]:
        times, tracks = schedule
        names, track_ids, stay = self.case.line.ids, self.case.line.tracks, self._stay
        make, trains = tuple.__new__, []  # PlannedStop(...) itself takes twice as long
        for route, event in zip(self.case.routes, self.problem.first[1:], strict=False):
            stops = []
            for visit in route.visits:
                station, use = visit[0], stay[event]
                ids = track_ids[station]
                track = ids[tracks[use]] if ids and use >= 0 else None
                stops.append(
                    make(PlannedStop, (names[station], times[event], times[event + 1], track))
                )
                event += 2
            trains.append(PlannedTrain(route.train.id, tuple(stops)))
        return tuple(trains)

    def hint(self, plan: Plan) -> list[int | None]:
        """Return an earlier plan's times by event, where it has the same train and station."""
        earlier = {train.id: train for train in plan.trains}
        times: list[int | None] = [None] * len(self.problem.earliest)
        for route, first in zip(self.case.routes, self.problem.first[1:], strict=False):
            train = earlier.get(route.train.id)
            for stop in train.stops if train else ():
                station = self.case.line.index.get(stop.station)
                offset = None if station is None else route.offset(station)
                if offset is not None and offset >= 0:
                    times[first + 2 * offset] = stop.arrival
                    times[first + 2 * offset + 1] = stop.departure
        return times

    def _add_events(self, route: Route, holds: dict[int, int]) -> None:
        problem, time, now = self.problem, route.entry, self.case.now
        first, earliest, gap = problem.first[-1], problem.earliest, problem.gap
        fixed = 0 if route.train.position is None else 2 if route.on_link else 1
        for event in range(first, first + fixed):
            problem.latest[event] = time
        for index, (_, _, _, release, dwell, run, _, _) in enumerate(route.visits):
            earliest.append(time)
            time += dwell
            if release is not None and release > time:
                time = release
            if holds and holds.get(index, time) > time:
                time = holds[index]
            if now is not None and now > time and (index or fixed < 2):
                time = now
            earliest.append(time)
            time += run
            if now is not None and now > time:
                time = now
            gap += dwell, run
        problem.first.append(len(earliest))

    def _add_uses(self, route: Route, turned: bool) -> None:
        """Add a use from each event to the next: a station track, a link, a station track, ..."""
        uses, capacity = self.problem.uses, self.problem.capacity
        first, end = self.problem.first[-2:]
        stations = [visit[0] for visit in route.visits]
        links, behind = self._link_resources[route.direction], route.direction < 0
        resources = [0] * (end - first - 1)
        resources[::2] = stations
        resources[1::2] = [links[station - behind] for station in stations[:-1]]
        releases = [self.case.station_headway, self.case.headway] * len(stations)
        skip = int(turned or route.on_link)
        steps = [step for step in range(skip, len(resources)) if capacity[resources[step]]]
        stay = [-1] * (end - first)
        for use, step in enumerate(steps, len(uses)):
            stay[step] = use
        self._stay += stay
        uses.resource += [resources[step] for step in steps]
        uses.start += [first + step for step in steps]
        uses.end += [first + step + 1 for step in steps]
        uses.release += [releases[step] for step in steps]
        for use, visit in zip(stay[::2], route.visits, strict=True):
            if visit.tracks and use >= 0:
                uses.tracks[use] = visit.tracks

    def _add_costs(self, route: Route) -> None:
        costs, curves, weight = self.problem.costs, self.case.curves, route.train.weight
        event, name, index = self.problem.first[-2], None, -1
        for visit in route.visits if weight else ():
            if visit.due is not None and curves[visit.curve]:
                if visit.curve != name:
                    name = visit.curve
                    index = self._curve_index.setdefault((weight, name), len(costs.curves))
                    if index == len(costs.curves):
                        costs.curves.append((weight, curves[name]))
                costs.event.append(event)
                costs.due.append(visit.due)
                costs.curve.append(index)
            event += 2

    def _add_ties(self) -> None:
        problem, ties = self.problem, self.case.ties
        for wait in ties.waits:
            leaves = self.arrival(wait.leaving) + 1
            problem.arcs.append(Arc(self.arrival(wait.arriving), leaves, wait.time))
        for turn in ties.turns:
            inbound, outbound = self.arrival(turn.inbound), self.arrival(turn.outbound)
            problem.arcs.append(Arc(inbound + 1, outbound, self.case.station_headway))
            use = self._stay[outbound] = self._stay[inbound]
            if use >= 0:
                problem.uses.end[use] = outbound + 1
                if turn.tracks:
                    problem.uses.tracks[use] = turn.tracks

    def _add_closures(self) -> None:
        problem, uses, ties = self.problem, self.problem.uses, self.case.ties
        closed = {
            resources[link]: _merged(closures)
            for link, closures in ties.closed_links.items()
            for resources in self._link_resources.values()
        }
        for use, resource in enumerate(uses.resource if closed else ()):
            for start, until in closed.get(resource, ()):
                if problem.earliest[uses.start[use]] < until:
                    clears, waits = Arc(uses.end[use], ORIGIN, -start), uses.start[use]
                    problem.choices.append((clears, Arc(ORIGIN, waits, until)))
        for (station, track), closures in ties.closed_tracks.items():
            for start, until in _merged(closures):
                event = problem.first[-1]
                problem.first.append(event + 2)
                problem.earliest += start, until
                problem.gap += until - start, 0
                problem.latest |= {event: start, event + 1: until}
                use = uses.add(station, event, event + 1, 0)
                if problem.capacity[station] > 1:
                    uses.tracks[use] = (track,)


def _merged(closures: Iterable[Closure]) -> list[tuple[int, int]]:
    periods: list[tuple[int, int]] = []
    for start, until in sorted((closure.start, closure.until) for closure in closures):
        if periods and start < periods[-1][1]:
            periods[-1] = periods[-1][0], max(until, periods[-1][1])
        else:
            periods.append((start, until))
    return periods
