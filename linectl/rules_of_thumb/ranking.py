"""Who goes first, by each rule of thumb."""

from collections.abc import Sequence

from linectl.model import Case, Route
from linectl.rules_of_thumb.longest_paths import Network
from linectl.schedule.disturbance.delays import timetabled
from linectl.schedule.problem import Problem
from linectl.schedule.translation import Translation

Rank = tuple[float, ...]

PATIENCE = 600  # seconds that a late train loses to others before it ranks with on-time trains


class Rule:
    """First come, first served. The other rules refine it.

    A section is a run of links and one-track stations. Trains queue for it as a whole, in the
    order in which they are ready to enter it.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, uses = problem, problem.uses
        self._job_starts = set(problem.first)
        self._gate: list[int] = []  # by use: the event at which its train enters the section
        open_end = -1
        for resource, start, end in zip(uses.resource, uses.start, uses.end, strict=True):
            single = problem.capacity[resource] == 1
            self._gate.append(self._gate[-1] if single and start == open_end else start)
            open_end = end if single else -1

    def rank(self, use: int, times: Sequence[int]) -> Rank:
        """Of the uses in a conflict, the one with the highest rank waits."""
        gate = self._gate[use]
        ready = self._problem.earliest[gate]
        if gate not in self._job_starts:
            ready = max(ready, times[gate - 1] + self._problem.gap[gate - 1])
        return ready, use

    def jumps_queue(self, one: int, other: int, times: Sequence[int]) -> bool:
        """Whether `one`, by leaving a loop before `other` arrives, takes a section out of turn.

        `other` waits on the link that it comes by, so `one` must have used that link first.
        """
        uses, capacity = self._problem.uses, self._problem.capacity
        approach = other - 1
        if capacity[uses.resource[other]] == 1 or uses.end[approach] != uses.start[other]:
            return False
        return any(
            uses.resource[beside] == uses.resource[approach]
            and (uses.end[beside] == uses.start[one] or uses.start[beside] == uses.end[one])
            and times[uses.end[beside]] > times[uses.start[approach]]
            and self.rank(approach, times) < self.rank(beside, times)
            for beside in (one - 1, one + 1)
            if 0 <= beside < len(uses)
        )

    def turn(self, use: int) -> Rank:
        """Return the place of a train's first use in the queue outside a jammed line."""
        return Rule.rank(self, use, self._problem.earliest)

    def broken_order(self, use: int, network: Network) -> tuple[int, int] | None:
        """Return this use and another, in an order that they should keep and do not."""
        return None


class Priority(Rule):
    """On-time trains first, then the higher class, then the first to come.

    A late train gives way only until it has lost `PATIENCE`. Else it could stand for hours on a
    busy line, waiting for a gap between on-time trains.
    """

    def __init__(self, translation: Translation) -> None:
        super().__init__(translation.problem)
        case, problem = translation.case, translation.problem
        self._standing: list[Rank] = [()]  # by event
        for job, (route, arrivals) in enumerate(
            zip(case.routes, translation.arrivals, strict=True), 1
        ):
            events = problem.first[job + 1] - problem.first[job]
            late = is_late(route, [problem.earliest[e + side] for e in arrivals for side in (0, 1)])
            self._standing += [(late, -route.train.weight, -_steepest(case, route))] * events
        self._standing += [(-1,)] * (len(problem.earliest) - len(self._standing))  # closures

    def rank(self, use: int, times: Sequence[int]) -> Rank:
        gate = self._gate[use]
        standing = self._standing[gate]
        if standing[0] > 0 and times[gate] - self._problem.earliest[gate] >= PATIENCE:
            standing = (False, *standing[1:])
        return standing + super().rank(use, times)


class TimetableOrder(Rule):
    """Trains take every link in the timetable's order, however late one of them is."""

    def __init__(self, translation: Translation) -> None:
        super().__init__(translation.problem)
        case, problem, uses = translation.case, translation.problem, translation.problem.uses
        planned: list[int | None] = list(problem.earliest)
        for index, route in enumerate(case.routes):
            translation.spread(index, timetabled(route)[len(route.history) :], planned)
        self._planned = [time or 0 for time in planned]  # by event
        self._ahead: dict[int, int] = {}  # by use of a link: the one before it in the timetable
        self._out_of_turn: set[int] = set()
        last: dict[int, int] = {}
        for use in sorted(range(len(uses)), key=lambda use: self.rank(use, ())):
            resource = uses.resource[use]
            if resource >= len(case.stations):
                if resource in last:
                    self._ahead[use] = last[resource]
                last[resource] = use
        self._behind = {ahead: use for use, ahead in self._ahead.items()}

    def rank(self, use: int, times: Sequence[int]) -> Rank:
        uses = self._problem.uses
        return self._planned[uses.start[use]], self._planned[uses.end[use]], use

    def turn(self, use: int) -> Rank:
        return self.rank(use, ())

    def broken_order(self, use: int, network: Network) -> tuple[int, int] | None:
        before, ahead = self._problem.uses.before, self._ahead.get(use)
        while ahead is not None:
            if before(use, ahead) in network.depth:
                self._out_of_turn.add(use)
            elif not network.holds(before(ahead, use)):
                return ahead, use
            elif ahead not in self._out_of_turn:
                break
            ahead = self._ahead.get(ahead)
        behind = self._behind.get(use)
        if behind is None or network.holds(before(use, behind)):
            return None
        return None if before(behind, use) in network.depth else (use, behind)


def is_late(route: Route, earliest: Sequence[int]) -> bool:
    """Whether a train enters late or, once on the line, cannot make its next scheduled arrival."""
    if route.train.position is None:
        return route.entry > timetabled(route)[0][0]
    for visit, arrival in zip(route.visits[1:], earliest[2::2], strict=True):
        if visit.due is not None:
            return arrival > visit.due
    return False


def _steepest(case: Case, route: Route) -> float:
    curves = {visit.curve for visit in route.visits if visit.due is not None}
    return max((piece.per_second for name in curves for piece in case.curves[name]), default=0)
