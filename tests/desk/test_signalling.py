"""The dispatcher's questions under the signalling rules and cancellation."""

from itertools import combinations
from math import inf

import pytest
from hypothesis import settings

import linectl
from linectl import Case, Position, SlowOrder, Status, Stop, Train, methods
from linectl.desk.impasse import shrink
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


def due_by(each, **deadlines):
    return each.replace(stops=[s.replace(not_after=deadlines.get(s.station)) for s in each.stops])


def test_only_the_deadlines_that_are_needed_are_named():
    trains = [
        due_by(train("1", "ABC", 0), B=900, C=210),
        due_by(train("2", "CBA", 0), B=110, A=900),
    ]
    plan = linectl.solve(Case(line(2, 1, 2), trains))
    assert plan.impasse.minimal
    assert plan.impasse.restrictions == (
        "the deadline of 1 at C by 00:03:30",
        "the deadline of 2 at B by 00:01:50",
    )


def test_every_deadline_in_an_explanation_is_needed():
    seen = 0
    for seed in range(3 * len(SEEDS)):
        case = signalled_case(seed, (*SIGNALLING, "cancelling")[seed % 2 :])
        if linectl.solve(case, threads=1).status == Status.INFEASIBLE:
            part, minimal = shrink(case, inf)
            assert minimal, seed
            assert brute_force(part) is None, seed
            for route in part.routes:
                for stop in (v.stop for v in route.visits if v.not_after is not None):
                    kept = {s.station: s.not_after for s in route.train.stops if s != stop}
                    trains = [due_by(t, **kept) if t == route.train else t for t in part.trains]
                    assert brute_force(part.replace(trains=trains)) is not None, seed
                    seen += 1
    assert seen


@pytest.mark.parametrize(
    ("margins", "end"),
    [
        ({"arrival_gap": 60, "headway": 5}, "together. This would clear without the arrival gap."),
        ({"headway": 60}, "together. This would clear without the headway."),
    ],
)
def test_the_margin_that_leaves_no_plan_is_named(margins, end):
    trains = [due_by(train("1", "AB", 0), B=100), due_by(train("3", "AB", 110, run=10), B=130)]
    assert linectl.solve(Case(line(2, 2), trains, **margins)).reason.endswith(end)


def test_the_stop_loss_that_breaks_a_deadline_is_named():
    stops = Stop("A", 0, 0, passes=True), Stop("B", 100, not_after=130)
    standing = Train("t", stops, position=Position("A", arrived=0), stop_loss=60)
    reason = linectl.solve(Case(line(2, 2), [standing], now=10)).reason
    assert reason.endswith("no sooner than 00:02:50. This would clear without the stop loss.")


@pytest.mark.parametrize("method", methods.EXACT)
@pytest.mark.parametrize("objective", ["cost", "max-knock-on"])
def test_a_train_runs_where_cancelling_it_costs_the_same(method, objective):
    trains = [
        train("late", "AB", 0, delay=50, cancel_cost=50),
        train("needed", "BA", 500),
        train("spare", "BA", 2000, cancel_cost=0),
        train("held", "AB", 580, cancel_cost=20),
        train("later", "AB", 900, delay=51, cancel_cost=50),
    ]
    trains = [t.replace(stops=[t.stops[0].replace(arrival=None), t.stops[1]]) for t in trains]
    plan = linectl.solve(Case(line(2, 2), trains), method, objective=objective, threads=1)
    assert (plan.status, plan.cost, plan.cancelled) == ("optimal", 120, ("later",))


def test_no_cancelled_train_could_run_at_the_same_cost():
    seen = 0
    for seed in SEEDS:
        case = signalled_case(seed, ("cancelling",))
        plan = linectl.solve(case, threads=1)
        for name in plan.cancelled:
            trains = [
                t if t.id != name and t.id in plan.cancelled else t.replace(cancel_cost=None)
                for t in case.trains
            ]
            cost, seen = brute_force(case.replace(trains=trains)), seen + 1
            assert cost is None or cost > plan.cost + 1e-9, seed
    assert seen


@pytest.mark.parametrize(("cancel_cost", "cancelled", "worst"), [(600, (), 80), (90, ("2",), 45)])
def test_a_cancellation_counts_as_the_knock_on_that_costs_as_much(cancel_cost, cancelled, worst):
    trains = [train("1", "AB", 0, cancel_cost=900), train("2", "BA", 20, cancel_cost=cancel_cost)]
    plan = linectl.solve(Case(line(2, 2), trains), objective="max-knock-on", threads=1)
    assert (plan.status, plan.cancelled, plan.max_knock_on) == ("optimal", cancelled, worst)
