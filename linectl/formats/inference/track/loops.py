"""The fewest loops at which every two trains can pass."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from linectl.formats.inference.track.meets import Meet
from linectl.formats.inference.track.runs import STRAINED


def fewest(meets: Sequence[Meet], loops: Collection[int], allowed: Collection[int]) -> set[int]:
    """Return the `allowed` stations to add to the `loops`: a set cover, greedy and then pruned."""
    needs = [
        {option.station: option for option in meet.options if option.station in allowed}
        for meet in meets
        if all(option.needs_loop and option.station not in loops for option in meet.options)
    ]
    needs = [need for need in needs if need]
    chosen = list(dict.fromkeys(station for need in needs if len(need) == 1 for station in need))
    while left := [need for need in needs if need.keys().isdisjoint(chosen)]:
        merit = defaultdict[int, float](float)
        for need in left:
            for station, option in need.items():
                merit[station] += (0.6 if option.strain == STRAINED else 1) - option.shift / 1e5
        chosen.append(max(merit, key=merit.__getitem__))
    kept = set(chosen)
    for station in reversed(chosen):
        if all(not need.keys().isdisjoint(kept - {station}) for need in needs if station in need):
            kept.remove(station)
    return kept
