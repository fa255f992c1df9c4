"""Branch and bound over the options, with `solve` as the judge of every set of them.

Leaving trains out never raises a cost. So the optimum of the options taken so far, plus the
cheapest assignment of the rest on an empty line, bounds every service that takes them.
"""

import time
from collections.abc import Callable, Sequence
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

from linectl.model import Case, InputError, Plan, Progress, Status
from linectl.recovery.results import ShortTurn
from linectl.recovery.service import Service
from linectl.recovery.turning.assignment import cheapest, first_in_first_out
from linectl.recovery.turning.blockades import Caught, earliest
from linectl.recovery.turning.options import Option

_TOLERANCE = 1e-9  # of the cost: the noise of summing it in two ways
_NEARBY = 3600  # a bound counts only the trains that run within this long of a caught one
_PATIENCE = 0.03  # one solve's first share of the time limit

_LEASH = 0.2  # a dive ends once its bound has lost this share of the gap
_POLISH = 0.15  # the share kept for the best service's plan, if that is not proved

Watch = Callable[[Progress], object]
Solver = Callable[[Case, float, Watch, Plan | None], Plan]  # with a time limit and a warm start


class Whole(NamedTuple):
    """A service with every train decided, and the price of its lost calls."""

    case: Case
    turns: tuple[ShortTurn, ...] = ()
    cancelled: tuple[str, ...] = ()
    loss: float = 0


class Found(NamedTuple):
    cost: float
    whole: Whole
    plan: Plan


class _Node(NamedTuple):
    """The services with every option in `taken` and none in `banned`."""

    bound: float
    order: int
    taken: tuple[Option, ...]
    banned: frozenset[Option]
    knock_on: float  # what is proved to come on top of the options' own least costs
    patience: float


class TurnSearch:
    """Improves `best` and raises `bound` until they meet, or time runs out."""

    def __init__(
        self,
        service: Service,
        trains: Sequence[Caught],
        options: Sequence[Option],
        solver: Solver,
        deadline: float,
    ) -> None:
        self.best: Found | None = None
        self.interrupted = False
        self._service, self._trains, self._solver, self._deadline = (
            service,
            trains,
            solver,
            deadline,
        )
        self._options = sorted(options, key=lambda option: option.least)
        self._order, self._bounds = count(), dict[frozenset[Option], float]()
        self._limit = deadline - time.perf_counter()
        self._open = [_Node(0, next(self._order), (), frozenset(), 0, _PATIENCE * self._limit)]
        self._working = inf  # the bound of the node in hand
        self._near, self._far = self._others()
        self._far_cost = 0.0

    @property
    def bound(self) -> float:
        """No service among the options costs less. Infinite if there is none."""
        least = min(self._open[0].bound if self._open else inf, self._working)
        return least if least < self._cutoff else self.best.cost if self.best else inf

    @property
    def _cutoff(self) -> float:
        return self.best.cost * (1 - _TOLERANCE) if self.best else inf

    @property
    def _stopped(self) -> bool:
        unproved = self.best is not None and self.best.plan.status != Status.OPTIMAL
        kept = _POLISH * self._limit if unproved else 0
        return self.interrupted or time.perf_counter() >= self._deadline - kept

    def run(self, report: Callable[[float | None, float | None], object]) -> None:
        try:
            if self._far and not self._stopped:
                far = self._service.relaxed((), self._far)
                self._far_cost = self._solved(far, 0, self._open[0].patience)[0]
            while self._open and self._open[0].bound < self._cutoff and not self._stopped:
                self._working = self._open[0].bound
                self._expand(heappop(self._open))
                self._working = inf
                report(self.best and self.best.cost, self.bound if self.bound < inf else None)
            if self.best and self.best.plan.status != Status.OPTIMAL and not self.interrupted:
                self._try(self.best.whole, inf, self.best.plan, on_a_tie=True)
        except KeyboardInterrupt:
            self.interrupted = True

    def _expand(self, node: _Node) -> None:
        """Take the node's cheapest options one by one, leaving a node without each behind."""
        rest = cheapest(self._options, len(self._trains), node.taken, node.banned)
        if rest is None:
            return
        _, _, taken, banned, knock_on, patience = node
        chosen = [*taken, *sorted(rest, key=self._due)]
        least = sum(option.least for option in chosen)
        bound = max(node.bound, least + knock_on)
        if bound > node.bound and self._open and bound > self._open[0].bound:
            self._leave(node, bound)
            return
        whole = self._whole(chosen)
        for option in chosen[len(taken) :]:
            if bound >= self._cutoff:
                return
            node = node._replace(taken=taken, knock_on=knock_on)
            if self._stopped or bound > self._leash():
                self._leave(node, bound)
                return
            self._leave(node._replace(banned=banned | {option}), bound)
            taken = (*taken, option)
            if option.runs and whole:
                knock_on = max(knock_on, self._knock_on(taken, least, patience))
                bound = max(bound, least + knock_on)
        if whole and bound < self._cutoff:
            before, proved = self.best, self._try(whole, patience)
            if self.best is not before and not self.interrupted:
                fairer = self._whole(first_in_first_out(self._options, chosen))
                if fairer and fairer.turns != whole.turns:
                    self._try(fairer, patience, on_a_tie=True)
            again = node._replace(taken=taken, knock_on=knock_on, patience=3 * patience)
            self._leave(again, max(bound, proved))

    def _try(
        self, whole: Whole, patience: float, start: Plan | None = None, on_a_tie: bool = False
    ) -> float:
        """Solve a service, keep it if it is the best, and return its bound."""
        proved, plan = self._solved(whole.case, whole.loss, patience, start)
        cost = inf if plan.cost is None else whole.loss + plan.cost
        if cost < self._cutoff or (on_a_tie and cost <= self._cutoff * (1 + 2 * _TOLERANCE)):
            self.best = Found(cost, whole, plan)
        return whole.loss + proved

    def _leash(self) -> float:
        """Return the bound at which a dive gives way to the most promising node."""
        if not self._open or self.best is None:
            return inf
        return self._open[0].bound + _LEASH * (self.best.cost - self._open[0].bound)

    def _leave(self, node: _Node, bound: float) -> None:
        if bound < self._cutoff:
            heappush(self._open, node._replace(bound=bound, order=-next(self._order)))

    def _due(self, option: Option) -> tuple[bool, int]:
        ends = [end for end in (option.head, option.tail) if end is not None]
        return not option.runs, min(ends)

    def _whole(self, chosen: Sequence[Option]) -> Whole | None:
        """Return the service of a full set of options, unless it leaves a train without stock."""
        chosen = sorted(chosen, key=self._due)
        turns = tuple(option.turn for option in chosen if option.turn)
        running = {end for option in chosen if option.runs for end in (option.head, option.tail)}
        cancelled = tuple(c.route.train.id for n, c in enumerate(self._trains) if n not in running)
        loss = sum(option.loss for option in chosen)
        try:
            return Whole(self._service.changed(turns, cancelled), turns, cancelled, loss)
        except InputError:
            return None

    def _knock_on(self, taken: Sequence[Option], least: float, patience: float) -> float:
        """Return what the trains of these options are proved to cost beyond their own least."""
        running = frozenset(option for option in taken if option.runs)
        own = sum(option.least - option.loss for option in running)
        if running not in self._bounds:
            turns = [option.turn for option in taken if option.turn]
            through = {self._trains[o.head or 0].route.train.id for o in running if not o.turn}
            case = self._service.relaxed(turns, self._near | through)
            self._bounds[running] = self._solved(case, least - own + self._far_cost, patience)[0]
        return self._bounds[running] + self._far_cost - own

    def _solved(
        self, case: Case, besides: float, patience: float, start: Plan | None = None
    ) -> tuple[float, Plan]:
        """Return a case's bound and plan. Stop once it cannot beat the best, with `besides`."""
        hopeless = False

        def watch(progress: Progress) -> None:
            nonlocal hopeless
            if not hopeless and besides + (progress.bound or 0) > self._cutoff * (1 + 1e-6):
                hopeless = True
                raise KeyboardInterrupt

        seconds = max(min(patience, self._deadline - time.perf_counter()), 0)
        plan = self._solver(case, seconds, watch, start)
        self.interrupted |= plan.interrupted and not hopeless
        return inf if plan.status == Status.INFEASIBLE else plan.bound or 0, plan

    def _others(self) -> tuple[set[str], set[str]]:
        """Return the trains that are not caught: those that run near the caught, and the rest."""
        case, caught = self._service.case, {each.route.train.id for each in self._trains}
        spans = {}
        for route in case.routes:
            times = earliest(case, route, closures=False)
            spans[route.train.id] = times[0], times[-1]
        start = min((spans[name][0] for name in caught), default=-inf)
        end = max((spans[name][1] for name in caught), default=inf) + _NEARBY
        near = {name for name, (a, b) in spans.items() if a <= end and start <= b} - caught
        return near, set(spans) - caught - near
