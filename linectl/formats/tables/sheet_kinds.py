"""Which sheet is which table: by its name, else by its columns."""

import re
import warnings

from linectl.formats.common import cells, sheets, workbook
from linectl.formats.common.bundle import Bundle
from linectl.formats.common.notices import listed, warn
from linectl.formats.common.sheets import Sheet
from linectl.formats.tables import timetable
from linectl.formats.tables.columns import HEADERS, entries, header_of, heading
from linectl.formats.tables.printed import layout, line_order
from linectl.formats.tables.printed.page import Page
from linectl.formats.tables.stations import Stations
from linectl.model import InputError
from linectl.model.errors import within

TABLES = (
    *("stations", "timetable", "delays", "trains", "tracks", "costs", "settings"),
    *("links", "closures", "slow_orders", "connections", "turnarounds", "pins"),
)
_EXPORTED = re.compile(r"(.+[-_ ])stations", re.IGNORECASE)
_WORKBOOKS = (".xlsx", ".ods", ".xls")
_SUFFIXES = (".csv", ".tsv", ".txt", *_WORKBOOKS)


def table_of(name: str) -> str | None:
    """Return the table that a sheet's name, or a file's without its suffix, stands for."""
    word = heading(name, ())[0].removesuffix("_csv")
    if word.replace("_", "").startswith("timetable"):
        return "timetable"
    return next((table for table in TABLES if word in (table, table[:-1])), None)


def table_files(bundle: Bundle) -> list[str]:
    """Return the files that may be tables: every .csv, and others under a table's name."""
    names = (name for name in bundle.names if name.lower().endswith(_SUFFIXES) and "/" not in name)
    return [name for name in names if name.lower().endswith(".csv") or table_in(name)]


def table_in(file: str) -> str | None:
    return table_of(file.rpartition(".")[0])


def holds_tables(bundle: Bundle) -> bool:
    return any(table_in(name) in ("stations", "timetable") for name in table_files(bundle))


def file_sheets(bundle: Bundle) -> list[Sheet]:
    """Read a folder's tables. A workbook among them counts only if no text file gives its table."""
    names, found = table_files(bundle), []
    if len(names) == 1 and table_in(names[0]) == "stations":  # the timetable has another name
        names += [n for n in bundle.names if n.lower().endswith(_WORKBOOKS) and n not in names]
    texts = [name for name in names if not name.lower().endswith(_WORKBOOKS)]
    for name in names:
        with within(name):
            if name in texts:
                found.append(sheets.parse_csv(bundle.read(name), name, HEADERS))
            elif table_in(name) in map(table_in, texts):
                warn(f"ignored {name}, since a CSV file gives the same table")
            else:
                filled = [sheet for sheet in workbook.parse(bundle.read(name)) if sheet.rows]
                stem = name.rpartition(".")[0]
                for sheet in filled:
                    own = f"{stem} {sheet.name}" if table_of(stem) == "timetable" else stem
                    title = sheet.name if table_of(sheet.name) or not table_of(stem) else own
                    found.append(Sheet(title, f"{name}, {sheet.label}", sheet.rows))
    return _without_book_name(found)


def _without_book_name(found: list[Sheet]) -> list[Sheet]:
    """Read valley-stations.csv and its fellows, as a spreadsheet exports its sheets, by sheet."""
    if any(table_of(sheet.name) == "stations" for sheet in found):
        return found
    books = {match[1] for sheet in found if (match := _EXPORTED.fullmatch(sheet.name))}
    if len(books) != 1:
        return found
    book = books.pop()
    return [sheet._replace(name=sheet.name.removeprefix(book)) for sheet in found]


class Found:
    """The sheets of one case, sorted into their tables."""

    def __init__(self, given: list[Sheet]) -> None:
        self.named: dict[str, Sheet] = {}
        others = []
        for sheet in given:
            table = table_of(sheet.name)
            if table is None:
                is_plan = header_of(sheet, ("train", "scheduled_arrival", "meets"))
                others += [sheet] if sheet.rows and not is_plan else []
            elif table != "timetable" and self.named.setdefault(table, sheet) is not sheet:
                raise InputError(f"{self.named[table].label} and {sheet.label} both give {table}")
        for table, columns in ("stations", ("station", "tracks")), ("delays", ("train", "delay")):
            like = [s for s in others if header_of(s, columns) and not timetable.is_long(s)]
            if table not in self.named and len(like) == 1:
                self.named[table] = others.pop(others.index(like[0]))
                if table == "delays":
                    warn(f"{like[0].label} was read as the delays")
        there = f"There is only {listed(sheet.label for sheet in given)}"
        named = [sheet for sheet in given if table_of(sheet.name) == "timetable"]
        timetables = [sheet for sheet in named if holds_timetable(sheet)] or named
        self.long = [sheet for sheet in timetables or others if timetable.is_long(sheet)]
        rest = [sheet for sheet in timetables or others if sheet not in self.long]
        if "stations" in self.named:
            tracks, links = self.named.get("tracks"), self.named.get("links")
            self.stations = Stations.from_tables(self.named["stations"], tracks, links)
        elif "tracks" in self.named or "links" in self.named:
            raise InputError(
                f"the stations table is missing: stations.csv, or a sheet named stations. {there}"
            )
        else:
            self.stations = _stations_named_in(self.long, rest)
        self.pages: list[Page] = []
        for sheet in rest:
            if page := _page(sheet, self.stations):
                self.pages.append(page)
            elif timetables:
                _check_is_long(sheet, self.stations)
                self.long.append(sheet)  # reading it names the column that it lacks
        if not self.long and not self.pages:
            raise InputError(
                f"the timetable is missing: timetable.csv, or a sheet named timetable. {there}"
            )
        read = {sheet.label for sheet in self.long} | {page.label for page in self.pages}
        if ignored := [sheet.label for sheet in (*named, *others) if sheet.label not in read]:
            warn(f"ignored {listed(ignored)}. The tables are named {', '.join(TABLES)}")


def holds_timetable(sheet: Sheet) -> bool:
    return timetable.is_long(sheet) or any(map(Page(sheet).has_times, sheet.rows[:300]))


def _page(sheet: Sheet, stations: Stations) -> Page | None:
    """Return a sheet as a printed timetable, if it names stations down a column or along a row."""
    pages = (Page(sheet, turned) for turned in (False, True))
    return next((page for page in pages if layout.station_columns(page, stations.names)), None)


def _check_is_long(sheet: Sheet, stations: Stations) -> None:
    keys = ("train", *timetable.TIMES)
    if len(sheet.rows) > 2 and not any(header_of(sheet, [key]) for key in keys):
        known = f"the stations of {stations.label}" if stations.by_id else "stations"
        raise InputError(
            f'{sheet.label}: no column is headed "train", and it is no printed timetable '
            f"either: its rows do not name {known}"
        )


def _stations_named_in(long: list[Sheet], printed: list[Sheet]) -> Stations:
    """Return the line as the timetable alone gives it."""
    lists: list[list[str]] = []
    for sheet in printed:
        down = line_order.listings(Page(sheet))
        numbered = [any(map(str.isdigit, name)) for names in down for name in names]
        across = line_order.listings(Page(sheet, turned=True)) if all(numbered) else []
        lists += across or down
    ids, neighbours = line_order.merged(lists)
    if long:
        keys = (*timetable.OPTIONAL, "time")
        with warnings.catch_warnings():  # they come when the rows are read for their times
            warnings.simplefilter("ignore")
            rows = [row for sheet in long for row in entries(sheet, timetable.REQUIRED, keys)]
        typed = [*ids, *(row.text("station") for row in rows if "station" in row)]
        ids, neighbours = list({cells.fold(name): name for name in typed[::-1]}.values())[::-1], []
    stations = Stations("the timetable", ids, ())
    stations.neighbours = neighbours
    return stations
