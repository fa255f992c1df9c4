"""Large graphs of routes, and the listeners of a solve."""

import pytest

import linectl
from linectl.displib import translation
from linectl.model.displib import DelayCost, DisplibProblem, Operation


@pytest.mark.parametrize("method", ["auto", "roma", "recife-milp"])
def test_route_graphs_are_never_listed(method):
    # 2**30 paths each. Both want the quick track of each stage; one follows 1 s behind.
    def train():
        stages = [
            Operation(time, (2 * k + 3, 2 * k + 4)[: 1 if k == 29 else 2], ((f"{k}-{time}", 0),))
            for k in range(30)
            for time in (1, 3)
        ]
        return Operation(0, (1, 2)), *stages, Operation(0, ())

    problem = DisplibProblem((train(), train()), (DelayCost(0, 61, 30, 1), DelayCost(1, 61, 31, 1)))
    assert not translation.network_of(problem).routes
    assert linectl.solve(problem, method, 120, 1).cost == 0


@pytest.mark.parametrize("method", ["auto", "roma", "recife-milp"])
def test_ctrl_c_keeps_the_best_plan(example, method):
    area, seen = example("single-track"), []

    def interrupt(plan):
        seen.append(plan)
        raise KeyboardInterrupt

    plan = linectl.solve(area, method, 120, 1, on_plan=interrupt)
    assert (plan.status, plan.interrupted, plan.runs) == ("feasible", True, seen[0].runs)
    assert not linectl.check(area, plan)


def test_listeners_hear_falling_costs_and_a_warm_start_comes_first(example):
    area, plans, progress = example("junction"), [], []
    best = linectl.solve(area, "search", 120, 1, on_plan=plans.append, on_progress=progress.append)
    costs, bounds = [plan.cost for plan in plans], [each.bound for each in progress]
    assert costs == sorted(set(costs), reverse=True)
    assert bounds == sorted(bounds)
    assert costs[0] > costs[-1] == bounds[-1] == best.cost
    again = []
    linectl.solve(area, "search", 120, 1, warm_start=best, on_plan=again.append)
    assert [plan.cost for plan in again] == [best.cost]


def test_a_warm_start_need_not_fit(example):
    area = example("terminal")
    earlier = linectl.solve(area, "fcfs")
    changed = area.replace(
        out_of_service=["P3"], trains=area.trains[:7], turnarounds=area.turnarounds[:4]
    )
    costs = [linectl.solve(changed, "search", 120, 1, warm_start=w).cost for w in (earlier, None)]
    assert costs[0] == costs[1]


def crowded_loops(trains=14, stations=9):
    """An invented single track whose loops are slower than its main tracks."""

    def train(number):
        places, operations = list(range(stations))[:: 1 if number % 2 else -1], []
        for place, onward in zip(places, [*places[1:], None], strict=True):
            at = len(operations) + 1
            operations += [
                Operation(time, (at + 2,), ((f"{place}{track}", 5),), 130 * number)
                for track, time in (("main", 20), ("loop", 45))
            ]
            if onward is not None:
                link = ((f"link{min(place, onward)}", 5),)
                operations.append(
                    Operation(70 + 13 * (min(place, onward) % 4), (at + 3, at + 4), link)
                )
        return Operation(0, (1, 2)), *operations, Operation(0, ())

    costs = [DelayCost(number, 3 * stations, 130 * number + 900, 1) for number in range(trains)]
    return DisplibProblem(tuple(map(train, range(trains))), tuple(costs))


def test_one_thread_repeats_its_routed_plans():
    problem, first, second = crowded_loops(), [], []
    for seen in first, second:
        assert linectl.solve(problem, "search", 120, 1, on_plan=seen.append).status == "optimal"
    assert len(first) > 2
    assert [plan.events for plan in first] == [plan.events for plan in second]
    assert not any(linectl.check(problem, plan) for plan in first)
