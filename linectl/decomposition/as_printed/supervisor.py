"""The caller's side: row generation runs in a child process, which may crash or hang."""

import math
import time
import warnings

from attrs import evolve

from linectl.decomposition.as_printed.state import State
from linectl.decomposition.supervision.messages import SIZES, Setup
from linectl.milp.options import SOLVERS, checked_separation
from linectl.model import Status
from linectl.processes import isolation
from linectl.schedule.problem import Outcome, Problem, Settings

_CHILD = "linectl.decomposition.as_printed.generation"
_HOW = {
    "lazy": "the lazy callback",
    "cuts": "the cut callback",
    "rounds": "one solve after another",
}


def supervise(problem: Problem, settings: Settings, compact: bool) -> Outcome:
    """After a failure, a new child goes on from the rows and the plan so far, with no callback."""
    separation = checked_separation(settings.solver, settings.separation, as_printed=True)
    setup, listener = (
        Setup(compact, settings.solver, separation, settings.seed),
        _Listener(settings),
    )
    status, failures, interrupted = Status.UNKNOWN, list[str](), False
    while (left := settings.deadline - time.perf_counter()) > 0:
        task = problem, setup, time.time() + left - min(0.05 * left, 0.5), listener.resumed()
        try:
            status = isolation.call(
                f"{_CHILD}:solve", *task, deadline=listener.deadline, on_news=listener.hear
            )
            break
        except KeyboardInterrupt:
            interrupted = True
            break
        except (isolation.Overrun, isolation.Crash, MemoryError) as error:
            if time.perf_counter() >= settings.deadline:
                break
            failures.append(str(error) or "the solver hung, or ran out of memory")
        if setup.last_try:
            message = f"{SOLVERS[setup.solver]} failed, so nothing is proved: {failures[-1]}"
            warnings.warn(message, RuntimeWarning, stacklevel=1)
            break
        setup = setup._replace(separation="rounds", last_try=listener.state.patience is None)
    state = listener.state
    proof = f"branch and bound by {SOLVERS[setup.solver]} on the paper's program (8)"
    proof += f", with rows from {_HOW[separation]}"
    if failures:
        proof += f" (begun again with the rows and plans so far, as {failures[0]})"
    return Outcome(
        status=Status.FEASIBLE if status == Status.UNKNOWN and state.best else status,
        schedule=state.best,
        bound=None if status == Status.INFEASIBLE else listener.bound,
        proof=None if status == Status.UNKNOWN else proof,
        statistics={
            **dict.fromkeys(SIZES, 0),
            **state.size,
            **state.counts,
            "solver_failures": len(failures),
        },
        interrupted=interrupted,
    )


class _Listener:
    """Keeps the child's latest state, and passes each better plan or bound on."""

    def __init__(self, settings: Settings) -> None:
        self.state, self._settings, self._hung = State(), settings, math.inf

    @property
    def bound(self) -> float | None:
        return bound if (bound := min(self.state.bound, self.state.cost)) < math.inf else None

    def deadline(self) -> float:
        return min(self._settings.deadline, self._hung)

    def resumed(self) -> State:
        self.hear(evolve(self.state, patience=None))
        return self.state

    def hear(self, state: State) -> None:
        before, self.state, settings = self.state, state, self._settings
        if state.patience != before.patience:
            self._hung = time.perf_counter() + (state.patience or math.inf)
        if state.best and state.cost < before.cost and settings.on_schedule:
            settings.on_schedule(state.best)
        if settings.on_progress and (state.cost, state.bound) != (before.cost, before.bound):
            settings.on_progress(state.cost if state.best else None, self.bound)
