"""From paths and orders to times: the longest paths of ROMA's alternative graph."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from linectl.area.network.steps import NEVER, Arc, Network, Path, Solution, Stay


def stays_of(network: Network, paths: Iterable[Path]) -> list[Stay]:
    """Return the stays on some paths. An empty path has none."""
    found = []
    for path in filter(None, paths):
        known = network.latest_stays.get(path[0])
        if known is None or known[0] != path:
            known = network.latest_stays[path[0]] = path, _merged(network, path)
        found += known[1]
    return found


def _merged(network: Network, path: Path) -> list[Stay]:
    """Merge the holds along a path. An early step's long release may add a second stay."""
    steps, train, found = network.steps, network.train_of[path[0]], []
    held: dict[tuple[int, frozenset[int]], tuple[int, int, list[tuple[int, int, int]]]] = {}
    offset = 0
    for step, following in zip(path, [*path[1:], -1], strict=True):
        offset += steps[step].duration
        before, held = held, {}
        for resource, lead, release, spares in steps[step].holds:
            ends = held[resource, spares] = before.pop((resource, spares), (step, lead, []))
            while ends[2] and ends[2][-1][0] <= offset + release:
                ends[2].pop()
            ends[2].append((offset + release, following, release))
        for (resource, spares), (start, lead, rest) in before.items():
            found += [Stay(resource, start, lead, end, r, train, spares) for _, end, r in rest]
    return found


def by_resource(stays: Iterable[Stay], times: Sequence[int]) -> Iterable[list[Stay]]:
    """Return each resource's stays, in the order in which they begin."""
    queues: dict[int, list[Stay]] = {}
    for stay in sorted(stays, key=lambda stay: times[stay[1]] - stay[2]):
        queues.setdefault(stay[0], []).append(stay)
    return queues.values()


def orders(stays: Iterable[Stay], times: Sequence[int]) -> list[Arc]:
    """Return the arcs that keep the stays apart, in the order in which they begin."""
    arcs = []
    for queue in by_resource(stays, times):
        if any(stay[6] for stay in queue):
            arcs += [a.before(b) for i, b in enumerate(queue) for a in queue[:i] if a.blocks(b)]
            continue
        earlier: list[Stay] = []  # the last stays in a row of the train before
        own: list[Stay] = []
        for stay in queue:
            if own and own[0][5] != stay[5]:
                earlier, own = own, []
            own.append(stay)
            for other in earlier:
                arcs.append((other[3], stay[1], other[4] + stay[2]))
    return arcs


def overlaps(stays: Iterable[Stay], times: Sequence[int]) -> Iterator[tuple[Stay, Stay]]:
    """Yield the pairs of stays that are in conflict, the one that begins earlier first."""
    for queue in by_resource(stays, times):
        present: list[Stay] = []
        for stay in queue:
            begin = times[stay.start] - stay.lead
            present = [other for other in present if times[other.end] + other.release > begin]
            yield from ((other, stay) for other in present if other.blocks(stay))
            present.append(stay)


def fixed_arcs(network: Network, paths: Sequence[Path]) -> list[Arc]:
    """Return the arcs along the paths, and those of the waits between them."""
    steps = network.steps
    arcs = [(a, b, steps[a][0]) for path in paths for a, b in pairwise(path)]
    if network.waits:
        taken = {step for path in paths for step in path}
        for tails, heads, gap in network.waits:
            arcs += [(a, b, gap) for a in tails if a in taken for b in heads if b in taken]
    return arcs


def earliest_times(
    network: Network, paths: Sequence[Path], arcs: Iterable[Arc]
) -> list[int] | None:
    """Return the earliest times under the fixed arcs and these; None for a cycle or a late step."""
    steps = network.steps
    times, waiting = [0] * len(steps), [0] * len(steps)
    leaving: dict[int, list[Arc]] = {step: [] for path in paths for step in path}
    for group in fixed_arcs(network, paths), arcs:
        for arc in group:
            leaving[arc[0]].append(arc)
            waiting[arc[1]] += 1
    ready = [step for step in leaving if not waiting[step]]
    for step in ready:
        data, time = steps[step], times[step]
        if time < data[3]:
            time = times[step] = data[3]
        if time > data[4] or time >= NEVER:
            return None
        for _, head, gap in leaving[step]:
            if times[head] < time + gap:
                times[head] = time + gap
            waiting[head] -= 1
            if not waiting[head]:
                ready.append(head)
    return times if len(ready) == len(leaving) else None


def settled(network: Network, paths: list[Path], times: Sequence[int]) -> Solution | None:
    """Return the best solution with these paths and the orders of these times, if there is one."""
    if network.couplings and not network.is_coupled({step for path in paths for step in path}):
        return None
    best = earliest_times(network, paths, orders(stays_of(network, paths), times))
    return None if best is None else network.solution(paths, best)
