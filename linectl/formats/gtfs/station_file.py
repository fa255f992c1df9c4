"""The user's table of a line's stations: track counts, and what else the feed does not know."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from linectl.formats.common import files, sheets, workbook
from linectl.formats.common.notices import listed, warn
from linectl.formats.gtfs.stops import Stops
from linectl.formats.tables import stations
from linectl.formats.tables.columns import HEADERS, Entry, entries, header_of
from linectl.formats.tables.sheet_kinds import table_of
from linectl.model import InputError, Station
from linectl.model.errors import quoted, within

_KEYS = ("stop_id", "station", "stop_name")


class Given(NamedTuple):
    row: Entry
    station: str | None  # the feed's, if a train of the day calls there
    name: str | None  # the user's own name for it


class StationFile:
    def __init__(self, path: files.PathLike, stops: Stops, served: Collection[str]) -> None:
        self.label, self._stops = Path(path).name, stops
        with within(path):
            data = files.read_bytes(path)
            if data.startswith((*files.ZIP, files.OLD_EXCEL)):
                found = workbook.parse(data)
                sheet = next((s for s in found if table_of(s.name) == "stations"), found[0])
            else:
                sheet = sheets.parse_csv(data, self.label, {*HEADERS, *_KEYS})
        key = next((key for key in _KEYS if header_of(sheet, (key, "tracks"), _KEYS)), "station")
        optional = [*(other for other in _KEYS if other != key), *stations.OPTIONAL]
        self.rows: list[Given] = []
        self._by_station: dict[str, Given] = {}
        for row in entries(sheet, (key, "tracks"), optional):
            with row:
                given = self._given(row, served)
                if given.station and self._by_station.setdefault(given.station, given) != given:
                    first = self._by_station[given.station].row
                    if first.cells.get("tracks") != row.cells.get("tracks"):
                        raise InputError(f"it is the same station as {first.place}")
                else:
                    self.rows.append(given)
        if not self.rows:
            raise InputError(f"{path}: it lists no stations")
        self.names = {row.name: row.station for row in self.rows if row.name and row.station}
        self.served = [row.station for row in self.rows if row.station]
        self.says_double = any("double_track" in given.row for given in self.rows)

    def _given(self, row: Entry, served: Collection[str]) -> Given:
        stop, name = row.optional_text("stop_id"), row.optional_text("station")
        name = name or row.optional_text("stop_name")
        if stop is None:
            name = name or row.text("station")
            station = self._stops.match(name, served, {})
            return Given(row, station, None if station and name in self._stops else name)
        if stop not in self._stops:
            raise InputError(f"stop id {quoted(stop)} is not in stops.txt")
        station = self._stops.station(stop)
        return Given(row, station if station in served else None, name or self._stops.name(station))

    def arrange(self, line: list[str], may_turn: bool) -> list[tuple[str | None, Given | None]]:
        """Return the line's stations with their rows, and the rows of loops where no train calls.

        Such a row has a place on the line only if the file lists the whole line in order.
        """
        order = [given.station for given in self.rows if given.station in line]
        if may_turn and len(order) > 1 and line.index(order[0] or "") > line.index(order[-1] or ""):
            line = line[::-1]
        rows = self.rows if order != line[::-1] else self.rows[::-1]
        arranged: list[tuple[str | None, Given | None]]
        arranged = [(station, self._by_station.get(station)) for station in line]
        if order in (line, line[::-1]):
            first, last = (rows.index(self._by_station[line[end]]) for end in (0, -1))
            inside = (g for g in rows[first : last + 1] if g.station is None or g.station in line)
            arranged = [(given.station, given) for given in inside]
        placed = [given for _, given in arranged]
        unlisted = [station for station in line if station not in self._by_station]
        for given in self.rows:
            name = given.name or ""
            unknown = given.station is None and "stop_id" not in given.row
            if unknown and unlisted and not self._stops.knows(name):
                raise InputError(
                    f"{given.row.place}: {quoted(name)} is no stop of the feed."
                    f"{self._stops.hint(name, unlisted)}"
                )
        if extra := [given.name or "" for station, given in arranged if given and not station]:
            warn(f"no train calls at {listed(extra)}: put on the line as {self.label} orders them")
        if lost := [g.name or "" for g in self.rows if g.station is None and g not in placed]:
            warn(f"{self.label}: left out {listed(lost)}, where no train calls on the day")
        return arranged

    def double_links(self, arranged: list[Given | None]) -> set[int]:
        """Return the links marked double. A row speaks of the link to the next row's station."""
        listed_here = [self.rows.index(given) for given in arranged if given]
        backwards = len(listed_here) > 1 and listed_here == sorted(listed_here, reverse=True)
        links = set()
        for at, given in enumerate(arranged):
            if given:
                with given.row:
                    links |= {at - backwards} if stations.is_double(given.row) else set()
        return links & set(range(len(arranged) - 1))


def station_of(given: Given, id: str, inferred: int) -> Station:
    """Build a station from its row. An empty track count is the inferred one."""
    with given.row:
        row = Entry(given.row.place, {"tracks": float(inferred), **given.row.cells}, {})
        return stations.station_of(row, id)
