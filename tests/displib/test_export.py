"""The export carries each rule of a line or refuses it by name, and has one reading only."""

import warnings
from collections import Counter

import pytest
from hypothesis import settings

import linectl
from linectl import Case, InputError, Link, Piece, SlowOrder, Station, Stop, Train, Turnaround
from linectl.displib.export import to_displib
from tests.support.random_cases import signalled_case
from tests.support.small_cases import crossing, train

RISING = {"default": [Piece(0, 1), Piece(180, 3, jump=7)]}


def exported(case, scale=1):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", linectl.InputWarning)
        problem = to_displib(case, scale)
    assert max(Counter(part[:2] for part in problem.objective).values(), default=1) == 1
    return problem


def last_component_only(problem, events):
    """The objective value as DISPLIB's verifier 0.3 works it out."""
    parts = {part[:2]: part for part in problem.objective}
    return sum(
        part.coeff * (time - part.threshold) + part.increment
        for time, *operation in events
        if (part := parts.get(tuple(operation))) and time >= part.threshold
    )


def test_a_late_train_costs_the_same_by_both_readings():
    late = Train("up", [Stop("A", departure="08:00"), Stop("B", "08:10")], delay=600)
    rising = {"default": [Piece(0, 1), Piece(180, 3)]}
    problem = exported(Case([Station("A", 2), Station("B", 2)], [late], costs=rising))
    plan = linectl.solve(problem)
    assert plan.cost == last_component_only(problem, plan.events) == 1440


def test_a_wait_past_a_second_slope_costs_the_same_by_both_readings():
    case = crossing(middle=1, costs=RISING)
    plan = linectl.solve(problem := exported(case))
    assert plan.cost == last_component_only(problem, plan.events) == linectl.solve(case).cost > 400


@pytest.mark.parametrize(
    "rules",
    [
        ["blocks"],
        ["margins"],
        ["slow orders"],
        ["deadlines"],
        ["cancelling"],
        ["blocks", "margins", "deadlines", "cancelling"],
        ["margins", "slow orders", "deadlines", "cancelling"],
    ],
    ids=" and ".join,
)
def test_the_rules_are_carried(rules):
    mattered = 0
    for seed in range(settings().max_examples):
        case, plain = (_convex(signalled_case(seed, each)) for each in (rules, ()))
        try:
            problem = exported(case, 100)
        except InputError as error:
            assert "DISPLIB cannot express" in str(error)  # noqa: PT017
            continue
        line, plan = linectl.solve(case, time_limit=120), linectl.solve(problem, "auto", 120, 1)
        assert (plan.status, plan.cost) == (line.status, line.cost and round(100 * line.cost)), seed
        mattered += line.cost != linectl.solve(plain, time_limit=120).cost
    assert mattered >= 3


def _convex(case):
    return case.replace(costs={**case.costs, "concave": [Piece(-3, 1, jump=0.5), Piece(7, 2)]})


def test_the_other_rules_are_refused_by_name():
    case = crossing()
    up, down = case.trains
    passing = up.replace(stops=[up.stops[0], up.stops[1].replace(passes=True), up.stops[2]])
    with pytest.raises(InputError, match='a stop_loss, as that of train "up" at "B"'):
        exported(case.replace(trains=[passing, down], stop_loss=30))
    slow = [SlowOrder(("A", "B"), 60, start=0, until=500)]
    with pytest.raises(InputError, match='slow_orders on a link of several blocks, as from "A"'):
        exported(case.replace(links=[Link(("A", "B"), 2)], slow_orders=slow))
    trains = up, train("back", "CBA", 400, cancel_cost=5)
    with pytest.raises(InputError, match=r'cancel_cost together with a turnaround.*"back"'):
        exported(case.replace(trains=trains, turnarounds=[Turnaround("up", "back")]))
    with pytest.raises(InputError, match="--cost-scale 2 "):
        exported(case.replace(trains=[up, down.replace(cancel_cost=2.5)]))
