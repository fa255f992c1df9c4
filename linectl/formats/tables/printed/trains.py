"""The trains of printed tables, as the rows that the long form of a timetable would have."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import evolve

from linectl.formats.common import cells, day_codes, train_ids
from linectl.formats.common.cells import DAY, Cell, Names
from linectl.formats.common.day_codes import DAILY, Weekdays
from linectl.formats.common.imported import Options
from linectl.formats.common.sheets import Row
from linectl.formats.inference.days import today
from linectl.formats.inference.published import Days
from linectl.formats.tables.columns import Entry
from linectl.formats.tables.printed import half_days, intervals, layout, marks, stands
from linectl.formats.tables.printed.headings import Heading, Headings
from linectl.formats.tables.printed.page import Page, at
from linectl.model import InputError, clock
from linectl.model.errors import quoted, within
from linectl.model.limits import MAX_TRAINS, MAX_VISITS

_HOURS = {"noon": "12:00 pm", "midnight": "12:00 am"}


class _Call(NamedTuple):
    row: Row
    station: str
    times: list[tuple[str | None, int]]  # each one's event, and its index in the column
    dwells: list[Cell]


class _Train(NamedTuple):
    page: Page
    heading: Heading
    calls: list[_Call]
    column: half_days.Column
    marked: list[tuple[Row, Cell, int]]  # cells with marks, and the index of each one's time

    @property
    def place(self) -> str:
        return f"{self.page.place(self.calls[0].row)}, {self.page.column(self.heading.column)}"


class Printed:
    """The trains on some pages: each one's rows, and the days of those that do not run daily."""

    def __init__(self, pages: Sequence[Page], names: Names, source: str, options: Options) -> None:
        self.km: dict[str, float] = {}
        trains = [train for page in pages for train in self._trains(page, names, source)]
        for train in trains:
            _tell_marks(train)
        days = [Days(train.heading.days) for train in trains]
        numbers = _numbers(trains)
        listed = [
            train_ids.Listed(number, *_start(train), runs)
            for train, number, runs in zip(trains, numbers, today(days, options), strict=True)
        ]
        ids = train_ids.assign(listed)
        self.days = {name: own for name, own in zip(ids, days, strict=True) if own != Days(DAILY)}
        self.rows = [list(_rows(train, name)) for train, name in zip(trains, ids, strict=True)]
        for page in pages:
            page.report()

    def _trains(self, page: Page, names: Names, source: str) -> list[_Train]:
        titles: dict[int, Weekdays] = {}
        words = re.sub(r"(?i)time.?table|\b(?:up|down)\b", "", page.name.replace("_", " "))
        if len(words.strip(" -")) > 2 and (days := day_codes.parse(words.strip(" -"))):
            titles[0] = days
        tables: list[list[_Train]] = []
        every: list[Headings] = []
        cells_read = count = 0
        for table in layout.tables(page, names, source):
            every.append(headings := Headings(page, table, titles))
            if len(headings.km) > len(self.km):
                self.km = headings.km
            cells_read += len(headings.trains) * len(table.lines)
            if cells_read > 2 * MAX_VISITS:
                raise InputError(f"{page.label}: its tables span over {2 * MAX_VISITS:,} cells")
            found = [_column(page, table, heading) for heading in headings.trains]
            for train in found:
                if not train.calls:
                    number, where = train.heading.number, page.column(train.heading.column)
                    page.tell(
                        "skipped for having no times",
                        f"{quoted(number)} in {where}" if number else where,
                    )
            if not found:
                for row in sorted([*table.above, *(line.row for line in table.lines)]):
                    page.skip_row(row)
            tables.append([train for train in found if train.calls])
            _check_count(page, count := count + len(tables[-1]))
        suspect = any(train.column.pm for trains in tables for train in trains)
        for trains in tables:
            for guessed in half_days.settle([train.column for train in trains], suspect):
                start = clock(_start(trains[guessed])[0])[:5]
                page.tell("am or pm was taken from the order of the trains", start)
        for trains, headings in zip(tables, every, strict=True):
            for train in _unprinted(page, list(trains), headings):
                trains.append(train)
                _check_count(page, count := count + 1)
        return [train for trains in tables for train in trains]


def _check_count(page: Page, count: int) -> None:
    if count > MAX_TRAINS:
        raise InputError(f"{page.label}: it has more trains than the limit, {MAX_TRAINS:,}")


def _unprinted(page: Page, trains: list[_Train], headings: Headings) -> Iterator[_Train]:
    """Yield the trains that columns such as "then hourly until" stand for."""
    for column, step in headings.intervals.items():
        before = [train for train in trains if train.heading.column < column]
        after, found = trains[len(before) :], []
        if before and after:
            between = range(before[-1].heading.column, after[0].heading.column)
            if headings.skipped.intersection(between) == {column}:
                found = [*intervals.repeats([*map(_pattern, before)], _pattern(after[0]), step)]
        if not found:
            page.tell(
                "skipped, as the trains beside it are not of one series",
                page.column(column),
            )
            continue
        where = f"{len(found)} every {step // 60} min in {page.column(column)}"
        page.tell("added the trains that a note stands for", where)
        for model, later in found:
            train = before[model]
            moved = ((time.seconds + later) % DAY for time in train.column.times)
            times = [marks.Time(dt.timedelta(seconds=time), time, True) for time in moved]
            heading = evolve(train.heading, number="")
            yield _Train(page, heading, train.calls, half_days.Column(times, {}), [])


def _pattern(train: _Train) -> intervals.Pattern:
    times = train.column.times
    return [
        (c.station, times[index].seconds) for c in train.calls for _, index in c.times if index >= 0
    ]


def _column(page: Page, table: layout.Table, heading: Heading) -> _Train:
    """Read one train's cells from the top down."""
    calls: list[_Call] = []
    column = half_days.Column([], {})
    marked: list[tuple[Row, Cell, int]] = []
    halves = sorted(heading.halves.items(), reverse=True)
    for line in table.lines:
        if not calls or calls[-1].station != line.station:
            calls.append(_Call(line.row, line.station, [], []))
        while halves and halves[-1][0] < line.row.number:
            column.pm[len(column.times)] = halves.pop()[1]
        if heading.dwell and not marks.is_blank(cell := at(line.row, heading.dwell[0])):
            calls[-1].dwells.append(cell)
        for place, event in heading.events.items():
            cell, event = at(line.row, place), event or line.event
            if (marks.is_blank(cell) or marks.event(cell)) and cell not in page.legend:
                continue
            if event == "dwell":
                calls[-1].dwells.append(cell)
                continue
            reading = marks.read(_HOURS.get(cells.fold(cells.text(cell)), cell), page.bare)
            if reading is None:
                train = f"train {quoted(heading.number)}" if heading.number else page.column(place)
                raise InputError(
                    f"{page.place(line.row)}, {train}: {event or 'a time'} must be a clock time "
                    f"such as 08:05 or 08:05:30, not {cells.shown(cell)}"
                )
            if reading.times:
                if reading.marked:
                    marked.append((line.row, cell, len(column.times)))
            elif reading.request:
                calls[-1].times.append(("request", -1))
                page.tell("request stops were taken as calls with no time", page.row(line.row))
            elif half := re.fullmatch(r"([ap])\.? ?m\.?", cells.fold(cells.text(cell))):
                column.pm[len(column.times)] = half[1] == "p"
            elif days := page.days(cells.text(cell)):
                heading.restrict(days)
            else:
                page.skip(line.row, cell)
            for time in reading.times:
                event = "pass" if reading.passes else event
                calls[-1].times.append((event, len(column.times)))
                column.times.append(time)
    column.pm.pop(len(column.times), None)
    if halves and not column.pm and column.times:  # its only mark stands below it
        column.pm[0] = halves[-1][1]
    timed = [k for k, call in enumerate(calls) if any(index >= 0 for _, index in call.times)]
    kept = [call for call in calls[timed[0] : timed[-1] + 1] if call.times] if timed else []
    return _Train(page, heading, kept, column, marked)


def _tell_marks(train: _Train) -> None:
    for row, cell, index in train.marked:
        time = clock(train.column.times[index].seconds)
        time, where = time.removesuffix(":00"), train.page.row(row)
        train.page.tell("marks were passed over", f"{cells.shown(cell)} in {where} is {time}")


def _start(train: _Train) -> tuple[int, str]:
    """Return a train's first time, and its first station."""
    end = -1 if half_days.runs_up(train.column.times) else 0
    return train.column.times[end].seconds, train.calls[end].station


def _numbers(trains: list[_Train]) -> list[str]:
    """Return each train's number, or nothing where it shares a word such as Steam with another."""
    alike: dict[str, list[_Train]] = defaultdict(list)
    for train in trains:
        alike[cells.fold(train.heading.number)].append(train)
    for number, same in alike.items():
        seen: dict[int, _Train] = {}  # by weekday
        for train in same if re.search(r"\d", number) else ():
            for day in train.heading.days:
                if seen.setdefault(day, train) is not train:
                    raise InputError(
                        f"{train.place}: train {quoted(train.heading.number)} is listed twice; "
                        f"see {seen[day].place}"
                    )
    shared = {name for name, same in alike.items() if same[1:] and not re.search(r"\d", name)}
    for train in trains:
        if train.heading.number and cells.fold(train.heading.number) in shared:
            train.page.tell("not taken for train numbers", quoted(train.heading.number))
    return ["" if cells.fold(t.heading.number) in shared else t.heading.number for t in trains]


def _rows(train: _Train, name: str) -> Iterator[Entry]:
    times, unit = train.column.times, train.heading.dwell[1] if train.heading.dwell else None
    for call in train.calls:
        place = f"{train.page.place(call.row)}, train {quoted(name)}"
        timed = [(event, times[index]) for event, index in call.times if index >= 0]
        with within(place):
            given = stands.times_of(timed)
            if timed and call.dwells and call is not train.calls[0] and call is not train.calls[-1]:
                given |= stands.with_dwell(timed, call.dwells[0], unit)
        if "arrival" in given:
            given.pop("time", None)
        yield Entry(place, {"train": name, "station": call.station, **given}, {})
