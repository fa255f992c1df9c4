"""Smaller networks with the same step numbers: fewer paths, and time windows from a cost."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from attrs import evolve

from linectl.area.network.steps import NEVER, Network, Path, Step


def along(network: Network, paths: Sequence[Path]) -> Network:
    """Keep each train to its path."""
    steps = list(network.steps)
    for index, after in (pair for path in paths for pair in pairwise(path)):
        if len(steps[index].successors) > 1:
            steps[index] = steps[index]._replace(successors=(after,))
    return evolve(network, steps=steps, routes=())


def earliest_alone(network: Network, train: int) -> dict[int, int]:
    """Return the earliest time of each step that a train can reach in time, with no other train."""
    steps, first = network.steps, network.first[train]
    reach, times = {first: 0}, {}
    for index in range(first, network.first[train + 1]):
        if index in reach:
            duration, successors, _, earliest, latest, _ = steps[index]
            time = max(reach[index], earliest)
            if time <= latest:
                times[index] = time
                for successor in successors:
                    reach[successor] = min(time + duration, reach.get(successor, NEVER))
    return times


def least_cost(network: Network, train: int, times: dict[int, int]) -> int:
    """Return a bound on a train's cost from its steps' earliest times; NEVER if it has no path."""
    rest: dict[int, int] = {}
    last = network.first[train + 1] - 1
    for index in reversed(times):
        step = network.steps[index]
        cost = min((rest.get(s, NEVER) for s in step.successors), default=NEVER * (index != last))
        if step.terms:
            own = network.step_cost(index, times[index])
            cost = max(cost, own) if network.minimax else cost + own
        rest[index] = min(cost, NEVER)
    return rest.get(network.first[train], NEVER)


def lower_bound(network: Network) -> int:
    """Return what the trains would cost if none were in another's way."""
    return _total(
        network, (least_cost(network, t, earliest_alone(network, t)) for t in network.trains)
    )


def _total(network: Network, costs: Iterable[int]) -> int:
    return min(max(costs, default=0) if network.minimax else sum(costs), NEVER)


def windowed(network: Network, most: int = NEVER) -> Network | None:
    """Give each step the times that it can have at a cost of at most `most`, and drop the steps
    that have none. Every solution at its earliest times and within that cost remains.
    """
    alone = [earliest_alone(network, train) for train in network.trains]
    least = [least_cost(network, train, times) for train, times in enumerate(alone)]
    total = _total(network, least)
    if total > most or total >= NEVER:
        return None
    steps, horizon = list(network.steps), network.horizon
    for train, times in enumerate(alone):
        budget = most if network.minimax else most - total + least[train]
        latest: dict[int, int] = {}
        for index in reversed(times):
            step, time = steps[index], times[index]
            ready = time + step.duration
            successors = tuple([s for s in step.successors if latest.get(s, -1) >= ready])
            if successors:
                limit = max([latest[s] for s in successors]) - step.duration
            else:
                limit = horizon if index == network.first[train + 1] - 1 else -1
            limit = min(limit, step.latest)
            for due, rate, jump in step.terms if most < NEVER else ():
                if jump > budget or rate:
                    second = due - 1 if jump > budget else due + (budget - jump) // rate
                    limit = min(limit, ((second + 1) << network.shift) - 1)
            if limit >= time:
                latest[index] = limit
                steps[index] = Step(step.duration, successors, step.holds, time, limit, step.terms)
        if network.first[train] not in latest:
            return None
    return evolve(network, steps=steps, routes=())
