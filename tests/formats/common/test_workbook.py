import datetime as dt
import zipfile

import pytest

from tests.support.sources import (
    CASE,
    TABLES,
    ods,
    read,
    refusal,
    rows_of,
    tables,
    told,
    xlsx,
    zipped,
)


def sheets(cell=str):
    return {
        name[:-4].title(): [list(map(cell, row)) for row in rows_of(text)]
        for name, text in TABLES.items()
    }


def typed_cell(time):
    def cell(text):
        if ":" in text:
            return time(dt.time.fromisoformat(text))
        return float(text) if text[:1].isdigit() else text

    return cell


CELLS = {
    "text": str,
    "time cells": typed_cell(lambda time: time),
    "dated cells": typed_cell(lambda time: dt.datetime.combine(dt.date(2024, 12, 11), time)),
    "duration cells": typed_cell(lambda time: dt.timedelta(hours=8, minutes=time.minute)),
    "lost format": typed_cell(lambda time: (480 + time.minute) / 1440),
    "decimal numbers": typed_cell(lambda time: 8 + time.minute / 100),
}


@pytest.mark.parametrize("kind", CELLS)
def test_xlsx(tmp_path, kind):
    assert told(xlsx(tmp_path / "any name", sheets(CELLS[kind]))) == (CASE, "")


def test_ods_with_time_cells(tmp_path):
    def cell(text):
        value = f'office:time-value="PT{text[:2]}H{text[3:]}M00S"'
        return f'<table:table-cell office:value-type="time" {value}/>' if ":" in text else text

    assert told(ods(tmp_path / "line.ods", sheets(cell))) == (CASE, "")


def test_six_o_clock_among_cells_that_lost_their_format(tmp_path):
    book = sheets(CELLS["lost format"])
    book["Timetable"][1][3] = 0.25
    assert read(xlsx(tmp_path / "a.xlsx", book)).trains[0].stops[0].departure == 6 * 3600


def test_a_workbook_for_one_table_in_a_folder(tmp_path):
    path = tables(tmp_path, timetable=None)
    xlsx(path / "timetable.xlsx", {"Sheet1": sheets()["Timetable"], "Sheet2": []})
    assert told(path) == (CASE, "")


@pytest.mark.parametrize("cell", ["#REF!", "=D2+7/1440"])
def test_an_error_or_a_formula_with_no_value_is_not_an_empty_cell(tmp_path, cell):
    book = sheets()
    book["Timetable"][2][2] = cell
    message = refusal(xlsx(tmp_path / "a.xlsx", book))
    assert 'sheet "Timetable", row 3: arrival must be a clock time' in message
    assert cell in message


def rewritten(path, changes):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    path.write_bytes(zipped(parts | {k: change(parts.get(k, "")) for k, change in changes.items()}))
    return path


SHEET = "xl/worksheets/sheet1.xml"


def with_rows(rows):
    return lambda part: part.replace("</sheetData>", f"{rows}</sheetData>")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({SHEET: lambda part: part + " " * 20_000_000}, "refused as a zip bomb"),
        ({SHEET: lambda part: '<!DOCTYPE a [<!ENTITY b "c">]>' + part}, "declares entities"),
        ({SHEET: with_rows('<row><c r="XFD1048576"><v>1</v></c></row>')}, "Delete stray cells"),
        (
            {
                "xl/sharedStrings.xml": lambda _: f"<sst><si><t>{'a' * 1_000_000}</t></si></sst>",
                SHEET: with_rows('<row><c t="s"><v>0</v></c></row>' * 1000),
            },
            "its repeated text grows",
        ),
        ({SHEET: lambda part: part[:-200]}, "not a workbook that can be read"),
    ],
)
def test_bombs_and_damage(tmp_path, changes, message):
    assert message in refusal(rewritten(xlsx(tmp_path / "a.xlsx", sheets()), changes))


def test_ods_bombs(tmp_path):
    repeated = ' table:number-rows-repeated="1000000"'
    assert "cells span" in refusal(ods(tmp_path / "a.ods", {"a": [["x"] * 50]}, repeated))
    assert "repeated text" in refusal(ods(tmp_path / "a.ods", {"a": [["x" * 5000]]}, repeated))


def test_a_zip_cut_short(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", sheets())
    path.write_bytes(path.read_bytes()[:900])
    assert "the zip is damaged or cut short" in refusal(path)
