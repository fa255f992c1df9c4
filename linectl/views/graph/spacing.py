"""Where each station lies on the distance axis of a train graph."""

from itertools import accumulate, pairwise
from statistics import median

from linectl.model import Case

# Times the median link. Real data has links of no time at all, and of hours.
_SHORTEST, _LONGEST = 0.5, 3


def positions(case: Case) -> tuple[list[float], bool]:
    """Return each station's distance from the first, and whether it is in km.

    Without km that rise or fall all along the line, it is the median running time in minutes.
    """
    marks = [station.km for station in case.stations if station.km is not None]
    if len(marks) == len(case.stations):
        steps = [other - one for one, other in pairwise(marks)]
        if min(steps) > 0 or max(steps) < 0:
            return [abs(mark - marks[0]) for mark in marks], True
    runs: list[list[int]] = [[] for _ in case.stations[1:]]
    for route in case.routes:
        for visit in (*route.history, *route.visits[:-1]):
            runs[visit.station - (route.direction < 0)].append(visit.run)
    known = {link: median(each) / 60 for link, each in enumerate(runs) if each}
    usual = median([minutes for minutes in known.values() if minutes] or [1])
    lengths = (
        min(max(known.get(link, usual), _SHORTEST * usual), _LONGEST * usual)
        for link in range(len(runs))
    )
    return list(accumulate(lengths, initial=0.0)), False


def spread(wanted: list[float], gap: float, low: float, high: float) -> list[float]:
    """Move rising positions as little as keeps them `gap` apart, from `low` to `high`."""
    blocks: list[tuple[float, int]] = []  # pooled neighbours: the sum of their starts, their count
    for index, position in enumerate(wanted):
        total, count = position - index * gap, 1
        while blocks and blocks[-1][0] / blocks[-1][1] > total / count:
            earlier = blocks.pop()
            total, count = total + earlier[0], count + earlier[1]
        blocks.append((total, count))
    highest = high - (len(wanted) - 1) * gap
    starts = (
        max(min(total / count, highest), low) for total, count in blocks for _ in range(count)
    )
    return [start + index * gap for index, start in enumerate(starts)]
