"""Trip updates as the GTFS-Realtime reference defines them."""

import pytest

import linectl
from linectl import Position
from tests.support.feeds import DAY, MIDNIGHT, at, feed, feed_files, updates
from tests.support.sources import folder, read, refusal, told, train

TRIPS = {
    "up": "a 08:00, b 08:10-08:25, c 08:35, d 08:45",
    "down": "d 08:02, c 08:12, b 08:22, a 08:32",
}


def live(tmp_path, *changes, made, trips=TRIPS, options=(), **files):
    (tmp_path / "tracks.csv").write_text("station,tracks\nA,2\nB,2\nC,2\nD,2\n")
    given = {
        "realtime": updates(tmp_path, *changes, made=made),
        "stations": tmp_path / "tracks.csv",
    }
    return told(feed(tmp_path, trips, **files), **given | dict(options))


def event(clock, **more):
    return {"time": MIDNIGHT + at(clock), **more}


def call(stop, arrival=None, departure=None, **more):
    events = {"arrival": arrival, "departure": departure}
    given = {key: event(e) if isinstance(e, str) else e for key, e in events.items() if e}
    return {"stop_id": stop, **given, **more}


def trip(id, *calls, delay=None, **named):
    own = {} if delay is None else {"delay": delay}
    return {"trip": {"trip_id": id, **named}, "stop_time_update": list(calls), **own}


def times(case, name):
    stops = linectl.solve(case).train(name).stops
    return [f"{s.station} {linectl.model.clock(s.departure)[:5]}" for s in stops]


LEFT_EARLY = trip("up", call("b", "08:10", "08:12"), call("c", "08:22"))


def test_a_measured_early_departure_places_the_train(tmp_path):
    case, _ = live(tmp_path, LEFT_EARLY, trip("down", call("d", None, "08:05")), made="08:14")
    assert train(case, "up").position == Position("B", departed="08:12")
    assert train(case, "up").stops[1].departure == at("08:25")  # as published
    assert times(case, "down")[1] == "C 08:22"


def test_a_train_with_no_update_gives_way_to_a_measured_one(tmp_path):
    case, warnings = live(tmp_path, trip("up", call("b", "08:10", "08:13")), made="08:14")
    assert train(case, "up").position == Position("B", departed="08:13")
    assert train(case, "down").position.departed is None
    assert "train down is taken to be waiting at C" in warnings


def test_a_departure_at_the_message_s_own_time_has_happened(tmp_path):
    case, _ = live(tmp_path, trip("up", call("b", "08:10", "08:23")), made="08:23")
    assert train(case, "up").position == Position("B", departed="08:23")


def test_a_train_runs_on_from_its_last_measured_event(tmp_path):
    case, _ = live(tmp_path, trip("down", call("d", None, "08:05")), made="08:17")
    assert train(case, "down").position == Position("C", departed="08:15")


def test_a_trip_that_has_ended_early_is_gone(tmp_path):
    case, _ = live(tmp_path, trip("down", call("a", "08:28")), made="08:29")
    assert [t.id for t in case.trains] == ["up"]


def test_a_typed_delay_holds_a_measured_train_s_next_move(tmp_path):
    change = trip("up", call("b", "08:10"))
    case, _ = live(tmp_path, change, made="08:11", options={"delays": {"up": "7m"}})
    assert times(case, "up")[0] == "B 08:32"


def test_an_earlier_clock_knows_no_later_fact(tmp_path):
    case, _ = live(tmp_path, LEFT_EARLY, made="08:14", options={"now": "08:05"})
    assert train(case, "up").position == Position("A", departed="08:00")


@pytest.mark.parametrize(
    ("delay", "made", "position"),
    [
        (600, "08:38", Position("B", departed="08:35")),
        (600, "08:30", Position("B", arrived="08:20")),
        (-120, "08:24", Position("B", departed="08:23")),
    ],
)
def test_a_trip_s_own_delay_is_its_present_one(tmp_path, delay, made, position):
    case, _ = live(tmp_path, trip("up", delay=delay), made=made, trips={"up": TRIPS["up"]})
    assert train(case, "up").position == position


@pytest.mark.parametrize(
    ("change", "leaves"),
    [
        (call("d", {"delay": 660}), "B 08:35"),
        (call("b", {"delay": 600}, {"delay": 60}), "B 08:26"),
        (call("b", schedule_relationship="NO_DATA"), "B 08:25"),
    ],
)
def test_a_trip_s_own_delay_holds_until_a_stop_gives_another(tmp_path, change, leaves):
    case, _ = live(tmp_path, trip("up", change, delay=600), made="08:12", trips={"up": TRIPS["up"]})
    assert times(case, "up")[1] == leaves


def test_a_skipped_stop_s_stand_is_no_running_time(tmp_path):
    case, _ = live(tmp_path, trip("up", call("b", schedule_relationship="SKIPPED")), made="07:50")
    assert (train(case, "up").stops[1].run, linectl.solve(case).cost) == (600, 0)


def test_a_replacement_has_its_own_stops(tmp_path):
    calls = call("a", "08:35", "08:35"), call("b", "08:45", "08:45")
    case, _ = live(tmp_path, trip("up", *calls, schedule_relationship="REPLACEMENT"), made="07:50")
    assert (times(case, "up"), linectl.solve(case).cost) == (["A 08:35", "B 08:45"], 0)


@pytest.mark.parametrize("kind", ["ADDED", "NEW"])
def test_an_added_trip_is_a_train_and_no_evidence_of_track(tmp_path, kind):
    calls = (
        call("a", None, event("08:26", scheduled_time=MIDNIGHT + at("08:24"))),
        call("d", "08:56"),
    )
    case, warnings = live(tmp_path, trip("x", *calls, schedule_relationship=kind), made="07:50")
    extra = train(case, "x")
    assert (extra.stops[0].departure, extra.delay, len(extra.stops)) == (at("08:24"), 120, 4)
    assert (case.double_track, len(case.stations)) == ((), 4)
    assert times(case, "x")[0] == "A 08:32"
    assert "added by the trip updates: x" in warnings
    bus = trip("x", *calls, schedule_relationship=kind, route_id="bus")
    assert len(live(tmp_path, bus, made="07:50")[0].trains) == 2


def test_a_duplicated_trip_is_a_later_copy(tmp_path):
    copy = {"trip_id": "again", "start_date": "20241211", "start_time": "10:00:00"}
    change = trip("up", schedule_relationship="DUPLICATED") | {"trip_properties": copy}
    case, _ = live(tmp_path, change, made="07:50")
    assert times(case, "again") == ["A 10:00", "B 10:25", "C 10:35", "D 10:45"]


def test_a_cancelled_carrier_leaves_its_portion_to_run_alone(tmp_path):
    trips = {"up": TRIPS["up"], "part": "a 08:00, b 08:10"}
    case, _ = live(
        tmp_path, trip("up", schedule_relationship="CANCELED"), made="07:50", trips=trips
    )
    assert [(t.id, len(t.stops)) for t in case.trains] == [("part", 2)]


@pytest.mark.parametrize(("exact", "delay"), [("0", 900), ("", 900), ("1", 0)])
def test_an_inexact_frequency_trip_is_matched_to_its_nearest_start(tmp_path, exact, delay):
    repeats = f"trip_id,start_time,end_time,headway_secs,exact_times\nup,10:00,11:00,1800,{exact}\n"
    change = trip("up", call("a", None, "10:45"), start_time="10:32:00")
    case, _ = live(tmp_path, change, made="09:00", frequencies=repeats)
    assert {t.id: t.delay for t in case.trains} == {"up/10:00": 0, "up/10:30": delay}


@pytest.mark.parametrize("id", ["", "unknown"])
def test_a_trip_is_found_by_route_and_start_time(tmp_path, id):
    change = trip(id, delay=600, route_id="r1", start_time="08:02:00", direction_id=0)
    case, _ = live(tmp_path, change, made="07:50")
    assert {t.id: t.delay for t in case.trains} == {"up": 0, "down": 600}


def test_the_day_is_the_header_s(tmp_path):
    gone = [trip(id, start_date="20241213", schedule_relationship="CANCELED") for id in TRIPS]
    case, _ = live(tmp_path, trip("up", delay=60, start_date="20241211"), *gone, made="07:50")
    assert (case.date, len(case.trains), train(case, "up").delay) == (DAY, 2, 60)


def test_yesterday_s_late_train_meets_today_s_first(tmp_path):
    trips = {"late": "a 23:52, b 24:02, c 24:12, d 24:22", "owl": "d 00:25, c 00:35, a 00:55"}
    change = trip("late", call("a", None, {"delay": 1200}), start_date="20241210")
    case, _ = live(tmp_path, change, made="00:15", trips=trips)
    assert times(case, "late/2024-12-10")[2] == "C 00:35"


@pytest.mark.parametrize(
    "bad",
    [
        trip("up", call("b", "21:00")),
        trip("up", delay=2**31 - 1),
        trip("up", start_date="tomorrow"),
        trip("", route_id="r1", start_time="soon"),
        trip("x", call("a", "09:00"), call("b", "08:00"), schedule_relationship="NEW"),
    ],
)
def test_one_bad_update_loses_no_other(tmp_path, bad):
    case, warnings = live(tmp_path, bad, trip("down", delay=300), made="07:50")
    assert {t.id: t.delay for t in case.trains} == {"up": 0, "down": 300}
    assert "is skipped" in warnings


def test_a_differential_message_is_refused(tmp_path):
    file = folder(tmp_path, {"rt.txt": 'header {gtfs_realtime_version: "2.0" incrementality: 1}'})
    path = folder(tmp_path / "feed", feed_files())
    assert "DIFFERENTIAL" in refusal(path, date=DAY, realtime=file / "rt.txt")
    assert read(path, date=DAY).date == DAY


def test_a_replacement_without_times_is_told(tmp_path):
    update = trip("up", call("a", None, {"delay": 60}), schedule_relationship="REPLACEMENT")
    case, warnings = live(tmp_path, update, made="07:50")
    assert (len(train(case, "up").stops), "so the trip keeps its own" in warnings) == (4, True)
