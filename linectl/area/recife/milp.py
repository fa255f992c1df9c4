"""RECIFE-MILP. Import this only in a child process, as it loads a MILP solver."""

import math
from collections.abc import Collection
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from linectl.area.network.board import Board
from linectl.area.network.narrowing import windowed
from linectl.area.network.steps import NEVER, Arc, Network, Path
from linectl.area.network.timing import earliest_times, fixed_arcs, settled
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

    two_steps(network, board, step, 30, initialise="initialization" in boosts)


def optimise(
    network: Network, board: Board, whole: Network, solver: str, boosts: Collection[str]
) -> None:
    """Look for solutions that beat the board's. The solver chooses; the times are worked out here.

    An optimum that does not stand up to that, such as three trains that move in a circle in one
    instant, is ruled out, and the model solved again.
    """
    bounded = board.best and ("m-decrease" in boosts or "distant-trains" in boosts)
    narrow = windowed(network, board.cost - 1 if bounded else NEVER)
    if narrow is None:
        board.prove(NEVER, PROOF)
        return
    refuted: list[list[float]] = []
    while board.open:
        model = MilpModel(backend.new_model(solver), whole, narrow, boosts)
        for values in refuted:
            model.forbid(_culprits(model, model.read(values)))
        cutoff = board.cost - 0.5 if board.best else None
        result = backend.optimize(model.model, board.seconds_left, cutoff=cutoff, seed=board.seed)
        board.statistics.update(rounds=1, binaries=model.model.num_int)
        for paths, arcs in map(model.read, result.solutions):
            times = earliest_times(whole, paths, arcs)
            board.offer(None if times is None else settled(whole, paths, times))
        if result.finished and not result.solutions:
            board.prove(NEVER, PROOF)
        elif result.bound > 0:
            board.prove(math.ceil(result.bound - min(1e-3 + 1e-7 * result.bound, 0.49)), PROOF)
        if not result.finished:
            return
        refuted += result.solutions[:1]


def _culprits(model: MilpModel, selection: Selection) -> list[Linear]:
    """Return the choices that make a cycle or, if there is none, all that were made."""
    paths, orders = selection
    reasons = {(a, b): model.reasons(a, b) for a, b, _ in fixed_arcs(model.network, paths)}
    graph: TopologicalSorter[int] = TopologicalSorter()
    for (tail, head, _), terms in orders.items():
        reasons[tail, head] = reasons.get((tail, head), []) + terms
    for tail, head in reasons:
        graph.add(head, tail)
    arcs = list(reasons)
    try:
        graph.prepare()
    except CycleError as error:
        arcs = list(pairwise(error.args[1]))
    return [term for arc in arcs for term in reasons[arc]]
