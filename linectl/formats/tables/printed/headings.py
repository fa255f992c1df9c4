"""What the rows above a table say of its columns: trains, their days, am or pm, distances."""

import re
from itertools import pairwise

from attrs import define, field

from linectl.formats.common import cells, day_codes
from linectl.formats.common.cells import Cell
from linectl.formats.common.day_codes import DAILY, Weekdays
from linectl.formats.common.notices import listed
from linectl.formats.common.sheets import Row
from linectl.formats.tables.columns import heading
from linectl.formats.tables.printed import marks
from linectl.formats.tables.printed.layout import Table
from linectl.formats.tables.printed.page import Page, at, kind_of
from linectl.model import InputError

KM_PER_MILE = 1.609344
_HALF = re.compile(r"\b(?:([ap])\.? ?m\b\.?|noon|night|midnight|mdt)", re.IGNORECASE)


@define
class Heading:
    """One train's columns, and what is said of it."""

    events: dict[int, str | None]  # by column
    number: str = ""
    days: Weekdays = DAILY
    halves: dict[int, bool] = field(factory=dict)  # by row: whether the times below it are pm
    dwell_unit: int | None = None

    @property
    def column(self) -> int:
        return min(self.events)

    def restrict(self, days: Weekdays) -> None:
        """Narrow its days. A code that contradicts the table's title outranks it."""
        self.days = self.days & days or days


class Headings:
    """Reads a table's headings. `titles` holds the days that the page's titles name, by row."""

    def __init__(self, page: Page, table: Table, titles: dict[int, Weekdays]) -> None:
        self._page, self._table = page, table
        self.km: dict[str, float] = {}
        columns = self._time_columns()
        rows = table.above
        self._events = next((row for row in rows[::-1] if _gives_events(row, columns)), None)
        self._labels = set(range(min(columns, default=0))) | {table.column}
        if self._events:
            headed = (k for k, cell in enumerate(self._events.cells) if marks.event(cell))
            columns = sorted({*columns, *headed} - {table.column})
            self._labels -= set(columns)
        self._numbers = self._number_row(columns)
        self.trains = self._group(columns)
        self._name_trains()
        banners = [row for row in rows if self._banner(row, titles)]
        above = [number for number in titles if number < table.lines[0].row.number]
        for train in self.trains:
            if above and train.days == DAILY:
                train.days = titles[max(above)]
        for row in (*rows, *table.notes):
            if row not in banners:
                self._qualify(row, is_title=row in rows)

    def _time_columns(self) -> list[int]:
        """Return the columns that hold times, and read or tell the others."""
        page, table = self._page, self._table
        filled: dict[int, list[tuple[str, Cell]]] = {}
        for line in table.lines:
            for column, cell in enumerate(line.row.cells):
                if column != table.column and not marks.is_blank(cell) and not marks.event(cell):
                    filled.setdefault(column, []).append((line.station, cell))
        columns = list[int]()
        for column, found in sorted(filled.items()):
            above = [at(row, column) for row in table.above if at(row, column) != ""]
            kind = kind_of(above[-1]) if above else None
            kind = kind or next((k for k in map(kind_of, above) if k in ("km", "miles")), None)
            dwell = any(marks.event(cell) == "dwell" for cell in above)
            if not dwell and kind is None and not above and _are_distances(found):
                page.tell("skipped as distances in no stated unit", page.column(column))
            elif kind in ("km", "miles"):
                if not columns and not self.km:
                    self._read_distances(found, kind)
            elif kind == "note" or not any(re.search(r"\d|^[#=]", cells.text(c)) for _, c in found):
                page.tell("skipped as notes", f"{page.column(column)} ({cells.shown(found[0][1])})")
            else:
                if not dwell:
                    self._refuse_ids(column)
                columns.append(column)
        return columns

    def _read_distances(self, found: list[tuple[str, Cell]], unit: str) -> None:
        parts = {"¼": ".25", "½": ".5", "¾": ".75"}
        for station, cell in found:
            typed = re.sub(" ?([¼½¾])", lambda part: parts[part[1]], cells.text(cell))
            try:
                distance = cells.number(typed, unit)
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

    def _kind(self, row: Row) -> str | None:
        kinds = [kind_of(at(row, column)) for column in sorted(self._labels, reverse=True)]
        return next((kind for kind in kinds if kind not in (None, "km", "miles")), None)

    def _split(self, cell: Cell) -> tuple[bool | None, Weekdays | None, str]:
        """Return whether a heading says pm, the days that it names, and the rest of it."""
        text = cells.text(cell)
        half = _HALF.search(text[:80])
        rest = _HALF.sub("", text).strip() if half else text
        days = day_codes.parse(rest, self._page.six_day_week)
        if days is not None:
            rest = ""
        elif (words := rest.split())[1:] and day_codes.is_code(words[-1]):
            days, rest = day_codes.parse(words[-1]), rest.removesuffix(words[-1]).strip()
        if half and rest and not rest[0].isdigit():  # a name such as Night Mail
            return None, None, text
        return (half[0].lower().startswith(("p", "noon")) if half else None), days, rest

    def _number_row(self, columns: list[int]) -> Row | None:
        def words(row: Row, among: list[int]) -> set[str]:
            return {self._split(at(row, column))[2] for column in among} - {""}

        rows = [row for row in self._table.above if row is not self._events]
        rows = [row for row in rows if self._kind(row) not in ("days", "note")]
        if labelled := [r for r in rows if self._kind(r) == "train" and words(r, columns)]:
            return labelled[-1]
        events = [marks.event(at(self._events, k)) for k in columns] if self._events else []
        if events and len(set(events)) == len(events):  # one train, named by its block's title
            titled = [row for row in rows if words(row, sorted({*self._labels, *columns}))]
            return titled[-1] if titled else None

        def rank(row: Row) -> tuple[int, int]:
            found = words(row, columns)
            return len(found), sum(any(map(str.isdigit, word)) for word in found)

        def names_trains(row: Row) -> bool:
            """Whether it is more than a sentence that starts over one of the columns."""
            found = words(row, columns)
            filled = sum(at(row, column) != "" for column in columns)
            short = all(len(word.split()) < 3 for word in found)
            return bool(found) and (short or filled * (3 if events else 1) >= len(columns))

        return max(filter(names_trains, rows[::-1]), key=rank, default=None)

    def _group(self, columns: list[int]) -> list[Heading]:
        """Return the trains. One may have a column each for arrival, departure and dwell."""
        trains: list[Heading] = []
        typed = [cells.text(at(self._numbers, k)) if self._numbers else "" for k in columns]
        split = [marks.without_event(text) for text in typed]
        suffixed = len({event for _, event in split}) > 1 and all(event for _, event in split)
        for column, text, (name, event) in zip(columns, typed, split, strict=True):
            cell = at(self._events, column) if self._events else ""
            name, event = (name, event) if suffixed else (text, marks.event(cell))
            last = trains[-1] if trains else None
            if not (
                last
                and event
                and last.events.get(column - 1)
                and event not in last.events.values()
                and (not name or last.number in ("", name))
            ):
                trains.append(last := Heading({}))
            last.events[column], last.number = event, last.number or name
            if event == "dwell":
                last.dwell_unit = heading(cell, ["dwell"])[1]
        return trains

    def _name_trains(self) -> None:
        row, trains = self._numbers, self.trains
        if row is None:
            return
        if len(trains) == 1 and not trains[0].number:
            titles = (cell for cell in row.cells if self._split(cell)[2] and not kind_of(cell))
            trains[0].number = cells.text(next(titles, ""))
        for train in trains:
            train.number = cells.whole_id(self._split(train.number)[2])
        numbers = [train.number for train in trains if train.number]
        repeated = {number for number in numbers if numbers.count(number) > 1}
        labelled = self._kind(row) == "train"
        if any(not re.search(r"\d" if labelled else r"^\d", number) for number in repeated):
            self._numbers = None  # it gives their kind: Steam, Diesel, Steam
            for train in trains:
                train.number = ""

    def _banner(self, row: Row, titles: dict[int, Weekdays]) -> bool:
        """Read a row in which days such as "Sundays" head all the columns up to the next cell."""
        if self._kind(row) in ("days", "note", "train") or row is self._events:
            return False
        found = {k: days for k, cell in enumerate(row.cells) if (days := self._title(k, cell))}
        if not found or any(day_codes.is_code(cells.text(cell)) for cell in row.cells):
            return False
        first = min(found)
        below = self._numbers is not None and row.number >= self._numbers.number
        if first not in self._labels and (below or any(map(_HALF.search, map(str, row.cells)))):
            return False
        starts = min((train.column for train in self.trains), default=first)
        if len(found) == 1 and (first <= starts or first in self._labels or len(found[first]) > 4):
            titles[row.number] = found[first]
        else:
            for train in self.trains:
                if over := [column for column in found if column <= max(train.events)]:
                    train.restrict(found[max(over)])
        if row is not self._numbers:
            for column, cell in enumerate(row.cells):
                if cell != "" and column not in found and column not in self._labels:
                    self._page.skip(row, cell)
        return True

    def _title(self, column: int, cell: Cell) -> Weekdays | None:
        text, six = cells.text(cell)[:200], self._page.six_day_week
        if column not in self._labels:
            return None if re.search("only|except|not", text) else day_codes.parse(text, six)
        parts = [text, *re.split(r"[,:;()]| [–—-] ", text)]
        return next(filter(None, (day_codes.parse(part, six) for part in parts)), None)

    def _qualify(self, row: Row, is_title: bool) -> None:
        """Read the am, pm and day codes in a row, and tell whatever else it holds."""
        if row is self._events:
            return
        kind, used = self._kind(row), False
        for train in self.trains:
            for cell in (at(row, column) for column in train.events):
                if marks.is_blank(cell) and (kind != "days" or cell in ("", "-")):
                    continue
                pm, days, rest = self._split(cell)
                if kind == "days" and (digits := day_codes.numbered(rest)) is not None:
                    days, rest = digits, ""
                if pm is not None:
                    train.halves[row.number] = pm
                if days is not None:
                    train.restrict(days)
                if rest and kind == "days":
                    where = f"{cells.shown(rest)} in {self._page.column(train.column)}"
                    self._page.tell("day codes that are not known, and bar no day", where)
                elif rest and row is not self._numbers and not used:
                    label = at(row, self._table.column)
                    self._page.skip(row, cell if kind in ("train", "station") else label or cell)
                    is_title = True
                used = used or bool(rest)
                is_title = is_title or pm is not None or days is not None or kind == "days"
        if not is_title:
            self._page.skip_row(row)


def _gives_events(row: Row, columns: list[int]) -> bool:
    filled = [at(row, column) for column in columns if at(row, column) != ""]
    return bool(filled) and all(map(marks.event, filled))


def _are_distances(found: list[tuple[str, Cell]]) -> bool:
    """Whether a column with no heading counts up from nought, or down to it, in plain numbers."""
    typed = [cells.text(cell) for _, cell in found]
    if not all(re.fullmatch(r"\d{1,4}(?:[.,]\d+)?", text) for text in typed):
        return False
    numbers = [float(text.replace(",", ".")) for text in typed]
    ordered = numbers in (sorted(numbers), sorted(numbers, reverse=True))
    return ordered and (min(numbers) == 0 or not all(marks.is_time(cell) for _, cell in found))
