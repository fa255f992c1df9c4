"""Keep trains on the station tracks that were announced, where the new times allow."""

from collections.abc import Sequence
from typing import NamedTuple

from linectl.model import Case, Plan, PlannedStop
from linectl.schedule.checker.judge import judge_rows

Rows = list[list[PlannedStop]]


class _Stay(NamedTuple):
    start: int
    end: int
    calls: tuple[tuple[int, int], ...]  # route and visit; two where the stock turns
    allowed: Sequence[str]
    wanted: str | None


def with_announced_tracks(plan: Plan, announced: Plan) -> Plan:
    """Return a plan with the same times. Tracks cost nothing, so a method picks them freely."""
    assert plan.case is not None
    case = plan.case.without(plan.cancelled)
    rows, changed = [list(train.stops) for train in plan.trains], False
    for station, stays in _stays(case, rows, announced).items():
        for stay, track in zip(stays, _seated(case, station, stays), strict=False):
            for index, visit in stay.calls:
                stop = rows[index][visit]
                if stop.track != track:
                    rows[index][visit], changed = PlannedStop(*stop[:3], track), True
    if not changed:
        return plan
    if faults := judge_rows(case, rows, [train.signals for train in plan.trains])[0]:
        raise RuntimeError(f"bug in linectl: keeping the tracks broke a rule: {faults[0]}")
    every = zip(plan.trains, rows, strict=True)
    return plan.replace(trains=tuple(train.replace(stops=tuple(row)) for train, row in every))


def _stays(case: Case, rows: Rows, announced: Plan) -> dict[int, list[_Stay]]:
    """Return the stays by arrival, at the stations where some train's track has changed."""
    before = {train.id: train.stops for train in announced.trains}
    wanted: list[list[str | None]] = []
    stations = set()
    for route, stops in zip(case.routes, rows, strict=True):
        tracks = {stop[0]: stop[3] for stop in before.get(route.train.id, ())}
        wanted.append([tracks.get(stop[0]) for stop in stops])
        for visit, stop, track in zip(route.visits, stops, wanted[-1], strict=True):
            if stop[3] != track and stop[3] is not None:
                stations.add(visit.station)
    stays: dict[int, list[_Stay]] = {}
    turns = {tuple(turn.inbound): turn for turn in case.ties.turns}
    turned = {turn.outbound.route for turn in case.ties.turns}
    for station in stations:
        ids, here = case.line.tracks[station] or (), stays.setdefault(station, [])
        for index, route in enumerate(case.routes):
            at = (station - route.visits[0].station) * route.direction
            if not (route.on_link or index in turned) <= at < len(route.visits):
                continue
            stop, allowed = rows[index][at], route.visits[at].tracks
            calls: tuple[tuple[int, int], ...] = ((index, at),)
            leaves = stop.departure
            if turn := turns.get((index, at)):
                calls, allowed = (*calls, turn.outbound), turn.tracks
                leaves = rows[turn.outbound.route][0].departure
            names = ids if allowed is None else [ids[track] for track in allowed]
            end = leaves + case.line.station_headways[station]
            here.append(_Stay(stop.arrival, end, calls, names, wanted[index][at]))
        here.sort()
    return stays


def _seated(case: Case, station: int, stays: list[_Stay]) -> list[str]:
    """Return a track for each stay, or nothing if this one pass finds no way."""
    ids = case.line.tracks[station] or ()
    closed = [
        (ids[track], closure)
        for (place, track), closures in case.ties.closed_tracks.items()
        for closure in closures
        if place == station
    ]
    busy_until: dict[str, int] = {}
    seated = []
    for position, (start, end, _, allowed, wanted) in enumerate(stays):
        shut = [track for track, each in closed if start < each.until and each.start < end]
        free = [t for t in allowed if busy_until.get(t, start) <= start and t not in shut]
        if not free:
            return []
        if wanted is None or wanted not in free:
            claimed = {stay.wanted for stay in stays[position + 1 :] if stay.start < end}
            wanted = min(free, key=claimed.__contains__)
        busy_until[wanted] = end
        seated.append(wanted)
    return seated
