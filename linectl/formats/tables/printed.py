"""A timetable as it is printed: stations down, trains across, one table a direction."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from linectl.formats.common import cells
from linectl.formats.common.cells import DAY, Cell
from linectl.formats.common.notices import listed
from linectl.formats.common.sheets import Row, Sheet
from linectl.formats.tables.columns import Entry, heading
from linectl.formats.tables.stations import Stations
from linectl.model import InputError
from linectl.model.errors import within

_EVENTS = {
    **dict.fromkeys(("a", "arr", "arrive", "arrives", "arrival", "an", "ank", "arrivo"), "arrival"),
    **dict.fromkeys(("d", "dep", "depart", "departs", "departure", "ab", "p", "pass"), "departure"),
    **dict.fromkeys(("part", "partenza", "avg", "dép"), "departure"),
}
_LABEL = re.compile(r"(.*?)[\s,(]+(\w+)\.?\)?")
_NO_TIME = re.compile(r"[\W_]*|pass|x|n/?a", re.IGNORECASE)
_TWO_TIMES = re.compile(r"(\S*\d(?: ?[apAP][mM])?)\s*[/\n–-]\s*(\d.*)")
_NOT_TRAINS = ("km", "station", "tracks", "train")


class _Line(NamedTuple):
    row: Row
    station: str
    event: str | None


def is_printed(sheet: Sheet, stations: Stations) -> bool:
    return bool(_station_columns(sheet, stations))


def calls(sheet: Sheet, stations: Stations) -> Iterator[list[Entry]]:
    """Yield each train's rows, as the long form of the timetable would have them."""
    columns = _station_columns(sheet, stations)
    cuts = [0, *columns[1:], None]  # tables may stand side by side
    for column, (start, end) in zip(columns, pairwise(cuts), strict=True):
        blank: list[Cell] = [""] * (start or 0)
        rows = [Row(row.number, blank + row.cells[start:end]) for row in sheet.rows]
        yield from _tables(sheet._replace(rows=rows), column, stations)


def _tables(sheet: Sheet, column: int, stations: Stations) -> Iterator[list[Entry]]:
    """Yield the trains of the tables that stand one below the other."""
    above: list[Row] = []
    lines: list[_Line] = []
    for row in sheet.rows:
        with within(f"{sheet.label}, row {row.number}"):
            line = _line(row, column, stations, lines[-1] if lines else None)
        if line:
            lines.append(line)
        elif cells.fold(cells.text(_at(row, column))) not in ("platform", "track") or not lines:
            if lines and any(_at(row, at) != "" for at in _time_columns(lines, column)):
                yield from _table(sheet, above, lines, column)
                above, lines = [], []
            above += [] if lines else [row]
    if lines:
        yield from _table(sheet, above, lines, column)


def _at(row: Row, column: int) -> Cell:
    return row.cells[column] if column < len(row.cells) else ""


def _event(cell: Cell) -> str | None:
    return _EVENTS.get(cells.fold(cells.text(cell)).strip(".():"))


def _label(cell: Cell, stations: Stations) -> tuple[str | None, str | None]:
    """Return the station and the event in a cell such as "Pergine" or "Pergine arr."."""
    typed = cells.text(cell)
    station = stations.names.get(typed)
    parts = None if station else _LABEL.fullmatch(typed[:200])
    if parts and _event(parts[2]):
        return stations.names.get(parts[1]), _event(parts[2])
    return station, None


def _station_columns(sheet: Sheet, stations: Stations) -> list[int]:
    counts = Counter(
        at
        for row in sheet.rows[:300]
        if any(map(_is_time, row.cells))
        for at, cell in enumerate(row.cells)
        if _label(cell, stations)[0]
    )
    most = max(counts.values(), default=0)
    return sorted(at for at, count in counts.items() if count > max(most // 2, 1))


def _is_time(cell: Cell) -> bool:
    try:
        cells.time(_two_times(cell)[0], "")
    except InputError:
        return False
    return True


def _two_times(cell: Cell) -> tuple[Cell, ...]:
    both = isinstance(cell, str) and not cells.day(cell) and _TWO_TIMES.fullmatch(cell[:60])
    return both.groups() if both else (cell,)


def _line(row: Row, column: int, stations: Stations, before: _Line | None) -> _Line | None:
    """Return a row as a station's times, or None if it is a title or a header."""
    label, others = _at(row, column), row.cells[:column] + row.cells[column + 1 :]
    station, event = _label(label, stations)
    marks = [mark for mark in map(_event, others) if mark]
    event = event or (marks[0] if marks else None)
    if station:
        return _Line(row, station, event)
    times = [cell for cell in others if _is_time(cell)]
    timed = any(not cells.text(cell).isdigit() for cell in times)  # 1205 may be a train
    if before and (label == "" or _event(label)) and (timed or event or _event(label)):
        return _Line(row, before.station, _event(label) or event)
    misspelt = times and label != "" and stations.names.hint(cells.text(label))
    if (timed or misspelt) and heading(label, _NOT_TRAINS)[0] not in _NOT_TRAINS:
        stations.find(cells.text(label))
    return None


def _time_columns(lines: list[_Line], column: int) -> list[int]:
    """Return the columns that hold more than arrival and departure marks."""
    filled = {
        at
        for line in lines
        for at, cell in enumerate(line.row.cells)
        if at != column and not _NO_TIME.fullmatch(cells.text(cell)) and not _event(cell)
    }
    return sorted(filled)


def _table(
    sheet: Sheet, above: list[Row], lines: list[_Line], column: int
) -> Iterator[list[Entry]]:
    columns = _time_columns(lines, column)
    if not above:
        raise InputError(f"{sheet.label}, row {lines[0].row.number}: no row above names the trains")

    def names_trains(row: Row) -> tuple[bool, int]:
        named = {_at(row, at) for at in columns} - {""}
        count = len(named) * any(not _event(name) for name in named)
        return count > 0 and heading(_at(row, column), ["train"])[0] == "train", count

    header = max(above, key=names_trains)
    skipped = {
        at
        for at in columns
        if any(heading(_at(row, at), _NOT_TRAINS)[0] in ("km", "tracks") for row in above)
    }
    columns = [at for at in columns if at not in skipped]
    if any(_holds_ids(lines, at) for at in columns):
        raise InputError(
            f"{sheet.label} has a row for each stop, so it needs columns headed train, station, "
            f"arrival and departure. Row {header.number} has "
            f"{listed(map(cells.shown, header.cells))}"
        )
    trains: list[tuple[Cell, dict[int, str | None]]] = []  # each with its columns' events
    for at in columns:
        train, event = _at(header, at), _event(_at(above[-1], at)) if above[-1] != header else None
        if event and trains and train in ("", trains[-1][0]) and at - 1 in trains[-1][1]:
            trains[-1][1][at] = event
        elif train == "" and not (event and _at(header, at - 1) != "" and at - 1 != column):
            raise InputError(
                f"{sheet.label}, row {header.number}: column {at + 1} has times, but no train"
            )
        else:
            trains.append((_at(header, at - (train == "")), {at: event}))
    for train, events in trains:
        yield list(_train(sheet, train, lines, events))


def _holds_ids(lines: list[_Line], column: int) -> bool:
    """Whether a column mostly stays the same from one station to the next, as no times do."""
    moves = [
        (_at(one.row, column), _at(other.row, column))
        for one, other in pairwise(lines)
        if one.station != other.station
    ]
    same = sum(one == other and not _NO_TIME.fullmatch(cells.text(one)) for one, other in moves)
    return same > max(len(moves) / 2, 1)


def _train(
    sheet: Sheet, train: Cell, lines: list[_Line], columns: dict[int, str | None]
) -> Iterator[Entry]:
    groups: list[list[_Line]] = []
    for line in lines:
        if groups and groups[-1][0].station == line.station and len(groups[-1]) == 1:
            groups[-1].append(line)
        else:
            groups.append([line])
    for group in groups:
        place = f"{sheet.label}, row {group[0].row.number}, train {cells.shown(train)}"
        timed = [
            (event or line.event, time)
            for line in group
            for at, event in columns.items()
            if not _NO_TIME.fullmatch(cells.text(_at(line.row, at)))
            for time in _two_times(_at(line.row, at))
        ]
        if timed:
            with within(place):
                given = _times(timed)
            yield Entry(place, {"train": train, "station": group[0].station, **given}, {})


def _times(timed: list[tuple[str | None, Cell]]) -> dict[str, Cell]:
    """Tell a train's arrival at a station from its departure: by their marks, else by time."""
    if len(timed) == 1:
        return {"time": timed[0][1]}
    if len(timed) > 2:
        raise InputError(f"it has {len(timed)} times at one station")
    marked = {event: time for event, time in timed if event}
    if len(marked) == 2:
        return marked
    one, other = (time for _, time in timed)
    if (cells.time(other, "departure") - cells.time(one, "arrival")) % DAY > DAY // 2:
        one, other = other, one  # the column is read upwards
    return {"arrival": one, "departure": other}
