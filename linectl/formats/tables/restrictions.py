"""The optional tables that tie trains: closures, connections, turnarounds and pins."""

from linectl.formats.common import cells
from linectl.formats.common.cells import DAY, Names
from linectl.formats.tables.columns import Entry
from linectl.formats.tables.stations import Stations
from linectl.formats.tables.timetable import Timetable
from linectl.model import (
    CancelPin,
    Closure,
    Connection,
    HoldPin,
    InputError,
    LinkClosure,
    MeetPin,
    OrderPin,
    Pin,
    TrackClosure,
    Turnaround,
)

# By table: its required columns, and its optional ones.
COLUMNS = {
    "closures": (("station", "from", "until"), ("next_station", "track")),
    "connections": (("from", "to", "station"), ("time",)),
    "turnarounds": (("from", "to"), ("time",)),
    "pins": (("pin", "train"), ("other_train", "station", "next_station", "until")),
}


class Restrictions:
    """Builds one restriction from each row."""

    def __init__(self, stations: Stations, timetable: Timetable, trains: Names) -> None:
        self._stations, self._timetable, self._trains = stations, timetable, trains

    def _train(self, row: Entry, key: str) -> str:
        return self._trains.find(row.text(key), "train", f"in {self._timetable.label}")

    def _station(self, row: Entry, key: str = "station") -> str:
        return self._stations.find(row.text(key))

    def _link(self, row: Entry) -> tuple[str, str]:
        return self._station(row), self._station(row, "next_station")

    def closure(self, row: Entry) -> Closure:
        start, until = (self._timetable.time(row, key) for key in ("from", "until"))
        until += DAY * (until < start - DAY // 2)
        if ("track" in row) == ("next_station" in row):
            raise InputError("give next_station to close a link, or track to close a track")
        if "next_station" in row:
            return LinkClosure(self._link(row), start=start, until=until)
        track = self._stations.track(self._station(row), row.text("track"))
        return TrackClosure(self._station(row), track, start=start, until=until)

    def connection(self, row: Entry) -> Connection:
        feeder, onward = self._train(row, "from"), self._train(row, "to")
        return Connection(feeder, onward, self._station(row), row.seconds("time") or 0)

    def turnaround(self, row: Entry) -> Turnaround:
        return Turnaround(
            self._train(row, "from"), self._train(row, "to"), row.seconds("time") or 0
        )

    def pin(self, row: Entry) -> Pin:
        train = self._train(row, "train")
        match cells.fold(row.text("pin")):
            case "meet":
                return MeetPin((train, self._train(row, "other_train")), self._station(row))
            case "order":
                return OrderPin((train, self._train(row, "other_train")), self._link(row))
            case "hold":
                return HoldPin(train, self._station(row), self._timetable.time(row, "until"))
            case "cancel":
                return CancelPin(train)
        kind = cells.shown(row.cell("pin"))
        raise InputError(f"pin must be meet, order, hold or cancel, not {kind}")
