"""Close a stretch of the line: its links, and the stations between them.

So no train is sent to stand inside it. A track stays open only where a train cannot do without.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from linectl.formats.common.notices import listed, warn
from linectl.formats.disturbance import any_plan
from linectl.formats.native.closures import through
from linectl.model import Case, Closure, LinkClosure, PlannedTrain, Route, TrackClosure
from linectl.schedule.running import unhindered

Users = dict[tuple[str, str], set[str]]  # the trains on each track, by station and track


def closed_stretch(case: Case, one: str, other: str, start: int, until: int) -> list[Closure]:
    """Return the closures that keep every train out from between two stations.

    Those of the stations' tracks never take away a plan that the links' alone would leave. An
    InputWarning tells what stays open.
    """
    low, high = sorted(map(case.line.find, (one, other)))
    pairs = pairwise(case.line.ids[low : high + 1])
    links = [LinkClosure(link, start=start, until=until) for link in pairs]
    if len(links) < 2:
        return [*links]
    case = case.replace(closures=[*case.closures, *links])
    tracks, closures = _Stretch(case, low, high, start, until).track_closures(), list[Closure]()
    for link in links:
        own = [closure for closure in tracks if closure.station == link.link[1]]
        whole = through(case, link)
        closures += link, *(whole if whole == own else own)
    return closures


class _Stretch:
    """The stations between `low` and `high`, in a case whose links between them are closed."""

    def __init__(self, case: Case, low: int, high: int, start: int, until: int) -> None:
        self._case, self._start, self._until = case, start, until
        self._inner = range(low + 1, high)

    def track_closures(self) -> list[TrackClosure]:
        case, line = self._case, self._case.line
        if endless := [line.ids[at] for at in self._inner if line.tracks[at] is None]:
            warn(
                f"trains may be sent to stand inside the closed stretch at {listed(endless)}, "
                "whose unlimited tracks cannot be closed"
            )
        closures = list(self._closures())
        needed = self._needed(closures) if closures else {}
        if needed is None:
            warn("the stations inside the closed stretch stay open: no plan was found even so")
            return []
        for (station, track), names in needed.items():
            labels = (case.ties.route(name).train.label for name in sorted(names))
            warn(
                f"track {track} at {station} stays open inside the closed stretch, "
                f"for {listed(labels)} to stand on"
            )
        return _but(closures, needed)

    def _closures(self) -> Iterator[TrackClosure]:
        """Yield a closure for each track. A train that ends there just before gets time to go."""
        line = self._case.line
        last = [route.visits[-1] for route in self._case.routes]
        for at in self._inner:
            ending = [each.dwell + line.station_headways[at] for each in last if each.station == at]
            start = min(self._start + max(ending, default=0), self._until - 1)
            for track in line.tracks[at] or ():
                yield TrackClosure(line.ids[at], track, start=start, until=self._until)

    def _needed(self, closures: list[TrackClosure]) -> Users | None:
        """Return as few tracks to keep open as are seen to leave a plan; None if there is none."""
        case, stabled = self._case, set(self._stabled())
        inside = {route.train.id for route in case.routes if self._is_inside(route)}
        visits = (visit for route in case.routes for visit in route.visits)
        running = any(route.train.position for route in case.routes)
        hurried = any(v.not_after is not None for v in visits) or (running and self._others())
        if not (inside or stabled or hurried):
            return {}  # every train can wait outside until it reopens
        plan = any_plan(case)
        if not plan:
            return None
        users = self._users(plan, closures)
        for trains in stabled, stabled | inside:
            needed = {spot: names & trains for spot, names in users.items() if names & trains}
            closed = [*case.closures, *_but(closures, needed)]
            if needed == users or any_plan(case.replace(closures=closed)):
                return needed
        return users

    def _others(self) -> bool:
        """Whether other closures may drive a train in."""
        return len(self._case.closures) > len(self._inner) + 1

    def _is_inside(self, route: Route) -> bool:
        """Whether a train stands in one of the stations, or can no longer stop short of one."""
        return bool(route.train.position) and route.visits[route.on_link].station in self._inner

    def _stabled(self) -> Iterator[str]:
        """Yield the trains whose stock comes in before the closure, and is still there in it."""
        case = self._case
        for turn in case.ties.turns:
            inbound, outbound = case.routes[turn.inbound.route], case.routes[turn.outbound.route]
            if inbound.visits[-1].station in self._inner:
                comes = unhindered(case, inbound)[-1].arrival
                leaves = max(unhindered(case, outbound)[0].departure, comes + turn.source.time)
                if comes <= self._start < leaves + outbound.visits[0].run:
                    yield from (inbound.train.id, outbound.train.id)

    def _users(self, plan: Sequence[PlannedTrain], closures: list[TrackClosure]) -> Users:
        """Return the trains that a plan has on a track while it would be closed."""
        line, users = self._case.line, Users()
        starts = {closure.station: closure.start for closure in closures}
        onward = {turn.source.inbound: turn.source.outbound for turn in self._case.ties.turns}
        begins = {train.id: train.stops[0].arrival for train in plan}
        for train in plan:
            for stop in train.stops:
                if stop.track is not None and stop.station in starts:
                    clear = stop.departure + line.station_headways[line.index[stop.station]]
                    if stop is train.stops[-1] and train.id in onward:
                        clear = max(clear, begins.get(onward[train.id], clear))
                    if stop.arrival < self._until and clear > starts[stop.station]:
                        users.setdefault((stop.station, stop.track), set()).add(train.id)
        return users


def _but(closures: list[TrackClosure], spared: Users) -> list[TrackClosure]:
    return [closure for closure in closures if (closure.station, closure.track) not in spared]
