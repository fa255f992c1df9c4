"""Each kind of report on lines with 100 s links, where `up` and `down` meet at B at 100."""

import datetime as dt

import pytest

from linectl import (
    CancelPin,
    Case,
    Connection,
    Dispatcher,
    InputError,
    LinkClosure,
    OrderPin,
    Position,
    Stop,
    Train,
    Turnaround,
    check,
    solve,
)
from tests.live.feeds import arrived, clock, departed, late, times
from tests.support.small_cases import crossing, line, train


def closed(**more):
    return {"type": "closed", **({} if "station" in more else {"link": ["A", "B"]}), **more}


def opened(**more):
    return {**closed(**more), "type": "opened"}


def alone(*reports, start=0, **options):
    dispatcher = Dispatcher(Case(line(2, 2, 2), [train("up", "ABC", start)], **options))
    for report in reports:
        dispatcher.report(report)
    return dispatcher


def test_the_first_plan_is_that_of_solve():
    case = crossing(delay=30)
    assert Dispatcher(case).plan.cost == solve(case).cost == 120


def test_an_entry_delay_replaces_the_one_before():
    dispatcher = Dispatcher(crossing(delay=30))
    update = dispatcher.report(late("down", 50))
    # down is 50 s late at three stations, and up waits for it and is as late at one.
    assert (update.applied, update.plan.cost, update.plan.status) == (True, 200, "optimal")
    assert [(c.kind, c.trains, c.station, c.seconds) for c in update.changes] == [
        ("time", ("up",), "B", 20),
        ("time", ("down",), "C", 20),
    ]
    assert dispatcher.report(late("down", "0s")).plan.cost == 0


@pytest.mark.parametrize(
    ("reports", "expected"),
    [
        ([arrived("up", "A", 0), late("up", 40)], [("A", 0, 40), ("B", 140, 140)]),
        ([departed("up", "A", 0), late("up", 40)], [("A", 0, 0), ("B", 140, 140)]),
        ([late("up", "1m", station="B")], [("A", 0, 0), ("B", 100, 160)]),
        ([late("up", 40, station="C")], [("A", 0, 0), ("B", 100, 140)]),
        ([departed("up", "A", 0), late("up", 90), late("up", 5)], [("A", 0, 0), ("B", 105, 105)]),
        ([late("up", 20, time=-5), late("up", 90, time=-9)], [("A", 20, 20), ("B", 120, 120)]),
        ([departed("up", "A", 7), late("up", 90, time=3)], [("A", 7, 7), ("B", 107, 107)]),
        ([departed("up", "A", 0), clock(130)], [("A", 0, 0), ("B", 130, 130)]),
        ([arrived("up", "B", 90)], [("B", 90, 100), ("C", 200, 200)]),  # early, and A unreported
        ([clock(150), arrived("up", "B", 120)], [("B", 120, 150), ("C", 250, 250)]),
    ],
)
def test_what_reports_do_to_a_train(reports, expected):
    assert times(alone(*reports).plan, "up")[:2] == expected


def test_old_news_is_ignored():
    dispatcher = alone(departed("up", "A", 5), arrived("up", "B", 110))
    plan = dispatcher.plan
    for report in departed("up", "A", 5), arrived("up", "B", 110), clock(50), clock(110):
        update = dispatcher.report(report)
        assert (update.applied, update.changes, update.now) == (False, (), 110)
        assert update.plan is plan
        assert "ignored" in update.notes[0]


def test_a_late_report_does_not_move_a_train_back():
    dispatcher = alone(arrived("up", "B", 110), departed("up", "A", 5))
    assert times(dispatcher.plan, "up")[0] == ("B", 110, 110)


@pytest.mark.parametrize(
    ("report", "message"),
    [
        (arrived("up", "B", "80:10"), "too far ahead"),
        (clock(1_700_000_000), "too far ahead"),
        (arrived("upp", "B", 100), 'Did you mean "up"'),
        (arrived("up", "Z", 100), 'station "Z" is not on the line'),
        (arrived("up", "B", 100, track="9"), 'has no track "9"'),
        (arrived("up", "B", None), "time must be a whole number"),
        (arrived("up", "B", 100, trak="1"), 'Did you mean "track"'),
        (arrived("up", "B", 100, correction="yes"), "true or false"),
        (late("up", "300"), "needs a unit"),
        (late("up", float("nan")), "whole number"),
        (late("up", True), "whole number"),
        (closed(**{"from": 50, "until": 20}), "must be after from"),
        (closed(link=["A", "A"]), "two different stations"),
        ({"type": "closed", "station": "B"}, "a station and a track"),
        ({"type": "arived"}, 'Did you mean "arrived"'),
        ({"train": "up"}, "needs a type"),
        ("up", "expected an object"),
    ],
)
def test_a_refused_report_changes_nothing(report, message, tmp_path):
    dispatcher = Dispatcher(crossing())
    dispatcher.report(departed("up", "A", 5))
    dispatcher.save(tmp_path / "before")
    with pytest.raises(InputError, match=message):
        dispatcher.report(report)
    with pytest.raises(InputError, match=message):
        dispatcher.report(late("down", 77), report)
    dispatcher.save(tmp_path / "after")
    assert (tmp_path / "after").read_bytes() == (tmp_path / "before").read_bytes()


def test_reports_that_clash_one_by_one_fit_together():
    dispatcher = Dispatcher(crossing())
    dispatcher.report(departed("up", "A", 0), arrived("down", "B", 90, track="1"))
    assert dispatcher.report(departed("down", "B", 100), arrived("up", "B", 100)).plan.cost == 0


def test_a_case_without_a_plan_takes_the_reports_that_mend_it():
    up = train("up", "AB", 0, position=Position("A", departed=0))
    down = train("down", "BA", 0, position=Position("B", departed=0))
    dispatcher = Dispatcher(Case(line(2, 2), [up, down]))
    assert dispatcher.report(clock(10)).plan.status == "infeasible"
    assert dispatcher.report({"type": "cancelled", "train": "down"}).plan.cost == 0


def test_a_guessed_track_gives_way_to_a_reported_one():
    dispatcher = Dispatcher(crossing())
    guess = dispatcher.report(arrived("up", "B", 90)).plan.train("up").stops[0].track
    plan = dispatcher.report(arrived("down", "B", 95, track=guess)).plan
    assert plan.train("down").stops[0].track == guess != plan.train("up").stops[0].track


def test_corrections_undo_a_wrong_report_and_a_wrong_clock():
    dispatcher = alone(departed("up", "A", 0), arrived("up", "C", 9000))
    with pytest.raises(InputError, match="cannot go back past 02:30:00"):
        dispatcher.report(clock(100, correction=True))
    update = dispatcher.report(
        arrived("up", "B", 100, correction=True), clock(100, correction=True)
    )
    assert times(update.plan, "up") == [("B", 100, 100), ("C", 200, 200)]
    assert times(dispatcher.report({"type": "reset", "train": "up"}).plan, "up")[0][:2] == (
        "A",
        100,
    )


def test_cancelling_and_reinstating():
    dispatcher = Dispatcher(crossing(delay=30))
    update = dispatcher.report({"type": "cancelled", "train": "down", "time": 0})
    assert update.plan.cost == 0
    assert ("removed", ("down",)) in [(change.kind, change.trains) for change in update.changes]
    assert not dispatcher.report({"type": "reinstated", "train": "down", "time": -5}).applied
    assert dispatcher.report({"type": "reinstated", "train": "down"}).plan.cost == 120
    gone = Dispatcher(crossing(pins=[CancelPin("down")]))
    assert not gone.report({"type": "cancelled", "train": "down"}).applied


def test_the_day_ends_with_an_empty_plan():
    dispatcher = alone(arrived("up", "C", 200), clock(201))
    assert (dispatcher.plan.status, dispatcher.plan.cost, dispatcher.plan.trains) == (
        "optimal",
        0,
        (),
    )
    assert not dispatcher.report(arrived("up", "C", 200)).applied


@pytest.mark.parametrize(
    ("reports", "leaves"),
    [
        ([closed(time=0, until=500)], 500),
        ([closed(link=["C", "A"], time=0, until=500)], 500),
        ([closed(time=0, until=500), closed(time=10, until=700)], 700),
        ([closed(time=10, until=700), closed(time=0, until=500, **{"from": 10})], 700),
        ([closed(time=0, until=500), opened(time=60)], 60),
        ([closed(time=0, until=500), opened(time=60), closed(time=0, until=500)], 60),
        ([opened(time=60), closed(time=0)], 60),
        ([closed(time=0), opened(time=60), closed(time=70, until=90), opened(time=60)], 90),
        ([closed(time=0)], 3600),  # an unknown end lies 30 to 60 minutes ahead
        ([closed(time=0), clock(3500)], 5400),
        ([closed(until=500, **{"from": 50}), opened(**{"from": 50})], 0),
    ],
)
def test_closures(reports, leaves):
    assert times(alone(*reports).plan, "up")[0][2] == leaves


def test_a_closure_of_the_case_can_end_early():
    dispatcher = alone(opened(time=40), closures=[LinkClosure(("A", "B"), start=0, until=500)])
    assert times(dispatcher.plan, "up")[0][2] == 40


@pytest.mark.parametrize("start", [10, 20, 50])
def test_a_link_closes_behind_the_train_on_it(start):
    dispatcher = Dispatcher(crossing())
    dispatcher.report(departed("up", "A", 0), departed("down", "C", 0))
    update = dispatcher.report(closed(time=20, until=400, **{"from": start}))
    assert times(update.plan, "up")[1][1] == 100
    assert times(update.plan, "down")[1] == ("B", 100, 400)
    assert "Train up is caught by the closure of A–B" in update.notes[0]


def test_a_track_closes_behind_the_train_on_it():
    dispatcher = Dispatcher(Case(line(2, 1, 2), [train("one", "ABC", 0), train("two", "ABC", 100)]))
    dispatcher.report(arrived("one", "B", 90))
    plan = dispatcher.report(closed(station="B", track=1, until=600)).plan
    assert (times(plan, "one")[0], times(plan, "two")[1]) == (("B", 90, 100), ("B", 600, 600))
    assert check(plan.case, plan) == []


def test_headways_outlast_the_train():
    case = Case(line(1, 2), [train("one", "AB", 0), train("two", "BA", 0)], headway=45)
    plan = Dispatcher(case).report(departed("one", "B", 100), arrived("one", "B", 100)).plan
    assert times(plan, "two")[0][2] == 145
    case = Case(line(2, 1, 2), [train("one", "BC", 0), train("two", "BA", 0)], station_headway=70)
    assert times(Dispatcher(case).report(departed("one", "B", 0)).plan, "two")[0][1] == 70


def test_a_connection_outlasts_its_feeder():
    trains = [train("in", "AB", 0), train("on", "BC", 100)]
    case = Case(line(2, 2, 2), trains, connections=[Connection("in", "on", "B", 120)])
    plan = Dispatcher(case).report(arrived("in", "B", 130), clock(140)).plan
    assert [each.id for each in plan.trains] == ["on"]
    assert times(plan, "on")[0][2] == 250


def test_stock_keeps_its_track_and_turns_unreported():
    trains = [train("in", "AB", 0), train("out", "BA", 300)]
    dispatcher = Dispatcher(Case(line(2, 2), trains, turnarounds=[Turnaround("in", "out", 240)]))
    dispatcher.report(arrived("in", "B", 130, track="2"))
    for now in 200, 299, 300, 370:
        stop = dispatcher.report(clock(now)).plan.train("out").stops[0]
        assert (stop.departure, stop.track) == (370, "2")


def test_stock_on_a_track_that_its_next_train_may_not_use_is_still_taken_as_reported():
    out = Train("out", [Stop("B", 300, 300, tracks=["1"]), Stop("A", 400)])
    case = Case(line(2, 2), [train("in", "AB", 0), out], turnarounds=[Turnaround("in", "out", 60)])
    update = Dispatcher(case).report(arrived("in", "B", 100, track="2"))
    assert "rule out the turnaround of in as out" in update.notes[0]


def test_a_pin_holds_until_the_reports_rule_it_out():
    trains = [train("one", "ABC", 0), train("two", "ABC", 0)]
    dispatcher = Dispatcher(
        Case(line(2, 1, 2), trains, pins=[OrderPin(("one", "two"), ("B", "C"))])
    )
    assert dispatcher.report(arrived("two", "A", 0)).plan.case.pins
    update = dispatcher.report(departed("two", "A", 0))  # nothing can pass it at B
    assert update.notes == (
        "The reports rule out the order one before two on B–C, so it is left out.",
    )
    assert times(update.plan, "two")[2][1] == 200


def test_silence_is_noted_when_the_clock_jumps():
    update = Dispatcher(crossing()).report(clock(1000))
    assert update.notes == (
        "Due to move before 00:16:40, but not reported, so still there: up, down.",
    )
    assert times(update.plan, "up")[0][1] == 1000


def test_times_and_names_as_systems_write_them():
    dispatcher = Dispatcher(Case(line(2, 2, 2), [train("5406", "ABC", 86_300)]))
    dispatcher.report(departed(5406, " a", dt.time(23, 58, 30)))
    assert dispatcher.report(arrived("5406", "b", "00:00:20", track=2)).now == 86_420
    dispatcher = alone(closed(time="22:00", until="05:00"), start=80_000)
    assert times(dispatcher.plan, "up")[0][2] == 29 * 3600
