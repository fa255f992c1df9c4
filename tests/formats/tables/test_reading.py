import re

import pytest

from linectl import HoldPin, LinkClosure, Position, Stop, Turnaround
from tests.support.data import LINES
from tests.support.sources import (
    CASE,
    STATIONS,
    TABLES,
    TIMETABLE,
    folder,
    read,
    refusal,
    tables,
    told,
    train,
    zipped,
)

HEADER = "train,station,arrival,departure\n"


def head(change):
    return lambda text: change(text.partition("\n")[0]) + "\n" + text.partition("\n")[2]


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def continental(text):
    return text.replace(",", ";").replace("7.5", "7,5")


SAVED = {
    "clean": str,
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last newline": str.rstrip,
    "semicolons, decimal commas": continental,
    "stated separator": lambda text: "sep=;\n" + continental(text),
    "quoted decimal comma": lambda text: text.replace("7.5", '"7,5"'),
    "tabs": lambda text: text.replace(",", "\t"),
    "all quoted": each_line(lambda line: '"' + line.replace(",", '","') + '"'),
    "spaces": lambda text: text.replace(",", " ,\u00a0"),
    "upper-case header": head(str.upper),
    "units in header": head(lambda line: line.replace("delay", "Delay (min)")),
    "other headers": head(lambda line: line.replace("train", "Train No.").replace("ival", ".")),
    "german": head(lambda line: line.replace("station", "Bahnhof").replace("train", "Zug")),
    "scheduled": head(lambda line: re.sub("(arrival|departure)", r"Scheduled \1", line)),
    "camel case": head(lambda line: line.replace("train", "TrainID").replace("val", "valTime")),
    "timedeltas": lambda text: re.sub(r"(08:\d\d)", r"0 days \1:00", text),
    "delays in words": lambda text: text.replace("101,7\n", "101,7 min late\n102,On time\n"),
    "title rows": lambda text: "Winter timetable, valley line\nValid from Monday,,\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n\n,,,\n"),
    "empty columns": each_line(lambda line: f",{line},,"),
    "columns reversed": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "remarks": head(lambda line: line + ",Notes"),
    "comment": lambda text: text + "# checked\n",
    "short hours": lambda text: text.replace("08:", "8:"),
    "dotted times": lambda text: text.replace("08:", "08."),
    "twelve hours": lambda text: re.sub(r"0(8:\d\d)", r"\1 AM", text),
    "with dates": lambda text: text.replace("08:", "2024-12-11 08:"),
    "fractions of a day": lambda text: re.sub(
        r"08:(\d\d)", lambda time: str((480 + int(time[1])) / 1440), text
    ),
    "dashes": lambda text: text.replace(",,", ",-,").replace(",\n", ",–\n"),
    "ids as floats": lambda text: re.sub(r"(?m)^(10\d)", r"\1.0", text),
}


@pytest.mark.parametrize("kind", SAVED)
def test_tables_as_people_save_them(tmp_path, kind):
    files = {name: SAVED[kind](text) for name, text in TABLES.items()}
    assert told(folder(tmp_path, files)) == (CASE, "")


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ("Mühlbach", "Carpanè")),
        ("cp1250", ("Žďár nad Sázavou", "Přibyslav")),
        ("cp1250", ("Łódź Fabryczna", "Koluszki Wąsk.")),
        ("cp1254", ("Eskişehir", "Söğütlüçeşme")),
        ("cp1251", ("Новосибирск", "Красноярск")),
    ],
)
def test_a_code_page_is_guessed_and_told(tmp_path, page, names):
    files = {
        name: text.replace("Mühlbach", names[0]).replace("Carpanè", names[1]).encode(page)
        for name, text in TABLES.items()
    }
    case, warnings = told(folder(tmp_path, files))
    assert case.line.ids[1:] == names
    assert f"stations.csv is not UTF-8, and was read as code page {page}" in warnings


LINES_OF = TIMETABLE.splitlines(keepends=True)
TYPED = {
    "names in other case": TIMETABLE.replace("Mühlbach", " MÜHLBACH").replace("Alba", "alba"),
    "train named once": re.sub(r"(?m)^10\d(,Müh|,Carpanè,08|,Alba,08)", r"\1", TIMETABLE),
    "sorted by station": HEADER + "".join(sorted(LINES_OF[1:], key=lambda r: r.split(",")[1])),
    "header repeated": "".join([*LINES_OF[:4], HEADER, *LINES_OF[4:]]),
    "a row an event": TIMETABLE.replace("08:12,08:14", "08:12,\n101,Mühlbach,,08:14"),
}


@pytest.mark.parametrize("kind", TYPED)
def test_timetables_as_people_type_them(tmp_path, kind):
    assert told(tables(tmp_path, timetable=TYPED[kind])) == (CASE, "")


def test_tables_are_found_in_a_zip_and_under_other_names(tmp_path):
    (tmp_path / "a.zip").write_bytes(zipped({f"line/{k}": v for k, v in TABLES.items()}))
    assert read(tmp_path / "a.zip") == CASE
    files = dict(zip(("Stations.CSV", "winter.csv", "Delay.txt"), TABLES.values(), strict=True))
    assert told(folder(tmp_path / "b", files)) == (CASE, "")


def test_what_is_passed_over_is_told(tmp_path):
    stations = STATIONS.replace("km", "km,altitude") + "Total,7,19.5\n"
    timetable = TIMETABLE + "Source: the operator\n"
    case, warnings = told(tables(tmp_path, stations=stations, timetable=timetable, fares="a,b\n"))
    assert case == CASE
    for part in 'column "altitude"', "row 5 was skipped as a total", "as a note", "ignored fares":
        assert part in warnings


def test_midnight(tmp_path):
    timetable = HEADER + "1,Alba,,23:50\n1,Carpanè,00:10,\n2,Carpanè,,00:15\n2,Alba,00:35,\n"
    closures = "station,next_station,from,until\nAlba,Mühlbach,23:58,00:02\n"
    case, warnings = told(tables(tmp_path, timetable=timetable, delays=None, closures=closures))
    assert [t.stops for t in case.trains] == [
        (Stop("Alba", None, "23:50"), Stop("Carpanè", "24:10")),
        (Stop("Carpanè", None, "24:15"), Stop("Alba", "24:35")),
    ]
    assert case.closures == (LinkClosure(("Alba", "Mühlbach"), start="23:58", until="24:02"),)
    assert "taken to run after midnight, at the end of the day: 2" in warnings


def test_an_early_train_of_a_whole_day_stays_early(tmp_path):
    rows = (f"{h},Alba,,{h}:00\n{h},Carpanè,{h}:20,\n" for h in range(5, 24))
    case = read(tables(tmp_path, timetable=HEADER + "".join(rows), delays=None))
    assert [route.entry // 3600 for route in case.routes] == list(range(5, 24))


def test_optional_columns_and_tables(tmp_path):
    path = tables(
        tmp_path,
        stations="station,tracks,double track\nAlba,3,yes\nMühlbach,2,no\nCarpanè,unlimited,\n",
        timetable="train,station,time,run,Dwell (min),tracks,not before\n"
        "101,Alba,08:05,5 min,,1|3,\n101,Mühlbach,08:12,-,2,,08:15\n101,Carpanè,08:20\n",
        trains="train,weight,station,departed\n101,2,Alba,8:09\n",
        delays=None,
        settings="setting,value\nHeadway,2 min\nnow,08:10\n",
        pins="pin,train,station,until\nHold,101,mühlbach,8:30\n",
    )
    case = read(path)
    assert case.trains[0].stops[:2] == (
        Stop("Alba", None, "08:05", run=300, tracks=["1", "3"]),
        Stop("Mühlbach", "08:12", "08:12", dwell=120, not_before="08:15"),
    )
    assert case.trains[0].position == Position("Alba", departed="08:09")
    assert (case.headway, case.now, case.trains[0].weight) == (120, 29_400, 2)
    assert case.double_track == (("Alba", "Mühlbach"),)
    assert case.pins == (HoldPin("101", "Mühlbach", "08:30"),)


SHUTTLE = HEADER + "7,Alba,,08:00\n7,Carpanè,08:15,08:18\n7,Mühlbach,08:24,08:44\n7,Carpanè,08:50\n"


def test_a_train_that_reverses_is_split(tmp_path):
    case, warnings = told(tables(tmp_path, timetable=SHUTTLE, delays="train,delay\n7,2\n"))
    assert [(t.id, t.delay) for t in case.trains] == [("7", 120), ("7/2", 0), ("7/3", 0)]
    assert case.trains[1].stops == (Stop("Carpanè", None, "08:18"), Stop("Mühlbach", "08:24"))
    assert case.turnarounds == (Turnaround("7", "7/2", 180), Turnaround("7/2", "7/3", 300))
    assert "7 becomes 7/2 at Carpanè" in warnings


def test_a_delay_at_a_station_finds_its_part_of_a_split_train(tmp_path):
    case = read(tables(tmp_path, timetable=SHUTTLE, delays=None), delays={"7@Carpanè": "4m"})
    assert train(case, "7/2").stops[0].not_before == 8 * 3600 + 22 * 60


def test_a_position_finds_its_part_of_a_split_train(tmp_path):
    trains = "train,station,departed\n7,Carpanè,08:19\n"
    case = read(tables(tmp_path, timetable=SHUTTLE, delays=None, trains=trains))
    assert [(t.id, bool(t.position)) for t in case.trains] == [("7/2", True), ("7/3", False)]


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        (
            *("timetable", "101,Mühlbach", "101,Mühlbach V."),
            'timetable.csv, row 3: train "101" calls at "Mühlbach V.", which is not in '
            'stations.csv. Did you mean "Mühlbach"?',
        ),
        ("timetable", "08:14", "08:74", "row 3: departure must be a clock time"),
        ("timetable", "08:20", "08:10", 'row 4: time runs backwards for train "101"'),
        ("timetable", "08:14", "20:44", "Is PM missing? On the next day, count on from 24:00"),
        ("timetable", "departure", "departur", 'unknown column "departur". Did you mean'),
        ("timetable", "departure", "arr", "two columns give arrival"),
        ("timetable", "102,Alba", "103,Alba", 'row 7: train "103" has only this stop'),
        ("timetable", "101,Carpanè", '101,"Carpanè', "row 4: a quotation mark is never closed"),
        ("timetable", TIMETABLE, HEADER, "timetable.csv yields no trains"),
        ("stations", "7.5", "7,5", 'row 3: "5" stands in a column with no header'),
        ("stations", "Alba,3", "Alba,0", "stations.csv, row 2: tracks must be at least 1"),
        ("stations", "Alba,3", "Alba,", "stations.csv, row 2: tracks is empty"),
        ("stations", "Carpanè", "Alba", 'row 4: station "Alba" is listed twice'),
        ("stations", "tracks", "loops", 'no column is headed "tracks"'),
        ("delays", "101", "111", 'delays.csv, row 2: train "111" is not in timetable.csv'),
        ("delays", "7\n", "7\n101,8\n", 'row 3: the delay of train "101" is given twice'),
        ("delays", "7", "7:00", "may be hours and minutes or minutes and seconds"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, table, old, new, message):
    text = TABLES[f"{table}.csv"].replace(old, new)
    assert message in refusal(tables(tmp_path, **{table: text}))


def test_files_that_are_no_case(tmp_path):
    assert "holds neither tables" in refusal(tmp_path)
    assert "the timetable is missing" in refusal(tables(tmp_path, timetable=None))
    assert "one table is not a case. Give the folder" in refusal(tmp_path / "line/stations.csv")
    assert "not a text file" in refusal(tables(tmp_path, timetable=bytes(range(256))))
    mixed = TIMETABLE.encode() + "103,Carpanè".encode("cp1252")
    assert "line 8: the file mixes UTF-8" in refusal(tables(tmp_path, timetable=mixed))
    assert "--realtime applies only to a GTFS feed" in refusal(tables(tmp_path), realtime="a.pb")
    assert "--route does not apply to tables" in refusal(tables(tmp_path), route="R1")


def test_the_valley_reads_without_a_warning():
    case, warnings = told(LINES / "valley")
    assert {t.id: t.delay for t in case.trains if t.delay} == {"101": 1020, "102": 180}
    assert not warnings


@pytest.mark.parametrize("prefix", ["valley-", "My line - "])
def test_sheets_exported_under_their_workbook_s_name(tmp_path, prefix):
    files = TABLES | {"settings.csv": "setting,value\nheadway,60\n"}
    path = folder(tmp_path / "line", {prefix + name: text for name, text in files.items()})
    assert told(path) == (CASE.replace(headway=60), "")


def test_stations_out_of_line_order_are_not_taken_for_reversing_trains(tmp_path):
    header, *rows = STATIONS.splitlines()
    message = refusal(tables(tmp_path, stations="\n".join([header, *sorted(rows)])))
    assert "stations.csv: list the stations in their order along the line" in message
    assert '"Mühlbach" is not listed between' in message


def test_a_row_for_each_stop_under_unknown_headers_is_not_taken_for_a_printed_table(tmp_path):
    timetable = TIMETABLE.replace(HEADER, "nr,place,in,out\n").replace("\n10", "\n080")
    message = refusal(tables(tmp_path, timetable=timetable, delays=""))
    assert "needs columns headed train, station, arrival and departure" in message


def test_too_many_trains_are_refused_at_the_first_one_too_many(tmp_path, monkeypatch):
    monkeypatch.setattr("linectl.formats.tables.timetable.MAX_TRAINS", 1)
    assert "row 5: there are more trains than the limit" in refusal(tables(tmp_path))
