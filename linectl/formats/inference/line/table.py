"""The user's table of stations, laid over what the source says of the line."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

from linectl.formats.common.imported import StationRow
from linectl.formats.common.notices import listed, warn
from linectl.formats.inference.line import places as names
from linectl.formats.inference.line.corridor import Corridor
from linectl.formats.inference.line.network import Network
from linectl.formats.inference.line.places import Places
from linectl.formats.inference.published import PublishedLink, PublishedStation
from linectl.model import InputError
from linectl.model.errors import quoted, within

_Stated = TypeVar("_Stated", PublishedStation, PublishedLink)


class _Given(NamedTuple):
    row: StationRow
    station: str | None  # the source's, if it is one that can be on the line
    name: str | None  # the user's own name for it
    number: int


_Arranged = list[tuple[str | None, _Given | None]]


class StationTable:
    """The rows of `--stations`, each matched to a station. It may have none."""

    def __init__(self, rows: Sequence[StationRow], places: Places, served: Collection[str]) -> None:
        self._places, self._among = places, served
        self._rows: list[_Given] = []
        self._by_station: dict[str, _Given] = {}
        for row in rows:
            with within(row.place):
                given = self._given(row)
                first = (
                    self._by_station.setdefault(given.station, given) if given.station else given
                )
                if first is given:
                    self._rows.append(given)
                elif first.row.tracks != row.tracks:
                    raise InputError(f"it is the same station as {first.row.place}")
        self.names = {row.name: row.station for row in self._rows if row.name and row.station}
        self.served = [row.station for row in self._rows if row.station]

    def _given(self, row: StationRow) -> _Given:
        places, number = self._places, len(self._rows)
        station = places.with_id(row.stop_id or "")
        if station is not None:
            served = station if station in self._among else None
            return _Given(row, served, row.station or places.name(station), number)
        if row.stop_id is not None:
            raise InputError(f"stop id {quoted(row.stop_id)} is no {places.noun}")
        name = row.station or ""
        key = places.with_id(name.rpartition(" (")[2].removesuffix(")"))
        if (
            key and key in self._among and name == f"{places.name(key)} ({key})"
        ):  # one of two namesakes
            return _Given(row, key, name, number)
        station = names.match(places, name, self._among, {})
        return _Given(row, station, None if station and places.with_id(name) else name, number)

    def corridor(
        self,
        line: list[str],
        network: Network,
        may_turn: bool,
        stations: Mapping[str, PublishedStation],
        links: Mapping[frozenset[str], PublishedLink],
    ) -> Corridor:
        """Return the line. The table overrules the `stations` and `links` of the source."""
        arranged = self._arrange(line, may_turn)
        keys = [key or f"\n{at}" for at, (key, _) in enumerate(arranged)]  # no source's key
        own = [stations.get(key) or PublishedStation("") for key in keys]
        ids = [
            station.id or (given and given.name) or self._places.name(key or "")
            for (key, given), station in zip(arranged, own, strict=True)
        ]
        counts, merged = Counter(ids), []
        for (key, given), station, id in zip(arranged, own, ids, strict=True):
            station = station._replace(id=f"{id} ({key})" if counts[id] > 1 and key else id)
            merged.append(_overruled(station, given.row) if given else station)
        between = [(one.id, other.id) for one, other in pairwise(merged)]
        stated = list(self._links(arranged, links, between))
        return Corridor(keys, merged, stated, _seconds(keys, merged, network), network)

    def _arrange(self, line: list[str], may_turn: bool) -> _Arranged:
        """Return the line's stations with their rows, and the rows of loops where no train calls.

        Such a row has a place on the line only if the table lists the whole line in order.
        """
        order = [station for station in self.served if station in line]
        if may_turn and len(order) > 1 and line.index(order[0]) > line.index(order[-1]):
            line = line[::-1]
        rows = self._rows if order != line[::-1] else self._rows[::-1]
        arranged: _Arranged = [(station, self._by_station.get(station)) for station in line]
        if order in (line, line[::-1]):
            first, last = (rows.index(self._by_station[line[end]]) for end in (0, -1))
            inside = (g for g in rows[first : last + 1] if g.station is None or g.station in line)
            arranged = [(given.station, given) for given in inside]
        placed = [given for _, given in arranged]
        unlisted = [station for station in line if station not in self._by_station]
        for given in self._rows:
            name, places = given.name or "", self._places
            unplaced = given.station is None and given.row.stop_id is None
            if unplaced and unlisted and not names.knows(places, name, self._among):
                hint = names.hint(places, name, unlisted)
                raise InputError(f"{given.row.place}: {quoted(name)} is no {places.noun}.{hint}")
        if extra := [given.name or "" for station, given in arranged if given and not station]:
            warn(
                f"no train calls at {listed(extra)}: put on the line in the stations table's order"
            )
        if lost := [g.name or "" for g in self._rows if g.station is None and g not in placed]:
            warn(f"left out {listed(lost)} of the stations table: no train calls there on the day")
        return arranged

    def _links(
        self,
        arranged: _Arranged,
        links: Mapping[frozenset[str], PublishedLink],
        between: Sequence[tuple[str, str]],
    ) -> Iterator[PublishedLink]:
        """Yield each link. A row speaks of the link to the next row's station."""
        numbers = [given.number for _, given in arranged if given]
        backwards = len(numbers) > 1 and numbers == sorted(numbers, reverse=True)
        known = [(at, key) for at, (key, _) in enumerate(arranged) if key]
        for (start, one), (end, other) in pairwise(known):
            own = links.get(frozenset((one, other))) or PublishedLink((one, other))
            for at in range(start, end):
                link, given = own._replace(between=between[at]), arranged[at + backwards][1]
                yield _overruled(link, given.row) if given else link


def _overruled(own: _Stated, row: StationRow) -> _Stated:
    given = row._asdict()
    if isinstance(own, PublishedLink):
        given["headway"] = row.link_headway
    return own._replace(**{key: given[key] for key in own._fields if given.get(key) is not None})


def _seconds(
    keys: Sequence[str], stations: Sequence[PublishedStation], network: Network
) -> list[float]:
    """Share each running time out over the stations within it that no train lists."""
    served = [
        at for at, key in enumerate(keys) if key in network.seconds or at in (0, len(keys) - 1)
    ]
    usual = network.link_seconds([keys[at] for at in served])
    seconds: list[float] = []
    for (start, end), time in zip(pairwise(served), usual, strict=True):
        marks = [station.km for station in stations[start : end + 1]]
        gaps = [abs(b - a) for a, b in pairwise(marks) if a is not None and b is not None]
        gaps = gaps if len(gaps) == end - start and all(gaps) else [1] * (end - start)
        seconds += [time * gap / sum(gaps) for gap in gaps]
    return seconds
