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
