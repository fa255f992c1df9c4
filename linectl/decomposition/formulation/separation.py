"""The one separator: what a timetable breaks on the line, in the stations and among the choices."""

from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from itertools import combinations
from typing import NamedTuple

from intervaltree import IntervalTree

from linectl.decomposition.formulation.orders import Orders, Pair
from linectl.decomposition.formulation.timeline import Timeline
from linectl.rules_of_thumb.occupancy import Occupancy
from linectl.schedule.problem import ORIGIN, Arc, Spacing

Stay = tuple[int, float, int]  # from, until, use

_MOST_RIVALS = 12  # of one train on one link in one round; a long queue has too many pairs


class Kind(StrEnum):
    LINE = "line"  # two trains on one section: (8.ii)
    CLIQUE = "clique"  # more trains in a station than it has tracks: (8.iii)
    COLOURING = "colouring"  # few enough, but their track lists do not fit
    CHOICE = "choice"  # a closure, an arrival gap, or another of the problem's choices


class Conflict(NamedTuple):
    """Something that no plan does."""

    kind: Kind
    members: tuple[int, ...]  # uses
    meetings: tuple[Pair, ...] = ()  # of a colouring conflict: these cannot all happen
    ways: tuple[Arc, ...] = ()  # of a choice: one of these must hold

    def jobs(self, timeline: Timeline) -> set[int]:
        problem = timeline.problem
        if self.kind != Kind.CHOICE:
            return {timeline.job[problem.uses.start[use]] for use in self.members}
        events = {event for arc in self.ways for event in arc[:2]}
        return {timeline.job[event] for event in events - {ORIGIN} or {ORIGIN}}


class Separator:
    """Finds the conflicts among these jobs, or among all."""

    def __init__(self, timeline: Timeline, orders: Orders, jobs: set[int] | None = None) -> None:
        self._problem = problem = timeline.problem
        self._orders = orders
        self._by_resource = timeline.uses_by_resource(jobs)
        choices = (Conflict(Kind.CHOICE, (), ways=ways) for ways in problem.choices)
        self._choices = [c for c in choices if jobs is None or jobs >= c.jobs(timeline)]
        self._spacings = [
            Spacing(gap, tuple(e for e in events if jobs is None or timeline.job[e] in jobs))
            for gap, events in problem.spacings
        ]

    def conflicts(self, times: Sequence[int]) -> list[Conflict]:
        """Return the conflicts of these times. With none, tracks can be found for them."""
        problem, found = self._problem, list[Conflict]()
        start, end, release = problem.uses.start, problem.uses.end, problem.uses.release
        for resource, uses in self._by_resource.items():
            stays = [(times[start[use]], times[end[use]] + release[use], use) for use in uses]
            capacity = problem.capacity[resource]
            for group in overlapping_groups(stays):
                if capacity == 1:
                    pairs = (self._orders.section(*pair)[0] for pair in overlapping_pairs(group))
                    found += [Conflict(Kind.LINE, pair) for pair in pairs]
                elif cliques := list(overfull_cliques(group, capacity)):
                    found += [Conflict(Kind.CLIQUE, clique) for clique in cliques]
                elif any(use in problem.uses.tracks for _, _, use in group):
                    found += self._uncolourable(group, times)
        for choice in self._choices:
            if not any(times[head] >= times[tail] + gap for tail, head, gap in choice.ways):
                found.append(choice)
        for gap, events in self._spacings:
            for group in overlapping_groups((times[e], times[e] + gap, e) for e in events):
                for one, other in map(sorted, overlapping_pairs(group)):
                    ways = Arc(one, other, gap), Arc(other, one, gap)
                    found.append(Conflict(Kind.CHOICE, (), ways=ways))
        return list(dict.fromkeys(found))

    def _uncolourable(self, group: list[Stay], times: Sequence[int]) -> Iterator[Conflict]:
        """Yield minimal sets of stays whose interval graph has no list colouring (Problem 4.1)."""
        occupancy = Occupancy(self._problem, times)
        for _, _, use in group:
            if crowd := tuple(sorted(occupancy.seat(use))):
                meetings = [pair for pair in combinations(crowd, 2) if occupancy.overlap(*pair)]
                yield Conflict(Kind.COLOURING, crowd, tuple(meetings))


def overlapping_groups(stays: Iterable[Stay]) -> Iterator[list[Stay]]:
    """Yield the components of the interval graph that have an edge, each in order of arrival."""
    group: list[Stay] = []
    reach = 0.0
    for stay in sorted(stays):
        if group and stay[0] < reach:
            group.append(stay)
            reach = max(reach, stay[1])
        else:
            if len(group) > 1:
                yield group
            group, reach = [stay], stay[1]
    if len(group) > 1:
        yield group


def overlapping_pairs(stays: Sequence[Stay]) -> Iterator[Pair]:
    """Yield uses that are on one track at once. The stays are in order, and may take no time."""
    tree = IntervalTree()
    for start, until, use in stays:
        ahead = sorted(rival.data for rival in tree.at(start))
        yield from ((rival, use) for rival in ahead[:_MOST_RIVALS])
        if until > start:
            tree.addi(start, until, use)


def overfull_cliques(stays: Sequence[Stay], capacity: int) -> Iterator[tuple[int, ...]]:
    """Yield each maximal set of uses that are in a station at once and exceed its tracks.

    The stays, in order of arrival, form an interval graph (Lemma 3.1). So a maximal clique is
    complete at an arrival after which someone leaves before the next one comes.
    """
    present: list[Stay] = []
    for stay in stays:
        staying = [other for other in present if other[1] > stay[0]]
        if len(staying) < len(present) > capacity:
            yield tuple(sorted(use for _, _, use in present))
        present = [*staying, stay]
    if len(present) > capacity:
        yield tuple(sorted(use for _, _, use in present))
