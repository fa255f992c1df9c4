"""Sheets to and from workbooks: .xlsx, .ods and .xls in, .xlsx out."""

import io
import re
from collections.abc import Mapping

from linectl.formats import files
from linectl.formats.bundle import Bundle
from linectl.formats.cells import DAY
from linectl.formats.sheets import Clock, Grid, Sheet, sheet_of, verbatim
from linectl.model import InputError, clock
from linectl.model.errors import quoted
from linectl.model.limits import MAX_FILE_BYTES

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
MAX_CELLS = 20_000_000  # in the rectangle that a sheet's filled cells span
_MAX_ROWS, _MAX_TEXT = 1_048_576, 32_767  # Excel's own

_XLSX_CELL = re.compile(rb"<(?:\w+:)?c\s(?:[^>]*?\s)?r=[\"']([A-Za-z]+)(\d+)[\"'][^>]*(?<!/)>")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)([\s/][^>]*|)>")
_ODS_REPEAT = re.compile(rb"number-(?:rows|columns)-repeated=[\"'](\d{1,18})")
_ODS_SPACES = re.compile(rb"text:c=[\"']\d{5}")


def is_workbook(bundle: Bundle) -> bool:
    return bundle.zipped and any(map(bundle.find, ("[content_types].xml", "content.xml")))


def parse(data: bytes) -> list[Sheet]:
    """Return a workbook's sheets. A formula counts as the value last saved for it."""
    from python_calamine import CalamineError, CalamineWorkbook

    if not data.startswith(OLD_EXCEL):
        _check_size(Bundle(data))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except BaseException as error:  # the reader's panics derive from nothing narrower
        expected = isinstance(error, CalamineError | ValueError | OverflowError | OSError)
        if not expected and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"it is not a workbook that can be read: {error}") from None
    return [sheet_of(name, f"sheet {quoted(name)}", grid) for name, grid in grids.items()]


def _check_size(bundle: Bundle) -> None:
    """Refuse a small file that would fill the memory: the reader lays each sheet out in full."""
    if sum(bundle.sizes.values()) > MAX_FILE_BYTES:
        raise InputError(f"it unpacks to over the limit of {MAX_FILE_BYTES // 1_000_000} MB")
    spanned = 0
    for name in bundle.sizes:
        if name.lower().endswith(".xml"):
            part = bundle.read(name)
            if b"<!ENTITY" in part or _ODS_SPACES.search(part):
                raise InputError(f"refused as an XML bomb: {quoted(name)} expands its own text")
            spanned += _ods_span(part) if name == "content.xml" else _xlsx_span(part)
    if spanned > MAX_CELLS:
        raise InputError(
            f"its filled cells span {spanned:,} cells; the limit is {MAX_CELLS:,}. "
            "Delete stray cells far below or beside the tables"
        )


def _xlsx_span(part: bytes) -> int:
    rows, letters = 0, set()
    for match in _XLSX_CELL.finditer(part):
        rows = max(rows, int(match[2][:18]))
        letters.add(match[1][:9].upper())
    widths = (sum((c - 64) * 26**i for i, c in enumerate(reversed(name))) for name in letters)
    return rows * max(widths, default=0)


def _ods_span(part: bytes) -> int:
    total = height = width = row = column = 0
    for match in _ODS_TAG.finditer(part):
        repeat = _ODS_REPEAT.search(match[2])
        count = int(repeat[1]) if repeat else 1
        if match[1] == b"table":
            total, height, width, row = total + height * width, 0, 0, 0
        elif match[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value" in match[2] or not match[2].endswith(b"/"):
                height, width = row, max(width, column)
    return total + height * width


def write(path: files.PathLike, grids: Mapping[str, Grid]) -> None:
    """Write an .xlsx file, with times as time cells and text as text cells."""
    from xlsxwriter import Workbook

    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        time, text = (book.add_format({"num_format": code}) for code in ("[hh]:mm:ss", "@"))
        for name, grid in grids.items():
            if len(grid) > _MAX_ROWS:
                raise InputError(f"{path}: {len(grid):,} rows do not fit a sheet. Write CSV")
            sheet = book.add_worksheet(name)
            widths = [10] * len(grid[0])
            for row, values in enumerate(grid):
                for column, value in enumerate(values):
                    if isinstance(value, Clock) and 0 <= value < 30 * DAY:
                        sheet.write_number(row, column, value / DAY, time)
                    elif isinstance(value, str | Clock):
                        shown = verbatim(value) if isinstance(value, str) else clock(value)
                        if len(shown) > _MAX_TEXT:
                            raise InputError(f"{path}: {quoted(shown)} is too long for a cell")
                        sheet.write_string(row, column, shown, text if row else bold)
                        widths[column] = max(widths[column], min(len(shown) + 2, 50))
                    elif value is not None:
                        sheet.write_number(row, column, value)
            for column, width in enumerate(widths):
                sheet.set_column(column, column, width)
            sheet.freeze_panes(1, 0)
    with files.replacing(path) as scratch:
        scratch.write_bytes(buffer.getvalue())
