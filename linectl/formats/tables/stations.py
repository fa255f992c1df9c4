"""The line: the stations table, the tracks table that names and measures tracks, and the links."""

import json
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import pairwise

from linectl.formats.common import cells
from linectl.formats.common.cells import Names
from linectl.formats.common.sheets import Sheet
from linectl.formats.inference.published import PublishedStation
from linectl.formats.tables.columns import Entry, entries
from linectl.model import InputError, Link, Station, Track
from linectl.model.errors import quoted

OPTIONAL = ("km", "name", "double_track", "blocks", "link_headway", "headway", "arrival_gap")
LINK_COLUMNS = (("station", "next_station"), ("blocks", "headway"))
OPEN = "?"  # a count of tracks that is to be inferred


class Stations:
    """The stations in line order, and what is stated of the links between them."""

    def __init__(self, label: str, ids: Sequence[str], aliases: Iterable[tuple[str, str]]) -> None:
        """Make a line of which only the names are known."""
        self.label, self.names = label, Names(ids, aliases)
        self.index = {name: at for at, name in enumerate(ids)}
        self.by_id: dict[str, Station] = {}  # empty without a stations table
        self.open = set(ids)  # those whose tracks are not stated
        self.double: list[tuple[str, str]] = []
        self.links: dict[frozenset[str], Link] = {}
        self.gives_blocks = False  # if so, a link for which none are given has one
        self.neighbours: list[tuple[str, str]] | None = None  # given if the ids are in no order

    @classmethod
    def from_tables(cls, sheet: Sheet, tracks: Sheet | None, links: Sheet | None) -> "Stations":
        rows = list(entries(sheet, ("station", "tracks"), (*OPTIONAL, "stop_id")))
        if len(rows) < 2:
            raise InputError(f"{sheet.label}: a line needs two or more stations, not {len(rows)}")
        ids = []
        for row in rows:
            with row:
                ids.append(row.text("station"))
        aliases = [(r.text("name"), r.text("station")) for r in rows if "name" in r]
        line = cls(sheet.label, ids, aliases)
        named = line._tracks(tracks) if tracks else {}
        for (name, following), row in zip(pairwise([*ids, ""]), rows, strict=True):
            with row:
                line._add(row, name, following, named.get(name))
        for row in entries(links, *LINK_COLUMNS) if links else ():
            with row:
                ends = line.find(row.text("station")), line.find(row.text("next_station"))
                line.gives_blocks |= "blocks" in row
                line._add_link(ends, row.number("blocks"), row.seconds("headway"))
        return line

    def _add(self, row: Entry, name: str, following: str, named: list[Track] | None) -> None:
        if name in self.by_id:
            raise InputError(f"station {quoted(name)} is listed twice")
        if "tracks" not in row and not named:
            raise InputError(f"tracks is empty. Give a count, or {OPEN} to have it inferred")
        if row.cells.get("tracks") == OPEN:
            row.cells["tracks"] = float(len(named or [OPEN]))
            self.open -= {name} if named else set()
        else:
            self.open.discard(name)
        self.by_id[name] = station_of(row, name, named)
        if is_double(row) and following:
            self.double.append((name, following))
        if "blocks" in row or "link_headway" in row:
            blocks, headway = row.number("blocks"), row.seconds("link_headway")
            self.gives_blocks |= blocks is not None
            if following and (blocks, headway) != (1, None):
                self._add_link((name, following), blocks, headway)
            elif blocks not in (None, 0, 1):
                raise InputError(
                    "blocks is for the link to the next row's station, and none follows"
                )

    def _add_link(self, ends: tuple[str, str], blocks: float | None, headway: int | None) -> None:
        if abs(self.index[ends[0]] - self.index[ends[1]]) != 1:
            raise InputError(f"{quoted(ends[0])} and {quoted(ends[1])} are not neighbours")
        if frozenset(ends) in self.links:
            raise InputError(f"the link from {quoted(ends[0])} to {quoted(ends[1])} is given twice")
        self.links[frozenset(ends)] = Link(ends, 1 if blocks is None else blocks, headway)  # type: ignore[arg-type]

    def published(self, name: str) -> PublishedStation:
        station = self.by_id.get(name)
        if station is None:
            return PublishedStation(name)
        tracks = None if name in self.open else station.tracks
        margins = station.headway, station.arrival_gap
        return PublishedStation(name, tracks, station.km, station.name, *margins)

    def find(self, typed: str) -> str:
        return self.names.find(typed, "station", f"in {self.label}")

    def _track_ids(self, station: str) -> tuple[str, ...]:
        return (self.by_id[station].track_ids or ()) if station in self.by_id else ()

    def track(self, station: str, typed: str) -> str:
        return Names(self._track_ids(station)).get(typed) or typed

    def track_list(self, station: str, typed: str) -> list[str]:
        """Read the tracks that a stop may use."""
        if typed in self._track_ids(station):
            return [typed]
        return [self.track(station, part) for part in split_list(typed, r"[\s,;/+]+")]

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


def split_list(typed: str, separators: str) -> list[str]:
    """Read names as 1|2, with other separators, or as a JSON list where they are awkward."""
    if typed.startswith("["):
        with suppress(ValueError, RecursionError):
            return [str(name) for name in json.loads(typed)]
    parts = typed.split("|") if "|" in typed else re.split(separators, typed)
    return [part.strip() for part in parts if part.strip()]


def station_of(row: Entry, name: str, named: list[Track] | None = None) -> Station:
    """Build a station from its row, and from its rows in the tracks table if it has any."""
    tracks: object = named
    if named and "tracks" in row and row.number("tracks") != len(named):
        raise InputError(f"it has {row.text('tracks')} tracks, but {len(named)} are listed")
    if not named:
        unlimited = cells.fold(row.text("tracks")) in ("unlimited", "∞")
        tracks = "unlimited" if unlimited else row.number("tracks")
    return Station(
        name,
        tracks,  # type: ignore[arg-type]
        row.number("km"),
        row.optional_text("name"),
        headway=row.seconds("headway"),
        arrival_gap=row.seconds("arrival_gap"),
    )


def is_double(row: Entry) -> bool:
    """Whether a row says that the link to the next station is double track."""
    return row.flag("double_track")
