"""What a solve knows so far. The methods write to it, so Ctrl-C loses nothing."""

import time
from collections import Counter
from collections.abc import Callable

from attrs import Factory, define, evolve

from linectl.area.network.steps import NEVER, Path, Solution
from linectl.model import Status


@define
class Board:
    """The best solution and bound of one network. A bound of NEVER says that it has no solution."""

    deadline: float  # on time.perf_counter's clock
    threads: int = 1
    seed: int = 0
    on_solution: Callable[[Solution], object] | None = None
    on_progress: Callable[[int | None, int], None] | None = None  # cost and bound
    guess: tuple[list[Path], list[int]] | None = None  # of an earlier plan; it need not be valid
    statistics: Counter[str] = Factory(Counter)
    best: Solution | None = None
    bound: int = 0
    proof: str | None = None  # where the bound comes from
    parent: "Board | None" = None  # see `part`
    whole: bool = True

    @property
    def cost(self) -> int:
        return NEVER if self.best is None else self.best.cost

    @property
    def solved(self) -> bool:
        return self.bound >= self.cost or (self.parent is not None and self.parent.solved)

    @property
    def status(self) -> Status:
        if self.best is None:
            return Status.INFEASIBLE if self.solved else Status.UNKNOWN
        return Status.OPTIMAL if self.solved else Status.FEASIBLE

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.perf_counter(), 0)

    @property
    def open(self) -> bool:
        """Whether there is work left, and time for it."""
        return not self.solved and self.seconds_left > 0

    def offer(self, solution: Solution | None) -> bool:
        """Keep a solution that is no worse than the best. Return whether it is better."""
        if solution is None or solution.cost > self.cost:
            return False
        better, self.best = solution.cost < self.cost, solution
        if self.parent:
            self.parent.offer(solution)
        if better and self.on_solution:
            self.on_solution(solution)
        if better and self.on_progress:
            self.on_progress(solution.cost, self.bound)
        return better

    def prove(self, bound: int, proof: str) -> None:
        """Note that no solution better than the best costs less than `bound`."""
        bound = min(bound, self.cost)
        if bound > self.bound:
            self.bound, self.proof = bound, proof
            if self.parent and self.whole:
                self.parent.prove(bound, proof)
            if self.on_progress and bound < NEVER:
                self.on_progress(self.best and self.best.cost, bound)

    def aside(self, seconds: float) -> "Board":
        """Return a copy for one thread and a limited time, which tells nobody what it finds."""
        return evolve(self.part(seconds), threads=1, parent=None, statistics=Counter())

    def part(self, seconds: float, *, whole: bool = False) -> "Board":
        """Return a board for a limited time, whose solutions reach this one as they are found.

        So do its bounds if it is for the `whole` network, and not for some of its paths or orders.
        """
        deadline = min(self.deadline, time.perf_counter() + seconds)
        return evolve(
            self, deadline=deadline, on_solution=None, on_progress=None, parent=self, whole=whole
        )
