"""Earliest times under a stack of decisions, and the reason when a decision cannot hold."""

from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from linectl.schedule.problem import Arc, Problem, Schedule

_OWN_RUN = Arc(-1, -1, 0)  # the cause of a time that follows from the job's event before it


class DeadEnd(NamedTuple):
    """These decisions cannot hold together, even if only these jobs run."""

    decisions: frozenset[Arc]
    jobs: frozenset[int]


class Network:
    """The longest paths from the origin, kept up to date as arcs come and go."""

    def __init__(self, problem: Problem) -> None:
        self.times = list(problem.earliest)
        self.job = [j for j, (a, b) in enumerate(pairwise(problem.first)) for _ in range(a, b)]
        self.job.append(-1)
        self.depth: dict[Arc, int] = {}  # the decisions in force, oldest first
        self.moved: list[int] = []  # events whose time has changed; the caller empties it
        self._gap, self._latest = problem.gap, problem.latest
        self._cause: list[Arc | None] = [None] * len(self.times)
        self._leaving: dict[int, list[Arc]] = {}
        self._marks: list[int] = []  # by decision, the length of the trail before it
        self._trail: list[tuple[int, int, Arc | None]] = []  # an event, its old time and cause

    def holds(self, arc: Arc) -> bool:
        return self.times[arc.head] >= self.times[arc.tail] + arc.gap

    def require(self, arc: Arc) -> DeadEnd | None:
        """Add an arc for good. This must come before any decision."""
        dead_end = self._add(arc)
        self._trail.clear()
        return dead_end

    def decide(self, arc: Arc) -> DeadEnd | None:
        """Add an arc that can be taken back, or change nothing and say what is in its way."""
        mark = len(self._trail)
        dead_end = self._add(arc)
        if dead_end is None:
            self.depth[arc] = len(self._marks)
            self._marks.append(mark)
        return dead_end

    def take_back(self, depth: int) -> None:
        """Undo the decision at `depth` and all later ones."""
        while len(self.depth) > depth:
            self._leaving[self.depth.popitem()[0].tail].pop()
        self.moved += self._restore(self._marks[depth])
        del self._marks[depth:]

    def _add(self, arc: Arc) -> DeadEnd | None:
        times, cause, trail, job = self.times, self._cause, self._trail, self.job
        leaving, latest, gap = self._leaving, self._latest, self._gap
        mark, reached = len(trail), times[arc.tail] + arc.gap
        pushes = [(times[arc.head] - reached, arc)]  # largest first, so an event moves only once
        while pushes:
            by = heappop(pushes)[1]
            event, time = by.head, times[by.tail] + by.gap
            while time > times[event]:
                trail.append((event, times[event], cause[event]))
                times[event], cause[event] = time, by
                if event == arc.tail or (event in latest and time > latest[event]):
                    dead_end = self._path_to(event)
                    self._restore(mark)
                    return dead_end
                for onward in leaving.get(event, ()):
                    if (slack := times[onward.head] - time - onward.gap) < 0:
                        heappush(pushes, (slack, onward))
                if job[event + 1] != job[event]:
                    break
                event, time, by = event + 1, time + gap[event], _OWN_RUN
        leaving.setdefault(arc.tail, []).append(arc)
        self.moved += [entry[0] for entry in trail[mark:]]
        return None

    def _restore(self, mark: int) -> list[int]:
        undone = self._trail[mark:]
        del self._trail[mark:]
        for event, time, cause in reversed(undone):
            self.times[event], self._cause[event] = time, cause
        return [entry[0] for entry in undone]

    def _path_to(self, failed: int) -> DeadEnd:
        """Follow an event's causes back to a time of its own, or round a cycle."""
        event, decisions, path = failed, [], set[int]()
        while event not in path:
            path.add(event)
            if (arc := self._cause[event]) is not None:
                event = event - 1 if arc is _OWN_RUN else arc.tail
                if arc in self.depth:
                    decisions.append(arc)
        return DeadEnd(frozenset(decisions), frozenset(self.job[event] for event in path))


def tightened(problem: Problem, schedule: Schedule) -> Schedule:
    """Return a schedule with the same order on every track, and no wait without a cause."""
    tighter = _tightened(problem, schedule)
    while problem.choices and tighter.times != schedule.times:  # other arcs may hold by now
        schedule, tighter = tighter, _tightened(problem, tighter)
    return tighter


def _tightened(problem: Problem, schedule: Schedule) -> Schedule:
    uses, (old, tracks) = problem.uses, schedule
    arcs = [*problem.arcs]
    for choice in problem.choices:  # in a tie, not the arc that makes a run take longer
        arcs.append(max(choice, key=lambda arc: (arc.slack(old), -arc.head)))
    arcs += [arc for spacing in problem.spacings for arc in spacing.arcs(old)]
    last: dict[tuple[int, int], int] = {}
    for use in sorted(range(len(uses)), key=lambda u: (old[uses.start[u]], old[uses.end[u]])):
        track = uses.resource[use], tracks[use]
        if track in last:
            arcs.append(uses.before(last[track], use))
        last[track] = use
    network = Network(problem)
    for arc in sorted(arcs, key=lambda arc: old[arc.head]):
        if not network.holds(arc) or network.times[arc.tail] < old[arc.tail]:
            network.require(arc)
    return Schedule(network.times, tracks)
