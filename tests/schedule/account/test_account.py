from collections import Counter
from itertools import combinations

import pytest

import linectl
from linectl import (
    Case,
    Connection,
    HoldPin,
    InputError,
    LinkClosure,
    MeetPin,
    Plan,
    Position,
    Station,
    Status,
    Stop,
    TrackClosure,
    Train,
    Turnaround,
    methods,
)
from linectl.schedule.account.runs import Account
from tests.support.random_cases import random_case
from tests.support.small_cases import crossing, line, train
from tests.views.cases import MEET_AT_B, planned


def waits(case, text=None):
    account = Account(case, planned(case, text) if text else linectl.solve(case, "fcfs"))
    return [(w.train, account.where(w), w.start, w.end, account.why(w)) for w in account.waits]


def alone(**options):
    return Case(line(1, 1, 1), [train("t", "ABC", 0)], **options)


def test_a_meet_on_time_is_no_wait():
    account = Account(crossing(), planned(crossing(), MEET_AT_B))
    assert account.waits == []
    assert [(e.kind, e.station, e.start, e.moved) for e in account.encounters] == [
        ("meet", "B", 100, False)
    ]


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (crossing(delay=30), [("up", "at B", 100, 130, "for down to cross")]),
        (
            Case(line(2, 2), [train("t", "AB", 0), train("u", "AB", 10)], headway=5),
            [("u", "at A", 10, 105, "behind t")],
        ),
        (
            Case(line(1, 1, 1), [train("t", "AB", 0), train("u", "CB", 10)], station_headway=30),
            [("u", "at C", 10, 30, "for t to free a track at B")],
        ),
        (
            alone(closures=[TrackClosure("A", "1", start=-5, until=40)]),
            [("t", "outside A", 0, 40, "for the track to reopen")],
        ),
        (
            alone(closures=[LinkClosure(("B", "C"), start=150, until=400)]),
            [("t", "at B", 100, 400, "for the link to reopen")],
        ),
        (
            alone(
                pins=[HoldPin("t", "B", 160)],
                closures=[LinkClosure(("B", "C"), start=230, until=400)],
            ),
            [
                ("t", "at B", 100, 160, "on a hold"),
                ("t", "at B", 160, 400, "for the link to reopen"),
            ],
        ),
        (
            crossing(connections=[Connection("up", "down", "B", 45)]),
            [("down", "at B", 100, 145, "for the connection from up")],
        ),
        (
            crossing(30, double_track=[("B", "C")], pins=[MeetPin(("up", "down"), "B")]),
            [("up", "at B", 100, 130, "for down, as pinned")],
        ),
        (
            Case(
                line(2, 2),
                [train("in", "AB", 0), train("out", "BA", 150)],
                turnarounds=[Turnaround("in", "out", 120)],
            ),
            [("out", "at B", 150, 220, "for its stock from in")],
        ),
    ],
)
def test_each_cause_of_a_wait(case, expected):
    assert waits(case) == expected


@pytest.mark.parametrize(
    ("count", "who"), [(2, "d0 and d1"), (4, "d0, d1, d2 and d3"), (6, "3 others, d3, d4 and d5")]
)
def test_a_wait_names_all_who_pass(count, who):
    trains = [train(f"d{n}", "BA", 100 * n) for n in range(count)]
    case = Case(line(2, 2), [train("up", "AB", 0), *trains])
    text = [
        f"d{n} B {100 * n} {100 * n} 1, A {100 * n + 100} {100 * n + 100} 1" for n in range(count)
    ]
    end = 100 * count
    text.append(f"up A 0 {end} 2, B {end + 100} {end + 100} 2")
    assert waits(case, "; ".join(text)) == [("up", "at A", 0, end, f"for {who} to cross")]


def test_slack_in_another_tool_s_plan_is_not_blamed_on_a_train():
    text = "up A 0 0 1, B 100 150 1, C 250 250 1; down C 30 30 2, B 130 130 2, A 230 230 2"
    assert waits(crossing(delay=30), text) == [
        ("up", "at B", 100, 130, "for down to cross"),
        ("up", "at B", 130, 150, "for no reason in the case"),
    ]


def test_delay_splits_into_own_and_knock_on():
    case = crossing(delay=30)
    case = case.replace(trains=[case.trains[0].replace(delay=10), case.trains[1]])
    runs = Account(case, linectl.solve(case, "fcfs")).runs
    assert [(r.id, r.delay, r.own, r.knock_on, r.cost) for r in runs] == [
        ("up", 30, 10, 20, 10 + 10 + 30),
        ("down", 30, 30, 0, 90),
    ]


def test_a_wait_that_slack_absorbs_is_no_delay_and_a_closure_is_no_knock_on():
    stops = [Stop("A", 0, 0, run=50), Stop("B", 100)]
    for until, delay in (40, 0), (70, 20):
        closure = LinkClosure(("A", "B"), start=0, until=until)
        case = Case(line(1, 1), [Train("t", stops)], closures=[closure])
        (run,) = Account(case, linectl.solve(case, "fcfs")).runs
        assert (run.delay, run.own, run.knock_on) == (delay, delay, 0)


def test_a_train_with_no_scheduled_arrival_left_has_no_final_delay():
    stops = [Stop("A", 0, 0, run=50), Stop("B")]
    case = Case(line(1, 1), [Train("t", stops, position=Position("A", departed=70))])
    (run,) = Account(case).runs
    assert (run.final, run.delay, run.calls[0].delay) == (None, 0, None)


def test_a_moved_meet_and_an_overtake():
    case = crossing(delay=300)
    text = "up A 0 0 1, B 100 100 1, C 200 300 1; down C 300 300 2, B 400 400 2, A 500 500 2"
    (meet,) = Account(case, planned(case, text)).encounters
    assert (meet.station, meet.timetabled, meet.moved) == ("C", "B", True)
    case = Case(line(2, 2, 2), [train("slow", "ABC", 0), train("fast", "ABC", 100)])
    text = "slow A 0 0 1, B 100 300 1, C 400 400 1; fast A 100 100 2, B 200 200 2, C 300 300 2"
    (overtake,) = Account(case, planned(case, text)).encounters
    assert overtake == ("overtake", "fast", "slow", "B", 200, 200, None)


def test_passing_on_double_track_is_no_meet():
    case = crossing(double_track=[("A", "B"), ("B", "C")])
    assert Account(case, planned(case, MEET_AT_B)).encounters == []


def test_stations_that_share_a_name_show_their_ids():
    stations = [
        Station("A", 1, name="Mill"),
        Station("B", 1, name="Mill"),
        Station("C", 1, name="End"),
    ]
    names = Account(alone().replace(stations=stations)).names
    assert names == {"A": "Mill (A)", "B": "Mill (B)", "C": "End"}


def test_a_plan_without_times_or_for_another_case_is_refused():
    with pytest.raises(InputError, match="has no times"):
        Account(alone(), Plan(status=Status.UNKNOWN))
    with pytest.raises(InputError, match='must take train "t"'):
        Account(alone(), planned(crossing(), MEET_AT_B))


@pytest.mark.parametrize("method", ["fcfs", *["search"] * methods.has_search()])
def test_on_random_cases_the_account_adds_up(method):
    seen = Counter()
    for seed in range(200):
        case = random_case(seed)
        objective = "max-knock-on" if method == "search" and seed % 2 else "cost"
        plan = linectl.solve(case, method, 600, 1, objective=objective)
        if plan.cost is None:
            continue
        account = Account(case, plan)
        assert sum(run.cost for run in account.runs) == pytest.approx(plan.cost)
        knock_ons = [call.knock_on or 0 for run in account.runs for call in run.calls]
        assert plan.max_knock_on in (None, max(knock_ons, default=0))
        assert all(run.own >= 0 and run.own + run.knock_on == run.delay for run in account.runs)
        for run, free in zip(account.runs, Account(case).runs, strict=True):
            waited = sum(wait.seconds for wait in account.waits if wait.train == run.id)
            assert waited >= run.calls[-1].departure - free.calls[-1].departure
            assert bool(waited) == ([c[:3] for c in run.calls] != [c[:3] for c in free.calls])
        assert all(wait.cause != "none" and wait.seconds > 0 for wait in account.waits), seed
        told = {(frozenset((e.one, e.other)), e.station) for e in account.encounters}
        assert told >= set(_changes_of_order(case, plan)), seed
        seen.update([*(w.cause for w in account.waits), *(e.kind for e in account.encounters)])
    assert len(seen) == 10, seen  # eight causes, meets and overtakes


def _changes_of_order(case, plan):
    """Yield each two trains that take the single tracks on the two sides of a station in turn."""
    index = case.line.index
    times = {
        (each.id, link): (one.departure, other.arrival)
        for each in plan.trains
        for one, other in zip(each.stops, each.stops[1:], strict=False)
        if (link := min(index[one.station], index[other.station])) not in case.line.double
    }
    for one, other in combinations([each.id for each in plan.trains], 2):
        for station, at in index.items():
            sides = [(times.get((one, n)), times.get((other, n))) for n in (at - 1, at)]
            if all(None not in side and side[0] != side[1] for side in sides):
                (a, b), (c, d) = sides
                if (a < b) != (c < d):
                    yield frozenset((one, other)), station
