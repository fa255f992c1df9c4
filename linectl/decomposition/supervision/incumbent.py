"""What the child has found: the best plan, and conflicts for the next masters.

Each is sent to the parent at once, since the next call into the solver may never return.
"""

import math
import time
from collections import Counter
from collections.abc import Callable

from linectl.decomposition.formulation.separation import Conflict
from linectl.decomposition.speedups import repair
from linectl.decomposition.supervision.messages import Found, Task


class Findings:
    """The plan, the conflicts, the counts of work done and the clock of one solve."""

    def __init__(self, tell: Callable[[object], None], task: Task) -> None:
        self.tell, self.best = tell, task.schedule
        self.cost = task.problem.costs.total(self.best.times) if self.best else math.inf
        self.counts: Counter[str] = Counter()
        self._problem = task.problem
        self._deadline = time.perf_counter() + task.until - time.time()
        self._conflicts: dict[Conflict, None] = {}

    def seconds_left(self) -> float:
        return self._deadline - time.perf_counter()

    def record(self, conflicts: list[Conflict]) -> None:
        if new := [conflict for conflict in conflicts if conflict not in self._conflicts]:
            self._conflicts.update(dict.fromkeys(new))
            self.tell(Found(new))

    def take_conflicts(self) -> list[Conflict]:
        """Return the conflicts recorded since the last call."""
        conflicts, self._conflicts = list(self._conflicts), {}
        return conflicts

    def repair(self, times: list[int]) -> None:
        """Make a plan from a timetable, and keep it if it is the best so far."""
        problem = self._problem
        if schedule := repair.repaired(problem, times, self._deadline):
            schedule = repair.polished(problem, schedule, self._deadline)
            if (cost := problem.costs.total(schedule.times)) < self.cost:
                self.best, self.cost = schedule, cost
                self.tell(schedule)
