"""The times that each train could keep with no other train on the line: ROMA's τ."""

from collections.abc import Iterable, Sequence

from linectl.model import Case, Closure, Route
from linectl.schedule.checker.forecast import unhindered


def alone_times(case: Case) -> list[list[int]]:
    """Return each route's earliest times: an arrival and a departure for every visit.

    Closures and its own holds delay a train even then. Its ties to other trains do not.
    """
    times = [
        [time for stop in unhindered(case, route) for time in (stop.arrival, stop.departure)]
        for route in case.routes
    ]
    for (index, visit), pin in case.ties.holds:
        _push(case.routes[index], times[index], 2 * visit + 1, pin.until)
    for route, own in zip(case.routes, times, strict=True) if case.closures else ():
        step = int(route.on_link)
        while step < len(own) - 1:
            opens = _opening(case, route, step, own[step], own[step + 1])
            if opens == own[step] or (step == route.on_link and route.train.position):
                step += 1  # a train that a closure catches where it stands has no plan at all
            else:
                _push(route, own, step, opens)
                step = max(step - 1, route.on_link)  # it now stays longer in the place before
    return times


def _push(route: Route, times: list[int], event: int, time: int) -> None:
    while event < len(times) and times[event] < time:
        times[event] = time
        visit = route.visits[event // 2]
        time += visit.run if event % 2 else visit.dwell
        event += 1


def _opening(case: Case, route: Route, step: int, start: int, end: int) -> int:
    """Return `start` if the train's place after event `step` is open until `end`, else later."""
    visit, ties = route.visits[step // 2], case.ties
    if step % 2:
        link = visit.station - (route.direction < 0)
        return _reopens(ties.closed_links.get(link, ()), start, end)
    tracks: Sequence[int] = visit.tracks or range(len(case.line.tracks[visit.station] or ()))
    closed = (ties.closed_tracks.get((visit.station, track), ()) for track in tracks)
    return min(
        (_reopens(each, start, end + case.station_headway) for each in closed), default=start
    )


def _reopens(closures: Iterable[Closure], start: int, end: int) -> int:
    return max((c.until for c in closures if c.start < end and start < c.until), default=start)
