"""Solve a network with the compiled search, which chooses both routes and orders."""

from attrs import evolve

from linectl.area.network.board import Board
from linectl.area.network.narrowing import windowed
from linectl.area.network.steps import NEVER, Network
from linectl.area.network.timing import settled
from linectl.area.search.alternative_graph import AlternativeGraph
from linectl.area.search.line_shape import whole_bound
from linectl.schedule.problem import Schedule, Settings

PROOF = "exhaustive search"


class _Enough(Exception):
    """The search has shown that it cannot beat a solution that it does not know."""


def search(network: Network, board: Board, whole: Network | None = None) -> None:
    """Look for solutions that beat the board's, where `network` is `whole` or narrows it."""
    if not network.minimax:
        _search(windowed(network, board.cost), board, whole or network)
        return
    least = board.bound
    while board.open:  # halve the gap; limits from the bound to `least` took too long
        limit = NEVER if board.best is None else (least + board.cost - 1) // 2
        limited = windowed(network, limit)
        probe = board.part(board.seconds_left / (1 if limit >= board.cost - 1 else 4))
        probe.bound = 0
        if limited:
            limited = evolve(limited, steps=[step._replace(terms=()) for step in limited.steps])
        _search(limited, probe, whole or network)
        if board.cost > limit or board.best is None:
            least = limit + 1
            if probe.solved:
                board.prove(least, PROOF)
        if least >= board.cost:
            least = board.bound


def _search(network: Network | None, board: Board, whole: Network) -> None:
    from linectl import search

    if network is None:
        board.prove(NEVER, PROOF)
        return
    if board.best and not board.seconds_left:
        return
    guide = board.best or board.guess
    graph = AlternativeGraph(network, guide[0] if guide else ())

    def offer(schedule: Schedule) -> None:
        board.offer(settled(whole, *graph.read(schedule.times)))

    def progress(_: float | None, bound: float | None) -> None:
        board.prove(int(bound or 0), PROOF)
        if board.solved:
            raise _Enough

    settings = Settings(
        deadline=board.deadline,
        threads=board.threads,
        seed=board.seed,
        hint=graph.hint(guide[0], guide[1]) if guide else None,
        on_schedule=offer,
        on_progress=progress,
    )
    try:
        outcome = search.run(graph.problem, settings, network.shift)
    except _Enough:
        return
    board.statistics.update(outcome.statistics)
    if outcome.schedule:
        offer(outcome.schedule)
    if outcome.schedule is None or not network.minimax:
        board.prove(whole_bound(outcome), PROOF)
    if outcome.interrupted:
        raise KeyboardInterrupt
