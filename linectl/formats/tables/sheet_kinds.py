"""Which sheet is which table: by its name, else by its columns."""

import re

from linectl.formats.common import sheets, workbook
from linectl.formats.common.bundle import Bundle
from linectl.formats.common.notices import listed, warn
from linectl.formats.common.sheets import Sheet
from linectl.formats.tables import printed, timetable
from linectl.formats.tables.columns import HEADERS, header_of, heading
from linectl.formats.tables.stations import Stations
from linectl.model import InputError
from linectl.model.errors import within

TABLES = (
    *("stations", "timetable", "delays", "trains", "tracks", "costs", "settings"),
    *("closures", "connections", "turnarounds", "pins"),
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
    texts = [name for name in names if not name.lower().endswith(_WORKBOOKS)]
    for name in names:
        with within(name):
            if name in texts:
                found.append(sheets.parse_csv(bundle.read(name), name, HEADERS))
            elif table_in(name) in map(table_in, texts):
                warn(f"ignored {name}, since a CSV file gives the same table")
            else:
                filled = [sheet for sheet in workbook.parse(bundle.read(name)) if sheet.rows]
                found += [
                    Sheet(table_of(s.name) or name.rpartition(".")[0], f"{name}, {s.label}", s.rows)
                    for s in filled
                ]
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
        self.timetables = [sheet for sheet in given if table_of(sheet.name) == "timetable"]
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
        if "stations" not in self.named:
            raise InputError(
                f"the stations table is missing: stations.csv, or a sheet named stations. {there}"
            )
        self.stations = Stations(self.named["stations"], self.named.get("tracks"))
        if not self.timetables:
            self.timetables = [
                sheet
                for sheet in others
                if timetable.is_long(sheet) or printed.is_printed(sheet, self.stations)
            ]
        if not self.timetables:
            raise InputError(
                f"the timetable is missing: timetable.csv, or a sheet named timetable. {there}"
            )
        if ignored := [sheet.label for sheet in others if sheet not in self.timetables]:
            warn(f"ignored {listed(ignored)}. The tables are named {', '.join(TABLES)}")
