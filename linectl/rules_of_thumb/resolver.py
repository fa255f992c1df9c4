"""Settle conflicts in time order by a rule, and depart from it only to avoid a dead end.

Each conflict has a few ways out, of which every schedule takes one. If none is open, the decisions
to blame are remembered and the latest of them is taken back. So the resolver ends with a schedule,
or with a proof that there is none.

The only way out of a full loop may be to take a section from the train that was given it. A
dispatcher would rather not have let the last train in, so that too is treated as a dead end at
first. Such a dead end is only a preference, and is no part of any proof.

A line with far more trains than it can carry makes that slow. The resolver can then give up, and
be run again with only so many trains let onto the line at once.
"""

import time
from collections import deque
from heapq import heappop, heappush

from linectl.model import Status
from linectl.rules_of_thumb.longest_paths import DeadEnd, Network
from linectl.rules_of_thumb.occupancy import Occupancy, Spacings
from linectl.rules_of_thumb.ranking import Rule
from linectl.schedule.problem import ORIGIN, Arc, Outcome, Problem, Schedule

_Learned = dict[Arc, list[DeadEnd]]  # dead ends, under each of their decisions


class Resolver:
    """One run of a rule. An item is a use or, numbered from -1 down, one of the choices."""

    def __init__(self, problem: Problem, rule: Rule, admitted: int | None = None) -> None:
        self.culprits: frozenset[int] = frozenset()  # once infeasible: the jobs in the proof
        self._problem, self._rule = problem, rule
        self._network = Network(problem)
        self._occupancy = Occupancy(problem, self._network.times)
        self._spacings = Spacings(problem, self._network.times)
        self._choices = list(problem.choices)
        self._moves = 0
        self._dead_ends: _Learned = {}
        self._unwise: _Learned = {}  # the dead ends that are only preferences
        self._second_thoughts = 100 + len(problem.earliest) // 100  # how many more of those
        self._counts = {"decisions": 0, "dead_ends": 0}
        self._queue: list[tuple[int, int]] = []  # the items to look at, by time
        self._queued: dict[int, int] = {}  # by item; other entries of the queue are stale
        self._items_at: list[list[int]] = [[] for _ in problem.earliest]
        self._reached: set[int] = set()  # a job's next use is queued once this one has a track
        for use, events in enumerate(zip(problem.uses.start, problem.uses.end, strict=True)):
            for event in events:
                self._items_at[event].append(use)
        for index in range(len(problem.choices)):
            self._watch(index)
        self._jobs = jobs = [*(self._network.job[event] for event in problem.uses.start), -1]
        entries = [use for use in range(len(problem.uses)) if jobs[use] != jobs[use - 1]]
        free = [] if admitted is None else self._free(entries)
        self._counted = {jobs[use] for use in free}  # the jobs that make room when they end
        self._outside = deque(free[admitted:])  # first uses
        self._entries = sorted(set(entries) - set(self._outside))

    def run(self, deadline: float, *, persistent: bool = True) -> Outcome:
        """Resolve every conflict. Unless `persistent`, give up on a line that is jammed."""
        status = self._resolve(deadline, persistent)
        found = status == Status.FEASIBLE
        return Outcome(
            status=status,
            schedule=Schedule(self._network.times, self._occupancy.tracks) if found else None,
            proof="every order ends in a dead end" if status == Status.INFEASIBLE else None,
            statistics=self._counts,
        )

    def _resolve(self, deadline: float, persistent: bool) -> Status:
        network, jobs = self._network, self._jobs
        for event, latest in self._problem.latest.items():
            if network.times[event] > latest:
                self.culprits = frozenset([network.job[event]])
                return Status.INFEASIBLE
        for arc in self._problem.arcs:
            if dead_end := network.require(arc):
                self.culprits = dead_end.jobs
                return Status.INFEASIBLE
        network.moved.clear()
        for item in *range(-len(self._choices), 0), *self._entries:
            self._look_at(item)
        while self._queue:
            if time.perf_counter() > deadline:
                return Status.UNKNOWN
            at, item = heappop(self._queue)
            if self._queued.get(item) != at:
                continue
            del self._queued[item]
            in_turn, out_of_turn = self._ways_out(item)
            if in_turn or out_of_turn:
                if not (
                    self._keep_turns(in_turn, out_of_turn) or self._take(in_turn + out_of_turn)
                ):
                    return Status.INFEASIBLE
                self._look_again(item)
                if not persistent and self._is_jammed():
                    return Status.UNKNOWN
            elif item >= 0 and jobs[item + 1] == jobs[item]:
                if item + 1 not in self._reached:
                    self._look_at(item + 1)
            elif item >= 0 and self._outside and jobs[item] in self._counted:
                self._admit(item)
        return Status.FEASIBLE

    def _is_jammed(self) -> bool:
        """Whether the work done is several times what even a long blockage takes."""
        events = len(self._network.times)
        dead_ends = self._counts["dead_ends"]
        return dead_ends > 250 + events // 100 or self._moves > 200_000 + 60 * events

    def _free(self, entries: list[int]) -> list[int]:
        """Return the first uses of the jobs that can wait outside for ever, in their turn."""
        problem, job = self._problem, self._network.job
        bound = {job[event] for arc in problem.arcs for event in arc[:2]}
        bound.update(job[event] for event in problem.latest)
        return sorted((use for use in entries if self._jobs[use] not in bound), key=self._rule.turn)

    def _admit(self, last_use: int) -> None:
        """Let the next job in once this one has ended."""
        self._counted.remove(self._jobs[last_use])
        entry = self._outside.popleft()
        self._choices.append((self._problem.uses.before(last_use, entry),))
        self._watch(len(self._choices) - 1)
        self._look_at(-len(self._choices))
        self._look_at(entry)

    def _watch(self, index: int) -> None:
        for event in {event for arc in self._choices[index] for event in arc[:2]} - {ORIGIN}:
            self._items_at[event].append(~index)

    def _look_at(self, item: int) -> None:
        times = self._network.times
        if item >= 0:
            self._occupancy.remove(item)
            self._spacings.remove(self._problem.uses.end[item])
            at = times[self._problem.uses.start[item]]
        else:
            choice = self._choices[~item]
            at = min(times[event] for arc in choice for event in arc[:2] if event != ORIGIN)
        self._reached.add(item)
        if self._queued.get(item) != at:
            self._queued[item] = at
            heappush(self._queue, (at, item))

    def _look_again(self, item: int) -> None:
        moved, items_at = self._network.moved, self._items_at
        for other in {item}.union(*[items_at[event] for event in moved]) & self._reached:
            self._look_at(other)
        self._moves += len(moved)
        moved.clear()

    def _ways_out(self, item: int) -> tuple[list[Arc], list[Arc]]:
        """Return the ways out of an item's conflict, best first: those in turn, and the rest."""
        network, uses = self._network, self._problem.uses
        if item < 0:
            choice = self._choices[~item]
            return [] if any(map(network.holds, choice)) else list(choice), []
        if order := self._rule.broken_order(item, network):
            return [uses.before(*order), uses.before(*reversed(order))], []
        ways: tuple[list[Arc], list[Arc]] = [], []
        if crowd := self._occupancy.seat(item):
            times, overlap = network.times, self._occupancy.overlap
            waiting = sorted(crowd, key=lambda use: self._rule.rank(use, times), reverse=True)
            crowd.sort(key=lambda use: times[uses.end[use]])
            for other in waiting:
                for one in crowd:
                    if one != other and overlap(one, other):
                        jumps = self._rule.jumps_queue(one, other, times)
                        ways[jumps].append(uses.before(one, other))
            return ways
        return self._spacings.seat(uses.end[item]), []

    def _keep_turns(self, in_turn: list[Arc], out_of_turn: list[Arc]) -> bool:
        """Take a way that is in turn, or back out to open one. Return whether either was done."""
        if not self._second_thoughts or not (out_of_turn or self._unwise.keys() & in_turn):
            return False
        blocked = self._decide_one(in_turn, self._dead_ends, self._unwise)
        if blocked is None:
            return True
        if not blocked.decisions:
            return False
        latest = max(blocked.decisions, key=self._network.depth.__getitem__)
        if self._known(latest, self._unwise):  # it was taken for want of anything better
            return False
        self._second_thoughts -= 1
        self._back_out(blocked, self._unwise)
        return True

    def _take(self, ways_out: list[Arc]) -> bool:
        """Take the first open way, or else back out. Return False if there is nothing to undo."""
        blocked = self._decide_one(ways_out, self._dead_ends)
        if blocked is None:
            return True
        self._counts["dead_ends"] += 1
        if not blocked.decisions:
            self.culprits = blocked.jobs
            return False
        self._back_out(blocked, self._dead_ends)
        return True

    def _decide_one(self, ways_out: list[Arc], *learned: _Learned) -> DeadEnd | None:
        """Take the first open way, or return what is in the way of them all."""
        network, decisions, jobs = self._network, set[Arc](), set[int]()
        for arc in ways_out:
            dead_end = self._known(arc, *learned) or network.decide(arc)
            if dead_end is None:
                self._counts["decisions"] += 1
                return None
            decisions |= dead_end.decisions - {arc}
            jobs |= dead_end.jobs | {network.job[arc.tail], network.job[arc.head]}
        return DeadEnd(frozenset(decisions), frozenset(jobs))

    def _back_out(self, dead_end: DeadEnd, learned: _Learned) -> None:
        for arc in dead_end.decisions:
            learned.setdefault(arc, []).append(dead_end)
        self._network.take_back(max(self._network.depth[arc] for arc in dead_end.decisions))

    def _known(self, arc: Arc, *learned: _Learned) -> DeadEnd | None:
        in_force = self._network.depth
        for dead_ends in learned:
            for dead_end in dead_ends.get(arc, ()):
                if all(other in in_force or other == arc for other in dead_end.decisions):
                    return dead_end
        return None
