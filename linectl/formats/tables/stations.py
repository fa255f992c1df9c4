"""The line: the stations table, and the tracks table that names and measures tracks."""

import json
import re
from contextlib import suppress

from linectl.formats.common import cells
from linectl.formats.common.cells import Names
from linectl.formats.common.sheets import Sheet
from linectl.formats.tables.columns import Entry, entries
from linectl.model import InputError, Station, Track
from linectl.model.errors import quoted

OPTIONAL = ("km", "name", "double_track")


class Stations:
    """The stations in line order, and the links that are double track."""

    def __init__(self, sheet: Sheet, tracks: Sheet | None) -> None:
        self.label = sheet.label
        self.by_id: dict[str, Station] = {}
        self.double: list[tuple[str, str]] = []
        rows = list(entries(sheet, ("station", "tracks"), (*OPTIONAL, "stop_id")))
        if len(rows) < 2:
            raise InputError(f"{sheet.label}: a line needs two or more stations, not {len(rows)}")
        ids = []
        for row in rows:
            with row:
                ids.append(row.text("station"))
        aliases = [(r.text("name"), r.text("station")) for r in rows if "name" in r]
        self.names = Names(ids, aliases)
        named = self._tracks(tracks) if tracks else {}
        for at, (name, row) in enumerate(zip(ids, rows, strict=True)):
            with row:
                if name in self.by_id:
                    raise InputError(f"station {quoted(name)} is listed twice")
                self.by_id[name] = station_of(row, name, named.get(name))
                if is_double(row) and at + 1 < len(ids):
                    self.double.append((name, ids[at + 1]))
        self.index = {name: at for at, name in enumerate(ids)}

    def find(self, typed: str) -> str:
        return self.names.find(typed, "station", f"in {self.label}")

    def track(self, station: str, typed: str) -> str:
        return Names(self.by_id[station].track_ids or ()).get(typed) or typed

    def track_list(self, station: str, typed: str) -> list[str]:
        """Read the tracks that a stop may use: 1|2, or a JSON list where ids are awkward."""
        if typed in (self.by_id[station].track_ids or ()):
            return [typed]
        if typed.startswith("["):
            with suppress(ValueError, RecursionError):
                return [str(track) for track in json.loads(typed)]
        parts = typed.split("|") if "|" in typed else re.split(r"[\s,;/+]+", typed)
        return [self.track(station, part.strip()) for part in parts if part.strip()]

    def _tracks(self, sheet: Sheet) -> dict[str, list[Track]]:
        named: dict[str, list[Track]] = {}
        for row in entries(sheet, ("station", "track"), ("length", "platform")):
            with row:
                platform = cells.truth(row.cells.get("platform", ""))
                track = Track(
                    row.text("track"),
                    row.length("length"),
                    row.length("platform") if platform is None else platform,
                )
                named.setdefault(self.find(row.text("station")), []).append(track)
        return named


def station_of(row: Entry, name: str, named: list[Track] | None = None) -> Station:
    """Build a station from its row, and from its rows in the tracks table if it has any."""
    km, label = row.number("km"), row.optional_text("name")
    if named:
        if "tracks" in row and row.number("tracks") != len(named):
            raise InputError(f"it has {row.text('tracks')} tracks, but {len(named)} are listed")
        return Station(name, named, km, label)
    if cells.fold(row.text("tracks")) in ("unlimited", "∞"):
        return Station(name, "unlimited", km, label)
    return Station(name, row.number("tracks"), km, label)  # type: ignore[arg-type]


def is_double(row: Entry) -> bool:
    """Whether a row says that the link to the next station is double track."""
    cell = row.cells.get("double_track", "no")
    double = {"1": True, "0": False, "-": False}.get(cells.text(cell), cells.truth(cell))
    if double is None:
        raise InputError(f"double_track must be yes or no, not {cells.shown(cell)}")
    return double
