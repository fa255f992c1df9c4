import pytest

import linectl
from linectl import Case, MeetPin
from tests.desk.enumeration import (
    best_by_orders,
    knock_on_then_cost,
    link_users,
    needless_waits,
    orders_of,
    overruled_case,
    times_of,
)
from tests.support.brute_force import total_cost
from tests.support.small_cases import crossing, exact_methods, line, sample, train


def takes_no_time(case):
    """Whether two trains could pass a link in one instant, and so in both orders."""
    runs = [[case.routes[r].visits[v].run for r, v in users] for users in link_users(case).values()]
    return not case.headway and any(each.count(0) > 1 for each in runs)


@exact_methods
def test_every_place_to_meet_in_order_of_cost(method):
    plan = linectl.solve(crossing(delay=30), method, alternatives=5)
    # `down` is 30 s late at three stations. At B, `up` waits 30 s; else one waits for the other's
    # whole run: `down` until 200, or `up` until 230.
    assert [each.cost for each in (plan, *plan.alternatives)] == [120, 430, 550]
    assert (plan.status, plan.alternatives_exhausted) == ("optimal", True)
    assert [each.differences for each in plan.alternatives] == [
        ("up and down meet at C, not at B",),
        ("up and down meet at A, not at B",),
    ]
    for other in plan.alternatives:
        assert (other.status, other.bound) == ("feasible", 120)
        assert other.proof.startswith("next best")
        assert linectl.check(plan.case, other) == []


def test_an_overtake_is_named():
    trains = train("slow", "ABC", 0, run=300), train("fast", "ABC", 300, run=50)
    plan = linectl.solve(Case(line(2, 2, 2), trains), alternatives=2)
    assert plan.alternatives[0].differences == (
        "slow goes before fast on every shared track (in the plan, fast overtakes slow at B)",
    )


def test_alternatives_obey_the_pins():
    plan = linectl.solve(crossing(pins=[MeetPin(("up", "down"), "B")]), alternatives=2)
    assert (plan.alternatives, plan.alternatives_exhausted) == ((), True)


def test_more_may_exist_than_were_asked_for():
    plan = linectl.solve(crossing(), alternatives=1)
    assert (len(plan.alternatives), plan.alternatives_exhausted) == (1, False)


@exact_methods
@pytest.mark.parametrize("name", ["cost", "max-knock-on"])
def test_they_agree_with_an_enumeration_of_all_orders(method, name):
    for seed in sample(method)[:: 1 if name == "cost" else 4]:
        case = overruled_case(seed, max_trains=3, max_stations=4)
        plan = linectl.solve(case, method, threads=1, objective=name, alternatives=3)
        objective = total_cost if name == "cost" else knock_on_then_cost(case)
        expected = best_by_orders(case, objective)
        plans = [plan, *plan.alternatives] if plan.cost is not None else []
        assert len({orders_of(case, each) for each in plans}) == len(plans), seed
        assert all(each.differences for each in plan.alternatives), seed
        if not takes_no_time(case):
            assert len(plans) == min(len(expected), 4), seed
            assert plan.alternatives_exhausted == (0 < len(expected) < 4), seed
            for each, value in zip(plans, sorted(expected.values()), strict=False):
                assert objective(case, times_of(each)) == pytest.approx(value), seed


@exact_methods
def test_no_train_waits_without_a_cause(method):
    for seed in sample(method)[::2]:
        case = overruled_case(seed, max_trains=3, max_stations=4)
        if takes_no_time(case):
            continue
        for other in linectl.solve(case, method, threads=1, alternatives=2).alternatives:
            assert not needless_waits(other), seed
