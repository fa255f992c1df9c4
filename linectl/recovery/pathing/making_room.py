"""Paths for which other trains may be held, each within an allowance."""

from collections.abc import Iterator, Sequence
from copy import copy

from attrs import evolve

from linectl.desk.runner import Runner
from linectl.model import Case, Piece, Plan, PlannedStop, PlannedTrain, Route, Status, Train
from linectl.recovery.pathing.extra_train import Window
from linectl.recovery.pathing.profiles import Timing
from linectl.schedule.disturbance.delays import spelled_out
from linectl.schedule.problem import ORIGIN, Arc, Costs, Problem, Schedule
from linectl.schedule.translation import Translation
from linectl.schedule.waiting_places import waits_moved_back

_SHARE = 0.25  # of the time left, for one question
_STRIDE = 60  # how far to move on from a path that merely slides with its departure


def tied_down(case: Case, route: Route, rows: Sequence[PlannedStop], allowance: int) -> Train:
    """Return a train that runs, leaves nowhere sooner than `rows`, and is at most so much later."""
    stops, past, delay = spelled_out(case, route), len(route.history), route.train.delay
    if (stops[0].arrival, stops[0].departure, route.train.position) == (None, None, None):
        delay = route.entry - rows[0].departure  # the entry counts from not_before
    for at, (visit, row) in enumerate(zip(route.visits, rows, strict=True), past):
        limits = [time for time in (visit.not_after, row.arrival + allowance) if time is not None]
        stops[at] = stops[at].replace(not_before=row.departure, not_after=min(limits))
    return route.train.replace(stops=stops, delay=delay, cancel_cost=None)


def kept_to(case: Case, plan: Plan, allowance: int, extra: Train) -> Case:
    """Return the case with its trains tied down to a plan, and the extra train last."""
    rows, routes = {train.id: train.stops for train in plan.trains}, case.ties.route
    trains = [
        tied_down(case, routes(t.id), rows[t.id], allowance) if t.id in rows else t
        for t in case.trains
    ]
    return case.replace(trains=[*trains, extra]).without(plan.cancelled)


class Room:
    """Asks an exact method when the last train of a case can run."""

    def __init__(self, case: Case, base: Plan, window: Window, runner: Runner) -> None:
        self.exact = True  # every answer so far is proved
        self._translation = translation = Translation(case)
        self._window, self._runner, self._hint = window, runner, translation.hint(base)
        arrivals = translation.arrivals[-1]
        self._departure, self._arrival = arrivals[0] + 1, arrivals[-1]

    def cheapest(self, timing: Timing) -> tuple[PlannedTrain, ...] | None:
        """Return every train's times, with the path between these ends that costs least."""
        costs = self._translation.problem.costs
        narrowed = copy(self._translation)
        narrowed.problem = self._narrowed(timing.leaves, timing.leaves, timing.arrives, costs)
        found = self._run(narrowed.problem)
        return found and narrowed.trains(waits_moved_back(narrowed, found, punctual=True))

    def timings(self, count: int, least: int, earliest: bool) -> Iterator[Timing]:
        """Yield paths by their departure, among them the best. None takes less than `least`."""
        start, until = self._window[:2]
        journeys: dict[tuple[int, ...], int] = {}  # the best of each order
        before = None
        while start <= until and (timing := self._soonest(start, self._window.arrives_until)):
            ranked = sorted(journeys.values())
            # Only a later start could make this arrival one of the best few.
            useful = timing.arrives - ranked[count - 1] + 1 if ranked[count - 1 :] else start
            timing = self._latest(timing, max(useful, start), min(timing.arrives - least, until))
            journeys[timing.order] = min(timing.journey, journeys.get(timing.order, timing.journey))
            yield timing
            ranked = sorted(journeys.values())
            if ranked[count - 1 :] and (earliest or ranked[count - 1] <= least):
                return
            step = 1
            if before and timing.leaves == start and timing.journey == before.journey:
                safe = timing.journey - ranked[0] + 1  # no start before that is any quicker
                step = max(safe, _STRIDE)
                self.exact &= earliest or ranked[0] <= least or step == safe
            start, before = max(timing.leaves + step, useful), timing

    def _latest(self, timing: Timing, useful: int, limit: int) -> Timing:
        """Return the path with this arrival that leaves latest, if that is `useful` or later."""
        probes = [limit, max(useful, timing.leaves + 1)]
        while max(timing.leaves + 1, useful) <= limit:
            start = probes.pop(0) if probes else (timing.leaves + limit + 1) // 2
            if later := self._soonest(start, timing.arrives):
                timing = later
            else:
                limit = start - 1
        return timing

    def _soonest(self, start: int, by: int) -> Timing | None:
        costs = Costs([self._arrival], [start], [0], [(1, (Piece(0, 1),))])
        found = self._run(self._narrowed(start, self._window.leaves_until, by, costs))
        if found is None:
            return None
        case, trains = self._translation.case, self._translation.trains(found)
        return Timing(
            found.times[self._departure], found.times[self._arrival], order_of(case, trains)
        )

    def _narrowed(self, start: int, until: int, by: int, costs: Costs) -> Problem:
        problem = self._translation.problem
        floors = {
            self._departure - 1: start - problem.gap[self._departure - 1],  # it comes just in time
            self._departure: start,
            self._arrival: self._window.arrives_from,
        }
        return evolve(
            problem,
            arcs=[*problem.arcs, *(Arc(ORIGIN, event, time) for event, time in floors.items())],
            latest=problem.latest | {self._departure: until, self._arrival: by},
            costs=costs,
        )

    def _run(self, problem: Problem) -> Schedule | None:
        outcome = self._runner.run(problem, _SHARE, hint=self._hint)
        self.exact &= outcome.status in (Status.OPTIMAL, Status.INFEASIBLE)
        return outcome.schedule


def order_of(case: Case, trains: Sequence[PlannedTrain]) -> tuple[int, ...]:
    """Return how many trains go before the last one on each of its links."""
    extra, line = case.routes[-1], case.line
    enters = {extra.link(at): stop.departure for at, stop in enumerate(trains[-1].stops[:-1])}
    ahead = dict.fromkeys(enters, 0)
    for route, train in zip(case.routes[:-1], trains, strict=False):
        for at, stop in enumerate(train.stops[:-1]):
            link = route.link(at)
            if link in enters and (route.direction == extra.direction or link not in line.double):
                ahead[link] += stop.departure < enters[link]
    return tuple(ahead.values())
