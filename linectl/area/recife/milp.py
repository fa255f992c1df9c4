"""RECIFE-MILP. Import this only in a child process, as it loads a MILP solver."""

import math
import warnings
from collections.abc import Collection
from itertools import pairwise

from linectl.area.network.board import Board
from linectl.area.network.narrowing import windowed
from linectl.area.network.steps import NEVER, Arc, Network, Path, Solution
from linectl.area.network.timing import earliest_times, fixed_arcs, settled
from linectl.area.recife.clock import TRUSTED
from linectl.area.recife.milp_model import MilpModel
from linectl.area.recife.remote import served
from linectl.area.recife.two_steps import two_steps
from linectl.milp import backend
from linectl.milp.backend import Linear

PROOF = "RECIFE-MILP"

Selection = tuple[list[Path], dict[Arc, list[Linear]]]


@served
def run(network: Network, board: Board, solver: str, boosts: Collection[str]) -> None:
    def step(network: Network, board: Board, whole: Network) -> None:
        optimise(network, board, whole, solver, boosts)

    two_steps(network, board, step, 30, initialise="initialization" in boosts, insist=True)


def load(_: object, solver: str) -> None:
    """Load the solver, or say what is missing."""
    backend.new_model(solver)


def optimise(
    network: Network, board: Board, whole: Network, solver: str, boosts: Collection[str]
) -> None:
    """Look for solutions as good as the board's. The solver chooses; the times are worked out here.

    An optimum that does not stand up to that, such as three trains that move in a circle in one
    instant, is ruled out, and the model solved again. That a model has no solution takes the word
    of two solvers. One that is caught out hands over to the other.
    """
    solvers, agreed = [solver, "highs" if solver == "cbc" else "cbc"], False
    bounded = "m-decrease" in boosts or "distant-trains" in boosts
    refuted: list[list[float]] = []
    while board.open:
        most = board.cost
        narrow = windowed(network, most if bounded else NEVER)
        if narrow is None:
            board.prove(NEVER, PROOF)
            return
        model = MilpModel(backend.new_model(solvers[0]), whole, narrow, boosts, most)
        for values in refuted:
            model.forbid(_culprits(model, model.read(values)))
        known = not refuted and _fits(board.best, narrow)
        cutoff = (most - model.floor) // model.unit + 0.5 if board.best else None
        result = backend.optimize(model.model, board.seconds_left, cutoff=cutoff, seed=board.seed)
        board.statistics.update(rounds=1, binaries=model.model.num_int)
        found = [_timed(whole, model.read(values)) for values in result.solutions]
        for solution in found:
            board.offer(solution)
        bound = min(_bound(model, result), most if refuted else NEVER)
        denied = result.finished and not found
        if model.largest > TRUSTED:
            if board.cost == most:
                _give_up(f"its times span more than {TRUSTED:,} s, which is too much for a MILP")
                return
        elif (denied and known) or any(each and each.cost < bound for each in found):
            board.statistics["solver_failures"] += 1
            if not solvers[1:]:
                _give_up("the solvers' answers do not stand up to a check")
                return
            del solvers[0]
            continue
        elif denied and not agreed:
            if not solvers[1:]:
                _give_up("one solver failed, and cannot confirm that the other finds no plan")
                return
            solvers, agreed = solvers[::-1], True
            continue
        else:
            board.prove(bound, PROOF)
        if not result.finished:
            return
        refuted, agreed = [*refuted, *result.solutions[:1]] if board.cost == most else [], False


def _fits(solution: Solution | None, network: Network) -> bool:
    """Whether a solution is one of a narrowed network's, so that a solver must find some."""
    steps = network.steps
    return solution is not None and all(
        after in steps[step].successors and solution.times[after] <= steps[after].latest
        for path in solution.paths
        for step, after in pairwise(path)
    )


def _timed(whole: Network, selection: Selection) -> Solution | None:
    times = earliest_times(whole, *selection)
    return None if times is None else settled(whole, selection[0], times)


def _bound(model: MilpModel, result: backend.Result) -> int:
    """Return the solver's bound as a cost, less a margin for its arithmetic."""
    if result.finished and not result.solutions:
        return NEVER
    return model.floor + model.unit * math.ceil(max(result.bound, 0) * (1 - 1e-7) - 1e-3)


def _give_up(reason: str) -> None:
    warnings.warn(f"RECIFE-MILP proves nothing here: {reason}", RuntimeWarning, stacklevel=1)


def _culprits(model: MilpModel, selection: Selection) -> list[Linear]:
    """Return the choices that make a cycle or, if there is none, all that were made."""
    import networkx

    paths, orders = selection
    reasons = {(a, b): model.reasons(a, b) for a, b, _ in fixed_arcs(model.network, paths)}
    for (tail, head, _), terms in orders.items():
        reasons[tail, head] = reasons.get((tail, head), []) + terms
    try:
        arcs = networkx.find_cycle(networkx.DiGraph(list(reasons)))
    except networkx.NetworkXNoCycle:
        arcs = list(reasons)
    return [term for tail, head, *_ in arcs for term in reasons[tail, head]]
