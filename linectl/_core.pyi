from collections.abc import Callable, Sequence

from linectl.schedule.problem import Problem
from linectl.search.routes import Routes

def search(
    problem: Problem,
    routes: Routes | None,
    curves: Sequence[Sequence[tuple[int, float, float]]],
    shift: int,
    seconds: float,
    threads: int,
    seed: int,
    hint: Sequence[int | None],
    on_schedule: Callable[[tuple[list[int], list[int]]], None] | None,
    on_progress: Callable[[float | None, float | None], None] | None,
) -> tuple[tuple[list[int], list[int]] | None, float | None, bool, bool, dict[str, int]]:
    """Return the best times and tracks, the bound, finished, interrupted, and statistics."""
