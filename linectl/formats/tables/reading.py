"""A case from its tables."""

from collections.abc import Callable
from itertools import chain, pairwise
from typing import Any, TypeVar

from linectl.formats import disturbance
from linectl.formats.common import cells, reversals, sheets
from linectl.formats.common.cells import Names
from linectl.formats.common.imported import Imported, Options
from linectl.formats.common.notices import listed, warn
from linectl.formats.common.sheets import Sheet
from linectl.formats.inference import published, stage
from linectl.formats.tables.columns import HEADERS, Entry, entries
from linectl.formats.tables.printed import layout
from linectl.formats.tables.printed.trains import Printed
from linectl.formats.tables.restrictions import COLUMNS, LeftOut, Restrictions
from linectl.formats.tables.settings import Settings
from linectl.formats.tables.sheet_kinds import Found, holds_timetable
from linectl.formats.tables.stations import split_list
from linectl.formats.tables.timetable import OPTIONAL, REQUIRED, Timetable
from linectl.model import Case, InputError, Piece, Position, Train
from linectl.model.cost import BUILT_IN_CURVES
from linectl.model.errors import quoted, within

TRAIN_COLUMNS = (
    *("name", "aliases", "weight", "cost", "length", "stop_loss", "cancel_cost"),
    *("delay", "station", "arrived", "departed", "track"),
)

T = TypeVar("T")


def from_sheets(given: list[Sheet], name: str, options: Options) -> Imported:
    """Build a case. `name` names it unless its settings do."""
    if options.routes:
        raise InputError("--route does not apply to tables. Choose a stretch with --between")
    return _Reader(Found(given), options).imported(name)


def from_text(data: bytes, file_name: str, options: Options) -> Imported:
    """Build a case from a CSV file that holds nothing but a timetable."""
    sheet = sheets.parse_csv(data, file_name, HEADERS)
    if not holds_timetable(sheet):
        raise InputError(
            "one table is not a case. Give the folder that holds stations.csv and timetable.csv, "
            "or the folder of the GTFS feed, or a timetable: this has no trains' times"
        )
    return from_sheets([sheet._replace(name=f"timetable {sheet.name}")], sheet.name, options)


class _Reader:
    def __init__(self, found: Found, options: Options) -> None:
        self._named, self._stations = found.named, found.stations
        self._settings = Settings(self._rows("settings", ("setting", "value"), ()))
        self._exact = self._settings.exact
        if found.pages and options.date is None and options.day is None:
            options = options._replace(date=self._settings.values.get("date"))
        self._options = options
        self._costs = self._read_costs()
        self._curves = Names([*BUILT_IN_CURVES, *self._costs])
        self._details = self._rows("trains", ("train",), TRAIN_COLUMNS)
        known = Names(row.text("train") for row in self._details if "train" in row)
        self._printed = Printed(found.pages, self._stations.names, self._stations.label, options)
        long = (entries(sheet, REQUIRED, (*OPTIONAL, "time")) for sheet in found.long)
        labels = [sheet.label for sheet in found.long] + [page.label for page in found.pages]
        self._timetable = Timetable(
            chain(long, self._printed.rows),
            labels[0] if len(labels) == 1 else "the timetable",
            self._stations,
            known,
            self._curves,
            self._exact,
        )
        self._left_out: list[str] = []

    def _rows(
        self, table: str, required: tuple[str, ...], optional: tuple[str, ...]
    ) -> list[Entry]:
        return list(entries(self._named[table], required, optional)) if table in self._named else []

    def _each(self, table: str, build: Callable[[Entry], T]) -> list[T]:
        built = []
        for row in self._rows(table, *COLUMNS[table]):
            with row:
                try:
                    built.append(build(row))
                except LeftOut as error:
                    self._left_out.append(f"{row.place} ({error})")
        return built

    def imported(self, name: str) -> Imported:
        trains = self._trains()
        if self._stations.by_id:
            with within(self._stations.label):
                reversals.check_line_order(trains, self._stations.index)
        settings: dict[str, Any] = {**self._settings.values, "costs": self._costs}
        if row := self._settings.now:
            with row:
                settings["now"] = self._timetable.time(row, "value")
        label = settings.pop("name", None if self._exact else name)
        if self._exact and not self._stations.open and not any(self._options):
            imported = Imported(self._as_stated(trains, label, settings))
        else:
            imported = stage.build(self._published(trains, label, settings), self._options)
        return imported._replace(case=self._restricted(imported.case))

    def _as_stated(self, trains: list[Train], name: str | None, settings: dict[str, Any]) -> Case:
        """Build the case of tables that linectl wrote, in which nothing is left to infer."""
        line = self._stations
        trains, turnarounds = reversals.split(trains, line.index)
        settings |= {
            "double_track": line.double,
            "links": line.links.values(),
            "turnarounds": turnarounds,
        }
        return Case(line.by_id.values(), trains, name=name, **settings)

    def _published(
        self, trains: list[Train], name: str | None, settings: dict[str, Any]
    ) -> published.Timetable:
        line, printed = self._stations, self._printed
        stations = [line.published(station) for station in line.index]
        if all(station.km is None for station in stations) and len(printed.km) == len(stations):
            stations = [station._replace(km=printed.km[station.id]) for station in stations]
        links = [published.PublishedLink(ends) for ends in line.neighbours or ()]
        is_public = not line.by_id or (bool(printed.rows) and self._timetable.lone_times)
        if line.by_id:
            for ends in pairwise(line.index):
                link = line.links.get(frozenset(ends))
                blocks = link.blocks if link else None if is_public and not line.gives_blocks else 1
                double = ends in line.double
                headway = link.headway if link else None
                links.append(published.PublishedLink(ends, double, blocks, headway))
        else:
            short = [layout.without_footnote(station.id) for station in stations]
            stations = [s._replace(aliases=[a]) for s, a in zip(stations, short, strict=True)]
        listed_as = Names(train.id for train in trains)
        return published.Timetable(
            name=name,
            stations=stations,
            trains=trains,
            links=links,
            days={listed_as.get(train) or train: days for train, days in printed.days.items()},
            settings=settings,
            branched=line.neighbours is not None,
            every_loop=bool(line.by_id),
            rounded=is_public and self._timetable.lone_times,
            lone_times=self._timetable.lone_times and not self._exact,
            open_passes=not self._exact,
            repeats=is_public and self._timetable.lone_times,
        )

    def _restricted(self, case: Case) -> Case:
        ties = Restrictions(self._stations, self._timetable, case)
        added: dict[str, list[Any]] = {
            "closures": self._each("closures", ties.closure),
            "slow_orders": self._each("slow_orders", ties.slow_order),
            "connections": self._each("connections", ties.connection),
            "turnarounds": self._each("turnarounds", ties.turnaround),
            "pins": self._each("pins", ties.pin),
        }
        if any(added.values()):
            case = case.replace(**{key: [*getattr(case, key), *new] for key, new in added.items()})

        def delay(row: Entry) -> tuple[str, str, str | None, int | None]:
            train = ties.train(row)
            return row.place, train, row.optional_text("station"), row.seconds("delay", 60)

        delays = [
            (*where, late) for *where, late in self._each("delays", delay) if late is not None
        ]
        if self._left_out:
            warn(f"skipped rows about what is left out of the case: {listed(self._left_out)}")
        return disturbance.with_delays(case, delays)  # type: ignore[arg-type]

    def _read_costs(self) -> dict[str, list[Piece]]:
        costs: dict[str, list[Piece]] = {}
        for row in self._rows("costs", ("cost", "after"), ("per_second", "jump")):
            with row:
                name = row.text("cost")
                if not self._exact:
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
                    stop_loss=row.seconds("stop_loss"),
                    cancel_cost=row.length("cancel_cost"),
                    name=row.optional_text("name"),
                    aliases=split_list(row.optional_text("aliases") or "", "[,;]"),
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
