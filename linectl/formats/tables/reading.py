"""A case from its tables."""

from collections.abc import Callable
from typing import Any, TypeVar

from linectl.formats import disturbance
from linectl.formats.common import cells, reversals
from linectl.formats.common.cells import Names
from linectl.formats.common.sheets import Sheet
from linectl.formats.tables.columns import Entry, entries, heading
from linectl.formats.tables.restrictions import COLUMNS, Restrictions
from linectl.formats.tables.sheet_kinds import Found
from linectl.formats.tables.timetable import Timetable
from linectl.model import Case, InputError, Piece, Position, Train
from linectl.model.cost import BUILT_IN_CURVES
from linectl.model.errors import quoted, suggestion, within

FORMAT = "linectl-tables/1"
DURATIONS = ("headway", "station_headway", "min_dwell")
TRAIN_COLUMNS = ("weight", "cost", "length", "delay", "station", "arrived", "departed", "track")

T = TypeVar("T")


def from_sheets(sheets: list[Sheet], name: str) -> Case:
    """Build a case. `name` names it unless its settings do."""
    return _Reader(Found(sheets)).case(name)


class _Reader:
    def __init__(self, found: Found) -> None:
        self._named, self._stations = found.named, found.stations
        self._settings = self._read_settings()
        self._costs = self._read_costs()
        self._curves = Names([*BUILT_IN_CURVES, *self._costs])
        self._details = self._rows("trains", ("train",), TRAIN_COLUMNS)
        known = Names(row.text("train") for row in self._details if "train" in row)
        self._timetable = Timetable(
            found.timetables, found.stations, known, self._curves, "format" in self._settings
        )

    def _rows(
        self, table: str, required: tuple[str, ...], optional: tuple[str, ...]
    ) -> list[Entry]:
        return list(entries(self._named[table], required, optional)) if table in self._named else []

    def _each(self, table: str, build: Callable[[Entry], T]) -> list[T]:
        built = []
        for row in self._rows(table, *COLUMNS[table]):
            with row:
                built.append(build(row))
        return built

    def case(self, name: str) -> Case:
        trains = self._trains()
        with within(self._stations.label):
            reversals.check_line_order(trains, self._stations.index)
        trains, turnarounds = reversals.split(trains, self._stations.index)
        names = Names(train.id for train in trains)
        ties = Restrictions(self._stations, self._timetable, names)
        settings: dict[str, Any] = {} if "format" in self._settings else {"name": name}
        for key, row in self._settings.items():
            with row:
                if key in DURATIONS:
                    settings[key] = row.seconds("value")
                elif key != "format":
                    is_now = key == "now"
                    settings[key] = (
                        self._timetable.time(row, "value") if is_now else row.text("value")
                    )
        case = Case(
            self._stations.by_id.values(),
            trains,
            double_track=self._stations.double,
            costs=self._costs,
            closures=self._each("closures", ties.closure),
            connections=self._each("connections", ties.connection),
            turnarounds=turnarounds + self._each("turnarounds", ties.turnaround),
            pins=self._each("pins", ties.pin),
            **settings,
        )
        delays = []
        for row in self._rows("delays", ("train", "delay"), ("station",)):
            with row:
                train = names.find(row.text("train"), "train", f"in {self._timetable.label}")
                if (seconds := row.seconds("delay", 60)) is not None:
                    delays.append((row.place, train, row.optional_text("station"), seconds))
        return disturbance.with_delays(case, delays)

    def _read_settings(self) -> dict[str, Entry]:
        keys, settings = ("format", "name", "now", *DURATIONS), dict[str, Entry]()
        for row in self._rows("settings", ("setting", "value"), ()):
            with row:
                key = heading(row.cell("setting"), ())[0]
                if key not in keys:
                    hint = suggestion(key, keys) or f" The settings are {', '.join(keys)}."
                    raise InputError(f"unknown setting {cells.shown(row.cell('setting'))}.{hint}")
                if key in settings:
                    raise InputError(f"{key} is set twice")
                if key == "format" and cells.fold(row.text("value")) != FORMAT:
                    raise InputError(f"format must be {FORMAT}, not {quoted(row.text('value'))}")
                if "value" in row:
                    settings[key] = row
        return settings

    def _read_costs(self) -> dict[str, list[Piece]]:
        costs: dict[str, list[Piece]] = {}
        for row in self._rows("costs", ("cost", "after"), ("per_second", "jump")):
            with row:
                name = row.text("cost")
                if "format" not in self._settings:
                    name = Names([*BUILT_IN_CURVES, *costs]).get(name) or name
                pieces = costs.setdefault(name, [])
                if len(row.cells) > 1:  # else it is a curve that is free
                    after = cells.duration(row.cell("after"), "after", row.unit("after"))
                    slope, jump = row.number("per_second"), row.number("jump")
                    pieces.append(Piece(after, slope or 0, jump or 0))
        return costs

    def _trains(self) -> list[Train]:
        timetable, trains = self._timetable, {}
        for name, stops in timetable.stops.items():
            with within(timetable.places[name]):
                trains[name] = Train(name, stops)
        names, seen = Names(trains), set()
        for row in self._details:
            with row:
                name = names.find(row.text("train"), "train", f"in {timetable.label}")
                if name in seen:
                    raise InputError(f"train {quoted(name)} is listed twice")
                seen.add(name)
                curve = row.optional_text("cost") or "default"
                trains[name] = trains[name].replace(
                    weight=row.number("weight") if "weight" in row else 1,
                    cost=self._curves.find(curve, "cost curve", "in the costs table"),
                    length=row.length("length"),
                    delay=row.seconds("delay", 60) or 0,
                    position=self._position(row),
                )
        return list(trains.values())

    def _position(self, row: Entry) -> Position | None:
        if not any(key in row for key in ("station", "arrived", "departed", "track")):
            return None
        station, track = self._stations.find(row.text("station")), row.optional_text("track")
        arrived, departed = (
            self._timetable.time(row, key) if key in row else None
            for key in ("arrived", "departed")
        )
        track = track and self._stations.track(station, track)
        return Position(station, arrived=arrived, departed=departed, track=track)
