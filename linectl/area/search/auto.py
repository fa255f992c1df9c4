"""`auto` and `search`: a plan at once by insertion, then improving and proving in turns."""

from bisect import bisect_left
from collections.abc import Callable

from attrs import evolve

from linectl.area.network.board import Board
from linectl.area.network.claims import claims_of
from linectl.area.network.narrowing import along, windowed
from linectl.area.network.steps import Network
from linectl.area.routing.default_routes import matched_routes, with_route
from linectl.area.routing.reinsertion import Reinsertion
from linectl.area.search import exact
from linectl.area.search.neighbourhoods import Neighbourhoods
from linectl.area.search.rolling import roll

Prover = Callable[[Network, Board], None]

_FEW_PAIRS = 3000  # of claims that need an order; up to here a proof is likely
_PAIRS_A_SECOND = 12_000  # with more, a prover's turn would go on building its model
_REACH = 12  # of the rolling horizon, in the time that a train is in another's way
_MOST_REACHES = 12  # from the first train to the last


def run(network: Network, board: Board, compiled: bool, other: Prover | None) -> None:
    """Use the compiled search if there is one. `other` is an exact method to take turns with."""
    provers = [*([exact.search] if compiled else []), *([other] if other else [])]
    improver, allowed = _Improver(network, board.seed, compiled), board.seconds_left
    improver.start(board, moves=60)
    turn = 0
    while board.open:
        pairs = _pairs(network, board)
        small = board.best is None or pairs <= _FEW_PAIRS
        seconds = min(allowed / 4, 5) + (allowed - board.seconds_left) * (0.4 if small else 0.05)
        if board.best is None or pairs <= _FEW_PAIRS + seconds * _PAIRS_A_SECOND:
            provers[turn % len(provers)](network, board.part(seconds, whole=True))
        improver.descend(board, small, rolling=not turn)
        for _ in range(2 if small else min(turn, 1)):
            improver.restart(board, small)
        turn += 1
    if compiled and not network.minimax:
        _undo_needless_reroutings(network, board.part(1 + (allowed - board.seconds_left) / 4))


def _undo_needless_reroutings(network: Network, board: Board) -> None:
    """Put trains back on their first routes where that costs nothing."""
    for train, routes in enumerate(network.routes):
        best = board.best
        if best and board.seconds_left and best.paths[train] != routes[0]:
            paths = with_route(network, best.paths, train, routes[0])
            if paths and (narrow := windowed(along(network, paths), best.cost)):
                trial = evolve(board.aside(0.5), best=None)
                exact.search(narrow, trial, network)
                board.offer(trial.best)


def _pairs(network: Network, board: Board) -> int:
    """Count the claims whose time windows overlap on a resource, without listing the pairs."""
    narrow, windows = windowed(network, board.cost), dict[int, list[tuple[int, int]]]()
    for claim in claims_of(narrow) if narrow else ():
        windows.setdefault(claim.resource, []).append((claim.earliest, claim.latest))
    return sum(
        bisect_left(queue, (latest,), place) - place
        for queue in map(sorted, windows.values())
        for place, (_, latest) in enumerate(queue, 1)
    )


class _Improver:
    """The heuristics. Without the compiled search, only reinsertion is left."""

    def __init__(self, network: Network, seed: int, compiled: bool) -> None:
        self._network, self._compiled = network, compiled
        self._reinsertion = Reinsertion(network, seed)
        self._neighbourhoods = Neighbourhoods(network, self._reinsertion)

    def start(self, board: Board, moves: int) -> None:
        network = self._network
        self._reinsertion.construct(board.part(board.seconds_left / 5), attempts=50)
        stuck = self._compiled and board.best is None and network.routes
        if stuck and (paths := matched_routes(network, network.routes)):
            part = board.part(min(board.seconds_left / 5, 2))
            exact.search(along(network, paths), part, network)
        self._reinsertion.improve(board.part(board.seconds_left / 10), moves)

    def descend(self, board: Board, small: bool, rolling: bool) -> None:
        if not board.open:
            return
        if not self._compiled:
            self._reinsertion.improve(board.part(board.seconds_left / 2), moves=2000)
            return
        picker = self._reinsertion
        if (rolling and not small) or board.best is None:
            reach = max(_REACH * picker.scale, picker.span / _MOST_REACHES)
            part = board.part(board.seconds_left / 2, whole=True)
            roll(self._network, part, int(reach * picker.random.uniform(0.9, 1.3)))
        if board.best:
            self._neighbourhoods.improve(board, patience=16 if small else 100)

    def restart(self, board: Board, small: bool) -> None:
        """Descend from a new start, as the best solution may have its big decisions wrong."""
        if board.open:
            fresh = evolve(board.part(board.seconds_left, whole=True), best=None, guess=None)
            self.start(fresh, moves=400 if small else 0)
            self.descend(fresh, small, rolling=True)
