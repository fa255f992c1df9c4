"""A sheet read by its header: title rows, letter case, synonyms and units are seen through."""

import difflib
import re
from collections.abc import Collection, Iterator, Sequence

from linectl.formats.common import cells
from linectl.formats.common.cells import Cell
from linectl.formats.common.notices import listed, warn
from linectl.formats.common.sheets import Row, Sheet
from linectl.model import InputError
from linectl.model.errors import quoted, suggestion, within

_SYNONYMS = {
    "station": "stations station_id station_name stop stop_id stop_name location "
    "bahnhof stazione gare",
    "train": "trains train_id train_no train_nr train_number trip trip_id service "
    "zug zugnummer treno",
    "arrival": "arr arrive arrives arrival_time an ankunft arrivo arrivée",
    "departure": "dep depart departs departure_time ab abfahrt partenza départ",
    "tracks": "track track_count number_of_tracks no_of_tracks gleise binari voies",
    "km": "kilometre kilometer kilometres kilometers",
    "delay": "delays late lateness verspätung ritardo retard",
    "run": "run_time running_time",
    "dwell": "dwell_time",
    "double_track": "double",
    "pass": "passes passing",
    "aliases": "alias",
    "cancel_cost": "cancellation_cost",
    "timezone": "time_zone",
}
_MEANING = {word: key for key, words in _SYNONYMS.items() for word in words.split()}
HEADERS = {*_SYNONYMS, *_MEANING, "from", "to", "setting", "value", "cost", "after", "pin"}
_REMARKS = {
    *("note", "notes", "comment", "comments", "remark", "remarks"),
    *("basis", "source", "evidence"),
}
_TOTALS = {"total", "totals", "sum", "totale", "summe", "gesamt"}
_AMOUNTS = {  # in which a dash means none
    *("km", "run", "dwell", "delay", "weight", "length", "blocks", "headway", "link_headway"),
    *("arrival_gap", "stop_loss", "cancel_cost"),
}
_UNIT = re.compile(r"(.+?)_(?:in_)?(?:(s|secs?|seconds)|(mins?|minutes)|m|km|hh_mm(?:_ss)?)")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_SCHEDULED = re.compile(r"^(?:scheduled|sched|planned|timetabled)_")
_TITLE_ROWS = 50


def heading(cell: Cell, keys: Collection[str]) -> tuple[str, int | None]:
    """Return the key that a header cell stands for, and the seconds in the unit that it names."""
    typed = cells.text(cell)[:100]
    word = _joined(typed)
    for spelling in word, _SCHEDULED.sub("", _joined(_HUMP.sub(" ", typed))):
        unit = _UNIT.fullmatch(spelling)
        for name, seconds in (spelling, None), (unit and unit[1], unit and (unit[2] or unit[3])):
            key = name if name in keys else _MEANING.get(name or "")
            if key and key in keys:
                return key, (1 if seconds[0] == "s" else 60) if seconds else None
    return word, None


def _joined(typed: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", cells.fold(typed)))


def header_of(sheet: Sheet, required: Sequence[str], keys: Collection[str] = ()) -> Row | None:
    """Return the first row that names all the required columns."""
    known = {*required, *keys}
    for row in sheet.rows[:_TITLE_ROWS]:
        if {heading(cell, known)[0] for cell in row.cells}.issuperset(required):
            return row
    return None


class Entry:
    """One row under a header. `with entry:` adds its place to an error."""

    def __init__(self, place: str, given: dict[str, Cell], units: dict[str, int]) -> None:
        self.place, self.cells, self._units = place, given, units

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if error is not None:
            within(self.place).__exit__(kind, error, None)

    def __contains__(self, key: str) -> bool:
        return key in self.cells

    def cell(self, key: str) -> Cell:
        if key not in self.cells:
            raise InputError(f"{key} is empty")
        return self.cells[key]

    def text(self, key: str) -> str:
        return cells.text(self.cell(key))

    def optional_text(self, key: str) -> str | None:
        return self.text(key) if key in self.cells else None

    def number(self, key: str) -> float | None:
        return cells.number(self.cells[key], key) if key in self.cells else None

    def flag(self, key: str) -> bool:
        cell = self.cells.get(key, "no")
        said = {"1": True, "0": False, "-": False}.get(cells.text(cell), cells.truth(cell))
        if said is None:
            raise InputError(f"{key} must be yes or no, not {cells.shown(cell)}")
        return said

    def length(self, key: str) -> float | None:
        cells.refuse_thousands(self.cells.get(key, ""), key)
        return self.number(key)

    def seconds(self, key: str, unit: int = 1) -> int | None:
        if key not in self.cells:
            return None
        return cells.duration(self.cells[key], key, self.unit(key, unit))

    def unit(self, key: str, default: int = 1) -> int:
        """Return the seconds that a bare number counts: what the header says, else `default`."""
        return self._units.get(key, default)


def entries(sheet: Sheet, required: Sequence[str], optional: Sequence[str] = ()) -> Iterator[Entry]:
    """Yield the rows under the header, with their empty cells left out."""
    if not sheet.rows:
        return
    keys = [*required, *optional]
    header = header_of(sheet, required, keys)
    if header is None:
        raise _no_header(sheet, required, keys)
    with within(f"{sheet.label}, row {header.number}"):
        columns, units = _columns(sheet, header, keys)
    for row in sheet.rows[sheet.rows.index(header) + 1 :]:
        place = f"{sheet.label}, row {row.number}"
        if row.cells == header.cells or (len(row.cells) == 1 and str(row.cells[0])[0] == "#"):
            continue
        if len(row.cells) > len(header.cells):
            raise InputError(
                f"{place}: {cells.shown(row.cells[-1])} stands in a column with no header. "
                "If a cell holds a comma, put it in quotation marks"
            )
        given = {
            key: cell
            for key, cell in zip(columns, row.cells, strict=False)
            if key and cell != "" and not (key in _AMOUNTS and cell in ("-", "–", "—"))
        }
        if len(row.cells) == 1 < len(required) and _is_footnote(row, sheet):
            warn(f"{place} was skipped as a note: {cells.shown(row.cells[0])}")
        elif row is sheet.rows[-1] and _is_total(row, sheet):
            warn(f"{place} was skipped as a total")
        elif given:
            yield Entry(place, given, units)


def _is_footnote(row: Row, sheet: Sheet) -> bool:
    """Whether a lone cell reads as a sentence or a source line below the table."""
    text = cells.text(row.cells[0])
    below = all(len(other.cells) == 1 for other in sheet.rows[-20:] if other.number > row.number)
    return below and (len(text.split()) > 4 or ":" in text or text.startswith("*"))


def _is_total(row: Row, sheet: Sheet) -> bool:
    """Whether the last row is labelled as a total, and one of its cells sums its column."""

    def amount(other: Row, at: int) -> float:
        try:
            return cells.number(other.cells[at], "")
        except (InputError, IndexError):
            return 0

    return cells.fold(cells.text(row.cells[0])).rstrip(":") in _TOTALS and any(
        0 < amount(row, at) == round(sum(amount(other, at) for other in sheet.rows[:-1]), 6)
        for at in range(1, len(row.cells))
    )


def _columns(sheet: Sheet, header: Row, keys: list[str]) -> tuple[list[str], dict[str, int]]:
    columns, units, ignored = list[str](), dict[str, int](), []
    named = [heading(cell, keys) for cell in header.cells]
    absent = [key for key in keys if key not in dict(named)]
    for cell, (key, unit) in zip(header.cells, named, strict=True):
        if key in keys and key in columns:
            raise InputError(f"two columns give {key}")
        if key not in keys and key not in _REMARKS and cell != "":
            if near := difflib.get_close_matches(key, absent, n=1, cutoff=0.8):
                raise InputError(f'unknown column {cells.shown(cell)}. Did you mean "{near[0]}"?')
            ignored.append(cells.shown(cell))
        columns.append(key if key in keys else "")
        units |= {key: unit} if unit else {}
    if ignored:
        warn(f"{sheet.label}: ignored column {listed(ignored)}. It may have {', '.join(keys)}")
    return columns, units


def _no_header(sheet: Sheet, required: Sequence[str], keys: list[str]) -> InputError:
    def found(row: Row) -> set[str]:
        return {heading(cell, keys)[0] for cell in row.cells}

    best = max(sheet.rows[:_TITLE_ROWS], key=lambda row: len(found(row) & set(keys)))
    missing = next(key for key in required if key not in found(best))
    names = [cells.text(cell) for cell in best.cells if heading(cell, keys)[0] not in keys]
    near = suggestion(missing, names).replace("Did you mean", "Is it")
    return InputError(
        f"{sheet.label}: no column is headed {quoted(missing)}.{near} "
        f"Row {best.number} has {listed(map(cells.shown, best.cells))}"
    )
