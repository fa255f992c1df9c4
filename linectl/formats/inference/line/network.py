"""Find a line in the network that the trains trace: a timetable lists stops, and not track."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any

from linectl.formats.inference.line.calls import Call
from linectl.formats.inference.line.order import only_order
from linectl.formats.inference.line.places import Places

_BESIDE_THE_LINE = 1.3  # a detour up to this factor is a bend of the line, not another way
_ON_THE_LINE = 1.05  # the same for a station where trains only start or end
_SHUNNED = 1000
_MOST_TRIED = 50  # lines, of those that the longest trains run


class Network:
    """Stations, joined wherever a train calls at one after the other: a hop.

    `order` is their order along the one line that they lie on, if the source states it.
    """

    def __init__(
        self, patterns: Iterable[Sequence[Call]], places: Places, order: Sequence[str] = ()
    ) -> None:
        self.places = places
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
            parts = (_part(self._patterns[at], one, other) for at in both)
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
            return _part(self._order, start, goal) if known else []
        if (start, goal) not in self._ways:
            import networkx

            try:
                way = networkx.bidirectional_dijkstra(self._graph, start, goal, self._weight)[1]
            except (networkx.NetworkXNoPath, networkx.NodeNotFound):
                way = []
            self._ways[start, goal] = way
        return self._ways[start, goal]

    def ends(self) -> tuple[str, str]:
        """Return the two stations furthest apart, in the part with the longest trip."""
        if self._order:
            return self._order[0], self._order[-1]
        one = self._furthest(self._patterns[0][0])
        return self._furthest(one), one

    def through_ends(self) -> tuple[str, str]:
        """Return the ends of the line that some train runs, and on which most trains run."""

        def traffic(ends: tuple[str, str]) -> int:
            way = set(self.way(*ends))
            return sum(max(len(way.intersection(pattern)) - 1, 0) for pattern in self._patterns)

        ends = dict.fromkeys((p[0], max(p, key=p.index)) for p in self._patterns)
        return max(list(ends)[:_MOST_TRIED], key=traffic)

    def breaks(self, line: Sequence[str]) -> list[str]:
        """Return the inner stations of a line that no train runs through along it."""
        index = {station: at for at, station in enumerate(line)}
        through: set[int] = set()
        for number in {number for station in line for number in self._calling.get(station, ())}:
            places = [index[station] for station in self._patterns[number] if station in index]
            through.update(range(min(places) + 1, max(places)))
        inner = enumerate(line[1:-1], 1)
        return [station for at, station in inner if at not in through and station in self._calling]

    def line(self, start: str, goal: str, listed: Sequence[str] = ()) -> list[str]:
        """Return the way, with the stations along it that only some trains serve.

        If the user has `listed` another way between the two, hop by hop, that one is taken.
        """
        line, size = list(self.way(start, goal)), 0
        if start in listed and goal in listed and not self._order:
            own = _part(list(listed), start, goal)
            if set(own) - set(line) and all(b in self.seconds[a] for a, b in pairwise(own)):
                line = own
        while len(line) > max(size, 1) and not self._order:
            size = len(line)
            for pattern in self._patterns:
                known = set(line)
                on = [at for at, station in enumerate(pattern) if station in known]
                for one, other in pairwise(on):
                    if other > one + 1 and known.isdisjoint(pattern[one + 1 : other]):
                        self._add_between(line, pattern[one : other + 1])
                        known = set(line)
                for loose in (pattern[: on[0]], pattern[on[-1] + 1 :]) if on else ():
                    if loose and set(line).isdisjoint(loose) and self._mapped:
                        self._add_loose(line, loose)
        return line

    def _add_loose(self, line: list[str], loose: list[str]) -> None:
        """Add stations where trains only start or end, unless they may be a second terminus."""
        low = int(self._is_terminus(line[0]))
        high = len(line) - 1 - self._is_terminus(line[-1])
        if high > low:
            self._add_by_map(line, loose, low, high, _ON_THE_LINE)

    def _is_terminus(self, station: str) -> bool:
        patterns = (self._patterns[at] for at in self._calling[station])
        return all(station in (pattern[0], pattern[-1]) for pattern in patterns)

    def _add_between(self, line: list[str], leg: list[str]) -> None:
        """Add the stations at which a trip calls between two of the line, if it keeps to it."""
        if line.index(leg[0]) > line.index(leg[-1]):
            leg = leg[::-1]
        low, high, inner = line.index(leg[0]), line.index(leg[-1]), leg[1:-1]
        if low == high or len(set(inner)) < len(inner):
            return
        if self._mapped and high > low + 1:
            self._add_by_map(line, inner, low, high, _BESIDE_THE_LINE)
            return
        own = [self.seconds[a][b] + 1 for a, b in pairwise(leg)]
        links = self.link_seconds(line[low : high + 1])
        if sum(own) > 2 * sum(links) + 180 * len(inner):
            return
        if high > low + 1 and any(b in self.seconds[a] for a, b in pairwise(inner)):
            return  # with no map to say otherwise, two rows of stations are two ways
        shares = [(sum(links[:at]) / sum(links), line[low + at]) for at in range(1, len(links))]
        shares += [(sum(own[:at]) / sum(own), leg[at]) for at in range(1, len(own))]
        line[low + 1 : high] = [station for _, station in sorted(shares)]

    def _add_by_map(
        self, line: list[str], new: list[str], low: int, high: int, most: float
    ) -> None:
        part = line[low : high + 1]
        for station in dict.fromkeys(new):
            detour, at = min(
                (self._detour(a, station, b), at) for at, (a, b) in enumerate(pairwise(part), 1)
            )
            if detour > most:
                return
            part.insert(at, station)
        line[low : high + 1] = part

    def _detour(self, one: str, by: str, other: str) -> float:
        distance = self.places.distance
        round_about = (distance(one, by) or 0) + (distance(by, other) or 0)
        return round_about / max(distance(one, other) or 0, 1)

    def link_seconds(self, line: Sequence[str]) -> list[float]:
        """Return each link's usual running time; from its length, where no train is timed on it."""
        runs = [sorted(self._usual.get(frozenset(ends), ())) for ends in pairwise(line)]
        usual = [max(run[len(run) // 2], 20.0) if run else None for run in runs]
        metres = [self.places.distance(*ends) or 0 for ends in pairwise(line)]
        metres = metres if all(metres) else [1.0] * len(metres)
        timed = [(time, far) for time, far in zip(usual, metres, strict=True) if time]
        pace = sum(time for time, _ in timed) / sum(far for _, far in timed) if timed else 1.0
        return [time or far * pace for time, far in zip(usual, metres, strict=True)]

    def passed(self, one: str, other: str, seconds: int) -> list[str]:
        """Return the way that a hop must take, unless it is too quick to be taking it."""
        way = self.way(one, other)
        return way if way and (self._order or self._could_take(way, seconds)) else [one, other]

    def _could_take(self, way: list[str], seconds: int) -> bool:
        return seconds * 2 >= sum(self.seconds[a][b] for a, b in pairwise(way))


def _part(pattern: list[str], one: str, other: str) -> list[str]:
    """Return a pattern's stations from one to another, unless it turns on the way."""
    start, end = pattern.index(one), pattern.index(other)
    part = pattern[start : end + 1] if start < end else pattern[end : start + 1][::-1]
    return part if len(set(part)) == len(part) else [one, other]
