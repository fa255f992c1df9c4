"""Small invented sources in each format, and ways to read them in tests."""

import io
import warnings
import zipfile
from xml.sax.saxutils import escape

import pytest

import linectl

STATIONS = "station,tracks,km\nAlba,3,0\nMühlbach,2,7.5\nCarpanè,2,12\n"
TIMETABLE = """\
train,station,arrival,departure
101,Alba,,08:05
101,Mühlbach,08:12,08:14
101,Carpanè,08:20,
102,Carpanè,,08:06
102,Mühlbach,08:12,08:13
102,Alba,08:21,
"""
DELAYS = "train,delay\n101,7\n"
TABLES = {"stations.csv": STATIONS, "timetable.csv": TIMETABLE, "delays.csv": DELAYS}

# What the three tables say.
CASE = linectl.Case(
    [
        linectl.Station("Alba", 3, km=0),
        linectl.Station("Mühlbach", 2, km=7.5),
        linectl.Station("Carpanè", 2, km=12),
    ],
    [
        linectl.Train(
            "101",
            [
                linectl.Stop("Alba", None, "08:05"),
                linectl.Stop("Mühlbach", "08:12", "08:14"),
                linectl.Stop("Carpanè", "08:20"),
            ],
            delay=420,
        ),
        linectl.Train(
            "102",
            [
                linectl.Stop("Carpanè", None, "08:06"),
                linectl.Stop("Mühlbach", "08:12", "08:13"),
                linectl.Stop("Alba", "08:21"),
            ],
        ),
    ],
)


def folder(path, files):
    """Write files, given as text or bytes, into a folder. None stands for no file."""
    path.mkdir(exist_ok=True)
    for name, content in files.items():
        if content is not None:
            (path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def tables(tmp_path, **changed):
    """Write the three tables, with some changed or added by name."""
    return folder(tmp_path / "line", TABLES | {f"{k}.csv": text for k, text in changed.items()})


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def rows_of(text):
    return [line.split(",") for line in text.splitlines()]


def xlsx(path, sheets):
    """Write a workbook with another library than the product's."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return path


def ods_cell(text):
    if text.startswith("<table:"):
        return text
    if not text:
        return "<table:table-cell/>"
    start = '<table:table-cell office:value-type="string">'
    return f"{start}<text:p>{escape(text)}</text:p></table:table-cell>"


def ods(path, sheets, row_attributes=""):
    """Write an OpenDocument spreadsheet. A cell is text, or its own XML."""
    body = "".join(
        f'<table:table table:name="{name}">'
        + "".join(
            f"<table:table-row{row_attributes}>{''.join(map(ods_cell, row))}</table:table-row>"
            for row in rows
        )
        + "</table:table>"
        for name, rows in sheets.items()
    )
    urn = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(f'xmlns:{name}="{urn}:{name}:1.0"' for name in ("office", "table", "text"))
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>{body}"
        "</office:spreadsheet></office:body></office:document-content>"
    )
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": f'<manifest:manifest xmlns:manifest="{urn}:manifest:1.0"/>',
        "content.xml": content,
    }
    path.write_bytes(zipped(parts))
    return path


def told(path, **options):
    """Return a source's case without its name, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        case = linectl.read(path, **options)
    return case.replace(name=None), "\n".join(str(warning.message) for warning in caught)


def read(path, **options):
    return told(path, **options)[0]


def refusal(path, **options):
    with pytest.raises(linectl.InputError) as error:
        read(path, **options)
    return str(error.value)


def train(case, name):
    return next(train for train in case.trains if train.id == name)
