"""The tables that bind trains: closures, slow orders, connections, turnarounds and pins."""

from linectl.formats.common import cells
from linectl.formats.common.cells import DAY, Names
from linectl.formats.tables.columns import Entry
from linectl.formats.tables.stations import Stations
from linectl.formats.tables.timetable import Timetable
from linectl.model import (
    CancelPin,
    Case,
    Closure,
    Connection,
    HoldPin,
    InputError,
    LinkClosure,
    MeetPin,
    OrderPin,
    Pin,
    SlowOrder,
    TrackClosure,
    Turnaround,
)
from linectl.model.errors import quoted

# By table: its required columns, and its optional ones.
COLUMNS = {
    "delays": (("train", "delay"), ("station",)),
    "closures": (("station", "from", "until"), ("next_station", "track")),
    "slow_orders": (("station", "next_station", "from", "until", "extra"), ()),
    "connections": (("from", "to", "station"), ("time",)),
    "turnarounds": (("from", "to"), ("time",)),
    "pins": (("pin", "train"), ("other_train", "station", "next_station", "until")),
}


class LeftOut(InputError):
    """A row names a train of another day, or a station beyond the chosen part of the line."""


class Restrictions:
    """Builds one restriction from each row, for the `case` that the timetable gave."""

    def __init__(self, stations: Stations, timetable: Timetable, case: Case) -> None:
        self._stations, self._timetable, self._line = stations, timetable, case.line
        others = [(n, t.id) for t in case.trains for n in (t.label, *t.aliases) if n != t.id]
        self._trains = Names((train.id for train in case.trains), others)
        self._listed = Names(timetable.stops)

    def train(self, row: Entry, key: str = "train") -> str:
        typed = row.text(key)
        if not self._trains.get(typed) and self._listed.get(typed):
            raise LeftOut(f"train {quoted(typed)}")
        return self._trains.find(typed, "train", f"in {self._timetable.label}")

    def _station(self, row: Entry, key: str = "station") -> str:
        station = self._stations.find(row.text(key))
        if station not in self._line.index:
            raise LeftOut(f"station {quoted(station)}")
        return station

    def _link(self, row: Entry) -> tuple[str, str]:
        ends = self._station(row), self._station(row, "next_station")
        self._line.link(ends)
        return ends

    def _period(self, row: Entry) -> tuple[int, int]:
        start, until = (self._timetable.time(row, key) for key in ("from", "until"))
        return start, until + DAY * (until < start - DAY // 2)

    def slow_order(self, row: Entry) -> SlowOrder:
        start, until = self._period(row)
        extra = cells.duration(row.cell("extra"), "extra", row.unit("extra"))
        return SlowOrder(self._link(row), extra, start=start, until=until)

    def closure(self, row: Entry) -> Closure:
        start, until = self._period(row)
        if ("track" in row) == ("next_station" in row):
            raise InputError("give next_station to close a link, or track to close a track")
        if "next_station" in row:
            return LinkClosure(self._link(row), start=start, until=until)
        track = self._stations.track(self._station(row), row.text("track"))
        return TrackClosure(self._station(row), track, start=start, until=until)

    def connection(self, row: Entry) -> Connection:
        feeder, onward = self.train(row, "from"), self.train(row, "to")
        return Connection(feeder, onward, self._station(row), row.seconds("time") or 0)

    def turnaround(self, row: Entry) -> Turnaround:
        return Turnaround(self.train(row, "from"), self.train(row, "to"), row.seconds("time") or 0)

    def pin(self, row: Entry) -> Pin:
        train = self.train(row)
        match cells.fold(row.text("pin")):
            case "meet":
                return MeetPin((train, self.train(row, "other_train")), self._station(row))
            case "order":
                return OrderPin((train, self.train(row, "other_train")), self._link(row))
            case "hold":
                return HoldPin(train, self._station(row), self._timetable.time(row, "until"))
            case "cancel":
                return CancelPin(train)
        kind = cells.shown(row.cell("pin"))
        raise InputError(f"pin must be meet, order, hold or cancel, not {kind}")
