"""The chosen line, and the pieces of each train that run on it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import groupby, pairwise
from typing import TypeVar

from attrs import evolve, field, frozen

from linectl.formats.inference.line.calls import Call, spread
from linectl.formats.inference.line.network import Network
from linectl.formats.inference.published import PublishedLink, PublishedStation
from linectl.model import Stop

_Key = TypeVar("_Key")
_MOST_WINDING = 5  # times as long as the crow flies, that a way between two calls may be


@frozen
class Corridor:
    """Stations in line order, with the case's ids, and the link from each to the next."""

    keys: Sequence[str]  # by which the source's trains name the stations
    stations: Sequence[PublishedStation]
    links: Sequence[PublishedLink]
    seconds: Sequence[float]  # that a train usually takes over each link
    network: Network
    index: dict[str, int] = field(init=False)

    @index.default
    def _index(self) -> dict[str, int]:
        return {key: at for at, key in enumerate(self.keys)}

    def users(self, patterns: Mapping[_Key, Sequence[Call]]) -> Iterator[_Key]:
        """Yield the patterns that run on the line. Those far from it on the map are not traced."""
        distance = self.network.places.distance
        served = [key for key in self.keys if key in self.network.seconds]

        @cache
        def away(station: str) -> float:
            return min((distance(station, key) or 0 for key in served), default=0)

        @cache
        def is_near(one: str, other: str) -> bool:
            return away(one) + away(other) <= _MOST_WINDING * (distance(one, other) or math.inf)

        for key, calls in patterns.items():
            near = any(is_near(one.station, other.station) for one, other in pairwise(calls))
            if near and any(self.pieces(calls)):
                yield key

    def pieces(self, calls: Sequence[Call]) -> Iterator[list[Call]]:
        """Yield each stretch of a journey on the line, with a call at every station of it."""
        for on_line, group in groupby(self._with_passes(calls), lambda c: c.station in self.index):
            piece = list(group)
            if on_line and len(piece) > 1:
                yield piece

    def _with_passes(self, calls: Sequence[Call]) -> list[Call]:
        full, weights = list(calls[:1]), list[float]()
        for call in calls[1:]:
            way, seconds = self._way(full[-1], call)
            full += [Call(station, 0, 0, False, True) for station in way[1:-1]]
            full.append(call)
            weights += seconds
        return spread(full, weights)

    def _way(self, one: Call, other: Call) -> tuple[Sequence[str], Sequence[float]]:
        """Return the stations of a hop, and the usual time from each to the next."""
        if one.station in self.index and other.station in self.index:
            return self._span(one.station, other.station)
        way, seconds = [one.station], list[float]()
        hop = self.network.passed(one.station, other.station, other.arrival - one.departure)
        for station, usual in zip(hop[1:], self.network.link_seconds(hop), strict=True):
            if way[-1] in self.index and station in self.index:
                stations, links = self._span(way[-1], station)
                way += stations[1:]
                seconds += links
            else:
                way.append(station)
                seconds.append(usual)
        return way, seconds

    def _span(self, one: str, other: str) -> tuple[Sequence[str], Sequence[float]]:
        start, end = self.index[one], self.index[other]
        if start > end:
            return self.keys[end : start + 1][::-1], self.seconds[end:start][::-1]
        return self.keys[start : end + 1], self.seconds[start:end] or [0.0]

    def stops(self, piece: Sequence[Call]) -> list[Stop]:
        """Return a piece's stops. An estimate gives running times only: it holds and costs none."""
        stops = []
        runs = _runs(piece)
        for at, call in enumerate(piece):
            id, stop = self.stations[self.index[call.station]].id, call.stop
            run, last = stop.run if stop else None, at == len(runs)
            if not last and (not piece[at + 1].timed or (run is None and not call.timed)):
                run = runs[at]
            turns = 0 < at < len(runs) and piece[at - 1].station == piece[at + 1].station
            entry = call.departure if at == 0 or turns else None  # a train needs a time to start at
            if stop is None:
                stop = Stop(id, not_before=entry, run=run, passes=True, estimated=True)
            elif not call.timed:
                stand = call.departure - call.arrival if at else 0
                stop = stop.replace(
                    station=id,
                    arrival=None,
                    departure=None,
                    not_before=entry if stop.not_before is None else stop.not_before,
                    run=run,
                    dwell=stop.dwell if stop.arrival is None else stand or None,
                    estimated=call.open or stop.estimated,
                )
            elif (id, run) != (stop.station, stop.run):
                stop = stop.replace(station=id, run=run)
            stops.append(stop.replace(run=None) if last and stop.run is not None else stop)
        return stops

    def is_unserved(self, place: int) -> bool:
        """Whether no train lists a station, so that only the user or an inference put it there."""
        return self.keys[place] not in self.network.seconds

    def doubled(self) -> "Corridor":
        """Return the line with double track on every link."""
        return evolve(self, links=[link._replace(double=True) for link in self.links])

    def with_loops(self, link: int, shares: Sequence[float]) -> "Corridor":
        """Return the line with new stations that lie at these shares of a link's running time."""
        before, after = self.stations[link : link + 2]
        taken, loops = {station.id for station in self.stations}, []
        for number, share in enumerate(shares, 1):
            id = f"Loop {f'{number} ' * (len(shares) > 1)}after {before.id}"
            while id in taken or id in self.index:
                id += "'"
            km = None
            if before.km is not None and after.km is not None:
                km = round(before.km + share * (after.km - before.km), 3)
            loops.append(PublishedStation(id, km=km))
        ends = pairwise(station.id for station in (before, *loops, after))
        links = [self.links[link]._replace(between=between) for between in ends]
        at = link + 1
        return Corridor(
            [*self.keys[:at], *(f"\n{loop.id}" for loop in loops), *self.keys[at:]],
            [*self.stations[:at], *loops, *self.stations[at:]],
            [*self.links[:link], *links, *self.links[at:]],
            [*self.seconds[:link], *parts(self.seconds[link], shares), *self.seconds[at:]],
            self.network,
        )


def _runs(piece: Sequence[Call]) -> list[int]:
    """Return each link's running time. Those of a leg whose `run` is stated add up to it."""
    runs = [max(after.arrival - before.departure, 0) for before, after in pairwise(piece)]
    for start, end in pairwise(at for at, call in enumerate(piece) if call.stop):
        if (stop := piece[start].stop) and stop.run is not None:
            runs[end - 1] = max(stop.run - sum(runs[start : end - 1]), 0)
    return runs


def parts(whole: float, shares: Sequence[float]) -> list[float]:
    """Cut a length at these shares of it."""
    return [whole * (end - start) for start, end in pairwise([0, *shares, 1])]
