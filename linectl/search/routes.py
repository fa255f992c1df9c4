"""Alternative routes for the jobs of a problem. Only the compiled search takes them."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

from attrs import Factory, define

from linectl.schedule.problem import Costs, Problem

EVERY_ROUTE = -1  # in the place of a leg


class Leg(NamedTuple):
    """One way on from event `tail`, with a step for each event until the one at which it ends."""

    tail: int
    steps: list[tuple[int, int, int]]  # the least time to the next event, earliest and latest


@define
class Routes:
    """Wherever a job has legs, exactly one of them is taken, and they follow each other by `links`.

    The problem's own times and gaps hold on every route. Each leg has a flag, 1 if it is taken and
    else 0. The flags follow the events in a schedule's times and in a hint, and an arc between a
    flag and the origin, in a choice, takes or drops its leg. All resources have one track.
    """

    legs: list[Leg] = Factory(list)  # by rising tail, the preferred one first
    links: list[tuple[int, int]] = Factory(list)  # but none where every leg may follow every leg
    # By use: its leg, how long before its start it begins, and an index into `spared` or -1.
    uses: list[tuple[int, int, int]] = Factory(list)
    terms: list[int] = Factory(list)  # by cost term: its leg
    spared: list[list[int]] = Factory(list)  # sorted lists of jobs that a use does not block

    def costs_taken(self, problem: Problem, times: Sequence[int]) -> Costs:
        """Return the cost terms on the routes of a schedule."""
        costs, events = problem.costs, len(problem.earliest)
        taken = [leg == EVERY_ROUTE or times[events + leg] for leg in self.terms]
        event, due, curve = (
            list(compress(c, taken)) for c in (costs.event, costs.due, costs.curve)
        )
        return Costs(event, due, curve, costs.curves)
