"""One train's own running: what it loses on a link, and how early it can be with no other train."""

from collections.abc import Iterable, Mapping, Sequence

from linectl.model import Case, Closure, PlannedStop, Route

Rows = Sequence[Sequence[PlannedStop]]  # by route and visit
Signals = Sequence[Sequence[Sequence[int]]]  # by route, visit and signal; a route's may be empty


def lost_time(case: Case, route: Route, at: int, arrival: int, departure: int) -> tuple[int, int]:
    """Return what a stay adds to the run after it: the stop loss, and a slow order's extra."""
    slow = case.ties.slow_links and at + 1 < len(route.visits)
    extra = case.ties.extra(route.link(at), departure) if slow else 0
    return route.visits[at].loss if departure > arrival else 0, extra


def unhindered(case: Case, route: Route) -> tuple[PlannedStop, ...]:
    """Return a train's times with the line to itself: no other train, closure or pin.

    It eases off to pass on time, rather than stand at a pass. Between block signals it keeps to
    its scheduled arrival, as a timetable may have it follow a slower train there.
    """
    stops: list[PlannedStop] = []
    arrival, now = route.entry, route.entry if case.now is None else case.now
    for at, visit in enumerate(route.visits):
        departure = max(arrival + visit.dwell, now if at or not route.on_link else arrival)
        if visit.release is not None:
            departure = max(departure, visit.release)
        if visit.loss and (at or not route.train.position):
            arrival = departure
        stops.append(PlannedStop(case.line.ids[visit.station], arrival, departure, None))
        if visit.loss or case.slow_orders:
            departure += sum(lost_time(case, route, at, arrival, departure))
        arrival = max(departure + visit.run, now)
        if (
            case.line.signals
            and at + 1 < len(route.visits)
            and case.line.blocks[route.link(at)] > 1
        ):
            stop = route.visits[at + 1].stop
            if stop and stop.arrival is not None and not stop.estimated:
                arrival = max(arrival, stop.arrival)
    return tuple(stops)


def hold_floors(case: Case) -> list[dict[int, int]]:
    """Return, by route and visit, the end of the longest hold there."""
    floors: list[dict[int, int]] = [{} for _ in case.routes]
    for (route, visit), pin in case.ties.holds:
        floors[route][visit] = max(pin.until, floors[route].get(visit, pin.until))
    return floors


def earliest_alone(case: Case, route: Route, floors: Mapping[int, int]) -> list[int]:
    """Return the least arrival and departure of each visit that closures and slow orders allow.

    `floors` gives the visits that it leaves no sooner than some time.
    """
    times = [route.entry] * 2 * len(route.visits)
    for at, visit in enumerate(route.visits):
        bounds = [times[2 * at] + visit.dwell, visit.release, floors.get(at)]
        if at or not route.on_link:
            bounds.append(case.now)
        times[2 * at + 1] = max(bound for bound in bounds if bound is not None)
        if at + 1 < len(route.visits):
            times[2 * at + 2] = _reached(case, route, at, times[2 * at + 1])
    step = int(route.on_link)
    while case.closures and step < len(times) - 1:
        opens = _opening(case, route, step, times[step], times[step + 1])
        if opens == times[step] or (step == route.on_link and route.train.position):
            step += 1  # a train that a closure catches where it stands has no plan at all
            continue
        event = step
        while event < len(times) and times[event] < opens:
            times[event], at = opens, event // 2
            if event % 2 == 0:
                opens += route.visits[at].dwell
            elif event + 1 < len(times):
                opens = _reached(case, route, at, opens)
            event += 1
        step = max(step - 1, route.on_link)  # it now stays longer in the place before
    return times


def _reached(case: Case, route: Route, at: int, ready: int) -> int:
    """Return the least arrival at the next station, perhaps by waiting out a slow order."""
    visit, ties = route.visits[at], case.ties
    stands = at == 0 and route.train.position is not None
    arrival = ready + visit.run + (visit.loss if stands and ready > route.entry else 0)
    if orders := ties.slow_links and ties.slow_links.get(link := route.link(at)):
        arrival += ties.extra(link, ready)
        for order in orders if at or not route.on_link else ():
            if order.until > ready:
                lost = ties.extra(link, order.until) + (visit.loss if stands else 0)
                arrival = min(arrival, order.until + visit.run + lost)
    return arrival if case.now is None else max(arrival, case.now)


def _opening(case: Case, route: Route, step: int, start: int, end: int) -> int:
    """Return `start` if the train's place after event `step` is open until `end`, else later."""
    visit, ties = route.visits[step // 2], case.ties
    if step % 2:
        return _reopens(ties.closed_links.get(route.link(step // 2), ()), start, end)
    tracks: Sequence[int] = visit.tracks or range(len(case.line.tracks[visit.station] or ()))
    closed = (ties.closed_tracks.get((visit.station, track), ()) for track in tracks)
    end += case.line.station_headways[visit.station]
    return min((_reopens(each, start, end) for each in closed), default=start)


def _reopens(closures: Iterable[Closure], start: int, end: int) -> int:
    return max((c.until for c in closures if c.start < end and start < c.until), default=start)


def signal_times(case: Case, rows: Rows) -> Signals:
    """Return when trains with these times in stations pass the signals between them.

    Each passes as early as the train ahead lets it, but in time for its own arrival. So if any
    times keep the trains apart, these do.
    """
    line = case.line
    if not line.signals:
        return [()] * len(rows)
    found = [[list[int]() for _ in stops] for stops in rows]
    passages = [
        (stops[at].departure, stops[at + 1].arrival, index, at)
        for index, (route, stops) in enumerate(zip(case.routes, rows, strict=True))
        for at in range(len(stops) - 1)
        if line.blocks[route.link(at)] > 1
    ]
    ahead: dict[tuple[int, int], list[int]] = {}  # when the last train frees each further block
    for time, arrival, index, at in sorted(passages):
        route = case.routes[index]
        link, signals = route.link(at), found[index][at]
        runs = line.block_runs(link, route.visits[at].run)
        frees, latest = ahead.get((link, route.direction)), arrival - sum(runs)
        for k, run in enumerate(runs[:-1]):
            time, latest = time + run, latest + run
            time = max(time, min(frees[k], latest)) if frees else time
            signals.append(time)
        leaves = zip([*signals, arrival], line.block_headways(link), strict=True)
        ahead[link, route.direction] = [left + headway for left, headway in leaves][1:]
    return found
