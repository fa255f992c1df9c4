"""Where the tables lie on a page, and which of their rows are stations."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from linectl.formats.common import cells
from linectl.formats.common.cells import DAY, Cell, Names
from linectl.formats.common.sheets import Row
from linectl.formats.tables.printed import marks
from linectl.formats.tables.printed.page import Page, at, kind_of
from linectl.model.errors import quoted, within

_FOOTNOTE = re.compile(r"\s*(?:[(\[].*|[*†‡§¶#+¹²³]+|[ .…]{2,}| [xXR])$")
_STAND = ("arrival", "departure")


class Line(NamedTuple):
    """A row of times at a station."""

    row: Row
    station: str
    event: str | None


class Table(NamedTuple):
    column: int  # of the stations' names
    above: list[Row]
    lines: list[Line]
    notes: list[Row]  # among the lines, and below them


def without_footnote(label: str) -> str:
    return _FOOTNOTE.sub("", label[:200]) or label


def station_in(cell: Cell, names: Names) -> tuple[str | None, str | None]:
    """Return the station and the event in a cell such as "Pergine arr." or "Pergine*"."""
    typed = cells.text(cell)
    if station := names.get(typed):
        return station, None
    if not isinstance(cell, str) or not cell:
        return None, None
    name, event = marks.without_event(typed)
    station = names.get(name) or names.get(without_footnote(name))
    return station, event if station else None


def station_columns(page: Page, names: Names) -> list[int]:
    """Return the columns that name stations: one for each table that stands beside another."""
    found: dict[int, list[Cell]] = defaultdict(list)
    for row in page.rows[:300]:
        if any(map(marks.is_time, row.cells)):
            for column, cell in enumerate(row.cells):
                if station_in(cell, names)[0]:
                    found[column].append(cell)
    most = max(map(len, found.values()), default=0)

    def names_stations(labels: list[Cell]) -> bool:
        words = {c for c in labels if len(cells.text(c)) > 2 and not marks.is_time(c)}
        return len(words) > 1 or len(labels) > max(most // 2, 1)

    named = [column for column, labels in found.items() if names_stations(labels)]
    marked = [column for column in named if all(map(marks.event, found[column]))]  # a, d
    return sorted(set(named) - set(marked) or named[:1])


def strips(page: Page, columns: list[int]) -> Iterator[tuple[int, list[Row]]]:
    """Yield the rows that belong to each column of stations, with the others' cells blank."""
    cuts = [0, *columns[1:], None]
    for column, (start, end) in zip(columns, pairwise(cuts), strict=True):
        blank: list[Cell] = [""] * (start or 0)
        parts = ((row.number, row.cells[start:end]) for row in page.rows)
        yield column, [Row(n, blank + part) for n, part in parts if any(c != "" for c in part)]


def tables(page: Page, names: Names, source: str) -> Iterator[Table]:
    """Yield a page's tables. `source` says where the stations' names come from."""
    for column, rows in strips(page, station_columns(page, names)):
        yield from _Strip(page, column, names, source).tables(rows)


class _Strip:
    """Tables that stand one below the other."""

    def __init__(self, page: Page, column: int, names: Names, source: str) -> None:
        self._page, self._column, self._names, self._source = page, column, names, source

    def tables(self, rows: list[Row]) -> Iterator[Table]:
        table, gap, seen = Table(self._column, [], [], []), list[Row](), set[str]()
        for row in rows:
            with within(self._page.place(row)):
                line = self._line(row, table, gap)
            if line is None:
                self._refuse_unknown(row, self._hinted(row))
                gap.append(row)
                continue
            if not table.lines:
                table.above.extend(gap)
            elif self._starts_table(table, gap, line, seen):
                notes = self._footnotes(table.lines[-1].row, gap)
                yield table._replace(notes=table.notes + notes)
                table, seen = Table(self._column, gap[len(notes) :], [], []), set()
            else:
                self._add_notes(table, gap)
            table.lines.append(line)
            seen.add(line.station)
            gap = []
        if table.lines:
            self._add_notes(table, gap)
            yield table

    def _others(self, row: Row) -> list[Cell]:
        beside = row.cells[: self._column] + row.cells[self._column + 1 :]
        return [cell for cell in beside if cell != ""]

    def _kind(self, row: Row) -> str | None:
        label = at(row, self._column)
        return kind_of(label if label != "" else next(iter(row.cells), ""))

    def _line(self, row: Row, table: Table, gap: list[Row]) -> Line | None:
        label, others = at(row, self._column), self._others(row)
        station, event = station_in(label, self._names)
        events = [found for cell in others if cell != "pass" and (found := marks.event(cell))]
        event = event or (events[0] if events else None)
        if station:
            return Line(row, station, event)
        if not table.lines or (label != "" and not marks.event(label)):
            return None
        words = any(not marks.is_blank(cell) and not marks.event(cell) for cell in others)
        if words and label != "" and not self._has_numbers(row):  # "a  Arrives earlier"
            return None
        last = table.lines[-1]
        next_row = row.number == last.row.number + 1
        departs = marks.event(label) or len(events) == 1 or (next_row and self._follows(row, last))
        if any(map(marks.is_clock, others)) or (
            departs and not any(map(self._is_header, gap[-20:]))
        ):
            return Line(row, last.station, marks.event(label) or event)
        return None

    def _follows(self, row: Row, last: Line) -> bool:
        """Whether a row of bare numbers, with no label, gives departures for the row above."""
        pairs = ((_seconds(at(last.row, k)), _seconds(cell)) for k, cell in enumerate(row.cells))
        stands = [(b - a) % DAY for a, b in pairs if a is not None and b is not None]
        return self._page.bare and bool(stands) and all(min(s, DAY - s) < 1800 for s in stands)

    def _is_header(self, row: Row) -> bool:
        others, kind = self._others(row), self._kind(row)
        if (
            kind in ("train", "station")
            or sum(marks.event(cell) is not None for cell in others) > 1
        ):
            return True
        return at(row, self._column) == "" and kind is None and self._has_numbers(row)

    def _has_numbers(self, row: Row) -> bool:
        return any(re.search(r"\d", cells.text(cell)) for cell in self._others(row))

    def _starts_table(self, table: Table, gap: list[Row], line: Line, seen: set[str]) -> bool:
        last = table.lines[-1]
        parted = line.row.number - last.row.number > len(gap) + 1  # by an empty row
        if not gap:  # under train numbers, it is their way back
            turns = parted and line.station == last.station and line.event != "arrival"
            return turns and not any(map(self._has_numbers, table.above))
        if any(map(self._is_header, gap)):
            return True
        if all(self._kind(row) == "note" for row in gap):
            return False
        departs = line.station == last.station and (last.event, line.event) == _STAND
        if departs and not parted:
            return False
        return line.station in seen or (parted and any(map(self._others, gap)))

    def _footnotes(self, last: Row, gap: list[Row]) -> list[Row]:
        """Return the rows between two tables that belong to the upper one."""
        close = [row for k, row in enumerate(gap, 1) if row.number == last.number + k]
        if len(close) < len(gap) and not any(map(self._is_header, close)):
            return close
        return []

    def _add_notes(self, table: Table, rows: list[Row]) -> None:
        for row in rows:
            near = self._page.bare and row.number <= table.lines[-1].row.number + 1
            self._refuse_unknown(row, near)
        table.notes.extend(rows)

    def _hinted(self, row: Row) -> bool:
        label, others = cells.text(at(row, self._column)), self._others(row)
        if not label or not any(map(marks.is_time, others)):
            return False
        return any(map(marks.event, others)) or bool(self._names.hint(label))

    def _refuse_unknown(self, row: Row, suspect: bool) -> None:
        """Refuse a row of times at no known station. If `suspect`, bare numbers count as times."""
        label = cells.text(at(row, self._column))
        timed = any(map(marks.is_time if suspect else marks.is_clock, self._others(row)))
        if timed and label and self._kind(row) is None:
            hint = self._names.hint(label) or " If it lies off the line, put # before its name"
            raise self._page.error(row, f"station {quoted(label)} is not in {self._source}.{hint}")


def _seconds(cell: Cell) -> int | None:
    reading = None if marks.is_blank(cell) else marks.read(cell, bare=True)
    return reading.times[0].seconds if reading and reading.times else None
