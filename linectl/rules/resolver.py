"""Settle conflicts in time order by a rule, and depart from it only to avoid a dead end.

Each conflict has a few ways out, of which every schedule takes one. If none is open, the decisions
to blame are remembered and the latest of them is taken back. So the resolver ends with a schedule,
or with a proof that there is none.
"""

import time
from heapq import heappop, heappush

from linectl.model import Status
from linectl.rules.network import DeadEnd, Network
from linectl.rules.occupancy import Occupancy
from linectl.rules.ranking import Rule
from linectl.schedule.problem import ORIGIN, Arc, Outcome, Problem, Schedule


class Resolver:
    """One run of a rule. An item is a use or, numbered from -1 down, one of the choices."""

    def __init__(self, problem: Problem, rule: Rule) -> None:
        self.culprits: frozenset[int] = frozenset()  # once infeasible: the jobs in the proof
        self._problem, self._rule = problem, rule
        self._network = Network(problem)
        self._occupancy = Occupancy(problem, self._network.times)
        self._dead_ends: dict[Arc, list[DeadEnd]] = {}  # under each of their decisions
        self._counts = {"decisions": 0, "dead_ends": 0}
        self._queue: list[tuple[int, int]] = []  # the items to look at, by time
        self._queued: dict[int, int] = {}  # by item; other entries of the queue are stale
        self._items_at: list[list[int]] = [[] for _ in problem.earliest]
        self._reached: set[int] = set()  # a job's next use is queued once this one has a track
        for use, events in enumerate(zip(problem.uses.start, problem.uses.end, strict=True)):
            for event in events:
                self._items_at[event].append(use)
        for index, choice in enumerate(problem.choices):
            for event in {event for arc in choice for event in arc[:2]} - {ORIGIN}:
                self._items_at[event].append(~index)

    def run(self, deadline: float) -> Outcome:
        status = self._resolve(deadline)
        found = status == Status.FEASIBLE
        return Outcome(
            status=status,
            schedule=Schedule(self._network.times, self._occupancy.tracks) if found else None,
            proof="every order ends in a dead end" if status == Status.INFEASIBLE else None,
            statistics=self._counts,
        )

    def _resolve(self, deadline: float) -> Status:
        network, starts = self._network, self._problem.uses.start
        for arc in self._problem.arcs:
            if dead_end := network.require(arc):
                self.culprits = dead_end.jobs
                return Status.INFEASIBLE
        network.moved.clear()
        jobs = [-1, *(network.job[event] for event in starts), -1]
        for item in range(-len(self._problem.choices), len(starts)):
            if item < 0 or jobs[item + 1] != jobs[item]:
                self._look_at(item)
        while self._queue:
            if time.perf_counter() > deadline:
                return Status.UNKNOWN
            at, item = heappop(self._queue)
            if self._queued.get(item) != at:
                continue
            del self._queued[item]
            if ways_out := self._ways_out(item):
                if not self._take_one(ways_out):
                    return Status.INFEASIBLE
                self._look_again(item)
            elif item >= 0 and jobs[item + 2] == jobs[item + 1] and item + 1 not in self._reached:
                self._look_at(item + 1)
        return Status.FEASIBLE

    def _look_at(self, item: int) -> None:
        times = self._network.times
        if item >= 0:
            self._occupancy.remove(item)
            at = times[self._problem.uses.start[item]]
        else:
            choice = self._problem.choices[~item]
            at = min(times[event] for arc in choice for event in arc[:2] if event != ORIGIN)
        self._reached.add(item)
        if self._queued.get(item) != at:
            self._queued[item] = at
            heappush(self._queue, (at, item))

    def _look_again(self, item: int) -> None:
        moved, items_at = self._network.moved, self._items_at
        for other in {item}.union(*[items_at[event] for event in moved]) & self._reached:
            self._look_at(other)
        moved.clear()

    def _ways_out(self, item: int) -> list[Arc]:
        """Return the ways out of an item's conflict, the rule's favourite first, if it has one."""
        network, uses = self._network, self._problem.uses
        if item < 0:
            choice = self._problem.choices[~item]
            return [] if any(map(network.holds, choice)) else list(choice)
        if order := self._rule.broken_order(item, network):
            return [uses.before(*order), uses.before(*reversed(order))]
        crowd = self._occupancy.seat(item)
        if not crowd:
            return []
        times, overlap = network.times, self._occupancy.overlap
        waiting = sorted(crowd, key=lambda use: self._rule.rank(use, times), reverse=True)
        crowd.sort(key=lambda use: times[uses.end[use]])
        return [
            uses.before(one, other)
            for other in waiting
            for one in crowd
            if one != other and overlap(one, other)
        ]

    def _take_one(self, ways_out: list[Arc]) -> bool:
        """Take the first open way, or else back out. Return False if there is nothing to undo."""
        network, decisions, jobs = self._network, set[Arc](), set[int]()
        for arc in ways_out:
            dead_end = self._known_dead_end(arc) or network.decide(arc)
            if dead_end is None:
                self._counts["decisions"] += 1
                return True
            decisions |= dead_end.decisions - {arc}
            jobs |= dead_end.jobs | {network.job[arc.tail], network.job[arc.head]}
        self._counts["dead_ends"] += 1
        if not decisions:
            self.culprits = frozenset(jobs)
            return False
        learned = DeadEnd(frozenset(decisions), frozenset(jobs))
        for arc in decisions:
            self._dead_ends.setdefault(arc, []).append(learned)
        network.take_back(max(network.depth[arc] for arc in decisions))
        return True

    def _known_dead_end(self, arc: Arc) -> DeadEnd | None:
        in_force = self._network.depth
        for dead_end in self._dead_ends.get(arc, ()):
            if all(other in in_force or other == arc for other in dead_end.decisions):
                return dead_end
        return None
