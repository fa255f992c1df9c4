"""RECIFE-MILP proves only what is true, and says when it cannot."""

import time

import pytest

import linectl
from linectl.area.network.board import Board
from linectl.area.network.narrowing import windowed
from linectl.area.network.steps import NEVER
from linectl.area.recife import boosts
from linectl.area.recife.clock import Clock
from linectl.area.recife.two_steps import two_steps
from linectl.area.search import exact
from linectl.area.translation import AreaNetwork
from linectl.displib.translation import network_of
from linectl.model.displib import DelayCost, DisplibProblem, Operation
from linectl.processes import isolation

EPOCH = 1_800_000_000


def contest(start=0, run=10, due=None):
    """Two trains wait outside from time 0 for one track. The cheaper is held for `run` + 1."""
    train = (
        Operation(0, (1,), (), 0, 0),
        Operation(run, (2,), (("track", 1),), start),
        Operation(0, ()),
    )
    costs = (DelayCost(k, 2, start + run if due is None else due, 1 + k) for k in range(2))
    return DisplibProblem((train, train), tuple(costs))


def in_child(function, *arguments):
    target = f"tests.area.recife.faults:{function}"
    return isolation.call(target, *arguments, deadline=time.perf_counter() + 120)


@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("chosen", ["default", "none"])
def test_unix_times_get_their_optimum(chosen, solver):
    late = 3 * (EPOCH + 10) + 11  # due at time 0
    for problem, optimum in (
        (contest(EPOCH), 11),
        (contest(10**6), 11),
        (contest(EPOCH, due=0), late),
    ):
        plan = linectl.solve(problem, "recife-milp", 120, boosts=chosen, solver=solver)
        assert (plan.status, plan.cost, plan.bound) == ("optimal", optimum, optimum)


def test_the_clock_cuts_out_only_idle_time():
    clock = Clock(windowed(network_of(contest(EPOCH))), shifted=True)
    assert clock.span < 100
    assert [clock(EPOCH + wait) - clock(EPOCH) for wait in (1, 11, 21)] == [1, 11, 21]
    assert clock(0) < clock(EPOCH // 2) < clock(EPOCH)


def test_runs_of_years_get_a_plan_and_no_proof():
    with pytest.warns(RuntimeWarning, match="too much for a MILP"):
        plan = linectl.solve(contest(run=10**8), "recife-milp", 120)
    assert (plan.status, plan.bound, plan.cost > 10**8) == ("feasible", 0, True)


@pytest.mark.parametrize(
    ("liars", "lie", "found"),
    [
        (["cbc"], "no solution", ("optimal", 11, 11)),
        (["cbc"], "high bound", ("optimal", 11, 11)),
        (["cbc", "highs"], "high bound", ("feasible", 11, 0)),
    ],
)
def test_a_solver_that_is_caught_out_is_not_believed(liars, lie, found):
    assert in_child("with_liars", network_of(contest()), liars, lie) == found


def test_the_first_step_runs_on_until_it_has_a_plan(example):
    network = AreaNetwork(example("junction")).network

    def plans_before_the_second_step(insist):
        found = []

        def optimise(narrow, board, whole):
            if narrow is network:
                found.append(board.cost < NEVER)
            elif board.seconds_left:
                exact.search(narrow, board, whole)

        two_steps(network, Board(time.perf_counter() + 120), optimise, 0, insist=insist)
        return found

    assert [plans_before_the_second_step(insist) for insist in (False, True)] == [[False], [True]]


def test_x_priority_is_for_gurobi_and_marks_the_route_binaries(example):
    assert "x-priority" in boosts.checked("all", "gurobi") - boosts.checked("all", "cbc")
    network = AreaNetwork(example("junction")).network
    assert set(in_child("priorities", network, boosts.checked("x-priority", "gurobi"))) == {
        ("B", 1)
    }
    assert in_child("priorities", network, boosts.DEFAULT) == []
