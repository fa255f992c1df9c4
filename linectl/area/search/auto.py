"""`auto` and `search` for routed problems: the compiled search, or what stands in for it."""

from collections.abc import Callable

from attrs import evolve

from linectl.area.network.board import Board
from linectl.area.network.narrowing import along, windowed
from linectl.area.network.steps import Network
from linectl.area.routing.default_routes import with_route
from linectl.area.routing.reinsertion import Reinsertion

Prover = Callable[[Network, Board], None]

_STEPS_A_SECOND = 400  # with more, an exact method's turn would go on building its model


def search(network: Network, board: Board) -> None:
    """Run the compiled search, then put trains back on their first routes where that is free."""
    from linectl.area.search import exact

    allowed = board.seconds_left
    exact.search(network, board)
    board = board.part(1 + (allowed - board.seconds_left) / 4)
    for train, routes in enumerate(() if network.minimax else network.routes):
        best = board.best
        if best and board.seconds_left and best.paths[train] != routes[0]:
            paths = with_route(network, best.paths, train, routes[0])
            if paths and (narrow := windowed(along(network, paths), best.cost)):
                trial = evolve(board.aside(0.5), best=None)
                exact.search(narrow, trial, network)
                board.offer(trial.best)


def without_compiler(network: Network, board: Board, prover: Prover) -> None:
    """Take turns between reinsertion, which has a plan at once, and an exact method."""
    reinsertion, allowed = Reinsertion(network, board.seed), board.seconds_left
    reinsertion.construct(board.part(allowed / 5), attempts=50)
    reinsertion.improve(board.part(allowed / 10), moves=60)
    while board.open:
        seconds = min(allowed / 4, 5) + 0.4 * (allowed - board.seconds_left)
        if board.best is None or len(network.steps) <= _STEPS_A_SECOND * (seconds + 1):
            prover(network, board.part(seconds, whole=True))
        reinsertion.improve(board.part(board.seconds_left / 2), moves=2000)
