import asyncio
import datetime as dt

import pytest

import linectl
from linectl import Case, Position
from linectl.live.session import Session
from linectl.server.clocks import Demo, WallClock
from linectl.server.desk.board import Axes, board
from linectl.server.line import LiveLine
from tests.server.desk.driver import at, hourly
from tests.server.serving import late, served, tiny
from tests.support.small_cases import line, train
from tests.support.waiting import wait_for


def shown(case, *batches, **options):
    live = LiveLine(Session(linectl.Dispatcher(case, **options)))
    for batch in batches:
        batch = batch(live.snapshot.dispatcher) if callable(batch) else batch
        assert all(each["result"] != "error" for each in asyncio.run(live.answer(batch)))
    return board(live.snapshot, Axes.of(case), [])


def test_what_changed_is_told_in_minutes_and_trains_with_its_cause():
    left = {"type": "departed", "train": "U0", "station": "Alder", "time": at(0)}
    found = shown(hourly(), [left], [late("U1", 600, station="Damson")], [late("D2", 0)])
    assert found["verdict"] == "1 train ends late: U1, by 10 min."
    assert found["news"][-1] == {
        "time": at(0),
        "cause": found["actions"][-1]["text"],
        "summary": "1 train ends later, by 10 min.",
        "lines": ["U1 ends 10 min later"],
    }
    assert not any(held for each in found["next"] for _, _, held, _ in each["orders"])
    found = shown(hourly(), [{"type": "pin", "hold": "U1", "station": "Damson", "until": at(99)}])
    assert found["next"][3]["orders"][-1][::2] == (at(99), True)
    undone = shown(hourly(), [late("U1", 600, station="Damson")], [{"type": "undo"}])
    assert undone["news"][0]["cause"].startswith("Undone: U1")
    assert (undone["news"][0]["lines"], undone["actions"]) == (["U1 ends 10 min sooner"], [])


def test_a_short_turn_shows_the_stretch_that_is_not_run():
    turns = [("U1", "Birch", "D1"), ("D1", "Damson", "U1")]
    reports = [{"type": "short_turn", "train": t, "station": s, "onto": o} for t, s, o in turns]
    found = shown(hourly(), [reports])
    assert "2 trains run in two parts." in found["news"][0]["summary"]
    assert not any("joins" in each for each in found["news"][0]["lines"])
    gaps = [each["points"][1::4] for each in found["graph"]["lines"]]
    assert gaps == [[1, 2, 3], [3, 2, 1]]


def test_at_the_end_of_the_day_only_the_past_is_left():
    demo = Demo(tiny(), 0, 1)
    steps = [lambda now, t=t: demo.reports(now, at(t)) for t in (-30, 0, 30, 60, 120, 121)]
    found = shown(tiny(), *steps)
    assert (found["verdict"], found["next"]) == ("No train is left to run.", [])
    lines = {each["label"].split()[0]: each["kind"] for each in found["graph"]["lines"]}
    assert lines == dict.fromkeys(("101", "202", "103"), "past")


def test_a_deadlock_is_never_called_on_time():
    leaving = {"U0": "Birch", "D0": "Cedar"}.items()
    moves = [{"type": "departed", "train": t, "station": s, "time": at(20)} for t, s in leaving]
    found = shown(hourly(), moves)
    assert (found["verdict"], found["mood"]) == ("The line is blocked.", "bad")
    assert "U0 on Birch–Cedar" in found["alerts"][0]
    assert [m["box"][2:] for m in found["graph"]["marks"] if m["kind"] == "conflict"] == [(1, 2)]
    facing = [train(way, way, 0, position=Position(way[0], departed=0)) for way in ("AB", "BA")]
    found = shown(Case(line(2, 2), facing, now=10))
    assert ("facing each other" in found["verdict"], found["next"]) == (True, [])


def test_the_wall_clock_is_followed_across_its_change():
    case = tiny().replace(date="2024-10-26", timezone="Europe/Rome")
    found = shown(case, [{"type": "timetable", "date": "2024-10-27"}])
    assert [shift for _, shift in found["graph"]["shifts"]] == [0, -3600]
    assert found["graph"]["shifts"][1][0] == 27 * 3600  # 03:00 becomes 02:00


def test_the_time_of_day_moves_the_clock_of_todays_case_only():
    today = dt.datetime.now(dt.UTC)
    case = tiny().replace(date=today.date().isoformat(), timezone="UTC")
    clock = WallClock(linectl.Dispatcher(case))
    with served(case, clock=clock) as api:
        wait_for(lambda: api.get("health").json()["updates"])
        now = api.service.line.snapshot.dispatcher.calendar.moment(api.get("health").json()["now"])
    assert today - dt.timedelta(seconds=1) <= now <= dt.datetime.now(dt.UTC) + dt.timedelta(0, 1)
    with pytest.raises(linectl.InputError, match="--clock, on a case of 2001-01-01"):
        WallClock(linectl.Dispatcher(case.replace(date="2001-01-01")))
