import asyncio
import http.server
import threading
import warnings
from contextlib import contextmanager

import pytest
from google.transit.gtfs_realtime_pb2 import FeedMessage

import linectl
from linectl.formats.reading import read_source
from linectl.live.session import Session
from linectl.server import limits
from linectl.server.clocks import Demo
from linectl.server.line import LiveLine
from linectl.server.realtime.fetching import Source
from linectl.server.realtime.polling import Poller
from linectl.server.realtime.publishing import trip_updates
from linectl.server.realtime.trips import Trips
from tests.server.serving import late, served, stops, tiny
from tests.support.data import DATA, needs_data
from tests.support.feeds import DAY, MIDNIGHT, feed
from tests.support.waiting import wait_for

pytestmark = pytest.mark.filterwarnings("ignore::linectl.InputWarning")


def at(minutes):
    return 8 * 3600 + 60 * minutes


@pytest.fixture
def gtfs(tmp_path):
    return feed(tmp_path)


def message(made, *updates):
    """Each update is a trip's id, its own fields, and its stops' updates."""
    entities = [
        {"id": str(n), "trip_update": {"trip": {"trip_id": trip, **own}, "stop_time_update": calls}}
        for n, (trip, own, calls) in enumerate(updates)
    ]
    header = {"gtfs_realtime_version": "2.0", "timestamp": MIDNIGHT + made}
    return FeedMessage(header=header, entity=entities).SerializeToString()


def published(dispatcher, trips=None):
    return {
        e.trip_update.trip.trip_id: e.trip_update
        for e in trip_updates(dispatcher, Trips(trips)).entity
    }


def assert_read_back(dispatcher, data, path, source, **options):
    """The importer's case, solved afresh, must have each published time that is still to come."""
    path.write_bytes(data)
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        back = read_source(source, realtime=path, **options)
    assert [str(w.message) for w in told if "matched no" in str(w.message)] == []
    plan, compared = linectl.solve(back.case, time_limit=120, threads=1), 0
    assert back.case.now == dispatcher.now
    assert {t.id for t in plan.trains} == {t.id for t in dispatcher.plan.trains}
    for train in dispatcher.plan.trains:
        calls = {call.station for trip in back.trips[train.id] for call in trip.calls}
        theirs = {stop.station: stop for stop in plan.train(train.id).stops}
        for stop in train.stops:
            for index in [1] * (stop is not train.stops[0]) + [2] * (stop is not train.stops[-1]):
                if stop.station in calls:
                    assert theirs[stop.station][index] == stop[index], (train.id, stop)
                    compared += 1
    return compared


def test_our_importer_reads_the_published_plan_back(gtfs, tmp_path):
    imported = read_source(gtfs, date=DAY)
    with served(imported.case, trips=imported.trips) as api:
        left = {"type": "departed", "train": "down", "station": "E", "time": at(0)}
        api.post("reports", json=[late("up", 240), left, {"type": "clock", "time": at(1)}])
        rows, dispatcher = stops(api), api.service.line.snapshot.dispatcher
        assert rows["down"]["C"]["departure"] > at(12)  # it waits for the meet
        data = api.get("trip-updates").content
        assert api.get("trip-updates?json=true").json()["header"]["gtfsRealtimeVersion"] == "2.0"
    assert assert_read_back(dispatcher, data, tmp_path / "rt.pb", gtfs) == 16
    call = published(dispatcher, imported.trips)["down"].stop_time_update[2]
    assert (call.stop_id, call.stop_sequence) == ("c2", 30)
    assert call.departure.time - MIDNIGHT == at(12) + call.departure.delay
    assert call.departure.time - MIDNIGHT == rows["down"]["C"]["departure"]


@needs_data
def test_a_disturbed_valsugana_morning_is_read_back(tmp_path):
    source = DATA / "gtfs" / "valsugana"
    options = {"date": "2024-12-11", "stations": DATA / "gtfs" / "valsugana-stations.csv"}
    imported = read_source(source, **options)
    dispatcher, demo = linectl.Dispatcher(imported.case, time_limit=120), Demo(imported.case, 1, 1)
    for now in range(4 * 3600, 9 * 3600 + 1, 600):
        dispatcher.report(*demo.reports(dispatcher, now))
    assert dispatcher.plan.cost > 0
    data = trip_updates(dispatcher, Trips(imported.trips)).SerializeToString()
    assert assert_read_back(dispatcher, data, tmp_path / "rt.pb", source, **options) > 500


def test_cancelled_turned_and_added_trains_are_published_as_such():
    case = tiny().replace(date=DAY, timezone="Europe/Rome")
    dispatcher = linectl.Dispatcher(case)
    dispatcher.report(
        {"type": "cancelled", "train": "103"},
        {"type": "short_turn", "train": "101", "station": "Birch"},
        {"type": "added", "train": "X", "like": "103", "departure": "10:00"},
    )
    updates = published(dispatcher)
    kinds = {trip: update.trip.schedule_relationship for trip, update in updates.items()}
    assert kinds == {"101": 0, "202": 0, "103": 3, "X": 8}
    assert [each.schedule_relationship for each in updates["101"].stop_time_update] == [0, 0, 1, 1]
    assert updates["X"].stop_time_update[0].departure.time == MIDNIGHT + 36_000


def test_a_later_day_is_published_as_that_days_trips(gtfs):
    first, second = (read_source(gtfs, date=day) for day in (DAY, "2024-12-12"))
    dispatcher = linectl.Dispatcher(first.case, reporting="none")
    dispatcher.report({"type": "timetable", "date": "2024-12-12", "case": second.case})
    dispatcher.report({"type": "clock", "time": 86_400 + at(-30)})
    dispatcher.report(late("up", 60))
    trips = Trips(first.trips, lambda date: read_source(gtfs, date=date).trips)
    updates = [entity.trip_update for entity in trip_updates(dispatcher, trips).entity]
    assert {update.trip.start_date for update in updates} == {"20241212"}
    call = next(u for u in updates if u.trip.trip_id == "up").stop_time_update[1]
    assert (call.stop_id, call.stop_sequence, call.arrival.delay) == ("b", 20, 60)
    assert call.arrival.time == MIDNIGHT + 86_400 + at(6)


def test_a_case_without_a_date_publishes_nothing():
    with served(tiny()) as api:
        answer = api.get("trip-updates")
    assert (answer.status_code, answer.json()["code"]) == (409, "no_date")


def test_polled_updates_become_reports_and_are_taken_back(gtfs, tmp_path):
    imported, path = read_source(gtfs, date=DAY), tmp_path / "rt.pb"
    poller = Poller(Source(str(path)), 1, Trips(imported.trips))
    line = LiveLine(Session(linectl.Dispatcher(imported.case, reporting="none")))

    def poll(*parts):
        path.write_bytes(message(*parts))
        asyncio.run(poller.poll(line))
        trains = line.snapshot.dispatcher.plan.trains
        return {train.id: {stop.station: stop for stop in train.stops} for train in trains}

    behind = ("up", {}, [{"stop_id": "a", "departure": {"delay": 300}}])
    rows = poll(at(-5), behind, ("of another line", {}, []))
    assert (rows["up"]["B"].arrival, poller.trouble) == (at(10), None)
    assert rows["down"]["A"].arrival > at(22)
    count = line.events.count
    poll(at(-5), behind)
    poll(at(-6), ("up", {"schedule_relationship": 3}, []))  # an older copy
    assert line.events.count == count

    poller = Poller(Source(str(path)), 1, Trips(imported.trips))  # as after a restart
    rows = poll(at(-4), ("up", {}, [{"stop_sequence": 10, "departure": {"delay": 0}}]))
    assert rows["up"]["B"].arrival == at(5)
    assert set(poll(at(-3), ("down", {"schedule_relationship": 3}, []))) == {"up"}
    wild = ("up", {}, [{"stop_id": "b", "arrival": {"time": 5}}])
    assert set(poll(at(-2), wild, ("down", {}, []))) == {"up", "down"}
    assert 'trip "up": a time is over twelve hours' in poller.trouble

    left = {"stop_id": "a", "departure": {"time": MIDNIGHT + at(1)}}
    rows = poll(at(3), ("up", {}, [left, {"stop_id": "b", "arrival": {"time": MIDNIGHT + at(9)}}]))
    assert line.snapshot.dispatcher.history()["up"][0].departure == at(1)
    assert (line.snapshot.dispatcher.now, rows["up"]["B"].arrival) == (at(3), at(9))
    assert rows["down"]["D"].arrival == at(5)  # it has no update, so it runs as planned

    times = {"e": 60, "x": 63, "c1": 70}
    calls = [{"stop_id": stop, "arrival": {"time": MIDNIGHT + at(t)}} for stop, t in times.items()]
    rows = poll(at(4), ("relief", {"schedule_relationship": 8}, calls))
    assert (list(rows["relief"]), rows["relief"]["C"].arrival) == (["E", "D", "C"], at(70))
    calls[-1]["arrival"]["time"] += 120
    rows = poll(at(5), ("relief", {"schedule_relationship": 8}, calls))
    assert (rows["relief"]["C"].arrival, poller.trouble) == (at(72), None)
    trip = published(line.snapshot.dispatcher, imported.trips)["relief"].trip
    assert (trip.route_id, trip.schedule_relationship) == ("r1", 8)


@contextmanager
def publisher(answers):
    """A source on loopback. It takes each answer from the list, and repeats the last."""
    heard = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            heard.append(self.headers["X-Key"])
            status, body, length = answers.pop(0) if answers[1:] else answers[0]
            if status is None:
                self.rfile.read(1)  # until the client hangs up
                return
            self.send_response(status)
            self.send_header("Content-Length", length or len(body))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/feed?key=secret", heard
        server.shutdown()


def test_a_failing_source_is_told_of_and_asked_less_often(gtfs, monkeypatch):
    imported, good = read_source(gtfs, date=DAY), message(at(-5))
    line = LiveLine(Session(linectl.Dispatcher(imported.case)))
    monkeypatch.setattr(limits, "MAX_FEED_BYTES", 1000)
    faults = {
        "status 500": (500, b"", 0),
        "not a GTFS-Realtime message": (200, b"<html>", 0),
        "cut short": (200, good, 900),
        "over the limit": (200, b" " * 1001, 0),
        "did not arrive within": (None, b"", 0),
    }
    with publisher([*faults.values(), (200, good, 0)]) as (url, heard):
        poller = Poller(Source(url, ["X-Key: secret"]), 15, Trips(imported.trips))
        for words, longest in zip(faults, (30, 60, 120, 240, 300), strict=True):
            monkeypatch.setattr(limits, "MAX_FEED_SECONDS", 0.2 if longest == 300 else 120)
            asyncio.run(poller.poll(line))
            assert (words in poller.trouble, "secret" in poller.trouble) == (True, False)
            assert 0.8 * longest <= poller.pause() <= longest
        monkeypatch.setattr(limits, "MAX_FEED_SECONDS", 120)
        asyncio.run(poller.poll(line))
    assert (poller.trouble, poller.pause(), line.snapshot.dispatcher.now) == (None, 15, at(-5))
    assert set(heard) == {"secret"}


def test_a_server_polls_by_itself_and_shows_its_trouble(gtfs):
    imported = read_source(gtfs, date=DAY)
    answers = [(200, message(at(-5), ("down", {"schedule_relationship": 3}, [])), 0), (404, b"", 0)]
    with publisher(answers) as (url, _):
        poller = Poller(Source(url), 0.01, Trips(imported.trips))
        with served(imported.case, poller=poller) as api:
            (trouble,) = wait_for(lambda: api.get("health").json()["troubles"])
            assert ("status 404" in trouble, set(stops(api))) == (True, {"up"})
            assert api.get(f"{api.url}desk/board").json()["alerts"] == [trouble]
