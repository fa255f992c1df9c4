"""A DISPLIB problem as a network, and that network's solutions as events."""

from functools import cache
from itertools import pairwise

from linectl.area.network.steps import NEVER, Hold, Network, Path, Solution, Step, Term
from linectl.model.displib import DisplibProblem, DisplibSolution, Event


def network_of(problem: DisplibProblem) -> Network:
    """Operation o of train t is step first[t] + o. A last one that holds anything gets a sequel."""
    instant = any(not r for train in problem.trains for o in train for _, r in o.resources)
    shift = sum(len(train) + 1 for train in problem.trains).bit_length() if instant else 0
    names: dict[str, int] = {}

    @cache
    def holds(resources: tuple[tuple[str, int], ...]) -> tuple[Hold, ...]:
        longest = {names.setdefault(name, len(names)): r for name, r in sorted(resources)}
        return tuple(Hold(name, 0, (r << shift) or 1) for name, r in longest.items())

    steps: list[Step] = []
    first = [0]
    for train in problem.trains:
        base = len(steps)
        steps += [
            Step(
                duration << shift,
                tuple([base + successor for successor in successors]),
                holds(resources),
                earliest << shift,
                NEVER if latest is None else ((latest + 1) << shift) - 1,
            )
            for duration, successors, resources, earliest, latest in train
        ]
        last = steps[-1] = steps[-1]._replace(duration=0)
        if last.holds:
            kept = tuple(hold._replace(release=NEVER) for hold in last.holds)
            steps[-1:] = last._replace(successors=(len(steps),), holds=kept), Step(0, ())
        first.append(len(steps))
    for index, operation, threshold, coeff, increment in problem.objective:
        if coeff or increment:
            step = steps[first[index] + operation]
            terms = (*step.terms, Term(threshold, coeff, increment))
            steps[first[index] + operation] = step._replace(terms=terms)
    return Network(steps, first, shift)


def events_of(problem: DisplibProblem, network: Network, solution: Solution) -> tuple[Event, ...]:
    """List the events by tick, which puts each release before the claim that waits for it."""
    ticks = [
        (solution.times[step], train, step - base)
        for train, (path, base) in enumerate(zip(solution.paths, network.first, strict=False))
        for step in path
        if step - base < len(problem.trains[train])
    ]
    shift = network.shift
    return tuple([Event(tick >> shift, train, step) for tick, train, step in sorted(ticks)])


def guess_from(network: Network, plan: DisplibSolution) -> tuple[list[Path], list[int]]:
    """Return an earlier solution's paths and ticks. A path that is none of its train's is empty."""
    paths: list[Path] = [[] for _ in network.trains]
    times, second, rank = [0] * len(network.steps), -1, 0
    for time, train, operation in plan.events:
        rank = rank + 1 if time == second and network.shift else 0
        second = time
        if train < len(paths) and (step := network.first[train] + operation) < len(times):
            paths[train].append(step)
            times[step] = min((time << network.shift) + rank, network.horizon)
    for train, path in enumerate(paths):
        start, end = network.first[train], network.first[train + 1] - 1
        if path and path[-1] == end - 1:
            path.append(end)
            times[end] = times[end - 1]
        follows = all(b in network.steps[a].successors for a, b in pairwise(path))
        if not (path and path[0] == start and path[-1] == end and follows):
            path.clear()
    return paths, times
