"""Who may block what, on any path: RECIFE's utilisations, and the pairs that need an order."""

from collections.abc import Iterator
from typing import NamedTuple

from linectl.area.network.steps import NEVER, Hold, Network


class Claim(NamedTuple):
    """Steps of one train that hold a resource. Those on any one path follow each other."""

    train: int
    resource: int
    spares: frozenset[int]
    steps: dict[int, Hold]
    entries: tuple[int, ...]  # the steps with which it can begin
    ends: tuple[int, ...]  # the steps whose release can be the last
    earliest: int  # of its beginning
    latest: int  # of its end

    def blocks(self, other: "Claim") -> bool:
        return not (
            self.train == other.train or other.train in self.spares or self.train in other.spares
        )


def claims_of(network: Network) -> list[Claim]:
    steps, claims = network.steps, []
    for train, live in enumerate(network.live):
        holders: dict[tuple[int, frozenset[int]], dict[int, Hold]] = {}
        for step in live:
            for hold in steps[step].holds:
                holders.setdefault((hold.resource, hold.spares), {})[step] = hold
        for (resource, spares), holds in holders.items():
            for part in _unbroken(network, holds):
                entries = [s for s in part if not _within(network.predecessors[s], part)]
                ends = [s for s in part if _may_end(network, s, part)]
                earliest = min(steps[s].earliest - part[s].lead for s in entries)
                latest = max(
                    steps[after].latest + part[s].release
                    for s in ends
                    for after in steps[s].successors
                )
                claims.append(
                    Claim(train, resource, spares, part, (*entries,), (*ends,), earliest, latest)
                )
    return claims


def _within(some: tuple[int, ...] | list[int], steps: dict[int, Hold]) -> bool:
    return bool(some) and all(step in steps for step in some)


def _may_end(network: Network, step: int, holds: dict[int, Hold]) -> bool:
    return any(
        after not in holds
        or holds[step].release > network.steps[after].duration + holds[after].release
        for after in network.steps[step].successors
    )


def _unbroken(network: Network, holds: dict[int, Hold]) -> Iterator[dict[int, Hold]]:
    """Split a train's holds of one resource so that no path leaves a part and comes back."""
    while len(holds) > 1:
        part: dict[int, Hold] = {}
        left: set[int] = set()  # the steps that a path can reach after it has left the part
        for step in range(next(iter(holds)), next(reversed(holds)) + 1):
            if step in holds and step not in left:
                part[step] = holds[step]
            elif step in left or any(before in part for before in network.predecessors[step]):
                left.update(network.steps[step].successors)
        yield part
        holds = {step: hold for step, hold in holds.items() if step not in part}
    if holds:
        yield holds


def shortest(network: Network, claim: Claim) -> int:
    """Return the least time from the beginning of a claim to its end: RECIFE's Û."""
    rest: dict[int, int] = {}
    for step, hold in reversed(claim.steps.items()):
        duration, successors, *_ = network.steps[step]
        rest[step] = duration + min(rest.get(after, hold.release % NEVER) for after in successors)
    return min(claim.steps[step].lead + rest[step] for step in claim.entries)


def rivals(network: Network, claims: list[Claim], every: bool = False) -> list[tuple[int, int]]:
    """Return the pairs of claims that need an order, the lower train's first.

    Unless `every` one is wanted, those that their time windows keep apart are left out.
    """
    queues: dict[int, list[int]] = {}
    for index, claim in enumerate(claims):
        queues.setdefault(claim.resource, []).append(index)
    pairs = []
    for queue in queues.values():
        queue.sort(key=lambda index: claims[index].earliest)
        for place, one in enumerate(queue, 1):
            for other in queue[place:]:
                if claims[other].earliest >= claims[one].latest and not every:
                    break
                if claims[one].blocks(claims[other]):
                    pairs.append((min(one, other), max(one, other)))
    return pairs


def order_classes(network: Network, claims: list[Claim], pairs: list[tuple[int, int]]) -> list[int]:
    """Return a number for each pair. Pairs with one number have one order: RECIFE's Topology.

    If each of two trains' claims touches one on a second resource, the trains cannot change
    order between the two. A pair joins one class whose claims are made whenever its own are.
    """
    touching = supports(network, claims)
    number = {pair: index for index, pair in enumerate(pairs)}
    leaning = {
        (index, number[pair])
        for index, (one, other) in enumerate(pairs)
        for resource, mine in touching[one].items()
        if (pair := (mine, touching[other].get(resource, -1))) in number
    }
    leader = list(range(len(pairs)))

    def find(index: int) -> int:
        while leader[index] != index:
            leader[index] = index = leader[leader[index]]
        return index

    for index, support in leaning:
        if (support, index) in leaning:
            leader[find(index)] = find(support)
    parent = {find(a): b for a, b in sorted(leaning) if find(a) != find(b)}
    for index, support in parent.items():
        leader[find(index)] = find(support)
    return [find(index) for index in range(len(pairs))]


def supports(network: Network, claims: list[Claim]) -> list[dict[int, int]]:
    """Return for each claim, by resource, the claims that touch it on every path through it."""
    holding: list[set[int]] = [set() for _ in network.steps]
    for index, claim in enumerate(claims):
        for step in claim.steps:
            holding[step].add(index)

    def around(step: int, neighbours: tuple[int, ...] | list[int], claim: Claim) -> set[int]:
        outside = [holding[other] for other in neighbours if other not in claim.steps]
        return holding[step] | (set.intersection(*outside) if outside else set())

    found = []
    for index, claim in enumerate(claims):
        exits = [s for s in claim.ends if not _within(network.steps[s].successors, claim.steps)]
        behind = set.intersection(
            *(around(s, network.predecessors[s], claim) for s in claim.entries)
        )
        ahead = set.intersection(*(around(s, network.steps[s].successors, claim) for s in exits))
        found.append(
            {claims[other].resource: other for other in sorted(behind | ahead) if other != index}
        )
    return found
