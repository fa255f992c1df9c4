"""What the rows above a table say of its columns: trains, their days, and am or pm."""

import re
from collections import Counter
from itertools import takewhile

from attrs import define, field

from linectl.formats.common import cells, day_codes
from linectl.formats.common.cells import Cell
from linectl.formats.common.day_codes import DAILY, Weekdays
from linectl.formats.common.sheets import Row
from linectl.formats.tables.printed import marks
from linectl.formats.tables.printed.contents import Contents
from linectl.formats.tables.printed.layout import Table
from linectl.formats.tables.printed.page import Page, at, kind_of

_HALF = re.compile(
    r"\b(?:(?P<pm>p\.? ?m\b\.?|noon|(?:aft|afternoon|eve|evening|soir|nachm|午後)\b\.?)"
    r"|a\.? ?m\b\.?|night|midnight|mdt|(?:mo?rn|morning|matin|vorm|午前)\b\.?)",
    re.IGNORECASE,
)
_TIME = {"time", "times", "zeit", "uhrzeit", "heure", "ora", "orario"}


@define
class Heading:
    """One train's columns, and what is said of it."""

    events: dict[int, str | None]  # by column
    number: str = ""
    days: Weekdays = DAILY
    halves: dict[int, bool] = field(factory=dict)  # by row: whether the times below it are pm
    dwell: tuple[int, int | None] | None = None  # its column, and the seconds in its unit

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
        contents = Contents(page, table)
        self.km, columns = contents.km, [k for k in contents.timed if k not in contents.dwells]
        self.intervals, self.skipped = contents.intervals, contents.others
        rows = table.above
        self._events = next(
            (row for row in rows[::-1] if _gives_events(row, [*columns, *contents.dwells])), None
        )
        self._labels = set(range(min(columns, default=0))) | {table.column}
        if self._events:
            headed = (
                k
                for k, cell in enumerate(self._events.cells)
                if marks.event(cell) not in (None, "dwell")
            )
            columns = sorted({*columns, *headed} - {table.column})
            self._labels -= set(columns)
        self._numbers = self._number_row(columns)
        if self._numbers and not self._events:  # a train may have a number, and no times
            idle = (k for k, cell in enumerate(self._numbers.cells) if re.search(r"\d", str(cell)))
            columns = sorted(
                {*columns, *idle} - self._labels - contents.others - contents.dwells.keys()
            )
        self.trains = self._group(columns)
        self._name_trains()
        self._read_lone_letters()
        for train in self.trains:  # a dwell column follows its train's times, or serves them all
            own = max(train.events) + 1
            shared = list(contents.dwells) if len(contents.dwells) == 1 and not self._events else []
            for column in [own] if own in contents.dwells else shared:
                train.dwell = column, contents.dwells[column]
        for column in contents.dwells.keys() - {t.dwell[0] for t in self.trains if t.dwell}:
            page.tell("skipped as dwells of no train", page.column(column))
        banners = {row.number for row in rows if self._banner(row, titles)}
        above = [number for number in titles if number < table.lines[0].row.number]
        for train in self.trains:
            if above and train.days == DAILY:
                train.days = titles[max(above)]
        for row in (*rows, *table.notes):
            if row.number not in banners and row.number not in page.legend_rows:
                self._qualify(row, is_title=row.number < table.lines[0].row.number)

    def _kind(self, row: Row) -> str | None:
        kinds = [kind_of(at(row, column)) for column in (self._table.column, *sorted(self._labels))]
        return next((kind for kind in kinds if kind not in (None, "km", "miles")), None)

    def _split(self, cell: Cell) -> tuple[bool | None, Weekdays | None, str]:
        """Return whether a heading says pm, the days that it names, and the rest of it."""
        text = cells.text(cell)
        half = _HALF.search(text[:80])
        rest = _HALF.sub("", text).strip() if half else text
        days = self._page.days(rest)
        if days is not None:
            rest = ""
        elif (words := rest.split())[1:] and day_codes.is_code(words[-1]):
            days, rest = day_codes.parse(words[-1]), rest.removesuffix(words[-1]).strip()
        if half and rest and not rest[0].isdigit():  # a name such as Night Mail
            return None, None, text
        return (bool(half["pm"]) if half else None), days, rest

    def _number_row(self, columns: list[int]) -> Row | None:
        def words(row: Row, among: list[int]) -> set[str]:
            return {self._split(at(row, column))[2] for column in among} - {""}

        rows = [
            row
            for row in self._table.above
            if row is not self._events and row.number not in self._page.legend_rows
        ]
        rows = [row for row in rows if self._kind(row) not in ("days", "note")]
        timed = [row for row in rows if {*map(cells.fold, words(row, columns))} & _TIME]
        rows = [row for row in rows if row not in timed]
        if labelled := [r for r in rows if self._kind(r) == "train" and words(r, columns)]:
            return labelled[-1]
        events = [marks.event(at(self._events, k)) for k in columns] if self._events else []
        is_one = len(set(events)) == len(events) if events else bool(timed) and len(columns) == 1
        if is_one:  # it is named by its block's title
            titled = [row for row in rows if words(row, sorted({*self._labels, *columns}))]
            return titled[-1] if titled else None

        rows = [
            row
            for row in rows
            if not all(len(word) == 1 and not word.isalnum() for word in words(row, columns))
        ]

        def rank(row: Row) -> tuple[int, int]:
            found = words(row, columns)
            return len(found), sum(any(map(str.isdigit, word)) for word in found)

        def names_trains(row: Row) -> bool:
            """Whether it is more than a sentence that starts over one of the columns."""
            found = words(row, columns)
            filled = sum(at(row, column) != "" for column in columns)
            short = all(len(word.split()) < min(len(found), 2) + 1 for word in found)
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
                and (last.events.get(column - 1) or last.events.get(column - 2))
                and event not in last.events.values()
                and (not name or last.number in ("", name))
            ):
                trains.append(last := Heading({}))
            last.events[column], last.number = event, last.number or name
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
        counts = Counter(train.number for train in trains if train.number)
        repeated = [number for number, count in counts.items() if count > 1]
        labelled = self._kind(row) == "train"
        if any(not re.search(r"\d" if labelled else r"^\d", number) for number in repeated):
            self._numbers = None  # it gives their kind: Steam, Diesel, Steam
            for train in trains:
                train.number = ""

    def _read_lone_letters(self) -> None:
        """Read A and P as am and pm where each heads a train, and not a half of one."""
        row = self._events
        if row and all(len(train.events) == 1 for train in self.trains):
            letters = [cells.fold(cells.text(at(row, train.column))) for train in self.trains]
            if set(letters) == {"a", "p"}:
                for train, letter in zip(self.trains, letters, strict=True):
                    train.events[train.column], train.halves[row.number] = None, letter == "p"

    def _banner(self, row: Row, titles: dict[int, Weekdays]) -> bool:
        """Read a row in which days such as "Sundays" head all the columns up to the next cell."""
        if row.number in self._page.legend_rows:
            return False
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
        for train in takewhile(lambda train: train.column < len(row.cells), self.trains):
            for cell in (at(row, column) for column in train.events):
                if cell in ("", "-", "–", "|", "...") or cells.fold(cells.text(cell)) in _TIME:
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
    events = set(map(marks.event, row.cells)) - {None}
    letter = len(events) == 1 and all(len(cells.text(cell)) == 1 for cell in filled)  # a footnote
    return bool(filled) and not letter and all(map(marks.event, filled))
