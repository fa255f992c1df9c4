"""Knots: the groups of trains that conflicts have tied together so far.

Taking trains away only relaxes a problem. So each knot has a master of its own, the bounds of the
knots add up, and a knot that gains no conflict is not solved again.
"""

from collections import Counter
from collections.abc import Iterable

from attrs import Factory, define

from linectl.decomposition.formulation.separation import Conflict
from linectl.decomposition.formulation.timeline import Timeline
from linectl.schedule.problem import ORIGIN, Arc


@define(eq=False)
class Knot:
    """Jobs, the conflicts met among them, and the best known way round those conflicts."""

    jobs: set[int]
    arcs: list[Arc] = Factory(list)  # the problem's own arcs among these jobs
    conflicts: dict[Conflict, None] = Factory(dict)  # in the order found
    bound: float = 0.0  # on these jobs' cost, over that of their earliest times
    times: dict[int, int] = Factory(dict)  # by event
    solved: bool = True  # no way round is cheaper than `times`
    attempts: int = 0  # solves since it last gained a conflict
    size: Counter[str] = Factory(Counter)  # of its last master


class Knots:
    """A partition of the jobs. The problem's arcs tie their jobs from the start."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._of: dict[int, Knot] = {}
        for arc in timeline.problem.arcs:
            if jobs := {timeline.job[event] for event in arc[:2] if event != ORIGIN}:
                self._tie(jobs).arcs.append(arc)

    def all(self) -> list[Knot]:
        """Return the knots that have conflicts, the smallest first."""
        knots = dict.fromkeys(knot for knot in self._of.values() if knot.conflicts)
        return sorted(knots, key=lambda knot: len(knot.conflicts))

    def unsolved(self) -> list[Knot]:
        return [knot for knot in self.all() if not knot.solved]

    def bound(self) -> float:
        """Return a bound on the cost of the whole problem."""
        return self._timeline.least_cost + sum(knot.bound for knot in self.all())

    def size(self) -> Counter[str]:
        """Return the rows and columns of the last masters, together."""
        total: Counter[str] = Counter()
        for knot in self.all():
            total.update(knot.size)
        return total

    def times(self) -> list[int]:
        """Return the solution of the relaxation: every knot's times at once."""
        times = list(self._timeline.earliest)
        for knot in self.all():
            for event, time in knot.times.items():
                times[event] = time
        return times

    def add(self, conflicts: Iterable[Conflict]) -> None:
        """Tie the jobs of each conflict together."""
        for conflict in conflicts:
            knot = self._tie(conflict.jobs(self._timeline))
            if conflict not in knot.conflicts:
                knot.conflicts[conflict] = None
                knot.solved, knot.attempts = False, 0

    def _tie(self, jobs: set[int]) -> Knot:
        knots = dict.fromkeys(self._of.setdefault(job, Knot({job})) for job in sorted(jobs))
        knot, *others = sorted(knots, key=lambda knot: -len(knot.jobs))
        for other in others:
            knot.solved = False
            knot.jobs |= other.jobs
            knot.arcs += other.arcs
            knot.conflicts |= other.conflicts
            knot.times |= other.times
            knot.bound += other.bound
            knot.size += other.size
            self._of.update(dict.fromkeys(other.jobs, knot))
        return knot
