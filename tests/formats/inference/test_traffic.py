"""Physical trains, not trips: portions, duplicates, stock workings and names."""

import pytest

import linectl
from linectl import Connection, Turnaround
from tests.support.feeds import DAY, UP, at, feed, feed_files
from tests.support.sources import folder, read, refusal, told, train

PORTIONS = {
    "main": "a 08:00, b 08:10-08:11, c 08:20-08:24, d 08:35, e 08:45",
    "part": "a 08:00, b 08:10-08:11, c 08:20-08:36, d 08:47",
}


def test_a_duplicate_is_the_same_train_under_either_name(tmp_path):
    path = feed(tmp_path, {"one": UP, "two": UP})
    case, warnings = told(path, date=DAY, delays={"two": "5m"})
    assert [(t.id, t.aliases, t.delay) for t in case.trains] == [("one", ("two",), 300)]
    assert [station.tracks for station in case.stations] == [2, 1, 1, 1, 2]
    assert "one train where their times are the same: two with one" in warnings


def test_a_portion_that_divides_for_a_branch(tmp_path):
    trips = PORTIONS | {"part": "a 08:00, b 08:10-08:11, c 08:20-08:26, x 08:40"}
    case = read(feed(tmp_path, trips), date=DAY, between=("A", "E"), delays={"part@B": "2m"})
    assert [t.id for t in case.trains] == ["main"]
    assert train(case, "main").stops[1].not_before == 8 * 3600 + 13 * 60


@pytest.mark.parametrize("name", ["main", "part"])
def test_a_portion_that_goes_on_alone_waits_for_its_train(tmp_path, name):
    path = feed(tmp_path, PORTIONS)
    assert linectl.solve(read(path, date=DAY), "fcfs").cost == 0
    linectl.write(read(path, date=DAY), tmp_path / "case.json")
    case = read(tmp_path / "case.json", delays={name: "30m"})
    assert [(t.id, t.stops[0].station, t.delay) for t in case.trains] == [
        ("main", "A", 1800),
        ("part", "C", 0),
    ]
    assert case.connections == (Connection("main", "part", "C", 300),)
    assert linectl.solve(case, "fcfs").train("part").stops[0].departure > 8 * 3600 + 54 * 60


def test_a_train_waits_for_the_portion_that_joins_it(tmp_path):
    trips = {"main": "a 08:00, b 08:10, c 08:20-08:30, d 08:40, e 08:50"}
    trips["part"] = "b 07:50, c 08:00-08:30, d 08:40, e 08:50"
    case = read(feed(tmp_path, trips), date=DAY)
    assert [stop.station for stop in train(case, "part").stops] == ["B", "C"]
    assert case.connections == (Connection("part", "main", "C", 300),)


def with_blocks(tmp_path, trips, **more):
    files = feed_files(trips, **more)
    header, *rows = files["trips.txt"].splitlines()
    files["trips.txt"] = "\n".join([f"{header},block_id", *(f"{row},unit7" for row in rows)])
    return folder(tmp_path / "feed", files)


TURNING = {"up": "a 08:00, b 08:10, c 08:20", "down": "c 08:26, b 08:36, a 08:46"}
LINKED = "from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type\nc,c,up,down,{}\n"


def test_a_block_is_a_turnaround(tmp_path):
    case = read(with_blocks(tmp_path, TURNING), date=DAY, delays={"up": "30m"})
    assert case.turnarounds == (Turnaround("up", "down", 300),)
    assert linectl.solve(case, "fcfs").train("down").stops[0].departure == 8 * 3600 + 55 * 60


@pytest.mark.parametrize(("kind", "count"), [(4, 1), (5, 1), (1, 0)])
def test_linked_trips_are_a_turnaround(tmp_path, kind, count):
    case = read(feed(tmp_path, TURNING, transfers=LINKED.format(kind)), date=DAY)
    assert case.turnarounds == (Turnaround("up", "down", 300),) * count


def test_a_train_that_runs_on_at_once_under_a_new_number(tmp_path):
    case = read(
        with_blocks(tmp_path, {"one": "a 08:00, b 08:10", "two": "b 08:10, c 08:20"}), date=DAY
    )
    assert (case.turnarounds, case.stations[1].tracks) == ((Turnaround("one", "two", 0),), 1)
    assert linectl.solve(case, "fcfs").cost == 0


def test_stock_that_has_no_track_to_stand_on_is_shunted(tmp_path):
    trips = {"up": "a 08:00, b 08:10", "down": "b 14:00, a 14:10"}
    files = feed_files(trips | {"through": "a 10:00, b 10:10, c 10:20"}, transfers=LINKED.format(5))
    case = read(folder(tmp_path, files), date=DAY)
    assert (case.stations[1].tracks, case.turnarounds) == (1, ())
    assert case.connections == (Connection("up", "down", "B", 300),)


def test_stock_that_turns_beyond_the_line_needs_its_time_there(tmp_path):
    trips = {"up": "a 08:00, b 08:10, c 08:20", "down": "c 08:40, b 08:50, a 09:00"}
    case = read(with_blocks(tmp_path, trips), date=DAY, between=("A", "B"))
    assert (case.turnarounds, case.connections) == ((), (Connection("up", "down", "B", 1500),))


@pytest.mark.parametrize("column", ["route_type", "trip_route_type"])
def test_a_replacement_bus_is_no_train(tmp_path, column):
    trips = f"trip_id,route_id,service_id,{column}\nup,r1,week,\nbus,r1,week,3\n"
    files = feed_files({"up": UP, "bus": "e 08:02, d 08:12, a 08:40"}) | {"trips.txt": trips}
    case, warnings = told(folder(tmp_path, files), date=DAY)
    assert [t.id for t in case.trains] == ["up"]
    assert "do not run on rails: bus" in warnings


def test_the_next_day_s_first_trains_count(tmp_path):
    trips = {"late": "a 23:52, b 24:02, c 24:12", "owl": "c 00:25, b 00:35, a 00:45", "up": UP}
    case = read(feed(tmp_path, trips), date=DAY, delays={"late": "30m"})
    assert [t.label for t in case.trains] == ["late/12-10", "owl", "up", "late", "owl/12-12"]
    assert [c.trains for c in linectl.check(case)] == [("owl/2024-12-12", "late")]
    friday = read(feed(tmp_path, trips), date="2024-12-13")
    assert "owl/2024-12-14" not in [t.id for t in friday.trains]


def test_long_ids_get_short_unique_names_and_stay_ids(tmp_path):
    ids = [f"000326367202412012025062{number}" for number in range(3)]
    trips = dict(
        zip(ids, ("a 08:05, b 08:15", "b 09:00, a 09:10", "a 32:05, b 32:15"), strict=True)
    )
    stops = "stop_id,stop_name\na,Stazione di Alba\nb,Stazione di Borgo\n"
    path = feed(tmp_path, trips, stops=stops)
    case = read(path, date="2024-12-13", delays={"bor0900": 60})
    names = {t.id: t.name for t in case.trains}
    assert len(set(names.values())) == len(names)
    assert (names[ids[1]], train(case, ids[1]).delay) == ("Bor0900", 60)
    assert names[ids[0]].startswith("Alb0805")
    assert 'Did you mean "Bor0900"?' in refusal(path, date=DAY, delays={"Bor0901": 60})


@pytest.mark.parametrize(
    ("main", "part", "arrival"),
    [
        ("c 08:20-08:24", "c 08:21-08:27, x 08:40", "08:20"),
        ("c 08:24", "c 08:29, x 08:40", "08:24"),
        ("c 08:24", "c 08:20", "08:20"),
        ("c 08:29", "c 08:22, d 08:30", "08:22"),
        ("c 08:24", "c 08:25, d 08:40, e 08:51", "08:24"),
    ],
)
def test_portions_whose_times_differ_by_rounding_or_where_they_divide(
    tmp_path, main, part, arrival
):
    trips = {"main": f"a 08:00, b 08:10, {main}, d 08:40, e 08:50"}
    trips["part"] = f"a 08:00, b 08:10, {part}"
    case = read(feed(tmp_path, trips), date=DAY, between=("A", "E"))
    assert [t.id for t in case.trains if t.stops[0].station != "C"] == ["main"]
    assert train(case, "main").stops[2].arrival == at(arrival)
    assert (case.line.blocks[:2], linectl.solve(case, "fcfs").cost) == ([1, 1], 0)


def test_trains_that_only_leave_together_are_two(tmp_path):
    trips = {"one": "a 08:00, b 08:10, c 08:20", "two": "a 08:00, b 08:15, c 08:30"}
    case = read(feed(tmp_path, trips), date=DAY)
    assert [(len(t.stops), t.aliases) for t in case.trains] == [(3, ()), (3, ())]


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("c,c,up,down,four", 'transfer_type must be 0 to 5, not "four"'),
        ("c,c,up,,4", "linked trips need from_trip_id and to_trip_id"),
        ("c,c,up,donw,5", 'trip "donw" is not in trips.txt'),
    ],
)
def test_a_faulty_link_is_told_and_loses_no_other(tmp_path, row, fault):
    transfers = LINKED.format(1) + f"{row}\nc,c,up,down,4\nc,c,down,sunday,4\n"
    trips = TURNING | {"sunday r1 never": UP}
    case, warnings = told(feed(tmp_path, trips, transfers=transfers), date=DAY)
    assert f"transfers.txt: skipped line 3 ({fault})" in warnings.splitlines()
    assert case.turnarounds == (Turnaround("up", "down", 300),)


@pytest.mark.parametrize(
    ("route", "number", "kept"),
    [("Rail replacement bus", "", 1), ("SEV", "", 1), ("R", "BUS 77", 1), ("Bus Station", "", 2)],
)
def test_a_bus_that_only_its_name_tells(tmp_path, route, number, kept):
    files = feed_files({"up": UP, "other": "e 09:02, d 09:12, a 09:40"})
    files["routes.txt"] = f"route_id,route_long_name,route_type\nr1,Main,2\nr2,{route},2\n"
    files["trips.txt"] = "trip_id,route_id,service_id,trip_short_name\nup,r1,week,\n"
    files["trips.txt"] += f"other,r2,week,{number}\n"
    case, warnings = told(folder(tmp_path, files), date=DAY)
    assert (len(case.trains), "do not run on rails: other" in warnings) == (kept, kept == 1)
