"""What the tests run in a child process: RECIFE-MILP with solvers that fail, or are watched."""

import time
from unittest import mock

from linectl.area.network.board import Board
from linectl.area.recife import boosts, milp
from linectl.area.recife.milp_model import MilpModel
from linectl.milp import backend


def with_liars(_, network, liars, lie):
    """Return the status, the cost and the bound when these solvers tell this lie."""
    optimize, board = backend.optimize, Board(time.perf_counter() + 120)

    def faulty(model, seconds, **options):
        result = optimize(model, seconds, **options)
        if model.solver_name.lower() not in liars:
            return result
        if lie == "no solution":
            return backend.Result(True, 1e18, [])
        return result._replace(bound=result.bound + 5)

    with mock.patch.object(backend, "optimize", faulty):
        milp.optimise(network, board, network, "cbc", boosts.DEFAULT)
    return board.status, board.cost, board.bound


def priorities(_, network, chosen):
    """Return the branching priorities that are set, by the kind of column."""
    model, found = backend.new_model("cbc"), []
    model.solver.var_set_branch_priority = lambda column, n: found.append((column.var_type, n))
    MilpModel(model, network, milp.windowed(network), chosen, milp.NEVER)
    return found
