"""Which columns of a printed table hold times, and which distances or notes."""

import re
from itertools import pairwise

from linectl.formats.common import cells
from linectl.formats.common.cells import DAY, Cell
from linectl.formats.common.notices import listed
from linectl.formats.common.sheets import Row
from linectl.formats.tables.columns import heading
from linectl.formats.tables.printed import intervals, marks
from linectl.formats.tables.printed.layout import Table
from linectl.formats.tables.printed.page import Page, at, kind_of, names_bus
from linectl.model import InputError, values

KM_PER_MILE = 1.609344
_SLOWEST = 3  # times as long as any other column, that one which is headed by a word may take


class Contents:
    def __init__(self, page: Page, table: Table) -> None:
        self._page, self._table = page, table
        self.km: dict[str, float] = {}  # by station
        self.others: set[int] = set()  # the columns that hold something, but no times
        self.dwells: dict[
            int, int | None
        ] = {}  # the seconds in each such column's unit, if it has one
        self.intervals: dict[int, int] = {}  # the seconds that a column such as "hourly" gives
        self.timed = self._time_columns()

    def _time_columns(self) -> list[int]:
        """Return the columns that hold times, and read or tell the others."""
        page, table = self._page, self._table
        filled: dict[int, list[tuple[str, Cell]]] = {}
        for line in table.lines:
            for column, cell in enumerate(line.row.cells):
                if column != table.column and not marks.is_blank(cell) and not marks.event(cell):
                    filled.setdefault(column, []).append((line.station, cell))
        columns = list[int]()
        headers = [row for row in (*table.above, *table.notes) if self._is_of_columns(row)]
        for column, found in sorted(filled.items()):
            above = [at(row, column) for row in table.above if at(row, column) != ""]
            kinds = [kind for kind in map(kind_of, above[::-1]) if kind]
            unit = next((kind for kind in kinds if kind in ("km", "miles")), None)
            where = f"{page.column(column)} ({cells.shown((above or [found[0][1]])[-1])})"
            said = [cells.text(at(row, column)) for row in headers]
            if step := self._interval(column, found):
                self.intervals[column] = step
            elif any(marks.event(cell) == "dwell" for cell in above):
                self.dwells[column] = heading(above[-1], ["dwell"])[1]
                columns.append(column)
            elif unit and not self.km and (not columns or abs(column - table.column) < 3):
                self._read_distances(found, unit)
            elif unit or (not above and self._are_distances(column, found)):
                page.tell("skipped as distances", page.column(column))
            elif any(text in page.bus_marks or names_bus(text) for text in said):
                page.tell("skipped as buses", where)
            elif (above and kind_of(above[-1]) == "note") or not any(
                self._is_timely(column, cell) for _, cell in found
            ):
                page.tell("skipped as notes", where)
            else:
                self._refuse_ids(column)
                columns.append(column)
        columns = self._without_figures(columns, filled)
        self.others = filled.keys() - columns
        return columns

    def _is_of_columns(self, row: Row) -> bool:
        """Whether a row's cells speak of the columns that they stand in, as a footnote's do not."""
        label = at(row, self._table.column)
        is_above = row.number < self._table.lines[0].row.number
        is_of_columns = is_above or label == "" or kind_of(label) is not None
        return is_of_columns and row.number not in self._page.legend_rows

    def _interval(self, column: int, found: list[tuple[str, Cell]]) -> int | None:
        """Read a note that runs down a column, also in the rows between those of stations."""
        if sum(marks.is_time(cell) for _, cell in found) > 1:
            return None
        table = self._table
        rows = sorted([*table.above, *table.notes, *(line.row for line in table.lines)])
        return intervals.interval(" ".join(cells.text(at(row, column)) for row in rows))

    def _without_figures(
        self, columns: list[int], filled: dict[int, list[tuple[str, Cell]]]
    ) -> list[int]:
        """Tell of a column such as Seats or Fare, whose figures only happen to read as times."""
        page, typed = self._page, {k: [cell for _, cell in filled[k]] for k in columns}
        clocked = {k for k in columns if any(":" in cells.text(cell) for cell in typed[k])}
        if len(clocked) == len(columns):
            return columns
        spans = {k: _span(typed[k]) for k in columns if k not in self.dwells}
        widest = sorted(spans.values())[-2:]
        for column in spans.keys() - clocked:
            title = " ".join(cells.text(at(row, column)) for row in self._table.above).strip()
            odd = spans[column] > _SLOWEST * widest[0] > 0
            if odd and title and not re.search(r"\d", title):
                where = f"{page.column(column)} ({cells.shown(title)})"
                if clocked:
                    page.tell("skipped as notes", where)
                    return [other for other in columns if other != column]
                page.tell("taken for a very slow train (if it is none, head it with #)", where)
        return columns

    def _is_timely(self, column: int, cell: Cell) -> bool:
        """Whether a cell is meant for a time, be it mistyped or an error."""
        text = cells.text(cell)
        if re.fullmatch(r"\d\d?", text):  # just after midnight, if times are bare numbers
            return self._page.bare and column > self._table.column
        return marks.is_time(cell) or bool(re.search(r"\d[:.]\d|\d{3}|^[#=]", text))

    def _are_distances(self, column: int, found: list[tuple[str, Cell]]) -> bool:
        """Whether a column with no heading counts up or down in numbers that are hardly times."""
        typed = [cells.text(cell) for _, cell in found]
        if not all(re.fullmatch(r"\d{1,4}(?:[.,]\d+)?", text) for text in typed):
            return False
        if all(re.fullmatch(r"\d{3,4}", text) for text in typed) or (
            self._page.bare and column > self._table.column + 1
        ):
            return False  # times such as 835
        numbers = [float(text.replace(",", ".")) for text in typed]
        if numbers not in (sorted(numbers), sorted(numbers, reverse=True)):
            return False
        headed = any(len(row.cells) > self._table.column + 1 for row in self._table.above)
        odd = min(numbers) == 0 or not all(marks.is_time(cell) for _, cell in found)
        return odd or (headed and column < self._table.column)

    def _read_distances(self, found: list[tuple[str, Cell]], unit: str) -> None:
        parts = {"¼": ".25", "½": ".5", "¾": ".75"}
        for station, cell in found:
            typed = re.sub(" ?([¼½¾])", lambda part: parts[part[1]], cells.text(cell))
            try:
                distance = values.number(cells.number(typed, unit), unit, -100_000, 100_000)
            except InputError:
                self._page.tell("skipped distances that are no numbers", cells.shown(cell))
            else:
                self.km[station] = round(distance * KM_PER_MILE, 3) if unit == "miles" else distance

    def _refuse_ids(self, column: int) -> None:
        """Refuse a column that mostly stays the same from station to station, as no times do."""
        table = self._table
        moves = [
            (at(one.row, column), at(other.row, column))
            for one, other in pairwise(table.lines)
            if one.station != other.station
        ]
        same = sum(one == other and bool(re.search(r"\d", cells.text(one))) for one, other in moves)
        if same > max(len(moves) / 2, 1):
            header = (table.above or [table.lines[0].row])[-1]
            raise InputError(
                f"{self._page.label}: {self._page.column(column)} holds no times. If there is a "
                "row for each stop, the table needs columns headed train, station, arrival and "
                f"departure. Row {header.number} has {listed(map(cells.shown, header.cells))}"
            )


def _span(column: list[Cell]) -> int:
    """Return how long a train with these cells would take."""
    readings = (marks.read(cell) for cell in column)
    times = [time.seconds for reading in readings if reading for time in reading.times]
    steps = ((other - one) % (DAY // 2) for one, other in pairwise(times))
    return sum(min(step, DAY // 2 - step) for step in steps)
