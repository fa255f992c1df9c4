"""Place trains at a time of day, where something is known of how far they have come."""

from collections.abc import Container, Mapping

from linectl.model import Case, Position, Route, Train
from linectl.schedule.disturbance.delays import spelled_out
from linectl.schedule.disturbance.placing import Planner, placed


def placed_from(
    case: Case, now: int, planner: Planner, known: Mapping[str, Position], firm: Container[str]
) -> Case:
    """Return the case at `now`. A train runs on from its `known` event, whatever its timetable."""
    routes = {route.train.id: route for route in case.routes if route.train.id in known}
    if not routes:
        return placed(case, now, planner)

    def has_left(train: str, station: str | None = None) -> bool:
        if train not in routes:
            return False
        route, position = routes[train], known[train]
        at = route.offset(case.line.index[station]) or 0 if station else 0
        return _offset(case, route, position) + (position.departed is not None) > at

    as_run = {id: _as_run(case, route, known[id], now) for id, route in routes.items()}
    then = placed(
        case.replace(
            trains=[as_run.get(train.id, train) for train in case.trains],
            turnarounds=[turn for turn in case.turnarounds if not has_left(turn.outbound)],
            connections=[tie for tie in case.connections if not has_left(tie.onward, tie.station)],
        ),
        now,
        planner,
        firm,
    )
    trains = [
        _restored(case, routes[train.id], train, known[train.id], now)
        if train.id in routes
        else train
        for train in then.trains
    ]
    return then.replace(trains=trains)


def _offset(case: Case, route: Route, position: Position) -> int:
    return route.offset(case.line.index[position.station]) or 0


def _as_run(case: Case, route: Route, position: Position, now: int) -> Train:
    """Return a train that has no timetable up to an event, and comes to it just on time."""
    at, stops = _offset(case, route, position), spelled_out(case, route)
    left = position.departed is not None
    time = position.arrived or position.departed or 0
    time -= left and time == now  # `placed` would hold back a train that leaves just now
    start = time - sum(visit.run for visit in route.visits[:at])
    for number in range(at + left):
        stops[number] = stops[number].replace(
            arrival=None, departure=None, not_before=None, dwell=None, not_after=None
        )
    if at + left:
        stops[0] = stops[0].replace(not_before=start)
    return route.train.replace(stops=stops, delay=0 if at + left else start - _first_time(route))


def _first_time(route: Route) -> int:
    first = route.train.stops[0]
    return next(t for t in (first.arrival, first.departure, first.not_before) if t is not None)


def _restored(case: Case, route: Route, train: Train, known: Position, now: int) -> Train:
    """Give a placed train its published stops back."""
    past = _offset(case, route, known) + (known.departed is not None)
    stops = [*spelled_out(case, route)[:past], *train.stops[past:]]
    position = train.position
    if position is None:
        return route.train.replace(stops=stops)
    if known.departed == now and position == known.replace(departed=now - 1):
        position = known
    return route.train.replace(stops=stops, position=position, delay=0)
