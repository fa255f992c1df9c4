"""Run a method in a child process, with its findings sent to the board as they come.

CBC and OR-Tools cannot share a process, and neither always stops when it is told to.
"""

import functools
import time
import warnings
from collections import Counter
from collections.abc import Callable
from typing import Any

from attrs import evolve

from linectl.area.network.board import Board
from linectl.area.network.steps import Network

_GRACE = 0.5  # seconds past the deadline, for the solver to stop by itself


def in_child(target: str, network: Network, board: Board, *arguments: object) -> None:
    """Call the target "module:function", which is marked with `served`."""
    from linectl.processes import isolation

    def hear(news: tuple[str, Any]) -> None:
        kind, content = news
        if kind == "solution":
            board.offer(content)
        elif kind == "bound":
            board.prove(*content)
        else:
            warnings.warn(content, RuntimeWarning, stacklevel=1)

    bare = evolve(board.aside(board.seconds_left), threads=board.threads)
    try:
        counts = isolation.call(
            target,
            evolve(network),
            bare,
            time.time() + board.seconds_left,
            *arguments,
            deadline=board.deadline + _GRACE,
            on_news=hear,
        )
    except isolation.Overrun:
        return
    except isolation.Crash as crash:
        warnings.warn(f"{crash}; the best plan so far stands", RuntimeWarning, stacklevel=1)
        return
    board.statistics.update(counts)


def served(method: Callable[..., None]) -> Callable[..., Counter[str]]:
    """Make `method(network, board, *arguments)` a target for `in_child`."""

    @functools.wraps(method)
    def serve(
        tell: Callable[[object], None],
        network: Network,
        board: Board,
        end: float,
        *arguments: object,
    ) -> Counter[str]:
        board.deadline = time.perf_counter() + end - time.time()
        board.on_solution = lambda solution: tell(("solution", solution))
        board.on_progress = lambda _, bound: tell(("bound", (bound, board.proof)))
        with warnings.catch_warnings(record=True) as caught:
            warnings.filterwarnings("always", module=r"linectl\.")
            method(network, board, *arguments)
        if not board.solved:
            for message in dict.fromkeys(str(each.message) for each in caught):
                tell(("warning", message))
        tell(("bound", (board.bound, board.proof)))
        return board.statistics

    return serve
