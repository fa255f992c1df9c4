"""Branch and bound over the options.

The optimum of the options taken so far, plus the cheapest assignment of the rest on an empty line,
bounds every service that takes them. In between, a few trains of the best are decided again.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

from linectl.desk.runner import Runner
from linectl.model import Status
from linectl.recovery.turning.assignment import Assignment
from linectl.recovery.turning.options import Option
from linectl.recovery.turning.pricing import Found, Pricing

_TOLERANCE = 1e-9  # of the cost: the noise of summing it in two ways
_PATIENCE = 0.03  # one solve's first share of the time limit
_POLISH = 0.15  # the share kept for the best service's plan, if that is not proved
_LEASH = 0.2  # a dive ends once its bound has lost this share of the gap
_PROVING = 3  # one solve in this many goes to improving the best service
_FIRST = 0.08  # the share for one solve at every step towards the first service
_TRIES = 5  # options with a plan that the first service weighs at each step
_EFFORT = 5  # solves for each train that is decided again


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
        self, assignment: Assignment, pricing: Pricing, runner: Runner, best: Found | None
    ) -> None:
        self.best = best
        self._assignment, self._pricing, self._runner = assignment, pricing, runner
        self._limit, self._order = runner.settings.deadline - time.perf_counter(), count()
        self._root = _Node(0, 0, (), frozenset(), 0, _PATIENCE * self._limit)
        self._open = [self._root]
        self._working = inf  # the bound of the node in hand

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
        end = self._runner.settings.deadline - unproved * _POLISH * self._limit
        return self._runner.interrupted or time.perf_counter() >= end

    def run(self, report: Callable[[float | None, float | None], object]) -> None:
        windows, improving = self._windows(), 0
        with self._runner.interruptible():
            self._first_service()
            while self._promising(self._open):
                self._working = self._open[0].bound
                self._expand(self._open)
                self._working, before = inf, self._pricing.solves
                if _PROVING * improving < before and self.best and (free := next(windows, None)):
                    self._improve(self.best.chosen, free)
                    improving += self._pricing.solves - before
                report(self.best and self.best.cost, self.bound if self.bound < inf else None)
            best = self.best
            if best and best.plan.status != Status.OPTIMAL and not self._runner.interrupted:
                found = self._pricing.planned(best.chosen, inf, best.plan)[1]
                self.best = found if found and found.cost <= best.cost else best

    def _promising(self, nodes: list[_Node]) -> bool:
        return bool(nodes) and nodes[0].bound < self._cutoff and not self._stopped

    def _first_service(self) -> None:
        """Decide the options one by one for good, each time taking the best of a few."""
        node = self._root._replace(patience=_FIRST * self._limit / (self._assignment.count + 1))
        while not self._stopped:
            children = list[_Node]()
            while len(children) < _TRIES and not self._stopped:
                rest = self._assignment.cheapest(node.taken, node.banned)
                least = sum(option.least for option in (*node.taken, *(rest or ())))
                if rest is None or (children and least + node.knock_on >= min(children).bound):
                    break
                if not any(option.runs for option in rest):
                    children.append(node._replace(bound=least + node.knock_on))
                    break
                option = min(rest, key=_turn_in_search)
                if (child := self._taking(node, option, least, True)).bound < self._cutoff:
                    children.append(child._replace(order=len(children) - _TRIES))
                node = node._replace(banned=node.banned | {option})
            if not children:
                return
            if (chosen := min(children)).taken == node.taken:
                whole = [*node.taken, *(rest or ())]
                if self._pricing.has_stock(whole):
                    self._plan(whole, self._root.patience)
                return
            node = chosen

    def _taking(self, node: _Node, option: Option, least: float, solving: bool) -> _Node:
        """Return the node with one more option, of a completion whose own costs are `least`."""
        taken, knock_on = (*node.taken, option), node.knock_on
        if option.runs and solving:
            proved = self._pricing.knock_on(taken, self._cutoff - least, node.patience)
            knock_on = max(knock_on, proved)
        banned = node.banned | self._assignment.crossing(option)
        bound = max(node.bound, least + knock_on)
        return node._replace(bound=bound, taken=taken, banned=banned, knock_on=knock_on)

    def _plan(self, chosen: Sequence[Option], seconds: float) -> float:
        """Solve a whole service, keep it if it is the best, and return its bound."""
        proved, found = self._pricing.planned(chosen, seconds)
        if found and found.cost < self._cutoff:
            self.best = found
        return proved

    def _windows(self) -> Iterator[range]:
        """Yield runs of caught trains to decide again: longer ones once the short gain nothing."""
        size, trains = 3, self._assignment.count
        while size < trains - 1:
            before = self.best
            starts = {*range(0, trains - size, size // 2), trains - size}
            yield from (range(start, start + size) for start in sorted(starts))
            size += self.best is before

    def _improve(self, chosen: Sequence[Option], free: range) -> None:
        """Search for a while among the services that differ from one only in some trains."""
        kept = tuple(o for o in chosen if o.head not in free and o.tail not in free)
        if any(option.runs for option in kept) and self._promising(self._open):
            banned = frozenset().union(*map(self._assignment.crossing, kept))
            knock_on = self._pricing.knock_on(kept, inf, self._root.patience)
            nodes = [self._root._replace(taken=kept, banned=banned, knock_on=max(knock_on, 0))]
            limit = self._pricing.solves + _EFFORT * len(free)
            while self._promising(nodes) and self._pricing.solves < limit:
                self._expand(nodes)

    def _expand(self, nodes: list[_Node]) -> None:
        """Take the best node's cheapest options one by one, leaving a node without each behind."""
        node = heappop(nodes)
        rest = self._assignment.cheapest(node.taken, node.banned)
        if rest is None:
            return
        chosen = [*node.taken, *sorted(rest, key=_turn_in_search)]
        least = sum(option.least for option in chosen)
        known, node = node.bound, node._replace(bound=max(node.bound, least + node.knock_on))
        if node.bound > known and nodes and node.bound > nodes[0].bound:
            self._leave(nodes, node)
            return
        stocked = self._pricing.has_stock(chosen)
        for option in chosen[len(node.taken) :]:
            if option in node.banned or self._gives_way(nodes, node.bound):
                self._leave(nodes, node)
                return
            self._leave(nodes, node._replace(banned=node.banned | {option}))
            node = self._taking(node, option, least, stocked)
        if stocked and node.bound < self._cutoff:
            bound = max(node.bound, self._plan(chosen, node.patience))
            self._leave(nodes, node._replace(bound=bound, patience=3 * node.patience))

    def _gives_way(self, nodes: list[_Node], bound: float) -> bool:
        """Whether a dive should end. Until there is a service, each goes all the way."""
        if bound >= self._cutoff or self._stopped:
            return True
        if not (nodes and self.best and self.best.chosen):
            return False
        return bound - nodes[0].bound > _LEASH * (self.best.cost - nodes[0].bound)

    def _leave(self, nodes: list[_Node], node: _Node) -> None:
        if node.bound < self._cutoff:
            heappush(nodes, node._replace(order=-next(self._order)))


def _turn_in_search(option: Option) -> tuple[bool, float, int]:
    """Trains that are late by themselves upset the others most, so they are decided first."""
    first = min(end for end in (option.head, option.tail) if end is not None)
    return not option.runs, round(option.loss - option.least, 6), first
