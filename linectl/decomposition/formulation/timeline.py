"""Each job on its own: its earliest times, what a delay costs it, and how late it can be."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from linectl.model import curve_cost
from linectl.rules_of_thumb.longest_paths import Network
from linectl.schedule.problem import ORIGIN, Arc, Problem


class Kink(NamedTuple):
    """Once a delay exceeds `after`, the cost jumps and its slope changes."""

    after: int
    slope: float
    jump: float


class Timeline:
    """Delays are counted from the earliest times under the problem's arcs, and costs from theirs.

    A delay to one event reaches the job's later events, less the slack in between.
    """

    def __init__(self, problem: Problem) -> None:
        self._network = network = Network(problem)
        self.feasible = all(
            problem.earliest[event] <= time for event, time in problem.latest.items()
        ) and not any(map(network.require, problem.arcs))
        self.problem, self.earliest, self.job = problem, list(network.times), network.job
        self.least_cost = problem.costs.total(self.earliest)
        self._run = [0, *accumulate(problem.gap)]  # differences are least times within a job
        self._kinks: dict[int, list[tuple[int, int, float, float]]] = {}
        self._deadlines: dict[int, list[tuple[int, int]]] = {}
        for event, time in problem.latest.items():
            self._deadlines.setdefault(self.job[event], []).append((event, time))

    def events(self, job: int) -> range:
        return range(self.problem.first[job], self.problem.first[job + 1])

    def uses_by_resource(self, jobs: set[int] | None = None) -> dict[int, list[int]]:
        """Return the uses that these jobs start, or all of them."""
        uses, found = self.problem.uses, dict[int, list[int]]()
        for job in sorted(self._uses if jobs is None else jobs):
            for use in self._uses.get(job, ()):
                found.setdefault(uses.resource[use], []).append(use)
        return found

    @cached_property
    def _uses(self) -> dict[int, list[int]]:
        by_job: dict[int, list[int]] = {}
        for use, event in enumerate(self.problem.uses.start):
            by_job.setdefault(self.job[event], []).append(use)
        return by_job

    def between(self, one: int, other: int) -> float:
        """Return the least time from one event to another of its job, or -inf if there is none."""
        if one > other or self.job[one] != self.job[other]:
            return -math.inf
        return self._run[other] - self._run[one]

    def slack(self, one: int, other: int) -> int:
        """Return the delay to one event that a later one of its job does not feel."""
        return self.earliest[other] - self.earliest[one] - self._run[other] + self._run[one]

    def push(self, arc: Arc) -> int:
        """Return the delay, perhaps negative, that an arc gives its head if its tail is on time."""
        return self.earliest[arc.tail] + arc.gap - self.earliest[arc.head]

    def implies(self, arc: Arc, other: Arc) -> bool:
        reach = self.between(other.tail, arc.tail) + arc.gap + self.between(arc.head, other.head)
        return reach >= other.gap

    def excludes(self, arc: Arc, other: Arc) -> bool:
        """Whether two arcs close a cycle with the runs of their jobs."""
        runs = self.between(arc.head, other.tail) + self.between(other.head, arc.tail)
        return runs + arc.gap + other.gap > 0

    def settle(self, arcs: Iterable[Arc]) -> tuple[list[int], set[Arc]]:
        """Return the earliest times under these arcs, and some of them that clash, if any do.

        An arc that cannot hold with those before it is left out.
        """
        network, clash = self._network, set[Arc]()
        for arc in arcs:
            if arc not in network.depth and (dead_end := network.decide(arc)):
                clash = clash or {arc, *dead_end.decisions}
        times = list(network.times)
        if network.depth:
            network.take_back(0)
        network.moved.clear()
        return times, clash

    def cost(self, jobs: Iterable[int], times: Sequence[int]) -> float:
        costs, earliest, total = self.problem.costs, self.earliest, 0.0
        for job in jobs:
            for term in self._terms(job):
                event, due = costs.event[term], costs.due[term]
                if times[event] != earliest[event]:
                    weight, curve = costs.curves[costs.curve[term]]
                    late = curve_cost(curve, times[event] - due)
                    total += weight * (late - curve_cost(curve, earliest[event] - due))
        return total

    def kinks(self, event: int, until: float = math.inf) -> Iterator[Kink]:
        """Yield, in order, how a delay to an event costs its job from there to before `until`."""
        offset = self.earliest[event] - self._run[event]
        for start, costed, slope, jump in self._job_kinks(self.job[event]):
            if event <= costed < until:
                yield Kink(start - offset, slope, jump)

    def window(self, event: int, budget: float) -> float:
        """Return the longest delay to an event that keeps the deadlines, and a cost in budget."""
        longest = math.inf
        for limited, time in self._deadlines.get(self.job[event], ()):
            if limited >= event:
                longest = min(longest, time - self.earliest[limited] + self.slack(event, limited))
        left, rate, since = budget, 0.0, 0
        for after, slope, jump in self.kinks(event):
            if rate * (after - since) > left:
                break
            left -= rate * (after - since) + jump
            if left < 0:
                return min(longest, after)
            rate, since = rate + slope, after
        if rate > 0 and left / rate < 1e15:
            return min(longest, since + math.floor(left / rate + 1e-6))
        return longest

    def windows(self, arcs: Sequence[Arc], window: Callable[[int], float]) -> dict[int, int]:
        """Return a finite window for each event of these arcs, however little a delay costs.

        Under any of the arcs, an earliest time is the length of a path that leaves each event at
        most once. So no such time is past the horizon that is summed here.
        """
        events = sorted({event for arc in arcs for event in arc[:2]})
        longest = dict.fromkeys(events, 0.0)
        for event, following in pairwise(events):
            longest[event] = max(self.between(event, following), 0)
        starts = [self.earliest[event] for event in events if event != ORIGIN]
        for arc in arcs:
            if arc.tail == ORIGIN:  # its gap is a time of day, at which a path can only start
                starts.append(arc.gap)
            elif arc.head != ORIGIN:
                longest[arc.tail] = max(longest[arc.tail], arc.gap)
        horizon = max(starts, default=0) + sum(longest.values())
        return {e: int(min(window(e), max(horizon - self.earliest[e], 0))) for e in events}

    def _terms(self, job: int) -> range:
        costed, events = self.problem.costs.event, self.events(job)
        return range(bisect_left(costed, events.start), bisect_left(costed, events.stop))

    def _job_kinks(self, job: int) -> list[tuple[int, int, float, float]]:
        """Return a job's kinks by the time, less the least run to it, of the event costed."""
        if job not in self._kinks:
            costs, kinks = self.problem.costs, []
            for term in self._terms(job):
                event, due = costs.event[term], costs.due[term]
                weight, curve = costs.curves[costs.curve[term]]
                start, run = self.earliest[event], self._run[event]
                passed = [piece for piece in curve if due + piece.after < start]
                rate = passed[-1].per_second if passed else 0.0
                if rate:
                    kinks.append((start - run, event, weight * rate, 0.0))
                for piece in curve[len(passed) :]:
                    change, rate = weight * (piece.per_second - rate), piece.per_second
                    kinks.append((due + piece.after - run, event, change, weight * piece.jump))
            self._kinks[job] = sorted(kinks)
        return self._kinks[job]
