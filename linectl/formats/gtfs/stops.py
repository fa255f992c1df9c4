"""A feed's stops, gathered into stations."""

from collections.abc import Collection, Container, Iterable
from typing import NamedTuple

from linectl.formats.common import cells
from linectl.formats.gtfs.feed import Feed
from linectl.formats.inference.line.places import metres
from linectl.model import InputError
from linectl.model.errors import quoted

_SAME_PLACE = 400  # metres within which stops of one name are platforms of one station


class _Stop(NamedTuple):
    name: str
    parent: str
    point: tuple[float, float] | None


class Stops:
    """A station is known by the id of its parent stop, or of the first of its like-named stops."""

    noun, source = "stop of the feed", "GTFS"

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

    def with_id(self, typed: str) -> str | None:
        return self.station(typed) if typed in self._stops else None

    def name(self, station: str) -> str:
        return self._stops[station].name

    def distance(self, one: str, other: str) -> float | None:
        """Return the metres between two stops as the crow flies, if both have coordinates."""
        return metres(self._stops[one].point, self._stops[other].point)

    def aliases(self, stations: Collection[str]) -> list[tuple[str, str]]:
        """Return the ids and names of these stations and their platforms, each with its station."""
        pairs = [*self._stations.items(), *((station, station) for station in stations)]
        return [
            (alias, station)
            for stop, station in pairs
            if station in stations
            for alias in (stop, self._stops[stop].name)
        ]

    def names(self) -> Iterable[str]:
        return (stop.name for stop in self._stops.values())

    def named(self, folded: Container[str]) -> list[str]:
        """Return the names of the stops that are among these, in any letter case."""
        return [name for name in self.names() if name.casefold() in folded]


def _point(latitude: str, longitude: str) -> tuple[float, float] | None:
    try:
        point = float(latitude.replace(",", ".")), float(longitude.replace(",", "."))
    except ValueError:
        return None
    return point if any(point) and abs(point[0]) <= 90 and abs(point[1]) <= 180 else None
