import pytest

import linectl
from linectl import (
    CancelPin,
    Case,
    HoldPin,
    LinkClosure,
    MeetPin,
    OrderPin,
    Plan,
    Position,
    Status,
    TrackClosure,
    Turnaround,
)
from linectl.desk.prices import price_of
from linectl.views.terminal.desk import desk_lines
from tests.desk.enumeration import overruled_case
from tests.support.brute_force import brute_force
from tests.support.small_cases import crossing, exact_methods, line, sample, train


@exact_methods
@pytest.mark.parametrize(
    ("options", "cost"),
    [
        ({"pins": [MeetPin(("up", "down"), "C")]}, 400),  # `down` is 200 s late, twice
        ({"pins": [OrderPin(("down", "up"), ("A", "B"))]}, 400),  # so is `up`
        ({"pins": [HoldPin("up", "B", 160)]}, 60),
        ({"closures": [LinkClosure(("B", "C"), start=100, until=170)]}, 70),  # `up` waits at B
        ({"closures": [TrackClosure("B", "2", start=0, until=150)]}, 150),  # they meet at 150
    ],
)
def test_each_overruling_of_a_timetable_that_runs_on_time(method, options, cost):
    plan = linectl.solve(crossing(**options), method, price=True)
    [price] = plan.prices
    assert (plan.cost, price.free_cost, price.least, price.most) == (cost, 0, cost, cost)
    assert (price.of, price.free_status) == (*options, "optimal")


@exact_methods
def test_stock_that_turns_keeps_its_track(method):
    trains = train("in", "AB", 0), train("out", "BA", 150), train("other", "CB", 20, weight=0.5)
    plan = linectl.solve(
        Case(line(2, 1, 2), trains, turnarounds=[Turnaround("in", "out", 80)]), method
    )
    # `out` leaves at 180, 30 s late; `other` gets B's only track at 181, 61 s late.
    assert plan.cost == 30 + 61 / 2


@exact_methods
def test_prices_agree_with_brute_force(method):
    for seed in sample(method):
        case = overruled_case(seed + 10_000)
        plan, cost = linectl.solve(case, method, threads=1, price=True), brute_force(case)
        assert plan.status == ("infeasible" if cost is None else "optimal"), seed
        assert plan.cost == pytest.approx(cost), seed
        for price in plan.prices:
            if price.free_status != "unknown":
                free = brute_force(case.replace(**dict.fromkeys(price.of.split(" and "), ())))
                extra = None if free is None else cost - free
                assert (price.free_cost, price.least, price.most) == pytest.approx(
                    (free, extra, extra), abs=1e-6
                ), seed


def test_pins_are_also_priced_with_the_closures_in_place():
    closure = LinkClosure(("B", "C"), start=100, until=170)
    plan = linectl.solve(crossing(closures=[closure], pins=[HoldPin("up", "B", 200)]), price=True)
    assert desk_lines(plan)[1:] == [
        "Pins and closures cost 100: without the pins and closures, the optimum is 0.",
        "Overruling costs 30: without the pins, the optimum is 70.",
    ]


def test_a_cancellation_can_save():
    plan = linectl.solve(crossing(delay=30, pins=[CancelPin("down")]), price=True)
    assert plan.prices[0].least == -120
    assert desk_lines(plan)[1] == "Overruling saves 120: without the pins, the optimum is 120."


def test_a_cancellation_can_end_a_deadlock():
    up = train("up", "AB", 0, position=Position("A", departed=0))
    down = train("down", "BA", 0, position=Position("B", departed=0))
    plan = linectl.solve(Case(line(2, 2), [up, down], pins=[CancelPin("up")]), price=True)
    assert desk_lines(plan)[1] == "Overruling: no plan exists without the pins."


def test_an_unproved_price_is_a_range():
    case = crossing(pins=[HoldPin("up", "B", 160)])
    plan = Plan(status=Status.FEASIBLE, cost=100, bound=80, case=case)
    price = price_of("pins", plan, Plan(status=Status.FEASIBLE, cost=70, bound=40))
    assert (price.least, price.most) == (10, 60)
    assert desk_lines(plan.replace(prices=(price,)))[1] == (
        "Overruling costs 30 (not proved; it costs at least 10 and at most 60): "
        "without the pins, the best plan found costs 70."
    )


def test_a_rule_is_priced_against_itself():
    plan = linectl.solve(crossing(pins=[HoldPin("up", "B", 160)]), "fcfs", price=True)
    assert desk_lines(plan)[1].startswith("Overruling costs 60 by this rule")
    assert plan.prices[0].most is None
