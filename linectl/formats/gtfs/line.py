"""Choose the line, and give its stations their names and tracks."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from linectl.formats.common.notices import listed, warn
from linectl.formats.gtfs import tracks
from linectl.formats.gtfs.station_file import Given, StationFile, station_of
from linectl.formats.gtfs.stops import Stops
from linectl.formats.gtfs.topology import Network
from linectl.formats.gtfs.trains import Corridor
from linectl.formats.gtfs.trips import Call
from linectl.model import InputError, Station
from linectl.model.errors import quoted


class Infrastructure(NamedTuple):
    stations: list[Station]
    double_track: list[tuple[str, str]]
    ids: dict[str, str]  # the case's id for each station of the corridor, in order

    def capacities(self) -> dict[str, float]:
        """Return how many trains each station of the corridor holds."""
        counts = (len(station.track_ids or ()) or math.inf for station in self.stations)
        return dict(zip(self.ids, counts, strict=True))

    def double_links(self) -> set[frozenset[str]]:
        """Return the double links, by the corridor's stations."""
        keys = {id: key for key, id in self.ids.items()}
        return {frozenset((keys[one], keys[other])) for one, other in self.double_track}


def between(
    ends: Sequence[str], network: Network, stops: Stops, file: StationFile | None
) -> list[str]:
    """Return the line from one typed station to another."""
    found = []
    for typed in ends:
        station = stops.match(typed, network.seconds, file.names if file else {})
        if station is None:
            why = "no train calls there" if stops.knows(typed) else "it is no stop of the feed"
            hint = stops.hint(typed, network.seconds)
            raise InputError(f"between {quoted(typed)}: {why}.{hint}")
        found.append(station)
    line = network.line(found[0], found[1], file.served if file else ())
    if len(line) < 2:
        why = "they are one station" if line else "no trains join them on that day"
        raise InputError(f"between {quoted(ends[0])} and {quoted(ends[1])}: {why}")
    return line


class Line:
    """The line's stations as the feed and the user's file give them."""

    def __init__(
        self, line: list[str], network: Network, stops: Stops, file: StationFile | None, turn: bool
    ) -> None:
        self._stops, self._file = stops, file
        arranged = file.arrange(line, turn) if file else [(station, None) for station in line]
        self._served = [station for station, _ in arranged]
        self._given: list[Given | None] = [given for _, given in arranged]
        keys = [station or f"\n{at}" for at, station in enumerate(self._served)]  # no stop's id
        self.corridor = Corridor(keys, self._link_seconds(network), network)

    def _link_seconds(self, network: Network) -> list[float]:
        """Share each running time out over the loops within it at which no train calls."""
        served = [at for at, station in enumerate(self._served) if station]
        usual = network.link_seconds([station for station in self._served if station])
        seconds: list[float] = []
        for (start, end), time in zip(pairwise(served), usual, strict=True):
            marks = []
            for given in filter(None, self._given[start : end + 1]):
                with given.row:
                    marks.append(given.row.number("km"))
            gaps = [abs(b - a) for a, b in pairwise(marks) if a is not None and b is not None]
            gaps = gaps if len(gaps) == end - start and all(gaps) else [1] * (end - start)
            seconds += [time * gap / sum(gaps) for gap in gaps]
        return seconds

    def infrastructure(self, pieces: Sequence[list[Call]], double_track: bool) -> Infrastructure:
        """Take the tracks from the file, and infer from the timetable what it leaves open."""
        names = [station and self._stops.name(station) for station in self._served]
        ids = [(g and g.name) or name or "" for g, name in zip(self._given, names, strict=True)]
        counts = Counter(ids)
        ids = [
            f"{id} ({station})" if counts[id] > 1 and station else id
            for id, station in zip(ids, self._served, strict=True)
        ]
        layout = tracks.implied(self.corridor, pieces)
        double = set(range(len(ids) - 1)) if double_track else self._double(layout, ids)
        stations, inferred = [], []
        for at, (id, given) in enumerate(zip(ids, self._given, strict=True)):
            count = max(layout.tracks[at], 2 if {at - 1, at} & double else 1)
            stations.append(station_of(given, id, count) if given else Station(id, count))
            if not given or "tracks" not in given.row:
                inferred.append(stations[-1])
        if inferred:
            self._tell_inferred(inferred, len(double) == len(ids) - 1)
        links = [(ids[link], ids[link + 1]) for link in sorted(double)]
        return Infrastructure(stations, links, dict(zip(self.corridor.stations, ids, strict=True)))

    def _double(self, layout: tracks.Layout, ids: list[str]) -> set[int]:
        if self._file and self._file.says_double:
            return self._file.double_links(self._given)
        mend = "A double_track column in the stations file overrules this"
        if layout.double_throughout:
            warn(f"the line is taken to be double track: trains cross all along it. {mend}")
            return set(range(len(ids) - 1))
        if self._file or not layout.crossed:
            return set()
        links = listed(f"{ids[link]}–{ids[link + 1]}" for link in sorted(layout.crossed))
        warn(f"taken to be double track, since trains are timed to cross there: {links}. {mend}")
        return layout.crossed

    def _tell_inferred(self, inferred: list[Station], double: bool) -> None:
        usual = 2 if double else 1
        loops = listed((f"{s.id} {s.tracks}" for s in inferred if s.tracks != usual), 30)
        counts = f"{loops}, and {usual} at the other stations" if loops else f"{usual} at each"
        if self._file:
            warn(
                f"{self._file.label} gives no tracks for {listed(s.id for s in inferred)}, "
                f"so they are inferred from the scheduled meets: {counts}"
            )
        else:
            warn(
                "GTFS has no track counts, so they are inferred from the scheduled meets: "
                f"{counts}. Give the real ones with --stations"
            )
