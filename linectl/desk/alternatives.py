"""The next best plans. Two plans differ if some two trains take some link in another order.

That is what moves a meet or an overtake. They also differ if they cancel other trains.
Plans that differ only in station tracks, or in who waits outside a full station, count as one.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from attrs import evolve

from linectl.desk.objectives import Answer, TotalCost
from linectl.desk.runner import Runner
from linectl.model import Status
from linectl.schedule.problem import Arc, Problem
from linectl.schedule.translation import Translation


def next_best(
    objective: TotalCost, runner: Runner, best: Answer, count: int
) -> tuple[list[Answer], bool]:
    """Return up to `count` answers after `best`, and whether it is proved that no more exist.

    An optimal one is the best that differs from all before it.
    """
    problem, found, last = objective.translation.problem, list[Answer](), best
    with runner.interruptible():
        while len(found) < count and last.outcome.schedule is not None and not runner.stopped:
            times = last.outcome.schedule.times
            changes = tuple(_reversals(objective.translation, times))
            if not changes:
                return found, True
            problem = evolve(problem, choices=[*problem.choices, changes])
            share = 1 if len(found) + 1 == count else 0.5
            with runner.limited(share, hint=times, on_schedule=None, on_progress=None):
                last = objective.best(problem, runner, last)
            if last.outcome.schedule is not None:
                found.append(last)
    return found, last.outcome.status == Status.INFEASIBLE


def ranked(objective: TotalCost, answers: list[Answer]) -> list[Answer]:
    """Put the best answer first, and leave each only the claims that hold for the whole case.

    Where a run was cut short, a later one may have found a better plan.
    """
    first, restated, proved = answers[0], [], True
    assert first.outcome.schedule is not None
    reach = objective.value(first.outcome.schedule)[0]  # the knock-on up to which its bound holds
    for index, (outcome, _) in enumerate(answers):
        assert outcome.schedule is not None
        value = objective.value(outcome.schedule)
        proved &= outcome.status == Status.OPTIMAL
        if index:
            bound = first.outcome.bound if value[0] <= reach else None
            proof = f"next best, by {outcome.proof}" if proved else None
            outcome = evolve(outcome, status=Status.FEASIBLE, bound=bound, proof=proof)
        place = (0, index) if proved else (1, *value)
        restated.append((place, Answer(outcome, first.knock_on_bound)))
    return [answer for _, answer in sorted(restated, key=lambda entry: entry[0])]


def link_orders(translation: Translation, times: Sequence[int]) -> dict[int, list[int]]:
    """Return the uses of each link's track in order; within one instant, in the case's order.

    One block stands for its link, as trains keep their order from signal to signal.
    """
    problem, uses = translation.problem, translation.problem.uses
    links = {resource for way in translation.link_resources.values() for resource in way}
    cancelled = {
        event
        for route in translation.cancellation.routes(times)
        for event in range(*problem.first[route + 1 : route + 3])
    }
    orders: dict[int, list[int]] = {}
    for use, resource in enumerate(uses.resource):
        if resource in links and uses.start[use] not in cancelled:
            orders.setdefault(resource, []).append(use)
    for order in orders.values():
        order.sort(key=lambda use: (times[uses.start[use]], times[uses.end[use]]))
    return orders


def _reversals(translation: Translation, times: Sequence[int]) -> Iterator[Arc]:
    """Yield arcs of which a schedule keeps one exactly if its orders differ from these.

    Any other order of a link reverses two neighbours.
    """
    problem, uses = translation.problem, translation.problem.uses
    cancellation = translation.cancellation
    for route in translation.cancellable:
        cancels = cancellation.cancelled(route)
        yield cancels if cancels.slack(times) < 0 else cancellation.not_cancelled(route)
    neighbours = {
        pair for order in link_orders(translation, times).values() for pair in pairwise(order)
    }
    for one, other in sorted(neighbours):
        arc = uses.before(other, one)
        if _instant(problem, one) and _instant(problem, other):
            if one < other:  # `other` is first only if they do not pass in one instant
                arc = Arc(uses.start[other], uses.end[one], 1)
        elif _same_section(problem, one, other, neighbours):
            continue
        if problem.earliest[arc.tail] + arc.gap <= problem.latest.get(arc.head, float("inf")):
            yield arc


def _instant(problem: Problem, use: int) -> bool:
    return not problem.gap[problem.uses.start[use]] and not problem.uses.release[use]


def _same_section(problem: Problem, one: int, other: int, pairs: set[tuple[int, int]]) -> bool:
    """Whether two neighbours must have the order that they have on the link `one` took before."""
    uses = problem.uses
    if one < 2 or uses.end[one - 2] + 1 != uses.start[one] or _instant(problem, one - 2):
        return False
    if uses.start[one - 1] != uses.end[one - 2] or problem.capacity[uses.resource[one - 1]] != 1:
        return False
    return any(
        (one - 2, other + step) in pairs and uses.start[other + step] == uses.start[other] + step
        for step in (-2, 2)
    )
