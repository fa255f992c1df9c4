"""A sheet as a printed page: its cells by place, and what was passed over in reading it."""

import re
from collections import defaultdict

from linectl.formats.common import buses, cells, day_codes
from linectl.formats.common.cells import Cell
from linectl.formats.common.notices import listed, warn
from linectl.formats.common.sheets import Row, Sheet
from linectl.formats.tables.columns import heading
from linectl.formats.tables.printed import marks
from linectl.model import InputError

MAX_TURNED_CELLS = 2_000_000

_LABELS = {
    "train": "no nr number train_name headcode",
    "station": "down up direction",
    "days": "day runs run days_run days_of_operation operating_days runs_on verkehrstage tage "
    "jours giorni",
    "km": "distance dist chainage distanza entfernung pk progressiva",
    "miles": "mile mileage mi mls ml",
    "note": "notes remark remarks platform plat pl track tracks gleis voie binario operator class "
    "type facilities from to origin destination run_time running_time journey_time duration "
    "minutes mins altitude height zone code fare total total_time travel_time fahrzeit",
}
_BARE = r"(?:\d+|\d\d? \d\d|\d{3,4}\.0)[apm. ]*"
_FOOTNOTE = re.compile(r"([A-Z]{1,3}|[a-z]|[^\w\s]{1,2})[\s=:–—-]+(.+)")
_NOTE = re.compile(
    r"(?:connect(?:ions?|ing|s)|anschluss|correspondances?|coincidenz[ae]|elevation)(?:_.*)?"
    r"|(?:.*_)?(?:fares?|price)"
)
_KIND = {word: kind for kind, words in _LABELS.items() for word in (kind, *words.split())}


def kind_of(cell: Cell) -> str | None:
    """Return what a heading stands over: train, station, days, km, miles or note."""
    if not isinstance(cell, str) or not cell:
        return None
    if cell.startswith("#") and len(cell) > 1:
        return "note"
    word = heading(cell, ("train", "station", "km", "tracks"))[0]
    if word.startswith(("distance_", "dist_")):
        return "miles" if "mi" in word else "km"
    return "note" if _NOTE.fullmatch(word) else _KIND.get(word)


def names_bus(text: str) -> bool:
    """Whether a cell calls a service a bus, and is no sentence that only speaks of one."""
    return len(text.split()) < 4 and buses.is_bus(text)


def at(row: Row, column: int) -> Cell:
    return row.cells[column] if 0 <= column < len(row.cells) else ""


class Page:
    """A sheet with its stations running down. A `turned` one had them running across."""

    def __init__(self, sheet: Sheet, turned: bool = False) -> None:
        self.name, self.label, self.turned = sheet.name, sheet.label, turned
        self.rows = _turned(sheet.rows) if turned else sheet.rows
        every = {cell for row in self.rows[:300] for cell in row.cells}
        times = [cell for cell in every if marks.is_time(cell)]
        numbers = sum(bool(re.fullmatch(_BARE, cells.text(cell))) for cell in times)
        self.bare = numbers > 3 * sum(map(marks.is_clock, times))  # its times are like 835
        self.six_day_week = _has_six_day_week({c for c in every if isinstance(c, str)})
        self.legend: dict[str, day_codes.Weekdays] = {}  # the page's own day codes
        self.bus_marks: set[str] = set()  # and those that it explains as buses
        self.legend_rows = {row.number for row in self.rows if self._explains(row)}
        self._told: dict[str, list[str]] = defaultdict(list)

    def _explains(self, row: Row) -> bool:
        """Read a footnote such as "A = Saturdays only"."""
        filled = [cells.text(cell) for cell in row.cells if cell != ""]
        note = len(filled) < 4 and _FOOTNOTE.fullmatch(" ".join(filled)[:100])
        if not note or kind_of(note[1]) or day_codes.is_code(note[2]):
            return False
        if names_bus(note[2]) and (filled[1:] or note[0][note.end(1) : note.start(2)].strip()):
            self.bus_marks.add(note[1])
            return True
        if (
            day_codes.parse(note[0]) and len(note[1]) > 1 and not day_codes.is_code(note[1])
        ):  # MO-FR
            return False
        days = day_codes.parse(note[2].rstrip("."), self.six_day_week)
        if days is not None:
            self.legend[note[1]] = days
        return days is not None

    def days(self, text: str) -> day_codes.Weekdays | None:
        return self.legend.get(text) or day_codes.parse(text, self.six_day_week)

    def row(self, row: Row) -> str:
        return f"{'column' if self.turned else 'row'} {row.number}"

    def column(self, column: int) -> str:
        return f"{'row' if self.turned else 'column'} {column + 1}"

    def place(self, row: Row) -> str:
        return f"{self.label}, {self.row(row)}"

    def error(self, row: Row, cause: str) -> InputError:
        return InputError(f"{self.place(row)}: {cause}")

    def has_times(self, row: Row) -> bool:
        return any(map(marks.is_time if self.bare else marks.is_clock, row.cells))

    def tell(self, what: str, where: str) -> None:
        """Keep a remark for `report`, which gives those of a kind as one warning."""
        self._told[what].append(where)

    def skip(self, row: Row, cell: Cell) -> None:
        shown = cells.text(cell)
        shown = cells.shown(shown if len(shown) < 30 else shown[:27] + "...")
        self.tell("skipped as notes", f"{self.row(row)} ({shown})")

    def skip_row(self, row: Row) -> None:
        filled = [cell for cell in row.cells if not marks.is_blank(cell)]
        if filled and row.number not in self.legend_rows:
            self.skip(row, filled[0])

    def report(self) -> None:
        for what, places in self._told.items():
            warn(f"{self.label}: {what}: {listed(dict.fromkeys(places))}")
        self._told.clear()


def _turned(rows: list[Row]) -> list[Row]:
    width = max((len(row.cells) for row in rows), default=0)
    if not rows or width * rows[-1].number > MAX_TURNED_CELLS:
        return []
    turned = [Row(column + 1, [""] * rows[-1].number) for column in range(width)]
    for row in rows:
        for column, cell in enumerate(row.cells):
            turned[column].cells[row.number - 1] = cell
    return [row for row in turned if any(cell != "" for cell in row.cells)]


def _has_six_day_week(texts: set[str]) -> bool:
    """Whether "Weekdays" has Saturday: Sunday or a code is named, and Saturday is not."""
    words = {day_codes.parse(text) for text in texts if not day_codes.is_code(text)}
    legend = any(re.search("only|except", text, re.IGNORECASE) for text in texts)
    if {frozenset({5, 6}), frozenset({5})} & words and not legend:
        return False
    return frozenset({day_codes.SUNDAY}) in words or not texts.isdisjoint({"SO", "SX"})
