"""Make a train of a case late: at its entry, where it is now, or at a station ahead."""

from linectl.model import Case, InputError, Route, Stop, Train
from linectl.model.errors import quoted, suggestion


def delayed(case: Case, train: str, seconds: int, station: str | None = None) -> Case:
    """Return the case with one train `seconds` behind its timetable. See `delayed_train`."""
    late = delayed_train(case, train, seconds, station)
    return case.replace(trains=[late if other.id == train else other for other in case.trains])


def delayed_train(case: Case, train: str, seconds: int, station: str | None = None) -> Train:
    """Return a train that is `seconds` behind its timetable.

    With `station`, it leaves there that late (at its last stop: it arrives that late). Without,
    it enters the line that late; or, if it has a position, its next move is that late. Only an
    entry delay replaces an earlier one: elsewhere the later of the two times holds.
    """
    given = next((other for other in case.trains if other.id == train), None)
    if given is None:
        hint = suggestion(train, (other.id for other in case.trains))
        raise InputError(f"train {quoted(train)} is not in the case.{hint}")
    if station is None and given.position is None:
        return given.replace(delay=seconds)
    route = next((route for route in case.routes if route.train.id == train), None)
    if route is None:
        raise InputError(f"train {quoted(train)} is cancelled")
    times = timetabled(route)[len(route.history) :]
    if station is None:
        offset, arriving = int(route.on_link), route.on_link
    else:
        found = route.offset(case.line.find(station))
        if found is None:
            raise InputError(f"train {quoted(train)} does not run through {quoted(station)}")
        if found < route.on_link:
            raise InputError(f"train {quoted(train)} has already left {quoted(station)}")
        offset, arriving = found, 0 < found == len(route.visits) - 1
    if not arriving:
        return held(case, route, offset, times[offset][1] + seconds)
    due, run = times[offset][0] + seconds, route.visits[offset - 1].run
    if offset > 1 or not route.on_link:
        return held(case, route, offset - 1, due - run)
    stops = spelled_out(case, route)
    at = len(route.history)
    stops[at] = stops[at].replace(run=max(run, due - route.entry))
    return route.train.replace(stops=stops)


def held(case: Case, route: Route, offset: int, until: int) -> Train:
    """Return a route's train, leaving `route.visits[offset]` no sooner than `until`."""
    train, stop = route.train, route.visits[offset].stop
    if stop is None:
        stops, at = spelled_out(case, route), len(route.history) + offset
    else:
        stops, at = list(train.stops), train.stops.index(stop)
    stop, delay = stops[at], train.delay
    if stop.not_before is not None:
        until = max(until, stop.not_before)
        if at == 0 and stop.arrival is None and stop.departure is None:
            delay -= until - stop.not_before  # the entry counts from it, and must not move
    stops[at] = stop.replace(not_before=until)
    return train.replace(stops=stops, delay=delay)


def timetabled(route: Route) -> list[tuple[int, int]]:
    """Return the timetable's arrival and departure at every station, history included.

    Where it gives none, they are estimates from the running times.
    """
    times: list[tuple[int, int]] = []
    reached: int | None = None
    for visit in (*route.history, *route.visits):
        stop = visit.stop
        given = (stop.arrival, stop.departure, stop.not_before) if stop else (None, None, None)
        known = (given[0], reached, *given[1:], route.entry)
        arrival = next(time for time in known if time is not None)
        departure = given[1]
        if departure is None:
            departure = max(arrival + visit.dwell, arrival if given[2] is None else given[2])
        times.append((arrival, departure))
        reached = departure + visit.run
    return times


def spelled_out(case: Case, route: Route) -> list[Stop]:
    """Return stops that mean the same as the train's, one for each station, with its run."""
    visits = (*route.history, *route.visits)
    stops = [
        visit.stop or Stop(case.line.ids[visit.station], passes=True, estimated=True)
        for visit in visits
    ]
    runs = [visit.run for visit in visits[:-1]]
    return [*(stop.replace(run=run) for stop, run in zip(stops, runs, strict=False)), stops[-1]]
