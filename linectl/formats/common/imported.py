"""What every reader is given beside its file, and what it returns."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Literal, NamedTuple

from linectl.formats.common.files import PathLike
from linectl.model import Case, Position


class StationRow(NamedTuple):
    """A row of `--stations`. The last three keys are of the link to the next row's station."""

    place: str  # in the file, for messages
    stop_id: str | None
    station: str | None
    tracks: int | Literal["unlimited"] | None = None
    km: float | None = None
    name: str | None = None
    headway: int | None = None
    arrival_gap: int | None = None
    double: bool | None = None
    blocks: int | None = None
    link_headway: int | None = None


class Options(NamedTuple):
    """The options that pick a line and a day out of a source, and state its track."""

    date: str | dt.date | None = None
    routes: Sequence[str] = ()
    between: Sequence[str] = ()
    stations: PathLike | None = None
    double_track: bool = False
    realtime: PathLike | None = None
    day: str | None = None
    station_reader: Callable[[PathLike], Sequence[StationRow]] | None = None

    def station_rows(self) -> Sequence[StationRow]:
        """Read the table that `stations` names, if any."""
        if self.stations is None:
            return ()
        assert self.station_reader
        return self.station_reader(self.stations)


class TripCall(NamedTuple):
    station: str  # the case's id
    stop_id: str
    stop_sequence: int
    arrival: int  # as scheduled, in the case's seconds
    departure: int


class TripRef(NamedTuple):
    """A GTFS trip on one day, as far as one train of the case runs it."""

    trip_id: str
    route_id: str
    direction_id: int | None
    start_date: str  # YYYYMMDD
    start_time: int  # in seconds of that day
    by_frequency: bool
    calls: tuple[TripCall, ...]


class Imported(NamedTuple):
    case: Case
    stations: Sequence[tuple[str, str]] = ()  # other names that the source has, each with its id
    now: int | None = None  # the time of the source's live reports
    evidence: Mapping[str, str] = MappingProxyType({})  # for each station's track, if inferred
    trips: Mapping[str, tuple[TripRef, ...]] = MappingProxyType({})  # by train
    positions: Mapping[str, Position] = MappingProxyType({})  # each train's last known event
    measured: frozenset[str] = frozenset()  # the trains for which that is a fact, not an estimate
