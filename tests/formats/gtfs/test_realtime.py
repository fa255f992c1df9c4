import pytest
from google.protobuf import json_format, text_format

import linectl
from linectl import Position, Stop
from tests.support.data import DATA, needs_data
from tests.support.feeds import DAY, MIDNIGHT, TRIPS, at, feed, updates
from tests.support.sources import read, refusal, told, train


def up(*stops, **more):
    return {"trip": {"trip_id": "up"}, "stop_time_update": list(stops), **more}


def live(tmp_path, *changes, **options):
    return read(feed(tmp_path), date=DAY, realtime=updates(tmp_path, *changes, **options))


def planned(case):
    return linectl.solve(case, "fcfs").train("up").stops


@pytest.mark.parametrize(
    "change",
    [
        up(delay=300),
        up({"stop_sequence": 10, "departure": {"delay": 300}}),
        up({"stop_id": "a", "departure": {"time": MIDNIGHT + at("08:05"), "delay": 1}}),
        up({"stop_id": "d", "arrival": {"delay": 300}}, delay=300),
    ],
)
def test_a_late_start(tmp_path, change):
    assert planned(live(tmp_path, change))[0].departure == at("08:05")


def test_a_delay_further_on_leaves_the_start_alone(tmp_path):
    stops = planned(live(tmp_path, up({"stop_id": "c2", "departure": {"delay": 240}})))
    assert (stops[2].arrival, stops[2].departure) == (at("08:10"), at("08:16"))
    stops = planned(live(tmp_path, up({"stop_id": "e", "arrival": {"delay": 60}})))
    assert (stops[3].arrival, stops[4].arrival) == (at("08:17"), at("08:23"))


def test_the_updates_give_the_day_and_the_clock(tmp_path):
    file = updates(tmp_path, up({"stop_id": "c1", "arrival": {"delay": 120}}), made="08:09")
    case, warnings = told(feed(tmp_path), realtime=file)
    assert "planning from 08:09:00, the time of the trip updates" in warnings
    assert train(case, "up").position == Position("B", departed="08:07")
    assert planned(case)[1].arrival == at("08:12")
    assert read(feed(tmp_path), realtime=file, now="07:00").now == at("07:00")


def test_a_cancelled_trip(tmp_path):
    gone = {"trip": {"trip_id": "up", "schedule_relationship": "CANCELED"}}
    assert [t.id for t in live(tmp_path, gone).trains] == ["down"]
    tomorrow = {"trip": gone["trip"] | {"start_date": "20241212"}}
    assert len(live(tmp_path, tomorrow).trains) == 2


def test_a_skipped_stop_is_passed_at_no_cost(tmp_path):
    skips = ({"stop_id": stop, "schedule_relationship": "SKIPPED"} for stop in "be")
    stops = train(live(tmp_path, up(*skips)), "up").stops
    assert (stops[1], stops[-1]) == (Stop("B", run=300, passes=True), Stop("D", "08:17"))


def test_one_running_of_a_repeated_trip(tmp_path):
    repeats = "trip_id,start_time,end_time,headway_secs\nup,06:00:00,07:00:00,1800\n"
    file = updates(tmp_path, {"trip": {"trip_id": "up", "start_time": "06:30:00"}, "delay": 60})
    case = read(feed(tmp_path, frequencies=repeats), date=DAY, realtime=file)
    assert {t.id: t.delay for t in case.trains} == {"up/06:00": 0, "up/06:30": 60, "down": 0}


def test_yesterday_s_train_that_is_late_past_midnight(tmp_path):
    path = feed(tmp_path, TRIPS | {"night": "a 23:30, e 23:50"})
    change = {"trip": {"trip_id": "night", "start_date": "20241210"}, "delay": 1800}
    case = read(path, date=DAY, realtime=updates(tmp_path, change, made="00:01"))
    assert train(case, "night/2024-12-10").position == Position("A", departed=0)
    assert train(case, "night").delay == 0


def test_what_matches_nothing_is_told(tmp_path):
    changes = {"trip": {"trip_id": "ghost"}}, up({"stop_id": "y", "arrival": {"delay": 9}})
    case, warnings = told(feed(tmp_path), date=DAY, realtime=updates(tmp_path, *changes))
    assert case == read(feed(tmp_path), date=DAY)
    assert "1 trip update of 2 matched no timetabled train" in warnings
    assert "stop y, where it does not call" in warnings


@pytest.mark.parametrize("text", [json_format.MessageToJson, text_format.MessageToString])
def test_updates_saved_as_text(tmp_path, text):
    case = live(tmp_path, up(delay=300), encode=lambda message: text(message).encode("utf-16"))
    assert train(case, "up").delay == 300


def test_bad_updates(tmp_path):
    file = updates(tmp_path, up({"stop_id": "b", "arrival": {"time": MIDNIGHT + 3 * 86_400}}))
    assert "Is it of another day?" in told(feed(tmp_path), date=DAY, realtime=file)[1]
    for data in b"", b"<html>Forbidden</html>", b'{"error": 1}', file.read_bytes()[:-3]:
        file.write_bytes(data)
        assert "not a GTFS-Realtime message" in refusal(feed(tmp_path), date=DAY, realtime=file)


@needs_data
def test_caltrain_is_double_track_north_of_san_jose_and_has_a_plan():
    case = read(DATA / "gtfs/caltrain.zip", realtime=DATA / "gtfs/caltrain-trip-updates.pb")
    assert case.line.double == set(range(case.line.index["San Jose Diridon"], 29))
    assert linectl.solve(case, "fcfs").status == "feasible"
