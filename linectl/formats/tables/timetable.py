"""Each train's stops from its rows, in running order and counted on past midnight."""

import datetime as dt
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from linectl.formats.common import cells
from linectl.formats.common.cells import DAY, Cell, Names
from linectl.formats.common.notices import listed, warn
from linectl.formats.common.sheets import Sheet
from linectl.formats.tables.columns import Entry, header_of
from linectl.formats.tables.night import night_trains
from linectl.formats.tables.printed import marks
from linectl.formats.tables.stations import Stations
from linectl.model import InputError, Stop, clock
from linectl.model.errors import quoted
from linectl.model.limits import MAX_TRAINS

REQUIRED = ("train", "station")
TIMES = ("arrival", "departure", "not_before", "not_after")
OPTIONAL = (*TIMES, "run", "dwell", "tracks", "cost", "pass", "stop_loss", "estimated")

_ANY_TIME = (*TIMES, "time")  # the last is one that is both arrival and departure
_DETAILS = OPTIONAL[2:]
_HALF_DAY = DAY // 2
_LONGEST_WRAP = DAY // 4  # a longer leap over midnight is more likely a slip of the hand
_NO_TIME = {"-", "--", "–", "—", "|", "…", "...", "n/a", "na", "nan", "nat", "null", "pass"}


class _Call(NamedTuple):
    row: Entry
    station: str
    times: dict[str, int]  # by key of _ANY_TIME


def is_long(sheet: Sheet) -> bool:
    """Whether a sheet has a row for each stop of each train."""
    return any(header_of(sheet, (*REQUIRED, key)) for key in _ANY_TIME)


class Timetable:
    """The stops of every train. `exact` tables were written by linectl, and need no guessing."""

    def __init__(
        self,
        groups: Iterable[Iterable[Entry]],
        label: str,
        stations: Stations,
        known: Names,
        curves: Names,
        exact: bool,
    ) -> None:
        """Each train's rows lie within one of the `groups`."""
        self._stations, self._curves, self._exact = stations, curves, exact
        self.label = label
        self.lone_times = False  # whether some arrival on the way is left open
        self._marked: list[str] = []
        rows = _by_train(groups, known)
        if not rows:
            raise InputError(f"{label} yields no trains: it has no rows under its header")
        written = _time_cells(rows)
        self._first_day = min(_days(written), default=None)
        self._fractions = any(cells.day_fraction(cell, 5) for cell in written)
        self._seconds: dict[Cell, int] = {}  # by cell: most come up many times
        calls = {train: self._calls(train, found) for train, found in rows.items()}
        typed = [time for way in calls.values() for call in way for time in call.times.values()]
        calls = {train: self._running_order(train, way) for train, way in calls.items()}
        if not exact and not self._first_day and max(typed, default=0) < DAY:
            _move_night_trains(calls)
        spans = [_span(way) for way in calls.values() if _events(way)]
        self._start = min((start for start, _ in spans), default=0)
        self.stops = {train: self._stops(way) for train, way in calls.items()}
        self.places = {train: found[0].place for train, found in rows.items()}
        if self._marked:
            warn(f"{label}: marks were passed over: {listed(self._marked)}")

    def time(self, row: Entry, key: str) -> int:
        """Read a time of another table, as one of this timetable's day."""
        time = self._typed(row.cell(key), key)
        return time + DAY if not self._exact and time < self._start - _HALF_DAY else time

    def _typed(self, cell: Cell, key: str) -> int:
        if self._fractions and (seconds := cells.day_fraction(cell)) is not None:
            return seconds
        day = cells.day(cell)
        days = (day - self._first_day).days if day and self._first_day else 0
        try:
            return cells.time(cell, key) + days * DAY
        except InputError:
            reading = marks.read(cell)
            if (
                not reading
                or len(reading.times) != 1
                or (reading.marked and not marks.is_clock(cell))
            ):
                raise
        if reading.marked:
            self._marked.append(f"{cells.shown(cell)} is {clock(reading.times[0].seconds)}")
        return reading.times[0].seconds

    def _times(self, row: Entry) -> dict[str, int]:
        times = {}
        if "pass" in row and marks.is_time(row.cells["pass"]) and cells.text(row.cells["pass"])[1:]:
            row.cells.update({"time": row.cells["pass"], "pass": "yes"})  # a column of its own
        for key, cell in row.cells.items():
            if key in _ANY_TIME:
                seconds = self._seconds.get(cell) if type(cell) is not bool else None  # True == 1
                if seconds is None and cells.fold(cells.text(cell)) not in _NO_TIME:
                    seconds = self._seconds[cell] = self._typed(cell, key)
                if seconds is not None:
                    times[key] = seconds
        return times

    def _calls(self, train: str, rows: list[Entry]) -> list[_Call]:
        calls: list[_Call] = []
        for row in rows:
            with row:
                typed = row.text("station")
                station = self._stations.names.get(typed)
                if station is None:
                    raise InputError(
                        f"train {quoted(train)} calls at {quoted(typed)}, which is not in "
                        f"{self._stations.label}.{self._stations.names.hint(typed)}"
                    )
                times = self._times(row)
                if not calls or calls[-1].station != station:
                    calls.append(_Call(row, station, times))
                elif times.keys() & calls[-1].times.keys():
                    raise InputError(f"train {quoted(train)} is listed twice at {quoted(station)}")
                else:  # an arrival row and a departure row
                    calls[-1].times.update(times)
                    calls[-1].row.cells.update(row.cells)
        if len(calls) < 2:
            raise InputError(
                f"{rows[0].place}: train {quoted(train)} has only this stop, and needs two or more"
            )
        return calls

    def _running_order(self, train: str, calls: list[_Call]) -> list[_Call]:
        """Return the rows as typed, or along the line if only that makes the times rise."""
        along = sorted(calls, key=lambda call: self._stations.index[call.station])
        orders = [calls]
        evident = len(calls) > 2 or "departure" not in calls[0].times  # else it may be a slip
        if evident and not self._exact and len({call.station for call in calls}) == len(calls):
            orders += [along, along[::-1]]
        if evident and not self._exact:
            orders.append(calls[::-1])
        for order in orders:
            times = [time for _, _, time in _events(order)]
            if all((after - before) % DAY <= _LONGEST_WRAP for before, after in pairwise(times)):
                calls = order
                break
        last, before = None, calls[0]
        for call, key, time in _events(calls):
            if last is not None and time < last and (time - last) % DAY <= _LONGEST_WRAP:
                time = last + (time - last) % DAY
            if last is not None and time < last:
                hint = ". Is PM missing? On the next day, count on from 24:00"
                hint *= last - time > 10 * 3600
                raise InputError(
                    f"{call.row.place}: time runs backwards for train {quoted(train)}: {key} "
                    f"{clock(time)} is before {clock(last)} at {quoted(before.station)}{hint}"
                )
            call.times[key], last, before = time, time, call
        if not self._exact:
            last = None
            for call in calls:
                last = call.times.get("arrival", call.times.get("departure", last))
                if last is not None and call.times.get("not_before", last) < last - _HALF_DAY:
                    call.times["not_before"] += DAY
                if last is not None and call.times.get("not_after", last) < last - _HALF_DAY:
                    call.times["not_after"] += DAY
                last = call.times.get("not_before", last)
        return calls

    def _stops(self, calls: list[_Call]) -> list[Stop]:
        stops = []
        for at, (row, station, times) in enumerate(calls):
            with row:
                both = times.get("time")
                arrival = times.get("arrival", both if at else None)
                departure = times.get("departure", both if at + 1 < len(calls) else None)
                if 0 < at < len(calls) - 1 and departure is not None and "arrival" not in times:
                    self.lone_times |= not row.flag("pass") and "run" not in calls[at - 1].row
                if row.cells.keys().isdisjoint(_DETAILS):
                    stops.append(Stop(station, arrival, departure))
                    continue
                tracks, cost = row.optional_text("tracks"), row.optional_text("cost")
                stop = Stop(
                    station,
                    arrival,
                    departure,
                    not_before=times.get("not_before"),
                    run=row.seconds("run"),
                    dwell=row.seconds("dwell"),
                    tracks=self._stations.track_list(station, tracks) if tracks else None,
                    cost=cost and self._curves.find(cost, "cost curve", "in the costs table"),
                    passes=row.flag("pass"),
                    stop_loss=row.seconds("stop_loss"),
                    not_after=times.get("not_after"),
                    estimated=row.flag("estimated"),
                )
            stops.append(stop)
        return stops


def _by_train(groups: Iterable[Iterable[Entry]], known: Names) -> dict[str, list[Entry]]:
    rows: dict[str, list[Entry]] = {}
    spellings: dict[str, str] = {}
    sources: dict[str, int] = {}
    for source, group in enumerate(groups):
        train = None
        above: Cell = ""  # a row with this or no train is for the train of the row above
        for row in group:
            with row:
                if train is None or row.cells.get("train", above) != above:
                    above, typed = row.cell("train"), row.text("train")
                    name = cells.whole_id(typed)
                    train = known.get(typed) or spellings.setdefault(cells.fold(name), name)
                if sources.setdefault(train, source) != source:
                    raise InputError(
                        f"train {quoted(train)} is listed twice; see {rows[train][0].place}"
                    )
                if len(sources) > MAX_TRAINS:
                    raise InputError(f"there are more trains than the limit, {MAX_TRAINS:,}")
            rows.setdefault(train, []).append(row)
    return rows


def _time_cells(rows: dict[str, list[Entry]]) -> dict[Cell, Entry]:
    """Return each different time cell, with a row that holds it."""
    every = (row for found in rows.values() for row in found)
    return {row.cells[key]: row for row in every for key in _ANY_TIME if key in row.cells}


def _days(written: dict[Cell, Entry]) -> Iterator[dt.date]:
    for cell, row in written.items():
        with row:
            day = cells.day(cell)
        if day:
            yield day


def _events(calls: list[_Call]) -> list[tuple[_Call, str, int]]:
    keys = ("arrival", "time", "departure")
    return [(call, key, call.times[key]) for call in calls for key in keys if key in call.times]


def _span(calls: list[_Call]) -> tuple[int, int]:
    events = _events(calls)
    return events[0][2], events[-1][2]


def _move_night_trains(calls: dict[str, list[_Call]]) -> None:
    for train in night_trains({train: _span(way) for train, way in calls.items() if _events(way)}):
        for call in calls[train]:
            call.times.update({key: time + DAY for key, time in call.times.items()})
