"""A source's stations: their names, their distances, and which one a user means."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Protocol

from linectl.formats.common import cells
from linectl.formats.common.notices import listed, warn
from linectl.formats.inference.published import PublishedStation
from linectl.model import InputError
from linectl.model.errors import quoted, suggestion

_METRES_A_DEGREE = 111_200

Point = tuple[float, float]  # latitude and longitude


class Places(Protocol):
    """Stations by the keys that the source's trains use."""

    noun: str  # what a message calls one of them
    source: str  # and what it calls their source

    def with_id(self, typed: str) -> str | None:
        """Return the station that has this id, or a platform with it."""

    def name(self, station: str) -> str: ...

    def distance(self, one: str, other: str) -> float | None:
        """Return the metres between two stations, if they are known."""

    def aliases(self, stations: Collection[str]) -> list[tuple[str, str]]:
        """Return every id and name of these stations, each with its station."""

    def names(self) -> Iterable[str]:
        """Return the names of all stations, served or not."""


class ListedPlaces:
    """The places of a source that lists its stations."""

    noun, source = "station of the timetable", "the timetable"

    def __init__(self, stations: Sequence[PublishedStation]) -> None:
        self._stations = {station.id: station for station in stations}

    def with_id(self, typed: str) -> str | None:
        return typed if typed in self._stations else None

    def name(self, station: str) -> str:
        return station

    def distance(self, one: str, other: str) -> float | None:
        here, there = self._stations.get(one), self._stations.get(other)
        if here is None or there is None:
            return None
        if here.km is not None and there.km is not None:
            return 1000 * abs(here.km - there.km)
        return metres(here.point, there.point)

    def aliases(self, stations: Collection[str]) -> list[tuple[str, str]]:
        found = (self._stations.get(key) or PublishedStation(key) for key in stations)
        return [(alias, s.id) for s in found for alias in (s.id, s.name, *s.aliases) if alias]

    def names(self) -> Iterable[str]:
        return (alias for alias, _ in self.aliases(self._stations))


def metres(here: Point | None, there: Point | None) -> float | None:
    """Return the distance as the crow flies."""
    if here is None or there is None:
        return None
    across = (here[1] - there[1]) * math.cos(math.radians((here[0] + there[0]) / 2))
    return _METRES_A_DEGREE * math.hypot(here[0] - there[0], across)


def match(
    places: Places, typed: str, among: Collection[str], own_names: Mapping[str, str]
) -> str | None:
    """Find a station by its id or name, else by a part of its name.

    The whole name of a station that is not `among` them finds no other.
    """
    if (station := places.with_id(typed)) in among:
        return station
    folded = cells.fold(typed)
    every = (*places.aliases(among), *own_names.items())
    aliases = [(cells.fold(alias), station) for alias, station in every if station in among]
    whole = _whole_names(places, typed, among)
    for name in whole:
        if found := _only(places, typed, (s for alias, s in aliases if alias == name)):
            return found
    if knows(places, typed, among):
        return None
    begun = (s for a, s in aliases if a.startswith(folded) and not a[len(folded)].isalnum())
    within = (s for alias, s in aliases if f" {folded} " in f" {alias} ")
    found = _only(places, typed, begun) or _only(places, typed, within)
    if found and any(cells.fold(name).endswith(f" {folded}") for name in _idle(places, aliases)):
        warn(f"{quoted(typed)} is taken to be {places.name(found)}")
    return found


def knows(places: Places, typed: str, among: Collection[str]) -> bool:
    """Whether any station of the source, served or not, has this id or name."""
    whole = _whole_names(places, typed, among)
    return bool(places.with_id(typed)) or any(cells.fold(name) in whole for name in places.names())


def hint(places: Places, typed: str, among: Collection[str]) -> str:
    return suggestion(typed, map(places.name, among))


def _whole_names(places: Places, typed: str, among: Collection[str]) -> list[str]:
    """Return the name, and the name after any words that most begin with, as "Stazione di"."""
    split = (cells.fold(places.name(station)).split() for station in among)
    starts = Counter(" ".join(words[:n]) for words in split for n in (1, 2) if len(words) > n)
    usual = (start for start, count in starts.items() if count > max(len(among) / 2, 2))
    return [cells.fold(typed), *(f"{start} {cells.fold(typed)}" for start in usual)]


def _idle(places: Places, aliases: list[tuple[str, str]]) -> Iterable[str]:
    served = {alias for alias, _ in aliases}
    return (name for name in places.names() if cells.fold(name) not in served)


def _only(places: Places, typed: str, stations: Iterable[str]) -> str | None:
    found = list(dict.fromkeys(stations))
    if len(found) > 1:
        options = listed(f"{quoted(places.name(s))} (stop id {s})" for s in found)
        raise InputError(f"{quoted(typed)} may mean {options}")
    return found[0] if found else None
