"""Close a stretch of the line: its links, and the stations between them."""

from itertools import pairwise

from linectl.model import Case, Closure, LinkClosure, Route, TrackClosure
from linectl.schedule.running import earliest_alone


def closed_stretch(case: Case, one: str, other: str, start: int, until: int) -> list[Closure]:
    """Return the closures that keep every train out from between two stations.

    A train that is inside already, and may not get out in time, keeps a track at every station
    where it might have to stand. A station with unlimited tracks cannot be closed.
    """
    line = case.line
    low, high = sorted(map(line.find, (one, other)))
    closures: list[Closure] = [
        LinkClosure(link, start=start, until=until) for link in pairwise(line.ids[low : high + 1])
    ]
    inside = [route for route in case.routes if low < _committed(route) < high]
    opposed = len({route.direction for route in inside}) > 1
    caught = [route for route in inside if opposed or not _gets_out(case, route, low, high, start)]
    for station in range(low + 1, high):
        tracks = line.tracks[station] or ()
        kept: set[int] = set()
        for route in inside if caught else ():  # one that is caught may shut the others in
            if (at := route.offset(station)) is not None and at >= route.on_link:
                allowed = route.visits[at].tracks or range(len(tracks))
                kept.update([track for track in allowed if track not in kept][:1])
        closures += [
            TrackClosure(line.ids[station], track, start=start, until=until)
            for number, track in enumerate(tracks)
            if number not in kept
        ]
    return closures


def _committed(route: Route) -> int:
    """Return the station in which a train stands or must next arrive; -1 if it has not entered."""
    return route.visits[route.on_link].station if route.train.position else -1


def _gets_out(case: Case, route: Route, low: int, high: int, start: int) -> bool:
    times = earliest_alone(case, route, {})
    if (at := route.offset(high if route.direction > 0 else low)) is not None:
        return times[2 * at] <= start
    turns = any(turn.source.inbound == route.train.id for turn in case.ties.turns)
    return not turns and times[-1] + case.line.station_headways[route.visits[-1].station] <= start
