"""The dispatcher's questions under the signalling rules and cancellation."""

from itertools import combinations

import pytest
from hypothesis import settings

import linectl
from linectl import Case, SlowOrder, Status, Stop, Train, methods
from linectl.formats.disturbance import any_plan as planner
from linectl.schedule.disturbance.placing import placed
from tests.desk.enumeration import best_by_orders, knock_on_then_cost, times_of
from tests.support.brute_force import brute_force
from tests.support.random_cases import SIGNALLING, signalled_case
from tests.support.small_cases import line, train

pytestmark = pytest.mark.skipif(not methods.has_search(), reason="no compiled search")
SEEDS = range(settings().max_examples)


def test_alternatives_agree_with_an_enumeration_of_all_orders():
    for seed in SEEDS[::2]:
        case = signalled_case(seed, SIGNALLING, max_stations=3).replace(headway=1)
        case = case.replace(links=[link.replace(headway=None) for link in case.links])
        expected = sorted(best_by_orders(case).values())
        plan = linectl.solve(case, alternatives=4, threads=1)
        costs = [each.cost for each in (plan, *plan.alternatives) if each.cost is not None]
        assert costs == pytest.approx(expected[:5]), seed
        assert all(other.differences for other in plan.alternatives), seed


def test_alternatives_differ_in_what_they_cancel():
    trains = [train("1", "AB", 0, cancel_cost=30), train("2", "BA", 20, cancel_cost=50)]
    plan = linectl.solve(Case(line(2, 2), trains), alternatives=9, threads=1)
    found = [(each.cost, each.cancelled) for each in (plan, *plan.alternatives)]
    assert sorted(found) == [(30, ("1",)), (50, ("2",)), (80, ()), (80, ("1", "2")), (120, ())]
    assert plan.alternatives[0].differences == (
        "2 is cancelled",
        "1 runs (in the plan, it is cancelled)",
    )
    assert plan.alternatives_exhausted


def test_the_least_knock_on_agrees_with_brute_force():
    for seed in SEEDS:
        case = signalled_case(seed, ("blocks", "margins", "stop losses", "slow orders"))
        case = case.replace(closures=[], pins=[])
        objective = knock_on_then_cost(case)
        plan = linectl.solve(case, objective="max-knock-on", threads=1)
        found = objective(case, times_of(plan)) if plan.cost is not None else None
        assert found == brute_force(case, objective), seed


def test_a_deadline_and_the_slow_order_that_breaks_it_are_named():
    stops = Stop("A", departure=0), Stop("B", 100, not_after=120)
    slow = [SlowOrder(("A", "B"), 30, start=0, until=900)]
    trains = [Train("t", stops), train("u", "BA", 500)]
    plan = linectl.solve(Case(line(2, 2), trains, slow_orders=slow))
    assert plan.reason == (
        "No plan exists: the slow order on A–B from 00:00:00 until 00:15:00 and the deadline of t "
        "at B by 00:02:00 cannot hold together, as t can reach B no sooner than 00:02:10."
    )


@pytest.mark.filterwarnings("ignore::linectl.InputWarning")
def test_trains_placed_for_now_still_have_a_plan():
    sharing = 0
    for seed in range(3 * len(SEEDS)):
        case = signalled_case(seed, (*SIGNALLING[:4], "cancelling"), max_trains=4)
        trains = [each.replace(position=None) for each in case.trains]
        case = case.replace(trains=trains, now=None, pins=[])
        plan = linectl.solve(case, "fcfs")
        if plan.trains and not plan.cancelled:
            now = min(12, plan.trains[0].stops[-1].arrival - 1)
            try:
                then = placed(case, now, planner)
            except linectl.InputError:  # every train has finished
                continue
            assert linectl.solve(then, threads=1).status == Status.OPTIMAL, seed
            links = [route.link(0) for route in then.routes if route.on_link]
            sharing += any(one == other for one, other in combinations(links, 2))
    assert sharing
