"""The parts of `auto` that small cases never reach, and the listeners of a solve."""

import time

import pytest

import linectl
from linectl.area.checker import judge_runs
from linectl.area.network.board import Board
from linectl.area.routing.reinsertion import Reinsertion
from linectl.area.search import exact
from linectl.area.search.neighbourhoods import Neighbourhood, Neighbourhoods, around
from linectl.area.search.rolling import roll
from linectl.area.translation import AreaNetwork
from linectl.displib import translation
from linectl.model.displib import DelayCost, DisplibProblem, Operation
from tests.area.brute_force import area_optimum
from tests.area.samples import random_area


def new_board(threads=1):
    return Board(time.perf_counter() + 300, threads)


def constructed(network, threads=1):
    board, reinsertion = new_board(threads), Reinsertion(network, 0)
    reinsertion.construct(board, attempts=50)
    return board, reinsertion


@pytest.mark.parametrize("threads", [1, 2])
def test_neighbourhoods_improve_a_first_plan(example, threads):
    made = AreaNetwork(area := example("single-track"))
    board, reinsertion = constructed(made.network, threads)
    first = board.cost
    Neighbourhoods(made.network, reinsertion).improve(board, patience=4)
    assert judge_runs(area, made.runs(board.best)) == ([], board.cost / made.unit)
    assert 2583.5 * made.unit <= board.cost < first


def test_a_neighbourhood_holds_its_own_solution():
    for seed in range(20):
        network = AreaNetwork(random_area(seed)).network
        best = constructed(network)[0].best
        if best:
            board = new_board()
            part = Neighbourhood(0, [seed % 3, 1], range(5 * seed, 5 * seed + 120), 60)
            exact.search(around(network, best, part), board, network)
            assert board.cost <= best.cost


def test_a_rolling_horizon_gives_valid_plans_and_true_bounds():
    planned = 0
    for seed in range(20):
        made, board = AreaNetwork(area := random_area(seed)), new_board()
        roll(made.network, board, reach=150)
        optimum = area_optimum(area)
        assert optimum is None or board.bound <= optimum * made.unit
        if board.best:
            assert judge_runs(area, made.runs(board.best))[0] == []
            planned += 1
    assert planned >= 12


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
