"""`auto` and `search`: a plan at once by insertion, then improving and proving in turns."""

import time
from collections.abc import Callable

from linectl.area import alternative_graph
from linectl.area.board import Board
from linectl.area.claims import claims_of, rivals
from linectl.area.narrowing import windowed
from linectl.area.neighbourhoods import Neighbourhoods
from linectl.area.network import Network
from linectl.area.reinsertion import Reinsertion
from linectl.area.rolling import roll
from linectl.area.timetable import matched_routes
from linectl.area.narrowing import along

Prover = Callable[[Network, Board], None]

_FEW_PAIRS = 3000  # of claims that need an order; up to here a proof is tried first
_FEW_CHOICES = 3000  # up to here the search is done before another method has started
_PATIENCE = 24  # neighbourhoods in a row that bring nothing


def run(network: Network, board: Board, compiled: bool, other: Prover | None) -> None:
    """Use the compiled search if there is one. `other` is an exact method to take turns with."""
    started = time.perf_counter()
    reinsertion = Reinsertion(network, board.seed)
    reinsertion.construct(board.part(board.seconds_left / 5), attempts=50)
    if compiled and board.best is None and network.routes:
        _on_timetable_routes(network, board)
    reinsertion.improve(board.part(board.seconds_left / 10), moves=60)
    if not board.open:
        return
    provers = [*([other] if other else []), *([alternative_graph.search] if compiled else [])]
    pairs, choices = _size(network, board)
    if pairs <= _FEW_PAIRS:
        first = provers[-1 if choices <= _FEW_CHOICES else 0]
        first(network, board.part(min(board.seconds_left / 4, 10), whole=True))
    if compiled and board.open:
        roll(network, board.part(board.seconds_left / 2, whole=True), 12 * reinsertion.scale)
    neighbourhoods, turn = Neighbourhoods(network, reinsertion), 0
    while board.open:
        if board.best is None:
            reinsertion.construct(board.part(board.seconds_left / 5), attempts=50 << turn)
        hopeful = board.best is None or _size(network, board)[0] <= _FEW_PAIRS
        if compiled and board.best:
            neighbourhoods.improve(board, _PATIENCE * (1 if hopeful else 4))
        else:
            reinsertion.improve(board.part(board.seconds_left / 2), moves=500 << turn)
        seconds = 2 + (time.perf_counter() - started) * (1 if hopeful else 0.1)
        if board.open:
            provers[turn % len(provers)](network, board.part(seconds, whole=True))
        turn += 1


def _on_timetable_routes(network: Network, board: Board) -> None:
    if paths := matched_routes(network, network.routes):
        part = board.part(min(board.seconds_left / 5, 2))
        alternative_graph.search(along(network, paths), part, network)


def _size(network: Network, board: Board) -> tuple[int, int]:
    """Return the pairs that need an order, and the choices of arcs that they make."""
    narrow = windowed(network, board.cost)
    if narrow is None:
        return 0, 0
    claims = claims_of(narrow)
    ways = [len(claim.entries) * len(claim.ends) for claim in claims]
    pairs = rivals(narrow, claims)
    return len(pairs), sum(ways[one] * ways[other] for one, other in pairs)
