import pytest
from hypothesis import given, settings

import linectl
from linectl import Case, InputError, OrderPin, Piece, Position, Station
from linectl.methods import RULES
from linectl.rules_of_thumb.resolver import Resolver
from tests.desk.enumeration import needless_waits, overruled_case
from tests.support.brute_force import brute_force
from tests.support.data import assert_outside_check, needs_data, optima
from tests.support.random_cases import random_case, seeds
from tests.support.small_cases import crossing, line, train


def dense(delays):
    """An invented line with a train each way every 20 minutes. Delays are seconds by train."""
    names = ["Lowmouth", "Millbrook", "Fern Halt", "Stonebridge", "Larkfield", "Highdale"]
    up = [(None, 0), (6, 9), (13, 14), (18, 20), (27, 31), (37, None)]
    down = [(None, 3), (9, 11), (18, 19), (23, 24), (28, 29), (35, None)]
    trains = []
    for number in range(6):
        start, name = 7 * 3600 + 1200 * (number // 2), str(101 + number)
        way, minutes = (names[::-1], down) if number % 2 else (names, up)
        times = [[None if m is None else start + 60 * m for m in pair] for pair in minutes]
        stops = [linectl.Stop(station, *pair) for station, pair in zip(way, times, strict=True)]
        trains.append(linectl.Train(name, stops, delay=delays.get(name, 0)))
    return Case(map(linectl.Station, names, (3, 2, 1, 2, 2, 3)), trains)


def one_link(*trains, **options):
    return Case(line(2, 2), trains, **options)


def starts_first(case, rule):
    plan = linectl.solve(case, rule)
    return min(plan.trains, key=lambda train: train.stops[0].departure).id


def test_fcfs_lets_the_first_to_come_go_whatever_it_costs():
    case = one_link(train("slow", "AB", 0), train("express", "BA", 10, weight=10))
    plan = linectl.solve(case, "fcfs")
    # The express waits from 10 until 100, at 10 a second.
    assert (plan.status, plan.cost, plan.bound, plan.method) == ("feasible", 900, None, "fcfs")


def test_fcfs_serves_a_queue_in_the_order_of_coming():
    trains = train("c", "BA", 20), train("b", "AB", 10), train("a", "BA", 0)
    plan = linectl.solve(one_link(*trains), "fcfs")
    assert [plan.train(name).stops[0].departure for name in "abc"] == [0, 100, 200]


def test_fcfs_gives_a_whole_section_to_the_train_that_enters_it_first():
    # They would collide on B–C, which `down` reaches first; but `up` entered the section at 0.
    case = Case(line(2, 1, 2), [train("up", "ABC", 0), train("down", "CBA", 50)])
    assert linectl.solve(case, "fcfs").train("down").stops[0].departure == 200


def test_timetable_order_waits_for_a_late_train_even_with_the_link_free():
    case = one_link(train("late", "AB", 0, delay=1000), train("next", "BA", 200))
    assert linectl.solve(case, "timetable-order").train("next").stops[0].departure == 1100
    assert linectl.solve(case, "fcfs").train("next").stops[0].departure == 200


def test_timetable_order_keeps_the_planned_meet():
    plan = linectl.solve(crossing(delay=900), "timetable-order")
    assert plan.train("up").stops[1].departure == plan.train("down").stops[1].arrival == 1000


def test_timetable_order_holds_for_the_rest_once_a_train_has_gone_out_of_turn():
    early = train("b", "BA", 200, position=Position("B", departed=0))
    case = one_link(train("a", "AB", 0, delay=1000), early, train("c", "BA", 400))
    assert linectl.solve(case, "timetable-order").train("c").stops[0].departure == 1100


def test_priority_puts_the_on_time_train_first_then_the_heavier_then_the_steeper_curve():
    late = train("late", "AB", 0, delay=5, weight=9)
    assert starts_first(one_link(late, train("prompt", "BA", 50)), "priority") == "prompt"
    light = train("light", "AB", 0)
    assert starts_first(one_link(light, train("heavy", "BA", 50, weight=2)), "priority") == "heavy"
    case = one_link(light, train("dear", "BA", 50, cost="dear"), costs={"dear": [Piece(0, 3)]})
    assert starts_first(case, "priority") == "dear"
    assert starts_first(one_link(light, train("equal", "BA", 50)), "priority") == "light"


def test_priority_does_not_keep_a_late_train_waiting_all_day():
    # On-time trains leave the link free for 50 s at a time, and `late` needs 100 s.
    stream = [train(f"t{n}", "BA", 150 * n) for n in range(40)]
    plan = linectl.solve(one_link(train("late", "AB", 0, delay=10), *stream), "priority")
    assert plan.train("late").stops[0].departure == 700  # the first gap after it has lost 600 s


def test_a_follower_waits_outside_a_loop_that_an_opposing_train_is_on_its_way_to():
    # 103 must not take the last track at Millbrook, beside 101, while 102 comes the other way.
    plan = linectl.solve(dense({"101": 780}), "fcfs")
    assert plan.train("102").stops[-1].arrival == 7 * 3600 + 35 * 60
    assert plan.cost == 6451


def test_fcfs_holds_back_the_last_train_to_come_and_not_those_long_under_way():
    # Were 106 let on towards Stonebridge, four trains would have to stand aside for it.
    case = dense({"102": 826, "103": 891, "104": 575})
    plan = linectl.solve(case, "fcfs")
    assert plan.train("102").stops[-1].arrival < plan.train("106").stops[-1].arrival
    assert plan.cost < 1.3 * 14_653  # the optimum


@pytest.mark.parametrize("rule", RULES)
def test_a_pin_overrules_a_rule(rule):
    pin = OrderPin(("b", "a"), ("A", "B"))
    case = one_link(train("a", "AB", 0), train("b", "BA", 50), pins=[pin])
    assert starts_first(case, rule) == "b"


@pytest.mark.parametrize("rule", RULES)
def test_convoys_that_would_fill_two_loops_facing_each_other_get_through(rule):
    trains = [train(f"u{n}", "ABCDEF", 30 * n) for n in range(8)]
    trains += [train(f"d{n}", "FEDCBA", 30 * n) for n in range(8)]
    case = Case(line(2, 2, 2, 2, 1, 2), trains)
    assert linectl.check(case, linectl.solve(case, rule)) == []


@settings(max_examples=4 * settings().max_examples)
@given(seeds)
def test_a_rule_gives_a_plan_exactly_when_one_exists_and_never_beats_the_optimum(seed):
    case = random_case(seed)
    optimum = brute_force(case)
    for rule in RULES:
        plan = linectl.solve(case, rule)
        if optimum is None:
            assert plan.status == "infeasible"
        else:
            assert plan.status == "feasible"
            assert plan.cost >= optimum - 1e-6
            assert linectl.check(case, plan) == []


@needs_data
@pytest.mark.parametrize(("path", "optimum"), optima("snapshots", "lengths", "traps"))
def test_real_cases(path, optimum):
    case = linectl.read(path)
    for rule in RULES:
        plan = linectl.solve(case, rule)
        assert plan.status == "infeasible" if optimum is None else plan.cost >= optimum - 0.01


@needs_data
@pytest.mark.parametrize("rule", RULES)
def test_the_outside_checker_accepts_a_rule_s_plan(rule, tmp_path):
    path = optima("lengths")[0].values[0]
    linectl.write(linectl.solve(linectl.read(path), rule), tmp_path / "plan.json")
    assert_outside_check(path, tmp_path / "plan.json")


def test_a_rule_stops_at_the_time_limit():
    assert linectl.solve(crossing(), "fcfs", time_limit=0).status == "unknown"


def test_a_station_with_many_tracks_overflows_without_a_search_through_its_permutations():
    stations = [Station("A", 30), Station("B", 1)]
    case = Case(stations, [train(f"t{n}", "AB", 0) for n in range(40)])
    # They leave every 100 s, and the last ten each get a track 1 s after one of the first ten left.
    outside = sum(100 * n + 1 for n in range(10))
    assert linectl.solve(case, "fcfs").cost == sum(100 * n for n in range(40)) + outside


@pytest.mark.parametrize("options", [{"alternatives": 1}, {"objective": "max-knock-on"}])
def test_a_rule_refuses_what_needs_an_optimum(options):
    with pytest.raises(InputError, match="fcfs is a rule of thumb"):
        linectl.solve(crossing(), "fcfs", **options)


@pytest.mark.parametrize("rule", RULES)
def test_on_a_jammed_line_trains_wait_outside_and_a_plan_is_still_found(rule, monkeypatch):
    monkeypatch.setattr(Resolver, "_is_jammed", lambda _: True)
    throttled = 0
    for seed in range(40):
        case = overruled_case(seed)
        plan = linectl.solve(case, rule)
        assert plan.status == ("infeasible" if brute_force(case) is None else "feasible"), seed
        assert not needless_waits(plan), seed
        throttled += "trains_admitted" in plan.statistics
    assert throttled > 10


@pytest.mark.parametrize("rule", RULES)
def test_no_train_waits_without_a_cause(rule):
    for seed in range(25):
        assert not needless_waits(linectl.solve(overruled_case(seed, max_trains=6), rule)), seed
