"""Where closures cut the line, and which trains they catch.

A place is a station `s` as 2s, or the link after it as 2s + 1.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from linectl.model import Case, Plan, Route
from linectl.recovery.parts import along

_QUEUE = 1800  # trains due up to this long after the line reopens may still be changed


class Blockade(NamedTuple):
    """No train gets through the places from `low` to `high`."""

    low: int
    high: int
    start: int
    until: int


class Caught(NamedTuple):
    """A train that meets a blockade, between the indices `near` and `far` of its way.

    They are out of range if it starts or ends inside.
    """

    route: Route
    near: int
    far: int
    due: int  # when it would get there


def blockades(case: Case) -> list[Blockade]:
    """Return the closed stretches: closures that touch, in place and in time, are one."""
    from networkx.utils import UnionFind

    closed = [
        Blockade(2 * link + 1, 2 * link + 1, closure.start, closure.until)
        for link, closures in case.ties.closed_links.items()
        for closure in closures
    ]
    closed += _closed_stations(case)
    groups = UnionFind(closed)
    for one, other in combinations(closed, 2):
        between = one.low % 2 and other.low % 2 and case.line.tracks[(one.low + other.low) // 4]
        reach = 2 if between and len(between) == 1 else 1  # an open loop parts two closed links
        if (
            abs(one.low - other.low) <= reach
            and one.start <= other.until
            and other.start <= one.until
        ):
            groups.union(one, other)
    sides = (list(zip(*group, strict=True)) for group in groups.to_sets())
    return sorted(Blockade(min(a), max(b), min(c), max(d)) for a, b, c, d in sides)


def _closed_stations(case: Case) -> Iterator[Blockade]:
    """Yield each period for which all of a station's tracks are closed."""
    for station in {station for station, _ in case.ties.closed_tracks}:
        tracks = range(len(case.line.tracks[station] or ()))
        first, *others = (case.ties.closed_tracks.get((station, track), ()) for track in tracks)
        periods = {(closure.start, closure.until) for closure in first}
        for closures in others:
            shared = ((max(a, c.start), min(b, c.until)) for a, b in periods for c in closures)
            periods = {(start, until) for start, until in shared if start < until}
        yield from (Blockade(2 * station, 2 * station, *period) for period in periods)


def caught(case: Case, holding: Plan) -> list[Caught]:
    """Return the trains that a blockade stops, alone or in the `holding` plan, by time."""
    found, closed = [], blockades(case)
    held = {train.id: train.stops for train in holding.trains}
    for route in case.routes:
        times, rows, hits = earliest(case, route, closures=False), held.get(route.train.id), []
        latest = [time for row in rows for time in row[1:3]] if rows else times
        places = [2 * route.visits[0].station + route.direction * n for n in range(len(times) - 1)]
        for low, high, start, until in closed:
            steps = [n for n, place in enumerate(places) if low <= place <= high]
            steps = [n for n in steps if n >= route.on_link]
            end = until + min(_QUEUE, until - start)
            if steps and latest[steps[-1] + 1] > start and times[steps[0]] < end:
                ends = sorted(along(route, at) for at in ((low - 1) // 2, high // 2 + 1))
                hits.append((*ends, max(times[steps[0]], start)))
        if hits:
            near, far, due = zip(*hits, strict=True)
            found.append(Caught(route, min(near), max(far), min(due)))
    return sorted(found, key=lambda each: each.due)


def earliest(
    case: Case, route: Route, first: int = 0, ready: int | None = None, closures: bool = True
) -> list[int]:
    """Return times that no plan beats: an arrival and a departure for each visit from `first`.

    With `ready`, the train starts at that visit, no sooner than then.
    """
    times, visits = list[int](), route.visits[first:]
    time = route.entry if ready is None else ready
    now = time if case.now is None else case.now
    for at, visit in enumerate(visits):
        times.append(time)
        if at or ready is not None or not route.on_link:
            time += visit.dwell if at or ready is None else 0
            time = max(time, now, time if visit.release is None else visit.release)
            if closures and at + 1 < len(visits):
                link = visit.station - (route.direction < 0)
                periods = [(c.start, c.until) for c in case.ties.closed_links.get(link, ())]
                time = _after(sorted(periods), time, visit.run)
        times.append(time)
        time = max(time + visit.run, now)
    return times


def _after(periods: Sequence[tuple[int, int]], time: int, run: int) -> int:
    for start, until in periods:
        if time < until and start < time + run:
            time = until
    return time
