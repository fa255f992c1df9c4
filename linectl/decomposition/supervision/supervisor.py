"""The caller's side of a MILP solve: a first plan, then a child process that may fail.

Plans, bounds and conflicts arrive as they are found. So a time-out, Ctrl-C or a crash loses none.
"""

import math
import time
import warnings
from contextlib import suppress

from linectl.decomposition.formulation.separation import Conflict
from linectl.decomposition.formulation.timeline import Timeline
from linectl.decomposition.speedups import repair
from linectl.decomposition.supervision.messages import SIZES, Found, Risk, Setup, Standing, Task
from linectl.milp.options import SOLVERS, checked_separation
from linectl.model import Status
from linectl.processes import isolation
from linectl.schedule.problem import Outcome, Problem, Schedule, Settings

_CHILD = "linectl.decomposition.generation"
_HOW = {
    "lazy": "on the rows of the lazy callback, solved again without it",
    "cuts": "with rows from the cut callback and between solves",
    "rounds": "with rows separated between solves",
}


def load(solver: str, compact: bool, deadline: float) -> None:
    """Have a child ready with the solver loaded, or raise an InputError if it is missing."""
    with suppress(isolation.Overrun, isolation.Crash):  # a solve has its own answer to these
        isolation.call(f"{_CHILD}:load", solver, compact, deadline=deadline)


class Supervisor:
    """One run of `noncompact` or `compact`."""

    def __init__(self, problem: Problem, settings: Settings, compact: bool) -> None:
        separation = checked_separation(settings.solver, settings.separation)
        self._problem, self._settings = problem, settings
        self._setup = Setup(compact, settings.solver, separation, settings.seed)
        self._best: Schedule | None = None
        self._cost, self._bound = math.inf, 0.0
        self._conflicts: list[Conflict] = []
        self._statistics = dict.fromkeys(SIZES, 0)
        self._failures: list[str] = []
        self._patience = math.inf  # the moment at which a risky solve counts as hung

    def run(self) -> Outcome:
        status, proof, interrupted = Status.UNKNOWN, None, False
        try:
            status, proof = self._prove()
        except isolation.Overrun:
            pass
        except KeyboardInterrupt:
            interrupted = True
        if status == Status.UNKNOWN and self._best:
            status = Status.FEASIBLE
        bound = self._cost if status == Status.OPTIMAL else min(self._bound, self._cost)
        return Outcome(
            status=status,
            schedule=self._best,
            bound=None if status == Status.INFEASIBLE else bound,
            proof=proof,
            statistics=self._statistics | {"solver_failures": len(self._failures)},
            interrupted=interrupted,
        )

    def _prove(self) -> tuple[Status, str | None]:
        verdict = self._start()
        if verdict is None:
            status = self._generate()
            return status, None if status == Status.UNKNOWN else self._proof()
        if self._setup.solver != "cbc":  # a missing one is refused even if this case needs none
            load(self._setup.solver, False, self._settings.deadline)
        return verdict

    def _start(self) -> tuple[Status, str | None] | None:
        """Find a first plan and bound. Return the status and its proof, if those settle it."""
        problem, settings = self._problem, self._settings
        timeline = Timeline(problem)
        if not timeline.feasible:
            return Status.INFEASIBLE, "the fixed precedences clash"
        self._bound = timeline.least_cost
        if settings.hint:
            self._start_from(repair.repaired(problem, settings.hint, self._after(0.3)))
        if self._cost > self._bound:
            first = repair.first_plan(problem, self._after(0.5))
            if first.status == Status.INFEASIBLE:
                return first.status, first.proof
            self._start_from(first.schedule)
        if self._cost <= self._bound:
            return Status.OPTIMAL, "a plan costs no more than the trains' earliest times"
        return None

    def _after(self, share: float) -> float:
        now = time.perf_counter()
        return now + share * (self._settings.deadline - now)

    def _start_from(self, schedule: Schedule | None) -> None:
        if schedule:
            self._on_news(repair.polished(self._problem, schedule, self._settings.deadline))

    def _generate(self) -> Status:
        """Run the child. After a failure, run another on what was found, in a safer way."""
        deadline = self._settings.deadline
        while (left := deadline - time.perf_counter()) > 0:
            until = time.time() + left - min(0.05 * left, 0.5)  # leaves time to report a bound
            task = Task(self._problem, self._setup, until, self._best, self._conflicts)
            self._patience = math.inf
            try:
                status: Status = isolation.call(
                    f"{_CHILD}:solve",
                    task,
                    deadline=lambda: min(deadline, self._patience),
                    on_news=self._on_news,
                )
                return status
            except isolation.Overrun:
                if self._patience >= deadline:
                    raise
                self._failures.append("the solver hung")
            except (isolation.Crash, MemoryError) as crash:
                self._failures.append(str(crash) or "memory ran out")
            if self._setup.last_try:
                message = f"{SOLVERS[self._setup.solver]} failed, so nothing is proved"
                warnings.warn(f"{message}: {self._failures[-1]}", RuntimeWarning, stacklevel=1)
                break
            last_try = self._patience == math.inf  # else only the lazy callback is to blame
            self._setup = self._setup._replace(separation="rounds", last_try=last_try)
        return Status.UNKNOWN

    def _on_news(self, news: Schedule | Found | Standing | Risk) -> None:
        settings, before = self._settings, (self._cost, self._bound)
        if isinstance(news, Found):
            self._conflicts += news.conflicts
        elif isinstance(news, Risk):
            self._patience = time.perf_counter() + (news.seconds or math.inf)
        elif isinstance(news, Standing):
            self._bound = max(self._bound, news.bound)
            self._statistics = dict.fromkeys(SIZES, 0) | news.statistics
        elif (cost := self._problem.costs.total(news.times)) < self._cost:
            self._best, self._cost = news, cost
            if settings.on_schedule:
                settings.on_schedule(news)
        if settings.on_progress and (self._cost, self._bound) != before:
            settings.on_progress(self._cost if self._best else None, min(self._bound, self._cost))

    def _proof(self) -> str:
        setup = self._setup
        proof = f"branch and bound by {SOLVERS[setup.solver]}, {_HOW[setup.separation]}"
        if self._failures:
            proof += f" (begun again with the rows and plans so far, as {self._failures[0]})"
        return proof
