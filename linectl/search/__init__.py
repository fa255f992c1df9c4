"""The compiled exact search: a thin face over cpp/. docs/search.md describes the algorithm."""

import os
import time
from typing import TYPE_CHECKING

from linectl import _core
from linectl.model import Status
from linectl.schedule.problem import Outcome, Problem, Schedule, Settings

if TYPE_CHECKING:
    from linectl.search.routes import Routes

_TOLERANCE = 1e-7  # of the cost; the search rounds rates down where they are not decimal fractions
_AFTERWARDS = 2e-6  # seconds an event, kept for building and checking the plan


def run(
    problem: Problem, settings: Settings, shift: int = 0, routes: "Routes | None" = None
) -> Outcome:
    """Solve a problem. Its costs read the clock in units of 2**shift."""
    curves = [
        [(piece.after, weight * piece.per_second, weight * piece.jump) for piece in curve]
        for weight, curve in problem.costs.curves
    ]
    on_schedule = settings.on_schedule
    found, bound, finished, interrupted, statistics = _core.search(
        problem,
        routes,
        curves,
        shift,
        settings.deadline - time.perf_counter() - _AFTERWARDS * len(problem.earliest),
        _threads(settings.threads, len(problem.earliest)),
        settings.seed,
        settings.hint or (),
        (lambda better: on_schedule(Schedule(*better))) if on_schedule else None,
        settings.on_progress,
    )
    if found is None:
        schedule, status = None, Status.INFEASIBLE if finished else Status.UNKNOWN
    else:
        schedule = Schedule(*found)
        if finished:
            times = [at >> shift for at in schedule.times] if shift else schedule.times
            costs = routes.costs_taken(problem, schedule.times) if routes else problem.costs
            finished = costs.total(times) * (1 - _TOLERANCE) <= (bound or 0)
        status = Status.OPTIMAL if finished else Status.FEASIBLE
    return Outcome(
        status=status,
        schedule=schedule,
        bound=bound,
        proof="exhaustive search" if finished else None,
        statistics=statistics,
        interrupted=interrupted,
    )


def _threads(wanted: int, events: int) -> int:
    """Each thread has a solver of its own, and too many would starve the one that keeps time."""
    if wanted <= 2:
        return wanted
    return min(wanted, 2 * (os.cpu_count() or 1) + 2, 2 + 2_000_000 // events)
