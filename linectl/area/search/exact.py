"""Solve a network with the compiled search, which chooses both routes and orders."""

import math

from attrs import evolve

from linectl import search as compiled
from linectl.area.network.board import Board
from linectl.area.network.narrowing import windowed
from linectl.area.network.steps import NEVER, Network
from linectl.area.search.layers import NoPath
from linectl.area.search.line_shape import line_shape
from linectl.area.search.routed_shape import RoutedShape
from linectl.model import Status
from linectl.schedule.problem import Outcome, Schedule, Settings

PROOF = "exhaustive search"


class _Enough(Exception):
    """The search has shown that it cannot beat a solution that it does not know."""


def search(network: Network, board: Board, whole: Network | None = None) -> None:
    """Look for solutions that beat the board's, where `network` is `whole` or narrows it."""
    if not network.minimax:
        narrow = windowed(network, board.cost) if whole and board.best else network
        _search(narrow, board, whole or network)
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
    if network and board.best and not board.seconds_left:
        return
    try:
        shape = (line_shape(network) or RoutedShape(network)) if network else None
    except NoPath:
        shape = None
    if shape is None:
        board.prove(NEVER, PROOF)
        return

    def offer(schedule: Schedule) -> None:
        board.offer(whole.solution(*shape.read(schedule)))

    def progress(cost: float | None, bound: float | None) -> None:
        if tell and not whole.minimax:  # without the price of reading each schedule
            known = min(board.cost, NEVER if cost is None else round(cost))
            tell(known if known < NEVER else None, min(max(int(bound or 0), board.bound), known))
        if board.best and (bound or 0) >= board.cost and (cost is None or cost > board.cost):
            raise _Enough

    guide = board.best or board.guess
    settings = Settings(
        deadline=board.deadline,
        threads=board.threads,
        seed=board.seed,
        hint=shape.hint(guide[0], guide[1]) if guide else None,
        on_schedule=offer if board.on_solution or board.parent else None,
        on_progress=progress if board.on_progress or board.best else None,
    )
    tell, board.on_progress = board.on_progress, None
    try:
        outcome = compiled.run(shape.problem, settings, whole.shift, shape.routes)
        board.statistics.update(outcome.statistics)
        if outcome.schedule:
            offer(outcome.schedule)
        if outcome.schedule is None or not whole.minimax:
            board.prove(_whole_bound(outcome), PROOF)
        if outcome.interrupted:
            raise KeyboardInterrupt
    except _Enough:
        board.prove(NEVER, PROOF)
    finally:
        board.on_progress = tell


def _whole_bound(outcome: Outcome) -> int:
    """Return a bound on a cost that is a whole number; NEVER if nothing beats what was found."""
    if outcome.status in (Status.OPTIMAL, Status.INFEASIBLE):
        return NEVER
    return math.floor((outcome.bound or 0) * (1 - 1e-15) + 1e-6)
