"""A case as tables that read back as the same case."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path

from linectl.formats.common import cells, files, sheets
from linectl.formats.common.bundle import Bundle
from linectl.formats.common.sheets import Clock, Grid, Value, optional_clock
from linectl.formats.tables import sheet_kinds, stations, timetable
from linectl.formats.tables.reading import TRAIN_COLUMNS
from linectl.formats.tables.restrictions import COLUMNS
from linectl.formats.tables.settings import DURATIONS, FORMAT
from linectl.model import (
    CancelPin,
    Case,
    Closure,
    HoldPin,
    InputError,
    LinkClosure,
    MeetPin,
    OrderPin,
    Pin,
    TrackClosure,
    Train,
)

_Row = tuple[Value, ...]


def to_grids(case: Case, evidence: Mapping[str, str] | None = None) -> dict[str, Grid]:
    """Return the tables by name, without those, and those optional columns, that are empty."""
    late = [train for train in case.trains if train.delay and not train.position]
    settings: list[_Row] = [
        ("format", FORMAT),
        ("name", case.name),
        ("now", optional_clock(case.now)),
    ]
    settings += [(key, f"{getattr(case, key)}s") for key in DURATIONS[:3]]
    settings += [(key, f"{getattr(case, key)}s") for key in DURATIONS[3:] if getattr(case, key)]
    settings += [(key, getattr(case, key)) for key in ("date", "timezone") if getattr(case, key)]
    # The stations table holds links only as pairs in line order, and one block is no link there.
    ends = [tuple(map(case.line.find, link.between)) for link in case.links]
    in_order = ends == sorted(ends) and all(one < other for one, other in ends)
    plain = any((link.blocks, link.headway) == (1, None) for link in case.links)
    apart = case.links if plain or not in_order else ()
    links = ((*link.between, link.blocks, _seconds(link.headway)) for link in apart)
    slow = ((*o.link, Clock(o.start), Clock(o.until), f"{o.extra}s") for o in case.slow_orders)
    connections = ((c.feeder, c.onward, c.station, f"{c.time}s") for c in case.connections)
    turnarounds = ((t.inbound, t.outbound, f"{t.time}s") for t in case.turnarounds)
    grids = {
        "stations": stations_grid(case, evidence, links=not apart),
        "timetable": _grid(
            (*timetable.REQUIRED, *timetable.OPTIONAL[:2]), timetable.OPTIONAL[2:], _stops(case)
        ),
        "delays": _grid(("train", "delay"), (), ((t.id, _delay(t)) for t in late)),
        "trains": _grid(("train",), TRAIN_COLUMNS, _trains(case)),
        "tracks": _grid(("station", "track"), ("length", "platform"), _tracks(case)),
        "links": _grid(*stations.LINK_COLUMNS, links),
        "slow_orders": _grid(*COLUMNS["slow_orders"], slow),
        "costs": _grid(("cost", "after", "per_second"), ("jump",), _costs(case)),
        "closures": _grid(*COLUMNS["closures"], map(_closure, case.closures)),
        "connections": _grid(*COLUMNS["connections"], connections),
        "turnarounds": _grid(*COLUMNS["turnarounds"], turnarounds),
        "pins": _grid(*COLUMNS["pins"], map(_pin, case.pins)),
        "settings": _grid(("setting", "value"), (), settings),
    }
    return {name: grid for name, grid in grids.items() if len(grid) > 1}


def stations_grid(case: Case, evidence: Mapping[str, str] | None, links: bool = True) -> Grid:
    """Return the stations table, with the `evidence` for each row that was inferred.

    Such a table is there to be corrected and handed back, so it states single track and one block.
    """
    following = {case.line.link(link.between): link for link in case.links if links}
    rows: list[_Row] = []
    for at, station in enumerate(case.stations):
        tracks = len(station.tracks) if isinstance(station.tracks, tuple) else station.tracks
        link, spelled = following.get(at), bool(evidence) and at + 1 < len(case.stations)
        double = _yes(at in case.line.double) or ("no" if spelled else None)
        blocks = link.blocks if link else 1 if spelled and links else None
        rows.append(
            (
                *(station.id, tracks, station.km, station.name, double),
                *(blocks, _seconds(link.headway if link else None)),
                *(_seconds(station.headway), _seconds(station.arrival_gap)),
                (evidence or {}).get(station.id) or None,
            )
        )
    return _grid(("station", "tracks"), (*stations.OPTIONAL, "evidence"), rows)


def check_folder(path: files.PathLike) -> None:
    """Refuse a place where a folder of tables cannot be written."""
    folder = Path(path)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{path}: cannot write a folder of tables there: it is a file")
    files.check_writable(folder / "stations.csv" if folder.is_dir() else folder)


def check_no_table(path: files.PathLike) -> None:
    """Refuse a plan's path that is, or would be read as, a table of the case in its folder."""
    if sheet_kinds.table_in(Path(path).name) and sheet_kinds.holds_tables(
        Bundle(Path(path).parent)
    ):
        raise InputError(f"{path}: that name is for a table of the case there. Try plan.csv")


def write_folder(path: files.PathLike, grids: Mapping[str, Grid]) -> None:
    """Write a CSV file for each table. The tables of a case that was there before are removed."""
    check_folder(path)
    folder, wanted = Path(path), {f"{name}.csv": grid for name, grid in grids.items()}
    try:
        folder.mkdir(exist_ok=True)
        old = [
            name for name in sheet_kinds.table_files(Bundle(folder)) if sheet_kinds.table_in(name)
        ]
        if foreign := [name for name in old if name.removesuffix(".csv") not in sheet_kinds.TABLES]:
            raise InputError(
                f"{path}: {foreign[0]} there would be read as part of the case. Use another folder"
            )
        write_files({folder / name: grid for name, grid in wanted.items()})
        for name in set(old) - set(wanted):
            (folder / name).unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None


def write_files(grids: Mapping[files.PathLike, Grid]) -> None:
    """Write CSV files, by path. None is replaced until all are written."""
    if len(grids) == 1:  # it may be the standard output
        ((path, grid),) = grids.items()
        files.write_text(path, sheets.csv_text(grid))
        return
    with ExitStack() as written:
        for path, grid in grids.items():
            scratch = written.enter_context(files.replacing(path))
            scratch.write_text(sheets.csv_text(grid), encoding="utf-8", newline="")


def _grid(required: tuple[str, ...], optional: tuple[str, ...], rows: Iterable[_Row]) -> Grid:
    header = (*required, *optional)
    body = [row + (None,) * (len(header) - len(row)) for row in rows]
    kept = [
        at
        for at in range(len(header))
        if at < len(required) or any(row[at] is not None for row in body)
    ]
    return [[row[at] for at in kept] for row in (header, *body)]


def _delay(train: Train) -> str:
    return f"{train.delay}s" if train.delay % 60 else f"{train.delay // 60} min"


def _seconds(seconds: int | None) -> str | None:
    return None if seconds is None else f"{seconds}s"


def _yes(flag: bool) -> str | None:
    return "yes" if flag else None


def _list(names: tuple[str, ...] | None) -> str | None:
    if not names:
        return None
    plain = all(name.isalnum() for name in names)
    return "|".join(names) if plain else json.dumps(names, ensure_ascii=False)


def _tracks(case: Case) -> Iterator[_Row]:
    for station in case.stations:
        for track in station.tracks if isinstance(station.tracks, tuple) else ():
            platform = track.platform
            said = ("yes" if platform else "no") if isinstance(platform, bool) else platform
            yield station.id, track.id, track.length, said


def _stops(case: Case) -> Iterator[_Row]:
    for train in case.trains:
        for stop in train.stops:
            times = stop.arrival, stop.departure, stop.not_before, stop.not_after
            yield (
                *(train.id, stop.station, *map(optional_clock, times)),
                *(stop.run, stop.dwell, _list(stop.tracks), stop.cost),
                *(_yes(stop.passes), stop.stop_loss, _yes(stop.estimated)),
            )


def _trains(case: Case) -> Iterator[_Row]:
    alike = len({cells.fold(train.id) for train in case.trains}) < len(case.trains)
    for train in case.trains:
        odd = alike or cells.whole_id(train.id) != train.id  # listing it keeps its id as it is
        weight = None if train.weight == 1 else train.weight
        curve = None if train.cost == "default" else train.cost
        row: _Row = train.name, _list(train.aliases), weight, curve, train.length
        row += _seconds(train.stop_loss), train.cancel_cost
        if at := train.position:
            delay = _delay(train) if train.delay else None
            row += (
                delay,
                at.station,
                optional_clock(at.arrived),
                optional_clock(at.departed),
                at.track,
            )
        if odd or any(value is not None for value in row):
            yield train.id, *row


def _costs(case: Case) -> Iterator[_Row]:
    for name, curve in case.costs.items():
        yield from ((name, piece.after, piece.per_second, piece.jump or None) for piece in curve)
        if not curve:
            yield (name,)


def _closure(closure: Closure) -> _Row:
    period = Clock(closure.start), Clock(closure.until)
    if isinstance(closure, LinkClosure):
        return closure.link[0], *period, closure.link[1]
    assert isinstance(closure, TrackClosure)
    return closure.station, *period, None, closure.track


def _pin(pin: Pin) -> _Row:
    if isinstance(pin, MeetPin):
        return "meet", *pin.trains, pin.station
    if isinstance(pin, OrderPin):
        return "order", *pin.trains, *pin.link
    if isinstance(pin, HoldPin):
        return "hold", pin.train, None, pin.station, None, Clock(pin.until)
    assert isinstance(pin, CancelPin)
    return "cancel", pin.train
