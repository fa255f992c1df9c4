"""The order of the stations, where the trips alone leave no doubt of it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise


def only_order(patterns: Sequence[list[str]], calling: Mapping[str, set[int]]) -> list[str]:
    """Return the one row of all stations that the patterns run along, or none.

    `calling` gives the patterns at each station. Two patterns that share two stations tell each
    other's direction, starting from the first.
    """
    straight = {at for at, pattern in enumerate(patterns) if len(set(pattern)) == len(pattern)}
    if not straight:
        return []
    sorter = TopologicalSorter[str]()
    directed = [patterns[min(straight)]]
    straight.remove(min(straight))
    for pattern in directed:
        for before, after in pairwise(pattern):
            sorter.add(after, before)
        shared = Counter(at for station in pattern for at in calling[station] & straight)
        for at in sorted(at for at, count in shared.items() if count > 1):
            straight.remove(at)
            one, other, *_ = (pattern.index(s) for s in patterns[at] if s in pattern)
            directed.append(patterns[at][:: 1 if one < other else -1])
    try:
        sorter.prepare()
    except CycleError:
        return []
    order: list[str] = []
    while len(ready := sorter.get_ready()) == 1:
        order += ready
        sorter.done(*ready)
    return order if len(order) == len(calling) else []
