import pytest

import linectl
from linectl import CancelPin, Case, Connection, InputError, Link, Station, Stop, Track, Train
from linectl.recovery.timetable import as_timetable
from tests.support.data import DATA, needs_data
from tests.support.random_cases import SIGNALLING, random_case, signalled_case
from tests.support.small_cases import crossing, line, sample, train


def times(plan):
    return {each.id: [stop[:3] for stop in each.stops] for each in plan.trains}


def assert_punctual(timetable, plan):
    assert linectl.check(timetable) == []
    assert linectl.check(timetable, plan.replace(cost=0, bound=0, cancelled=())) == []
    assert linectl.solve(timetable, threads=1).cost == 0


def test_the_planned_times_become_the_scheduled_ones():
    case = crossing(delay=30)
    timetable = as_timetable(case, linectl.solve(case))
    up, down = timetable.trains
    assert [(s.arrival, s.departure) for s in up.stops] == [(0, 0), (100, 130), (230, 230)]
    assert (down.delay, down.stops[0].departure) == (0, 30)
    assert up.stops[1].dwell == 0  # the wait is no dwell, so a late train need not keep it


@pytest.mark.parametrize("method", ["auto", "fcfs"])
def test_any_plan_gives_a_timetable_with_no_conflict_that_costs_nothing(method):
    tried = 0
    for seed in sample("search"):
        rules = (*SIGNALLING, "cancelling")[seed % 3 :: 1 + seed % 2]
        case = signalled_case(seed, rules, 4) if seed % 4 else random_case(seed)
        # This curve charges for being on time.
        case = case.replace(costs={**case.costs, "concave": case.costs["concave"][1:]})
        plan = linectl.solve(case, method, threads=1)
        if plan.trains:
            assert_punctual(as_timetable(case, plan), plan)
            tried += 1
    assert tried > 30


def test_a_follower_that_waits_at_a_signal_keeps_its_own_pace():
    trains = train("slow", "AB", 0, run=600), train("fast", "AB", 10, run=300, weight=0)
    case = Case(line(2, 2), trains, links=[Link(("A", "B"), 2)])
    plan = linectl.solve(case)
    timetable = as_timetable(case, plan)
    assert timetable.routes[1].visits[0].run == 300
    assert_punctual(timetable, plan)


def test_a_wait_at_a_skipped_loop_needs_no_platform():
    loop = Station("B", [Track("1", platform=True), Track("2", platform=False)])
    freight = Train("freight", [Stop("C", departure=0), Stop("A", 200)], weight=0.1)
    calling = Train(
        "local", [Stop("A", departure=0), Stop("B", 100, 200), Stop("C", 300)], delay=50
    )
    case = Case([Station("A", 2), loop, Station("C", 2)], [freight, calling])
    plan = linectl.solve(case)
    assert plan.train("freight").stops[1][1:] == (100, 150, "2")
    assert_punctual(as_timetable(case, plan), plan)


def test_cancelled_trains_leave_with_their_restrictions():
    case = crossing(pins=[CancelPin("down")], connections=[Connection("down", "up", "B")])
    timetable = as_timetable(case, linectl.solve(case))
    assert ([t.id for t in timetable.trains], timetable.pins, timetable.connections) == (
        ["up"],
        (),
        (),
    )


def test_a_plan_for_another_case_is_refused():
    with pytest.raises(InputError, match="the plan is not valid for this case: down at C"):
        as_timetable(crossing(delay=30), linectl.solve(crossing()))


@needs_data
@pytest.mark.parametrize("name", ["blockades/senzan-4-1700-1800", "lengths/A1", "signalled/A1"])
def test_real_cases(name):
    (path, *_) = sorted(DATA.glob(f"{name}*.json"))
    case = linectl.read(path)
    plan = linectl.solve(case, time_limit=0.3, threads=1)
    assert_punctual(as_timetable(case, plan), plan)
