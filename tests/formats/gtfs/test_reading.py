import random
import re

import pytest

import linectl
from linectl import Stop, Turnaround
from linectl.formats.gtfs import feed as feed_module
from tests.support.data import DATA, needs_data
from tests.support.feeds import DAY, DOWN, STOPS, TRIPS, UP, feed, feed_files
from tests.support.sources import folder, read, refusal, told, train, zipped


def ids(case):
    return sorted(train.id for train in case.trains)


def tracks(case):
    return {station.id: station.tracks for station in case.stations}


def passed(station, **more):
    return Stop(station, passes=True, estimated=True, **more)


def stations_file(tmp_path, text):
    (tmp_path / "tracks.csv").write_text(text)
    return tmp_path / "tracks.csv"


def test_a_line_with_its_loop_inferred_from_the_meet(tmp_path):
    case, warnings = told(feed(tmp_path), date=DAY)
    assert tracks(case) == {"A": 2, "B": 1, "C": 2, "D": 1, "E": 2}
    assert train(case, "up").stops == (
        Stop("A", None, "08:00"),
        Stop("B", "08:05", "08:05"),
        Stop("C", "08:10", "08:12"),
        Stop("D", "08:17", "08:17"),
        Stop("E", "08:22"),
    )
    assert "inferred from the scheduled meets: A 2, C 2, E 2" in warnings
    assert "cannot run" not in warnings


def shuffled(text):
    header, *rows = text.splitlines(keepends=True)
    return header + "".join(random.Random(1).sample(rows, len(rows)))


def each_line(change):
    return lambda text: "".join(change(line.split(",")) + "\n" for line in text.splitlines())


SAVED = {
    "mark and crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "semicolons": lambda text: text.replace(",", ";"),
    "spaces": lambda text: text.replace(",", " , "),
    "quoted": each_line(lambda row: ",".join(f'"{value}"' for value in row)),
    "columns reversed": each_line(lambda row: ",".join(row[::-1])),
    "rows shuffled": shuffled,
    "empty rows": lambda text: text.replace("\n", "\n\n"),
    "no last newline": str.rstrip,
    "short hours": lambda text: text.replace(",08:", ",8:"),
    "title and capitals": lambda text: "Export\n" + text[:7].upper() + text[7:],
}


@pytest.mark.parametrize("kind", SAVED)
def test_feeds_as_people_save_them(tmp_path, monkeypatch, kind):
    clean = read(feed(tmp_path), date=DAY)
    monkeypatch.setattr(feed_module, "_BLOCK", 256)  # so that rows straddle blocks
    files = feed_files({"road bus": UP, **TRIPS, "later r1 never": UP})
    path = tmp_path / "feed.zip"
    path.write_bytes(zipped({f"gtfs/{name}": SAVED[kind](text) for name, text in files.items()}))
    assert read(path, date=DAY.replace("-", "")) == clean


def test_numbers_that_an_export_made_floats(tmp_path):
    files = feed_files(TRIPS | {"fast": "a 09:00, c ~09:08, e 09:16"})
    clean = read(folder(tmp_path, files), date=DAY)
    floats = {name: re.sub(r"(,\d\d?)(?=[,\n])", r"\1.0", text) for name, text in files.items()}
    assert read(folder(tmp_path, floats), date=DAY) == clean


def test_a_trip_without_stop_times_is_told(tmp_path):
    files = feed_files()
    files["stop_times.txt"] = files["stop_times.txt"].replace("up,", "UP,")
    assert "under two rows in stop_times.txt: up" in told(folder(tmp_path, files), date=DAY)[1]


def test_both_calendars(tmp_path):
    dates = "service_id,date,exception_type\nweek,20241225,2\nfeast,20241225,1\n"
    path = feed(tmp_path, TRIPS | {"extra r1 feast": UP}, calendar_dates=dates)
    assert ids(read(path, date=DAY)) == ["down", "up"]
    assert ids(read(path, date="2024-12-25")) == ["extra"]
    (path / "calendar.txt").unlink()
    assert ids(read(path, date="2024-12-25")) == ["extra"]


@pytest.mark.parametrize("date", ["2024-12-14", "2026-01-01", "0001-01-01", "9999-12-31", None])
def test_no_trains_names_the_dates_covered(tmp_path, date):
    assert "The feed covers 2024-12-01 to 2024-12-31" in refusal(feed(tmp_path), date=date)


NIGHT = {"night": "a 23:50, b 23:55, c 24:00, d 24:05, e 24:10", "down": DOWN}


def test_yesterday_s_train_still_runs(tmp_path):
    case = read(feed(tmp_path, NIGHT), date=DAY)
    assert train(case, "night").stops[-1].arrival == 87_000
    assert train(case, "night/2024-12-10").stops[-1].arrival == 600
    assert ids(read(feed(tmp_path, NIGHT), date="2024-12-09")) == ["down", "night"]  # a Monday
    running = train(read(feed(tmp_path, NIGHT), date=DAY, now="00:02"), "night/2024-12-10")
    assert running.position == linectl.Position("C", departed=0)


def test_the_night_on_which_the_clocks_change(tmp_path):
    # Sunday's times count from noon less twelve hours, which is 01:00 summer time.
    dates = "service_id,date,exception_type\nweek,20241026,1\n"
    path = feed(tmp_path, {"night": "a 25:10, b 25:20"}, calendar_dates=dates)
    assert read(path, date="2024-10-27").trains[0].stops[0].departure == 600


def test_frequencies(tmp_path):
    repeats = "trip_id,start_time,end_time,headway_secs\nup,06:00:00,07:00:00,1800\n"
    case = read(feed(tmp_path, frequencies=repeats), date=DAY)
    assert ids(case) == ["down", "up/06:00", "up/06:30"]
    assert train(case, "up/06:30").stops[-1].arrival == 6 * 3600 + 52 * 60
    endless = repeats.replace("1800", "1").replace("07:", "9999:")
    assert "more trains than the limit" in refusal(feed(tmp_path, frequencies=endless), date=DAY)


@pytest.mark.parametrize(
    "calls", ["a 09:00, e 09:16", "a 09:00, b, c, d, e 09:16", "a 09:00, c ~09:08, e 09:16"]
)
def test_estimates_hold_nothing_and_cost_nothing(tmp_path, calls):
    path = feed(tmp_path, TRIPS | {"fast": calls})
    fast = train(read(path, date=DAY), "fast")
    inner = [stop.replace(passes=False) for stop in fast.stops[1:4]]
    assert inner == [Stop(station, run=240, estimated=True) for station in "BCD"]
    assert fast.stops[1].passes == (", b," not in calls)
    assert linectl.solve(read(path, date=DAY, delays={"fast": 60}), "fcfs").cost == 60


def test_an_estimate_gives_way_to_a_scheduled_meet(tmp_path):
    # At an even pace the express would pass C at 08:12:30, after "down" has left it at 08:12.
    trips = {"up": UP.replace("08:", "06:"), "down": DOWN, "fast": "a 08:02, e 08:23"}
    case, warnings = told(feed(tmp_path, trips), date=DAY)
    assert [stop.run for stop in train(case, "fast").stops] == [300, 300, 330, 330, None]
    assert "cannot run" not in warnings
    assert linectl.solve(case, "fcfs").cost == 0


def test_a_timetable_that_cannot_run_on_the_tracks_is_reported(tmp_path):
    file = stations_file(tmp_path, "station,tracks\nA,2\nB,1\nC,1\nD,1\nE,2\n")
    _, warnings = told(feed(tmp_path), date=DAY, stations=file)
    assert "the undisturbed timetable cannot run on these tracks, with 1 conflict" in warnings
    assert "tracks of C from 08:10:00" in warnings


NETWORK = {
    "up": UP,
    "down r2": DOWN,
    "road bus": "a 08:01, x 08:30, e 09:00",
    "instead sev": UP,
    "branch r3": "y 10:00, x 10:05, c 10:10, b 10:15, a 10:20",
    "express r3": "a 11:00, y 11:16",
    "shuttle r3": "c 12:00, x 12:05",
}


def test_a_network_needs_a_choice(tmp_path):
    message = refusal(feed(tmp_path, NETWORK), date=DAY)
    assert "Pick a line with --between A B or --route. The routes are r1 (Main)" in message


@pytest.mark.parametrize("route", ["main", ["r1", "r2"], "r1,r2"])
def test_a_line_split_over_routes_without_its_buses(tmp_path, route):
    case, warnings = told(feed(tmp_path, NETWORK), date=DAY, route=route)
    assert (ids(case), case.line.ids) == (["down", "up"], tuple("ABCDE"))
    assert "left out 2 trains of other routes on this line: r3 (Branch)" in warnings


def test_other_routes_meets_still_show_the_loops(tmp_path):
    case = read(feed(tmp_path, NETWORK), date=DAY, route="r1")
    assert (ids(case), tracks(case)["C"]) == (["up"], 2)


def test_between_takes_every_train_as_far_as_it_is_on_the_line(tmp_path):
    case = read(feed(tmp_path, NETWORK), date=DAY, between=("e", "A"))
    assert (ids(case), case.line.ids) == (["branch", "down", "express", "up"], tuple("EDCBA"))
    assert train(case, "branch").stops[0] == Stop("C", "10:10", "10:10")
    assert train(case, "express").stops[1:] == (passed("B", run=240), passed("C"))


def test_a_trip_that_reverses(tmp_path):
    case = read(feed(tmp_path, {"t": "a 08:00, b 08:05, c1 08:10, c2 08:14, b 08:19"}), date=DAY)
    assert case.turnarounds == (Turnaround("t", "t/2", 240),)


def test_a_trip_that_reverses_where_it_has_no_time(tmp_path):
    case = read(feed(tmp_path, {"t": "a 08:00, b 08:05, c, b 08:15"}), date=DAY)
    assert train(case, "t/2").stops[0] == Stop("C", not_before="08:10", run=300, estimated=True)


def test_trains_are_named_by_number_and_found_by_trip(tmp_path):
    trips = "trip_id,route_id,service_id,trip_short_name\nup,r1,week,5406\ndown,r1,week,5407\n"
    path = folder(tmp_path, feed_files() | {"trips.txt": trips})
    case = read(path, date=DAY, delays={"5406": "2m", "down@c2": "3m"})
    assert train(case, "5406").delay == 120
    assert train(case, "5407").stops[2].not_before == 8 * 3600 + 15 * 60


def test_like_named_platforms_and_no_coordinates(tmp_path):
    stops = "stop_id,stop_name\na,A\nb,B\nc1,C\nc2,C\nd,D\ne,E\n"
    path = feed(tmp_path, TRIPS | {"fast": "a 09:00, e 09:16"}, stops=stops)
    assert read(path, date=DAY).line.ids == tuple("ABCDE")


@pytest.mark.parametrize(
    "text",
    [
        "stop_id,tracks\na,3\nb,2\nc1,4\nd,1\ne,3\n",
        "Station;Tracks\na;3\n b ;2\nC;4\nd;1\nE;3\n",
        "stop_name,tracks\nC,4\nA,3\nB,2\nE,3\nD,1\n",
    ],
)
def test_track_counts_by_id_or_name(tmp_path, text):
    case, warnings = told(feed(tmp_path), date=DAY, stations=stations_file(tmp_path, text))
    assert (tracks(case), warnings) == ({"A": 3, "B": 2, "C": 4, "D": 1, "E": 3}, "")


def test_a_loop_where_no_train_calls_and_a_double_link(tmp_path):
    text = "station,tracks,km,double_track\nA,2,0,\nLoop,2,2,yes\nB,1,10,\nC,,15,\nD,1,20,\nE,2,25,"
    case, warnings = told(feed(tmp_path), date=DAY, stations=stations_file(tmp_path, text))
    assert train(case, "up").stops[:2] == (
        Stop("A", None, "08:00", run=60),
        passed("Loop", run=240),
    )
    assert case.double_track == (("Loop", "B"),)
    assert "gives no tracks for C, so they are inferred from the scheduled meets: C 2" in warnings


def test_the_whole_line_may_be_stated_double(tmp_path):
    assert len(read(feed(tmp_path), date=DAY, double_track=True).double_track) == 4


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("stop_times", ",b,20", ",q,20", 'stop_times.txt, line 3: stop "q" is not in stops.txt'),
        ("stop_times", ",b,20", ",b,two", "line 3: stop_sequence must be a whole number"),
        ("stop_times", ",b,20", ",b,10", "stop_sequence 10 is given twice"),
        ("stop_times", "up,08:17:00", "up,08:07:00", 'line 5: trip "up": arrival_time 08:07:00'),
        ("stop_times", "up,08:17:00", "up,soon", "arrival_time must be a clock time"),
        ("stop_times", "up,08:22:00,08:22:00", "up,,", "its first and last stops need times"),
        ("stop_times", "stop_id", "stop", "stop_times.txt: it has no column stop_id"),
        ("trips", "up,r1", "up,r9", 'trips.txt, line 2: route "r9" is not in routes.txt'),
        ("trips", "down,", "up,", 'trip "up" is listed twice'),
        ("stops", "b,B,", "b,B, upper,,", "A value with a comma needs quotation marks"),
        ("stops", "d,D,", "b,D,", 'stops.txt, line 7: stop "b" is listed twice'),
        ("routes", "Main,2", "Main,rail", "route_type must be a number"),
        ("calendar", "20241231", "31/12/2024", "calendar.txt, line 2: end_date must be a date"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, name, old, new, message):
    files = feed_files()
    files[f"{name}.txt"] = files[f"{name}.txt"].replace(old, new)
    assert message in refusal(folder(tmp_path, files), date=DAY)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"route": "Mian"}, 'route "Mian" is not in routes.txt. Did you mean "Main"?'),
        ({"route": "bus"}, "it does not run on rails"),
        ({"route": "r3"}, "no trip by rail runs on route r3 on Wednesday 2024-12-11"),
        ({"between": ("A", "Q")}, 'between "Q": it is no stop of the feed'),
        ({"between": ("A", "X")}, 'between "X": no train calls there'),
        ({"between": ("c1", "C")}, "they are one station"),
        ({"date": "11/12/2024"}, "the date must be a date as YYYY-MM-DD"),
        ({"stations": "absent.csv"}, "absent.csv: cannot read it"),
    ],
)
def test_a_wrong_option(tmp_path, options, message):
    assert message in refusal(feed(tmp_path), **{"date": DAY} | options)


def test_a_misspelt_station_in_the_stations_file(tmp_path):
    path = feed(tmp_path, stops=STOPS.replace("b,B,", "b,Pergine,"))
    file = stations_file(tmp_path, "station,tracks\nA,2\nPergnie,2\n")
    message = 'row 3: "Pergnie" is no stop of the feed. Did you mean "Pergine"?'
    assert message in refusal(path, date=DAY, stations=file)


def test_a_missing_file_and_a_zip_bomb(tmp_path):
    assert "the feed has no stops.txt" in refusal(feed(tmp_path, stops=None), date=DAY)
    (tmp_path / "a.zip").write_bytes(zipped(feed_files() | {"stop_times.txt": "0" * 20_000_000}))
    assert "refused as a zip bomb" in refusal(tmp_path / "a.zip", date=DAY)


@needs_data
def test_valsugana():
    path, file = DATA / "gtfs/valsugana", DATA / "gtfs/valsugana-stations.csv"
    case, warnings = told(path, date=DAY, stations=file)
    assert (len(case.stations), len(case.trains), warnings) == (23, 42, "")
    inferred = read(path, date=DAY)
    assert not inferred.double_track
    assert not linectl.check(inferred)
    for given, guessed in zip(case.stations, inferred.stations, strict=True):
        assert guessed.tracks <= given.tracks
