"""Sheets to and from workbooks: .xlsx, .ods and .xls in, .xlsx out."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Mapping
from typing import Any

from linectl.formats.common import files, workbook_size
from linectl.formats.common.bundle import Bundle
from linectl.formats.common.cells import DAY, Cell
from linectl.formats.common.sheets import Clock, Grid, Sheet, sheet_of, verbatim
from linectl.model import InputError, clock
from linectl.model.errors import quoted

_MAX_ROWS, _MAX_TEXT = 1_048_576, 32_767  # Excel's own

_ERROR = re.compile(rb'(<c [^<>]*)t="e"')
_UNSAVED = re.compile(rb'(<c r="\w+"(?: s="\d+")?)><f>([^<]*)</f>(?:<v ?/>|<v></v>)?(?=</c>)')
_ISO_SPAN = re.compile(r"(-?)PT(\d{1,9})H(\d\d?)M(\d\d?(?:\.\d+)?)S")


def is_workbook(bundle: Bundle) -> bool:
    return bundle.zipped and any(map(bundle.find, ("[content_types].xml", "content.xml")))


def parse(data: bytes) -> list[Sheet]:
    """Return a workbook's sheets. A formula counts as the value last saved for it."""
    from python_calamine import CalamineError, CalamineWorkbook

    if not data.startswith(files.OLD_EXCEL):
        bundle = Bundle(data)
        workbook_size.check(bundle)
        data = _spelled_out(bundle) or data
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
    if data.startswith(files.OLD_EXCEL):
        _spell_out_old(data, grids)
    return [
        sheet_of(name, f"sheet {quoted(name)}", (map(_timed, row) for row in grid))
        for name, grid in grids.items()
    ]


def _timed(cell: Cell) -> Cell:
    """Read an .ods time cell that is negative or past 24:00, which the reader leaves as text."""
    if isinstance(cell, str) and (span := _ISO_SPAN.fullmatch(cell)):
        length = dt.timedelta(hours=int(span[2]), minutes=int(span[3]), seconds=float(span[4]))
        return -length if span[1] else length
    return cell


def _spell_out_old(data: bytes, grids: Mapping[str, list[list[Any]]]) -> None:
    """Put text in the error cells of an .xls, which the reader gives as empty too."""
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    except Exception as error:  # a damaged file can raise nearly anything
        raise InputError(f"it is not a workbook that can be read: {error}") from None
    for sheet in book.sheets():
        grid = grids.get(sheet.name, [])
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    grid += ([] for _ in range(row + 1 - len(grid)))
                    grid[row] += [""] * (column + 1 - len(grid[row]))
                    code = sheet.cell_value(row, column)
                    grid[row][column] = xlrd.error_text_from_code.get(code, "#N/A")


def _spelled_out(bundle: Bundle) -> bytes | None:
    """Return the .xlsx with text in its error cells and unsaved formulas, if it has any.

    The reader would give them as empty cells, and an empty time is one to be estimated.
    """
    parts = {name: bundle.read(name) for name in bundle.sizes}
    changed = {
        name: _UNSAVED.sub(rb'\1 t="str"><v>=\2</v>', _ERROR.sub(rb'\1t="str"', part))
        for name, part in parts.items()
        if name.startswith("xl/worksheets/") and (b't="e"' in part or b"<f>" in part)
    }
    if all(part == parts[name] for name, part in changed.items()):
        return None
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, part in (parts | changed).items():
            archive.writestr(name, part)
    return buffer.getvalue()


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
                    elif value is not None and float(f"{value:.16g}") != value:
                        sheet.write_string(row, column, repr(value))  # too fine for a number cell
                    elif value is not None:
                        sheet.write_number(row, column, value)
            for column, width in enumerate(widths):
                sheet.set_column(column, column, width)
            sheet.freeze_panes(1, 0)
    with files.replacing(path) as scratch:
        scratch.write_bytes(buffer.getvalue())
