"""Section 3: the places in which two trains can meet, and the arcs that each adds to the graph R.

Crossing trains meet exactly once, as in the paper. For followers this is the extension that it
mentions: they may meet in any number of stations, and need not pass there.
"""

from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

from linectl.decomposition.formulation.timeline import Timeline
from linectl.schedule.problem import Arc

Pair = tuple[int, int]  # train i's and train j's use of one station or block


class Disjunction(NamedTuple):
    """One of `ways` must hold. Each is a set of arcs, the paper's A(ij, s), and has a binary y.

    For two trains, `spots` says where each way has them meet, counted along the places that they
    share. Train i is first before that spot, and j after it. A half lies between two places or
    beyond the ends, like the paper's fictitious stations.
    """

    ways: list[tuple[Arc, ...]]
    spots: list[float]
    crossing: bool = False


class Meetings:
    """All the disjunctions of a problem. The first ones are its choices, in their order."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline, self._problem = timeline, timeline.problem
        self.disjunctions = [
            Disjunction([(a,) for a in ways], []) for ways in self._problem.choices
        ]
        self.place: dict[Pair, tuple[int, int]] = {}  # its disjunction, and its spot in that
        self.spaced: dict[tuple[int, int, int], int] = {}  # by two events and their gap
        for gap, events in self._problem.spacings:
            for one, other in combinations(sorted(events), 2):
                self.spaced[one, other, gap] = len(self.disjunctions)
                ways = Arc(one, other, gap), Arc(other, one, gap)
                self.disjunctions.append(Disjunction([(arc,) for arc in ways], []))
        for shared in self._shared_places():
            for stretch, crossing in self._stretches(shared):
                number = len(self.disjunctions)
                self.place.update({pair: (number, spot) for spot, pair in enumerate(stretch)})
                if crossing or not self._is_single(stretch[0]):
                    self.disjunctions.append(self._meeting(stretch, crossing))
                else:
                    self.disjunctions.append(self._order(stretch))

    def _meeting(self, stretch: list[Pair], crossing: bool) -> Disjunction:
        """(3) and (4): j enters the place before the meeting after i, and i the next after j."""
        ways, spots = list[tuple[Arc, ...]](), list[float]()
        for k in range(len(stretch) + 1):
            before = tuple(map(self._i_first, stretch[max(k - 1, 0) : k]))
            arcs = (*before, *map(self._j_first, stretch[k : k + 1]))
            if len(arcs) < 2 or not self._timeline.excludes(*arcs):  # as on double track
                ways.append(arcs)
                spots.append(k - 0.5)
            if k < len(stretch) and not self._is_single(stretch[k]):
                ways.append((*before, *map(self._j_first, stretch[k + 1 : k + 2])))
                spots.append(k)
        return Disjunction(ways, spots, crossing)

    def _order(self, stretch: list[Pair]) -> Disjunction:
        """Figure 6: from one station with a loop to the next, one follower leads on every block."""
        ways = [tuple(map(self._i_first, stretch)), tuple(map(self._j_first, stretch))]
        return Disjunction(ways, [len(stretch) - 0.5, -0.5])

    def _shared_places(self) -> list[list[Pair]]:
        """Return, for each two trains, the places that both use, in the first one's order."""
        job, start = self._timeline.job, self._problem.uses.start
        shared: dict[tuple[int, int], list[Pair]] = {}
        for uses in self._timeline.uses_by_resource().values():
            for one, other in combinations(uses, 2):
                shared.setdefault((job[start[one]], job[start[other]]), []).append((one, other))
        return [sorted(pairs) for pairs in shared.values()]

    def _stretches(self, shared: list[Pair]) -> Iterator[tuple[list[Pair], bool]]:
        """Split these places where one disjunction would lose a plan, and say which are crossed.

        For crossing trains that is rare: it takes a headway longer than the run between two.
        """
        stretch, kind = shared[:1], None
        for last, pair in pairwise(shared):
            crossing = self._cross(last, pair)
            if (crossing or self._follow(last, pair)) and kind in (None, crossing):
                stretch, kind = [*stretch, pair], crossing
            else:
                yield stretch, bool(kind)
                stretch, kind = [pair], None
        yield stretch, bool(kind)

    def _cross(self, last: Pair, pair: Pair) -> bool:
        """Whether the trains' running times leave them one meeting at most in two places."""
        implies, (tail, head, gap) = self._timeline.implies, self._j_first(pair)
        return (
            implies(self._i_first(pair), self._i_first(last))
            and implies(self._j_first(last), self._j_first(pair))
            and (
                self._is_single(last)
                or self._is_single(pair)
                or implies(Arc(head, tail, 1 - gap), self._i_first(last))
            )
        )

    def _follow(self, last: Pair, pair: Pair) -> bool:
        """Whether the trains cannot change order from one place to the next."""
        excludes = self._timeline.excludes
        return (
            self._is_single(last)
            and self._is_single(pair)
            and excludes(self._i_first(last), self._j_first(pair))
            and excludes(self._j_first(last), self._i_first(pair))
        )

    def _is_single(self, pair: Pair) -> bool:
        return self._problem.capacity[self._problem.uses.resource[pair[0]]] == 1

    def _i_first(self, pair: Pair) -> Arc:
        return self._problem.uses.before(pair[0], pair[1])

    def _j_first(self, pair: Pair) -> Arc:
        return self._problem.uses.before(pair[1], pair[0])
