"""Grids of cells, to and from CSV files. Text stays text, whatever it starts with."""

import csv
import io
import json
import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from linectl.formats.common import cells, encoding
from linectl.formats.common.cells import Cell
from linectl.model import InputError, clock

_SEPARATORS = "\t;,|"
_FORMULA = tuple("=+-@")
_GUARDED = re.compile(r"'[=+\-@]")


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[Cell]  # trimmed; an empty one is ""


class Sheet(NamedTuple):
    """A CSV file or a sheet of a workbook, without its empty rows."""

    name: str  # "timetable"
    label: str  # for messages: "timetable.csv" or 'sheet "timetable"'
    rows: list[Row]


class Clock(int):
    """A time of day to be written as one."""


def optional_clock(seconds: int | None) -> Clock | None:
    return None if seconds is None else Clock(seconds)


Value = str | float | None
Grid = Sequence[Sequence[Value]]  # to be written; its first row is the header


def sheet_of(name: str, label: str, rows: Iterable[Iterable[Cell]]) -> Sheet:
    kept = []
    for number, row in enumerate(rows, 1):
        trimmed = [_trimmed(cell) for cell in row]
        while trimmed and trimmed[-1] == "":
            trimmed.pop()
        if trimmed:
            kept.append(Row(number, trimmed))
    return Sheet(name, label, kept)


def _trimmed(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return float(cell) if type(cell) is int else cell
    cell = cell.strip() if cell.isascii() else cell.strip().strip("\u200b\ufeff").strip()
    if len(cell) > 1 and cell[0] == '"' == cell[-1]:
        with suppress(ValueError):
            return str(json.loads(cell))
    return cell


def verbatim(text: str) -> str:
    """Quote the rare text that trimming on the way back in would change."""
    plain = text.isprintable() and _trimmed(text) == text and not _GUARDED.match(text)
    return text if plain else json.dumps(text)


def parse_csv(data: bytes, label: str, headers: Collection[str]) -> Sheet:
    """Read a CSV file in any common encoding and separator. `headers` help to find the latter."""
    text = encoding.decode(data, label).rstrip("\x1a")
    if "\0" in text:
        raise InputError("it is not a text file")
    stated = re.match(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', text, re.IGNORECASE)
    separator = stated[1] if stated else separator_of(text, headers)
    reader = _reader(text[stated.end() :] if stated else text, separator)
    try:
        rows = [[_unguarded(cell) for cell in row] for row in reader]
    except csv.Error:
        raise InputError("a cell is far too long. Is a closing quotation mark missing?") from None
    for number, row in enumerate(rows, 1):
        if any("\n" in cell and separator in cell for cell in row) and text.count('"') % 2:
            raise InputError(f"row {number}: a quotation mark is never closed")
    return sheet_of(label.rpartition(".")[0] or label, label, rows)


def _unguarded(cell: str) -> str:
    if cell.startswith('="') and cell.endswith('"'):  # how exports keep leading zeros
        return cell[2:-1]
    return cell[1:] if cell.startswith("'") and _GUARDED.match(cell) else cell


def _reader(text: str, separator: str) -> Iterable[list[str]]:
    return csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)


def separator_of(text: str, headers: Collection[str]) -> str:
    """Return the separator that finds the most known headers in a row, else the most cells."""

    def score(separator: str) -> tuple[int, int]:
        try:
            rows = list(islice(_reader(text[:50_000], separator), 100))
        except csv.Error:
            return 0, 0
        split = [row for row in rows if len(row) > 1]
        known = (sum(cells.fold(cell) in headers for cell in row) for row in split)
        is_stray = len(split) == 1 and len(rows) > 2  # as a tab that was pasted into one cell
        return 0 if is_stray else max(known, default=0), sum(map(len, rows))

    return max(_SEPARATORS, key=score)


def csv_text(grid: Grid) -> str:
    """Write a grid so that a spreadsheet takes it as UTF-8 and runs none of it as a formula."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_csv_cell, row) for row in grid)
    text = out.getvalue()
    return text if text.isascii() else "\ufeff" + text


def _csv_cell(value: Value) -> Value:
    if isinstance(value, Clock):
        value = clock(value)
    if isinstance(value, float) and re.fullmatch(r"\d+\.\d{3}", repr(value)):
        return f"{value}0"  # not to be taken for thousands
    if not isinstance(value, str):
        return value
    value = verbatim(value)
    return f"'{value}" if value.startswith(_FORMULA) else value
