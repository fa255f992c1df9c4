from itertools import product

import pytest

import linectl
from linectl import (
    CancelPin,
    Case,
    Connection,
    HoldPin,
    LinkClosure,
    Position,
    Stop,
    TrackClosure,
    Train,
    Turnaround,
)
from linectl.schedule.checker.forecast import unhindered
from linectl.schedule.checker.judge import judge_rows
from tests.support.data import LINES
from tests.support.random_cases import random_case
from tests.support.small_cases import crossing, line, train


def found(case):
    return [(c.kind, c.trains, c.stations, c.start, c.end) for c in linectl.check(case)]


def test_a_timetable_that_works_has_no_conflict():
    assert found(crossing()) == []


def test_a_delay_puts_two_trains_on_one_link():
    assert found(crossing(delay=30)) == [("link", ("down", "up"), ("B", "C"), 100, 130)]
    assert found(crossing(delay=30, double_track=[("B", "C")])) == []
    assert found(crossing(delay=30, pins=[CancelPin("down")])) == []


def test_a_meet_needs_two_open_tracks():
    crowded = [("station", ("up", "down"), ("B",), 100, 101)]
    assert found(crossing(middle=1)) == crowded
    assert found(crossing(closures=[TrackClosure("B", "2", start=50, until=150)])) == crowded
    assert found(crossing(closures=[TrackClosure("B", "2", start=50, until=100)])) == []


def test_track_lists_can_crowd_a_station_that_has_room():
    def limited(*lists):
        trains = [
            Train(way, [Stop(way[0], 0, 0), Stop("B", 100, 100, tracks=tracks)])
            for way, tracks in zip(("AB", "CB"), lists, strict=True)
        ]
        return Case(line(1, 3, 1), trains)

    assert found(limited(["1", "2"], ["1"])) == []  # the first must move aside
    assert found(limited(["1"], ["1"])) == [("station", ("AB", "CB"), ("B",), 100, 101)]


def test_turning_stock_fills_its_track_until_it_leaves():
    trains = [train("in", "AB", 0), train("out", "BA", 300), train("other", "CB", 100)]
    assert found(Case(line(1, 1, 1), trains)) == []
    turned = Case(line(1, 1, 1), trains, turnarounds=[Turnaround("in", "out")])
    assert found(turned) == [("station", ("in", "other"), ("B",), 200, 201)]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (
            {"closures": [LinkClosure(("A", "B"), start=150, until=900)]},
            ("closure", ("down",), ("A", "B"), 150, 200),
        ),
        (
            {"connections": [Connection("up", "down", "B", 45)]},
            ("connection", ("up", "down"), ("B",), 100, 145),
        ),
        ({"pins": [HoldPin("up", "B", 130)]}, ("pin", ("up",), ("B",), 100, 130)),
    ],
)
def test_restrictions_that_unhindered_trains_break(options, expected):
    assert found(crossing(**options)) == [expected]


def test_a_late_train_makes_up_time_but_never_leaves_early():
    stops = [Stop("A", 0, 0, run=90), Stop("B", 100, 200, run=90), Stop("C", 300)]
    case = Case(line(1, 1, 1), [Train("t", stops, delay=50)])
    times = [stop[1:3] for stop in unhindered(case, case.routes[0])]
    assert times == [(50, 50), (140, 200), (290, 290)]


def test_an_overdue_train_on_a_link_arrives_now():
    case = Case(line(1, 1), [train("t", "AB", 0, position=Position("A", departed=0))], now=500)
    assert [stop[1:3] for stop in unhindered(case, case.routes[0])] == [(0, 0), (500, 500)]


def test_it_finds_none_just_when_the_unhindered_times_make_a_plan():
    clear = 0
    for seed in range(300):
        case = random_case(seed, max_trains=3)
        conflicts = linectl.check(case)
        assert [c.start for c in conflicts] == sorted(c.start for c in conflicts)
        rows = [unhindered(case, route) for route in case.routes]
        if case.turnarounds:  # the outbound train then appears later than it would alone
            continue
        assert (not conflicts) == _some_tracks_fit(case, rows), seed
        clear += not conflicts
    assert clear > 30


def _some_tracks_fit(case, rows):
    """Try every choice of tracks, station by station, and let the checker judge the whole."""
    rows = [list(stops) for stops in rows]
    for station, tracks in zip(case.line.ids, case.line.tracks, strict=True):
        cells = [(s, at) for s in rows for at, stop in enumerate(s) if stop.station == station]
        for choice in product(tracks or [None], repeat=len(cells)):
            for (stops, at), track in zip(cells, choice, strict=True):
                stops[at] = stops[at]._replace(track=track)
            if not any(fault.stations == (station,) for fault in judge_rows(case, rows)[0]):
                break
    return not judge_rows(case, rows)[0]


def test_a_path_is_not_taken_for_a_plan():
    with pytest.raises(linectl.InputError, match="such as read_plan returns"):
        linectl.check(linectl.read(LINES / "tiny.json"), "plan.json")
