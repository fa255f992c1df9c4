"""The calls that a changed service loses, their price, and the buses that serve them."""

from collections.abc import Iterable, Iterator, Mapping
from statistics import fmean

from linectl.model import Case, Plan, Route, Visit, curve_cost
from linectl.recovery.parts import Parts, along
from linectl.recovery.results import Bus, Gap, LostCall
from linectl.schedule.disturbance.delays import timetabled

LOST_CALL = 1200  # by default a lost call is as bad as one this many seconds late


def is_call(visit: Visit) -> bool:
    stop = visit.stop
    return bool(stop and not stop.passes and (stop.arrival, stop.departure) != (None, None))


def calls(route: Route) -> list[int]:
    """Return the indices, on its whole way, at which a train calls. Both its ends count."""
    way = (*route.history, *route.visits)
    return [at for at, visit in enumerate(way) if at in (0, len(way) - 1) or is_call(visit)]


def call_prices(case: Case, late: int) -> dict[str, float]:
    """Return what one lost call of each train costs: an equal share of losing the whole train.

    That costs its `cancel_cost`, or as much as being `late` at every stop. A train that could be
    so late for nothing gets the other trains' mean, or it would be cancelled for any gain at all.
    """
    prices = {}
    for route in case.routes:
        train, whole = route.train, route.train.cancel_cost
        if whole is None:
            names = [
                (visit.stop and visit.stop.cost) or train.cost
                for visit in (*route.history, *route.visits)
                if visit.due is not None
            ]
            whole = train.weight * sum(curve_cost(case.curves[n], late) for n in names) or None
        if whole is not None:
            prices[train.id] = whole / len(calls(route))
    usual = fmean(prices.values()) if prices else late
    return {route.train.id: prices.get(route.train.id, usual) for route in case.routes}


def lost_share(route: Route, start: int, end: int, before: int | None = None) -> float:
    """Count the calls lost if a train does not run from index `start` to `end`.

    Where it now ends or starts, half a call is lost. `before` counts only those before that index.
    """
    made = calls(route)
    return sum(
        0.5 if at in (start, end) and at not in (0, made[-1]) else 1
        for at in sorted({*made, start, end})
        if start <= at <= end and (before is None or at < before)
    )


def gaps(case: Case, left: Parts, prices: Mapping[str, float]) -> Iterator[Gap]:
    """Yield each stretch that the changed trains leave out."""
    for name, parts in left.items():
        route = case.ties.route(name)
        way = [case.line.ids[visit.station] for visit in (*route.history, *route.visits)]
        marks = [0, *(at for part in parts for at in part[1:]), len(way) - 1]
        for start, end in zip(marks[::2], marks[1::2], strict=True):
            if start < end:
                yield Gap(name, way[start], way[end], prices[name] * lost_share(route, start, end))


def lost_calls(case: Case, left: Parts) -> tuple[LostCall, ...]:
    """Return the calls that no part makes, by time. `left` has the parts of each changed train."""
    lost = []
    for route in case.routes:
        if (name := route.train.id) in left:
            way, times = (*route.history, *route.visits), timetabled(route)
            lost += [
                LostCall(name, case.line.ids[way[at].station], times[at][at < len(way) - 1])
                for at in calls(route)
                if not any(part.first <= at <= part.last for part in left[name])
            ]
    return tuple(sorted(lost, key=lambda call: call.time))


def buses(case: Case, unserved: Iterable[Gap], changed: Case, plan: Plan) -> tuple[Bus, ...]:
    """Return a bus for each gap, by time. A train that runs through every station needs none."""
    found, line = [], case.line
    for name, origin, destination, _ in unserved:
        route = case.ties.route(name)
        way, made = (*route.history, *route.visits), calls(route)
        if len(made) == 2 < len(way):
            continue
        start, end = (along(route, line.index[station]) for station in (origin, destination))
        times = timetabled(route)
        leaves = plan.train(name).stops[-1].arrival if start else times[0][1]
        leaves = max(leaves, times[start][1], leaves if case.now is None else case.now)
        arrives = leaves + max(min(times[end]) - times[start][1], 0)
        between = tuple(line.ids[way[at].station] for at in made if start < at < end)
        onward: tuple[int, str] | tuple[None, None] = None, None
        if end < len(way) - 1:
            trains = _onward(changed, plan, route.direction, way[end].station, arrives)
            onward = min(trains, default=onward)
        found.append(Bus(name, origin, destination, leaves, arrives, between, onward[1], onward[0]))
    return tuple(sorted(found, key=lambda bus: bus.leaves))


def _onward(
    case: Case, plan: Plan, direction: int, station: int, since: int
) -> Iterator[tuple[int, str]]:
    """Yield each departure in one direction of a train that calls at a station."""
    rows = {train.id: train.stops for train in plan.trains}
    for route in case.routes:
        at, name = route.offset(station), route.train.id
        if route.direction != direction or name not in rows or at is None:
            continue
        boards = route.on_link <= at < len(route.visits) - 1
        if boards and at + len(route.history) in calls(route) and rows[name][at].departure >= since:
            yield rows[name][at].departure, name
