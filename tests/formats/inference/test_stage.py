"""Whole timetables: invented days, real lines, and what a source states for itself."""

import os

import pytest
from attrs import evolve

import linectl
from linectl import Stop, Train
from linectl.formats.common.imported import Options
from linectl.formats.inference.published import Days, PublishedLink, PublishedStation, Timetable
from linectl.formats.inference.stage import build
from linectl.formats.writing import write_as
from tests.support import real_lines
from tests.support.data import DATA, needs_data
from tests.support.feeds import DAY, feed_of
from tests.support.invented_days import assert_explained, invent
from tests.support.sources import read

pytestmark = pytest.mark.filterwarnings("ignore::linectl.InputWarning")


@pytest.mark.parametrize(
    "seed", sorted({371, *range(int(os.environ.get("LINECTL_EXAMPLES", "60")))})
)
def test_an_invented_day_published_as_gtfs(tmp_path, seed):
    day = invent(seed)
    assert_explained(day, read(feed_of(tmp_path, day.published()), date=DAY))


@needs_data
@pytest.mark.parametrize("number", range(10))
def test_a_real_line_runs_as_published_on_single_track(number):
    line = real_lines.lines(DATA)[number]
    source = real_lines.imported(DATA, line)
    case = source.case
    assert (linectl.check(case), linectl.solve(case, threads=1).cost) == ([], 0)
    assert real_lines.trips(source) == int(line["trips_on_the_line"])
    double, links = real_lines.single_stretch(case, line)
    assert 10 * double <= links
    late = real_lines.late(case, case.trains[len(case.trains) // 2].id)
    assert real_lines.uncaused_waits(late, linectl.solve(late, threads=1)) == []


@needs_data
def test_a_real_line_comes_back_the_same_with_its_stations_table(tmp_path):
    line = next(line for line in real_lines.lines(DATA) if line["to"] == "Iglesias")
    source = real_lines.imported(DATA, line)
    write_as(source.case, tmp_path / "stations.csv", "stations", evidence=source.evidence)
    assert real_lines.imported(DATA, line, stations=tmp_path / "stations.csv").case == source.case


def timetable(*trains, **more):
    stations = [
        PublishedStation(id, tracks) for id, tracks in zip("ABCD", (2, 1, 2, 2), strict=True)
    ]
    links = [PublishedLink(tuple(ends), False, 1) for ends in ("AB", "BC", "CD")]
    return Timetable(
        **{"name": None, "stations": stations, "trains": trains, "links": links} | more
    )


def run(id, calls):
    stops = (call.split() for call in calls.split(", "))
    return Train(id, [Stop(station, times[0], times[-1]) for station, *times in stops])


LOCAL = run("local", "D 08:00, C 08:10 08:12, B 08:22, A 08:32")


def test_a_conflict_in_a_fully_stated_timetable_stays():
    trains = LOCAL, run("up", "A 07:53, B 08:03, C 08:13, D 08:23")
    case = build(timetable(*trains, open_passes=True), Options()).case
    assert (case.trains, [c.estimated for c in linectl.check(case)]) == (trains, [False])
    assert not linectl.check(build(timetable(*trains, rounded=True), Options()).case)


@pytest.mark.parametrize("open_passes", [False, True])
def test_passing_times_are_fitted_only_if_they_are_open(open_passes):
    trains = LOCAL, run("fast", "A 07:55, D 08:25")
    case = build(timetable(*trains, open_passes=open_passes), Options()).case
    assert bool(linectl.check(case)) != open_passes


def test_stated_trains_stay_as_they_are_if_no_fit_ends_a_conflict():
    trains = LOCAL, run("fast", "D 08:01, A 08:21")
    case = build(timetable(*trains, open_passes=True), Options()).case
    assert (case.trains, bool(linectl.check(case))) == (trains, True)


def test_a_fit_on_stated_track_is_told():
    with pytest.warns(linectl.InputWarning, match="were fitted to end 1 conflict"):
        build(timetable(LOCAL, run("fast", "A 07:55, D 08:25"), open_passes=True), Options())


NIGHT = (
    run("sleeper", "A 22:00, B 26:00, C 30:00 30:10, D 31:00"),
    run("dawn", "D 05:00, C 06:05, B 07:00"),
)


def test_a_daily_timetable_has_the_trains_of_the_nights_on_both_sides():
    source = timetable(*NIGHT, daily=True, workings=[("sleeper", "back")])
    source = evolve(source, trains=[*NIGHT, run("back", "D 09:00, A 10:00")])
    case = build(source, Options()).case
    others = [(t.id, t.stops[0].departure // 3600) for t in case.trains[3:]]
    assert others == [("sleeper/yesterday", -2), ("dawn/tomorrow", 29)]
    assert [(t.inbound, t.outbound) for t in case.turnarounds] == [("sleeper/yesterday", "back")]
    late = case.replace(trains=[t.replace(delay=1800 * (t.id == "dawn")) for t in case.trains])
    assert linectl.check(case) == []
    assert {*linectl.check(late)[0].trains} == {"dawn", "sleeper/yesterday"}


@pytest.mark.parametrize(
    ("day", "ids"),
    [
        ("fri", ["sleeper", "dawn", "dawn/tomorrow"]),
        ("sat", ["dawn", "sleeper/yesterday"]),
        ("sun", ["dawn"]),
    ],
)
def test_a_night_train_keeps_its_days(day, ids):
    source = timetable(*NIGHT, daily=True, days={"sleeper": Days({4})})
    assert [train.id for train in build(source, Options(day=day)).case.trains] == ids


def test_a_stated_running_time_is_kept():
    up = run("up", "A 07:53, B 08:03, C 08:13, D 08:23")
    up = up.replace(stops=[up.stops[0], up.stops[1].replace(run=600), *up.stops[2:]])
    down = LOCAL.replace(stops=[LOCAL.stops[0], LOCAL.stops[1].replace(run=600), *LOCAL.stops[2:]])
    case = build(timetable(up, down, rounded=True, lone_times=True), Options()).case
    assert ([t.stops[1].run for t in case.trains], len(linectl.check(case))) == ([600, 600], 1)


def test_a_stated_running_time_is_shared_over_the_stations_that_it_skips():
    fast = Train("fast", [Stop("A", None, "09:00", run=900), Stop("D", "09:30")])
    case = build(timetable(LOCAL, fast), Options(between=("A", "D"))).case
    assert [visit.run for visit in case.routes[1].visits] == [300, 300, 300, 0]


def test_between_and_the_day_choose_from_a_listed_line():
    trains = LOCAL, run("short", "C 09:00, D 09:10"), run("sunday", "A 10:00, D 10:30")
    source = timetable(*trains, days={"sunday": Days({6})})
    case = build(source, Options(between=("C", "A"), day="mon")).case
    assert (case.line.ids, [train.id for train in case.trains]) == (tuple("CBA"), ["local"])
    assert len(build(source, Options(date="2024-12-15")).case.trains) == 3


def test_a_line_is_traced_along_a_network_s_links():
    stations = [PublishedStation(id) for id in "AXBCD"]
    links = [PublishedLink(tuple(ends)) for ends in ("AB", "BC", "CD", "BX")]
    trains = run("fast", "A 08:00, D 08:30"), run("branch", "D 09:00, X 09:30")
    source = timetable(*trains, stations=stations, links=links, branched=True)
    case = build(source, Options(between=("A", "D"))).case
    assert [[stop.station for stop in t.stops] for t in case.trains] == [list("ABCD"), list("DCB")]
