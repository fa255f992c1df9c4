"""Section 5: the delayed rows that a timetable breaks. Once y is whole, they are easy to find."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, islice

from linectl.decomposition.as_printed.meetings import Meetings, Pair
from linectl.decomposition.as_printed.state import Cut
from linectl.decomposition.formulation.separation import overfull_cliques, overlapping_pairs
from linectl.decomposition.formulation.timeline import Timeline
from linectl.rules_of_thumb.occupancy import Occupancy

Handovers = Callable[[int], Iterable[Pair]]  # by station, who hands a track to whom in its flow

_MOST_SUBSETS = 20  # of one clique that is several trains too large


class Separator:
    """Two trains in conflict get the rows (8.ii) of that disjunction, for all its ways at once."""

    def __init__(self, timeline: Timeline, meetings: Meetings) -> None:
        self._problem, self._meetings = timeline.problem, meetings
        self._by_resource = timeline.uses_by_resource()

    def cuts(self, times: Sequence[int], handovers: Handovers | None) -> Iterator[Cut]:
        """Yield cuts against these times, or none if they are a plan. `compact` has handovers."""
        problem, uses = self._problem, self._problem.uses
        for resource, members in self._by_resource.items():
            stays = sorted(
                (times[uses.start[u]], times[uses.end[u]] + uses.release[u], u) for u in members
            )
            capacity = problem.capacity[resource]
            if capacity == 1:
                yield from self._line_rows(overlapping_pairs(stays))
            elif cliques := list(overfull_cliques(stays, capacity)):  # Lemma 3.1
                for clique in cliques:
                    yield from self._line_rows(combinations(clique, 2))
                    subsets = () if handovers else combinations(clique, capacity + 1)
                    for trains in islice(subsets, _MOST_SUBSETS):
                        yield self._not_all("clique", combinations(trains, 2))
                if handovers:  # the circulation holds, so a successor in it is none in time
                    pairs = handovers(resource)
                    yield from self._line_rows(p for p in pairs if uses.before(*p).slack(times) < 0)
            elif any(use in uses.tracks for use in members):
                yield from self._list_colouring([use for _, _, use in stays], times)
        for number, ways in enumerate(problem.choices):
            if all(arc.slack(times) < 0 for arc in ways):
                yield Cut("choice", number)
        for spacing in problem.spacings:
            for arc in spacing.arcs(times):
                if arc.slack(times) < 0:
                    yield Cut("choice", self._meetings.spaced[min(arc[:2]), max(arc[:2]), arc.gap])

    def tracks(self, times: Sequence[int]) -> list[int]:
        """Give each use of a plan its track."""
        occupancy, start = Occupancy(self._problem, times), self._problem.uses.start
        for use in sorted(range(len(start)), key=lambda use: times[start[use]]):
            occupancy.seat(use)
        return occupancy.tracks

    def _list_colouring(self, members: list[int], times: Sequence[int]) -> Iterator[Cut]:
        """Problem 4.1, where not every track suits every train. The paper gives it no rows."""
        occupancy = Occupancy(self._problem, times)
        for use in members:
            if crowd := occupancy.seat(use):
                pairs = [pair for pair in combinations(crowd, 2) if occupancy.overlap(*pair)]
                yield from self._line_rows(pairs)
                yield self._not_all("colouring", pairs)

    def _line_rows(self, pairs: Iterable[Pair]) -> Iterator[Cut]:
        return (Cut("line", self._meetings.place[self._in_order(pair)][0]) for pair in pairs)

    def _not_all(self, kind: str, pairs: Iterable[Pair]) -> Cut:
        return Cut(kind, meetings=tuple(sorted(map(self._in_order, pairs))))

    def _in_order(self, pair: Pair) -> Pair:
        return pair if pair in self._meetings.place else (pair[1], pair[0])
