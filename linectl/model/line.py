"""The infrastructure: stations in a row, their tracks, and the links between them."""

from collections.abc import Iterable, Sequence
from typing import Literal

from attrs import field, frozen

from linectl.model import values
from linectl.model.errors import InputError, quoted, suggestion, within
from linectl.model.limits import MAX_NUMBER, MAX_STATIONS, MAX_TRACKS


def _km(value: float | None, key: str = "") -> float | None:
    return None if value is None else values.number(value, key, -MAX_NUMBER)


def _platform(value: bool | float | None, key: str = "") -> bool | float | None:
    return value if value is None or isinstance(value, bool) else values.number(value, key)


@frozen(field_transformer=values.keyed)
class Track(values.Record):
    """A station track. `platform` says whether it has one, or gives the platform's length."""

    id: str = field(converter=values.as_id)
    length: float | None = field(default=None, converter=values.as_optional_number)
    platform: bool | float | None = field(default=None, converter=_platform)


def _tracks(
    value: int | Iterable[Track] | Literal["unlimited"], key: str = ""
) -> int | tuple[Track, ...] | Literal["unlimited"]:
    if isinstance(value, str):
        if value != "unlimited":
            raise InputError(f'tracks must be a count, a list or "unlimited", not {quoted(value)}')
        return "unlimited"
    if not isinstance(value, Iterable):
        return values.whole(value, key, 1, MAX_TRACKS)
    tracks = values.records(value, key, Track)
    values.whole(len(tracks), "the number of tracks", 1, MAX_TRACKS)
    values.no_repeats((track.id for track in tracks), "track")
    return tracks


@frozen(field_transformer=values.keyed)
class Station(values.Record):
    """A place where trains can stand. A halt or a block signal is a station with one track."""

    id: str = field(converter=values.as_id)
    tracks: int | tuple[Track, ...] | Literal["unlimited"] = field(converter=_tracks)
    km: float | None = field(default=None, converter=_km)
    name: str | None = field(default=None, converter=values.as_optional_text)
    headway: int | None = field(default=None, kw_only=True, converter=values.as_optional_positive)
    arrival_gap: int | None = field(
        default=None, kw_only=True, converter=values.as_optional_seconds
    )

    @property
    def track_ids(self) -> tuple[str, ...] | None:
        """The ids of its tracks, or None if they are unlimited."""
        if isinstance(self.tracks, str):
            return None
        if isinstance(self.tracks, int):
            return tuple(str(number) for number in range(1, self.tracks + 1))
        return tuple(track.id for track in self.tracks)


def _blocks(value: int, key: str = "") -> int:
    return values.whole(value, key, 1, MAX_STATIONS - 1)


@frozen(field_transformer=values.keyed)
class Link(values.Record):
    """The signalling between two neighbouring stations. Each block holds one train."""

    between: tuple[str, str] = field(converter=values.as_pair)
    blocks: int = field(default=1, converter=_blocks)
    headway: int | None = field(default=None, converter=values.as_optional_seconds)


class Line:
    """Stations by index, with every margin filled in. Link `k` joins stations `k` and `k + 1`."""

    def __init__(
        self,
        stations: Sequence[Station],
        double: Iterable[tuple[str, str]],
        links: Iterable[Link] = (),
        headway: int = 0,
        station_headway: int = 1,
        arrival_gap: int = 0,
    ) -> None:
        values.whole(len(stations), "the number of stations", 2, MAX_STATIONS)
        self.stations = stations
        self.ids = tuple(station.id for station in stations)
        values.no_repeats(self.ids, "station")
        self.index = {name: at for at, name in enumerate(self.ids)}
        self.tracks = tuple(station.track_ids for station in stations)
        with within("double_track"):
            self.double = frozenset(self.link(ends) for ends in double)
        self.station_headways = [station.headway or station_headway for station in stations]
        self.arrival_gaps = [
            arrival_gap if station.arrival_gap is None else station.arrival_gap
            for station in stations
        ]
        self.blocks = [1] * (len(stations) - 1)
        self.link_headways = [headway] * len(self.blocks)
        self._signal(links)
        self.signals = sum(self.blocks) - len(self.blocks)
        places = len(stations) + self.signals
        values.whole(places, "the number of stations and block signals", 2, MAX_STATIONS)

    def _signal(self, links: Iterable[Link]) -> None:
        seen = set()
        for number, given in enumerate(links, 1):
            with within(f"link {number}"):
                link = self.link(given.between)
                if link in seen:
                    raise InputError(f"{quoted(self.link_name(link))} is listed twice")
            seen.add(link)
            self.blocks[link] = given.blocks
            if given.headway is not None:
                self.link_headways[link] = given.headway

    def block_runs(self, link: int, run: int) -> list[int]:
        """Return the least time in each block of a link, in running order."""
        count = self.blocks[link]
        return [run * (k + 1) // count - run * k // count for k in range(count)]

    def block_headways(self, link: int) -> list[int]:
        """Return each block's headway in running order. Behind a signal it is never 0."""
        headway = self.link_headways[link]
        return [max(headway, 1)] * (self.blocks[link] - 1) + [headway]

    def find(self, station: str) -> int:
        if station not in self.index:
            hint = suggestion(station, self.ids)
            raise InputError(f"station {quoted(station)} is not on the line.{hint}")
        return self.index[station]

    def link(self, ends: tuple[str, str]) -> int:
        one, other = (self.find(end) for end in ends)
        if abs(one - other) != 1:
            raise InputError(f"{quoted(ends[0])} and {quoted(ends[1])} are not neighbours")
        return min(one, other)

    def link_name(self, link: int) -> str:
        return f"{self.ids[link]}–{self.ids[link + 1]}"

    def track(self, station: int, track: str) -> int:
        known, name = self.tracks[station], quoted(self.ids[station])
        if known is None:
            raise InputError(f"station {name} has unlimited tracks, so none can be named")
        if track not in known:
            listed = ", ".join(map(quoted, known[:10])) + (", ..." if len(known) > 10 else "")
            raise InputError(f"station {name} has no track {quoted(track)}; it has {listed}")
        return known.index(track)
