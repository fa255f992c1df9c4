"""A train that may be cancelled, in terms that every method knows: arcs, choices and costs.

Its job is parked in a slot of its own, long before anything else happens. There it costs nothing,
keeps every deadline, and holds up no connection. Two events come before its first. Raising the
*flag* by a second cancels it, for a jump in the cost. Raising the *gate* to the train's entry
brings the job out to its real times. Every schedule does one or the other.
"""

from collections.abc import Sequence

from linectl.model import Piece
from linectl.schedule.problem import ORIGIN, Arc
from linectl.schedule.translation.events import Events


class Cancellation:
    """Make it once the trains' own choices are in the problem, as those read their real times."""

    def __init__(self, events: Events) -> None:
        self._events, self._problem = events, events.problem
        if events.cancellable:
            self._margin, self._free = self._longest_margin(), self._dawn()
            routes = events.case.routes
            for index in sorted(events.cancellable, key=lambda index: -routes[index].entry):
                self._park(index)
            self._add_costs()

    def cancelled(self, route: int) -> Arc:
        """Return the arc that holds just if the route is cancelled."""
        flag = self._problem.first[route + 1]
        return Arc(ORIGIN, flag, self._problem.earliest[flag] + 1)

    def not_cancelled(self, route: int) -> Arc:
        flag = self._problem.first[route + 1]
        return Arc(flag, ORIGIN, -self._problem.earliest[flag])

    def routes(self, times: Sequence[int]) -> list[int]:
        """Return the routes that a schedule cancels."""
        return [r for r in self._events.cancellable if self.cancelled(r).slack(times) >= 0]

    def require(self, arc: Arc, route: int) -> None:
        """Add an arc that holds unless the route, which it makes wait, is cancelled."""
        if route in self._events.cancellable:
            self._problem.choices.append((arc, self.cancelled(route)))
        else:
            self._problem.arcs.append(arc)

    def hand_on(self, inbound: int, outbound: int) -> None:
        """Cancel a train if the one that brings its stock is cancelled."""
        if inbound in self._events.cancellable:
            one, other = self.cancelled(inbound), self.cancelled(outbound)
            self._problem.arcs.append(Arc(one.head, other.head, other.gap - one.gap))

    def add_parked_job(self) -> int:
        """Add a job of two events in a slot before all others, and return its first."""
        problem, first = self._problem, self._problem.first[-1]
        problem.first.append(first + 2)
        problem.earliest += [self._slot(0)] * 2
        problem.gap += 0, 0
        return first

    def _slot(self, length: int) -> int:
        self._free -= length + self._margin
        return self._free

    def _park(self, route: int) -> None:
        problem, earliest = self._problem, self._problem.earliest
        flag, end = problem.first[route + 1 : route + 3]
        gate, entry = flag + 1, earliest[flag]
        length = earliest[end - 1] - entry + 1
        length += sum(visit.loss for visit in self._events.case.routes[route].visits)
        start = self._slot(length)
        for event in range(gate + 1, end):
            if earliest[event] > earliest[event - 1] + problem.gap[event - 1]:
                problem.arcs.append(Arc(gate, event, earliest[event] - entry))
        earliest[flag], problem.optional[route + 1] = start, entry
        earliest[gate:end] = [time - entry + start + 1 for time in earliest[gate:end]]
        problem.choices += [
            (Arc(ORIGIN, gate, entry), self.cancelled(route)),
            (self.not_cancelled(route), Arc(end - 1, ORIGIN, -start - length)),
        ]

    def _add_costs(self) -> None:
        problem, costs = self._problem, self._problem.costs
        terms, curves = list(zip(costs.event, costs.due, costs.curve, strict=True)), {}
        for route, cost in self._events.cancellable.items():
            if cost not in curves:
                curves[cost] = len(costs.curves)
                costs.curves.append((1, (Piece(0, jump=cost),)))
            flag = problem.first[route + 1]
            terms.append((flag, problem.earliest[flag], curves[cost]))
        costs.event, costs.due, costs.curve = map(list, zip(*sorted(terms), strict=True))

    def _longest_margin(self) -> int:
        line, waits = self._events.case.line, self._events.case.ties.waits
        margins = *line.link_headways, *line.station_headways, *line.arrival_gaps
        return max([*margins, *(wait.time for wait in waits)])

    def _dawn(self) -> int:
        """Return a time before which nothing happens, costs or binds."""
        case, problem, costs = self._events.case, self._problem, self._problem.costs
        dues = zip(costs.due, costs.curve, strict=True)
        return min(
            *problem.earliest[1:],
            *(time for event, time in problem.latest.items() if event != ORIGIN),
            *(due + costs.curves[curve][1][0].after for due, curve in dues),
            *(period.start for period in (*case.closures, *case.slow_orders)),
        )
