"""Printed timetables as people type them. The line and its trains are invented."""

from contextlib import suppress

import pytest
from hypothesis import given, strategies

import linectl
from tests.support.damage import damaged
from tests.support.data import DATA, needs_data
from tests.support.published_times import ids, times
from tests.support.sources import folder, read, refusal, rows_of, told, train, xlsx

STATIONS = "station,tracks\nAsh,2\nBirch,1\nCorve,2\nDun,2\n"


def line(tmp_path, timetable, **more):
    files = {"stations": STATIONS, "timetable": timetable, **more}
    return folder(tmp_path / "line", {f"{name}.csv": text for name, text in files.items()})


def runs(header, *columns):
    """Return a table with a column for each text of times at Ash, Birch and Dun."""
    cells = zip(("Ash", "Birch", "Dun"), *(column.split() for column in columns), strict=True)
    return header + "\n" + "".join(",".join(row) + "\n" for row in cells)


def starts(case):
    return [linectl.model.clock(train.stops[0].departure)[:5] for train in case.trains]


def test_a_row_of_am_and_pm(tmp_path):
    columns = "11.55 11.59 12.08", "12.55 1.04 1.10", "5.35 5.40 5.55", "11.50 11.58 12.06"
    case, warnings = told(line(tmp_path, runs("Train,1,3,5,7\n,a.m.,noon,PM,pm", *columns)))
    assert starts(case) == ["11:55", "12:55", "17:35", "23:50"]
    assert times(case, "1") == "Ash /11:55, Birch 11:59/11:59, Dun 12:08/"
    assert times(case, "3") == "Ash /12:55, Birch 13:04/13:04, Dun 13:10/"
    assert times(case, "7").endswith("Dun 24:06/")
    assert "am or pm" not in warnings


@pytest.mark.parametrize("header", ["Train,1,3,5\n,am,,", "Train,1,3,5\n,,pm,", "Train,1,3,5"])
def test_a_train_with_no_am_or_pm_is_placed_by_its_neighbours(tmp_path, header):
    table = runs(header, "1035 1040 1055", "135 140 155", "735 740 755")
    case, warnings = told(line(tmp_path, table))
    assert starts(case) == ["10:35", "13:35", "19:35"]
    assert "am or pm was taken from the order of the trains" in warnings


def test_am_and_pm_in_a_cell_or_among_the_stations(tmp_path):
    case = read(line(tmp_path, "Train,1,2\nAsh,1:35 pm,3.05\n,,pm\nBirch,1:40,2.59\nDun,1:55,2.50"))
    assert times(case, "1") == "Ash /13:35, Birch 13:40/13:40, Dun 13:55/"
    assert times(case, "2") == "Dun /14:50, Birch 14:59/14:59, Ash 15:05/"


def test_the_24_hour_clock_stays_as_it_is(tmp_path):
    table = runs("Train,1,3", "09:35 09:40 09:55", "03:35 03:40 03:55")
    assert starts(read(line(tmp_path, table))) == ["09:35", "03:35"]


def test_times_that_lost_their_leading_zeros(tmp_path):
    table = "Train,101,103\nAsh,835,2355\nBirch,840,2359\n,842,1\nDun,855,12\n"
    sheets = {"stations": rows_of(STATIONS)}
    sheets["timetable"] = [[int(c) if c.isdigit() else c for c in row] for row in rows_of(table)]
    for path in line(tmp_path, table), xlsx(tmp_path / "a.xlsx", sheets):
        assert times(read(path), "101") == "Ash /08:35, Birch 08:40/08:42, Dun 08:55/"
        assert times(read(path), "103") == "Ash /23:55, Birch 23:59/24:01, Dun 24:12/"
    long = "train,station,time\n1,Ash,835\n1,Dun,8:55x\n"
    assert times(read(line(tmp_path, long)), "1") == "Ash /08:35, Dun 08:55/"


THREE = "09:35 09:40 09:55", "10:35 10:40 10:55", "11:35 11:40 11:55"
DAYS = {
    "codes": runs("Train,1,3,5\nDays,SX,SO,", *THREE),
    "unlabelled": runs("Train,1,3,5\n,Mon-Fri,Saturdays only,daily", *THREE),
    "digits": runs("Train,1,3,5\nRuns,1-5,0000010,1234567", *THREE),
    "letters": runs("Train,1,3,5\nDays,MTWTF--,-----S-,MoSaSuWe", *THREE),
    "circles": runs("Train,1,3,5\n,①-⑤,⑥,①③⑥⑦", *THREE),
    "places": runs("Train,1,3,5\nDays,12345--,NNNNNYN,Ex. Sun.", *THREE),
    "with the number": runs("Train,1 SX,3 (SO),5", *THREE),
    "below": runs("Train,1,3,5", *THREE) + "Notes,SX,SO,\n",
    "a legend": runs("Train,1,3,5\n,†,A,", *THREE) + "\n†,Not Saturdays\nA = Saturdays only\n",
    "banners": runs(",Mondays to Fridays,Saturdays,Daily\nTrain,1,3,5", *THREE),
    "titles": runs("Ash to Dun, Mo-Fr\nTrain,1", THREE[0]).replace(", Mo", ": Mo")
    + runs("\nSaturdays\nTrain,3", THREE[1])
    + runs("\nDaily\nTrain,5", THREE[2]),
}


@pytest.mark.parametrize("kind", DAYS)
def test_days(tmp_path, kind):
    path = line(tmp_path, DAYS[kind])
    assert ids(read(path, day="Saturday")) == ["3", "5"]
    assert ids(read(path, date="2025-01-08")) == ["1", "5"]
    case, warnings = told(path)
    assert ids(case) == ["1", "5"]
    assert "not running on Monday: 3. Choose another day" in warnings


def test_a_sheet_for_each_day_may_repeat_a_number(tmp_path):
    more = {"timetable-sundays": runs("Train,1", THREE[1]), "delays": "train,delay\n3,5\n"}
    path = line(tmp_path, runs("Mon-Sat\nTrain,1,3", THREE[0], THREE[2]), **more)
    assert starts(read(path, day="mon")) == ["09:35", "11:35"]
    case, warnings = told(path, day="sun")
    assert (ids(case), starts(case)) == (["1"], ["10:35"])
    assert 'delays.csv, row 2 (train "3")' in warnings


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (runs("Train,1\nDays,†", THREE[0]), 'not known, and bar no day: "†" in column 2'),
        (runs("Train,1\nTraction,Steam", THREE[0]), 'notes: row 2 ("Traction")'),
        (runs("Train,1", THREE[0]).replace("Dun", "Platform,2\nDun"), 'row 4 ("Platform")'),
        (runs("Train,1", THREE[0]).replace("Dun", ",Change\nDun"), 'row 4 ("Change")'),
        (runs("Train,1", THREE[0]) + "\nNo service at Easter", 'row 6 ("No service at Easter")'),
        (runs("Train,1", THREE[0]) + "# London,12:00", 'row 5 ("# London")'),
        (runs("Train,1,", THREE[0], "cafe - toilets"), 'notes: column 3 ("cafe")'),
        (runs("Train,1,3", THREE[0], "... ... ..."), 'no times: "3" in column 3'),
        (runs("Train,,1", "0 2.5 7", THREE[0]), "skipped as distances: column 2"),
        (",,1\n1.20,Ash,09:35\n2.50,Birch,09:40\n7.25,Dun,09:55", "as distances: column 1"),
        (runs("Train,Minutes,1", "0 5 15", THREE[0]), 'notes: column 2 ("Minutes")'),
        (runs("Train,1,", THREE[0], "every 30 minutes"), "not of one series: column 3"),
        (runs("Train,1,Seats", THREE[0], "420 515 640"), 'notes: column 3 ("Seats")'),
        (runs("Train,1,Single fare", THREE[0], "1.20 1.30 1.40"), 'column 3 ("Single fare")'),
        (runs("Train,1\nConnection from Elm,07:10", THREE[0]), 'row 2 ("Connection from Elm")'),
        (runs("Train,1", THREE[0]) + "Total time,0:20", 'notes: row 5 ("Total time")'),
        (runs("Train,1,3\n,,🚌", *THREE[:2]), "buses: column 3"),
        (runs("Train,1,3", *THREE[:2]) + "Notes,,Bus", "buses: column 3"),
        (runs("Train,1,3\nNotes,,B", *THREE[:2]) + "B = Replacement bus", "buses: column 3"),
        (runs("Train,1\n,A", THREE[0]) + "A bus connects", 'row 6 ("A bus connects")'),
        (runs("Train,1\n,Rail replacement buses run at Easter", THREE[0]), "notes: row 2"),
        (runs("Train,1,Bus", *THREE[:2]), 'buses: column 3 ("Bus")'),
        (runs("Train,1\n,A", THREE[0]) + "A,Runs on schooldays", 'row 2 ("A"), row 6 ("A")'),
    ],
)
def test_nothing_is_dropped_in_silence(tmp_path, table, warning):
    case, warnings = told(line(tmp_path, table))
    assert (ids(case), times(case, "1")) == (["1"], "Ash /09:35, Birch 09:40/09:40, Dun 09:55/")
    assert warning in warnings


@pytest.mark.parametrize(
    "cell", ["x09:40", "09:40x", "09:40*", "09:40 R", "(09:40)", "9 40", "9s40", "9:.40", "09:40¹"]
)
def test_a_mark_on_a_time(tmp_path, cell):
    case, warnings = told(line(tmp_path, f"Train,1\nAsh,09:35\nBirch*,{cell}\nDun,09:55\n"))
    assert times(case, "1") == "Ash /09:35, Birch 09:40/09:40, Dun 09:55/"
    assert f'"{cell}" in row 3 is 09:40' in warnings


def test_half_minutes_passes_and_request_stops(tmp_path):
    columns = "9:35 9:40½ 9:55", "10:35 10/40 10:55", "11:35 R 11:55", "13:35 13:40/42 13:55"
    case, warnings = told(line(tmp_path, runs("Train,1,3,5,7", *columns)))
    half, passing, request, both = (each.stops[1] for each in case.trains)
    assert half.departure == 9 * 3600 + 40 * 60 + 30
    assert (passing.passes, passing.arrival) == (True, 10 * 3600 + 40 * 60)
    assert (request.station, request.passes, request.arrival) == ("Birch", False, None)
    assert both.departure - both.arrival == 120
    assert "request stops were taken as calls with no time: row 3" in warnings


@pytest.mark.parametrize("dwell", ["00:01:00", "1", "60", "1:00", "0:01", "1 min"])
def test_a_dwell_column(tmp_path, dwell):
    table = "Station,1,,,2,,\n,A,D,Dwell,A,D,Dwell\nAsh,,09:35,0,13:55,,0\n"
    table += f"Birch,09:40,09:42,{dwell},13:46,,0\nCorve,09:46,,{dwell},13:40,,0\n"
    case = read(line(tmp_path, table + "Dun,09:55,,0,,13:35,0\n"))
    assert times(case, "1") == "Ash /09:35, Birch 09:40/09:42, Corve 09:46/09:47, Dun 09:55/"
    assert [stop.dwell for stop in train(case, "1").stops] == [None, 60, 60, None]
    assert [stop.passes for stop in train(case, "2").stops] == [False, True, True, False]


@pytest.mark.parametrize("header", ["Station,Dwell,1,3", "Station,1,Dwell,3,Dwell"])
def test_a_dwell_column_beside_departures(tmp_path, header):
    columns = {"Dwell": "- 2 -", "1": THREE[0], "3": THREE[1]}
    case = read(line(tmp_path, runs(header, *(columns[key] for key in header.split(",")[1:]))))
    assert times(case, "1") == "Ash /09:35, Birch 09:38/09:40, Dun 09:55/"
    assert times(case, "3") == "Ash /10:35, Birch 10:38/10:40, Dun 10:55/"


def test_tables_with_no_headers_are_parted_by_an_empty_row(tmp_path):
    table = "Ash,9:35\nDun,9:55\n\nDun,11:35\nAsh,11:55\n"
    assert ids(read(line(tmp_path, table))) == ["09:35", "11:35"]


ONE = "Local 1,,\nStation,Arrival time,Departure time\nAsh,,09:35\nBirch,09:40,09:41\nDun,09:55,\n"
OTHER = "Local 2,,\nStation,Arrival,Departure\nDun,,13:35\nBirch,13:40,13:41\nAsh,13:55,\n"
BLOCKS = {
    "below": ONE + "\n" + OTHER,
    "beside": "".join(
        f"{a},,{b}\n" for a, b in zip(ONE.split("\n"), OTHER.split("\n"), strict=True)
    ),
    "labelled": (ONE + OTHER).replace("Local", "Train,Local"),
    "events in the names": "Station,Local 1 arr,Local 1 dep,Local 2 arr,Local 2 dep\n"
    "Ash,,09:35,13:55,\nBirch,09:40,09:41,13:40,13:41\nDun,09:55,,,13:35\n",
    "stations across": "Train,Ash,Birch arr,Birch dep,Dun\nLocal 1,09:35,09:40,09:41,09:55\n"
    "\nLocal 2,13:55,13:40/13:41,,13:35\n",
}


@pytest.mark.parametrize("stations", [STATIONS, None])
@pytest.mark.parametrize("kind", BLOCKS)
def test_a_block_for_each_train(tmp_path, kind, stations):
    case = read(line(tmp_path, BLOCKS[kind], stations=stations))
    assert ids(case) == ["Local 1", "Local 2"]
    assert times(case, "Local 1") == "Ash /09:35, Birch 09:40/09:41, Dun 09:55/"
    assert times(case, "Local 2") == "Dun /13:35, Birch 13:40/13:41, Ash 13:55/"


@pytest.mark.parametrize(
    "header", ["", "Station,,,", ",Steam,Diesel,Steam", "Line,R1,R1,R2", ",am,am,am"]
)
def test_trains_with_no_numbers_are_named_by_their_first_time(tmp_path, header):
    case, warnings = told(line(tmp_path, runs(header, *THREE[:2], "10:55 10:45 10:35")))
    assert ids(case) == ["09:35", "10:35 Ash", "10:35 Dun"]
    assert "named 3 trains with no number by the first time" in warnings


def test_a_timetable_alone_gives_its_line_and_its_distances(tmp_path):
    table = "Miles,Down,,1\n0,Ash,dep,935\n1,Birch,,\n2½,Corve,,945\n4.5,Dun,arr,955\n\n"
    table += "Miles,Up,,2\n0,Dun,dep,1035\n3.5,Birch,,1045\n4.5,Ash,arr,1050\n"
    (tmp_path / "a.csv").write_text(table, encoding="utf-8")
    case = read(tmp_path / "a.csv")
    assert case.line.ids == ("Ash", "Birch", "Corve", "Dun")
    assert [station.km for station in case.stations] == [0, 1.609, 4.023, 7.242]
    (tmp_path / "tracks.csv").write_text("station,tracks\nCorve,3\n")
    assert read(tmp_path / "a.csv", stations=tmp_path / "tracks.csv").stations[2].tracks == 3


def test_two_branches_are_not_strung_together(tmp_path):
    table = runs("Train,1", THREE[0]) + runs("\nTrain,3", THREE[1]).replace("Dun", "Elm")
    case = read(line(tmp_path, table, stations=None), between=["Ash", "Elm"])
    assert case.line.ids == ("Ash", "Birch", "Elm")


MEET = "Train,,1\nAsh,dep,09:30\nBirch,dep,09:35\nCorve,dep,09:50\nDun,arr,09:57\n\n"
MEET += "Train,,2\nDun,dep,09:38\nCorve,dep,09:46\nBirch,dep,09:52\nAsh,arr,09:57\n"


def test_a_lone_departure_leaves_the_arrival_open(tmp_path):
    case = read(line(tmp_path, MEET))
    assert (case.double_track, case.line.blocks) == ((), [1, 1, 1])
    assert linectl.solve(case, threads=1).cost == 0


def test_a_conflict_between_stated_times_stays(tmp_path):
    stated = MEET.replace("dep,09:35", ",09:35/09:35").replace("dep,09:50", ",09:50/09:50")
    stated = stated.replace("dep,09:46", ",09:46/09:46").replace("dep,09:52", ",09:52/09:52")
    assert linectl.solve(read(line(tmp_path, stated)), threads=1).cost > 0


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (runs("Train,1,1", *THREE[:2]), 'column 3: train "1" is listed twice; see timetable.csv, '),
        (runs("Train,1", "935 940 955").replace("Birch", "Zed"), 'row 3: station "Zed" is not in'),
        (runs("Train,1", THREE[0]) + "London,12:00", "put # before its name"),
        (runs("Train,1", "09:35 #N/A 09:55"), 'row 3, train "1": a time must be a clock time'),
        (runs("", "935 975 1055"), "row 3, column 2: a time must be a clock time"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, table, message):
    assert message in refusal(line(tmp_path, table))


@given(
    strategies.sampled_from([*DAYS.values(), *BLOCKS.values(), MEET]), strategies.integers(0, 2**32)
)
def test_a_damaged_table_is_read_or_refused(tmp_path, table, seed):
    path = line(tmp_path, damaged(table.encode(), seed))
    with suppress(linectl.InputError):
        assert read(path / "timetable.csv" if seed % 2 else path).trains


@needs_data
def test_real_sheets():
    hayling = {day: read(DATA / "sheets/hayling.csv", day=day) for day in ("wed", "sat", "sun")}
    assert [len(case.trains) for case in hayling.values()] == [28, 30, 18]
    assert times(hayling["sat"], "14:57").endswith("Langston 15:06/15:06, Havant 15:10/")
    assert times(hayling["wed"], "11:55").endswith("Havant 12:08/")
    paimpol = read(DATA / "sheets/paimpol.xlsx")
    assert (len(paimpol.trains), len(paimpol.stations)) == (8, 10)
    assert times(paimpol, "All stops 2").startswith("Paimpol /06:57:47, Lancerf 07:07/07:09")
    milano = read(DATA / "sheets/milano.xlsx")
    assert len(milano.trains) == 9
    assert "Chiari 07:25/07:26" in times(milano, "REG_10718_Brsc_MilGrecPi")
    assert times(milano, "REG_10802_Brgm_MilPG").startswith("TreviglioOvest /07:37")


@pytest.mark.parametrize("marks", ["A,P", "morn,aft", "Morning,Evening", "matin,soir", "午前,午後"])
def test_other_words_for_am_and_pm(tmp_path, marks):
    table = runs(f"Train,1,3\n,{marks}", "735 745 755", "835 845 855")
    assert starts(read(line(tmp_path, table))) == ["07:35", "20:35"]


def test_am_and_pm_below_the_times(tmp_path):
    table = runs("Train,1,3", "735 745 755", "835 845 855") + ",am,pm\n"
    assert starts(read(line(tmp_path, table))) == ["07:35", "20:35"]


def test_noon_and_midnight_are_times(tmp_path):
    case = read(line(tmp_path, runs("Train,1,3", "11:50 noon 12:10", "23:50 Midnight 00:10")))
    assert [each.stops[1].departure for each in case.trains] == [43_200, 86_400]


@pytest.mark.parametrize("form", ["{} {}", "{}{}.0"])
def test_a_timetable_alone_with_no_colon_in_it(tmp_path, form):
    table = f"Train,1\nAsh,{form.format(9, 35)}\nDun,{form.format(10, '05')}\n"
    assert times(read(line(tmp_path, table, stations=None)), "1") == "Ash /09:35, Dun 10:05/"


def test_figures_among_times_of_the_same_form_are_told(tmp_path):
    _, warnings = told(line(tmp_path, runs("Train,Seats,1", "420 515 640", "935 940 955")))
    assert 'very slow train (if it is none, head it with #): column 2 ("Seats")' in warnings
    assert ids(read(line(tmp_path, runs("Train,#Seats,1", "420 515 640", "935 940 955")))) == ["1"]


def test_a_block_with_one_column_of_times_is_named_by_its_title(tmp_path):
    table = runs("Local 1\nStation,Time", THREE[0]) + runs("\nLocal 3\nStation,Time", THREE[1])
    assert ids(read(line(tmp_path, table))) == ["Local 1", "Local 3"]


def test_a_tab_in_one_cell_is_no_separator(tmp_path):
    assert ids(read(line(tmp_path, runs("Train\tNo,1,3", *THREE[:2])))) == ["1", "3"]
