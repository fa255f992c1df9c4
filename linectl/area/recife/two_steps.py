"""The two steps of RECIFE-MILP and RECIFE-CP: the timetable's routes first, and then all routes."""

from collections.abc import Callable

from attrs import evolve

from linectl.area.network.board import Board
from linectl.area.network.narrowing import along
from linectl.area.network.steps import Network
from linectl.area.roma import rules_of_thumb as rules
from linectl.area.routing.default_routes import default_paths

Optimiser = Callable[[Network, Board, Network], None]  # a network, its board, and the whole one


def two_steps(
    network: Network,
    board: Board,
    optimise: Optimiser,
    seconds: float,
    initialise: bool = False,
    insist: bool = False,
) -> None:
    """The first step gets `seconds` or a third of the time. Its solution bounds the second.

    With `insist`, a first step that has no solution by then runs on until it has one.
    """
    paths = default_paths(network, board)
    if paths and initialise:
        board.offer(
            rules.dispatch(network, paths, rules.first_come, board.part(board.seconds_left / 10))
        )
    if paths and board.open and any(step.successors[1:] for step in network.steps):
        fixed, first = along(network, paths), board.part(min(seconds, board.seconds_left / 3))
        optimise(fixed, first, network)
        if insist and board.best is None and not first.solved:
            _any_solution(fixed, board, optimise)
    if board.open:
        optimise(network, board, network)


def _any_solution(network: Network, board: Board, optimise: Optimiser) -> None:
    """Solve with no costs, so that the first solution ends the search."""
    free = evolve(network, steps=[step._replace(terms=()) for step in network.steps])
    probe = evolve(board.part(board.seconds_left), parent=None, bound=0)
    probe.on_solution = lambda found: board.offer(network.solution(found.paths, found.times))
    optimise(free, probe, free)
