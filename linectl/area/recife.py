"""The two steps of RECIFE-MILP and RECIFE-CP: the timetable's routes first, and then all routes."""

from collections.abc import Callable

from linectl.area import rules
from linectl.area.board import Board
from linectl.area.narrowing import along
from linectl.area.network import Network
from linectl.area.timetable import default_paths

Optimiser = Callable[[Network, Board, Network], None]  # a network, its board, and the whole one


def two_steps(
    network: Network, board: Board, optimise: Optimiser, seconds: float, initialise: bool = False
) -> None:
    """The first step gets `seconds` or a third of the time. Its solution bounds the second."""
    paths = default_paths(network, board)
    if paths and initialise:
        board.offer(
            rules.dispatch(network, paths, rules.first_come, board.part(board.seconds_left / 10))
        )
    if paths and board.open and any(step.successors[1:] for step in network.steps):
        optimise(along(network, paths), board.part(min(seconds, board.seconds_left / 3)), network)
    if board.open:
        optimise(network, board, network)
