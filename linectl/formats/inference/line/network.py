"""Find a line in the network that the trains trace."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from linectl.formats.inference.line.ways import Ways, part_of

_BESIDE_THE_LINE = 1.3  # a detour up to this factor is a bend of the line, not another way
_ON_THE_LINE = 1.05  # the same for a station where trains only start or end
_PARALLEL = 1.1  # the same between two rows of stations, if no train calls in both
_MOST_TRIED = 50  # lines, of those that the longest trains run


class Network(Ways):
    """The lines of a network, each with every station that lies along it."""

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
            for on_line, group in groupby(self._patterns[number], index.__contains__):
                if on_line:
                    places = [index[station] for station in group]
                    through.update(range(min(places) + 1, max(places)))
        inner = enumerate(line[1:-1], 1)
        return [station for at, station in inner if at not in through and station in self._calling]

    def line(self, start: str, goal: str, listed: Sequence[str] = ()) -> list[str]:
        """Return the way, with the stations along it that only some trains serve.

        If the user has `listed` another way between the two, hop by hop, that one is taken.
        """
        line, size = list(self.way(start, goal)), 0
        if start in listed and goal in listed and not self._order:
            own = part_of(list(listed), start, goal)
            if set(own) - set(line) and all(b in self.seconds[a] for a, b in pairwise(own)):
                line = own
        beside: set[str] = set()  # the stations of parallel branches
        while len(line) > max(size, 1) and not self._order:
            size = len(line)
            for pattern in self._patterns:
                known = set(line)
                on = [at for at, station in enumerate(pattern) if station in known]
                for one, other in pairwise(on):
                    if other > one + 1 and known.isdisjoint(pattern[one + 1 : other]):
                        leg = pattern[one : other + 1]
                        if beside.intersection(leg) or self._is_parallel(line, leg):
                            beside.update(leg[1:-1])
                        else:
                            self._add_between(line, leg)
                        known = set(line)
                for loose in (pattern[: on[0]], pattern[on[-1] + 1 :]) if on else ():
                    if loose and beside.union(line).isdisjoint(loose) and self._mapped:
                        self._add_loose(line, loose)
        while not self._stated and (aside := self._aside(line, listed)):
            line.remove(aside)
        return line

    def _aside(self, line: Sequence[str], listed: Sequence[str]) -> str | None:
        """Return a terminus that lies off the way of the trains that run through."""
        index = {station: at for at, station in enumerate(line)}
        served, passed = set(listed), set[str]()
        for number in {number for station in line for number in self._calling[station]}:
            places = [index[station] for station in self._patterns[number] if station in index]
            low, high = min(places), max(places)
            served.update(line[at] for at in places if low < at < high)
            passed.update(line[low + 1 : high])
        for before, station, after in zip(line, line[1:], line[2:], strict=False):
            if (
                station in passed
                and station not in served
                and self._is_detour(before, station, after)
            ):
                return station
        return None

    def _is_detour(self, one: str, by: str, other: str) -> bool:
        if self._mapped:
            return self._detour(one, by, other) > _BESIDE_THE_LINE
        hops = self.seconds[by]
        if one not in hops or other not in hops or other not in self.seconds[one]:
            return False
        return hops[one] + hops[other] > 2 * self.seconds[one][other] + 180

    def _is_parallel(self, line: list[str], leg: list[str]) -> bool:
        """Whether a trip takes another branch than the line between two stations.

        Then no train calls on both, one has a row of stations, and to join them makes a zigzag.
        """
        own, other = part_of(line, leg[0], leg[-1]), leg[1:-1]
        if not self._mapped or len(own) < 3 or max(len(own) - 2, len(other)) < 2:
            return False
        calling = [set().union(*(self._calling[s] for s in row)) for row in (own[1:-1], other)]
        if not calling[0].isdisjoint(calling[1]):
            return False
        return any(
            min(self._detour(a, station, b) for a, b in pairwise(way)) > _PARALLEL
            for way, stations in ((own, other), (leg, own[1:-1]))
            for station in stations
        )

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
