"""The ways through the network that the trains trace: a timetable lists stops, and not track."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any

from linectl.formats.inference.line.calls import Call
from linectl.formats.inference.line.order import only_order
from linectl.formats.inference.line.places import Places

_SHUNNED = 1000
_SLOWER = 1.4  # than the quickest: such a train takes another way, and not just more stops
_DEEPEST = 30  # times that a hop is looked into for the stations that it passes


class Ways:
    """Stations, joined wherever a train calls at one after the other: a hop.

    `order` is their order along the one line that they lie on, if the source states it.
    """

    def __init__(
        self, patterns: Iterable[Sequence[Call]], places: Places, order: Sequence[str] = ()
    ) -> None:
        self.places, self._stated = places, bool(order)
        self._patterns: list[list[str]] = []
        self.seconds: dict[str, dict[str, int]] = {}  # the quickest run of each hop
        self._usual: dict[frozenset[str], list[int]] = {}
        for calls in patterns:
            self._patterns.append([station for station, _ in groupby(c.station for c in calls)])
            for one, other in pairwise(calls):
                if one.station != other.station:
                    run = other.arrival - one.departure
                    if one.timed and other.timed:
                        ends = frozenset((one.station, other.station))
                        self._usual.setdefault(ends, []).append(run)
                    for a, b in (one.station, other.station), (other.station, one.station):
                        near = self.seconds.setdefault(a, {})
                        near[b] = min(near.get(b, run), run)
        self._patterns.sort(key=len, reverse=True)
        self._calling: dict[str, set[int]] = {}  # the patterns, by station
        for at, pattern in enumerate(self._patterns):
            for station in pattern:
                self._calling.setdefault(station, set()).add(at)
        hops = [(a, b) for a, near in self.seconds.items() for b in near]
        self._mapped = all(places.distance(*hop) for hop in hops)
        self._ways: dict[tuple[str, str], list[str]] = {}
        self._weights: dict[tuple[str, str], float] = {}
        self._order = list(order) or only_order(self._patterns, self._calling)
        self.stations = dict.fromkeys(self._order or self.seconds).keys()

    def _weight(self, one: str, other: str, _edge: object) -> float:
        """Shun a hop if some train between the same two stations calls on the way."""
        if (one, other) not in self._weights:
            both = self._calling[one] & self._calling[other]
            parts = (part_of(self._patterns[at], one, other) for at in both)
            seconds = self.seconds[one][other]
            express = any(len(part) > 2 and self._could_take(part, seconds) for part in parts)
            weight = self._length(one, other) * (_SHUNNED if express else 1)
            self._weights[one, other] = self._weights[other, one] = weight
        return self._weights[one, other]

    def _length(self, one: str, other: str) -> float:
        """Grow faster than distance, so that a way by every station beats an express's one hop."""
        if self._mapped:
            return math.pow(self.places.distance(one, other) or 0, 1.3)
        return math.pow(self.seconds[one][other] + 1, 1.7)

    @cached_property
    def _graph(self) -> Any:
        import networkx

        return networkx.Graph(
            [(a, b) for a in sorted(self.seconds) for b in sorted(self.seconds[a])]
        )

    def _furthest(self, start: str) -> str:
        import networkx

        far = networkx.single_source_dijkstra_path_length(self._graph, start, weight=self._weight)
        return str(max(far, key=far.__getitem__))

    def way(self, start: str, goal: str) -> list[str]:
        """Return the stations from one to another; none if no trains join them."""
        if self._order:
            known = start in self.stations and goal in self.stations
            return part_of(self._order, start, goal) if known else []
        return self._refined(start, goal, ())

    def _refined(self, start: str, goal: str, within: tuple[tuple[str, str], ...]) -> list[str]:
        """Follow a train that calls between two stations, hop by hop, if there is one."""
        ends = start, goal
        if ends not in self._ways:
            if start not in self.seconds or goal not in self.seconds:
                return []
            run = None if ends in within or len(within) > _DEEPEST else self._usual_run(*ends)
            hops = (self._refined(*hop, (*within, ends))[1:] for hop in pairwise(run or ()))
            way = [start, *(station for hop in hops for station in hop)]
            self._ways[ends] = way if run and len(set(way)) == len(way) else self._shortest(*ends)
        return self._ways[ends]

    def _usual_run(self, start: str, goal: str) -> list[str] | None:
        """Return the calls between two stations that most of the quicker trains make."""
        both = sorted(self._calling[start] & self._calling[goal])
        parts = [part_of(self._patterns[at], start, goal) for at in both]
        direct = self.seconds[start].get(goal)
        parts = [p for p in parts if len(p) > 2 and (direct is None or self._could_take(p, direct))]
        longest = _SLOWER * min(map(self._time, parts), default=0)
        calls = Counter(station for part in parts for station in part[1:-1])
        quick = (part for part in parts if self._time(part) <= longest)
        return max(quick, key=lambda part: sum(calls[station] for station in part), default=None)

    def _shortest(self, start: str, goal: str) -> list[str]:
        import networkx

        try:
            return list(networkx.bidirectional_dijkstra(self._graph, start, goal, self._weight)[1])
        except networkx.NetworkXNoPath:
            return []

    def ends(self) -> tuple[str, str]:
        """Return the two stations furthest apart, in the part with the longest trip."""
        if self._order:
            return self._order[0], self._order[-1]
        one = self._furthest(self._patterns[0][0])
        return self._furthest(one), one

    def passed(self, one: str, other: str, seconds: int) -> list[str]:
        """Return the way that a hop must take, unless it is too quick to be taking it."""
        way = self.way(one, other)
        return way if way and (self._order or self._could_take(way, seconds)) else [one, other]

    def _could_take(self, way: list[str], seconds: int) -> bool:
        return seconds * 2 >= self._time(way)

    def _time(self, way: list[str]) -> int:
        return sum(self.seconds[a][b] for a, b in pairwise(way))


def part_of(pattern: list[str], one: str, other: str) -> list[str]:
    """Return a pattern's stations from one to another, unless it turns on the way."""
    start, end = pattern.index(one), pattern.index(other)
    part = pattern[start : end + 1] if start < end else pattern[end : start + 1][::-1]
    return part if len(set(part)) == len(part) else [one, other]
