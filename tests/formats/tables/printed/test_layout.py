import pytest

from linectl import Stop
from tests.support.sources import CASE, read, refusal, rows_of, tables, told, train, xlsx

UP = "Station,,101\nAlba,dep,08:05\nMühlbach,arr,08:12\n,dep,08:14\nCarpanè,arr,08:20\n"
DOWN = "Station,,102\nCarpanè,dep,08:06\nMühlbach,arr,08:12\n,dep,08:13\nAlba,arr,08:21\n"

LAYOUTS = {
    "one below the other": f"Alba to Carpanè\n{UP}\nCarpanè to Alba\n{DOWN}",
    "with no row between": UP + DOWN,
    "marks in the names": ",101\nAlba,8.05\nMühlbach arr.,8.12\nMühlbach (dep),8.14\nCarpanè,8.20\n"
    + "\n,102\nCarpanè d,8.06\nMühlbach a,8.12\nd,8.13\nAlba a,8.21\n",
    "no marks": (UP + DOWN).replace("dep", "").replace("arr", ""),
    "km and header rows": "km,Train,,101\n,Runs,,daily\n0,Alba,ab,08:05\n7.5,Mühlbach,an,08:12\n"
    + "7.5,Mühlbach,ab,08:14\n12,Carpanè,an,08:20\n"
    + "km,Train,,102\n12,Carpanè,ab,08:06\n7.5,Mühlbach,,08:12/08:13\n0,Alba,an,08:21\n",
    "read down and up": "101,Station,102\n08:05,Alba,08:21\n08:12,Mühlbach,08:13\n"
    + "08:14,Mühlbach,08:12\n08:20,Carpanè,08:06\n",
    "side by side": "".join(
        f"{up},,{down}\n" for up, down in zip(UP.splitlines(), DOWN.splitlines(), strict=True)
    ),
    "a column an event": "Station,101,,102,\n,arr,dep,arr,dep\nAlba,,08:05,08:21,\n"
    + "Mühlbach,08:12,08:14,08:12,08:13\nCarpanè,08:20,,,08:06\n",
}


@pytest.mark.parametrize("kind", LAYOUTS)
def test_layouts(tmp_path, kind):
    assert told(tables(tmp_path, timetable=LAYOUTS[kind])) == (CASE, "")


def test_a_file_or_a_sheet_for_each_direction(tmp_path):
    assert read(tables(tmp_path, timetable=None, timetable_a=UP, timetable_b=DOWN)) == CASE
    sheets = {"Stations": "station,tracks\nAlba,3\nMühlbach,2\nCarpanè,2", "Up": UP, "Down": DOWN}
    book = xlsx(tmp_path / "a.xlsx", {name: rows_of(text) for name, text in sheets.items()})
    assert read(book, delays={"101": "7"}).trains == CASE.trains


def test_passing_short_workings_and_midnight(tmp_path):
    timetable = "Train,1201,1203,1205\nAlba,22:00,...,23:50\nMühlbach,|,23:00,23:58\n"
    timetable += "Carpanè,22:12,23:06,00:04\n"
    case = read(tables(tmp_path, timetable=timetable, delays=None))
    assert train(case, "1201").stops == (Stop("Alba", None, "22:00"), Stop("Carpanè", "22:12"))
    assert train(case, "1203").stops[0] == Stop("Mühlbach", None, "23:00")
    assert train(case, "1205").stops[1:] == (
        Stop("Mühlbach", "23:58", "23:58"),
        Stop("Carpanè", "24:04"),
    )


@pytest.mark.parametrize(
    ("timetable", "message"),
    [
        (UP.replace("Mühlbach", "Mülbach") + DOWN, 'row 3: station "Mülbach" is not in stations'),
        (UP.replace("08:14", "08:1x") + DOWN, 'row 4, train "101": departure must be a clock'),
        (UP + DOWN.replace("102", "101"), 'train "101" is listed twice'),
        (",1\nX,8:00\nY,8:05\n", "its rows do not name the stations of stations.csv"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, timetable, message):
    assert message in refusal(tables(tmp_path, timetable=timetable))
