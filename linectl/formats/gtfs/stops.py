"""A feed's stops, gathered into stations."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

from linectl.formats.common import cells
from linectl.formats.common.notices import listed
from linectl.formats.gtfs.feed import Feed
from linectl.model import InputError
from linectl.model.errors import quoted, suggestion

_SAME_PLACE = 400  # metres within which stops of one name are platforms of one station
_METRES_A_DEGREE = 111_200


class _Stop(NamedTuple):
    name: str
    parent: str
    point: tuple[float, float] | None


class Stops:
    """A station is known by the id of its parent stop, or of the first of its like-named stops."""

    def __init__(self, feed: Feed) -> None:
        optional = ("stop_name", "parent_station", "stop_lat", "stop_lon")
        self._stops: dict[str, _Stop] = {}
        for line, (stop, name, parent, *place) in feed.rows("stops.txt", ("stop_id",), optional):
            found = _Stop(" ".join(name.split()) or stop, parent, _point(*place))
            if self._stops.setdefault(stop, found) != found:
                raise InputError(f"stops.txt, line {line}: stop {quoted(stop)} is listed twice")
        self._stations: dict[str, str] = {}
        self._by_name: dict[str, list[str]] = {}

    def __contains__(self, stop: str) -> bool:
        return stop in self._stops

    def station(self, stop: str) -> str:
        if stop not in self._stations:
            top = stop
            for _ in range(2):  # a boarding area lies in a platform, which lies in a station
                parent = self._stops[top].parent
                top = next((id for id in (parent, cells.whole_id(parent)) if id in self), top)
            alike = self._by_name.setdefault(cells.fold(self._stops[top].name), [])
            near = (other for other in alike if (self.distance(other, top) or 0) <= _SAME_PLACE)
            station = self._stations[stop] = self._stations.get(top) or next(near, top)
            if station not in alike:
                alike.append(station)
        return self._stations[stop]

    def name(self, station: str) -> str:
        return self._stops[station].name

    def distance(self, one: str, other: str) -> float | None:
        """Return the metres between two stops as the crow flies, if both have coordinates."""
        here, there = self._stops[one].point, self._stops[other].point
        if here is None or there is None:
            return None
        across = (here[1] - there[1]) * math.cos(math.radians((here[0] + there[0]) / 2))
        return _METRES_A_DEGREE * math.hypot(here[0] - there[0], across)

    def aliases(self, stations: Collection[str]) -> list[tuple[str, str]]:
        """Return the ids and names of these stations and their platforms, each with its station."""
        pairs = [*self._stations.items(), *((station, station) for station in stations)]
        return [
            (alias, station)
            for stop, station in pairs
            if station in stations
            for alias in (stop, self._stops[stop].name)
        ]

    def match(self, typed: str, among: Collection[str], names: Mapping[str, str]) -> str | None:
        """Find a station by a stop's id or name, by one of `names`, or by a part of its name."""
        if typed in self._stops and self.station(typed) in among:
            return self.station(typed)
        folded = cells.fold(typed)
        aliases = [(cells.fold(alias), s) for alias, s in (*self.aliases(among), *names.items())]
        for fits in (
            lambda alias: alias == folded,
            lambda alias: alias.startswith(folded) and not alias[len(folded)].isalnum(),
            lambda alias: f" {folded} " in f" {alias} ",
        ):
            found = list(dict.fromkeys(s for alias, s in aliases if s in among and fits(alias)))  # type: ignore[no-untyped-call]
            if len(found) > 1:
                options = listed(f"{quoted(self.name(s))} (stop id {s})" for s in found)
                raise InputError(f"{quoted(typed)} may mean {options}")
            if found:
                return found[0]
        return None

    def knows(self, typed: str) -> bool:
        """Whether any stop of the feed has this id or name."""
        folded = cells.fold(typed)
        return typed in self or any(cells.fold(s.name) == folded for s in self._stops.values())

    def hint(self, typed: str, among: Collection[str]) -> str:
        return suggestion(typed, map(self.name, among))


def _point(latitude: str, longitude: str) -> tuple[float, float] | None:
    try:
        point = float(latitude.replace(",", ".")), float(longitude.replace(",", "."))
    except ValueError:
        return None
    return point if any(point) and abs(point[0]) <= 90 and abs(point[1]) <= 180 else None
